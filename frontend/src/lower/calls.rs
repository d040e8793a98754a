//! Calls of functions, methods, closures and intrinsics.

use super::Instance;
use super::builder::{Builder, Location, Value};
use super::targets::Target;
use crate::ast::*;
use crate::defs::{DefId, DefKind, STDLIB};
use crate::infer::Meaning;
use crate::name::{Name, intern};
use crate::traits::Solver;
use crate::ty::{Head, Predicate, Ty};
use gca_ir::{Callee, CheckKind, FunctionId, Operand, Rvalue, Terminator};

impl Builder<'_, '_> {
    pub fn call_expr(&mut self, expr: &Expr, callee: &Expr, arguments: &[Expr]) -> Value {
        let ty = self.type_of(expr.id);
        let location = match (self.meaning(callee.id), self.meaning(expr.id)) {
            (Meaning::Unseen(name), _) if matches!(callee.kind, ExprKind::Path(_)) => {
                return self.unseen_call(expr, name, name, None, arguments);
            }
            (Meaning::Item(def, generic), _)
                if self.context.defs[def].is_callable()
                    && matches!(callee.kind, ExprKind::Path(_)) =>
            {
                let generic = self.concrete_all(&generic);
                let values = self.values(arguments);
                self.at = Some((expr.id, expr.span));
                return self.call_item(def, &generic, values, ty);
            }
            (_, Meaning::Member { derefs, .. }) => self.base(expr, callee, derefs, false),
            _ => {
                let location = self.place(callee, false);
                return self.unseen_call(
                    expr,
                    "a value of a type with no source",
                    "",
                    Some(location),
                    arguments,
                );
            }
        };
        // An `FnMut` is reached through `DerefMut` or `IndexMut`, and the user's may do anything.
        let is_users =
            |ty: Ty| matches!(ty.head, Head::Data(def) if self.context.defs[def].krate != STDLIB);
        if let Some(container) = location.container.clone().filter(|location| is_users(location.ty))
            && !matches!(location.ty.head, Head::FunctionPointer | Head::Function(_))
        {
            let lent = self.lend(Location::clone(&container));
            self.at = Some((expr.id, expr.span));
            self.call(
                Callee::Unseen(CheckKind::Call),
                "a closure in a container",
                vec![lent],
                Ty::unit(),
            );
        }
        let location = if location.ty.head == Head::FunctionPointer {
            self.spill(location.value())
        } else {
            location
        };
        let values = self.values(arguments);
        self.at = Some((expr.id, expr.span));
        if !self.runs_drop_code(location.ty) || !self.is_only_called_once(self.node(callee.id).ty) {
            return self.call_location(location, values, ty);
        }
        // The call drops what the closure owns.
        let result = self.local(ty);
        let scope = self.open_scope();
        let consumed = self.spill(location.value());
        let value = self.call_location(consumed, values, ty);
        self.define(result, value);
        self.close_scope(scope, ty);
        self.schedule_drop(result, true);
        self.location_of(result).value()
    }

    /// Whether it is a type parameter that is bound by `FnOnce` alone.
    fn is_only_called_once(&self, ty: Ty) -> bool {
        let allows_more = |given: &Predicate| matches!(given, Predicate::Implements(bound) if bound.arguments[0] == ty && self.context.core_name(bound.def) == "FnMut");
        matches!(ty.head, Head::Parameter(..) | Head::Opaque(_))
            && !Solver::for_body(self.context, None).givens(&[ty]).iter().any(allows_more)
    }

    /// A contract can name the callee by `path`. That is empty where it could be any function.
    fn unseen_call(
        &mut self,
        expr: &Expr,
        name: Name,
        path: Name,
        receiver: Option<Location>,
        arguments: &[Expr],
    ) -> Value {
        let (receiver, container): (Option<Value>, Option<Option<Value>>) =
            receiver.map(|location| self.lend_as_receiver(location)).unzip();
        let values: Vec<Value> =
            receiver.into_iter().chain(self.values(arguments)).chain(container.flatten()).collect();
        self.at = Some((expr.id, expr.span));
        let declared =
            self.context.declared_result(name).filter(|_| matches!(expr.kind, ExprKind::Call(..)));
        let callee = Callee::Unseen(CheckKind::Call);
        let ty = declared.unwrap_or_else(Ty::unknown);
        let declaration = self
            .site(name)
            .filter(|_| !path.is_empty())
            .map(|site| self.declare_at(site, path, &[], &values, ty));
        self.call_declared(callee, name, declaration, values, ty)
    }

