use crate::ops::{Deref, DerefMut};

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(transparent)]
pub struct Pin<P>(pub(crate) P);

impl<P> Pin<P> {
    pub fn new(pointer: P) -> Self { Pin(pointer) }
    pub unsafe fn new_unchecked(pointer: P) -> Self { Pin(pointer) }
    pub fn into_inner(pin: Self) -> P { pin.0 }
    pub unsafe fn into_inner_unchecked(pin: Self) -> P { pin.0 }
}

impl<P: Deref> Pin<P> { pub fn as_ref(&self) -> Pin<&P::Target> { Pin(P::deref(&self.0)) } }

impl<P: DerefMut> Pin<P> {
    pub fn as_mut(&mut self) -> Pin<&mut P::Target> { Pin(P::deref_mut(&mut self.0)) }
    pub fn set(&mut self, value: P::Target) { *P::deref_mut(&mut self.0) = value }
}

impl<T> Pin<&T> {
    pub fn get_ref(self) -> &T { self.0 }
    pub unsafe fn map_unchecked<U, F: FnOnce(&T) -> &U>(self, part: F) -> Pin<&U> { Pin(part(self.0)) }
}

impl<T> Pin<&mut T> {
    pub fn get_mut(self) -> &mut T { self.0 }
    pub fn into_ref(self) -> Pin<&T> { Pin(&*self.0) }
    pub unsafe fn get_unchecked_mut(self) -> &mut T { self.0 }
    pub unsafe fn map_unchecked_mut<U, F: FnOnce(&mut T) -> &mut U>(self, part: F) -> Pin<&mut U> { Pin(part(self.0)) }
}

impl<P: Deref> Deref for Pin<P> { type Target = P::Target; fn deref(&self) -> &P::Target { P::deref(&self.0) } }
impl<P: DerefMut> DerefMut for Pin<P> { fn deref_mut(&mut self) -> &mut P::Target { P::deref_mut(&mut self.0) } }
