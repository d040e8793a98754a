//! Finds the chart or the system that a command is about.

use crate::config::{Config, FILE_NAME, StatedModel};
use crate::evidence::{REPORT_FORMAT, TOOL};
use crate::output::Output;
use gca_frontend::InputError;
use gca_model::{Model, System};
use gca_reports::model::Evidence;
use std::path::{Path, PathBuf};

#[derive(clap::Args, Default)]
pub struct Choice {
    /// An .slx, .mdl or .chart file, or a folder whose gca.toml names one
    path: PathBuf,
    /// The chart with this path among the subsystems, or the system with this name
    #[arg(long, value_name = "PATH")]
    chart: Option<String>,
    /// Take parameters, buses and enums from this MATLAB script, or from a folder of them
    #[arg(long, value_name = "FILE")]
    data: Vec<PathBuf>,
    /// The time of one step, as in `12ms` [default: the chart's sample time]
    #[arg(long, value_name = "TIME", value_parser = crate::config::seconds)]
    period: Option<f64>,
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
    /// The configuration counts only for the model that it names, and its vectors only for the chart that it names.
    fn stated(&self) -> Result<StatedModel, InputError> {
        let is_it =
            |own: &StatedModel| self.path.is_dir() || own.file.canonicalize().ok() == self.path.canonicalize().ok();
        let mut stated: StatedModel = match Config::find(&self.path)?.model()?.filter(is_it) {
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
            (stated.chart, stated.vectors) = (self.chart.clone(), Vec::new());
        }
        stated.data.extend(self.data.iter().cloned());
        Ok(StatedModel { period: self.period.or(stated.period), ..stated })
    }

    pub fn model(&self) -> Result<Model, String> {
        self.stated().and_then(|stated| Model::open(&stated.file, &stated.data)).map_err(|error| error.to_string())
    }

    pub fn open(&self) -> Result<Subject, String> {
        let (system, stated): (System, StatedModel) =
            self.stated().and_then(|stated| Ok((stated.open()?, stated))).map_err(|error| error.to_string())?;
        let config = Config::find(&self.path).map_err(|error| error.to_string())?;
        let is_it = |configured: StatedModel| configured.file == stated.file && configured.chart == stated.chart;
        let configuration =
            config.path().filter(|_| config.model().ok().flatten().is_some_and(is_it)).map(Path::to_owned);
        Ok(Subject { system, stated, base: crate::evidence::base_of(&self.path), configuration })
    }
}

impl Subject {
    pub fn configured(config: &Config, base: &Path) -> Result<Self, String> {
        let stated: StatedModel = config.model().map_err(|error| error.to_string())?.ok_or("no model is configured")?;
        Ok(Subject {
            system: stated.open().map_err(|error| error.to_string())?,
            stated,
            base: base.to_owned(),
            configuration: config.path().map(Path::to_owned),
        })
    }

    pub fn config(&self) -> Result<Config, String> {
        self.configuration
            .as_deref()
            .map_or_else(|| Ok(Config::default()), Config::read)
            .map_err(|error| error.to_string())
    }

    pub fn shown(&self, path: &Path) -> String {
        crate::evidence::shown(path, &self.base)
    }

    pub fn evidence<T>(&self, assumptions: Vec<String>, model: T) -> Evidence<T> {
        let (name, file): (String, String) = (self.system.name.clone(), self.shown(&self.stated.file));
        Evidence {
            format: REPORT_FORMAT,
            tool: TOOL,
            assumptions,
            read: crate::table::accounts(&self.base),
            checks: [],
            name,
            file,
            model,
        }
    }

    /// It overwrites neither the model nor these files.
    pub fn output(&self, others: impl IntoIterator<Item = PathBuf>) -> Output {
        Output::new(self.system.files.iter().cloned().chain(others.into_iter().flat_map(|path| path.canonicalize())))
    }
}
