//! Reads and writes through pointers. `None` means that no execution gets past the access.

use super::*;
use crate::Analysis;
use crate::numeric::Symbol;
use gca_ir::{Form, Type};
use gca_lattices::{Int, IntSet, Interval};

const MOST_RECENT: usize = 4;

/// Computes the new content of a place from the old.
pub type Change<'a, 'p> = &'a mut dyn FnMut(&mut Analysis<'p>, &mut Facts, Value) -> Option<Value>;

fn position(facts: &Facts, index: &Symbol) -> Option<usize> {
    usize::try_from(facts.constant(index)?).ok()
}

/// The positions among `count` elements that an index may have.
fn positions(indices: IntSet, count: usize) -> impl Iterator<Item = usize> {
    let range = *indices.within(&Interval::new(0, count as i128 - 1)).range();
    (range.lo().as_usize()..(range.hi() + 1).as_usize())
        .filter(move |&position| indices.contains(Int::from(position as u64)))
}

impl Array {
    fn recent_position(&self, facts: &Facts, index: &Symbol) -> Option<usize> {
        self.recent.iter().position(|(known, _)| facts.are_equal(known, index))
    }
}

/// The value at the end of a path, if nothing on the way must be spelt out or merged.
pub(crate) fn peek<'v>(facts: &Facts, mut value: &'v Value, path: &[Step]) -> Option<&'v Value> {
    for step in path {
        value = match (value, step) {
            (Value::Record(_, fields), Step::Field(index)) => fields.get(*index as usize)?,
            (Value::Enum(choice), Step::Variant(variant)) => choice.payload(*variant)?,
            (Value::Array(array), Step::Index(index)) => {
                match (&array.items, position(facts, index)) {
                    (Items::Each(items), Some(position)) => items.get(position)?,
                    _ => &array.recent[array.recent_position(facts, index)?].1,
                }
            }
            _ => return None,
        };
    }
    Some(value)
        .filter(|value| !matches!(value, Value::Unknown(..) | Value::Unsteady(_) | Value::Absent))
}

impl<'p> Analysis<'p> {
    pub(crate) fn read(&mut self, state: &mut State, pointer: &Pointer) -> Option<Value> {
        let length = pointer.length.as_ref();
        if let [target] = &pointer.targets[..] {
            if self.may_have_lost_variant(state, target) {
                return self.lose_track();
            }
            return self.read_target(state, target, length);
        }
        let values: Vec<Value> = pointer
            .targets
            .iter()
            .filter_map(|target| self.read_target(state, target, length))
            .collect();
        let blended = self.blend(&state.facts, &values);
        self.opened(&mut state.facts, blended)
    }

    pub(crate) fn read_object(
        &mut self,
        state: &mut State,
        key: u64,
        path: &[Step],
        length: Option<&Symbol>,
    ) -> Option<Value> {
        let Some(root) = state.memory.get(key) else { return self.lose_track() };
        match peek(&state.facts, root, path) {
            Some(value) => Some(value.clone()),
            None => {
                let value =
                    self.descend(&mut state.facts, state.memory.get_mut(key)?, path, length);
                self.finish_read(state, value?, path)
            }
        }
    }

    fn finish_read(&mut self, state: &mut State, value: Value, path: &[Step]) -> Option<Value> {
        self.leak_lost_values(state);
        if !path.iter().any(|step| matches!(step, Step::Content)) {
            return Some(value);
        }
        let value = self.taken_as_set(&mut state.facts, &value);
        self.opened(&mut state.facts, value)
    }

    /// Brings a mutable static into the state, and tells its key. A static that never changes has
    /// none.
    fn load_global(&mut self, state: &mut State, global: GlobalId) -> Option<Option<u64>> {
        if !self.program[global].mutable && !self.has_cells(self.program[global].ty) {
            return Some(None);
        }
        if state.memory.get(global_key(global)).is_none() {
            let value = self.static_value(&mut state.facts, global)?;
            state.memory.insert(global_key(global), value);
        }
        Some(Some(global_key(global)))
    }

