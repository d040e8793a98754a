//! Whether an `init` looks at an input. One that only clears it needs no value for it.

use gca_ir::*;
use std::collections::BTreeSet;

/// Whether a call may read this field of any struct of the type. With no field, the type is
/// another, and it may.
pub fn may_read(
    program: &Program,
    references: &References,
    id: FunctionId,
    ty: TypeId,
    field: Option<u32>,
) -> bool {
    let (Type::Record(_), Some(field)) = (&program[ty], field) else { return true };
    let mut reached: BTreeSet<FunctionId> = BTreeSet::new();
    references.reach(&mut reached, [id]);
    reached.into_iter().map(|function| &program[function]).any(|function| {
        // The whole is read where it is copied. Where it is only borrowed, its reader is among
        // these functions.
        let is_read = |place: &Place, is_borrowed: bool| {
            let mut reached = Some(function.locals[place.local.index()]);
            for &projection in &place.projections {
                if reached == Some(ty) && projection == Projection::Field(field) {
                    return true;
                }
                reached = reached.and_then(|outer| program.projected(outer, projection));
            }
            reached.is_none_or(|inner| inner == ty && !is_borrowed && place.projections.contains(&Projection::Deref))
        };
        let is_handed_on = |operand: &Operand| {
            matches!(
                operand,
                Operand::Copy(place) if program.leads_to(function.locals[place.local.index()], ty)
            )
        };
        let in_statement = |statement: &Statement| {
            let mut found = matches!(statement, Statement::Call(call)
                if !matches!(
                    call.callee,
                    Callee::Function(_)
                ) && call.arguments.iter().any(is_handed_on));
            let is_borrow = matches!(statement, Statement::Define(_, Rvalue::Borrow(_)));
            statement.for_each_use(|place| found |= is_read(place, is_borrow));
            found
        };
        let in_branch = |block: &Block| {
            matches!(&block.terminator, Terminator::Branch { condition, .. } if [&condition.left, &condition.right]
                .into_iter()
                .any(|operand| matches!(operand, Operand::Copy(place) if is_read(place, false))))
        };
        function.statements().any(in_statement) || function.blocks.iter().any(in_branch)
    })
}
