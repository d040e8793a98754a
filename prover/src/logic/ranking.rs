//! An order of the variables' bits in which decision diagrams tend to stay small.

use super::{Op, Term, Terms};

/// A narrower word is control, such as a flag or a tag.
const NARROWEST_NUMBER: u8 = 5;

fn root(groups: &mut [usize], mut index: usize) -> usize {
    while groups[index] != index {
        (groups[index], index) = (groups[groups[index]], groups[index]);
    }
    index
}

impl Terms {
    /// Each variable with a bit's position: inputs that control come first, and the rest as it is
    /// declared. Numbers that meet in a sum, a comparison or an assignment have their bits
    /// interleaved. `words` has each latch with its next value.
    pub fn ranking(&self, words: &[(Term, Term)]) -> Vec<(Term, u8)> {
        let mut groups: Vec<usize> = (0..self.len()).collect();
        let mut join = |all: &mut dyn Iterator<Item = Term>| {
            let roots: Vec<usize> = all
                .filter(|term| term.value().is_none() && term.width >= NARROWEST_NUMBER)
                .map(|term| root(&mut groups, term.index()))
                .collect();
            roots
                .iter()
                .min()
                .into_iter()
                .for_each(|&least| roots.iter().for_each(|&member| groups[member] = least));
        };
        self.each()
            .for_each(|(term, (_, _, operands))| join(&mut operands.into_iter().chain([term])));
        words.iter().for_each(|&(now, next)| join(&mut [now, next].into_iter()));
        let latches: rustc_hash::FxHashSet<Term> = words.iter().map(|&(latch, _)| latch).collect();
        let variables = self
            .each()
            .filter(|(_, node)| matches!(node.0, Op::Variable(_) | Op::Float(_)))
            .map(|(term, _)| term);
        let mut all: Vec<(Term, u8)> = variables
            .flat_map(|variable| (0..variable.width).map(move |position| (variable, position)))
            .collect();
        let is_input =
            |variable: Term| variable.width < NARROWEST_NUMBER && !latches.contains(&variable);
        all.sort_by_cached_key(|&(variable, position)| {
            (!is_input(variable), root(&mut groups, variable.index()), position)
        });
        all
    }
}
