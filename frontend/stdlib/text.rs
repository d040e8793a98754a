//! `str`. What a search finds is not followed: it is any part of the text.

use crate::intrinsics::*;
use crate::characters::SomeChars;
use crate::ops::{Index, IndexMut};
use crate::slice::{Iter, SliceIndex, Span, any_part, exclusive};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Utf8Error(usize, Option<u8>);
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseBoolError;

impl Utf8Error {
    pub fn valid_up_to(&self) -> usize { self.0 }
    pub fn error_len(&self) -> Option<usize> { let length = self.1?; assume(1 <= length && length <= 3); Some(length as usize) }
}

pub fn from_utf8(bytes: &[u8]) -> Result<&str, Utf8Error> { if bytes.is_empty() || any() { Ok(retype(bytes)) } else { Err(Utf8Error(bytes.any_index(), any())) } }
pub fn from_utf8_mut(bytes: &mut [u8]) -> Result<&mut str, Utf8Error> { Ok(exclusive(from_utf8(bytes)?)) }
pub unsafe fn from_utf8_unchecked(bytes: &[u8]) -> &str { retype(bytes) }
pub unsafe fn from_utf8_unchecked_mut(bytes: &mut [u8]) -> &mut str { retype(bytes) }

pub type Bytes = crate::iter::Copied<Iter<u8>>;

/// How many bytes are left. Each character takes one to four.
#[derive(Clone)]
pub struct Chars(usize);
impl Chars { pub fn as_str(&self) -> &str { let rest: &str = any(); assume(rest.len() == self.0); rest } }

impl Iterator for Chars {
    type Item = char;
    fn next(&mut self) -> Option<char> {
        if self.0 == 0 { return None; }
        self.0 = exact_sub(self.0, between(1usize, self.0.min(4)));
        Some(any())
    }
}

impl DoubleEndedIterator for Chars { fn next_back(&mut self) -> Option<char> { self.next() } }

/// Each unit stands for at least one of the bytes that are left.
#[derive(Clone)]
pub struct EncodeUtf16(Chars);
impl Iterator for EncodeUtf16 { type Item = u16; fn next(&mut self) -> Option<u16> { self.0.next().map(|_| any()) } }

