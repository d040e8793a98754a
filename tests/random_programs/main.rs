//! Runs random programs for real, and holds gca's verdicts and ranges to what happened.
//!
//! `GCA_FIRST_SEED`, `GCA_PROGRAMS` and `GCA_PROJECTS` choose another batch than the quick one,
//! and `GCA_PRECISION` another precision than the default.

mod drop_order;
mod generator;
mod memory;
mod projects;
#[path = "../support/mod.rs"]
mod support;

use generator::{Line, Program};
use std::collections::BTreeMap;
use support::{is_alarm, text};

const PROGRAMS_IN_ONE_CRATE: u64 = 20;

#[derive(Clone, Copy, PartialEq, Debug)]
enum Setting {
    Plain,
    Wrapping,
    /// Each machine is a component, with a mission as long as a run and a range on one input.
    Mission,
}

impl Setting {
    fn of(seed: u64) -> Self {
        [Setting::Plain, Setting::Wrapping, Setting::Mission]
            [(seed / PROGRAMS_IN_ONE_CRATE % 3) as usize]
    }

    fn configuration(self, programs: usize) -> String {
        let component = |index| {
            format!(
                "[[component]]\ninit = 'm{index}::Machine::default'\nstep = \
                 'm{index}::Machine::step0'\n[[input]]\nname = \
                 'm{index}::Machine::step0.y0'\nmin = 0\nmax = 100\n"
            )
        };
        match self {
            Setting::Plain => String::new(),
            Setting::Wrapping => "[build]\noverflow = 'wrap'\n".to_owned(),
            Setting::Mission => format!(
                "[mission]\nsteps = 40\n{}",
                (0..programs).map(component).collect::<String>()
            ),
        }
    }
}

/// The same lines twice: as gca sees them, and with the recording that the real run needs.
fn render(programs: &[Program], setting: Setting) -> (Vec<String>, Vec<String>) {
    let mut plain = vec!["macro_rules! fuel { () => {} }".to_owned()];
    let mut recording = vec!["macro_rules! fuel { () => { crate::burn() } }".to_owned()];
    for (index, program) in programs.iter().enumerate() {
        let opening = Line::Frame(format!("pub mod m{index} {{"));
        for line in std::iter::once(&opening).chain(&program.lines) {
            let number = plain.len() + 1;
            let (seen, run) = match line {
                Line::Frame(code) => (code.clone(), code.clone()),
                Line::Step(code) => (
                    code.clone(),
                    format!("crate::LINE.set({number}); {code} crate::passed({number});"),
                ),
                Line::Probe(code) => {
                    (format!("let _ = {code};"), format!("crate::probe({number}, {code});"))
                }
            };
            plain.push(seen);
            recording.push(run);
        }
        let [a, b] = program.types;
        let limit = if setting == Setting::Mission { ".clamp(0, 100)" } else { "" };
        plain.push("}".to_owned());
        recording.push(format!(
            "pub fn run() {{ use crate::*; unsafe {{ SHARED = 1 }}; let mut machine = \
             Machine::default(); for _ in 0..40 {{ let (step, y0) = if random() % 4 > 0 {{ \
             (Machine::step0 as fn(&mut _, _, _, &_, _, &dyn Fn(&Machine)) -> _, \
             number(){limit}) }} else {{ (Machine::step1 as _, number()) }}; step(&mut \
             machine, number() as {a}, y0 as {b}, &bytes()[..], real(), &|machine| \
             machine.poke(number() as {a})); }} }} }}"
        ));
    }
    let runs: String =
        (0..programs.len()).map(|index| format!("exercise(m{index}::run);")).collect();
    recording.push(format!(
        "{}\nfn main() {{ std::panic::set_hook(Box::new(|_| ())); {runs} report(); }}",
        include_str!("runtime.rs.in")
    ));
    (plain, recording)
}