    pub(crate) fn read_target(
        &mut self,
        state: &mut State,
        target: &Target,
        length: Option<&Symbol>,
    ) -> Option<Value> {
        let mut root = match target.root {
            Root::Object(key) => return self.read_object(state, key, &target.path, length),
            Root::Global(global) if self.is_interrupted(global) => {
                // A handler may run between the reads of two fields, so nothing relates them.
                let whole = self.static_value(&mut state.facts, global)?;
                self.blend(&state.facts, [&whole])
            }
            Root::Global(global) => match self.load_global(state, global)? {
                Some(key) => return self.read_object(state, key, &target.path, length),
                None => self.global_value(global),
            },
            Root::Constant(_, ref value) => value.clone(),
            Root::Outside(ty, maker) => {
                // It may be a cell that the state follows under another name, or hold a reference that
                // has been put into an exposed object.
                if self.has_cells(ty) || maker == Maker::Unbound && self.program.holds_reference(ty)
                {
                    self.let_outside_run(state);
                }
                Value::Unknown(ty, maker)
            }
            Root::Register(ty) => Value::Unknown(ty, Maker::Unbound),
        };
        if let Some(value) = peek(&state.facts, &root, &target.path) {
            return Some(value.clone());
        }
        let value = self.descend(&mut state.facts, &mut root, &target.path, length)?;
        self.finish_read(state, value, &target.path)
    }

    /// Reads along a path, and keeps in `value` what it spells out on the way.
    fn descend(
        &mut self,
        facts: &mut Facts,
        value: &mut Value,
        path: &[Step],
        length: Option<&Symbol>,
    ) -> Option<Value> {
        match (&*value, path) {
            (_, [Step::View(ty), rest @ ..]) => {
                // The bytes of a reference are as good as the reference.
                self.raw.lost_values.extend(self.may_hold_address(value).then(|| value.clone()));
                return self.descend(facts, &mut Value::Unknown(*ty, Maker::Unbound), rest, length);
            }
            (&Value::Unsteady(ty), _) => {
                return self.descend(facts, &mut Value::Unknown(ty, Maker::Unbound), path, length);
            }
            (Value::Unset(..), []) => return Some(value.clone()),
            (Value::Unset(ty, written), _) => match self.with_unset_parts(facts, *ty, written) {
                Some(parts) => *value = parts,
                None => {
                    let mut taken = self.taken_as_set(facts, value);
                    return self.descend(facts, &mut taken, path, length);
                }
            },
            _ => {}
        }
        *value = self.opened(facts, std::mem::replace(value, Value::Absent))?;
        let Some((step, rest)) = path.split_first() else { return Some(value.clone()) };
        let inner = match (value, step) {
            (Value::Record(_, fields), Step::Content) => &mut fields[0],
            (Value::Record(_, fields), Step::Field(index)) if (*index as usize) < fields.len() => {
                &mut fields[*index as usize]
            }
            (Value::Enum(choice), Step::Variant(variant)) => {
                &mut Rc::make_mut(choice)
                    .payloads
                    .iter_mut()
                    .find(|(possible, _)| possible == variant)?
                    .1
            }
            (Value::Array(array), Step::From(start)) => {
                let window = self.window(facts, array, start, length)?;
                return self.parts_of_elements(facts, window, rest);
            }
            (Value::Array(array), Step::Index(index)) => {
                let array = Rc::make_mut(array);
                let recent = match (position(facts, index), array.recent_position(facts, index)) {
                    (Some(position), _) if let Items::Each(items) = &mut array.items => {
                        return self.descend(
                            facts,
                            Rc::make_mut(items).get_mut(position)?,
                            rest,
                            length,
                        );
                    }
                    (_, Some(recent)) => recent,
                    (_, None) => {
                        let element = self.some_element(facts, array, facts.refreshed(index, 2));
                        label_result(&element, &index.inputs());
                        array.recent.truncate(MOST_RECENT - 1);
                        array.recent.insert(0, (index.clone(), element));
                        0
                    }
                };
                &mut array.recent[recent].1
            }
            _ => return self.lose_track(),
        };
        self.descend(facts, inner, rest, length)
    }

    fn may_hold_address(&self, value: &Value) -> bool {
        let is_address = |ty: &Type| {
            matches!(ty, Type::Reference { .. } | Type::FunctionPointer | Type::Opaque)
                || ty
                    .as_record()
                    .is_some_and(|record| record.family.is_some() && record.site.is_none())
        };
        match value {
            Value::Record(ty, _) | Value::Unset(ty, _) => self.program.holds(*ty, is_address),
            Value::Enum(choice) => self.program.holds(choice.ty, is_address),
            Value::Array(array) => self.program.holds(array.element, is_address),
            other => matches!(other, Value::Pointer(_) | Value::Functions(_)),
        }
    }

