// Foreign code can call what an exported static holds, whatever its privacy.

#[repr(C)]
pub struct Operations {
    share: fn(u8) -> u8,
}

// witness: (OPERATIONS.share)(0)
fn share(parts: u8) -> u8 {
    100 / parts //~ unproven division-by-zero
}

#[unsafe(no_mangle)]
pub static OPERATIONS: Operations = Operations { share };
