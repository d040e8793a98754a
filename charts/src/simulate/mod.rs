//! Runs a system step by step, with Stateflow's semantics as MathWorks documents them.

mod actions;
mod counts;
mod events;
mod expressions;
mod flow;
mod log;
mod messages;
mod operations;
mod states;
mod time;

pub use counts::Counts;
pub(crate) use flow::{Walk, path_scope};
pub use log::{Act, Entry as LogEntry, Occasion, Variable};
pub(crate) use operations::{Happening, operation_of};
pub(crate) use time::steps_in;

use crate::arithmetic::Arithmetic;
use crate::ast::Expr;
use crate::chart::{Chart, DataId, EventId, Language, NodeId, TOP};
use crate::place::Fault;
use crate::system::{Source, System, Wire};
use crate::value::Value;
use std::collections::BTreeMap;

/// Of transitions, events, calls and loop rounds in one step of one chart.
const MOST_WORK: u32 = 2_000_000;
/// Of events and calls within one another.
const DEEPEST: u32 = 200;

pub struct Simulation<'a> {
    system: &'a System,
    memories: Vec<Memory>,
    world: World,
}

/// What all the charts share.
struct World {
    /// From 0.
    step: u64,
    period: Option<f64>,
    printed: String,
    /// MATLAB's default generator.
    random: rand_mt::Mt,
    /// By place: the first step at which a result wrapped round there, or left its range.
    warnings: BTreeMap<(usize, usize), (Fault, u64)>,
    log: Option<Box<log::Log>>,
}

/// What one chart keeps from step to step.
struct Memory {
    data: Vec<Value>,
    is_active: Vec<bool>,
    /// The exclusive substate that is active, or was last.
    last_substate: Vec<Option<NodeId>>,
    clocks: time::Clocks,
    signals: events::Signals,
    mailboxes: Vec<messages::Mailbox>,
    counts: Counts,
}

enum Stop {
    /// An event has changed the states so that the action that sent it cannot go on.
    EarlyReturn,
    Fault(Box<Fault>),
}

type Run<T = ()> = Result<T, Stop>;

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Stop::Fault(fault.into())
    }
}

/// What must still hold after an event has been sent, for the action to go on.
#[derive(Clone, Copy)]
enum Watch {
    Active(NodeId),
    /// Active, with no active substate.
    Empty(NodeId),
}

/// One chart during one step.
struct Machine<'a> {
    chart: &'a Chart,
    memory: &'a mut Memory,
    world: &'a mut World,
    arithmetic: Arithmetic,
    event: Option<EventId>,
    /// Whether the chart was woken from outside, and not by an event of its own.
    is_tick: bool,
    /// The state whose time the temporal operators count.
    origin: NodeId,
    watch: Watch,
    depth: u32,
    work: u32,
}

impl Memory {
    fn new(chart: &Chart) -> Self {
        Memory {
            data: chart.data.iter().map(|data| data.start_value()).collect(),
            is_active: vec![false; chart.nodes.len()],
            last_substate: vec![None; chart.nodes.len()],
            clocks: time::Clocks::new(chart),
            signals: events::Signals::new(chart),
            mailboxes: vec![Default::default(); chart.messages.len()],
            counts: Counts::new(chart),
        }
    }
}

impl World {
    fn new(period: Option<f64>, seed: u32) -> Self {
        // As in MATLAB, 0 stands for the generator's own default.
        let random = if seed == 0 { rand_mt::Mt::new_unseeded() } else { rand_mt::Mt::new(seed) };
        World {
            step: 0,
            period,
            printed: String::new(),
            random,
            warnings: BTreeMap::new(),
            log: None,
        }
    }
}

pub(crate) fn arithmetic_of(chart: &Chart) -> Arithmetic {
    Arithmetic {
        is_matlab: chart.language == Language::Matlab,
        saturates: chart.saturates,
        has_wrapped: false,
        has_saturated: false,
    }
}

impl<'a> Machine<'a> {
    fn new(chart: &'a Chart, memory: &'a mut Memory, world: &'a mut World) -> Self {
        let arithmetic = arithmetic_of(chart);
        Machine {
            chart,
            memory,
            world,
            arithmetic,
            event: None,
            is_tick: true,
            origin: TOP,
            watch: Watch::Active(TOP),
            depth: 0,
            work: 0,
        }
    }

    /// `None` after an early return.
    fn watching<T>(
        &mut self,
        origin: NodeId,
        watch: Watch,
        action: impl FnOnce(&mut Self) -> Run<T>,
    ) -> Run<Option<T>> {
        let outer = (
            std::mem::replace(&mut self.origin, origin),
            std::mem::replace(&mut self.watch, watch),
        );
        let result = action(self);
        (self.origin, self.watch) = outer;
        match result {
            Err(Stop::EarlyReturn) => Ok(None),
            other => other.map(Some),
        }
    }

    fn spend(&mut self, place: impl FnOnce() -> crate::place::Place) -> Run {
        self.work += 1;
        if self.work > MOST_WORK {
            return Err(place()
                .fault(format!(
                    "this loop does not end within {MOST_WORK} transitions, calls or rounds"
                ))
                .into());
        }
        Ok(())
    }

