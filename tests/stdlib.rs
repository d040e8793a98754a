//! Holds the stand-in for the standard library to the real one, with the calls in
//! `stdlib_calls.txt`.

mod support;

use gca_ir::{FunctionId, IntType, Program};
use gca_prover::engines::{Answer, Budget};
use gca_prover::logic::{Term, Terms};
use gca_prover::machine::{Machine, Mode, State, Value};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::LazyLock;
use support::{is_alarm, text};

static CALLS: LazyLock<String> = LazyLock::new(|| list("stdlib_calls.txt"));
const SAMPLES: usize = 6;
const QUICK_SAMPLES: usize = 1;
/// On one line, as the lines of the cases are counted.
const IMPORTS: &str = "use core::sync::atomic::{*, Ordering::*}; use core::{cell::*, mem::{self, \
    ManuallyDrop, MaybeUninit}, net::*, num::*, pin::*, ptr::{self, NonNull}, task::*}; \
    use std::{borrow::Cow, collections::*, future::*, rc::Rc, sync::Arc, time::Duration};\n";

/// One path a line, in which `*` stands for anything. Each group is under its reason.
static NOT_CALLED: LazyLock<String> = LazyLock::new(|| list("stdlib_not_called.txt"));
/// Ends a call that the prover cannot follow for some input. On every other call it must give the
/// real result.
const PROVER_GIVES_UP: &str = " # the prover gives up";

/// Read as the test runs, so that a new call needs no new build.
fn list(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(name)).unwrap()
}

fn sample(rng: &mut fastrand::Rng, ty: &str) -> String {
    let choices: &[&str] = match &ty[..1] {
        "f" => &[
            "0.0",
            "-0.0",
            "1.0",
            "-1.0",
            "2.5",
            "-0.3",
            "1e30",
            "T::INFINITY",
            "T::NEG_INFINITY",
            "T::NAN",
        ],
        "i" => &["0", "1", "-1", "-2", "5", "-7", "100", "T::MAX", "T::MIN"],
        _ => &["0", "1", "2", "5", "32", "55", "70", "102", "128", "T::MAX"],
    };
    choices[rng.usize(..choices.len())].to_owned()
}

/// One call with one choice of arguments.
struct Case {
    /// Its line of `CALLS`.
    call: &'static str,
    /// A function of two lines: the call, and a check whose ranges show its result. A flag picks
    /// one of two inputs.
    function: String,
}

/// The calls that a line stands for: one for each word in its `$(...)`.
fn alternatives(line: &str) -> Vec<String> {
    let Some((before, rest)) = line.split_once("$(") else { return vec![line.to_owned()] };
    let (words, after) = rest.split_once(')').unwrap();
    words.split(' ').map(|word| format!("{before}{word}{after}")).collect()
}

fn cases() -> Vec<Case> {
    let mut rng = fastrand::Rng::with_seed(8);
    let mut types = Vec::new();
    let mut samples = SAMPLES;
    let mut cases = Vec::new();
    for call in CALLS.lines().filter(|line| !line.starts_with('#')) {
        if let Some(header) = call.strip_prefix("for ") {
            let (list, count) = header.split_once(", samples: ").unwrap_or((header, ""));
            types = list.split(' ').collect();
            samples = count.parse().unwrap_or(SAMPLES);
            continue;
        }
        let rounds = types.iter().flat_map(|ty| (0..samples).map(move |round| (*ty, round)));
        let expressions = alternatives(call.trim_end_matches(PROVER_GIVES_UP));
        let all =
            expressions.iter().flat_map(|text| rounds.clone().map(move |round| (text, round)));
        for (expression, (ty, round)) in all {
            let [a, other, b] = [(); 3].map(|()| sample(&mut rng, ty));
            let n = rng.usize(..4);
            let m = rng.usize(..4);
            // After the draws, so that the quick batch is a part of the long one.
            if round >= support::batch(QUICK_SAMPLES, SAMPLES) {
                continue;
            }
            let other = if round % 2 == 0 { &a } else { &other };

            let function = format!(
                "pub fn f{}(flag: bool) -> i128 {{ type T = {ty}; let (a, b, n, m): (T, \
                 T, usize, usize) = (if flag {{ {a} }} else {{ {other} }}, {b}, {n}, {m}); \
                 let (mut list, mut maybe) = ([a, b, a, 1 as T], (n > 0).then_some(a)); \
                 let result = ({expression}) as i128;\nresult - 0 }}\n",
                cases.len()
            );
            cases.push(Case { call, function });
        }
    }
    cases
}

