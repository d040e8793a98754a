//! Orbits against the runs of their recurrences.

use gca_lattices::{Lattice, Matrix, Orbit, Reals, Zonotope};

/// With the poles `radius * e^(±i angle)`, in the direct form.
fn resonator(radius: f64, angle: f64) -> [[f64; 2]; 2] {
    [[2.0 * radius * angle.cos(), -radius * radius], [1.0, 0.0]]
}

fn matrix(rows: [[f64; 2]; 2]) -> Matrix {
    Matrix::new(rows.map(Vec::from).into())
}

fn orbit(rows: [[f64; 2]; 2], input: Reals, start: Reals) -> Option<Orbit> {
    let mut inputs = Zonotope::new(vec![Reals::ZERO; 2]);
    inputs.add(vec![1.0, 0.0], input);
    Orbit::new(matrix(rows), vec![inputs], vec![Zonotope::new(vec![start; 2])])
}

#[test]
fn the_bound_is_the_peak_that_the_worst_input_reaches() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let rows = resonator(0.99 * random.f64(), 3.0 * random.f64());
        let input = Reals { lo: -random.f64(), hi: 5.0 * random.f64() };
        let weights = [random.f64() - 0.5, random.f64() - 0.5];
        let step = |[last, before]: [f64; 2], value: f64| {
            [rows[0][0] * last + rows[0][1] * before + value, last]
        };
        let weighted = |state: [f64; 2]| weights[0] * state[0] + weights[1] * state[1];
        let impulse = std::iter::successors(Some([1.0, 0.0]), |&state| Some(step(state, 0.0)));
        let worst: Vec<f64> = impulse
            .take(3000)
            .map(|state| if weighted(state) > 0.0 { input.hi } else { input.lo })
            .collect();
        let peak = weighted(worst.into_iter().rev().fold([0.0; 2], step));
        let bound = orbit(rows, input, Reals::ZERO).unwrap().bounds(&weights).hi;
        assert!(peak <= bound && bound <= 1.01 * peak + 0.01, "{peak} {bound}");
    }
}

#[test]
fn a_start_counts_with_its_transient() {
    let rows = resonator(0.95, 0.1);
    let bounds = orbit(rows, Reals::ZERO, Reals::around_zero(1.0)).unwrap().bounds(&[1.0, 0.0]);
    let run = std::iter::successors(Some([1.0, -1.0]), |&[last, before]| {
        Some([rows[0][0] * last + rows[0][1] * before, last])
    });
    let peak = run.take(100).map(|state| state[0]).fold(0.0, f64::max);
    assert!(peak > 5.0 && Reals::point(peak).leq(&bounds));
}

#[test]
fn what_is_not_stable_has_no_orbit_and_shows_its_pole() {
    for radius in [1.0, 1.001, 3.0] {
        let rows = resonator(radius, 0.7);
        assert!(orbit(rows, Reals::around_zero(1.0), Reals::ZERO).is_none());
        assert!(!matrix(rows).seems_stable());
        let pole = matrix(rows).dominant_pole();
        assert!((pole.norm() - radius).abs() < 1e-9 && (pole.arg().abs() - 0.7).abs() < 1e-9);
    }
}

#[test]
fn real_arithmetic_holds_the_exact_result() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..10_000 {
        let [a, b] = [(); 2].map(|()| (random.i64(..) >> random.u8(..64)) as f64);
        let holds =
            |reals: Reals, exact: i128| reals.lo as i128 <= exact && exact <= reals.hi as i128;
        assert!(holds(Reals::sum(a, b), a as i128 + b as i128));
        assert!(holds(Reals::product(a, b), a as i128 * b as i128));
    }
}
