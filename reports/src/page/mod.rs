//! The review page: one file with its data, style and script, which loads nothing.

mod items;

use crate::document::{Block, Section, Text};
use crate::sections::{self, Reader};
use askama::Template;
use base64::Engine;
use gca_evidence::audit::Audit;
use gca_evidence::rules::RuleRecord;
use gca_evidence::standing::{Part, Parts, Standing};
use gca_evidence::{Check, Evidence, Tone, gate};
use sha2::{Digest, Sha256};

const SCRIPT: &str = concat!(
    "'use strict';\n",
    include_str!("../../templates/review/data.js"),
    include_str!("../../templates/review/rows.js"),
    include_str!("../../templates/review/drafts.js"),
    include_str!("../../templates/review/source.js"),
    include_str!("../../templates/review/detail.js"),
    include_str!("../../templates/review/list.js"),
    include_str!("../../templates/review/main.js"),
);

pub struct Page<'a> {
    pub tool: &'a str,
    pub assumptions: &'a [String],
    pub read: &'a [gca_evidence::FileRead],
    pub parts: Parts<'a>,
    title: String,
    result: (Tone, String),
    shown: &'static [Part],
    checks: &'a [Check],
    of_rules: &'a [RuleRecord],
    audit: Option<&'a Audit>,
}

#[derive(Template)]
#[template(path = "review/index.html")]
struct Html<'a> {
    page: &'a Page<'a>,
    standings: Vec<Standing>,
    sections: Vec<Section<'a>>,
    /// Each further page, and its title.
    links: Vec<(&'static str, &'static str)>,
    data: String,
    script: String,
    script_hash: String,
}

impl Html<'_> {
    fn standing_of(&self, section: &Section<'_>) -> Option<&Standing> {
        self.standings.iter().find(|own| own.part.title() == section.title)
    }
}

impl<'a> Page<'a> {
    pub fn of_analysis(own: &'a Evidence) -> Self {
        let tone = match own.findings().any(|own| own.is_check() || own.fails()) {
            _ if !own.passed => Tone::Bad,
            true => Tone::Warning,
            false => Tone::Good,
        };
        let lacking = if own.lacks_checks() { " rustc has assertions or calls that gca has not." } else { "" };
        Page {
            tool: &own.tool,
            assumptions: &own.assumptions,
            read: &own.read,
            parts: Parts { analysis: Some(own), ..Parts::default() },
            title: "Analysis".to_owned(),
            result: (tone, crate::terminal::conclusion(own).join(" ") + lacking),
            shown: &Part::ALL[..2],
            checks: &own.checks,
            of_rules: &own.rules.findings,
            audit: None,
        }
    }

    pub fn of_audit(own: &'a Audit) -> Self {
        Page {
            parts: own.parts(),
            title: own.subject(),
            result: own.verdict(),
            shown: &Part::ALL,
            audit: Some(own),
            ..Page::of_analysis(&own.analysis)
        }
    }

    pub fn of_gate(own: &'a gate::Evidence) -> Self {
        Page {
            tool: own.tool,
            assumptions: &own.assumptions,
            read: &own.read,
            parts: Parts {
                gate: Some(&own.gate),
                coverage: Some(&own.coverage),
                model: own.model_coverage.as_ref(),
                proofs: own.proofs.as_ref(),
                ..Parts::default()
            },
            title: "Gate".to_owned(),
            result: (if own.gate.passed { Tone::Good } else { Tone::Bad }, own.gate.verdict()),
            shown: &Part::ALL[3..],
            checks: &own.checks,
            of_rules: &own.violations,
            audit: None,
        }
    }

    pub fn of_proofs(own: &'a gca_evidence::proofs::Evidence) -> Self {
        Page {
            tool: own.tool,
            assumptions: &own.assumptions,
            read: &own.read,
            parts: Parts { proofs: Some(&own.proofs), ..Parts::default() },
            title: "Proofs".to_owned(),
            result: (if own.proofs.passed { Tone::Good } else { Tone::Bad }, own.proofs.verdict()),
            shown: &[Part::Proofs],
            checks: &[],
            of_rules: &[],
            audit: None,
        }
    }

    fn sections(&self) -> Vec<Section<'a>> {
        let mut all = vec![sections::overview(&self.parts, self.shown)];
        all.extend(self.shown.iter().map(|&part| sections::of_part(self.parts, part, Reader::Engineer)));
        if let Some(analysis) = self.parts.analysis {
            let section = all.push_mut(sections::metrics(analysis));
            sections::each_function(analysis, section, "Each function");
            sections::call_graph(analysis, section);
        }
        if let Some(audit) = self.audit {
            all.extend([sections::scope(audit), sections::assumptions(audit)]);
        } else {
            let section = all.push_mut(Section::new("Assumptions and limits"));
            section.table("", ["Assumption"], self.assumptions.iter().map(|own| [Text::plain(own)]));
            self.parts.analysis.into_iter().for_each(|own| sections::not_analysed(own, section));
            sections::tables_read(self.read, section);
        }
        all
    }

    pub fn html(&self) -> std::io::Result<String> {
        let links = [
            self.audit.map(|_| ("audit.html", "Audit report")),
            self.parts.coverage.map(|_| ("coverage/index.html", "Truth tables")),
            self.parts.model.map(|_| ("model.html", "Charts")),
        ];
        // A browser hashes the script with its line ends made plain.
        let script = SCRIPT.replace("\r\n", "\n");
        Html {
            page: self,
            standings: self.shown.iter().map(|&own| self.parts.standing(own)).collect(),
            sections: self.sections(),
            links: links.into_iter().flatten().collect(),
            // With no `<` in it, nothing can end its element.
            data: serde_json::to_string(&items::data(self))?.replace('<', "\\u003c"),
            script_hash: base64::prelude::BASE64_STANDARD.encode(Sha256::digest(&script)),
            script,
        }
        .render()
        .map_err(std::io::Error::other)
    }
}
