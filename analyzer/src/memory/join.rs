//! Joins states and values. Where two sides hold different symbols, the result gets a new one that
//! covers both.

use super::*;
use crate::Analysis;
use crate::exec::TOTAL;
use crate::hints::Variable;
use crate::numeric::fresh_id;
use crate::numeric::{Definition, Merged, Relating, Scalar, Symbol, drift, shared, type_range};
use gca_ir::{IntType, Type};
use gca_lattices::{IntSet, Lattice};
use rustc_hash::FxHashMap;

const MOST_TEXTS: usize = 32;

pub enum Joining<'w> {
    Plain,
    /// At the head of a loop, where it pays to look for new relations.
    Thorough,
    Widening(&'w mut Widening),
}

struct Joiner<'a, 'p, 'w> {
    analysis: &'a mut Analysis<'p>,
    sides: [Facts; 2],
    widening: Option<&'w mut Widening>,
    merged: Vec<Merged>,
    by_pair: FxHashMap<(u64, u64), Symbol>,
    /// Inside a summary, whose symbols are never shared or related.
    in_summary: bool,
    /// Whether even a symbol that both sides share is replaced.
    copies: bool,
    /// The variable or field being joined, and the group of fields that it is related to.
    variable: Variable,
    group: Option<usize>,
    groups: usize,
    /// Whether the result holds more than the first side.
    grew: bool,
    /// What all the symbols that it makes share, if they keep the forms of both sides.
    choice: Option<u64>,
    /// Each float that it has then made, and what that is on each side.
    floats: Vec<(Symbol, [Symbol; 2])>,
}

impl<'p> Analysis<'p> {
    fn joiner<'a, 'w>(&'a mut self, sides: [Facts; 2]) -> Joiner<'a, 'p, 'w> {
        let merged = Vec::new();
        let by_pair = FxHashMap::default();
        let variable = Variable::Nowhere;
        Joiner {
            analysis: self,
            sides,
            widening: None,
            merged,
            by_pair,
            in_summary: false,
            copies: false,
            variable,
            group: None,
            groups: 0,
            grew: false,
            choice: None,
            floats: Vec::new(),
        }
    }

    /// A state that covers both. When widening, it also tells whether that is more than `first`.
    pub(crate) fn join(
        &mut self,
        first: &State,
        second: &State,
        joining: Joining<'_>,
    ) -> (State, bool) {
        let mut joiner = self.joiner([first.facts.clone(), second.facts.clone()]);
        let relating = match joining {
            Joining::Plain => Relating::Join,
            Joining::Thorough => Relating::Discover,
            Joining::Widening(widening) => joiner.widening.insert(widening).next_round(),
        };
        joiner.choice = (first.facts.follows_forms && !relating.is_widening()).then(fresh_id);
        let mut memory = first.memory.clone();
        for (key, a, b) in first.memory.differences(&second.memory) {
            match joiner.object(key, [a, b]) {
                Some(value) if a.is_some_and(|a| a.same(&value)) => {}
                Some(value) => memory.insert(key, value),
                None => memory.remove(key),
            }
        }
        let mut escaped = first.escaped.clone();
        for (target, maker) in second.escaped.iter() {
            if !escaped
                .iter()
                .any(|(known, known_maker)| known.has_shape_of(target) && known_maker == maker)
            {
                Rc::make_mut(&mut escaped).push((target.clone(), *maker));
                joiner.grew = true;
            }
        }
        let (mut facts, weakened) = Facts::join(&joiner.sides, joiner.merged, relating);
        facts.order_joined_floats(&joiner.sides, joiner.floats);
        (
            State { memory, facts, escaped, decided_by: first.decided_by.with(&second.decided_by) },
            joiner.grew || weakened,
        )
    }

    /// One value that covers several of the same state, and shares no symbol with them.
    pub(crate) fn blend<'v>(
        &mut self,
        facts: &Facts,
        values: impl IntoIterator<Item = &'v Value>,
    ) -> Value {
        let mut values = values.into_iter().peekable();
        let mut blended = Value::Absent;
        if let Some(&&Value::Int(_, ty)) = values.peek() {
            let mut cases: Vec<(&Symbol, IntSet)> = Vec::new();
            while let Some(Value::Int(symbol, _)) =
                values.next_if(|value| matches!(value, Value::Int(..)))
            {
                cases.push((symbol, current(facts, symbol)));
            }
            let all = match cases.iter().all(|(_, set)| set.as_constant().is_some()) {
                true => cases.iter().map(|(_, set)| set.lo()).collect(),
                false => cases.iter().fold(IntSet::EMPTY, |all, (_, set)| all.join(set)),
            };
            let drifts =
                drift::of_either(cases.iter().map(|(symbol, set)| (*symbol, *set.range())));
            let symbol = Symbol::drifting(Scalar::Int(all), Definition::Opaque, drifts);
            blended = Value::Int(symbol.derived_from(cases.iter().map(|(symbol, _)| *symbol)), ty);
        }
        for value in values {
            let mut joiner = self.joiner([facts.clone(), facts.clone()]);
            joiner.in_summary = true;
            joiner.copies = true;
            blended = joiner.value(&blended, value);
        }
        blended
    }

