//! The abstract state, and how values in it are read, written, joined and handed to outside code.

mod access;
mod escape;
mod fields;
mod join;
mod labels;
mod uninit;
mod unknowns;
mod unsteady;
mod value;
mod widening;

pub(crate) use access::peek;
pub use escape::Handover;
pub use fields::Fields;
pub use join::{Joining, current};
pub use labels::{inputs_of, label_result};
pub use unknowns::{MOST_LISTED, weight};
pub use value::*;
pub use widening::Widening;

use crate::map::Map;
use crate::numeric::{Facts, Inputs};
use gca_ir::{GlobalId, Local};
use std::rc::Rc;

/// Keys of memory: mutable statics, then what an entry point's parameters point to, then the locals
/// of each call.
pub const FIRST_ARGUMENT_KEY: u64 = 1 << 32;
const FIRST_FRAME_KEY: u64 = 1 << 33;
const LOCAL_BITS: u32 = 26;

pub fn global_key(global: GlobalId) -> u64 {
    global.0.into()
}

/// The key of local 0 in a call. Later calls have larger keys, and no two calls share any.
pub fn frame_key(serial: u64) -> u64 {
    FIRST_FRAME_KEY + (serial << LOCAL_BITS)
}

/// The frame and the local that a key stands for.
pub fn split_key(key: u64) -> Option<(u64, Local)> {
    (key >= FIRST_FRAME_KEY)
        .then_some((key >> LOCAL_BITS << LOCAL_BITS, Local((key % (1 << LOCAL_BITS)) as u32)))
}

#[derive(Clone, Default)]
pub struct State {
    /// A static that is absent holds its invariant.
    pub memory: Map<Value>,
    pub facts: Facts,
    /// Places that outside code may still change whenever it runs. Their paths have no indices.
    pub escaped: Rc<Vec<(Target, Maker)>>,
    /// What the last branch that could go either way depended on.
    pub decided_by: Inputs,
}

impl State {
    /// Ends the life of the objects with these keys.
    pub fn release(&mut self, first: u64, last: u64) {
        self.memory.remove_range(first, last);
        let is_gone = |(target, _): &(Target, Maker)| {
            matches!(
                target.root,
                Root::Object(key) if (first..=last).contains(&key)
            )
        };
        if self.escaped.iter().any(is_gone) {
            Rc::make_mut(&mut self.escaped).retain(|place| !is_gone(place));
        }
    }
}
