//! A chart as a file gives it, and the steps from there to one that can run.

use super::Workspace;
use super::diagram::{BlockId, Sourced, Store};
use super::inheritance::{GivenTypes, Inheritance, Surroundings};
use crate::arithmetic::Arithmetic;
use crate::chart::*;
use crate::labels::{Callee, Outside};
use crate::place::{Fault, Label, Place};
use crate::types::Type;
use crate::value::Value;
use gca_base::Error;
use std::borrow::Cow;
use std::collections::BTreeMap;

#[derive(Clone)]
pub struct Drawing {
    pub chart: Chart,
    /// One for each of the chart's data.
    declarations: Vec<Declaration>,
    /// In seconds, if the chart's text states it.
    pub period: Option<f64>,
    pub surroundings: Surroundings,
    /// Its Simulink functions, each with its subsystem.
    pub simulink_functions: Vec<(NodeId, BlockId)>,
    /// Whether it is a part of another chart, or comes from a library.
    pub is_secondary: bool,
    /// It keeps only this chart from being used.
    pub refusal: Option<Fault>,
}

/// Expressions over the workspace. What is absent is inherited.
#[derive(Clone, Default)]
pub struct Declaration {
    pub ty: Option<String>,
    pub size: Option<String>,
    pub initial: Option<String>,
    pub first_index: Option<String>,
    /// The minimum and the maximum.
    pub range: [Option<String>; 2],
}

/// By name, what the user gives for the functions that the model lacks.
pub type StandIns = BTreeMap<String, Callee>;

const SINKS: &str = "also hands signals to blocks that gca does not run, so nothing checks those.";

/// Makes a stated value one of this type. A scalar fills an array.
pub fn fitted(value: &Value, ty: &Type) -> Result<Value, Error> {
    let fitted = Arithmetic::matlab().convert(value, ty)?;
    let mut before: Vec<Value> = Vec::new();
    let mut after: Vec<Value> = Vec::new();
    value.leaves(&mut before);
    fitted.leaves(&mut after);
    match before
        .iter()
        .zip(&after)
        .find(|(old, new)| matches!(new, Value::Int(..)) && old.whole() != new.whole())
    {
        Some((old, new)) => {
            Err(Error::input(format!("{old} is no value of the type `{}`", new.ty())))
        }
        None => Ok(fitted),
    }
}

impl Declaration {
    fn apply(
        &self,
        data: &mut Data,
        workspace: &Workspace,
        inheritance: &Inheritance,
    ) -> Result<(), Error> {
        let stated = || self.initial.as_ref().map(|text| workspace.evaluate(text)).transpose();
        let initial = match data.scope {
            Scope::Parameter => match workspace.parameter(&data.name)? {
                Some((value, is_typed)) => {
                    data.supply = if is_typed { Supply::Typed(value.ty()) } else { Supply::Any };
                    Some(value)
                }
                None => Some(stated()?.ok_or_else(|| {
                    workspace.lacking(
                        "this parameter has no value; it needs a data file that assigns it",
                    )
                })?),
            },
            Scope::Input => None,
            _ => stated()?,
        };
        // What is not known stands as a `double` scalar, until the labels show whether it matters.
        let element = match &inheritance.element {
            Some(inherited) => Some(inherited.as_ref().map_or(Type::Double, |ty| ty.value.clone())),
            None => self.ty.as_ref().map(|name| workspace.type_named(name)).transpose()?,
        };
        let dimensions = match (&self.size, &inheritance.size) {
            (Some(size), _) => Some(workspace.dimensions(size)?),
            (_, Some(inherited)) => {
                Some(inherited.as_ref().map_or(Vec::new(), |size| size.value.0.clone()))
            }
            _ => initial.as_ref().map(|value| value.ty().size()),
        };
        let is_array = dimensions.as_ref().is_some_and(|sizes| sizes.iter().any(|&size| size > 1));
        data.is_declared_scalar = self.size.is_some() && !is_array;
        let of_initial = || initial.as_ref().map(|value| value.ty().element().clone());
        match (element.or_else(of_initial).or(is_array.then_some(Type::Double)), dimensions) {
            (Some(element), Some(dimensions)) => data.ty = Some(element.array(&dimensions)?),
            (element, _) => data.element = element,
        }
        data.initial =
            initial.zip(data.ty.as_ref()).map(|(value, ty)| fitted(&value, ty)).transpose()?;
        // A limit that cannot be evaluated changes no result.
        data.range = self
            .range
            .each_ref()
            .map(|limit| workspace.evaluate(limit.as_ref()?).ok()?.real().ok());
        if let Some(first) = &self.first_index {
            data.first_index =
                workspace.evaluate(first)?.whole().ok_or("the first index is no whole number")?;
        }
        Ok(())
    }
}

impl Drawing {
    pub fn new(path: &str, place: Place) -> Self {
        Drawing {
            chart: Chart::new(path, place),
            declarations: Vec::new(),
            period: None,
            surroundings: Surroundings::Alone,
            simulink_functions: Vec::new(),
            is_secondary: false,
            refusal: None,
        }
    }