    /// The array of what the path leads to in each element.
    fn parts_of_elements(
        &mut self,
        facts: &mut Facts,
        window: Value,
        path: &[Step],
    ) -> Option<Value> {
        let (Value::Array(array), [_, ..]) = (&window, path) else { return Some(window) };
        let inner = |ty: gca_ir::TypeId, step: &Step| {
            let index = if let Step::Field(index) = step { *index } else { 0 };
            self.program.projected(ty, gca_ir::Projection::Field(index))
        };
        let element = path.iter().try_fold(array.element, inner).or_else(|| self.lose_track())?;
        let mut items = array.items.clone();
        for item in items.as_mut_slice() {
            *item = self.descend(facts, item, path, None).unwrap_or(Value::Absent);
        }
        Some(Value::array(element, array.length.clone(), items))
    }

    /// A value that covers the elements at these indices.
    pub(crate) fn some_element(&mut self, facts: &Facts, array: &Array, indices: IntSet) -> Value {
        match &array.items {
            Items::Summary(summary) => self.blend(facts, [summary]),
            Items::Each(items) if items.len() > MOST_LISTED as usize => {
                let covering = self.table_part(items, indices);
                self.blend(facts, [&covering])
            }
            Items::Each(items) => {
                self.blend(facts, positions(indices, items.len()).map(|position| &items[position]))
            }
        }
    }

    /// Long lists are constant tables, which are read again and again at the same indices.
    fn table_part(&mut self, items: &Rc<Vec<Value>>, indices: IntSet) -> Value {
        self.caches.table_part(items, indices).unwrap_or_else(|| {
            let covering = self.blend(
                &Facts::default(),
                positions(indices, items.len()).map(|position| &items[position]),
            );
            self.caches.add_table_part(items.clone(), indices, covering.clone());
            covering
        })
    }

    pub(crate) fn summary(&mut self, facts: &Facts, array: &Array) -> Value {
        match &array.items {
            Items::Summary(summary) => summary.clone(),
            Items::Each(items) => self.blend(facts, items.iter()),
        }
    }

    /// Part of an array as an array of its own.
    fn window(
        &mut self,
        facts: &Facts,
        array: &Array,
        start: &Symbol,
        length: Option<&Symbol>,
    ) -> Option<Value> {
        let length = length
            .cloned()
            .unwrap_or_else(|| Symbol::int(Interval::new(0, facts.int(&array.length).hi())));
        if let (Items::Each(items), Some(start), Some(count)) =
            (&array.items, position(facts, start), position(facts, &length))
        {
            return Some(Value::list(
                array.element,
                items.get(start..start.checked_add(count)?)?.to_vec(),
            ));
        }
        let summary = self.some_element(facts, array, covered(facts, start, Some(&length)));
        Some(Value::array(array.element, length, Items::Summary(summary)))
    }

    pub(crate) fn write(
        &mut self,
        state: &mut State,
        pointer: &Pointer,
        value: Value,
    ) -> Option<()> {
        self.change(state, pointer, &mut |_, _, _| Some(value.clone()))
    }

    pub(crate) fn change(
        &mut self,
        state: &mut State,
        pointer: &Pointer,
        change: Change<'_, 'p>,
    ) -> Option<()> {
        let is_certain = pointer.targets.len() == 1;
        if is_certain && self.may_have_lost_variant(state, &pointer.targets[0]) {
            return self.lose_track();
        }
        for target in &pointer.targets {
            let mut attempt = if is_certain { std::mem::take(state) } else { state.clone() };
            match self.change_target(
                &mut attempt,
                target,
                pointer.length.as_ref(),
                is_certain,
                change,
            ) {
                Some(()) => *state = attempt,
                None if is_certain => return None,
                None => {}
            }
        }
        Some(())
    }

    pub(crate) fn change_target(
        &mut self,
        state: &mut State,
        target: &Target,
        length: Option<&Symbol>,
        is_certain: bool,
        change: Change<'_, 'p>,
    ) -> Option<()> {
        let changed = self.change_root(state, target, length, is_certain, change);
        self.leak_lost_values(state);
        changed
    }

