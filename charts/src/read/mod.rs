//! Opens a model: `.slx`, `.mdl` or `.chart`, with its data files.

mod chart_file;
mod data_file;
mod diagram;
mod dictionary;
mod drawing;
mod element;
mod inheritance;
mod links;
mod mat;
mod matlab;
mod mdl;
mod messages;
mod moore;
mod objects;
mod outline;
mod project;
mod requirements;
mod saved;
mod saved_values;
mod slx;
mod sources;
mod stores;
mod text;
mod truth_tables;
mod wiring;
mod workspace;

pub use requirements::{Link, Requirement, read_links, read_requirements};
pub(crate) use workspace::Workspace;

use crate::chart::Scope;
use crate::labels::Callee;
use crate::place::{Fault, Label, Place};
use crate::system::System;
use diagram::{Diagram, Sourced};
use drawing::{Drawing, StandIns};
use gca_base::Error;
use gca_base::spelling::suggestion;
use inheritance::GivenTypes;
use project::Project;
use saved::Saved;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use wiring::Wiring;

pub struct Model {
    place: Place,
    /// The real paths of the models and the data files that are named. None is read twice.
    named: Vec<PathBuf>,
    workspace: Workspace,
    /// The workspace of each model's own.
    inner_workspaces: Vec<Workspace>,
    /// The path of each block that uses another model, and that model's name.
    references: Vec<(String, String)>,
    /// The user's data files, which count for those models too.
    data: Vec<PathBuf>,
    stand_ins: StandIns,
    drawings: Vec<Drawing>,
    systems: Vec<Wiring>,
    stated_types: GivenTypes,
}