    fn nested<T>(
        &mut self,
        place: impl Fn() -> crate::place::Place,
        action: impl FnOnce(&mut Self) -> Run<T>,
    ) -> Run<T> {
        if self.depth >= DEEPEST {
            return Err(place()
                .fault(format!("this recursion does not end within {DEEPEST} events or calls"))
                .into());
        }
        self.spend(place)?;
        self.depth += 1;
        let result = action(self);
        self.depth -= 1;
        result
    }
}

fn finished<T: Default>(result: Run<T>) -> Result<T, Fault> {
    match result {
        Err(Stop::Fault(fault)) => Err(*fault),
        other => Ok(other.unwrap_or_default()),
    }
}

impl<'a> Simulation<'a> {
    /// The seed is that of MATLAB's `rng`.
    pub fn new(system: &'a System, seed: u32) -> Self {
        let memories: Vec<Memory> = (0..system.instances.len())
            .map(|instance| Memory::new(system.chart_of(instance)))
            .collect();
        Simulation { system, memories, world: World::new(system.period, seed) }
    }

    fn signal(&self, wire: &Wire, inputs: &[Value]) -> Value {
        let whole = match &wire.source {
            &Source::Input(input) => &inputs[input],
            &Source::Output(instance, data) => &self.memories[instance].data[data],
            Source::Constant(value) => value,
        };
        wire.fields
            .iter()
            .fold(
                whole,
                |value, &index| {
                    if let Value::Bus(_, fields) = value { &fields[index] } else { value }
                },
            )
            .clone()
    }

    /// Takes a value for each of the system's inputs, and gives one for each output.
    pub fn step(&mut self, inputs: &[Value]) -> Result<Vec<Value>, Fault> {
        for (index, instance) in self.system.instances.iter().enumerate() {
            let chart = self.system.chart_of(index);
            for (data, wire) in &instance.wires {
                let mut value = self.signal(wire, inputs);
                let wanted = chart.data[*data].ty.as_ref();
                if let Some(ty) = wanted.filter(|&ty| *ty != wire.ty) {
                    value = value.converted(ty).map_err(|message| wire.place.fault(message))?;
                }
                self.memories[index].data[*data] = value;
            }
            self.world.log.iter_mut().for_each(|log| log.instance = index);
            finished(Machine::new(chart, &mut self.memories[index], &mut self.world).step())?;
        }
        self.world.step += 1;
        Ok(self.system.output_wires.iter().map(|wire| self.signal(wire, inputs)).collect())
    }

    /// What the charts have printed since the last call.
    pub fn take_printed(&mut self) -> String {
        std::mem::take(&mut self.world.printed)
    }

    /// The innermost ones, each with its chart if there are several.
    pub fn active_states(&self) -> Vec<String> {
        let of_instance = |(index, memory): (usize, &Memory)| -> Vec<String> {
            let chart = self.system.chart_of(index);
            let prefix = if self.system.is_wired {
                format!("{}.", self.system.instances[index].name)
            } else {
                String::new()
            };
            let is_innermost = |&state: &NodeId| {
                memory.is_active[state]
                    && !chart.nodes[state]
                        .substates
                        .iter()
                        .any(|&substate| memory.is_active[substate])
            };
            chart
                .states()
                .skip(1)
                .filter(is_innermost)
                .map(|state| prefix.clone() + &chart.path_of(state))
                .collect()
        };
        self.memories.iter().enumerate().flat_map(of_instance).collect()
    }

    /// Each place at which a result has wrapped round or left its range, with the first such step,
    /// from 0.
    pub fn warnings(&self) -> Vec<(&Fault, u64)> {
        let mut all: Vec<(&Fault, u64)> =
            self.world.warnings.values().map(|(fault, step)| (fault, *step)).collect();
        all.sort_by_key(|(fault, step)| (*step, fault.to_string()));
        all
    }

    /// Appends each counter that has grown since `before` was last brought up to date, with its
    /// gain. `coverage::counters` says which counts what.
    pub fn gains(&mut self, before: &mut Vec<u64>, grown: &mut Vec<(u32, u64)>) {
        let mut counter = 0;
        for list in self.memories.iter_mut().flat_map(|memory| memory.counts.lists()) {
            before.resize(before.len().max(counter + list.len()), 0);
            for &count in list.iter() {
                grown.extend(
                    (count != before[counter]).then(|| (counter as u32, count - before[counter])),
                );
                before[counter] = count;
                counter += 1;
            }
        }
    }

    /// For each chart that the system runs.
    pub fn into_counts(self) -> Vec<Counts> {
        self.memories.into_iter().map(|memory| memory.counts).collect()
    }
}

/// Evaluates a chart's expressions by themselves, with any data.
pub(crate) struct Sandbox<'a> {
    chart: &'a Chart,
    memory: Memory,
    world: World,
}

impl<'a> Sandbox<'a> {
    pub fn new(chart: &'a Chart) -> Self {
        Sandbox { chart, memory: Memory::new(chart), world: World::new(chart.period, 0) }
    }

    pub fn data(&mut self, data: DataId) -> &mut Value {
        &mut self.memory.data[data]
    }

    pub fn value(&mut self, expr: &Expr) -> Option<Value> {
        self.world.printed.clear();
        Machine::new(self.chart, &mut self.memory, &mut self.world).value(expr).ok()
    }
}
