//! Which checks the program has, whether or not any is reached.

use crate::Analysis;
use crate::verdicts::{CheckId, Observation, Observations};
use gca_ir::*;
use rustc_hash::FxHashSet;

/// The checks that a statement makes by itself, apart from those in a function that it calls.
fn direct_checks(
    program: &Program,
    function: &Function,
    statement: &Statement,
) -> (Option<SiteId>, Vec<CheckKind>) {
    use CheckKind::*;
    let (site, kinds): (Option<SiteId>, &[CheckKind]) = match statement {
        Statement::Define(local, rvalue) => {
            match (&program[function.locals[local.index()]], rvalue) {
                (Type::Float(FloatType::F32), Rvalue::Cast(from, site))
                    if is_double(program, function, from) =>
                {
                    (*site, if site.is_some() { &[Cast, Float] } else { &[Float] })
                }
                (_, Rvalue::Cast(_, site @ Some(_))) => (*site, &[Cast]),
                (Type::Float(_), Rvalue::Arithmetic(.., site)) => (*site, &[Float]),
                (Type::Int(_), Rvalue::Negate(_, site)) => (*site, &[Overflow]),
                (Type::Int(int), Rvalue::Arithmetic(op, .., site)) => match op {
                    Arithmetic::Add | Arithmetic::Sub | Arithmetic::Mul => (*site, &[Overflow]),
                    Arithmetic::Div | Arithmetic::Rem if int.signed => {
                        (*site, &[DivisionByZero, Overflow])
                    }
                    Arithmetic::Div | Arithmetic::Rem => (*site, &[DivisionByZero]),
                    Arithmetic::Shl | Arithmetic::Shr => (*site, &[Shift]),
                    Arithmetic::And | Arithmetic::Or | Arithmetic::Xor => (None, &[]),
                },
                _ => (None, &[]),
            }
        }
        Statement::BoundsCheck { site, .. } => (*site, &[OutOfBounds]),
        Statement::Assertion { site, .. } => (*site, &[Panic]),
        Statement::Call(call) => match &call.callee {
            _ if call
                .declaration
                .is_some_and(|callee| program.environment.contracts.contains(&callee)) =>
            {
                (call.site, &[])
            }
            Callee::Unseen(kind)
            | Callee::Unbound(kind)
            | Callee::Intrinsic(Intrinsic::Require(kind, _)) => {
                (call.site, std::slice::from_ref(kind))
            }
            Callee::Intrinsic(
                Intrinsic::Pointer(PointerOperation::Access(_), _) | Intrinsic::RequireValid,
            ) => (call.site, &[Pointer]),
            Callee::Intrinsic(Intrinsic::Wrapping(_)) => (call.site, &[Wrap]),
            Callee::Intrinsic(Intrinsic::Float(function)) if !function.may_leave_finite() => {
                (call.site, &[])
            }
            Callee::Intrinsic(Intrinsic::Float(_) | Intrinsic::Power | Intrinsic::FloatArises) => {
                (call.site, &[Float])
            }
            _ => (call.site, &[]),
        },
        _ => (None, &[]),
    };
    (site, kinds.iter().copied().filter(|&kind| program.environment.makes(kind)).collect())
}

fn is_double(program: &Program, function: &Function, operand: &Operand) -> bool {
    matches!(program.number_type(function, operand), Some(Type::Float(FloatType::F64)))
}

fn range_checks(
    program: &Program,
    holder: Holder,
    duty: Duty,
    site: SiteId,
) -> impl Iterator<Item = CheckId> {
    let ranges = program.environment.ranges(holder).filter(move |(_, range)| range.duty == duty);
    ranges.map(move |(id, _)| CheckId { site, kind: CheckKind::Range, range: Some(id) })
}

