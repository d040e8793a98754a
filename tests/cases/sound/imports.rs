// A name means the item that rustc finds, in its namespace and with its visibility.

mod limits {
    pub const STOP: u8 = 3;
}

pub use limits::*;

mod prelude {
    use super::*;
    pub use super::limits::*;
}

mod control {
    use super::prelude::*;

    pub fn step(a: u8) -> u8 {
        match a {
            STOP => 0,
            _ => a + 1, //~ unproven overflow
        }
    }
}

// witness: by_the_wider_of_two_globs(255)
pub fn by_the_wider_of_two_globs(a: u8) -> u8 {
    control::step(a)
}

mod low {
    pub mod gain {}
    pub mod bias {}
    fn gain() -> u8 { 0 }
    pub fn bias() -> u8 { 0 }
    mod inner {
        pub(super) const LEVEL: u8 = 0;
    }
    pub(crate) use self::inner::*;
    pub trait Scale: Sized {
        fn scale(self) -> u8 { 0 }
    }
    impl Scale for u8 {}
    pub trait Weigh {
        fn weigh(&self) -> u8 { 0 }
    }
    impl Weigh for u8 {}
}

mod high {
    pub fn gain() -> u8 { 255 }
    pub fn bias() -> u8 { 255 }
    pub const LEVEL: u8 = 255;
}

// witness: past_a_private_value(1)
pub fn past_a_private_value(a: u8) -> u8 {
    use high::*;
    use low::gain;
    gain() + a //~ unproven overflow
}

// witness: past_an_import_of_self(1)
pub fn past_an_import_of_self(a: u8) -> u8 {
    use high::*;
    use low::bias::{self};
    bias() + a //~ unproven overflow
}

// witness: past_a_narrow_glob(1)
pub fn past_a_narrow_glob(a: u8) -> u8 {
    use low::*;
    use high::*;
    LEVEL + a //~ unproven overflow
}

// witness: past_a_hidden_trait(1)
pub fn past_a_hidden_trait(a: u8) -> u8 {
    use low::*;
    trait Scale {
        fn scale(&self) -> u8 { 255 }
    }
    impl Scale for u8 {}
    a.scale() + a //~ unproven overflow
}

// witness: past_a_bound_out_of_scope(1)
pub fn past_a_bound_out_of_scope(a: u8) -> u8 {
    trait Heavy {
        fn weigh(&self) -> u8 { 255 }
    }
    impl<T> Heavy for T {}
    fn load() -> impl low::Weigh { 1u8 }
    load().weigh() + a //~ unproven overflow
}

fn hidden<const N: u8>(a: u8) -> u8 {
    const N: u8 = 255;
    N + a //~ unproven overflow
}

// witness: past_a_generic_parameter(1)
pub fn past_a_generic_parameter(a: u8) -> u8 {
    hidden::<0>(a)
}

struct Held<T>(T);

trait Shared {
    fn level(&self) -> u8 { 0 }
}

trait Other {
    fn level(&self) -> u8 { 255 }
}

impl<T: Sync> Shared for Held<T> {}
impl<T> Other for &Held<T> {}

// witness: chosen_by_an_auto_trait(1)
pub fn chosen_by_an_auto_trait(a: u8) -> u8 {
    let level: u8 = (&Held(core::cell::Cell::new(a))).level(); //~ imprecise call
    level + a //~ unproven overflow
}
