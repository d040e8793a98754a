//! Narrows a program's environment to what the configuration says.

use super::handlers::share_with_handlers;
use super::names::{Item, Names};
use super::schema::OptionalCheck;
use super::{Config, Place, Schedule, ranges};
use crate::assumptions::REASON;
use gca_analyzer::Outcome;
use gca_base::InputError;
use gca_base::spelling::quoted;
use gca_ir::*;
use std::collections::BTreeSet;

pub struct Applied {
    /// As reports state them.
    pub assumptions: Vec<String>,
    pub schedules: Vec<Schedule>,
    /// The functions that the assumptions must leave reachable, each with the place to blame if
    /// they do not.
    must_start: Vec<(FunctionId, Place)>,
}

pub fn because(assumption: String, reason: &Option<String>) -> String {
    match reason.as_deref().map(str::trim).filter(|reason| !reason.is_empty()) {
        Some(reason) => format!(
            "{assumption}{REASON}{}",
            reason.split_whitespace().collect::<Vec<_>>().join(" ")
        ),
        None => assumption,
    }
}

impl Applied {
    /// Assumptions that contradict each other would turn every check of a step grey.
    pub fn check_reachable(&self, program: &Program, outcome: &Outcome) -> Result<(), InputError> {
        let Some((function, place)) =
            self.must_start.iter().find(|(function, _)| !outcome.started.contains(function))
        else {
            return Ok(());
        };
        Err(place.error(format!(
            "the assumptions make `{}` unreachable: its ranges leave no value, or the \
             `init` before it never returns within its own",
            program[*function].name
        )))
    }
}

/// A main loop, which calls a step and has no way out, is not meant to end.
fn spare_main_loops(program: &mut Program, steps: &[FunctionId]) {
    let callers = References::of(program).callers(steps.iter().copied());
    let calls_step = |statement: &Statement| {
        matches!(
            statement,
            Statement::Call(Call { callee: Callee::Function(callee), .. }) if callers.contains(callee)
        )
    };
    for &id in callers.iter().filter(|id| !steps.contains(id)) {
        let function = &mut program.functions[id.index()];
        let is_endless = |component: &Component| match component {
            Component::Loop { head, blocks, .. } => {
                let mut targets = blocks
                    .iter()
                    .flat_map(|block| function.blocks[block.index()].terminator.successors());
                let is_dead_end = |target: BlockId| {
                    matches!(function.blocks[target.index()].terminator, Terminator::Stop)
                };
                let is_closed = targets
                    .all(|target| blocks.binary_search(&target).is_ok() || is_dead_end(target));
                (is_closed
                    && blocks.iter().any(|block| {
                        function.blocks[block.index()].statements.iter().any(calls_step)
                    }))
                .then_some(*head)
            }
            Component::Block(_) => None,
        };
        let endless: BTreeSet<BlockId> =
            weak_topological_order(function).iter().filter_map(is_endless).collect();
        function.loops.retain(|(head, _)| !endless.contains(head));
    }
}

impl Config {
    pub fn apply(&self, program: &mut Program) -> Result<Applied, InputError> {
        let schema = &self.schema;
        let mut assumptions = Vec::new();
        let mut must_start = Vec::new();
        if self.path().is_none() {
            assumptions.extend(share_with_handlers(program, &program.handlers.clone(), false));
            return Ok(Applied { assumptions, schedules: Vec::new(), must_start });
        }
        let names = Names::of(program);

        let kind = |check: &OptionalCheck| match check {
            OptionalCheck::Float => CheckKind::Float,
            OptionalCheck::Cast => CheckKind::Cast,
            OptionalCheck::Wrap => CheckKind::Wrap,
            OptionalCheck::Termination => CheckKind::Termination,
        };
        program.environment.optional_checks = schema.analysis.checks.iter().map(kind).collect();
        assumptions.extend(self.choose_entries(program, &names)?);
        program.environment.has_only_configured_entries = program.entries.is_empty();
        program.environment.interface = program.entries.iter().copied().collect();
        assumptions.extend(schema.build.reason.is_some().then(|| {
            because("The build must be as `gca.toml` states.".to_owned(), &schema.build.reason)
        }));
        assumptions.extend(self.add_contracts(program, &names)?);
        assumptions.extend(self.add_interrupts(program, &names)?);

        let mut stated = Vec::new();
        for range in &self.ranges {
            let first = program.environment.ranges.len();
            stated.extend(ranges::apply(program, &names, range)?);
            for (holder, ids) in &program.environment.ranges_of {
                if let &Holder::Function(function, _) = holder
                    && ids.iter().any(|id| id.index() >= first)
                    && program.environment.interface.contains(&function)
                {
                    must_start.push((function, range.place.clone()));
                }
            }
        }
        let (of_components, schedules) = self.add_components(program, &names)?;
        let steps: Vec<FunctionId> = schedules.iter().map(|schedule| schedule.step).collect();
        must_start.retain(|(function, _)| program.entries.contains(function));
        must_start.extend(
            steps
                .iter()
                .zip(&schema.component)
                .map(|(&step, component)| (step, self.place(component.step.span()))),
        );
        if program.environment.makes(CheckKind::Termination) {
            spare_main_loops(program, &steps);
        }
        Ok(Applied {
            assumptions: [of_components, assumptions, stated].concat(),
            schedules,
            must_start,
        })
    }

