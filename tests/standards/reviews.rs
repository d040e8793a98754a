use super::support::{assert_says, text};
use super::{Folder, compliance, tracked};

const ADD: &str = "pub fn f(a: u8) -> u8 { let tmp_1 = a.min(200); tmp_1 + 100 }";

const CHART: &str = "format 1
chart Meter
  language C
  saturate off
  input go: boolean
  input gain: int32
  output total: int32
  default -> Idle
  state Idle
    during: total = gain + 1;
    -> Slow [go]
  state Slow
    during: total = gain + 1;
    -> Fast [go]
  state Fast
    during: total = gain * 2;
    -> Full [go]
  state Full
    during: total = gain - 5;
    -> Idle [go]
";

#[test]
fn a_new_state_keeps_every_review_but_the_one_whose_code_changed() {
    let folder = Folder::new("", "[analysis]\nchecks = ['wrap']");
    let regenerate = |chart: &str| {
        folder.write("meter.chart", chart);
        assert_eq!(folder.run(&["model", "translate", "meter.chart", "--out", "lib.rs"]).status, 0);
        folder.analyze(&[])
    };
    let standing = |run: &super::Run| -> Vec<String> {
        let state = |check: &serde_json::Value| {
            text(check, "function").rsplit('_').next().unwrap().to_owned()
        };
        let alarms = run.checks().iter().filter(|check| check["tracking"].is_object());
        alarms
            .map(|check| format!("{} {}", state(check), text(&check["tracking"], "status")))
            .collect()
    };
    let first = regenerate(CHART);
    folder.justify(text(
        first.checks().iter().find(|check| check["tracking"].is_object()).unwrap(),
        "kind",
    ));
    assert_eq!(regenerate(CHART).status, 0);
    let inserted =
        "    -> Warm [go]\n  state Warm\n    during: total = gain + 1;\n    -> Slow [go]\n";
    let second =
        regenerate(&CHART.replace("    -> Slow [go]\n", inserted).replace("gain * 2", "gain * 3"));
    assert_eq!(
        standing(&second),
        ["idle justified", "warm open", "slow justified", "fast stale", "full justified"]
    );
}

#[test]
fn numbered_states_in_one_function_keep_their_reviews_when_the_numbers_shift() {
    let machine = |arms: &str| {
        format!("pub fn f(state: &mut u8, a: u8) -> u8 {{ match *state {{ {arms} _ => 0 }} }}")
    };
    let folder = Folder::new(&machine("0 => { *state = 1; a + 1 } 1 => { *state = 0; a * 2 }"), "");
    folder.justify("overflow");
    let shifted =
        machine("0 => { *state = 1; a + 1 } 1 => { *state = 2; a - 3 } 2 => { *state = 0; a * 2 }");
    assert_eq!(folder.statuses(&shifted), ["justified", "open", "justified"]);
}

#[test]
fn a_review_follows_reformatting_and_renumbering_and_its_check_stays_orange() {
    let folder = Folder::new(ADD, "");
    folder.justify("overflow");
    let moved = "// New.\npub fn e() {}\n\npub fn f(a: u8) -> u8 \
        {\n    let tmp_7 = a.min(200);\n    (tmp_7)\n        + 100\n}\n";
    assert_eq!(folder.statuses(moved), ["justified"]);
    let run = folder.analyze(&[]);
    assert_says(&run, 0, "justified: An example.");
    assert_eq!(run.alarms(), ["lib.rs:6 overflow"]);
    assert_says(&folder.run(&["explain", "lib.rs:6"]), 0, "justified: An example.");
}

#[test]
fn a_review_never_jumps_to_an_identical_expression() {
    let folder = Folder::new("pub fn f(a: u8, b: bool) -> u8 { if b { a + 1 } else { 0 } }", "");
    folder.justify("overflow");
    let holds = |source: &str| {
        folder.statuses(source).iter().map(|status| status == "justified").collect::<Vec<_>>()
    };
    assert_eq!(holds("pub fn g(a: u8, b: bool) -> u8 { if b { a + 1 } else { 0 } }"), [false]);
    assert_eq!(holds("pub fn f(a: u8, b: bool) -> u8 { if b { 0 } else { a + 1 } }"), [false]);
    assert!(!holds("pub fn f(a: u8, b: bool) -> u8 { if b { a + 1 } else { a + 1 } }")[1]);
}

