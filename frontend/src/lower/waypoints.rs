//! Marks the points whose reachability the user asks about.

use super::builder::Builder;
use crate::ast::{Expr, Pattern};
use crate::defs::Fork;
use gca_ir::{BlockId, Landmark, Origin, Span, Statement, Terminator, Way, Waypoint};

impl Builder<'_, '_> {
    fn asked(&self, token: Span, way: Way) -> Option<Waypoint> {
        let asked = Some(&self.context.options.waypoints).filter(|asked| !asked.is_empty())?;
        let file = self.context.defs.files[token.file.index()].path.clone();
        Some(Waypoint { file, token: token.start, way })
            .filter(|at| self.origin == Origin::Source && asked.contains(at))
    }

    pub fn landmark(&mut self, landmark: Landmark, block: BlockId) {
        if self.context.options.wants_tree && self.origin == Origin::Source {
            self.landmarks.push((landmark, block));
        }
    }

    /// A bare panic is grey if it is never reached and orange if it may be, so the analyzer works
    /// on it as on any.
    pub fn pass_token(&mut self, token: Span, way: Way) {
        let Some(waypoint) = self.asked(token, way) else { return };
        let site = self.lowering.add_site(token, self.name, "a waypoint");
        self.lowering.program.waypoints.push((waypoint, site));
        for holds in [true, false] {
            self.emit(Statement::Assertion { holds, site: Some(site) });
        }
    }

    pub fn pass(&mut self, fork: Fork, way: Way) {
        if let Some(&token) = self.context.defs.forks.get(&fork) {
            self.pass_token(token, way);
        }
    }

    pub fn pass_arm(&mut self, pattern: &Pattern) {
        self.pass(Fork::Pattern(pattern.id), Way::Entered);
        for outcome in [true, false] {
            self.pass(Fork::Outcome(pattern.id, outcome), Way::Outcome(outcome));
        }
    }

    /// As `condition`, with a waypoint on each side.
    pub fn decide(&mut self, expr: &Expr, otherwise: BlockId, fork: Fork, way: fn(bool) -> Way) {
        let token = self.context.defs.forks.get(&fork).copied();
        if token.and_then(|token| self.asked(token, way(false))).is_none() {
            self.condition(expr, otherwise);
        } else {
            let failed = self.block();
            let then = self.block();
            self.condition(expr, failed);
            self.end(Terminator::Goto(then), failed);
            self.pass(fork, way(false));
            self.end(Terminator::Goto(otherwise), then);
        }
        self.pass(fork, way(true));
        if let Fork::Condition(id) = fork {
            self.landmark(Landmark::Outcome(id, true), self.current);
            self.landmark(Landmark::Outcome(id, false), otherwise);
        }
    }
}
