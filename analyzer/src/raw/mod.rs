//! Raw pointers: an array or object, with an offset into it.
//!
//! A pointer keeps the real type of what it was made from. An access that takes it for another
//! type gives a `Step::View`, through which anything is read and after which anything is there.

mod access;
mod arithmetic;
mod exposure;
mod validity;
mod vouching;

use crate::Analysis;
use crate::memory::*;
use crate::numeric::{Symbol, type_range};
use gca_ir::*;
use gca_lattices::Interval;
use smallvec::SmallVec;
use std::collections::BTreeSet;
use std::rc::Rc;

/// An address is fixed if it lies in a block of peripherals of this size.
const LARGEST_REGISTER_BLOCK: i128 = 1 << 20;

/// What one pass has done with raw memory so far.
#[derive(Default)]
pub struct RawMemory {
    /// The locals that a raw pointer has been made to.
    addressed: BTreeSet<u64>,
    /// What the entry point's pointers lead to, if `gca.toml` says that they are valid.
    pub valid_pointees: Vec<Target>,
    /// Whether pointers are being given to interrupt handlers. It guards against cycles.
    is_sharing: bool,
    /// Whether the values being joined are those of a static's invariant.
    pub joins_static: bool,
    /// Whether any value may have an `Unsteady` part.
    pub has_unsteady: bool,
    /// Whether a read has come upon a place that may never have been written.
    pub met_gap: bool,
    /// What the access in progress has put where the state cannot follow it.
    pub lost_values: Vec<Value>,
}

/// The fields of `RawField`.
#[derive(Clone)]
pub struct RawPointer {
    ty: TypeId,
    address: Symbol,
    index: Symbol,
    bytes: Symbol,
    count: Symbol,
    length: Symbol,
    is_writable: Symbol,
    /// A target whose object is unknown holds no type.
    origin: Pointer,
}

/// Where an origin's path enters its array, if it is one.
fn window_of(target: &Target) -> Option<usize> {
    target.path.iter().rposition(|step| matches!(step, Step::From(_)))
}

/// The array or the object as a whole.
fn region_of(target: &Target) -> Target {
    let end = window_of(target).unwrap_or(target.path.len());
    Target { path: target.path[..end].into(), held: None, ..target.clone() }
}

fn unknown_target() -> Target {
    Target::whole(Root::Outside(TypeId(0), Maker::Unbound))
}

fn is_register(target: &Target) -> bool {
    matches!(target.root, Root::Register(_))
}

