//! The expansions of macro calls are measured, and shown at their calls.

use crate::support::{gca, project, text};
use crate::{MANIFEST, counts_of, list};

const MACHINE: &str = "#[macro_export] macro_rules! machine {
    ($name:ident: $($from:literal + $event:literal => $to:expr),*) => {
        pub fn $name(state: u8, event: u8) -> u8 {
            match (state, event) { $(($from, $event) => $crate::entered($to),)* _ => state }
        }
    };
}
pub const fn entered(state: u8) -> u8 { state }";

fn measured(source: &str) -> crate::support::Run {
    gca(project(&[("lib.rs", source)]).path(), &["cover", "lib.rs"]).expect(0)
}

fn omitted_lines(run: &crate::support::Run) -> Vec<u64> {
    let omissions = list(run.coverage(), "not_measured").iter();
    omissions.map(|omission| omission["line"].as_u64().unwrap()).collect()
}

#[test]
fn each_transition_that_another_crates_macro_generates_is_an_outcome_at_the_call() {
    let maker =
        project(&[("Cargo.toml", &MANIFEST.replace("subject", "maker")), ("src/lib.rs", MACHINE)]);
    let manifest = format!("{MANIFEST}\n[dependencies]\nmaker = {{ path = {:?} }}\n", maker.path());
    for (calls, status, counts) in
        [("next(0, 1);", 1, [1, 0, 0]), ("next(0, 1); next(1, 2); next(5, 5);", 0, [1, 1, 1])]
    {
        let source = format!(
            "\nmaker::machine!(next: 0 + 1 => 1, 1 + 2 => 0);\n#[test] fn run() {{ {calls} }}"
        );
        let folder = project(&[("Cargo.toml", &manifest), ("src/lib.rs", &source)]);
        let run = gca(folder.path(), &["cover", ".", "--fail-under", "100"]).expect(status);
        assert_eq!(run.counts("match"), counts);
        assert_eq!(run.decision("match")["line"], 2);
        let unexpanded = ["cover", ".", "--fail-under", "100", "--expand-macros", "false"];
        let run = gca(folder.path(), &unexpanded).expect(1);
        assert!(run.stdout.contains("the items that `machine!` generates"), "{}", run.stdout);
    }
}

#[test]
fn each_call_has_its_own_counts_and_arguments_keep_their_place_and_precedence() {
    let run = measured(
        "macro_rules! limit { ($value:expr) => { twice!(if $value > 9 { 9 } else { $value }) } }
macro_rules! twice { ($value:expr) => { $value * 2 } }
macro_rules! keep { ($($item:item)*) => { $($item)* } }
pub fn low(x: u8) -> u8 { limit!(x + 1) }
pub fn high(x: u8) -> u8 { limit!(x | 16) }
keep! {
    pub fn sign(x: i8) -> u8 {
        if x < 0 { 0 } else { 1 }
    }
}
#[test] fn run() { assert_eq!((low(1), high(1), sign(3), line!()), (4, 18, 1, 11)); }",
    );
    let decisions: Vec<_> = (run.all("decisions").into_iter())
        .map(|decision| (decision["line"].as_u64().unwrap(), counts_of(decision)))
        .collect();
    assert_eq!(decisions, [(4, vec![0, 1]), (5, vec![1, 0]), (8, vec![0, 1])]);
    assert_eq!(omitted_lines(&run), [0; 0]);
}

#[test]
fn a_call_that_needs_hygiene_keeps_its_meaning_and_counts_against_the_figure() {
    let run = measured(
        "macro_rules! at_least { ($value:expr) => {{ let x = 5; if $value < x { x } else { $value } }} }
fn limit() -> u8 { 7 }
macro_rules! at_most { ($value:expr) => { if $value > limit() { 0 } else { $value } } }
pub fn floor(x: u8) -> u8 { at_least!(x) }
pub fn ceiling(y: u8) -> u8 { let limit = || 0; at_most!(y) + limit() }
pub fn plain(y: u8) -> u8 { at_least!(y) }
#[test] fn run() { assert_eq!((floor(9), ceiling(3), plain(9)), (9, 3, 9)); }",
    );
    assert_eq!(omitted_lines(&run), [4, 5]);
    assert!(text(&list(run.coverage(), "not_measured")[0], "reason").contains("hygiene"));
    assert_eq!(run.counts("if"), [0, 1]);
}

