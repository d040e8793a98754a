use crate::cmp::Ordering;
use crate::intrinsics::{self as raw, *};

/// What every raw pointer is made of. `gca_ir::RawField` explains the fields.
pub(crate) struct Raw { address: usize, index: isize, bytes: isize, count: usize, length: usize, is_writable: bool, origin: &mut () }

pub fn null<T>() -> *const T { 0usize as *const T }
pub fn null_mut<T>() -> *mut T { 0usize as *mut T }
pub fn dangling<T>() -> *const T { dangling_mut::<T>() }
/// A cast of the address would make it a register.
pub fn dangling_mut<T>() -> *mut T { pointer_offset(null::<u8>(), raw::align_of::<T>()) as *mut T }
pub fn without_provenance<T>(address: usize) -> *const T { address as *const T }
pub fn without_provenance_mut<T>(address: usize) -> *mut T { address as *mut T }
pub fn with_exposed_provenance<T>(address: usize) -> *const T { address as *const T }
pub fn with_exposed_provenance_mut<T>(address: usize) -> *mut T { address as *mut T }
pub fn from_ref<T>(value: &T) -> *const T { value }
pub fn from_mut<T>(value: &mut T) -> *mut T { value }
pub fn slice_from_raw_parts<T>(start: *const T, length: usize) -> *const [T] { with_length(start, length) }
pub fn slice_from_raw_parts_mut<T>(start: *mut T, length: usize) -> *mut [T] { with_length(start, length) }
pub fn eq<T>(a: *const T, b: *const T) -> bool { pointer_equal(a, b) && (is_thin::<T>() || any()) }
pub fn addr_eq<T, U>(a: *const T, b: *const U) -> bool { pointer_equal(a as *const u8, b as *const u8) }
pub fn fn_addr_eq<T, U>(_: T, _: U) -> bool { any() }

pub unsafe fn read<T>(source: *const T) -> T { raw::read(pointer_to_read(source)) }
pub unsafe fn read_unaligned<T>(source: *const T) -> T { raw::read(pointer_to_read_unaligned(source)) }
pub unsafe fn write<T>(target: *mut T, value: T) { raw::write(pointer_to_overwrite(target), value) }
pub unsafe fn write_unaligned<T>(target: *mut T, value: T) { raw::write(pointer_to_overwrite_unaligned(target), value) }

pub unsafe fn read_volatile<T>(source: *const T) -> T {
    let place = pointer_to_read_volatile(source);
    if is_plain::<T>() { forge() } else { outside(raw::read(place)) }
}

pub unsafe fn write_volatile<T>(target: *mut T, value: T) {
    raw::write(pointer_to_overwrite_volatile(target), value);
    reach_hardware()
}

pub unsafe fn replace<T>(target: *mut T, value: T) -> T { crate::mem::replace(pointer_to_change(target), value) }
pub unsafe fn swap<T>(a: *mut T, b: *mut T) {
    // Where the two overlap, what `a` held is written last.
    let first = read(a);
    write(a, read(b));
    write(b, first)
}
pub unsafe fn drop_in_place<T>(target: *mut T) { raw::drop_in_place(pointer_to_change(target)) }

pub unsafe fn copy<T>(source: *const T, target: *mut T, count: usize) {
    if count == 1 {
        write(target, read(source));
    } else if count > 0 {
        write(with_length(target, count), read(with_length(source, count)));
    } else {
        require_aligned(source);
        require_aligned(target);
    }
}

/// For an access of no bytes, which a null pointer may make too.
unsafe fn require_aligned<T>(pointer: *const T) {
    if raw::align_of::<T>() > 1 && !is_vouched_for() && !pointer.is_null() { pointer_to_read(with_length(pointer, 0)); }
}

unsafe fn require_apart<T>(a: *const T, b: *const T, count: usize) {
    if !is_vouched_for() && !is_zero_sized::<T>() && count > 0 { require_valid(!pointers_overlap(a, b, count)) }
}

pub unsafe fn copy_nonoverlapping<T>(source: *const T, target: *mut T, count: usize) {
    require_apart(source, target, count);
    copy(source, target, count)
}

pub unsafe fn swap_nonoverlapping<T>(a: *mut T, b: *mut T, count: usize) {
    require_apart(a, b, count);
    for index in 0..count { swap(a.add(index), b.add(index)); }
}

