//! Proves that a check never fails, whatever a safe caller does.
//!
//! One value of a struct with private fields is followed from its constructors through any calls of its methods. All else
//! that a call is given or can reach is anything at all. That is enough only if the struct's values can come about in no
//! other way, which `roles` makes sure of.

use crate::engines::{Answer, Budget};
use crate::logic::{Term, Terms};
use crate::machine::{Check, Machine, Mode, Outer, Root, State, Value, tag_width};
use crate::witness::{made_by, referent};
use crate::{Memory, System};
use gca_ir::*;
use std::collections::{BTreeMap, BTreeSet};

pub struct Facts<'a> {
    /// Every function that outside code can get to call.
    pub entries: &'a [FunctionId],
    /// Those of them that nothing calls.
    pub uncalled: &'a [FunctionId],
    /// Structs that unseen code may make.
    pub unguarded: &'a BTreeSet<TypeId>,
    /// The checks that the analysis has proven.
    pub proven: &'a BTreeSet<Check>,
}

fn parameters(program: &Program, function: FunctionId) -> &[TypeId] {
    &program[function].locals[1..=program[function].parameters]
}

/// The entry points that make or are lent a value of the type. `None` if one can come about or change in any other way.
fn roles(program: &Program, facts: &Facts<'_>, ty: TypeId) -> Option<Vec<FunctionId>> {
    let Type::Record(record) = &program[ty] else { return None };
    let is_sole =
        program.types.iter().filter(|own| matches!(own, Type::Record(other) if other.family == record.family)).count()
            == 1;
    let is_held = |own: TypeId| program.leads_to(own, ty);
    let is_seen_whole = program.unsupported_items.is_empty()
        && program.declarations.iter().all(|own| own.locals.iter().all(|local| !is_held(local.1)));
    if record.role != Role::Guarded
        || facts.unguarded.contains(&ty)
        || !is_sole
        || !is_seen_whole
        || program.holds_reference(ty)
        || program.holds_cell(ty)
        || program.globals.iter().any(|own| is_held(own.ty))
    {
        return None;
    }
    let references = References::of(program);
    let mut found: Vec<FunctionId> = Vec::new();
    for &entry in facts.entries {
        let held: Vec<TypeId> = parameters(program, entry).iter().copied().filter(|&own| is_held(own)).collect();
        let result = program[entry].locals[0];
        let mut code: BTreeSet<FunctionId> = BTreeSet::new();
        references.reach(&mut code, [entry]);
        let is_lent = matches!(held[..], [own] if own != ty && referent(program, own) == ty);
        let is_read_only = held.iter().all(|&own| matches!(program[own], Type::Reference { mutable: false, .. }));
        let hides_something = (0..program.types.len())
            .map(TypeId::new)
            .any(|own| matches!(program[own], Type::Opaque | Type::FunctionPointer) && program.leads_to(result, own));
        let is_written_by_hand = |&own: &FunctionId| program[own].origin == Origin::Source && !program[own].is_derived;
        // A reference into the value can leave through the result, or be left in another argument.
        let can_hand_out = program.holds_reference(result)
            || parameters(program, entry).iter().any(|&own| program.holds_reference(referent(program, own)));
        match (&held[..], made_by(program, entry).0 == ty) {
            _ if program[entry].foreign_arguments && !held.is_empty() => return None,
            // A `clone` that is derived throughout gives a value that already exists, and other derived methods only read.
            ([_, ..], _)
                if program[entry].is_derived
                    && is_read_only
                    && !(is_held(result) && code.iter().any(is_written_by_hand)) => {}
            ([], true) if !matches!(&program[result], Type::Enum(all) if all.iter().filter(|own| is_held(own.fields)).count() > 1) => {
                found.push(entry)
            }
            ([_], false) if is_lent && !is_held(result) && !hides_something && (is_read_only || !can_hand_out) => {
                found.push(entry)
            }
            ([], false) if code.iter().all(|&own| program[own].locals.iter().all(|&local| !is_held(local))) => {}
            _ => return None,
        }
    }
    // What no caller can construct comes from somewhere else, and holds anything.
    found.iter().any(|own| made_by(program, *own).0 == ty && !facts.uncalled.contains(own)).then_some(found)
}

struct Builder<'a> {
    machine: Machine<'a>,
    statics: Vec<GlobalId>,
}