    pub fn declare(&mut self, data: Data, declaration: Declaration) -> &mut Data {
        self.declarations.push(declaration);
        self.chart.data.push_mut(data)
    }

    pub fn declare_event(
        &mut self,
        name: &str,
        place: Place,
        owner: NodeId,
        scope: Scope,
        trigger: Trigger,
    ) {
        let (kind, ty) = match (scope, self.chart.data.len()) {
            (Scope::Input, signal) => (
                EventKind::Input(trigger, signal),
                if trigger == Trigger::Call { "boolean" } else { "double" },
            ),
            (Scope::Output, signal) => (
                EventKind::Output(trigger, signal),
                if trigger == Trigger::Call { "uint32" } else { "boolean" },
            ),
            _ => (EventKind::Local, ""),
        };
        if kind != EventKind::Local {
            let declaration = Declaration {
                ty: Some(ty.to_owned()),
                size: Some("1".to_owned()),
                ..Declaration::default()
            };
            self.declare(Data::new(name, place.clone(), TOP, scope), declaration);
        }
        self.chart.events.push(Event { name: name.to_owned(), place, owner, kind });
    }

    /// The type that it declares for an output, if that is all there is to know.
    pub fn declared_output(&self, name: &str, workspace: &Workspace) -> Option<Type> {
        let output =
            self.chart.ports(Scope::Output).find(|&data| self.chart.data[data].name == name)?;
        let Declaration { ty, size, .. } = &self.declarations[output];
        let dimensions = workspace.dimensions(size.as_ref()?).ok()?;
        workspace.type_named(ty.as_ref()?).ok()?.array(&dimensions).ok()
    }

    /// Whether an input leaves its type or its size to the signal that feeds it.
    pub fn inherits(&self, input: DataId) -> bool {
        self.declarations[input].ty.is_none() || self.declarations[input].size.is_none()
    }

    fn write_simulink_functions(&self, chart: &mut Chart, base: &Workspace) -> Result<(), Fault> {
        let Surroundings::Diagram(diagram, _) = &self.surroundings else { return Ok(()) };
        for &(node, subsystem) in &self.simulink_functions {
            let Node { name, parent, label, .. } = chart.nodes[node].clone();
            let function = diagram
                .function(subsystem, &name, parent == Some(TOP), base)
                .map_err(|cause| label.place.fault(cause))?;
            chart.assumptions.extend(
                function.has_sinks.then(|| format!("The Simulink function `{name}` {SINKS}")),
            );
            chart.nodes[node].label = Label::new(&function.text, label.place.clone());
        }
        Ok(())
    }

    /// What the user gives goes first, then a Simulink Function block, then a file of that name.
    fn callee(
        &self,
        name: &str,
        language: Language,
        base: &Workspace,
        stand_ins: &StandIns,
    ) -> Result<Option<Callee>, Error> {
        let Surroundings::Diagram(diagram, _) = &self.surroundings else {
            return Ok(stand_ins.get(name).cloned());
        };
        if let Some(stand_in) = stand_ins.get(name) {
            return Ok(Some(stand_in.clone()));
        }
        if let Some(subsystem) = diagram.function_named(name) {
            let function = diagram.function(subsystem, name, false, base)?;
            let place = self.chart.place().in_element(format!("the Simulink function `{name}`"));
            let ending =
                if function.has_sinks { SINKS } else { "is the model's block of that name." };
            return Ok(Some(Callee::Script(
                Label::new(&function.text, place),
                format!("The Simulink function `{name}` {ending}"),
            )));
        }
        let in_file = (language == Language::Matlab)
            .then(|| base.project.function(name))
            .transpose()?
            .flatten();
        Ok(in_file.map(|(label, file)| {
            Callee::Script(label, format!("The function `{name}` is that in {file}."))
        }))
    }

