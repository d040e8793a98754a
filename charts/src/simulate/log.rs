//! What a step does, in its order, and what each act has read. The gate follows this from a wrong
//! value back to its cause.

use super::{Machine, Simulation};
use crate::chart::{Chart, DataId, DecisionId, DecisionKind, NodeId, Owner, Scope};
use crate::place::{Label, Snippet};
use crate::system::{Source, System, Wire};
use crate::types::{Enum, Type};
use crate::value::Value;
use std::collections::HashMap;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Data(DataId),
    /// Which of its exclusive substates is active.
    Substate(NodeId),
}

/// Something that a chart keeps from step to step.
pub struct Variable {
    pub instance: usize,
    /// For the active substate, that of the state.
    pub name: String,
    /// For the active substate, an enum of the substates.
    pub ty: Type,
    holder: Holder,
}

impl Variable {
    pub fn is_substate(&self) -> bool {
        matches!(self.holder, Holder::Substate(_))
    }
}

#[derive(Clone, PartialEq)]
pub enum Act {
    /// By its place among the variables.
    Sets(usize),
    /// By its text.
    Decides(String),
    /// A transition's guard has held.
    Passes,
}

/// Which of a state's actions runs.
#[derive(Clone, Copy)]
pub enum Occasion {
    Entry,
    During,
    Exit,
}

#[derive(Clone)]
pub struct Entry {
    /// It has a meaning only for what a state's label does.
    pub occasion: Occasion,
    pub instance: usize,
    /// Among the elements that coverage lists for the chart.
    pub element: usize,
    pub act: Act,
    /// The variables that it has read.
    pub reads: Vec<usize>,
}

pub(super) struct Log {
    pub occasion: Occasion,
    pub instance: usize,
    variables: HashMap<(usize, Holder), usize>,
    elements: HashMap<*const Label, usize>,
    reads: Vec<usize>,
    /// How many functions are running. What they read counts for their caller too.
    pub calls: usize,
    entries: Vec<Entry>,
}

fn variables_of(chart: &Chart, instance: usize) -> Vec<Variable> {
    let of_data =
        chart.ports(Scope::Output).chain(chart.ports(Scope::Local)).map(|data| Variable {
            instance,
            name: chart.data[data].name.clone(),
            ty: chart.data[data].start_value().ty(),
            holder: Holder::Data(data),
        });
    let has_choice =
        |&state: &NodeId| !chart.nodes[state].is_parallel && chart.nodes[state].substates.len() > 1;
    let of_states = chart.states().filter(has_choice).map(|state| {
        let node = &chart.nodes[state];
        let names = node.substates.iter().map(|&substate| chart.nodes[substate].name.clone());
        let substates =
            Enum { name: node.name.clone(), members: names.zip(0..).collect(), default: 0 };
        Variable {
            instance,
            name: node.name.clone(),
            ty: Type::Enum(Rc::new(substates)),
            holder: Holder::Substate(state),
        }
    });
    of_data.chain(of_states).collect()
}

fn position_of(variables: &[Variable], wire: &Wire) -> Option<usize> {
    let Source::Output(instance, data) = wire.source else { return None };
    variables
        .iter()
        .position(|variable| variable.instance == instance && variable.holder == Holder::Data(data))
}

impl System {
    pub fn variables(&self) -> Vec<Variable> {
        (0..self.instances.len())
            .flat_map(|instance| variables_of(self.chart_of(instance), instance))
            .collect()
    }

    /// The variable that this output shows, if a chart has it.
    pub fn source_of_output(&self, variables: &[Variable], port: usize) -> Option<usize> {
        position_of(variables, &self.output_wires[port])
    }

    /// The constants and parameters of a chart that are numbers.
    pub fn constants(&self, instance: usize) -> Vec<(&str, f64)> {
        let all = self.chart_of(instance).data.iter();
        let fixed = all.filter(|data| matches!(data.scope, Scope::Constant | Scope::Parameter));
        fixed
            .filter_map(|data| Some((data.name.as_str(), data.start_value().real().ok()?)))
            .collect()
    }

    pub fn instance_name(&self, instance: usize) -> &str {
        &self.instances[instance].name
    }
}

