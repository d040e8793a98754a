//! Translates a message's queue into a ring buffer.
//!
//! Its methods have no branch, which a model's tests need not cover. An overflow is a subscript out
//! of range, so that the analysis can rule it out.

use super::unit::{Field, Method, Unit};
use crate::ast::Handling;
use crate::chart::{MessageId, Scope};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

impl Unit<'_> {
    /// Its items, where the first one is, and how many there are.
    fn ring(&mut self, message: MessageId) -> [Ident; 3] {
        [Field::Queue, Field::QueueStart, Field::QueueLength]
            .map(|field| self.field(field(message)))
    }

    pub(super) fn posting(&mut self, message: MessageId, name: &Ident) -> TokenStream {
        let [queue, start, length] = self.ring(message);
        let data = self.place_of(self.chart.messages[message].data);
        let capacity = Literal::usize_unsuffixed(self.chart.messages[message].capacity);
        quote! {
            fn #name(&mut self, is_sent: bool) {
                let slot = (self.#start + self.#length) % #capacity;
                self.#queue[slot] = [self.#queue[slot], #data][usize::from(is_sent)];
                self.#length += usize::from(is_sent);
                let _ = self.#queue[self.#length.saturating_sub(1)];
            }
        }
    }

    pub(super) fn reception(&mut self, message: MessageId, name: &Ident) -> TokenStream {
        let [queue, start, length] = self.ring(message);
        let is_valid = self.field(Field::IsValid(message));
        let data = self.place_of(self.chart.messages[message].data);
        let capacity = Literal::usize_unsuffixed(self.chart.messages[message].capacity);
        let [both, either] = ["both", "either"].map(|name| self.helper(name));
        quote! {
            fn #name(&mut self) -> bool {
                let takes = #both(!self.#is_valid, self.#length > 0);
                #data = [#data, self.#queue[self.#start]][usize::from(takes)];
                self.#start = (self.#start + usize::from(takes)) % #capacity;
                self.#length = self.#length.saturating_sub(usize::from(takes));
                self.#is_valid = #either(self.#is_valid, takes);
                self.#is_valid
            }
        }
    }

    pub(super) fn handling(&mut self, handling: Handling, message: MessageId) -> TokenStream {
        match handling {
            Handling::Send => {
                let post = self.method(Method::Post(message));
                quote!(self.#post(true))
            }
            Handling::Receive => {
                let receive = self.method(Method::Receive(message));
                quote!(self.#receive())
            }
            Handling::Discard | Handling::IsValid => {
                let is_valid = self.field(Field::IsValid(message));
                let value = (handling == Handling::Discard).then(|| quote!(= false));
                quote!(self.#is_valid #value)
            }
            Handling::Length => {
                let length = self.field(Field::QueueLength(message));
                quote!(self.#length as f64)
            }
        }
    }

    pub(super) fn arrival_of_messages(&mut self) -> TokenStream {
        let chart = self.chart;
        let arrival = |(message, flag)| {
            let post = self.method(Method::Post(message));
            let is_sent = self.place_of(flag);
            quote!(self.#post(#is_sent);)
        };
        chart.message_ports(Scope::Input).map(arrival).collect()
    }

    /// Shows the output messages, and destroys the valid ones.
    pub(super) fn end_of_messages(&mut self) -> TokenStream {
        let chart = self.chart;
        let mut code = TokenStream::new();
        for (message, flag) in chart.message_ports(Scope::Output) {
            let is_sent = self.place_of(flag);
            let reception = self.handling(Handling::Receive, message);
            code.extend(quote!(#is_sent = #reception;));
        }
        for message in 0..chart.messages.len() {
            let discard = self.handling(Handling::Discard, message);
            code.extend(quote!(#discard;));
        }
        code
    }
}
