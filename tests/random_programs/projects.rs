//! Random projects of three crates, with features, profiles and `no_std`. Each case is one line,
//! run on every input.

use crate::support::{self, is_alarm, text};
use fastrand::Rng;
use std::collections::BTreeSet;
use std::process::Command;

const FUNCTIONS: usize = 8;
const CASES: usize = 40;

/// Without `std`, these stand where its methods would, and give other results.
const MATHS: &str = "pub trait Maths { fn sqrt(self) -> f32; fn floor(self) -> f32; }
impl Maths for f32 { fn sqrt(self) -> f32 { self * 0.5 } fn floor(self) -> f32 { self + 9.0 } }
pub static TABLE: [u8; 16] = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9, 0];
pub const GAP: u8 = if cfg!(feature = \"tight\") { 0 } else { 1 };";

struct Generator(Rng);

impl Generator {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.0.usize(..choices.len())]
    }

    /// A `u8` from the `u8` named `a`.
    fn operation(&mut self, base: &str) -> String {
        let constant = self.pick(&["1", "2", "7", "15", "16", "100", "240"]);
        match self.0.u8(..12) {
            0..=2 => format!("a {} {constant}", self.pick(&["&", "|", "%", "/"])),
            3 => format!("a {} {constant}", self.pick(&["+", "-", "*"])),
            4 => format!("{constant} / (a | {base}::GAP)"),
            5 => format!("{base}::TABLE[a as usize]"),
            6 => {
                format!("{base}::TABLE[f32::from(a).{}() as usize]", self.pick(&["sqrt", "floor"]))
            }
            7 => format!("{{ {}!(a != {constant}); a }}", self.pick(&["assert", "debug_assert"])),
            8 => format!("a.checked_sub({constant}).unwrap()"),
            9 => format!("if cfg!(debug_assertions) {{ a & 15 }} else {{ a.min({constant}) }}"),
            _ => format!("a.min({constant})"),
        }
    }

    fn library(&mut self, base: &str) -> String {
        let mut code = format!("use {base}::Maths;\n");
        for index in 0..FUNCTIONS {
            for predicate in ["feature = \"tight\"", "not(feature = \"tight\")"] {
                code += &format!(
                    "#[cfg({predicate})] pub fn f{index}(a: u8) -> u8 {{ {} }}\n",
                    self.operation(base)
                );
            }
        }
        code + "pub fn each(a: u8, change: fn(u8) -> u8) -> impl Iterator<Item = u8> { (a / 2..=a).take(3).map(change) }
            pub fn apply(a: u8, change: &dyn Fn(u8) -> u8) -> u8 { change(a) }
            pub const HANDLERS: [fn(u8) -> u8; 2] = [f0, f1];\n"
    }

    fn function(&mut self) -> String {
        match self.0.u8(..8) {
            0 => format!("(|a: u8| {})", self.operation("base")),
            1 => self
                .pick(&["u8::isqrt", "u8::next_power_of_two", "core::convert::identity::<u8>"])
                .to_owned(),
            _ => format!("{}::f{}", self.pick(&["base", "middle"]), self.0.usize(..FUNCTIONS)),
        }
    }

    fn value(&mut self, depth: u8) -> String {
        if depth == 0 {
            return self.pick(&["a", "(a & 7)", "(a & 15)", "(a / 8 + 17)", "(a | 1)"]).to_owned();
        }
        let inner = self.value(depth - 1);
        let library = self.pick(&["base", "middle"]);
        match self.0.u8(..8) {
            0 => format!("{library}::each({inner}, {}).fold(0, u8::max)", self.function()),
            1 => format!("{library}::apply({inner}, &{})", self.function()),
            2 => format!("{library}::HANDLERS[a as usize & 1]({inner})"),
            3 => format!(
                "([{}, {}] as [fn(u8) -> u8; 2])[a as usize & 1]({inner})",
                self.function(),
                self.function()
            ),
            4 => format!("Some({inner}).map_or(0, {})", self.function()),
            _ => format!("{}({inner})", self.function()),
        }
    }

    fn case(&mut self, index: usize) -> String {
        let depth = self.0.u8(..3);
        let value = self.value(depth);
        let function = self.function();
        let (result, body) = match self.0.u8(..6) {
            0 => ("impl Iterator<Item = u8>", format!("[{value}].into_iter().map({function})")),
            1 => ("impl Iterator<Item = u8>", format!("middle::each({value}, {function})")),
            2 => (
                "Box<dyn Iterator<Item = u8>>",
                format!("Box::new((0..={value}).rev().take(2).map({function}))"),
            ),
            _ => ("Option<u8>", format!("Some({function}({value}))")),
        };
        format!("pub fn case{index}(a: u8) -> {result} {{ {body} }}")
    }

    fn manifest(&mut self, name: &str, dependencies: &[(&str, &str)]) -> String {
        let edition = if name == "app" { "2021" } else { self.pick(&["2018", "2021", "2024"]) };
        let mut manifest = format!(
            "[package]\nname = '{name}'\nedition = '{edition}'\n[features]\ntight = \
             []\n[dependencies]\n"
        );
        for (name, path) in dependencies {
            manifest += &format!(
                "{name} = {{ path = '{path}', features = [{}] }}\n",
                self.pick(&["", "", "'tight'"])
            );
        }
        manifest
    }

    fn project(&mut self) -> tempfile::TempDir {
        let mut manifest = self.manifest("app", &[("base", "../base"), ("middle", "../middle")]);
        for package in ["app", "base", "middle"] {
            manifest += &format!(
                "[profile.release.package.{package}]\nopt-level = 0\noverflow-checks = \
                 {}\ndebug-assertions = {}\n",
                self.0.bool(),
                self.0.bool()
            );
        }
        let [app, base, middle] =
            [(); 3].map(|()| self.pick(&["#![no_std]", "#![no_std]", "#![no_std]", ""]));
        let cases: Vec<String> = (0..CASES).map(|index| self.case(index + 2)).collect();
        let runs: String = (2..CASES + 2)
            .map(|line| format!("run({line}, |a| app::case{line}(a).into_iter().for_each(drop));"))
            .collect();
        let runner = format!(
            "fn run(line: u32, case: fn(u8)) {{
                if (0..=255).any(|a| std::panic::catch_unwind(|| case(a)).is_err()) {{ println!(\"{{line}}\") }}
            }}
            fn main() {{ std::panic::set_hook(Box::new(|_| ())); {runs} }}"
        );
        support::project(&[
            ("app/Cargo.toml", &manifest),
            (
                "app/src/lib.rs",
                &format!(
                    "{app} extern crate alloc; use alloc::boxed::Box; use base::Maths;\n{}",
                    cases.join("\n")
                ),
            ),
            ("app/examples/run.rs", &runner),
            ("base/Cargo.toml", &self.manifest("base", &[])),
            (
                "base/src/lib.rs",
                &format!(
                    "{base}\n{MATHS}\nmod all {{ {} }} pub use all::*;",
                    self.library("crate")
                ),
            ),
            ("middle/Cargo.toml", &self.manifest("middle", &[("base", "../base")])),
            ("middle/src/lib.rs", &format!("{middle}\n{}", self.library("base"))),
        ])
    }
}

