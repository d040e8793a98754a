//! An audit for a terminal, and the document that an assessor reads.

use crate::document::{Document, Section, Table, Text};
use crate::sections::{self, Reader};
use gca_evidence::Tone;
use gca_evidence::audit::Audit;
use gca_evidence::standing::{Part, Standing};

pub fn terminal(audit: &Audit) -> String {
    let row = |standing: &Standing| {
        format!("{:<22}{:<21}{}\n", standing.part.title(), standing.result.name(), standing.detail)
    };
    let objectives = audit.analysis.objectives.iter().filter(|objective| !objective.is_met);
    let objectives: String = objectives
        .map(|objective| format!("Not met: {}: {}\n", objective.name, objective.detail))
        .collect();
    gca_base::printable(&format!(
        "{}{objectives}\n{}\n",
        audit.audit.conclusion.iter().map(row).collect::<String>(),
        audit.verdict().1
    ))
}

pub fn document(audit: &Audit) -> Document<'_> {
    let parts = audit.parts();
    let record = &audit.audit;
    let mut sections =
        vec![sections::conclusion(audit), sections::scope(audit), sections::assumptions(audit)];
    for part in Part::ALL {
        sections.push(sections::of_part(parts, part, Reader::Assessor));
        sections.extend((part == Part::Rules).then(|| sections::metrics(&audit.analysis)));
    }
    let mut appendix = Section::new("Appendix: each function");
    appendix.say(
        "The columns are cyclomatic complexity, paths, statements, nesting, parameters, \
         callers, callees and exits.",
    );
    sections::each_function(&audit.analysis, &mut appendix, "");
    sections.extend([sections::techniques(audit), appendix]);
    let sil = audit.analysis.rules.sil.map_or_else(
        || Text::mark(Tone::Warning, "not stated"),
        |sil| Text::plain(format!("SIL {sil}")),
    );
    Document {
        title: "Software verification report",
        subject: audit.subject(),
        result: audit.verdict(),
        facts: Table::of_facts([
            ("Project", Text::plain(&record.project)),
            (
                "Version",
                record.version.as_ref().map_or_else(|| Text::faint("not stated"), Text::plain),
            ),
            ("Safety integrity level", sil),
            ("Date", Text::date(&record.date)),
            ("Tool", Text::plain(&audit.analysis.tool)),
        ]),
        roles: &record.roles,
        stamp: format!(
            "{}, {}, inputs {}",
            audit.analysis.tool,
            record.date.split('T').next().unwrap_or_default(),
            record.digest.chars().take(16).collect::<String>()
        ),
        sections,
    }
}