/// What gca got wrong, and how many observations it was held to.
fn faults(programs: &[Program], setting: Setting) -> (Vec<String>, usize) {
    let (plain, recording) = render(programs, setting);
    let files =
        [("lib.rs", &plain.join("\n")[..]), ("gca.toml", &setting.configuration(programs.len()))];
    let precision = std::env::var("GCA_PRECISION");
    let flags: Vec<&str> = precision.iter().flat_map(|level| ["--precision", level]).collect();
    let run = support::analyze_with(support::project(&files).path(), &flags);
    if run.status == 2 {
        return (vec![run.stderr], 0);
    }
    let mut by_line: BTreeMap<usize, Vec<_>> = BTreeMap::new();
    run.checks().iter().for_each(|check| {
        by_line.entry(check["line"].as_u64().unwrap() as usize).or_default().push(check)
    });
    let unseen =
        run.checks().iter().filter(|check| matches!(text(check, "kind"), "call" | "unsupported"));
    let mut faults: Vec<String> = unseen.map(|check| format!("not analysed: {check}")).collect();
    let overflow =
        if setting == Setting::Wrapping { "-Coverflow-checks=off" } else { "-Coverflow-checks=on" };
    let output = support::compile_and_run_with(&recording.join("\n"), &[overflow]);
    for event in output.lines() {
        let words: Vec<&str> = event.split(' ').collect();
        let line: usize = words[1].parse().unwrap();
        let checks = by_line.get(&line).map_or(&[][..], Vec::as_slice);
        let has = |verdict: &str| checks.iter().any(|check| text(check, "verdict") == verdict);
        // A condition may skip some of its operations.
        let runs_whole = !["if ", "match ", "&&", "||", "|v|", "|&v|"]
            .iter()
            .any(|word| plain[line - 1].contains(word));
        let agrees = match words[0] {
            "panicked" => checks.iter().any(|check| is_alarm(check)),
            "passed" => {
                !runs_whole
                    || (setting == Setting::Wrapping || !has("fails")) && !has("unreachable")
            }
            _ => {
                let [lo, hi] = [2, 3].map(|position| words[position].parse().unwrap());
                let sum = checks.iter().find(|check| text(check, "kind") == "overflow");
                sum.is_some_and(|sum| {
                    text(sum, "verdict") == "proven" && support::result_covers(sum, lo, hi)
                })
            }
        };
        faults.extend((!agrees).then(|| {
            format!("{event} at `{}`, against {}", plain[line - 1], serde_json::json!(checks))
        }));
    }
    (faults, output.lines().count())
}

/// Leaves out ever smaller runs of statements for as long as the fault stays.
fn reduce(mut program: Program, setting: Setting) -> Program {
    for run in [32, 8, 2, 1] {
        let mut start = 0;
        while start < program.lines.len() {
            let stays = |(index, line): &(usize, &Line)| {
                !(start..start + run).contains(index) || matches!(line, Line::Frame(_))
            };
            let smaller = [Program {
                lines: program
                    .lines
                    .iter()
                    .enumerate()
                    .filter(stays)
                    .map(|(_, line)| line.clone())
                    .collect(),
                ..program
            }];
            if smaller[0].lines.len() < program.lines.len()
                && !faults(&smaller, setting).0.is_empty()
            {
                [program] = smaller;
            } else {
                start += run;
            }
        }
    }
    program
}

fn number_from(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

#[test]
fn verdicts_and_ranges_cover_real_runs() {
    let first = number_from("GCA_FIRST_SEED", 0);
    let count = number_from("GCA_PROGRAMS", support::batch(60, 120));
    let mut observations = 0;
    for start in (first..first + count).step_by(PROGRAMS_IN_ONE_CRATE as usize) {
        let seeds = start..(start + PROGRAMS_IN_ONE_CRATE).min(first + count);
        let setting = Setting::of(start);
        let (found, seen) =
            faults(&seeds.clone().map(generator::generate).collect::<Vec<_>>(), setting);
        observations += seen;
        if !found.is_empty() {
            println!("seeds {seeds:?}:\n{}", found.join("\n"));
            let seed = seeds
                .into_iter()
                .find(|&seed| !faults(&[generator::generate(seed)], setting).0.is_empty());
            let reduced = [reduce(
                generator::generate(seed.expect("the fault needs the whole batch")),
                setting,
            )];
            panic!(
                "seed {seed:?}, {setting:?}: {}\n{}",
                faults(&reduced, setting).0.join("\n"),
                render(&reduced, setting).0.join("\n")
            );
        }
    }
    println!("{count} programs, {observations} observations");
    assert!(observations as u64 > 10 * count);
}