#[test]
fn each_case_that_panics_in_a_project_has_an_alarm() {
    let first = crate::number_from("GCA_FIRST_SEED", 0);
    let mut panicking = 0;
    let mut proven = 0;
    for seed in first..first + crate::number_from("GCA_PROJECTS", 8) {
        let folder = Generator(Rng::with_seed(seed)).project();
        let package = folder.path().join("app");
        let run = support::analyze_with(&package, &["--cross-check"]);
        let is_unseen =
            |check: &&serde_json::Value| matches!(text(check, "kind"), "call" | "unsupported");
        assert_eq!(run.checks().iter().find(is_unseen), None, "seed {seed}");
        assert_eq!(run.report["cross_check"]["missing"], serde_json::json!([]), "seed {seed}");
        let alarms = run.checks().iter().filter(|check| is_alarm(check));
        let alarms: BTreeSet<usize> =
            alarms.map(|check| check["line"].as_u64().unwrap() as usize).collect();

        let mut cargo = Command::new("cargo");
        cargo.current_dir(&package).env_remove("CARGO_TARGET_DIR").args([
            "run",
            "--release",
            "--example",
            "run",
        ]);
        let output = cargo.env("RUSTFLAGS", "--cap-lints=allow").output().unwrap();
        assert!(
            output.status.success(),
            "seed {seed}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        let source = std::fs::read_to_string(package.join("src/lib.rs")).unwrap();
        for line in String::from_utf8(output.stdout)
            .unwrap()
            .lines()
            .map(|line| line.parse::<usize>().unwrap())
        {
            assert!(
                alarms.contains(&line),
                "seed {seed}: {}",
                source.lines().nth(line - 1).unwrap()
            );
            panicking += 1;
        }
        proven += CASES - alarms.len();
    }
    println!("{panicking} cases panic, and {proven} are proven");
    assert!(panicking > 0 && proven > 0);
}
