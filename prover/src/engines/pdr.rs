//! IC3, as in Eén, Mishchenko and Brayton, "Efficient Implementation of Property Directed
//! Reachability" (2011).

use super::{Circuit, Progress, Trace};
use crate::logic::{Bit, Gate, Solver};
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::time::Instant;

/// A solver is made anew once it holds so many clauses that were for one question only.
const MOST_LEFTOVERS: usize = 400;
/// A cube is taken as small enough after so many of its parts in a row have had to stay.
const MOST_FAILED_DROPS: usize = 12;
const MOST_HELPERS: usize = 3;

/// A set of states: the latches' bits that hold in it, in order.
type Cube = Vec<Bit>;

/// States that lead to the signal: with these inputs they raise it, or go into the next
/// obligation's.
struct Obligation {
    cube: Cube,
    inputs: BTreeSet<usize>,
    next: Option<usize>,
}

pub(super) struct Pdr<'a> {
    circuit: &'a Circuit,
    bad: Bit,
    deadline: Instant,
    solver: Solver,
    earlier_work: u64,
    leftovers: usize,
    /// By gate: its latch, and how often that has been in a cube.
    latches: Vec<Option<usize>>,
    activity: Vec<u32>,
    inputs: Vec<Bit>,
    /// By depth: what turns its clauses on, and the cubes that are unreachable within it and not
    /// known to be beyond.
    frames: Vec<(Bit, Vec<Cube>)>,
    obligations: Vec<Obligation>,
    queue: BinaryHeap<(Reverse<usize>, usize)>,
    allowed: u64,
}

fn covers(wide: &Cube, narrow: &Cube) -> bool {
    wide.len() <= narrow.len() && wide.iter().all(|literal| narrow.binary_search(literal).is_ok())
}

impl<'a> Pdr<'a> {
    pub fn new(circuit: &'a Circuit, bad: Bit, deadline: Instant) -> Self {
        let mut latches = vec![None; circuit.gates.all.len()];
        circuit
            .latches
            .iter()
            .enumerate()
            .for_each(|(index, latch)| latches[latch.now.gate()] = Some(index));
        let mut pdr = Pdr {
            circuit,
            bad,
            deadline,
            solver: Solver::default(),
            earlier_work: 0,
            leftovers: 0,
            activity: vec![0; latches.len()],
            latches,
            inputs: circuit.inputs(),
            frames: vec![(Bit::FALSE, Vec::new())],
            obligations: Vec::new(),
            queue: BinaryHeap::new(),
            allowed: 0,
        };
        pdr.renew_solver();
        pdr
    }

    pub fn work(&self) -> u64 {
        self.earlier_work + self.solver.work()
    }

    pub fn bytes(&self) -> u64 {
        self.solver.bytes()
            + self.obligations.len() as u64 * (100 + 4 * self.circuit.latches.len() as u64)
    }

    pub fn depth(&self) -> usize {
        self.frames.len() - 1
    }

    fn renew_solver(&mut self) {
        self.earlier_work = self.work() + self.circuit.gates.all.len() as u64 / 50;
        self.leftovers = 0;
        self.solver = Solver::new(self.circuit.gates.clone(), Some(self.deadline));
        self.circuit.lemmas.iter().for_each(|&lemma| self.solver.require(&[lemma]));
        for depth in 0..self.frames.len() {
            self.switch_on(depth);
            let (switch, cubes) = &self.frames[depth];
            cubes.iter().for_each(|cube| {
                self.solver
                    .require(&cube.iter().chain([switch]).map(|&bit| !bit).collect::<Vec<Bit>>())
            });
        }
        self.circuit.latches.iter().for_each(|latch| {
            self.solver.require(&[!self.frames[0].0, latch.now.inverted_if(!latch.first)])
        });
    }

    /// What is unreachable within more steps is so within fewer.
    fn switch_on(&mut self, depth: usize) {
        self.frames[depth].0 = self.solver.gates.free();
        depth.checked_sub(1).into_iter().for_each(|earlier| {
            self.solver.require(&[!self.frames[earlier].0, self.frames[depth].0])
        });
    }

    fn latch(&self, bit: Bit) -> &super::Latch {
        &self.circuit.latches[self.latches[bit.gate()].expect("a cube is of latches")]
    }

    fn next(&self, bit: Bit) -> Bit {
        self.latch(bit).next.inverted_if(bit.is_inverted())
    }

