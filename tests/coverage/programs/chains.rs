// Edition 2024 only. Marks are as in `branches.rs`.
#![forbid(unsafe_code)]
#![deny(warnings)]

fn chain(a: Option<u8>, b: &[u8]) -> Option<u8> {
    if let Some(x) = a && x > 1 && let [first @ (1 | 2), ..] = b { //~ 1 4
        return Some(x + first);
    }
    let mut at = 0;
    while at < 2 && let Some(&value) = b.get(at) && value != 9 { //~ 2 4
        at += 1;
    }
    match a { //~ 1 1
        Some(x) if let Some(y) = b.first()?.checked_sub(x) && y > 5 => Some(y), //~ 1 0; 1 2
        _ => None,
    }
}

fn moves(on: bool, text: Option<String>) -> Option<String> {
    if on && let Some(text) = text { Some(text + "!") } else { text } //~ 1 2
}

fn main() {
    println!("{:?}", [(true, Some("a")), (true, None), (false, None)].map(|(on, text)| moves(on, text.map(String::from))));
    let cases: [(Option<u8>, &[u8]); 5] = [(None, &[3, 4]), (Some(1), &[9]), (Some(2), &[]), (Some(2), &[1]), (Some(3), &[])];
    println!("{:?}", cases.map(|(a, b)| chain(a, b)));
}
