//! Runs the analyzer on configured code.

use crate::config::standard::Profile;
use crate::config::{Config, Schedule};
use crate::source::Source;
use gca_analyzer::{Outcome, Work};
use gca_frontend::{Loaded, Options, PendingTree};
use gca_ir::tree::Tree;
use gca_reports::rules::Level;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle, WeakProgressBar};
use std::io::Write;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

/// How often the analysis starts again without the functions in which it has lost track of a value.
const MOST_RESTARTS: usize = 5;

pub struct Analysed {
    pub loaded: Loaded,
    /// Empty without a profile.
    pub tree: Tree,
    pub outcome: Outcome,
    pub assumptions: Vec<String>,
    pub schedules: Vec<Schedule>,
}

/// The latest spinner, which must make way for other lines.
static SPINNER: Mutex<Option<WeakProgressBar>> = Mutex::new(None);

/// A first build can take minutes, so Cargo's lines are shown even in a log.
pub fn show_progress(line: &str) {
    let print = || _ = writeln!(std::io::stderr(), "{}", gca_reports::printable(line));
    match SPINNER.lock().unwrap_or_else(PoisonError::into_inner).as_ref().and_then(WeakProgressBar::upgrade) {
        Some(spinner) => spinner.suspend(print),
        None => print(),
    }
}

/// It draws only on a terminal.
pub fn spinner() -> Result<ProgressBar, String> {
    let spinner = ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear).with_message("reading the source");
    spinner
        .set_style(ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}").map_err(|error| error.to_string())?);
    spinner.enable_steady_tick(Duration::from_millis(200));
    *SPINNER.lock().unwrap_or_else(PoisonError::into_inner) = Some(spinner.downgrade());
    Ok(spinner)
}

pub fn analyse(
    source: &Source,
    config: &Config,
    mut options: Options,
    work: Work<'_>,
    profile: Option<&Profile>,
    spinner: &ProgressBar,
) -> Result<Analysed, String> {
    let show = |done: usize, total: usize, name: &str| {
        spinner.set_message(format!("entry point {done} of {total}: {}", gca_reports::printable(name)))
    };
    options.wants_tree = profile.is_some();
    let asked_for = |least: Level| {
        let is_asked = |rule: &str| profile.is_some_and(|own| own.level(rule) >= least);
        gca_rules::CHECKS.into_iter().filter(|own| is_asked(own.1)).map(|own| own.0).collect()
    };
    for _ in 0..=MOST_RESTARTS {
        let (mut loaded, tree): (Loaded, PendingTree) = source.load_with_tree(&options)?;
        let environment = &mut loaded.program.environment;
        (environment.rule_checks, environment.pursued_checks) =
            (asked_for(Level::Advisory), asked_for(Level::Mandatory));
        let applied = config.apply(&mut loaded.program).map_err(|error| error.to_string())?;
        let (outcome, tree): (Outcome, Tree) =
            crate::threads::both(|| gca_analyzer::analyze(&loaded.program, work, &show), || tree.build());
        if outcome.lost_in.is_empty() {
            applied.check_reachable(&loaded.program, &outcome).map_err(|error| error.to_string())?;
            let assumptions = crate::assumptions::assumptions(&loaded, &options, applied.assumptions);
            return Ok(Analysed { loaded, tree, outcome, assumptions, schedules: applied.schedules });
        }
        let owner = |name: &str| name.split("::{closure}").next().unwrap_or(name).to_owned();
        options.given_up.extend(outcome.lost_in.iter().map(|&function| owner(loaded.program[function].name)));
    }
    Err(format!(
        "gca lost track of a value in `{}`, so there is no verdict; this is a fault in gca, or the code does not compile",
        options.given_up.last().map_or("", String::as_str)
    ))
}
