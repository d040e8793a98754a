//! Names and effects that are easily overlooked.

/// `Chain` drops its first iterator as soon as that ends.
pub mod chain {
    use core::cell::Cell;

    struct Reader<'a>(&'a Cell<u8>, u8);

    impl Drop for Reader<'_> {
        fn drop(&mut self) {
            self.0.set(self.1)
        }
    }

    impl Iterator for Reader<'_> {
        type Item = u8;
        fn next(&mut self) -> Option<u8> {
            None
        }
    }

    pub fn share(count: u8, at_end: u8) -> u8 {
        let (open, mut last) = (Cell::new(1), 0);
        for _ in Reader(&open, at_end).chain(0..count) {
            last = 10 / open.get(); //~ unproven division-by-zero
        }
        last
    }
    // witness: chain::share(1, 0)
}

/// A glob in a block hides an outer name.
pub mod glob {
    const DIGITS: u32 = 1;

    pub fn digit(wide: bool) -> u8 {
        use std::f32::*;
        let table = [0u8; 2];
        table[if wide { DIGITS as usize } else { 0 }] //~ unproven out-of-bounds
    }
    // witness: glob::digit(true)
}

/// `Cell::get` needs `Copy`, so the trait's method is meant.
pub mod bound {
    use core::cell::Cell;

    #[derive(Default)]
    struct Token(u8);

    trait Get {
        fn get(&self) -> Token;
    }

    impl Get for Cell<Token> {
        fn get(&self) -> Token {
            self.take()
        }
    }

    pub fn share(twice: bool) -> u8 {
        let slot = Cell::new(Token(1));
        if twice {
            slot.get();
        }
        10 / slot.get().0 //~ unproven division-by-zero
    }
    // witness: bound::share(true)
}

/// `Gains` can be reached only through the header of an impl.
pub mod unnameable {
    mod hidden {
        pub struct Gains;

        impl Gains {
            pub fn scaled(&self, by: u8) -> u8 {
                100 / by //~ unproven division-by-zero
            }
        }
    }

    pub struct Controller;

    impl AsRef<hidden::Gains> for Controller {
        fn as_ref(&self) -> &hidden::Gains {
            &hidden::Gains
        }
    }

    pub fn nominal() -> u8 {
        hidden::Gains.scaled(1)
    }
    // witness: unnameable::Controller.as_ref().scaled(0)
}

/// `?` in the argument of a macro calls `From`.
pub mod conversion {
    struct Fault(u8);

    impl From<u8> for Fault {
        fn from(code: u8) -> Fault {
            Fault(10 / code) //~ unproven division-by-zero
        }
    }

    pub fn usual() -> u8 {
        Fault::from(1).0
    }

    fn read(code: u8) -> Result<u8, Fault> {
        let outcome: Result<u8, u8> = Err(code);
        Ok(dbg!(outcome?)) //~ any
    }

    pub fn poll(code: u8) {
        let _ = read(code);
    }
    // witness: conversion::poll(0)
}

/// What the drops change becomes unknown.
pub mod partial_move {
    use core::cell::Cell;

    struct Guard<'a>(&'a Cell<u8>, u8);

    impl Drop for Guard<'_> {
        fn drop(&mut self) {
            self.0.set(self.1)
        }
    }

    fn release((_first, _): (Guard, Guard)) {} //~ any

    pub fn share(last: u8) -> u8 {
        let level = Cell::new(1);
        release((Guard(&level, 1), Guard(&level, last)));
        10 / level.get() //~ unproven division-by-zero
    }
    // witness: partial_move::share(0)
}
