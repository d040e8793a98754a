//! What an audit is of, and what it rests on.

use crate::document::{Block, Section, Table, Text};
use gca_evidence::audit::{Audit, Condition, Record};
use gca_evidence::{Evidence, Tone};

fn stated(text: &Option<String>) -> Text {
    text.as_ref().map_or_else(|| Text::mark(Tone::Warning, "not stated"), Text::plain)
}

pub fn scope(Audit { analysis, audit: record, .. }: &Audit) -> Section<'static> {
    let mut section = Section::new("Scope");
    let Record { generator, target, .. } = record;
    let settings =
        generator.settings.iter().map(|(name, value)| Text::code(format!("{name} = {value}")));
    let pointers = format!("{}-bit pointers", target.pointer_width);
    section.blocks.push(Block::Table(Table::of_facts([
        (
            "Code",
            if record.code == "." {
                Text::prose("all under the folder of `gca.toml`")
            } else {
                Text::code(&record.code)
            },
        ),
        ("Generator", stated(&generator.name)),
        ("Generator's version", stated(&generator.version)),
        (
            "Generator's settings",
            if generator.settings.is_empty() {
                Text::plain("none stated")
            } else {
                Text::lines(settings)
            },
        ),
        (
            "Target",
            Text::plain(
                target
                    .name
                    .as_ref()
                    .map_or(pointers.clone(), |name| format!("{name}, with {pointers}")),
            ),
        ),
        ("Overflow", Text::plain(if target.overflow == "wrap" { "wraps round" } else { "panics" })),
        ("Verification tool", Text::plain(&analysis.tool)),
        (
            "Compiler for the tests",
            record.rustc.as_ref().map_or_else(|| Text::plain("rustc was not found"), Text::plain),
        ),
        ("Digest of the inputs", Text::code(&record.digest)),
    ])));
    section.heading("Inputs");
    section.say(
        "These are the files that were read, named from the folder of `gca.toml`. `gca \
        audit --verify` tells whether they are still the same.",
    );
    section.table(
        "",
        ["File", "SHA-256"],
        record.inputs.iter().map(|input| [Text::code(&input.path), Text::code(&input.sha256)]),
    );
    section
}

pub fn not_analysed(analysis: &Evidence, section: &mut Section<'_>) {
    section.heading("What was not analysed");
    section.say(
        "gca does not check the machine code, timing, the use of stack and heap, or code \
         that `#[cfg]` leaves out of this build. It does not check that the requirements \
         or the model are right.",
    );
    if analysis.coarse {
        section.say(
            "To save time, shared functions were analysed apart from their callers. \
            That is sound, and can leave more checks orange.",
        );
    }
    if !analysis.exhausted.is_empty() {
        let names = analysis.exhausted.join(", ");
        section.say(&format!(
            "These functions used up a budget, and were analysed more coarsely, which is \
             sound: {names}."
        ));
    }
    let unseen = analysis
        .checks
        .iter()
        .filter(|check| check.verdict.is_alarm() && matches!(check.kind, "call" | "unsupported"));
    let mut unseen: Vec<&gca_evidence::Check> = unseen.collect();
    unseen.sort_by_key(|check| check.operation);
    let of_code =
        unseen.chunk_by(|first, second| first.operation == second.operation).map(|same| {
            [
                super::places(same.iter().map(|check| (check.file, check.line.to_string()))),
                Text::prose(&format!("{}, so it is an orange check.", same[0].headline())),
            ]
        });
    let files = analysis
        .unused_files
        .iter()
        .map(|file| [Text::code(file), Text::plain("No analysed crate uses this file.")]);
    let uncalled = analysis.uncalled.iter().map(|function| {
        [
            Text::code(function),
            Text::plain("Nothing calls it, so it was analysed by itself, for any arguments."),
        ]
    });
    section.table("", ["Code", "Limit"], of_code.chain(files).chain(uncalled));
}

pub fn tables_read(files: &[gca_evidence::FileRead], section: &mut Section<'_>) {
    let row = |file: &gca_evidence::FileRead| {
        [Text::path(&file.path), Text::lines(file.notes.iter().map(|note| Text::prose(note)))]
    };
    section.table("What was read from each table", ["File", "Content"], files.iter().map(row));
}

pub fn assumptions(audit: &Audit) -> Section<'static> {
    let mut section = Section::new("Assumptions and limits");
    section.heading("Conditions that the application must meet");
    section.say(
        "The proofs rest on these, and gca does not check them. Each needs its own \
            evidence in the safety case.",
    );
    let row = |(number, condition): (usize, &Condition)| {
        [Text::plain(format!("C{number}")), Text::prose(&condition.text), stated(&condition.reason)]
    };
    section.table("", ["No.", "Condition", "Reason"], (1..).zip(&audit.audit.conditions).map(row));
    let of_tests =
        audit.audit.assumptions_of_tests.iter().map(|assumption| [Text::prose(assumption)]);
    section.table("What the tests and the checks of the model rest on", ["Assumption"], of_tests);
    not_analysed(&audit.analysis, &mut section);
    tables_read(&audit.analysis.read, &mut section);
    section
}
