//! Configured ranges: assumed where outside code supplies a value, and checked where analysed code
//! does.

use crate::Analysis;
use crate::memory::*;
use crate::numeric::{Facts, Symbol, representable, wide};
use crate::recorder::Recording;
use crate::verdicts::{CheckId, Evaluation, Ranges};
use gca_ir::*;
use gca_lattices::{FloatInterval, Interval, Lattice};
use std::rc::Rc;

/// An array of up to this many elements is listed if some have a range of their own.
const MOST_LISTED_FOR_A_RANGE: i128 = 4096;

/// How the number at the end of a path relates to the whole value.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Presence {
    Certain,
    /// It lies in an array or a variant, so a value may have none.
    Possible,
}

struct Confinement<'p> {
    range: &'p Range,
    presence: Presence,
}

impl<'p> Analysis<'p> {
    pub(crate) fn assume_ranges(
        &mut self,
        facts: &mut Facts,
        holder: Holder,
        value: Value,
    ) -> Option<Value> {
        let inputs =
            self.program.environment.ranges(holder).filter(|(_, range)| range.duty == Duty::Input);
        inputs.into_iter().try_fold(value, |value, (_, range)| {
            self.assume_range(facts, range, &range.path, value)
        })
    }

    /// Assumes the ranges of a parameter or a result, also in the memory that it refers to.
    pub(crate) fn assume_ranges_in(
        &mut self,
        state: &mut State,
        holder: Holder,
        mut value: Value,
    ) -> Option<Value> {
        for (_, range) in
            self.program.environment.ranges(holder).filter(|(_, range)| range.duty == Duty::Input)
        {
            match (&value, &range.path[..]) {
                (Value::Pointer(pointer), [Access::Deref, rest @ ..])
                    if matches!(pointer.targets[..], [Target { root: Root::Object(_), .. }]) =>
                {
                    self.change(state, pointer, &mut |analysis, facts, old| {
                        analysis.assume_range(facts, range, rest, old)
                    })?
                }
                _ => value = self.assume_range(&mut state.facts, range, &range.path, value)?,
            }
        }
        Some(value)
    }

    /// Assumes the ranges of what outside code has written through a reference.
    pub(crate) fn assume_written(
        &mut self,
        state: &mut State,
        holder: Holder,
        argument: &Value,
    ) -> Option<()> {
        for (_, range) in
            self.program.environment.ranges(holder).filter(|(_, range)| range.duty == Duty::Input)
        {
            // A place that is only one of several may keep its old value.
            if let (Value::Pointer(pointer), [Access::Deref, rest @ ..]) =
                (argument, &range.path[..])
                && matches!(&pointer.targets[..], [only] if !matches!(only.root, Root::Outside(..)))
            {
                self.change(state, pointer, &mut |analysis, facts, old| {
                    analysis.assume_range(facts, range, rest, old)
                })?;
            }
        }
        Some(())
    }

    /// The value with the end of `path` in range, or for a calibration replaced by any value in
    /// range.
    pub(crate) fn assume_range(
        &mut self,
        facts: &mut Facts,
        range: &'p Range,
        path: &[Access],
        value: Value,
    ) -> Option<Value> {
        self.confine(facts, &Confinement { range, presence: Presence::Certain }, path, value)
    }

    fn confine(
        &mut self,
        facts: &mut Facts,
        how: &Confinement<'p>,
        path: &[Access],
        value: Value,
    ) -> Option<Value> {
        if matches!(value, Value::Absent) {
            return Some(value);
        }
        let mut value = self.opened(facts, value)?;
        let inside = Confinement { presence: Presence::Possible, ..*how };
        match (&mut value, path) {
            (Value::Int(symbol, _) | Value::Float(symbol, _), []) => {
                *symbol = confined(facts, how, symbol)?
            }
            (Value::Record(_, fields), [Access::Field(index), rest @ ..]) => {
                let field = &mut fields[*index as usize];
                *field = self.confine(facts, how, rest, field.clone())?;
            }
            (Value::Enum(choice), [Access::Variant(variant), rest @ ..]) => {
                for (_, payload) in Rc::make_mut(choice)
                    .payloads
                    .iter_mut()
                    .filter(|(possible, _)| possible == variant)
                {
                    *payload = self
                        .confine(facts, &inside, rest, payload.clone())
                        .unwrap_or_else(|| payload.clone());
                }
            }
            (Value::Array(array), [Access::Length]) => {
                Rc::make_mut(array).length = confined(facts, how, &array.length)?
            }
            (Value::Array(array), &[Access::Elements(first, last), ref rest @ ..]) => {
                self.confine_elements(facts, &inside, (first, last), rest, Rc::make_mut(array))
            }
            (Value::Pointer(pointer), [Access::Deref, Access::Length])
                if let Some(length) = &pointer.length =>
            {
                Rc::make_mut(pointer).length = Some(confined(facts, how, length)?)
            }
            (Value::Pointer(pointer), [Access::Deref, rest @ ..]) => {
                self.confine_pointee(facts, &inside, rest, Rc::make_mut(pointer))
            }
            _ => return self.lose_track(),
        }
        Some(value)
    }