impl Analysis<'_> {
    fn offset_type(&self) -> IntType {
        IntType { signed: true, ..self.size_type() }
    }

    fn as_raw(&mut self, value: &Value) -> Option<RawPointer> {
        let Value::Record(ty, fields) = value else { return self.lose_track() };
        let number = |field: RawField| match fields.get(field as usize)? {
            Value::Int(symbol, _) => Some(symbol.clone()),
            Value::Absent => Some(Symbol::constant(0)),
            _ => None,
        };
        let read = || {
            let Value::Pointer(origin) = fields.get(RawField::Origin as usize)? else {
                return None;
            };
            Some(RawPointer {
                ty: *ty,
                address: number(RawField::Address)?,
                index: number(RawField::Index)?,
                bytes: number(RawField::Bytes)?,
                count: number(RawField::Count)?,
                length: number(RawField::Length)?,
                is_writable: number(RawField::IsWritable)?,
                origin: Pointer::clone(origin),
            })
        };
        read().or_else(|| self.lose_track())
    }

    fn raw_value(&self, pointer: RawPointer) -> Value {
        let fields = [
            Value::Int(pointer.address, self.size_type()),
            Value::Int(pointer.index, self.offset_type()),
            Value::Int(pointer.bytes, self.offset_type()),
            Value::Int(pointer.count, self.size_type()),
            Value::Int(pointer.length, self.size_type()),
            Value::Int(pointer.is_writable, IntType::BOOL),
            Value::Pointer(Rc::new(pointer.origin)),
        ];
        Value::Record(pointer.ty, fields.into_iter().collect())
    }

    pub(crate) fn pointer_at(&self, state: &State, ty: TypeId, address: Symbol) -> Value {
        let addresses = current(&state.facts, &address);
        let is_fixed =
            addresses.lo() > 0 && addresses.hi() - addresses.lo() < LARGEST_REGISTER_BLOCK;
        let targets = match addresses.hi() == 0 {
            true => SmallVec::new(),
            false if is_fixed => [Target::whole(Root::Register(TypeId(0)))].into(),
            false => [unknown_target()].into(),
        };
        let mut pointer = self.raw_value(RawPointer {
            ty,
            address,
            index: Symbol::constant(0),
            bytes: Symbol::constant(0),
            count: Symbol::constant(0),
            length: Symbol::constant(0),
            is_writable: Symbol::constant(1),
            origin: Pointer { mutable: false, pointee: TypeId(0), targets, length: None },
        });
        // Joined with a pointer to an object, it must leave that one's bounds as they are.
        if let Value::Record(_, fields) = &mut pointer {
            fields[RawField::Index as usize] = Value::Absent;
            fields[RawField::Count as usize] = Value::Absent;
        }
        pointer
    }

    /// Whether the path leads into a `Box` or a `Vec`, which may move or go while the pointer lasts.
    fn is_on_heap(&mut self, state: &mut State, target: &Target) -> bool {
        let fields =
            (0..target.path.len()).filter(|&end| matches!(target.path[end], Step::Field(0)));
        !matches!(target.root, Root::Outside(..) | Root::Register(_))
            && fields.into_iter().any(|end| {
                let outer = Target { path: target.path[..end].into(), ..target.clone() };
                let value = self.read_target(state, &outer, None);
                matches!(value, Some(Value::Record(ty, _)) if self.program.form(ty) == Form::Heap)
            })
    }

    /// The origin of a pointer to this target, with its index and the count of elements.
    fn origin_of(
        &mut self,
        state: &mut State,
        reference: &Pointer,
        target: &Target,
    ) -> Option<(Target, Symbol, Symbol)> {
        let concrete = target.vtable.map(|vtable| self.program[vtable].concrete);
        let pointee = concrete.unwrap_or(reference.pointee);
        let element = reference.length.as_ref().and(self.slice_element(pointee));
        let mut origin = Target { held: Some(element.unwrap_or(pointee)), ..target.clone() };
        let mut index = Symbol::constant(0);
        let is_listed = |step: &Step| !matches!(step, Step::Content);
        let position = window_of(target).or(target
            .path
            .iter()
            .rposition(is_listed)
            .filter(|_| element.is_none()));
        match position.map(|position| &mut origin.path[position]) {
            Some(step @ Step::From(_)) if element.is_none() => {
                // An array that is part of a longer one.
                let Type::Array { element, .. } = self.program[pointee] else {
                    return self.lose_track();
                };
                let Step::From(start) = std::mem::replace(step, Step::From(index)) else {
                    return None;
                };
                index = start;
                origin.held = Some(element);
            }
            Some(step @ (Step::From(_) | Step::Index(_))) => {
                let (Step::From(start) | Step::Index(start)) =
                    std::mem::replace(step, Step::From(index))
                else {
                    return None;
                };
                index = start;
            }
            _ if element.is_some() => origin.path.push(Step::From(index.clone())),
            _ => return Some((origin, index, Symbol::constant(1))),
        }
        let is_followed = !matches!(target.root, Root::Outside(..) | Root::Register(_))
            && !target.path.iter().any(|step| matches!(step, Step::View(_)));
        let count = match is_followed.then(|| self.read_target(state, &region_of(&origin), None)) {
            Some(Some(Value::Array(array))) => array.length.clone(),
            _ => {
                let length = reference.length.clone().unwrap_or_else(|| Symbol::constant(1));
                state.facts.compute(Arithmetic::Add, &index, &length)?
            }
        };
        Some((origin, index, count))
    }

    fn pointer_to(&mut self, state: &mut State, reference: &Pointer, ty: TypeId) -> Option<Value> {
        let is_writable = reference.mutable || self.has_cells(reference.pointee);
        let mut targets: SmallVec<[Target; 1]> = SmallVec::new();
        let mut indices = Vec::new();
        let mut counts = Vec::new();
        for target in &reference.targets {
            let (mut origin, index, count) = self.origin_of(state, reference, target)?;
            match target.root {
                Root::Register(_) => origin = Target::whole(Root::Register(TypeId(0))),
                Root::Outside(_, Maker::Unbound) => origin = unknown_target(),
                // A variable of type `()` is not stored.
                Root::Object(key) if state.memory.get(key).is_none() => origin = unknown_target(),
                _ if self.is_on_heap(state, target) => {
                    self.expose_target(state, &origin, is_writable, true);
                    origin = unknown_target();
                }
                Root::Object(key) => _ = self.raw.addressed.insert(key),
                _ => {}
            }
            let is_doubled = targets.iter().any(|known| known.has_shape_of(&origin));
            if is_doubled && origin.held.is_some() {
                self.expose_target(state, &origin, is_writable, false);
                origin = unknown_target();
            }
            if !targets.iter().any(|known| known.has_shape_of(&origin)) {
                targets.push(origin);
            }
            indices.push(index);
            counts.push(count);
        }
        let either = |symbols: &[Symbol]| match symbols {
            [only] => only.clone(),
            _ => {
                let sets = symbols.iter().map(|symbol| current(&state.facts, symbol));
                Symbol::int(sets.fold(gca_lattices::IntSet::EMPTY, |all, set| {
                    gca_lattices::Lattice::join(&all, &set)
                }))
            }
        };
        targets.first()?;
        Some(self.raw_value(RawPointer {
            ty,
            address: Symbol::int(Interval::new(1, type_range(self.size_type()).hi())),
            index: state.facts.wrap(&either(&indices), &type_range(self.offset_type())),
            bytes: Symbol::constant(0),
            count: either(&counts),
            length: reference.length.clone().unwrap_or_else(|| Symbol::constant(0)),
            is_writable: Symbol::constant(u8::from(is_writable)),
            origin: Pointer { mutable: is_writable, pointee: TypeId(0), targets, length: None },
        }))
    }

    pub(crate) fn pointer_operation(
        &mut self,
        state: &mut State,
        (operation, pointee): (PointerOperation, TypeId),
        arguments: &[Value],
        ty: TypeId,
        site: Option<SiteId>,
    ) -> Option<Value> {
        use PointerOperation as Operation;
        match (operation, arguments) {
            (Operation::FromReference, [Value::Pointer(reference)]) => {
                self.pointer_to(state, reference, ty)
            }
            (Operation::FromAddress, [Value::Int(address, _)]) => {
                Some(self.pointer_at(state, ty, address.clone()))
            }
            (Operation::Content, [Value::Pointer(whole)]) => {
                let mut content = Pointer { pointee, mutable: true, ..Pointer::clone(whole) };
                content.targets.iter_mut().for_each(|target| target.path.push(Step::Content));
                Some(Value::Pointer(Rc::new(content)))
            }
            (Operation::Uninit, []) => Some(Value::Record(
                ty,
                [Value::unset(pointee, Value::Absent)].into_iter().collect(),
            )),
            (Operation::Zeroed, []) => Some(self.zeroed(state, ty)),
            (Operation::Access(usage), [pointer]) => {
                let pointer = self.as_raw(pointer)?;
                self.access(state, pointer, usage, ty, site)
            }
            (Operation::Offset, [pointer, Value::Int(amount, _)]) => {
                let pointer = self.as_raw(pointer)?;
                self.offset(state, pointer, pointee, amount)
            }
            (Operation::Distance | Operation::Compare(_), [first, second]) => {
                let pointers = [self.as_raw(first)?, self.as_raw(second)?];
                match operation {
                    Operation::Compare(comparison) => {
                        self.compare_pointers(state, comparison, pointers, pointee)
                    }
                    _ => self.distance(state, pointers, pointee),
                }
            }
            (Operation::Overlap, [first, second, Value::Int(count, _)]) => {
                let pointers = [self.as_raw(first)?, self.as_raw(second)?];
                self.overlap(state, pointers, pointee, count)
            }
            (Operation::GiveUp, [pointer]) => {
                let pointer = self.as_raw(pointer)?;
                self.give_up_object(state, &pointer.origin);
                Some(Value::Record(ty, Vec::new().into_iter().collect()))
            }
            (Operation::Address | Operation::Expose, [pointer]) => {
                let pointer = self.as_raw(pointer)?;
                if operation == Operation::Expose {
                    self.expose_address(state, &pointer);
                }
                Some(Value::Int(self.address_of(state, &pointer)?, self.size_type()))
            }
            _ => self.lose_track(),
        }
    }
}
