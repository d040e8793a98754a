//! Queues messages, and keeps each valid for the step in which it is received.

use super::{Machine, Run};
use crate::ast::{Expr, Handling};
use crate::chart::{DataId, Message, MessageId, Scope};
use crate::place::Place;
use crate::value::Value;
use std::collections::VecDeque;

#[derive(Clone, Default)]
pub struct Mailbox {
    queue: VecDeque<Value>,
    has_valid: bool,
    /// Whether the chart has assigned its data in this step, to send that.
    is_filled: bool,
}

impl Machine<'_> {
    fn post(&mut self, message: MessageId, place: &Place) -> Run {
        let Message { data, capacity, .. } = self.chart.messages[message];
        let queue = &mut self.memory.mailboxes[message].queue;
        let name = &self.chart.data[data].name;
        if queue.len() < capacity {
            queue.push_back(self.memory.data[data].clone());
            return Ok(());
        }
        Err(match self.chart.data[data].scope {
            Scope::Output => {
                place.refusal(format!("sending the output `{name}` twice in one step"))
            }
            _ => place.fault(format!("the queue of `{name}` overflows: it holds {capacity}")),
        }
        .into())
    }

    fn receive(&mut self, message: MessageId) -> bool {
        let mailbox = &mut self.memory.mailboxes[message];
        if !mailbox.has_valid
            && let Some(value) = mailbox.queue.pop_front()
        {
            self.memory.data[self.chart.messages[message].data] = value;
            mailbox.has_valid = true;
        }
        mailbox.has_valid
    }

    pub(super) fn handle(
        &mut self,
        handling: Handling,
        message: MessageId,
        at: &Expr,
    ) -> Run<Value> {
        match handling {
            Handling::Send => self.post(message, &at.snippet.place())?,
            Handling::Receive => _ = self.receive(message),
            Handling::Discard => self.memory.mailboxes[message].has_valid = false,
            Handling::IsValid => {}
            Handling::Length => {
                return Ok(Value::Double(self.memory.mailboxes[message].queue.len() as f64));
            }
        }
        Ok(Value::Bool(self.memory.mailboxes[message].has_valid))
    }

    fn message_with(&self, data: DataId) -> Option<MessageId> {
        self.chart.messages.iter().position(|message| message.data == data)
    }

    pub(super) fn note_filling(&mut self, data: DataId) {
        if let Some(message) = self.message_with(data) {
            self.memory.mailboxes[message].is_filled = true;
        }
    }

    /// What is still in its queue, or is gone, cannot be read.
    pub(super) fn check_validity(&self, data: DataId, at: &Expr) -> Run {
        let Some(message) = self.message_with(data) else { return Ok(()) };
        let Mailbox { has_valid, is_filled, .. } = self.memory.mailboxes[message];
        if has_valid || is_filled || self.chart.data[data].scope == Scope::Output {
            return Ok(());
        }
        let text = at.snippet.text();
        Err(at.snippet.fault(format!("`{text}` is read while no message is valid")).into())
    }

    pub(super) fn queue_input_messages(&mut self) -> Run {
        let chart = self.chart;
        for (message, flag) in chart.message_ports(Scope::Input) {
            if self.memory.data[flag] == Value::Bool(true) {
                self.post(message, &chart.data[flag].place)?;
            }
        }
        Ok(())
    }

    /// Shows the output messages, and destroys the valid ones.
    pub(super) fn finish_messages(&mut self) {
        for (message, flag) in self.chart.message_ports(Scope::Output) {
            self.memory.data[flag] = Value::Bool(self.receive(message));
        }
        for mailbox in &mut self.memory.mailboxes {
            mailbox.has_valid = false;
            mailbox.is_filled = false;
        }
    }
}
