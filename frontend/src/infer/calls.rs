//! Calls and closures.

use super::{Inference, Meaning};
use crate::ast::*;
use crate::ty::{Head, Predicate, Ty};

fn is_closure(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Closure(_))
}

impl Inference<'_> {
    /// The parameters and result that the `Fn` bounds among `predicates` give a type.
    fn bounded_signature(&mut self, ty: Ty, predicates: &[Predicate]) -> Option<(Ty, Option<Ty>)> {
        let table = &self.solver.table;
        let is_about = |subject: Ty| table.deep(subject) == table.deep(ty);
        let parameters = predicates.iter().find_map(|predicate| match predicate {
            Predicate::Implements(bound)
                if matches!(self.context.core_name(bound.def), "Fn" | "FnMut" | "FnOnce") =>
            {
                is_about(bound.arguments[0]).then(|| bound.arguments[1])
            }
            _ => None,
        })?;
        let output = Head::Projection(self.context.core_member("ops", "FnOnce", "Output"));
        let result = predicates.iter().find_map(|predicate| match predicate {
            Predicate::Equals(projection, value)
                if projection.head == output && is_about(projection.arguments[0]) =>
            {
                Some(*value)
            }
            _ => None,
        });
        let parameters = self.solver.normalize(parameters);
        let parameters =
            Some(self.known(parameters)).filter(|parameters| parameters.head == Head::Tuple)?;
        Some((parameters, result.map(|result| self.solver.normalize(result))))
    }

    /// The parameters and result of a type that can be called.
    fn callable(&mut self, ty: Ty) -> Option<(&'static [Ty], Option<Ty>)> {
        if let Some(signature) = self.solver.signature_of(ty) {
            return signature
                .arguments
                .split_last()
                .map(|(&result, parameters)| (parameters, Some(result)));
        }
        let predicates = if self.solver.table.open_kind(ty).is_some() {
            self.solver.pending.clone()
        } else {
            self.solver.givens(&[ty])
        };
        self.bounded_signature(ty, &predicates)
            .map(|(parameters, result)| (parameters.arguments, result))
    }

    pub(super) fn call(
        &mut self,
        expr: &Expr,
        callee: &Expr,
        arguments: &[Expr],
        hint: Option<Ty>,
    ) -> Ty {
        let ty = self.infer(callee, None);
        for (derefs, ty) in self.deref_chain(ty).into_iter().enumerate() {
            if let Some((parameters, Some(result))) = self.callable(ty) {
                self.node(expr.id).meaning = Meaning::Member { derefs, field: 0 };
                return self.arguments(arguments, parameters, result, hint);
            }
        }
        let unknown = self.unseen_arguments(arguments);
        match self.node(callee.id).meaning {
            Meaning::Unseen(name) if matches!(callee.kind, ExprKind::Path(_)) => {
                self.context.declared_result(name)
            }
            _ => None,
        }
        .unwrap_or(unknown)
    }

    pub(super) fn unseen_arguments(&mut self, arguments: &[Expr]) -> Ty {
        for argument in arguments {
            let ty = self.infer(argument, Some(Ty::unknown()));
            self.taint(ty);
        }
        Ty::unknown()
    }

    pub(super) fn arguments(
        &mut self,
        arguments: &[Expr],
        parameters: &[Ty],
        result: Ty,
        hint: Option<Ty>,
    ) -> Ty {
        // Surplus arguments are those of a variadic C function.
        let Some((arguments, surplus)) = arguments.split_at_checked(parameters.len()) else {
            self.fail("a call with too few arguments for the function that gca found");
            return self.unseen_arguments(arguments);
        };
        let hints = self.argument_hints(parameters, result, hint);
        // Closures come last, as the other arguments may decide their parameters.
        for closures in [false, true] {
            for ((argument, &parameter), &hint) in arguments
                .iter()
                .zip(parameters)
                .zip(&hints)
                .filter(|((argument, _), _)| is_closure(argument) == closures)
            {
                self.check_with_hint(argument, parameter, hint);
            }
        }
        self.unseen_arguments(surplus);
        self.solve();
        result
    }

    pub(super) fn check_with_hint(&mut self, argument: &Expr, parameter: Ty, hint: Ty) {
        self.solve();
        let found = self.infer(argument, Some(hint));
        let fits_hint = hint != parameter
            && !self.solver.table.shallow(hint).is_unsized()
            && self.coerce(found, hint);
        self.coerce_node(argument, if fits_hint { hint } else { found }, parameter);
    }

    /// What the parameters would be if the result were what the context wants.
    pub(super) fn argument_hints(
        &mut self,
        parameters: &[Ty],
        result: Ty,
        hint: Option<Ty>,
    ) -> Vec<Ty> {
        let hint = hint.filter(|hint| {
            result.has(crate::ty::HAS_VARIABLE) && !hint.has(crate::ty::HAS_UNKNOWN)
        });
        let hinted = hint.and_then(|hint| {
            self.solver.probe(|solver| {
                solver
                    .table
                    .unify(result, hint)
                    .then(|| parameters.iter().map(|&ty| solver.table.deep(ty)).collect::<Vec<_>>())
            })
        });
        let keep_open = |(hinted, &declared): (Ty, &Ty)| {
            if matches!(hinted.head, Head::Variable(_)) { declared } else { hinted }
        };
        hinted.map_or_else(
            || parameters.to_vec(),
            |hinted| hinted.into_iter().zip(parameters).map(keep_open).collect(),
        )
    }

    pub(super) fn closure(
        &mut self,
        id: NodeId,
        closure: &'static Closure,
        hint: Option<Ty>,
    ) -> Ty {
        self.solve();
        let expected = hint
            .and_then(|hint| self.callable(hint))
            .filter(|(parameters, _)| parameters.len() == closure.parameters.len());
        let written = closure.parameters.iter().map(|(_, ty)| ty).chain([&closure.result]);
        let signature: Vec<Ty> = written.map(|ty| self.written(ty)).collect();
        let result = signature[closure.parameters.len()];
        if let Some((parameters, expected_result)) = expected {
            signature
                .iter()
                .zip(parameters.iter().chain(&expected_result))
                .for_each(|(&part, &expected)| self.demand(part, expected));
        } else if hint.is_some_and(Ty::is_unknown) {
            signature[..closure.parameters.len()]
                .iter()
                .for_each(|&part| self.demand(part, Ty::unknown()));
        }
        self.closures.push((self.variables.len(), Vec::new()));
        let outer = (
            std::mem::replace(&mut self.result, result),
            std::mem::take(&mut self.breakables),
            std::mem::take(&mut self.diverges),
        );
        self.scoped(|inference| {
            closure
                .parameters
                .iter()
                .zip(&signature)
                .for_each(|((pattern, _), &ty)| inference.declare_pattern(pattern, ty));
            inference.check(&closure.body, result);
        });
        (self.result, self.breakables, self.diverges) = outer;
        self.node(id).meaning = Meaning::Closure(
            closure,
            self.closures.pop().map(|(_, captures)| captures).unwrap_or_default(),
        );
        let arguments =
            [self.context.identity(self.owner), vec![Ty::new(Head::FunctionPointer, &signature)]]
                .concat();
        Ty::new(Head::Closure(self.owner, id), &arguments)
    }
}
