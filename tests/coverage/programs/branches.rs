// Each mark gives the counts of the outcomes of the decisions that start on its line, in order.
#![forbid(unsafe_code)]
#![deny(warnings)]

fn sign(x: i32) -> i32 {
    if x > 0 { 1 } else if x < 0 { -1 } else { 0 } //~ 2 3; 1 2
}

fn loops(n: u32) -> u32 {
    let (mut sum, mut left) = (0, n);
    'outer: while left > 0 { //~ 5 1
        left -= 1;
        for i in 0..3 { //~ 12 2
            if i > left { continue 'outer } //~ 2 10
            if sum > 5 { break 'outer; } //~ 1 9
            if n == 99 { return 0 } //~ 0 9
            sum += i;
        }
    }
    let mut stack = vec![1, 2];
    while let Some(top) = stack.pop() { //~ 4 2
        sum += top;
    }
    loop {
        break sum;
    }
}

fn arms(x: Option<u8>) -> u8 {
    match x { //~ 1 2 0 1
        Some(n) if n > 9 => n, //~ 1 2
        Some(_) => 1,
        #[cfg(any())]
        None => 7,
        None if line!() == 0 => { 2 } //~ 0 1
        None => if x.is_some() { 3 } else { 4 }, //~ 0 1
    }
}

fn tried(text: &str) -> Option<u8> {
    let Some(rest) = text.strip_prefix('#') else { //~ 3 1
        return None;
    };
    rest.get(..1)?.parse::<u8>().ok()?.checked_add(1) //~ 2 1; 1 1
}

fn failing(x: u8) -> u8 {
    if 10 / x > 1 { 1 } else { 2 } //~ 1 0
}

fn in_macros(x: u8) -> String {
    assert_eq!(if x > 1 { 1 } else { 0 }, 1); //~ 1 0
    format!("{} {y}", vec![match x { 0 => 1, _ => 2 }; 2].len(), y = if x > 5 { 'a' } else { 'b' }) //~ 0 1; 0 1
}

static TABLE: [fn(u8) -> u8; 1] = [|x| if x > 1 { 1 } else { 0 }]; //~ 0 1

const fn halve(x: u8) -> u8 {
    if x > 1 { x / 2 } else { x } //~ 1 0
}

fn main() {
    println!("{:?}", [1, 2, 0, 0, -1].map(sign));
    println!("{} {}", loops(2), loops(9));
    println!("{:?}", [Some(10), Some(1), Some(2), None].map(arms));
    println!("{:?}", ["", "#", "#x", "#1"].map(tried));
    std::panic::set_hook(Box::new(|panic| println!("{:?}", panic.location().map(|place| place.line()))));
    println!("{:?}", [0, 1].map(|x| std::panic::catch_unwind(|| failing(x)).ok()));
    println!("{} {} {}", in_macros(2), TABLE[0](1), halve(8));
}
