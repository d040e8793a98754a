//! The prover's floats against the machine's.

use gca_ir::{Arithmetic, Comparison, FloatFunction};
use gca_prover::engines::{Answer, Budget};
use gca_prover::logic::{Bit, Blaster, FloatOp, Gates, Term, Terms, float_of};
use gca_prover::{Memory, System};

/// An operation, the widths of its operand and its result, and what the machine gives for the bits.
type Case = (FloatOp, u8, u8, fn(u128, u128) -> u128);

macro_rules! cases {
    ($float:ident, $bits:ident, $other:ident) => {{
        use {Arithmetic::*, FloatFunction::*};
        const WIDTH: u8 = $bits::BITS as u8;
        fn read(bits: u128) -> $float {
            $float::from_bits(bits as $bits)
        }
        fn written(value: $float) -> u128 {
            let value = std::hint::black_box(value);
            if value.is_nan() { $float::NAN } else { value }.to_bits().into()
        }
        let mut all: Vec<Case> = vec![
            (FloatOp::Arithmetic(Add), WIDTH, WIDTH, |a, b| written(read(a) + read(b))),
            (FloatOp::Arithmetic(Sub), WIDTH, WIDTH, |a, b| written(read(a) - read(b))),
            (FloatOp::Arithmetic(Mul), WIDTH, WIDTH, |a, b| written(read(a) * read(b))),
            (FloatOp::Arithmetic(Div), WIDTH, WIDTH, |a, b| written(read(a) / read(b))),
            (FloatOp::Function(Sqrt), WIDTH, WIDTH, |a, _| written(read(a).sqrt())),
            (FloatOp::Function(Floor), WIDTH, WIDTH, |a, _| written(read(a).floor())),
            (FloatOp::Function(Ceil), WIDTH, WIDTH, |a, _| written(read(a).ceil())),
            (FloatOp::Function(Trunc), WIDTH, WIDTH, |a, _| written(read(a).trunc())),
            (FloatOp::Function(Round), WIDTH, WIDTH, |a, _| written(read(a).round())),
            (FloatOp::Convert, 96 - WIDTH, WIDTH, |a, _| {
                written($other::from_bits(a as _) as $float)
            }),
        ];
        casts!(all, $float, i8, u8, i16, i32, u32, i64, u64, i128, u128);
        all
    }};
}

macro_rules! casts {
    ($all:ident, $float:ident, $($int:ident),*) => {$(
        let is_signed = $int::MIN != 0;
        let bits = $int::BITS as u8;
        $all.push((FloatOp::FromInt { is_signed }, bits, WIDTH, |a, _| written(a as $int as $float)));
        $all.push((FloatOp::ToInt { is_signed }, WIDTH, bits, |a, _| read(a) as $int as u128));
    )*};
}

/// Zeros, subnormals, infinities, NaNs, ties and the limits of integers, each with its neighbours.
fn boundaries(width: u8) -> Vec<u128> {
    let mut centres = vec![0, 1 << (width - 2), 1 << (width / 2)];
    if matches!(width, 32 | 64) {
        let powers = [
            -1022, -126, -149, -75, -53, -24, -1, 0, 7, 8, 23, 24, 31, 32, 52, 53, 63, 64, 127, 128,
        ];
        let others =
            [0.1, 1.5, 2.5, 3.0, f32::MAX as f64 * (1.0 + 2f64.powi(-25)), f64::INFINITY, f64::NAN];
        let values = powers.map(|power| 2f64.powi(power)).into_iter().chain(others);
        centres.extend(values.filter_map(|value| Term::of_float(value, width).value()));
    }
    let near =
        centres.into_iter().flat_map(|centre: u128| [centre.wrapping_sub(1), centre, centre + 1]);
    near.flat_map(|bits| [bits, bits ^ 1 << (width - 1)]).collect()
}

/// Runs of equal bits make ties, and a like second operand makes digits cancel.
fn drawn(random: &mut fastrand::Rng, width: u8) -> [u128; 2] {
    let mut word = || {
        let ones = (1u128 << random.u8(..width)) - 1;
        let bits = random.u128(..);
        [bits, bits & !ones, bits | ones, bits & ones][random.usize(..4)]
    };
    let [first, second] = [word(), word()];
    let differing = (1 << random.u8(..width)) - 1;
    [first, if random.bool() { second } else { first ^ (second & differing) }]
}

