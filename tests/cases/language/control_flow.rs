// Labels, `?`, `let ... else` and every kind of pattern carry their guards.

pub fn labelled(grid: &[[u8; 3]; 3], table: &[u8; 3]) -> u8 {
    let found = 'rows: {
        for (row, cells) in grid.iter().enumerate() {
            for &cell in cells {
                if cell == 0 {
                    break 'rows row;
                }
            }
        }
        0
    };
    table[found] //~ proven
}

// witness: loop_value(9)
pub fn loop_value(mut n: usize) -> u8 {
    let slot = loop {
        if n <= 4 {
            break n;
        }
        n -= 1; //~ proven
    };
    [0; 4][slot] //~ unproven out-of-bounds
}

pub struct TooLarge;
pub struct Fault(u8);

impl From<TooLarge> for Fault {
    fn from(_: TooLarge) -> Fault {
        Fault(1)
    }
}

fn small(value: u8) -> Result<u8, TooLarge> {
    if value < 100 { Ok(value) } else { Err(TooLarge) }
}

pub fn question_mark(a: u8, b: u8) -> Result<u8, Fault> {
    Ok(small(a)? + small(b)?) //~ proven
}

pub fn let_else(value: Option<u8>) -> u8 {
    let Some(level @ 1..=9) = value else { return 0 };
    200 / level + level //~ proven
}

pub fn slice_patterns(bytes: &[u8]) -> usize {
    match bytes {
        [] => 0,
        [_] => 1,
        [first, middle @ .., last] => (bytes[1] ^ first ^ last) as usize + middle.len(), //~ proven
    }
}

// witness: second_alternative((1, 0))
pub fn second_alternative(pair: (u8, u8)) -> u8 {
    match (pair.0 | 1, pair.1) {
        (d, _) | (_, d) if d % 2 == 0 => 10 / d, //~ unproven division-by-zero
        _ => 0,
    }
}

const STOP: u8 = 0;

pub fn constant_pattern(code: u8) -> u8 {
    match code {
        STOP => 0,
        other => 10 / other, //~ proven
    }
}

// witness: text_pattern("stop")
pub fn text_pattern(word: &str) -> u8 {
    let speed = match word {
        "stop" => 0,
        _ => 5,
    };
    10 / speed //~ unproven division-by-zero
}

// witness: swapped_by_assignment(1)
pub fn swapped_by_assignment(mut a: u8) -> u8 {
    let mut b = 0;
    a |= 1;
    (a, b) = (b, a);
    b / a //~ fails division-by-zero
}

// witness: left_operand_first(255)
pub fn left_operand_first(mut a: u8) -> u8 {
    a + { a = 0; 1 } //~ unproven overflow
}
