//! `gca analyze`.

use crate::config::{self, Config};
use crate::source::Source;
use gca_analyzer::Outcome;
use gca_frontend::{Loaded, Options};
use gca_reports::Evidence;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::{BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

const DEFAULT_FOLDER: &str = "gca-report";
pub const DEFAULT_JSON: &str = "gca-report/report.json";

/// How often the analysis starts again without the functions in which it has lost track of a value.
const MOST_RESTARTS: usize = 5;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Write the JSON report here [default with no report flag: gca-report/report.json]
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write the HTML report into this folder [default with no report flag: gca-report]
    #[arg(long, value_name = "FOLDER")]
    html: Option<PathBuf>,
    /// Read this configuration [default: the gca.toml in PATH, or in the nearest folder above it]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// 0: functions apart; 1: calls in context; 2: then more work on what is unproven; 3: ten times as much [default: 2]
    #[arg(long, value_name = "LEVEL", value_parser = clap::value_parser!(u8).range(0..=3))]
    precision: Option<u8>,
    /// Compare gca's checks with the assertions in rustc's MIR. For a package, Cargo runs its build scripts and macros
    #[arg(long)]
    cross_check: bool,
}

struct Analysed {
    loaded: Loaded,
    outcome: Outcome,
    /// Those of the configuration.
    assumptions: Vec<String>,
}

fn analyse(
    arguments: &Arguments,
    config: &Config,
    mut options: Options,
    spinner: &ProgressBar,
) -> Result<Analysed, String> {
    let precision = arguments.precision.and_then(config::precision_of).unwrap_or(config.precision());
    let show = |done: usize, total: usize, name: &str| {
        spinner.set_message(format!("entry point {done} of {total}: {}", gca_reports::printable(name)))
    };
    for _ in 0..=MOST_RESTARTS {
        let mut loaded = arguments.source.load(&options)?;
        let applied = config.apply(&mut loaded.program).map_err(|error| error.to_string())?;
        let outcome = gca_analyzer::analyze(&loaded.program, precision, &show);
        if outcome.lost_in.is_empty() {
            applied.check_reachable(&loaded.program, &outcome).map_err(|error| error.to_string())?;
            return Ok(Analysed { loaded, outcome, assumptions: applied.assumptions });
        }
        let owner = |name: &str| name.split("::{closure}").next().unwrap_or(name).to_owned();
        options.given_up.extend(outcome.lost_in.iter().map(|&function| owner(loaded.program[function].name)));
    }
    Err(format!(
        "gca lost track of a value in `{}`, so there is no verdict; this is a fault in gca, or the code does not compile",
        options.given_up.last().map_or("", String::as_str)
    ))
}

/// Tells whether the code has no alarm.
pub fn run(arguments: &Arguments) -> Result<bool, String> {
    // It draws only on a terminal.
    let spinner = ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear).with_message("reading the source");
    spinner
        .set_style(ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}").map_err(|error| error.to_string())?);
    spinner.enable_steady_tick(Duration::from_millis(200));

    let config = arguments.config.as_deref().map_or_else(|| Config::find(&arguments.source.path), Config::read);
    let config = config.map_err(|error| error.to_string())?;
    let options = arguments.source.options(&config);
    let Analysed { loaded, outcome, assumptions } = analyse(arguments, &config, options.clone(), &spinner)?;
    let assumptions = crate::assumptions::assumptions(&loaded, &options, assumptions);
    let mut evidence = crate::evidence::gather(&arguments.source.path, config.path(), &loaded, &outcome, assumptions);
    if arguments.cross_check {
        spinner.set_message("asking rustc");
        evidence.cross_check = Some(crate::cross_check::run(&arguments.source.path, &loaded, &options, &outcome)?);
    }

    spinner.set_message("writing the reports");
    let written = write_reports(arguments, &loaded, &evidence);
    spinner.finish_and_clear();
    let coloured = std::io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    crate::print(&(gca_reports::terminal(&evidence, coloured) + written.as_deref().unwrap_or_default()))?;
    written.map(|_| evidence.holds())
}

/// Returns the lines that say where the reports are.
fn write_reports(arguments: &Arguments, loaded: &Loaded, evidence: &Evidence) -> Result<String, String> {
    let (json, html) = match (&arguments.json, &arguments.html) {
        (None, None) => (Some(PathBuf::from(DEFAULT_JSON)), Some(PathBuf::from(DEFAULT_FOLDER))),
        (json, html) => (json.clone(), html.clone()),
    };
    let create = |path: &Path| {
        let is_source = path.canonicalize().is_ok_and(|real| loaded.files.iter().any(|file| file.path == real));
        if is_source || path.extension().is_some_and(|extension| extension == "rs" || extension == "toml") {
            return Err(std::io::Error::other("a report would overwrite source there"));
        }
        path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        std::fs::File::create(path)
    };
    let failed = |path: &Path, error: std::io::Error| format!("{}: cannot be written: {error}", path.display());
    let mut written = String::new();
    if let Some(path) = &json {
        let write = |mut out: BufWriter<std::fs::File>| {
            gca_reports::json(evidence, &mut out).and_then(|()| writeln!(out)).and_then(|()| out.flush())
        };
        create(path).map(BufWriter::new).and_then(write).map_err(|error| failed(path, error))?;
        written += &format!("JSON report: {}\n", path.display());
    }
    if let Some(folder) = &html {
        gca_reports::html(evidence, |name, page| create(&folder.join(name))?.write_all(page.as_bytes()))
            .map_err(|error| failed(folder, error))?;
        written += &format!("HTML report: {}\n", folder.join("index.html").display());
    }
    Ok(gca_reports::printable(&written))
}
