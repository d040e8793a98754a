//! `gca.toml`: reading it, and applying it to a program.

pub mod access;
mod apply;
pub mod audit;
mod components;
mod driver;
mod entries;
pub mod gate;
mod handlers;
mod harness;
mod limits;
mod mission;
mod model;
mod names;
mod paths;
pub mod prove;
mod ranges;
mod schema;
mod signal_list;
pub mod standard;
mod state;

pub use access::takes_state;
pub use driver::{Schedule, Start};
pub use harness::Harness;
pub use mission::{seconds, seconds_in};
pub use model::StatedModel;
pub use names::{Names, shortest_name};
pub use ranges::number_at;

use crate::signal_path::{SignalPath, last_segment};
use gca_analyzer::Precision;
use gca_base::InputError;
use gca_base::paths::in_any_case;
use gca_base::spelling::suggestion;
use gca_frontend::Options;
use gca_ir::Duty;
use ranges::StatedRange;
use schema::{Limit, Schema};
use std::ops::Range;
use std::path::{Path, PathBuf};
use toml::Spanned;

pub const FILE_NAME: &str = "gca.toml";
pub const FORMAT: u32 = 1;
const PRIMITIVES: &str = "bool char f32 f64 u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize";

/// Where something was said.
#[derive(Clone)]
pub struct Place {
    pub path: PathBuf,
    pub position: (u32, u32),
}

impl Place {
    pub fn error(&self, message: impl std::fmt::Display) -> InputError {
        InputError::at(&self.path, self.position, message)
    }
}

#[derive(Default)]
pub struct Config {
    /// Empty if there is no file.
    path: PathBuf,
    text: String,
    schema: Schema,
    /// Those of the file, then those of its signal lists.
    ranges: Vec<StatedRange>,
}

pub fn precision_of(level: u8) -> Option<Precision> {
    [Precision::Coarse, Precision::Quick, Precision::Adaptive, Precision::Exhaustive]
        .get(usize::from(level))
        .copied()
}

/// Adds the nearest key or value to a message of the form "unknown field `a`, expected one of `b`,
/// `c`".
fn with_nearest(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    match quoted.next() {
        Some(unknown)
            if message.starts_with("unknown field") || message.starts_with("unknown variant") =>
        {
            let kind = if message.starts_with("unknown field") { "key" } else { "value" };
            let known: Vec<&str> = quoted.collect();
            format!(
                "unknown {kind} `{unknown}`{}\nhelp: this place takes `{}`",
                suggestion(unknown, known.iter().copied()),
                known.join("`, `")
            )
        }
        _ => message.replace("missing field", "missing key"),
    }
}

impl Config {
    /// The file in `path` or in the nearest folder above it, if there is one.
    pub fn find(path: &Path) -> Result<Config, InputError> {
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let found = path
            .ancestors()
            .find_map(|folder| in_any_case(&folder.join(FILE_NAME)).into_iter().next());
        found.map_or_else(|| Ok(Config::default()), |file| Config::read(&file))
    }

    /// The file that the user has named, or else that of the code.
    pub fn of(code: &Path, stated: Option<&Path>) -> Result<Config, InputError> {
        stated.map_or_else(|| Config::find(code), Config::read)
    }

    pub fn read(path: &Path) -> Result<Config, InputError> {
        let text = gca_base::read_text(path)?;
        let mut config = Config { path: path.to_owned(), text, ..Config::default() };
        config.check_format()?;
        config.schema =
            toml::from_str(&config.text).map_err(|error| config.syntax_error(&error))?;
        config.check_values()?;
        config.check_standard()?;
        config.gather_ranges()?;
        Ok(config)
    }

    pub fn path(&self) -> Option<&Path> {
        Some(self.path.as_path()).filter(|path| !path.as_os_str().is_empty())
    }

    /// Its own, and its signal lists.
    pub fn files(&self) -> Vec<PathBuf> {
        let lists = self.schema.signals.iter().map(|list| self.beside(list.file.get_ref()));
        self.path().map(Path::to_owned).into_iter().chain(lists).collect()
    }

    fn place(&self, span: Range<usize>) -> Place {
        let at = InputError::after(&self.path, self.text.get(..span.start).unwrap_or_default(), "");
        Place { path: at.path, position: at.position.unwrap_or((1, 1)) }
    }

    pub fn error<T>(&self, at: &Spanned<T>, message: impl std::fmt::Display) -> InputError {
        self.place(at.span()).error(message)
    }

    fn syntax_error(&self, error: &toml::de::Error) -> InputError {
        let span = error.span().unwrap_or_default();
        let near =
            self.text.get(span.start..).unwrap_or_default().chars().take(span.len().clamp(1, 40));
        let stray = near.filter_map(gca_base::describe_stray).next();
        self.place(span).error(
            stray.map_or_else(|| with_nearest(error.message()), |stray| format!("found {stray}")),
        )
    }

    /// Comes first, as a later format may have keys that this version does not know.
    fn check_format(&self) -> Result<(), InputError> {
        #[derive(serde::Deserialize)]
        struct Header {
            format: Option<Spanned<u32>>,
        }
        let header: Header =
            toml::from_str(&self.text).map_err(|error| self.syntax_error(&error))?;
        match header.format.filter(|format| *format.get_ref() != FORMAT) {
            Some(format) => Err(self.error(
                &format,
                format!("this gca reads format {FORMAT}, not format {}", format.get_ref()),
            )),
            None => Ok(()),
        }
    }

