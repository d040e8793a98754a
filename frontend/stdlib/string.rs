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

impl String {
    pub fn from_utf8(bytes: Vec<u8>) -> Result<String, FromUtf8Error> { if any() { Ok(String(bytes)) } else { Err(FromUtf8Error) } }
    pub fn as_mut_str(&mut self) -> &mut str { retype(self.0.as_mut_slice()) }
    pub fn capacity(&self) -> usize { self.0.capacity() }
    pub fn reserve(&mut self, more: usize) { self.0.reserve(more) }
    pub fn pop(&mut self) -> Option<char> {
        if self.is_empty() { return None; }
        shrink(&self.0.data, exact_sub(self.len(), between(1usize, self.len().min(4))));
        Some(any())
    }
    pub fn truncate(&mut self, length: usize) { if length <= self.len() { assert!(self.is_char_boundary(length)); self.0.truncate(length) } }
    pub fn insert(&mut self, index: usize, character: char) { assert!(self.is_char_boundary(index)); self.push(character); scramble(&self.0.data) }
}

#[derive(Clone, Debug)]
pub struct FromUtf8Error;

impl crate::ops::DerefMut for String { fn deref_mut(&mut self) -> &mut str { self.as_mut_str() } }
impl crate::ops::Add<&str> for String { type Output = String; fn add(mut self, text: &str) -> String { self.push_str(text); self } }
impl AsRef<[u8]> for String { fn as_ref(&self) -> &[u8] { &self.0 } }
impl From<char> for String { fn from(character: char) -> Self { let mut text = String::new(); text.push(character); text } }
impl PartialEq<String> for str { fn eq(&self, other: &String) -> bool { *self == *other.as_str() } }
impl PartialEq<String> for &str { fn eq(&self, other: &String) -> bool { **self == *other.as_str() } }
impl PartialOrd for String { fn partial_cmp(&self, other: &String) -> Option<crate::cmp::Ordering> { Some(Ord::cmp(self, other)) } }
impl Ord for String { fn cmp(&self, other: &String) -> crate::cmp::Ordering { <str as Ord>::cmp(self, other) } }
impl crate::str::FromStr for String { type Err = crate::convert::Infallible; fn from_str(text: &str) -> Result<String, Self::Err> { Ok(String::from(text)) } }

macro_rules! collected {
    ($($item:ty, |$text:ident, $part:ident| $push:expr;)*) => {$(
        impl Extend<$item> for String {
            fn extend<I: IntoIterator<Item = $item>>(&mut self, items: I) {
                let ($text, items) = (self, items.into_iter());
                if any() { crate::vec::require_capacity::<u8>(items.__promised()); }
                for $part in items { $push; }
            }
        }
        impl FromIterator<$item> for String { fn from_iter<I: IntoIterator<Item = $item>>(items: I) -> Self { let mut text = String::new(); text.extend(items); text } }
    )*};
}
collected! {
    char, |text, part| text.push(part);
    &char, |text, part| text.push(*part);
    &str, |text, part| text.push_str(part);
    String, |text, part| text.push_str(&part);
}
