use crate::intrinsics::{self as raw, read, write};

pub fn drop<T>(_value: T) {}
pub fn forget<T>(value: T) { raw::forget(value) }
pub fn size_of<T>() -> usize { raw::size_of::<T>() }
pub fn size_of_val<T>(value: &T) -> usize { raw::size_of_value(value) }
pub fn align_of<T>() -> usize { raw::align_of::<T>() }
pub fn align_of_val<T>(_: &T) -> usize { raw::align_of::<T>() }
pub fn needs_drop<T>() -> bool { !raw::is_inert::<T>() && raw::any() }
pub fn take<T: Default>(target: &mut T) -> T { replace(target, T::default()) }
pub fn swap<T>(a: &mut T, b: &mut T) { write(a, replace(b, read(a))) }

pub fn replace<T>(target: &mut T, value: T) -> T {
    let old = read(target);
    write(target, value);
    old
}

#[derive(Debug)]
pub struct Discriminant<T>(u32);

impl<T> Clone for Discriminant<T> { fn clone(&self) -> Self { Discriminant(self.0) } }
impl<T> Copy for Discriminant<T> {}
impl<T> PartialEq for Discriminant<T> { fn eq(&self, other: &Self) -> bool { self.0 == other.0 } }

pub fn discriminant<T>(value: &T) -> Discriminant<T> { Discriminant(raw::variant(value)) }

pub(crate) fn drop_elements<T>(elements: &mut [T]) {
    for element in elements { raw::drop_in_place(element); }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct ManuallyDrop<T>(pub(crate) T);

/// What stays behind may then lead to freed memory, and the heap is not followed.
unsafe fn may_free<T>() { if raw::owns_heap::<T>() { raw::require_valid(raw::any()) } }

impl<T> ManuallyDrop<T> {
    pub fn new(value: T) -> Self { ManuallyDrop(value) }
    pub fn into_inner(slot: Self) -> T { read(&slot.0) }
    pub unsafe fn take(slot: &mut Self) -> T { may_free::<T>(); read(&slot.0) }
    pub unsafe fn drop(slot: &mut Self) { may_free::<T>(); raw::drop_in_place(&slot.0) }
}

impl<T> crate::ops::Deref for ManuallyDrop<T> { type Target = T; fn deref(&self) -> &T { &self.0 } }
impl<T> crate::ops::DerefMut for ManuallyDrop<T> { fn deref_mut(&mut self) -> &mut T { &mut self.0 } }

/// Only `uninit_content` may lead to its field.
#[repr(transparent)]
pub struct MaybeUninit<T>(T);

impl<T> MaybeUninit<T> {
    pub fn new(value: T) -> Self { MaybeUninit(value) }
    pub fn uninit() -> Self { raw::uninit() }
    pub fn zeroed() -> Self { raw::zeroed() }
    pub fn write(&mut self, value: T) -> &mut T { write(self, MaybeUninit(value)); raw::uninit_content(self) }
    pub fn as_ptr(&self) -> *const T { &*raw::uninit_content(self) }
    pub fn as_mut_ptr(&mut self) -> *mut T { raw::uninit_content(self) }
    pub unsafe fn assume_init(self) -> T { self.assume_init_read() }
    pub unsafe fn assume_init_read(&self) -> T { self.as_ptr().read() }
    pub unsafe fn assume_init_ref(&self) -> &T { raw::pointer_to_read(self.as_ptr()) }
    pub unsafe fn assume_init_mut(&mut self) -> &mut T { raw::pointer_to_change(self.as_mut_ptr()) }
    pub unsafe fn assume_init_drop(&mut self) { self.as_mut_ptr().drop_in_place() }
}

impl<T> [MaybeUninit<T>] {
    pub unsafe fn assume_init_ref(&self) -> &[T] { raw::pointer_to_read(self as *const Self as *const [T]) }
    pub unsafe fn assume_init_mut(&mut self) -> &mut [T] { raw::pointer_to_change(self as *mut Self as *mut [T]) }
    pub unsafe fn assume_init_drop(&mut self) { raw::drop_in_place(self.assume_init_mut()) }
    pub fn write_copy_of_slice(&mut self, source: &[T]) -> &mut [T] {
        raw::require_equal(self.len(), source.len());
        crate::ptr::copy(source.as_ptr(), self.as_mut_ptr() as *mut T, source.len());
        self.assume_init_mut()
    }
}

impl<T: Copy> Copy for MaybeUninit<T> {}
impl<T: Copy> Clone for MaybeUninit<T> { fn clone(&self) -> Self { *self } }

pub unsafe fn zeroed<T>() -> T { MaybeUninit::<T>::zeroed().assume_init() }
pub unsafe fn uninitialized<T>() -> T { MaybeUninit::<T>::uninit().assume_init() }
pub unsafe fn transmute<A, B>(value: A) -> B { raw::transmute(value) }

pub unsafe fn transmute_copy<A, B>(source: &A) -> B {
    raw::require_ordered(size_of::<B>(), size_of::<A>());
    crate::ptr::read_unaligned(source as *const A as *const B)
}

// The front end turns a `transmute` into one of these.
pub(crate) unsafe fn reinterpret<A, B>(value: A) -> B {
    let kept = ManuallyDrop(value);
    crate::ptr::read_unaligned(&kept.0 as *const A as *const B)
}

/// Nothing then keeps its references from outliving what they lead to.
pub(crate) unsafe fn with_other_lifetimes<A, B>(value: A) -> B { raw::require_valid(raw::any()); raw::retype(value) }

pub(crate) fn float_as_integer<A, B>(value: A) -> B {
    if size_of::<A>() == 4 { raw::convert(raw::convert::<A, f32>(value).to_bits()) } else { raw::convert(raw::convert::<A, f64>(value).to_bits()) }
}

pub(crate) fn integer_as_float<A, B>(bits: A) -> B {
    if size_of::<A>() == 4 { raw::convert(f32::from_bits(raw::convert(bits))) } else { raw::convert(f64::from_bits(raw::convert(bits))) }
}

pub(crate) unsafe fn integer_as_code<A, B>(value: A) -> B {
    let code: u32 = raw::convert(value);
    raw::require_valid(if size_of::<A>() == 1 { code <= 1 } else { char::from_u32(code).is_some() });
    raw::convert(code)
}

/// The front end calls this where a union's field may hold the bytes of another.
pub(crate) unsafe fn union_field() { raw::require_valid(raw::any()) }
