//! All results on one page.

use crate::document::{Block, Section, Text};
use gca_evidence::Tone;
use gca_evidence::audit::Audit;
use gca_evidence::review::Objective;
use gca_evidence::standing::{Part, Parts, Standing};

/// Of a part's summary. Its own section has the rest.
const MOST_CHARACTERS: usize = 220;

fn results(parts: &Parts<'_>, shown: &[Part], section: &mut Section<'_>) {
    let row = |&part: &Part| {
        let Standing { result, detail, .. } = parts.standing(part);
        let start: String =
            detail.lines().next().unwrap_or_default().chars().take(MOST_CHARACTERS).collect();
        [
            Text::plain(part.title()),
            Text::grade(result),
            Text::plain(if start == detail { start } else { start + " …" }),
        ]
    };
    section.table("", ["Part", "Result", "Summary"], shown.iter().map(row));
    let objective = |objective: &Objective| {
        let result = if objective.is_met {
            Text::mark(Tone::Good, "met")
        } else {
            Text::mark(Tone::Bad, "not met")
        };
        [
            Text::plain(&objective.name),
            result,
            Text::prose(&objective.detail.chars().take(MOST_CHARACTERS).collect::<String>()),
        ]
    };
    let objectives = parts.analysis.into_iter().flat_map(|evidence| &evidence.objectives);
    section.table(
        "Quality objectives",
        ["Objective", "Result", "Found"],
        objectives.map(objective),
    );
}

pub fn conclusion(audit: &Audit) -> Section<'static> {
    let mut section = Section::new("Conclusion");
    let (tone, verdict) = audit.verdict();
    section.blocks.push(Block::Result(tone, verdict));
    results(&audit.parts(), &Part::ALL, &mut section);
    section.heading("How to read this");
    section.say(&format!(
        "The results hold for the inputs in section 2, and only if the application meets \
         the {} in section 3.",
        gca_evidence::standing::counted(audit.audit.conditions.len(), "condition")
    ));
    section.say(
        "\"Passed with reasons\" rests on reviews or tolerances that people have \
         recorded, and that gca cannot check. \"Not judged\" has results, and no criterion \
         to hold them to. Neither that nor \"not run\" is evidence that anything passes.",
    );
    section
}

pub fn overview(parts: &Parts<'_>, shown: &[Part]) -> Section<'static> {
    let mut section = Section::new("Overview");
    results(parts, shown, &mut section);
    if let Some(baseline) = parts.analysis.and_then(|evidence| evidence.baseline.as_ref()) {
        section.heading("Since the baseline");
        section.say(&format!(
            "{} new, {} changed, {} fixed, {} unchanged.",
            baseline.new,
            baseline.changed,
            baseline.fixed.len(),
            baseline.unchanged
        ));
        section.table("", ["Fixed"], baseline.fixed.iter().map(|finding| [Text::plain(finding)]));
    }
    section
}
