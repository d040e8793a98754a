//! Parses Stateflow's own operators: `in`, temporal logic, change detection and implicit events.

use super::Parser;
use super::cursor::Parse;
use super::expressions::joined;
use super::names::Meaning;
use crate::ast::{Base, Binary, Change, Expr, Kind, Temporal};
use crate::chart::{End, EventKind, Owner};
use crate::place::{Fault, Snippet};

impl Parser<'_> {
    /// The name has been passed.
    pub(super) fn keyword(&mut self, name: &str, start: &Snippet) -> Result<Option<Kind>, Fault> {
        if let Some(kind) = self.message_operator(name, start)? {
            return Ok(Some(kind));
        }
        let has_list = self.cursor.peek(0) == "(";
        let kind = match name {
            "tick" | "wakeup" => Kind::Event(Base::Tick),
            "et" => Kind::TemporalCount(Base::Time(1.0)),
            "getSimulationTime" => {
                return self.arguments(name, 0, 0).map(|_| Some(Kind::SimulationTime));
            }
            "t" if self.language != crate::chart::Language::Matlab => {
                return Ok(Some(Kind::SimulationTime));
            }
            _ if !has_list => return Ok(None),
            "in" => return Ok(Some(Kind::In(self.between(["(", ")"], Self::state)?))),
            "after" => self.temporal(Temporal::After, start)?,
            "before" => self.temporal(Temporal::Before, start)?,
            "at" => self.temporal(Temporal::At, start)?,
            "every" => self.temporal(Temporal::Every, start)?,
            "temporalCount" | "elapsed" => {
                Kind::TemporalCount(self.between(["(", ")"], Self::base)?)
            }
            "duration" => self.duration()?,
            "hasChanged" => return self.changed(name, Change::Any).map(Some),
            "hasChangedFrom" => return self.changed(name, Change::From).map(Some),
            "hasChangedTo" => return self.changed(name, Change::To).map(Some),
            "enter" | "en" | "exit" | "ex" | "change" | "chg" => self.implicit(name, start)?,
            "count" => return Err(start.refusal("the operator `count`")),
            "receive" | "forward" | "discard" | "isvalid" => {
                return Err(start.fault(format!("`{name}` takes the name of a message")));
            }
            _ => return Ok(None),
        };
        if self.chart.containers(self.scope).any(|node| self.chart.nodes[node].is_function()) {
            return Err(
                start.fault(format!("`{name}` needs a state, and so cannot stand in a function"))
            );
        }
        Ok(Some(kind))
    }

    fn base(&mut self) -> Result<Base, Fault> {
        let path = self.cursor.dotted();
        let (base, length) = match (self.meaning(&path), self.cursor.peek(0)) {
            (Some((Meaning::Event(event), length)), _) => (Base::Event(event), length),
            (_, "tick" | "wakeup") => (Base::Tick, 1),
            (_, "sec") => (Base::Time(1.0), 1),
            (_, "msec") => (Base::Time(1e3), 1),
            (_, "usec") => (Base::Time(1e6), 1),
            _ => return Err(self.cursor.expected("an event, `tick`, `sec`, `msec` or `usec`")),
        };
        self.cursor.pass_dotted(length);
        Ok(base)
    }

    /// As a trigger, `after(3, E)` holds only while `E` is being handled, so it is two conditions.
    /// Anywhere else it only counts.
    fn temporal(&mut self, operator: Temporal, start: &Snippet) -> Result<Kind, Fault> {
        let (count, base, of_base) = self.between(["(", ")"], |parser| {
            let count = parser.expression()?;
            parser.cursor.expect(",")?;
            let start = parser.cursor.here();
            Ok((count, parser.base()?, parser.cursor.since(&start)))
        })?;
        if operator == Temporal::At && matches!(base, Base::Time(_)) {
            return Err(start.fault("`at` cannot count time; use `after`"));
        }
        if !self.is_at_trigger {
            return Ok(Kind::Temporal(operator, count.into(), base));
        }
        let event = if let Base::Event(_) = base { base } else { Base::Tick };
        let temporal = self.made(Kind::Temporal(operator, count.into(), base), start);
        Ok(joined(Binary::And, Expr { kind: Kind::Event(event), snippet: of_base }, temporal).kind)
    }

    fn duration(&mut self) -> Result<Kind, Fault> {
        let (condition, base) = self.between(["(", ")"], |parser| {
            Ok((
                parser.expression()?,
                if parser.cursor.eat(",") { parser.base()? } else { Base::Time(1.0) },
            ))
        })?;
        if base != Base::Time(1.0) || condition.has_effects() {
            return Err(condition
                .snippet
                .refusal("`duration` with a call, or in another unit than `sec`"));
        }
        let state = match self.owner {
            Owner::Node(node) => node,
            Owner::Transition(transition) => match self.chart.transitions[transition].source {
                Some(End::State(state)) => state,
                _ => {
                    return Err(condition
                        .snippet
                        .refusal("`duration` on a transition that does not leave a state"));
                }
            },
        };
        self.chart.durations.push((state, condition));
        Ok(Kind::Duration(self.chart.durations.len() - 1))
    }

    fn changed(&mut self, name: &str, change: Change) -> Result<Kind, Fault> {
        let count = if change == Change::Any { 1 } else { 2 };
        let mut arguments = self.arguments(name, count, count)?;
        let watched = arguments.remove(0);
        let is_fixed = |part: &&Expr| {
            part.root().is_some() && part.root() == watched.root()
                || matches!(part.kind, Kind::Literal(_))
        };
        let is_lasting = |data: usize| !self.chart.nodes[self.chart.data[data].owner].is_function();
        if !watched.root().is_some_and(is_lasting) || !watched.parts().iter().all(is_fixed) {
            return Err(watched
                .snippet
                .fault(format!("`{name}` takes data of the chart, or a fixed part of it")));
        }
        let index =
            self.chart.watched.iter().position(|known| *known == watched).unwrap_or_else(|| {
                self.chart.watched.push(watched);
                self.chart.watched.len() - 1
            });
        Ok(Kind::Changed(change, index, arguments.pop().map(Box::new)))
    }

    fn implicit(&mut self, name: &str, start: &Snippet) -> Result<Kind, Fault> {
        let kind = self.between(["(", ")"], |parser| match name {
            "enter" | "en" => parser.state().map(EventKind::Entered),
            "exit" | "ex" => parser.state().map(EventKind::Exited),
            _ => match parser.expression()?.kind {
                Kind::Data(data) => Ok(EventKind::Changed(data)),
                _ => Err(start.fault(format!("`{name}` takes data of the chart"))),
            },
        })?;
        Ok(Kind::Event(Base::Event(self.implicit_event(
            kind,
            self.cursor.since(start).text(),
            start.place(),
        ))))
    }
}
