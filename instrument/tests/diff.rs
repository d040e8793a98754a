//! Inferred links, for the shapes that generators give to a decision.

use gca_instrument::diff::{Basis, CodeDecision, ModelDecision, Signature, link};

/// A decision is its outcomes apart by `|`, and an outcome is the kinds of step that take it, as
/// digits.
fn links(model: &[&str], code: &[&str]) -> String {
    let outcomes = |text: &str| {
        text.split('|')
            .map(|outcome| outcome.bytes().map(|kind| (kind.into(), 1)).collect())
            .collect::<Vec<Signature>>()
    };
    let model: Vec<_> = model
        .iter()
        .map(|text| ModelDecision { outcomes: outcomes(text), is_implicit: false })
        .collect();
    let code: Vec<_> = code
        .iter()
        .map(|text| CodeDecision {
            outcomes: outcomes(text),
            stated: vec![],
            hinted: Default::default(),
        })
        .collect();
    let each = link(&model, &code, true).into_iter().map(|link| {
        format!(
            "{}{}{}{}{}",
            link.model.0,
            link.model.1,
            if link.basis == Basis::Ambiguous { '?' } else { '=' },
            link.code.0,
            link.code.1
        )
    });
    each.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_negated_guard_and_a_defensive_arm() {
    assert_eq!(links(&["1|23"], &["23|1|"]), "00=01 01=00");
}

#[test]
fn a_chain_of_ifs_for_three_states() {
    assert_eq!(links(&["1|2|3"], &["1|23", "2|3"]), "00=00 01=01 01=10 02=01 02=11");
}

#[test]
fn a_guard_that_is_repeated_for_two_sources() {
    assert_eq!(links(&["13|24"], &["1|2", "3|4"]), "00=00 00=10 01=01 01=11");
}

#[test]
fn a_guard_that_is_split_in_two() {
    assert_eq!(links(&["1|23"], &["12|3", "1|2"]), "00=00 00=10 01=01 01=11");
}

#[test]
fn states_that_are_flattened() {
    assert_eq!(links(&["12|3", "1|2"], &["1|2|3"]), "00=00 00=01 01=02 10=00 11=01");
}

#[test]
fn an_added_decision_has_no_link_and_a_twin_is_ambiguous() {
    assert_eq!(links(&["12|3"], &["12|3", "1|2", "|123"]), "00=00 01=01");
    assert_eq!(links(&["1|2", "1|2"], &["1|2"]), "00?00 01?01 10?00 11?01");
}
