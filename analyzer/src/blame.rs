//! Finds the place that answers for a failure in library code which no call by the user's code has
//! led to.
//!
//! Such code runs as an entry point: it was handed out as a function pointer, behind `dyn` or in an
//! iterator, or a call of it was not followed. Only a dependency's function that another crate
//! calls for itself has no such place.

use crate::Analysis;
use gca_ir::*;
use std::collections::{BTreeMap, BTreeSet};

/// Why a function is an entry point.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    /// This call leads to it, and was not followed.
    Call(SiteId),
    /// It was handed out here.
    HandOut(SiteId),
    /// This entry point has called it or handed it out, outside the user's code.
    Entry(FunctionId),
    /// It is public from the start.
    Export,
    /// Another crate calls it for itself.
    Caller,
}

/// What tells which functions a call through a pointer or through `dyn` may mean.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Indirection {
    Method(MethodKey),
    Pointer { result: TypeId, parameters: usize },
}

#[derive(Default)]
pub struct Blame {
    causes: BTreeMap<FunctionId, BTreeSet<Cause>>,
    /// The user's calls that may have led to a function which was handed out.
    indirect_calls: BTreeSet<(Indirection, SiteId)>,
    /// Whether nobody answers for the running entry point.
    pub is_in_background: bool,
}

impl Blame {
    pub fn leave_to_caller(&mut self, function: FunctionId) {
        self.causes.entry(function).or_default().insert(Cause::Caller);
    }
}

fn may_mean(program: &Program, indirection: Indirection, function: FunctionId) -> bool {
    let mut methods = program.vtables.iter().flat_map(|vtable| &vtable.methods);
    let takes_address = |statement: &Statement| match statement {
        Statement::Define(_, Rvalue::FunctionAddress(taken)) => *taken == function,
        _ => false,
    };
    match indirection {
        Indirection::Method(key) => methods.any(|&method| method == (key, function)),
        Indirection::Pointer { result, parameters } => {
            (program[function].locals[0], program[function].parameters) == (result, parameters)
                && program.functions.iter().flat_map(Function::statements).any(takes_address)
        }
    }
}

impl Analysis<'_> {
    fn add_cause(&mut self, function: FunctionId, stated: Option<Cause>) {
        let running = Some(self.entries.running).filter(|_| !self.recorder.charges.is_empty());
        let cause = stated.or(running.map(Cause::Entry)).unwrap_or(Cause::Export);
        if self.recorder.publishes() {
            self.recorder.blame.causes.entry(function).or_default().insert(cause);
        }
    }

    pub(crate) fn note_hand_out(&mut self, function: FunctionId) {
        let in_source = self
            .stack
            .frames()
            .rev()
            .filter(|frame| self.program[frame.function].origin == Origin::Source);
        let mut places =
            in_source.filter_map(|frame| frame.calling_at.or(self.program[frame.function].site));
        let returning = self.handover.leaving.filter(|_| !self.recorder.charges.is_empty());
        let site = places.next().or_else(|| {
            returning.map(|name| self.program[self.entries.running].result_site.unwrap_or(name))
        });
        self.add_cause(function, site.map(Cause::HandOut));
    }

    pub(crate) fn note_cut_off(&mut self, function: FunctionId) {
        // During the search for a fixpoint there is no charge, but the last round comes here again.
        if self.recorder.judges() {
            let site = self.recorder.charges.last().and_then(|charge| charge.site);
            self.add_cause(function, site.map(Cause::Call));
        }
    }

    pub(crate) fn note_indirect_call(&mut self, call: &Call, result: TypeId) {
        let indirection = match call.callee {
            Callee::Virtual(key) => Indirection::Method(key),
            _ => Indirection::Pointer { result, parameters: call.arguments.len() },
        };
        let site = self
            .recorder
            .charges
            .last()
            .and_then(|charge| charge.site)
            .filter(|_| self.recorder.judges());
        self.recorder.blame.indirect_calls.extend(site.map(|site| (indirection, site)));
    }

    pub(crate) fn sites_to_blame(&self, entry: FunctionId) -> BTreeSet<SiteId> {
        let program = self.program;
        let mut sites = BTreeSet::new();
        let mut is_callers_fault = false;
        let mut seen = BTreeSet::from([entry]);
        let mut waiting = vec![entry];
        while let Some(function) = waiting.pop() {
            let declared = program[function].site.or(program[function].written_for);
            let calls = self.recorder.blame.indirect_calls.iter().filter(|_| declared.is_none());
            let calls = calls.filter(|(indirection, _)| may_mean(program, *indirection, function));
            let better: Vec<SiteId> =
                declared.into_iter().chain(calls.map(|&(_, site)| site)).collect();
            for &cause in self.recorder.blame.causes.get(&function).into_iter().flatten() {
                match cause {
                    Cause::Call(site) => _ = sites.insert(site),
                    Cause::HandOut(_) | Cause::Export if !better.is_empty() => {
                        sites.extend(&better)
                    }
                    Cause::HandOut(site) => _ = sites.insert(site),
                    Cause::Export => sites.extend(program.root_site),
                    Cause::Entry(_) if declared.is_some() => sites.extend(declared),
                    Cause::Entry(other) => waiting.extend(seen.insert(other).then_some(other)),
                    Cause::Caller => is_callers_fault = true,
                }
            }
        }
        if sites.is_empty() && !is_callers_fault {
            sites.extend(program.root_site);
        }
        sites
    }
}