    fn confine_elements(
        &mut self,
        facts: &mut Facts,
        how: &Confinement<'p>,
        (first, last): (u64, u64),
        rest: &[Access],
        array: &mut Array,
    ) {
        let is_all = first == 0 && facts.int(&array.length).hi() <= i128::from(last) + 1;
        let count = facts
            .constant(&array.length)
            .filter(|&count| !is_all && count <= MOST_LISTED_FOR_A_RANGE);
        if let (Items::Summary(summary), Some(count)) = (&array.items, count) {
            array.items = Items::Each(Rc::new(
                (0..count.as_usize()).map(|_| self.blend(facts, [summary])).collect(),
            ));
        }
        array.is_increasing |= how.range.is_increasing && rest.is_empty();
        let confine = |analysis: &mut Self, facts: &mut Facts, item: &mut Value| {
            *item =
                analysis.confine(facts, how, rest, item.clone()).unwrap_or_else(|| item.clone());
        };
        match &mut array.items {
            Items::Each(items) => {
                let chosen = (0u64..)
                    .zip(Rc::make_mut(items))
                    .filter(|(index, _)| (first..=last).contains(index));
                chosen.for_each(|(_, item)| confine(self, facts, item));
            }
            Items::Summary(summary) if is_all => confine(self, facts, summary),
            // Without a known length, single elements are remembered as if they had just been read.
            Items::Summary(summary) => {
                for index in (first..=last).take(MOST_LISTED as usize) {
                    let mut item = self.blend(facts, [&*summary]);
                    confine(self, facts, &mut item);
                    array.recent.push((Symbol::constant(index), item));
                }
            }
        }
    }

    /// An array behind a shared reference becomes a constant whose every reading is a fresh copy.
    fn confine_pointee(
        &mut self,
        facts: &mut Facts,
        how: &Confinement<'p>,
        rest: &[Access],
        pointer: &mut Pointer,
    ) {
        let Type::Array { element, length } = self.program[pointer.pointee] else { return };
        let content = match &pointer.targets[..] {
            _ if pointer.mutable || self.has_cells(element) => return,
            [Target { root: Root::Constant(_, content), .. }] => content.clone(),
            &[Target { root: Root::Outside(_, maker), .. }] => Value::array(
                element,
                self.length_of(element, length),
                Items::Summary(Value::Unknown(element, maker)),
            ),
            _ => return,
        };
        let Some(content) = self.confine(facts, how, rest, content) else { return };
        let is_shared_by_readings =
            |array: &Array| !array.recent.is_empty() || matches!(array.items, Items::Each(_));
        if how.range.duty == Duty::Calibration
            || matches!(&content, Value::Array(array) if !is_shared_by_readings(array))
        {
            let path = match &pointer.targets[0] {
                Target { root: Root::Constant(..), path, .. } => path.clone(),
                _ => pointer.length.iter().map(|_| Step::From(Symbol::constant(0))).collect(),
            };
            let root = Root::Constant(std::ptr::from_ref(how.range).addr(), content);
            pointer.targets = [Target { path, ..Target::whole(root) }].into();
        }
    }

    /// Checks the ranges of a value that outside code gets to see, at the function that it leaves.
    pub(crate) fn check_handed_out(&mut self, state: &State, holder: Holder, value: &Value) {
        let program = self.program;
        for (id, range) in
            program.environment.ranges(holder).filter(|(_, range)| range.duty != Duty::Calibration)
        {
            let blamed = self
                .stack
                .frames()
                .rev()
                .find_map(|frame| program[frame.function].site)
                .or(self.handover.leaving);
            // The caller answers for the inputs that it can set, and for what it does with a
            // derived `default`.
            let is_for_the_caller =
                blamed.is_none() || range.duty == Duty::Input && self.handover.spares_inputs;
            if range.is_private || self.handover.is_hidden || !is_for_the_caller {
                self.check_range(state, id, blamed.unwrap_or(range.site), value);
            }
        }
    }

