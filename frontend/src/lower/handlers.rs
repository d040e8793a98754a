//! What the source tells of interrupts: the functions that may be handlers, and the cells that
//! nothing guards against them.

use super::Lowering;
use crate::defs::{DefId, DefKind, STDLIB};
use crate::ty::{Head, Ty};
use gca_ir::*;
use rustc_hash::FxHashSet;

/// By the convention of start-up code, every vector with no handler of its own leads to these.
const SHARED_VECTORS: [&str; 3] = ["DefaultHandler", "Default_Handler", "ExceptionHandler"];
const BEFORE_INITIALIZATION: &str = "__pre_init";

/// The types of the values that the user's code lets out of its sight: to a dependency, to foreign
/// code, or through a raw pointer.
fn types_given_away(program: &Program) -> FxHashSet<TypeId> {
    let mut given = FxHashSet::default();
    for function in program.functions.iter().filter(|function| function.origin == Origin::Source) {
        for statement in function.statements() {
            let Statement::Call(call) = statement else { continue };
            match call.callee {
                Callee::Intrinsic(Intrinsic::Pointer(_, pointee)) => _ = given.insert(pointee),
                Callee::Function(callee)
                    if program[callee].origin == Origin::Source
                        || program[callee].origin == Origin::Standard
                            && !program[callee].is_unsafe => {}
                Callee::Pointer(_) | Callee::Virtual(_) => {}
                _ => given.extend(
                    call.arguments
                        .iter()
                        .filter_map(|argument| program.operand_type(function, argument)),
                ),
            }
        }
    }
    given
}

impl Lowering<'_> {
    pub(super) fn note_exported_handler(&mut self, id: DefId, function: FunctionId) {
        let context = self.context;
        let def = &context.defs[id];
        // Code that gca cannot see, such as `global_asm!`, may make a handler of what it names.
        let is_named_unseen = def.function().is_some() && !def.exposed && context.is_exposed(id);
        let symbol = def.symbol.or(is_named_unseen.then_some(def.name));
        let Some(symbol) = symbol.filter(|&symbol| symbol != "main" && context.defs.has_firmware())
        else {
            return;
        };
        self.program.handlers.push(function);
        if SHARED_VECTORS.contains(&symbol) {
            self.program.addressed_handlers.push(function);
        }
        if symbol == BEFORE_INITIALIZATION {
            self.before_initialization.push(function);
        }
    }

    /// RAM holds anything until the start-up code has filled it.
    pub(super) fn open_uninitialized(&mut self) {
        for function in std::mem::take(&mut self.before_initialization) {
            for global in References::with_indirect_calls(&self.program).globals_behind(function) {
                let Global { mutable, ty, .. } = self.program[global];
                self.program.globals[global.index()].exposed |=
                    mutable || self.program.holds_cell(ty);
            }
        }
    }

    /// A firmware need not export a handler. It can put it in a vector table, or register it. So once
    /// any function pointer or `dyn` leaves the user's code, each may be a handler.
    pub(super) fn add_addressed_handlers(&mut self) {
        let defs = self.context.defs;
        if !defs.has_firmware() {
            return;
        }
        let mut given = types_given_away(&self.program);
        for &(def, global) in &self.named_globals {
            let global = &mut self.program.globals[global.index()];
            // Dependencies and foreign code may have handlers too.
            global.is_in_handler = defs.is_of_dependency(def) || defs[def].exposed;
            if defs.is_users(def) && defs[def].exposed {
                given.insert(global.ty);
            }
        }
        let program = &self.program;
        let reached = program.types_behind(given);
        let is_given =
            |is_wanted: fn(&Type) -> bool| reached.iter().any(|&ty| is_wanted(&program[ty]));
        let mut handlers = Vec::new();
        if is_given(|ty| matches!(ty, Type::FunctionPointer)) {
            handlers.extend(program.addressed_functions());
        }
        if is_given(|ty| matches!(ty, Type::Opaque)) {
            let methods = program.vtables.iter().flat_map(|vtable| &vtable.methods);
            handlers.extend(methods.map(|&(_, method)| method));
        }
        let mut handlers = References::of(program).written_behind(program, handlers);
        handlers.retain(|&id| program[id].origin == Origin::Source);
        self.program.addressed_handlers.extend(handlers);
    }

    /// Whether it holds a cell that is neither atomic nor behind a dependency's lock.
    fn has_bare_cell(
        &mut self,
        ty: Ty,
        unguarded: &FxHashSet<Head>,
        seen: &mut FxHashSet<Ty>,
    ) -> bool {
        let context = self.context;
        if !seen.insert(ty) {
            return false;
        }
        match ty.head {
            head if unguarded.contains(&head) => self.may_hold_cell(ty),
            Head::Data(def) if context.core_name(def) == "Cell" => true,
            Head::Data(def) if context.core_name(def).starts_with("Atomic") => false,
            // It may lend out what it holds with no lock.
            Head::Data(def) if context.defs[def].krate != STDLIB && !context.defs.is_users(def) => {
                let is_unguarded = |part: Ty| unguarded.contains(&part.head);
                self.may_hold_cell(ty) && self.holds(ty, &is_unguarded, &mut FxHashSet::default())
            }
            _ => self.parts(ty).into_iter().any(|part| self.has_bare_cell(part, unguarded, seen)),
        }
    }

    /// No lock is known to guard a type that the user's `unsafe impl` makes `Sync`, or one that a
    /// dependency lets the user reach by a raw pointer.
    pub(super) fn find_bare_cells(&mut self, entrusted_types: &[Head]) {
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
        let in_statics =
            self.program.types_behind(self.program.globals.iter().map(|global| global.ty));
        let candidates = self.types.iter().filter(|(_, id)| in_statics.contains(id));
        for (ty, id) in Vec::from_iter(candidates.map(|(&ty, &id)| (ty, id))) {
            if self.program.holds_cell(id)
                && self.has_bare_cell(ty, &unguarded, &mut FxHashSet::default())
            {
                self.program.with_bare_cells.insert(id);
            }
        }
    }
}
