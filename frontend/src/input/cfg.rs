//! Conditional compilation.

use crate::name::Name;
use std::collections::BTreeSet;
use syn::punctuated::Punctuated;
use syn::{Meta, Token};

/// How gca comes by the value of an option, from the surest way on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum OptionKind {
    /// No release build sets it.
    Fixed,
    Feature,
    /// It is as on this machine, unless the options are stated.
    Target,
    /// A build script or a flag may set it. It is off, unless the options are stated.
    Other,
}

impl OptionKind {
    pub fn of(name: &str) -> Self {
        match name {
            "test" | "debug_assertions" | "doc" | "doctest" | "miri" => OptionKind::Fixed,
            "feature" => OptionKind::Feature,
            "unix"
            | "windows"
            | "target_arch"
            | "target_endian"
            | "target_family"
            | "target_has_atomic"
            | "target_os"
            | "target_pointer_width" => OptionKind::Target,
            _ => OptionKind::Other,
        }
    }
}

/// Whether these attributes are there does not change what code does.
const INERT: [&str; 11] =
    ["allow", "cold", "deny", "deprecated", "doc", "expect", "feature", "forbid", "inline", "must_use", "warn"];

/// The options that are set, as `name` or `name = "value"`.
#[derive(Clone, Default)]
pub struct Cfg(BTreeSet<(String, Option<String>)>);

impl Cfg {
    /// A release build with this pointer width, and with these options or else those of the machine that gca runs on.
    pub fn for_target(pointer_bits: u32, stated: Option<&[(String, Option<String>)]>) -> Self {
        use std::env::consts::{ARCH, FAMILY, OS};
        let mut cfg = Cfg(stated.into_iter().flatten().cloned().collect());
        cfg.set("target_pointer_width", Some(&pointer_bits.to_string()));
        if stated.is_some() {
            return cfg;
        }
        cfg.set(FAMILY, None);
        let endian = if cfg!(target_endian = "big") { "big" } else { "little" };
        let target = [("arch", ARCH), ("os", OS), ("family", FAMILY), ("endian", endian)];
        for (key, value) in target.into_iter().chain(["8", "16", "32", "64", "ptr"].map(|size| ("has_atomic", size))) {
            cfg.set(&format!("target_{key}"), Some(value));
        }
        cfg.set("panic", Some("unwind"));
        cfg
    }

    /// The same with this machine's C library, by which manifests often choose dependencies.
    pub fn for_manifests(pointer_bits: u32, stated: Option<&[(String, Option<String>)]>) -> Self {
        let mut cfg: Cfg = Cfg::for_target(pointer_bits, stated);
        let environments: [(&str, bool); 3] = [
            ("gnu", cfg!(target_env = "gnu")),
            ("msvc", cfg!(target_env = "msvc")),
            ("musl", cfg!(target_env = "musl")),
        ];
        environments.iter().filter(|own| own.1 && stated.is_none()).for_each(|own| cfg.set("target_env", Some(own.0)));
        cfg
    }

    pub fn set(&mut self, name: &str, value: Option<&str>) {
        self.0.insert((name.to_owned(), value.map(str::to_owned)));
    }

    pub fn options(&self) -> impl Iterator<Item = &(String, Option<String>)> {
        self.0.iter()
    }

    pub fn features(&self) -> Vec<String> {
        let features = self.0.iter().filter(|(name, _)| name == "feature").filter_map(|(_, value)| value.clone());
        features.filter(|feature| !feature.contains([':', '/'])).collect()
    }

    /// Whether a manifest's `[target.NAME]` applies.
    pub fn is_target(&self, name: &str) -> bool {
        let holds = |input: syn::parse::ParseStream<'_>| self.evaluate(input, &mut Vec::new());
        let Some(predicate) = name.trim().strip_prefix("cfg(").and_then(|own| own.strip_suffix(')')) else {
            let parts =
                self.0.iter().filter(|own| ["target_arch", "target_env", "target_os"].contains(&own.0.as_str()));
            let spelled = |value: &str| {
                name.replace("thumb", "arm").replace("darwin", "macos").replace("i686", "x86").contains(value)
            };
            return parts.flat_map(|own| &own.1).all(|own| spelled(own));
        };
        syn::parse::Parser::parse_str(holds, predicate).unwrap_or(true)
    }

    /// Evaluates the predicate at the start of `input`, and adds the names of the options that decide it to `tested`.
    pub fn evaluate(&self, input: syn::parse::ParseStream<'_>, tested: &mut Vec<Name>) -> syn::Result<bool> {
        if input.peek(syn::LitBool) {
            return Ok(input.parse::<syn::LitBool>()?.value);
        }
        let ident: syn::Ident = input.parse()?;
        let name = crate::syntax::split_mark(&ident).name;
        tested.extend((!input.peek(syn::token::Paren)).then_some(name));
        if input.parse::<Option<Token![=]>>()?.is_some() {
            return Ok(self.0.contains(&(name.to_owned(), Some(input.parse::<syn::LitStr>()?.value()))));
        }
        if !input.peek(syn::token::Paren) {
            return Ok(self.0.contains(&(name.to_owned(), None)));
        }
        let content;
        syn::parenthesized!(content in input);
        let mut parts: Vec<(bool, Vec<Name>)> = Vec::new();
        while !content.is_empty() {
            let mut own = Vec::new();
            parts.push((self.evaluate(&content, &mut own)?, own));
            content.parse::<Option<Token![,]>>()?;
        }
        let decisive = parts.iter().filter(|(holds, _)| *holds == (name == "any"));
        match decisive.min_by_key(|(_, own)| own.iter().map(|name| OptionKind::of(name)).max()) {
            Some((_, surest)) => tested.extend(surest),
            None => tested.extend(parts.iter().flat_map(|(_, own)| own)),
        }
        match (name, parts.as_slice()) {
            ("all", _) => Ok(parts.iter().all(|(holds, _)| *holds)),
            ("any", _) => Ok(parts.iter().any(|(holds, _)| *holds)),
            ("not", [(holds, _)]) => Ok(!holds),
            _ => Err(syn::Error::new(ident.span(), "expected `all`, `any`, or `not` with one predicate")),
        }
    }

    /// Adds an attribute to `active`, through `cfg_attr`. Returns false if it is a `cfg` that does not hold.
    pub fn apply(&self, attribute: &Meta, active: &mut Vec<Meta>, tested: &mut Vec<Name>) -> syn::Result<bool> {
        match crate::syntax::attribute_name(attribute) {
            "doc" => {}
            "cfg" => {
                return attribute.require_list()?.parse_args_with(|input: syn::parse::ParseStream<'_>| {
                    let holds = self.evaluate(input, tested)?;
                    input.parse::<Option<Token![,]>>().map(|_| holds)
                });
            }
            name @ ("cfg_attr" | "unsafe") => {
                let before = tested.len();
                let (holds, inner) =
                    attribute.require_list()?.parse_args_with(|input: syn::parse::ParseStream<'_>| {
                        let holds = name == "unsafe" || self.evaluate(input, tested)?;
                        input.parse::<Option<Token![,]>>()?;
                        Ok((holds, Punctuated::<Meta, Token![,]>::parse_terminated(input)?))
                    })?;
                if inner.iter().all(|attribute| INERT.contains(&crate::syntax::attribute_name(attribute))) {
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
