//! Test vectors: reading them for a configured component, and running them through a driver.

pub mod binding;
pub mod code;
pub mod columns;
pub mod driver;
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

use gca_base::Error;
use gca_base::spelling::quoted;
use gca_frontend::Loaded;
use gca_project::config::Harness;
use std::path::PathBuf;
use std::time::Duration;

pub use files::{any_files_at, files_at};

/// Which vectors the user has asked for, and for which component.
#[derive(Clone)]
pub struct Selection {
    /// In place of the configured ones.
    pub vectors: Vec<PathBuf>,
    /// By its step.
    pub component: Option<String>,
    /// A step that takes longer is a hang.
    pub timeout: Duration,
}

impl Default for Selection {
    fn default() -> Self {
        Selection { vectors: Vec::new(), component: None, timeout: Duration::from_secs(10) }
    }
}

impl Selection {
    /// For the component with this step.
    pub fn of_component(component: Option<String>) -> Self {
        Selection { component, ..Selection::default() }
    }

    pub fn are_asked_for(&self) -> bool {
        !self.vectors.is_empty() || self.component.is_some()
    }
}

/// The components that `--component` leaves.
pub fn named(
    selection: &Selection,
    loaded: &Loaded,
    mut harnesses: Vec<Harness>,
    needs_one: bool,
) -> Result<Vec<Harness>, Error> {
    let step = |harness: &Harness| loaded.program[harness.schedule.step].name;
    let all = quoted(harnesses.iter().map(step), ", ");
    if harnesses.is_empty() {
        return Err(Error::input(
            "this needs a `[[component]]` in gca.toml, with its `init` and its `step`; \
             `gca init` suggests one",
        ));
    }
    harnesses.retain(|harness| {
        selection
            .component
            .as_ref()
            .is_none_or(|name| format!("::{}", step(harness)).ends_with(&format!("::{name}")))
    });
    match harnesses.is_empty() || harnesses.len() > 1 && needs_one {
        true if let [first, second] = &harnesses[..]
            && step(first) == step(second) =>
        {
            Err(Error::input(format!(
                "two components have the step `{}`; give each a gca.toml of its own",
                step(first)
            )))
        }
        true => Err(Error::input(format!("choose one of the components {all} with `--component`"))),
        false => Ok(harnesses),
    }
}
