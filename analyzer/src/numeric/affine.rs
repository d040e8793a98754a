//! A number as a weighted sum of others, over the reals. What rounding adds goes into its `rest`:
//! Miné, "Relational Abstract Domains for the Detection of Floating-Point Run-Time Errors" (2004).
//!
//! A form says nothing of a number that is NaN. A number that is not has no term that is.

use super::Symbol;
use super::orders::Order;
use gca_lattices::{Lattice, Orbit, Reals};
use std::rc::Rc;

/// A longer sum is not kept.
pub const MOST_TERMS: usize = 64;
const MOST_MENTIONS: usize = 48;

#[derive(Clone)]
pub struct Term {
    pub atom: Symbol,
    pub factor: f64,
    /// What was known of the atom where the form was made.
    pub values: Reals,
}

#[derive(Clone)]
pub struct Affine {
    /// The oldest atom comes first.
    pub terms: Vec<Term>,
    pub rest: Reals,
}

/// What a pass that follows forms knows of a symbol beside its values.
pub enum Shape {
    Sum(Affine),
    Either(Either),
    Stored(Stored),
}

/// A number that lies between those of two cases. All that share a choice lie equally far along.
pub struct Either {
    pub choice: Choice,
    pub cases: [Case; 2],
    /// The ids of the newest atoms in the cases, however deep.
    pub mentions: Vec<u64>,
    /// Likewise, the slots of the stored numbers.
    pub slots: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Choice {
    /// Which side of a join an execution has come from.
    Join(u64),
    /// Where in this range the factor of a product lies.
    Factor(u64, Reals),
}

#[derive(Clone)]
pub struct Case {
    pub form: Affine,
    /// They hold if this is the case.
    pub orders: Vec<Rc<Order>>,
}

/// A number of the state, as one reading of an invariant or one round of a loop finds it.
pub struct Stored {
    /// Identifies the invariant or the loop.
    pub holder: u64,
    pub reading: u64,
    pub slot: usize,
    /// The recurrence that it belongs to, and which component of its state it is.
    pub orbit: Option<(Rc<Orbit>, usize)>,
}

impl Either {
    pub fn new(choice: Choice, cases: [Case; 2]) -> Self {
        let mut mentions = Vec::new();
        let mut slots = Vec::new();
        for case in &cases {
            let guards = case.orders.iter().filter_map(|order| order.excess.as_ref());
            for term in guards.chain([&case.form]).flat_map(|form| &form.terms) {
                mentions.push(term.atom.id);
                mentions.extend(term.either().into_iter().flat_map(|inner| &inner.mentions));
            }
            slots.extend(case.form.terms.iter().flat_map(Term::slots));
        }
        mentions.sort_unstable_by(|a, b| b.cmp(a));
        mentions.dedup();
        mentions.truncate(MOST_MENTIONS);
        slots.sort_unstable();
        slots.dedup();
        slots.truncate(MOST_MENTIONS);
        Either { choice, cases, mentions, slots }
    }
}

impl Term {
    pub fn either(&self) -> Option<&Either> {
        if let Some(Shape::Either(either)) = self.atom.shape() { Some(either) } else { None }
    }

    pub fn stored(&self) -> Option<&Stored> {
        if let Some(Shape::Stored(stored)) = self.atom.shape() { Some(stored) } else { None }
    }

    /// Those of the stored numbers that it is made from.
    pub fn slots(&self) -> impl Iterator<Item = usize> {
        let inside = self.either().into_iter().flat_map(|either| either.slots.iter().copied());
        self.stored().map(|stored| stored.slot).into_iter().chain(inside)
    }
}

impl Affine {
    pub fn constant(rest: Reals) -> Self {
        Affine { terms: Vec::new(), rest }
    }

    pub fn atom(atom: &Symbol, values: Reals) -> Self {
        Affine { terms: vec![Term { atom: atom.clone(), factor: 1.0, values }], rest: Reals::ZERO }
    }

    /// The form of a symbol that is known to have these values.
    pub fn of(symbol: &Symbol, values: Reals) -> Self {
        match symbol.shape() {
            Some(Shape::Sum(form)) => form.clone(),
            None if values.is_point() => Affine::constant(values),
            _ => Affine::atom(symbol, values),
        }
    }

    /// Adds a term whose exact factor lies in a tiny range. What the stored factor misses is rest.
    fn push(&mut self, atom: &Symbol, factors: Reals, values: Reals) {
        let factor = factors.lo;
        if !factors.is_point() {
            self.rest = self.rest.plus(factors.plus(Reals::point(-factor)).times(values));
        }
        self.terms.extend((factor != 0.0).then(|| Term { atom: atom.clone(), factor, values }));
    }

    pub fn shifted(mut self, by: Reals) -> Self {
        self.rest = self.rest.plus(by);
        self
    }

    /// Times a number that lies in a tiny range.
    pub fn scaled(&self, by: Reals) -> Self {
        let mut result = Affine::constant(self.rest.times(by));
        for Term { atom, factor, values } in &self.terms {
            result.push(atom, by.scaled(*factor), *values);
        }
        result
    }

    /// `self + weight * other`.
    pub fn plus(&self, weight: f64, other: &Affine) -> Self {
        let other = other.scaled(Reals::point(weight));
        let mut result = Affine::constant(self.rest.plus(other.rest));
        let mut others = other.terms.into_iter().peekable();
        for term in &self.terms {
            result.terms.extend(std::iter::from_fn(|| {
                others.next_if(|other| other.atom.id < term.atom.id)
            }));
            match others.next_if(|other| other.atom.id == term.atom.id) {
                Some(other) => {
                    let shared =
                        Some(term.values.meet(&other.values)).filter(|shared| !shared.is_bottom());
                    result.push(
                        &term.atom,
                        Reals::sum(term.factor, other.factor),
                        shared.unwrap_or(term.values),
                    );
                }
                None => result.terms.push(term.clone()),
            }
        }
        result.terms.extend(others);
        result
    }

    pub fn is_finite(&self) -> bool {
        self.rest.is_finite() && self.terms.iter().all(|term| term.factor.is_finite())
    }

    /// With each term that has this choice replaced by one of its cases.
    pub fn in_case(&self, choice: Choice, side: usize) -> Self {
        let is_chosen = |term: &&Term| term.either().is_some_and(|either| either.choice == choice);
        let others = self.terms.iter().filter(|term| !is_chosen(term)).cloned().collect();
        let cases = self
            .terms
            .iter()
            .filter(is_chosen)
            .filter_map(|term| Some((term.factor, &term.either()?.cases[side].form)));
        cases.fold(Affine { terms: others, rest: self.rest }, |sum, (factor, case)| {
            sum.plus(factor, case)
        })
    }
}