#[test]
fn a_review_goes_stale_with_wider_values_or_another_operation_until_it_is_reconfirmed() {
    let folder =
        Folder::new("pub fn f(a: u8) -> u8 { g(a.min(200)) } fn g(b: u8) -> u8 { b + 100 }", "");
    folder.justify("overflow");
    let source = folder.read("lib.rs");
    assert_eq!(folder.statuses(&source.replace("200", "180")), ["justified"]);
    assert_eq!(folder.statuses(&source.replace("+ 100", "+ 101")), ["stale"]);
    assert_eq!(folder.statuses(&source.replace("200", "201")), ["stale"]);
    assert_says(&folder.analyze(&[]), 1, "the values that reach it have widened");
    assert_says(&folder.review(&["--reconfirm"]), 0, ": 1");
    assert_says(&folder.analyze(&[]), 0, "justified: An example.");
}

#[test]
fn to_fix_does_not_pass_and_a_second_approver_can_be_demanded() {
    let folder = Folder::new(ADD, "[review]\nsecond-approver = true");
    let id = folder
        .analyze(&[])
        .checks()
        .iter()
        .map(|check| text(check, "id").to_owned())
        .next()
        .unwrap();
    assert_says(&folder.review(&[&id, "--reason", "Why."]), 2, "`--author`");
    folder.review(&[
        &id,
        "--reason",
        "Why.",
        "--author",
        "first",
        "--status",
        "to-fix",
        "--severity",
        "high",
    ]);
    assert_says(&folder.analyze(&[]), 1, "to fix: Why. (severity high, by first");
    folder.review(&[&id, "--reason", "Why.", "--author", "first", "--replace"]);
    assert_says(&folder.analyze(&[]), 1, "unapproved");
    assert_says(&folder.review(&["--approve", " First"]), 2, "other than its author");
    folder.review(&["--approve", "second"]);
    assert_says(&folder.analyze(&[]), 0, "approved by second");
    folder.statuses(&ADD.replace("200", "201"));
    assert_says(&folder.review(&["--reconfirm"]), 2, "is by first; say with `--author`");
    assert_says(&folder.review(&["--reconfirm", "--author", "third"]), 0, "by first");
    assert_eq!(tracked(&folder.analyze(&[]), "status"), ["unapproved"]);
}

#[test]
fn comments_justify_only_where_the_project_allows_it() {
    let source =
        "pub fn f(a: u8) -> u8 {\n// gca-justify(overflow): It is small.\nlet b = a + 1;\nb * 2 }";
    assert_says(&Folder::new(source, "").analyze(&[]), 1, "count only with `comments = true`");
    assert_eq!(Folder::new(source, "").statuses(source), ["open", "open"]);
    assert_eq!(
        Folder::new(source, "[review]\ncomments = true").statuses(source),
        ["justified", "open"]
    );
}

#[test]
fn a_deviation_shows_in_the_summary_and_lasts_until_its_metric_grows() {
    let settings = "[rules.levels]\nparameters = 'mandatory'\n[rules.limits]\nparameters = 1";
    let folder = Folder::new("pub fn f(_a: u8, _b: u8) {}", settings);
    folder.justify("parameters");
    let run = folder.analyze(&[]);
    assert_eq!((run.status, compliance(&run, "parameters")), (0, "deviations"));
    folder.write("lib.rs", "pub fn f(_a: u8, _b: u8, _c: u8) {}");
    assert_says(&folder.analyze(&[]), 1, "stale");
}

#[test]
fn recording_keeps_the_users_comments_and_text() {
    let folder = Folder::new(ADD, "");
    folder.justify("overflow");
    let file = folder.read("gca-review.toml").replace("[[review]]", "# Above.\n[[review]]");
    folder.write("gca-review.toml", &file.replace("example.\"", "example.\" # Beside."));
    folder.statuses(&ADD.replace("200", "201"));
    let reason = "\"Quoted\" \\ é\n[[review]] '''";
    assert_eq!(folder.review(&["--kind", "overflow", "--reason", reason, "--replace"]).status, 0);
    let file = folder.read("gca-review.toml");
    assert!(file.contains("# Above.") && file.contains("# Beside."), "{file}");
    assert_eq!(folder.analyze(&[]).checks()[0]["tracking"]["review"]["reason"], reason);
    folder.write("gca-review.toml", &file.replace("status", "satus"));
    assert_says(&folder.review(&["--reconfirm"]), 2, "gca-review.toml:");
    assert!(folder.read("gca-review.toml").contains("satus"));
}

#[test]
fn the_first_review_must_name_the_path_that_was_analysed() {
    let folder = Folder(super::project(&[("generated/lib.rs", ADD)]));
    folder.run(&["analyze", "generated"]);
    assert_says(
        &folder.review(&["--kind", "overflow", "--reason", "Why."]),
        2,
        "name the path that the report is of",
    );
    folder.run(&["review", "generated", "--kind", "overflow", "--reason", "Why."]);
    assert_eq!(
        ["generated", "generated/lib.rs"].map(|path| folder.run(&["analyze", path]).status),
        [0; 2]
    );
}

