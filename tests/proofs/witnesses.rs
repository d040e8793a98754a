//! `gca analyze --witness`.

use crate::COMPONENT;
use crate::support::{analyze_with, assert_says, compile_and_run, gca, is_alarm, project, text};

#[test]
fn no_real_alarm_turns_green_and_most_get_a_test_that_fails_by_itself() {
    let mut unwitnessed: Vec<String> = Vec::new();
    for name in ["arithmetic", "callers", "casts", "effects", "library", "names_and_types", "state"]
    {
        let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR"))
            .join(format!("tests/cases/sound/{name}.rs"));
        let run = analyze_with(&path, &["--witness", "--conflicts", "300000"]);
        let source = std::fs::read_to_string(&path).unwrap();
        for (line, _) in (1..)
            .zip(source.lines())
            .filter(|&(_, text)| text.contains("//~ unproven") || text.contains("//~ fails"))
        {
            assert!(
                run.checks().iter().any(|check| check["line"] == line && is_alarm(check)),
                "{name}.rs:{line}"
            );
        }
        let tests: Vec<&str> =
            run.checks().iter().filter_map(|check| check["witness"]["test"].as_str()).collect();
        let call = |test: &&str| {
            format!(
                "{{ {} println!(\"{{}}\", std::panic::catch_unwind({}).is_err()); }}",
                test.replace("#[test]", ""),
                &test[11..test.find('(').unwrap()]
            )
        };
        assert_eq!(
            compile_and_run(&format!(
                "{source}\nfn main() {{ {} }}",
                tests.iter().map(call).collect::<String>()
            )),
            "true\n".repeat(tests.len()),
            "{name}"
        );
        let open =
            run.checks().iter().filter(|check| is_alarm(check) && check["witness"].is_null());
        unwitnessed.extend(open.map(|check| text(check, "function").to_owned()));
    }
    // These need a second thread, foreign code, a forged value, and a list of 2^64 elements.
    let out_of_reach = [
        "callers::read_twice",
        "callers::foreign_step",
        "callers::from_bytes::Settings::scale",
        "library::too_many_elements_of_no_size",
    ];
    assert_eq!(unwitnessed, out_of_reach);
}

/// Whether each alarm gets a witness.
fn witnessed(source: &str) -> Vec<bool> {
    let run = analyze_with(
        project(&[("lib.rs", source)]).path(),
        &["--witness", "--conflicts", "100000"],
    );
    run.checks()
        .iter()
        .filter(|check| is_alarm(check))
        .map(|check| check["witness"].is_object())
        .collect()
}

#[test]
fn a_witness_constructs_fields_chooses_generic_arguments_and_supplies_closures() {
    let source = "pub struct Unit(u8);
impl Unit { pub fn new(level: u8) -> Option<Self> { (level > 3).then_some(Unit(level)) } }
pub struct Pair { pub units: [Unit; 2], pub spare: Option<Unit> }
pub fn nested(pair: &Pair) -> u8 { pair.units[1].0 + pair.spare.as_ref().map_or(0, |unit| unit.0) }
pub fn least(x: i128) -> i128 { -x }
pub fn mapped(f: impl Fn(u8, bool) -> u8) -> u8 { 100 / f(1, true) }
pub fn boxed(mut f: Box<dyn FnMut() -> usize>) -> u8 { [1, 2][f()] }
pub fn pointed(f: fn(u8) -> i8) -> i8 { -f(1) }
pub fn converted<T: Into<u32>>(value: T) -> u32 { 7 / value.into() }
pub struct Stack<T, const N: usize> { items: [Option<T>; N], count: usize }
impl<T: Copy, const N: usize> Stack<T, N> {
    pub fn new() -> Self { Stack { items: [None; N], count: 0 } }
    pub fn top(&self) -> Option<T> { self.items[self.count] }
}";
    assert_eq!(witnessed(source), [true; 7]);
}

