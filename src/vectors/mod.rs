//! Test vectors: reading them for a configured component, and running them through a driver.

pub mod binding;
pub mod code;
pub mod columns;
mod driver;
mod files;
pub mod interface;
pub mod layouts;
pub mod model;
pub mod names;
pub mod outputs;
mod reading;
pub mod script;
pub mod session;
pub mod shape;
mod sharing;
mod values;

use crate::config::{Config, Harness};
use crate::copy::Copy;
use crate::cover::Measured;
use crate::cover::workshop::Workshop;
use crate::evidence::{base_of, shown};
use crate::gate::expectations::{may_hold_expectations, objections_to_code};
use crate::source::Source;
use crate::spelling::quoted;
use code::Code;
use columns::Vector;
use gca_frontend::{InputError, Loaded, Options};
use gca_instrument::runtime::Store;
use interface::Interface;
use script::Script;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub use files::{any_files_at, files_at};

const USUAL_TIMEOUT: &str = "10";

#[derive(clap::Args)]
#[group(id = "vector-arguments")]
pub struct Arguments {
    /// Run the vectors in this file or folder [default: those that gca.toml names, or the folder `vectors` beside it]
    #[arg(long, value_name = "PATH")]
    pub vectors: Vec<PathBuf>,
    /// Run the vectors of the component with this step only
    #[arg(long, value_name = "STEP")]
    pub component: Option<String>,
    /// A step of a vector that takes longer than this is a hang
    #[arg(long, value_name = "SECONDS", default_value = USUAL_TIMEOUT, value_parser = seconds)]
    pub timeout: Duration,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number of seconds above 0")
}

impl Default for Arguments {
    fn default() -> Self {
        Arguments { vectors: Vec::new(), component: None, timeout: seconds(USUAL_TIMEOUT).expect("it is a time") }
    }
}

impl Arguments {
    /// For the component with this step.
    pub fn of_component(component: Option<String>) -> Self {
        Arguments { component, ..Arguments::default() }
    }

    pub fn are_asked_for(&self) -> bool {
        !self.vectors.is_empty() || self.component.is_some()
    }
}

struct Component {
    interface: Interface,
    scripts: Vec<Script>,
    /// The vectors, if one of them has more than inputs.
    expecting: Option<(Code, Vec<Vector>)>,
}

/// Vectors that are read and checked.
pub struct Prepared {
    loaded: Loaded,
    components: Vec<Component>,
    timeout: Duration,
    overflow_wraps: bool,
}

/// The components that `--component` leaves.
fn named(
    arguments: &Arguments,
    loaded: &Loaded,
    mut harnesses: Vec<Harness>,
    needs_one: bool,
) -> Result<Vec<Harness>, String> {
    let step = |harness: &Harness| loaded.program[harness.schedule.step].name;
    let all = quoted(harnesses.iter().map(step), ", ");
    if harnesses.is_empty() {
        return Err(
            "this needs a `[[component]]` in gca.toml, with its `init` and its `step`; `gca init` suggests one"
                .to_owned(),
        );
    }
    harnesses.retain(|harness| {
        arguments.component.as_ref().is_none_or(|name| format!("::{}", step(harness)).ends_with(&format!("::{name}")))
    });
    match harnesses.is_empty() || harnesses.len() > 1 && needs_one {
        true if let [first, second] = &harnesses[..]
            && step(first) == step(second) =>
        {
            Err(format!("two components have the step `{}`; give each a gca.toml of its own", step(first)))
        }
        true => Err(format!("choose one of the components {all} with `--component`")),
        false => Ok(harnesses),
    }
}

