//! Enters, executes and exits states.

use super::log::Occasion;
use super::{Machine, Run, Watch};
use crate::ast::Block;
use crate::chart::{EventKind, NodeId, TOP};

impl Machine<'_> {
    /// Tells whether the state can go on.
    fn act(&mut self, state: NodeId, occasion: Occasion) -> Run<bool> {
        let node = &self.chart.nodes[state];
        let action: &Block = match occasion {
            Occasion::Entry => &node.entry,
            Occasion::During => &node.during,
            Occasion::Exit => &node.exit,
        };
        self.world.log.iter_mut().for_each(|log| log.occasion = occasion);
        Ok(action.is_empty()
            || self
                .watching(state, Watch::Active(state), |machine| machine.block(action))?
                .is_some())
    }

    fn active_substate(&self, state: NodeId) -> Option<NodeId> {
        self.memory.last_substate[state].filter(|&substate| self.memory.is_active[substate])
    }

    pub(super) fn has_active_substate(&self, state: NodeId) -> bool {
        self.chart.nodes[state].substates.iter().any(|&substate| self.memory.is_active[substate])
    }

    /// `below` are the states down to the one that a transition ends on.
    pub(super) fn enter(&mut self, state: NodeId, below: &[NodeId]) -> Run {
        let node = &self.chart.nodes[state];
        self.memory.is_active[state] = true;
        self.memory.counts.entered[state] += 1;
        if let Some(parent) = node.parent {
            self.memory.last_substate[parent] = Some(state);
        }
        self.log_entering(state);
        self.restart_clocks(state)?;
        if self.act(state, Occasion::Entry)?
            && self.announce(state, EventKind::Entered(state), Watch::Active(state))?
        {
            self.enter_substates(state, below)?;
        }
        Ok(())
    }

    pub(super) fn enter_substates(&mut self, state: NodeId, below: &[NodeId]) -> Run {
        let node = &self.chart.nodes[state];
        if !node.is_parallel {
            return match (below, self.memory.last_substate[state].filter(|_| node.has_history)) {
                // An event that the entry action sent has been here first.
                _ if self.active_substate(state).is_some() => Ok(()),
                ([next, rest @ ..], _) => self.enter(*next, rest),
                (_, Some(last)) => {
                    self.memory.counts.resumed[last] += 1;
                    self.enter(last, &[])
                }
                _ => self.enter_by_default(state),
            };
        }
        if below.is_empty() && !node.defaults.is_empty() {
            match self
                .watching(state, Watch::Active(state), |machine| machine.search(&node.defaults))?
            {
                Some(Some(path)) => return self.take(state, &path),
                Some(None) => {}
                None => return Ok(()),
            }
        }
        for &substate in &node.substates {
            if self.memory.is_active[state] && !self.memory.is_active[substate] {
                self.enter(
                    substate,
                    if below.first() == Some(&substate) { &below[1..] } else { &[] },
                )?;
            }
        }
        Ok(())
    }

    fn enter_by_default(&mut self, state: NodeId) -> Run {
        let node = &self.chart.nodes[state];
        let found =
            self.watching(state, Watch::Active(state), |machine| machine.search(&node.defaults))?;
        match (found, &node.substates[..]) {
            (Some(Some(path)), _) => self.take(state, &path),
            (None, _) | (_, []) => Ok(()),
            (_, &[only]) => self.enter(only, &[]),
            _ if node.defaults.is_empty() => Err(node
                .label
                .place
                .fault("this has several substates and no default transition")
                .into()),
            _ => Err(node
                .label
                .place
                .fault("no default transition leads to a substate, so none is active")
                .into()),
        }
    }

    /// Those of a Moore chart: each active state acts, from the top down.
    pub(super) fn compute_outputs(&mut self, state: NodeId) -> Run {
        if !self.memory.is_active[state] {
            return Ok(());
        }
        self.act(state, Occasion::During)?;
        self.chart.nodes[state].substates.iter().try_for_each(|&below| self.compute_outputs(below))
    }

    pub(super) fn execute(&mut self, state: NodeId) -> Run {
        let node = &self.chart.nodes[state];
        self.count_event(state);
        if !self.flow(state, &node.outer)?
            || !(self.chart.is_moore || self.act(state, Occasion::During)?)
            || !self.flow(state, &node.inner)?
        {
            return Ok(());
        }
        if node.is_parallel {
            for &substate in &node.substates {
                if self.memory.is_active[substate] {
                    self.execute(substate)?;
                }
            }
        } else if let Some(substate) = self.active_substate(state) {
            self.memory.counts.executed[substate] += 1;
            self.execute(substate)?;
        } else if state == TOP && node.substates.is_empty() {
            self.enter_by_default(TOP)?;
        }
        Ok(())
    }

    /// Tells whether the transition that leaves `origin` can go on.
    pub(super) fn exit_substates(&mut self, state: NodeId, origin: NodeId) -> Run<bool> {
        let chart = self.chart;
        for &substate in chart.nodes[state].substates.iter().rev() {
            if !self.memory.is_active[substate] {
                continue;
            }
            self.memory.counts.exited_with_parent[substate] +=
                u64::from(!chart.holds(substate, origin));
            if !self.exit_substates(substate, origin)? || !self.act(substate, Occasion::Exit)? {
                return Ok(false);
            }
            self.memory.is_active[substate] = false;
            if !self.announce(substate, EventKind::Exited(substate), Watch::Active(state))? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
