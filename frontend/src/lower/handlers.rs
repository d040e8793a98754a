//! What the source tells of interrupts: the functions that may be handlers, and the statics that
//! nothing guards against them.

use super::Lowering;
use crate::defs::{DefId, DefKind};
use crate::ty::{Head, Ty};
use gca_ir::*;
use rustc_hash::FxHashSet;

/// The functions that it makes a pointer or a `dyn` of.
fn callbacks_in(program: &Program, function: &Function) -> Vec<FunctionId> {
    let vtables = function.statements().filter_map(|statement| match *statement {
        Statement::Define(_, Rvalue::ToDyn(_, vtable)) => Some(&program[vtable]),
        _ => None,
    });
    let methods = vtables.flat_map(|vtable| &vtable.methods).map(|&(_, method)| method);
    methods.chain(function.addressed_functions()).collect()
}

/// Whether it gives such a thing to a dependency or to foreign code, which may keep it.
fn registers_callback(program: &Program, function: &Function) -> bool {
    let is_code = |argument: &Operand| {
        let Operand::Copy(place) = argument else { return false };
        let ty = program.place_type(function, place);
        ty.is_some_and(|ty| {
            program.holds(ty, |part| match *part {
                Type::Reference { pointee, .. } => matches!(program[pointee], Type::Opaque),
                _ => matches!(part, Type::FunctionPointer | Type::Opaque),
            })
        })
    };
    function.statements().any(|statement| {
        let Statement::Call(call) = statement else { return false };
        let is_elsewhere = match call.callee {
            Callee::Function(callee) => program[callee].origin == Origin::Dependency,
            ref callee => matches!(callee, Callee::Unseen(_) | Callee::Unbound(_)),
        };
        is_elsewhere && call.arguments.iter().any(is_code)
    })
}

impl Lowering<'_> {
    /// A firmware need not export a handler. It can put it in a vector table, or register it.
    pub(super) fn add_addressed_handlers(&mut self) {
        let defs = self.context.defs;
        if !defs.crates.iter().any(|krate| krate.analysed && krate.is_firmware) {
            return;
        }
        let program = &self.program;
        let references = References::of(program);
        let tables = (self.named_globals.iter())
            .filter(|&&(def, _)| defs.is_users(def) && defs[def].exposed)
            .filter_map(|&(_, global)| program[global].initializer);
        let registered = (program.functions.iter())
            .filter(|function| function.origin == Origin::Source)
            .filter(|function| registers_callback(program, function))
            .flat_map(|function| callbacks_in(program, function));
        let mut handlers = references.written_behind(program, program.addressed_functions());
        handlers.retain(|&id| program[id].foreign_arguments);
        handlers.extend(references.written_behind(program, tables.chain(registered)));
        handlers.retain(|&id| program[id].origin == Origin::Source);
        self.program.addressed_handlers = handlers;
        // Dependencies and foreign code may have handlers too.
        for &(def, global) in &self.named_globals {
            self.program.globals[global.index()].is_in_handler =
                defs.is_of_dependency(def) || defs[def].exposed;
        }
    }

    /// A cell gets into a static by an `unsafe impl Sync`. Where that is the user's, or a
    /// dependency lets the user reach the cell by a raw pointer, no lock is known to guard it.
    pub(super) fn mark_bare_cells(&mut self, entrusted_types: &[Head]) {
        let context = self.context;
        let defs = context.defs;
        let is_sync = |&id: &DefId| {
            defs.is_users(id)
                && matches!(defs[id].kind, DefKind::Impl { is_unsafe: true, .. })
                && context
                    .impl_trait(id)
                    .is_some_and(|bound| context.core_name(bound.def) == "Sync")
        };
        let of_user = defs.ids().filter(is_sync).map(|id| context.type_of(id).head);
        let unguarded: FxHashSet<Head> = of_user.chain(entrusted_types.iter().copied()).collect();
        for (def, global) in self.named_globals.clone() {
            if unguarded.is_empty() || !matches!(defs[def].kind, DefKind::Static { .. }) {
                continue;
            }
            let ty = self.normalize(context.type_of(def));
            let is_bare = |part: Ty| unguarded.contains(&part.head);
            let whole = Ty::new(Head::Tuple, &[ty]);
            self.program.globals[global.index()].has_bare_cells =
                self.may_hold_cell(ty) && self.holds(whole, &is_bare, &mut FxHashSet::default());
        }
    }
}
