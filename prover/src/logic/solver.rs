//! Gates in front of BatSat. A gate becomes clauses when a question first needs it.

use super::{Bit, Gate, Gates};
use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, Var, lbool};
use std::time::Instant;

/// So many propagations take about as long as one conflict.
const PROPAGATIONS_OF_A_CONFLICT: u64 = 1000;

#[derive(Default)]
struct Limits {
    conflicts_left: u64,
    deadline: Option<Instant>,
    is_late: bool,
}

impl Callbacks for Limits {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.conflicts_left =
            self.conflicts_left.saturating_sub(matches!(kind, ClauseKind::Learnt).into());
    }

    fn on_restart(&mut self) {
        self.is_late = self.deadline.is_some_and(|instant| Instant::now() > instant);
    }

    fn stop(&self) -> bool {
        self.conflicts_left == 0 || self.is_late
    }
}

#[derive(Default)]
pub struct Solver {
    pub gates: Gates,
    sat: batsat::Solver<Limits>,
    /// By gate.
    variables: Vec<Option<Var>>,
    questions: u64,
}

impl Solver {
    pub fn new(gates: Gates, deadline: Option<Instant>) -> Self {
        let mut solver = Solver { gates, ..Solver::default() };
        solver.sat.cb_mut().deadline = deadline;
        solver
    }

    /// The condition and both choices, if the gate is an inverted choice. That takes fewer clauses
    /// than its three gates.
    fn as_choice(&self, a: Bit, b: Bit) -> Option<[Bit; 3]> {
        let (Gate::And(p, q), Gate::And(r, s), true) = (
            self.gates.all[a.gate()],
            self.gates.all[b.gate()],
            a.is_inverted() && b.is_inverted(),
        ) else {
            return None;
        };
        [[p, q, r, s], [p, q, s, r], [q, p, r, s], [q, p, s, r]]
            .into_iter()
            .find(|inputs| inputs[0] == !inputs[2])
            .map(|inputs| [inputs[0], inputs[1], inputs[3]])
    }

    fn literal(&mut self, bit: Bit) -> Lit {
        if let Some(known) = self.known(bit) {
            return known;
        }
        let variable = self.sat.new_var_default();
        self.variables.resize(self.gates.all.len(), None);
        self.variables[bit.gate()] = Some(variable);
        let plain = bit.inverted_if(bit.is_inverted());
        match self.gates.all[bit.gate()] {
            Gate::False => self.require(&[!plain]),
            Gate::Free => {}
            Gate::And(a, b) if let Some([condition, then, otherwise]) = self.as_choice(a, b) => {
                for (condition, value) in [(condition, then), (!condition, otherwise)] {
                    self.require(&[!condition, !value, !plain]);
                    self.require(&[!condition, value, plain]);
                }
            }
            Gate::And(a, b) => [&[!plain, a][..], &[!plain, b], &[plain, !a, !b]]
                .into_iter()
                .for_each(|clause| self.require(clause)),
        }
        Lit::new(variable, !bit.is_inverted())
    }

    fn known(&self, bit: Bit) -> Option<Lit> {
        self.variables
            .get(bit.gate())
            .copied()
            .flatten()
            .map(|variable| Lit::new(variable, !bit.is_inverted()))
    }

    /// From now on, one of these holds.
    pub fn require(&mut self, clause: &[Bit]) {
        let mut literals: Vec<Lit> = clause.iter().map(|&bit| self.literal(bit)).collect();
        self.sat.add_clause_reuse(&mut literals);
    }

    /// Whether all of these can hold. `None` if that takes more conflicts, or more time.
    pub fn can_hold(&mut self, assumed: &[Bit], conflicts: u64) -> Option<bool> {
        let literals: Vec<Lit> = assumed.iter().map(|&bit| self.literal(bit)).collect();
        self.sat.cb_mut().conflicts_left = conflicts.max(1);
        self.questions += 1;
        let answer = self.sat.solve_limited(&literals);
        (answer != lbool::UNDEF).then_some(answer == lbool::TRUE)
    }

    /// After a yes. A gate that no question has needed is false.
    pub fn value(&self, bit: Bit) -> bool {
        let is_set = |literal: Lit| {
            self.sat.get_model().get(literal.var().idx() as usize) == Some(&lbool::TRUE)
        };
        self.known(bit).is_some_and(is_set) != bit.is_inverted()
    }

    /// Likewise for every gate, as `Gates::evaluate` gives them.
    pub fn values(&self) -> Vec<u64> {
        let mut values: Vec<u64> = (0..self.gates.all.len())
            .map(|gate| 0u64.wrapping_sub(self.value(Bit::of_gate(gate)).into()))
            .collect();
        self.gates.evaluate(&mut values);
        values
    }

    /// After a no: whether it rests on this assumption.
    pub fn was_needed(&self, bit: Bit) -> bool {
        self.known(bit).is_some_and(|literal| self.sat.unsat_core_contains_lit(!literal))
    }

    /// The conflicts so far, with the questions and the propagations counted as some.
    pub fn work(&self) -> u64 {
        self.sat.num_conflicts()
            + self.questions
            + self.sat.num_propagations() / PROPAGATIONS_OF_A_CONFLICT
    }

    /// An estimate from the numbers of gates, variables and clauses.
    pub fn bytes(&self) -> u64 {
        40 * self.gates.all.len() as u64
            + 110 * u64::from(self.sat.num_vars())
            + 45 * self.sat.num_clauses()
            + 60 * self.sat.num_conflicts().min(200_000)
    }
}
