//! The record of a run of the validation suite, as a tool of class T2 needs one.

use crate::document::{Block, Document, Face, Section, Table, Text, Tone};
use crate::standing::{Grade, counted};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The report of `gca qualify`.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Qualification {
    pub format: u32,
    pub tool: String,
    pub assumptions: Vec<String>,
    pub checks: [(); 0],
    pub passed: bool,
    pub qualification: Record,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "QualificationRecord")]
pub struct Record {
    pub date: String,
    pub executable_sha256: String,
    pub suite_sha256: String,
    pub system: String,
    pub rustc: Option<String>,
    pub roles: Vec<String>,
    pub requirements: Vec<Requirement>,
    pub cases: Vec<Case>,
    pub limits: Vec<String>,
    pub failures: Vec<Failure>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "OperationalRequirement")]
pub struct Requirement {
    pub id: String,
    pub text: String,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Case {
    pub name: String,
    pub requirements: Vec<String>,
    /// What is expected, and how that is known.
    pub answer: String,
    /// `passed`, `failed` or `not-run`.
    pub result: Grade,
    pub faults: Vec<String>,
}

/// A way in which gca could mislead.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Failure {
    pub way: String,
    pub effect: String,
    pub defence: String,
}

impl Record {
    fn cases_of<'a>(&'a self, requirement: &'a Requirement) -> impl Iterator<Item = &'a Case> {
        self.cases.iter().filter(|own| own.requirements.contains(&requirement.id))
    }

    fn grade(&self, requirement: &Requirement) -> Grade {
        self.cases_of(requirement).map(|own| own.result).max().unwrap_or(Grade::NotRun)
    }

    pub fn holds(&self) -> bool {
        self.requirements.iter().all(|own| self.grade(own) == Grade::Passed)
            && self.cases.iter().all(|own| own.result == Grade::Passed)
    }

    fn verdict(&self) -> (Tone, String) {
        let count = |grade: Grade| self.cases.iter().filter(|own| own.result == grade).count();
        let [cases, requirements] =
            [counted(self.cases.len(), "case"), counted(self.requirements.len(), "operational requirement")];
        match self.holds() {
            true => {
                (Tone::Good, format!("On this machine, all {cases} for the {requirements} give their known answers."))
            }
            false => (
                Tone::Bad,
                format!(
                    "The validation has not passed: of {cases}, {} failed and {} did not run.",
                    count(Grade::Failed),
                    count(Grade::NotRun)
                ),
            ),
        }
    }

    pub fn terminal(&self) -> String {
        let row = |own: &Requirement| format!("{:<8}{:<9}{}\n", own.id, self.grade(own).name(), own.text);
        let faults = self.cases.iter().flat_map(|case| case.faults.iter().map(|own| format!("{}: {own}\n", case.name)));
        crate::printable(&format!(
            "{}\n{}\n",
            self.requirements.iter().map(row).chain(faults).collect::<String>(),
            self.verdict().1
        ))
    }

    fn sections(&self) -> Vec<Section<'static>> {
        let titles: [&str; 5] = ["Conclusion", "Operational requirements", "Cases", "Known limits", "Ways to fail"];
        let [mut conclusion, mut requirements, mut cases, mut limits, mut failures] = titles.map(Section::new);
        conclusion.blocks.push(Block::Result(self.verdict().0, self.verdict().1));
        conclusion.heading("Class and use");
        conclusion.say(
            "gca verifies software and produces none of the delivered code, so under clause 6.7 of EN 50128 it is a tool of \
             class T2: a fault in it can leave a defect undetected, and cannot put one in. `gca model translate` is outside \
             this record. If its output is delivered, it is a generator like any other, whose output needs verifying.",
        );
        conclusion.say(
            "This record identifies the tool, traces what it must do to cases that were run on this machine, and lists its \
             limits and the ways in which it can fail. Its manual states its behaviour. The record is evidence for the user's \
             own justification of the tool. It is no certificate, and gca is not certified or qualified by anyone.",
        );
        conclusion.heading("Identification");
        conclusion.blocks.push(Block::Table(Table::of_facts([
            ("SHA-256 of the executable", Text::code(&self.executable_sha256)),
            ("SHA-256 of the suite", Text::code(&self.suite_sha256)),
            ("System", Text::plain(&self.system)),
            ("Compiler", Text::plain(self.rustc.as_deref().unwrap_or("rustc was not found"))),
        ])));
        let requirement = |own: &Requirement| {
            [
                Text::new(&own.id, Face::Bold),
                Text::prose(&own.text),
                Text::lines(self.cases_of(own).map(|case| Text::code(&case.name))),
                self.grade(own).mark(),
            ]
        };
        requirements.table("", ["Id", "Requirement", "Cases", "Result"], self.requirements.iter().map(requirement));
        let case = |own: &Case| {
            [
                Text::lines([Text::code(&own.name), Text::faint(own.requirements.join(", "))]),
                Text::prose(&own.answer),
                Text::lines(std::iter::once(own.result.mark()).chain(own.faults.iter().map(Text::plain))),
            ]
        };
        cases.table("", ["Case", "Known answer", "Result"], self.cases.iter().map(case));
        limits.table(
            "",
            ["No.", "Limit"],
            (1..)
                .zip(&self.limits)
                .map(|(number, own): (usize, _)| [Text::plain(format!("L{number}")), Text::prose(own)]),
        );
        let failure = |own: &Failure| [&own.way, &own.effect, &own.defence].map(|own| Text::prose(own));
        failures.table("", ["Way", "Effect", "Defence"], self.failures.iter().map(failure));
        vec![conclusion, requirements, cases, limits, failures]
    }
}

impl Qualification {
    pub fn document(&self) -> Document<'_> {
        let record: &Record = &self.qualification;
        Document {
            title: "Tool validation record",
            subject: self.tool.clone(),
            result: record.verdict(),
            facts: Table::of_facts([
                ("Tool class", Text::plain("T2")),
                ("System", Text::plain(&record.system)),
                ("Date", Text::date(&record.date)),
            ]),
            roles: &record.roles,
            stamp: format!(
                "{}, executable {}",
                self.tool,
                record.executable_sha256.chars().take(16).collect::<String>()
            ),
            sections: record.sections(),
        }
    }
}
