//! The front end calls one of these for each argument of a format string, and the user's check has its name.

use crate::fmt::{self, Formatter};
use crate::intrinsics::{any, is_callers, is_plainly_shown, outside};

macro_rules! styles {
    ($($style:ident)*) => {$(
        /// Tells whether this or an earlier value has given an error although the writer has not.
        pub fn $style<T: fmt::$style>(value: &T, must_succeed: bool, has_failed: bool) -> bool {
            // The text may never be written.
            if is_plainly_shown::<T>() || any() { return has_failed; }
            outside::<_, ()>(());
            if any() { <T as fmt::$style>::fmt(value, &mut Formatter(true)); return has_failed; }
            // The caller's own impl is the caller's to get right.
            let fails = <T as fmt::$style>::fmt(value, &mut Formatter(false)).is_err() && !is_callers::<T>();
            assert!(!(fails && must_succeed));
            fails || has_failed
        }
    )*};
}

styles!(Debug Display Binary Octal LowerHex UpperHex LowerExp UpperExp Pointer);