impl Analysis<'_> {
    /// The kinds of check in a function of a library and in those that it calls there.
    pub(crate) fn kinds_inside(&mut self, root: FunctionId) -> Vec<CheckKind> {
        let program = self.program;
        let gather = || {
            let mut kinds = Vec::new();
            let mut seen = FxHashSet::from_iter([root]);
            let mut waiting = vec![root];
            while let Some(function) = waiting.pop().map(|id| &program[id]) {
                if !function.origin.is_library() {
                    continue;
                }
                kinds.extend(function.loops.first().map(|_| CheckKind::Termination));
                for statement in function.statements() {
                    kinds.extend(direct_checks(program, function, statement).1);
                    if let Statement::Call(Call { callee: Callee::Function(callee), .. }) =
                        statement
                    {
                        waiting.extend(seen.insert(*callee).then_some(*callee));
                    }
                }
            }
            kinds.retain(|&kind| {
                program.environment.makes(kind)
                    && (kind != CheckKind::Pointer
                        || program[root].trusts_caller
                        || program[root].is_entrusted)
            });
            kinds.sort();
            kinds.dedup();
            kinds
        };
        self.caches.library_kinds.entry(root).or_insert_with(gather).clone()
    }

    pub(crate) fn checks_of(&mut self, id: FunctionId) -> Vec<CheckId> {
        let program = self.program;
        let function = &self.program[id];
        let mut checks = Vec::new();
        if function.origin != Origin::Source {
            return checks;
        }
        for statement in function.statements() {
            let (Some(site), mut kinds) = direct_checks(program, function, statement) else {
                continue;
            };
            if let Statement::Call(call) = statement {
                for local in (1..=call.arguments.len()).map(Local::new) {
                    if let Callee::Function(callee) = call.callee {
                        checks.extend(range_checks(
                            program,
                            Holder::Function(callee, local),
                            Duty::Input,
                            site,
                        ));
                    }
                    let declared = call.declaration.map(|callee| Holder::Declared(callee, local));
                    checks.extend(
                        declared
                            .into_iter()
                            .flat_map(|holder| range_checks(program, holder, Duty::Output, site)),
                    );
                }
                if let Callee::Function(callee) = call.callee {
                    kinds.extend(
                        self.kinds_inside(callee)
                            .into_iter()
                            .filter(|&kind| kind < CheckKind::Call),
                    );
                }
            }
            checks.extend(kinds.into_iter().map(|kind| CheckId::new(site, kind)));
        }
        for (site, local) in function
            .site
            .iter()
            .flat_map(|&site| (0..=function.parameters).map(move |local| (site, local)))
        {
            checks.extend(range_checks(
                program,
                Holder::Function(id, Local::new(local)),
                Duty::Output,
                site,
            ));
        }
        let loops =
            function.loops.iter().filter(|_| program.environment.makes(CheckKind::Termination));
        checks.extend(
            loops.filter_map(|(_, site)| Some(CheckId::new((*site)?, CheckKind::Termination))),
        );
        checks
    }

    /// Every check of the program, with what is known of it before anything runs.
    pub(crate) fn all_checks(&mut self) -> Observations {
        let program = self.program;
        let mut checks = Observations::default();
        for id in program.function_ids() {
            checks.extend(
                self.checks_of(id).into_iter().map(|check| (check, Observation::default())),
            );
        }
        let unsupported = program
            .unsupported_items
            .iter()
            .map(|&site| CheckId::new(site, CheckKind::Unsupported));
        let unknown = Observation { may_pass: true, may_fail: true, ..Observation::default() };
        checks.extend(
            unsupported.chain(self.recursive_calls()).map(|check| (check, unknown.clone())),
        );
        checks
    }

    /// Recursion is never shown to end.
    fn recursive_calls(&self) -> Vec<CheckId> {
        let mut found = Vec::new();
        if !self.program.environment.reports(CheckKind::Termination) {
            return found;
        }
        let program = self.program;
        let addressed = program.addressed_functions();
        for id in program.function_ids().filter(|&id| program[id].origin == Origin::Source) {
            let leading_here = self.references.callers([id]);
            for statement in program[id].statements() {
                let Statement::Call(call @ Call { site: Some(site), .. }) = statement else {
                    continue;
                };
                found.extend(
                    program
                        .targets_of(call, &addressed)
                        .iter()
                        .any(|target| leading_here.contains(target))
                        .then(|| CheckId::new(*site, CheckKind::Termination)),
                );
            }
        }
        found
    }
}
