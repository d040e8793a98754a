//! The numeric half of a join: what holds on both sides for the symbols of the result.

use super::relational::{RelationalDomain, Relations};
use super::{Facts, Scalar, Symbol};
use gca_lattices::Lattice;
use rustc_hash::FxHashSet;

/// A symbol of the result, and the one that it stands for on each side.
pub struct Merged {
    pub result: Symbol,
    pub sides: [Symbol; 2],
    /// Symbols of one group are tried in pairs even if nothing relates them on either side.
    pub group: Option<usize>,
    /// Whether the first side's symbol stood in this place only, so that nothing need be related to
    /// it any more.
    pub retires: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Relating {
    Join,
    /// Also tries all pairs, as at the head of a loop.
    Discover,
    /// Gives up each bound that the second side exceeds.
    Widen {
        discovers: bool,
    },
    /// Gives up every relation of a symbol that is replaced.
    Forget,
}

pub fn shared(symbol: Symbol, group: Option<usize>) -> Merged {
    Merged { sides: [symbol.clone(), symbol.clone()], result: symbol, group, retires: false }
}

/// What a relational domain is asked to join.
pub struct Join<'a> {
    pub sides: &'a [Facts; 2],
    pub merged: Vec<Merged>,
    /// How many of `merged` were met in memory. The others are worth relating to them.
    pub in_memory: usize,
    /// Symbols from this one on are known to one side only.
    pub first_new_id: u64,
    pub relating: Relating,
    /// The first side's symbols that widening does away with.
    pub replaced: FxHashSet<u64>,
}

impl Relating {
    pub fn is_widening(self) -> bool {
        matches!(self, Relating::Widen { .. } | Relating::Forget)
    }
}

impl Facts {
    /// The facts that hold on both sides. When widening, it also tells whether they say less than
    /// the first side.
    pub fn join(sides: &[Facts; 2], merged: Vec<Merged>, relating: Relating) -> (Facts, bool) {
        let (forks, first_new_id) = sides[0].forks.common(&sides[1].forks);
        let mut result = Facts { forks, ..sides[0].clone() };
        let tries_all =
            matches!(relating, Relating::Discover | Relating::Widen { discovers: true })
                && (1..=Relations::capacity(&result)).contains(&merged.len());
        let retiring = merged.iter().filter(|entry| relating.is_widening() && entry.retires);
        let replaced = retiring.map(|entry| entry.sides[0].id).collect();
        let mut join =
            Join { sides, in_memory: merged.len(), merged, first_new_id, relating, replaced };

        let mut weakened = result.join_ranges(&mut join, tries_all);
        weakened |=
            result.join_boundaries(sides, &join.merged[..join.in_memory]) && relating.is_widening();
        let mut cells = Vec::new();
        if result.follows_forms {
            let lost_lookups = result.join_lookups(sides, &join.merged[..join.in_memory], relating);
            weakened |= (result.join_orders(&sides[1]) || lost_lookups) && relating.is_widening();
            if !relating.is_widening() {
                cells = result.narrowest_cells(sides, &join.merged[..join.in_memory]);
            }
        }
        for (id, first, second) in sides[0].compared.differences(&sides[1].compared) {
            if first.is_none() || second.is_none() {
                weakened |= relating.is_widening() && first.is_some();
                result.compared.remove(id);
            }
        }
        // A minimum or an absolute value is one number on one side, and is bounded by it on the
        // other.
        for index in
            (0..join.in_memory).filter(|_| result.is_thorough && relating == Relating::Join)
        {
            let bases = [0, 1].map(|side| sides[side].base_of(&join.merged[index].sides[side]));
            let older = bases.into_iter().flatten().filter(|base| base.id < first_new_id);
            join.merged.extend(older.map(|base| shared(base, None)));
        }
        if tries_all {
            join.merged.iter_mut().for_each(|entry| entry.group = Some(usize::MAX));
        }
        weakened = weakened || relating.is_widening() && Relations::weakens(&join);
        Relations::join(&mut result, join);
        cells.iter().for_each(|cell| _ = result.assume_neighbours(cell));
        (result, weakened)
    }

    /// Tells whether widening has lost part of a range.
    fn join_ranges(&mut self, join: &mut Join<'_>, tries_all: bool) -> bool {
        let mut weakened = false;
        for (id, first, second) in join.sides[0].ranges.differences(&join.sides[1].ranges) {
            let symbol = first.or(second).and_then(|(symbol, _)| symbol.upgrade());
            match (first.zip(second).map(|((_, a), (_, b))| (a, b)), &symbol) {
                (Some((Scalar::Int(a), Scalar::Int(b))), Some(symbol)) => {
                    self.set(symbol, Scalar::Int(a.join(b)))
                }
                (Some((Scalar::Float(a), Scalar::Float(b))), Some(symbol)) => {
                    self.set(symbol, Scalar::Float(a.join(b)))
                }
                _ => self.ranges.remove(id),
            }
            // Another way into a loop's head may bring the same symbols, and know less about them.
            if let Some(((_, known), symbol)) = first.zip(symbol.as_ref())
                && join.relating.is_widening()
                && !join.replaced.contains(&id)
                && self.scalar(symbol) != known
            {
                weakened = true;
                if join.relating == Relating::Forget {
                    self.ranges.remove(id);
                }
            }
            // A loop's guard narrows its bound, which the counter may then be related to.
            let bound =
                symbol.filter(|symbol| tries_all && !symbol.is_float() && id < join.first_new_id);
            join.merged.extend(bound.map(|symbol| shared(symbol, None)));
        }
        weakened
    }

    /// Gives copies of symbols the relations of their originals.
    pub fn adopt_relations(&mut self, source: &Facts, copies: Vec<Merged>) {
        self.add_common_boundaries([source; 2], &copies, false);
        Relations::adopt(self, source, copies);
    }

    /// Draws the conclusions that widening has left open. `None` if there is no such state.
    pub fn close(&mut self) -> Option<()> {
        Relations::close(self)
    }
}
