// Code from a macro's body is reported at the call, and its arguments where they stand.

macro_rules! sum {
    () => { 0 };
    ($first:expr $(, $rest:expr)*) => { $first + sum!($($rest),*) };
}

pub fn recursive(a: u8) -> u16 {
    sum!(a as u16, 2, 3) //~ proven
}

macro_rules! twice {
    ($value:expr) => { $value * 2 };
}

pub fn keeps_precedence() -> u8 {
    10 / (twice!(1 + 1) - 3) //~ proven
}

macro_rules! getters {
    ($($name:ident = $value:literal),* $(,)?) => { $(fn $name() -> u8 { $value })* };
}

getters!(one = 1, zero = 0,);

// witness: generated_items(false)
pub fn generated_items(safe: bool) -> u8 {
    10 / if safe { one() } else { zero() } //~ unproven division-by-zero
}

// witness: sees_its_definition(0)
pub fn sees_its_definition(d: u8) -> u8 {
    macro_rules! outer {
        () => { d };
    }
    let d = 1;
    d / outer!() //~ unproven division-by-zero
}

pub fn defined_later(a: u8) -> u8 {
    crate::halved!(a) + 128 //~ proven
}

#[macro_export]
macro_rules! halved {
    ($value:expr) => { $value >> 1 };
}

// witness: in_a_message(0)
pub fn in_a_message(d: u8) -> String {
    format!("{d} {}", 10 / d) //~ unproven division-by-zero
}

// witness: compared(1)
pub fn compared(a: u8) -> u8 {
    assert_eq!(a, 3, "not {}", 3); //~ unproven panic
    a + 252 //~ proven
}

#[cfg(test)]
fn left_out(a: u8) -> u8 {
    a + 1
}

macro_rules! one_more {
    ($($token:tt)*) => { $($token)* + 1 };
}

// witness: after_a_repetition(2)
pub fn after_a_repetition(a: u8) -> u8 {
    10 / (one_more!((a % 8)) ^ 3) //~ unproven division-by-zero
}

macro_rules! in_turn {
    ($($step:stmt);*) => { { $($step)* } };
}

// witness: statements_stay_apart(-128)
pub fn statements_stay_apart(y: i8) -> i8 {
    let x: i8;
    in_turn!(let z = y; x = 0; -z) //~ unproven overflow
}

macro_rules! is_behind {
    ($value:expr, $pattern:pat) => { matches!($value, &$pattern) };
}

// witness: alternatives_stay_together(2)
pub fn alternatives_stay_together(a: u8) -> u8 {
    assert!(!is_behind!(&a, 1 | 2)); //~ unproven panic
    10 / (a ^ 2) //~ any
}

macro_rules! both {
    ($left:expr, $($right:tt)*) => { $left &$($right)* };
}

// witness: operators_stay_apart(0)
pub fn operators_stay_apart(d: u8) -> bool {
    both!(false, &(10 / d > 1)) //~ unproven division-by-zero
}

macro_rules! dispatch {
    ($value:expr, $($pattern:pat => $body:expr),*) => { match $value { $($pattern => $body)* } };
}

pub fn blocks_end_an_arm(a: u8) -> u8 {
    dispatch!(a, 0 => { 1 }, _ => { a - 1 }) //~ proven
}

macro_rules! call {
    ($function:path, $value:expr) => { $function($value) };
}

pub fn generic_paths(a: u8) -> u8 {
    call!(core::convert::identity<u8>, a / 2) + 1 //~ proven
}

macro_rules! block_of {
    ($value:expr) => {{ $value }};
}

// witness: a_braced_call_is_an_operand(-1)
pub fn a_braced_call_is_an_operand(a: i8) -> i8 {
    block_of!(sum! { 127i8 } - (a % 2)) //~ unproven overflow
}

// witness: a_disabled_element(1)
pub fn a_disabled_element(index: usize) -> u8 {
    vec![1u8, #[cfg(any())] 2u8][index % 2] //~ unproven out-of-bounds
}
