//! Integer octagons: conjunctions of `±x ± y <= c` over one pack of variables.
//!
//! The matrix encoding is from Miné, "The Octagon Abstract Domain" (2006). The quadratic
//! incremental closure is from Chawdhary, Robbins and King, "Incrementally Closing Octagons"
//! (2019).

use crate::Lattice;

/// The bound of a sum about which nothing is known.
pub const UNBOUNDED: i128 = i128::MAX;

/// Larger bounds are given up, so that sums of a few of them cannot overflow.
const LARGEST: i128 = 1 << 120;

/// A variable or its negation.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Term(usize);

impl Term {
    pub fn new(variable: usize, positive: bool) -> Self {
        Term(2 * variable + usize::from(!positive))
    }
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Octagon {
    terms: usize,
    /// Row `i`, column `j` bounds term `i` minus term `j`.
    bounds: Vec<i128>,
    empty: bool,
}

fn weakened(bound: i128) -> i128 {
    if bound > LARGEST { UNBOUNDED } else { bound.max(-LARGEST) }
}

fn sum(a: i128, b: i128) -> i128 {
    if a == UNBOUNDED || b == UNBOUNDED { UNBOUNDED } else { weakened(a + b) }
}

/// Lowers each cell to `before` plus the cell of `after`.
fn lower_row(row: &mut [i128], before: i128, after: &[i128]) {
    if before == UNBOUNDED {
        return;
    }
    for (cell, &after) in row.iter_mut().zip(after) {
        let total = before.wrapping_add(after);
        if after != UNBOUNDED && total < *cell && total <= LARGEST {
            *cell = total.max(-LARGEST);
        }
    }
}

impl Octagon {
    pub fn unconstrained(variables: usize) -> Self {
        let terms = 2 * variables;
        let bounds = (0..terms * terms)
            .map(|cell| if cell % (terms + 1) == 0 { 0 } else { UNBOUNDED })
            .collect();
        Octagon { terms, bounds, empty: false }
    }

    pub fn variables(&self) -> usize {
        self.terms / 2
    }

    #[inline]
    fn at(&self, row: usize, column: usize) -> i128 {
        self.bounds[row * self.terms + column]
    }

    fn lower(&mut self, row: usize, column: usize, bound: i128) {
        let cell = &mut self.bounds[row * self.terms + column];
        *cell = bound.min(*cell);
    }

    /// An upper bound of `a + b`.
    #[inline]
    pub fn bound(&self, a: Term, b: Term) -> i128 {
        self.at(a.0, b.0 ^ 1)
    }

    /// An upper bound of one term.
    pub fn bound_of(&self, term: Term) -> i128 {
        match self.bound(term, term) {
            UNBOUNDED => UNBOUNDED,
            doubled => doubled >> 1,
        }
    }

    /// Stores `a + b <= bound` and draws no conclusions from it.
    pub fn record(&mut self, a: Term, b: Term, bound: i128) {
        self.lower(a.0, b.0 ^ 1, weakened(bound));
        self.lower(b.0, a.0 ^ 1, weakened(bound));
    }

    /// Adds `a + b <= bound`. A closed octagon stays closed.
    pub fn constrain(&mut self, a: Term, b: Term, bound: i128) {
        let bound = weakened(bound);
        if self.empty || bound >= self.bound(a, b) {
            return;
        }
        let from = a.0;
        let to = b.0 ^ 1;
        let row_of = |row: usize| self.bounds[row * self.terms..][..self.terms].to_vec();
        let after_to = row_of(to);
        let after_from = row_of(from ^ 1);
        let turn_at_to = sum(after_to[to ^ 1], bound);
        let turn_at_from = sum(after_from[from], bound);
        for row in 0..self.terms {
            // A shortest path takes the new edge, its mirror image, or both.
            let direct = sum(self.at(row, from), bound);
            let mirrored = sum(self.at(row, to ^ 1), bound);
            let to_end = direct.min(sum(mirrored, turn_at_from));
            let from_end = mirrored.min(sum(direct, turn_at_to));
            let cells = &mut self.bounds[row * self.terms..][..self.terms];
            lower_row(cells, to_end, &after_to);
            lower_row(cells, from_end, &after_from);
        }
        self.tighten();
    }

    /// Draws every conclusion, in cubic time.
    pub fn close(&mut self) {
        let mut after = vec![UNBOUNDED; self.terms];
        for via in 0..self.terms {
            after.copy_from_slice(&self.bounds[via * self.terms..][..self.terms]);
            self.bounds
                .chunks_exact_mut(self.terms)
                .for_each(|row| lower_row(row, row[via], &after));
        }
        self.tighten();
    }

    /// Rounds the bounds of single terms to integers, and combines them in pairs.
    fn tighten(&mut self) {
        let single: Vec<i128> = (0..self.terms).map(|term| self.bound_of(Term(term))).collect();
        let negated: Vec<i128> = (0..self.terms).map(|term| single[term ^ 1]).collect();
        for (row, cells) in self.bounds.chunks_exact_mut(self.terms.max(1)).enumerate() {
            lower_row(cells, single[row], &negated);
            self.empty |= cells[row] < 0;
        }
    }

    /// The octagon over the listed variables only, in that order.
    pub fn project(&self, variables: &[usize]) -> Self {
        let terms: Vec<usize> =
            variables.iter().flat_map(|variable| [2 * variable, 2 * variable + 1]).collect();
        let bounds = terms
            .iter()
            .flat_map(|&row| terms.iter().map(move |&column| self.at(row, column)))
            .collect();
        Octagon { terms: terms.len(), bounds, empty: self.empty }
    }

    /// One pack with the variables of `self`, then those of `other`.
    pub fn concatenate(&self, other: &Self) -> Self {
        let mut result = Self::unconstrained(self.variables() + other.variables());
        result.empty = self.empty || other.empty;
        for (part, start) in [(self, 0), (other, self.terms)] {
            for row in 0..part.terms {
                for column in 0..part.terms {
                    result.lower(start + row, start + column, part.at(row, column));
                }
            }
        }
        result.tighten();
        result
    }

    fn cellwise(&self, other: &Self, combine: impl Fn(i128, i128) -> i128) -> Self {
        if self.empty || other.empty {
            return if self.empty { other.clone() } else { self.clone() };
        }
        let bounds = self.bounds.iter().zip(&other.bounds).map(|(&a, &b)| combine(a, b)).collect();
        Octagon { terms: self.terms, bounds, empty: false }
    }
}

/// Both operands must be over the same variables.
impl Lattice for Octagon {
    fn is_bottom(&self) -> bool {
        self.empty
    }

    fn leq(&self, other: &Self) -> bool {
        self.empty || (!other.empty && self.bounds.iter().zip(&other.bounds).all(|(a, b)| a <= b))
    }

    fn join(&self, other: &Self) -> Self {
        self.cellwise(other, i128::max)
    }

    fn meet(&self, other: &Self) -> Self {
        let mut result = self.cellwise(other, i128::min);
        result.empty = self.empty || other.empty;
        result.close();
        result
    }

    fn widen(&self, next: &Self) -> Self {
        self.cellwise(next, |old, new| if new > old { UNBOUNDED } else { old })
    }
}