    fn change_root(
        &mut self,
        state: &mut State,
        target: &Target,
        length: Option<&Symbol>,
        is_certain: bool,
        change: Change<'_, 'p>,
    ) -> Option<()> {
        let key = match target.root {
            Root::Object(key) => key,
            Root::Global(global) if let Some(key) = self.load_global(state, global)? => {
                self.note_write(global);
                self.modify(
                    &mut state.facts,
                    state.memory.get_mut(key)?,
                    &target.path,
                    length,
                    is_certain,
                    change,
                )?;
                if self.program[global].is_in_handler {
                    self.share_with_handlers(state, global);
                }
                if self.is_interrupted(global) {
                    self.release_global(state, global);
                }
                return Some(());
            }
            // Only an empty array is both constant and mutable.
            Root::Global(_) | Root::Constant(..) => return Some(()),
            Root::Register(ty) => {
                let mut whole = Value::Unknown(ty, Maker::Unbound);
                self.modify(&mut state.facts, &mut whole, &target.path, length, true, change)?;
                self.leak(state, &whole, Maker::Unbound);
                self.reach_hardware(state);
                return Some(());
            }
            Root::Outside(ty, maker) => {
                let mut whole = Value::Unknown(ty, maker);
                // What unbound code has pointed to may be any object that is exposed.
                let is_shared = self.has_cells(ty) || maker == Maker::Unbound;
                if is_shared {
                    self.let_outside_run(state);
                }
                self.modify(&mut state.facts, &mut whole, &target.path, length, true, change)?;
                self.leak(state, &whole, maker);
                if is_shared {
                    self.let_outside_run(state);
                }
                return Some(());
            }
        };
        if state.memory.get(key).is_none() {
            // A variable that is declared but not yet set, or one of the type `()`.
            let Some(ty) = self.stack.type_at(self.program, key) else { return self.lose_track() };
            state.memory.insert(key, Value::Unknown(ty, Maker::Safe));
        }
        self.modify(
            &mut state.facts,
            state.memory.get_mut(key)?,
            &target.path,
            length,
            is_certain,
            change,
        )
    }

    /// Changes the end of a path. Unless the change `is_certain` to be there, the old value stays
    /// possible.
    fn modify(
        &mut self,
        facts: &mut Facts,
        value: &mut Value,
        path: &[Step],
        length: Option<&Symbol>,
        is_certain: bool,
        change: Change<'_, 'p>,
    ) -> Option<()> {
        let Some((step, rest)) = path.split_first() else {
            let new = change(self, facts, value.clone())?;
            let new = self.keeping_unsteady(facts, value, new);
            *value = if is_certain { new } else { self.blend(facts, [&*value, &new]) };
            return Some(());
        };
        match (&*value, step) {
            (_, &Step::View(ty)) | (&Value::Unsteady(ty), _) => {
                let path = if let Step::View(_) = step { rest } else { path };
                let mut written = Value::Unknown(ty, Maker::Unbound);
                self.modify(facts, &mut written, path, length, true, change)?;
                self.raw.lost_values.push(written);
                self.raw.lost_values.extend(self.may_hold_address(value).then(|| value.clone()));
                let any = self.partly_forged(value, Maker::Unbound);
                *value = self.keeping_unsteady(facts, value, any);
                return Some(());
            }
            (&Value::Unset(ty, ref written), _) => {
                match self.with_unset_parts(facts, ty, written) {
                    Some(parts) => *value = parts,
                    None => {
                        let mut written = self.taken_as_set(facts, value);
                        self.modify(facts, &mut written, path, length, is_certain, change)?;
                        *value = Value::unset(ty, written);
                        return Some(());
                    }
                }
            }
            _ => {}
        }
        *value = self.opened(facts, std::mem::replace(value, Value::Absent))?;
        let inner = match (value, step) {
            (Value::Record(_, fields), Step::Content) => &mut fields[0],
            (Value::Record(ty, fields), &Step::Field(written))
                if self.program.form(*ty) == Form::Union =>
            {
                for (index, other) in self.program[*ty].parts().into_iter().enumerate() {
                    if index != written as usize {
                        fields[index] = Value::Unknown(other, Maker::Unbound);
                    }
                }
                &mut fields[written as usize]
            }
            (Value::Record(_, fields), Step::Field(index)) if (*index as usize) < fields.len() => {
                &mut fields[*index as usize]
            }
            (Value::Enum(choice), Step::Variant(variant)) => {
                &mut Rc::make_mut(choice)
                    .payloads
                    .iter_mut()
                    .find(|(possible, _)| possible == variant)?
                    .1
            }
            (Value::Array(array), Step::From(start)) => {
                let old = self.window(facts, array, start, length)?;
                let old = self.parts_of_elements(facts, old, rest)?;
                let new = change(self, facts, old)?;
                let Value::Array(new) = self.opened(facts, new)? else { return self.lose_track() };
                let first = position(facts, start).filter(|_| length.is_some());
                return self.write_window(
                    facts,
                    Rc::make_mut(array),
                    (first.filter(|_| is_certain), covered(facts, start, length)),
                    rest,
                    &new,
                );
            }
            (Value::Array(array), Step::Index(index)) => {
                let array = Rc::make_mut(array);
                let position =
                    position(facts, index).filter(|_| matches!(array.items, Items::Each(_)));
                if position.is_some() {
                    array.forget_relations();
                }
                if let (Items::Each(items), Some(position)) = (&mut array.items, position) {
                    return self.modify(
                        facts,
                        Rc::make_mut(items).get_mut(position)?,
                        rest,
                        length,
                        is_certain,
                        change,
                    );
                }
                let indices = facts.refreshed(index, 2);
                let mut element = match array.recent_position(facts, index) {
                    Some(recent) => array.recent[recent].1.clone(),
                    None => self.some_element(facts, array, indices),
                };
                self.modify(facts, &mut element, rest, length, is_certain, change)?;
                self.admit(facts, array, indices, &element);
                array.recent.push((index.clone(), element));
                return Some(());
            }
            _ => return self.lose_track(),
        };
        self.modify(facts, inner, rest, length, is_certain, change)
    }

