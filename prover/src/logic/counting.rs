//! Tells from a word's next value whether it counts. That is only a hint, on which no verdict
//! rests.

use super::{Op, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

pub struct Counting {
    /// What is added to it, or with `true` taken from it.
    pub steps: Vec<(Term, bool)>,
    /// The constants that it is set to, and those that it is compared with.
    pub starts: BTreeSet<u128>,
    pub limits: BTreeSet<u128>,
}

impl Terms {
    /// By node, the variable that it is made from by choices, sums and changes of width.
    fn origins(&self, variables: impl Iterator<Item = Term>) -> Vec<Option<Term>> {
        let mut all = vec![None; self.len()];
        variables.for_each(|variable| all[variable.index()] = Some(variable));
        for (index, (_, (op, _, operands))) in self.each().enumerate() {
            let [a, b, c] = operands
                .map(|operand| operand.value().map_or_else(|| all[operand.index()], |_| None));
            all[index] = all[index].or(match op {
                Op::Choose => b.or(c),
                Op::Add => a.or(b),
                Op::Sub | Op::Rem | Op::Resize { .. } => a,
                _ => None,
            });
        }
        all
    }

    /// `words` has each variable with its next value.
    pub fn countings(&self, words: &[(Term, Term)]) -> FxHashMap<Term, Counting> {
        let origins =
            self.origins(words.iter().map(|&(latch, _)| latch).filter(|term| term.width > 2));
        let origin = |term: Term| term.value().map_or_else(|| origins[term.index()], |_| None);
        let counting = |&(variable, next): &(Term, Term)| {
            let mut counting =
                Counting { steps: Vec::new(), starts: BTreeSet::new(), limits: BTreeSet::new() };
            let mut waiting = vec![next];
            let mut seen = FxHashSet::default();
            while let Some(term) = waiting.pop() {
                counting.starts.extend(term.value());
                match self.node(term).filter(|_| seen.insert(term)) {
                    Some((Op::Choose, _, [_, then, otherwise])) => {
                        waiting.extend([then, otherwise])
                    }
                    Some((Op::Rem | Op::Resize { .. }, _, [inner, ..])) => waiting.push(inner),
                    Some((op @ (Op::Add | Op::Sub), _, [a, b, _]))
                        if origin(term) == Some(variable) =>
                    {
                        let (inner, step) =
                            if origin(a) == Some(variable) { (a, b) } else { (b, a) };
                        counting.steps.extend(
                            Some((step, op == Op::Sub))
                                .filter(|step| !counting.steps.contains(step)),
                        );
                        waiting.push(inner);
                    }
                    _ => {}
                }
            }
            (!counting.steps.is_empty()).then_some((variable, counting))
        };
        let mut all: FxHashMap<Term, Counting> =
            words.iter().filter(|&&(latch, _)| latch.width > 2).filter_map(counting).collect();
        for (_, (_, _, [a, b, _])) in
            self.each().filter(|(_, node)| matches!(node.0, Op::Lt | Op::Eq))
        {
            let (word, constant) = if a.value().is_some() { (b, a) } else { (a, b) };
            // A signed comparison flips the highest bit of both sides.
            let (word, flipped) = match self.node(word) {
                Some((Op::Xor, _, [inner, mask, _])) => (inner, mask.value()),
                _ => (word, Some(0)),
            };
            if let Some(counting) = origin(word).and_then(|latch| all.get_mut(&latch)) {
                counting
                    .limits
                    .extend(constant.value().zip(flipped).map(|(value, mask)| value ^ mask));
            }
        }
        all
    }
}
