// A path to a macro is not taken for another macro of that name.

mod low {
    macro_rules! level {
        () => { 1u8 };
    }
    pub(crate) use level;
    macro_rules! limit {
        () => { 1u8 };
    }
    pub(crate) use limit;
    pub(crate) use crate::high::top as peak;
}

// witness: before_its_twin()
pub fn before_its_twin() {
    let _ = 254u8.checked_add(crate::high::limit!()).unwrap(); //~ unproven
}

mod high {
    macro_rules! top {
        () => { 255u8 };
    }
    pub(crate) use top;
    macro_rules! limit {
        () => { 255u8 };
    }
    pub(crate) use limit;
}

mod renamed {
    pub(crate) use super::high::top as level;
}

// witness: through_a_new_name()
pub fn through_a_new_name() {
    let _ = 254u8.checked_add(crate::renamed::level!()).unwrap(); //~ unproven
}

pub fn through_the_only_name() -> u8 {
    crate::low::peak!() - 255 //~ proven
}