impl Builder<'_> {
    /// Under `when`, with `subject` for the parameter that is lent its type. Gives the subject afterwards, the result, and
    /// when it returns.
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
        let place = state.keep(subject.map(|own| own.1.clone()).unwrap_or_default());
        let argument = |(index, &ty): (usize, &TypeId)| match subject {
            Some((own, _)) if referent(program, ty) == own => Some(Value::pointer(Root::Outer(place))),
            _ => machine
                .arbitrary(ty)
                .ok()
                .map(|own| state.place(&machine.confined(own, Holder::Function(function, Local::new(index + 1))))),
        };
        let arguments = parameters(program, function).iter().enumerate().map(argument).collect::<Option<_>>()?;
        Some(
            machine
                .call(&mut state, function, arguments)
                .ok()
                .map(|result| (state.outer[&place].clone(), result, machine.reached(&state))),
        )
    }

    /// In each step, one of the functions is called. Gives whether a value exists.
    fn follow(&mut self, ty: TypeId, functions: &[FunctionId], memory: &mut Memory) -> Option<Term> {
        let program = self.machine.program;
        let Type::Record(record) = &program[ty] else { return None };
        let now = self.machine.variables(ty).ok()?;
        let exists = self.machine.terms.variable(1);
        let choice = self.machine.terms.variable(tag_width(functions.len()));
        let mut lent = now.clone();
        let mut next = now.clone();
        let mut will_exist = exists;
        for (index, field) in record.fields.iter().enumerate().filter(|own| !own.1.hidden) {
            *lent.part_mut(index)? = self.machine.variables(field.ty).ok()?;
        }
        for (index, &function) in (0..).zip(functions) {
            let is_chosen = self.machine.terms.equal(choice, choice.like(index));
            let (made, variant) = made_by(program, function);
            let when = self.machine.terms.and(is_chosen, if made == ty { Term::TRUE } else { exists });
            let Some((after, result, mut returns)) = self.call(function, when, (made != ty).then_some((ty, &lent)))?
            else {
                continue;
            };
            let value = match (made == ty, variant, result) {
                (false, ..) => after,
                (true, Some(variant), Value::Enum(tag, payloads)) => {
                    let is_made = self.machine.terms.equal(tag, tag.like(variant as u128));
                    returns = self.machine.terms.and(returns, is_made);
                    payloads.get(variant).and_then(|own| own.part(0)).cloned().unwrap_or_default()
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
            .for_each(|(own, next)| memory.add(own, own.like(0), next));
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
    budget: Budget,
) -> Option<(System, Vec<Term>)> {
    let followed = subject.map_or(Some(Vec::new()), |ty| roles(program, facts, ty))?;
    let references = References::of(program);
    let mut machine = Machine::new(program, Terms::default(), Mode::Proving);
    machine.proven.extend(facts.proven);
    let used: BTreeSet<GlobalId> =
        entries.iter().chain(&followed).flat_map(|&own| references.globals_behind(own)).collect();
    let statics: Vec<GlobalId> =
        used.into_iter().filter(|&own| program[own].mutable || program.holds_cell(program[own].ty)).collect();
    let mut builder = Builder { machine, statics };
    let mut memory = Memory::default();
    // A reference to a static's `Cell` may be among the arguments.
    if builder.statics.iter().any(|&own| program.holds_cell(program[own].ty)) {
        return None;
    }
    let exists = subject.map_or(Some(Term::TRUE), |ty| builder.follow(ty, &followed, &mut memory))?;
    entries
        .iter()
        .filter(|own| !followed.contains(own))
        .try_for_each(|&own| builder.call(own, Term::TRUE, None).map(drop))?;
    let machine = &mut builder.machine;
    let is_lost = machine.is_lost();
    let signal = |check: &Check| {
        let fails = machine.fails(|own| own.check == *check);
        machine.terms.or(fails, is_lost)
    };
    let signals: Vec<Term> = checks.iter().map(signal).collect();
    let system = System::new(&machine.terms, &memory, signals.iter().copied().chain([exists]));
    matches!(system.check(exists, budget).0, Answer::Reached(_)).then_some((system, signals))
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
        program.functions.iter().flat_map(Function::statements).filter_map(|own| {
            if let Statement::Define(_, Rvalue::FunctionAddress(id)) = own { Some(*id) } else { None }
        });
    let indirect: BTreeSet<FunctionId> =
        addressed.chain(program.vtables.iter().flat_map(|own| &own.methods).map(|own| own.1)).collect();
    for (check, holders) in checks {
        let leading = references.callers(holders.iter().copied());
        let entries: Vec<FunctionId> = facts.entries.iter().copied().filter(|own| leading.contains(own)).collect();
        if !entries.is_empty() && leading.is_disjoint(&indirect) {
            groups.entry(entries).or_default().push(*check);
        }
    }
    let deadline = std::time::Instant::now() + budget.time;
    for (entries, mut open) in groups {
        let lent: BTreeSet<TypeId> =
            entries.iter().flat_map(|&own| parameters(program, own)).map(|&own| referent(program, own)).collect();
        for subject in [None].into_iter().chain(lent.into_iter().map(Some)) {
            let Some((system, signals)) =
                (!open.is_empty()).then(|| system(program, facts, &entries, subject, &open, budget)).flatten()
            else {
                continue;
            };
            let mut signals = signals.into_iter();
            open.retain(|&check| {
                let budget = Budget {
                    conflicts: budget.conflicts / 10,
                    time: deadline.saturating_duration_since(std::time::Instant::now()),
                    ..budget
                };
                let Some((Answer::Never(method), _)) = signals.next().map(|own| system.check(own, budget)) else {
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