    /// A value that was never looked into may hold structs with an output range, which nothing has
    /// made it keep.
    pub(crate) fn check_unknown_handed_out(&mut self, state: &State, ty: TypeId, maker: Maker) {
        let program = self.program;
        let structs = program
            .environment
            .ranges_of
            .range(Holder::Type(TypeId(0))..Holder::Global(GlobalId(0)));
        for (&holder, _) in structs.filter(|_| self.recorder.judges()).collect::<Vec<_>>() {
            let Holder::Type(inner) = holder else { continue };
            if program.environment.ranges(holder).any(|(_, range)| range.duty == Duty::Output)
                && program.leads_to(ty, inner)
            {
                let mut state = state.clone();
                let value = self.spell_out(&mut state.facts, inner, maker);
                value.iter().for_each(|value| self.check_handed_out(&state, holder, value));
            }
        }
    }

    pub(crate) fn check_ranges(
        &mut self,
        state: &State,
        holder: Holder,
        duty: Duty,
        site: Option<SiteId>,
        value: &Value,
    ) {
        for (id, range) in
            self.program.environment.ranges(holder).filter(|(_, range)| range.duty == duty)
        {
            self.check_range(state, id, site.unwrap_or(range.site), value);
        }
    }

    /// Checks the input ranges of the structs in an argument, as far as it holds them or refers to
    /// them directly.
    pub(crate) fn check_supplied(
        &mut self,
        state: &State,
        site: Option<SiteId>,
        value: &Value,
        follows_references: bool,
    ) {
        match value {
            Value::Pointer(pointer) if follows_references => {
                if let Some((state, content)) = self.peek_behind(state, pointer) {
                    self.check_supplied(&state, site, &content, false);
                }
            }
            Value::Record(ty, fields) => {
                self.check_ranges(state, Holder::Type(*ty), Duty::Input, site, value);
                fields
                    .iter()
                    .for_each(|field| self.check_supplied(state, site, field, follows_references));
            }
            Value::Enum(choice) => choice.payloads.iter().for_each(|(_, payload)| {
                self.check_supplied(state, site, payload, follows_references)
            }),
            Value::Array(array) => {
                let summary = self.summary(&state.facts, array);
                self.check_supplied(state, site, &summary, follows_references);
            }
            _ => {}
        }
    }

    /// Reads with no effect on the state, on the invariants or on any check.
    fn peek_behind(&mut self, state: &State, pointer: &Pointer) -> Option<(State, Value)> {
        let mut state = state.clone();
        let content =
            self.recording_as(Recording::NOTHING, |analysis| analysis.read(&mut state, pointer));
        Some((state, content?))
    }

    /// A value out of range is no panic, so execution goes on with it.
    pub(crate) fn check_range(&mut self, state: &State, id: RangeId, site: SiteId, value: &Value) {
        if self.recorder.judges() {
            let check = CheckId { site, kind: CheckKind::Range, range: Some(id) };
            let range = &self.program.environment.ranges[id.index()];
            self.check_at(
                &mut state.clone(),
                check,
                &Confinement { range, presence: Presence::Certain },
                &range.path,
                value,
            );
        }
    }