    fn holds_at_first(&self, bit: Bit) -> bool {
        self.latch(bit).first != bit.is_inverted()
    }

    /// The states that make all of `targets` hold as the solver's state does, with its inputs.
    fn lift(&self, targets: impl Iterator<Item = Bit>, next: Option<usize>) -> Obligation {
        let gates: &[Gate] = &self.circuit.gates.all;
        let mut values = vec![0; self.latches.len()];
        for bit in
            self.inputs.iter().copied().chain(self.circuit.latches.iter().map(|latch| latch.now))
        {
            values[bit.gate()] = if self.solver.value(bit) { u64::MAX } else { 0 };
        }
        self.circuit.gates.evaluate(&mut values);
        // A false gate needs only one false operand: the one that rests on fewer latches.
        let mut cost: Vec<u32> = Vec::with_capacity(gates.len());
        let reasons =
            |a: Bit, b: Bit, cost: &[u32]| match (a.among(&values) != 0, b.among(&values) != 0) {
                (true, true) => [Some(a), Some(b)],
                (false, false) => {
                    [Some(if cost[a.gate()] <= cost[b.gate()] { a } else { b }), None]
                }
                (holds, _) => [Some(if holds { b } else { a }), None],
            };
        for (gate, latch) in gates.iter().zip(&self.latches) {
            cost.push(match *gate {
                Gate::And(a, b) => reasons(a, b, &cost)
                    .iter()
                    .flatten()
                    .fold(0, |sum: u32, reason| sum.saturating_add(cost[reason.gate()])),
                _ => latch.is_some().into(),
            });
        }
        let mut waiting: Vec<Bit> = targets.collect();
        let mut cube = Vec::new();
        while let Some(index) = waiting.pop().map(Bit::gate) {
            match gates[index] {
                _ if std::mem::take(&mut cost[index]) == 0 => {}
                Gate::And(a, b) => waiting.extend(reasons(a, b, &cost).into_iter().flatten()),
                _ => cube.push(Bit::of_gate(index).inverted_if(values[index] == 0)),
            }
        }
        cube.sort();
        Obligation {
            cube,
            inputs: self
                .inputs
                .iter()
                .map(|input| input.gate())
                .filter(|&gate| values[gate] != 0)
                .collect(),
            next,
        }
    }

    /// A part of the cube that no state outside it enters from the frame before. `Some(None)` if
    /// one does enter it.
    fn blocked(&mut self, cube: &Cube, depth: usize) -> Option<Option<Cube>> {
        if self.leftovers > MOST_LEFTOVERS {
            self.renew_solver();
        }
        let once = self.solver.gates.free();
        self.solver
            .require(&cube.iter().chain([&once]).map(|&literal| !literal).collect::<Vec<Bit>>());
        let mut order = cube.clone();
        order.sort_by_key(|literal| Reverse(self.activity[literal.gate()]));
        let assumed: Vec<Bit> = [self.frames[depth - 1].0, once]
            .into_iter()
            .chain(order.iter().map(|&literal| self.next(literal)))
            .collect();
        let is_entered = self.solver.can_hold(&assumed, self.allowed);
        let needed = (is_entered == Some(false)).then(|| {
            let mut needed: Cube = cube
                .iter()
                .copied()
                .filter(|&literal| self.solver.was_needed(self.next(literal)))
                .collect();
            if needed.iter().all(|&literal| self.holds_at_first(literal)) {
                needed.extend(cube.iter().find(|&&literal| !self.holds_at_first(literal)));
                needed.sort();
            }
            needed
        });
        self.solver.require(&[!once]);
        self.leftovers += 1;
        is_entered.map(|_| needed)
    }

    /// As `blocked`. A state that enters the cube is first ruled out itself, if that is easy:
    /// Hassan, Bradley and Somenzi, "Better Generalization in IC3" (2013).
    fn blocked_with_help(&mut self, cube: &Cube, depth: usize, helpers: usize) -> Option<Cube> {
        if let found @ Some(_) = self.blocked(cube, depth)? {
            return found;
        }
        let entering = (helpers > 0 && depth > 1)
            .then(|| self.lift(cube.iter().map(|&literal| self.next(literal)), None).cube)?;
        let smaller = (!entering.iter().all(|&literal| self.holds_at_first(literal)))
            .then(|| self.blocked(&entering, depth - 1))???;
        let (smallest, reached) = self.generalise(smaller, depth - 1, 0);
        self.learn(smallest, reached);
        self.blocked_with_help(cube, depth, helpers - 1)
    }

