//! Parses what a label does with a message.

use super::Parser;
use super::cursor::Parse;
use super::names::Meaning;
use crate::ast::{Handling, Kind};
use crate::chart::{MessageId, Scope};
use crate::place::{Fault, Snippet};

impl Parser<'_> {
    fn handled(
        &self,
        handling: Handling,
        message: MessageId,
        start: &Snippet,
    ) -> Result<Kind, Fault> {
        let data = &self.chart.data[self.chart.messages[message].data];
        let name = &data.name;
        match (data.scope, handling == Handling::Send) {
            (Scope::Input, true) => {
                Err(start.fault(format!("`{name}` is an input, so it cannot be sent")))
            }
            (Scope::Output, false) => {
                Err(start.fault(format!("`{name}` is an output, so it has no queue here")))
            }
            _ => Ok(Kind::Message(handling, message)),
        }
    }

    /// Its name has been passed. Alone, that is a trigger.
    pub(super) fn message(&mut self, message: MessageId, start: &Snippet) -> Result<Kind, Fault> {
        if self.cursor.eat(".") {
            return self
                .cursor
                .expect("data")
                .map(|()| Kind::Data(self.chart.messages[message].data));
        }
        match self.is_at_trigger {
            true => self.handled(Handling::Receive, message, start),
            false => Err(start.fault("a message is a trigger, or stands before `.data`")),
        }
    }

    /// The message that the brackets which come after this many tokens start with.
    pub(super) fn message_in_brackets(&self, ahead: usize) -> Option<MessageId> {
        let name = self.cursor.peek(ahead + 1).to_owned();
        let is_whole = self.cursor.peek(ahead) == "(" && self.cursor.peek(ahead + 2) != ".";
        match self.meaning(&[name]).filter(|_| is_whole)? {
            (Meaning::Message(message), _) => Some(message),
            _ => None,
        }
    }

    /// The operator's name has been passed.
    pub(super) fn message_operator(
        &mut self,
        name: &str,
        start: &Snippet,
    ) -> Result<Option<Kind>, Fault> {
        let Some(message) = self.message_in_brackets(0) else { return Ok(None) };
        let handling = match name {
            "send" => Handling::Send,
            "receive" => Handling::Receive,
            "discard" => Handling::Discard,
            "isvalid" => Handling::IsValid,
            "length" => Handling::Length,
            _ => return Err(start.refusal(format!("`{name}` of a message"))),
        };
        self.between(["(", ")"], |parser| parser.cursor.name())?;
        self.handled(handling, message, start).map(Some)
    }
}