pub unsafe fn write_bytes<T>(target: *mut T, byte: u8, count: usize) {
    require_valid(byte == 0 || is_plain::<T>() || count == 0);
    let value = || if byte == 0 { crate::mem::zeroed() } else { forge() };
    if count == 1 { return write(target, value()); }
    if count == 0 { return require_aligned(target); }
    let places = pointer_to_overwrite(with_length(target, count));
    for index in 0..count { raw::write(element(places, index), value()); }
}

macro_rules! reading {
    ($($ty:ty, $wrap:expr, |$this:ident| $pointer:expr;)*) => {$(
        impl<T> $ty {
            fn __raw(self) -> *mut T { let $this = self; $pointer }
            pub unsafe fn offset(self, count: isize) -> Self { $wrap(pointer_offset(self.__raw(), count)) }
            pub unsafe fn add(self, count: usize) -> Self { $wrap(pointer_offset(self.__raw(), count)) }
            pub unsafe fn sub(self, count: usize) -> Self { $wrap(pointer_offset(self.__raw(), exact_sub(0i128, count))) }
            pub unsafe fn byte_offset(self, count: isize) -> Self { $wrap(pointer_offset(self.__raw() as *const u8, count) as *mut T) }
            pub unsafe fn byte_add(self, count: usize) -> Self { self.byte_offset(count as isize) }
            pub unsafe fn byte_sub(self, count: usize) -> Self { self.byte_offset(modular_sub(0, count as isize)) }
            pub unsafe fn offset_from(self, origin: Self) -> isize {
                assert!(raw::size_of::<T>() > 0);
                pointer_distance(self.__raw(), origin.__raw())
            }
            pub unsafe fn offset_from_unsigned(self, origin: Self) -> usize {
                let distance = self.offset_from(origin);
                unchecked(distance >= 0);
                distance as usize
            }
            pub unsafe fn byte_offset_from(self, origin: Self) -> isize { pointer_distance(self.__raw() as *const u8, origin.__raw() as *const u8) }
            pub unsafe fn read(self) -> T { read(self.__raw()) }
            pub unsafe fn read_unaligned(self) -> T { read_unaligned(self.__raw()) }
            pub unsafe fn read_volatile(self) -> T { read_volatile(self.__raw()) }
            pub fn is_aligned(self) -> bool { any() }
            pub fn align_offset(self, align: usize) -> usize { assert!(align.is_power_of_two()); any() }
        }
        impl<T> PartialEq for $ty { fn eq(&self, other: &Self) -> bool { eq(self.__raw(), other.__raw()) } }
        impl<T> Eq for $ty {}
        impl<T> PartialOrd for $ty {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> { Some(Ord::cmp(self, other)) }
            fn lt(&self, other: &Self) -> bool { if is_thin::<T>() { pointer_below(self.__raw(), other.__raw()) } else { any() } }
            fn gt(&self, other: &Self) -> bool { *other < *self }
            fn le(&self, other: &Self) -> bool { !(*other < *self) }
            fn ge(&self, other: &Self) -> bool { !(*self < *other) }
        }
        impl<T> Ord for $ty {
            fn cmp(&self, other: &Self) -> Ordering { if *self < *other { Ordering::Less } else if *other < *self { Ordering::Greater } else { Ordering::Equal } }
        }
    )*};
}
fn as_const<T>(pointer: *mut T) -> *const T { pointer }
reading! {
    *const T, as_const, |this| this as *mut T;
    *mut T, crate::convert::identity, |this| this;
    NonNull<T>, NonNull, |this| this.as_ptr();
}

macro_rules! nullable {
    ($($kind:tt)*) => {$(
        impl<T> *$kind T {
            pub fn is_null(self) -> bool { pointer_equal(self as *const u8, null()) }
            pub fn cast<U>(self) -> *$kind U { self as *$kind U }
            pub fn addr(self) -> usize { pointer_address(self) }
            pub fn expose_provenance(self) -> usize { self as *const u8 as usize }
            pub fn with_addr(self, address: usize) -> Self { self.wrapping_byte_add(modular_sub(address, self.addr())) }
            pub fn map_addr(self, map: impl FnOnce(usize) -> usize) -> Self { self.with_addr(map(self.addr())) }
            pub fn wrapping_offset(self, count: isize) -> Self { self.offset(count) }
            pub fn wrapping_add(self, count: usize) -> Self { self.add(count) }
            pub fn wrapping_sub(self, count: usize) -> Self { self.sub(count) }
            pub fn wrapping_byte_offset(self, count: isize) -> Self { self.byte_offset(count) }
            pub fn wrapping_byte_add(self, count: usize) -> Self { self.byte_add(count) }
            pub fn wrapping_byte_sub(self, count: usize) -> Self { self.byte_sub(count) }
            pub unsafe fn as_ref(self) -> Option<&T> { if self.is_null() { None } else { Some(pointer_to_read(self)) } }
            pub unsafe fn as_ref_unchecked(self) -> &T { pointer_to_read(self) }
            pub unsafe fn copy_to(self, target: *mut T, count: usize) { copy(self, target, count) }
            pub unsafe fn copy_to_nonoverlapping(self, target: *mut T, count: usize) { copy_nonoverlapping(self, target, count) }
        }
        impl<T> *$kind [T] {
            pub fn len(self) -> usize { length_in(self) }
            pub fn is_empty(self) -> bool { length_in(self) == 0 }
        }
        impl<T> Default for *$kind T { fn default() -> Self { 0usize as *$kind T } }
    )*};
}
nullable!(const mut);

