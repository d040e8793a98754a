//! A circuit's states and steps as diagrams.

use crate::engines::Circuit;
use crate::logic::{Bit, Gate};
use oxidd::bdd::{BDDFunction as Set, BDDManagerRef};
use oxidd::util::{AllocResult, OutOfMemory};
use oxidd::{
    BooleanFunction, BooleanFunctionQuant, BooleanOperator, Function, Manager, ManagerRef, Subst,
    VarNo,
};
use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

const CACHE_ENTRIES: usize = 1 << 20;
const LARGEST_CLUSTER: usize = 2000;
/// A step that makes no new node still costs this many.
const NODES_OF_A_STEP: usize = 100;

pub struct Space<'a> {
    pub circuit: &'a Circuit,
    manager: BDDManagerRef,
    /// By free gate. The variable after a latch's is its next value.
    pub variables: BTreeMap<Bit, VarNo>,
    sets: Vec<Option<Set>>,
    most_nodes: usize,
    pub steps: usize,
    deadline: Instant,
}

pub fn image(set: Set, clusters: &[(Set, Set)]) -> AllocResult<Set> {
    clusters.iter().try_fold(set, |diagram, (cluster, done)| {
        diagram.apply_exists(BooleanOperator::And, cluster, done)
    })
}

impl<'a> Space<'a> {
    pub fn new(
        circuit: &'a Circuit,
        variables: BTreeMap<Bit, VarNo>,
        most_nodes: usize,
        deadline: Instant,
    ) -> Self {
        let manager = oxidd::bdd::new_manager(
            most_nodes + most_nodes / 8 + 1000,
            CACHE_ENTRIES.min(most_nodes.max(16)),
            1,
        );
        manager.with_manager_exclusive(|manager| manager.add_vars(2 * variables.len() as VarNo));
        Space {
            circuit,
            manager,
            variables,
            sets: vec![None; circuit.gates.all.len()],
            most_nodes,
            steps: 0,
            deadline,
        }
    }

    pub fn nodes(&self) -> usize {
        self.manager.with_manager_shared(|manager| {
            if manager.gc_count() > 0 { self.most_nodes } else { manager.num_inner_nodes() }
        })
    }

    /// It ends the search before garbage is collected, which happens on a thread and so differs
    /// from run to run.
    pub fn step(&mut self) -> AllocResult<()> {
        self.steps += 1;
        (self.nodes() + self.steps * NODES_OF_A_STEP < self.most_nodes
            && Instant::now() <= self.deadline)
            .then_some(())
            .ok_or(OutOfMemory)
    }

    fn variable(&self, number: VarNo) -> AllocResult<Set> {
        self.manager.with_manager_shared(|manager| Set::var(manager, number))
    }

    /// Where each of these variables has its value.
    pub fn cube(&self, values: impl Iterator<Item = (VarNo, bool)>) -> AllocResult<Set> {
        let with = |so_far: Set, (number, value): (VarNo, bool)| {
            self.variable(number).and_then(|diagram| {
                if value { diagram.and(&so_far) } else { diagram.imp_strict(&so_far) }
            })
        };
        values
            .collect::<BTreeMap<VarNo, bool>>()
            .into_iter()
            .rev()
            .try_fold(self.manager.with_manager_shared(|manager| Set::t(manager)), with)
    }

    pub fn naming(&self, bits: impl IntoIterator<Item = Bit>) -> AllocResult<Set> {
        self.cube(bits.into_iter().map(|bit| (self.variables[&bit], true)))
    }

    pub fn set(&mut self, bit: Bit) -> AllocResult<Set> {
        let diagram = match (self.sets[bit.gate()].clone(), self.circuit.gates.all[bit.gate()]) {
            (Some(known), _) => known,
            (_, Gate::False) => self.manager.with_manager_shared(|manager| Set::f(manager)),
            (_, Gate::Free) => self.variable(self.variables[&Bit::of_gate(bit.gate())])?,
            (_, Gate::And(a, b)) => {
                let [first, second] =
                    [self.set(Bit::of_gate(a.gate()))?, self.set(Bit::of_gate(b.gate()))?];
                match (a.is_inverted(), b.is_inverted()) {
                    (false, false) => first.and(&second),
                    (true, false) => first.imp_strict(&second),
                    (false, true) => second.imp_strict(&first),
                    (true, true) => first.nor(&second),
                }?
            }
        };
        self.sets[bit.gate()] = Some(diagram.clone());
        if bit.is_inverted() { diagram.not() } else { Ok(diagram) }
    }

    pub fn state(&self, values: &[u64]) -> AllocResult<Set> {
        self.cube(
            self.circuit
                .latches
                .iter()
                .map(|latch| (self.variables[&latch.now], latch.now.among(values) != 0)),
        )
    }

    pub fn renaming(&self, is_to_next: bool) -> AllocResult<Subst<Set>> {
        let numbers = |is_next: bool| {
            self.circuit
                .latches
                .iter()
                .map(move |latch| self.variables[&latch.now] + VarNo::from(is_next))
        };
        Ok(Subst::new(
            numbers(!is_to_next).collect(),
            numbers(is_to_next)
                .map(|number| self.variable(number))
                .collect::<AllocResult<Vec<Set>>>()?,
        ))
    }

    /// The relation between two states in parts. Each comes with the variables that can be dropped
    /// after it.
    pub fn clusters(&mut self, is_forwards: bool) -> AllocResult<Vec<(Set, Set)>> {
        let circuit = self.circuit;
        let mut latches = self.circuit.latches.clone();
        latches.sort_by_key(|latch| std::cmp::Reverse(self.variables[&latch.now]));
        let mut all = vec![(self.set(Bit::TRUE)?, Vec::new())];
        for latch in latches {
            let part =
                self.variable(self.variables[&latch.now] + 1)?.equiv(&self.set(latch.next)?)?;
            let last = all.len() - 1;
            let joined = (all[last].0.node_count() < LARGEST_CLUSTER)
                .then(|| all[last].0.and(&part))
                .transpose()?;
            match joined.filter(|diagram| diagram.node_count() <= 2 * LARGEST_CLUSTER) {
                Some(joined) => all[last] = (joined, [&all[last].1[..], &[latch]].concat()),
                None => all.push((part, vec![latch])),
            }
        }
        // Forwards, what comes first in the step is settled first.
        if is_forwards {
            all.reverse();
        }
        let inputs = BTreeSet::<Bit>::from_iter(circuit.inputs());
        let mut seen = BTreeSet::<usize>::new();
        let mut clusters = Vec::<(Set, Set)>::new();
        while let Some((cluster, latches)) = all.pop() {
            let mut waiting: Vec<Bit> = latches
                .iter()
                .map(|latch| latch.next)
                .chain(self.variables.keys().copied().filter(|_| all.is_empty()))
                .collect();
            let mut done: Vec<VarNo> = latches
                .iter()
                .filter(|_| !is_forwards)
                .map(|latch| self.variables[&latch.now] + 1)
                .collect();
            while let Some(bit) = waiting.pop().map(|bit| Bit::of_gate(bit.gate())) {
                match circuit.gates.all[bit.gate()] {
                    _ if !seen.insert(bit.gate()) => {}
                    Gate::And(a, b) => waiting.extend([a, b]),
                    _ => done.extend(
                        self.variables.get(&bit).filter(|_| is_forwards || inputs.contains(&bit)),
                    ),
                }
            }
            clusters
                .insert(0, (cluster, self.cube(done.into_iter().map(|number| (number, true)))?));
        }
        Ok(clusters)
    }
}
