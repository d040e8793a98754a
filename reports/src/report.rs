//! The report of any command, as its JSON holds it.

use crate::audit::Audit;
use crate::document::{self, Document};
use crate::heading::Heading;
use crate::page::Page;
use crate::qualification::Qualification;
use crate::standing::Parts;
use crate::{Evidence, coverage, gate, guidelines, model, proofs};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

/// A JSON report of gca.
#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Report {
    Audit(Box<Audit>),
    Analysis(Box<Evidence>),
    Gate(Box<gate::Evidence>),
    Coverage(Box<coverage::Evidence>),
    ModelCoverage(Box<model::Evidence<model::Coverage>>),
    Guidelines(Box<model::Evidence<guidelines::Compliance>>),
    Qualification(Box<Qualification>),
    Proofs(Box<proofs::Evidence>),
}

pub fn schema() -> Value {
    schemars::schema_for!(Report).into()
}

impl Report {
    /// The kind is told by its fields first, so that an error names what a damaged report lacks.
    pub fn read(json: Value) -> serde_json::Result<Report> {
        let kinds: [&str; 7] = ["/audit", "/qualification", "/gate", "/coverage", "/model/charts", "/proofs", "/model"];
        match kinds.iter().position(|own| json.pointer(own).is_some()) {
            Some(0) => serde_json::from_value(json).map(Report::Audit),
            Some(1) => serde_json::from_value(json).map(Report::Qualification),
            Some(2) => serde_json::from_value(json).map(Report::Gate),
            Some(3) => serde_json::from_value(json).map(Report::Coverage),
            Some(4) => serde_json::from_value(json).map(Report::ModelCoverage),
            Some(5) => serde_json::from_value(json).map(Report::Proofs),
            Some(_) => serde_json::from_value(json).map(Report::Guidelines),
            None => serde_json::from_value(json).map(Report::Analysis),
        }
    }

    pub fn tool(&self) -> &str {
        match self {
            Report::Audit(own) => &own.analysis.tool,
            Report::Analysis(own) => &own.tool,
            Report::Gate(own) => own.tool,
            Report::Coverage(own) => own.tool,
            Report::ModelCoverage(own) => own.tool,
            Report::Guidelines(own) => own.tool,
            Report::Qualification(own) => &own.tool,
            Report::Proofs(own) => own.tool,
        }
    }

    pub fn analysis(&self) -> Option<&Evidence> {
        match self {
            Report::Audit(own) => Some(&own.analysis),
            Report::Analysis(own) => Some(own),
            _ => None,
        }
    }

    pub fn coverage(&self) -> Option<&coverage::Coverage> {
        match self {
            Report::Audit(own) => own.coverage.as_ref(),
            Report::Gate(own) => Some(&own.coverage),
            Report::Coverage(own) => Some(&own.coverage),
            _ => None,
        }
    }

    pub fn gate(&self) -> Option<&gate::Gate> {
        match self {
            Report::Audit(own) => own.gate.as_ref(),
            Report::Gate(own) => Some(&own.gate),
            _ => None,
        }
    }

    pub fn document(&self) -> Option<Document<'_>> {
        match self {
            Report::Audit(own) => Some(own.document()),
            Report::Qualification(own) => Some(own.document()),
            _ => None,
        }
    }

    /// Passes each page to `write`, with its name in the report's folder. The first is `index.html`.
    pub fn html(&self, write: &mut dyn FnMut(&str, &str) -> std::io::Result<()>) -> std::io::Result<()> {
        let page: Page<'_> = match self {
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
            Report::Qualification(own) => return write("index.html", &document::html(&own.document())?),
        };
        write("index.html", &page.html()?)?;
        for (number, own) in (1..).zip(page.parts.all_proofs()) {
            own.vector.iter().try_for_each(|text| write(&own.vector_name(number), text))?;
        }
        let separating = page.parts.gate.and_then(|gate| gate.separating_vector.as_deref());
        separating.iter().try_for_each(|text| write("counterexamples/separating.csv", text))?;
        for own in page.parts.analysis.iter().flat_map(|own| &own.checks) {
            let name: String =
                format!("witnesses/{}.csv", own.id.replace(|own: char| !own.is_ascii_alphanumeric(), "-"));
            own.witness.iter().flat_map(|own| &own.vector).try_for_each(|text| write(&name, text))?;
        }
        let Parts { coverage, model, .. } = page.parts;
        let heading: Heading<'_> =
            Heading { tool: page.tool, assumptions: page.assumptions, read: page.read, name: "the charts", file: "" };
        coverage
            .iter()
            .try_for_each(|own| coverage::html(own, heading, |name, text| write(&format!("coverage/{name}"), text)))?;
        model.iter().try_for_each(|own| write("model.html", &model::html(own, heading)?))?;
        self.document().iter().try_for_each(|own| write("audit.html", &document::html(own)?))
    }
}
