//! Runs the coding rules, and sums up what they find.

use gca_evidence::Ids;
use gca_evidence::rules::{Compliance, Level, Outcome, RuleRecord, RuleSummary, Rules};
use gca_ir::tree::At;
use gca_project::config::standard::{Profile, RuleSetting};
use gca_rules::{Code, Rule, UNSEEN_CODE};

/// The findings in order of file and position, as the rules make them and as reports show them.
pub fn check<'a>(
    code: &'a Code<'a>,
    profile: &Profile,
    file_of: impl Fn(At<'_>) -> &'a str,
) -> (Vec<gca_rules::Observation<'a>>, Rules) {
    let active: Vec<(&Rule, Option<u64>)> = profile
        .rules
        .iter()
        .filter(|&&RuleSetting { level, .. }| level != Level::Off)
        .map(|&RuleSetting { rule, limit, .. }| (rule, limit))
        .collect();
    let count = code.count_nodes();
    let mut ids = Ids::default();
    let (mut found, rest) = gca_base::threads::both(
        || gca_rules::check(code, &active, 0..count / 2),
        || gca_rules::check(code, &active, count / 2..count),
    );
    found.extend(rest);
    found.sort_by_key(|observation| (file_of(observation.at), observation.at.span.start));
    let shown = |observation: &gca_rules::Observation<'_>| RuleRecord {
        id: ids.next(
            [observation.at.owner, observation.rule.id, ""],
            code.text(observation.at).lines().next().unwrap_or_default(),
        ),
        rule: observation.rule.id.to_owned(),
        level: profile.level(observation.rule.id),
        outcome: observation.outcome,
        file: file_of(observation.at).to_owned(),
        line: observation.at.span.start.0,
        column: observation.at.span.start.1,
        end_line: observation.at.span.end.0,
        end_column: observation.at.span.end.1,
        function: observation.at.owner.to_owned(),
        message: observation.message.clone(),
        origin: None,
        tracking: None,
    };
    let findings: Vec<RuleRecord> = found.iter().map(shown).collect();
    (found, Rules { sil: profile.sil, summary: summary(profile, &[]), findings })
}

/// Once the findings have their reviews.
pub fn summary(profile: &Profile, findings: &[RuleRecord]) -> Vec<RuleSummary> {
    let is_all_seen = findings.iter().all(|finding| finding.rule != UNSEEN_CODE);
    let sum_up = |&RuleSetting { rule, level, limit }: &RuleSetting| {
        let [mut proven, mut undecided, mut violations, mut deviations] = [0; 4];
        for finding in findings.iter().filter(|finding| finding.rule == rule.id) {
            *match finding.outcome {
                Outcome::Compliant => &mut proven,
                _ if finding.tracking.as_ref().is_some_and(|tracking| !tracking.status.fails()) => {
                    &mut deviations
                }
                Outcome::Undecided => &mut undecided,
                Outcome::Violation => &mut violations,
            } += 1;
        }
        let compliance = match level {
            Level::Off => Compliance::Disapplied,
            _ if violations > 0 => Compliance::Violations,
            _ if undecided > 0 || !is_all_seen && rule.id != UNSEEN_CODE => Compliance::Undecided,
            _ if deviations > 0 => Compliance::Deviations,
            _ if rule.misses.is_some() => Compliance::NoneFound,
            _ => Compliance::Compliant,
        };
        let [id, title, technique] =
            [rule.id, rule.title, rule.standards.railway].map(str::to_owned);
        RuleSummary {
            id,
            title,
            level,
            limit,
            compliance,
            violations,
            undecided,
            deviations,
            proven,
            technique,
        }
    };
    profile.rules.iter().map(sum_up).collect()
}
