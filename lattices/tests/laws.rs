//! One suite of lattice laws, run on seeded samples of every domain.

use fastrand::Rng;
use gca_lattices::{FloatInterval, Int, IntSet, Interval, Lattice, Octagon, Term};
use std::fmt::Debug;

fn check_laws<L: Lattice + Debug>(sample: impl Fn(&mut Rng) -> L) {
    let mut rng = Rng::with_seed(1);
    let same = |a: &L, b: &L| a.leq(b) && b.leq(a);
    for _ in 0..3000 {
        let a = sample(&mut rng);
        let b = sample(&mut rng);
        let c = sample(&mut rng);
        let join = a.join(&b);
        let meet = a.meet(&b);
        assert!(a.leq(&a) && same(&a.join(&a), &a) && same(&a.meet(&a), &a), "idempotence: {a:?}");
        assert!(a.leq(&join) && b.leq(&join), "upper bound: {a:?} {b:?}");
        assert!(meet.leq(&a) || meet.leq(&b), "lower bound: {a:?} {b:?}");
        assert!(same(&join, &b.join(&a)), "commutativity: {a:?} {b:?}");
        assert!(same(&a.meet(&join), &a), "absorption: {a:?} {b:?}");
        assert!(a.leq(&join.join(&c)), "transitivity: {a:?} {b:?} {c:?}");
        assert!(a.leq(&a.widen(&b)) && b.leq(&a.widen(&b)), "widening: {a:?} {b:?}");
        assert!(!a.is_bottom() || a.leq(&b), "bottom: {a:?} {b:?}");
    }
    let mut widened = sample(&mut rng);
    let mut steps = 0;
    for _ in 0..3000 {
        let next = sample(&mut rng);
        if !next.leq(&widened) {
            widened = widened.widen(&next);
            steps += 1;
        }
    }
    assert!(steps < 40, "widening took {steps} steps");
}

#[test]
fn intervals() {
    check_laws(|rng| Interval::new(rng.i8(..), rng.i8(..)));
}

#[test]
fn int_sets() {
    check_laws(|rng| {
        let scale = IntSet::constant(rng.i32(1..5));
        let set = IntSet::from(Interval::new(rng.i32(-90..30), rng.i32(-30..90))).mul(&scale);
        set.without(Int::from(rng.i32(-2..3)))
    });
}

#[test]
fn float_intervals() {
    let bound = |rng: &mut Rng| {
        [f64::NEG_INFINITY, f64::INFINITY, 0.0, f64::from(rng.i8(..))][rng.usize(..8).min(3)]
    };
    check_laws(|rng| FloatInterval::new(bound(rng), bound(rng), rng.bool()));
}

#[test]
fn octagons() {
    check_laws(|rng| {
        let mut octagon = Octagon::unconstrained(3);
        for _ in 0..rng.usize(..8) {
            let mut term = || Term::new(rng.usize(..3), rng.bool());
            octagon.constrain(term(), term(), rng.i128(-4..12));
        }
        octagon
    });
}
