//! Turns a scenario into logic that watches the signals of each step.

use super::reading::{Clause, Role, Timing};
use super::{Scenario, Signal};
use crate::Memory;
use crate::logic::{Op, Term, Terms};
use gca_base::{Error, InputError};

/// What a monitor is built in.
pub struct Context<'a> {
    pub terms: &'a mut Terms,
    pub memory: &'a mut Memory,
    pub(super) signals: &'a dyn Fn(&str) -> Result<Signal, Error>,
    /// The steps, perhaps not whole, that a time takes.
    steps: &'a dyn Fn(&str) -> Result<f64, Error>,
    /// Of the clause that is being read: how many `previous` are open, and the most that have been.
    pub(super) depth: u64,
    pub(super) history: u64,
    pub(super) reads: Reads,
    pub(super) names: Vec<String>,
    met_later: Vec<Term>,
}

/// The kinds of signal in a condition. An output here is all that the component makes, its state
/// included.
#[derive(Clone, Copy, Default)]
pub(super) struct Reads {
    pub input: bool,
    pub output: bool,
    pub earlier_output: bool,
}

/// The conditions that must each hold for this one to.
fn conjuncts(condition: &syn::Expr) -> Vec<&syn::Expr> {
    match condition {
        syn::Expr::Paren(inner) => conjuncts(&inner.expr),
        syn::Expr::Binary(both) if matches!(both.op, syn::BinOp::And(_)) => {
            [conjuncts(&both.left), conjuncts(&both.right)].concat()
        }
        _ => vec![condition],
    }
}

/// Each term is about the present step.
pub struct Monitor {
    /// The assumptions hold, as they have in each step before.
    pub assumed: Term,

    pub triggered: Term,
    pub violated: Term,
    /// For each `eventually`: it is due, and has not come.
    pub waiting: Vec<Term>,
    /// For each obligation that may fall due in a later step: it is met.
    pub met_later: Vec<Term>,
    /// The signals that it reads.
    pub names: Vec<String>,
}

/// Decimal fractions are not exact.
const TOLERANCE: f64 = 1e-9;

impl<'a> Context<'a> {
    pub fn new(
        terms: &'a mut Terms,
        memory: &'a mut Memory,
        signals: &'a dyn Fn(&str) -> Result<Signal, Error>,
        steps: &'a dyn Fn(&str) -> Result<f64, Error>,
    ) -> Self {
        Context {
            terms,
            memory,
            signals,
            steps,
            depth: 0,
            history: 0,
            reads: Reads::default(),
            names: Vec::new(),
            met_later: Vec::new(),
        }
    }

    fn earlier(&mut self, now: Term) -> Term {
        self.memory.register(self.terms, 1, |_, _| now)
    }

    /// Whether it has been due since some step, and has not come.
    fn waiting(&mut self, triggered: Term, holds: Term) -> Term {
        let mut waiting = Term::FALSE;
        self.memory.register(self.terms, 1, |terms, was_waiting| {
            let is_due = terms.or(was_waiting, triggered);
            waiting = terms.unless(is_due, holds);
            self.met_later.push(terms.and(is_due, holds));
            waiting
        });
        waiting
    }

    /// Its value, and whether the steps that it looks back on exist.
    fn clause(&mut self, clause: &Clause) -> Result<(Term, Term), Error> {
        self.history = 0;
        let holds = self.condition(&clause.condition)?;
        Ok((holds, lasts(self.terms, self.memory, Term::TRUE, self.history + 1)))
    }

    fn at_least(&self, time: &str) -> Result<u64, Error> {
        Some(((self.steps)(time)? - TOLERANCE).ceil() as u64)
            .filter(|&steps| steps > 0)
            .ok_or_else(|| Error::input("this time is zero"))
    }

    fn trigger(&mut self, clause: &Clause) -> Result<Term, Error> {
        let (holds, is_known) = self.clause(clause)?;
        let holds = self.terms.and(holds, is_known);
        Ok(match &clause.timing {
            Timing::Previous => self.earlier(holds),
            Timing::ForAtLeast(time) => {
                self.at_least(time).map(|steps| lasts(self.terms, self.memory, holds, steps))?
            }
            _ => holds,
        })
    }

