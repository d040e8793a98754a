//! `char`, and the ASCII methods of `u8`.

use crate::intrinsics::*;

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
            pub fn is_ascii_control(&self) -> bool { matches!(*self as u32, 0..=0x1F | 0x7F) }
            pub fn eq_ignore_ascii_case(&self, other: &Self) -> bool { self.to_ascii_lowercase() == other.to_ascii_lowercase() }
            pub fn make_ascii_uppercase(&mut self) { *self = self.to_ascii_uppercase() }
            pub fn make_ascii_lowercase(&mut self) { *self = self.to_ascii_lowercase() }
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
    pub const MIN: char = '\0';
    pub const REPLACEMENT_CHARACTER: char = '\u{FFFD}';
    pub unsafe fn from_u32_unchecked(code: u32) -> char { Self::from_u32(code).unwrap_unchecked() }
    pub fn from_digit(digit: u32, radix: u32) -> Option<char> {
        assert!(radix <= 36);
        if digit >= radix { None } else { Some(convert(exact_add(digit, if digit < 10 { 0x30 } else { 0x57 }))) }
    }
    pub fn len_utf16(self) -> usize { if self as u32 > 0xFFFF { 2 } else { 1 } }
    pub fn encode_utf8(self, buffer: &mut [u8]) -> &mut str {
        require_ordered(self.len_utf8(), buffer.len());
        let bytes = subslice_mut(buffer, 0, self.len_utf8());
        bytes.fill_with(any);
        retype(bytes)
    }
    pub fn is_lowercase(self) -> bool { if self.is_ascii() { self.is_ascii_lowercase() } else { any() } }
    pub fn is_uppercase(self) -> bool { if self.is_ascii() { self.is_ascii_uppercase() } else { any() } }
    pub fn is_numeric(self) -> bool { if self.is_ascii() { self.is_ascii_digit() } else { any() } }
    pub fn is_control(self) -> bool { matches!(self as u32, 0..=0x1F | 0x7F..=0x9F) }
    pub fn to_uppercase(self) -> SomeChars { SomeChars(between(1, 3)) }
    pub fn to_lowercase(self) -> SomeChars { SomeChars(between(1, 3)) }
    pub fn escape_debug(self) -> SomeChars { SomeChars(between(1, 10)) }
    pub fn escape_default(self) -> SomeChars { SomeChars(between(1, 10)) }
    pub fn escape_unicode(self) -> SomeChars { SomeChars(between(5, 10)) }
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

/// So many characters, which may be any.
#[derive(Clone)]
pub struct SomeChars(pub(crate) usize);
pub type ToLowercase = SomeChars;
pub type ToUppercase = SomeChars;

impl Iterator for SomeChars { type Item = char; fn next(&mut self) -> Option<char> { self.0 = self.0.checked_sub(1)?; Some(any()) } }

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CharTryFromError;
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TryFromCharError;
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseCharError(bool);

impl TryFrom<u32> for char { type Error = CharTryFromError; fn try_from(code: u32) -> Result<char, CharTryFromError> { char::from_u32(code).ok_or(CharTryFromError) } }
impl TryFrom<char> for u8 { type Error = TryFromCharError; fn try_from(character: char) -> Result<u8, TryFromCharError> { u8::try_from(character as u32).ok().ok_or(TryFromCharError) } }