/// A chart or a system that can be chosen.
pub struct Entry {
    pub path: String,
    /// Its size, or why it cannot run.
    pub summary: Result<String, Fault>,
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Model {
    /// The data files are read after those that the model names, so their values win. As in
    /// Simulink, the model's own workspace hides both.
    pub fn open(path: &Path, data: &[PathBuf]) -> Result<Model, Fault> {
        let mut model = Model {
            place: Place::of_file(path),
            named: Vec::new(),
            workspace: Workspace {
                project: Rc::new(Project::around(path)),
                ..Workspace::default()
            },
            inner_workspaces: Vec::new(),
            references: Vec::new(),
            data: data.to_vec(),
            stand_ins: StandIns::new(),
            drawings: Vec::new(),
            systems: Vec::new(),
            stated_types: GivenTypes::new(),
        };
        model.read(path)?;
        data.iter().try_for_each(|file| model.read_data(file))?;
        if model.inner_workspaces.iter().filter(|inner| !inner.items.is_empty()).count() > 1 {
            return Err(model
                .place
                .refusal("several imported models with workspaces of their own"));
        }
        for inner in std::mem::take(&mut model.inner_workspaces) {
            model.workspace.items.extend(inner.items);
            model.workspace.enums.extend(inner.enums);
            model.workspace.gaps.extend(inner.gaps);
        }
        if model.drawings.is_empty() && model.references.is_empty() {
            return Err(model.place.fault("this model has no chart"));
        }
        Ok(model)
    }

    fn is_new(&mut self, path: &Path) -> bool {
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let is_new = !self.named.contains(&real);
        self.named.push(real);
        is_new
    }

    fn read(&mut self, path: &Path) -> Result<(), Fault> {
        if !self.is_new(path) {
            return Ok(());
        }
        let file = Place::of_file(path);
        let bytes = self.workspace.project.bytes(path)?;
        if !Saved::is_one(&bytes, path) {
            return self.read_chart_file(&gca_base::read_text(path)?, &file);
        }
        let mut saved = Saved::parse(&bytes, path)?;
        links::resolve(&mut saved, &self.workspace.project);
        // A callback may clear the workspace, and must spare what an importing file has defined.
        let earlier = std::mem::take(&mut self.workspace.items);
        self.workspace.read_named_by(&saved.model, &file);
        self.workspace.items.extend(earlier);
        self.inner_workspaces.push(self.workspace.of_model(&saved.model, &bytes, &file));
        let diagram = Rc::new(Diagram::new(&saved));
        self.references.extend(diagram.referenced_models());
        self.drawings.extend(objects::drawings(&saved.charts, &diagram, &file));
        Ok(())
    }

    fn read_data(&mut self, path: &Path) -> Result<(), Fault> {
        match extension(path).as_str() {
            "chart" => self.read(path),
            _ if self.is_new(path) => self.workspace.read_data(path),
            _ => Ok(()),
        }
    }

    /// Has the function in this file stand in for one that the charts call.
    pub fn state_stand_in(&mut self, name: &str, file: &Path) -> Result<(), Fault> {
        let project = &self.workspace.project;
        let label = Label::new(&project.text(file)?, Place::of_file(file).at(1, 1));
        let sentence =
            format!("The function `{name}` behaves as its stand-in, {}.", project.shown(file));
        self.stand_ins.insert(name.to_owned(), Callee::Script(label, sentence));
        Ok(())
    }

    /// Has a function that the charts call give an input of its name, with a type such as `uint8`.
    pub fn state_recorded(&mut self, name: &str, ty: &str) -> Result<(), Fault> {
        self.stand_ins.insert(name.to_owned(), Callee::Recorded(self.stated_type(name, ty)?));
        Ok(())
    }

    fn stated_type(&self, name: &str, text: &str) -> Result<crate::Type, Fault> {
        let (element, size) =
            text.strip_suffix(']').and_then(|text| text.split_once('[')).unwrap_or((text, "1"));
        let ty = self
            .workspace
            .type_named(element)
            .and_then(|element| element.array(&self.workspace.dimensions(size)?));
        ty.map_err(|cause| self.place.fault(format!("the type stated for `{name}`: {cause}")))
    }

    fn referenced(&self, name: &str) -> Result<Model, Fault> {
        let path =
            self.workspace.project.model_named(name).map_err(|cause| self.place.fault(cause))?;
        Model::open(&path, &self.data)
    }

    /// The model that holds a chart, which may be one that this refers to, and the chart's path there.
    pub fn holder_of(self, chart: Option<&str>) -> Result<(Model, Option<&str>), Fault> {
        let inside = |(block, name): &(String, String)| {
            Some((name.clone(), chart?.strip_prefix(block.as_str())?.strip_prefix('/')?))
        };
        match self.references.iter().find_map(inside) {
            Some((name, rest)) => self.referenced(&name)?.holder_of(Some(rest)),
            None => Ok((self, chart)),
        }
    }

    /// Gives a parameter another value, in MATLAB's syntax.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let is_it = |data: &crate::chart::Data| data.name == name && data.scope == Scope::Parameter;
        if !self.drawings.iter().flat_map(|drawing| &drawing.chart.data).any(is_it) {
            return Err(Error::input(format!("no chart has a parameter `{name}`")));
        }
        self.workspace.evaluate(value).map(|value| self.workspace.define(name, value))
    }

    /// States the type that the inputs and outputs of this name inherit, as in `uint8[4]`.
    pub fn state_type(&mut self, name: &str, text: &str) -> Result<(), Fault> {
        let ports = || {
            let data = self.drawings.iter().flat_map(|drawing| &drawing.chart.data);
            data.filter(|data| matches!(data.scope, Scope::Input | Scope::Output))
                .map(|data| data.name.as_str())
        };
        if ports().all(|port| port != name) {
            return Err(self.place.fault(format!(
                "a type is stated for `{name}`, and no chart has such an input or output{}",
                suggestion(name, ports())
            )));
        }
        let value = self.stated_type(name, text)?;
        self.stated_types.insert(
            name.to_owned(),
            Ok(Sourced { value, source: "the user's statement".to_owned() }),
        );
        Ok(())
    }

    fn paths(&self) -> impl Iterator<Item = &str> {
        (self.systems.iter().map(|wiring| wiring.name.as_str()))
            .chain(self.drawings.iter().map(|drawing| drawing.chart.path.as_str()))
    }

    fn choices(&self) -> String {
        self.paths().map(|path| format!("`{path}`")).collect::<Vec<String>>().join(", ")
    }

