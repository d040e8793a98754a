//! The commands of a script: those that read further files, and those that change no variable.

use super::super::project::is_function;
use super::super::workspace::{Item, Workspace};
use super::super::{extension, mat};
use super::{CONDITIONAL, Script};
use crate::place::{Fault, Place, Snippet};
use gca_base::Error;
use std::path::Path;

/// They leave the workspace's values alone.
const HARMLESS: &str = "addpath axis bdclose beep bode cd clc clf close close_system dbstop diary \
    disp display drawnow echo figure format fprintf grid hold legend load_system mesh mkdir more \
    msgbox open open_system pause plot pwd rehash rmpath save savepath semilogx sprintf stairs \
    subplot surf tic title toc warning who whos linkaxes xlabel xlim xticks ylabel ylim yticks zlabel";

/// By these a function can change the workspace of its caller.
const REACHING_OUT: [&str; 4] = ["assignin", "evalin", "cellToObject", "defineIntEnumType"];

/// Of scripts within scripts.
const DEEPEST: usize = 16;

pub fn is_harmless(name: &str) -> bool {
    HARMLESS.split_whitespace().any(|harmless| harmless == name)
}

fn with_extension(name: &str, usual: &str) -> String {
    if extension(Path::new(name)).is_empty() { format!("{name}.{usual}") } else { name.to_owned() }
}

impl Script<'_> {
    /// Its arguments, as in `load('a.mat', 'x')` or `load a.mat x`. Its name has been passed.
    fn words(&mut self, statement: &Snippet) -> Result<Vec<String>, Fault> {
        if self.cursor.peek(0) != "(" {
            let text = statement.text();
            return Ok(text
                .split(' ')
                .skip(1)
                .map(|word| word.trim_matches('\'').to_owned())
                .collect());
        }
        let arguments = self.evaluator().arguments()?;
        let texts: Option<Vec<String>> =
            arguments.iter().map(|item| item.text().map(str::to_owned)).collect();
        texts.ok_or_else(|| statement.fault("gca cannot tell which file this names"))
    }

    fn load(&mut self, words: &[String]) -> Result<(), Error> {
        let mut words = words.iter().filter(|word| *word != "-mat");
        let file = with_extension(words.next().map_or("matlab", String::as_str), "mat");
        let wanted: Vec<&String> = words.collect();
        wanted.iter().try_for_each(|name| super::super::workspace::check_name(name))?;
        let project = &self.workspace.project;
        let variables = mat::read(&project.bytes(&project.require(&file)?)?)?;
        let is_wanted = |(name, _): &(String, Item)| wanted.is_empty() || wanted.contains(&name);
        self.workspace.items.extend(variables.into_iter().filter(is_wanted));
        Ok(())
    }

    /// A function has a workspace of its own, of which only what it hands out stays.
    fn run_file(&mut self, path: &Path) -> Result<(), Fault> {
        let text = self.workspace.project.text(path)?;
        let file = Place::of_file(path);
        if self.depth >= DEEPEST {
            return Err(file.fault(format!("scripts run each other more than {DEEPEST} deep")));
        }
        if !is_function(&text) {
            return Script::new(&text, &file, self.workspace, self.depth + 1, self.is_unasked)?
                .run();
        }
        if REACHING_OUT.iter().any(|word| text.contains(word)) {
            let mut inner = Workspace { items: Default::default(), ..self.workspace.clone() };
            let mut script = Script::new(&text, &file, &mut inner, self.depth + 1, false)?;
            script.run()?;
            let handed_out = script.handed_out;
            self.workspace.items.extend(handed_out);
            self.workspace.enums = inner.enums;
        }
        Ok(())
    }

    /// Its name has been passed.
    pub(super) fn command(&mut self, name: &str, statement: &Snippet) -> Result<(), Fault> {
        let wrong = |cause: Error| match cause {
            Error::Placed(fault) => *fault,
            cause => statement.fault(cause),
        };
        let project = self.workspace.project.clone();
        match name {
            _ if self.blocks > 0 => Err(statement.fault(CONDITIONAL)),
            "load" => self.words(statement).and_then(|words| self.load(&words).map_err(wrong)),
            "run" => {
                let script = with_extension(&self.words(statement)?.concat(), "m");
                self.run_file(&project.require(&script).map_err(wrong)?)
            }
            _ if let Some(path) = project.find(&format!("{name}.m")).map_err(wrong)? => {
                self.run_file(&path)
            }
            _ => {
                Err(statement
                    .fault(format!("gca cannot run `{name}`, which may change a variable")))
            }
        }
    }
}
