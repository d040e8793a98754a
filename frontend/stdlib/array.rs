use crate::intrinsics::*;

#[derive(Clone, Copy, Debug)]
pub struct TryFromSliceError;

pub fn from_fn<T, const N: usize, F: FnMut(usize) -> T>(mut make: F) -> [T; N] {
    let mut items = Vec::new();
    for index in 0..N { push(&items.data, make(index)); }
    shrink(&items.data, N);
    retype(items.data)
}

impl<T, const N: usize> [T; N] {
    pub fn as_slice(&self) -> &[T] { self }
    pub fn as_mut_slice(&mut self) -> &mut [T] { self }
    pub fn each_ref(&self) -> [&T; N] { from_fn(|index| element(self, index)) }
    pub fn each_mut(&mut self) -> [&mut T; N] { from_fn(|index| element_mut(self, index)) }
    pub fn map<F: FnMut(T) -> U, U>(self, mut map: F) -> [U; N] {
        let mapped = from_fn(|index| map(read(element(&self, index))));
        forget(self);
        mapped
    }
}

impl<T: Copy, const N: usize> Copy for [T; N] {}
impl<T: Default, const N: usize> Default for [T; N] { fn default() -> Self { from_fn(|_| T::default()) } }

impl<T: Clone, const N: usize> Clone for [T; N] {
    fn clone(&self) -> Self { from_fn(|index| T::clone(element(self, index))) }
}

impl<T, const N: usize> IntoIterator for [T; N] {
    type Item = T;
    type IntoIter = crate::vec::IntoIter<T>;
    fn into_iter(self) -> crate::vec::IntoIter<T> { crate::vec::from_array(self).into_iter() }
}

impl<T, const N: usize> TryFrom<&[T]> for &[T; N] {
    type Error = TryFromSliceError;
    fn try_from(slice: &[T]) -> Result<Self, TryFromSliceError> { if slice.len() == N { Ok(as_array(slice)) } else { Err(TryFromSliceError) } }
}

impl<T, const N: usize> TryFrom<&mut [T]> for &mut [T; N] {
    type Error = TryFromSliceError;
    fn try_from(slice: &mut [T]) -> Result<Self, TryFromSliceError> { if slice.len() == N { Ok(as_array(slice)) } else { Err(TryFromSliceError) } }
}

impl<T: Copy, const N: usize> TryFrom<&[T]> for [T; N] {
    type Error = TryFromSliceError;
    fn try_from(slice: &[T]) -> Result<Self, TryFromSliceError> { Ok(*<&[T; N]>::try_from(slice)?) }
}

impl<T: Copy, const N: usize> TryFrom<&mut [T]> for [T; N] {
    type Error = TryFromSliceError;
    fn try_from(slice: &mut [T]) -> Result<Self, TryFromSliceError> { Self::try_from(&*slice) }
}

pub type IntoIter<T, const N: usize> = crate::vec::IntoIter<T>;
pub fn repeat<T: Clone, const N: usize>(value: T) -> [T; N] { from_fn(|_| value.clone()) }
pub fn from_ref<T>(value: &T) -> &[T; 1] { as_array(crate::slice::from_ref(value)) }
pub fn from_mut<T>(value: &mut T) -> &mut [T; 1] { as_array(crate::slice::from_mut(value)) }
