//! Builds the function for each kind of instance.

use super::builder::{Builder, Value};
use super::{Instance, Lowering};
use crate::ast::{Expr, ExprKind, Pattern};
use crate::defs::{DefId, DefKind, STDLIB};
use crate::name::intern;
use crate::traits::Solver;
use crate::ty::{Head, Ty};
use gca_ir::*;

impl Lowering<'_> {
    pub(super) fn lower(&mut self, instance: &Instance) -> Function {
        match instance {
            Instance::Item(def, arguments) => self.item(*def, arguments),
            Instance::Closure(ty) => self.closure(*ty),
            Instance::Drop(ty) => {
                self.glue(&[ty.reference(true), Ty::unit()], |builder, mut arguments| {
                    let pointer = builder.locate(arguments.remove(0));
                    builder.drop_contents(pointer.project(Projection::Deref, *ty));
                    builder.unit()
                })
            }
            Instance::Discard(ty) => {
                let function = self.discard(*ty);
                let def = match ty.head {
                    Head::Data(def) if self.context.defs[def].krate != STDLIB => def,
                    _ => return function,
                };
                let span = self.context.defs[def].span;
                let operation = intern(&format!("the drop of `{}`", self.context.defs[def].name));
                let site = self.add_site(span, intern(&self.context.path_of(def)), operation);
                Function { written_for: Some(site), ..function }
            }
            Instance::Pointer(ty) => self.pointer(*ty),
            Instance::Promised(hidden, method, def) => {
                let function = match method {
                    Some(method) => self.pointer(*method),
                    None => self.discard(*hidden),
                };
                Function { written_for: self.site_of_result(*def), ..function }
            }
            &Instance::Runtime { main, has_report } => self.runtime(main, has_report),
            Instance::Awaited(def, generic) => self.awaited(*def, generic),
            Instance::Trial(method, generic) => {
                let signature = self.trial_signature(*method, generic);
                let function = self.glue(&signature, |builder, arguments| {
                    builder.try_each_body(*method, generic, &arguments);
                    builder.unit()
                });
                Function { is_trial: true, ..function }
            }
            Instance::Sourceless(signature) => {
                self.glue(signature.arguments, |builder, arguments| {
                    builder.call(
                        Callee::Unseen(CheckKind::Call),
                        "",
                        arguments,
                        signature.arguments[signature.arguments.len() - 1],
                    )
                })
            }
            Instance::CallThrough(ty, parameters) => {
                let output = self.context.core_member("ops", "FnOnce", "Output");
                let result = self.normalize(Ty::new(Head::Projection(output), &[*ty, *parameters]));
                self.glue(
                    &[&[ty.reference(true)], parameters.arguments, &[result]].concat(),
                    |builder, mut arguments| {
                        let callee = builder.locate(arguments.remove(0));
                        builder.call_location(callee, arguments, result)
                    },
                )
            }
            Instance::Getter(def) => Function {
                written_for: self.site_of(*def).filter(|_| self.context.defs.is_users(*def)),
                // Privacy does not bind the hardware, or foreign code that knows a symbol.
                foreign_arguments: self.context.defs[*def].exposed,
                ..self.getter(*def)
            },
        }
    }

    /// Builds again if drop flags turn out to be needed, because they must precede all other
    /// locals.
    pub(super) fn build(
        &mut self,
        name: &'static str,
        origin: Origin,
        signature: &[Ty],
        fill: impl Fn(&mut Builder<'_, '_>),
    ) -> Function {
        let mut flags = super::moves::FlagPlan::default();
        loop {
            let mut builder = Builder::new(self, name, origin, signature);
            builder.reserve_drop_flags(&flags);
            fill(&mut builder);
            if builder.drops.flags.needed == flags {
                return builder.finish(signature.len() - 1);
            }
            flags = std::mem::take(&mut builder.drops.flags.needed);
        }
    }

    fn glue(
        &mut self,
        signature: &[Ty],
        body: impl Fn(&mut Builder<'_, '_>, Vec<Value>) -> Value,
    ) -> Function {
        self.build("{glue}", Origin::Standard, signature, |builder| {
            let arguments = (1..signature.len())
                .map(|index| builder.location_of(Local::new(index)).value())
                .collect();
            let result = body(builder, arguments);
            builder.define(Local(0), result);
            builder.diverge(Terminator::Return);
        })
    }

    fn runtime(&mut self, main: DefId, has_report: bool) -> Function {
        let context = self.context;
        let result = self.normalize(context.signature(main)).arguments[0];
        let report = Ty::new(
            Head::Function(context.core_member("process", "Termination", "report")),
            &[result],
        );
        let status = context.type_of(context.core("process", "ExitCode"));
        let function = self.glue(&[Ty::unit()], |builder, _| {
            let returned = builder.call_defined(main, Vec::new(), Vec::new(), result);
            if has_report {
                let callee = builder.temporary(report, Rvalue::Record(Vec::new()));
                let callee = builder.locate(callee);
                builder.call_location(callee, vec![returned], status);
            }
            builder.unit()
        });
        let written_for = if context.defs.is_users(main) {
            self.site_of_result(main)
        } else {
            self.program.root_site
        };
        Function { written_for, ..function }
    }

    fn awaited(&mut self, def: DefId, generic: &[Ty]) -> Function {
        let context = self.context;
        let declared = self.normalize(context.signature(def).substitute(generic)).arguments;
        let (&future, parameters) = declared.split_last().expect("a signature has a result");
        let wait = context.core("future", "await");
        let outcome = self.normalize(context.signature(wait).substitute(&[future])).arguments[1];
        let function = self.glue(&[parameters, &[outcome]].concat(), |builder, arguments| {
            let started = builder.call_defined(def, generic.to_vec(), arguments, future);
            builder.call_defined(wait, vec![future], vec![started], outcome)
        });
        let parameter_names =
            context.defs[def].function().map_or(&[][..], |function| &function.parameter_names);
        Function { written_for: self.site_of(def), parameter_names, ..function }
    }

    fn discard(&mut self, ty: Ty) -> Function {
        self.glue(&[ty, Ty::unit()], |builder, _| {
            builder.drop_location(builder.location_of(Local(1)));
            builder.unit()
        })
    }

    fn pointer(&mut self, ty: Ty) -> Function {
        let mut solver = Solver::for_instance(self.context);
        let signature = solver
            .signature_of(ty)
            .map_or(&[][..], |signature| solver.settled(signature).arguments);
        self.glue(signature, |builder, arguments| {
            let callee = builder.temporary(ty, Rvalue::Record(Vec::new()));
            let callee = builder.locate(callee);
            builder.call_location(callee, arguments, signature[signature.len() - 1])
        })
    }

    /// The expression that gives a function's result, or else its name.
    fn site_of_result(&mut self, function: DefId) -> Option<SiteId> {
        let defs = self.context.defs;
        let tail = match defs[function].body().map(|body| &body.value.kind) {
            Some(ExprKind::Block(block)) => block.tail.as_ref().filter(|_| defs.is_users(function)),
            _ => None,
        };
        let Some(tail) = tail else { return self.site_of(function) };
        let operation = "the use of what is returned";
        let known = self.sites.get(&(tail.id, operation)).copied();
        let site = known.unwrap_or_else(|| {
            self.add_site(tail.span, intern(&self.context.path_of(function)), operation)
        });
        self.sites.insert((tail.id, operation), site);
        self.program.sites[site.index()].node = Some(tail.id);
        Some(site)
    }

    fn getter(&mut self, def: DefId) -> Function {
        let identity = self.context.identity(def);
        let ty = self.normalize(self.context.type_of(def).substitute(&identity));
        let global = self.global(def, identity);
        match self.context.defs[def].kind {
            DefKind::Static { mutable, .. } => self.glue(&[ty.reference(mutable)], |builder, _| {
                builder.temporary(ty.reference(mutable), Rvalue::GlobalAddress(global))
            }),
            _ => self.glue(&[ty], |_, _| Value { operand: Operand::Global(global), ty }),
        }
    }

    pub(super) fn origin_of(&self, def: DefId) -> Origin {
        let defs = self.context.defs;
        if defs.is_of_dependency(def) {
            Origin::Dependency
        } else if defs[def].krate == STDLIB || defs[def].derived {
            Origin::Standard
        } else {
            Origin::Source
        }
    }

    pub(super) fn is_unsafe_function(&self, id: DefId) -> bool {
        let body = self.context.body(id).filter(|_| self.context.defs[id].function().is_some());
        body.is_some_and(
            |body| matches!(&body.value.kind, ExprKind::Block(block) if block.is_unsafe),
        )
    }

    fn has_valid_pointers(&self, id: DefId) -> bool {
        let context = self.context;
        let mut names = context.options.valid_pointers.iter();
        context.defs.is_users(id) && names.any(|name| super::instances::is_named(context, id, name))
    }

    /// Where `gca.toml` says that a function's raw pointers are valid, they are references.
    pub(super) fn signature_of(&mut self, id: DefId, arguments: &[Ty]) -> Ty {
        let context = self.context;
        let declared = self.normalize(context.signature(id).substitute(arguments));
        if !self.has_valid_pointers(id) {
            return declared;
        }
        let mut parts = declared.arguments.to_vec();
        for part in parts.iter_mut().rev().skip(1) {
            if let Head::RawPointer(mutable) = part.head {
                *part = part.arguments[0].reference(mutable);
            }
        }
        Ty::new(declared.head, &parts)
    }

    fn item(&mut self, id: DefId, arguments: &[Ty]) -> Function {
        let context = self.context;
        let def = &self.context.defs[id];
        let declared = self.normalize(context.type_of(id).substitute(arguments));
        let (origin, signature) = match def.function() {
            Some(_) => (self.origin_of(id), self.signature_of(id, arguments).arguments.to_vec()),
            None => (Origin::CompileTime, vec![declared]),
        };
        let body = context.body(id).expect("only definitions with a body have instances");
        let name = intern(&context.path_of(id));
        let given_up = context
            .options
            .given_up
            .iter()
            .any(|given_up| given_up == name)
            .then_some((def.span, "a function in which gca lost track of a value"));
        let mut function = self.build(name, origin, &signature, |builder| {
            builder.for_body_of(id, arguments);
            builder.pass_token(def.span, Way::Entered);
            let failure = builder
                .typed
                .as_ref()
                .map_or(Some((def.span, "a constant that depends on itself")), |typed| {
                    typed.failure.or(given_up)
                });
            let Some((span, reason)) = failure else {
                return builder.body(body.parameters.iter(), 1, &body.value);
            };
            context.loosen(id, body.mentions.iter().copied());
            builder.at = Some((body.value.id, span));
            let parameters = (1..signature.len())
                .map(|index| builder.location_of(Local::new(index)).value())
                .collect();
            let result = builder.unsupported(reason, parameters, signature[signature.len() - 1]);
            builder.define(Local(0), result);
            builder.diverge(Terminator::Return);
        });
        function.span = Some(def.span);
        function.primitive = def.primitive;
        let implemented = def.parent.and_then(|parent| context.impl_trait(parent));
        function.is_destructor =
            implemented.is_some_and(|bound| bound.def == context.core("ops", "Drop"));
        function.is_derived = def.derived && origin != Origin::Dependency;
        if def.derived && context.defs.is_users(id) {
            function.written_for = self.site_of(id);
        }
        function.is_unsafe = self.is_unsafe_function(id);
        function.trusts_caller = function.is_unsafe;
        function.has_valid_pointers = self.has_valid_pointers(id);
        function.site = self.site_of(id).filter(|_| origin == Origin::Source);
        let mut returns_code = false;
        signature[signature.len() - 1].walk(&mut |part| {
            returns_code |= matches!(
                part.head,
                Head::Closure(..) | Head::Dyn(_) | Head::Function(_) | Head::FunctionPointer
            );
        });
        if returns_code
            && !def.function().is_some_and(|function| function.is_async)
            && origin == Origin::Source
        {
            function.result_site = self.site_of_result(id);
        }
        function.parameter_names = def.function().map_or(&[], |function| &function.parameter_names);
        function.foreign_arguments =
            def.exposed || def.function().is_some_and(|function| function.foreign);
        function
    }
}

impl Builder<'_, '_> {
    /// Binds the parameters, which start at local `first`, then evaluates the body and returns.
    pub fn body<'p>(
        &mut self,
        parameters: impl Iterator<Item = &'p Pattern>,
        first: usize,
        value: &Expr,
    ) {
        for (index, pattern) in parameters.enumerate() {
            let mut local = Local::new(first + index);
            self.schedule_drop(local, true);
            let declared = self.type_of(pattern.id);
            if matches!(declared.head, Head::RawPointer(_))
                && self.local_types[local.index()].pointee().is_some()
            {
                let pointer = self.cast_pointer(self.location_of(local).value(), declared);
                local = self.spill(pointer).place.local;
            }
            if !self.name_local(pattern, local) {
                self.declare_variables(pattern);
                self.bind_irrefutable(pattern, self.location_of(local));
            }
        }
        self.evaluate_into(Local(0), value);
        self.leave_function();
    }
}
