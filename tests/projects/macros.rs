//! Procedural macros are expanded, with their spans.

use crate::support::{analyze, analyze_with, assert_says};
use crate::{application, assert_alarms, manifest};
use tempfile::TempDir;

const MACROS: &str = r#"use proc_macro::{Delimiter, Group, TokenStream, TokenTree};
fn code(text: &str) -> TokenStream { text.parse().unwrap() }

#[proc_macro]
pub fn inverse(value: TokenStream) -> TokenStream {
    let mut output = code("100u8 /");
    output.extend([TokenTree::from(Group::new(Delimiter::Parenthesis, value))]);
    output
}

#[proc_macro_attribute]
pub fn unchanged(_: TokenStream, item: TokenStream) -> TokenStream { item }

#[proc_macro_attribute]
pub fn settable(_: TokenStream, mut item: TokenStream) -> TokenStream {
    item.extend(code("impl Timer { pub fn set(&mut self, period: u8) { self.period = period } }"));
    item
}

#[proc_macro_derive(Write, attributes(wire))]
pub fn write(_: TokenStream) -> TokenStream { code("impl Timer { pub fn write(&self) -> u8 { self.period } }") }

#[proc_macro_derive(Read)]
pub fn read(_: TokenStream) -> TokenStream { code("impl Timer { pub fn read(period: u8) -> Timer { Timer { period } } }") }

#[proc_macro_derive(Share)]
pub fn share(_: TokenStream) -> TokenStream {
    code("impl Timer { fn half(&self) -> u8 { dep::share(2) } fn all(&self) -> u8 { dep::share(self.0) ^ dep::share(self.1) } }")
}

#[proc_macro]
pub fn broken(_: TokenStream) -> TokenStream { panic!("no such signal") }

#[proc_macro]
pub fn endless(_: TokenStream) -> TokenStream { loop { std::thread::park() } }

#[proc_macro]
pub fn fatal(_: TokenStream) -> TokenStream { std::process::abort() }

#[proc_macro]
pub fn chatty(value: TokenStream) -> TokenStream { println!("expanding"); value }

#[proc_macro_derive(Parameters)]
pub fn parameters(item: TokenStream) -> TokenStream {
    code(&format!("const PARAMETERS: u8 = {};", item.to_string().matches("Payload").count()))
}

#[proc_macro]
pub fn zero(group: TokenStream) -> TokenStream {
    let span = group.into_iter().next().unwrap().span();
    let name = proc_macro::TokenTree::from(proc_macro::Ident::new("gain", span));
    [code("let"), name.into(), code("= 0u8;")].into_iter().collect()
}

#[proc_macro]
pub fn rebuilt(tokens: TokenStream) -> TokenStream {
    tokens.into_iter().map(|token| match token {
        proc_macro::TokenTree::Group(group) => proc_macro::Group::new(group.delimiter(), rebuilt(group.stream())).into(),
        other => other,
    }).collect()
}

#[proc_macro]
pub fn letters(tokens: TokenStream) -> TokenStream { code(&tokens.to_string().replace(' ', "").len().to_string()) }

#[proc_macro]
pub fn width(tokens: TokenStream) -> TokenStream { code(&tokens.into_iter().count().to_string()) }
"#;

fn with_macros(code: &str) -> TempDir {
    let files = [
        ("macros/Cargo.toml", &manifest("macros", "[lib]\nproc-macro = true")[..]),
        ("macros/src/lib.rs", MACROS),
    ];
    application("[dependencies]\nmacros = { path = 'macros' }", code, &files)
}

fn rewrite(folder: &TempDir, file: &str, code: &str) {
    std::fs::write(folder.path().join(file), code).unwrap();
}

