//! Finds the statics that interrupt handlers share with other code.

use gca_base::spelling::quoted;
use gca_ir::*;
use std::collections::BTreeSet;

/// Those that it names, and the exported ones if it runs foreign code.
fn statics_of(
    program: &Program,
    references: &References,
    handler: FunctionId,
) -> BTreeSet<GlobalId> {
    let mut reached = BTreeSet::new();
    references.reach(&mut reached, [handler]);
    let is_foreign = |statement: &Statement| {
        matches!(statement, Statement::Call(Call { callee: Callee::Unbound(_), .. }))
    };
    let runs_foreign_code = reached.iter().flat_map(|&id| program[id].statements()).any(is_foreign);
    let exported = (0..program.globals.len()).map(GlobalId::new).filter(|&global| {
        runs_foreign_code && program[global].exposed && program[global].getter.is_some()
    });
    references.globals_behind(handler).into_iter().chain(exported).collect()
}

/// Makes entry points of these handlers. Any static that one of them shares with other code may
/// change at any time, unless a lock guards it. Gives the assumption that says so, which follows
/// those of any handlers that `are_configured`.
pub(super) fn share_with_handlers(
    program: &mut Program,
    called: &[FunctionId],
    are_configured: bool,
) -> Option<String> {
    let handlers: BTreeSet<FunctionId> =
        called.iter().chain(&program.addressed_handlers).copied().collect();
    handlers.first()?;
    program.environment.has_handlers = true;
    let references = References::with_indirect_calls(program);
    let mut in_handlers = BTreeSet::new();
    references.reach(&mut in_handlers, handlers.iter().copied());
    let is_root = |id: &FunctionId| {
        program[*id].origin == Origin::Source
            && (!in_handlers.contains(id) || program.entries.contains(id) && !handlers.contains(id))
    };
    let mut seen: BTreeSet<GlobalId> = program
        .function_ids()
        .filter(is_root)
        .flat_map(|id| references.globals_behind(id))
        .collect();
    let mut names = Vec::new();
    for &handler in &handlers {
        for global in statics_of(program, &references, handler) {
            program.globals[global.index()].is_in_handler = true;
            let may_interrupt_itself = program.addressed_handlers.contains(&handler);
            if (!seen.insert(global) || may_interrupt_itself)
                && program.is_unlocked(global)
                && !program.environment.interrupts.contains_key(&global)
            {
                program.environment.interrupts.insert(global, Writers::Analysed);
                names.extend(program[global].site.map(|site| program[site].function));
            }
        }
        if called.contains(&handler) && !program.entries.contains(&handler) {
            program.entries.push(handler);
        }
    }
    names.first()?;
    let names = quoted(&names, ", ");
    Some(match are_configured {
        true => format!("The handlers also share {names}, which may change in the same way."),
        false => format!(
            "Interrupt handlers share {names} with other code, and may change each between any two \
             accesses. No access of one number may be torn."
        ),
    })
}
