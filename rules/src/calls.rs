//! The call graph, over the instances that the front end has resolved.

use gca_ir::tree::{At, Kind, Named, Tree};
use gca_ir::{Call, Callee, FunctionId, Landmark, Origin, Program, Rvalue, SiteId, Statement};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{EdgeFiltered, EdgeRef};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    /// Code without source is given something that leads there.
    Handed,
    /// Through a pointer, a `dyn` or a generic parameter.
    Possible,
    Certain,
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub certainty: Certainty,
    /// The index of the call's node.
    node: Option<u32>,
}

pub struct Calls<'a> {
    program: &'a Program,
    /// One node for each function, in the program's order.
    pub graph: DiGraph<(), Edge>,
    /// By function: the item in the tree that holds it.
    pub roots: Vec<Option<u32>>,
    /// By item: the names of the user's functions that it calls.
    pub callees: HashMap<u32, BTreeSet<&'static str>>,
    /// By call: the items that it may run first.
    pub targets: HashMap<u32, BTreeSet<u32>>,
    /// By call, for those that lead back to their own function, or into a cycle of derived code.
    pub cycles: BTreeMap<u32, Certainty>,
    /// The items that the compiler may run for a constant.
    pub at_compile_time: HashSet<u32>,
}

fn calls_in(program: &Program, function: FunctionId) -> impl Iterator<Item = &Call> {
    program[function].statements().filter_map(|statement| {
        if let Statement::Call(call) = statement { Some(call) } else { None }
    })
}

fn vertex(function: FunctionId) -> NodeIndex {
    NodeIndex::new(function.index())
}

impl<'a> Calls<'a> {
    pub fn new(tree: &Tree, program: &'a Program) -> Self {
        let by_span: HashMap<_, u32> = tree
            .roots()
            .filter(|item| matches!(item.kind, Kind::Function { .. }))
            .map(|item| ((item.span, item.text), item.index))
            .collect();
        let root = |id: FunctionId| match program[id].landmarks.first() {
            Some(&(Landmark::Start(number), _)) => tree.find(number).map(|node| node.root().index),
            _ => by_span.get(&(program[id].span?, program[id].name)).copied(),
        };
        let roots = program.function_ids().map(root).collect();

        let mut calls = Calls {
            program,
            graph: Default::default(),
            roots,
            callees: Default::default(),
            targets: Default::default(),
            cycles: Default::default(),
            at_compile_time: Default::default(),
        };
        program.functions.iter().for_each(|_| _ = calls.graph.add_node(()));
        calls.add_calls(tree);
        calls.add_what_is_handed_out(tree);
        calls.find_cycles();
        calls.name_callees();
        let mut reached: BTreeSet<FunctionId> = BTreeSet::new();
        let mut waiting: Vec<FunctionId> = program
            .function_ids()
            .filter(|&id| program[id].origin == Origin::CompileTime)
            .collect();
        while let Some(id) = waiting.pop() {
            waiting.extend(
                calls.next(id, Certainty::Certain).filter(|&function| reached.insert(function)),
            );
        }
        calls.at_compile_time = reached.iter().filter_map(|id| calls.roots[id.index()]).collect();
        calls
    }

