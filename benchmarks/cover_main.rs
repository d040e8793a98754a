//! Times a controller's `step` on seeded inputs. It prints the best of several rounds, in
//! nanoseconds a step.

use std::hint::black_box;
use std::time::Instant;

const STEPS: usize = 100_000;
const ROUNDS: usize = 7;

/// Inputs that each keep their value for `held` steps.
fn inputs(held: usize) -> Vec<[i16; 32]> {
    let mut seed: u64 = 0x9E37_79B9_7F4A_7C15;
    let mut draw = |_: usize| -> i16 {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 53) as i16 - 1024
    };
    (0..STEPS / held).flat_map(|_| std::iter::repeat_n(std::array::from_fn(&mut draw), held)).collect()
}

fn main() {
    for held in [1, 100] {
        let (inputs, mut state) = (inputs(held), controller::Ctl::default());
        let mut round = |_: usize| -> u128 {
            let start: Instant = Instant::now();
            inputs.iter().for_each(|input| controller::step(black_box(&mut state), input));
            start.elapsed().as_nanos() / STEPS as u128
        };
        print!("{} ", (0..ROUNDS).map(&mut round).min().unwrap_or_default());
    }
    println!();
}
