//! `str`, `char` and the ASCII methods of `u8`.

use crate::intrinsics::*;
use crate::ops::Index;
use crate::slice::{Iter, SliceIndex, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Utf8Error;

pub fn from_utf8(bytes: &[u8]) -> Result<&str, Utf8Error> { if any() { Ok(retype(bytes)) } else { Err(Utf8Error) } }

pub type Bytes = crate::iter::Copied<Iter<u8>>;

/// How many bytes are left. Each character takes one to four.
#[derive(Clone)]
pub struct Chars(usize);

impl Iterator for Chars {
    type Item = char;
    fn next(&mut self) -> Option<char> {
        if self.0 == 0 { return None; }
        self.0 = exact_sub(self.0, between(1usize, self.0.min(4)));
        Some(any())
    }
}

impl DoubleEndedIterator for Chars { fn next_back(&mut self) -> Option<char> { self.next() } }

impl str {
    pub fn as_bytes(&self) -> &[u8] { retype(self) }
    pub fn len(&self) -> usize { length(self) }
    pub fn is_empty(&self) -> bool { self.len() == 0 }
    pub fn bytes(&self) -> Bytes { self.as_bytes().iter().copied() }
    pub fn chars(&self) -> Chars { Chars(self.len()) }
    pub fn is_ascii(&self) -> bool { any() }
    pub fn is_char_boundary(&self, index: usize) -> bool {
        index == 0 || index == self.len() || index < self.len() && !matches!(*element(self.as_bytes(), index), 0x80..=0xBF)
    }
    pub fn get<R: Span + SliceIndex<[u8], Output = [u8]>>(&self, range: R) -> Option<&str> {
        let (start, end) = range.span(self.len());
        if start <= end && self.is_char_boundary(start) && self.is_char_boundary(end) { Some(retype(range.part(self.as_bytes()))) } else { None }
    }
    pub fn split_at(&self, middle: usize) -> (&str, &str) { (&self[..middle], &self[middle..]) }
    pub fn trim(&self) -> &str {
        let start = between(0, self.len());
        retype(subslice(self.as_bytes(), start, between(0, exact_sub(self.len(), start))))
    }
    pub fn trim_start(&self) -> &str { self.trim() }
    pub fn trim_end(&self) -> &str { self.trim() }
}

impl<R: Span + SliceIndex<[u8], Output = [u8]>> Index<R> for str {
    type Output = str;
    fn index(&self, range: R) -> &str {
        range.demand(self.len());
        self.get(range).unwrap()
    }
}

impl PartialEq for str { fn eq(&self, other: &str) -> bool { *self.as_bytes() == *other.as_bytes() } }
impl Eq for str {}
impl AsRef<str> for str { fn as_ref(&self) -> &str { self } }
impl AsRef<[u8]> for str { fn as_ref(&self) -> &[u8] { self.as_bytes() } }

macro_rules! ascii {
    ($($ty:ident)*) => {$(
        impl $ty {
            pub fn is_ascii(&self) -> bool { (*self as u32) < 0x80 }
            pub fn is_ascii_digit(&self) -> bool { matches!(*self as u32, 0x30..=0x39) }
            pub fn is_ascii_uppercase(&self) -> bool { matches!(*self as u32, 0x41..=0x5A) }
            pub fn is_ascii_lowercase(&self) -> bool { matches!(*self as u32, 0x61..=0x7A) }
            pub fn is_ascii_alphabetic(&self) -> bool { self.is_ascii_uppercase() || self.is_ascii_lowercase() }
            pub fn is_ascii_alphanumeric(&self) -> bool { self.is_ascii_alphabetic() || self.is_ascii_digit() }
            pub fn is_ascii_hexdigit(&self) -> bool { matches!(*self as u32, 0x30..=0x39 | 0x41..=0x46 | 0x61..=0x66) }
            pub fn is_ascii_whitespace(&self) -> bool { matches!(*self as u32, 0x09 | 0x0A | 0x0C | 0x0D | 0x20) }
            pub fn is_ascii_graphic(&self) -> bool { matches!(*self as u32, 0x21..=0x7E) }
            pub fn is_ascii_punctuation(&self) -> bool { self.is_ascii_graphic() && !self.is_ascii_alphanumeric() }
            pub fn to_ascii_uppercase(&self) -> Self { if self.is_ascii_lowercase() { exact_sub(*self, 0x20) } else { *self } }
            pub fn to_ascii_lowercase(&self) -> Self { if self.is_ascii_uppercase() { exact_add(*self, 0x20) } else { *self } }
        }
    )*};
}

ascii!(u8 char);

impl char {
    pub const MAX: char = '\u{10FFFF}';
    pub fn from_u32(code: u32) -> Option<char> { if matches!(code, 0..=0xD7FF | 0xE000..=0x10FFFF) { Some(convert(code)) } else { None } }
    pub fn len_utf8(self) -> usize { match self as u32 { 0..=0x7F => 1, 0x80..=0x7FF => 2, 0x800..=0xFFFF => 3, _ => 4 } }
    pub fn is_alphabetic(self) -> bool { if self.is_ascii() { self.is_ascii_alphabetic() } else { any() } }
    pub fn is_alphanumeric(self) -> bool { if self.is_ascii() { self.is_ascii_alphanumeric() } else { any() } }
    pub fn is_whitespace(self) -> bool { any() }
    pub fn is_digit(self, radix: u32) -> bool { self.to_digit(radix).is_some() }
    pub fn to_digit(self, radix: u32) -> Option<u32> {
        assert!(2 <= radix && radix <= 36);
        let digit = match self.to_ascii_lowercase() { digit @ '0'..='9' => exact_sub(digit as u32, 0x30), letter @ 'a'..='z' => exact_sub(letter as u32, 0x57), _ => return None };
        if digit < radix { Some(digit) } else { None }
    }
}