    pub fn next(
        &self,
        function: FunctionId,
        least: Certainty,
    ) -> impl Iterator<Item = FunctionId> + use<'_> {
        let edges =
            self.graph.edges(vertex(function)).filter(move |edge| edge.weight().certainty >= least);
        edges.map(|edge| FunctionId::new(edge.target().index()))
    }

    fn add_calls(&mut self, tree: &Tree) {
        let program = self.program;
        let address = |statement: &Statement| {
            if let Statement::Define(_, Rvalue::FunctionAddress(id)) = statement {
                Some(*id)
            } else {
                None
            }
        };
        let addressed: BTreeSet<FunctionId> = program
            .functions
            .iter()
            .flat_map(|function| function.statements().filter_map(address))
            .collect();
        let node_of = |site: SiteId| Some(tree.find(program[site].node?)?.index);
        for (caller, call) in
            program.function_ids().flat_map(|id| calls_in(program, id).map(move |call| (id, call)))
        {
            let methods = program.vtables.iter().flat_map(|vtable| &vtable.methods);
            let (certainty, mut targets) = match &call.callee {
                &Callee::Function(callee) | &Callee::Entry(callee, _) => {
                    (Certainty::Certain, vec![callee])
                }
                Callee::Pointer(_) => (
                    Certainty::Possible,
                    addressed
                        .iter()
                        .copied()
                        .filter(|&id| program[id].parameters == call.arguments.len())
                        .collect(),
                ),
                Callee::Virtual(key) => (
                    Certainty::Possible,
                    methods
                        .filter(|&&(method_key, _)| method_key == *key)
                        .map(|&(_, method)| method)
                        .collect(),
                ),
                _ => (Certainty::Possible, Vec::new()),
            };
            // Outside code can make a `dyn` of any impl.
            targets.extend(
                call.declaration
                    .iter()
                    .flat_map(|&declaration| &program[declaration].implementations),
            );
            let edge = Edge { certainty, node: call.site.and_then(node_of) };
            targets
                .into_iter()
                .for_each(|callee| _ = self.graph.add_edge(vertex(caller), vertex(callee), edge));
        }
    }

    /// Code without source may call the functions and closures around the call, and the impls of
    /// what it is given.
    fn add_what_is_handed_out(&mut self, tree: &Tree) {
        let program = self.program;
        let mut of_item = HashMap::<u32, Vec<FunctionId>>::new();
        let mut by_name = HashMap::<&str, Vec<FunctionId>>::new();
        for id in program.function_ids().filter(|&id| program[id].origin == Origin::Source) {
            by_name.entry(program[id].name).or_default().push(id);
            self.roots[id.index()]
                .into_iter()
                .for_each(|root| of_item.entry(root).or_default().push(id));
        }
        let impls =
            tree.roots().filter(|item| item.kind == Kind::Function { is_foreign_impl: true });
        let any_impl = self.graph.add_node(());
        let handed = Edge { certainty: Certainty::Handed, node: None };
        for &id in impls.filter_map(|item| of_item.get(&item.index)).flatten() {
            self.graph.add_edge(any_impl, vertex(id), handed);
        }
        for (root, instances) in
            tree.roots().filter_map(|item| Some((item, of_item.get(&item.index)?)))
        {
            let is_unseen = |part: &At<'_>| {
                part.kind == Kind::Format
                    || part.callee().is_some_and(|(named, _)| named == Named::Unseen)
            };
            let is_value = |part: &At<'_>| {
                part.kind == Kind::Name(Named::Function)
                    && !(part.is_first_part() && part.other(part.parent).kind == Kind::Call)
            };
            let values: Vec<FunctionId> = root
                .all()
                .filter(is_value)
                .filter_map(|part| by_name.get(part.text))
                .flatten()
                .copied()
                .collect();
            let (closures, bodies): (Vec<FunctionId>, Vec<FunctionId>) =
                instances.iter().partition(|&&id| program[id].span.is_none());
            for call in root.all().filter(is_unseen) {
                let is_in_closure = call.ancestors().any(|outer| outer.kind == Kind::Closure);
                let gives_value =
                    call.all().any(|part| part.sort.holds.user_type && part.parent == call.index);
                let given = values
                    .iter()
                    .chain(closures.iter().filter(|_| !is_in_closure))
                    .filter(|_| call.kind != Kind::Format);
                let targets: Vec<NodeIndex> =
                    given.map(|&id| vertex(id)).chain(gives_value.then_some(any_impl)).collect();
                for &caller in if is_in_closure { &closures } else { &bodies } {
                    targets.iter().for_each(|&target| {
                        _ = self.graph.add_edge(
                            vertex(caller),
                            target,
                            Edge { node: Some(call.index), ..handed },
                        )
                    });
                }
            }
        }
    }

    fn find_cycles(&mut self) {
        for least in [Certainty::Handed, Certainty::Certain] {
            let is_kept =
                |edge: petgraph::graph::EdgeReference<'_, Edge>| edge.weight().certainty >= least;
            let mut group_of = vec![0; self.graph.node_count()];
            for (number, group) in
                petgraph::algo::tarjan_scc(&EdgeFiltered::from_fn(&self.graph, is_kept))
                    .into_iter()
                    .enumerate()
            {
                group.into_iter().for_each(|member| group_of[member.index()] = number);
            }
            let mut in_derived: Vec<NodeIndex> = Vec::new();
            for edge in self.graph.edge_references().filter(|&edge| {
                is_kept(edge) && group_of[edge.source().index()] == group_of[edge.target().index()]
            }) {
                let root = self.roots.get(edge.source().index()).copied().flatten();
                self.cycles.extend(edge.weight().node.or(root).map(|node| (node, least)));
                let is_derived = self
                    .program
                    .functions
                    .get(edge.source().index())
                    .is_some_and(|function| function.is_derived);
                in_derived.extend(is_derived.then_some(edge.source()));
            }
            // Derived code has no node, so the calls that lead there stand for it.
            let mut seen: HashSet<NodeIndex> = in_derived.iter().copied().collect();
            while let Some(callee) = in_derived.pop() {
                for edge in self
                    .graph
                    .edges_directed(callee, petgraph::Incoming)
                    .filter(|&edge| is_kept(edge))
                {
                    match edge.weight().node.or(self
                        .roots
                        .get(edge.source().index())
                        .copied()
                        .flatten())
                    {
                        Some(node) => _ = self.cycles.insert(node, least),
                        None => {
                            in_derived.extend(seen.insert(edge.source()).then_some(edge.source()))
                        }
                    }
                }
            }
        }
    }

    /// The user's functions that come first from here, through any of the standard library.
    fn first_of_user(&self, start: FunctionId) -> Vec<FunctionId> {
        let mut seen = HashSet::from([start]);
        let mut waiting = vec![start];
        let mut found = Vec::new();
        while let Some(id) = waiting.pop() {
            match self.program[id].origin {
                Origin::Source => found.push(id),
                _ => waiting.extend(
                    self.next(id, Certainty::Possible).filter(|&function| seen.insert(function)),
                ),
            }
        }
        found
    }

    fn name_callees(&mut self) {
        let mut known: HashMap<FunctionId, Vec<FunctionId>> = HashMap::new();
        for edge in
            self.graph.edge_references().filter(|edge| edge.weight().certainty > Certainty::Handed)
        {
            let (Some(root), target) =
                (self.roots[edge.source().index()], FunctionId::new(edge.target().index()))
            else {
                continue;
            };
            let found: &[FunctionId] =
                known.entry(target).or_insert_with(|| self.first_of_user(target));
            for &callee in found.iter().filter(|&&id| {
                self.program[id].span.is_some() || self.roots[id.index()] != Some(root)
            }) {
                self.callees.entry(root).or_default().insert(self.program[callee].item);
                // A function of a dependency has no item, and stands as `u32::MAX`.
                edge.weight().node.into_iter().for_each(|node| {
                    _ = self
                        .targets
                        .entry(node)
                        .or_default()
                        .insert(self.roots[callee.index()].unwrap_or(u32::MAX))
                });
            }
        }
    }
}
