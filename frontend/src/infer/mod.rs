//! Type inference for one body. A generic body is inferred once, against its bounds, as rustc does
//! it.

mod calls;
mod coerce;
mod exprs;
mod members;
mod operators;
mod paths;
mod patterns;

use crate::ast::{Body, Closure, Ident, Label, NodeId, Type};
use crate::context::Context;
use crate::defs::{DefId, DefKind};
use crate::name::{Name, intern};
use crate::traits::Solver;
use crate::ty::{HAS_OPAQUE, HAS_UNKNOWN, Head, Predicate, Ty};
use crate::unify::Kind;
use crate::written_types::TypeReader;
use coerce::Merge;
use gca_ir::Span;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// What an expression or pattern refers to.
#[derive(Clone, Default)]
pub enum Meaning {
    #[default]
    Plain,
    /// The pattern that declares the variable.
    Variable(NodeId),
    /// A function, constant, static, struct or variant, with its generic arguments.
    Item(DefId, Vec<Ty>),
    ConstParameter(Ty),
    /// An item or method with no source, by its name.
    Unseen(Name),
    Method {
        def: DefId,
        arguments: Vec<Ty>,
        receiver: Adjustment,
    },
    /// A field, an indexing or a call, after this many dereferences.
    Member {
        derefs: usize,
        field: u32,
    },
    /// The loop or block that a `break` or `continue` leaves.
    Jump(NodeId),
    /// Alternatives of an or-pattern share one variable. `by_reference` tells whether the borrow is
    /// mutable.
    Binding {
        variable: NodeId,
        by_reference: Option<bool>,
        mutable: bool,
    },
    /// The variables in scope at a macro that may name any of them.
    Visible(Vec<NodeId>),
    /// A closure, with the outer variables that it uses.
    Closure(&'static Closure, Vec<NodeId>),
}

/// How a receiver becomes the `self` argument.
#[derive(Clone, Copy)]
pub struct Adjustment {
    pub derefs: usize,
    pub borrow: Option<bool>,
}

#[derive(Clone)]
pub struct Node {
    pub ty: Ty,
    /// The type that an expression is coerced to, or that a pattern matches after implicit
    /// dereferences.
    pub adjusted: Option<Ty>,
    pub meaning: Meaning,
}

pub struct Typed {
    first: NodeId,
    nodes: Vec<Node>,
    pub hidden_types: FxHashMap<DefId, Ty>,
    /// The bindings that hide another variable.
    pub shadowing: rustc_hash::FxHashSet<NodeId>,
    /// The bindings that may be constants without source instead, and so may not match.
    pub doubtful_bindings: rustc_hash::FxHashSet<NodeId>,
    /// Where inference went wrong, and why. None of the body's types can then be trusted.
    pub failure: Option<(Span, Name)>,
}

impl std::ops::Index<NodeId> for Typed {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[(id - self.first) as usize]
    }
}

struct Variable {
    ident: Ident,
    id: NodeId,
    ty: Ty,
    scope: DefId,
    /// The variable of the same name that it hides.
    hides: Option<usize>,
}

struct Breakable {
    id: NodeId,
    label: Option<Label>,
    is_loop: bool,
    values: Merge,
    is_left: bool,
}

struct Inference<'a> {
    context: &'a Context,
    solver: Solver<'a>,
    owner: DefId,
    scope: DefId,
    typed: Typed,
    variables: Vec<Variable>,
    latest_by_name: FxHashMap<Name, usize>,
    breakables: Vec<Breakable>,
    /// For each open closure, how many variables are outside it, and those that it uses.
    closures: Vec<(usize, Vec<NodeId>)>,
    result: Ty,
    diverges: bool,
    span: Span,
    solved_at: (usize, usize),
}

impl Context {
    pub fn typed_body(&self, id: DefId) -> Option<Rc<Typed>> {
        self.bodies.get(id, || None, || Some(Rc::new(infer(self, id, self.body(id)?))))
    }
}

