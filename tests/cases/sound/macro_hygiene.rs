// Names keep the meaning that they have where they are written.

macro_rules! shifted {
    ($value:expr) => {{ let (raw, union) = (1u8, 1u8); ($value, raw | union).0 }};
}

// witness: weak_keywords(0, 1)
// witness: weak_keywords(1, 0)
pub fn weak_keywords(raw: u8, union: u8) -> u8 {
    let first = 10 / shifted!(raw); //~ unproven division-by-zero
    first | 10 / shifted!(union) //~ unproven division-by-zero
}

macro_rules! narrow {
    () => { let width = 2usize; let _ = format!("{:width$}", 1); };
}

// witness: in_a_format(70000)
pub fn in_a_format(width: usize) -> String {
    narrow!(); //~ proven
    format!("{:width$}", 1) //~ unproven panic
}

// witness: labels(255)
pub fn labels(mut a: u8) -> u8 {
    'all: loop {
        macro_rules! leave {
            () => { break 'all };
        }
        'all: loop {
            leave!()
        }
        a = 0;
        break;
    }
    a + 1 //~ unproven overflow
}

macro_rules! define_first {
    ($dollar:tt $name:ident) => {
        macro_rules! first { ($dollar $name:expr, $dollar x:expr) => { $dollar $name }; }
    };
}

define_first!($ x);

// witness: metavariables(255)
pub fn metavariables(a: u8) -> u8 {
    first!(a, 0u8) + 1 //~ unproven overflow
}

const LEVEL: u8 = 255;

macro_rules! lower_level {
    () => { const LEVEL: u8 = 0; };
}

macro_rules! in_a_block {
    ($step:stmt) => {{ $step }};
}

// witness: items_stay_in_their_block(1)
pub fn items_stay_in_their_block(a: u8) -> u8 {
    in_a_block!(lower_level!());
    LEVEL + a //~ unproven overflow
}

macro_rules! less_two {
    ($value:expr) => {
        $value - 2
    };
}

fn lowered(level: i8) -> i8 {
    less_two!(if level > 9 { 9 } else { level.max(0) })
}

// witness: as_the_value_of_a_block(2)
pub fn as_the_value_of_a_block(level: i8) -> i8 {
    100 / lowered(level) //~ unproven division-by-zero
}