impl str {
    pub fn as_bytes(&self) -> &[u8] { retype(self) }
    pub fn len(&self) -> usize { length(self) }
    pub fn is_empty(&self) -> bool { self.len() == 0 }
    pub fn bytes(&self) -> Bytes { self.as_bytes().iter().copied() }
    pub fn chars(&self) -> Chars { Chars(self.len()) }
    pub fn encode_utf16(&self) -> EncodeUtf16 { EncodeUtf16(self.chars()) }
    pub fn is_ascii(&self) -> bool { any() }
    pub fn is_char_boundary(&self, index: usize) -> bool {
        if is_known_boundary(self.len(), index) { return true; }
        if index == 0 || index == self.len() || index < self.len() && !matches!(*element(self.as_bytes(), index), 0x80..=0xBF) {
            note_boundary(self.len(), index);
            return true;
        }
        false
    }
    pub fn get<R: Span + SliceIndex<[u8], Output = [u8]>>(&self, range: R) -> Option<&str> {
        let (start, end) = range.span(self.len());
        if start <= end && self.is_char_boundary(start) && self.is_char_boundary(end) { Some(retype(range.part(self.as_bytes()))) } else { None }
    }
    pub fn split_at(&self, middle: usize) -> (&str, &str) { (&self[..middle], &self[middle..]) }
    pub fn trim(&self) -> &str { retype(any_part(self.as_bytes())) }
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

impl<R: Span + SliceIndex<[u8], Output = [u8]>> IndexMut<R> for str { fn index_mut(&mut self, range: R) -> &mut str { exclusive(&(*self)[range]) } }
impl PartialOrd for str { fn partial_cmp(&self, other: &str) -> Option<crate::cmp::Ordering> { Some(Ord::cmp(self, other)) } }
impl Ord for str { fn cmp(&self, other: &str) -> crate::cmp::Ordering { <[u8] as Ord>::cmp(self.as_bytes(), other.as_bytes()) } }

pub trait FromStr { type Err; fn from_str(text: &str) -> Result<Self, Self::Err>; }

macro_rules! parsed {
    ($([$($parameters:tt)*] $ty:ty, $error:ty;)*) => {$(
        impl<$($parameters)*> FromStr for $ty { type Err = $error; fn from_str(_: &str) -> Result<Self, $error> { any() } }
    )*};
}
parsed! {
    [T: crate::classes::Integer] T, crate::num::ParseIntError; [T] crate::num::NonZero<T>, crate::num::ParseIntError;
    [] f32, crate::num::ParseFloatError; [] f64, crate::num::ParseFloatError; [] bool, ParseBoolError; [] char, crate::char::ParseCharError;
}

/// Only a closure can tell that it is searched for.
pub trait Pattern { fn __search(&mut self) {} }
impl Pattern for char {}
impl Pattern for &str {}
impl Pattern for &&str {}
impl Pattern for &String {}
impl Pattern for &[char] {}
impl<const N: usize> Pattern for [char; N] {}
impl<const N: usize> Pattern for &[char; N] {}
impl<F: FnMut(char) -> bool> Pattern for F { fn __search(&mut self) { while any() { self(any()); } } }

/// It gives any parts, and at most this many more. The first is sure where the flag says so.
#[derive(Clone)]
pub struct Split<P>(&str, P, usize, bool);
pub type SplitN<P> = Split<P>;
pub type Lines = Split<char>;
pub type SplitWhitespace = Split<char>;

impl<P: Pattern> Iterator for Split<P> {
    type Item = &str;
    fn next(&mut self) -> Option<&str> {
        self.1.__search();
        if self.2 == 0 || !crate::mem::take(&mut self.3) && any() { return None; }
        self.2 = exact_sub(self.2, 1);
        Some(self.0.trim())
    }
}

impl<P: Pattern> DoubleEndedIterator for Split<P> { fn next_back(&mut self) -> Option<&str> { self.next() } }

#[derive(Clone)]
pub struct CharIndices(Chars, usize);

impl Iterator for CharIndices {
    type Item = (usize, char);
    fn next(&mut self) -> Option<(usize, char)> {
        let (start, left) = (self.1, self.0.0);
        let character = self.0.next()?;
        self.1 = exact_add(start, exact_sub(left, self.0.0));
        Some((start, character))
    }
}

impl DoubleEndedIterator for CharIndices {
    fn next_back(&mut self) -> Option<(usize, char)> { let character = self.0.next()?; Some((exact_add(self.1, self.0.0), character)) }
}

macro_rules! searches {
    ($($($method:ident)* => $result:ty, |$text:ident, $pattern:ident| $body:expr;)*) => {$(
        impl str { $(pub fn $method<P: Pattern>(&self, mut $pattern: P) -> $result { let $text = self; $body })* }
    )*};
}

fn found<P: Pattern>(mut pattern: P) -> bool { pattern.__search(); any() }

searches! {
    contains starts_with ends_with => bool, |text, pattern| found(pattern);
    find rfind => Option<usize>, |text, pattern| if found(pattern) { let index = between(0, text.len()); note_boundary(text.len(), index); Some(index) } else { None };
    strip_prefix strip_suffix => Option<&str>, |text, pattern| if found(pattern) { Some(text.trim()) } else { None };
    split_once rsplit_once => Option<(&str, &str)>, |text, pattern| if found(pattern) { Some((text.trim(), text.trim())) } else { None };
    trim_matches trim_start_matches trim_end_matches trim_left_matches trim_right_matches => &str, |text, pattern| { found(pattern); text.trim() };
    split rsplit => Split<P>, |text, pattern| Split(text, pattern, exact_add(text.len(), 2), true);
    split_inclusive split_terminator rsplit_terminator matches rmatches => Split<P>, |text, pattern| Split(text, pattern, exact_add(text.len(), 2), false);
}

impl str {
    pub fn parse<T: FromStr>(&self) -> Result<T, T::Err> { T::from_str(self) }
    pub fn from_utf8(bytes: &[u8]) -> Result<&str, Utf8Error> { from_utf8(bytes) }
    pub fn as_ptr(&self) -> *const u8 { self.as_bytes().as_ptr() }
    pub fn as_mut_ptr(&mut self) -> *mut u8 { self.as_bytes_mut().as_mut_ptr() }
    pub unsafe fn as_bytes_mut(&mut self) -> &mut [u8] { forget_boundaries(); retype(self) }
    pub unsafe fn get_unchecked<R: Span + SliceIndex<[u8], Output = [u8]>>(&self, range: R) -> &str { retype(self.as_bytes().get_unchecked(range)) }
    pub fn split_at_checked(&self, middle: usize) -> Option<(&str, &str)> { Some((self.get(..middle)?, self.get(middle..)?)) }
    pub fn splitn<P: Pattern>(&self, count: usize, pattern: P) -> Split<P> { Split(self, pattern, count, true) }
    pub fn rsplitn<P: Pattern>(&self, count: usize, pattern: P) -> Split<P> { Split(self, pattern, count, true) }
    pub fn lines(&self) -> Lines { Split(self, '\n', self.len(), false) }
    pub fn split_whitespace(&self) -> Lines { self.lines() }
    pub fn split_ascii_whitespace(&self) -> Lines { self.lines() }
    pub fn char_indices(&self) -> CharIndices { CharIndices(self.chars(), 0) }
    pub fn trim_ascii(&self) -> &str { self.trim() }
    pub fn trim_ascii_start(&self) -> &str { self.trim() }
    pub fn trim_ascii_end(&self) -> &str { self.trim() }
    pub fn eq_ignore_ascii_case(&self, other: &str) -> bool { self.as_bytes().eq_ignore_ascii_case(other.as_bytes()) }
    pub fn make_ascii_uppercase(&mut self) { self.as_bytes_mut().make_ascii_uppercase() }
    pub fn make_ascii_lowercase(&mut self) { self.as_bytes_mut().make_ascii_lowercase() }
    pub fn escape_debug(&self) -> SomeChars { any() }
    pub fn escape_default(&self) -> SomeChars { any() }
    pub fn escape_unicode(&self) -> SomeChars { any() }
    pub fn to_uppercase(&self) -> String { any() }
    pub fn to_lowercase(&self) -> String { any() }
    pub fn replace<P: Pattern>(&self, pattern: P, _: &str) -> String { found(pattern); any() }
}
