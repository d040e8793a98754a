//! What can fail in the standard library is a check, even where no call of it is written.

/// `collect` reserves what the iterator promises.
pub mod capacity {
    pub fn padding(missing: i32) -> Vec<u8> {
        (0..missing as usize).map(|_| 0).collect() //~ unproven panic
    }
    // witness: capacity::padding(-1)
}

/// `to_string` panics if a `Display` fails.
pub mod display {
    use core::fmt;

    struct Mode(u8);

    impl fmt::Display for Mode {
        fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
            match self.0 {
                0 => out.write_str("off"),
                1 => out.write_str("on"),
                _ => Err(fmt::Error),
            }
        }
    }

    pub fn label(mode: u8) -> String {
        Mode(mode).to_string() //~ unproven panic
    }
    // witness: display::label(2)
}

/// A brace may be the fill character.
pub mod fill {
    pub fn shown(width: usize) -> String {
        format!("{:{<width$}", 1) //~ unproven panic
    }
    // witness: fill::shown(70000)
}

/// The object may be an array.
pub mod object {
    pub fn seventh(table: &dyn core::ops::Index<usize, Output = u8>) -> u8 {
        table[7] //~ unproven out-of-bounds
    }
    // witness: object::seventh(&[1u8, 2])
}

/// The stand-in lacks one of the two functions.
pub mod pointer {
    const ROUNDINGS: [fn(u32, u32) -> u32; 2] = [u32::min, u32::next_multiple_of];

    pub fn rounded(up: bool, value: u32, step: u32) -> u32 {
        let round = ROUNDINGS[up as usize];
        round(value, step) //~ unproven
    }
    // witness: pointer::rounded(true, 1, 0)
}

/// The counter overflows behind `dyn`.
pub mod boxed {
    pub fn checksum(bytes: &[u8], backwards: bool) -> u8 { //~ any
        let numbered: Box<dyn Iterator<Item = (u8, &u8)>> =
            if backwards { Box::new((0u8..).zip(bytes.iter().rev())) } else { Box::new((0u8..).zip(bytes)) };
        let mut sum = 0;
        for (number, byte) in numbered { //~ unproven
            sum ^= number ^ byte;
        }
        sum
    }
    // witness: boxed::checksum(&[0; 256], false)
}

/// A recursive call is not followed in its context.
pub mod recursive {
    fn at_depth(depth: u8, value: i32, change: fn(i32) -> i32) -> i32 {
        if depth == 0 {
            return change(value); //~ unproven overflow
        }
        at_depth(depth - 1, value, change)
    }

    pub fn size(value: i32) -> i32 {
        at_depth(3, value, i32::abs)
    }
    // witness: recursive::size(i32::MIN)
}
