//! Each float operation against the machine's own, in both precisions.

use fastrand::Rng;
use gca_lattices::{FloatInterval, Interval, Lattice, Precision};

macro_rules! against_the_machine {
    ($test:ident, $float:ty, $precision:expr, $bits:ident) => {
        #[test]
        fn $test() {
            let mut rng = Rng::with_seed(5);
            let edges = [
                0.0,
                1.0,
                0.1,
                <$float>::MAX,
                <$float>::MIN_POSITIVE,
                <$float>::INFINITY,
                <$float>::NAN,
            ];
            let mut sample = || {
                let mut value = || {
                    let size = match rng.u8(..4) {
                        0 => <$float>::from_bits(rng.$bits(..)),
                        1 => <$float>::from(rng.u16(..)) / 64.0,
                        _ => edges[rng.usize(..edges.len())],
                    };
                    if rng.bool() { size } else { -size }
                };
                let values = [value(), value(), value()];
                let taken = values[..rng.usize(1..4)]
                    .iter()
                    .map(|&value| FloatInterval::constant(value.into()));
                (values[0], taken.fold(FloatInterval::EMPTY, |all, one| all.join(&one)))
            };
            for _ in 0..200_000 {
                let ((a, left), (b, right)) = (sample(), sample());
                let count = b.to_bits().count_ones() as i32 * 3 - 20;
                for (name, result, expected) in [
                    ("+", left.add(&right, $precision), a + b),
                    ("-", left.sub(&right, $precision), a - b),
                    ("*", left.mul(&right, $precision), a * b),
                    ("/", left.div(&right, $precision), a / b),
                    ("%", left.rem(&right), a % b),
                    ("sqrt", left.sqrt($precision), a.sqrt()),
                    ("exp", left.exp($precision), a.exp()),
                    ("ln", left.ln($precision), a.ln()),
                    ("powf", left.pow(&right, $precision), a.powf(b)),
                    (
                        "powi",
                        left.pow(&FloatInterval::constant(count.into()), $precision),
                        a.powi(count),
                    ),
                    ("abs", left.abs(), a.abs()),
                    ("floor", left.map_monotone(f64::floor), a.floor()),
                ] {
                    assert!(
                        result.contains(expected.into()),
                        "{a} in {left} {name} {b} in {right} gave {result}"
                    );
                }
                assert!(left.to_ints(&Interval::of_type(8, true)).contains((a as i8).into()));
                assert!(left.to_ints(&Interval::of_type(128, false)).contains((a as u128).into()));
                let whole = (a as i128).wrapping_add(b as i128);
                let converted = FloatInterval::from_ints(&Interval::constant(whole), $precision);
                assert_eq!(converted, FloatInterval::constant((whole as $float).into()));
            }
        }
    };
}

against_the_machine!(single_precision, f32, Precision::Single, u32);
against_the_machine!(double_precision, f64, Precision::Double, u64);
