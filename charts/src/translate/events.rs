//! Translates events: the edges that wake a chart, and what it sends.

use super::names::{Namer, camel_case};
use super::unit::{Field, Method, Unit};
use super::{Translated, flow, refusal};
use crate::ast::{Base, Statement};
use crate::chart::{Chart, DataId, End, EventId, EventKind, NodeId, Owner, Trigger};
use crate::place::Snippet;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// The parallel state that holds `target`, beside the one that holds `sender`.
fn region_beside(chart: &Chart, sender: NodeId, target: NodeId) -> Option<NodeId> {
    let around = chart.common_ancestor(sender, target);
    let region = chart.ancestors(target).take_while(|&ancestor| ancestor != around).last()?;
    (chart.nodes[around].is_parallel && around != sender).then_some(region)
}

fn can_be_left_from_inside(chart: &Chart, region: NodeId) -> bool {
    chart.transitions.iter().any(|transition| {
        let start = match transition.source {
            Some(End::State(state)) => state,
            Some(End::Junction(junction)) => chart.junctions[junction].parent,
            None => transition.container,
        };
        let is_outer = transition.source == Some(End::State(region))
            && !chart.holds(region, transition.container);
        chart.holds(region, start)
            && (is_outer || !chart.holds(region, flow::enclosing(chart, transition)))
    })
}

fn receiver(chart: &Chart, event: EventId, state: Option<NodeId>) -> NodeId {
    state.unwrap_or_else(|| chart.unboxed(chart.events[event].owner))
}

/// Whether the sender's states stay as they are while `target` executes, so that it can go on.
fn is_undisturbed(chart: &Chart, sender: NodeId, target: NodeId) -> bool {
    let local_send = |(owner, statement): (Owner, &Statement)| match *statement {
        Statement::Send(event, state, _) if chart.events[event].kind == EventKind::Local => {
            let place = match owner {
                Owner::Node(node) => node,
                Owner::Transition(transition) => chart.transitions[transition].container,
            };
            Some((place, receiver(chart, event, state)))
        }
        _ => None,
    };
    let mut sends: Vec<(NodeId, NodeId)> =
        chart.statements().into_iter().filter_map(local_send).collect();
    let mut targets = vec![target];
    while let Some(next) = targets.pop() {
        let region = region_beside(chart, sender, next);
        let Some(region) = region.filter(|&region| !can_be_left_from_inside(chart, region)) else {
            return false;
        };
        let from_there = sends.extract_if(.., |(place, _)| chart.holds(region, *place));
        targets.extend(from_there.map(|(_, further)| further));
    }
    true
}

