//! A chart as it is drawn and labelled. What it does is for the simulator and the translator to
//! say, each by itself.

use crate::ast::{Block, Expr, Statement, Test, statements_in};
use crate::place::{Label, Place, Snippet};
use crate::types::Type;
use crate::value::Value;
use std::rc::Rc;

pub type NodeId = usize;
pub type JunctionId = usize;
pub type TransitionId = usize;
pub type DataId = usize;
pub type EventId = usize;
pub type DecisionId = usize;
pub type MessageId = usize;

/// The node that is the chart itself.
pub const TOP: NodeId = 0;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Language {
    C { has_bit_operations: bool },
    Matlab,
}

#[derive(Clone)]
pub struct Chart {
    /// Among the model's subsystems.
    pub path: String,
    pub language: Language,
    pub saturates: bool,
    pub executes_at_initialization: bool,
    pub initializes_outputs: bool,
    /// Whether all active states act, by their `during`, before any transition is tried.
    pub is_moore: bool,
    /// In seconds.
    pub period: Option<f64>,
    /// Where the period comes from, or why there is none.
    pub period_source: String,
    /// A sentence for each type, data store and function that it takes from outside.
    pub assumptions: Vec<String>,
    /// Each comes after its parent.
    pub nodes: Vec<Node>,
    pub junctions: Vec<Junction>,
    /// Those of one source are in execution order.
    pub transitions: Vec<Transition>,
    pub data: Vec<Data>,
    pub events: Vec<Event>,
    pub messages: Vec<Message>,
    pub decisions: Vec<Decision>,
    /// The operands of `hasChanged` and its kin.
    pub watched: Vec<Expr>,
    /// The operands of `duration`, each with its state.
    pub durations: Vec<(NodeId, Expr)>,
    /// The names in atomic subcharts that stand for names around them.
    pub aliases: Vec<Alias>,
    /// Each data store that others may write too, with the input that gives it for each step.
    pub shared_stores: Vec<(DataId, DataId)>,
    /// By id, where the file draws each element.
    pub figures: std::collections::HashMap<String, gca_evidence::model::Figure>,
}