    fn check_values(&self) -> Result<(), InputError> {
        let Schema { build, analysis, contract, .. } = &self.schema;
        if let Some(width) =
            build.pointer_width.as_ref().filter(|width| ![16, 32, 64].contains(width.get_ref()))
        {
            return Err(self.error(width, "`pointer-width` must be 16, 32 or 64"));
        }
        if let Some(level) =
            analysis.precision.as_ref().filter(|level| precision_of(*level.get_ref()).is_none())
        {
            return Err(self.error(level, "`precision` must be 0, 1, 2 or 3"));
        }
        for ty in contract.iter().filter_map(|contract| contract.returns.as_ref()) {
            if !PRIMITIVES.split(' ').any(|known| known == ty.get_ref()) {
                let nearest = suggestion(ty.get_ref(), PRIMITIVES.split(' '));
                return Err(self.error(
                    ty,
                    format!("`returns` must be a number type, `bool` or `char`{nearest}"),
                ));
            }
        }
        match build
            .cfg
            .iter()
            .flatten()
            .find(|option| option.get_ref().starts_with("target_pointer_width"))
        {
            Some(option) => Err(self.error(option, "state this with `pointer-width`")),
            None => Ok(()),
        }
    }

    fn gather_ranges(&mut self) -> Result<(), InputError> {
        let Schema { input, output, calibration, signals, .. } = &self.schema;
        let limit = |limit: &Spanned<Limit>| {
            let text = match limit.get_ref() {
                Limit::Whole(value) => value.to_string(),
                Limit::Real(value) => format!("{value:?}"),
                Limit::Flag(value) => value.to_string(),
                Limit::Text(text) => text.clone(),
            };
            (text, self.place(limit.span()))
        };
        let mut ranges = Vec::new();
        for (duty, list) in
            [(Duty::Input, input), (Duty::Output, output), (Duty::Calibration, calibration)]
        {
            for range in list {
                if let Some(from) = range.from.as_ref().filter(|_| duty != Duty::Input) {
                    return Err(self.error(from, "only an `[[input]]` can come `from` somewhere"));
                }
                ranges.push(StatedRange {
                    name: range.name.get_ref().clone(),
                    place: self.place(range.name.span()),
                    duty: Some(duty),
                    limits: [&range.min, &range.max].map(|stated| stated.as_ref().map(limit)),
                    from: range
                        .from
                        .as_ref()
                        .map(|from| (from.get_ref().clone(), self.place(from.span()))),
                    is_increasing: range.increasing,
                    reason: range.reason.clone(),
                });
            }
        }
        for list in signals {
            let file = self.beside(list.file.get_ref());
            if !file.is_file() {
                return Err(
                    self.error(&list.file, format!("there is no file `{}`", file.display()))
                );
            }
            ranges.extend(signal_list::read(&file, list)?);
        }
        self.ranges = ranges;
        Ok(())
    }

    /// A path that was typed on Windows means the same file everywhere.
    pub fn beside(&self, stated: &str) -> PathBuf {
        self.path.with_file_name("").join(stated.replace('\\', "/"))
    }

    /// The same, with nothing assumed of any value or of the number of steps.
    pub fn without_ranges(&self) -> Result<Config, InputError> {
        let mut config = self.path().map_or_else(|| Ok(Config::default()), Config::read)?;
        config.ranges = Vec::new();
        config.schema.mission = None;
        Ok(config)
    }

    /// The same, with nothing that names a part of the code.
    pub fn build_only(&self) -> Result<Config, InputError> {
        let mut config = self.without_ranges()?;
        config.schema.component.clear();
        config.schema.contract.clear();
        config.schema.interrupt.clear();
        Ok(config)
    }

    pub fn runs_on_target(&self) -> Option<&schema::Target> {
        self.schema.target.as_ref()
    }

    pub fn states_wrapping(&self) -> bool {
        self.schema.build.overflow == Some(schema::Overflow::Wrap)
    }

    pub fn precision(&self) -> Precision {
        self.schema
            .analysis
            .precision
            .as_ref()
            .and_then(|level| precision_of(*level.get_ref()))
            .unwrap_or_default()
    }

    /// What the front end must know before it reads the code.
    pub fn options(&self) -> Options {
        let Schema { analysis, build, contract, .. } = &self.schema;
        let texts =
            |list: &[schema::Text]| list.iter().map(|text| text.get_ref().clone()).collect();
        let option = |text: &schema::Text| gca_frontend::parse_option(text.get_ref());
        // A row of a signal list may turn out to be a constant.
        let calibrated = self
            .ranges
            .iter()
            .filter(|range| range.duty.is_none_or(|duty| duty == Duty::Calibration));
        let typed = contract
            .iter()
            .filter_map(|contract| Some((&contract.function, contract.returns.as_ref()?)));
        Options {
            features: build.features.clone(),
            no_default_features: build.default_features == Some(false),
            target: build.target.clone(),
            profile: build.profile.clone(),
            pointer_bits: build.pointer_width.as_ref().map(|width| *width.get_ref()),
            overflow_wraps: build.overflow.map(|mode| mode == schema::Overflow::Wrap),
            cfg: build.cfg.as_ref().map(|options| options.iter().map(option).collect()),
            calibrated: calibrated
                .map(|range| last_segment(SignalPath::parse(&range.name).split_item().0).to_owned())
                .collect(),
            contracted: contract
                .iter()
                .map(|contract| contract.function.get_ref().trim().to_owned())
                .collect(),
            instances: texts(&analysis.instances),
            valid_pointers: texts(&analysis.valid_pointers),
            result_types: typed
                .map(|(function, ty)| (function.get_ref().trim().to_owned(), ty.get_ref().clone()))
                .collect(),
            ..Options::default()
        }
    }
}
