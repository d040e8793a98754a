//! Proves a scenario of a component, or finds the inputs that break it.

use super::Monitor;
use crate::engines::{Answer, Budget, Effort, Trace};
use crate::logic::{Term, Terms};
use crate::{Memory, System};
use std::time::Instant;

/// What a step of the code does beside its signals.
pub struct Subject<'a> {
    pub panics: Term,
    /// When the machine cannot follow it, and why.
    pub gaps: &'a [(Term, &'static str)],
    /// The execution has come this far, as one of the real code can.
    pub is_real: Term,
    /// The steps of the mission, and when a check fails that is proven for only so many.
    pub mission: Option<u64>,
    pub fails_late: Term,
    /// The variables of the inputs, and the terms to record in a counterexample.
    pub variables: &'a [Term],
    pub recorded: &'a [Term],
}

pub enum Decision {
    /// With the method, and the recorded terms of the solver's run in which its condition holds, if
    /// one was needed.
    Proven(String, Option<Vec<Vec<Term>>>),
    /// With the recorded terms in each step. In a livelock, the steps from the one that is named
    /// repeat for ever.
    Falsified {
        rows: Vec<Vec<Term>>,
        loop_start: Option<usize>,
    },
    /// With what can never happen.
    Vacuous(&'static str),
    Undecided(String),
}

struct Decider<'a> {
    system: System,
    subject: &'a Subject<'a>,
    budget: Budget,
    effort: Effort,
    start: Instant,
}

fn stopped(limit: &str) -> Decision {
    Decision::Undecided(format!("the search has reached {limit}"))
}

impl Decider<'_> {
    /// With the time that is left.
    fn rest(&self) -> Budget {
        Budget { time: self.budget.time.saturating_sub(self.start.elapsed()), ..self.budget }
    }

    fn note(&mut self, effort: Effort) {
        self.effort.add(effort);
        self.effort.depth = effort.depth;
    }

    fn check(&mut self, signal: Term) -> Answer {
        let (answer, effort) = self.system.check(signal, self.rest());
        self.note(effort);
        match answer {
            // A random run may go deeper than the solver has.
            Answer::Unknown(_) => {
                let found = self.system.explore(&[signal], self.subject.variables).pop();
                found.map_or(answer, Answer::Reached)
            }
            _ => answer,
        }
    }

    fn falsified(&self, trace: &Trace, loop_start: Option<usize>) -> Decision {
        let Subject { gaps, recorded, .. } = self.subject;
        match self.system.gap_in(trace, gaps) {
            Some(cause) => Decision::Undecided(format!("the prover cannot follow {cause}")),
            None => Decision::Falsified { rows: self.system.values(trace, recorded), loop_start },
        }
    }

    /// The recorded terms of a run within the mission in which this holds.
    fn example(
        &mut self,
        signal: Term,
        event: &str,
        never: &'static str,
    ) -> Result<Vec<Vec<Term>>, Decision> {
        let cause = match self.check(signal) {
            Answer::Never(_) => return Err(Decision::Vacuous(never)),
            Answer::Reached(trace)
                if self.subject.mission.is_none_or(|most| trace.0.len() as u64 <= most) =>
            {
                return Ok(self.system.values(&trace, self.subject.recorded));
            }
            Answer::Reached(_) => "has found one only after the mission's end".to_owned(),
            Answer::Unknown(limit) => format!("has reached {limit}"),
        };
        Err(Decision::Undecided(format!(
            "nothing breaks it, but the search for a step in which {event} {cause}"
        )))
    }

    /// Gives the recorded terms of a run in which the condition holds, if that is asked for.
    fn rule_out_vacuity(
        &mut self,
        triggered: Option<Term>,
        met: &[Term],
    ) -> Result<Option<Vec<Vec<Term>>>, Decision> {
        let example = triggered
            .map(|condition| {
                self.example(condition, "its condition holds", "its condition can never hold")
            })
            .transpose()?;
        for &condition in met {
            self.example(condition, "it is met", "every run ends before it is met")?;
        }
        Ok(example)
    }

    fn ends(&mut self, waiting: Term) -> Result<String, Decision> {
        let (answer, effort, start) = self.system.find_loop(waiting, self.rest());
        self.note(effort);
        match answer {
            Answer::Never(method) => Ok(format!("{method}, which rules out every loop")),
            Answer::Reached(trace) => Err(self.falsified(&trace, start)),
            Answer::Unknown(limit) => Err(stopped(limit)),
        }
    }
}

/// `is_triggered` says whether a test has shown that its condition can hold.
pub fn decide(
    terms: &mut Terms,
    mut memory: Memory,
    subject: &Subject<'_>,
    monitor: &Monitor,
    is_triggered: bool,
    budget: Budget,
) -> (Decision, Effort) {
    let stops = terms.any(subject.gaps.iter().map(|&(when, _)| when).chain([subject.panics]));
    let is_real = subject.is_real;
    let was_unreal = memory.has_failed_before(terms, subject.is_real);
    let ways = [terms.and(monitor.violated, is_real), terms.and(stops, monitor.assumed)];
    let either = terms.any(ways);
    let bad = terms.unless(either, was_unreal);
    let triggered = terms.and(monitor.triggered, is_real);
    let waits: Vec<Term> =
        monitor.waiting.iter().map(|&condition| terms.and(condition, is_real)).collect();
    let is_waiting = terms.any(waits.iter().copied());
    let was_waiting = if subject.fails_late == Term::FALSE {
        Term::FALSE
    } else {
        memory.register(terms, 1, |_, _| is_waiting)
    };
    let waits_in_vain = terms.all([was_waiting, subject.fails_late, monitor.assumed]);
    // Only an assumption or a mission can end every run before an obligation is due.
    let may_end = monitor.assumed != Term::TRUE || subject.mission.is_some();
    let met: Vec<Term> = monitor
        .met_later
        .iter()
        .filter(|_| may_end)
        .map(|&condition| terms.and(condition, is_real))
        .collect();
    let watched = waits.iter().chain(&met).copied().chain([bad, triggered, waits_in_vain]);
    let system = System::new(
        terms,
        &memory,
        watched
            .chain(subject.gaps.iter().map(|&(when, _)| when))
            .chain(subject.recorded.iter().copied()),
    );
    let mut decider =
        Decider { system, subject, budget, effort: Effort::default(), start: Instant::now() };
    let mut methods = match decider.check(bad) {
        Answer::Never(method) => {
            Vec::from_iter((monitor.violated != Term::FALSE || waits.is_empty()).then_some(method))
        }
        Answer::Reached(trace) => {
            return (
                decider.falsified(&decider.system.tidy(trace, bad, subject.variables), None),
                decider.effort,
            );
        }
        Answer::Unknown(limit) => return (stopped(limit), decider.effort),
    };
    for waiting in waits {
        match decider.ends(waiting) {
            Ok(method) => methods.push(method),
            Err(decision) => return (decision, decider.effort),
        }
    }
    if waits_in_vain != Term::FALSE && !matches!(decider.check(waits_in_vain), Answer::Never(_)) {
        return (
            Decision::Undecided(
                "it may wait until a check fails after the mission's end".to_owned(),
            ),
            decider.effort,
        );
    }
    let depth = decider.effort.depth;
    let decision = match decider.rule_out_vacuity((!is_triggered).then_some(triggered), &met) {
        Ok(example) => Decision::Proven(methods.join("; "), example),
        Err(decision) => decision,
    };
    (decision, Effort { depth, ..decider.effort })
}
