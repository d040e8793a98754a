//! What the stand-in is built on. The front end or the analyzer gives each of these its meaning.

extern "intrinsic" {
    /// The result modulo the size of the type, with a `wrap` check.
    pub fn wrapping_add<T, B>(a: T, b: B) -> T;
    pub fn wrapping_sub<T, B>(a: T, b: B) -> T;
    pub fn wrapping_mul<T>(a: T, b: T) -> T;
    pub fn wrapping_div<T>(a: T, b: T) -> T;
    pub fn wrapping_rem<T>(a: T, b: T) -> T;
    pub fn wrapping_shl<T, B>(a: T, by: B) -> T;
    pub fn wrapping_shr<T, B>(a: T, by: B) -> T;

    /// The same with no check.
    pub fn modular_add<T>(a: T, b: T) -> T;
    pub fn modular_sub<T>(a: T, b: T) -> T;
    pub fn modular_mul<T>(a: T, b: T) -> T;
    pub fn modular_shl<T, B>(a: T, by: B) -> T;
    pub fn modular_shr<T, B>(a: T, by: B) -> T;

    /// The value of the type that is nearest to the result.
    pub fn saturating_add<T, B>(a: T, b: B) -> T;
    pub fn saturating_sub<T, B>(a: T, b: B) -> T;
    pub fn saturating_mul<T>(a: T, b: T) -> T;

    /// Whether the result is a value of the first operand's type.
    pub fn fits_add<T, B>(a: T, b: B) -> bool;
    pub fn fits_sub<T, B>(a: T, b: B) -> bool;
    pub fn fits_mul<T>(a: T, b: T) -> bool;
    pub fn fits_div<T>(a: T, b: T) -> bool;

    /// The result, which is known to fit.
    pub fn exact_add<T, B>(a: T, b: B) -> T;
    pub fn tally_add(a: usize, b: usize) -> usize;
    pub fn exact_sub<T, B>(a: T, b: B) -> T;
    pub fn exact_mul<T>(a: T, b: T) -> T;
    pub fn exact_div<T>(a: T, b: T) -> T;
    pub fn exact_rem<T>(a: T, b: T) -> T;

    /// How many bits an unsigned value has, up to its highest one.
    pub fn bit_length<T>(value: T) -> u32;

    /// Out of bounds unless `index < length`, or `end <= length`.
    pub fn require_below(index: usize, length: usize);
    pub fn require_within(end: usize, length: usize);
    /// A panic unless `low <= high`, or `a == b`.
    pub fn require_ordered<T>(low: T, high: T);
    pub fn require_equal<T>(a: T, b: T);

    pub fn float_abs<T>(value: T) -> T;
    pub fn float_floor<T>(value: T) -> T;
    pub fn float_ceil<T>(value: T) -> T;
    pub fn float_trunc<T>(value: T) -> T;
    pub fn float_round<T>(value: T) -> T;
    pub fn float_sqrt<T>(value: T) -> T;
    /// These allow for the error of the platform's library. `float_near` gives that error alone.
    pub fn float_exp<T>(value: T) -> T;
    pub fn float_ln<T>(value: T) -> T;
    pub fn float_power<T, E>(base: T, exponent: E) -> T;
    pub fn float_near<T>(value: T) -> T;
    pub fn float_to_bits<T, B>(value: T) -> B;
    pub fn float_from_bits<B, T>(bits: B) -> T;
    /// The call gives a NaN or an infinity that its arguments did not hold.
    pub fn float_arises();

    /// Any value of the type.
    pub fn any<T>() -> T;
    /// Goes on only where the condition holds.
    pub fn assume(condition: bool);
    /// Goes on nowhere.
    pub fn stop() -> !;
    /// Hands a value to safe code outside the crate, which returns anything.
    pub fn outside<T, R>(value: T) -> R;
    /// Lets other threads read and write the pointee.
    pub fn share<T>(pointer: &T);

    /// `as` between numbers.
    pub fn convert<A, B>(value: A) -> B;
    /// The same value under a type of the same shape, such as a `str` and its bytes.
    pub fn retype<A, B>(value: A) -> B;
    /// A reference to a slice as one to an array of its length.
    pub fn as_array<A, B>(slice: A) -> B;
    pub fn size_of<T>() -> usize;
    pub fn size_of_value<T>(value: &T) -> usize;
    pub fn align_of<T>() -> usize;
    /// These are true only where it is sure: that the type holds no cell, that any bytes are a value
    /// of it, that a pointer to it is just an address, and that dropping it does nothing.
    pub fn is_frozen<T>() -> bool;
    pub fn is_plain<T>() -> bool;
    pub fn holds_uninit<T>() -> bool;
    pub fn is_thin<T>() -> bool;
    pub fn is_inert<T>() -> bool;
    pub fn is_scalar<T>() -> bool;
    pub fn is_zero_sized<T>() -> bool;
    pub fn owns_heap<T>() -> bool;
    /// Whether the type is a struct of the standard library, and whether it is one that the caller chooses.
    pub fn is_standard<T>() -> bool;
    pub fn is_callers<T>() -> bool;
    /// Whether formatting it runs only the standard library.
    pub fn is_plainly_shown<T>() -> bool;
    /// The position of an enum's variant, and its discriminant.
    pub fn variant<T>(value: &T) -> u32;
    pub fn discriminant<T>(value: &T) -> i128;

    /// Copies and overwrites with no regard for `Drop`.
    pub fn read<T>(source: &T) -> T;
    pub fn write<T>(target: &T, value: T);
    pub fn forget<T>(value: T);
    pub fn drop_in_place<T>(target: &T);

    /// References from raw pointers, each with a `pointer` check for the use that it names.
    pub fn pointer_to_place<T>(pointer: *const T) -> &mut T;
    pub fn pointer_to_read<T>(pointer: *const T) -> &T;
    pub fn pointer_to_read_unaligned<T>(pointer: *const T) -> &T;
    pub fn pointer_to_read_volatile<T>(pointer: *const T) -> &T;
    pub fn pointer_to_change<T>(pointer: *const T) -> &mut T;
    pub fn pointer_to_overwrite<T>(pointer: *const T) -> &mut T;
    pub fn pointer_to_overwrite_unaligned<T>(pointer: *const T) -> &mut T;
    pub fn pointer_to_overwrite_volatile<T>(pointer: *const T) -> &mut T;
    pub fn pointer_offset<T, N>(pointer: *const T, count: N) -> *mut T;
    pub fn pointer_distance<T>(to: *const T, from: *const T) -> isize;
    /// These compare addresses alone.
    pub fn pointer_equal<T>(a: *const T, b: *const T) -> bool;
    pub fn pointer_below<T>(a: *const T, b: *const T) -> bool;
    pub fn pointers_overlap<T>(a: *const T, b: *const T, count: usize) -> bool;
    /// The address, which gives no right to the object.
    pub fn pointer_address<T>(pointer: *const T) -> usize;
    /// No raw pointer is known to lead to its object from now on.
    pub fn pointer_given_up<T>(pointer: *const T);
    pub fn with_length<T>(pointer: *const T, length: usize) -> *mut [T];
    pub fn length_in<T>(pointer: *const [T]) -> usize;
    pub fn uninit<T>() -> crate::mem::MaybeUninit<T>;
    pub fn uninit_content<T>(place: &crate::mem::MaybeUninit<T>) -> &mut T;
    pub fn zeroed<T>() -> T;
    pub fn transmute<A, B>(value: A) -> B;
    /// A `pointer` check.
    pub fn require_valid(condition: bool);
    /// Whether a safe function of a library answers for the `unsafe` code that is running.
    pub fn is_vouched_for() -> bool;
    /// Any value of the type, whatever its privacy says.
    pub fn forge<T>() -> T;
    /// From now on, a device may change each object whose address has become a number.
    pub fn reach_hardware();
    /// Code without source runs, and is given the operands.
    pub fn assembly<T>(operands: T);
    /// The same number. Comparisons then relate it as a whole, and not by its operands.
    pub fn rename<T>(value: T) -> T;
    /// What is known of the boundaries between characters. A `str` is named by its length.
    pub fn note_boundary(length: usize, index: usize);
    pub fn is_known_boundary(length: usize, index: usize) -> bool;
    pub fn forget_boundaries();
    /// Other tasks run.
    pub fn suspend();

    /// Parts of a slice that are known to lie within it.
    pub fn length<T>(slice: &T) -> usize;
    pub fn element<T>(slice: &[T], index: usize) -> &T;
    pub fn element_mut<T>(slice: &[T], index: usize) -> &mut T;
    pub fn subslice<T>(slice: &[T], start: usize, length: usize) -> &[T];
    pub fn subslice_mut<T>(slice: &[T], start: usize, length: usize) -> &mut [T];
    /// Puts the elements in any order, and may repeat some in place of others.
    pub fn scramble<T>(slice: &[T]);

    /// Change the length of a vector's storage.
    pub fn push<T>(storage: &[T], value: T);
    pub fn resize<T>(storage: &[T], length: usize, filler: T);
    pub fn shrink<T>(storage: &[T], length: usize);
}

/// Any value from `low` to `high`.
#[primitive(between)]
pub fn between<T: crate::classes::Scalar>(low: T, high: T) -> T {
    let value: T = any();
    assume(low <= value);
    assume(value <= high);
    value
}

pub fn any_flag() -> bool { any() }
pub fn any_text() -> &'static str { any() }
pub fn any_variable() -> Option<&'static str> { any() }
pub fn any_position() -> u32 { any() }
pub fn any_size() -> usize { between(0, isize::MAX as usize) }

/// The precondition of an `unsafe fn`. Behind a library's safe function it is assumed.
pub unsafe fn unchecked(condition: bool) { if is_vouched_for() { assume(condition) } else { assert!(condition) } }