#[test]
fn each_circuit_gives_the_machines_result() {
    let mut random = fastrand::Rng::with_seed(1);
    for (op, from, to, native) in [cases!(f32, u32, f64), cases!(f64, u64, f32)].concat() {
        let mut terms = Terms::default();
        let variables = [(); 2].map(|()| terms.variable(from));
        let result = terms.soft_float(op, to, variables[0], variables[1]).unwrap();
        let mut gates = Gates::default();
        let mut blaster = Blaster::default();
        let [first, second, result] =
            [variables[0], variables[1], result].map(|term| blaster.word(&terms, &mut gates, term));

        let edges = boundaries(from);
        let seconds = if matches!(op, FloatOp::Arithmetic(_)) { &edges[..] } else { &[0] };
        let mut pairs: Vec<[u128; 2]> =
            edges.iter().flat_map(|&a| seconds.iter().map(move |&b| [a, b])).collect();
        pairs.extend((0..20_000).map(|_| drawn(&mut random, from)));
        for runs in pairs.chunks(64) {
            let mut values = vec![0; gates.all.len()];
            for (side, word) in [&first, &second].into_iter().enumerate() {
                for (position, bit) in word.iter().enumerate() {
                    let each = runs.iter().rev().map(|pair| (pair[side] >> position & 1) as u64);
                    values[bit.gate()] = each.fold(0, |all, bit| all << 1 | bit);
                }
            }
            gates.evaluate(&mut values);
            for (run, &[a, b]) in runs.iter().enumerate() {
                let digit = |bit: &Bit| u128::from(bit.among(&values) >> run & 1);
                let found = result.iter().rev().fold(0, |sum, bit| sum << 1 | digit(bit));
                let expected = Term::constant(native(a, b), to);
                let second = if seconds.len() > 1 { Term::constant(b, from) } else { Term::FALSE };
                let folded = terms.float(op, to, Term::constant(a, from), second);
                assert_eq!(
                    [Term::constant(found, to), folded],
                    [expected; 2],
                    "{op:?} of {a:#x} and {b:#x}, to {to} bits"
                );
            }
        }
    }
}

fn single(terms: &mut Terms, op: Arithmetic, a: Term, b: Term) -> Term {
    terms.float(FloatOp::Arithmetic(op), 32, a, b)
}

fn constant(value: f64) -> Term {
    Term::of_float(value, 32)
}

#[test]
fn a_counterexample_has_the_machines_arithmetic() {
    let mut terms = Terms::default();
    let input = terms.variable(32);
    let scaled = single(&mut terms, Arithmetic::Mul, input, constant(3.0));
    let shifted = single(&mut terms, Arithmetic::Add, scaled, constant(0.25));
    let is_hit = terms.compare_floats(Comparison::Eq, shifted, constant(100.0));
    let mut system = System::new(&terms, &Memory::default(), [is_hit, input]);
    let Answer::Reached(trace) = system.check(is_hit, Budget::default()).0 else {
        panic!("no input")
    };
    let found = float_of(system.values(&trace, &[input])[0][0]).unwrap() as f32;
    assert_eq!(found * 3.0 + 0.25, 100.0);
}

#[test]
fn a_claim_about_a_sum_is_proven_and_one_about_a_remainder_is_left_open() {
    let answer = |op| {
        let mut terms = Terms::default();
        let input = terms.variable(32);
        let result = single(&mut terms, op, input, constant(1.0));
        let both = [(constant(0.0), input), (input, constant(0.5)), (constant(2.0), result)]
            .map(|(low, high)| terms.compare_floats(Comparison::Lt, low, high));
        let breaks = terms.all(both);
        System::new(&terms, &Memory::default(), [breaks]).check(breaks, Budget::default()).0
    };
    assert!(matches!(answer(Arithmetic::Add), Answer::Never(_)));
    assert!(matches!(answer(Arithmetic::Rem), Answer::Unknown(_)));
}

#[test]
fn twin_filters_agree_only_if_their_gains_do() {
    let answer = |gains: [f64; 2]| {
        let mut terms = Terms::default();
        let mut memory = Memory::default();
        let input = terms.variable(32);
        let [first, second] = gains.map(|gain| {
            memory.register(&mut terms, 32, |terms, state| {
                let gap = single(terms, Arithmetic::Sub, input, state);
                let step = single(terms, Arithmetic::Mul, constant(gain), gap);
                single(terms, Arithmetic::Add, state, step)
            })
        });
        let differs = terms.less(first, second, false);
        System::new(&terms, &memory, [differs]).check_twins(differs, Budget::small()).0
    };
    assert!(matches!(answer([0.1, 0.1]), Answer::Never(_)));
    assert!(matches!(answer([0.1, 0.11]), Answer::Reached(_)));
}
