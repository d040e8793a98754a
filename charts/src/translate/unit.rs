//! One chart as a struct, with the fields and the methods that its code turns out to need.

use super::declarations::Shared;
use super::names::{self, Namer, camel_case, snake_case};
use super::{Translated, refusal};
use crate::ast::Expr;
use crate::chart::{
    Chart, Data, DataId, Event, EventId, EventKind, Language, MessageId, NodeId, Owner, Scope, TOP,
};
use crate::system::System;
use crate::types::Type;
use crate::typing::Types;
use crate::value::Value;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::collections::{BTreeMap, BTreeSet};

const RESERVED_VALUES: &str =
    "Some None Ok Err both either fix floor ceil round modulo modulo_real divides number divisor";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Field {
    Flag(NodeId),
    Substate(NodeId),
    /// Whether a substate has ever been entered.
    History(NodeId),
    Ticks(NodeId),
    Steps(NodeId),
    /// The ticks, counted from 1 to this period and then from 1 again.
    Phase(NodeId, u32),
    /// A watched value at the start of the last step, and of this one.
    Before(usize),
    Now(usize),
    /// What the chart is reacting to, and whether that comes from outside.
    Event,
    IsTick,
    /// How often the state has had the event since its entry.
    Count(NodeId, EventId),
    /// How often an output event has been sent, and not yet shown.
    Pending(EventId),
    /// Of an input event's rising edge, or its falling one: whether the signal was on the side of zero
    /// where that starts, and whether it was at zero without having just come from there.
    BeforeEdge(EventId, bool),
    AtRest(EventId, bool),
    /// Whether the condition of a `duration` holds, and for how many steps it has.
    Holds(usize),
    Held(usize),
    Queue(MessageId),
    QueueStart(MessageId),
    QueueLength(MessageId),
    IsValid(MessageId),
    /// The steps so far.
    Time,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    Enter(NodeId),
    EnterInside(NodeId),
    During(NodeId),
    ExitInside(NodeId),
    Exit(NodeId),
    Function(NodeId),
    /// Executes the state for a local event.
    Deliver(NodeId, EventId),
    /// The action of a state in a Moore chart.
    Output(NodeId),
    Wake,
    FollowDurations,
    Post(MessageId),
    Receive(MessageId),
}

pub struct Unit<'a> {
    pub chart: &'a Chart,
    pub types: Types<'a>,
    pub period: Option<f64>,
    pub shared: Shared,
    /// The state or the function whose code is being written.
    pub state: NodeId,
    pub is_entering: bool,
    /// The parallel states that an earlier one can exit.
    pub may_be_left: BTreeSet<NodeId>,
    pub event_type: Option<Ident>,
    /// How many intermediate values the method has so far.
    pub parts_named: usize,
    /// Of the chart, from 1.
    pub number: usize,
    data_names: Vec<Ident>,
    constants: BTreeSet<DataId>,
    /// The names of constants and of all functions' data.
    values: Namer,
    fields: (Namer, BTreeMap<Field, Ident>),
    methods: (Namer, BTreeMap<Method, Ident>),
    enums: BTreeMap<NodeId, (Ident, Vec<Ident>)>,
}

impl Method {
    fn node(self) -> NodeId {
        match self {
            Method::Enter(node)
            | Method::EnterInside(node)
            | Method::During(node)
            | Method::ExitInside(node)
            | Method::Exit(node)
            | Method::Function(node)
            | Method::Output(node)
            | Method::Deliver(node, _) => node,
            Method::Wake | Method::FollowDurations | Method::Post(_) | Method::Receive(_) => TOP,
        }
    }
}

