//! The quality objectives of `gca.toml`.

use gca_base::Error;
use gca_evidence::Evidence;
use gca_evidence::coverage::{Coverage, Tally};
use gca_evidence::review::Objective;
use gca_evidence::rules::Level;
use gca_project::config::standard::Objectives;

/// It counts only if it is of the same source, and its runs passed.
fn tally(evidence: &Evidence, coverage: Option<&Coverage>, metric: &str) -> Result<Tally, Error> {
    let coverage = coverage.ok_or("it was not measured")?;
    if let Some(file) = evidence
        .sources
        .iter()
        .find(|source| !coverage.sources.contains(&gca_base::digest::sha256(source.text)))
    {
        return Err(Error::input(format!("it was not measured on `{}` as that is now", file.path)));
    }
    if let Some(run) = coverage.runs.iter().find(|run| !run.passed) {
        return Err(Error::input(format!("the run `{}` failed", run.name)));
    }
    coverage
        .summary
        .iter()
        .find(|&(measured, _)| measured.name() == metric)
        .map(|(_, tally)| *tally)
        .ok_or_else(|| Error::input("it was not measured"))
}

pub fn judge(
    stated: &Objectives,
    evidence: &Evidence,
    coverage: Option<&Coverage>,
) -> Vec<Objective> {
    let mut all: Vec<Objective> = Vec::new();
    let summary = evidence.summary;
    let mut add =
        |name: String, is_met: bool, detail: String| all.push(Objective { name, is_met, detail });
    let share = |tally: &Tally| {
        format!(
            "{} ({} of {})",
            tally.percentage(),
            tally.covered,
            tally.total() - tally.unreachable
        )
    };
    if stated.no_red {
        add("no red check".to_owned(), summary.fails == 0, format!("{} red", summary.fails));
    }
    if let Some(&least) = stated.proven.as_ref().map(|percent| percent.get_ref()) {
        let tally = Tally {
            covered: summary.proven + summary.unreachable,
            uncovered: summary.alarms(),
            ..Tally::default()
        };
        add(
            format!("{least}% of checks proven or unreachable"),
            tally.percent().is_none_or(|percent| percent >= least),
            share(&tally),
        );
    }
    if stated.no_open_violation {
        let open =
            evidence.findings().filter(|finding| !finding.is_check() && finding.fails()).count();
        let is_checked = evidence.rules.summary.iter().any(|rule| rule.level == Level::Mandatory);
        let detail = if is_checked {
            format!("{open} open")
        } else {
            "no rule is mandatory; state a SIL".to_owned()
        };
        add("no open violation of a mandatory rule".to_owned(), is_checked && open == 0, detail);
    }
    for (metric, &least) in
        stated.coverage.iter().map(|(metric, least)| (metric.get_ref(), least.get_ref()))
    {
        let tally = tally(evidence, coverage, metric);
        let is_met = tally
            .as_ref()
            .is_ok_and(|tally| tally.percent().is_none_or(|percent| percent >= least));
        add(
            format!("{least}% {metric} coverage"),
            is_met,
            tally.map_or_else(|cause| cause.to_string(), |tally| share(&tally)),
        );
    }
    all
}
