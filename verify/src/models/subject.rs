//! Finds the chart or the system that a command is about.

use gca_base::{Error, InputError};
use gca_charts::{Model, System};
use gca_evidence::model::Evidence;
use gca_evidence::{REPORT_FORMAT, TOOL};
use gca_project::config::{Config, FILE_NAME, StatedModel};
use std::path::{Path, PathBuf};

/// As the user has named it.
#[derive(Default)]
pub struct Choice {
    /// A model's file, or a folder whose configuration names one.
    pub path: PathBuf,
    pub chart: Option<String>,
    pub data: Vec<PathBuf>,
    /// In seconds.
    pub period: Option<f64>,
    /// The names of inputs and outputs, each with the type that it inherits.
    pub types: Vec<(String, String)>,
}

pub struct Subject {
    pub system: System,
    pub stated: StatedModel,
    /// What the paths in reports start from.
    base: PathBuf,
    /// The configuration that names it.
    configuration: Option<PathBuf>,
}

impl Choice {
    /// The configuration counts only for the model that it names, and its vectors only for the
    /// chart that it names.
    fn stated(&self) -> Result<StatedModel, InputError> {
        let is_it = |model: &StatedModel| {
            self.path.is_dir() || model.file.canonicalize().ok() == self.path.canonicalize().ok()
        };
        let mut stated = match Config::find(&self.path)?.model()?.filter(is_it) {
            Some(stated) => stated,
            None if self.path.is_dir() => {
                return Err(InputError::in_file(
                    &self.path,
                    format!("no {FILE_NAME} here has a `[model]`; name a model's file"),
                ));
            }
            None => StatedModel { file: self.path.clone(), ..StatedModel::default() },
        };
        if self.chart.is_some() && self.chart != stated.chart {
            stated.chart = self.chart.clone();
            stated.vectors = Vec::new();
        }
        stated.data.extend(self.data.iter().cloned());
        stated.types.extend(self.types.iter().cloned());
        Ok(StatedModel { period: self.period.or(stated.period), ..stated })
    }

    pub fn model(&self) -> Result<Model, Error> {
        self.stated().and_then(|stated| stated.model()).map_err(Error::from)
    }

    pub fn open(&self) -> Result<Subject, Error> {
        let (system, stated) = self.stated().and_then(|stated| Ok((stated.open()?, stated)))?;
        let config = Config::find(&self.path)?;
        let is_it = |configured: StatedModel| {
            configured.file == stated.file && configured.chart == stated.chart
        };
        let configuration = config
            .path()
            .filter(|_| config.model().ok().flatten().is_some_and(is_it))
            .map(Path::to_owned);
        Ok(Subject { system, stated, base: gca_base::paths::base_of(&self.path), configuration })
    }
}

impl Subject {
    pub fn configured(config: &Config, base: &Path) -> Result<Self, Error> {
        let stated = config.model()?.ok_or("no model is configured")?;
        Ok(Subject {
            system: stated.open()?,
            stated,
            base: base.to_owned(),
            configuration: config.path().map(Path::to_owned),
        })
    }

    pub fn config(&self) -> Result<Config, Error> {
        self.configuration
            .as_deref()
            .map_or_else(|| Ok(Config::default()), Config::read)
            .map_err(Error::from)
    }

    pub fn shown(&self, path: &Path) -> String {
        gca_base::paths::shown(path, &self.base)
    }

    pub fn evidence<T>(&self, assumptions: Vec<String>, model: T) -> Evidence<T> {
        let name = self.system.name.clone();
        let file = self.shown(&self.stated.file);
        Evidence {
            format: REPORT_FORMAT,
            tool: TOOL,
            assumptions: [assumptions, self.system.assumptions()].concat(),
            read: gca_project::reports::files_read(&self.base),
            checks: [],
            name,
            file,
            model,
        }
    }
}