#[test]
fn a_check_is_where_it_was_written() {
    let folder = with_macros("fn main() { let _ = macros::inverse!(macros::chatty!(4)); }");
    assert_alarms(folder.path(), &[], &[]);
    let code = "#[macros::unchanged]\nfn share(gap: u8, gear: usize) -> u8 \
        {\nmacros::inverse!(\n[gap][gear]) }\nfn main() \
        { share(0, std::hint::black_box(0)); share(1, 1); }";
    rewrite(&folder, "src/main.rs", code);
    let alarms = analyze(folder.path()).alarms();
    assert_eq!(alarms, ["src/main.rs:3 division-by-zero"]);
    rewrite(&folder, "src/main.rs", &code.replace("share(0,", "share(1,"));
    assert_alarms(folder.path(), &[], &["src/main.rs:4 out-of-bounds"]);
}

#[test]
fn generated_code_breaks_an_invariant_only_if_it_writes() {
    let folder = with_macros("fn main() {}");
    let alarms = |attributes: &str, helper: &str| {
        let code = format!(
            "{attributes} pub struct Timer {{ {helper} period: u8 }}\nimpl Timer {{ pub \
             fn new() -> Timer {{ Timer {{ period: 1 }} }}\npub fn rate(&self) -> u8 \
             {{ 100 / self.period }} }}"
        );
        rewrite(&folder, "src/lib.rs", &code);
        analyze(folder.path()).alarms()
    };
    assert_eq!(alarms("#[derive(Clone, macros::Write)]", "#[wire(big)]"), [""; 0]);
    for attributes in
        ["#[derive(macros::Read)]", "#[macros::settable]", "#[derive(Clone)] #[macros::settable]"]
    {
        assert_eq!(alarms(attributes, ""), ["src/lib.rs:3 division-by-zero"], "{attributes}");
    }
}

#[test]
fn a_macro_that_fails_is_an_error_with_its_place() {
    let folder = with_macros("");
    for (name, cause) in
        [("broken", "no such signal"), ("endless", "--macro-timeout"), ("fatal", "fatal")]
    {
        rewrite(&folder, "src/main.rs", &format!("fn main() {{\n    macros::{name}!(); }}"));
        let run = analyze_with(
            folder.path(),
            &["--macro-timeout", if name == "endless" { "1" } else { "60" }],
        );
        assert_says(&run, 2, "main.rs:2:5");
        assert_says(&run, 2, cause);
    }
}

#[test]
fn a_macro_that_asks_for_its_place_is_not_trusted() {
    let library =
        "#[proc_macro] pub fn here(_: proc_macro::TokenStream) -> proc_macro::TokenStream {
        proc_macro::Span::call_site().line().to_string().parse().unwrap() }";
    let tables = "[dependencies]\nplace = { path = '.place' }\n[profile.release]\nstrip = true";
    let files = [
        (".place/Cargo.toml", &manifest("place", "[lib]\nproc-macro = true")[..]),
        (".place/src/lib.rs", library),
    ];
    let folder = application(
        tables,
        "fn main() {\nlet _line: u32 = place::here!();\nassert!(_line == 1) }",
        &files,
    );
    assert!(crate::really_panics(folder.path(), &[]));
    assert!(analyze(folder.path()).alarms().contains(&"src/main.rs:2 unsupported".to_owned()));
}

