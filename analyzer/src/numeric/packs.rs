//! Octagons over the few symbols that comparisons have tied together, formed as the analysis goes: Singh, Püschel and
//! Vechev, "Making Numerical Program Analysis Fast" (2015).

use super::{Definition, Facts, Scalar, Symbol, WeakSymbol};
use gca_lattices::{Int, Interval, Lattice, Octagon, Term, UNBOUNDED};
use std::rc::Rc;

const LARGEST_PACK: usize = 10;
const LARGEST_WIDE_PACK: usize = 14;
const OLDEST_KEPT: usize = 2;

/// A symbol, and whether it is added rather than subtracted.
pub type Signed<'a> = (&'a Symbol, bool);

#[derive(Clone)]
pub struct Pack {
    pub members: Vec<(u64, WeakSymbol)>,
    pub octagon: Octagon,
}

/// A bound that is too low for the octagon is raised, and one that is too high is given up.
pub fn as_bound(value: Int) -> i128 {
    value.clamp(Int::from(i128::MIN), Int::from(UNBOUNDED)).as_i128()
}

/// Moves the last of a list that runs from new to old into its first `size`. They tend to be lengths and parameters.
pub fn favour_the_oldest(members: &mut [usize], size: usize) {
    if members.len() > size {
        members[size - OLDEST_KEPT..].rotate_right(OLDEST_KEPT);
    }
}

impl Pack {
    pub fn position(&self, symbol: &Symbol) -> Option<usize> {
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
        let mut staying: Vec<usize> =
            (0..self.members.len()).filter(|&index| self.members[index].1.upgrade().is_some()).collect();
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
    pub(super) fn largest_pack(&self) -> usize {
        if self.is_thorough { LARGEST_WIDE_PACK } else { LARGEST_PACK }
    }

    pub(super) fn packed_bound(&self, (a, a_sign): Signed<'_>, (b, b_sign): Signed<'_>) -> Option<Int> {
        let pack = self.packs.get(a.id)?;
        let bound = pack.octagon.bound(Term::new(pack.position(a)?, a_sign), Term::new(pack.position(b)?, b_sign));
        (bound != UNBOUNDED).then(|| bound.into())
    }

    /// Takes the symbol's pack out of the state, or makes one for it alone.
    fn take_pack(&mut self, symbol: &Symbol) -> Pack {
        let Some(pack) = self.packs.get(symbol.id).cloned() else {
            let mut pack = Pack { members: vec![(symbol.id, symbol.downgrade())], octagon: Octagon::unconstrained(1) };
            pack.confine(0, self.int(symbol).range());
            return pack;
        };
        pack.members.iter().for_each(|(id, _)| self.packs.remove(*id));
        Rc::unwrap_or_clone(pack)
    }

    pub(super) fn store_pack(&mut self, pack: Pack) {
        let pack = Rc::new(pack);
        pack.members.iter().for_each(|(id, _)| self.packs.insert(*id, pack.clone()));
    }

    /// Stores a pack that has learnt something, and passes its bounds on to the ranges of its members.
    pub(super) fn publish(&mut self, pack: Pack) -> Option<()> {
        if pack.octagon.is_bottom() {
            return None;
        }
        for (index, (_, member)) in pack.members.iter().enumerate() {
            let Some(symbol) = member.upgrade() else { continue };
            let [hi, lo] = [true, false].map(|positive| match pack.octagon.bound_of(Term::new(index, positive)) {
                UNBOUNDED => Interval::ALL.hi(),
                bound => bound.into(),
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

    /// Draws the conclusions that widening has left open.
    pub fn close(&mut self) -> Option<()> {
        for id in std::mem::take(&mut self.unclosed).iter() {
            if let Some(mut pack) = self.packs.get(*id).map(|pack| Pack::clone(pack)) {
                pack.octagon.close();
                self.publish(pack)?;
            }
        }
        Some(())
    }

    pub(super) fn narrow_in_pack(&mut self, symbol: &Symbol, range: &Interval) -> Option<()> {
        let Some(known) = self.packs.get(symbol.id) else { return Some(()) };
        let mut pack = Pack::clone(known);
        pack.confine(known.position(symbol)?, range);
        self.publish(pack)
    }

    /// Goes on where `±a ± b <= bound`.
    pub(super) fn relate(&mut self, (a, a_sign): Signed<'_>, (b, b_sign): Signed<'_>, bound: Int) -> Option<()> {
        for symbol in [a, b]
            .into_iter()
            .filter(|symbol| self.is_thorough && matches!(symbol.definition, Definition::Arithmetic(..)))
        {
            self.compared.insert(symbol.id, symbol.clone());
        }
        if self.packed_bound((a, a_sign), (b, b_sign)).is_some_and(|known| known <= bound) {
            return Some(());
        }
        let mut pack = self.take_pack(a);
        if pack.position(b).is_none() {
            let other = self.take_pack(b);
            pack.octagon = pack.octagon.concatenate(&other.octagon);
            pack.members.extend(other.members);
        }
        pack.shrink(self.largest_pack(), [a, b]);
        let [first, second] = [a, b].map(|symbol| pack.position(symbol).expect("both are kept"));
        pack.octagon.constrain(Term::new(first, a_sign), Term::new(second, b_sign), as_bound(bound));
        self.publish(pack)
    }
}
