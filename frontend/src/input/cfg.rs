//! Conditional compilation.

use std::collections::BTreeSet;
use syn::punctuated::Punctuated;
use syn::{Meta, Token};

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

    /// Evaluates the predicate at the start of `input`.
    pub fn evaluate(&self, input: syn::parse::ParseStream<'_>) -> syn::Result<bool> {
        if input.peek(syn::LitBool) {
            return Ok(input.parse::<syn::LitBool>()?.value);
        }
        let ident: syn::Ident = input.parse()?;
        let name = crate::syntax::split_mark(&ident).name;
        if input.parse::<Option<Token![=]>>()?.is_some() {
            return Ok(self.0.contains(&(name.to_owned(), Some(input.parse::<syn::LitStr>()?.value()))));
        }
        if !input.peek(syn::token::Paren) {
            return Ok(self.0.contains(&(name.to_owned(), None)));
        }
        let content;
        syn::parenthesized!(content in input);
        let mut parts = Vec::new();
        while !content.is_empty() {
            parts.push(self.evaluate(&content)?);
            content.parse::<Option<Token![,]>>()?;
        }
        match (name, parts.as_slice()) {
            ("all", _) => Ok(parts.iter().all(|&part| part)),
            ("any", _) => Ok(parts.iter().any(|&part| part)),
            ("not", [part]) => Ok(!part),
            _ => Err(syn::Error::new(ident.span(), "expected `all`, `any`, or `not` with one predicate")),
        }
    }

    /// Adds an attribute to `active`, through `cfg_attr`. Returns false if it is a `cfg` that does not hold.
    pub fn apply(&self, attribute: &Meta, active: &mut Vec<Meta>) -> syn::Result<bool> {
        match crate::syntax::attribute_name(attribute) {
            "doc" => {}
            "cfg" => {
                return attribute.require_list()?.parse_args_with(|input: syn::parse::ParseStream<'_>| {
                    let holds = self.evaluate(input)?;
                    input.parse::<Option<Token![,]>>().map(|_| holds)
                });
            }
            name @ ("cfg_attr" | "unsafe") => {
                let (holds, inner) =
                    attribute.require_list()?.parse_args_with(|input: syn::parse::ParseStream<'_>| {
                        let holds = name == "unsafe" || self.evaluate(input)?;
                        input.parse::<Option<Token![,]>>()?;
                        Ok((holds, Punctuated::<Meta, Token![,]>::parse_terminated(input)?))
                    })?;
                for attribute in inner.iter().filter(|_| holds) {
                    if !self.apply(attribute, active)? {
                        return Ok(false);
                    }
                }
            }
            _ => active.push(attribute.clone()),
        }
        Ok(true)
    }
}