fn source_of(cases: &[Case]) -> String {
    cases.iter().fold(IMPORTS.to_owned(), |source, case| source + &case.function)
}

fn load(folder: &Path) -> Program {
    gca_frontend::load(folder, &Default::default(), gca_analyzer::evaluate).unwrap().0.program
}

fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(1 << 28);
        builder.spawn_scoped(scope, work).unwrap().join().unwrap()
    })
}

#[derive(PartialEq)]
enum Proved {
    /// Some execution that the prover follows gives the real result.
    Agrees,
    GivesUp,
    Disagrees,
}

/// What the prover's machine makes of a call that really gives this result, or with `None` a panic.
fn proved(program: &Program, function: FunctionId, flag: bool, real: Option<i128>) -> Proved {
    let mut machine = Machine::new(program, Terms::default(), Mode::Proving);
    let mut state = State::default();
    machine.fuel = 20_000;
    let result = machine
        .call(&mut state, function, vec![Value::Int(Term::truth(flag), IntType::BOOL)])
        .ok()
        .and_then(|value| value.term());
    let ways = match (real, result) {
        (None, _) => vec![machine.fails(|_| true)],
        (Some(real), Some(term)) => {
            vec![machine.reached(&state), machine.terms.equal(term, term.like(real as u128))]
        }
        _ => vec![Term::FALSE],
    };
    let agrees = machine.terms.all(ways);
    let is_lost = machine.is_lost();
    let is_possible = |claim: Term| match claim.value() {
        Some(truth) => truth == 1,
        None => {
            let mut system = gca_prover::System::new(&machine.terms, &Default::default(), [claim]);
            match system.satisfy(claim, Budget { conflicts: 500, ..Budget::default() }).0 {
                // To hit one result of `sin` and the like, the solver would have to invert products of floats.
                Answer::Unknown(_) => machine.terms.float_operations().next().is_some(),
                answer => matches!(answer, Answer::Reached(_)),
            }
        }
    };
    if is_possible(agrees) {
        Proved::Agrees
    } else if is_possible(is_lost) {
        Proved::GivesUp
    } else {
        Proved::Disagrees
    }
}

#[test]
fn results_and_panics_are_those_of_the_real_library() {
    let cases = cases();
    // This is the longest test, so it gets both cores.
    let (earlier, later) = cases.split_at(cases.len() / 2);
    let mut faults: Vec<String> = Vec::new();
    let mut given_up: BTreeSet<&str> = BTreeSet::new();
    std::thread::scope(|scope| {
        let halves = [(earlier, 0), (later, earlier.len())].map(|(half, first)| {
            scope.spawn(move || on_large_stack(|| compared_with_the_real_library(half, first)))
        });
        for half in halves {
            let comparison = half.join().unwrap();
            faults.extend(comparison.faults);
            given_up.extend(comparison.given_up);
        }
    });
    let marked: BTreeSet<&str> =
        CALLS.lines().filter(|call| call.ends_with(PROVER_GIVES_UP)).collect();
    faults.extend(
        given_up.difference(&marked).map(|call| format!("the prover gives up on {call}\n")),
    );
    // The few samples of the quick batch may miss the input on which it gives up.
    let needless = marked.difference(&given_up).filter(|_| support::batch(false, true));
    faults.extend(needless.map(|call| format!("the prover can now follow {call}\n")));
    assert!(faults.is_empty(), "{}", faults.concat());
}

struct Comparison {
    faults: Vec<String>,
    /// The calls that the prover cannot follow for some input.
    given_up: BTreeSet<&'static str>,
}

