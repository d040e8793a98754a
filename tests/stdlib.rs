//! Holds the stand-in for the standard library to the real one, with the calls in `stdlib_calls.txt`.

mod support;

use gca_ir::{FunctionId, IntType, Program};
use gca_prover::engines::{Answer, Budget};
use gca_prover::logic::{Term, Terms};
use gca_prover::machine::{Machine, State, Value};
use support::{is_alarm, text};

const CALLS: &str = include_str!("stdlib_calls.txt");
const SAMPLES: usize = 6;

/// Functions of the stand-in with no result to compare: formatting, hashing, raw pointers, undefined behaviour, ending the process.
const NOT_CALLED: &str = "abort exit alternate as_mut_ptr as_ptr assert_unchecked debug_struct debug_tuple field finish fmt format hash write_char \
    get_unchecked get_unchecked_mut pad report unreachable_unchecked unwrap_unchecked width write_fmt write_str \
    align debug_list debug_map debug_set entries entry finish_non_exhaustive hash_slice pad_integral precision \
    sign_aware_zero_pad sign_minus sign_plus write";
/// Those that the real library does not have, which `?`, `vec!`, atomics, formatting, hashing and indexing reach.
const HELPERS: &str = "add allows any_string branch change content demand feed from_array from_elem from_output from_residual outcome part part_mut span";

fn sample(rng: &mut fastrand::Rng, ty: &str) -> String {
    let choices: &[&str] = match &ty[..1] {
        "f" => &["0.0", "-0.0", "1.0", "-1.0", "2.5", "-0.3", "1e30", "T::INFINITY", "T::NEG_INFINITY", "T::NAN"],
        "i" => &["0", "1", "-1", "-2", "5", "-7", "100", "T::MAX", "T::MIN"],
        _ => &["0", "1", "2", "5", "32", "55", "70", "102", "128", "T::MAX"],
    };
    choices[rng.usize(..choices.len())].to_owned()
}

/// Functions of two lines: the call, and a check whose ranges show its result. The flag picks one of two inputs.
fn functions() -> Vec<String> {
    let (mut rng, mut types, mut functions) = (fastrand::Rng::with_seed(8), Vec::new(), Vec::new());
    for call in CALLS.lines().filter(|line| !line.starts_with('#')) {
        if let Some(list) =
            call.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).filter(|list| !list.contains(['[', '(']))
        {
            types = list.split(' ').collect();
            continue;
        }
        for (&ty, round) in types.iter().flat_map(|ty| (0..SAMPLES).map(move |round| (ty, round))) {
            let ([a, other, b], n, m) = ([(); 3].map(|()| sample(&mut rng, ty)), rng.usize(..4), rng.usize(..4));
            let other = if round % 2 == 0 { &a } else { &other };
            functions.push(format!(
                "pub fn f{}(flag: bool) -> i128 {{ type T = {ty}; let (a, b, n, m): (T, T, usize, usize) = (if flag {{ {a} }} else {{ {other} }}, {b}, {n}, {m}); \
                 let (mut list, mut maybe) = ([a, b, a, 1 as T], (n > 0).then_some(a)); let result = ({call}) as i128;\nresult - 0 }}\n",
                functions.len()
            ));
        }
    }
    functions
}

/// Whether the prover's machine can give this result, or with `None` a panic, or else says that it cannot follow the call.
fn prover_allows(program: &Program, function: FunctionId, flag: bool, real: Option<i128>) -> bool {
    let (mut machine, mut state) = (Machine::new(program, Terms::default()), State::default());
    machine.fuel = 10_000;
    let result = machine
        .call(&mut state, function, vec![Value::Int(Term::truth(flag), IntType::BOOL)])
        .ok()
        .and_then(|own| own.term());
    let ways = match (real, result) {
        (None, _) => vec![machine.fails(|_| true)],
        (Some(real), Some(own)) => vec![machine.reached(&state), machine.terms.equal(own, own.like(real as u128))],
        _ => vec![Term::FALSE],
    };
    let (agrees, is_lost) = (machine.terms.all(ways), machine.is_lost());
    let either = machine.terms.or(agrees, is_lost);
    either == Term::TRUE
        || !matches!(
            gca_prover::System::new(&machine.terms, &Default::default(), [either])
                .check(either, Budget { conflicts: 100, ..Budget::default() })
                .0,
            Answer::Never(_)
        )
}

