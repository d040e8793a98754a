//! All the states that a stable linear recurrence `x' = A x + w` can reach.
//!
//! A weighted sum of the state is bounded by the sum of its impulse response, which is the true
//! peak, and a remainder: Monniaux, "Compositional Analysis of Floating-Point Linear Numerical
//! Filters" (2005). The response is computed in floats, and what that misses is bounded as it goes.

use crate::{Lattice, Matrix, Reals};
use std::cell::RefCell;
use std::collections::HashMap;

/// Of the impulse response. What is left then is bounded more coarsely.
const MOST_STEPS: usize = 100_000;
/// The share of a bound that may be left to the remainder.
const TOLERANCE: f64 = 1e-4;
const MOST_REMEMBERED: usize = 4096;

/// The vectors that are a sum of directions, each times a number in its own range, and a `rest`.
#[derive(Clone, PartialEq, Debug)]
pub struct Zonotope {
    generators: Vec<(Vec<f64>, Reals)>,
    rest: Vec<Reals>,
}

impl Zonotope {
    pub fn new(rest: Vec<Reals>) -> Self {
        Zonotope { generators: Vec::new(), rest }
    }

    pub fn add(&mut self, mut direction: Vec<f64>, mut amounts: Reals) {
        // What moves one component alone has one spelling, so that such generators add up.
        if let [only] =
            direction.iter_mut().filter(|weight| **weight != 0.0).collect::<Vec<_>>().as_mut_slice()
        {
            amounts = amounts.scaled(std::mem::replace(only, 1.0));
        }
        match self.generators.iter_mut().find(|(known, _)| *known == direction) {
            Some((_, known)) => *known = known.plus(amounts),
            None => self.generators.push((direction, amounts)),
        }
    }

    fn amounts_along(&self, direction: &[f64]) -> Reals {
        self.generators
            .iter()
            .find(|(known, _)| known == direction)
            .map_or(Reals::ZERO, |(_, amounts)| *amounts)
    }

    /// A yes is sure. A no may be wrong, as only equal directions are compared.
    pub fn is_within(&self, other: &Zonotope) -> bool {
        let mut directions =
            self.generators.iter().chain(&other.generators).map(|(direction, _)| direction);
        self.rest.iter().zip(&other.rest).all(|(inner, outer)| inner.leq(outer))
            && directions
                .all(|direction| self.amounts_along(direction).leq(&other.amounts_along(direction)))
    }

    /// With some room to grow. The rest holds rounding errors, which grow with the state.
    pub fn inflated(mut self) -> Self {
        self.generators.iter_mut().for_each(|(_, amounts)| *amounts = amounts.inflated(0.01));
        self.rest.iter_mut().for_each(|rest| *rest = rest.inflated(0.1));
        self
    }

    /// The least and the most of a weighted sum as floats compute them, and the sum of the sizes of
    /// all its terms, which bounds their error.
    fn support(&self, weights: &[f64]) -> (Reals, f64) {
        let mut sum = Reals::ZERO;
        let mut size = 0.0;
        let mut add = |weight: f64, size_of_weight: f64, amounts: Reals| {
            let ends = [weight * amounts.lo, weight * amounts.hi];
            sum.lo += ends[0].min(ends[1]);
            sum.hi += ends[0].max(ends[1]);
            size += size_of_weight * amounts.magnitude();
        };
        for (direction, amounts) in &self.generators {
            let products = || direction.iter().zip(weights).map(|(entry, weight)| entry * weight);
            add(products().sum(), products().map(f64::abs).sum(), *amounts);
        }
        weights.iter().zip(&self.rest).for_each(|(&weight, &rest)| add(weight, weight.abs(), rest));
        (sum, size)
    }
}

fn support_of_any(all: &[Zonotope], weights: &[f64]) -> (Reals, f64) {
    let supports = all.iter().map(|zonotope| zonotope.support(weights));
    supports
        .fold((Reals::EMPTY, 0.0), |(hull, most), (sum, size)| (hull.join(&sum), size.max(most)))
}

/// A weighted sum lies in `known`, plus at most each component's size times its `doubt`.
struct Response {
    known: Reals,
    doubts: Vec<f64>,
}

pub struct Orbit {
    matrix: Matrix,
    /// In each step, `w` lies in one of these.
    inputs: Vec<Zonotope>,
    /// The state starts in one of these, and may go back there at any time.
    starts: Vec<Zonotope>,
    /// A bound on the size of each component.
    sizes: Vec<f64>,
    /// By the bits of the weights.
    known_bounds: RefCell<HashMap<Vec<u64>, Reals>>,
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| (a * b).abs()).sum()
}

/// More than what a sum of so many products can be off by, relative to the sum of their sizes.
fn rounding_of(operations: usize) -> f64 {
    (operations + 4) as f64 * f64::EPSILON
}