/// `first` is the number of the first case's function.
fn compared_with_the_real_library(cases: &[Case], first: usize) -> Comparison {
    let source = source_of(cases);
    let folder = support::project(&[("lib.rs", &source)]);
    let run = support::analyze(folder.path());
    let program = load(folder.path());
    let ids: std::collections::HashMap<&str, FunctionId> =
        program.function_ids().map(|id| (program[id].name, id)).collect();
    let list: String = (first..first + cases.len()).map(|index| format!("f{index},")).collect();
    let main = format!(
        "fn main() {{ std::panic::set_hook(Box::new(|_| ())); for f in [{list}] as \
         [fn(bool) -> i128; _] {{ for flag in [false, true] {{ std::panic::catch_unwind(|| \
         f(flag)).map_or_else(|_| println!(\"panic\"), |value| println!(\"{{value}}\")) }} \
         }} }}"
    );
    let output = support::compile_and_run(&(source + &main));
    let mut faults = Vec::new();
    assert_eq!(output.lines().count(), 2 * cases.len());
    let mut given_up = BTreeSet::new();
    let mut by_line: BTreeMap<usize, Vec<&serde_json::Value>> = BTreeMap::new();
    for check in run.checks() {
        by_line.entry(check["line"].as_u64().unwrap() as usize).or_default().push(check);
    }
    for (position, real) in output.lines().enumerate() {
        let on_line = |line: usize| by_line.get(&line).into_iter().flatten().copied();
        let mut in_call = on_line(position / 2 * 2 + 2);
        let probe = on_line(position / 2 * 2 + 3).next().unwrap();
        let is_modelled =
            in_call.clone().all(|check| !matches!(text(check, "kind"), "call" | "unsupported"));
        let agrees = match real.parse() {
            Ok(value) => {
                text(probe, "verdict") == "proven" && support::result_covers(probe, value, value)
            }
            Err(_) => in_call.any(is_alarm),
        };
        let Case { call, function } = &cases[position / 2];
        let id = ids[&*format!("crate::f{}", first + position / 2)];
        match proved(&program, id, position % 2 == 1, real.parse().ok()) {
            Proved::Agrees => {}
            Proved::GivesUp => _ = given_up.insert(*call),
            Proved::Disagrees => {
                faults.push(format!("really {real}, but not for the prover: {function}"))
            }
        }
        if !is_modelled || !agrees {
            faults.push(format!("really {real}, but {}: {function}", probe["ranges"]));
        }
    }
    Comparison { faults, given_up }
}

/// A macro writes one body for every width of number, so `u8::pow` vouches for `u64::pow`, but not
/// for `i8::pow`.
fn for_any_width(path: &str) -> String {
    ["size", "128", "64", "32", "16", "8"].iter().fold(path.to_owned(), |path, width| {
        ["u", "i", "f", "U", "I"]
            .iter()
            .fold(path, |path, kind| path.replace(&format!("{kind}{width}"), &format!("{kind}N")))
    })
}

#[test]
fn every_function_of_the_stand_in_is_called() {
    on_large_stack(|| {
        let folder = support::project(&[("lib.rs", &source_of(&cases()))]);
        let called: BTreeSet<String> = load(folder.path())
            .functions
            .iter()
            .map(|function| for_any_width(function.name))
            .collect();
        let all: BTreeSet<String> = gca_frontend::standard_functions(gca_analyzer::evaluate)
            .unwrap()
            .iter()
            .map(|path| for_any_width(path))
            .collect();
        let uncalled: Vec<&String> = all.difference(&called).collect();

        let excuses: Vec<glob::Pattern> = NOT_CALLED
            .lines()
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
            .map(|line| line.parse().unwrap())
            .collect();
        let unexcused: Vec<_> = uncalled
            .iter()
            .filter(|path| !excuses.iter().any(|excuse| excuse.matches(path)))
            .collect();
        assert!(unexcused.is_empty(), "no call reaches {unexcused:#?}");
        let idle: Vec<_> = excuses
            .iter()
            .filter(|excuse| !uncalled.iter().any(|path| excuse.matches(path)))
            .map(glob::Pattern::as_str)
            .collect();
        assert!(idle.is_empty(), "all of these are called: {idle:#?}");
    });
}
