//! Octagons against a brute-force list of their integer points.

use fastrand::Rng;
use gca_lattices::{Lattice, Octagon, Term};

type Signed = (usize, bool);

fn value(point: &[i128; 3], (variable, positive): Signed) -> i128 {
    if positive { point[variable] } else { -point[variable] }
}

fn term((variable, positive): Signed) -> Term {
    Term::new(variable, positive)
}

#[test]
fn incremental_closure_gives_the_tightest_bounds() {
    let mut rng = Rng::with_seed(6);
    let terms: Vec<Signed> =
        (0..3).flat_map(|variable| [(variable, true), (variable, false)]).collect();
    for _ in 0..500 {
        let mut points: Vec<[i128; 3]> =
            (0..729).map(|n| [n % 9 - 4, n / 9 % 9 - 4, n / 81 - 4]).collect();
        let mut incremental = Octagon::unconstrained(3);
        terms.iter().for_each(|&one| incremental.constrain(term(one), term(one), 8));
        let mut at_once = incremental.clone();
        for _ in 0..rng.usize(1..7) {
            let a = terms[rng.usize(..6)];
            let b = terms[rng.usize(..6)];
            let bound = rng.i128(-3..6);
            incremental.constrain(term(a), term(b), bound);
            at_once.record(term(a), term(b), bound);
            points.retain(|point| value(point, a) + value(point, b) <= bound);
        }
        at_once.close();
        assert_eq!(incremental.is_bottom(), points.is_empty());
        assert_eq!(at_once.is_bottom(), points.is_empty());
        let reassembled = incremental
            .project(&[2])
            .concatenate(&incremental.project(&[0, 1]))
            .project(&[1, 2, 0]);
        assert!(incremental.leq(&reassembled));
        for (&a, &b) in terms.iter().flat_map(|a| terms.iter().map(move |b| (a, b))) {
            let Some(largest) = points.iter().map(|point| value(point, a) + value(point, b)).max()
            else {
                continue;
            };
            assert_eq!(incremental.bound(term(a), term(b)), largest);
            assert_eq!(at_once.bound(term(a), term(b)), largest);
            assert!(a.0 == 2 || b.0 == 2 || reassembled.bound(term(a), term(b)) == largest);
        }
    }
}