macro_rules! writing {
    ($($ty:ty, $source:ty;)*) => {$(
        impl<T> $ty {
            pub unsafe fn write(self, value: T) { write(self.__raw(), value) }
            pub unsafe fn write_unaligned(self, value: T) { write_unaligned(self.__raw(), value) }
            pub unsafe fn write_volatile(self, value: T) { write_volatile(self.__raw(), value) }
            pub unsafe fn write_bytes(self, byte: u8, count: usize) { write_bytes(self.__raw(), byte, count) }
            pub unsafe fn replace(self, value: T) -> T { replace(self.__raw(), value) }
            pub unsafe fn swap(self, other: Self) { swap(self.__raw(), other.__raw()) }
            pub unsafe fn drop_in_place(self) { drop_in_place(self.__raw()) }
            pub unsafe fn copy_from(self, source: $source, count: usize) { copy(source.__raw(), self.__raw(), count) }
            pub unsafe fn copy_from_nonoverlapping(self, source: $source, count: usize) { copy_nonoverlapping(source.__raw(), self.__raw(), count) }
        }
    )*};
}
writing!(*mut T, *const T; NonNull<T>, NonNull<T>;);

impl<T> *const T { pub fn cast_mut(self) -> *mut T { self as *mut T } }

impl<T> *mut T {
    pub fn cast_const(self) -> *const T { self }
    pub unsafe fn as_mut(self) -> Option<&mut T> { if self.is_null() { None } else { Some(pointer_to_change(self)) } }
    pub unsafe fn as_mut_unchecked(self) -> &mut T { pointer_to_change(self) }
}

#[repr(transparent)]
pub struct NonNull<T>(*mut T);

impl<T> NonNull<T> {
    pub fn new(pointer: *mut T) -> Option<Self> { if pointer.is_null() { None } else { Some(NonNull(pointer)) } }
    pub unsafe fn new_unchecked(pointer: *mut T) -> Self { require_valid(!pointer.is_null()); NonNull(pointer) }
    pub fn dangling() -> Self { NonNull(dangling_mut()) }
    pub fn from_ref(value: &T) -> Self { NonNull(value as *const T as *mut T) }
    pub fn from_mut(value: &mut T) -> Self { NonNull(value) }
    pub fn as_ptr(self) -> *mut T { assume(!self.0.is_null()); self.0 }
    pub fn cast<U>(self) -> NonNull<U> { NonNull(self.0 as *mut U) }
    pub fn addr(self) -> crate::num::NonZero<usize> { crate::num::NonZero(self.0.addr()) }
    pub unsafe fn as_ref(&self) -> &T { pointer_to_read(self.as_ptr()) }
    pub unsafe fn as_mut(&mut self) -> &mut T { pointer_to_change(self.as_ptr()) }
}

impl<T> NonNull<[T]> {
    pub fn slice_from_raw_parts(start: NonNull<T>, length: usize) -> Self { NonNull(with_length(start.0, length)) }
    pub fn len(self) -> usize { length_in(self.0) }
    pub fn is_empty(self) -> bool { self.len() == 0 }
}

impl<T> Copy for NonNull<T> {}
impl<T> Clone for NonNull<T> { fn clone(&self) -> Self { *self } }
impl<T> From<&T> for NonNull<T> { fn from(value: &T) -> Self { Self::from_ref(value) } }
impl<T> From<&mut T> for NonNull<T> { fn from(value: &mut T) -> Self { NonNull(value) } }