    /// A copy with new symbols, whose ranges and relations go from one state's facts into
    /// another's.
    pub(crate) fn transplant(&mut self, value: &Value, from: &Facts, into: &mut Facts) -> Value {
        let mut joiner = self.joiner([from.clone(), from.clone()]);
        joiner.copies = true;
        let copy = joiner.value(value, value);
        into.adopt_relations(from, joiner.merged);
        copy
    }
}

pub fn current(facts: &Facts, symbol: &Symbol) -> IntSet {
    Some(facts.refreshed(symbol, 2)).filter(|set| !set.is_bottom()).unwrap_or(*facts.int(symbol))
}

impl Joiner<'_, '_, '_> {
    fn object(&mut self, key: u64, values: [Option<&Value>; 2]) -> Option<Value> {
        self.variable = self.analysis.variable_at(key);
        match (values, self.variable) {
            ([Some(a), Some(b)], _) => Some(self.value(a, b)),
            (_, Variable::Global(global)) => {
                self.grew |= values[0].is_none();
                let mut side = |side: usize| {
                    let invariant = || self.analysis.static_value(&mut self.sides[side], global);
                    values[side].cloned().or_else(invariant).unwrap_or(Value::Absent)
                };
                let a = side(0);
                let b = side(1);
                Some(self.value(&a, &b))
            }
            // A local that one side lacks is dead, unless a reference or a drop flag leads to it.
            ([a, b], _) => self
                .analysis
                .stack
                .is_borrowed(key)
                .then(|| self.value(a.unwrap_or(&Value::Absent), b.unwrap_or(&Value::Absent))),
        }
    }

    fn symbol(&mut self, a: &Symbol, b: &Symbol, ty: Option<IntType>) -> Symbol {
        if a.same(b) && (!self.copies || a.is_constant()) {
            return a.clone();
        }
        // A widened symbol stands in one place only, so that comparing two rounds needs no matching
        // of symbols.
        let is_shared = !self.in_summary && self.widening.is_none();
        if let Some(known) = self.by_pair.get(&(a.id, b.id)).filter(|_| is_shared) {
            return known.clone();
        }
        let mut drifts = Vec::new();
        let (old, joined) = match ty {
            Some(ty) => {
                let [old, new] =
                    [(0, a), (1, b)].map(|(side, symbol)| current(&self.sides[side], symbol));
                let joined = old.join(&new);
                drifts = drift::of_either([(a, *old.range()), (b, *new.range())].into_iter());
                (
                    Scalar::Int(old),
                    Scalar::Int(
                        Some(joined.within(&type_range(ty)))
                            .filter(|set| !set.is_bottom())
                            .unwrap_or(joined),
                    ),
                )
            }
            None => (
                Scalar::Float(self.sides[0].float(a)),
                Scalar::Float(
                    match self.widening {
                        Some(_) => self.sides[0].float(a),
                        None => self.sides[0].refreshed_float(a),
                    }
                    .join(&self.sides[1].refreshed_float(b)),
                ),
            ),
        };
        let result = match &mut self.widening {
            Some(widening) => {
                let (result, grew) = widening.symbol(
                    a,
                    old,
                    joined,
                    ty,
                    self.analysis.hints().thresholds(self.variable),
                );
                self.grew |= grew;
                result
            }
            None => Symbol::drifting(joined, Definition::Opaque, drifts),
        }
        .derived_from([a, b])
        .free_if_both_are([a, b]);
        if let Some(choice) = self.choice.filter(|_| !self.in_summary) {
            Facts::note_cases(&self.sides, [a, b], choice, &result);
            self.floats.extend(ty.is_none().then(|| (result.clone(), [a.clone(), b.clone()])));
        }
        // A stable state is kept as it was, and must still learn where its numbers come from.
        if self.widening.as_ref().is_some_and(|widening| widening.has_made(a)) {
            a.add_inputs(&b.inputs());
        }
        if is_shared {
            self.by_pair.insert((a.id, b.id), result.clone());
        }
        if !self.in_summary
            && !result.is_constant()
            && ty.is_some_and(|ty| (8..=64).contains(&ty.bits))
        {
            let retires = self.widening.as_ref().is_some_and(|widening| widening.has_made(a));
            self.merged.push(Merged {
                result: result.clone(),
                sides: [a.clone(), b.clone()],
                group: self.group,
                retires,
            });
        }
        result
    }

    fn size(&mut self, a: &Symbol, b: &Symbol) -> Symbol {
        self.symbol(a, b, Some(self.analysis.size_type()))
    }

    /// What only one side has, in symbols that depend on nothing else of that side.
    fn lone(&mut self, side: usize, value: &Value) -> Value {
        if self.widening.is_some() && side == 0 {
            return value.clone();
        }
        self.grew |= side == 1;
        let mut copier = self.analysis.joiner([self.sides[side].clone(), self.sides[side].clone()]);
        copier.in_summary = true;
        copier.copies = true;
        copier.value(value, value)
    }

    fn value(&mut self, a: &Value, b: &Value) -> Value {
        if !self.copies && a.same(b) {
            return a.clone();
        }
        match (a, b) {
            (Value::Absent, Value::Absent) => Value::Absent,
            (Value::Absent, only) => self.lone(1, only),
            (only, Value::Absent) => self.lone(0, only),
            (&Value::Unsteady(ty), other) | (other, &Value::Unsteady(ty)) => {
                self.grew |= !matches!(a, Value::Unsteady(_));
                // A reference in it would be lost without being handed out.
                // But whatever has written it to a static runs again, and then hands it out.
                match !self.analysis.raw.joins_static && other.leads_to_followed_place() {
                    true => self.mismatch(a),
                    false => Value::Unsteady(ty),
                }
            }
            (&Value::Unset(ty, _), _) | (_, &Value::Unset(ty, _)) => {
                self.grew |= !matches!(a, Value::Unset(..));
                let [a, b] = [a, b]
                    .map(|side| if let Value::Unset(_, written) = side { written } else { side });
                Value::unset(ty, self.value(a, b))
            }
            (Value::Int(a, ty), Value::Int(b, _)) => Value::Int(self.symbol(a, b, Some(*ty)), *ty),
            (Value::Float(a, ty), Value::Float(b, _)) => Value::Float(self.symbol(a, b, None), *ty),
            (Value::Record(ty, a), Value::Record(_, b)) if a.len() == b.len() => {
                Value::Record(*ty, self.fields(*ty, a, b))
            }
            (Value::Enum(a), Value::Enum(b)) => self.enumeration(a, b),
            (Value::Array(a), Value::Array(b)) => self.array(a, b),
            (Value::Pointer(a), Value::Pointer(b)) => self.pointer(a, b),
            (Value::Functions(a), Value::Functions(b)) => {
                let mut all = [&a[..], b].concat();
                all.sort();
                all.dedup();
                self.grew |= all.len() > a.len();
                Value::Functions(all.into())
            }
            (&Value::Unknown(ty, a), &Value::Unknown(_, b)) => {
                self.grew |= b > a;
                Value::Unknown(ty, a.max(b))
            }
            (&Value::Unknown(ty, maker), other) | (other, &Value::Unknown(ty, maker)) => {
                let side = usize::from(!matches!(a, Value::Unknown(..)));
                match self
                    .analysis
                    .spell_out(&mut self.sides[side], ty, maker)
                    .unwrap_or(Value::Absent)
                {
                    Value::Unknown(..) => self.mismatch(a),
                    spelt if side == 0 => {
                        self.grew = true;
                        self.value(&spelt, other)
                    }
                    spelt => self.value(other, &spelt),
                }
            }
            _ => self.mismatch(a),
        }
    }

    fn mismatch(&mut self, kept: &Value) -> Value {
        self.analysis.lose_track::<()>();
        kept.clone()
    }

    fn fields(&mut self, ty: gca_ir::TypeId, a: &Fields, b: &Fields) -> Fields {
        let outer = (self.variable, self.group);
        let first_group = self.groups;
        self.groups += a.len();
        let hints = self.analysis.hints();
        let is_wrapper =
            a.len() == 1 && hints.thresholds(Variable::Field(ty, 0)).compared_with.is_empty();

        let mut unchanged = Vec::new();
        let before = self.merged.len();
        let join_chunk = |first: usize, a: &Rc<[Value]>, b: &Rc<[Value]>| {
            let has_groups = is_wrapper || hints.has_groups(ty, first..first + a.len());
            if !self.copies && !has_groups && Rc::ptr_eq(a, b) {
                return a.clone();
            }
            let join_field = |(index, (a, b)): (usize, (&Value, &Value))| {
                let index = first + index;
                if !self.copies && !has_groups && a.same(b) {
                    return a.clone();
                }
                if !is_wrapper {
                    self.variable = Variable::Field(ty, index as u32);
                    self.group = hints.group(ty, index).map(|leader| first_group + leader);
                }
                if let (Value::Int(symbol, _), Some(group), true) = (a, self.group, a.same(b)) {
                    unchanged.push((symbol.clone(), group));
                }
                self.value(a, b)
            };
            a.iter().zip(b.iter()).enumerate().map(join_field).collect()
        };
        let fields = a.zip_chunks(b, join_chunk);
        for (symbol, group) in unchanged
            .into_iter()
            .filter(|(symbol, _)| !self.copies && !self.in_summary && !symbol.is_constant())
        {
            if self.merged[before..].iter().any(|merged| merged.group == Some(group)) {
                self.merged
                    .extend(self.sides[0].base_of(&symbol).map(|base| shared(base, Some(group))));
            }
        }
        (self.variable, self.group) = outer;
        fields
    }

    fn enumeration(&mut self, a: &Enum, b: &Enum) -> Value {
        let related = self.merged.len();
        let tag = self.symbol(&a.tag, &b.tag, Some(IntType::TAG));
        self.merged.truncate(related);
        let mut variants: Vec<u32> =
            a.payloads.iter().chain(&b.payloads).map(|(variant, _)| *variant).collect();
        variants.sort_unstable();
        variants.dedup();
        let join_payload = |variant: u32| {
            let [a, b] = [a, b].map(|side| side.payload(variant).unwrap_or(&Value::Absent));
            (variant, self.value(a, b))
        };
        Value::Enum(Rc::new(Enum {
            ty: a.ty,
            tag,
            payloads: variants.into_iter().map(join_payload).collect(),
        }))
    }

    fn array(&mut self, a: &Array, b: &Array) -> Value {
        self.grew |=
            !a.recent.is_empty() || a.total.is_some() || a.is_increasing && !b.is_increasing;
        let has_total =
            self.choice.is_some() && !self.in_summary && (a.total.is_some() || b.total.is_some());
        let totals = has_total
            .then(|| a.total_or_range(&self.sides[0]).zip(b.total_or_range(&self.sides[1])));
        let total = totals.flatten().map(|(a, b)| self.symbol(&a, &b, Some(TOTAL)));
        let length = self.size(&a.length, &b.length);
        let items = match (&a.items, &b.items) {
            (Items::Each(a), Items::Each(b)) if Rc::ptr_eq(a, b) && !self.copies => {
                Items::Each(a.clone())
            }
            (Items::Each(a), Items::Each(b)) if a.len() == b.len() => {
                let related = self.merged.len();
                let items: Vec<Value> =
                    a.iter().zip(b.iter()).map(|(a, b)| self.value(a, b)).collect();
                // Relations among the many elements of an array would crowd out the useful ones.
                if items.len() > 4 && self.widening.is_none() {
                    self.merged.truncate(related);
                }
                Items::Each(Rc::new(items))
            }
            _ => {
                self.grew |= matches!(a.items, Items::Each(_));
                let [a, b] = [(0, a), (1, b)]
                    .map(|(side, array)| self.analysis.summary(&self.sides[side], array));
                let outer = std::mem::replace(&mut self.in_summary, true);
                let summary = self.value(&a, &b);
                self.in_summary = outer;
                Items::Summary(summary)
            }
        };
        let is_increasing = a.is_increasing && b.is_increasing;
        Value::Array(Rc::new(Array {
            element: a.element,
            length,
            items,
            recent: Vec::new(),
            total,
            is_increasing,
        }))
    }

    fn pointer(&mut self, a: &Pointer, b: &Pointer) -> Value {
        let length = a.length.as_ref().zip(b.length.as_ref()).map(|(a, b)| self.size(a, b));
        if self.are_many_texts(a, b) {
            self.grew |= !matches!(
                &a.targets[..],
                [Target { root: Root::Outside(..), path, .. }] if path.is_empty()
            );
            return Value::outside(a.pointee, Maker::Safe, false, length);
        }
        let mut targets = smallvec::SmallVec::new();
        for target in &a.targets {
            let Some(other) = b.targets.iter().find(|other| other.has_shape_of(target)) else {
                targets.push(self.lone_target(0, target));
                continue;
            };
            let mut target = target.clone();
            for steps in target.path.iter_mut().zip(&other.path) {
                if let (
                    Step::Index(symbol) | Step::From(symbol),
                    Step::Index(other) | Step::From(other),
                ) = steps
                {
                    *symbol = self.size(symbol, other);
                }
            }
            targets.push(target);
        }
        for other in b
            .targets
            .iter()
            .filter(|other| !a.targets.iter().any(|target| target.has_shape_of(other)))
        {
            targets.push(self.lone_target(1, other));
        }
        self.grew |= b.mutable && !a.mutable;
        Value::Pointer(Rc::new(Pointer {
            mutable: a.mutable || b.mutable,
            pointee: a.pointee,
            targets,
            length,
        }))
    }

    /// Whether both lead only to constant lists of integers, and to too many to tell apart, as in a
    /// table of names.
    fn are_many_texts(&self, a: &Pointer, b: &Pointer) -> bool {
        let program = self.analysis.program;
        let roots = || a.targets.iter().chain(&b.targets).map(|target| &target.root);
        matches!(
            program[a.pointee],
            Type::Array { element, .. } if matches!(program[element], Type::Int(_))
        ) && !a.mutable
            && roots().all(|root| {
                matches!(root, Root::Constant(..))
                    || matches!(root, Root::Outside(ty, Maker::Safe) if *ty == a.pointee)
            })
            && (roots().count() > MOST_TEXTS
                || roots().any(|root| matches!(root, Root::Outside(..))))
    }

    fn lone_target(&mut self, side: usize, target: &Target) -> Target {
        self.grew |= side == 1;
        let mut target = target.clone();
        for step in target.path.iter_mut().filter(|_| side == 1 || self.widening.is_none()) {
            if let Step::Index(index) | Step::From(index) = step {
                *index = Symbol::int(current(&self.sides[side], index));
            }
        }
        target
    }
}
