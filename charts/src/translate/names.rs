//! Rust names for the names of a model.

use proc_macro2::{Ident, Span};
use std::collections::HashSet;

/// Gives each name once.
#[derive(Clone, Default)]
pub struct Namer {
    taken: HashSet<String>,
}

/// Signals and members keep their spelling, so that one vector serves the model and the code.
pub fn field(name: &str) -> Ident {
    match name {
        _ if ["self", "Self", "super", "crate", ""].contains(&name.trim_end_matches('_')) => {
            Ident::new(&format!("{name}_"), Span::call_site())
        }
        _ if name == "gen" || syn::parse_str::<Ident>(name).is_err() => {
            Ident::new_raw(name, Span::call_site())
        }
        _ => Ident::new(name, Span::call_site()),
    }
}

fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut last = ' ';
    for character in name.chars() {
        spaced.extend((character.is_ascii_uppercase() && last.is_ascii_lowercase()).then_some(' '));
        spaced.push(if character.is_ascii_alphanumeric() {
            character.to_ascii_lowercase()
        } else {
            ' '
        });
        last = character;
    }
    let is_name = spaced.trim_start().starts_with(char::is_alphabetic);
    (!is_name)
        .then_some("x")
        .into_iter()
        .chain(spaced.split_whitespace())
        .map(str::to_owned)
        .collect()
}

pub fn snake_case(name: &str) -> String {
    words(name).join("_")
}

pub fn camel_case(name: &str) -> String {
    words(name).iter().map(|word| word[..1].to_uppercase() + &word[1..]).collect()
}

impl Namer {
    pub fn avoiding(names: &str) -> Self {
        Namer { taken: names.split_whitespace().map(str::to_owned).collect() }
    }

    pub fn take(&mut self, wanted: &str) -> Ident {
        let mut candidates = std::iter::once(wanted.to_owned())
            .chain((2..).map(|number: u32| format!("{wanted}_{number}")));
        field(&candidates.find(|name| self.taken.insert(name.clone())).unwrap_or_default())
    }
}
