use core::mem::{MaybeUninit, transmute};
use core::ptr;

// witness: through_either(true)
pub fn through_either(first: bool) -> u8 {
    let (mut one, mut other) = (1u8, 1u8);
    let target = if first { &raw mut one } else { &raw mut other };
    unsafe { *target = 0 }; //~ proven
    10 / one //~ unproven division-by-zero
}

pub fn leaves_the_rest_alone(index: usize) -> u8 {
    let mut cells = [1u8; 4];
    let kept = 5u8;
    unsafe { *cells.as_mut_ptr().add(index % 4) = 0 }; //~ proven
    10 / kept //~ proven
}

// witness: one_byte_of_a_word(0)
pub fn one_byte_of_a_word(low: u8) -> u32 {
    let mut word = 1u32.to_le();
    unsafe { *(&raw mut word).cast::<u8>() = low };
    10 / word //~ unproven division-by-zero
}

// witness: through_an_address(0)
pub fn through_an_address(value: u8) -> u8 {
    let mut divisor = 1u8;
    let address = &raw mut divisor as usize;
    unsafe { *((address ^ 1 ^ 1) as *mut u8) = value }; //~ any
    10 / divisor //~ unproven division-by-zero
}

// witness: shifted(3)
pub fn shifted(count: usize) -> u8 {
    let mut cells = [0u8, 1, 1, 1];
    let base = cells.as_mut_ptr();
    unsafe { ptr::copy(base, base.add(1), count.min(3)) };
    10 / cells[1] //~ unproven division-by-zero
}

pub fn past_the_end(index: usize) -> u8 {
    let cells = [1u8; 4];
    unsafe { *cells.as_ptr().wrapping_add(index % 5) } //~ unproven pointer
}

pub fn after_its_block() -> u8 {
    let dangling;
    {
        let local = 1u8;
        dangling = &raw const local;
    }
    unsafe { *dangling } //~ unproven pointer
}

pub fn maybe_written(writes: bool) -> u8 {
    let mut slot = MaybeUninit::<u8>::uninit();
    if writes {
        slot.write(2);
    }
    unsafe { slot.assume_init() } //~ unproven pointer
}

pub fn written() -> u8 {
    let mut slot = MaybeUninit::<u8>::uninit();
    unsafe { slot.as_mut_ptr().write(2) };
    10 / unsafe { slot.assume_init() } //~ proven
}

pub unsafe fn from_the_caller(given: *const u8) -> u8 {
    unsafe { *given } //~ unproven pointer
}

pub fn register() -> u32 {
    let status = unsafe { ptr::read_volatile(0x4000_0000 as *const u32) }; //~ proven
    10 / (status | 1) //~ proven
}

union Word {
    whole: u16,
    bytes: [u8; 2],
}

// witness: other_field(0)
pub fn other_field(byte: u8) -> u16 {
    let mut word = Word { whole: 1 };
    word.bytes = [byte, byte];
    10 / unsafe { word.whole } //~ unproven division-by-zero
}

pub fn bits(half: u8) -> i8 {
    let signed = unsafe { transmute::<u8, i8>(half & 1) };
    signed + (0.5f32.to_bits() >> 23) as i8 //~ proven
}

// witness: overwritten_by_assembly()
pub fn overwritten_by_assembly() -> u64 {
    let mut value = 0u64;
    unsafe { core::arch::asm!("/* {0} */", inout(reg) value) };
    10 / value //~ unproven division-by-zero
}

static mut RING: (Option<&'static mut u8>, u32) = (None, 0);
static mut SLOT: u8 = 1;

pub fn give_the_ring_to_a_device() {
    unsafe { ptr::write_volatile(0x4000_0000 as *mut u32, &raw mut RING as u32) };
}

pub fn link_the_slot() {
    unsafe { RING.0 = Some(&mut *&raw mut SLOT) };
}

// witness: { link_the_slot(); clear_through_the_ring(); divide_by_the_slot() }
pub fn divide_by_the_slot() -> u8 {
    10 / unsafe { SLOT } //~ unproven division-by-zero
}

pub fn clear_through_the_ring() {
    if let Some(slot) = unsafe { &mut *&raw mut RING.0 } {
        **slot = 0;
    }
}

// witness: through_an_erased_pointer(0)
pub fn through_an_erased_pointer(divisor: u8) -> u8 {
    let erased = &raw const divisor as *const ();
    let typed: &u8 = unsafe { &*(erased as *const _) }; //~ proven
    10 / *typed //~ unproven division-by-zero
}