#[test]
fn results_and_panics_are_those_of_the_real_library() {
    std::thread::Builder::new().stack_size(1 << 28).spawn(compare_with_the_real_library).unwrap().join().unwrap();
}

fn compare_with_the_real_library() {
    let functions = functions();
    let source = format!("use core::sync::atomic::{{*, Ordering::*}};\n{}", functions.concat());
    let folder = support::project(&[("lib.rs", &source)]);
    let (run, program) = (
        support::analyze(folder.path()),
        gca_frontend::load(folder.path(), &Default::default(), gca_analyzer::evaluate).unwrap().0.program,
    );
    let ids: std::collections::HashMap<&str, FunctionId> =
        program.function_ids().map(|id| (program[id].name, id)).collect();
    let list: String = (0..functions.len()).map(|index| format!("f{index},")).collect();
    let main = format!(
        "fn main() {{ std::panic::set_hook(Box::new(|_| ())); for f in [{list}] as [fn(bool) -> i128; _] {{ for flag in [false, true] {{ \
         std::panic::catch_unwind(|| f(flag)).map_or_else(|_| println!(\"panic\"), |value| println!(\"{{value}}\")) }} }} }}"
    );
    let (output, mut faults) = (support::compile_and_run(&(source + &main)), Vec::new());
    assert_eq!(output.lines().count(), 2 * functions.len());
    for (position, real) in output.lines().enumerate() {
        let on_line = |line: usize| run.checks().iter().filter(move |check| check["line"] == line);
        let (mut in_call, probe) = (on_line(position / 2 * 2 + 2), on_line(position / 2 * 2 + 3).next().unwrap());
        let is_modelled = in_call.clone().all(|check| !matches!(text(check, "kind"), "call" | "unsupported"));
        let agrees = match real.parse() {
            Ok(value) => text(probe, "verdict") == "proven" && support::result_covers(probe, value, value),
            Err(_) => in_call.any(is_alarm),
        };
        let is_allowed =
            prover_allows(&program, ids[&*format!("crate::f{}", position / 2)], position % 2 == 1, real.parse().ok());
        faults.extend(
            (!is_allowed).then(|| format!("really {real}, but not for the prover: {}", functions[position / 2])),
        );
        faults.extend(
            (!is_modelled || !agrees)
                .then(|| format!("really {real}, but {}: {}", probe["ranges"], functions[position / 2])),
        );
    }
    assert!(faults.is_empty(), "{}", faults.concat());
}

/// The public functions, and the methods of traits and their impls. The stand-in's own helpers are neither.
fn names_in(items: &str) -> Vec<&str> {
    let name = |line: &'_ str| -> Option<std::ops::Range<usize>> {
        let start = line.find("fn ")? + 3;
        let is_helper = line.starts_with("fn ") || line.contains("pub(crate) fn ");
        (!is_helper).then(|| start..start + line[start..].find(['(', '<']).unwrap_or(0))
    };
    items.lines().filter_map(|line| Some(&line[name(line)?])).filter(|name| !name.starts_with(['$', '_'])).collect()
}

#[test]
fn every_function_of_the_model_is_called() {
    let called: Vec<&str> = CALLS
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .chain([NOT_CALLED, HELPERS].into_iter().flat_map(str::split_whitespace))
        .collect();
    let mut missing = Vec::new();
    for file in std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("frontend/stdlib").read_dir().unwrap() {
        let path = file.unwrap().path();
        let source =
            if path.ends_with("intrinsics.rs") { String::new() } else { std::fs::read_to_string(path).unwrap() };
        missing.extend(names_in(&source).into_iter().filter(|name| !called.contains(name)).map(str::to_owned));
    }
    assert!(missing.is_empty(), "{missing:?}");
}
