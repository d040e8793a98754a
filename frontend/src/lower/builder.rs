//! The function under construction: its locals, blocks and sites.

use super::Lowering;
use super::drops::Drops;
use crate::ast::NodeId;
use crate::context::Context;
use crate::defs::{DefId, STDLIB};
use crate::infer::{Meaning, Node, Typed};
use crate::name::{Name, intern};
use crate::traits::Solver;
use crate::ty::{Head, Predicate, Ty};
use gca_ir::*;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// An operand with its type. Whoever uses it up passes it to `take`.
#[derive(Clone)]
pub struct Value {
    pub operand: Operand,
    pub ty: Ty,
}

#[derive(Clone)]
pub struct Location {
    pub place: Place,
    pub ty: Ty,
    /// Whether safe code could borrow it mutably.
    pub mutable: bool,
    /// What `Deref` or `Index` has found it in, where `DerefMut` or `IndexMut` could have.
    pub container: Option<Rc<Location>>,
}

impl Location {
    pub fn new(place: Place, ty: Ty, mutable: bool) -> Self {
        Location { place, ty, mutable, container: None }
    }

    /// The `container` of what is found in this place.
    pub fn as_container(&self) -> Option<Rc<Location>> {
        self.container.clone().or_else(|| self.mutable.then(|| Rc::new(self.clone())))
    }

    pub fn value(self) -> Value {
        Value { operand: Operand::Copy(self.place), ty: self.ty }
    }

    pub fn project(self, projection: Projection, ty: Ty) -> Location {
        Location { place: self.place.project(projection), ty, ..self }
    }
}

/// A loop or labelled block that can be left.
#[derive(Clone, Copy)]
pub struct Exit {
    pub id: NodeId,
    pub result: Local,
    pub after: BlockId,
    pub again: Option<BlockId>,
    pub scope: super::drops::Scope,
}

pub struct Builder<'a, 'l> {
    pub lowering: &'l mut Lowering<'a>,
    pub context: &'a Context,
    pub name: Name,
    /// For a closure, the item around it.
    pub item: Name,
    pub origin: Origin,
    /// The definition whose body it is. Glue has none.
    pub owner: Option<DefId>,
    pub editions: std::ops::RangeInclusive<u32>,
    pub typed: Option<Rc<Typed>>,
    pub arguments: Vec<Ty>,
    pub local_types: Vec<Ty>,
    pub blocks: Vec<Block>,
    pub current: BlockId,
    pub variables: FxHashMap<NodeId, Location>,
    pub exits: Vec<Exit>,
    pub loops: Vec<(BlockId, Option<SiteId>)>,
    pub landmarks: Vec<(Landmark, BlockId)>,
    pub drops: Drops,
    /// The expression being lowered, which implicit calls are charged to.
    pub at: Option<(NodeId, Span)>,
    pub in_unsafe: bool,
    /// Each `*` whose place is only written or addressed.
    pub unread_places: Vec<(NodeId, Usage)>,
    /// The field that is being assigned.
    pub assigned_field: Option<NodeId>,
    /// Under a guard, whose failure tries the next of nested alternatives, any of them may be the
    /// one that binds.
    pub tries_any_alternative: bool,
    /// The temporary that the last statement defined, which nothing else refers to yet.
    latest_temporary: Option<Local>,
}

pub fn int(value: u128, ty: IntType) -> Operand {
    Operand::Int(value.into(), ty)
}

pub fn size(value: usize) -> Operand {
    int(value as u128, IntType::unsigned(crate::ty::POINTER_BITS.get()))
}

impl<'a, 'l> Builder<'a, 'l> {
    /// `signature` lists the parameters, then the result.
    pub fn new(
        lowering: &'l mut Lowering<'a>,
        name: Name,
        origin: Origin,
        signature: &[Ty],
    ) -> Self {
        let mut local_types = signature.to_vec();
        local_types.rotate_right(1);
        Builder {
            context: lowering.context,
            lowering,
            name,
            item: name,
            origin,
            owner: None,
            editions: 2024..=2024,
            typed: None,
            arguments: Vec::new(),
            local_types,
            blocks: vec![Block::empty()],
            current: BlockId(0),
            variables: FxHashMap::default(),
            exits: Vec::new(),
            loops: Vec::new(),
            landmarks: Vec::new(),
            drops: Drops::default(),
            at: None,
            in_unsafe: false,
            unread_places: Vec::new(),
            assigned_field: None,
            tries_any_alternative: false,
            latest_temporary: None,
        }
    }