#[test]
fn a_long_run_drives_a_resonance_to_its_peak() {
    let source = "#[derive(Default)]
pub struct Resonant { y1: f32, y2: f32 }
impl Resonant {
    pub fn step(&mut self, raw: i16) -> i16 {
        let y = f32::from(raw) / 32768.0 + 1.7 * self.y1 - 0.99 * self.y2;
        (self.y2, self.y1) = (self.y1, y);
        y as i16 * 140
    }
}";
    assert_eq!(witnessed(source), [true]);
}

#[test]
fn both_overflows_of_the_balise_lexer_have_a_witness() {
    assert_eq!(
        witnessed(include_str!("../../corpus/balise-lexer/generated/telegram.rs")),
        [true; 2]
    );
}

#[test]
fn by_default_each_alarm_says_what_a_search_has_found_and_no_code_runs() {
    let source = "pub fn found(x: u8) -> u8 { x + 1 }
pub fn too_late(n: u64) -> u64 { if n < 2 { 1 } else { too_late(n - 1) + too_late(n - 2) } }
pub fn unseen(x: u8) -> u8 { 9 / elsewhere::read(x) }
pub fn proven(x: u8) -> u8 { 9 / (x ^ x.wrapping_add(1)) }";
    let run = crate::support::analyze(project(&[("lib.rs", source)]).path());
    let searches: Vec<_> = run
        .checks()
        .iter()
        .filter(|check| is_alarm(check))
        .map(|check| {
            format!(
                "{} {} {}",
                check["line"],
                text(check, "search"),
                check["failing_input"].is_string()
            )
        })
        .collect();
    assert_eq!(searches[..2], ["1 found true", "2 none-found false"]);
    assert!(
        searches[2..].iter().all(|search| search.starts_with("3 ") && search.ends_with("false")),
        "{searches:?}"
    );
    assert!(run.checks().iter().any(|check| check["line"] == 4 && check["proof"].is_string()));
    assert_says(&run, 1, "a failing input is known");
}

#[test]
fn the_solver_allows_for_an_interrupt_between_two_reads() {
    let source = "static mut SLOT: usize = 0;
pub fn select(slot: usize) { unsafe { SLOT = slot } }
pub fn read(table: &[u8; 4]) -> u8 { unsafe { if SLOT < 4 { table[SLOT] } else { 0 } } }";
    let folder = project(&[("lib.rs", source), ("gca.toml", "[[interrupt]]\nstatic = 'SLOT'\n")]);
    assert_eq!(crate::support::analyze(folder.path()).alarms(), ["lib.rs:3 out-of-bounds"]);
}

const LOCK: &str = "pub struct Unit { stage: u8, count: u8 }
impl Unit {
    pub fn new() -> Self { Unit { stage: 0, count: 250 } }
    pub fn step(&mut self, key: u32) {
        if self.stage == 2 { self.count += 1 } else if key.wrapping_mul(77) ^ 0x5A5A == 123_456_789 + self.stage as u32 { self.stage += 1 }
    }
}
";

#[test]
fn the_solver_finds_what_guesses_miss_and_the_vector_replays_in_a_package() {
    let manifest = "[package]\nname = 'lock'\nversion = '0.1.0'\nedition = '2021'\n";
    let folder = project(&[
        ("Cargo.toml", manifest),
        ("src/lib.rs", "#![no_std]\nmod unit;\npub use unit::Unit;"),
        ("src/unit.rs", LOCK),
        ("gca.toml", COMPONENT),
    ]);
    let run = gca(folder.path(), &["analyze", ".", "--witness"]);
    assert_says(&run, 1, "this test panics here, with \"attempt to add with overflow\"");
    let alarm = run.checks().iter().find(|check| is_alarm(check)).unwrap();
    let vector = format!("gca-report/witnesses/{}.csv", text(alarm, "id"));
    assert_says(
        &gca(folder.path(), &["cover", ".", "--vectors", &vector, "--no-analysis"]),
        1,
        "step 8 (row 9) panics at src/unit.rs:5",
    );
}

