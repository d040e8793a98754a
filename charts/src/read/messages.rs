//! Gives each message its queue, and an input or output message its flag.

use super::element::Element;
use crate::chart::{Chart, Data, Message, Scope, TOP};
use crate::place::{Fault, Place};
use crate::types::Type;

/// That of Stateflow.
pub const USUAL_QUEUE_LENGTH: usize = 10;
const LONGEST_QUEUE: usize = 65_535;

pub fn queue_length(text: &str, place: &Place) -> Result<usize, Fault> {
    let length = text.trim().parse().ok().filter(|length| (1..=LONGEST_QUEUE).contains(length));
    length.ok_or_else(|| place.fault(format!("a queue holds from 1 to {LONGEST_QUEUE} messages")))
}

/// `None` for data that is no message.
pub fn saved_queue_length(data: &Element, place: &Place) -> Result<Option<usize>, Fault> {
    let Some(message) = data.child("message").filter(|message| message.is_set("isMessage")) else {
        return Ok(None);
    };
    // A file leaves out what is as usual, so any other property changes how the queue works.
    let mut keys = message.properties.iter().map(|(key, _)| key.as_str());
    if let Some(key) = keys.find(|key| !["isMessage", "queueLength"].contains(key)) {
        return Err(place.refusal(format!("a message with the property `{key}`")));
    }
    let stated = message.get("queueLength").map(|text| queue_length(text, place)).transpose()?;
    Ok(stated.or(Some(USUAL_QUEUE_LENGTH)))
}

pub fn settle(chart: &mut Chart) {
    for data in 0..chart.data.len() {
        let Data { name, place, scope, queue_length: Some(length), .. } = &chart.data[data] else {
            continue;
        };
        // A vector has one row for each step, and so room for one.
        let capacity = if *scope == Scope::Output { 1 } else { *length };
        let flag = (*scope != Scope::Local).then(|| Data {
            ty: Some(Type::Bool),
            ..Data::new(&format!("{name}_is_sent"), place.clone(), TOP, *scope)
        });
        chart.messages.push(Message {
            data,
            flag: flag.as_ref().map(|_| chart.data.len()),
            capacity,
        });
        chart.data.extend(flag);
    }
}
