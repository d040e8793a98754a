//! Runs a test vector. gca writes it as a script of numbers, and puts a function for each call into
//! the copy.
//!
//! A script is a list of blocks: how many steps the block stands for, its length, and its calls. A
//! call is the index of its function, and then the numbers that the function reads.

use crate::record::{read_number, write_number};
use std::any::Any;
use std::boxed::Box;
use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::vec::Vec;

pub struct Script {
    rest: &'static [u8],
    /// The values that outlive a step: the state, and what `&mut` parameters refer to.
    kept: BTreeMap<usize, Box<dyn Any>>,
    /// The outputs of this step, as numbers.
    shown: Vec<u8>,
}

/// A type whose values can be outputs. An enum gives the index of its variant.
pub trait Output {
    fn number(&self) -> u128;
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

    pub fn show<T: Output>(&mut self, output: &T) {
        write_number(output.number(), &mut |part| self.shown.extend(part));
    }

    pub fn keep<T: 'static>(&mut self, slot: usize, value: Option<T>) {
        let value: *mut T =
            Box::leak(Box::new(value.expect("`init` gives no state for these arguments")));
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

/// Runs the script that the second argument names. The file that the third names grows by a byte
/// after each step. With `serve` as the second, the script comes through the socket that is
/// standard input.
pub fn run(functions: &[fn(&mut Script)]) -> ! {
    let path =
        |position: usize| std::env::args_os().nth(position).expect("gca passes two arguments");
    let mut script = Script { rest: &[], kept: BTreeMap::new(), shown: Vec::new() };
    if path(2) == "serve" {
        serve(functions, &mut script, path(3) == "eagerly").expect("gca keeps the socket open");
        std::process::exit(0)
    }
    let mut blocks: &'static [u8] = std::fs::read(path(2)).expect("gca wrote the script").leak();
    let mut progress = std::fs::File::create(path(3)).expect("gca made the folder");
    while let Some((steps, length)) = read_number(&mut blocks).zip(read_number(&mut blocks)) {
        let calls: &[u8] = blocks.split_off(..length as usize).expect("a block is whole");
        for _ in 0..steps {
            script.step(functions, calls);
            progress.write_all(b".").expect("the progress can be written");
        }
    }
    std::process::exit(0)
}

impl Script {
    fn step(&mut self, functions: &[fn(&mut Script)], calls: &'static [u8]) {
        self.rest = calls;
        while !self.rest.is_empty() {
            functions[self.number() as usize](self);
        }
    }
}

/// Answers each step with two lists, each after its length: the outputs, and each counter that has
/// grown, with its gain.
fn serve(
    functions: &[fn(&mut Script)],
    script: &mut Script,
    is_eager: bool,
) -> std::io::Result<()> {
    use std::os::fd::AsFd;
    let socket = std::fs::File::from(std::io::stdin().as_fd().try_clone_to_owned()?);
    let mut requests = std::io::BufReader::new(&socket);
    let mut answers = std::io::BufWriter::new(&socket);
    let counts = crate::threads::counts_of_thread();
    let mut grown = Vec::new();
    let mut header = [[0u8; 8]; 2];
    let mut before: Vec<u64> = std::vec![0; counts.len()];
    while requests.read_exact(header.as_flattened_mut()).is_ok() {
        let [steps, length] = header.map(u64::from_le_bytes);
        let calls: &'static mut [u8] = std::vec![0; length as usize].leak();
        requests.read_exact(calls)?;
        for _ in 0..steps {
            script.step(functions, calls);
            for (counter, (count, last)) in counts.iter().zip(&mut before).enumerate() {
                let now: u64 = count.load(core::sync::atomic::Ordering::Relaxed);
                if now != *last {
                    [counter as u64, now - *last].into_iter().for_each(|number| {
                        write_number(number.into(), &mut |part| grown.extend(part))
                    });
                    *last = now;
                }
            }
            for list in [&mut script.shown, &mut grown] {
                answers
                    .write_all(&(list.len() as u32).to_le_bytes())
                    .and_then(|()| answers.write_all(list))?;
                list.clear();
            }
            if is_eager {
                answers.flush()?;
            }
        }
    }
    answers.flush()
}

macro_rules! outputs {
    ($($ty:ty)*) => {$(
        impl Output for $ty {
            fn number(&self) -> u128 {
                *self as u128
            }
        }
    )*};
}

outputs!(bool u8 u16 u32 u64 usize i8 i16 i32 i64 isize);

impl Output for f32 {
    fn number(&self) -> u128 {
        self.to_bits().into()
    }
}

impl Output for f64 {
    fn number(&self) -> u128 {
        self.to_bits().into()
    }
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
