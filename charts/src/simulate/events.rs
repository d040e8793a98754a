//! Wakes a chart, and sends events in and out of it.

use super::{Machine, Run, Stop, Watch};
use crate::chart::{Chart, EventId, EventKind, NodeId, Scope, TOP, Trigger};
use crate::place::Place;
use crate::types::IntType;
use crate::value::Value;

/// By event.
pub struct Signals {
    /// Of an input: its signal two steps ago, and in the step before.
    last: Vec<Option<[f64; 2]>>,
    /// Of an output: how often it has been sent, and not yet shown.
    pending: Vec<u64>,
}

impl Signals {
    pub fn new(chart: &Chart) -> Self {
        Signals { last: vec![None; chart.events.len()], pending: vec![0; chart.events.len()] }
    }
}

impl Machine<'_> {
    pub(super) fn step(&mut self) -> Run {
        self.chart.ports(Scope::Input).for_each(|input| self.check_range(input));
        for &(store, input) in &self.chart.shared_stores {
            self.memory.data[store] = self.memory.data[input].clone();
        }
        self.queue_input_messages()?;
        if self.world.step == 0 && self.chart.executes_at_initialization {
            self.sample_watched()?;
            self.enter(TOP, &[])?;
        }
        let mut is_triggered = false;
        let mut has_events = false;
        for (event, declaration) in self.chart.events.iter().enumerate() {
            let EventKind::Input(trigger, signal) = declaration.kind else { continue };
            has_events = true;
            if self.is_raised(event, trigger, self.memory.data[signal].real().unwrap_or_default()) {
                is_triggered = true;
                self.wake(Some(event))?;
            }
        }
        if !has_events {
            self.wake(None)?;
        }
        self.memory.counts.triggered[usize::from(!is_triggered)] += 1;
        self.show_output_events();
        self.finish_messages();
        Ok(())
    }

    /// An edge passes through zero, or starts or ends on it. One that stops at zero for a single
    /// step is still one edge. The first step has none.
    fn is_raised(&mut self, event: EventId, trigger: Trigger, now: f64) -> bool {
        let [earlier, before] = self.memory.signals.last[event].unwrap_or([now; 2]);
        self.memory.signals.last[event] = Some([before, now]);
        let has_risen = earlier < 0.0;
        let has_fallen = earlier > 0.0;
        let rises = before < 0.0 && now >= 0.0 || before == 0.0 && now > 0.0 && !has_risen;
        let falls = before > 0.0 && now <= 0.0 || before == 0.0 && now < 0.0 && !has_fallen;
        match trigger {
            Trigger::Rising => rises,
            Trigger::Falling => falls,
            Trigger::Either => rises || falls,
            Trigger::Call => now != 0.0,
        }
    }

    fn wake(&mut self, event: Option<EventId>) -> Run {
        self.event = event;
        for data in self.chart.initialized_outputs() {
            self.memory.data[data] = self.chart.data[data].start_value();
        }
        self.sample_watched()?;
        self.follow_durations()?;
        if self.chart.is_moore {
            self.compute_outputs(TOP)?;
        }
        if self.memory.is_active[TOP] { self.execute(TOP) } else { self.enter(TOP, &[]) }
    }

    /// An edge shows once a step, so further ones wait. Calls are counted.
    fn show_output_events(&mut self) {
        for (event, declaration) in self.chart.events.iter().enumerate() {
            let pending = &mut self.memory.signals.pending[event];
            match declaration.kind {
                EventKind::Output(Trigger::Call, signal) => {
                    self.memory.data[signal] =
                        Value::Int(std::mem::take(pending).into(), IntType::UINT32)
                }
                EventKind::Output(_, signal) if *pending > 0 => {
                    *pending -= 1;
                    self.memory.data[signal] =
                        Value::Bool(self.memory.data[signal] == Value::Bool(false));
                }
                _ => {}
            }
        }
    }

    /// The state executes at once. With none, that is the one that owns the event.
    pub(super) fn send(
        &mut self,
        event: EventId,
        state: Option<NodeId>,
        place: impl Fn() -> Place,
    ) -> Run {
        if let EventKind::Output(..) = self.chart.events[event].kind {
            self.memory.signals.pending[event] += 1;
            return Ok(());
        }
        let state = state.unwrap_or_else(|| self.chart.unboxed(self.chart.events[event].owner));
        if self.memory.is_active[state] {
            let outer = (self.event.replace(event), std::mem::replace(&mut self.is_tick, false));
            let of_action =
                std::mem::replace(&mut self.arithmetic, super::arithmetic_of(self.chart));
            self.nested(place, |machine| machine.execute(state))?;
            self.arithmetic = of_action;
            (self.event, self.is_tick) = outer;
        }
        match self.watch {
            Watch::Active(state) if self.memory.is_active[state] => Ok(()),
            Watch::Empty(state)
                if self.memory.is_active[state] && !self.has_active_substate(state) =>
            {
                Ok(())
            }
            _ => Err(Stop::EarlyReturn),
        }
    }

    /// Sends an implicit event, if any label waits for it.
    pub(super) fn send_implicit(&mut self, kind: EventKind) -> Run {
        let chart = self.chart;
        let event = chart.events.iter().position(|event| event.kind == kind);
        event.map_or(Ok(()), |event| self.send(event, None, || chart.events[event].place.clone()))
    }

    /// Tells whether `watch` still holds.
    pub(super) fn announce(&mut self, state: NodeId, kind: EventKind, watch: Watch) -> Run<bool> {
        Ok(self.watching(state, watch, |machine| machine.send_implicit(kind))?.is_some())
    }
}