    /// When it is broken, or for `eventually` when it is waited for.
    fn obligation(&mut self, clause: &Clause, triggered: Term) -> Result<Term, Error> {
        let (holds, is_known) = self.clause(clause)?;
        let comes = self.terms.and(holds, is_known);
        let fails = self.terms.unless(is_known, holds);
        let is_due = match &clause.timing {
            Timing::Eventually => return Ok(self.waiting(triggered, comes)),
            Timing::Within(time) => {
                let steps = ((self.steps)(time)? + TOLERANCE).floor() as u64;
                let waiting = self.waiting(triggered, comes);
                return Ok(lasts(self.terms, self.memory, waiting, steps.saturating_add(1)));
            }
            Timing::Next => {
                let is_due = self.earlier(triggered);
                self.met_later.push(is_due);
                is_due
            }
            Timing::ForAtLeast(time) => {
                let steps = self.at_least(time)?;
                let is_quiet = self.terms.not(triggered);
                let is_over = lasts(self.terms, self.memory, is_quiet, steps);
                let was_never = self.memory.always(self.terms, is_quiet);
                let is_idle = self.terms.or(is_over, was_never);
                self.terms.not(is_idle)
            }
            Timing::Now | Timing::Previous => triggered,
        };
        Ok(self.terms.and(is_due, fails))
    }

    /// An assumption about the component would leave out the very runs in which that goes wrong.
    fn refuse_constraint_on_component(&mut self, assumption: &Clause) -> Result<(), Error> {
        for part in conjuncts(&assumption.condition) {
            self.reads = Reads::default();
            self.condition(part)?;
            if self.reads.output || self.reads.earlier_output && !self.reads.input {
                return Err(Error::input(
                    "this assumes what the component does, and an assumption may only \
                     constrain its inputs; an input may depend on `previous(OUTPUT)`, and \
                     a scenario's own `Given` can name an output",
                ));
            }
        }
        Ok(())
    }

    pub fn monitor(mut self, scenario: &Scenario) -> Result<Monitor, InputError> {
        let wrong = |clause: &Clause, message: String| {
            InputError::at(&scenario.path, clause.position, message)
        };
        let with_role =
            |role: Role| scenario.clauses.iter().filter(move |clause| clause.role == role);
        let mut of_all = Term::TRUE;
        for clause in with_role(Role::Assumed) {
            let (holds, is_known) =
                self.clause(clause).map_err(|message| wrong(clause, message.to_string()))?;
            let fails = self.terms.unless(is_known, holds);
            of_all = self.terms.unless(of_all, fails);
            self.refuse_constraint_on_component(clause)
                .map_err(|message| wrong(clause, message.to_string()))?;
        }
        let assumed: Term = self.memory.always(self.terms, of_all);

        let triggers: Vec<Term> = with_role(Role::Trigger)
            .map(|clause| {
                self.trigger(clause).map_err(|message| wrong(clause, message.to_string()))
            })
            .collect::<Result<_, _>>()?;
        let triggered = self.terms.all(triggers);
        let mut violated = Term::FALSE;
        let mut waiting: Vec<Term> = Vec::new();
        for clause in with_role(Role::Obligation) {
            let broken = self
                .obligation(clause, triggered)
                .map_err(|message| wrong(clause, message.to_string()))?;
            match clause.timing == Timing::Eventually {
                true => waiting.push(self.terms.and(broken, assumed)),
                false => violated = self.terms.or(violated, broken),
            }
        }
        let [triggered, violated] =
            [triggered, violated].map(|condition| self.terms.and(condition, assumed));
        Ok(Monitor {
            assumed,

            triggered,
            violated,
            waiting,
            met_later: self
                .met_later
                .iter()
                .map(|&condition| self.terms.and(condition, assumed))
                .collect(),
            names: self.names,
        })
    }
}

/// Whether it has held for so many steps in a row, this one included.
fn lasts(terms: &mut Terms, memory: &mut Memory, holds: Term, steps: u64) -> Term {
    if steps <= 1 {
        return holds;
    }
    let most = Term::constant((steps - 1).into(), (steps - 1).ilog2() as u8 + 1);
    let before = memory.register(terms, most.width, |terms, count| {
        let has_room = terms.less(count, most, false);
        let more = terms.binary(Op::Add, count, count.like(1));
        let counted = terms.choose(has_room, more, most);
        terms.choose(holds, counted, count.like(0))
    });
    let is_short = terms.less(before, most, false);
    terms.unless(holds, is_short)
}