    fn check_at(
        &mut self,
        state: &mut State,
        check: CheckId,
        how: &Confinement<'p>,
        path: &[Access],
        value: &Value,
    ) {
        let Some(value) = self.opened(&mut state.facts, value.clone()) else { return };
        let inside = Confinement { presence: Presence::Possible, ..*how };
        let size = |length: &Symbol| Value::Int(length.clone(), self.size_type());
        match (&value, path) {
            (_, []) => self.record(check, judge(&state.facts, how, &value)),
            (Value::Record(_, fields), [Access::Field(index), rest @ ..]) => {
                self.check_at(state, check, how, rest, &fields[*index as usize])
            }
            (Value::Enum(choice), [Access::Variant(variant), rest @ ..]) => {
                self.record(check, Evaluation::PASSES);
                let is_possible = state.facts.int(&choice.tag).contains((*variant).into());
                if let Some(payload) = choice.payload(*variant).filter(|_| is_possible) {
                    self.check_at(state, check, &inside, rest, payload);
                }
            }
            (Value::Array(array), [Access::Length]) => {
                self.check_at(state, check, how, &[], &size(&array.length))
            }
            (Value::Array(array), &[Access::Elements(first, last), ref rest @ ..]) => {
                let must_rise = how.range.is_increasing && rest.is_empty();
                self.record(
                    check,
                    if must_rise { judge_order(&state.facts, array) } else { Evaluation::PASSES },
                );
                let element =
                    self.some_element(&state.facts, array, Interval::new(first, last).into());
                if state.facts.int(&array.length).hi() > i128::from(first) {
                    self.check_at(state, check, &inside, rest, &element);
                }
            }
            (Value::Pointer(pointer), [Access::Deref, Access::Length])
                if let Some(length) = &pointer.length =>
            {
                self.check_at(state, check, how, &[], &size(length))
            }
            (Value::Pointer(pointer), [Access::Deref, rest @ ..]) => {
                if let Some((mut state, content)) = self.peek_behind(state, pointer) {
                    self.check_at(&mut state, check, how, rest, &content);
                }
            }
            _ => _ = self.lose_track::<()>(),
        }
    }
}

fn confined(facts: &mut Facts, how: &Confinement<'_>, symbol: &Symbol) -> Option<Symbol> {
    let replaces = how.range.duty == Duty::Calibration;
    let is_certain = how.presence == Presence::Certain;
    match how.range.bounds {
        Bounds::Int(lo, hi) => {
            let bounds = Interval::new(wide(lo), wide(hi));
            match (replaces, is_certain) {
                (true, _) => return Some(Symbol::int(bounds)),
                (false, true) => facts.assume_within(symbol, &bounds)?,
                (false, false) => {
                    return Some(current(facts, symbol).within(&bounds))
                        .filter(|set| !set.is_bottom())
                        .map(Symbol::int);
                }
            }
        }
        Bounds::Float(lo, hi) => {
            let bounds = FloatInterval::new(lo, hi, false);
            match (replaces, is_certain) {
                (true, _) => return Some(Symbol::float(bounds)),
                (false, true) => facts.narrow_float(symbol, bounds)?,
                (false, false) => {
                    return Some(facts.float(symbol).meet(&bounds))
                        .filter(|set| !set.is_bottom())
                        .map(Symbol::float);
                }
            }
        }
    }
    symbol.clear_inputs();
    Some(symbol.clone())
}

/// Whether each element exceeds the one before.
fn judge_order(facts: &Facts, array: &Array) -> Evaluation {
    let Items::Each(items) = &array.items else { return Evaluation::UNKNOWN };
    let may_fall = |pair: &[Value]| match pair {
        [Value::Int(a, _) | Value::Float(a, _), Value::Int(b, _) | Value::Float(b, _)] => {
            facts.is_possible(Comparison::Lt, a, b, false)
        }
        _ => true,
    };
    if items.windows(2).any(may_fall) { Evaluation::UNKNOWN } else { Evaluation::PASSES }
}

fn judge(facts: &Facts, how: &Confinement<'_>, value: &Value) -> Evaluation {
    let (may_pass, may_fail, ranges, inputs) = match (value, how.range.bounds) {
        (Value::Int(symbol, _), Bounds::Int(lo, hi)) => {
            let values = current(facts, symbol);
            let allowed = Interval::new(wide(lo), wide(hi));
            let ranges = Ranges::Within { value: *values.range(), allowed };
            (
                !values.within(&allowed).is_bottom(),
                facts.may_exceed(symbol, &allowed),
                ranges,
                symbol.inputs(),
            )
        }
        (Value::Float(symbol, ty), Bounds::Float(lo, hi)) => {
            let value = representable(facts.float(symbol), *ty);
            let allowed = FloatInterval::new(lo, hi, false);
            (
                !value.meet(&allowed).is_bottom(),
                !value.leq(&allowed),
                Ranges::FloatWithin { value, allowed },
                symbol.inputs(),
            )
        }
        _ => return Evaluation::UNKNOWN,
    };
    Evaluation {
        may_pass: may_pass || how.presence == Presence::Possible,
        may_fail,
        ranges: Some(ranges),
        inputs,
        is_by_free_numbers: false,
    }
}
