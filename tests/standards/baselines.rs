use super::support::assert_says;
use super::{Folder, tracked};

const OLD: &str = "pub fn f(a: u8) -> u8 { a + 1 }\npub fn g(a: u8) -> u8 { a * 2 }\npub fn \
    h(a: u8) -> u8 { a - 1 }\n";

#[test]
fn a_baseline_tells_new_changed_and_fixed_findings() {
    let folder = Folder::new(OLD, "");
    folder.run(&["analyze", ".", "--json", "old.json"]);
    let flags = ["--baseline", "old.json", "--fail-on", "new"];
    folder.write("lib.rs", &format!("\n\n{}", OLD.replace("a - 1", "a")));
    assert_says(&folder.analyze(&flags), 0, "0 new, 0 changed, 1 fixed, 2 unchanged");
    assert_eq!(folder.analyze(&flags[..2]).status, 1);
    folder.write("lib.rs", &(OLD.replace("* 2", "* 3") + "pub fn i(a: u8) -> u8 { a + 1 }"));
    let run = folder.analyze(&flags);
    assert_eq!(
        (run.status, tracked(&run, "baseline").join(" ")),
        (1, "unchanged changed unchanged new".to_owned())
    );
    assert_says(&folder.analyze(&["--baseline", "gca.toml"]), 2, "not a JSON report of gca");
}

#[test]
fn objectives_give_one_pass_or_fail() {
    let source = "pub fn f(a: u8) -> u8 { a / 2 + a }";
    let run = |objectives: &str| {
        Folder::new(source, &format!("[objectives]\n{objectives}"))
            .analyze(&["--fail-on", "objectives"])
    };
    assert_says(&run("no-red = true\nproven = 50"), 0, "The quality objectives are met.");
    assert_says(&run("no-red = true\nproven = 50.1"), 1, "50.0% (1 of 2)");
    assert_says(&run("no-open-violation = true"), 1, "no rule is mandatory");
    assert_says(&run("coverage = { branch = 0 }"), 1, "it was not measured");
    assert_says(&run(""), 2, "needs `[objectives]`");
}

#[test]
fn coverage_meets_an_objective_only_for_the_source_that_it_was_measured_on() {
    let source = "mod k; pub fn f(a: u8) -> u8 { if a > k::T { 1 } else { 2 } }\n#[test] fn t() \
        { assert_eq!(f(20), 1) }";
    let folder = Folder::new(source, "[objectives.coverage]\nbranch = 50");
    folder.write("k.rs", "pub const T: u8 = 10;");
    assert_eq!(folder.run(&["cover", ".", "--json", "cover.json"]).status, 0);
    assert_says(&folder.analyze(&["--coverage", "cover.json"]), 0, "50.0% (1 of 2)");
    folder.write("k.rs", "pub const T: u8 = 100;");
    assert_says(&folder.analyze(&["--coverage", "cover.json"]), 1, "as that is now");
}

#[test]
fn a_baseline_excuses_nothing_that_is_to_be_fixed_or_has_become_mandatory() {
    let folder = Folder::new("pub fn f(a: u16) -> u8 { (a + 1) as u8 }", "");
    folder.run(&["analyze", ".", "--json", "old.json"]);
    let status = |more: &[&str]| {
        folder.analyze(&[&["--baseline", "old.json", "--fail-on", "new"], more].concat()).status
    };
    assert_eq!([status(&["--sil", "4"]), status(&[])], [1, 0]);
    folder.review(&["--kind", "overflow", "--reason", "Why.", "--status", "to-fix"]);
    assert_eq!(status(&[]), 1);
}
