//! The operations that the stand-in for `core` is built on.

use super::arithmetic::wrapping;
use crate::Analysis;
use crate::memory::*;
use crate::numeric::{Facts, Symbol, type_range};
use crate::recorder::Recording;
use crate::verdicts::Evaluation;
use gca_ir::*;
use gca_lattices::Interval;
use std::rc::Rc;

fn saturating(facts: &mut Facts, exact: Symbol, bounds: &Interval) -> Option<Symbol> {
    if !facts.may_exceed(&exact, bounds) {
        return facts.assume_within(&exact, bounds).map(|()| exact);
    }
    let range = facts.int(&exact).range();
    let [lo, hi] = [range.lo(), range.hi()].map(|end| end.clamp(bounds.lo(), bounds.hi()));
    Some(Symbol::int(Interval::new(lo, hi)))
}

/// A flag for whether the symbol lies in the bounds, which narrows the symbol when it is tested.
fn fits(facts: &mut Facts, exact: &Symbol, bounds: &Interval) -> Option<Symbol> {
    let above = facts.flag(Comparison::Ge, exact.clone(), Symbol::constant(bounds.lo()))?;
    let below = facts.flag(Comparison::Le, exact.clone(), Symbol::constant(bounds.hi()))?;
    facts.compute(Arithmetic::Mul, &above, &below)
}

