//! Finds the statics that interrupt handlers share with other code.

use gca_base::spelling::quoted;
use gca_ir::{FunctionId, GlobalId, Origin, Program, References, Writers};
use std::collections::BTreeSet;

/// Makes entry points of these handlers. Any static that one of them shares with other code may
/// change at any time, unless a lock guards it. Gives the assumption that says so.
pub(super) fn share_with_handlers(program: &mut Program, called: &[FunctionId]) -> Option<String> {
    let handlers: BTreeSet<FunctionId> =
        called.iter().chain(&program.addressed_handlers).copied().collect();
    handlers.first()?;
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
        for global in references.globals_behind(handler) {
            program.globals[global.index()].is_in_handler = true;
            if !seen.insert(global)
                && (program[global].mutable || program[global].has_bare_cells)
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
    (!names.is_empty()).then(|| {
        format!(
            "Interrupt handlers share {} with other code, and may change each between any two \
             accesses. No access of one number may be torn.",
            quoted(&names, ", ")
        )
    })
}