fn choose(arguments: &Arguments, loaded: &Loaded, harnesses: Vec<Harness>) -> Result<Vec<Harness>, String> {
    let mut harnesses: Vec<Harness> = named(arguments, loaded, harnesses, !arguments.vectors.is_empty())?;
    match (&mut harnesses[..], &arguments.vectors[..]) {
        ([only], [_, ..]) => only.vectors = arguments.vectors.clone(),
        _ => harnesses.retain(|harness| !harness.vectors.is_empty()),
    }
    Some(harnesses)
        .filter(|chosen| !chosen.is_empty())
        .ok_or_else(|| "the component has no `vectors` in gca.toml; name some with `--vectors`".to_owned())
}

/// Also gives the vectors, if one of them has more than inputs.
fn read(
    loaded: &Loaded,
    harness: &Harness,
    base: &Path,
    measured: &mut Measured,
) -> Result<(Component, Option<Vec<Vector>>), InputError> {
    let (interface, files) = (Interface::of(&loaded.program, harness)?, files_at(&harness.vectors)?);
    measured.inputs.extend(files.iter().flat_map(|file| file.canonicalize()));
    let inputs =
        shape::Inputs::new(&loaded.program, &interface, &[]).map_err(|message| harness.place.error(message))?;
    let vectors =
        columns::read(&files, &inputs.names, harness.period, &|path| shown(path, base), &mut measured.warnings)?;
    let scripts =
        vectors.iter().map(|vector| script::write(&loaded.program, &interface, vector, &mut measured.warnings));
    let scripts: Vec<Script> = scripts.collect::<Result<_, _>>()?;
    let expects =
        vectors.iter().flat_map(|vector| &vector.columns).any(|column| may_hold_expectations(column, &inputs.names));
    Ok((Component { interface, scripts, expecting: None }, expects.then_some(vectors)))
}

pub fn prepare(
    arguments: &Arguments,
    source: &Source,
    config: &Config,
    options: &Options,
    measured: &mut Measured,
) -> Result<Prepared, String> {
    let (mut loaded, as_text) =
        (source.load(&Options { wants_defaults: true, ..options.clone() })?, |error: InputError| error.to_string());
    let harnesses = choose(arguments, &loaded, config.harnesses(&loaded.program).map_err(as_text)?)?;
    config.apply(&mut loaded.program).map_err(as_text)?;
    let mut components = Vec::new();
    for harness in &harnesses {
        let (component, vectors) = read(&loaded, harness, &base_of(&source.path), measured).map_err(as_text)?;
        let only_this = Arguments::of_component(Some(loaded.program[harness.schedule.step].name.to_owned()));
        let code = vectors.as_ref().map(|_| Code::load(&only_this, source, config, options)).transpose()?;
        components.push(Component { expecting: code.zip(vectors), ..component });
    }
    Ok(Prepared { loaded, components, timeout: arguments.timeout, overflow_wraps: config.states_wrapping() })
}

impl Prepared {
    pub fn run(
        self,
        config: &Config,
        workshop: &Workshop,
        copy: &mut Copy,
        measured: &mut Measured,
    ) -> Result<(), String> {
        let drivers = driver::add(&self.loaded, self.components.iter().map(|component| &component.interface), copy)?;
        workshop.install(copy, Store::Driver)?;
        let mut first_run = measured.runs.len();
        for (driver, Component { scripts, .. }) in drivers.iter().zip(&self.components) {
            let program = driver.build(workshop, copy, self.overflow_wraps, false)?;
            for script in scripts {
                measured.runs.push(driver::run(workshop, &program, copy, script, self.timeout)?);
                workshop.collect(copy, &mut measured.counts, |_| script.name.clone())?;
            }
        }
        for Component { scripts, expecting, .. } in self.components {
            let objections = match expecting {
                Some((code, vectors)) => objections_to_code(config, code, vectors, workshop, copy, self.timeout)?,
                None => Vec::new(),
            };
            for (run, objection) in measured.runs[first_run..].iter_mut().zip(objections) {
                if let Some(detail) = objection.filter(|_| run.passed) {
                    run.passed = false;
                    run.detail = detail;
                }
            }
            first_run += scripts.len();
        }
        Ok(())
    }
}
