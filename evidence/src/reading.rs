//! Lets evidence that borrows its text for the life of the program be read back from JSON.

use serde::{Deserialize, Deserializer};

/// Under this name, serde does not try to borrow it from the input.
pub type Name = &'static str;

pub fn name<'de, D: Deserializer<'de>>(from: D) -> Result<Name, D::Error> {
    String::deserialize(from).map(|name| &*name.leak())
}

pub fn names<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Name>, D::Error> {
    Vec::<String>::deserialize(from).map(|all| all.into_iter().map(|name| &*name.leak()).collect())
}
