// Where gca cannot tell that an impl applies, it does not prefer its item to another.

use core::mem::size_of;

struct Held<T>(T);

impl<T: std::error::Error> Held<T> {
    fn level(&self) -> u8 { 1 }
}

impl Held<core::time::Duration> {
    const LEVEL: u8 = 1;
}

trait Level {
    const LEVEL: u8 = 0;
    fn level(&self) -> u8 { 0 }
}

impl<T> Level for Held<T> {}

// witness: by_an_unseen_bound()
pub fn by_an_unseen_bound() -> u8 {
    let level: u8 = Held(1u8).level(); //~ imprecise call
    1 / level //~ unproven division-by-zero
}

// witness: by_an_unseen_type()
pub fn by_an_unseen_type() -> u8 {
    let level: u8 = Held::<std::time::Instant>::LEVEL; //~ any
    1 / level //~ unproven division-by-zero
}

struct Buffer<const N: usize>;

impl<const N: usize> Buffer<N> {
    const LENGTH: usize = N;
}

// witness: unknown_arguments_differ()
pub fn unknown_arguments_differ() -> usize {
    let short = Buffer::<{ size_of::<(u8, u16)>() }>::LENGTH;
    let long = Buffer::<{ size_of::<(u8, u32)>() }>::LENGTH;
    short - long //~ fails overflow
}

trait Scale<R = Self> {
    fn scale(self, by: R) -> R;
}

impl Scale for u8 {
    fn scale(self, by: u8) -> u8 { by }
}

impl Scale<i32> for u8 {
    fn scale(self, by: i32) -> i32 { by }
}

// witness: a_trait_has_its_default()
pub fn a_trait_has_its_default() {
    let _ = <u8 as Scale>::scale(1, 2) - 3; //~ fails overflow
}

trait Real {
    const DIGITS: u32;
}

impl Real for f32 {
    const DIGITS: u32 = 7;
}

// witness: a_standard_constant_comes_first()
pub fn a_standard_constant_comes_first() -> u32 {
    let digits: u32 = f32::DIGITS;
    digits - 7 //~ fails overflow
}

struct Probe<T: ?Sized>(core::marker::PhantomData<T>);

trait Fallback {
    const IS_SIZED: u8 = 0;
    const IS_SIGNED: u8 = 0;
    const HAS_LENGTH: u8 = 0;
    fn is_sized(&self) -> u8 {
        0
    }
}

impl<T: ?Sized> Fallback for Probe<T> {}

impl<T> Probe<T> {
    const IS_SIZED: u8 = 1;
    fn is_sized(&self) -> u8 {
        1
    }
}

impl<T: core::ops::Neg> Probe<T> {
    const IS_SIGNED: u8 = 1;
}

impl<T: ExactSizeIterator> Probe<T> {
    const HAS_LENGTH: u8 = 1;
}

// witness: only_sized_types_get_the_inherent_item(true)
// witness: only_sized_types_get_the_inherent_item(false)
pub fn only_sized_types_get_the_inherent_item(is_method: bool) -> u8 {
    let sized = 9 / Probe::<u8>::IS_SIZED; //~ proven
    match is_method {
        true => sized / Probe::<str>(core::marker::PhantomData).is_sized(), //~ fails division-by-zero
        false => sized / Probe::<(u8, [u8])>::IS_SIZED, //~ fails division-by-zero
    }
}

// witness: impls_that_only_the_stand_in_has(true)
// witness: impls_that_only_the_stand_in_has(false)
pub fn impls_that_only_the_stand_in_has(is_operator: bool) -> u8 {
    let signed: u8 = Probe::<u8>::IS_SIGNED; //~ any
    let counted: u8 = Probe::<core::ops::Range<u64>>::HAS_LENGTH; //~ any
    match is_operator {
        true => 9 / signed, //~ unproven division-by-zero
        false => 9 / counted, //~ unproven division-by-zero
    }
}
