//! Asks the analyzer which of the points that no test has passed are unreachable.

use crate::analysis::{self, Analysed};
use gca_analyzer::{Precision, Verdict};
use gca_base::Error;
use gca_base::spelling::quoted;
use gca_frontend::{Loaded, Options};
use gca_instrument::Known;
use gca_ir::{Program, References, SiteId, Waypoint};
use gca_project::config::Config;
use gca_project::source::Source;
use std::collections::{BTreeMap, BTreeSet};

/// With more questions than this, nearly all are about code that is reachable, and thorough runs
/// take minutes in vain.
const MOST_FOR_THOROUGH_RUNS: usize = 300;

/// The analysis ends at the first panic, and these may run after it.
pub fn run_by_drops(program: &Program) -> BTreeSet<&'static str> {
    let mut reached = BTreeSet::new();
    References::of(program)
        .reach(&mut reached, program.function_ids().filter(|&id| program[id].is_destructor));
    reached.into_iter().map(|id| program[id].name).collect()
}

/// What is unreachable in one build may be reached in another.
pub fn refuse_unknown_options(loaded: &Loaded, known: Known) -> Result<(), Error> {
    let unknown: Vec<&&str> =
        loaded.tested_options.iter().filter(|name| !known.includes(name)).collect();
    if !unknown.is_empty() {
        return Err(Error::input(format!(
            "the code depends on {} in `#[cfg]`; state the build with `--features`, \
             `--no-default-features` or `build.cfg`",
            quoted(unknown, ", ")
        )));
    }
    Ok(())
}

/// The waypoints of `options` that are unreachable, and what that rests on. An error says why there
/// is no proof.
pub fn find(
    source: &Source,
    config: &Config,
    options: Options,
    precision: Option<Precision>,
    known: Known,
) -> Result<(BTreeSet<Waypoint>, Vec<String>), Error> {
    let most = if options.waypoints.len() > MOST_FOR_THOROUGH_RUNS {
        Precision::Quick
    } else {
        Precision::Exhaustive
    };
    let precision = precision.unwrap_or(config.precision().min(most));
    let Analysed { loaded, outcome, assumptions, .. } = analysis::analyse(
        source,
        config,
        options,
        precision.into(),
        None,
        &gca_base::progress::Activity::start(),
    )?;
    if analysis::may_leave_a_range(&outcome) {
        return Err(Error::input(
            "the code may leave a configured range, on which a proof would rest; `gca \
             analyze` shows where",
        ));
    }
    refuse_unknown_options(&loaded, known)?;
    let after_panic = run_by_drops(&loaded.program);
    let verdicts: BTreeMap<SiteId, Verdict> =
        outcome.checks.iter().map(|check| (check.id.site, check.verdict)).collect();
    // Each instance of a generic function has a site of its own.
    let mut is_unreachable: BTreeMap<&Waypoint, bool> = BTreeMap::new();
    for (waypoint, site) in &loaded.program.waypoints {
        *is_unreachable.entry(waypoint).or_insert(true) &= verdicts.get(site)
            == Some(&Verdict::Unreachable)
            && !after_panic.contains(loaded.program[*site].function);
    }
    let proven: BTreeSet<Waypoint> = is_unreachable
        .into_iter()
        .filter(|&(_, holds)| holds)
        .map(|(waypoint, _)| waypoint.clone())
        .collect();
    let assumptions = if proven.is_empty() { Vec::new() } else { assumptions };
    Ok((proven, assumptions))
}
