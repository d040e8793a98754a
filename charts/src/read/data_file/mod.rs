//! Reads a MATLAB script or class that fills the workspace. It runs no MATLAB, and guesses no
//! value.

mod branches;
mod commands;

use super::matlab::Evaluator;
use super::workspace::{Item, Workspace};
use crate::chart::Language;
use crate::labels::cursor::{Cursor, Token};
use crate::place::{Fault, Label, Place, Snippet};
use crate::value::Value;
use gca_base::Error;

const OPENERS: [&str; 8] = ["if", "for", "parfor", "spmd", "while", "switch", "try", "function"];
const CONDITIONAL: &str = "gca does not run an assignment under `for` or the like, or under an `if` that it cannot decide";
const MOST_OBJECTS: usize = 100_000;

enum Step {
    Field(String),
    Element(usize),
}

struct Script<'a> {
    cursor: Cursor,
    workspace: &'a mut Workspace,
    /// How many `for` and the like are open, with each `if` that may or may not be taken.
    blocks: usize,
    /// How many branches are open that are surely taken.
    known_branches: usize,
    /// Pairs of variables that name one handle object.
    aliases: Vec<[String; 2]>,
    /// What `assignin` and its like have defined.
    handed_out: Vec<(String, Item)>,
    /// How many scripts are running this one.
    depth: usize,
    /// Whether the model names it, and not the user. It then goes on after what gca cannot run.
    is_unasked: bool,
}

pub fn run(text: &str, file: &Place, workspace: &mut Workspace) -> Result<(), Fault> {
    Script::new(text, file, workspace, 0, false)?.run()
}

/// For code that a model names.
pub fn run_unasked(text: &str, place: &Place, workspace: &mut Workspace) {
    let outcome = Script::new(text, place, workspace, 0, true).and_then(|mut script| script.run());
    outcome.unwrap_or_else(|fault| forget_all(workspace, &fault));
}

/// What was not run may have changed any variable.
fn forget_all(workspace: &mut Workspace, cause: &Fault) {
    workspace.items.values_mut().for_each(|item| *item = Item::Unknown(cause.to_string()));
    workspace.gaps.push(cause.to_string());
}

/// A part of what is unknown cannot be assigned, so the whole stays unknown.
fn store(item: &mut Item, path: &[Step], value: Item) {
    let blank = || Item::Object("struct".to_owned(), Vec::new());
    match (path, &mut *item) {
        ([], _) => *item = value,
        (_, Item::Unknown(_)) => {}
        ([Step::Field(name), rest @ ..], Item::Object(_, fields)) => {
            let index = fields
                .iter()
                .position(|(field_name, _)| field_name == name)
                .unwrap_or(fields.len());
            fields.extend((index == fields.len()).then(|| (name.clone(), blank())));
            store(&mut fields[index].1, rest, value);
        }
        ([Step::Element(_), ..], Item::Object(..)) => {
            *item = Item::Cells(vec![vec![item.clone()]]);
            store(item, path, value);
        }
        ([Step::Element(index), rest @ ..], Item::Cells(rows))
            if rows.len() == 1 && *index <= rows[0].len() =>
        {
            let row = &mut rows[0];
            row.extend((*index == row.len()).then(blank));
            store(&mut row[*index], rest, value);
        }
        _ => {
            *item = Item::Unknown(
                "the data file assigns a part of it in a way that gca cannot follow".to_owned(),
            )
        }
    }
}

impl<'a> Script<'a> {
    fn new(
        text: &str,
        place: &Place,
        workspace: &'a mut Workspace,
        depth: usize,
        is_unasked: bool,
    ) -> Result<Self, Fault> {
        let start = if place.element.is_some() { place.clone() } else { place.at(1, 1) };
        let cursor = Cursor::new(&Label::new(text, start), Language::Matlab)?;
        Ok(Script {
            cursor,
            workspace,
            blocks: 0,
            known_branches: 0,
            aliases: Vec::new(),
            handed_out: Vec::new(),
            depth,
            is_unasked,
        })
    }