    pub fn method_call(&mut self, expr: &Expr, receiver: &Expr, arguments: &[Expr]) -> Value {
        let (def, generic, adjustment) = match self.meaning(expr.id) {
            Meaning::Method { def, arguments, receiver } => {
                (def, self.concrete_all(&arguments), receiver)
            }
            meaning => {
                let name = if let Meaning::Unseen(name) = meaning { name } else { "" };
                let location = self.place(receiver, false);
                let mut owner = location.ty;
                while let Some(inner) = owner.pointee() {
                    owner = inner;
                }
                let operation = intern(&format!("<{}>::{name}", self.context.show(owner)));
                let path = match owner.sourceless_path() {
                    Some(path) => intern(&format!("<{path}>::{name}")),
                    None if owner.is_unknown() => "",
                    None => operation,
                };
                return self.unseen_call(expr, operation, path, Some(location), arguments);
            }
        };
        let wanted =
            self.lowering.normalize(self.context.signature(def).arguments[0].substitute(&generic));
        let mutable = wanted.head == Head::Reference(true);
        let receiver = match adjustment.borrow {
            None if adjustment.derefs == 0 => self.reborrowed(receiver, mutable),
            None => self.base(expr, receiver, adjustment.derefs, mutable).value(),
            Some(mutable) => {
                let location = self.base(expr, receiver, adjustment.derefs, mutable);
                self.borrow(location, mutable)
            }
        };
        let receiver = self.coerce(receiver, wanted);
        let mut values = vec![self.protect(receiver, arguments)];
        values.extend(self.values(arguments));
        self.at = Some((expr.id, expr.span));
        let ty = self.type_of(expr.id);
        self.call_item(def, &generic, values, ty)
    }

    pub fn call_location(
        &mut self,
        mut callee: Location,
        mut arguments: Vec<Value>,
        ty: Ty,
    ) -> Value {
        while callee.ty.pointee().or(self.context.boxed(callee.ty)).is_some() {
            callee = self.deref(callee, false);
        }
        if matches!(callee.ty.head, Head::Parameter(..) | Head::Dyn(_) | Head::FunctionPointer) {
            self.lowering.note_callback(callee.ty, arguments.len(), ty);
        }
        let target = match callee.ty.head {
            Head::Function(def) => return self.call_item(def, callee.ty.arguments, arguments, ty),
            Head::FunctionPointer => {
                return self.call(
                    Callee::Pointer(Operand::Copy(callee.place)),
                    "a function pointer",
                    arguments,
                    ty,
                );
            }
            Head::Closure(..) => {
                let signature = callee.ty.arguments[callee.ty.arguments.len() - 1];
                let function = self.lowering.function(Instance::Closure(callee.ty));
                if self.lowering.is_consumed_by_call(callee.ty) {
                    self.take(callee.clone().value());
                }
                let reference = self.borrow(callee, true);
                return self.call_as_declared(
                    function,
                    "a closure",
                    signature,
                    Some(reference),
                    arguments,
                    ty,
                );
            }
            Head::Dyn(_) => {
                let parameters: Vec<Ty> = arguments.iter().map(|argument| argument.ty).collect();
                Callee::Virtual(self.lowering.method_key(Ty::new(Head::Tuple, &parameters)))
            }
            Head::Unknown => Callee::Unseen(CheckKind::Call),
            _ => Callee::Outside,
        };
        arguments.insert(0, self.borrow(callee, true));
        self.call(target, "a closure", arguments, ty)
    }

