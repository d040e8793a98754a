//! One budget that many small searches share.

use crate::System;
use crate::engines::{Answer, Budget, Effort};
use crate::logic::{Term, Terms};
use crate::machine::{FUEL_OF_A_CONFLICT, Machine, Mode};
use gca_ir::Program;
use std::time::Instant;

/// Making so many gates takes about as long as one conflict.
const GATES_OF_A_CONFLICT: u64 = 500;
/// No search gets less, unless less is left.
const LEAST_SHARE: u64 = 1000;

pub struct Allowance {
    budget: Budget,
    conflicts_left: u64,
    pub deadline: Instant,
}

impl Allowance {
    pub fn new(budget: Budget) -> Self {
        Allowance {
            budget,
            conflicts_left: budget.conflicts,
            deadline: Instant::now() + budget.time,
        }
    }

    pub fn is_late(&self) -> bool {
        Instant::now() > self.deadline
    }

    pub fn is_spent(&self) -> bool {
        self.conflicts_left == 0 || self.is_late()
    }

    /// This part of the whole, as far as it is left.
    fn share(&self, divisor: u64) -> Budget {
        Budget {
            conflicts: (self.budget.conflicts / divisor).max(LEAST_SHARE).min(self.conflicts_left),
            time: self.deadline.saturating_duration_since(Instant::now()),
            ..self.budget
        }
    }

    fn charge(&mut self, conflicts: u64) {
        self.conflicts_left = self.conflicts_left.saturating_sub(conflicts);
    }

    pub fn lend(&mut self, divisor: u64) -> Allowance {
        let budget = self.share(divisor);
        self.charge(budget.conflicts);
        Allowance { budget, conflicts_left: budget.conflicts, deadline: self.deadline }
    }

    pub fn take_back(&mut self, lent: Allowance) {
        self.conflicts_left += lent.conflicts_left;
    }

    /// One that covers every execution, with fuel for a share.
    pub fn machine<'a>(&self, program: &'a Program, divisor: u64) -> Machine<'a> {
        let mut machine = Machine::new(program, Terms::default(), Mode::Proving)
            .capped(self.budget, self.deadline);
        machine.fuel = self.share(divisor).conflicts * FUEL_OF_A_CONFLICT;
        machine
    }

    /// For what it has run since it had this fuel, and for the gates that its terms will become.
    pub fn charge_for(&mut self, machine: &Machine<'_>, fuel: u64) {
        self.charge(
            (fuel - machine.fuel).div_ceil(FUEL_OF_A_CONFLICT)
                + machine.terms.gates() / GATES_OF_A_CONFLICT,
        );
    }

    fn ask(&mut self, divisor: u64, question: impl FnOnce(Budget) -> (Answer, Effort)) -> Answer {
        if self.is_spent() {
            return Answer::Unknown("its budget");
        }
        let (answer, effort) = question(self.share(divisor));
        self.charge(effort.conflicts);
        answer
    }

    pub fn check(&mut self, system: &mut System, signal: Term, divisor: u64) -> Answer {
        self.ask(divisor, |budget| system.check(signal, budget))
    }

    pub fn satisfy(&mut self, system: &mut System, signal: Term, divisor: u64) -> Answer {
        self.ask(divisor, |budget| system.satisfy(signal, budget))
    }
}
