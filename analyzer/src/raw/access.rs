//! Turns a raw pointer into a reference, with the `pointer` check.

use super::arithmetic::is_zero;
use super::validity::may_misalign;
use super::{LARGEST_REGISTER_BLOCK, RawPointer, is_register, region_of, window_of};
use crate::Analysis;
use crate::memory::*;
use crate::numeric::{Facts, Symbol};
use crate::recorder::Recording;
use crate::verdicts::{Evaluation, Ranges};
use gca_ir::*;
use std::rc::Rc;

/// What an access takes the memory for.
struct Wanted {
    ty: TypeId,
    /// The type itself, unless it is a slice or an array that lies in a longer one.
    element: TypeId,
    /// How many of those, for a slice or such an array.
    length: Option<Symbol>,
    usage: Usage,
}

impl Wanted {
    fn count(&self) -> Symbol {
        self.length.clone().unwrap_or_else(|| Symbol::constant(1))
    }

    /// Any memory of the wanted type.
    fn somewhere(&self, mut target: Target) -> Target {
        target.path.extend(self.length.iter().map(|_| Step::From(Symbol::constant(0))));
        target
    }
}

/// Whether the `amount` from `start` on may lie outside the first `total`, and whether inside.
fn fit(
    facts: &mut Facts,
    start: &Symbol,
    amount: &Symbol,
    total: &Symbol,
) -> Option<(bool, Option<Facts>)> {
    let zero = Symbol::constant(0);
    let is_one = facts.constant(amount) == Some(1.into());
    let (comparison, end) = match is_one {
        true => (Comparison::Lt, start.clone()),
        false if is_zero(facts, start) => (Comparison::Le, amount.clone()),
        false => (Comparison::Le, facts.compute(Arithmetic::Add, start, amount)?),
    };
    let may_miss = facts.may_violate(Comparison::Ge, start, &zero)
        || facts.may_violate(comparison, &end, total);
    let mut inside = facts.clone();
    let is_possible = inside
        .assume(Comparison::Ge, start, &zero)
        .and_then(|()| inside.assume(comparison, &end, total));
    Some((may_miss, is_possible.map(|()| inside)))
}

