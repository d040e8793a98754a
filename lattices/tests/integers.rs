//! Each integer operation against the machine's own, on every pair of 8-bit values and on samples
//! of 128 bits.

use fastrand::Rng;
use gca_lattices::{Int, IntSet, Interval, Lattice};

type Operation = (&'static str, fn(&Interval, &Interval) -> Interval, fn(i32, i32) -> Option<i32>);

const OPERATIONS: [Operation; 13] = [
    ("add", Interval::add, i32::checked_add),
    ("sub", Interval::sub, i32::checked_sub),
    ("mul", Interval::mul, i32::checked_mul),
    ("div", Interval::div, i32::checked_div),
    ("rem", Interval::rem, i32::checked_rem),
    ("and", Interval::and, |a, b| Some(a & b)),
    ("or", Interval::or, |a, b| Some(a | b)),
    ("xor", Interval::xor, |a, b| Some(a ^ b)),
    ("shl", Interval::shl, |a, b| (0..8).contains(&b).then(|| a << b)),
    ("shr", Interval::shr, |a, b| (0..8).contains(&b).then(|| a >> b)),
    ("neg", |a, _| a.neg(), |a, _| Some(-a)),
    ("not", |a, _| a.not(), |a, _| Some(!a)),
    ("abs", |a, _| a.abs(), |a, _| Some(a.abs())),
];

#[test]
fn every_pair_of_8_bit_values_is_exact_alone_and_covered_in_a_range() {
    let mut rng = Rng::with_seed(2);
    let mut around = |value: i32| {
        let spread = 1 << rng.u32(..8);
        Interval::new(value - rng.i32(0..spread), value + rng.i32(0..spread))
    };
    for (name, abstract_op, concrete_op) in OPERATIONS {
        for (a, b) in (-128..256).flat_map(|a| (-128..256).map(move |b| (a, b))) {
            let Some(expected) = concrete_op(a, b) else { continue };
            let exact = abstract_op(&Interval::constant(a), &Interval::constant(b));
            assert_eq!(exact, Interval::constant(expected), "{a} {name} {b}");
            let left = around(a);
            let right = around(b);
            let result = abstract_op(&left, &right);
            assert!(
                result.contains(expected.into()),
                "{a} in {left} {name} {b} in {right} gave {result}"
            );
            assert!(result.wrap(&Interval::of_type(8, true)).contains((expected as i8).into()));
            assert!(result.wrap(&Interval::of_type(8, false)).contains((expected as u8).into()));
        }
    }
}

#[test]
fn products_of_128_bits_wrap_like_the_machine() {
    let mut rng = Rng::with_seed(3);
    let unsigned = Interval::of_type(128, false);
    for _ in 0..20_000 {
        let a = rng.u128(..) >> rng.u32(..128);
        let b = rng.u128(..) >> rng.u32(..12);
        let by = rng.u32(..128);
        let product = IntSet::constant(a).mul(&IntSet::constant(b));
        assert!(product.wrap(&unsigned).contains(a.wrapping_mul(b).into()), "{a} * {b}");
        assert_eq!(product.range().leq(&unsigned), a.checked_mul(b).is_some(), "{a} * {b}");
        assert!(
            Interval::constant(b)
                .shl(&Interval::constant(by))
                .wrap(&unsigned)
                .contains((b << by).into())
        );
    }
}

#[test]
fn sets_hold_what_their_members_give() {
    let mut rng = Rng::with_seed(4);
    let mut sample = || {
        let start = rng.i32(-130..130);
        let stride = rng.i32(1..7);
        let spread = 1 << rng.u32(..7);
        let values: Vec<i32> =
            (0..rng.usize(1..7)).map(|_| start + stride * rng.i32(-spread..spread)).collect();
        (
            values.iter().fold(IntSet::EMPTY, |set, &value| set.join(&IntSet::constant(value))),
            values,
        )
    };
    for _ in 0..20_000 {
        let (left, left_values) = sample();
        let (right, right_values) = sample();
        for &a in &left_values {
            let wide = Int::from(a);
            assert!(left.contains(wide) && left.join(&right).contains(wide));
            assert!(left.stretched(right.range()).contains(wide));
            assert!(
                left.wrap(&Interval::of_type(8, true)).contains((a as i8).into()),
                "{a} in {left:?}"
            );
            assert!(
                left.wrap(&Interval::of_type(8, false)).contains((a as u8).into()),
                "{a} in {left:?}"
            );
            assert!(!right.contains(wide) || left.meet(&right).contains(wide));
            assert!(!left.leq(&right) || right.contains(wide));
            assert_eq!(left.within(right.range()).contains(wide), right.range().contains(wide));
            for &b in &right_values {
                assert!(left.add(&right).contains((a + b).into()), "{left:?} + {right:?}");
                assert!(left.sub(&right).contains((a - b).into()), "{left:?} - {right:?}");
                assert!(left.mul(&right).contains((a * b).into()), "{left:?} * {right:?}");
                assert!(a == b || left.without(b.into()).contains(wide));
            }
        }
    }
}

type SetOperation = (fn(&IntSet, &IntSet) -> IntSet, fn(i128, i128) -> Option<i128>);

/// Sets come from earlier operations, so every part of the product feeds every other.
#[test]
fn chains_of_operations_keep_their_concrete_values() {
    let operations: [SetOperation; 15] = [
        (IntSet::add, i128::checked_add),
        (IntSet::sub, i128::checked_sub),
        (IntSet::mul, i128::checked_mul),
        (IntSet::div, i128::checked_div),
        (IntSet::rem, i128::checked_rem),
        (IntSet::and, |a, b| Some(a & b)),
        (IntSet::or, |a, b| Some(a | b)),
        (IntSet::xor, |a, b| Some(a ^ b)),
        (IntSet::shl, |a, b| (0..60).contains(&b).then(|| a << b)),
        (IntSet::shr, |a, b| (0..128).contains(&b).then(|| a >> b)),
        (IntSet::join, |a, _| Some(a)),
        (IntSet::join, |_, b| Some(b)),
        (IntSet::widen, |_, b| Some(b)),
        (|a, b| a.stretched(b.range()), |a, _| Some(a)),
        (|a, b| a.meet(&a.join(b)), |a, _| Some(a)),
    ];
    let mut rng = Rng::with_seed(5);
    for _ in 0..6000 {
        let mut pool: Vec<(IntSet, i128)> = Vec::new();
        for _ in 0..6 {
            let value = i128::from(rng.i64(..) >> [0, 30, 48, 55, 59, 61][rng.usize(..6)]);
            let value = if rng.bool() { value.abs() } else { value };
            let spread = 1 << (rng.u32(..4) * 4);
            let around = Interval::new(value - rng.i128(0..spread), value + rng.i128(0..spread));
            pool.push((if rng.bool() { IntSet::constant(value) } else { around.into() }, value));
        }
        for _ in 0..25 {
            let [(left, a), (right, b)] = [(); 2].map(|()| pool[rng.usize(..pool.len())]);
            let (on_sets, on_values) = operations[rng.usize(..operations.len())];
            assert!(
                !right.contains(a.into()) || left.meet(&right).contains(a.into()),
                "{left:?} {right:?}"
            );
            assert!(!left.leq(&right) || right.contains(a.into()), "{left:?} {right:?}");
            assert!(left.leq(&left.join(&right)), "{left:?} {right:?}");
            assert!(a == b || left.without(b.into()).contains(a.into()));
            assert!(left.with_masked(b.into(), &IntSet::constant(a & b)).contains(a.into()));
            assert!(left.congruent((a % 12).into(), 12).contains(a.into()));
            assert!(left.values().is_none_or(|mut values| values.any(|value| value == a)));
            let Some(value) = on_values(a, b) else { continue };
            let result = on_sets(&left, &right);
            assert!(
                result.contains(value.into()),
                "{a} in {left:?}, {b} in {right:?}: {value} in {result:?}"
            );
            let (bits, signed, wrapped) = [
                (64, true, i128::from(value as i64)),
                (64, false, (value as u64).into()),
                (16, false, (value as u16).into()),
            ][rng.usize(..3)];
            let result = result.wrap(&Interval::of_type(bits, signed));
            assert!(result.contains(wrapped.into()), "{wrapped} in {result:?}");
            pool.push((result, wrapped));
        }
    }
}

#[test]
fn masks_and_sparse_values_stay_exact() {
    let any = IntSet::from(Interval::of_type(32, false));
    let constant = |value: u32| IntSet::constant(value);
    let listed =
        |set: IntSet| set.values().unwrap().map(|value| value.as_u32()).collect::<Vec<_>>();
    assert_eq!(listed(any.and(&constant(0x8001))), [0, 1, 0x8000, 0x8001]);
    assert_eq!(listed(any.and(&constant(0xFF00_FF00)).and(&constant(0x00FF_0000))), [0]);
    assert_eq!(
        listed(constant(0x5A5A).join(&constant(7)).join(&constant(0xA5A5)).without(0x5A5A.into())),
        [7, 0xA5A5]
    );
    assert!(!IntSet::from(Interval::of_type(32, true)).or(&constant(1)).contains(Int::ZERO));
}