#[derive(Clone)]
pub struct Alias {
    pub subchart: NodeId,
    pub name: String,
    pub outer_name: String,
    pub place: Place,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum NodeKind {
    State,
    Box,
    Function,
    Script,
}

#[derive(Clone)]
pub struct Node {
    pub name: String,
    /// Stateflow's SSID.
    pub id: String,
    pub kind: NodeKind,
    pub label: Rc<Label>,
    /// What it is drawn in.
    pub container: Option<NodeId>,
    /// Whether its substates are parallel.
    pub is_parallel: bool,
    /// The nearest container that is no box.
    pub parent: Option<NodeId>,
    /// Its stated place among parallel states, from 1.
    pub execution_order: Option<u32>,
    /// Parallel ones are in execution order.
    pub substates: Vec<NodeId>,
    pub has_history: bool,
    pub defaults: Vec<TransitionId>,
    pub outer: Vec<TransitionId>,
    pub inner: Vec<TransitionId>,
    pub entry: Block,
    /// An `on` action is an `if` here.
    pub during: Block,
    pub exit: Block,
    pub function: Function,
}

#[derive(Clone, Default)]
pub struct Function {
    pub inputs: Vec<DataId>,
    pub outputs: Vec<DataId>,
    /// All the data that lasts for one call.
    pub frame: Vec<DataId>,
    pub script: Block,
    /// Whether it sees none of the chart's data, as a function in a file of its own does not.
    pub is_closed: bool,
    /// Whether a script is in the chart's action language, as a truth table may be.
    pub is_in_action_language: bool,
}

#[derive(Clone)]
pub struct Junction {
    pub name: String,
    pub id: String,
    pub place: Place,
    pub parent: NodeId,
    pub is_history: bool,
    pub outgoing: Vec<TransitionId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum End {
    State(NodeId),
    Junction(JunctionId),
}

#[derive(Clone)]
pub struct Transition {
    pub id: String,
    pub label: Rc<Label>,
    /// The lowest node that holds all of the line.
    pub container: NodeId,
    /// A default transition has none.
    pub source: Option<End>,
    pub target: End,
    /// Its events and its condition.
    pub guard: Option<Test>,
    pub condition_action: Block,
    pub transition_action: Block,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Scope {
    Input,
    Output,
    Local,
    Constant,
    Parameter,
    /// A function's input, output or temporary.
    Temporary,
}

#[derive(Clone)]
pub struct Data {
    pub name: String,
    pub place: Place,
    pub owner: NodeId,
    pub scope: Scope,
    pub is_machine_level: bool,
    /// With none, it has the type of what is assigned to it.
    pub ty: Option<Type>,
    /// The type of its elements, if it takes only its size from what is assigned to it.
    pub element: Option<Type>,
    /// Whether its declaration says so, and does not inherit the size.
    pub is_declared_scalar: bool,
    pub initial: Option<Value>,
    pub first_index: i128,
    pub supply: Supply,
    /// The minimum and the maximum that it declares.
    pub range: [Option<f64>; 2],
    /// Whether it is a data store. As an output, it is then never initialised anew.
    pub is_store: bool,
    /// For what a message carries, how many its queue can hold.
    pub queue_length: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct Message {
    /// What is sent next, or what the valid message has brought.
    pub data: DataId,
    /// The input or output that tells whether one passes in this step.
    pub flag: Option<DataId>,
    pub capacity: usize,
}

/// What the model around the chart gives an input or a parameter.
#[derive(Clone, Default)]
pub enum Supply {
    /// It takes the type that the chart asks for.
    #[default]
    Any,
    Typed(Type),
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Trigger {
    Rising,
    Falling,
    Either,
    Call,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum EventKind {
    Local,
    /// With the data that carries its signal.
    Input(Trigger, DataId),
    Output(Trigger, DataId),
    Entered(NodeId),
    Exited(NodeId),
    Changed(DataId),
}

#[derive(Clone)]
pub struct Event {
    pub name: String,
    pub place: Place,
    pub owner: NodeId,
    pub kind: EventKind,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Owner {
    Node(NodeId),
    Transition(TransitionId),
}

#[derive(Clone)]
pub enum DecisionKind {
    Transition,
    On,
    If,
    While,
    For,
    /// With the text of each case.
    Switch(Vec<String>),
    /// It has conditions, but no outcomes to cover.
    Assignment,
}

#[derive(Clone)]
pub struct Decision {
    pub kind: DecisionKind,
    pub owner: Owner,
    pub expr: Expr,
}

impl Node {
    pub fn new(
        kind: NodeKind,
        name: &str,
        id: String,
        label: Rc<Label>,
        container: Option<NodeId>,
    ) -> Self {
        Node {
            name: name.to_owned(),
            id,
            kind,
            label,
            container,
            is_parallel: false,
            parent: None,
            execution_order: None,
            substates: Vec::new(),
            has_history: false,
            defaults: Vec::new(),
            outer: Vec::new(),
            inner: Vec::new(),
            entry: Block::new(),
            during: Block::new(),
            exit: Block::new(),
            function: Function::default(),
        }
    }

    pub fn is_matlab_function(&self) -> bool {
        self.kind == NodeKind::Script && !self.function.is_in_action_language
    }

    pub fn is_function(&self) -> bool {
        matches!(self.kind, NodeKind::Function | NodeKind::Script)
    }
}

impl Transition {
    pub fn new(
        id: String,
        label: Rc<Label>,
        container: NodeId,
        source: Option<End>,
        target: End,
    ) -> Self {
        let condition_action = Block::default();
        let transition_action = Block::default();
        Transition {
            id,
            label,
            container,
            source,
            target,
            guard: None,
            condition_action,
            transition_action,
        }
    }
}

impl Data {
    pub fn new(name: &str, place: Place, owner: NodeId, scope: Scope) -> Self {
        let name = name.to_owned();

        Data {
            name,
            place,
            owner,
            scope,
            is_machine_level: false,
            ty: Default::default(),
            element: Default::default(),
            is_declared_scalar: false,
            initial: Default::default(),
            first_index: 0,
            supply: Default::default(),
            range: [None; 2],
            is_store: false,
            queue_length: None,
        }
    }

    pub fn start_value(&self) -> Value {
        let zero =
            || Value::zero(self.ty.as_ref().or(self.element.as_ref()).unwrap_or(&Type::Double));
        self.initial.clone().unwrap_or_else(zero)
    }
}

impl Chart {
    pub fn new(path: &str, place: Place) -> Self {
        let name = path.rsplit('/').next().unwrap_or(path);
        Chart {
            path: path.to_owned(),
            language: Language::Matlab,
            saturates: true,
            executes_at_initialization: false,
            initializes_outputs: false,
            is_moore: false,
            messages: Vec::new(),
            period: None,
            period_source: String::new(),
            assumptions: Vec::new(),
            aliases: Vec::new(),
            shared_stores: Vec::new(),
            nodes: vec![Node::new(
                NodeKind::State,
                name,
                String::new(),
                Label::new("", place),
                None,
            )],
            junctions: Vec::new(),
            transitions: Vec::new(),
            data: Vec::new(),
            events: Vec::new(),
            decisions: Vec::new(),
            watched: Vec::new(),
            durations: Vec::new(),
            figures: Default::default(),
        }
    }

    pub fn name(&self) -> &str {
        &self.nodes[TOP].name
    }

    pub fn place(&self) -> &Place {
        &self.nodes[TOP].label.place
    }

    /// The node and all that it is drawn in, from the inside.
    pub fn containers(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&container| self.nodes[container].container)
    }

    /// As `containers`, without boxes.
    pub fn ancestors(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        self.containers(node).filter(|&container| self.nodes[container].kind != NodeKind::Box)
    }

    /// The node itself, unless it is a box.
    pub fn unboxed(&self, node: NodeId) -> NodeId {
        self.ancestors(node).next().unwrap_or(TOP)
    }

    /// A node holds itself.
    pub fn holds(&self, outer: NodeId, inner: NodeId) -> bool {
        self.containers(inner).any(|container| container == outer)
    }

    pub fn common_ancestor(&self, first: NodeId, second: NodeId) -> NodeId {
        self.ancestors(first).find(|&ancestor| self.holds(ancestor, second)).unwrap_or(TOP)
    }

    pub fn states(&self) -> impl Iterator<Item = NodeId> {
        (0..self.nodes.len()).filter(|&node| self.nodes[node].kind == NodeKind::State)
    }

    pub fn ports(&self, scope: Scope) -> impl Iterator<Item = DataId> {
        (0..self.data.len()).filter(move |&data| self.data[data].scope == scope)
    }

    /// The input or the output messages, each with its flag.
    pub fn message_ports(&self, scope: Scope) -> impl Iterator<Item = (MessageId, DataId)> {
        let flags = self.messages.iter().map(|message| message.flag).enumerate();
        let ports = flags.filter_map(|(message, flag)| Some((message, flag?)));
        ports.filter(move |&(_, flag)| self.data[flag].scope == scope)
    }

    /// The input or output event that this data carries.
    pub fn event_of_signal(&self, data: DataId) -> Option<EventId> {
        self.events.iter().position(|event| {
            matches!(
                event.kind,
                EventKind::Input(_, signal) | EventKind::Output(_, signal) if signal == data
            )
        })
    }

    pub fn has_edge_triggers(&self) -> bool {
        self.events.iter().any(
            |event| matches!(event.kind, EventKind::Input(trigger, _) if trigger != Trigger::Call),
        )
    }

    /// Whether it can execute for anything but a tick from outside.
    pub fn has_own_events(&self) -> bool {
        let is_port =
            |event: &Event| matches!(event.kind, EventKind::Input(..) | EventKind::Output(..));
        !self.events.iter().all(is_port)
    }

    /// The outputs that each execution starts afresh, if the chart says so.
    pub fn initialized_outputs(&self) -> impl Iterator<Item = DataId> {
        self.ports(Scope::Output).filter(|&data| {
            self.initializes_outputs
                && !self.data[data].is_store
                && self.event_of_signal(data).is_none()
        })
    }

    /// Such as `On.Fan1`.
    pub fn path_of(&self, node: NodeId) -> String {
        let below_top = self.containers(node).filter(|&container| container != TOP || node == TOP);
        let mut names: Vec<&str> =
            below_top.map(|container| self.nodes[container].name.as_str()).collect();
        names.reverse();
        names.join(".")
    }

    pub fn end_name(&self, end: End) -> String {
        match end {
            End::State(state) => self.path_of(state),
            End::Junction(junction) => match &self.junctions[junction] {
                Junction { parent: TOP, name, .. } => name.clone(),
                Junction { parent, name, .. } => format!("{}.{name}", self.path_of(*parent)),
            },
        }
    }

    /// What reports and deviations call it.
    pub fn name_of(&self, owner: Owner) -> String {
        match owner {
            Owner::Node(node) => self.path_of(node),
            Owner::Transition(transition) => {
                let Transition { source, target, .. } = self.transitions[transition];
                let source =
                    source.map_or_else(|| "default".to_owned(), |source| self.end_name(source));
                format!("{source} -> {}", self.end_name(target))
            }
        }
    }

    /// A MATLAB function is in MATLAB in any chart.
    pub fn language_of(&self, owner: Owner) -> Language {
        if matches!(owner, Owner::Node(node) if self.nodes[node].is_matlab_function()) {
            Language::Matlab
        } else {
            self.language
        }
    }

    /// Among the elements that coverage lists: nodes, then junctions, then transitions.
    pub fn position_of(&self, owner: Owner) -> usize {
        match owner {
            Owner::Node(node) => node,
            Owner::Transition(transition) => self.nodes.len() + self.junctions.len() + transition,
        }
    }

    pub fn id_of(&self, owner: Owner) -> &str {
        match owner {
            Owner::Node(node) => &self.nodes[node].id,
            Owner::Transition(transition) => &self.transitions[transition].id,
        }
    }

    pub fn label_of(&self, owner: Owner) -> Snippet {
        Snippet::whole(match owner {
            Owner::Node(node) => &self.nodes[node].label,
            Owner::Transition(transition) => &self.transitions[transition].label,
        })
    }

    /// Every statement, those in others included.
    pub fn statements(&self) -> Vec<(Owner, &Statement)> {
        let of_nodes = self.nodes.iter().enumerate().flat_map(|(index, node)| {
            [&node.entry, &node.during, &node.exit, &node.function.script]
                .map(|block| (Owner::Node(index), block))
        });
        let of_transitions = self.transitions.iter().enumerate().flat_map(|(index, transition)| {
            [&transition.condition_action, &transition.transition_action]
                .map(|block| (Owner::Transition(index), block))
        });
        (of_nodes.chain(of_transitions))
            .flat_map(|(owner, block)| {
                statements_in(block).into_iter().map(move |statement| (owner, statement))
            })
            .collect()
    }

    /// Every expression, those in others included.
    pub fn expressions(&self) -> Vec<(Owner, &Expr)> {
        let guards = self.transitions.iter().enumerate();
        let guards = guards.filter_map(|(index, transition)| {
            Some((Owner::Transition(index), &transition.guard.as_ref()?.expr))
        });
        let of_statements = (self.statements().into_iter()).flat_map(|(owner, statement)| {
            statement.expressions().into_iter().map(move |expr| (owner, expr))
        });
        let of_durations = self.durations.iter().map(|(state, expr)| (Owner::Node(*state), expr));
        (guards.chain(of_statements).chain(of_durations))
            .flat_map(|(owner, expr)| expr.parts().into_iter().map(move |part| (owner, part)))
            .collect()
    }
}
