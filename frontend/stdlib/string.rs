use crate::fmt;
use crate::intrinsics::*;
use crate::ops::Deref;

#[derive(Clone, Default, PartialEq, Eq)]
pub struct String(Vec<u8>);

impl String {
    pub fn new() -> Self { String(Vec::new()) }
    pub fn with_capacity(count: usize) -> Self { String(Vec::with_capacity(count)) }
    pub fn as_str(&self) -> &str { retype(self.0.as_slice()) }
    pub fn len(&self) -> usize { self.0.len() }
    pub fn is_empty(&self) -> bool { self.0.is_empty() }
    pub fn clear(&mut self) { self.0.clear() }
    pub fn push(&mut self, character: char) { resize(&self.0.data, exact_add(self.len(), character.len_utf8()), any()) }
    pub fn push_str(&mut self, text: &str) { self.0.extend_from_slice(text.as_bytes()) }
    pub fn into_bytes(self) -> Vec<u8> { self.0 }
}

impl crate::ops::AddAssign<&str> for String { fn add_assign(&mut self, text: &str) { self.push_str(text) } }
impl Deref for String { type Target = str; fn deref(&self) -> &str { self.as_str() } }
impl AsRef<str> for String { fn as_ref(&self) -> &str { self.as_str() } }
impl From<&str> for String { fn from(text: &str) -> Self { String(text.as_bytes().to_vec()) } }
impl PartialEq<str> for String { fn eq(&self, other: &str) -> bool { *self.as_str() == *other } }
impl PartialEq<&str> for String { fn eq(&self, other: &&str) -> bool { *self.as_str() == **other } }
impl fmt::Write for String { fn write_str(&mut self, text: &str) -> fmt::Result { self.push_str(text); Ok(()) } }

pub trait ToString { fn to_string(&self) -> String; }

impl<T: fmt::Display> ToString for T { fn to_string(&self) -> String { crate::formatting::Display(self, true, false); any() } }