fn infer(context: &Context, owner: DefId, body: &Body) -> Typed {
    let blank = Node { ty: Ty::unit(), adjusted: None, meaning: Meaning::Plain };
    let nodes = vec![blank; body.nodes.len()];
    let mut inference = Inference {
        context,
        solver: Solver::for_body(context, Some(owner)),
        owner,
        scope: context.defs[owner].scope,
        typed: Typed {
            first: body.nodes.start,
            nodes,
            hidden_types: FxHashMap::default(),
            shadowing: Default::default(),
            doubtful_bindings: Default::default(),
            failure: None,
        },
        variables: Vec::new(),
        latest_by_name: FxHashMap::default(),
        breakables: Vec::new(),
        closures: Vec::new(),
        result: Ty::unit(),
        diverges: false,
        span: context.defs[owner].span,
        solved_at: (0, 0),
    };
    let declared =
        inference.solver.normalize(context.type_of(owner).substitute(&context.identity(owner)));
    let (result, parameters) = match context.defs[owner].kind {
        DefKind::Function(_) => declared
            .arguments
            .split_last()
            .map_or((declared, &[][..]), |(&result, rest)| (result, rest)),
        _ => (declared, &[][..]),
    };
    inference.result = inference.open_hidden_types(result);
    body.parameters
        .iter()
        .zip(parameters)
        .for_each(|(pattern, &ty)| inference.declare_pattern(pattern, ty));
    inference.check(&body.value, inference.result);
    inference.finish()
}

