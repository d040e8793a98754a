//! Runs the analyzer on configured code.

use gca_analyzer::{Outcome, Verdict, Work};
use gca_base::Error;
use gca_evidence::rules::Level;
use gca_frontend::{Loaded, Options};
use gca_ir::CheckKind;
use gca_ir::tree::Tree;
use gca_project::config::standard::Profile;
use gca_project::config::{Config, Schedule};
use gca_project::source::Source;
use gca_prover::machine::Check;
use std::collections::BTreeSet;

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

pub fn analyse(
    source: &Source,
    config: &Config,
    mut options: Options,
    work: Work<'_>,
    profile: Option<&Profile>,
    activity: &gca_base::progress::Activity,
) -> Result<Analysed, Error> {
    let show = |done: usize, total: usize, name: &str| {
        activity.set_message(&format!("entry point {done} of {total}: {}", name))
    };
    options.wants_tree = profile.is_some();
    let asked_for = |least: Level| {
        let is_asked = |rule: &str| profile.is_some_and(|profile| profile.level(rule) >= least);
        gca_rules::CHECKS
            .into_iter()
            .filter(|&(_, rule)| is_asked(rule))
            .map(|(kind, _)| kind)
            .collect()
    };
    for _ in 0..=MOST_RESTARTS {
        let (mut loaded, tree) = source.load_with_tree(&options)?;
        let environment = &mut loaded.program.environment;
        environment.rule_checks = asked_for(Level::Advisory);
        environment.pursued_checks = asked_for(Level::Mandatory);
        let applied = config.apply(&mut loaded.program)?;
        let (outcome, tree) = gca_base::threads::both(
            || gca_analyzer::analyze(&loaded.program, work, &show),
            || tree.build(),
        );
        if outcome.lost_in.is_empty() {
            applied.check_reachable(&loaded.program, &outcome)?;
            let assumptions =
                gca_project::assumptions::assumptions(&loaded, &options, applied.assumptions);
            return Ok(Analysed {
                loaded,
                tree,
                outcome,
                assumptions,
                schedules: applied.schedules,
            });
        }

        options.given_up.extend(
            outcome.lost_in.iter().map(|&function| loaded.program[function].item.to_owned()),
        );
    }
    Err(Error::fault(format!(
        "gca lost track of a value in `{}`, so there is no verdict; this is a fault in \
         gca, or the code does not compile",
        options.given_up.last().map_or("", String::as_str)
    )))
}

pub fn proven_in(outcome: &Outcome) -> BTreeSet<Check> {
    outcome
        .checks
        .iter()
        .filter(|check| matches!(check.verdict, Verdict::Proven | Verdict::Unreachable))
        .map(|check| (check.id.site, check.id.kind))
        .collect()
}

/// Every verdict rests on the configured ranges.
pub fn may_leave_a_range(outcome: &Outcome) -> bool {
    outcome.checks.iter().any(|check| {
        check.id.kind == CheckKind::Range
            && matches!(check.verdict, Verdict::Unproven | Verdict::Fails)
    })
}