    fn run(&mut self) -> Result<(), Fault> {
        // The body of a function file is read as a script.
        self.cursor.skip(&["\n"]);
        if self.cursor.peek(0) == "function" {
            self.pass_statement();
        }
        loop {
            self.cursor.skip(&["\n", ";", ","]);
            if self.cursor.is_done() || self.cursor.peek(0) == "return" && self.blocks == 0 {
                return Ok(());
            }
            if self.follow_branch() {
                continue;
            }
            let position = self.cursor.position;
            match self.statement() {
                Err(fault) if self.is_unasked => {
                    forget_all(self.workspace, &fault);
                    self.cursor.restart(position);
                    self.pass_statement();
                }
                outcome => outcome?,
            }
        }
    }

    fn hand_out(&mut self, name: &str, item: Item) {
        self.handed_out.push((name.to_owned(), item.clone()));
        self.workspace.items.insert(name.to_owned(), item);
    }

    fn evaluator(&mut self) -> Evaluator<'_> {
        Evaluator { cursor: &mut self.cursor, workspace: self.workspace }
    }

    /// Gives the tokens outside brackets.
    fn pass_statement(&mut self) -> Vec<String> {
        let mut depth = 0;
        let mut passed: Vec<String> = Vec::new();
        while !self.cursor.is_done()
            && (depth > 0 || !["\n", ";", ","].contains(&self.cursor.peek(0)))
        {
            let token = self.cursor.advance();
            depth = (depth + usize::from(["(", "[", "{"].contains(&token.as_str())))
                .saturating_sub([")", "]", "}"].contains(&token.as_str()).into());
            passed.extend((depth == 0).then_some(token));
        }
        passed
    }

    /// Nothing calls it.
    fn pass_function(&mut self) {
        let mut depth = 1;
        while depth > 0 && !self.cursor.is_done() {
            self.cursor.skip(&["\n", ";", ","]);
            let tokens = self.pass_statement();
            depth += tokens.iter().filter(|token| OPENERS.contains(&token.as_str())).count();
            depth = depth.saturating_sub(tokens.iter().filter(|token| *token == "end").count());
        }
    }

    /// A line such as `for k = 1:3` or `else k = 3` may assign any name that stands before a `=`.
    fn forget_assigned(&mut self, position: usize, reason: &Fault) {
        let end = self.cursor.position;
        let mut names: Vec<String> = Vec::new();
        let reason = reason.to_string();
        self.cursor.restart(position + 1);
        while self.cursor.position < end {
            match (*self.cursor.token(0) == Token::Name, self.cursor.advance()) {
                (true, name) => names.push(name),
                (_, token) if token == "=" => self
                    .workspace
                    .items
                    .extend(names.drain(..).map(|name| (name, Item::Unknown(reason.clone())))),
                _ => {}
            }
        }
    }

    fn assign(
        &mut self,
        name: &str,
        steps: &[Step],
        item: Item,
        source: Option<String>,
        start: &Snippet,
    ) {
        if steps.is_empty() {
            self.aliases.retain(|pair| !pair.iter().any(|alias| alias == name));
            let is_handle = matches!(
                &item,
                Item::Object(class, _) if class.ends_with("Parameter") || class.ends_with("Signal")
            );
            let others = source
                .filter(|_| is_handle)
                .map(|source| [self.aliases_of(&source), vec![source]].concat());
            self.aliases.extend(others.into_iter().flatten().map(|other| [name.to_owned(), other]));
        }
        let reason = start.fault("this changes an object that has two names").to_string();
        for other in self.aliases_of(name).into_iter().filter(|_| !steps.is_empty()) {
            self.workspace.items.insert(other, Item::Unknown(reason.clone()));
        }
        store(
            self.workspace
                .items
                .entry(name.to_owned())
                .or_insert(Item::Object("struct".to_owned(), Vec::new())),
            steps,
            item,
        );
    }

    fn aliases_of(&self, name: &str) -> Vec<String> {
        self.aliases
            .iter()
            .filter(|pair| pair.iter().any(|alias| alias == name))
            .flatten()
            .filter(|alias| *alias != name)
            .cloned()
            .collect()
    }

    fn statement(&mut self) -> Result<(), Fault> {
        let start = self.cursor.here();
        let position = self.cursor.position;
        let path = self.cursor.dotted();
        let name = path.join(".");
        let tokens = self.pass_statement();
        match name.as_str() {
            "function" => self.pass_function(),
            "if" | "for" | "while" | "switch" | "try" | "else" | "elseif" | "case"
            | "otherwise" | "catch" => {
                self.blocks +=
                    tokens.iter().filter(|token| OPENERS.contains(&token.as_str())).count();
                self.forget_assigned(position, &start.fault(CONDITIONAL));
            }
            "" if start.text() == "[" && tokens.iter().any(|token| token == "=") => self
                .forget_assigned(
                    position,
                    &start.fault("gca cannot evaluate a call with several results"),
                ),
            "end" => self.blocks = self.blocks.saturating_sub(1),
            "clear" | "clearvars" if tokens.len() == 1 || tokens[1] == "all" => {
                self.workspace.items.clear()
            }
            "clear" | "clearvars" if tokens.iter().all(|token| token != "-") => {
                self.workspace.items.retain(|variable, _| !tokens[1..].contains(variable))
            }
            _ if commands::is_harmless(&name) && tokens.get(1).is_none_or(|next| next != "=") => {}
            // It only shows the value.
            _ if self.workspace.items.contains_key(&name) && tokens.len() == 1 => {}
            "classdef" => {
                self.cursor.restart(position);
                self.class(&start)?;
            }
            _ if !path.is_empty() && tokens.iter().any(|token| token == "=") => {
                let end = self.cursor.position;
                self.cursor.restart(position + 1);
                let (steps, item) = self
                    .assignment(&start)
                    .unwrap_or_else(|fault| (Vec::new(), Item::Unknown(fault.to_string())));
                self.assign(
                    &path[0],
                    &steps,
                    item,
                    tokens.last().filter(|_| tokens.len() == 3).cloned(),
                    &start,
                );
                self.cursor.restart(end);
            }
            "Simulink.defineIntEnumType"
            | "defineIntEnumType"
            | "Simulink.Bus.cellToObject"
            | "assignin" => {
                self.cursor.restart(position);
                self.cursor.pass_dotted(path.len());
                let arguments = self.evaluator().arguments()?;
                let unreadable =
                    || Err(Error::input(format!("gca cannot read these arguments of `{name}`")));
                self.call(&path[path.len() - 1], &arguments)
                    .unwrap_or_else(unreadable)
                    .map_err(|message| start.fault(message))?;
            }
            _ => {
                let statement = self.cursor.since(&start);
                let end = self.cursor.position;
                self.cursor.restart(position + 1);
                self.command(
                    if name.is_empty() { start.text() } else { name }.as_str(),
                    &statement,
                )?;
                self.cursor.restart(end);
            }
        }
        Ok(())
    }

    /// The variable's name has been passed.
    fn assignment(&mut self, start: &Snippet) -> Result<(Vec<Step>, Item), Fault> {
        let mut steps: Vec<Step> = Vec::new();
        while !self.cursor.eat("=") {
            if self.cursor.eat(".") {
                steps.push(Step::Field(self.cursor.name()?));
                continue;
            }
            let whole =
                |item: &Item| usize::try_from(self.workspace.value_of(item).ok()?.whole()?).ok();
            let subscripts =
                Evaluator { cursor: &mut self.cursor, workspace: self.workspace }.arguments()?;
            match subscripts.iter().map(whole).collect::<Option<Vec<usize>>>().as_deref() {
                Some(&([index] | [index, 1] | [1, index]))
                    if (1..MOST_OBJECTS).contains(&index) =>
                {
                    steps.push(Step::Element(index - 1))
                }
                _ => return Err(start.fault("gca cannot follow this assignment")),
            }
        }
        let item = match self.evaluator().expression() {
            _ if self.blocks > 0 => Err(start.fault(CONDITIONAL)),
            Ok(_) if !self.cursor.ends_statement() => {
                Err(self.cursor.expected("the end of the statement"))
            }
            item => item,
        };
        Ok((steps, item.unwrap_or_else(|fault| Item::Unknown(fault.to_string()))))
    }

    fn call(&mut self, function: &str, arguments: &[Item]) -> Option<Result<(), Error>> {
        match (function, arguments) {
            ("assignin", [_, name, item]) if self.blocks == 0 => {
                self.hand_out(name.text()?, item.clone())
            }
            ("cellToObject", [buses]) => {
                for bus in buses.list() {
                    let element = |row: &Item| match row.list()[..] {
                        [name, Item::Value(size, _), ty, ..] => {
                            Some(Item::bus_element(name.text()?, ty.text()?, size.clone()))
                        }
                        _ => None,
                    };
                    let elements = bus
                        .list()
                        .last()?
                        .list()
                        .into_iter()
                        .map(element)
                        .collect::<Option<_>>()?;
                    self.hand_out(bus.list().first()?.text()?, Item::bus(elements));
                }
            }
            ("defineIntEnumType", [name, names, Item::Value(numbers, _), options @ ..])
                if names.list().len() == numbers.items().len() =>
            {
                let member = |(name, number): (&Item, &Value)| {
                    Some((name.text()?.to_owned(), number.whole()?.try_into().ok()?))
                };
                let members = names
                    .list()
                    .into_iter()
                    .zip(numbers.items())
                    .map(member)
                    .collect::<Option<_>>()?;
                let default = options
                    .chunks_exact(2)
                    .find(|two| two[0].text() == Some("DefaultValue"))
                    .and_then(|two| two[1].text());
                return Some(self.workspace.define_enum(name.text()?, members, default));
            }
            _ => return None,
        }
        Some(Ok(()))
    }

    /// It takes the rest of the file.
    fn class(&mut self, start: &Snippet) -> Result<(), Fault> {
        let header = self.pass_statement();
        let name = header
            .split(|token| token == "<")
            .next()
            .and_then(<[String]>::last)
            .unwrap_or(&header[0]);
        let mut members: Vec<(String, i32)> = Vec::new();
        let mut default: Option<String> = None;
        while !self.cursor.is_done() {
            match self.cursor.advance().as_str() {
                "enumeration" => members = self.members()?,
                "getDefaultValue" => {
                    self.pass_statement();
                    self.cursor.skip(&["\n", ";", ","]);
                    default = self.pass_statement().pop();
                }
                _ => {}
            }
        }
        self.workspace
            .define_enum(name, members, default.as_deref())
            .map_err(|message| start.fault(message))
    }

    fn members(&mut self) -> Result<Vec<(String, i32)>, Fault> {
        let mut members: Vec<(String, i32)> = Vec::new();
        loop {
            self.cursor.skip(&["\n", ";", ","]);
            if *self.cursor.token(0) != Token::Name || self.cursor.peek(0) == "end" {
                return self.cursor.expect("end").map(|()| members);
            }
            let start = self.cursor.here();
            let name = self.cursor.name()?;
            let number = match &self.evaluator().arguments()?[..] {
                [] => Some(members.len() as i128),
                [Item::Value(number, _)] => number.whole(),
                _ => None,
            };
            let number = number.and_then(|number| number.try_into().ok());
            members.push((
                name,
                number.ok_or_else(|| {
                    start.fault("a member of an enum takes a whole number of 32 bits")
                })?,
            ));
        }
    }
}