    pub fn for_body_of(&mut self, def: DefId, arguments: &[Ty]) {
        self.owner = Some(def);
        self.editions = self.context.editions(def);
        self.typed = self.context.typed_body(def);
        self.arguments = arguments.to_vec();
    }

    pub fn finish(self, parameters: usize) -> Function {
        let locals = self.local_types.iter().map(|&ty| self.lowering.type_id(ty)).collect();
        // The standard library's operators follow whichever crate has instantiated them.
        let crates = &self.context.defs.crates;
        // rustc drops the checks of a function that it inlines or instantiates in a crate that has none.
        let overflow_wraps = crates.iter().any(|krate| krate.overflow_wraps);
        Function {
            item: self.item,
            overflow_wraps,
            loops: self.loops,
            landmarks: self.landmarks,
            ..Function::new(self.name, self.origin, locals, parameters, self.blocks)
        }
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.typed.as_ref().expect("only bodies have nodes")[id]
    }

    pub fn meaning(&self, id: NodeId) -> Meaning {
        self.node(id).meaning.clone()
    }

    /// The type in this instance.
    pub fn concrete(&mut self, ty: Ty) -> Ty {
        self.lowering.normalize(ty.substitute(&self.arguments))
    }

    pub fn concrete_all(&mut self, types: &[Ty]) -> Vec<Ty> {
        types.iter().map(|&ty| self.concrete(ty)).collect()
    }

    pub fn type_of(&mut self, id: NodeId) -> Ty {
        self.concrete(self.node(id).ty)
    }

    pub fn adjusted_type_of(&mut self, id: NodeId) -> Ty {
        self.concrete(self.node(id).adjusted.unwrap_or(self.node(id).ty))
    }

    pub fn local(&mut self, ty: Ty) -> Local {
        self.local_types.push(ty);
        Local::new(self.local_types.len() - 1)
    }

    pub fn location_of(&self, local: Local) -> Location {
        Location::new(local.into(), self.local_types[local.index()], true)
    }

    pub fn block(&mut self) -> BlockId {
        self.blocks.push(Block::empty());
        BlockId::new(self.blocks.len() - 1)
    }

    pub fn emit(&mut self, statement: Statement) {
        self.latest_temporary = None;
        if self.origin == Origin::Dependency {
            let may_fail = !matches!(
                statement,
                Statement::Store(..)
                    | Statement::Release(_)
                    | Statement::Define(_, Rvalue::Use(_) | Rvalue::Borrow(_))
            );
            let place = may_fail.then(|| self.site_of_node("")).flatten();
            self.blocks[self.current.index()].places.push(place);
        }
        self.blocks[self.current.index()].statements.push(statement);
    }

    /// Ends the current block and goes on in `next`.
    pub fn end(&mut self, terminator: Terminator, next: BlockId) {
        self.blocks[self.current.index()].terminator = terminator;
        self.current = next;
        self.latest_temporary = None;
    }

    /// Ends the current block. What follows is unreachable.
    pub fn diverge(&mut self, terminator: Terminator) {
        let unreachable = self.block();
        self.end(terminator, unreachable);
    }

    /// Goes on only if the condition holds.
    pub fn require(&mut self, condition: Condition, otherwise: BlockId) {
        let then = self.block();
        self.end(Terminator::Branch { condition, then, otherwise }, then);
    }

    /// Either goes on or jumps, for a reason that gca cannot see.
    pub fn maybe_jump(&mut self, target: BlockId) {
        let choice = self.any(Head::Bool.into()).operand;
        self.require(Condition::is_true(choice), target);
    }

    pub fn any(&mut self, ty: Ty) -> Value {
        Value { operand: Operand::Any(self.lowering.type_id(ty)), ty }
    }

    pub fn unit(&mut self) -> Value {
        self.any(Ty::unit())
    }