impl Unit<'_> {
    /// `None` comes first, for a chart that no event has woken.
    pub(super) fn event_variants(&self) -> Vec<Ident> {
        let mut namer = Namer::default();
        let names = self.chart.events.iter().map(|event| camel_case(&event.name));
        std::iter::once("None".to_owned()).chain(names).map(|name| namer.take(&name)).collect()
    }

    pub(super) fn event_variant(&mut self, event: Option<EventId>) -> TokenStream {
        let variant = self.event_variants().swap_remove(event.map_or(0, |event| event + 1));
        let wanted = camel_case(self.chart.name()) + "Event";
        let name = self.event_type.get_or_insert_with(|| self.shared.types.take(&wanted));
        quote!(#name::#variant)
    }

    /// Whether the chart is reacting to this.
    pub(super) fn is_current(&mut self, base: Base) -> TokenStream {
        match base {
            Base::Event(event) => {
                let current = self.field(Field::Event);
                let variant = self.event_variant(Some(event));
                quote!(self.#current == #variant)
            }
            _ if self.chart.has_own_events() => {
                let is_tick = self.field(Field::IsTick);
                quote!(self.#is_tick)
            }
            _ => quote!(true),
        }
    }

    pub(super) fn send(
        &mut self,
        event: EventId,
        state: Option<NodeId>,
        at: &Snippet,
    ) -> Translated {
        let chart = self.chart;
        if let EventKind::Output(..) = chart.events[event].kind {
            let pending = self.field(Field::Pending(event));
            return Ok(quote!(self.#pending = self.#pending.saturating_add(1);));
        }
        let target = receiver(chart, event, state);
        if chart.nodes[self.state].is_function() || !is_undisturbed(chart, self.state, target) {
            let what = format!(
                "`{}`: this event may run or leave the state that sends it; send it from a \
                 state's or a transition's label to a parallel state that does not answer",
                at.text()
            );
            return Err(refusal(&at.place(), what));
        }
        let is_active = self.flag(target);
        let delivery = self.invoke(Method::Deliver(target, event));
        Ok(quote!(#is_active.then(|| { #delivery });))
    }

    pub(super) fn delivery(&mut self, state: NodeId, event: EventId) -> TokenStream {
        let current = self.field(Field::Event);
        let is_tick = self.field(Field::IsTick);
        let variant = self.event_variant(Some(event));
        let during = self.invoke(Method::During(state));
        quote! {
            let outer = (self.#current, self.#is_tick);
            self.#current = #variant;
            self.#is_tick = false;
            #during
            self.#current = outer.0;
            self.#is_tick = outer.1;
        }
    }

    /// An edge that stops at zero for one step is still one edge.
    fn edge(&mut self, event: EventId, now: &TokenStream, is_rising: bool) -> [TokenStream; 2] {
        let was_beyond = self.field(Field::BeforeEdge(event, is_rising));
        let was_at_rest = self.field(Field::AtRest(event, is_rising));
        let [before, reached, passed] = match is_rising {
            true => [quote!(<), quote!(>=), quote!(>)],
            false => [quote!(>), quote!(<=), quote!(<)],
        };
        let [both, either] = ["both", "either"].map(|name| self.helper(name));
        let is_edge = quote! {
            #either(
                #both(self.#was_beyond, #now #reached 0.0),
                #both(self.#was_at_rest, #now #passed 0.0),
            )
        };
        let memory = quote! {
            self.#was_at_rest = #both(#now == 0.0, !self.#was_beyond);
            self.#was_beyond = #now #before 0.0;
        };
        [is_edge, memory]
    }

    fn detection(
        &mut self,
        event: EventId,
        trigger: Trigger,
        signal: DataId,
        is_raised: &Ident,
    ) -> TokenStream {
        let name = self.name_of(signal);
        let now = quote!(self.inputs.#name);
        let directions: &[bool] = match trigger {
            Trigger::Call => return quote!(let #is_raised = #now;),
            Trigger::Rising => &[true],
            Trigger::Falling => &[false],
            Trigger::Either => &[true, false],
        };
        let edges = directions.iter().map(|&is_rising| self.edge(event, &now, is_rising));
        let (tests, memories): (Vec<TokenStream>, Vec<TokenStream>) =
            edges.map(|[test, memory]| (test, memory)).unzip();
        let is_any = self.any_of(tests);
        quote!(let #is_raised = #is_any; #(#memories)*)
    }

    fn any_of(&mut self, tests: Vec<TokenStream>) -> Option<TokenStream> {
        tests.into_iter().reduce(|first, second| {
            let either = self.helper("either");
            quote!(#either(#first, #second))
        })
    }

    /// `None` for a chart with no input event, which every step wakes.
    pub(super) fn waking_by_events(&mut self) -> Option<TokenStream> {
        let mut detections = TokenStream::new();
        let mut raised: Vec<Ident> = Vec::new();
        let mut wakings: Vec<TokenStream> = Vec::new();
        for (event, declaration) in self.chart.events.iter().enumerate() {
            let EventKind::Input(trigger, signal) = declaration.kind else { continue };
            let is_raised = self.variable(&format!("is_event_{}_raised", raised.len() + 1));
            detections.extend(self.detection(event, trigger, signal, &is_raised));
            let current = self.field(Field::Event);
            let variant = self.event_variant(Some(event));
            let wake = self.invoke(Method::Wake);
            wakings.push(quote!(self.#current = #variant; #wake));
            raised.push(is_raised);
        }
        let one_by_one = quote!(#(#raised.then(|| { #wakings });)*);
        let each = match &wakings[..] {
            [] => return None,
            // Whether the chart is called is no decision of its own, and so no branch.
            _ if !self.chart.has_edge_triggers() => return Some(quote!(#detections #one_by_one)),
            [only] => only.clone(),
            _ => one_by_one,
        };
        let is_any = self.any_of(raised.iter().map(|name| quote!(#name)).collect());
        Some(quote!(#detections if #is_any { #each }))
    }

    /// An edge shows once a step, so further ones wait. Calls are counted.
    pub(super) fn output_events(&mut self) -> TokenStream {
        let mut code = TokenStream::new();
        for (event, declaration) in self.chart.events.iter().enumerate() {
            let EventKind::Output(trigger, signal) = declaration.kind else { continue };
            let pending = self.field(Field::Pending(event));
            let name = self.name_of(signal);
            code.extend(match trigger {
                Trigger::Call => quote!(self.outputs.#name = self.#pending; self.#pending = 0;),
                _ => quote! {
                    let shown = self.outputs.#name;
                    self.outputs.#name = [shown, !shown][usize::from(self.#pending > 0)];
                    self.#pending = self.#pending.saturating_sub(1);
                },
            });
        }
        code
    }
}
