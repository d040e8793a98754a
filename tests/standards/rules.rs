use super::support::{assert_says, text};
use super::{Folder, compliance, findings};
use gca_rules::ALL;
use std::process::Command;

fn compiles(folder: &Folder) -> Result<(), String> {
    let flags = ["--edition=2021", "--crate-type=lib", "--emit=metadata", "-Awarnings", "lib.rs"];
    let output = Command::new("rustc").current_dir(folder.0.path()).args(flags).output().unwrap();
    if output.status.success() { Ok(()) } else { Err(String::from_utf8(output.stderr).unwrap()) }
}

fn outcomes(source: &str, rule: &str) -> Vec<String> {
    let run = Folder::new(source, "").analyze(&[]);
    findings(&run, rule).iter().map(|own| format!("{} {}", own["line"], text(own, "outcome"))).collect()
}

#[test]
fn each_bad_example_breaks_its_rule_and_each_good_one_keeps_it() {
    let mut faults = Vec::new();
    for rule in ALL {
        for (source, is_good) in [(rule.bad, false), (rule.good, true)] {
            let folder = Folder::new(&format!("{source}\npub fn entry() {{}}"), "");
            // An example may need a crate that is not here.
            faults.extend(compiles(&folder).err().filter(|error| is_good || !error.contains("unlinked crate")));
            let run = folder.analyze(&[]);
            let wanted = if is_good { ["compliant", "none-found"] } else { ["violations", "violations"] };
            if !wanted.contains(&compliance(&run, rule.id)) {
                faults.push(format!("{} is {} in:\n{source}", rule.id, compliance(&run, rule.id)));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn the_manual_is_what_the_command_prints() {
    let folder = Folder::new("", "");
    assert!(folder.run(&["rules", "--all"]).stdout == include_str!("../../docs/rule-pages.md"), "renew the page");
    assert_says(&folder.run(&["rules", "recursion"]), 0, "EN 50128 table A.12");
    assert_says(&folder.run(&["rules", "recursoin"]), 2, "`recursion`");
    assert_eq!(folder.run(&["rules"]).stdout.lines().count(), ALL.len());
}

#[test]
fn a_proof_makes_a_cast_or_a_loop_compliant_and_says_why() {
    let source = "pub fn f(a: u16) -> u8 {\nif a < 200 { a as u8 } else {\na as u8 } }";
    let run = Folder::new(source, "").analyze(&[]);
    let said: Vec<_> = findings(&run, "lossy-cast").iter().map(|own| text(own, "message")).collect();
    assert_eq!(said, ["`u8` keeps 0..=199", "`u8` may not keep 200..=65535"]);
    let source =
        "pub fn f() { let mut i = 0;\nwhile i < 9 { i += 1 } }\npub fn g(mut a: u8) {\nwhile a != 1 { a ^= 2 } }";
    let found = outcomes(source, "unbounded-loop");
    assert!(found[0] == "2 compliant" && found[1].starts_with("4 ") && found[1] != "4 compliant", "{found:?}");
}

#[test]
fn recursion_is_found_through_traits_and_pointers_but_not_by_name() {
    let by_trait =
        "pub struct A; trait T { fn go(&self, n: u8); }\nimpl T for A { fn go(&self, n: u8) { run(self, n) } }
        fn run<X: T>(x: &X, n: u8) { if n > 0 { x.go(n - 1) } } pub fn f(n: u8) { run(&A, n) }";
    let by_pointer = "pub fn f(n: u8) { let next: fn(u8) = f; if n > 0 { next(n - 1) } }";
    let same_name =
        "pub struct A(B); struct B; impl B { fn step(&self) {} } impl A { pub fn step(&self) { self.0.step() } }";
    let found = [by_trait, by_pointer, same_name].map(|own| outcomes(own, "recursion").is_empty());
    assert_eq!(found, [false, false, true]);
}

#[test]
fn no_rule_is_compliant_beside_code_that_gca_cannot_see() {
    let run = Folder::new("pub fn f() { elsewhere::make!(); }", "").analyze(&["--sil", "1"]);
    assert!(ALL.iter().all(|rule| ["undecided", "violations"].contains(&compliance(&run, rule.id))));
}

#[test]
fn profiles_and_the_configuration_set_levels_and_limits() {
    let source = "pub fn low(word: u16, _b: u8, _c: u8) -> u8 { word as u8 }";
    let statuses = |settings: &str| {
        let folder = Folder::new(source, settings);
        [&[][..], &["--sil", "2"], &["--sil", "3"]].map(|flags| folder.analyze(flags).status)
    };
    assert_eq!(statuses(""), [0, 0, 1]);
    assert_eq!(statuses("[rules]\nsil = 4"), [1, 0, 1]);
    assert_eq!(statuses("[rules.levels]\nlossy-cast = 'off'"), [0, 0, 0]);
    assert_eq!(statuses("[rules.levels]\nparameters = 'mandatory'\n[rules.limits]\nparameters = 2"), [1, 1, 1]);
    let run = Folder::new(source, "").analyze(&[]);
    assert!(run.stdout.contains("advisory without `--sil`: lossy-cast (1)") && !run.stdout.contains("-->"));
    assert_eq!(compliance(&Folder::new(source, "[rules.levels]\nunion = 'off'").analyze(&[]), "union"), "disapplied");
    assert_says(&Folder::new(source, "[rules.levels]\nunoin = 'off'").analyze(&[]), 2, "gca.toml:2:1");
}
