//! What a place can hold, and how two paths' values become one.

use crate::logic::{Term, Terms};
use gca_ir::{FunctionId, GlobalId, IntType, VtableId};
use std::rc::Rc;

#[derive(Clone, PartialEq, Default)]
pub enum Value {
    Int(Term, IntType),
    Float(Term),
    /// Fields or elements.
    Parts(Rc<Vec<Value>>),
    /// The tag, and the fields of each variant as far as any has some.
    Enum(Term, Rc<Vec<Value>>),
    Pointer(Rc<Vec<Target>>),
    Function(FunctionId),
    Callback(Rc<super::Callback>),
    /// An argument that is a reference to this, before it has a place.
    Lent(Rc<Value>),
    /// No execution reads it.
    #[default]
    Absent,
    /// Its paths have given it different shapes. Using it ends the search.
    Lost,
}

#[derive(Clone, PartialEq)]
pub enum Root {
    /// The frame's depth and serial number, and the local.
    Local(u32, u32, u32),
    Outer(Outer),
    Constant(Rc<Value>),
}

/// What outlives a call.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outer {
    Global(GlobalId),
    Caller(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Part(u32),
    Variant(u32),
    Index(Term),
}

/// Of a pointer's targets, exactly one has a guard that holds.
#[derive(Clone, PartialEq)]
pub struct Target {
    pub guard: Term,
    pub root: Root,
    pub path: Vec<Step>,
    /// The start and the length, if it is only a part of the array there.
    pub window: Option<[Term; 2]>,
    pub vtable: Option<VtableId>,
}

pub fn tag_width(variants: usize) -> u8 {
    variants.max(2).next_power_of_two().ilog2() as u8
}

impl Target {
    pub fn of(root: Root) -> Target {
        Target { guard: Term::TRUE, root, path: Vec::new(), window: None, vtable: None }
    }

    /// One target for both, if they differ only in numbers.
    fn joined(&self, other: &Target, condition: Term, terms: &mut Terms) -> Option<Target> {
        if (&self.root, self.vtable, self.path.len(), self.window.is_some())
            != (&other.root, other.vtable, other.path.len(), other.window.is_some())
        {
            return None;
        }
        let step = |pair: (&Step, &Step)| match pair {
            (&Step::Index(a), &Step::Index(b)) => Some(Step::Index(terms.choose(condition, a, b))),
            (a, b) => (a == b).then_some(*a),
        };
        let path = self.path.iter().zip(&other.path).map(step).collect::<Option<_>>()?;
        let window = self
            .window
            .zip(other.window)
            .map(|(a, b)| [0, 1].map(|end| terms.choose(condition, a[end], b[end])));
        Some(Target {
            guard: terms.or(self.guard, other.guard),
            root: self.root.clone(),
            path,
            window,
            vtable: self.vtable,
        })
    }
}

fn merge_targets(
    condition: Term,
    then: &[Target],
    otherwise: &[Target],
    terms: &mut Terms,
) -> Vec<Target> {
    let mut all: Vec<Target> = then
        .iter()
        .map(|target| Target { guard: terms.and(target.guard, condition), ..target.clone() })
        .collect();
    for target in otherwise {
        let target = Target { guard: terms.unless(target.guard, condition), ..target.clone() };
        match all[..then.len()]
            .iter()
            .enumerate()
            .find_map(|(index, other)| Some((index, other.joined(&target, other.guard, terms)?)))
        {
            Some((index, joined)) => all[index] = joined,
            None => all.push(target),
        }
    }
    all
}

pub fn merge_lists(
    condition: Term,
    then: &Rc<Vec<Value>>,
    otherwise: &Rc<Vec<Value>>,
    terms: &mut Terms,
) -> Rc<Vec<Value>> {
    if Rc::ptr_eq(then, otherwise) {
        return then.clone();
    }
    let each = |index: usize| {
        Value::merge(
            condition,
            then.get(index).unwrap_or(&Value::Absent),
            otherwise.get(index).unwrap_or(&Value::Absent),
            terms,
        )
    };
    Rc::new((0..then.len().max(otherwise.len())).map(each).collect())
}

impl Value {
    pub fn parts(all: Vec<Value>) -> Value {
        Value::Parts(Rc::new(all))
    }

