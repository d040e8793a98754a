//! Translates what a chart does in a step, around the execution of its states.

use super::Translated;
use super::unit::{Field, Method, Unit};
use crate::chart::{Scope, TOP};
use proc_macro2::TokenStream;
use quote::quote;

impl Unit<'_> {
    fn first_entry(&mut self) -> Translated {
        let [first_sample, _] = self.sampling()?;
        let entry = self.on_entry(TOP)?;
        let inside = self.enter_below(TOP, TOP);
        Ok(quote!(#first_sample #entry #inside))
    }

    fn initialization_of_outputs(&mut self) -> Translated {
        let chart = self.chart;
        let count = chart.initialized_outputs().count();
        if count > 0 && count == chart.ports(Scope::Output).count() {
            return self.ports(Scope::Output).map(|start| quote!(self.outputs = #start;));
        }
        let assignment = |data| {
            let name = self.name_of(data);
            self.start_value(data).map(|start| quote!(self.outputs.#name = #start;))
        };
        chart.initialized_outputs().map(assignment).collect()
    }

    /// One execution of the chart.
    pub(super) fn waking(&mut self) -> Translated {
        let reset = self.initialization_of_outputs()?;
        let [_, sample] = self.sampling()?;
        let durations = self.follow_durations();
        let during = self.invoke(Method::During(TOP));
        if self.chart.executes_at_initialization {
            let outputs = self.chart.is_moore.then(|| self.moore_actions(TOP));
            return Ok(quote!(#reset #sample #durations #outputs #during));
        }
        let is_active = self.flag(TOP);
        let entry = self.first_entry()?;
        Ok(quote!(#reset if #is_active { #sample #durations #during } else { #entry }))
    }

    fn clocks(&mut self) -> TokenStream {
        let chart = self.chart;
        let of_states = chart.states().filter_map(|state| self.known(Field::Steps(state)));
        let mut code: TokenStream =
            of_states.map(|name| quote!(self.#name = self.#name.saturating_add(1);)).collect();
        for index in 0..chart.durations.len() {
            let holds = self.field(Field::Holds(index));
            let steps = self.field(Field::Held(index));
            code.extend(quote!(self.#steps = self.#steps.saturating_add(u64::from(self.#holds));));
        }
        code
    }

    pub(super) fn step(&mut self) -> Translated {
        let chart = self.chart;
        self.state = TOP;
        let mut code = self.clocks();
        for &(store, input) in &chart.shared_stores {
            let store = self.place_of(store);
            let input = self.place_of(input);
            code.extend(quote!(#store = #input;));
        }
        code.extend(self.arrival_of_messages());
        if chart.executes_at_initialization {
            let is_active = self.flag(TOP);
            let entry = self.first_entry()?;
            // A test could not tell this branch from "no edge", which also holds in the first step.
            code.extend(match chart.has_edge_triggers() {
                true => quote!((!#is_active).then(|| { #entry });),
                false => quote!(if !#is_active { #entry }),
            });
        }
        code.extend(self.waking_by_events().map_or_else(|| self.waking(), Ok)?);
        code.extend(self.output_events());
        code.extend(self.end_of_messages());
        let time = self.known(Field::Time);
        code.extend(time.map(|name| quote!(self.#name = self.#name.saturating_add(1);)));
        Ok(quote! {
            pub fn step(&mut self, inputs: &Inputs) -> Outputs {
                self.inputs = *inputs;
                #code
                self.outputs
            }
        })
    }
}
