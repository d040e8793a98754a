//! Proofs of requirements and of equivalence.

use crate::document::{Block, Face, Section, Text};
use gca_evidence::proofs::Proof;
use gca_evidence::standing::Parts;

pub fn proofs<'a>(parts: &Parts<'a>, section: &mut Section<'a>) {
    section.say(
        "A proof holds for every sequence of inputs, of any length, that the assumptions allow. A counterexample has been \
         replayed on compiled code. A scenario is vacuous if its condition can never hold, and undecided if the search has \
         ended without an answer; neither is evidence.",
    );
    let row = |own: &Proof| {
        let tests = if own.tests.is_empty() {
            String::new()
        } else {
            format!("Also seen in {}.", gca_evidence::standing::counted(own.tests.len(), "test"))
        };
        [
            Text::lines([Text::new(&own.id, Face::Bold), Text::plain(&own.text), Text::faint(&own.place)]),
            Text::code(own.clauses.join("\n")),
            Text::lines([
                Text::mark(own.result.tone(), own.result.name()),
                Text::prose(&own.outcome()),
                Text::plain(tests),
                Text::faint(own.cost()),
            ]),
        ]
    };
    section.table("", ["Claim", "Scenario", "Result"], parts.all_proofs().map(row));
    for own in parts.all_proofs().filter(|own| !own.plots.is_empty()) {
        section.heading(format!("Counterexample to {}", own.id));
        section.blocks.extend(own.plots.iter().map(|plot| Block::Plot(crate::graph::Graph(plot))));
    }
    section.warnings(parts.proofs.map_or(&[], |own| &own.warnings));
}
