// What a caller's types and generic code can set off.
use std::ops::Add;

// witness: sum_of_any([200, 200].into_iter())
pub fn sum_of_any(items: impl Iterator<Item = u8>) -> u8 {
    items.sum() //~ unproven overflow
}

// witness: fold_of_any([200, 200].into_iter())
pub fn fold_of_any(items: impl Iterator<Item = u8>) -> u8 {
    items.fold(0, Add::add) //~ unproven overflow
}

// witness: clamp_of_any(1, 3, 2)
pub fn clamp_of_any<T: Ord>(value: T, low: T, high: T) -> T {
    value.clamp(low, high) //~ unproven panic
}

// witness: add_of_any(255u8, 1)
pub fn add_of_any<T: Add<Output = T>>(a: T, b: T) -> T {
    a + b //~ unproven overflow
}

struct Lease(u8);

impl Drop for Lease {
    fn drop(&mut self) {
        let _ = self.0 - 1; //~ unproven overflow
    }
}

pub struct Holder(Lease);

impl Holder {
    pub fn new() -> Self {
        Holder(Lease(1))
    }

    pub fn renew(&mut self) {
        self.0.0 = 1;
        self.0 = Lease(1);
    }

    // witness: Holder::new().expire()
    pub fn expire(&mut self) {
        self.0.0 = 0;
    }
}

pub trait Scale {
    fn scale(by: u8) -> u8;
}

pub trait Visitor {
    fn visit<S: Scale>(&self);
}

struct Named;
struct Hidden;

impl Scale for Named {
    fn scale(by: u8) -> u8 {
        1 / by //~ unproven division-by-zero
    }
}

impl Scale for Hidden {
    fn scale(by: u8) -> u8 {
        2 / by //~ unproven division-by-zero
    }
}

// witness: { struct V; impl Visitor for V { fn visit<S: Scale>(&self) { S::scale(0); } } as_type_argument(V) }
pub fn as_type_argument(visitor: impl Visitor) {
    Named::scale(1);
    visitor.visit::<Named>();
}

// witness: { fn call<S: Scale>(_: Option<S>) { S::scale(0); } call(without_a_value()) }
pub fn without_a_value() -> Option<impl Scale> {
    Hidden::scale(1);
    None::<Hidden>
}

pub trait Divisor {
    fn get(&self) -> u8;
    fn consume(self: Box<Self>) -> u8;
}

impl Divisor for Vec<u8> {
    fn get(&self) -> u8 {
        0
    }

    fn consume(self: Box<Self>) -> u8 {
        0
    }
}

// witness: bound_on_a_compound(vec![1u8])
pub fn bound_on_a_compound<T>(list: Vec<T>) -> u8 where Vec<T>: Divisor {
    1 / Divisor::get(&list) //~ unproven division-by-zero
}

// witness: boxed_receiver(Box::new(vec![1u8]))
pub fn boxed_receiver(source: Box<dyn Divisor>) -> u8 {
    1 / source.consume() //~ unproven division-by-zero
}

// witness: width(70_000)
pub fn width(columns: usize) -> String {
    format!("{:columns$}", 1) //~ unproven panic
}

// witness: width_is_unsigned()
pub fn width_is_unsigned() {
    let digits = 1;
    let _ = format!("{:.*}", digits, 0.5);
    let _ = digits - 2; //~ fails overflow
}

pub struct Gain(u8);

impl Gain {
    pub fn new() -> Self {
        Gain(1)
    }

    pub fn register<'a>(&'a mut self, tunables: &mut Vec<&'a mut u8>) {
        tunables.push(&mut self.0)
    }

    // witness: { let (mut gain, mut list) = (Gain::new(), vec![]); gain.register(&mut list); *list[0] = 0; gain.apply() }
    pub fn apply(&self) -> u8 {
        10 / self.0 //~ unproven division-by-zero
    }
}