    /// Drops what parts it can, and gives the last frame in which the rest is blocked.
    fn generalise(&mut self, mut cube: Cube, mut depth: usize, helpers: usize) -> (Cube, usize) {
        let mut order = cube.clone();
        let mut failures = 0;
        order.sort_by_key(|literal| self.activity[literal.gate()]);
        for part in order {
            let rest: Cube = cube.iter().copied().filter(|&literal| literal != part).collect();
            if failures < MOST_FAILED_DROPS
                && rest.len() < cube.len()
                && !rest.iter().all(|&literal| self.holds_at_first(literal))
            {
                (cube, failures) = self
                    .blocked_with_help(&rest, depth, helpers)
                    .map_or((cube, failures + 1), |smaller| (smaller, 0));
            }
        }
        while depth < self.depth()
            && let Some(Some(smaller)) = self.blocked(&cube, depth + 1)
        {
            cube = smaller;
            depth += 1;
        }
        (cube, depth)
    }

    fn learn(&mut self, cube: Cube, depth: usize) {
        self.frames[1..=depth]
            .iter_mut()
            .for_each(|(_, cubes)| cubes.retain(|other| !covers(&cube, other)));
        cube.iter().for_each(|literal| self.activity[literal.gate()] += 1);
        self.solver.require(
            &cube
                .iter()
                .chain([&self.frames[depth].0])
                .map(|&literal| !literal)
                .collect::<Vec<Bit>>(),
        );
        self.frames[depth].1.push(cube);
    }

    /// Adds a frame, and tells whether two have become the same.
    fn propagate(&mut self) -> bool {
        self.frames.push((Bit::FALSE, Vec::new()));
        self.switch_on(self.depth());
        (1..self.depth()).any(|depth| {
            for cube in self.frames[depth].1.clone() {
                let assumed: Vec<Bit> = [self.frames[depth].0]
                    .into_iter()
                    .chain(cube.iter().map(|&literal| self.next(literal)))
                    .collect();
                if self.frames[depth].1.contains(&cube)
                    && self.solver.can_hold(&assumed, self.allowed) == Some(false)
                {
                    self.learn(cube, depth + 1);
                }
            }
            self.frames[depth].1.is_empty()
        })
    }

    fn oblige(&mut self, obligation: Obligation, depth: usize) -> Progress {
        if obligation.cube.iter().all(|&bit| self.holds_at_first(bit)) {
            let chain = std::iter::successors(Some(&obligation), |obligation| {
                Some(&self.obligations[obligation.next?])
            });
            return Progress::Found(Trace(
                chain.map(|obligation| obligation.inputs.clone()).collect(),
            ));
        }
        self.queue.push((Reverse(depth), self.obligations.len()));
        self.obligations.push(obligation);
        Progress::More
    }

    pub fn advance(&mut self, conflicts: u64) -> Progress {
        self.allowed = conflicts;
        let Some(&(Reverse(depth), index)) = self.queue.peek() else {
            self.obligations.clear();
            return match self.solver.can_hold(&[self.frames[self.depth()].0, self.bad], conflicts) {
                Some(true) => self.oblige(self.lift([self.bad].into_iter(), None), self.depth()),
                Some(false) if self.propagate() => Progress::Proven,
                _ => Progress::More,
            };
        };
        let cube = self.obligations[index].cube.clone();
        let known = (depth..self.frames.len())
            .rfind(|&frame| self.frames[frame].1.iter().any(|other| covers(other, &cube)));
        let reached = match known.ok_or_else(|| self.blocked(&cube, depth)) {
            Ok(needed) => needed,
            Err(None) => return Progress::More,
            Err(Some(None)) => {
                return self.oblige(
                    self.lift(cube.iter().map(|&literal| self.next(literal)), Some(index)),
                    depth - 1,
                );
            }
            Err(Some(Some(smaller))) => {
                let (smallest, reached) = self.generalise(smaller, depth, MOST_HELPERS);
                self.learn(smallest, reached);
                reached
            }
        };
        self.queue.pop();
        self.queue.extend((reached < self.depth()).then_some((Reverse(reached + 1), index)));
        Progress::More
    }
}
