// An assignment destructures through parentheses, fragments and macro calls.

macro_rules! assign {
    ($left:expr, $right:expr) => { $left = $right };
}

macro_rules! tuple {
    ($($part:expr),*) => { ($($part),*) };
}

// witness: in_a_fragment(0, 255)
pub fn in_a_fragment(mut a: u8, mut b: u8) -> u8 {
    a /= 2;
    assign!((a, b), (b, a));
    b += 1; //~ proven
    a + b //~ unproven overflow
}

// witness: in_parentheses(255)
pub fn in_parentheses(c: u8) -> u8 {
    let (mut a, mut b) = (0u8, 0u8);
    (((a, (..)), b)) = ((c, (1, 2)), 1);
    a + b //~ unproven overflow
}

// witness: from_a_call(255)
pub fn from_a_call(c: u8) -> u8 {
    let (mut a, mut b) = (0u8, 0u8);
    tuple!(.., tuple!(a, ..), b) = (0, 0, (c, 0), 1);
    a + b //~ unproven overflow
}

// witness: after_a_disabled_part(255)
pub fn after_a_disabled_part(c: u8) -> u8 {
    let mut a = 0u8;
    [#[cfg(any())] _, a, ..] = [c, 0];
    a + 1 //~ unproven overflow
}
