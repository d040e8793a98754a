//! The C types follow the width of pointers, and for `c_char` and `c_long` the target's options too.

use crate::intrinsics::*;

type_aliases! {
    c_schar = i8; c_uchar = u8; c_short = i16; c_ushort = u16; c_longlong = i64; c_ulonglong = u64; c_float = f32; c_double = f64;
}

#[cfg(target_pointer_width = "16")]
type_aliases!(c_int = i16; c_uint = u16;);
#[cfg(not(target_pointer_width = "16"))]
type_aliases!(c_int = i32; c_uint = u32;);

#[cfg(any(not(target_pointer_width = "64"), target_os = "windows"))]
type_aliases!(c_long = i32; c_ulong = u32;);
#[cfg(all(target_pointer_width = "64", any(target_os = "linux", target_os = "macos", target_os = "none")))]
type_aliases!(c_long = i64; c_ulong = u64;);

#[cfg(any(target_arch = "x86", target_arch = "x86_64", target_os = "macos", target_os = "windows"))]
pub type c_char = i8;
#[cfg(all(any(target_arch = "arm", target_arch = "aarch64", target_arch = "riscv32", target_arch = "riscv64"), any(target_os = "linux", target_os = "none")))]
pub type c_char = u8;

#[repr(u8)]
pub enum c_void { __First, __Second }

/// Its bytes end in the only zero.
#[repr(transparent)]
pub struct CStr([u8]);
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FromBytesUntilNulError;
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FromBytesWithNulError { InteriorNul { position: usize }, NotNulTerminated }

pub fn literal(_: &[u8]) -> &CStr { any() }

impl CStr {
    pub fn from_bytes_with_nul(_: &[u8]) -> Result<&CStr, FromBytesWithNulError> { any() }
    pub fn from_bytes_until_nul(_: &[u8]) -> Result<&CStr, FromBytesUntilNulError> { any() }
    pub fn to_bytes_with_nul(&self) -> &[u8] { let bytes = &self.0; assume(!bytes.is_empty()); bytes }
    pub fn to_bytes(&self) -> &[u8] { let bytes = self.to_bytes_with_nul(); subslice(bytes, 0, exact_sub(bytes.len(), 1)) }
    pub fn to_str(&self) -> Result<&str, crate::str::Utf8Error> { crate::str::from_utf8(self.to_bytes()) }
    pub fn count_bytes(&self) -> usize { self.to_bytes().len() }
    pub fn is_empty(&self) -> bool { self.count_bytes() == 0 }
}

impl PartialEq for CStr { fn eq(&self, _: &CStr) -> bool { any() } }
