//! Opens a model: `.slx`, `.mdl` or `.chart`, with its data files.

mod chart_file;
mod data_file;
mod diagram;
mod drawing;
mod element;
mod inheritance;
mod matlab;
mod mdl;
mod objects;
mod outline;
mod slx;
mod text;
mod wiring;
mod workspace;

pub(crate) use workspace::Workspace;

use crate::chart::Scope;
use crate::place::{Fault, Place};
use crate::system::System;
use diagram::Sourced;
use drawing::Drawing;
use gca_base::spelling::suggestion;
use gca_base::{Error, decode};
use inheritance::GivenTypes;
use std::path::{Path, PathBuf};
use wiring::Wiring;

pub struct Model {
    place: Place,
    /// Real paths. None is read twice.
    files: Vec<PathBuf>,
    workspace: Workspace,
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
    /// The data files are read after those that the model names, so their values win.
    pub fn open(path: &Path, data: &[PathBuf]) -> Result<Model, Fault> {
        let mut model = Model {
            place: Place::of_file(path),
            files: Default::default(),
            workspace: Default::default(),
            drawings: Default::default(),
            systems: Default::default(),
            stated_types: Default::default(),
        };
        model.read(path)?;
        data.iter().try_for_each(|file| model.read_data(file))?;
        if model.drawings.is_empty() {
            Err(model.place.fault("this model has no chart"))
        } else {
            Ok(model)
        }
    }

    /// `None` if the file has been read before.
    fn bytes(&mut self, path: &Path) -> Result<Option<Vec<u8>>, Fault> {
        let unreadable =
            |error: std::io::Error| Fault::in_file(path, format!("cannot be read: {error}"));
        let real = path.canonicalize().map_err(unreadable)?;
        if self.files.contains(&real) {
            return Ok(None);
        }
        self.files.push(real);
        gca_base::read_bytes(path).map(Some).map_err(unreadable)
    }

    fn read(&mut self, path: &Path) -> Result<(), Fault> {
        let (Some(bytes), file) = (self.bytes(path)?, Place::of_file(path)) else { return Ok(()) };
        let root = match extension(path).as_str() {
            _ if bytes.starts_with(b"PK") => {
                slx::unzip(&bytes).map_err(|message| file.fault(message))?
            }
            _ if bytes.starts_with(b"version https://git-lfs") => {
                return Err(
                    file.fault("this is a Git LFS pointer, and not the model; run `git lfs pull`")
                );
            }
            "slx" => return Err(file.fault("this is no zip archive, as an `.slx` file is")),
            "mdl" => match decode(&bytes) {
                text if text.contains(slx::PART_MARK) => {
                    slx::unpack_text(&text).map_err(|message| file.fault(message))?
                }
                text => mdl::parse(&text, &file)?,
            },
            _ => return self.read_chart_file(&gca_base::read_text(path)?, &file),
        };
        self.drawings.extend(objects::drawings(&root, &file));
        Ok(())
    }

    /// Of a folder, the classes come first.
    fn read_data(&mut self, path: &Path) -> Result<(), Fault> {
        if let Ok(entries) = std::fs::read_dir(path) {
            let mut files: Vec<PathBuf> = entries
                .flatten()
                .map(|entry| entry.path())
                .filter(|path| extension(path) == "m" && path.is_file())
                .collect();
            let is_class = |file: &Path| {
                std::fs::read(file).is_ok_and(|bytes| {
                    decode(&bytes).lines().any(|line| line.starts_with("classdef"))
                })
            };
            files.sort_by_cached_key(|file| (!is_class(file), file.clone()));
            return files.iter().try_for_each(|file| self.read_data(file));
        }
        let file = Place::of_file(path);
        match extension(path).as_str() {
            "mat" | "sldd" => Err(file.refusal(
                "binary data files; save the variables as a script with \
                    `matlab.io.saveVariablesToScript`",
            )),
            "chart" => self.read(path),
            _ => self.bytes(path)?.map_or(Ok(()), |bytes| {
                data_file::run(&decode(&bytes), &file, &mut self.workspace)
            }),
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
        let (element, size) =
            text.strip_suffix(']').and_then(|text| text.split_once('[')).unwrap_or((text, "1"));
        let ty = self
            .workspace
            .type_named(element)
            .and_then(|element| element.array(&self.workspace.dimensions(size)?));
        let value =
            ty.map_err(|cause| self.place.fault(format!("the type stated for `{name}`: {cause}")))?;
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
        self.drawings[drawing].complete(&self.workspace, &self.stated_types).map(System::of_chart)
    }

    /// With no choice, the model's only system, or else its only chart.
    pub fn system(&self, choice: Option<&str>) -> Result<System, Fault> {
        let system = match (choice, &self.systems[..], &self.drawings[..]) {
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
            (None, [], [_]) => self.lone(0)?,
            _ => {
                return Err(self
                    .place
                    .fault(format!("choose one of {} with `--chart`", self.choices())));
            }
        };
        Ok(System { files: self.files.clone(), ..system })
    }

    pub fn entries(&self) -> Vec<Entry> {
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