    /// Puts new elements at these indices, each at the end of `path`. With `first`, they surely start there.
    fn write_window(
        &mut self,
        facts: &mut Facts,
        array: &mut Array,
        (first, indices): (Option<usize>, IntSet),
        path: &[Step],
        new: &Array,
    ) -> Option<()> {
        let mut put = |analysis: &mut Self, place: &mut Value, part: &Value| {
            analysis.modify(facts, place, path, None, true, &mut |_, _, _| Some(part.clone()))
        };
        if let (Items::Each(items), Items::Each(parts), Some(first)) =
            (&mut array.items, &new.items, first)
        {
            let places = Rc::make_mut(items).get_mut(first..first.checked_add(parts.len())?)?;
            places
                .iter_mut()
                .zip(parts.iter())
                .try_for_each(|(place, part)| put(self, place, part))?;
            array.forget_relations();
            return Some(());
        }
        let mut element = self.summary(facts, new);
        if !path.is_empty() || self.raw.has_unsteady {
            let part = std::mem::replace(&mut element, self.some_element(facts, array, indices));
            if matches!(element, Value::Absent) || matches!(part, Value::Absent) {
                return Some(());
            }
            self.modify(facts, &mut element, path, None, true, &mut |_, _, _| Some(part.clone()))?;
        }
        self.admit(facts, array, indices, &element);
        Some(())
    }

    /// Lets each element at these indices be `element` as well.
    fn admit(&mut self, facts: &Facts, array: &mut Array, indices: IntSet, element: &Value) {
        array.forget_relations();
        match &mut array.items {
            Items::Each(items)
                if positions(indices, items.len()).nth(MOST_LISTED as usize).is_none() =>
            {
                let items = Rc::make_mut(items);
                for position in positions(indices, items.len()) {
                    items[position] = self.blend(facts, [&items[position], element]);
                }
            }
            _ => {
                let summary = self.summary(facts, array);
                array.items = Items::Summary(self.blend(facts, [&summary, element]));
            }
        }
    }

    /// Whether the pointee is the content of a recursive `Box` or `Vec`, which lives outside.
    pub(crate) fn is_recursive(&self, ty: gca_ir::TypeId) -> bool {
        matches!(&self.program[ty], Type::Record(record) if record.role == gca_ir::Role::Recursive)
    }
}

/// The indices in a window.
fn covered(facts: &Facts, start: &Symbol, length: Option<&Symbol>) -> IntSet {
    let count = length.map_or(Int::from(u64::MAX), |length| facts.int(length).hi());
    Interval::new(facts.int(start).lo(), facts.int(start).hi() + count - 1).into()
}