    /// A new temporary that holds what `statement` writes to it.
    pub fn produce(&mut self, ty: Ty, statement: impl FnOnce(Local) -> Statement) -> Value {
        let local = self.local(ty);
        self.emit(statement(local));
        self.latest_temporary = Some(local);
        self.schedule_drop(local, true);
        self.location_of(local).value()
    }

    pub fn temporary(&mut self, ty: Ty, rvalue: Rvalue) -> Value {
        self.produce(ty, |local| Statement::Define(local, rvalue))
    }

    pub fn define(&mut self, target: Local, value: Value) {
        let is_latest = matches!(
            &value.operand,
            Operand::Copy(place)
                if place.as_local().is_some() && place.as_local() == self.latest_temporary
        );
        let same_type = value.ty == self.local_types[target.index()];
        if let Some(Statement::Define(local, _) | Statement::Call(Call { result: local, .. })) =
            self.blocks[self.current.index()]
                .statements
                .last_mut()
                .filter(|_| is_latest && same_type)
        {
            *local = target;
            self.latest_temporary = None;
            return;
        }
        let operand = self.take(value);
        self.emit(Statement::Define(target, Rvalue::Use(operand)));
    }

    /// The value in a temporary of its own, where later evaluation cannot change it.
    pub fn spill(&mut self, value: Value) -> Location {
        let local = match &value.operand {
            Operand::Copy(place)
                if let Some(local) =
                    place.as_local().filter(|&local| Some(local) == self.latest_temporary) =>
            {
                local
            }
            _ => {
                let ty = value.ty;
                let operand = self.take(value);
                let local = self.local(ty);
                self.emit(Statement::Define(local, Rvalue::Use(operand)));
                self.schedule_drop(local, true);
                local
            }
        };
        self.latest_temporary = None;
        self.location_of(local)
    }

    /// The value as a place, without moving it.
    pub fn locate(&mut self, value: Value) -> Location {
        match value.operand {
            Operand::Copy(place) => {
                self.latest_temporary = None;
                Location::new(place, value.ty, true)
            }
            _ => self.spill(value),
        }
    }

    pub fn borrow(&mut self, location: Location, mutable: bool) -> Value {
        self.temporary(location.ty.reference(mutable), Rvalue::Borrow(location.place))
    }

    pub fn site(&mut self, operation: Name) -> Option<SiteId> {
        if self.origin == Origin::Source { self.site_of_node(operation) } else { None }
    }

    /// Nobody can tell a derive's calls of libraries apart, so together they are one operation.
    fn site_of_derive(&mut self, callee: &Callee) -> Option<SiteId> {
        let &Callee::Function(function) = callee else { return None };
        let (node, span) = self.at.filter(|_| self.origin == Origin::Source)?;
        let derive = self.context.defs.derives.get(&span)?;
        if !self.lowering.of_dependencies.contains(&function) {
            return None;
        }
        let known = self.lowering.derive_sites.get(&span).copied();
        let site = known.unwrap_or_else(|| {
            let ty = format!("{}::{}", self.context.path_of(derive.scope), derive.type_name);
            let operation = format!("what `derive({})` calls", derive.name);
            self.lowering.add_site(span, intern(&ty), intern(&operation))
        });
        self.lowering.derive_sites.insert(span, site);
        self.lowering.program.sites[site.index()].node.get_or_insert(node);
        Some(site)
    }

    fn site_of_node(&mut self, operation: Name) -> Option<SiteId> {
        let (node, span) = self.at?;
        let known = self.lowering.sites.get(&(node, operation)).copied();
        let site = known.unwrap_or_else(|| self.lowering.add_site(span, self.name, operation));
        self.lowering.sites.insert((node, operation), site);
        let entry = &mut self.lowering.program.sites[site.index()];
        entry.node = Some(node);
        entry.item = self.item;
        Some(site)
    }

    pub fn call(
        &mut self,
        callee: Callee,
        operation: Name,
        arguments: Vec<Value>,
        ty: Ty,
    ) -> Value {
        self.call_declared(callee, operation, None, arguments, ty)
    }

    /// Records the signature under which a contract can name a callee that may have no source.
    pub fn declare(
        &mut self,
        name: Name,
        names: &[Name],
        arguments: &[Value],
        ty: Ty,
    ) -> Option<DeclarationId> {
        let first_call = self.site(name)?;
        Some(self.declare_at(first_call, name, names, arguments, ty))
    }