#[test]
fn a_fragment_that_a_macro_hands_on_is_not_taken_apart() {
    let program = |rules: &str, fragment: &str, argument: &str| {
        format!(
            "macro_rules! slot {{ {rules} }}\n\
             macro_rules! get {{ ($e:{fragment}) => {{ macros::chatty!(slot!($e)) }} }}\n\
             fn main() {{ let slot: usize = get!({argument}); [0; 4][..][slot]; }}"
        )
    };
    let folder = with_macros("fn main() {}");
    for (rules, fragment, argument) in [
        ("($a:tt + $b:tt) => { 1 }; ($e:expr) => { 9 }", "expr", "1 + 1"),
        ("(u8) => { 1 }; ($t:ty) => { 9 }", "ty", "u8"),
        ("($one:tt) => { 9 }; ($($more:tt)*) => { 1 }", "pat", "Some(_)"),
    ] {
        rewrite(&folder, "src/main.rs", &program(rules, fragment, argument));
        crate::support::assert_says(&crate::support::analyze(folder.path()), 2, "whole or opened");
    }
    for (rules, argument, alarms) in
        [("($e:expr) => { 2 * $e }", "1 + 1", 1), ("($($all:tt)*) => { $($all)* }", "1 + 2", 0)]
    {
        rewrite(&folder, "src/main.rs", &program(rules, "expr", argument));
        assert_eq!(crate::support::analyze(folder.path()).alarms().len(), alarms);
        assert_eq!(crate::really_panics(folder.path(), &[]), alarms > 0);
    }
    let code = "macro_rules! get { ($l:lifetime) => { $l: { break $l macros::width!($l) } } }\n\
                fn main() { let slot: usize = get!('a); [0; 2][..][2 / slot]; }";
    rewrite(&folder, "src/main.rs", code);
    assert_eq!(crate::support::analyze(folder.path()).alarms().len(), 1);
    assert!(crate::really_panics(folder.path(), &[]));
}

#[test]
fn an_expansion_keeps_its_brackets_and_a_fragment_is_not_split() {
    let folder = with_macros("fn main() {}");
    let of_sensor = "struct Sensor { gain: fn() -> u8 }\nimpl Sensor { fn gain(&self) -> u8 { 1 } }\n\
                     let sensor = Sensor { gain: || 0 };";
    for (setup, body, argument) in [
        ("", "{ let $e = 1u8; }", "gain"),
        (of_sensor, "let _ = 1 / $e();", "sensor.gain"),
        ("", "let _ = 1 / u8::from(false == $e);", "true || true"),
        ("", "let _ = 1 / (1u8 >> $e);", "0 | 1"),
    ] {
        let (kind, last) =
            if body.starts_with('{') { ("ident", "let _ = 1 / gain;") } else { ("expr", "") };
        let code = format!(
            "#![allow(unconditional_panic)]\nfn main() {{ let gain = 0u8; {setup}\n\
             macro_rules! with {{ ($e:{kind}) => {{ macros::chatty! {{ {body} }} }} }}\n\
             with!({argument}); {last} }}"
        );
        rewrite(&folder, "src/main.rs", &code);
        assert!(crate::really_panics(folder.path(), &[]), "{body}");
        assert_eq!(crate::support::analyze(folder.path()).status, 1, "{body}");
    }
}

#[test]
fn cfg_takes_a_macros_expansion_out_of_its_list() {
    let code = "macro_rules! second { () => { #[cfg(any())] { missing } } }\n\
                fn main() { let all: &[u8] = &[1, second!()]; all[1]; }";
    let folder = crate::application("", code, &[]);
    assert!(crate::really_panics(folder.path(), &[]));
    assert_eq!(crate::support::analyze(folder.path()).alarms().len(), 1);
}

