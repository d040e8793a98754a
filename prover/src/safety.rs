//! Proves that a check never fails, whatever a safe caller does.
//!
//! One value of a struct with private fields is followed from its constructors through any calls of
//! its methods. All else that a call is given or can reach is anything at all. That is enough only
//! if the struct's values can come about in no other way, which `roles` makes sure of.

use crate::allowance::Allowance;
use crate::engines::{Answer, Budget};
use crate::logic::Term;
use crate::machine::{Check, Machine, Outer, Root, State, Value, tag_width};
use crate::witness::{made_by, referent};
use crate::{Memory, System};
use gca_ir::*;
use std::collections::{BTreeMap, BTreeSet};

/// Of the budget, making one system may take this part, and deciding one check that.
const SHARE_OF_A_SYSTEM: u64 = 5;
const SHARE_OF_A_CHECK: u64 = 10;

pub struct Facts<'a> {
    /// Every function that outside code can get to call.
    pub entries: &'a [FunctionId],
    /// Those of them that nothing calls.
    pub uncalled: &'a [FunctionId],
    /// Structs that unseen code may make.
    pub unguarded: &'a BTreeSet<TypeId>,
    /// The checks that the analysis has proven.
    pub proven: &'a BTreeSet<Check>,
    /// All that it has made.
    pub listed: &'a BTreeSet<Check>,
}

fn parameters(program: &Program, function: FunctionId) -> &[TypeId] {
    &program[function].locals[1..=program[function].parameters]
}

/// The entry points that make or are lent a value of the type. `None` if one can come about or
/// change in any other way.
fn roles(program: &Program, facts: &Facts<'_>, ty: TypeId) -> Option<Vec<FunctionId>> {
    let Type::Record(record) = &program[ty] else { return None };
    let is_sole = program
        .types
        .iter()
        .filter(|other| matches!(other, Type::Record(other) if other.family == record.family))
        .count()
        == 1;
    let is_held = |other: TypeId| program.leads_to(other, ty);
    let is_seen_whole = program.unsupported_items.is_empty()
        && program
            .declarations
            .iter()
            .all(|declaration| declaration.locals.iter().all(|local| !is_held(local.1)));
    if record.role != Role::Guarded
        || facts.unguarded.contains(&ty)
        || !is_sole
        || !is_seen_whole
        || program.holds_reference(ty)
        || program.holds_cell(ty)
        || program.globals.iter().any(|global| is_held(global.ty))
    {
        return None;
    }
    let references = References::of(program);
    let mut found: Vec<FunctionId> = Vec::new();
    for &entry in facts.entries {
        let held: Vec<TypeId> = parameters(program, entry)
            .iter()
            .copied()
            .filter(|&parameter| is_held(parameter))
            .collect();
        let result = program[entry].locals[0];
        let mut code: BTreeSet<FunctionId> = BTreeSet::new();
        references.reach(&mut code, [entry]);
        let is_lent = matches!(
            held[..],
            [parameter] if parameter != ty && referent(program, parameter) == ty
        );
        let is_read_only = held
            .iter()
            .all(|&parameter| matches!(program[parameter], Type::Reference { mutable: false, .. }));
        let hides_something = (0..program.types.len()).map(TypeId::new).any(|other| {
            matches!(program[other], Type::Opaque | Type::FunctionPointer)
                && program.leads_to(result, other)
        });
        let is_written_by_hand = |&function: &FunctionId| {
            program[function].origin == Origin::Source && !program[function].is_derived
        };
        // A reference into the value can leave through the result, or be left in another argument.
        let can_hand_out = program.holds_reference(result)
            || parameters(program, entry)
                .iter()
                .any(|&parameter| program.holds_reference(referent(program, parameter)));
        match (&held[..], made_by(program, entry).0 == ty) {
            _ if program[entry].foreign_arguments && !held.is_empty() => return None,
            // A `clone` that is derived throughout gives a value that already exists, and other
            // derived methods only read.
            ([_, ..], _)
                if program[entry].is_derived
                    && is_read_only
                    && !(is_held(result) && code.iter().any(is_written_by_hand)) => {}
            ([], true)
                if !matches!(
                    &program[result],
                    Type::Enum(all) if all.iter().filter(|variant| is_held(variant.fields)).count() > 1
                ) =>
            {
                found.push(entry)
            }
            ([_], false)
                if is_lent
                    && !is_held(result)
                    && !hides_something
                    && (is_read_only || !can_hand_out) =>
            {
                found.push(entry)
            }
            ([], false)
                if code.iter().all(|&function| {
                    program[function].locals.iter().all(|&local| !is_held(local))
                }) => {}
            _ => return None,
        }
    }
    // Only a part of a dependency has been read.
    if found.iter().any(|&function| program[function].origin == Origin::Dependency) {
        return None;
    }
    // What no caller can construct comes from somewhere else, and holds anything.
    found
        .iter()
        .any(|function| made_by(program, *function).0 == ty && !facts.uncalled.contains(function))
        .then_some(found)
}

