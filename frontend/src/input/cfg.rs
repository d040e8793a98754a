//! Conditional compilation.

use super::predicate::Predicate;
use crate::name::{Name, is_among};
use std::collections::BTreeSet;
use syn::punctuated::Punctuated;
use syn::{Meta, Token};

/// `name`, or `name = "value"`.
pub type CfgOption = (String, Option<String>);

pub fn parse_option(text: &str) -> CfgOption {
    let Some((name, value)) = text.split_once('=') else { return (text.trim().to_owned(), None) };
    let value = syn::parse_str::<syn::LitStr>(value)
        .map_or_else(|_| value.trim().to_owned(), |literal| literal.value());
    (name.trim().to_owned(), Some(value))
}

/// Who decides an option, from the surest on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum OptionKind {
    /// No build that ships sets it, unless its profile has debug assertions.
    Fixed,
    Feature,
    Target,
    /// A profile, a build script or a flag.
    Other,
}

impl OptionKind {
    pub fn of(name: &str) -> Self {
        match name {
            "test" | "debug_assertions" | "doc" | "doctest" | "miri" => OptionKind::Fixed,
            "feature" => OptionKind::Feature,
            "unix" | "windows" => OptionKind::Target,
            _ if name
                .strip_prefix("target_")
                .is_some_and(|rest| is_among(rest, TARGET_PROPERTIES)) =>
            {
                OptionKind::Target
            }
            _ => OptionKind::Other,
        }
    }
}

const TARGET_PROPERTIES: &str =
    "abi arch endian env family feature has_atomic os pointer_width vendor";
const POINTER_WIDTH: &str = "target_pointer_width";

/// Whether these attributes are there does not change what code does.
const INERT: [&str; 11] = [
    "allow",
    "cold",
    "deny",
    "deprecated",
    "doc",
    "expect",
    "feature",
    "forbid",
    "inline",
    "must_use",
    "warn",
];

/// The options that are set.
#[derive(Clone, Default)]
pub struct Cfg(BTreeSet<CfgOption>);

impl FromIterator<CfgOption> for Cfg {
    fn from_iter<I: IntoIterator<Item = CfgOption>>(options: I) -> Self {
        Cfg(options.into_iter().collect())
    }
}

impl Cfg {
    /// A release build for the target that gca itself was built for, as Cargo described it then.
    pub fn of_this_machine() -> Self {
        env!("GCA_HOST_OPTIONS").split(';').map(parse_option).collect()
    }

    pub fn extend(&mut self, options: impl IntoIterator<Item = CfgOption>) {
        self.0.extend(options);
    }

    pub fn options(&self) -> impl Iterator<Item = &CfgOption> {
        self.0.iter()
    }

    pub fn has(&self, name: &str) -> bool {
        self.contains(name, None)
    }

    pub fn contains(&self, name: &str, value: Option<&str>) -> bool {
        self.0.contains(&(name.to_owned(), value.map(str::to_owned)))
    }

    pub fn value(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(key, _)| key == name)?.1.as_deref()
    }

    pub fn pointer_bits(&self) -> Option<u32> {
        self.value(POINTER_WIDTH)?.parse().ok()
    }

    pub fn set_pointer_bits(&mut self, bits: u32) {
        self.0.retain(|(name, _)| name != POINTER_WIDTH);
        self.0.insert((POINTER_WIDTH.to_owned(), Some(bits.to_string())));
    }

    pub fn differing_names<'a>(&'a self, other: &'a Cfg) -> impl Iterator<Item = String> + 'a {
        self.0.symmetric_difference(&other.0).map(|(name, _)| name.clone())
    }

    /// Evaluates the predicate at the start of `input`, and adds the names of the options that
    /// decide it to `tested`.
    pub fn evaluate(
        &self,
        input: syn::parse::ParseStream<'_>,
        tested: &mut Vec<Name>,
    ) -> syn::Result<bool> {
        let predicate: Predicate = input.parse()?;
        tested.extend(predicate.deciding_options(self));
        Ok(predicate.holds_in(self))
    }

    /// Adds an attribute to `active`, through `cfg_attr`. Returns false if it is a `cfg` that does
    /// not hold.
    pub fn apply(
        &self,
        attribute: &Meta,
        active: &mut Vec<Meta>,
        tested: &mut Vec<Name>,
    ) -> syn::Result<bool> {
        match crate::syntax::attribute_name(attribute) {
            "doc" => {}
            "cfg" => {
                return attribute.require_list()?.parse_args_with(
                    |input: syn::parse::ParseStream<'_>| {
                        let holds = self.evaluate(input, tested)?;
                        input.parse::<Option<Token![,]>>().map(|_| holds)
                    },
                );
            }
            name @ ("cfg_attr" | "unsafe") => {
                let before = tested.len();
                let (holds, inner) = attribute.require_list()?.parse_args_with(
                    |input: syn::parse::ParseStream<'_>| {
                        let holds = name == "unsafe" || self.evaluate(input, tested)?;
                        input.parse::<Option<Token![,]>>()?;
                        Ok((holds, Punctuated::<Meta, Token![,]>::parse_terminated(input)?))
                    },
                )?;
                if inner
                    .iter()
                    .all(|attribute| INERT.contains(&crate::syntax::attribute_name(attribute)))
                {
                    tested.truncate(before);
                }
                for attribute in inner.iter().filter(|_| holds) {
                    if !self.apply(attribute, active, tested)? {
                        return Ok(false);
                    }
                }
            }
            _ => active.push(attribute.clone()),
        }
        Ok(true)
    }
}
