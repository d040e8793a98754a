//! Asks the analyzer which of the points that no test has passed are unreachable.

use crate::analysis::{self, Analysed};
use crate::config::Config;
use crate::source::Source;
use gca_analyzer::{Precision, Verdict};
use gca_frontend::Options;
use gca_ir::{CheckKind, SiteId, Waypoint};
use std::collections::{BTreeMap, BTreeSet};

/// The waypoints of `options` that are unreachable, and what that rests on. An error says why there is no proof.
pub fn unreachable(
    source: &Source,
    config: &Config,
    options: Options,
    precision: Precision,
) -> Result<(BTreeSet<Waypoint>, Vec<String>), String> {
    let Analysed { loaded, outcome, assumptions } =
        analysis::analyse(source, config, options, precision, &analysis::spinner()?)?;
    if outcome
        .checks
        .iter()
        .any(|check| check.id.kind == CheckKind::Range && matches!(check.verdict, Verdict::Unproven | Verdict::Fails))
    {
        return Err(
            "the code may leave a configured range, on which a proof would rest; `gca analyze` shows where".to_owned()
        );
    }
    let verdicts: BTreeMap<SiteId, Verdict> =
        outcome.checks.iter().map(|check| (check.id.site, check.verdict)).collect();
    // Each instance of a generic function has a site of its own.
    let mut is_unreachable: BTreeMap<&Waypoint, bool> = BTreeMap::new();
    for (waypoint, site) in &loaded.program.waypoints {
        *is_unreachable.entry(waypoint).or_insert(true) &= verdicts.get(site) == Some(&Verdict::Unreachable);
    }
    let proven: BTreeSet<Waypoint> =
        is_unreachable.into_iter().filter(|&(_, holds)| holds).map(|(waypoint, _)| waypoint.clone()).collect();
    let assumptions = if proven.is_empty() { Vec::new() } else { assumptions };
    Ok((proven, assumptions))
}
