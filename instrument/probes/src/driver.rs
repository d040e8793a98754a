//! Runs a test vector. gca writes it as a script of numbers, and puts a function for each call into the copy.
//!
//! A script is a list of blocks: how many steps the block stands for, its length, and its calls. A call is the index of
//! its function, and then the numbers that the function reads.

use crate::record::read_number;
use std::any::Any;
use std::boxed::Box;
use std::collections::BTreeMap;
use std::io::Write;
use std::vec::Vec;

pub struct Script {
    rest: &'static [u8],
    /// The values that outlive a step: the state, and what `&mut` parameters refer to.
    kept: BTreeMap<usize, Box<dyn Any>>,
}

/// A type whose values a script can hold.
pub trait Signal {
    fn read(script: &mut Script) -> Self;
}

impl Script {
    pub fn number(&mut self) -> u128 {
        read_number(&mut self.rest).expect("gca wrote the script for these types")
    }

    pub fn read<T: Signal>(&mut self) -> T {
        T::read(self)
    }

    pub fn keep<T: 'static>(&mut self, slot: usize, value: Option<T>) {
        let value: *mut T = Box::leak(Box::new(value.expect("`init` gives no state for these arguments")));
        self.kept.insert(slot, Box::new(value));
    }

    /// Each call borrows a slot once, and is over before the next begins.
    pub fn kept<T: ?Sized + 'static>(&mut self, slot: usize) -> &'static mut T {
        let value: &*mut T = self.kept[&slot].downcast_ref().expect("a slot has one type");
        // SAFETY: the value is leaked, and is borrowed by one call at a time.
        unsafe { &mut **value }
    }

    /// The first call makes the value with `make`.
    pub fn kept_or<T: ?Sized + 'static>(
        &mut self,
        slot: usize,
        make: fn(&mut Self) -> &'static mut T,
    ) -> &'static mut T {
        if !self.kept.contains_key(&slot) {
            let value: *mut T = make(self);
            self.kept.insert(slot, Box::new(value));
        }
        self.kept(slot)
    }

    pub fn default<T: Default>(&mut self) -> &'static mut T {
        Box::leak(Box::default())
    }
}

/// A binary may hold the drivers of several components. Its first argument names one.
pub fn is_chosen(name: &str) -> bool {
    std::env::args_os().nth(1).is_some_and(|chosen| chosen == name)
}

/// Runs the script that the second argument names. The file that the third names grows by a byte after each step.
pub fn run(functions: &[fn(&mut Script)]) -> ! {
    let path = |position: usize| std::env::args_os().nth(position).expect("gca passes two paths");
    let mut blocks: &'static [u8] = std::fs::read(path(2)).expect("gca wrote the script").leak();
    let mut progress = std::fs::File::create(path(3)).expect("gca made the folder");
    let mut script = Script { rest: &[], kept: BTreeMap::new() };
    while let Some((steps, length)) = read_number(&mut blocks).zip(read_number(&mut blocks)) {
        let calls: &[u8] = blocks.split_off(..length as usize).expect("a block is whole");
        for _ in 0..steps {
            script.rest = calls;
            while !script.rest.is_empty() {
                functions[script.number() as usize](&mut script);
            }
            progress.write_all(b".").expect("the progress can be written");
        }
    }
    std::process::exit(0)
}

macro_rules! signals {
    ($(impl$(<$($name:ident),*>)? for $ty:ty = |$script:ident| $value:expr;)*) => {$(
        impl$(<$($name: Signal),*>)? Signal for $ty {
            fn read($script: &mut Script) -> Self {
                $value
            }
        }
    )*};
}

macro_rules! integers {
    ($($ty:ty)*) => { signals!($(impl for $ty = |script| script.number() as $ty;)*); };
}

macro_rules! tuples {
    () => {};
    ($first:ident $($name:ident)*) => {
        signals!(impl<$first $(, $name)*> for ($first, $($name,)*) = |script| (script.read(), $($name::read(script),)*););
        tuples!($($name)*);
    };
}

integers!(u8 u16 u32 u64 usize i8 i16 i32 i64 i128 isize);
tuples!(A B C D E F G H I J K L);

signals! {
    impl for u128 = |script| script.number();
    impl for () = |_script| ();
    impl for bool = |script| script.number() != 0;
    impl for char = |script| char::from_u32(script.read()).expect("gca has checked the cell");
    impl for f32 = |script| f32::from_bits(script.read());
    impl for f64 = |script| f64::from_bits(script.read());
    impl<T> for Option<T> = |script| script.read::<bool>().then(|| script.read());
    impl<T, E> for Result<T, E> = |script| if script.read() { Err(script.read()) } else { Ok(script.read()) };
    impl<T> for Vec<T> = |script| (0..script.number()).map(|_| script.read()).collect();
    impl<T> for Box<T> = |script| Box::new(script.read());
    impl<T> for &mut T = |script| Box::leak(script.read());
    impl<T> for &mut [T] = |script| script.read::<Vec<T>>().leak();
    impl<T> for &T = |script| script.read::<&mut T>();
    impl<T> for &[T] = |script| script.read::<&mut [T]>();
}

impl<T: Signal, const N: usize> Signal for [T; N] {
    fn read(script: &mut Script) -> Self {
        std::array::from_fn(|_| script.read())
    }
}
