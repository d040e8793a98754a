//! Resolves a name from the node in whose label it stands.

use super::Parser;
use crate::chart::{
    Alias, Chart, DataId, Event, EventId, EventKind, MessageId, NodeId, NodeKind, TOP,
};
use crate::place::{Fault, Place};
use std::collections::HashMap;

#[derive(Clone, Copy)]
pub enum Meaning {
    Data(DataId),
    Event(EventId),
    Function(NodeId),
    Message(MessageId),
}

/// By the node that holds them. A state may have the name of some data.
#[derive(Default)]
pub struct Names {
    members: HashMap<(NodeId, String), Meaning>,
    nodes: HashMap<(NodeId, String), NodeId>,
    /// For each `persistent` variable, the flag that tells whether it has been assigned.
    pub persistent: HashMap<DataId, DataId>,
}

impl Names {
    pub fn of(chart: &Chart) -> Result<Self, Fault> {
        let mut names = Names::default();
        let is_signal = |data: DataId| chart.event_of_signal(data).is_some();
        for (index, data) in chart.data.iter().enumerate().filter(|&(index, _)| !is_signal(index)) {
            let message = chart.messages.iter().position(|message| message.data == index);
            let meaning = message.map_or(Meaning::Data(index), Meaning::Message);
            names.declare(data.owner, &data.name, meaning, &data.place)?;
        }
        for (index, event) in chart.events.iter().enumerate() {
            names.declare(event.owner, &event.name, Meaning::Event(index), &event.place)?;
        }
        for (index, node) in chart.nodes.iter().enumerate().filter(|(_, node)| !node.is_function())
        {
            let Some(container) = node.container else { continue };
            if names.nodes.insert((container, node.name.clone()), index).is_some()
                && node.kind == NodeKind::State
            {
                return Err(node
                    .label
                    .place
                    .fault(format!("this is the second state `{}` here", node.name)));
            }
        }
        let mut aliases: Vec<&Alias> = chart.aliases.iter().collect();
        aliases.sort_by_key(|alias| alias.subchart);
        for Alias { subchart, name, outer_name, place } in aliases {
            let mut around = chart.containers(*subchart).skip(1);
            let meaning =
                around.find_map(|node| names.member(node, outer_name)).ok_or_else(|| {
                    place.fault(format!(
                        "it is mapped to `{outer_name}`, which names no data or event of the chart"
                    ))
                })?;
            names.declare(*subchart, name, meaning, place)?;
        }
        Ok(names)
    }

    pub fn declare(
        &mut self,
        owner: NodeId,
        name: &str,
        meaning: Meaning,
        place: &Place,
    ) -> Result<(), Fault> {
        match self.members.insert((owner, name.to_owned()), meaning) {
            Some(_) => Err(place.fault(format!("`{name}` is declared twice"))),
            None => Ok(()),
        }
    }

    pub fn member(&self, owner: NodeId, name: &str) -> Option<Meaning> {
        self.members.get(&(owner, name.to_owned())).copied()
    }

    fn below(&self, from: NodeId, path: &[String]) -> Option<NodeId> {
        path.iter().try_fold(from, |node: NodeId, name: &String| {
            self.nodes.get(&(node, name.clone())).copied()
        })
    }
}

impl Parser<'_> {
    /// What the start of a dotted name means, and how many of its parts that takes.
    pub(super) fn meaning(&self, path: &[String]) -> Option<(Meaning, usize)> {
        let from = |node: NodeId, skipped: usize| {
            (skipped..path.len()).find_map(|last: usize| {
                Some((
                    self.names
                        .member(self.names.below(node, &path[skipped..last])?, &path[last])?,
                    last + 1,
                ))
            })
        };
        let is_closed = |node: NodeId| self.chart.nodes[node].function.is_closed;
        if is_closed(self.scope) {
            let is_visible = |&(meaning, _): &(Meaning, usize)| matches!(meaning, Meaning::Function(function) if is_closed(function));
            let mut around = self.chart.containers(self.scope).skip(1);
            return from(self.scope, 0)
                .or_else(|| around.find_map(|node| from(node, 0).filter(is_visible)));
        }
        (self.chart.containers(self.scope).find_map(|node| from(node, 0)))
            .or_else(|| from(TOP, 1).filter(|_| path[0] == self.chart.name()))
    }

    pub(super) fn state(&mut self) -> Result<NodeId, Fault> {
        let path = self.cursor.dotted();
        let chart: &Chart = self.chart;
        if path.is_empty() {
            return Err(self.cursor.expected("the name of a state"));
        }
        let ending = format!(".{}", path.join("."));
        let has_ending = |&state: &NodeId| {
            format!(".{}.{}", chart.name(), chart.path_of(state)).ends_with(&ending)
        };
        let nearest = chart.containers(self.scope).find_map(|node| self.names.below(node, &path));
        let found = nearest
            .map_or_else(|| chart.states().filter(has_ending).collect(), |state| vec![state]);
        match found[..] {
            [state] if chart.nodes[state].kind == NodeKind::State => {
                self.cursor.pass_dotted(path.len());
                Ok(state)
            }
            [_, _, ..] => Err(self
                .cursor
                .here()
                .fault(format!("several states are called `{}`", &ending[1..]))),
            _ => Err(self.cursor.here().fault(format!("there is no state `{}`", &ending[1..]))),
        }
    }

    /// One that Stateflow broadcasts by itself.
    pub(super) fn implicit_event(
        &mut self,
        kind: EventKind,
        name: String,
        place: Place,
    ) -> EventId {
        self.chart.events.iter().position(|event| event.kind == kind).unwrap_or_else(|| {
            self.chart.events.push(Event { name, place, owner: TOP, kind });
            self.chart.events.len() - 1
        })
    }
}
