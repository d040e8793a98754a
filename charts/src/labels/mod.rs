//! Parses the labels of states, transitions and functions.

pub mod cursor;
mod expressions;
mod functions;
mod keywords;
mod messages;
mod names;
pub mod operators;
mod statements;
mod ticks;

pub use functions::{Callee, Callees, starts_function};

use crate::ast::{Binary, Block, Expr, Handling, Kind, Statement, Test};
use crate::chart::{Chart, DecisionKind, Language, NodeId, NodeKind, Owner, Scope, TransitionId};
use crate::place::Fault;
use crate::read::Workspace;
use cursor::{Context, Cursor, Parse, Token};
use expressions::joined;
use names::{Meaning, Names};

const ACTIONS: [&str; 7] = ["en", "entry", "du", "during", "ex", "exit", "bind"];

/// What a label can name beyond the chart.
#[derive(Clone, Copy)]
pub struct Outside<'a> {
    pub workspace: &'a Workspace,
    pub callees: Callees<'a>,
}

struct Parser<'a> {
    cursor: Cursor,
    chart: &'a mut Chart,
    names: &'a mut Names,
    outside: Outside<'a>,
    owner: Owner,
    /// Where names are looked for first.
    scope: NodeId,
    language: Language,
    /// How many are open.
    loops: usize,
    /// Whether what comes next stands where an event does, and not inside an expression.
    is_at_trigger: bool,
    /// What `end` stands for, in a subscript.
    end: Option<Kind>,
}

impl Parse for Parser<'_> {
    fn cursor(&mut self) -> &mut Cursor {
        &mut self.cursor
    }
}

pub fn parse(chart: &mut Chart, outside: Outside<'_>) -> Result<(), Fault> {
    let mut names = Names::of(chart)?;
    for node in 0..chart.nodes.len() {
        if chart.nodes[node].is_function() {
            Parser::new(chart, &mut names, outside, Owner::Node(node))?.declare_function()?;
        }
    }
    // A transition may read a temporary that a later one assigns, so those that fail get a second
    // try.
    let mut failed: Vec<TransitionId> = Vec::new();
    for transition in 0..chart.transitions.len() {
        let decisions = chart.decisions.len();
        let durations = chart.durations.len();
        let mut parser = Parser::new(chart, &mut names, outside, Owner::Transition(transition))?;
        if parser.transition(transition).is_err() {
            parser.declare_assigned()?;
            chart.decisions.truncate(decisions);
            chart.durations.truncate(durations);
            failed.push(transition);
        }
    }
    for transition in failed {
        Parser::new(chart, &mut names, outside, Owner::Transition(transition))?
            .transition(transition)?;
    }
    // A label may call a function from outside, which adds a node.
    let mut node = 1;
    while let Some(kind) = chart.nodes.get(node).map(|node| node.kind) {
        match kind {
            NodeKind::State => {
                Parser::new(chart, &mut names, outside, Owner::Node(node))?.state_label()?
            }
            NodeKind::Script => {
                Parser::new(chart, &mut names, outside, Owner::Node(node))?.script()?
            }
            NodeKind::Box | NodeKind::Function => {}
        }
        node += 1;
    }
    for data in chart.ports(Scope::Temporary).collect::<Vec<_>>() {
        chart.nodes[chart.data[data].owner].function.frame.push(data);
    }
    ticks::drop_idle(chart);
    Ok(())
}

impl<'a> Parser<'a> {
    fn new(
        chart: &'a mut Chart,
        names: &'a mut Names,
        outside: Outside<'a>,
        owner: Owner,
    ) -> Result<Self, Fault> {
        let scope = match owner {
            Owner::Node(node) => node,
            Owner::Transition(transition) => chart.transitions[transition].container,
        };
        let language = chart.language_of(owner);
        let cursor = Cursor::new(&chart.label_of(owner).label, language)?;
        Ok(Parser {
            cursor,
            chart,
            names,
            outside,
            owner,
            scope,
            language,
            loops: 0,
            is_at_trigger: false,
            end: None,
        })
    }

    /// Whether it may have `if` and loops.
    fn has_blocks(&self) -> bool {
        self.language == Language::Matlab || self.chart.nodes[self.scope].kind == NodeKind::Script
    }

    fn finish(&self) -> Result<(), Fault> {
        if self.cursor.is_done() {
            Ok(())
        } else {
            Err(self.cursor.expected("the end of the label"))
        }
    }

    /// Declares each temporary that the label assigns.
    fn declare_assigned(&mut self) -> Result<(), Fault> {
        self.cursor.restart(0);
        let mut last = String::new();
        while self.has_blocks()
            && self.chart.nodes[self.scope].is_function()
            && !self.cursor.is_done()
        {
            let path = self.cursor.dotted();
            if path.len() == 1
                && last != "."
                && self.cursor.peek(1) == "="
                && self.meaning(&path).is_none()
            {
                self.temporary(&path[0])?;
            }
            last = self.cursor.advance();
        }
        Ok(())
    }

    fn script(&mut self) -> Result<(), Fault> {
        self.declare_assigned()?;
        self.cursor.restart(0);
        self.signature()?;
        self.chart.nodes[self.scope].function.script = self.block()?;
        self.cursor.eat("end");
        self.cursor.skip(statements::SEPARATORS);

        self.finish()
    }

