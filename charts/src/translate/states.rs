//! Translates entering, executing and exiting states.
//!
//! A parent's field names its substate that is active or was last. Only a state whose activity is
//! asked for has a flag.

use super::structure::{END, Graph, Step};
use super::unit::{Field, Method, Unit};
use super::{Translated, refusal};
use crate::chart::{NodeId, Owner, TOP, Transition, TransitionId};
use crate::coverage::Counted;
use proc_macro2::TokenStream;
use quote::quote;

impl<'a> Unit<'a> {
    pub(super) fn flag(&mut self, state: NodeId) -> TokenStream {
        let name = self.field(Field::Flag(state));
        quote!(self.#name)
    }

    fn has_choice(&self, state: NodeId) -> bool {
        !self.chart.nodes[state].is_parallel && self.chart.nodes[state].substates.len() > 1
    }

    /// One arm for each substate, or each substate in turn.
    fn by_substate(
        &mut self,
        state: NodeId,
        is_reversed: bool,
        mut code: impl FnMut(&mut Self, NodeId) -> TokenStream,
    ) -> TokenStream {
        let substates: &[NodeId] = &self.chart.nodes[state].substates;
        let mut bodies: Vec<TokenStream> =
            substates.iter().map(|&substate| code(self, substate)).collect();
        if !self.has_choice(state) {
            if is_reversed {
                bodies.reverse();
            }
            return bodies.into_iter().collect();
        }
        let field = self.field(Field::Substate(state));
        let variants: Vec<TokenStream> =
            substates.iter().map(|&substate| self.variant(substate)).collect();
        quote!(match self.#field { #(#variants => { #bodies })* })
    }

    /// The state, then those down to the target of a transition, then the defaults below that.
    fn enter(&mut self, state: NodeId, target: NodeId) -> TokenStream {
        let tokens = self.invoke(Method::Enter(state));
        let below = self.enter_below(state, target);
        quote!(#tokens #below)
    }

    pub(super) fn enter_below(&mut self, state: NodeId, target: NodeId) -> TokenStream {
        let chart = self.chart;
        let node = &self.chart.nodes[state];
        if state == target {
            return if node.substates.is_empty() && node.defaults.is_empty() {
                TokenStream::new()
            } else {
                self.invoke(Method::EnterInside(state))
            };
        }
        let entered = node
            .substates
            .iter()
            .filter(|&&substate| node.is_parallel || chart.holds(substate, target));
        entered
            .map(|&substate| {
                self.enter(substate, if chart.holds(substate, target) { target } else { substate })
            })
            .collect()
    }

    /// Down to the state whose transition this is, the active substates are known.
    fn exit_below(&mut self, state: NodeId, origin: NodeId) -> TokenStream {
        let chart = self.chart;
        let node = &self.chart.nodes[state];
        if state == origin {
            return if node.substates.is_empty() {
                TokenStream::new()
            } else {
                self.invoke(Method::ExitInside(state))
            };
        }
        let active = node
            .substates
            .iter()
            .rev()
            .filter(|&&substate| node.is_parallel || chart.holds(substate, origin));
        active
            .map(|&substate| {
                self.exit(substate, if chart.holds(substate, origin) { origin } else { substate })
            })
            .collect()
    }

    fn exit(&mut self, state: NodeId, origin: NodeId) -> TokenStream {
        let below = self.exit_below(state, origin);
        let has_work =
            !self.chart.nodes[state].exit.is_empty() || self.known(Field::Flag(state)).is_some();
        let tokens = if has_work {
            self.invoke(Method::Exit(state))
        } else {
            self.trace("Exit", Owner::Node(state))
        };
        quote!(#below #tokens)
    }

    /// What follows once a path has reached a state.
    pub(super) fn arrival(
        &mut self,
        scope: NodeId,
        pending: &[TransitionId],
        target: NodeId,
        last: &Transition,
    ) -> Translated {
        let chart = self.chart;
        let exits = match self.is_entering {
            true if scope != self.state || target == scope => {
                return Err(refusal(
                    &last.label.place,
                    "a default path that does not end on a state inside its own",
                ));
            }
            true => TokenStream::new(),
            false => self.exit_below(scope, self.state),
        };
        // The later parallel states around this one may be left before their turn.
        for region in chart.ancestors(self.state).take_while(|&ancestor| ancestor != scope) {
            let siblings: &[NodeId] = chart.nodes[region]
                .parent
                .map(|parent| &chart.nodes[parent])
                .filter(|node| node.is_parallel)
                .map_or(&[], |node| &node.substates);
            self.may_be_left
                .extend(siblings.iter().skip_while(|&&sibling| sibling != region).skip(1));
        }
        let actions = pending
            .iter()
            .map(|&transition| self.block(&chart.transitions[transition].transition_action))
            .collect::<Translated>()?;
        let entries = self.enter_below(scope, target);
        Ok(quote!(#exits #actions #entries))
    }

    pub(super) fn on_entry(&mut self, state: NodeId) -> Translated {
        let node = &self.chart.nodes[state];
        let mut code = self.trace("Entry", Owner::Node(state));
        if let Some(parent) = node.parent.filter(|&parent| self.has_choice(parent)) {
            let field = self.field(Field::Substate(parent));
            let variant = self.variant(state);
            code.extend(quote!(self.#field = #variant;));
        }
        let flags =
            [Some(Field::Flag(state)), node.parent.map(Field::History)].into_iter().flatten();
        code.extend(
            flags.filter_map(|field| self.known(field)).map(|name| quote!(self.#name = true;)),
        );
        let counts = (0..self.chart.events.len()).map(|event| Field::Count(state, event));
        let durations =
            (0..self.chart.durations.len()).filter(|&index| self.chart.durations[index].0 == state);
        code.extend(
            [Field::Ticks(state), Field::Steps(state)]
                .into_iter()
                .chain(counts)
                .chain(durations.map(Field::Held))
                .filter_map(|field| self.known(field))
                .chain(self.phases(state).into_iter().map(|(name, _)| name))
                .map(|name| quote!(self.#name = 0;)),
        );
        code.extend(self.follow_durations());
        code.extend(self.block(&node.entry)?);
        Ok(code)
    }

    pub(super) fn on_exit(&mut self, state: NodeId) -> Translated {
        let trace = self.trace("Exit", Owner::Node(state));
        let action = self.block(&self.chart.nodes[state].exit)?;
        let flag = self.known(Field::Flag(state)).map(|name| quote!(self.#name = false;));
        Ok(quote!(#trace #action #flag))
    }

    pub(super) fn exit_inside(&mut self, state: NodeId) -> TokenStream {
        let trace = self.trace("Exit Internal", Owner::Node(state));
        let exits = self.by_substate(state, true, |unit, substate| {
            let probe = unit.probe(Counted::ExitedWithParent(substate));
            let exit = unit.exit(substate, substate);
            quote!(#probe #exit)
        });
        quote!(#trace #exits)
    }

    pub(super) fn enter_inside(&mut self, state: NodeId) -> Translated {
        let node = &self.chart.nodes[state];
        let trace = self.trace("Entry Internal", Owner::Node(state));
        let mut graph = Graph::new();
        let all = if self.has_choice(state) {
            TokenStream::new()
        } else {
            self.by_substate(state, false, |unit, substate| unit.enter(substate, substate))
        };
        let otherwise = graph.add(Step::Run(all, END));
        let start = self.flow(&mut graph, &node.defaults, otherwise)?;
        if self.has_choice(state) && graph.leads(start, otherwise) {
            return Err(refusal(
                &node.label.place,
                "a state that may have no active substate; it needs a default path with \
                 no condition",
            ));
        }
        let by_default = self.structured(&graph, start)?;
        if !node.has_history || node.is_parallel || node.substates.is_empty() {
            return Ok(quote!(#trace #by_default));
        }
        let history = self.field(Field::History(state));
        let resumed = self.by_substate(state, false, |unit, substate| {
            let probe = unit.probe(Counted::Resumed(substate));
            let entry = unit.enter(substate, substate);
            quote!(#probe #entry)
        });
        Ok(quote!(#trace if self.#history { #resumed } else { #by_default }))
    }

    pub(super) fn moore_action(&mut self, state: NodeId) -> Translated {
        let trace = self.trace("During", Owner::Node(state));
        self.block(&self.chart.nodes[state].during).map(|action| quote!(#trace #action))
    }

    /// That of each active state, from this one down.
    pub(super) fn moore_actions(&mut self, state: NodeId) -> TokenStream {
        let node = &self.chart.nodes[state];
        let mut code = TokenStream::new();
        if !node.during.is_empty() {
            let is_active = self.flag(state);
            let action = self.invoke(Method::Output(state));
            code.extend(quote!(#is_active.then(|| { #action });));
        }
        code.extend(node.substates.iter().map(|&substate| self.moore_actions(substate)));
        code
    }

    pub(super) fn during(&mut self, state: NodeId) -> Translated {
        let node = &self.chart.nodes[state];
        let mut graph = Graph::new();
        let execute = |unit: &mut Self, substate: NodeId| {
            let mut call = unit.probe(Counted::Executed(substate)).unwrap_or_default();
            call.extend(unit.invoke(Method::During(substate)));
            let flag = unit.may_be_left.contains(&substate).then(|| unit.flag(substate));
            flag.map_or(call.clone(), |flag| quote!(if #flag { #call }))
        };
        let inside = if state == TOP && node.substates.is_empty() {
            self.enter_below(TOP, TOP)
        } else {
            self.by_substate(state, false, execute)
        };
        let then = |graph: &mut Graph, code: TokenStream, next: usize| {
            if code.is_empty() { next } else { graph.add(Step::Run(code, next)) }
        };
        let substates = then(&mut graph, inside, END);
        let inner = self.flow(&mut graph, &node.inner, substates)?;
        let action =
            if self.chart.is_moore { TokenStream::new() } else { self.block(&node.during)? };
        let action = then(&mut graph, action, inner);
        let start = self.flow(&mut graph, &node.outer, action)?;
        let tick = self.counting(state);
        let trace = self.trace("During", Owner::Node(state));
        let body = self.structured(&graph, start)?;
        let phases = self
            .phases(state)
            .into_iter()
            .map(|(name, period)| quote!(self.#name = self.#name % #period + 1;));
        Ok(quote!(#trace #tick #(#phases)* #body))
    }
}
