// Closures, function pointers, recursion and constants.

fn half(value: u8) -> u8 {
    value / 2 //~ proven
}

fn double(value: u8) -> u8 {
    value * 2 //~ unproven overflow
}

static STEPS: [fn(u8) -> u8; 2] = [half, double];

// witness: pointer_table(1, 200)
pub fn pointer_table(which: usize, value: u8) -> u8 {
    STEPS[which & 1](value) //~ proven
}

// witness: handed_out()(255)
pub fn handed_out() -> impl Fn(u8) -> u8 {
    let step = 1;
    move |value| value + step //~ unproven overflow
}

// witness: { let mut next = counter(); for _ in 0..300 { next(); } }
pub fn counter() -> impl FnMut() -> u8 {
    let mut count = 0;
    move || {
        count += 1; //~ unproven overflow
        count
    }
}

pub fn moved_copy() -> u8 {
    let mut divisor = 1;
    let mut clear = move || divisor = 0;
    clear();
    10 / divisor //~ proven
}

// witness: lent_to_callback(|value| *value = 0)
pub fn lent_to_callback(change: fn(&mut u8)) -> u8 {
    let mut divisor = 1;
    change(&mut divisor);
    10 / divisor //~ unproven division-by-zero
}

fn count_down(n: u8, divisor: &mut u8) {
    match n {
        0 => *divisor = 0,
        _ => count_down(n - 1, divisor), //~ proven
    }
}

// witness: deep_write()
pub fn deep_write() -> u8 {
    let mut divisor = 1;
    count_down(5, &mut divisor);
    10 / divisor //~ unproven division-by-zero
}

pub enum Tree {
    Leaf(u8),
    Pair(Box<Tree>, Box<Tree>),
}

// witness: total(&Tree::Pair(Box::new(Tree::Leaf(200)), Box::new(Tree::Leaf(200))))
pub fn total(tree: &Tree) -> u8 {
    match tree {
        Tree::Leaf(value) => *value,
        Tree::Pair(left, right) => total(left) + total(right), //~ unproven overflow
    }
}

const fn squares<const N: usize>() -> [u8; N] {
    let (mut table, mut slot) = ([0; N], 0);
    while slot < N {
        table[slot] = (slot * slot) as u8;
        slot += 1;
    }
    table
}

const SIZE: usize = 2 * 3 + 4;
const SQUARES: [u8; SIZE] = squares();

pub fn computed_table(slot: usize, wide: &[u8; SIZE * SIZE - 18]) -> u8 {
    wide[SQUARES[slot % SIZE] as usize] //~ proven
}

fn promoted() -> &'static [u8] {
    &[1, 2, 3]
}

pub fn outlives_its_function() -> u8 {
    30 / promoted()[2] //~ proven
}

// witness: nobody_calls(255)
fn nobody_calls(value: u8) -> u8 {
    value + 1 //~ unproven overflow
}

static mut RATE: u8 = 1;

pub fn rated() -> u8 {
    10 / unsafe { RATE } //~ proven
}

// witness: uncalled_sees_its_own_write(|| ())
fn uncalled_sees_its_own_write(hook: fn()) -> u8 {
    unsafe { RATE = 0 };
    hook();
    10 / unsafe { RATE } //~ unproven division-by-zero
}