struct Builder<'a> {
    machine: Machine<'a>,
    statics: Vec<GlobalId>,
}

impl Builder<'_> {
    /// Under `when`, with `subject` for the parameter that is lent its type. Gives the subject
    /// afterwards, the result, and when it returns.
    fn call(
        &mut self,
        function: FunctionId,
        when: Term,
        subject: Option<(TypeId, &Value)>,
    ) -> Option<Option<(Value, Value, Term)>> {
        let machine = &mut self.machine;
        let mut state = State::default();
        let program = machine.program;
        state.path.push(when);
        for &global in &self.statics {
            state.outer.insert(Outer::Global(global), machine.variables(program[global].ty).ok()?);
        }
        let place = state.keep(subject.map(|(_, value)| value.clone()).unwrap_or_default());
        let argument = |(index, &ty): (usize, &TypeId)| match subject {
            Some((state_type, _)) if referent(program, ty) == state_type => {
                Some(Value::pointer(Root::Outer(place)))
            }
            _ => machine.arbitrary(ty).ok().map(|value| {
                state.place(
                    &machine.confined(value, Holder::Function(function, Local::new(index + 1))),
                )
            }),
        };
        let arguments = parameters(program, function)
            .iter()
            .enumerate()
            .map(argument)
            .collect::<Option<_>>()?;
        Some(
            machine
                .call(&mut state, function, arguments)
                .ok()
                .map(|result| (state.outer[&place].clone(), result, machine.reached(&state))),
        )
    }

    /// In each step, one of the functions is called. Gives whether a value exists.
    fn follow(
        &mut self,
        ty: TypeId,
        functions: &[FunctionId],
        memory: &mut Memory,
    ) -> Option<Term> {
        let program = self.machine.program;
        let Type::Record(record) = &program[ty] else { return None };
        let now = self.machine.variables(ty).ok()?;
        let exists = self.machine.terms.variable(1);
        let choice = self.machine.terms.variable(tag_width(functions.len()));
        let mut lent = now.clone();
        let mut next = now.clone();
        let mut will_exist = exists;
        for (index, field) in record.fields.iter().enumerate().filter(|&(_, field)| !field.hidden) {
            *lent.part_mut(index)? = self.machine.variables(field.ty).ok()?;
        }
        for (index, &function) in (0..).zip(functions) {
            let is_chosen = self.machine.terms.equal(choice, choice.like(index));
            let (made, variant) = made_by(program, function);
            let when =
                self.machine.terms.and(is_chosen, if made == ty { Term::TRUE } else { exists });
            let Some((after, result, mut returns)) =
                self.call(function, when, (made != ty).then_some((ty, &lent)))?
            else {
                continue;
            };
            let value = match (made == ty, variant, result) {
                (false, ..) => after,
                (true, Some(variant), Value::Enum(tag, payloads)) => {
                    let is_made = self.machine.terms.equal(tag, tag.like(variant as u128));
                    returns = self.machine.terms.and(returns, is_made);
                    payloads
                        .get(variant)
                        .and_then(|payload| payload.part(0))
                        .cloned()
                        .unwrap_or_default()
                }
                (true, _, result) => result,
            };
            next = Value::merge(returns, &value, &next, &mut self.machine.terms);
            will_exist = self.machine.terms.or(will_exist, returns);
        }
        now.terms()
            .into_iter()
            .zip(next.terms_like(&now)?)
            .chain([(exists, will_exist)])
            .for_each(|(latch, next)| memory.add(latch, latch.like(0), next));
        Some(exists)
    }
}

