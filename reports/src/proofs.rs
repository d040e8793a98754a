//! Proofs for a terminal.

use crate::coverage::section;
use gca_base::printable;
use gca_evidence::proofs::{Evidence, Proof};

pub fn terminal(Evidence { proofs, assumptions, .. }: &Evidence) -> String {
    let entry = |(number, proof): (usize, &Proof)| {
        let vector = proof
            .vector
            .as_ref()
            .map(|_| format!("; the HTML report has {}", proof.vector_name(number)))
            .unwrap_or_default();
        format!(
            "{:<10}{} {}\n{:<10}{}{vector} ({})\n",
            proof.result.name(),
            proof.id,
            proof.text,
            "",
            proof.outcome(),
            proof.cost()
        )
    };
    let entries: String = (1..).zip(&proofs.requirements).map(entry).collect();
    printable(&format!(
        "{}{}{entries}\n{}\n",
        section("Assumptions", assumptions),
        section("Warnings", &proofs.warnings),
        proofs.verdict()
    ))
}
