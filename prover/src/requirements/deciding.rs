//! Proves a scenario of a component, or finds the inputs that break it.

use super::Monitor;
use super::monitor::lasts;
use crate::engines::{Answer, Budget, Effort, Trace};
use crate::logic::{Term, Terms};
use crate::{Memory, System};

/// A wait is first looked at for a bound of so many steps, which is far easier to prove than that it ends at all.
const LONGEST_WAITS: [u64; 3] = [16, 64, 256];

/// What a step of the code does beside its signals.
pub struct Subject<'a> {
    pub panics: Term,
    /// When the machine cannot follow it, and why.
    pub gaps: &'a [(Term, &'static str)],
    /// The execution has come this far, as one of the real code can.
    pub is_real: Term,
    /// The variables of the inputs, and the terms to record in a counterexample.
    pub variables: &'a [Term],
    pub recorded: &'a [Term],
}

pub enum Decision {
    /// With the method.
    Proven(String),
    /// With the recorded terms in each step. In a livelock, the steps from the one that is named repeat for ever.
    Falsified {
        rows: Vec<Vec<Term>>,
        panics: bool,
        loop_start: Option<usize>,
    },
    Vacuous,
    Undecided(String),
}

struct Decider<'a> {
    system: System,
    subject: &'a Subject<'a>,
    budget: Budget,
    effort: Effort,
}

fn stopped(limit: &str) -> Decision {
    Decision::Undecided(format!("the search has reached {limit}"))
}

impl Decider<'_> {
    fn check(&mut self, signal: crate::logic::Bit, share: u64) -> Answer {
        let (answer, effort): (Answer, Effort) =
            self.system.check_bit(signal, Budget { conflicts: self.budget.conflicts / share, ..self.budget });
        self.effort.add(effort);
        self.effort.depth = effort.depth;
        answer
    }

    fn falsified(&self, trace: &Trace, loop_start: Option<usize>) -> Decision {
        let Subject { panics, gaps, recorded, .. } = self.subject;
        let is_raised = |own: Term| self.system.values(trace, &[own]).last().is_some_and(|row| row[0] == Term::TRUE);
        match gaps.iter().find(|own| is_raised(own.0)) {
            Some((_, cause)) => Decision::Undecided(format!("the prover cannot follow {cause}")),
            None => Decision::Falsified {
                rows: self.system.values(trace, recorded),
                panics: is_raised(*panics),
                loop_start,
            },
        }
    }

    /// `too_long` has, for each of the bounds, when the wait has passed it.
    fn ends(&mut self, waiting: Term, too_long: &[Term]) -> Result<String, Decision> {
        let (lasso, in_loop) = self.system.add_lasso(waiting);
        let signals = too_long.iter().zip(LONGEST_WAITS).map(|(&own, steps)| (self.system.bit(own), 4, Some(steps)));
        let mut limit: &str = "";
        for (signal, share, bound) in
            [(lasso, 50, None)].into_iter().chain(signals).chain([(lasso, 1, None)]).collect::<Vec<_>>()
        {
            match (self.check(signal, share), bound) {
                (Answer::Never(method), Some(steps)) => {
                    return Ok(format!("{method}, which shows that it comes within {steps} steps"));
                }
                (Answer::Never(method), None) => return Ok(format!("{method}, which rules out every loop")),
                (Answer::Reached(trace), None) => {
                    return Err(self.falsified(&trace, self.system.circuit.first_step(&trace, in_loop)));
                }
                (Answer::Reached(_), Some(_)) => {}
                (Answer::Unknown(own), _) => limit = own,
            }
        }
        Err(stopped(limit))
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
    let stops: Term = terms.any(subject.gaps.iter().map(|own| own.0).chain([subject.panics]));
    let (is_real, is_unreal): (Term, Term) = (subject.is_real, terms.not(subject.is_real));
    let was_unreal: Term =
        if is_real == Term::TRUE { Term::FALSE } else { memory.register(terms, 1, |_, _| is_unreal) };
    let ways: [Term; 2] = [terms.and(monitor.violated, is_real), terms.and(stops, monitor.inputs_assumed)];
    let either: Term = terms.any(ways);
    let (bad, triggered): (Term, Term) = (terms.unless(either, was_unreal), terms.and(monitor.triggered, is_real));
    let mut wait = |&own: &Term| {
        let waiting: Term = terms.and(own, is_real);
        (waiting, LONGEST_WAITS.map(|steps| lasts(terms, &mut memory, waiting, steps + 1)))
    };
    let waits: Vec<(Term, [Term; 3])> = monitor.waiting.iter().map(&mut wait).collect();
    let watched = waits.iter().flat_map(|own| own.1.into_iter().chain([own.0])).chain([bad, triggered, subject.panics]);
    let system: System = System::new(
        terms,
        &memory,
        watched.chain(subject.gaps.iter().map(|own| own.0)).chain(subject.recorded.iter().copied()),
    );
    let mut decider: Decider<'_> = Decider { system, subject, budget, effort: Effort::default() };
    let mut methods: Vec<String> = match decider.check(decider.system.bit(bad), 1) {
        Answer::Never(method) => {
            Vec::from_iter((monitor.violated != Term::FALSE || waits.is_empty()).then_some(method))
        }
        Answer::Reached(trace) => {
            return (decider.falsified(&decider.system.tidy(trace, bad, subject.variables), None), decider.effort);
        }
        Answer::Unknown(limit) => return (stopped(limit), decider.effort),
    };
    for (waiting, too_long) in waits {
        match decider.ends(waiting, &too_long) {
            Ok(method) => methods.push(method),
            Err(decision) => return (decision, decider.effort),
        }
    }
    let depth: usize = decider.effort.depth;
    let decision: Decision = match (!is_triggered).then(|| decider.check(decider.system.bit(triggered), 1)) {
        None | Some(Answer::Reached(_)) => Decision::Proven(methods.join("; ")),
        Some(Answer::Never(_)) => Decision::Vacuous,
        Some(Answer::Unknown(limit)) => Decision::Undecided(format!(
            "nothing breaks it, but the search for a step in which its condition holds has reached {limit}"
        )),
    };
    (decision, Effort { depth, ..decider.effort })
}