    /// Whether `entry:`, `en, du:` or `on E:` comes next.
    fn starts_action(&self) -> bool {
        let is_state = self.owner == Owner::Node(self.scope)
            && self.chart.nodes[self.scope].kind == NodeKind::State;
        let is_on = self.cursor.peek(0) == "on" && *self.cursor.token(1) == Token::Name;
        is_state
            && (is_on
                || ACTIONS.contains(&self.cursor.peek(0))
                    && [":", ","].contains(&self.cursor.peek(1)))
    }

    fn state_label(&mut self) -> Result<(), Fault> {
        self.cursor.skip(&["\n"]);
        self.cursor.name()?;
        let is_entry_only = self.cursor.eat("/");
        let mut entry = self.block()?;
        let mut during = if is_entry_only { Block::new() } else { entry.clone() };
        let mut exit = Block::new();
        if self.chart.is_moore {
            self.chart.nodes[self.scope].during = entry;
            return match self.starts_action() {
                true => Err(self
                    .cursor
                    .here()
                    .fault("in a Moore chart, a state's action has no keyword")),
                false => self.finish(),
            };
        }
        while self.starts_action() {
            let mut kinds: Vec<String> = Vec::new();
            let mut events: Vec<Test> = Vec::new();
            while kinds.is_empty() || self.cursor.eat(",") {
                let start = self.cursor.here();
                kinds.push(self.cursor.name()?);
                match kinds[kinds.len() - 1].as_str() {
                    "on" => events.push(
                        self.trigger().and_then(|trigger| self.test(DecisionKind::On, trigger))?,
                    ),

                    kind if ACTIONS.contains(&kind) => {}
                    kind => return Err(start.fault(format!("`{kind}` is no kind of action"))),
                }
            }
            self.cursor.expect(":")?;
            // It only restricts who may write these, which Stateflow has checked.
            while kinds == ["bind"] && !self.cursor.is_done() && !self.starts_action() {
                self.cursor.advance();
            }
            let block = self.block()?;
            for (start, actions) in [("en", &mut entry), ("du", &mut during), ("ex", &mut exit)] {
                actions.extend(
                    kinds
                        .iter()
                        .find(|kind| kind.starts_with(start))
                        .map_or(&[][..], |_| &block)
                        .iter()
                        .cloned(),
                );
            }
            during.extend(
                events.into_iter().map(|test| Statement::If(test, block.clone(), Block::new())),
            );
        }
        let node = &mut self.chart.nodes[self.scope];
        node.entry = entry;
        node.during = during;
        node.exit = exit;
        self.finish()
    }

    /// Events and temporal operators, of which any will do.
    fn trigger(&mut self) -> Result<Expr, Fault> {
        let start = self.cursor.here();
        let path = self.cursor.dotted();
        let is_data = matches!(self.meaning(&path), Some((Meaning::Data(_), _)));
        self.is_at_trigger = true;
        let first = (!is_data).then(|| self.postfix()).transpose()?;
        self.is_at_trigger = false;
        let is_event = |expr: &Expr| {
            expr.conditions().iter().all(|condition| {
                matches!(
                    condition.kind,
                    Kind::Event(_) | Kind::Temporal(..) | Kind::Message(Handling::Receive, _)
                )
            })
        };
        let first = first.filter(is_event).ok_or_else(|| {
            start.fault(format!(
                "`{}` is no event; a condition stands in `[ ]`, and an action in `{{ }}`",
                start.text()
            ))
        })?;
        if self.cursor.eat("|") || self.cursor.eat("||") {
            return Ok(joined(Binary::Or, first, self.within(Context::Brackets, Self::trigger)?));
        }
        Ok(first)
    }

    /// `event [condition] {condition action} / transition action`
    fn transition(&mut self, transition: TransitionId) -> Result<(), Fault> {
        self.cursor.context = Context::Brackets;
        let start = self.cursor.here();
        let has_trigger = *self.cursor.token(0) == Token::Name || self.cursor.peek(0) == "(";
        let trigger = has_trigger.then(|| self.trigger()).transpose()?;
        let condition = match (self.cursor.peek(0), self.cursor.peek(1)) {
            ("[", "]") => self.between(["[", "]"], |_| Ok(None))?,
            ("[", _) => Some(self.between(["[", "]"], Self::expression)?),
            _ => None,
        };
        let guard = match (trigger, condition) {
            (Some(trigger), Some(condition)) => {
                Some(self.made(joined(Binary::And, trigger, condition).kind, &start))
            }
            (trigger, condition) => trigger.or(condition),
        };
        let guard = guard.map(|guard| self.test(DecisionKind::Transition, guard)).transpose()?;
        let condition_action =
            if self.cursor.peek(0) == "{" { self.braced()? } else { Block::new() };
        self.cursor.skip(&[";"]);
        let transition_action = if self.cursor.eat("/") { self.block()? } else { Block::new() };
        let transition = &mut self.chart.transitions[transition];
        transition.guard = guard;
        transition.condition_action = condition_action;
        transition.transition_action = transition_action;
        self.finish()
    }
}
