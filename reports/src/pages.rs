//! Which pages and which document each kind of report has.

use crate::document::{self, Document};
use crate::heading::Heading;
use crate::page::Page;
use crate::{coverage, guidelines, model};
use gca_evidence::Report;
use gca_evidence::standing::Parts;

pub fn document_of(report: &Report) -> Option<Document<'_>> {
    match report {
        Report::Audit(own) => Some(crate::audit::document(own)),
        Report::Qualification(own) => Some(crate::qualification::document(own)),
        _ => None,
    }
}

/// Passes each page to `write`, with its name in the report's folder. The first is `index.html`.
pub fn html(report: &Report, write: &mut dyn FnMut(&str, &str) -> std::io::Result<()>) -> std::io::Result<()> {
    let page = match report {
        Report::Audit(own) => Page::of_audit(own),
        Report::Analysis(own) => Page::of_analysis(own),
        Report::Gate(own) => Page::of_gate(own),
        Report::Proofs(own) => Page::of_proofs(own),
        Report::Coverage(own) => {
            return coverage::html(
                &own.coverage,
                Heading { tool: own.tool, assumptions: &own.assumptions, read: &own.read, ..Heading::default() },
                write,
            );
        }
        Report::ModelCoverage(own) => {
            return write(
                "index.html",
                &model::html(
                    &own.model,
                    Heading {
                        tool: own.tool,
                        assumptions: &own.assumptions,
                        read: &own.read,
                        name: &own.name,
                        file: &own.file,
                    },
                )?,
            );
        }
        Report::Guidelines(own) => return write("index.html", &guidelines::html(own)?),
        Report::Qualification(own) => {
            return write("index.html", &document::html(&crate::qualification::document(own))?);
        }
    };
    write("index.html", &page.html()?)?;
    for (number, own) in (1..).zip(page.parts.all_proofs()) {
        own.vector.iter().try_for_each(|text| write(&own.vector_name(number), text))?;
    }
    let separating = page.parts.gate.and_then(|gate| gate.separating_vector.as_deref());
    separating.iter().try_for_each(|text| write("counterexamples/separating.csv", text))?;
    for own in page.parts.analysis.iter().flat_map(|own| &own.checks) {
        let name = format!("witnesses/{}.csv", own.id.replace(|own: char| !own.is_ascii_alphanumeric(), "-"));
        own.witness.iter().flat_map(|own| &own.vector).try_for_each(|text| write(&name, text))?;
    }
    let Parts { coverage, model, .. } = page.parts;
    let heading =
        Heading { tool: page.tool, assumptions: page.assumptions, read: page.read, name: "the charts", file: "" };
    coverage
        .iter()
        .try_for_each(|own| coverage::html(own, heading, |name, text| write(&format!("coverage/{name}"), text)))?;
    model.iter().try_for_each(|own| write("model.html", &model::html(own, heading)?))?;
    document_of(report).iter().try_for_each(|own| write("audit.html", &document::html(own)?))
}
