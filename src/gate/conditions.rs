//! Finds conditions that a generator has added. They make no branch, so only their own values can show them.

use super::findings::Findings;
use super::map::Map;
use gca_reports::coverage::{Decision, Hits, Status as Covered};
use gca_reports::gate::{Kind, Status};
use std::collections::{BTreeMap, BTreeSet};

/// Each value that a condition has never had, in words, and whether it cannot have it.
fn unseen(decision: &Decision) -> Vec<(String, bool)> {
    let values = decision
        .conditions
        .iter()
        .flat_map(|own| [(own, true, Some(&own.hits.if_true)), (own, false, own.hits.if_false.as_ref())]);
    let missing = values.filter_map(|(own, value, hits): (_, bool, Option<&Hits>)| {
        Some((own, value, hits.filter(|hits| hits.count == 0)?))
    });
    missing
        .map(|(own, value, hits)| (format!("`{}` is never {value}", own.text), hits.status == Covered::Unreachable))
        .collect()
}

impl Map<'_> {
    /// Code may lack as many values as the model's side of it lacks.
    pub fn added_conditions(&self, findings: &mut Findings) {
        let Some(of_model) = &self.objectives.conditions else { return };
        let lacking = |key: &(usize, String)| {
            of_model.get(key).map_or(0, |seen| seen.iter().filter(|is_seen| !**is_seen).count())
        };
        let key_of = |decision: usize| {
            (self.objectives.decisions[decision].element, self.objectives.decisions[decision].text.clone())
        };
        let branching: BTreeSet<(usize, String)> = (0..self.objectives.decisions.len()).map(key_of).collect();
        // Assignments have no links, so they share what the model's assignments lack.
        let mut spare: usize = of_model.keys().filter(|key| !branching.contains(key)).map(lacking).sum();
        let mut linked: BTreeMap<&str, BTreeSet<(usize, String)>> = BTreeMap::new();
        self.links.iter().for_each(|own| {
            _ = linked.entry(&self.sites[own.code.0].decision.id).or_default().insert(key_of(own.model.0))
        });
        for (file, outline) in self.files.iter().zip(self.outlines) {
            for decision in file.decisions.iter().filter(|own| {
                own.conditions.len() > 1
                    && own.conditions.iter().any(|own| {
                        own.hits.if_true.count > 0 || own.hits.if_false.as_ref().is_some_and(|hits| hits.count > 0)
                    })
            }) {
                let all: Vec<(String, bool)> = unseen(decision);
                let open: usize = all.iter().filter(|(_, is_proven)| !is_proven).count();
                let allowed: usize = match linked.get(decision.id.as_str()) {
                    Some(keys) => keys.iter().map(lacking).sum(),
                    None if decision.outcomes.is_empty() => {
                        let taken: usize = spare.min(open);
                        spare -= taken;
                        taken
                    }
                    None => continue,
                };
                if all.len() > allowed {
                    let (subject, values) = (
                        format!("{}:{}: `{}`", file.path, decision.span.line, decision.text),
                        all.iter().map(|own| own.0.as_str()).collect::<Vec<&str>>().join(", "),
                    );
                    let detail: String = format!("its conditions are covered less than the model's: {values}");
                    let finding = findings.add(
                        Kind::OneSided,
                        &[&decision.id, "conditions"],
                        subject,
                        detail,
                        &[&outline.code(Some(decision.span)), &values],
                    );
                    if open <= allowed {
                        (finding.status, finding.reason) = (
                            Status::Proven,
                            Some("No input can give its conditions the values that they lack.".to_owned()),
                        );
                    }
                }
            }
        }
    }
}
