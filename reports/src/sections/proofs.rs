//! Proofs of requirements and of equivalence.

use crate::document::{Block, Face, Section, Text};
use gca_evidence::proofs::Proof;
use gca_evidence::standing::Parts;

pub fn proofs<'a>(parts: &Parts<'a>, section: &mut Section<'a>) {
    section.say(
        "A proof holds for every sequence of inputs, of any length, that the assumptions \
         allow. A counterexample has been replayed on compiled code. A scenario is vacuous \
         if its condition can never hold, and undecided if the search has ended without an \
         answer; neither is evidence.",
    );
    let row = |proof: &Proof| {
        let tests = if proof.tests.is_empty() {
            String::new()
        } else {
            format!("Also seen in {}.", gca_evidence::standing::counted(proof.tests.len(), "test"))
        };
        [
            Text::lines([
                Text::new(&proof.id, Face::Bold),
                Text::plain(&proof.text),
                Text::faint(&proof.place),
            ]),
            Text::code(proof.clauses.join("\n")),
            Text::lines([
                Text::mark(proof.result.tone(), proof.result.name()),
                Text::prose(&proof.outcome()),
                Text::plain(tests),
                Text::faint(proof.cost()),
            ]),
        ]
    };
    section.table("", ["Claim", "Scenario", "Result"], parts.all_proofs().map(row));
    for proof in parts.all_proofs().filter(|proof| !proof.plots.is_empty()) {
        section.heading(format!("Counterexample to {}", proof.id));
        section
            .blocks
            .extend(proof.plots.iter().map(|plot| Block::Plot(crate::graph::Graph(plot))));
    }
    section.warnings(parts.proofs.map_or(&[], |proofs| &proofs.warnings));
}
