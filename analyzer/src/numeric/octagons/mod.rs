//! Octagons over the few symbols that comparisons have tied together, formed as the analysis goes:
//! Singh, Püschel and Vechev, "Making Numerical Program Analysis Fast" (2015).

mod join;

use super::join::{Join, Merged, Relating};
use super::relational::{RelationalDomain, Signed};
use super::{Facts, Scalar, Symbol, WeakSymbol};
use crate::map::Map;
use gca_lattices::{Int, Interval, Lattice, Octagon, Term, UNBOUNDED};
use std::rc::Rc;

const LARGEST_PACK: usize = 10;
const LARGEST_WIDE_PACK: usize = 14;
const OLDEST_KEPT: usize = 2;

#[derive(Clone)]
struct Pack {
    members: Vec<(u64, WeakSymbol)>,
    octagon: Octagon,
}

/// A bound that is too low for the octagon is raised, and one that is too high is given up.
fn as_bound(value: Int) -> i128 {
    value.clamp(Int::from(i128::MIN), Int::from(UNBOUNDED)).as_i128()
}

/// Moves the last of a list that runs from new to old into its first `size`. They tend to be
/// lengths and parameters.
fn favour_the_oldest(members: &mut [usize], size: usize) {
    if members.len() > size {
        members[size - OLDEST_KEPT..].rotate_right(OLDEST_KEPT);
    }
}

#[derive(Clone, Default)]
pub struct Octagons {
    /// By the id of each member.
    packs: Map<Rc<Pack>>,
    /// A member of each pack that widening has left with conclusions to draw.
    unclosed: Rc<Vec<u64>>,
}

impl Pack {
    fn position(&self, symbol: &Symbol) -> Option<usize> {
        self.members.iter().position(|(id, _)| *id == symbol.id)
    }

    fn confine(&mut self, index: usize, range: &Interval) {
        for (positive, bound) in [(true, range.hi()), (false, -range.lo())] {
            let term = Term::new(index, positive);
            self.octagon.constrain(term, term, as_bound(bound * 2));
        }
    }

    /// Drops dead members, then those of middle age but `kept`, down to `size`.
    fn shrink(&mut self, size: usize, kept: [&Symbol; 2]) {
        let is_kept = |index: &usize| kept.iter().any(|symbol| symbol.id == self.members[*index].0);
        let mut staying: Vec<usize> = (0..self.members.len())
            .filter(|&index| self.members[index].1.upgrade().is_some())
            .collect();
        staying.sort_by_key(|index| (!is_kept(index), std::cmp::Reverse(self.members[*index].0)));
        favour_the_oldest(&mut staying, size);
        staying.truncate(size);
        if staying.len() < self.members.len() {
            self.octagon = self.octagon.project(&staying);
            self.members = staying.iter().map(|&index| self.members[index].clone()).collect();
        }
    }
}

impl Facts {
    /// Takes the symbol's pack out of the state, or makes one for it alone.
    fn take_pack(&mut self, symbol: &Symbol) -> Pack {
        let Some(pack) = self.relations.packs.get(symbol.id).cloned() else {
            let mut pack = Pack {
                members: vec![(symbol.id, symbol.downgrade())],
                octagon: Octagon::unconstrained(1),
            };
            pack.confine(0, self.int(symbol).range());
            return pack;
        };
        pack.members.iter().for_each(|(id, _)| self.relations.packs.remove(*id));
        Rc::unwrap_or_clone(pack)
    }

    fn store_pack(&mut self, pack: Pack) {
        let pack = Rc::new(pack);
        pack.members.iter().for_each(|(id, _)| self.relations.packs.insert(*id, pack.clone()));
    }

    /// Stores a pack that has learnt something, and passes its bounds on to the ranges of its
    /// members.
    fn publish(&mut self, pack: Pack) -> Option<()> {
        if pack.octagon.is_bottom() {
            return None;
        }
        for (index, (_, member)) in pack.members.iter().enumerate() {
            let Some(symbol) = member.upgrade() else { continue };
            let [hi, lo] = [true, false].map(|positive| {
                match pack.octagon.bound_of(Term::new(index, positive)) {
                    UNBOUNDED => Interval::ALL.hi(),
                    bound => bound.into(),
                }
            });
            let narrowed = self.int(&symbol).within(&Interval::new(-lo, hi));
            if narrowed.is_bottom() {
                return None;
            }
            if narrowed != *self.int(&symbol) {
                self.set(&symbol, Scalar::Int(narrowed));
            }
        }
        self.store_pack(pack);
        Some(())
    }
}

impl RelationalDomain for Octagons {
    fn is_empty(&self) -> bool {
        self.packs.is_empty()
    }

    fn upper_bound(&self, (a, a_sign): Signed<'_>, (b, b_sign): Signed<'_>) -> Option<Int> {
        let pack = self.packs.get(a.id)?;
        let bound = pack
            .octagon
            .bound(Term::new(pack.position(a)?, a_sign), Term::new(pack.position(b)?, b_sign));
        (bound != UNBOUNDED).then(|| bound.into())
    }

    fn related_to(&self, symbol: &Symbol) -> impl Iterator<Item = u64> {
        let members = self.packs.get(symbol.id).into_iter().flat_map(|pack| &pack.members);
        members.map(|&(id, _)| id).filter(|&id| id != symbol.id)
    }

    fn capacity(facts: &Facts) -> usize {
        if facts.is_thorough { LARGEST_WIDE_PACK } else { LARGEST_PACK }
    }

    fn narrow(facts: &mut Facts, symbol: &Symbol, range: &Interval) -> Option<()> {
        let Some(known) = facts.relations.packs.get(symbol.id) else { return Some(()) };
        let mut pack = Pack::clone(known);
        pack.confine(known.position(symbol)?, range);
        facts.publish(pack)
    }

    fn assume(
        facts: &mut Facts,
        (a, a_sign): Signed<'_>,
        (b, b_sign): Signed<'_>,
        bound: Int,
    ) -> Option<()> {
        if facts.relations.upper_bound((a, a_sign), (b, b_sign)).is_some_and(|known| known <= bound)
        {
            return Some(());
        }
        let mut pack = facts.take_pack(a);
        if pack.position(b).is_none() {
            let other = facts.take_pack(b);
            pack.octagon = pack.octagon.concatenate(&other.octagon);
            pack.members.extend(other.members);
        }
        pack.shrink(Self::capacity(facts), [a, b]);
        let [first, second] = [a, b].map(|symbol| pack.position(symbol).expect("both are kept"));
        pack.octagon.constrain(
            Term::new(first, a_sign),
            Term::new(second, b_sign),
            as_bound(bound),
        );
        facts.publish(pack)
    }

    fn weakens(join: &Join<'_>) -> bool {
        join::weakens(join)
    }

    fn join(result: &mut Facts, join: Join<'_>) {
        result.join_packs(join);
    }

    fn adopt(facts: &mut Facts, source: &Facts, copies: Vec<Merged>) {
        let count = copies.len();
        facts.relate_merged(
            &[source.clone(), source.clone()],
            copies,
            count,
            0,
            Relating::Discover,
        );
    }

    fn close(facts: &mut Facts) -> Option<()> {
        for id in std::mem::take(&mut facts.relations.unclosed).iter() {
            if let Some(mut pack) = facts.relations.packs.get(*id).map(|pack| Pack::clone(pack)) {
                pack.octagon.close();
                facts.publish(pack)?;
            }
        }
        Some(())
    }
}