impl Analysis<'_> {
    pub(crate) fn observe_pointer(&mut self, site: Option<SiteId>, seen: Evaluation) {
        if site.is_some() || !self.is_vouched_for() {
            self.observe(site, CheckKind::Pointer, seen);
        }
    }

    fn is_live(&self, state: &State, target: &Target) -> bool {
        !matches!(target.root, Root::Object(key) if state.memory.get(key).is_none())
    }

    fn wanted(&mut self, pointer: &RawPointer, ty: TypeId, usage: Usage) -> Wanted {
        let program = self.program;
        match program[ty] {
            Type::Array { element, length: Length::Dynamic } => {
                Wanted { ty, element, length: Some(pointer.length.clone()), usage }
            }
            Type::Array { element, length }
                if pointer
                    .held()
                    .is_some_and(|held| program.way_in(held, element, false).is_some()) =>
            {
                Wanted { ty, element, length: Some(self.length_of(element, length)), usage }
            }
            _ => Wanted { ty, element: ty, length: None, usage },
        }
    }

    /// The place if its real type is the wanted one, or starts with that.
    fn typed_place(
        &mut self,
        facts: &Facts,
        pointer: &RawPointer,
        target: &Target,
        wanted: &Wanted,
    ) -> Option<Target> {
        let held = target.held.filter(|_| is_zero(facts, &pointer.bytes))?;
        let mut place = Target { held: None, ..target.clone() };
        let is_object = target.vtable.is_some() && matches!(self.program[wanted.ty], Type::Opaque);
        if !is_object {
            place.vtable = None;
            let way = self.program.way_in(held, wanted.element, wanted.length.is_none())?;
            place.path.extend(self.steps_of(&way));
        }
        match (window_of(target), &wanted.length) {
            (Some(position), Some(_)) => place.path[position] = Step::From(pointer.index.clone()),
            (Some(position), None) => place.path[position] = Step::Index(pointer.index.clone()),
            (None, None) if is_zero(facts, &pointer.index) => {}
            (None, _) => return None,
        }
        Some(place)
    }

    /// The place as another type than it has, and whether that may be wrong.
    fn punned_place(
        &mut self,
        state: &mut State,
        pointer: &RawPointer,
        target: &Target,
        wanted: &Wanted,
    ) -> Option<(Target, bool)> {
        let program = self.program;
        let held = target.held?;
        let facts = &mut state.facts;
        let has_stride = self.has_stride_of(held, wanted.element) && is_zero(facts, &pointer.bytes);
        let (start, amount, total) = match has_stride {
            true => (pointer.index.clone(), wanted.count(), pointer.count.clone()),
            false => (
                self.bytes_from_start(facts, pointer, held)?,
                facts.compute(
                    Arithmetic::Mul,
                    &wanted.count(),
                    &self.size_symbol(wanted.element),
                )?,
                facts.compute(Arithmetic::Mul, &pointer.count, &self.size_symbol(held))?,
            ),
        };
        let (may_miss, _) = fit(facts, &start, &amount, &total)?;
        let is_whole = !may_miss && !facts.may_violate(Comparison::Eq, &amount, &total);
        let is_same = self.starts_alike(held, wanted.element);
        let is_aligned = wanted.usage.is_unaligned
            || self.is_aligned_as(facts, pointer, held, wanted.element)?;
        let is_valid = is_same && has_stride
            || [held, wanted.element].iter().all(|&ty| program.is_plain_data(ty));
        // A write of a `MaybeUninit` may leave bytes there that are no value of the real type.
        let may_unset = (wanted.usage.writes || self.has_cells(wanted.element))
            && self.holds_form(wanted.element, Form::MaybeUninit);
        let mut place = Target { vtable: None, ..region_of(target) };
        if may_miss && window_of(target).is_none() {
            // It may have moved on to another field.
            place.path.clear();
        } else if is_whole && wanted.usage.overwrites && pointer.origin.targets.len() == 1 {
            self.change_target(state, &place, None, true, &mut |analysis, _, old| {
                Some(analysis.forged(&old))
            })?;
        }
        place.path.push(Step::View(wanted.ty));
        Some((wanted.somewhere(place), may_miss || !is_aligned || !is_valid || may_unset))
    }

    fn may_be_unset(&mut self, state: &State, place: &Target, length: Option<&Symbol>) -> bool {
        let view = place.path.iter().position(|step| matches!(step, Step::View(_)));
        if view.is_none() && !place.path.iter().any(|step| matches!(step, Step::Content)) {
            return false;
        }
        let whole =
            Target { path: place.path[..view.unwrap_or(place.path.len())].into(), ..place.clone() };
        self.raw.met_gap = false;
        let content = self.recording_as(Recording::NOTHING, |analysis| {
            analysis.read_target(&mut state.clone(), &whole, length.filter(|_| view.is_none()))
        });
        self.raw.met_gap
            || view.is_some() && content.is_some_and(|content| self.has_any_gap(&content))
    }

    pub(super) fn access(
        &mut self,
        state: &mut State,
        mut pointer: RawPointer,
        usage: Usage,
        ty: TypeId,
        site: Option<SiteId>,
    ) -> Option<Value> {
        let Type::Reference { mutable, pointee } = self.program[ty] else {
            return self.lose_track();
        };
        let element = self.slice_element(pointee).unwrap_or(pointee);
        self.enter_array(state, &mut pointer, element);
        let wanted = self.wanted(&pointer, pointee, usage);
        self.bypass_locks(state, &pointer, site);
        let zero = Symbol::constant(0);
        let is_empty =
            self.program.layout(pointee).is_empty() || is_zero(&state.facts, &wanted.count());
        let mut may_fail = state.facts.may_violate(Comparison::Ne, &pointer.address, &zero);
        let mut may_pass = !is_zero(&state.facts, &pointer.address);
        if may_pass && !usage.is_volatile {
            state.facts.assume(Comparison::Ne, &pointer.address, &zero)?;
        }
        may_fail |= usage.writes && !is_empty && state.facts.int(&pointer.is_writable).lo() == 0;
        let judges = self.recorder.judges() && (site.is_some() || !self.is_vouched_for());
        let is_used = judges && !is_empty && (usage.reads || usage.writes);
        // Even an access of no bytes must be aligned.
        let must_align = judges && (usage.reads || usage.writes) && !usage.is_unaligned;
        // The heap is not followed, so neither is who frees it.
        may_fail |= is_used && !usage.overwrites && self.program.owns_heap(pointee);
        let anywhere = wanted.somewhere(Target::whole(Root::Outside(pointee, Maker::Unbound)));
        let mut places: Vec<Target> = Vec::new();
        let mut ranges = None;
        for target in &pointer.origin.targets {
            let typed = self.typed_place(&state.facts, &pointer, target, &wanted);
            let place = if is_register(target) {
                let offsets = state.facts.int(&pointer.bytes);
                let is_near = offsets.hi() - offsets.lo() < LARGEST_REGISTER_BLOCK;
                may_fail |= !is_empty
                    && !(is_near
                        && (usage.is_volatile
                            || self.has_cells(pointee)
                            || !usage.reads && !usage.writes));
                may_fail |= must_align
                    && self.may_misalign_register(&mut state.facts, &pointer, element)?;
                wanted.somewhere(Target::whole(Root::Register(pointee)))
            } else if target.held.is_none() || !self.is_live(state, target) {
                let alignment = self.program.layout(element).align.1;
                may_fail |= !is_empty
                    || must_align && may_misalign(&mut state.facts, &pointer.address, alignment)?;
                if !is_empty && (usage.writes || !usage.reads) {
                    self.expose_valid_pointees(state);
                }
                anywhere.clone()
            } else if let Some(place) = typed {
                let (may_miss, inside) =
                    fit(&mut state.facts, &pointer.index, &wanted.count(), &pointer.count)?;
                let [left, right] = [&pointer.index, &pointer.count]
                    .map(|symbol| *current(&state.facts, symbol).range());
                ranges = wanted
                    .length
                    .is_none()
                    .then_some(Ranges::Bound { left, comparison: Comparison::Lt, right })
                    .filter(|_| may_miss);
                may_fail |= may_miss;
                match inside {
                    Some(inside) if pointer.origin.targets.len() == 1 => {
                        state.facts = inside;
                        place
                    }
                    Some(_) => place,
                    None => {
                        may_pass &= pointer.origin.targets.len() > 1;
                        self.punned_place(state, &pointer, target, &wanted)?.0
                    }
                }
            } else {
                let (place, may_be_wrong) = self.punned_place(state, &pointer, target, &wanted)?;
                may_fail |= may_be_wrong && !is_empty;
                may_fail |= must_align
                    && is_empty
                    && !self.is_aligned_as(&mut state.facts, &pointer, target.held?, element)?;
                place
            };
            may_fail |= must_align && self.may_be_packed(state, &place, wanted.element);
            may_fail |= judges
                && usage.reads
                && !is_empty
                && self.may_be_unset(state, &place, wanted.length.as_ref());
            places
                .extend((!places.iter().any(|known| known.has_shape_of(&place))).then_some(place));
        }
        let seen = Evaluation::of(may_pass, may_fail, ranges, [&pointer.index, &pointer.address]);
        self.observe_pointer(site, seen);
        // Where nobody is told of the failure, it must not pass for dead code.
        if !may_pass && (site.is_some() || !self.is_vouched_for()) {
            return None;
        }
        places.extend(places.is_empty().then_some(anywhere));
        let targets = places.into_iter().collect();
        Some(Value::Pointer(Rc::new(Pointer { mutable, pointee, targets, length: wanted.length })))
    }
}
