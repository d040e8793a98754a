// What it prints shows the order of evaluation and of drops, which differs between editions.
#![forbid(unsafe_code)]
#![deny(warnings)]

use std::future::Future;
use std::task::{Context, Poll, Waker};

struct Loud(u32);

impl Drop for Loud {
    fn drop(&mut self) {
        println!("drop {}", self.0);
    }
}

impl Loud {
    fn is(&self, value: bool) -> bool {
        println!("ask {}", self.0);
        value
    }
    fn some(&self, value: u8) -> Option<u8> {
        self.is(value > 0).then_some(value)
    }
    fn items(&self) -> impl Iterator<Item = Loud> + '_ {
        (1..3).map(|offset| Loud(self.0 + offset))
    }
}

fn conditions(a: bool, b: bool, c: bool) -> bool {
    if Loud(1).is(a) && (Loud(2).is(b) || !Loud(3).is(c)) {
        println!("then");
    } else if Loud(4).is(b) | Loud(5).is(c) {
        println!("second");
    }
    let pair = (Loud(6).is(a) & (Loud(7).0 > 0) ^ (a == b), Loud(8).is(c) || Loud(9).is(a), Loud(10).is(b));
    let _last = Loud(11);
    pair.0 && Loud(12).is(pair.1)
}

fn patterns(value: u8) -> Option<u8> {
    if let Some(1 | 2) = Loud(20).some(value) {
        println!("then");
    } else {
        println!("else");
    }
    let mut rounds = value;
    while let Some(1) | Some(2) = Loud(21).some(rounds) {
        rounds -= 1;
    }
    let chosen = match (Loud(22).some(value), Some(Loud(23))) {
        (Some(1), Some(kept)) | (Some(3), Some(kept)) if Loud(24).is(value == 1) => Loud(25).some(kept.0 as u8),
        (None | Some(2), _) => Loud(26).some(1),
        _ => None,
    };
    for item in Loud(30).items() {
        println!("round {}", item.0);
    }
    let (Some(inner @ 1) | Some(inner @ 23)) = Loud(27).some(Loud(28).some(chosen?)?) else {
        println!("refused");
        return None;
    };
    let _local = Loud(29);
    println!("{}", matches!(Loud(33).some(value), Some(1 | 3) if Loud(34).is(value > 1),));
    Loud(35).some(inner)
}

// The checks for initialisation and for moves follow the flow of a condition.
fn flow(a: bool, kept: Option<Loud>) -> u32 {
    let late;
    if a && { late = Loud(40); late.is(a) } {
        return late.0;
    }
    if let Some(Loud(41)) | Some(Loud(42)) = kept {
        println!("not moved");
    }
    let extended = match a {
        true => &Loud(43),
        false => &Loud(44),
    };
    let compare = |x: u32| match x { 0 => 1, _ => x } + extended.0;
    compare(kept.map_or(0, |loud| loud.0))
}

async fn waits(value: u8) -> Option<u8> {
    let inner = async { if value > 1 && value < 9 { Some(value) } else { None } };
    for _ in 0..1 {
        std::future::ready(()).await;
    }
    Some(inner.await? + line!() as u8)
}

fn finish<T>(future: impl Future<Output = T> + Send) -> Poll<T> {
    std::pin::pin!(future).poll(&mut Context::from_waker(Waker::noop()))
}

fn attributes(x: u8) -> u8 {
    #![allow(unused_mut)]
    //! An inner comment.
    let mut sum = 0;
    #[cfg(any())]
    compile_error!("left out");
    #[cfg(all())]
    {
        sum += x;
    }
    while sum < 3 {
        #![allow(unused_mut)]
        sum += 1;
    }
    if(x > 7) || x == 1 {
        return(Some(x)).map_or(0, |x| x);
    }
    #[cfg(any())]
    { 0 }
    #[cfg(all())]
    { sum }
}

#[expect(while_true)]
fn promoted() -> &'static [bool] {
    const A: u8 = 1;
    while true {
        break;
    }
    &[(A > 0) & (A < 4)]
}

fn main() {
    println!("{:?}", promoted());
    for bits in 0..8 {
        println!("{}", conditions(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0));
    }
    for value in 0..4 {
        println!("{:?} {:?} {}", patterns(value), finish(waits(value)), attributes(value));
    }
    println!("{} {}", flow(true, None), flow(false, Some(Loud(42))));
    let message = std::panic::catch_unwind(|| assert!(line!() == 0 || column!() == 0));
    println!("{:?}", message.unwrap_err().downcast_ref::<&str>());
}
