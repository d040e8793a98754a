//! Turns Stateflow's saved objects into drawings.

use super::diagram::Diagram;
use super::drawing::{Declaration, Drawing};
use super::element::Element;
use super::inheritance::Surroundings;
use super::saved::SavedChart;
use super::truth_tables;
use crate::chart::*;
use crate::place::{Fault, Label, Place};
use gca_evidence::model::Figure;
use std::collections::HashMap;
use std::rc::Rc;

/// A property, the value that needs what gca lacks, and its name.
const LACKING: [(&str, &str, &str); 10] = [
    ("updateMethod", "CONTINUOUS", "continuous time"),
    ("enableNonTerminalStates", "1", "super step semantics"),
    ("type", "STATE_EVENT_TABLE_CHART", "state transition tables and test sequences"),
    ("type", "REQUIREMENTS_TABLE_CHART", "requirements tables"),
    ("simulink/isActionSubsystem", "1", "Simulink-based states"),
    ("isMessage", "1", "messages that are saved in this form"),
    ("props/isMessage", "1", "messages that are saved in this form"),
    ("props/complexity", "SF_COMPLEX_YES", "complex numbers"),
    ("props/resolveToSignalObject", "1", "data that resolves to a signal object"),
    ("props/updateMethod", "SF_CONTINUOUS_TIME_DATA", "continuous time"),
];

/// The chart whose objects are being read: the outermost, or an atomic subchart.
#[derive(Clone, Default)]
struct Level<'a> {
    /// That of its block.
    path: String,
    node: NodeId,
    /// The id of the atomic subchart, with which the ids inside it start.
    prefix: String,
    /// By SSID, the names around it that its own stand for.
    bindings: HashMap<&'a str, &'a str>,
}

