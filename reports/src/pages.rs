//! Which pages and which document each kind of report has.

use crate::document::{self, Document};
use crate::heading::Heading;
use crate::page::Page;
use crate::{coverage, guidelines, model};
use gca_evidence::Report;
use gca_evidence::standing::Parts;

pub fn document_of(report: &Report) -> Option<Document<'_>> {
    match report {
        Report::Audit(audit) => Some(crate::audit::document(audit)),
        Report::Qualification(qualification) => Some(crate::qualification::document(qualification)),
        _ => None,
    }
}

/// Passes each page to `write`, with its name in the report's folder. The first is `index.html`.
pub fn html(
    report: &Report,
    write: &mut dyn FnMut(&str, &str) -> std::io::Result<()>,
) -> std::io::Result<()> {
    let page = match report {
        Report::Audit(audit) => Page::of_audit(audit),
        Report::Analysis(evidence) => Page::of_analysis(evidence),
        Report::Gate(evidence) => Page::of_gate(evidence),
        Report::Proofs(evidence) => Page::of_proofs(evidence),
        Report::Coverage(evidence) => {
            return coverage::html(
                &evidence.coverage,
                Heading {
                    tool: evidence.tool,
                    assumptions: &evidence.assumptions,
                    read: &evidence.read,
                    ..Heading::default()
                },
                write,
            );
        }
        Report::ModelCoverage(evidence) => {
            return write(
                "index.html",
                &model::html(
                    &evidence.model,
                    Heading {
                        tool: evidence.tool,
                        assumptions: &evidence.assumptions,
                        read: &evidence.read,
                        name: &evidence.name,
                        file: &evidence.file,
                    },
                )?,
            );
        }
        Report::Guidelines(evidence) => return write("index.html", &guidelines::html(evidence)?),
        Report::Qualification(qualification) => {
            return write(
                "index.html",
                &document::html(&crate::qualification::document(qualification))?,
            );
        }
    };
    write("index.html", &page.html()?)?;
    for (number, proof) in (1..).zip(page.parts.all_proofs()) {
        proof.vector.iter().try_for_each(|text| write(&proof.vector_name(number), text))?;
    }
    let separating = page.parts.gate.and_then(|gate| gate.separating_vector.as_deref());
    separating.iter().try_for_each(|text| write("counterexamples/separating.csv", text))?;
    for check in page.parts.analysis.iter().flat_map(|evidence| &evidence.checks) {
        let name = format!(
            "witnesses/{}.csv",
            check.id.replace(|character: char| !character.is_ascii_alphanumeric(), "-")
        );
        check
            .witness
            .iter()
            .flat_map(|witness| &witness.vector)
            .try_for_each(|text| write(&name, text))?;
    }
    let Parts { coverage, model, .. } = page.parts;
    let heading = Heading {
        tool: page.tool,
        assumptions: page.assumptions,
        read: page.read,
        name: "the charts",
        file: "",
    };
    coverage.iter().try_for_each(|coverage| {
        coverage::html(coverage, heading, |name, text| write(&format!("coverage/{name}"), text))
    })?;
    model.iter().try_for_each(|coverage| write("model.html", &model::html(coverage, heading)?))?;
    document_of(report)
        .iter()
        .try_for_each(|document| write("audit.html", &document::html(document)?))
}
