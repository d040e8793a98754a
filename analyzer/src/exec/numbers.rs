//! Walks over the integers in a value. All the elements of an array count as one place.

use crate::memory::{Items, MOST_LISTED, Maker, Pointer, Value};
use crate::numeric::Symbol;
use smallvec::SmallVec;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Field(u32),
    Variant(u32),
    Element,
    Length,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location {
    pub key: u64,
    pub path: SmallVec<[Part; 4]>,
}

impl Location {
    pub fn whole(key: u64) -> Self {
        Location { key, path: SmallVec::new() }
    }

    pub fn holds(&self, inner: &Location) -> bool {
        self.key == inner.key && inner.path.starts_with(&self.path)
    }

    /// Whether every state has exactly one number there.
    pub fn is_single(&self) -> bool {
        !self.path.iter().any(|part| matches!(part, Part::Variant(_) | Part::Element))
    }
}

/// Is told of each integer, or with `None` of a part whose integers are not spelt out. It may give
/// a replacement.
pub type Visitor<'a> = &'a mut dyn FnMut(&Location, Option<&Symbol>) -> Option<Symbol>;

fn visit_part(
    value: &Value,
    location: &mut Location,
    part: Part,
    visitor: Visitor<'_>,
) -> Option<Value> {
    location.path.push(part);
    let changed = visit(value, location, visitor);
    location.path.pop();
    changed
}

fn visit_length(length: &Symbol, location: &mut Location, visitor: Visitor<'_>) -> Option<Symbol> {
    location.path.push(Part::Length);
    let changed = visitor(location, Some(length));
    location.path.pop();
    changed
}

/// The value with the visitor's replacements, if it gave any.
pub fn visit(value: &Value, location: &mut Location, visitor: Visitor<'_>) -> Option<Value> {
    let mut changed: Option<Value> = None;
    match value {
        Value::Int(symbol, ty) => {
            changed = visitor(location, Some(symbol)).map(|symbol| Value::Int(symbol, *ty))
        }
        Value::Record(_, fields) => {
            for (index, field) in fields.iter().enumerate() {
                if let Some(new) = visit_part(field, location, Part::Field(index as u32), visitor)
                    && let Value::Record(_, fields) = changed.get_or_insert_with(|| value.clone())
                {
                    fields[index] = new;
                }
            }
        }
        Value::Enum(choice) => {
            for (index, (variant, payload)) in choice.payloads.iter().enumerate() {
                if let Some(new) = visit_part(payload, location, Part::Variant(*variant), visitor)
                    && let Value::Enum(choice) = changed.get_or_insert_with(|| value.clone())
                {
                    Rc::make_mut(choice).payloads[index].1 = new;
                }
            }
        }
        Value::Array(array) => {
            let length = visit_length(&array.length, location, visitor);
            let mut element = |item: &Value| visit_part(item, location, Part::Element, visitor);
            let items = match &array.items {
                Items::Summary(summary) => element(summary).map(Items::Summary),
                Items::Each(items) if items.len() <= MOST_LISTED as usize => {
                    let new: Vec<Option<Value>> = items.iter().map(element).collect();
                    let merged =
                        |(new, old): (&Option<Value>, &Value)| new.as_ref().unwrap_or(old).clone();
                    new.iter().any(Option::is_some).then(|| {
                        Items::Each(Rc::new(new.iter().zip(items.iter()).map(merged).collect()))
                    })
                }
                Items::Each(_) => element(&Value::Unknown(array.element, Maker::Unbound)).and(None),
            };
            if length.is_some() || items.is_some() {
                let length = length.unwrap_or_else(|| array.length.clone());
                let items = items.unwrap_or_else(|| array.items.clone());
                changed = Some(Value::array(array.element, length, items));
            }
        }
        Value::Pointer(pointer) if let Some(length) = &pointer.length => {
            changed = visit_length(length, location, visitor).map(|length| {
                Value::Pointer(Rc::new(Pointer { length: Some(length), ..(**pointer).clone() }))
            });
        }
        Value::Unknown(..) | Value::Unset(..) | Value::Unsteady(_) | Value::Pointer(_) => {
            _ = visitor(location, None)
        }
        Value::Float(..) | Value::Functions(_) | Value::Absent => {}
    }
    changed
}