impl Orbit {
    /// `None` unless it can be shown to be stable.
    pub fn new(matrix: Matrix, inputs: Vec<Zonotope>, starts: Vec<Zonotope>) -> Option<Self> {
        let order = matrix.order();
        if inputs.is_empty() || starts.is_empty() {
            return None;
        }
        let mut orbit =
            Orbit { matrix, inputs, starts, sizes: Vec::new(), known_bounds: RefCell::default() };
        let has_died_away =
            |weights: &[f64], _: Reals| weights.iter().all(|weight| weight.abs() < 1e-12);
        let unit =
            |component: usize| (0..order).map(|index| f64::from(index == component)).collect();
        let responses: Vec<Response> =
            (0..order).map(|component| orbit.response(unit(component), has_died_away)).collect();

        // By induction on time, no component exceeds a size `s` with `known + doubt * s <= s`.
        let room = 1.0 + rounding_of(order);
        let doubts: Vec<f64> =
            responses.iter().map(|response| response.doubts.iter().sum::<f64>() * room).collect();
        if !doubts.iter().all(|&doubt| doubt < 0.9)
            || !responses.iter().all(|response| response.known.is_finite())
        {
            return None;
        }
        let most_doubt = doubts.iter().copied().fold(0.0, f64::max);
        let most_known =
            responses.iter().map(|response| response.known.magnitude()).fold(0.0, f64::max);
        let largest = most_known / (1.0 - most_doubt) * 1.001;
        let size = |(response, doubt): (&Response, &f64)| {
            (response.known.magnitude() + doubt * largest) * room
        };
        orbit.sizes = responses.iter().zip(&doubts).map(size).collect();
        largest.is_finite().then_some(orbit)
    }

    pub fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    pub fn has_input(&self, input: &Zonotope) -> bool {
        self.inputs.iter().any(|known| input.is_within(known))
    }

    pub fn has_start(&self, start: &Zonotope) -> bool {
        self.starts.iter().any(|known| start.is_within(known))
    }

    /// Goes back in time: `c x' = c w + (c A) x`, until the state has started or `is_done` holds.
    fn response(&self, mut weights: Vec<f64>, is_done: impl Fn(&[f64], Reals) -> bool) -> Response {
        let order = weights.len();
        let generators =
            self.inputs.iter().chain(&self.starts).map(|zonotope| zonotope.generators.len());
        let operations = 2 * order + generators.max().unwrap_or(0);
        let mut of_inputs = Reals::ZERO;
        let mut known = Reals::EMPTY;
        let mut size = 0.0;
        let mut sizes_of_products = vec![0.0; order];
        let mut next = vec![0.0; order];
        let mut steps = 0;
        while steps < MOST_STEPS && size < f64::MAX && !is_done(&weights, known) {
            let (of_start, size_of_start) = support_of_any(&self.starts, &weights);
            known = known
                .join(&Reals { lo: of_inputs.lo + of_start.lo, hi: of_inputs.hi + of_start.hi });
            let (of_input, size_of_input) = support_of_any(&self.inputs, &weights);
            of_inputs = Reals { lo: of_inputs.lo + of_input.lo, hi: of_inputs.hi + of_input.hi };
            size += size_of_start + size_of_input;
            self.matrix.apply_to_row(&weights, &mut next, &mut sizes_of_products);
            std::mem::swap(&mut weights, &mut next);
            steps += 1;
        }
        // The smallest normal number covers what underflows.
        let underflow = f64::MIN_POSITIVE * steps as f64;
        let error = size * rounding_of(steps + operations) + underflow;
        let doubt = |(weight, products): (&f64, &f64)| {
            weight.abs() + 2.0 * products * rounding_of(order) + underflow
        };
        let is_sound = size < f64::MAX && weights.iter().all(|weight| weight.is_finite());
        Response {
            known: if is_sound {
                known.join(&of_inputs).plus(Reals::around_zero(error))
            } else {
                Reals::ALL
            },
            doubts: weights.iter().zip(&sizes_of_products).map(doubt).collect(),
        }
    }

    /// Of the weighted sum of the components, over all states.
    pub fn bounds(&self, weights: &[f64]) -> Reals {
        let key: Vec<u64> = weights.iter().map(|weight| weight.to_bits()).collect();
        let mut known_bounds = self.known_bounds.borrow_mut();
        if known_bounds.len() > MOST_REMEMBERED {
            known_bounds.clear();
        }
        *known_bounds.entry(key).or_insert_with(|| {
            let is_close = |weights: &[f64], known: Reals| {
                !known.is_bottom()
                    && dot(weights, &self.sizes)
                        <= TOLERANCE * known.magnitude() + f64::MIN_POSITIVE
            };
            let Response { known, doubts } = self.response(weights.to_vec(), is_close);
            let remainder = dot(&doubts, &self.sizes) * (1.0 + rounding_of(doubts.len()));
            known.plus(Reals::around_zero(remainder))
        })
    }
}