#[test]
fn tokens_keep_the_hygiene_and_the_spelling_that_rustc_gives_them() {
    let folder = with_macros("fn main() {}");
    for body in [
        "let gain = 1u8; hand_on!([]); let _ = 1 / gain;",
        "#[derive(macros::Parameters)] struct Bus<#[cfg(any())] Payload>; let _ = 1 / PARAMETERS;",
        "macro_rules! all { () => { let gain = 1u8; hand_on!([]); let _ = 1 / gain; } } all!();",
        "macro_rules! name { () => { macros::letters!($crate) } } let _ = 1 / (name!() - 6);",
        "macro_rules! run { () => { macros::chatty!($crate::stop()) } } run!(); } fn stop() { panic!()",
        "macro_rules! doc { ($($t:tt)*) => { macros::letters!($($t)*) } } let _ = 1 / (doc!(///d\n) - 11);",
        "let gain = 1u8; hand_on!([[], []]); let _ = 1 / gain;",
        "macro_rules! all { () => { let gain = 1u8; hand_on!([[0]]); let _ = 1 / gain; } } all!();",
        "macro_rules! check { ($e:expr) => { macros::rebuilt!(assert!($e * 2 != 5)) } } check!(1 + 2);",
        "macro_rules! pick { (#[doc = r\" d\"]) => { 0u8 }; ($($t:tt)*) => { 1u8 } }\n\
         let _ = 1 / pick!(/// d\n);",
    ] {
        let code = format!(
            "#![allow(unconditional_panic)]\n\
             macro_rules! hand_on {{ ($t:tt) => {{ macros::zero!($t); }} }}\nfn main() {{ {body} }}"
        );
        rewrite(&folder, "src/main.rs", &code);
        assert!(crate::really_panics(folder.path(), &[]), "{body}");
        assert_eq!(crate::support::analyze(folder.path()).status, 1, "{body}");
    }
}

#[test]
fn a_macro_that_keeps_state_is_trusted_only_in_a_sole_call() {
    let count = "std::sync::atomic::AtomicU8";
    for (state, next) in [
        (format!("static N: {count} = {count}::new(0);"), "N.fetch_add(1, Relaxed)"),
        (format!("static N: {count} = {count}::new(1);"), "N.fetch_add(1, Relaxed)"),
        (
            format!("thread_local!(static N: {count} = {count}::new(0));"),
            "N.with(|n| n.fetch_add(1, Relaxed))",
        ),
    ] {
        let library = format!(
            "use std::sync::atomic::Ordering::Relaxed; use proc_macro::TokenStream; {state}
            #[proc_macro] pub fn next(_: TokenStream) -> TokenStream {{
                {next}.to_string().parse().unwrap() }}"
        );
        let files = [
            (".ids/Cargo.toml", &manifest("counter", "[lib]\nproc-macro = true")[..]),
            (".ids/src/lib.rs", &library),
        ];
        let tables = "[dependencies]\nids = { path = '.ids', package = 'counter' }";
        let twice = "fn main() {\nlet first: u8 = ids::next!();\nassert!(first == ids::next!()) }";
        let folder = application(tables, twice, &files);
        assert!(crate::really_panics(folder.path(), &[]));
        let alarms = analyze(folder.path()).alarms();
        for line in [2, 3] {
            assert!(alarms.contains(&format!("src/main.rs:{line} unsupported")), "{state}");
        }
        let once = application(tables, "fn main() { assert!(ids::next!() < 2) }", &files);
        assert_alarms(once.path(), &[], &[]);
    }
}

#[test]
fn no_temporary_file_is_left_behind() {
    let folder = with_macros("fn main() { let _ = macros::inverse!(4); }");
    let temporary = TempDir::new().unwrap();
    let mut gca = std::process::Command::new(env!("CARGO_BIN_EXE_gca"));
    gca.current_dir(folder.path()).args(["analyze", "."]).env("TMPDIR", temporary.path());
    gca.env("GCA_BUILD_DIR", concat!(env!("CARGO_TARGET_TMPDIR"), "/builds"));
    assert!(gca.output().unwrap().status.success());
    assert_eq!(temporary.path().read_dir().unwrap().count(), 0);
}