/// Each line is a kind of finding, and code with its old and its new form between « and ».
const CHANGES: &str = "
division-by-zero pub fn f(a: u8, b: u8) -> u8 { let t1: u8; let t2: u8; t1 = a; t2 = b; 100 / «t1¦t2» }
division-by-zero pub fn f(a: u8, b: u8) -> u8 { let mut s1 = 0; let mut s2 = 0; s1 |= a; s2 |= b; 100 / «s1¦s2» }
division-by-zero pub fn f((u1, u2): (u8, u8)) -> u8 { 100 / «u1¦u2» }
division-by-zero pub fn f(a: &[(u8, u8); 2]) -> u8 { a.map(|(x1, x2)| 100 / «x1¦x2»)[0] }
division-by-zero pub fn f() -> u8 { let mut r = 0; for c1 in 0..4 { for c2 in 0..4 { r ^= 100 / «c1¦c2»; } } r }
division-by-zero pub struct S { pub a: u8, pub b: u8 } pub fn f(s: S) -> u8 { let S { «a: t1, b¦b: t1, a»: t2 } = s; 100 / t1 }
division-by-zero pub fn f(a: bool, b: bool, x: u8) -> u8 { if «a¦!a» { 0 } else if b { 100 / x } else { 2 } }
panic fn g(x: u16) -> u8 { u8::try_from(x).unwrap() } pub fn f(x: u16) -> u8 { g(«x.min(256)¦x») }
panic fn g(x: u8) { if x > 4 { panic!() } } pub fn f(x: u8) { g(x.min(«5¦6»)) }
panic fn g(x: u8) { assert!((0..10).contains(&x)) } pub fn f(x: u8) { g(x.min(«10¦11»)) }
panic pub struct S { i: u16 } impl S { pub fn new(i: u16) -> S { S { i: i.min(«256¦300») } } pub fn get(&self) -> u8 { u8::try_from(self.i).unwrap() } }
panic const MAX: u8 = «200¦2»; pub fn f(m: u8) { if m > MAX { panic!() } }
panic pub enum M { A, B, C } pub fn f(m: M) -> u8 { match m { M::A => 1, «M::B => 2,¦» _ => unreachable!() } }
panic pub fn f(a: Option<u8>, b: Option<u8>) -> u8 { let Some(v) = «a¦b» else { panic!() }; v }
wildcard-arm pub enum A { R, G «¦, Y» } pub fn f(a: A) -> bool { match a { A::R => false, _ => true } }
macro-hides-unsafe macro_rules! at { ($t:ident) => { unsafe { *$t.get_unchecked(«0¦1») } }; } pub fn f(t: &[u8; 2]) -> u8 { at!(t) }
";

#[test]
fn no_review_outlives_a_change_of_what_it_rests_on() {
    let outlives = |line: &&str| {
        let Some((kind, source)) = line.split_once(' ') else { return false };
        let parts: Vec<&str> = source.split(['«', '¦', '»']).collect();
        let folder = Folder::new(&[parts[0], parts[1], parts[3]].concat(), "");
        folder.justify(kind);
        folder.write("lib.rs", &[parts[0], parts[2], parts[3]].concat());
        folder.analyze(&[]);
        folder.review(&["--kind", kind]).stdout.starts_with("justified")
    };
    assert_eq!(CHANGES.lines().filter(outlives).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_review_of_a_panic_outlives_changes_that_its_values_do_not_come_from() {
    let source = "pub struct S { i: u16, j: u8 } impl S { pub fn set(&mut self, i: u16) { self.i = i; self.j = 1; }
        pub fn get(&self) -> u8 { let t1; t1 = self.i; u8::try_from(t1).unwrap() } }";
    let folder = Folder::new(source, "");
    folder.justify("panic");
    assert_eq!(
        folder.statuses(&(source.replace("j = 1", "j = 2").replace("t1", "t9") + "pub fn g() {}")),
        ["justified"]
    );
}

#[test]
fn an_approver_must_have_seen_the_values_of_the_review() {
    let folder = Folder::new(ADD, "[review]\nsecond-approver = true");
    folder.run(&["analyze", ".", "--json", "old.json"]);
    folder.analyze(&[]);
    folder.review(&["--kind", "overflow", "--reason", "Why.", "--author", "first"]);
    folder.write("gca-review.toml", &folder.read("gca-review.toml").replace("0..=200", "0..=255"));
    assert_says(
        &folder.review(&["--report", "old.json", "--approve", "second"]),
        2,
        "the values that the report shows",
    );
}