/// The system in which `entries` run, and when each check fails or may have been missed.
fn system(
    program: &Program,
    facts: &Facts<'_>,
    entries: &[FunctionId],
    subject: Option<TypeId>,
    checks: &[Check],
    allowance: &mut Allowance,
) -> Option<(System, Vec<Term>)> {
    let followed = subject.map_or(Some(Vec::new()), |ty| roles(program, facts, ty))?;
    let references = References::of(program);
    let mut machine = allowance.machine(program, SHARE_OF_A_SYSTEM);
    machine.proven.extend(facts.proven);
    let used: BTreeSet<GlobalId> = entries
        .iter()
        .chain(&followed)
        .flat_map(|&function| references.globals_behind(function))
        .collect();
    let statics: Vec<GlobalId> = used
        .into_iter()
        .filter(|&global| program[global].mutable || program.holds_cell(program[global].ty))
        .collect();
    // Reading one that the state does not hold is a gap.
    let statics =
        statics.into_iter().filter(|&global| !machine.may_change_unseen(global)).collect();
    let mut builder = Builder { machine, statics };
    let mut memory = Memory::default();
    // A reference to a static's `Cell` may be among the arguments.
    if builder.statics.iter().any(|&global| program.holds_cell(program[global].ty)) {
        return None;
    }
    let fuel = builder.machine.fuel;
    let exists = subject.map_or(Some(Term::TRUE), |ty| builder.follow(ty, &followed, &mut memory));
    let mut others = entries.iter().filter(|function| !followed.contains(function));
    let exists = exists
        .filter(|_| others.all(|&function| builder.call(function, Term::TRUE, None).is_some()));
    let machine = &mut builder.machine;
    allowance.charge_for(machine, fuel);
    let exists = exists.filter(|_| machine.fuel > 0)?;
    let is_lost = machine.is_lost();
    let signal = |check: &Check| {
        // The analysis may have given a failure inside a callee another kind.
        let fails = machine.fails(|failure| {
            failure.check == *check
                || failure.check.0 == check.0 && !facts.listed.contains(&failure.check)
        });
        machine.terms.or(fails, is_lost)
    };
    let signals: Vec<Term> = checks.iter().map(signal).collect();
    let mut system = System::new(&machine.terms, &memory, signals.iter().copied().chain([exists]));
    matches!(allowance.check(&mut system, exists, SHARE_OF_A_CHECK), Answer::Reached(_))
        .then_some((system, signals))
}

/// `checks` gives the functions that hold each. Those that are proven come with the method.
pub fn prove(
    program: &Program,
    facts: &Facts<'_>,
    checks: &BTreeMap<Check, Vec<FunctionId>>,
    budget: Budget,
) -> BTreeMap<Check, String> {
    let references = References::of(program);
    let mut groups = BTreeMap::<Vec<FunctionId>, Vec<Check>>::new();
    let mut proven = BTreeMap::new();
    // Outside code may be handed these, and call them with anything.
    let addressed =
        program.functions.iter().flat_map(Function::statements).filter_map(|statement| {
            if let Statement::Define(_, Rvalue::FunctionAddress(id)) = statement {
                Some(*id)
            } else {
                None
            }
        });
    let indirect: BTreeSet<FunctionId> = addressed
        .chain(program.vtables.iter().flat_map(|vtable| &vtable.methods).map(|&(_, method)| method))
        .collect();
    for (check, holders) in checks {
        let leading = references.callers(holders.iter().copied());
        let entries: Vec<FunctionId> =
            facts.entries.iter().copied().filter(|function| leading.contains(function)).collect();
        if !entries.is_empty() && leading.is_disjoint(&indirect) {
            groups.entry(entries).or_default().push(*check);
        }
    }
    let mut allowance = Allowance::new(budget);
    for (entries, mut open) in groups {
        let lent: BTreeSet<TypeId> = entries
            .iter()
            .flat_map(|&function| parameters(program, function))
            .map(|&parameter| referent(program, parameter))
            .collect();
        for subject in [None].into_iter().chain(lent.into_iter().map(Some)) {
            let Some((mut system, signals)) = (!open.is_empty() && !allowance.is_spent())
                .then(|| system(program, facts, &entries, subject, &open, &mut allowance))
                .flatten()
            else {
                continue;
            };
            let mut signals = signals.into_iter();
            open.retain(|&check| {
                let Some(Answer::Never(method)) = signals
                    .next()
                    .map(|signal| allowance.check(&mut system, signal, SHARE_OF_A_CHECK))
                else {
                    return true;
                };
                proven.insert(
                    check,
                    if subject.is_some() {
                        format!("{method}, for any sequence of calls")
                    } else {
                        "the solver, for any arguments and any state".to_owned()
                    },
                );
                false
            });
        }
    }
    proven
}
