//! The indices that are known to lie between two characters of a `str`.
//!
//! A text is known by the symbol of its length, which no other text shares unless it is a constant.

use super::join::Merged;
use super::{Facts, Symbol};
use std::rc::Rc;

const MOST_BOUNDARIES: usize = 16;

/// Each length with an index, the latest first.
pub type Boundaries = Option<Rc<Vec<[Symbol; 2]>>>;

impl Facts {
    fn known_boundaries(&self) -> &[[Symbol; 2]] {
        self.boundaries.as_deref().map_or(&[], Vec::as_slice)
    }

    pub fn is_boundary(&self, length: &Symbol, index: &Symbol) -> bool {
        let is_it =
            |[text, known]: &[Symbol; 2]| text.id == length.id && self.are_equal(known, index);
        self.constant(index).is_some_and(|index| index == 0)
            || self.are_equal(length, index)
            || self.known_boundaries().iter().any(is_it)
    }

    pub fn note_boundary(&mut self, length: &Symbol, index: &Symbol) {
        let is_known = |[text, known]: &[Symbol; 2]| text.id == length.id && known.id == index.id;
        if !length.is_constant() && !self.known_boundaries().iter().any(is_known) {
            let all = Rc::make_mut(self.boundaries.get_or_insert_default());
            all.insert(0, [length.clone(), index.clone()]);
            all.truncate(MOST_BOUNDARIES);
        }
    }

    /// Adds the boundaries that hold on both sides, for the symbols as they were and as they are merged.
    pub(super) fn add_common_boundaries(
        &mut self,
        sides: [&Facts; 2],
        merged: &[Merged],
        keeps_symbols: bool,
    ) {
        for (side, [length, index]) in (0..2)
            .flat_map(|side| sides[side].known_boundaries().iter().map(move |pair| (side, pair)))
        {
            let forms = |symbol: &Symbol, is_it: &dyn Fn(&Symbol) -> bool| {
                let entries = merged.iter().filter(|entry| is_it(&entry.sides[side]));
                let forms = entries.map(|entry| (entry.result.clone(), entry.sides.clone()));
                forms
                    .chain(
                        keeps_symbols.then(|| (symbol.clone(), [symbol.clone(), symbol.clone()])),
                    )
                    .collect::<Vec<_>>()
            };
            let indices = forms(index, &|other| sides[side].are_equal(other, index));
            for (text, texts) in forms(length, &|other| other.id == length.id) {
                for (place, places) in &indices {
                    if (0..2).all(|side| sides[side].is_boundary(&texts[side], &places[side])) {
                        self.note_boundary(&text, place);
                    }
                }
            }
        }
    }

    /// Tells whether the first side had one that the result lacks.
    pub(super) fn join_boundaries(&mut self, sides: &[Facts; 2], merged: &[Merged]) -> bool {
        self.boundaries = None;
        self.add_common_boundaries([&sides[0], &sides[1]], merged, true);
        let successor = |symbol: &Symbol| {
            merged
                .iter()
                .find(|entry| entry.sides[0].id == symbol.id)
                .map_or_else(|| symbol.clone(), |entry| entry.result.clone())
        };
        sides[0]
            .known_boundaries()
            .iter()
            .any(|[length, index]| !self.is_boundary(&successor(length), &successor(index)))
    }
}
