use crate::classes::*;
use crate::intrinsics::*;

pub use crate::range::{Bound, Range, RangeBounds, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive};

pub trait FnOnce<Arguments> { type Output; }
pub trait FnMut<Arguments>: FnOnce<Arguments> {}
pub trait Fn<Arguments>: FnMut<Arguments> {}

pub trait Drop { fn drop(&mut self); }

pub trait Deref { type Target; fn deref(&self) -> &Self::Target; }
pub trait DerefMut: Deref { fn deref_mut(&mut self) -> &mut Self::Target; }

impl<T> Deref for &T { type Target = T; fn deref(&self) -> &T { *self } }
impl<T> Deref for &mut T { type Target = T; fn deref(&self) -> &T { *self } }
impl<T> DerefMut for &mut T { fn deref_mut(&mut self) -> &mut T { *self } }

pub trait Index<I> { type Output; fn index(&self, index: I) -> &Self::Output; }
pub trait IndexMut<I>: Index<I> { fn index_mut(&mut self, index: I) -> &mut Self::Output; }

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ControlFlow<B, C = ()> { Continue(C), Break(B) }

pub trait Try {
    type Output;
    type Residual;
    fn branch(self) -> ControlFlow<Self::Residual, Self::Output>;
    fn from_output(output: Self::Output) -> Self;
}

pub trait FromResidual<R> { fn from_residual(residual: R) -> Self; }

// In an instance, an operator on built-in types is the built-in one, so these do not call themselves.
macro_rules! binary {
    ($($class:ident $right:ident [$($extra:tt)*] $name:ident $method:ident $assigning:ident $assign:ident $op:tt;)*) => {$(
        pub trait $name<R = Self> { type Output; fn $method(self, other: R) -> Self::Output; }
        pub trait $assigning<R = Self> { fn $assign(&mut self, other: R); }

        impl<T: $class, $($extra)*> $name<$right> for T { type Output = T; fn $method(self, other: $right) -> T { self $op other } }
        impl<T: $class, $($extra)*> $name<&$right> for T { type Output = T; fn $method(self, other: &$right) -> T { self $op *other } }
        impl<T: $class, $($extra)*> $name<$right> for &T { type Output = T; fn $method(self, other: $right) -> T { *self $op other } }
        impl<T: $class, $($extra)*> $name<&$right> for &T { type Output = T; fn $method(self, other: &$right) -> T { *self $op *other } }
        impl<T: $class, $($extra)*> $assigning<$right> for T { fn $assign(&mut self, other: $right) { *self = *self $op other } }
        impl<T: $class, $($extra)*> $assigning<&$right> for T { fn $assign(&mut self, other: &$right) { *self = *self $op *other } }
    )*};
}

binary! {
    Number T [] Add add AddAssign add_assign +;
    Number T [] Sub sub SubAssign sub_assign -;
    Number T [] Mul mul MulAssign mul_assign *;
    Number T [] Div div DivAssign div_assign /;
    Number T [] Rem rem RemAssign rem_assign %;
    Bits T [] BitAnd bitand BitAndAssign bitand_assign &;
    Bits T [] BitOr bitor BitOrAssign bitor_assign |;
    Bits T [] BitXor bitxor BitXorAssign bitxor_assign ^;
    Integer B [B: Integer] Shl shl ShlAssign shl_assign <<;
    Integer B [B: Integer] Shr shr ShrAssign shr_assign >>;
}

macro_rules! unary {
    ($($class:ident $name:ident $method:ident $op:tt;)*) => {$(
        pub trait $name { type Output; fn $method(self) -> Self::Output; }

        impl<T: $class> $name for T { type Output = T; fn $method(self) -> T { $op self } }
        impl<T: $class> $name for &T { type Output = T; fn $method(self) -> T { $op *self } }
    )*};
}

unary! {
    Number Neg neg -;
    Bits Not not !;
}

impl<B, C> ControlFlow<B, C> {
    pub fn is_break(&self) -> bool { matches!(self, ControlFlow::Break(_)) }
    pub fn is_continue(&self) -> bool { !self.is_break() }
    pub fn break_value(self) -> Option<B> { match self { ControlFlow::Break(value) => Some(value), ControlFlow::Continue(_) => None } }
    pub fn continue_value(self) -> Option<C> { match self { ControlFlow::Continue(value) => Some(value), ControlFlow::Break(_) => None } }
}

impl<B, C> Try for ControlFlow<B, C> {
    type Output = C;
    type Residual = ControlFlow<B, crate::convert::Infallible>;
    fn branch(self) -> ControlFlow<Self::Residual, C> {
        match self { ControlFlow::Continue(value) => ControlFlow::Continue(value), ControlFlow::Break(value) => ControlFlow::Break(ControlFlow::Break(value)) }
    }
    fn from_output(output: C) -> Self { ControlFlow::Continue(output) }
}

impl<B, C> FromResidual<ControlFlow<B, crate::convert::Infallible>> for ControlFlow<B, C> {
    fn from_residual(residual: ControlFlow<B, crate::convert::Infallible>) -> Self { match residual { ControlFlow::Break(value) => ControlFlow::Break(value), _ => stop() } }
}