#[test]
fn an_orange_turns_green_only_if_every_value_of_its_struct_is_accounted_for() {
    let code = "pub struct Pair { a: u8, b: u8 }
        impl Pair {
            pub fn new() -> Self { Pair { a: 0, b: 0x55 } }
            pub fn flip(&mut self, by: u8) { self.a ^= by; self.b ^= by; }
            pub fn ratio(&self) -> u8 { 200 / (self.a ^ self.b) }
        }";
    let verdict = |code: &str, flags: &[&str]| {
        let run = analyze_with(project(&[("lib.rs", code)]).path(), flags);
        let check = run.checks().iter().find(|check| check["kind"] == "division-by-zero").unwrap();
        (
            text(check, "verdict").to_owned(),
            check["proof"]
                .as_str()
                .is_some_and(|proof| proof.ends_with("for any sequence of calls")),
        )
    };
    assert_eq!(verdict(code, &["--precision", "1"]), ("unproven".to_owned(), false));
    assert_eq!(verdict(code, &[]), ("proven".to_owned(), true));
    for changed in [
        code.replace("pub fn new() -> Self { Pair { a: 0, b: 0x55 } }", ""),
        code.replace("pub fn new()", "fn new()"),
        code.replace("{ a: u8,", "{ pub a: u8,"),
        code.to_owned()
            + "#[no_mangle] pub extern \"C\" fn ratio(pair: &Pair) -> u8 { pair.ratio() }",
        code.to_owned() + "pub fn cross(x: &mut Pair, y: &Pair) { x.a = y.a }",
        code.to_owned()
            + "pub fn leave<'a>(x: &'a mut Pair, out: &mut Option<&'a mut u8>) \
                { *out = Some(&mut x.a) }",
        "struct Tag(u8); impl Clone for Tag { fn clone(&self) -> Tag { Tag(1) } } #[derive(Clone)] "
            .to_owned()
            + &code
                .replace("b: u8 }", "b: u8, tag: Tag }")
                .replace("0x55 }", "0x55, tag: Tag(0) }")
                .replace("^ self.b)", "^ self.b ^ self.tag.0.wrapping_mul(0x55))"),
        code.to_owned() + "pub fn part(x: &mut Pair) -> &mut u8 { &mut x.a }",
        code.to_owned() + "pub fn lend(x: &mut Pair, to: fn(&mut u8)) { to(&mut x.a) }",
    ] {
        assert_eq!(
            verdict(&changed, &["--witness", "--conflicts", "20000"]).0,
            "unproven",
            "{changed}"
        );
    }
}

#[test]
fn each_failing_input_compiles_and_fails() {
    let source = "#[derive(Default)] pub struct Unit { level: u8 }
pub struct Guard<'a>(&'a mut Unit);
impl Drop for Guard<'_> { fn drop(&mut self) { self.0.level = 0 } }
impl Drop for Unit { fn drop(&mut self) { self.level += 100 } }
impl Unit {
    pub fn lock(&mut self) -> Guard<'_> { self.level = 9; Guard(self) }
    pub fn get(&self) -> u8 { 1 / (9 - self.level) }
    pub fn with(&mut self, f: impl Fn(&Unit)) -> u8 { f(self); 1 / self.level }
    pub fn pointed(&self, f: fn()) -> u8 { f(); 1 / self.level }
}";
    let run = crate::support::analyze(project(&[("lib.rs", source)]).path());
    let tests: Vec<&str> =
        run.checks().iter().filter_map(|check| check["failing_input"].as_str()).collect();
    let call = |test: &&str| {
        let name = &test[11..test.find('(').unwrap()];
        format!(
            "{{ {} println!(\"{{}}\", std::panic::catch_unwind({name}).is_err()); }}",
            test.replace("#[test]", "")
        )
    };
    let main = format!("{source}\nfn main() {{ {} }}", tests.iter().map(call).collect::<String>());
    assert_eq!(compile_and_run(&main), "true\n".repeat(3));
}