struct Reader<'a> {
    drawing: Drawing,
    charts: &'a [SavedChart],
    diagram: &'a Diagram,
    level: Level<'a>,
    /// By the level's node and the key. `None` for what is commented out.
    ends: HashMap<(NodeId, &'a str), Option<End>>,
    /// Each with its id, its container and its level's node.
    transitions: Vec<(&'a Element, String, NodeId, NodeId)>,
}

pub fn drawings(charts: &[SavedChart], diagram: &Rc<Diagram>, file: &Place) -> Vec<Drawing> {
    let blank =
        |path: &str, file: &Place| Drawing::new(path, file.in_element(format!("chart `{path}`")));
    let mut drawings = Vec::new();
    for chart in charts.iter().filter(|chart| chart.element.get("type") != Some("EML_CHART")) {
        let path = &chart.path;
        let level = Level { path: path.clone(), ..Level::default() };
        let drawing = blank(path, &chart.file);
        let mut reader = Reader {
            drawing,
            charts,
            diagram,
            level,
            ends: HashMap::new(),
            transitions: Vec::new(),
        };
        let block = diagram.block_at(path);
        reader.drawing.surroundings = block
            .map_or(Surroundings::Missing, |block| Surroundings::Diagram(diagram.clone(), block));
        let holds_it = |outer: &SavedChart| path.starts_with(&format!("{}/", outer.path));
        reader.drawing.is_secondary = chart.is_linked || charts.iter().any(holds_it);
        reader.drawing.refusal = reader.chart(chart).err();
        drawings.push(reader.drawing);
    }
    for (path, source) in diagram.linked_charts() {
        let drawing = drawings.push_mut(blank(&path, file));
        drawing.is_secondary = true;
        let cause = format!("it is a link to `{source}`, which gca does not find in the project");
        drawing.refusal = Some(drawing.chart.place().fault(cause));
    }
    drawings
}

fn key(element: &Element) -> Option<&str> {
    element.get("id").or(element.get("SSID"))
}

fn ssid(element: &Element) -> &str {
    element.get("SSID").or(element.get("ssIdNumber")).or(element.get("id")).unwrap_or_default()
}

fn language_of(chart: &Element) -> Language {
    match chart.get("actionLanguage") {
        Some("2") => Language::Matlab,
        other => Language::C { has_bit_operations: other == Some("1") },
    }
}

fn figure(element: &Element) -> Option<Figure> {
    let point =
        |path: &str, first: usize| element.numbers(path).get(first..first + 2).map(<[f64]>::to_vec);
    let numbers = match element.tag.as_str() {
        "state" | "junction" => element.numbers("position"),
        "transition" => {
            let middle = point("midPoint", 0)?;
            let label = point("labelPosition", 0).unwrap_or_else(|| middle.clone());
            [point("src/intersection", 4)?, middle, point("dst/intersection", 4)?, label].concat()
        }
        _ => return None,
    };
    let view = element.get("subviewer").unwrap_or_default().to_owned();
    numbers.iter().all(|number| number.is_finite()).then_some(Figure { view, numbers })
}

fn is_commented_out(element: &Element) -> bool {
    ["comment/xplicit", "comment/implicit", "isExplicitlyCommented", "isNoteBox"]
        .iter()
        .any(|flag| element.is_set(flag))
}

fn declaration(data: &Element) -> Declaration {
    let primitive = || {
        let is_inherited = data.get("props/type/method") == Some("SF_INHERITED_TYPE");
        let name = data.get("props/type/primitive").unwrap_or("SF_DOUBLE_TYPE");
        (!is_inherited)
            .then(|| name.trim_start_matches("SF_").trim_end_matches("_TYPE").to_lowercase())
    };
    let ty = data.get("dataType").map(str::to_owned).or_else(primitive);
    let initial = if data.is_set("initFromWorkspace") { "name" } else { "props/initialValue" };
    Declaration {
        ty: ty.filter(|ty| !ty.starts_with("Inherit") && ty != "inherited"),
        size: Some(data.get("props/array/size").unwrap_or("1").to_owned())
            .filter(|size| size.trim() != "-1"),
        initial: data.get(initial).map(str::to_owned),
        first_index: data.get("props/array/firstIndex").map(str::to_owned),
        range: ["props/range/minimum", "props/range/maximum"]
            .map(|key| data.get(key).map(str::to_owned)),
    }
}

fn check(element: &Element, place: &Place) -> Result<(), Fault> {
    match LACKING.iter().find(|(property, value, _)| element.get(property) == Some(value)) {
        Some((.., what)) => Err(place.refusal(what)),
        None => Ok(()),
    }
}

impl<'a> Reader<'a> {
    fn place(&self, element: String) -> Place {
        self.drawing
            .chart
            .place()
            .in_element(format!("chart `{}`, {element}", self.drawing.chart.path))
    }

    /// Ids are numbers, so each level has five digits of its own.
    fn id(&self, element: &Element) -> String {
        match self.level.prefix.as_str() {
            "" => ssid(element).to_owned(),
            prefix => format!("{prefix}{:0>5}", ssid(element)),
        }
    }

    fn chart(&mut self, saved: &'a SavedChart) -> Result<(), Fault> {
        let element: &Element = &saved.element;
        let diagram = self.diagram;
        let chart = &mut self.drawing.chart;
        check(element, chart.place())?;
        chart.language = language_of(element);
        if let Some(kind) =
            element.get("type").filter(|kind| !["CLASSIC_CHART", "TRUTHTABLE_CHART"].contains(kind))
        {
            return Err(chart.place().refusal(format!("charts of the type `{kind}`")));
        }
        // A Mealy chart only restricts what a classic one may say.
        chart.is_moore = match element.get("stateMachineType").unwrap_or("classic").to_lowercase() {
            kind if kind.contains("moore") => true,
            kind if kind.contains("classic") || kind.contains("mealy") => false,
            kind => {
                return Err(chart.place().refusal(format!("state machines of the type `{kind}`")));
            }
        };
        if chart.language != Language::Matlab && diagram.bits_of_int() != 32.0 {
            let bits = diagram.bits_of_int();
            return Err(chart.place().refusal(format!(
                "the C action language on a target whose `int` has {bits} bits"
            )));
        }
        chart.saturates = element.is_set("saturateOnIntegerOverflow");
        chart.executes_at_initialization = element.is_set("executeAtInitialization");
        chart.initializes_outputs = element.is_set("initializeOutput");
        self.contents(element, TOP)?;
        for data in saved.machine_data.iter() {
            if self.drawing.chart.data.iter().all(|declared| {
                declared.owner != TOP || Some(declared.name.as_str()) != data.get("name")
            }) {
                self.data(data, TOP)?.is_machine_level = true;
            }
        }
        self.connect()
    }

    fn contents(&mut self, element: &'a Element, node: NodeId) -> Result<(), Fault> {
        // Without a stated order, parallel states run from top to bottom and from left to right.
        let order = |state: &Element| {
            let corner: Vec<f64> = state.numbers("position").into_iter().take(2).rev().collect();
            if state.get("type") == Some("AND_STATE") {
                [state.numbers("executionOrder"), corner].concat()
            } else {
                Vec::new()
            }
        };
        let mut children: Vec<&Element> = element.children.iter().collect();
        children
            .sort_by(|a, b| order(a).partial_cmp(&order(b)).unwrap_or(std::cmp::Ordering::Equal));
        for child in children {
            let id = self.id(child);
            let level = self.level.node;
            self.drawing.chart.figures.extend(figure(child).map(|figure| (id.clone(), figure)));
            match child.tag.as_str() {
                _ if is_commented_out(child) => {
                    self.ends.extend(child.descendants().into_iter().filter_map(|element| {
                        let is_end = ["state", "junction"].contains(&element.tag.as_str());
                        Some(((level, key(element).filter(|_| is_end)?), None))
                    }))
                }
                "state" => self.state(child, node)?,
                "junction" | "port" => self.junction(child, node)?,
                // The pieces of a transition that crosses the border of a subchart.
                "transition" if child.get("type") == Some("SUB") => {}
                "transition" => self.transitions.push((child, id, node, level)),
                "data" | "event"
                    if node != TOP && node == level && self.map_to_outside(child)? => {}
                "data" if self.repeats_argument(child, node, element) => {}
                "data" => drop(self.data(child, node)?),
                "event" => self.event(child, node)?,
                "message" => {
                    return Err(self
                        .place(format!("message `{}`", child.get("name").unwrap_or_default()))
                        .refusal("messages that are saved in this form"));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Tells whether it is a port or a store of an atomic subchart, and so no data of its own.
    fn map_to_outside(&mut self, element: &Element) -> Result<bool, Fault> {
        let name = element.get("name").unwrap_or_default();
        let place = self.place(format!("`{}.{name}`", self.drawing.chart.path_of(self.level.node)));
        let outer_name =
            self.level.bindings.get(ssid(element)).copied().unwrap_or(name).trim().to_owned();
        match element.get("scope").unwrap_or_default() {
            "PARAMETER_DATA" if outer_name != name => {
                let constant = Data::new(name, place, self.level.node, Scope::Constant);
                self.drawing.declare(
                    constant,
                    Declaration { initial: Some(outer_name), ..declaration(element) },
                );
            }
            "INPUT_DATA"
            | "OUTPUT_DATA"
            | "DATA_STORE_MEMORY_DATA"
            | "INPUT_EVENT"
            | "OUTPUT_EVENT" => {
                let alias =
                    Alias { subchart: self.level.node, name: name.to_owned(), outer_name, place };
                self.drawing.chart.aliases.push(alias);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// An atomic subchart or box behaves as if its contents were drawn in its place.
    fn subchart(&mut self, element: &'a Element, node: NodeId) -> Result<(), Fault> {
        let place = self.drawing.chart.nodes[node].label.place.clone();
        let path = self.path_of_block(element);
        let inner = self.charts.iter().find(|chart| chart.path == path);
        let inner: &Element = &inner
            .ok_or_else(|| place.fault("gca does not find the chart that this links to"))?
            .element;
        check(inner, &place)?;
        let chart = &self.drawing.chart;
        let has_actions = inner.descendants().iter().any(|part| part.tag == "transition");
        if has_actions
            && (language_of(inner) != chart.language
                || inner.is_set("saturateOnIntegerOverflow") != chart.saturates)
        {
            return Err(place
                .refusal("an atomic subchart with another language or saturation than its chart"));
        }
        let input_events = |chart: &Element| {
            chart.all("event").filter(|event| event.get("scope") == Some("INPUT_EVENT")).count()
        };
        let outer = self.charts.iter().find(|chart| chart.path == self.level.path);
        if input_events(inner) > 0
            && outer.is_some_and(|outer| input_events(&outer.element) != input_events(inner))
        {
            return Err(
                place.refusal("an atomic subchart that takes only some of the input events")
            );
        }
        let lines = element.get("simulink/binding").unwrap_or_default().lines();
        let bindings = lines.filter_map(|line| line.split_once(' ')).collect();
        let level = Level { path, node, prefix: self.id(element), bindings };
        let outer = std::mem::replace(&mut self.level, level);
        self.contents(inner, node).map(|()| self.level = outer)
    }

    fn path_of_block(&self, element: &Element) -> String {
        format!("{}/{}", self.level.path, element.get("simulink/blockName").unwrap_or_default())
    }

    fn truth_table(&mut self, table: &Element, signature: &str, node: NodeId) -> Result<(), Fault> {
        let place = self.drawing.chart.nodes[node].label.place.clone();
        let (text, conditions) =
            truth_tables::function(signature, table).map_err(|cause| place.fault(cause))?;
        for name in conditions {
            let declaration = Declaration {
                ty: Some("boolean".to_owned()),
                size: Some("1".to_owned()),
                ..Declaration::default()
            };
            self.drawing
                .declare(Data::new(&name, place.clone(), node, Scope::Temporary), declaration);
        }
        let node = &mut self.drawing.chart.nodes[node];
        node.kind = NodeKind::Script;
        node.label = Label::new(&text, place);
        node.function.is_in_action_language = !table.is_set("useEML");
        Ok(())
    }

    /// Reads what is inside a state, a box or a function, wherever the file keeps that.
    fn inside(&mut self, element: &'a Element, node: NodeId) -> Result<(), Fault> {
        if element.is_set("simulink/isComponent") {
            return self.subchart(element, node);
        } else if let Some(table) =
            element.child("truthTable").filter(|table| table.is_set("isTruthTable"))
        {
            self.truth_table(table, element.get("labelString").unwrap_or_default(), node)?;
        } else if element.is_set("simulink/isSimulinkFcn") {
            let subsystem = self.diagram.block_at(&self.path_of_block(element));
            let function = &mut self.drawing.chart.nodes[node];
            let subsystem = subsystem
                .ok_or_else(|| function.label.place.fault("the model lacks its blocks"))?;
            function.kind = NodeKind::Script;
            function.function.is_closed = true;
            self.drawing.simulink_functions.push((node, subsystem));
        } else {
            return self.contents(element, node);
        }
        // The rest is what Stateflow has generated for it.
        for data in element.all("data").filter(|data| {
            !data.is_set("autogen/isAutoCreated") || data.get("scope") != Some("TEMPORARY_DATA")
        }) {
            if !self.repeats_argument(data, node, element) {
                self.data(data, node)?;
            }
        }
        Ok(())
    }

    /// `function x = f(x)` is saved with an input and an output of one name.
    fn repeats_argument(&self, data: &Element, owner: NodeId, function: &Element) -> bool {
        let is_twin = |other: &&Element| other.get("name") == data.get("name");
        let is_declared =
            |known: &Data| known.owner == owner && Some(known.name.as_str()) == data.get("name");
        let agrees = |other: &Element| {
            other.get("scope").is_some_and(|scope| scope.starts_with("FUNCTION_"))
                && [declaration(other), declaration(data)]
                    .map(|stated| (stated.ty, stated.size))
                    .windows(2)
                    .all(|two| two[0] == two[1])
        };
        self.drawing.chart.data.iter().any(is_declared)
            && function.all("data").filter(is_twin).all(agrees)
    }

    fn state(&mut self, element: &'a Element, container: NodeId) -> Result<(), Fault> {
        let label = element.get("labelString").unwrap_or_default().trim_start();
        let first_word = |text: &'a str| {
            text.split(|character: char| !character.is_alphanumeric() && character != '_')
                .next()
                .unwrap_or_default()
        };
        let (kind, word, text) = match element.get("type") {
            Some("FUNC_STATE") if element.is_set("eml/isEML") => {
                (NodeKind::Script, "function", element.get("eml/script").unwrap_or(label))
            }
            Some("FUNC_STATE") => (NodeKind::Function, "function", label),
            Some("GROUP_STATE") => (NodeKind::Box, "box", label),
            _ => (NodeKind::State, "state", label),
        };
        let name = first_word(if word == "function" {
            label.rsplit('=').next().unwrap_or(label).trim_start()
        } else {
            label
        });
        let chart = &self.drawing.chart;
        let node = self.drawing.chart.nodes.len();
        let above = if container == TOP { String::new() } else { chart.path_of(container) + "." };
        let place = self.place(format!("{word} `{above}{name}`"));
        check(element, &place)?;
        if element.get("outputData").is_some_and(|data| data != "0")
            || element.is_set("hasOutputData")
        {
            return Err(place.refusal("the output of state activity"));
        }
        let id = self.id(element);
        self.drawing.chart.nodes.push(Node::new(
            kind,
            name,
            id,
            Label::new(text, place),
            Some(container),
        ));
        if element.get("type") == Some("AND_STATE") {
            let parent = self.drawing.chart.unboxed(container);
            self.drawing.chart.nodes[parent].is_parallel = true;
            self.drawing.chart.nodes[node].execution_order =
                element.get("executionOrder").and_then(|order| order.parse().ok());
        }
        self.ends.extend(key(element).map(|key| ((self.level.node, key), Some(End::State(node)))));
        self.inside(element, node)
    }

    fn junction(&mut self, element: &'a Element, parent: NodeId) -> Result<(), Fault> {
        let id = self.id(element);
        let place = self.place(format!("junction {id}"));
        let is_history = match element.get("type").filter(|_| element.tag == "junction") {
            Some("HISTORY_JUNCTION") => true,
            Some("CONNECTIVE_JUNCTION") => false,
            None if element.tag == "junction" => false,
            _ => return Err(place.refusal("entry and exit ports")),
        };
        let junctions = &mut self.drawing.chart.junctions;
        self.ends.extend(
            key(element).map(|key| ((self.level.node, key), Some(End::Junction(junctions.len())))),
        );
        junctions.push(Junction {
            name: format!("j{id}"),
            id,
            place,
            parent,
            is_history,
            outgoing: Vec::new(),
        });
        Ok(())
    }

    fn data(&mut self, element: &Element, owner: NodeId) -> Result<&mut Data, Fault> {
        let name = element.get("name").unwrap_or_default();
        let place = self.place(format!("data `{name}`"));
        check(element, &place)?;
        let scope = match element.get("scope").unwrap_or("LOCAL_DATA") {
            _ if element.get("outputState").is_some_and(|state| state != "0") => {
                return Err(place.refusal("the output of state activity"));
            }
            "INPUT_DATA" => Scope::Input,
            "OUTPUT_DATA" | "DATA_STORE_MEMORY_DATA" => Scope::Output,
            "LOCAL_DATA" => Scope::Local,
            "CONSTANT_DATA" => Scope::Constant,
            "PARAMETER_DATA" => Scope::Parameter,
            "FUNCTION_INPUT_DATA" | "FUNCTION_OUTPUT_DATA" | "TEMPORARY_DATA" => Scope::Temporary,
            other => return Err(place.refusal(format!("data of the scope `{other}`"))),
        };
        let declaration = declaration(element);
        // Recent releases set this on all data. It means something only with a stated bound.
        if element.is_set("props/array/isDynamic")
            && declaration.size.as_ref().is_some_and(|size| size.trim() != "1")
        {
            return Err(place.refusal("data of variable size"));
        }
        let is_store = element.get("scope") == Some("DATA_STORE_MEMORY_DATA");
        let queue_length = super::messages::saved_queue_length(element, &place)?;
        Ok(self.drawing.declare(
            Data { is_store, queue_length, ..Data::new(name, place, owner, scope) },
            declaration,
        ))
    }

    fn event(&mut self, element: &Element, owner: NodeId) -> Result<(), Fault> {
        let name = element.get("name").unwrap_or_default();
        let place = self.place(format!("event `{name}`"));
        let scope = match element.get("scope").unwrap_or("LOCAL_EVENT") {
            "INPUT_EVENT" => Scope::Input,
            "OUTPUT_EVENT" => Scope::Output,
            "LOCAL_EVENT" => Scope::Local,
            other => return Err(place.refusal(format!("events of the scope `{other}`"))),
        };
        let trigger = match element.get("trigger") {
            Some("RISING_EDGE_EVENT") => Trigger::Rising,
            Some("FALLING_EDGE_EVENT") => Trigger::Falling,
            Some("FUNCTION_CALL_EVENT") => Trigger::Call,
            _ => Trigger::Either,
        };
        self.drawing.declare_event(name, place, owner, scope, trigger);
        Ok(())
    }

    fn connect(&mut self) -> Result<(), Fault> {
        let mut all: Vec<(Transition, &Element)> = Vec::new();
        for &(element, ref id, container, level) in &self.transitions {
            let chart = &self.drawing.chart;
            let place = self.place(format!("transition {id}"));
            let end = |tag: &str| -> Result<Option<Option<End>>, Fault> {
                let key = element.child(tag).and_then(key).filter(|key| *key != "0");
                let missing =
                    || place.fault("the file is damaged: an end of this transition is missing");
                key.map(|key| self.ends.get(&(level, key)).copied().ok_or_else(missing)).transpose()
            };
            let (source, target) = match (end("src")?, end("dst")?) {
                (Some(None), _) | (_, Some(None)) => continue,
                (source, Some(Some(target))) => (source.flatten(), target),
                (_, None) => {
                    let name = chart.name().to_owned();
                    self.drawing.chart.assumptions.push(format!(
                        "The transition {id} of `{name}` ends nowhere, so it is never tried."
                    ));
                    continue;
                }
            };
            let from = source.map_or_else(|| "default".to_owned(), |source| chart.end_name(source));
            let place =
                self.place(format!("transition {id} (`{from} -> {}`)", chart.end_name(target)));
            let label = Label::new(
                element.get("labelString").filter(|text| *text != "?").unwrap_or_default(),
                place,
            );
            all.push((Transition::new(id.clone(), label, container, source, target), element));
        }
        let chart = &self.drawing.chart;
        all.sort_by(|a, b| {
            priority(chart, a).partial_cmp(&priority(chart, b)).unwrap_or(std::cmp::Ordering::Equal)
        });
        self.drawing.chart.transitions =
            all.into_iter().map(|(transition, _)| transition).collect();
        Ok(())
    }
}

/// Without a stated order: the higher end first, then events before conditions before neither, then
/// clockwise.
fn priority(chart: &Chart, (transition, element): &(Transition, &Element)) -> [f64; 4] {
    let level = match transition.target {
        End::State(state) => chart.nodes[state].container.unwrap_or(TOP),
        End::Junction(junction) => chart.junctions[junction].parent,
    };
    let guard = transition.label.text.split(['{', '/']).next().unwrap_or_default().trim();
    let class =
        2 * u8::from(!guard.starts_with(char::is_alphabetic)) + u8::from(!guard.contains('['));
    let clock = match (transition.source, &element.numbers("src/intersection")[..]) {
        (Some(End::State(_)), [side, _, _, along, ..]) => side + along,
        (_, [_, right, down, ..]) => right.atan2(-down).rem_euclid(std::f64::consts::TAU),
        _ => 0.0,
    };
    let stated = element.numbers("executionOrder").first().copied().unwrap_or(0.0);
    [stated, chart.ancestors(level).count() as f64, class.into(), clock]
}