    pub fn call_item(
        &mut self,
        def: DefId,
        generic: &[Ty],
        arguments: Vec<Value>,
        ty: Ty,
    ) -> Value {
        let name = self.context.defs[def].name;
        match self.lowering.target(def, generic) {
            Target::Defined(item, generic) => self.call_defined(item, generic, arguments, ty),
            Target::Replaceable(item, generic) => {
                self.call_replaceable(item, generic, arguments, ty)
            }
            Target::Constructor(def) => self.construct(def, arguments, ty),
            Target::Intrinsic(name) => self.intrinsic(name, generic, arguments, ty),
            Target::Virtual(key) => {
                self.try_library_impls(def, generic, &arguments);
                self.call_unseen(Callee::Virtual(key), def, name, arguments, ty)
            }
            Target::Outside => {
                self.try_library_impls(def, generic, &arguments);
                self.call_unseen(Callee::Outside, def, name, arguments, ty)
            }
            Target::Operator(kind) => self.call(Callee::Unseen(kind), name, arguments, ty),
            Target::Unseen(name) => self.call(Callee::Unseen(CheckKind::Call), name, arguments, ty),
            Target::Callback(symbol) => {
                self.lowering.program.callbacks.insert(symbol);
                self.call(Callee::Outside, "", arguments, ty)
            }
            Target::Foreign(name) => {
                self.call_unseen(Callee::Unbound(CheckKind::Call), def, name, arguments, ty)
            }
        }
    }

    /// The caller's impl may keep the provided body of a method, or replace it.
    fn call_replaceable(
        &mut self,
        method: DefId,
        generic: Vec<Ty>,
        arguments: Vec<Value>,
        ty: Ty,
    ) -> Value {
        let result = self.local(ty);
        let replaced = self.block();
        let after = self.block();
        self.maybe_jump(replaced);
        let provided = self.call_defined(method, generic, arguments.clone(), ty);
        self.define(result, provided);
        self.end(Terminator::Goto(after), replaced);
        let value = self.call_unseen(
            Callee::Outside,
            method,
            self.context.defs[method].name,
            arguments,
            ty,
        );
        self.define(result, value);
        self.end(Terminator::Goto(after), after);
        self.schedule_drop(result, true);
        self.location_of(result).value()
    }

    /// Calls a function that is declared in the source, and defined elsewhere.
    fn call_unseen(
        &mut self,
        callee: Callee,
        def: DefId,
        operation: Name,
        arguments: Vec<Value>,
        ty: Ty,
    ) -> Value {
        let context = self.context;
        let function = context.defs[def].function().filter(|_| context.defs[def].krate != STDLIB);
        // A function with a body is unseen only by a contract, which has its own name for it.
        let has_contract = matches!(callee, Callee::Unbound(_)) && context.defs[def].has_body();
        let declaration = function.and_then(|function| {
            self.declare(
                if has_contract { operation } else { intern(&context.path_of(def)) },
                &function.parameter_names,
                &arguments,
                ty,
            )
        });
        self.lowering
            .declared_methods
            .extend(declaration.zip(context.defs.trait_of(def).map(|_| def)));
        self.call_declared(callee, operation, declaration, arguments, ty)
    }

    pub(super) fn call_defined(
        &mut self,
        item: DefId,
        generic: Vec<Ty>,
        arguments: Vec<Value>,
        ty: Ty,
    ) -> Value {
        let signature = self.lowering.signature_of(item, &generic);
        let function = self.lowering.function(Instance::Item(item, generic));
        self.call_as_declared(
            function,
            self.context.defs[item].name,
            signature,
            None,
            arguments,
            ty,
        )
    }

    /// Where a type is unknown, the two sides may disagree on what is passed. A closure's own value
    /// comes first.
    fn call_as_declared(
        &mut self,
        function: FunctionId,
        operation: Name,
        signature: Ty,
        closure: Option<Value>,
        arguments: Vec<Value>,
        ty: Ty,
    ) -> Value {
        let (&result, parameters) =
            signature.arguments.split_last().expect("a signature has a result");
        let convert = |(value, &parameter): (Value, &Ty)| self.coerce(value, parameter);
        let arguments =
            closure.into_iter().chain(arguments.into_iter().zip(parameters).map(convert)).collect();
        let value = self.call(Callee::Function(function), operation, arguments, result);
        self.coerce(value, ty)
    }

    pub fn construct(&mut self, def: DefId, fields: Vec<Value>, ty: Ty) -> Value {
        let fields = fields.into_iter().map(|field| self.take(field)).collect();
        match self.context.defs[def].kind {
            DefKind::Variant { index, .. } => self.temporary(ty, Rvalue::Variant(index, fields)),
            _ => self.temporary(ty, Rvalue::Record(fields)),
        }
    }
}