    pub fn complete(
        &self,
        base: &Workspace,
        given: &GivenTypes,
        stand_ins: &StandIns,
    ) -> Result<Chart, Fault> {
        let workspace = &*match &self.surroundings {
            Surroundings::Diagram(diagram, block) => diagram.workspace_in(Some(*block), base),
            _ => Cow::Borrowed(base),
        };
        let mut chart = self.refusal.clone().map_or_else(|| Ok(self.chart.clone()), Err)?;
        link(&mut chart)?;
        self.write_simulink_functions(&mut chart, base)?;
        let names = chart
            .data
            .iter()
            .map(|data| (&data.name, &data.place))
            .chain(chart.events.iter().map(|event| (&event.name, &event.place)));
        names.into_iter().try_for_each(|(name, place)| {
            super::workspace::check_name(name).map_err(|message| place.fault(message))
        })?;
        // Sizes and initial values may use the chart's constants.
        let mut known = workspace.clone();
        let mut order: Vec<DataId> = (0..chart.data.len()).collect();
        order.sort_by_key(|&data| {
            (chart.data[data].scope != Scope::Parameter, chart.data[data].scope != Scope::Constant)
        });
        let mut inheritances: Vec<(DataId, Inheritance)> = Vec::new();
        let mut stores: Vec<(DataId, Store)> = Vec::new();
        for index in order {
            let data = &mut chart.data[index];
            if data.is_store {
                let store = self
                    .surroundings
                    .store(&data.name, given, base)
                    .map_err(|cause| data.place.fault(cause))?;
                data.ty = Some(store.initial.ty());
                data.initial = Some(store.initial.clone());
                stores.push((index, store));
                continue;
            }
            let declaration = &self.declarations[index];
            let inheritance =
                self.surroundings.inheritance(data, declaration, chart.language, given, base);
            if data.scope == Scope::Input && self.chart.event_of_signal(index).is_none() {
                data.supply = self.surroundings.supply(data, base);
            }
            let source = if data.scope == Scope::Parameter { workspace } else { &known };
            declaration
                .apply(data, source, &inheritance)
                .map_err(|message| data.place.fault(message))?;
            if matches!(data.scope, Scope::Constant | Scope::Parameter) && data.owner == TOP {
                known.define(&data.name, data.start_value());
            }
            inheritances.push((index, inheritance));
        }
        // A period that is not known matters only to a chart that needs one.
        let stated = self
            .period
            .map(|value| Ok(Sourced { value, source: "the chart's `period`".to_owned() }));
        (chart.period, chart.period_source) =
            match stated.unwrap_or_else(|| self.surroundings.period(base)) {
                Ok(Sourced { value, source }) => (Some(value), source),
                Err(cause) => (None, cause),
            };
        let callees = |name: &str, language: Language| self.callee(name, language, base, stand_ins);
        super::messages::settle(&mut chart);
        crate::labels::parse(&mut chart, Outside { workspace, callees: &callees })?;
        if chart.is_moore {
            // Its first outputs need active states.
            chart.executes_at_initialization = true;
            super::moore::check(&chart)?;
        }
        stores.into_iter().for_each(|(data, store)| super::stores::settle(&mut chart, data, store));
        for (data, inheritance) in inheritances {
            let account = inheritance.account(&chart, data)?;
            chart.assumptions.extend(account);
        }
        let inferred = crate::typing::Types::of(&chart).data;
        for (data, ty) in
            chart.data.iter_mut().zip(inferred).filter(|(data, _)| data.scope == Scope::Output)
        {
            data.ty = Some(ty.ok_or_else(|| {
                data.place.fault("this output is not always given the same type; state one")
            })?);
        }
        Ok(chart)
    }
}

/// Lists each node's substates and the transitions of each source.
fn link(chart: &mut Chart) -> Result<(), Fault> {
    for node in 1..chart.nodes.len() {
        let parent = chart.unboxed(chart.nodes[node].container.unwrap_or(TOP));
        chart.nodes[node].parent = Some(parent);
        match chart.nodes[node].kind {
            NodeKind::State if chart.nodes[parent].is_function() => {
                return Err(chart.nodes[node].label.place.fault("a function cannot hold a state"));
            }
            NodeKind::State => chart.nodes[parent].substates.push(node),
            _ => {}
        }
    }
    // A box groups states, and does not change the order that they state.
    let orders: Vec<Option<u32>> = chart.nodes.iter().map(|node| node.execution_order).collect();
    chart.nodes.iter_mut().for_each(|node| node.substates.sort_by_key(|&state| orders[state]));
    for junction in chart.junctions.clone().into_iter().filter(|junction| junction.is_history) {
        let parent = chart.unboxed(junction.parent);
        chart.nodes[parent].has_history = true;
    }
    for index in 0..chart.transitions.len() {
        let Transition { source, target, container, ref label, .. } = chart.transitions[index];
        let node_of = |end: End| match end {
            End::State(state) => state,
            End::Junction(junction) => chart.junctions[junction].parent,
        };
        let function_of = |node: NodeId| {
            chart.containers(node).find(|&container| chart.nodes[container].is_function())
        };
        let is_no_state = |end: &End| {
            matches!(
                *end,
                End::State(node) if chart.nodes[node].kind != NodeKind::State
            )
        };
        if source.iter().chain([&target]).any(is_no_state)
            || function_of(source.map_or(container, node_of)) != function_of(node_of(target))
        {
            return Err(label.place.fault(
                "a transition joins states and junctions, and does not cross a function's border",
            ));
        }
        let owner = chart.unboxed(container);
        match source {
            Some(End::State(state)) if chart.holds(state, container) => {
                &mut chart.nodes[state].inner
            }
            Some(End::State(state)) => &mut chart.nodes[state].outer,
            Some(End::Junction(junction)) if chart.junctions[junction].is_history => {
                return Err(label.place.refusal("a transition that starts at a history junction"));
            }
            Some(End::Junction(junction)) => &mut chart.junctions[junction].outgoing,
            None => &mut chart.nodes[owner].defaults,
        }
        .push(index);
    }
    Ok(())
}