    /// By its path, with or without the model's name, or by an end of it that no other has.
    fn find(&self, wanted: &str) -> Result<usize, Error> {
        let whole = |index: usize| {
            let chart = &self.drawings[index].chart;
            format!(
                "/{}/{}",
                chart.place().file.file_stem().unwrap_or_default().to_string_lossy(),
                chart.path
            )
        };
        let all = || 0..self.drawings.len();
        let mut found: Vec<usize> =
            all().filter(|&index| self.drawings[index].chart.path == wanted).collect();
        if found.is_empty() {
            found.extend(all().filter(|&index| {
                whole(index).ends_with(&format!("/{}", wanted.trim_start_matches('/')))
            }));
        }
        match found[..] {
            [only] => Ok(only),
            [] => Err(Error::input(format!(
                "there is no chart `{wanted}`; the model has {}",
                self.choices()
            ))),
            [first, second, ..] => Err(Error::input(format!(
                "`{wanted}` may mean `{}` or `{}`",
                &whole(first)[1..],
                &whole(second)[1..]
            ))),
        }
    }

    fn lone(&self, drawing: usize) -> Result<System, Fault> {
        self.drawings[drawing]
            .complete(&self.workspace, &self.stated_types, &self.stand_ins)
            .map(System::of_chart)
    }

    /// With no choice, the model's only system, or else its only chart.
    pub fn system(&self, choice: Option<&str>) -> Result<System, Fault> {
        let mut candidates: Vec<usize> = (0..self.drawings.len()).collect();
        if self.drawings.iter().any(|drawing| !drawing.is_secondary) {
            candidates.retain(|&index| !self.drawings[index].is_secondary);
        }
        let system = match (choice, &self.systems[..], &candidates[..]) {
            (Some(name), systems, _)
                if let Some(wiring) = systems.iter().find(|wiring| wiring.name == name) =>
            {
                wiring.build(self)?
            }
            (Some(path), ..) => {
                self.lone(self.find(path).map_err(|message| self.place.fault(message))?)?
            }
            (None, [wiring], _) => {
                let mut system = wiring.build(self)?;
                let unused = self
                    .drawings
                    .iter()
                    .enumerate()
                    .filter(|&(index, _)| !wiring.uses(self, index));
                system.warnings.extend(unused.map(|(_, drawing)| {
                    drawing.chart.place().fault("the system does not use this chart").to_string()
                }));
                system
            }
            (None, [], &[only]) => self.lone(only)?,
            (None, [], []) => {
                return Err(self.place.fault(
                    "its charts are in the models that it refers to; `gca model list` names them",
                ));
            }
            _ => {
                return Err(self
                    .place
                    .fault(format!("choose one of {} with `--chart`", self.choices())));
            }
        };
        Ok(System { files: self.workspace.project.files_read(), ..system })
    }

    /// Those of the models that it refers to come last, each after the path of its block.
    pub fn entries(&self) -> Vec<Entry> {
        self.entries_below(&mut Vec::new())
    }

    /// `listed` are the models whose charts have been listed, each for its first use.
    fn entries_below(&self, listed: &mut Vec<String>) -> Vec<Entry> {
        let mut all = self.entries_in_file();
        for (block, name) in &self.references {
            if !listed.contains(name) {
                listed.push(name.clone());
                let inner = self
                    .referenced(name)
                    .map(|model| model.entries_below(listed))
                    .unwrap_or_default();
                all.extend(
                    inner
                        .into_iter()
                        .map(|entry| Entry { path: format!("{block}/{}", entry.path), ..entry }),
                );
            }
        }
        all
    }

    fn entries_in_file(&self) -> Vec<Entry> {
        let size = |system: System| {
            let sum = |count: fn(&crate::chart::Chart) -> usize| {
                system.charts.iter().map(count).sum::<usize>()
            };
            let states = sum(|chart| chart.states().count() - 1);
            let transitions = sum(|chart| chart.transitions.len());
            let kind = if system.is_wired {
                format!("system, charts: {}", system.instances.len())
            } else {
                "chart".to_owned()
            };
            format!(
                "{kind}, states: {states}, transitions: {transitions}, inputs: {}, outputs: {}",
                system.inputs.len(),
                system.outputs.len()
            )
        };
        let all = (self.systems.iter().map(|wiring| wiring.build(self)))
            .chain((0..self.drawings.len()).map(|index| self.lone(index)));
        self.paths()
            .zip(all)
            .map(|(path, system)| Entry { path: path.to_owned(), summary: system.map(size) })
            .collect()
    }
}