#[test]
fn an_expansion_that_does_not_build_as_text_counts_against_the_figure() {
    let maker = "#[macro_export] macro_rules! pick { ($on:expr) => \
        { if $on { let Unused = 1; 1 } else { 2 } } }";
    let maker =
        project(&[("Cargo.toml", &MANIFEST.replace("subject", "maker")), ("src/lib.rs", maker)]);
    let manifest = format!("{MANIFEST}\n[dependencies]\nmaker = {{ path = {:?} }}\n", maker.path());
    let source = "#![forbid(warnings)]\npub fn step(on: bool) -> u8 { maker::pick!(on) }
        #[test] fn run() { step(true); step(false); }";
    let folder = project(&[("Cargo.toml", &manifest), ("src/lib.rs", source)]);
    let run = gca(folder.path(), &["cover", ".", "--fail-under", "100"]).expect(1);
    assert!(run.stdout.contains("do not build when written out"), "{}", run.stdout);
}

#[test]
fn conditions_that_a_macro_hides_count_against_the_figure() {
    let cases = [
        ("($s:expr) => { matches!($s, 1 | 2 | 3) }", "if hide!(x) { 1 } else { 0 }"),
        ("() => { 1 | 2 | 3 }", "match x { hide!() => 1, _ => 0 }"),
        ("() => { 1 | 2 | 3 }", "if let (hide!(), _) = (x, 0) { 1 } else { 0 }"),
        ("() => { 1 | 2 | 3 }", "u8::from(matches!(x, hide!()))"),
        (
            "($($a:expr),*) => { $($a)|* }",
            "let (a, b) = (x == 1, x == 2); if !hide!(a, b) { 1 } else { 0 }",
        ),
        ("($a:expr) => { $a }", "let (a, b) = (x == 1, x == 2); if hide!(a ^ b) { 1 } else { 0 }"),
    ];
    for (rule, body) in cases {
        let source = format!(
            "macro_rules! hide {{ {rule} }}\npub fn f(x: u8) -> u8 {{ {body} }}\n\
            #[test] fn run() {{ f(0); f(1); }}"
        );
        let folder = project(&[("lib.rs", &source)]);
        for expands in ["true", "false"] {
            let flags = ["--fail-under", "condition=100", "--expand-macros", expands];
            let run = gca(folder.path(), &[&["cover", "lib.rs"][..], &flags].concat());
            assert_eq!(run.status, 1, "{source}\n{expands}: {}{}", run.stdout, run.stderr);
        }
    }
}

#[test]
fn conditions_in_and_around_expansions_can_be_covered_in_full() {
    let source = "macro_rules! any { ($($a:expr),*) => { $($a)|* } }
macro_rules! is { ($x:expr, $value:expr) => { $x == $value } }
macro_rules! busy { ($s:expr) => { matches!($s, 1 | 2) } }
macro_rules! idle { () => { 0 } }
pub fn either(a: bool, b: bool) -> u8 { if any!(a, b) { 1 } else { 0 } }
pub fn bits(a: u8, b: u8) -> u8 { any!(a, b) }
pub fn named(x: u8) -> bool { is!(x, 1) | is!(x, 2) }
pub fn state(x: u8) -> bool { match x { idle!() => false, _ => busy!(x) } }
#[test] fn run() { for x in 0..COUNT { either(x == 1, x == 2); bits(x, x); named(x); state(x); } }";
    for (count, status) in [("2", 1), ("4", 0)] {
        let folder = project(&[("lib.rs", &source.replace("COUNT", count))]);
        let run = gca(folder.path(), &["cover", "lib.rs", "--fail-under", "100"]).expect(status);
        assert_eq!(run.all("decisions").iter().filter(|found| found["line"] == 7).count(), 1);
    }
}

#[test]
fn the_early_return_of_a_standard_macro_counts_against_the_figure() {
    let run = measured(
        "use std::task::{Poll, ready};
pub fn forward(poll: Poll<u8>) -> Poll<u8> { Poll::Ready(ready!(poll)) }
#[test] fn run() { assert!(forward(Poll::Ready(1)).is_ready()); }",
    );
    assert_eq!(omitted_lines(&run), [2]);
}