pub fn translate(
    chart: &Chart,
    number: usize,
    system: &System,
    name: &Ident,
    shared: &mut Shared,
) -> Translated {
    let is_implicit = |event: &&Event| {
        matches!(event.kind, EventKind::Entered(_) | EventKind::Exited(_) | EventKind::Changed(_))
    };
    if let Some(event) = chart.events.iter().find(is_implicit) {
        let what =
            format!("`{}`: an implicit event runs the chart inside its own step", event.name);
        return Err(refusal(&event.place, what));
    }
    let mut unit = Unit::new(chart, number, system.period, shared.clone());
    // A state's entry must reset the counters that later code asks for, so the code is written
    // until it asks for no more.
    let (step, methods) = loop {
        let before = (unit.fields.1.len(), unit.may_be_left.len());
        let written = (unit.step()?, unit.write_methods()?);
        if before == (unit.fields.1.len(), unit.may_be_left.len()) {
            break written;
        }
    };
    let code = unit.declarations(name, system.is_wired, quote!(#step #(#methods)*))?;
    *shared = unit.shared;
    Ok(code)
}

impl<'a> Unit<'a> {
    fn new(chart: &'a Chart, number: usize, period: Option<f64>, shared: Shared) -> Self {
        let mut values = Namer::avoiding(RESERVED_VALUES);
        let mut fields = Namer::avoiding("inputs outputs");
        let name = |data: &Data| match data.scope {
            Scope::Constant | Scope::Parameter => {
                values.take(&snake_case(&data.name).to_uppercase())
            }
            Scope::Local => fields.take(&data.name),
            _ => names::field(&data.name),
        };
        let mut data_names: Vec<Ident> = chart.data.iter().map(name).collect();
        let mut all = values.clone();
        for function in &chart.nodes {
            let mut namer = values.clone();
            for &data in &function.function.frame {
                data_names[data] = namer.take(&chart.data[data].name);
                all.take(&data_names[data].to_string().replace("r#", ""));
            }
        }
        let may_be_left = BTreeSet::new();
        let constants = BTreeSet::new();
        let enums = BTreeMap::new();
        let types = Types::of(chart);
        let fields = (fields, BTreeMap::new());
        let methods = (Namer::avoiding("new step"), BTreeMap::new());
        Unit {
            chart,
            types,
            period,
            shared,
            state: TOP,
            is_entering: false,
            may_be_left,
            event_type: None,
            parts_named: 0,
            number,
            data_names,
            constants,
            values: all,
            fields,
            methods,
            enums,
        }
    }

    pub fn language(&self) -> Language {
        self.chart.language_of(Owner::Node(self.state))
    }

    /// A MATLAB function always does.
    pub fn saturates(&self) -> bool {
        self.chart.saturates || self.chart.nodes[self.state].is_matlab_function()
    }

    /// A comment in the form that Embedded Coder writes.
    pub fn trace(&mut self, word: &str, owner: Owner) -> TokenStream {
        let number = self.number;
        let id = self.chart.id_of(owner);
        self.shared.comment(match owner {
            Owner::Node(TOP) => format!("{word}: '<S{number}>'"),
            Owner::Node(node) => {
                format!("{word} '{}': '<S{number}>:{id}'", self.chart.nodes[node].name)
            }
            Owner::Transition(_) => format!("{word}: '<S{number}>:{id}'"),
        })
    }

    /// For a local of the translator's own.
    pub fn variable(&self, wanted: &str) -> Ident {
        self.values.clone().take(wanted)
    }

    pub fn name_of(&self, data: DataId) -> Ident {
        self.data_names[data].clone()
    }

    pub fn data_type(&self, data: DataId) -> Type {
        self.types.data[data].clone().unwrap_or(Type::Double)
    }

    pub fn start_value(&mut self, data: DataId) -> Translated {
        let declaration = &self.chart.data[data];
        self.shared.value(
            &declaration.initial.clone().unwrap_or_else(|| Value::zero(&self.data_type(data))),
            &declaration.place,
        )
    }

    pub fn data(&mut self, data: DataId, at: &Expr) -> Translated {
        let declaration = &self.chart.data[data];
        if declaration.scope == Scope::Temporary && declaration.owner != self.state {
            return self.cannot(at, "it belongs to another function");
        }
        Ok(self.place_of(data))
    }

    pub fn place_of(&mut self, data: DataId) -> TokenStream {
        let name = self.name_of(data);
        match self.chart.data[data].scope {
            Scope::Input => quote!(self.inputs.#name),
            Scope::Output => quote!(self.outputs.#name),
            Scope::Local => quote!(self.#name),
            Scope::Temporary => quote!(#name),
            Scope::Constant | Scope::Parameter => {
                self.constants.insert(data);
                quote!(#name)
            }
        }
    }

    /// A state's own name, unless another has it too.
    fn short_name(&self, node: NodeId) -> String {
        let name = &self.chart.nodes[node].name;
        match node {
            TOP => "chart".to_owned(),
            _ if self.chart.nodes[1..].iter().filter(|node| node.name == *name).count() == 1 => {
                snake_case(name)
            }
            _ => snake_case(&self.chart.path_of(node)),
        }
    }

    fn message_name(&self, message: MessageId) -> String {
        snake_case(&self.chart.data[self.chart.messages[message].data].name)
    }

    pub fn known(&self, field: Field) -> Option<Ident> {
        self.fields.1.get(&field).cloned()
    }

    pub fn field(&mut self, field: Field) -> Ident {
        let watched = |index: usize| snake_case(&self.chart.watched[index].snippet.text());
        let event_name = |event: EventId| snake_case(&self.chart.events[event].name);
        let edge = |is_rising: bool| if is_rising { "rise" } else { "fall" };
        let wanted = match field {
            Field::Event => "event".to_owned(),
            Field::IsTick => "is_tick".to_owned(),
            Field::Count(state, event) => {
                format!("{}_in_{}", event_name(event), self.short_name(state))
            }
            Field::Pending(event) => format!("pending_{}", event_name(event)),
            Field::BeforeEdge(event, is_rising) => {
                format!("can_{}_{}_to_zero", event_name(event), edge(is_rising))
            }
            Field::AtRest(event, is_rising) => {
                format!("can_{}_{}_from_zero", event_name(event), edge(is_rising))
            }
            Field::Holds(index) => format!("is_duration_{}_running", index + 1),
            Field::Held(index) => format!("steps_of_duration_{}", index + 1),
            Field::Queue(message) => format!("{}_queue", self.message_name(message)),
            Field::QueueStart(message) => format!("{}_queue_start", self.message_name(message)),
            Field::QueueLength(message) => format!("{}_queue_length", self.message_name(message)),
            Field::IsValid(message) => format!("is_{}_valid", self.message_name(message)),
            Field::Time => "steps".to_owned(),
            Field::Flag(state) => format!("is_{}_active", self.short_name(state)),
            Field::Substate(state) => format!("{}_state", self.short_name(state)),
            Field::History(state) => format!("has_{}_history", self.short_name(state)),
            Field::Ticks(state) => format!("ticks_in_{}", self.short_name(state)),
            Field::Phase(state, period) => {
                format!("tick_of_{period}_in_{}", self.short_name(state))
            }
            Field::Steps(state) => format!("steps_in_{}", self.short_name(state)),
            Field::Before(index) => format!("{}_before", watched(index)),
            Field::Now(index) => format!("{}_now", watched(index)),
        };
        self.fields.1.entry(field).or_insert_with(|| self.fields.0.take(&wanted)).clone()
    }

    /// Those that the code asks for so far, each with its period.
    pub fn phases(&self, state: NodeId) -> Vec<(Ident, proc_macro2::Literal)> {
        let phase = |(field, name): (&Field, &Ident)| match *field {
            Field::Phase(owner, period) if owner == state => {
                Some((name.clone(), proc_macro2::Literal::u32_unsuffixed(period)))
            }
            _ => None,
        };
        self.fields.1.iter().filter_map(phase).collect()
    }

    pub fn variant(&mut self, state: NodeId) -> TokenStream {
        let chart = self.chart;
        let parent = self.chart.nodes[state].parent.unwrap_or(TOP);
        let substates: &[NodeId] = &chart.nodes[parent].substates;
        let mut namer = Namer::default();
        let wanted = camel_case(&if parent == TOP {
            chart.name().to_owned()
        } else {
            self.short_name(parent)
        }) + "State";
        let mut variants = || {
            substates
                .iter()
                .map(|&substate| namer.take(&camel_case(&chart.nodes[substate].name)))
                .collect()
        };
        let (name, variants) = self
            .enums
            .entry(parent)
            .or_insert_with(|| (self.shared.types.take(&wanted), variants()));
        let variant =
            &variants[substates.iter().position(|&substate| substate == state).unwrap_or_default()];
        quote!(#name::#variant)
    }

    pub fn method(&mut self, method: Method) -> Ident {
        let verb = match method {
            Method::Enter(_) => "enter_",
            Method::EnterInside(_) => "enter_inside_",
            Method::During(_) => "during_",
            Method::ExitInside(_) => "exit_inside_",
            Method::Exit(_) => "exit_",
            Method::Function(_) => "",
            Method::Deliver(_, event) => {
                &format!("send_{}_to_", snake_case(&self.chart.events[event].name))
            }
            Method::Output(_) => "output_of_",
            Method::Post(message) => &format!("post_{}_in_", self.message_name(message)),
            Method::Receive(message) => &format!("receive_{}_in_", self.message_name(message)),
            Method::Wake => "wake_",
            Method::FollowDurations => "follow_durations_of_",
        };
        let wanted = verb.to_owned() + &self.short_name(method.node());
        self.methods.1.entry(method).or_insert_with(|| self.methods.0.take(&wanted)).clone()
    }

    pub fn function(&mut self, function: NodeId) -> Ident {
        self.method(Method::Function(function))
    }

    pub fn invoke(&mut self, method: Method) -> TokenStream {
        let name = self.method(method);
        quote!(self.#name();)
    }

    /// Each that is called, state by state.
    fn write_methods(&mut self) -> Translated<Vec<TokenStream>> {
        let mut written: BTreeMap<(NodeId, Method), TokenStream> = BTreeMap::new();
        while let Some(&method) =
            self.methods.1.keys().find(|&&method| !written.contains_key(&(method.node(), method)))
        {
            self.state = method.node();
            self.parts_named = 0;
            self.is_entering = matches!(method, Method::EnterInside(_));
            let name = self.method(method);
            let wrap = |body: TokenStream| quote!(fn #name(&mut self) { #body });
            let code = match method {
                Method::Enter(state) => wrap(self.on_entry(state)?),
                Method::EnterInside(state) => wrap(self.enter_inside(state)?),
                Method::During(state) => wrap(self.during(state)?),
                Method::ExitInside(state) => wrap(self.exit_inside(state)),
                Method::Exit(state) => wrap(self.on_exit(state)?),
                Method::Function(function) => self.function_item(function, &name)?,
                Method::Deliver(state, event) => wrap(self.delivery(state, event)),
                Method::Output(state) => wrap(self.moore_action(state)?),
                Method::Post(message) => self.posting(message, &name),
                Method::Receive(message) => self.reception(message, &name),
                Method::Wake => wrap(self.waking()?),
                Method::FollowDurations => wrap(self.durations()?),
            };
            written.insert((method.node(), method), code);
        }
        Ok(written.into_values().collect())
    }

    pub fn ports(&mut self, scope: Scope) -> Translated {
        let all = self.chart.ports(scope);
        let name = if scope == Scope::Input { quote!(Inputs) } else { quote!(Outputs) };
        let fields: Vec<TokenStream> = all
            .map(|data| {
                self.start_value(data)
                    .map(|value| (self.name_of(data), value))
                    .map(|(name, value)| quote!(#name: #value))
            })
            .collect::<Translated<_>>()?;
        Ok(quote!(#name { #(#fields),* }))
    }

    /// The name, the type and the first value of each field that is the chart's own.
    fn private_fields(&mut self) -> Translated<Vec<(Ident, TokenStream, TokenStream)>> {
        let chart = self.chart;
        let mut all: Vec<(Ident, TokenStream, TokenStream)> = Vec::new();
        for data in chart.ports(Scope::Local) {
            all.push((
                self.name_of(data),
                self.shared.ty(&self.data_type(data), &chart.data[data].place)?,
                self.start_value(data)?,
            ));
        }
        for (field, name) in self.fields.1.clone() {
            let (ty, start) = match field {
                Field::Flag(_)
                | Field::History(_)
                | Field::BeforeEdge(..)
                | Field::AtRest(..)
                | Field::Holds(_)
                | Field::IsValid(_) => (quote!(bool), quote!(false)),
                Field::QueueStart(_) | Field::QueueLength(_) => (quote!(usize), quote!(0)),
                Field::Queue(message) => {
                    let data = chart.messages[message].data;
                    let capacity = syn::Index::from(chart.messages[message].capacity);
                    let ty = self.shared.ty(&self.data_type(data), &chart.data[data].place)?;
                    let start = self.start_value(data)?;
                    (quote!([#ty; #capacity]), quote!([#start; #capacity]))
                }
                Field::IsTick => (quote!(bool), quote!(true)),
                Field::Ticks(_)
                | Field::Steps(_)
                | Field::Count(..)
                | Field::Held(_)
                | Field::Time => (quote!(u64), quote!(0)),
                Field::Event => {
                    let start = self.event_variant(None);
                    let ty = &self.event_type;
                    (quote!(#ty), start)
                }
                Field::Phase(..) | Field::Pending(_) => (quote!(u32), quote!(0)),
                Field::Substate(state) => {
                    let first = self.variant(chart.nodes[state].substates[0]);
                    let ty = &self.enums[&state].0;
                    (quote!(#ty), first)
                }
                Field::Before(index) | Field::Now(index) => {
                    let ty = self.type_of(&chart.watched[index])?;
                    (
                        self.shared.ty(&ty, chart.place())?,
                        self.shared.value(&Value::zero(&ty), chart.place())?,
                    )
                }
            };
            all.push((name, ty, start));
        }
        Ok(all)
    }

    /// The system around a chart reads its outputs.
    fn declarations(
        &mut self,
        name: &Ident,
        is_in_system: bool,
        methods: TokenStream,
    ) -> Translated {
        let chart = self.chart;
        let mut constants: Vec<TokenStream> = Vec::new();
        let signals = |scope: Scope| {
            chart
                .ports(scope)
                .map(|data| (chart.data[data].name.clone(), self.data_type(data)))
                .collect::<Vec<_>>()
        };
        let inputs = signals(Scope::Input);
        let outputs = signals(Scope::Output);
        let interface = self.shared.interface(&inputs, &outputs, chart.place())?;
        for data in self.constants.clone() {
            let name = self.name_of(data);
            let ty = self.shared.ty(&self.data_type(data), &chart.data[data].place)?;
            let value = self.start_value(data)?;
            constants.push(quote!(const #name: #ty = #value;));
        }
        let private_fields = self.private_fields()?;
        let inputs = self.ports(Scope::Input)?;
        let outputs = self.ports(Scope::Output)?;
        let (fields, starts): (Vec<TokenStream>, Vec<TokenStream>) = private_fields
            .iter()
            .map(|(name, ty, start)| (quote!(#name: #ty), quote!(#name: #start)))
            .unzip();
        let enums = self
            .enums
            .values()
            .map(|(name, variants)| quote!(#[derive(Clone, Copy)] enum #name { #(#variants),* }));
        let variants = self.event_variants();
        let events = self
            .event_type
            .iter()
            .map(|name| quote!(#[derive(Clone, Copy, PartialEq)] enum #name { #(#variants),* }));
        let enums = enums.chain(events);
        let visibility = is_in_system.then(|| quote!(pub));
        Ok(quote! {
            #interface
            #(#constants)*
            #(#enums)*
            pub struct #name { inputs: Inputs, #visibility outputs: Outputs, #(#fields),* }
            impl #name {
                pub fn new() -> Self {
                    Self { inputs: #inputs, outputs: #outputs, #(#starts),* }
                }
                #methods
            }
        })
    }
}
