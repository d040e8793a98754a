//! Float operations start as any value, which keeps easy claims cheap. One gets its circuit only
//! once a counterexample has rested on a wrong value of it: Brillout, Kroening and Wahl, "Mixed
//! Abstractions for Floating-Point Arithmetic" (2009).

use super::{FloatOp, Op, Term, Terms};
use gca_ir::Arithmetic;
use rustc_hash::{FxHashMap, FxHashSet};

/// Of the earlier operations that look the same, so many are compared with a later one.
const MOST_TWINS: usize = 6;

/// What stands for float operations in gates. One that has no definition is free.
#[derive(Clone, Default)]
pub struct Refinement {
    pub(super) definitions: FxHashMap<Term, Term>,
    /// For each that equals a twin where their operands are equal, what it is otherwise.
    otherwise: FxHashMap<Term, Term>,
}

/// An operation with its constant operands, and the looks of those that are float operations.
type Look = (FloatOp, u8, [Option<(bool, u128)>; 2]);

fn commutes(op: FloatOp) -> bool {
    matches!(op, FloatOp::Arithmetic(Arithmetic::Add | Arithmetic::Mul))
}

impl Terms {
    pub fn float_operations(&self) -> impl Iterator<Item = Term> {
        self.each().filter(|(_, node)| matches!(node.0, Op::Float(_))).map(|(term, _)| term)
    }

    fn float_parts(&self, operation: Term) -> Option<(FloatOp, [Term; 2])> {
        match self.node(operation)? {
            (Op::Float(op), _, [a, b, _]) => Some((op, [a, b])),
            _ => None,
        }
    }

    fn have_equal_operands(&mut self, op: FloatOp, first: [Term; 2], second: [Term; 2]) -> Term {
        let orders = [second, [second[1], second[0]]];
        let ways: Vec<Term> = orders[..1 + usize::from(commutes(op))]
            .iter()
            .map(|second| {
                let each = [0, 1].map(|side| self.equal(first[side], second[side]));
                self.all(each)
            })
            .collect();
        self.any(ways)
    }
}

impl Refinement {
    pub fn is_defined(&self, operation: Term) -> bool {
        self.definitions.contains_key(&operation)
    }

    /// The term whose bits are free to give the operation its value. `None` if it is exact.
    pub fn free_part(&self, operation: Term) -> Option<Term> {
        match self.is_defined(operation) {
            true => self.otherwise.get(&operation).copied(),
            false => Some(operation),
        }
    }

    /// Tells whether it has a circuit.
    pub fn make_exact(&mut self, terms: &mut Terms, operation: Term) -> bool {
        let parts = terms.float_parts(operation);
        let exact = parts.and_then(|(op, [a, b])| terms.soft_float(op, operation.width, a, b));
        if let Some(exact) = exact {
            self.definitions.insert(operation, exact);
            self.otherwise.remove(&operation);
        }
        exact.is_some()
    }

    /// Makes operations that look the same give the same result for the same operands, as in
    /// Ackermann's reduction. Two machines that compute alike then need no circuit for it.
    pub fn pair_twins(&mut self, terms: &mut Terms) {
        let mut looks: FxHashMap<Look, usize> = FxHashMap::default();
        let mut classes: FxHashMap<Term, usize> = FxHashMap::default();
        let mut members: FxHashMap<(usize, u8), Vec<Term>> = FxHashMap::default();
        for operation in terms.float_operations().collect::<Vec<Term>>() {
            let Some((op, operands)) = terms.float_parts(operation) else { continue };
            let mut of_operands = operands.map(|operand| match operand.value() {
                Some(bits) => Some((true, bits)),
                None => classes.get(&operand).map(|&class| (false, class as u128)),
            });
            if commutes(op) {
                of_operands.sort_unstable();
            }
            let count = looks.len();
            let class = *looks.entry((op, operation.width, of_operands)).or_insert(count);
            classes.insert(operation, class);

            let twins = members.entry((class, operands[0].width)).or_default();
            if !twins.is_empty() && !self.is_defined(operation) {
                let free = terms.variable(operation.width);
                let mut definition = free;
                for &twin in twins.iter().rev().take(MOST_TWINS) {
                    let Some((_, of_twin)) = terms.float_parts(twin) else { continue };
                    let is_same = terms.have_equal_operands(op, operands, of_twin);
                    definition = terms.choose(is_same, twin, definition);
                }
                self.definitions.insert(operation, definition);
                self.otherwise.insert(operation, free);
            }
            twins.push(operation);
        }
    }

    /// The operations without a circuit that a signal reads other than through one of them. `next`
    /// gives each latch's next value.
    pub fn nearest_inexact(
        &self,
        terms: &Terms,
        next: &FxHashMap<Term, Term>,
        signal: Term,
    ) -> Vec<Term> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut waiting = vec![signal];
        while let Some(term) = waiting.pop() {
            match terms.node(term).filter(|_| seen.insert(term)) {
                Some((Op::Float(_), ..)) if self.free_part(term).is_some() => found.push(term),
                Some((_, _, operands)) => waiting.extend(operands.iter().chain(next.get(&term))),
                None => {}
            }
        }
        found
    }
}