    pub fn declare_at(
        &mut self,
        first_call: SiteId,
        name: Name,
        names: &[Name],
        arguments: &[Value],
        ty: Ty,
    ) -> DeclarationId {
        let key = (name, [ty].into_iter().chain(arguments.iter().map(|value| value.ty)).collect());
        if let Some(&known) = self.lowering.declarations.get(&key) {
            return known;
        }
        let names = [""].iter().chain(names).copied().chain(std::iter::repeat(""));
        let locals =
            names.zip(&key.1).map(|(name, &ty)| (name, self.lowering.type_id(ty))).collect();
        let id = DeclarationId::new(self.lowering.program.declarations.len());
        self.lowering.program.declarations.push(Declaration {
            name,
            locals,
            first_call,
            implementations: Vec::new(),
        });
        self.lowering.declarations.insert(key, id);
        id
    }

    pub fn call_declared(
        &mut self,
        callee: Callee,
        operation: Name,
        declaration: Option<DeclarationId>,
        arguments: Vec<Value>,
        ty: Ty,
    ) -> Value {
        let arguments = arguments.into_iter().map(|argument| self.take(argument)).collect();
        let callee = match callee {
            // It may be an unsafe function.
            Callee::Unseen(CheckKind::Call) if self.in_unsafe => Callee::Unbound(CheckKind::Call),
            callee => callee,
        };
        if matches!(callee, Callee::Outside | Callee::Unseen(_) | Callee::Unbound(_)) {
            self.loosen_dyn_methods(ty);
        }
        if matches!(callee, Callee::Unseen(_) | Callee::Unbound(_)) {
            self.note_unseen_code(ty);
        }
        let site = match operation {
            "" => None,
            _ => self.site_of_derive(&callee).or_else(|| self.site(operation)),
        };
        // In a dependency the place names what gca cannot see, for the call path.
        let is_unseen = self.origin == Origin::Dependency
            && matches!(callee, Callee::Unseen(_) | Callee::Unbound(_));
        let unseen = is_unseen.then(|| self.site_of_node(operation)).flatten();
        let value = self.produce(ty, |result| {
            Statement::Call(Call { result, callee, arguments, site, declaration })
        });
        if let Some(unseen) = unseen {
            let block = &mut self.blocks[self.current.index()];
            let position = block
                .statements
                .iter()
                .rposition(|statement| matches!(statement, Statement::Call(_)));
            block.places[position.expect("it was just emitted")] = Some(unseen);
        }
        if ty.head == Head::Never {
            self.diverge(Terminator::Stop);
        }
        value
    }

    fn note_unseen_code(&mut self, result: Ty) {
        // A dependency cannot name the user's impls, but it can call those of the types that it is
        // given.
        if self.origin == Origin::Dependency {
            self.lowering.name_families(&self.arguments);
        }
        // A constant makes no checks, and a call through a pointer that it holds would pass for a
        // callback.
        if let Some(owner) = self.owner.filter(|_| self.origin == Origin::CompileTime)
            && self.lowering.may_lead_to_code(result)
        {
            self.lowering.report_unseen_constant(owner);
        }
    }

    /// A `dyn` value from unseen code may be of any type, so each impl of its methods may be
    /// called.
    fn loosen_dyn_methods(&self, ty: Ty) {
        let context = self.context;
        ty.walk(&mut |part| {
            if let Head::Dyn(_) = part.head {
                for given in Solver::for_instance(context).givens(&[part]) {
                    if let Predicate::Implements(bound) = given
                        && context.defs[bound.def].krate != STDLIB
                    {
                        let names = context.defs[bound.def]
                            .members()
                            .iter()
                            .map(|&id| context.defs[id].name);
                        context.loosen(bound.def, names);
                    }
                }
            }
        });
    }

    /// An `unsupported` check, after which the arguments and the result may hold anything.
    pub fn unsupported(&mut self, construct: Name, arguments: Vec<Value>, ty: Ty) -> Value {
        self.call(Callee::Unbound(CheckKind::Unsupported), construct, arguments, ty)
    }
}
