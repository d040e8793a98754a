//! The case studies give the verdicts that `corpus/README.md` states.

mod support;

use std::path::{Path, PathBuf};

fn study(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(name)
}

#[test]
fn the_track_receiver_is_clean() {
    let run = support::analyze(&study("track-receiver/generated"));
    assert_eq!((run.status, run.alarms()), (0, vec![]));
    assert!(run.checks().len() >= 20);
    assert_eq!(support::analyze(&study("track-receiver")).status, 0);
}

#[test]
fn the_balise_lexer_really_overflows_where_gca_says() {
    let file = study("balise-lexer/generated/telegram.rs");
    assert_eq!(support::analyze(&file).alarms(), ["telegram.rs:17 overflow"; 2]);
    let main = r#"fn main() {
        std::panic::set_hook(Box::new(|panic| println!("{}", panic.location().unwrap().line())));
        for input in ["65535", "65536", "70000"] { let _ = std::panic::catch_unwind(|| next_token(input.as_bytes())); }
    }"#;
    assert_eq!(support::compile_and_run(&(std::fs::read_to_string(file).unwrap() + main)), "17\n17\n");
}