    fn add_contracts(
        &self,
        program: &mut Program,
        names: &Names,
    ) -> Result<Vec<String>, InputError> {
        let mut assumptions = Vec::new();
        for contract in &self.schema.contract {
            if contract.function.get_ref().trim().starts_with("<_>") {
                let message = "a contract must name one function, and `<_>` stands for any \
                    type\nhelp: `gca init` lists the names; where gca does not know \
                    the type, justify the alarm with `gca review`";
                return Err(self.error(&contract.function, message));
            }
            let declared =
                |item: &Item| if let Item::Declared(all) = item { Some(all.clone()) } else { None };
            let found = names.find(
                contract.function.get_ref(),
                "call of a function without source named",
                declared,
            );
            let (path, declarations) =
                found.map_err(|message| self.error(&contract.function, message))?;
            let mut assumption =
                format!("`{path}` must not panic, and must do only what safe Rust could.");
            if let Some(ty) = &contract.returns {
                if declarations
                    .iter()
                    .any(|&id| matches!(program[program[id].locals[0].1], Type::Opaque))
                {
                    return Err(self.error(
                        ty,
                        format!(
                            "`returns` needs the name as the call spells it, `{path}`, \
                             and does not apply to a method"
                        ),
                    ));
                }
                assumption += &format!(" It must return a `{}`.", ty.get_ref());
            }
            program.environment.contracts.extend(declarations);
            assumptions.push(because(assumption, &contract.reason));
        }
        Ok(assumptions)
    }

    fn add_interrupts(
        &self,
        program: &mut Program,
        names: &Names,
    ) -> Result<Vec<String>, InputError> {
        let mut assumptions = Vec::new();
        let mut all_handlers = program.handlers.clone();
        for interrupt in &self.schema.interrupt {
            let changing = |item: &Item| match item {
                Item::Global(all) => {
                    all.first().copied().filter(|&global| ranges::can_change(program, global))
                }
                _ => None,
            };
            let found = names.find(interrupt.r#static.get_ref(), "mutable static", changing);
            let (path, global) =
                found.map_err(|message| self.error(&interrupt.r#static, message))?;
            let mut handlers = Vec::new();
            for name in &interrupt.handlers {
                let handler = names
                    .function(program, name.get_ref())
                    .map_err(|message| self.error(name, message))?;
                all_handlers.push(handler);
                handlers.push(program[handler].name);
            }
            let (writers, who) = match handlers.is_empty() {
                true => (Writers::Unseen, "An interrupt may put any value into".to_owned()),
                false => (
                    Writers::Analysed,
                    format!("{} may run at any moment, and change", quoted(&handlers, " or ")),
                ),
            };
            program.environment.interrupts.insert(global, writers);
            assumptions.push(because(
                format!(
                    "{who} `{path}` between any two accesses. No access of one number in it \
                    may be torn."
                ),
                &interrupt.reason,
            ));
        }
        let are_configured = !assumptions.is_empty();
        assumptions.extend(share_with_handlers(program, &all_handlers, are_configured));
        Ok(assumptions)
    }
}