impl Simulation<'_> {
    pub fn start_log(&mut self, all: &[Variable]) {
        let keys = all.iter().map(|variable| (variable.instance, variable.holder));
        let mut variables: HashMap<(usize, Holder), usize> = keys.zip(0..).collect();
        for (index, instance) in self.system.instances.iter().enumerate() {
            for (input, wire) in &instance.wires {
                variables.extend(
                    position_of(all, wire).map(|source| ((index, Holder::Data(*input)), source)),
                );
            }
        }
        let mut elements = HashMap::new();
        for chart in &self.system.charts {
            let owners = (0..chart.nodes.len()).map(Owner::Node);
            for owner in owners.chain((0..chart.transitions.len()).map(Owner::Transition)) {
                elements.insert(Rc::as_ptr(&chart.label_of(owner).label), chart.position_of(owner));
            }
        }
        let log = Log {
            occasion: Occasion::Entry,
            instance: 0,
            variables,
            elements,
            reads: Vec::new(),
            calls: 0,
            entries: Vec::new(),
        };
        self.world.log = Some(Box::new(log));
    }

    /// What has been done since the last call.
    pub fn take_log(&mut self) -> Vec<Entry> {
        self.world.log.as_mut().map(|log| std::mem::take(&mut log.entries)).unwrap_or_default()
    }

    /// `None` for a state with no active substate.
    pub fn value_of(&self, variable: &Variable) -> Option<Value> {
        let memory = &self.memories[variable.instance];
        match (variable.holder, &variable.ty) {
            (Holder::Data(data), _) => Some(memory.data[data].clone()),
            (Holder::Substate(state), Type::Enum(substates)) => {
                let mut all = self.system.chart_of(variable.instance).nodes[state].substates.iter();
                let active = all.position(|&substate| memory.is_active[substate])?;
                Some(Value::Enum(substates.clone(), active))
            }
            _ => None,
        }
    }

    /// Among the elements that coverage lists for the chart.
    pub fn active_elements(&self, instance: usize) -> Vec<usize> {
        let is_active = &self.memories[instance].is_active;
        (1..is_active.len()).filter(|&node| is_active[node]).collect()
    }
}

impl Log {
    fn read(&mut self, holder: Holder) {
        let variable = self.variables.get(&(self.instance, holder));
        self.reads.extend(variable.filter(|variable| !self.reads.contains(variable)));
    }

    fn add(&mut self, element: usize, act: Act) {
        let reads =
            if self.calls == 0 { std::mem::take(&mut self.reads) } else { self.reads.clone() };
        self.entries.push(Entry {
            occasion: self.occasion,
            instance: self.instance,
            element,
            act,
            reads,
        });
    }

    fn set(&mut self, element: usize, holder: Holder) {
        if let Some(&variable) = self.variables.get(&(self.instance, holder)) {
            self.add(element, Act::Sets(variable));
        }
    }
}

impl Machine<'_> {
    pub(super) fn log_read(&mut self, data: DataId) {
        self.world.log.iter_mut().for_each(|log| log.read(Holder::Data(data)));
    }

    pub(super) fn log_assignment(&mut self, data: DataId, target: &Snippet) {
        if let Some(log) = &mut self.world.log
            && let Some(&element) = log.elements.get(&Rc::as_ptr(&target.label))
        {
            log.set(element, Holder::Data(data));
        }
    }

    pub(super) fn log_entering(&mut self, state: NodeId) {
        if let Some((log, parent)) = self.world.log.as_mut().zip(self.chart.nodes[state].parent) {
            log.occasion = Occasion::Entry;
            log.set(state, Holder::Substate(parent));
        }
    }

    pub(super) fn log_decision(&mut self, decision: DecisionId) {
        let decision = &self.chart.decisions[decision];
        if let Some(log) = &mut self.world.log
            && !matches!(decision.kind, DecisionKind::Assignment)
        {
            log.add(
                self.chart.position_of(decision.owner),
                Act::Decides(decision.expr.snippet.text()),
            );
        }
    }

    pub(super) fn log_passing(&mut self, transition: usize) {
        let element = self.chart.position_of(Owner::Transition(transition));
        self.world.log.iter_mut().for_each(|log| log.add(element, Act::Passes));
    }
}