#[test]
fn what_an_attribute_or_a_derive_adds_counts_against_coverage() {
    let writer = r##"use proc_macro::TokenStream;
#[proc_macro_attribute] pub fn same(_: TokenStream, item: TokenStream) -> TokenStream { item }
#[proc_macro_attribute] pub fn twice(_: TokenStream, item: TokenStream) -> TokenStream {
    format!("{item} {}", item.to_string().replace("limit", "other_limit")).parse().unwrap()
}
#[proc_macro_attribute] pub fn turned(_: TokenStream, _: TokenStream) -> TokenStream {
    "pub fn limit(x: u8) -> u8 { if x == 77 { 0 } else { x } }".parse().unwrap()
}
const STEP: &str = "impl Lamp { pub fn step(on: bool) -> u8 { if on { 1 } else { 0 } } }";
#[proc_macro_derive(Machine)] pub fn machine(_: TokenStream) -> TokenStream { STEP.parse().unwrap() }
#[proc_macro_derive(Marked)] pub fn marked(_: TokenStream) -> TokenStream {
    format!("const _: () = {{ #[automatically_derived] {STEP} }};").parse().unwrap()
}"##;
    let folder = with_macros("fn main() {}");
    rewrite(&folder, "macros/src/lib.rs", writer);
    std::fs::remove_file(folder.path().join("src/main.rs")).unwrap();
    for (attribute, derive, omitted) in [
        ("same", "Marked", None),
        ("twice", "Marked", Some("twice")),
        ("turned", "Marked", Some("turned")),
        ("same", "Machine", Some("Machine")),
    ] {
        let code = format!(
            "#[macros::{attribute}] pub fn limit(x: u8) -> u8 {{ if x > 9 {{ 9 }} else {{ x }} }}
            #[derive(macros::{derive})] pub struct Lamp;
            #[test] fn run() {{ limit(1); limit(10); }}"
        );
        rewrite(&folder, "src/lib.rs", &code);
        let run = crate::support::gca(folder.path(), &["cover", "src", "--fail-under", "100"]);
        match omitted {
            Some(name) => assert_says(&run, 1, &format!("the code that `{name}` adds")),
            None => assert_eq!(run.status, 0, "{}{}", run.stdout, run.stderr),
        }
    }
}

#[test]
fn the_library_calls_of_a_derive_are_one_operation() {
    let code = "#[derive(macros::Share)]\nstruct Timer(u8, u8);
fn main() { let timer = Timer(1, 1); timer.half(); timer.all(); }";
    let folder =
        crate::dependencies::with_dependency(2021, "pub fn share(by: u8) -> u8 { 100 / by }", code);
    let tables = "[dependencies]\ndep = '1'\nmacros = { path = 'macros' }";
    std::fs::create_dir_all(folder.path().join("macros/src")).unwrap();
    rewrite(&folder, "Cargo.toml", &manifest("app", tables));
    rewrite(&folder, "macros/Cargo.toml", &manifest("macros", "[lib]\nproc-macro = true"));
    rewrite(&folder, "macros/src/lib.rs", MACROS);
    assert_alarms(folder.path(), &[], &[]);
    rewrite(&folder, "src/main.rs", &code.replace("Timer(1, 1)", "Timer(1, 0)"));
    let run = assert_alarms(folder.path(), &[], &["src/main.rs:1 division-by-zero"]);
    let divisions = run.checks().iter().filter(|check| check["kind"] == "division-by-zero");
    let operations: Vec<_> = divisions.map(|check| &check["operation"]).collect();
    assert_eq!(operations, ["what `derive(Share)` calls"]);
}

#[test]
fn a_macro_that_is_imported_under_a_standard_name_is_measured() {
    let library =
        "#[macro_export] macro_rules! ensure { ($holds:expr) => { if !$holds { return 0; } } }";
    let code = "use dep::ensure as assert;
fn limit(x: u8) -> u8 { assert!(x < 9); if x > 1 { 1 } else { x } }
fn main() {}
#[test] fn run() { limit(1); limit(2); }";
    let folder = crate::dependencies::with_dependency(2021, library, code);
    let cover =
        || crate::support::gca(folder.path(), &["cover", "src", "--fail-under", "branch=100"]);
    assert_says(&cover(), 1, "no test takes the outcome \"true\"");
    rewrite(&folder, "src/main.rs", &code.replace("limit(2);", "limit(2); limit(9);"));
    assert_says(&cover(), 0, "100.0%");
}