impl Analysis<'_> {
    pub(super) fn intrinsic(
        &mut self,
        state: &mut State,
        intrinsic: Intrinsic,
        arguments: Vec<Value>,
        ty: TypeId,
    ) -> Option<Value> {
        let facts = &mut state.facts;
        match (intrinsic, &arguments[..]) {
            (Intrinsic::IsCallersObject, [object]) => {
                let is_known = match object {
                    Value::Pointer(pointer) => {
                        pointer.targets.iter().all(|target| target.vtable.is_some())
                    }
                    _ => false,
                };
                let answers = Interval::new(0, u8::from(!is_known));
                return Some(Value::Int(Symbol::int(answers), IntType::BOOL));
            }
            (
                Intrinsic::Wrapping(op @ (Arithmetic::Add | Arithmetic::Sub)),
                [Value::Int(a, int), Value::Int(b, _)],
            ) if self.loops.is_guessing => {
                let exact = facts.compute(op, a, b)?;
                return facts
                    .assume_within(&exact, &type_range(*int))
                    .map(|()| Value::Int(exact, *int));
            }
            (
                Intrinsic::Wrapping(op) | Intrinsic::Modular(op),
                [Value::Int(a, int), Value::Int(b, _)],
            ) => {
                if intrinsic == Intrinsic::Wrapping(op) {
                    self.check_wrap(facts, op, [a, b], *int)?;
                }
                return Some(Value::Int(wrapping(facts, op, a, b, *int)?, *int));
            }
            (Intrinsic::Saturating(op), [Value::Int(a, int), Value::Int(b, _)]) => {
                let exact = facts.compute(op, a, b)?;
                return Some(Value::Int(saturating(facts, exact, &type_range(*int))?, *int));
            }
            (Intrinsic::Exact(op), [Value::Int(a, int), Value::Int(b, _)]) => {
                let exact = facts.compute(op, a, b)?;
                return facts
                    .assume_within(&exact, &type_range(*int))
                    .map(|()| Value::Int(exact, *int));
            }
            (Intrinsic::Tally, [Value::Int(a, int), Value::Int(b, _)]) => {
                self.loops.tallies += 1;
                let exact = facts.compute(Arithmetic::Add, a, b)?;
                return facts
                    .assume_within(&exact, &type_range(*int))
                    .map(|()| Value::Int(exact, *int));
            }
            (Intrinsic::Fits(op), [Value::Int(a, int), Value::Int(b, _)]) => {
                let exact = facts.compute(op, a, b)?;
                return Some(Value::Int(fits(facts, &exact, &type_range(*int))?, IntType::BOOL));
            }
            (Intrinsic::Float(function), [Value::Float(input, float)]) => {
                return Some(self.float_function(facts, function, input, *float));
            }
            (
                Intrinsic::Power,
                [Value::Float(base, float), Value::Float(exponent, _) | Value::Int(exponent, _)],
            ) => {
                return Some(self.power(facts, base, exponent, *float));
            }
            (Intrinsic::BitLength, [Value::Int(value, _)]) => {
                let values = current(facts, value);
                let [least, most] =
                    [values.lo(), values.hi()].map(|bound| 256 - bound.leading_zeros());
                return Some(Value::Int(
                    Symbol::int(Interval::new(least, most)),
                    IntType::unsigned(32),
                ));
            }
            (Intrinsic::FloatArises, []) => self.observe(
                None,
                CheckKind::Float,
                Evaluation { inputs: state.decided_by.clone(), ..Evaluation::UNKNOWN },
            ),
            (Intrinsic::Lend { has_stepped }, [value]) => {
                if let (Value::Pointer(pointer), true) = (value, self.recorder.judges()) {
                    let mut copy = state.clone();
                    let held = self.read(&mut copy, pointer);
                    self.note_state(pointer.pointee, held.as_ref(), &copy.facts);
                }
                self.handover.spares_inputs = !has_stepped;
                self.leak(state, value, Maker::Safe);
                self.let_outside_run(state);
                self.handover.spares_inputs = false;
            }
            (Intrinsic::Overwrite, [Value::Pointer(place)]) => {
                let unjudged = Recording { judges: false, ..self.recorder.recording() };
                self.recording_as(unjudged, |analysis| {
                    analysis.leak(state, &arguments[0], Maker::Safe)
                });
                self.write(state, place, Value::Unknown(place.pointee, Maker::Safe))?
            }
            (Intrinsic::Confine, [Value::Pointer(place)]) => self.confine_inputs(state, place)?,
            (
                Intrinsic::Require(kind, comparison),
                [Value::Int(a, _) | Value::Float(a, _), Value::Int(b, _) | Value::Float(b, _)],
            ) => {
                self.require(state, None, kind, comparison, a, b)?;
            }
            (Intrinsic::Assume, [Value::Int(holds, _)]) => {
                facts.assume(Comparison::Ne, holds, &Symbol::constant(0))?
            }
            (Intrinsic::Element, [Value::Pointer(slice), Value::Int(index, _)]) => {
                return self.part(state, slice, index, None, ty);
            }
            (
                Intrinsic::Subslice,
                [Value::Pointer(slice), Value::Int(start, _), Value::Int(length, _)],
            ) => {
                return self.part(state, slice, start, Some(length.clone()), ty);
            }
            (Intrinsic::Share, [Value::Pointer(place)]) => self.share(state, place)?,
            (Intrinsic::RequireValid, [Value::Int(is_valid, _)]) => {
                let zero = Symbol::constant(0);
                let may_fail = facts.may_violate(Comparison::Ne, is_valid, &zero);
                let passed = facts.assume(Comparison::Ne, is_valid, &zero);
                self.observe_pointer(
                    None,
                    Evaluation::of(passed.is_some(), may_fail, None, [is_valid; 2]),
                );
                passed?
            }
            (Intrinsic::IsVouchedFor, []) => {
                return Some(Value::Int(
                    Symbol::constant(u8::from(self.is_vouched_for())),
                    IntType::BOOL,
                ));
            }
            (Intrinsic::Forge, []) => return self.spell_out(facts, ty, Maker::Unbound),
            (Intrinsic::ReachHardware, []) => self.reach_hardware(state),
            (Intrinsic::Assembly, [operands]) => {
                self.leak(state, operands, Maker::Unbound);
                self.let_outside_run(state);
            }
            (Intrinsic::Rename, [Value::Int(value, int)]) => {
                let renamed = Symbol::int(current(facts, value))
                    .derived_from([value])
                    .free_if_both_are([value; 2]);
                return Some(Value::Int(renamed, *int));
            }
            (Intrinsic::NewText, [Value::Pointer(text)]) => {
                let alias = |length: &Symbol| {
                    Symbol::alias(length, *facts.int(length), length.drifts.to_vec())
                };
                return Some(Value::Pointer(Rc::new(Pointer {
                    length: text.length.as_ref().map(alias),
                    ..Pointer::clone(text)
                })));
            }
            (Intrinsic::NoteBoundary, [Value::Int(length, _), Value::Int(index, _)]) => {
                facts.note_boundary(length, index)
            }
            (Intrinsic::IsKnownBoundary, [Value::Int(length, _), Value::Int(index, _)]) => {
                return Some(Value::Int(
                    Symbol::constant(u8::from(facts.is_boundary(length, index))),
                    IntType::BOOL,
                ));
            }
            (Intrinsic::ForgetBoundaries, []) => facts.boundaries = Default::default(),
            (Intrinsic::Suspend, []) => self.suspend(state),
            (Intrinsic::ToBits, [Value::Float(value, float)]) => {
                return Some(super::bits::to_bits(facts.float(value), *float));
            }
            (Intrinsic::FromBits, [Value::Int(bits, _)])
                if let Type::Float(float) = self.program[ty] =>
            {
                return Some(super::bits::from_bits(current(facts, bits).range(), float));
            }
            (Intrinsic::Scramble, [Value::Pointer(slice)]) => {
                self.change_array(state, slice, |analysis, facts, array| {
                    // A new symbol, as what is known of the old one's elements no longer holds.
                    let summary = analysis.summary(facts, array);
                    let items = Items::Summary(analysis.blend(facts, [&summary]));
                    Some(Value::array(array.element, array.length.clone(), items))
                })?
            }
            (Intrinsic::Push, [Value::Pointer(storage), value]) => {
                self.loops.growths += 1;
                self.change_array(state, storage, |analysis, facts, array| {
                    let length =
                        facts.compute(Arithmetic::Add, &array.length, &Symbol::constant(1))?;
                    facts.assume_within(&length, &analysis.possible_lengths(array.element))?;
                    Some(analysis.resized(facts, array, length, Some(value)))
                })?
            }
            (Intrinsic::Resize, [Value::Pointer(storage), Value::Int(length, _), filler @ ..]) => {
                self.loops.growths += u64::from(!filler.is_empty());
                self.change_array(state, storage, |analysis, facts, array| {
                    Some(analysis.resized(facts, array, length.clone(), filler.first()))
                })?;
            }
            _ => return self.lose_track(),
        }
        Some(Value::Record(ty, Fields::default()))
    }

    /// A pointer to one element, or with a length to several.
    fn part(
        &mut self,
        state: &mut State,
        slice: &Pointer,
        index: &Symbol,
        length: Option<Symbol>,
        ty: TypeId,
    ) -> Option<Value> {
        let Type::Reference { mutable, pointee } = self.program[ty] else {
            return self.lose_track();
        };
        let step = if length.is_some() { Step::From } else { Step::Index };
        let mut pointer = Pointer { mutable, pointee, targets: slice.targets.clone(), length };
        self.advance(state, &mut pointer, index, step)?;
        Some(Value::Pointer(Rc::new(pointer)))
    }

    fn change_array(
        &mut self,
        state: &mut State,
        pointer: &Pointer,
        change: impl Fn(&mut Self, &mut Facts, &Array) -> Option<Value>,
    ) -> Option<()> {
        self.change(
            state,
            pointer,
            &mut |analysis, facts, old| match analysis.opened(facts, old)? {
                Value::Array(array) => change(analysis, facts, &array),
                _ => analysis.lose_track(),
            },
        )
    }

    fn resized(
        &mut self,
        facts: &Facts,
        array: &Array,
        length: Symbol,
        filler: Option<&Value>,
    ) -> Value {
        let most = MOST_LISTED / weight(self.program, array.element).max(1);
        if let (Items::Each(items), Some(count)) =
            (&array.items, facts.constant(&length).filter(|&count| count <= i128::from(most)))
        {
            let mut items = items.to_vec();
            // Several new elements each stand for any of the filler's values, not for one and the
            // same.
            let is_one = count.as_usize() == items.len() + 1;
            items.resize_with(count.as_usize(), || {
                if is_one {
                    filler.cloned().unwrap_or(Value::Absent)
                } else {
                    self.blend(facts, filler)
                }
            });
            return Value::list(array.element, items);
        }
        let summary = self.summary(facts, array);
        Value::array(
            array.element,
            length,
            Items::Summary(self.blend(facts, [&summary].into_iter().chain(filler))),
        )
    }

    fn confine_inputs(&mut self, state: &mut State, place: &Pointer) -> Option<()> {
        let global = if let [Target { root: Root::Global(global), .. }] = place.targets[..] {
            Some(global)
        } else {
            None
        };
        let holders = [Holder::Type(place.pointee)].into_iter().chain(global.map(Holder::Global));
        let ranges = holders.flat_map(|holder| self.program.environment.ranges(holder));
        for (_, range) in ranges.filter(|(_, range)| range.duty == Duty::Input && !range.is_private)
        {
            self.change(state, place, &mut |analysis, facts, old| {
                analysis.assume_range(facts, range, &range.path, old)
            })?;
        }
        let name = match (global, &self.program[place.pointee]) {
            (Some(global), _) => self.program[global].site,
            (None, Type::Record(record)) => record.site,
            _ => None,
        };
        self.change(state, place, &mut |analysis, facts, mut value| {
            name.into_iter().for_each(|site| {
                analysis.label_public(
                    facts,
                    &mut value,
                    analysis.program[site].function,
                    Maker::Safe,
                )
            });
            Some(value)
        })
    }

    /// Other threads act. A static then holds anything that is ever stored in it, and another place
    /// anything at all. The atomic may be a lock, so all else that is shared changes too.
    fn share(&mut self, state: &mut State, place: &Pointer) -> Option<()> {
        self.let_outside_run(state);
        if let [Target { root: Root::Global(_), .. }] = place.targets[..] {
            return Some(());
        }
        self.change(state, place, &mut |analysis, _, old| {
            Some(analysis.forgotten(&old, Maker::Safe))
        })
    }
}