impl Inference<'_> {
    fn node(&mut self, id: NodeId) -> &mut Node {
        &mut self.typed.nodes[(id - self.typed.first) as usize]
    }

    fn fail(&mut self, reason: &str) {
        self.typed.failure.get_or_insert_with(|| (self.span, intern(reason)));
    }

    fn demand(&mut self, found: Ty, expected: Ty) {
        if !self.solver.table.unify(found, expected) {
            self.mismatch(found, expected);
        }
    }

    fn mismatch(&mut self, found: Ty, expected: Ty) {
        let [found, expected] =
            [found, expected].map(|ty| self.context.show(self.solver.table.deep(ty)));
        self.fail(&format!(
            "a function whose types gca cannot infer (`{found}` against `{expected}`)"
        ));
    }

    fn solve(&mut self) {
        let now = |solver: &Solver<'_>| (solver.table.progress(), solver.pending.len());
        if !self.solver.pending.is_empty() && now(&self.solver) != self.solved_at {
            if self.solver.solve().1 {
                self.fail("a function whose associated types gca cannot infer");
            }
            self.solved_at = now(&self.solver);
        }
    }

    /// The type with as much of its head as can be known by now.
    fn known(&mut self, ty: Ty) -> Ty {
        if self.solver.table.open_kind(ty).is_some() {
            self.solve();
        }
        self.solver.table.shallow(ty)
    }

    /// Like `known`, where valid code has decided the type by now. If it is still open, gca has
    /// missed why.
    fn decided(&mut self, ty: Ty) -> Ty {
        let ty = self.known(ty);
        if self.solver.table.open_kind(ty) == Some(Kind::Any) {
            self.solver.table.unify(ty, Ty::unknown());
            self.solver.table.tainted.extend(self.solver.pending.iter().map(Predicate::types));
        }
        self.solver.table.shallow(ty)
    }

    fn taint(&mut self, ty: Ty) -> Ty {
        self.solver.table.tainted.push(ty);
        Ty::unknown()
    }

    fn reader(&mut self) -> TypeReader<'_> {
        TypeReader {
            context: self.context,
            owner: self.owner,
            scope: self.scope,
            table: Some(&mut self.solver.table),
        }
    }

    fn written(&mut self, ty: &Type) -> Ty {
        let ty = self.reader().ty(ty);
        self.solver.normalize(ty)
    }

    /// Inside its own function, `impl Trait` is a type to infer.
    fn open_hidden_types(&mut self, ty: Ty) -> Ty {
        match ty.head {
            _ if !ty.has(HAS_OPAQUE) => ty,
            Head::Opaque(id) => {
                if let Some(&hidden) = self.typed.hidden_types.get(&id) {
                    return hidden;
                }
                let hidden = self.solver.table.fresh();
                self.typed.hidden_types.insert(id, hidden);
                for promise in self.context.promises(ty) {
                    let promise = promise.map(|part| self.open_hidden_types(part));
                    self.solver.require(&promise);
                }
                hidden
            }
            _ => ty.map_arguments(|argument| self.open_hidden_types(argument)),
        }
    }

    fn declare(&mut self, ident: Ident, id: NodeId, ty: Ty) {
        let hides = self.latest_by_name.insert(ident.name, self.variables.len());
        let mut hidden = std::iter::successors(hides, |&index| self.variables[index].hides);
        self.typed
            .shadowing
            .extend(hidden.any(|index| self.variables[index].ident == ident).then_some(id));
        self.variables.push(Variable { ident, id, ty, scope: self.scope, hides });
    }

    fn scoped<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        let count = self.variables.len();
        let result = run(self);
        for variable in self.variables.drain(count..).rev() {
            match variable.hides {
                Some(hidden) => self.latest_by_name.insert(variable.ident.name, hidden),
                None => self.latest_by_name.remove(variable.ident.name),
            };
        }
        result
    }

    /// A name from a macro's body sees that expansion's variables, then those in scope at the
    /// macro's definition.
    fn use_variable(&mut self, ident: Ident) -> Option<(NodeId, Ty)> {
        let same_name =
            std::iter::successors(self.latest_by_name.get(ident.name).copied(), |&index| {
                self.variables[index].hides
            });
        let index = self.context.defs.marks_seen_from(ident.mark).find_map(|(mark, before)| {
            let is_meant =
                |variable: &Variable| variable.ident.mark == mark && variable.id < before;
            same_name.clone().find(|&index| is_meant(&self.variables[index]))
        })?;
        let Variable { id, ty, scope, .. } = self.variables[index];
        if scope != self.scope
            && self.context.block_defines(
                self.scope,
                scope,
                ident.name,
                crate::defs::Namespace::Values,
            )
        {
            return None;
        }
        for (_, captures) in self
            .closures
            .iter_mut()
            .filter(|(outside, captures)| index < *outside && !captures.contains(&id))
        {
            captures.push(id);
        }
        Some((id, ty))
    }

    /// A bound that waits on an unknown type might have decided the other types in it.
    fn taint_bounds_on_unknown_types(&mut self) {
        for predicate in &self.solver.pending {
            let types = self.solver.table.deep(predicate.types());
            self.solver.table.tainted.extend(types.has(HAS_UNKNOWN).then_some(types));
        }
    }

    fn finish(mut self) -> Typed {
        self.span = self.context.defs[self.owner].span;
        self.solve();
        loop {
            self.taint_bounds_on_unknown_types();
            let before = self.solver.table.progress();
            self.solver.table.give_up_on_tainted();
            self.solve();
            if self.solver.table.progress() == before {
                break;
            }
        }
        self.solver.table.fall_back(|kind| match kind {
            Kind::Any => None,
            Kind::Int => Ty::primitive("i32"),
            Kind::Float => Ty::primitive("f64"),
        });
        self.solve();
        self.solver.table.give_up_on_tainted();
        self.solve();
        // Such a bound might have decided the type of a literal.
        if !self.solver.pending.is_empty() {
            self.fail("a function with a trait bound that gca cannot decide");
        }
        self.solver.table.fall_back(|_| Some(Ty::unknown()));
        let table = &self.solver.table;
        for node in &mut self.typed.nodes {
            node.ty = table.deep(node.ty);
            node.adjusted = node.adjusted.map(|ty| table.deep(ty));
            if let Meaning::Item(_, arguments) | Meaning::Method { arguments, .. } =
                &mut node.meaning
            {
                arguments.iter_mut().for_each(|argument| *argument = table.deep(*argument));
            }
        }
        let trusted = self.typed.failure.is_none();
        self.typed
            .hidden_types
            .values_mut()
            .for_each(|ty| *ty = if trusted { table.deep(*ty) } else { Ty::unknown() });
        self.typed
    }
}
