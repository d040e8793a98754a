//! Parses statements.

use super::Parser;
use super::cursor::{Context, Parse, Token};
use super::names::Meaning;
use super::operators;
use crate::ast::{Base, Block, Expr, Kind, Statement, Test};
use crate::chart::{
    Data, Decision, DecisionKind, EventId, EventKind, Language, NodeId, NodeKind, Scope,
};
use crate::place::{Fault, Snippet};
use crate::types::Type;
use crate::value::Value;

/// The values that a decision's conditions have had are kept in the bits of a number.
const MOST_CONDITIONS: usize = 127;
pub const SEPARATORS: &[&str] = &["\n", ";", ","];
const BLOCK_ENDS: [&str; 6] = ["end", "else", "elseif", "case", "otherwise", "function"];

impl Parser<'_> {
    pub(super) fn test(&mut self, kind: DecisionKind, expr: Expr) -> Result<Test, Fault> {
        if expr.conditions().len() > MOST_CONDITIONS {
            return Err(expr
                .snippet
                .refusal(format!("more than {MOST_CONDITIONS} conditions in one decision")));
        }
        self.chart.decisions.push(Decision { kind, owner: self.owner, expr: expr.clone() });
        Ok(Test { expr, decision: self.chart.decisions.len() - 1 })
    }

    /// Up to the end of the label, a brace, the end of a MATLAB block, or a state's next kind of
    /// action.
    pub(super) fn block(&mut self) -> Result<Block, Fault> {
        self.within(Context::Line, |parser| {
            let mut block = Block::new();
            loop {
                parser.cursor.skip(SEPARATORS);
                let ends_block = parser.has_blocks() && BLOCK_ENDS.contains(&parser.cursor.peek(0));
                if parser.cursor.ends_statement() || ends_block || parser.starts_action() {
                    return Ok(block);
                }
                if parser.cursor.peek(0) == "{" {
                    block.extend(parser.braced()?);
                    continue;
                }
                if !parser.declaration()? {
                    let statement = parser.statement()?;
                    let marks = parser.marks_of_assignment(&statement);
                    block.extend([statement].into_iter().chain(marks));
                }
                if !parser.cursor.ends_statement()
                    && !parser.starts_action()
                    && parser.cursor.peek(0) != "end"
                {
                    return Err(parser.cursor.expected("the end of the statement"));
                }
            }
        })
    }

    pub(super) fn braced(&mut self) -> Result<Block, Fault> {
        self.between(["{", "}"], Self::block)
    }

    /// Takes `persistent`, and the hints for MATLAB Coder that change no result.
    fn declaration(&mut self) -> Result<bool, Fault> {
        let path = self.cursor.dotted();
        let hints = ["extrinsic", "inline", "unroll", "varsize", "cinclude"];
        if let [package, hint] = &path[..]
            && package == "coder"
            && hints.contains(&hint.as_str())
        {
            self.cursor.pass_dotted(2);
            return self.list(["(", ")"], Self::expression).map(|_| true);
        }
        let is_persistent =
            self.chart.nodes[self.scope].kind == NodeKind::Script && self.cursor.eat("persistent");
        while is_persistent && *self.cursor.token(0) == Token::Name {
            self.persistent()?;
        }
        Ok(is_persistent)
    }

    fn persistent(&mut self) -> Result<(), Fault> {
        let place = self.cursor.here().place();
        let name = self.cursor.advance();
        let variable = match self.names.member(self.scope, &name) {
            Some(Meaning::Data(data)) => data,
            _ => self.temporary(&name)?,
        };
        self.chart.data[variable].scope = Scope::Local;
        // The state of a block has its initial value in its declaration, which MATLAB lacks.
        if self.cursor.eat("=") {
            let text = self.expression()?.snippet.text();
            let initial =
                self.outside.workspace.evaluate(&text).map_err(|cause| place.fault(cause))?;
            self.chart.data[variable].ty = Some(initial.ty());
            self.chart.data[variable].initial = Some(initial);
            return Ok(());
        }
        let flag = Data::new(&format!("has_{name}"), place, self.scope, Scope::Local);
        self.names.persistent.insert(variable, self.chart.data.len());
        self.chart.data.push(Data { ty: Some(Type::Bool), ..flag });
        Ok(())
    }

    /// Once a `persistent` variable is assigned, it is no longer empty.
    fn marks_of_assignment(&self, statement: &Statement) -> Vec<Statement> {
        let mark = |target: &Expr| {
            let flag = *self.names.persistent.get(&target.root()?)?;
            let made = |kind: Kind| Expr { kind, snippet: target.snippet.clone() };
            Some(Statement::Assign(
                made(Kind::Data(flag)),
                made(Kind::Literal(Value::Bool(true))),
                None,
            ))
        };
        statement.targets().iter().filter_map(mark).collect()
    }

    fn statement(&mut self) -> Result<Statement, Fault> {
        let start = self.cursor.here();
        let word = self.cursor.peek(0).to_owned();
        match word.as_str() {
            "if" | "while" | "for" | "switch" | "break" | "continue" | "return"
                if self.has_blocks() =>
            {
                self.cursor.advance();
                self.control(&word, &start)
            }
            "if" | "while" | "for" | "switch" => {
                Err(start.fault(format!("the C action language has no `{word}`; use junctions")))
            }
            "persistent" | "global" | "try" => Err(start.refusal(format!("`{word}`"))),
            "send"
                if self.meaning(std::slice::from_ref(&word)).is_none()
                    && self.message_in_brackets(1).is_none() =>
            {
                self.cursor.advance();
                let (event, state) = self.between(["(", ")"], Self::destination)?;
                self.send(event, state, &start)
            }
            "[" => {
                let targets = self.rows(["[", "]"], Self::target)?.concat();
                self.cursor.expect("=")?;
                let call = self.expression()?;
                match call.kind {
                    Kind::Call(function, _)
                        if self.chart.nodes[function].function.outputs.len() >= targets.len() =>
                    {
                        Ok(Statement::AssignAll(targets, call))
                    }
                    _ => Err(call.snippet.fault(format!(
                        "expected a function of the chart with {} outputs",
                        targets.len()
                    ))),
                }
            }
            "++" | "--" => {
                self.cursor.advance();
                let target = self.target()?;
                self.assignment(target, &word, &start)
            }
            _ => self.simple(&start),
        }
    }

    fn simple(&mut self, start: &Snippet) -> Result<Statement, Fault> {
        let is_qualified = self.cursor.peek(1) == ".";
        let expr = if self.cursor.peek(2 * self.cursor.dotted().len().max(1) - 1) == "=" {
            self.target()?
        } else {
            self.expression()?
        };
        match (self.cursor.peek(0), &expr.kind) {
            ("=" | "+=" | "-=" | "*=" | "/=" | "&=" | "|=" | "^=" | "++" | "--", _) => {
                let operator = self.cursor.advance();
                self.assignment(self.assignable(expr)?, &operator, start)
            }
            (":=", _) => Err(self.cursor.here().refusal("the fixed-point assignment `:=`")),
            (_, &Kind::Event(Base::Event(event))) => self.send(
                event,
                Some(self.chart.events[event].owner).filter(|_| is_qualified),
                start,
            ),
            _ => Ok(Statement::Evaluate(expr)),
        }
    }

    fn destination(&mut self) -> Result<(EventId, Option<NodeId>), Fault> {
        let path = self.cursor.dotted();
        let start = self.cursor.here();
        self.cursor.pass_dotted(path.len());
        let state = if self.cursor.eat(",") { Some(self.state()?) } else { None };
        let of_state = || self.names.member(state?, path.first()?);
        match self.meaning(&path).map(|(meaning, _)| meaning).or_else(of_state) {
            Some(Meaning::Event(event)) => {
                Ok((event, state.or((path.len() > 1).then_some(self.chart.events[event].owner))))
            }
            _ => Err(start.fault(format!("`{}` is no event", path.join(".")))),
        }
    }

    fn send(
        &self,
        event: EventId,
        state: Option<NodeId>,
        start: &Snippet,
    ) -> Result<Statement, Fault> {
        match self.chart.events[event].kind {
            EventKind::Local | EventKind::Output(..) => {
                Ok(Statement::Send(event, state, self.cursor.since(start)))
            }
            _ => Err(start.fault("only a local or an output event can be sent")),
        }
    }

    /// A function in the MATLAB language declares a temporary by assigning to it.
    fn target(&mut self) -> Result<Expr, Fault> {
        let path = self.cursor.dotted();
        let declares =
            self.language == Language::Matlab && self.chart.nodes[self.scope].is_function();
        if declares
            && !path.is_empty()
            && self.cursor.peek(1) != "("
            && self.meaning(&path).is_none()
        {
            self.temporary(&path[0])?;
        }
        let target = self.postfix()?;
        self.assignable(target)
    }

    pub(super) fn temporary(&mut self, name: &str) -> Result<usize, Fault> {
        let place = self.cursor.here().place();
        let data = self.chart.data.len();
        self.names.declare(self.scope, name, Meaning::Data(data), &place)?;
        self.chart.data.push(Data::new(name, place, self.scope, Scope::Temporary));
        Ok(data)
    }

    fn assignable(&self, target: Expr) -> Result<Expr, Fault> {
        let kind = match target.root().map(|data| self.chart.data[data].scope) {
            Some(Scope::Output | Scope::Local | Scope::Temporary) => return Ok(target),
            Some(Scope::Input) => "an input",
            Some(Scope::Constant) => "a constant",
            Some(Scope::Parameter) => "a parameter",
            None => "no data",
        };
        Err(target
            .snippet
            .fault(format!("`{}` is {kind}, so it cannot be assigned", target.snippet.text())))
    }

    fn assignment(
        &mut self,
        target: Expr,
        operator: &str,
        start: &Snippet,
    ) -> Result<Statement, Fault> {
        let value = if ["++", "--"].contains(&operator) {
            self.made(
                Kind::Literal(operators::number("1", self.language).unwrap_or(Value::Double(1.0))),
                start,
            )
        } else {
            self.cursor.skip(&["\n"]);
            self.expression()?
        };
        let combined = operators::binary(&operator[..1], self.language);
        let value = match combined {
            Some(_) if target.has_effects() => {
                return Err(start.refusal(format!("a call to the left of `{operator}`")));
            }
            Some((operator, _)) => {
                self.made(Kind::Binary(operator, target.clone().into(), value.into()), start)
            }
            None => value,
        };
        let test = value
            .is_compound()
            .then(|| self.test(DecisionKind::Assignment, value.clone()))
            .transpose()?;
        Ok(Statement::Assign(target, value, test.map(|test| test.decision)))
    }

    fn condition(&mut self, kind: DecisionKind) -> Result<Test, Fault> {
        let expr = self.expression()?;
        self.test(kind, expr)
    }

    fn loop_body(&mut self) -> Result<Block, Fault> {
        self.loops += 1;
        let body = self.block()?;
        self.loops -= 1;
        self.cursor.expect("end").map(|()| body)
    }

    /// The keyword has been passed.
    fn control(&mut self, keyword: &str, start: &Snippet) -> Result<Statement, Fault> {
        match keyword {
            "if" => {
                let test = self.condition(DecisionKind::If)?;
                let then = self.block()?;
                if self.cursor.eat("elseif") {
                    return Ok(Statement::If(test, then, vec![self.control("if", start)?]));
                }
                let otherwise = if self.cursor.eat("else") { self.block()? } else { Block::new() };
                self.cursor.expect("end").map(|()| Statement::If(test, then, otherwise))
            }
            "while" => {
                Ok(Statement::While(self.condition(DecisionKind::While)?, self.loop_body()?))
            }
            "for" => {
                let header = |parser: &mut Self| -> Result<(Expr, Test), Fault> {
                    let variable = parser.target()?;
                    parser.cursor.expect("=")?;
                    Ok((variable, parser.condition(DecisionKind::For)?))
                };
                let (variable, values) = if self.cursor.peek(0) == "(" {
                    self.between(["(", ")"], header)
                } else {
                    header(self)
                }?;
                Ok(Statement::For(variable, values, self.loop_body()?))
            }
            "switch" => self.switch(),
            "return" if self.chart.nodes[self.scope].kind == NodeKind::Script => {
                Ok(Statement::Return)
            }
            "break" if self.loops > 0 => Ok(Statement::Break),
            "continue" if self.loops > 0 => Ok(Statement::Continue),
            _ => Err(start.fault(format!("there is nothing here for `{keyword}` to leave"))),
        }
    }

    fn switch(&mut self) -> Result<Statement, Fault> {
        let test = self.condition(DecisionKind::Switch(Vec::new()))?;
        let mut cases: Vec<(Vec<Expr>, Block)> = Vec::new();
        let mut names: Vec<String> = Vec::new();
        self.cursor.skip(SEPARATORS);
        while self.cursor.peek(0) == "case" {
            let start = self.cursor.here();
            self.cursor.advance();
            let is_list = self.cursor.peek(0) == "{";
            let values = if is_list {
                self.rows(["{", "}"], Self::expression)?.concat()
            } else {
                vec![self.expression()?]
            };
            names.push(self.cursor.since(&start).text());
            cases.push((values, self.block()?));
        }
        let otherwise = if self.cursor.eat("otherwise") { self.block()? } else { Block::new() };
        self.chart.decisions[test.decision].kind = DecisionKind::Switch(names);
        self.cursor.expect("end").map(|()| Statement::Switch(test, cases, otherwise))
    }
}
