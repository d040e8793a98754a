//! Reads and writes of one number in an array, in a pass that follows forms. They keep track of the
//! table that it comes from, and of the sum of all the elements.

use crate::Analysis;
use crate::memory::*;
use crate::numeric::{Facts, Symbol, Table};
use gca_ir::{Arithmetic, IntType};
use gca_lattices::{Interval, Lattice, Reals};
use std::rc::Rc;

const LONGEST_TABLE: usize = 4096;

/// Where a pointer leads into an array.
struct Element {
    array: Rc<Array>,
    array_target: Target,
    index: Symbol,
    /// From the element to the number.
    fields: Vec<u32>,
}

fn number_in<'v>(value: &'v Value, fields: &[u32]) -> Option<&'v Symbol> {
    match (value, fields) {
        (Value::Int(symbol, _) | Value::Float(symbol, _), []) => Some(symbol),
        (Value::Record(_, all), [field, rest @ ..]) => number_in(all.get(*field as usize)?, rest),
        _ => None,
    }
}

impl Element {
    fn table(&self) -> Option<Table> {
        let items = match &self.array.items {
            Items::Each(items) if items.len() <= LONGEST_TABLE => &items[..],
            // One constant may stand for all the slices that have the same range.
            Items::Summary(summary) if !matches!(self.array_target.root, Root::Constant(..)) => {
                std::slice::from_ref(summary)
            }
            _ => return None,
        };
        Some(Table {
            elements: items
                .iter()
                .map(|item| number_in(item, &self.fields).cloned())
                .collect::<Option<_>>()?,
            is_listed: matches!(self.array.items, Items::Each(_)),
            is_increasing: self.array.is_increasing,
        })
    }
}

impl Array {
    /// The least and the most of any element, if they are integers.
    fn extremes(&self, facts: &Facts) -> Option<Interval> {
        self.items.as_slice().iter().try_fold(Interval::EMPTY, |all, item| match item {
            Value::Int(symbol, _) => Some(all.join(facts.int(symbol).range())),
            _ => None,
        })
    }

    /// What so many fewer than all the elements can add up to.
    pub fn sum_without(&self, facts: &Facts, left_out: u64) -> Option<Interval> {
        let count =
            facts.constant(&self.length).filter(|&length| length > 1)? - i128::from(left_out);
        Some(self.extremes(facts)?.mul(&Interval::constant(count)))
    }

    /// A symbol for the sum of its elements.
    pub fn total_or_range(&self, facts: &Facts) -> Option<Symbol> {
        let range = self.sum_without(facts, 0);
        if self.total.is_some() && range.is_none_or(|range| range.lo() < range.hi()) {
            return self.total.clone();
        }
        // An array that has just been filled holds one number throughout.
        let repeated = match &self.items {
            Items::Each(items) if items.iter().all(|item| item.same(&items[0])) => {
                let form = items.first().and_then(|item| facts.form(number_in(item, &[])?));
                form.map(|form| form.scaled(Reals::point(items.len() as f64)))
            }
            _ => None,
        };
        Some(Symbol::int(range?).with_form(repeated))
    }
}

/// The sum of an array's elements is held as the widest integer.
pub const TOTAL: IntType = IntType { bits: 128, signed: true };

impl Analysis<'_> {
    fn element_at(&mut self, state: &mut State, pointer: &Pointer) -> Option<Element> {
        let [target] = &pointer.targets[..] else { return None };
        let position = target.path.iter().rposition(|step| !matches!(step, Step::Field(_)))?;
        let Step::Index(index) = &target.path[position] else { return None };
        let is_steady = match target.root {
            _ if target.path.iter().any(|step| matches!(step, Step::View(_))) => false,
            Root::Outside(..) | Root::Register(_) => false,
            Root::Global(global) => !self.is_interrupted(global),
            Root::Object(_) | Root::Constant(..) => true,
        };
        let array_target = Target { path: target.path[..position].into(), ..target.clone() };
        let Value::Array(array) =
            is_steady.then(|| self.read_target(state, &array_target, None))??
        else {
            return None;
        };
        let field = |step: &Step| if let Step::Field(field) = step { Some(*field) } else { None };
        let fields = target.path[position + 1..].iter().filter_map(field).collect();
        Some(Element { array, array_target, index: index.clone(), fields })
    }

    pub(super) fn read_number(&mut self, state: &mut State, pointer: &Pointer) -> Option<Value> {
        let mut value = self.read(state, pointer)?;
        let (Value::Int(symbol, _) | Value::Float(symbol, _)) = &mut value else {
            return Some(value);
        };
        let Some(element) = self.element_at(state, pointer) else { return Some(value) };
        let facts = &mut state.facts;
        if let Some(table) = element.table() {
            *symbol = facts.read_element(table, &element.index, symbol.clone())?;
        }
        if let Some((total, others)) =
            element.array.total.as_ref().zip(element.array.sum_without(facts, 1))
        {
            let rest = facts.compute(Arithmetic::Sub, total, symbol)?;
            facts.assume_within(&rest, &others)?;
        }
        Some(value)
    }

    pub(super) fn write_number(
        &mut self,
        state: &mut State,
        pointer: &Pointer,
        value: Value,
    ) -> Option<()> {
        let element =
            matches!(value, Value::Int(..)).then(|| self.element_at(state, pointer)).flatten();
        let summed =
            element.and_then(|element| Some((element.array.total.clone()?, element.array_target)));
        let (Value::Int(new, _), Some((total, array_target))) = (&value, summed) else {
            return self.write(state, pointer, value);
        };
        let (old, _) = self.read_number(state, pointer).and_then(|old| self.as_int(old))?;
        let rest = state.facts.compute(Arithmetic::Sub, &total, &old)?;
        let total = state.facts.compute(Arithmetic::Add, &rest, new)?;
        self.write(state, pointer, value)?;
        let array = Pointer { targets: [array_target].into(), length: None, ..pointer.clone() };
        self.change(state, &array, &mut |_, _, mut value| {
            if let Value::Array(array) = &mut value {
                Rc::make_mut(array).total = Some(total.clone());
            }
            Some(value)
        })
    }
}
