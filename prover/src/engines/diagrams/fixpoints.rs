//! The searches over sets of states.

use super::Aim;
use super::space::{Space, image};
use crate::engines::{Answer, Trace};
use crate::logic::Bit;
use oxidd::bdd::BDDFunction as Set;
use oxidd::util::{AllocResult, OptBool};
use oxidd::{BooleanFunction, BooleanFunctionQuant, BooleanOperator, FunctionSubst, Subst};
use std::collections::HashMap;

/// The bits of a counter, and how many of them are followed going forwards. Past those it is any
/// higher number.
pub type Followed = (Vec<Bit>, usize);

pub struct Searcher<'a> {
    pub space: Space<'a>,
    /// So many steps from the start are known to be free of the signal.
    pub depth: usize,
    /// The step from which the trace that was found can repeat.
    pub loop_start: Option<usize>,
}

/// The way from a set of states to those that can step into it.
struct Past {
    clusters: Vec<(Set, Set)>,
    renaming: Subst<Set>,
}

impl Searcher<'_> {
    /// All states that can be reached and some more, or else those found until one of them is bad.
    fn forwards(&mut self, bad: &Set, counters: &[Followed]) -> AllocResult<Set> {
        let clusters = self.space.clusters(true)?;
        let space = &mut self.space;
        let widening = |(bits, followed): &Followed| {
            let is_high = space
                .cube(bits.iter().skip(*followed).map(|bit| (space.variables[bit], false)))?
                .not()?;
            Ok((is_high, space.naming(bits.iter().copied())?))
        };
        let widenings: Vec<(Set, Set)> =
            counters.iter().map(widening).collect::<AllocResult<_>>()?;
        let renaming = space.renaming(false)?;
        let widen = |diagram: Set, (is_high, bits): &(Set, Set)| {
            diagram.apply_exists(BooleanOperator::And, is_high, bits)?.and(is_high)?.or(&diagram)
        };
        let mut known = space.state(&space.circuit.start())?;
        let mut new = known.clone();
        while new.satisfiable() && !new.and(bad)?.satisfiable() {
            space.step()?;
            new = known.imp_strict(
                &widenings.iter().try_fold(image(new, &clusters)?.substitute(&renaming)?, widen)?,
            )?;
            known = known.or(&new)?;
        }
        Ok(known)
    }

    fn past(&mut self) -> AllocResult<Past> {
        Ok(Past { clusters: self.space.clusters(false)?, renaming: self.space.renaming(true)? })
    }

    /// Takes one of these steps from the state in `values`.
    fn follow(
        &self,
        steps: &Set,
        past: &Past,
        values: &mut [u64],
        trace: &mut Trace,
    ) -> AllocResult<()> {
        let space = &self.space;
        let inputs = self.space.circuit.inputs();
        let ways = past
            .clusters
            .iter()
            .try_fold(steps.and(&space.state(values)?)?, |diagram, cluster| {
                diagram.and(&cluster.0)
            })?;
        let chosen = ways.pick_cube(|_, _, _| false).expect("the state has such a step");
        inputs.iter().for_each(|input| {
            values[input.gate()] =
                if chosen[space.variables[input] as usize] == OptBool::True { u64::MAX } else { 0 }
        });
        trace.0.push(
            inputs.iter().map(|input| input.gate()).filter(|&gate| values[gate] != 0).collect(),
        );
        space.circuit.gates.evaluate(values);
        space.circuit.tick(values);
        Ok(())
    }

    /// A shortest trace that stays within these states and ends in one of these steps, and the
    /// gates' values after it.
    fn backwards(
        &mut self,
        last: &Set,
        within: &Set,
        past: &Past,
    ) -> AllocResult<Option<(Trace, Vec<u64>)>> {
        let mut values = self.space.circuit.start();
        let mut unseen = within.clone();
        let mut layers = vec![last.clone()];
        let first = self.space.state(&values)?;
        loop {
            self.space.step()?;
            let new = image(layers[layers.len() - 1].clone(), &past.clusters)?.and(&unseen)?;
            if !new.satisfiable() {
                return Ok(None);
            } else if new.and(&first)?.satisfiable() {
                let mut trace = Trace::default();
                layers
                    .iter()
                    .rev()
                    .try_for_each(|diagram| self.follow(diagram, past, &mut values, &mut trace))?;
                return Ok(Some((trace, values)));
            }
            self.depth = if within.valid() { layers.len() } else { 0 };
            unseen = new.imp_strict(&unseen)?;
            layers.push(new.substitute(&past.renaming)?);
        }
    }

    /// Keeps the states from which the wait can go on for ever, and then walks among them until one
    /// recurs.
    fn endless_wait(&mut self, waiting: &Set, counters: &[Followed]) -> AllocResult<Option<Trace>> {
        let nowhere = self.space.set(Bit::FALSE)?;
        let reached = self.forwards(&nowhere, counters)?;
        let past = self.past()?;
        let mut stuck = reached.clone();
        let steps = loop {
            self.space.step()?;
            let steps = stuck.substitute(&past.renaming)?.and(waiting)?;
            let fewer = image(steps.clone(), &past.clusters)?.and(&stuck)?;
            if std::mem::replace(&mut stuck, fewer) == stuck {
                break steps;
            }
        };
        let Some((mut trace, mut values)) = self.backwards(&steps, &reached, &past)? else {
            return Ok(None);
        };
        let latches = &self.space.circuit.latches;
        let mut seen = HashMap::<Vec<u64>, usize>::new();
        while self.loop_start.is_none() {
            self.space.step()?;
            self.loop_start = seen.insert(
                latches.iter().map(|latch| latch.now.among(&values)).collect(),
                trace.0.len(),
            );
            self.loop_start
                .is_none()
                .then(|| self.follow(&steps, &past, &mut values, &mut trace))
                .transpose()?;
        }
        Ok(Some(trace))
    }

    pub fn run(
        &mut self,
        aim: Aim,
        signal: Bit,
        counters: &[Followed],
    ) -> AllocResult<Option<Answer>> {
        let signal = self.space.set(signal)?;
        let within = match aim {
            Aim::EndlessWait => {
                let found = self.endless_wait(&signal, counters)?;
                return Ok(Some(found.map_or_else(
                    || Answer::Never("decision diagrams of all states".to_owned()),
                    Answer::Reached,
                )));
            }
            Aim::Forwards => self.forwards(&signal, counters)?,
            Aim::Backwards => self.space.set(Bit::TRUE)?,
        };
        if !within.and(&signal)?.satisfiable() {
            return Ok(Some(Answer::Never(format!(
                "decision diagrams, with all states reached in {} steps",
                self.space.steps
            ))));
        }
        let past = self.past()?;
        Ok(match self.backwards(&signal, &within, &past)? {
            Some((trace, _)) => Some(Answer::Reached(trace)),
            None => (aim == Aim::Backwards).then(|| {
                Answer::Never(format!(
                    "decision diagrams, {} steps back from a failure",
                    self.space.steps
                ))
            }),
        })
    }
}