    /// This one of so many variants.
    pub fn variant(index: usize, count: usize, fields: Value) -> Value {
        let payloads = [vec![Value::Absent; index], vec![fields]].concat();
        Value::Enum(Term::constant(index as u128, tag_width(count)), Rc::new(payloads))
    }

    /// A closure that only returns this.
    pub fn callback(result: Value) -> Value {
        Value::Callback(Rc::new(super::Callback { reentry: None, result }))
    }

    pub fn pointer(root: Root) -> Value {
        Value::Pointer(Rc::new(vec![Target::of(root)]))
    }

    pub fn merge(condition: Term, then: &Value, otherwise: &Value, terms: &mut Terms) -> Value {
        match (then, otherwise) {
            (only, Value::Absent) | (Value::Absent, only) => only.clone(),
            _ if condition == Term::TRUE => then.clone(),
            _ if condition == Term::FALSE => otherwise.clone(),
            (&Value::Int(a, int), &Value::Int(b, other)) if int == other => {
                Value::Int(terms.choose(condition, a, b), int)
            }
            (&Value::Float(a), &Value::Float(b)) if a.width == b.width => {
                Value::Float(terms.choose(condition, a, b))
            }
            (Value::Parts(a), Value::Parts(b)) if a.len() == b.len() => {
                Value::Parts(merge_lists(condition, a, b, terms))
            }
            (Value::Enum(a, first), Value::Enum(b, second)) if a.width == b.width => Value::Enum(
                terms.choose(condition, *a, *b),
                merge_lists(condition, first, second, terms),
            ),
            (Value::Pointer(a), Value::Pointer(b)) if a != b => {
                Value::Pointer(Rc::new(merge_targets(condition, a, b, terms)))
            }
            _ if then == otherwise => then.clone(),
            _ => Value::Lost,
        }
    }

    /// That of a number, or an enum's tag.
    pub fn term(&self) -> Option<Term> {
        if let &Value::Int(term, _) | &Value::Float(term) | &Value::Enum(term, _) = self {
            Some(term)
        } else {
            None
        }
    }

    /// The same, with each of those replaced.
    pub fn map(&self, change: &mut impl FnMut(Term) -> Term) -> Value {
        match self {
            &Value::Int(term, int) => Value::Int(change(term), int),
            &Value::Float(term) => Value::Float(change(term)),
            Value::Parts(all) => Value::parts(all.iter().map(|part| part.map(change)).collect()),
            Value::Enum(tag, all) => Value::Enum(
                change(*tag),
                Rc::new(all.iter().map(|payload| payload.map(change)).collect()),
            ),
            Value::Lent(lent) => Value::Lent(Rc::new(lent.map(change))),
            Value::Callback(callback) => Value::callback(callback.result.map(change)),
            _ => self.clone(),
        }
    }

    pub fn terms(&self) -> Vec<Term> {
        let mut all: Vec<Term> = Vec::new();
        self.map(&mut |term| *all.push_mut(term));
        all
    }

    /// Its terms in the order of those of `pattern`, with zero for what it lacks. `None` if its
    /// shape is another.
    pub fn terms_like(&self, pattern: &Value) -> Option<Vec<Term>> {
        let each = |parts: &[Value], models: &[Value]| {
            let all = models.iter().enumerate().map(|(index, pattern)| {
                parts.get(index).unwrap_or(&Value::Absent).terms_like(pattern)
            });
            all.collect::<Option<Vec<Vec<Term>>>>().map(|lists| lists.concat())
        };
        match (self, pattern) {
            (Value::Absent, _) => Some(pattern.terms().iter().map(|term| term.like(0)).collect()),
            (Value::Parts(parts), Value::Parts(models)) if parts.len() == models.len() => {
                each(parts, models)
            }
            (Value::Enum(tag, payload), Value::Enum(_, models)) => {
                Some([vec![*tag], each(payload, models)?].concat())
            }
            (Value::Int(..), Value::Int(..)) | (Value::Float(_), Value::Float(_)) => {
                self.term().map(|term| vec![term])
            }
            _ => None,
        }
    }

    pub fn part(&self, index: usize) -> Option<&Value> {
        if let Value::Parts(all) = self { all.get(index) } else { None }
    }

    pub fn part_mut(&mut self, index: usize) -> Option<&mut Value> {
        if let Value::Parts(all) = self { Rc::make_mut(all).get_mut(index) } else { None }
    }
}
