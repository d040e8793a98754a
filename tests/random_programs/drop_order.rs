//! Random nests of temporaries, patterns and moves. Each drop is folded into one number, which gca
//! must not rule out.

use crate::support::{self, is_alarm, text};

const PRELUDE: &str = "use core::cell::Cell;
type Log = Cell<u32>;
fn mark(log: &Log, id: u32) -> u8 { log.set(log.get() % 1_000_003 * 31 + id); 1 }
struct Guard<'a>(&'a Log, u32);
impl Drop for Guard<'_> { fn drop(&mut self) { mark(self.0, self.1); } }
impl Guard<'_> { fn get<T>(&self, value: T) -> T { value } }
impl core::fmt::Display for Guard<'_> { fn fmt(&self, _: &mut core::fmt::Formatter) -> core::fmt::Result { Ok(()) } }
struct Pair<'a> { first: Guard<'a>, second: Guard<'a> }
";

/// A capital letter after `$` is filled in: `N`umber, `S`tatement, `C`ondition, `G`uard, `O`ptional
/// guard, `V`alue in an option, and `B`oolean.
const NUMBERS: &[&str] = &[
    "$G.get(1)",
    "($N, $N).1",
    "($N & $N)",
    "({ $S $N })",
    "({ $S $S $N })",
    "(if $C { $N } else { $N })",
    "(if let Some(_kept) = $O { $N } else { $N })",
    "(if let Some(_) = $V { $N } else { $N })",
    "(if $C { $N } else if let Some(_) = $V { $N } else { $N })",
    "(if let Some(_) = $V { $S }, $N).1",
    "(match $O { Some(_kept) if $C => $N, Some(_) => $N, None => $N })",
    "(match $V { Some(_) if let Some(_kept) = $O && $C => $N, _ => $N })",
    "(match ($O, $O) { (Some(_kept), _) | (_, Some(_kept)) => $N, _ => $N })",
    "(match ($O, $O) { (Some(_kept), None) | (_, Some(_kept)) if $C => $N, _ => $N })",
    "(match ($G, $O) { (_kept, None) | (_, Some(_kept)) => $N })",
    "(match ($G, $G) { (ref _lent, _kept) => $N })",
    "(loop { $S break $N })",
    "('early: { $S if $C { break 'early $N } $N })",
    "('early: { $S $G.get(if $C { break 'early $N } else { $N }) })",
    "(|| { $S $G.get($V?).checked_add(0) })().unwrap_or(1)",
    "(|| { $S return $N })()",
    "(|| $N)()",
    "(|_kept: Guard, _: Guard| { $S $N })($G, $G)",
    "(|| { $S let _kept = $O?; $V })().unwrap_or(1)",
    "(|| { let Some(_kept) = $O else { return $N }; $N })()",
    "(|| { let Some(_) = $V else { return $N }; $N })()",
    "(for _ in $V { $S }, $N).1",
    "(for _kept in $O { $S }, $N).1",
    "(while let Some(_) = $V { $S break }, $N).1",
    "(while $C { $S break }, $N).1",
    "(assert!($C | true), $N).1",
    "(assert_eq!($N, $N), $N).1",
    "(format_args!(\"{}\", $G), $N).1",
    "[$N, $N][usize::from($C)]",
    "$O.map_or($N, |_kept| 1)",
];
const STATEMENTS: &[&str] = &[
    "$N;",
    "let _kept = $G;",
    "let _ = $G;",
    "_ = $G;",
    "let _kept = $N;",
    "let _lent = &$G;",
    "let _lent = (&$G, $N);",
    "let ref _lent = $G;",
    "let _lent = match $C { true => &$G, false => &$G };",
    "let _lent = if $C { &$G } else { $S &$G };",
    "let _lent = Some(&($G, $G).1);",
    "let _lent = &$G as &dyn core::fmt::Display;",
    "let _lent = core::pin::pin!($G);",
    "$N;;",
    "let _line = format_args!(\"{}\", $G);",
    "let (_kept, _) = ($G, $G);",
    "let (_first, _second) = ($G, $G);",
    "let (_first, _second); (_second, _first) = ($G, $G);",
    "let mut held = $G; held = $G;",
    "let late; if $C { late = $G; }",
    "let held = $G; if $C { drop(held); }",
    "let held = $G; held;",
    "let held = $G; let _ = held;",
    "let held = ($G, $G); if $C { drop(held.0); }",
    "let mut held = ($G, $G); drop(held.1); if $C { held.1 = $G; }",
    "let held = ($O, ($G, $G)); if let (Some(_kept), (_, _other)) = held { $S }",
    "let held = Box::new(($G, $G)); let _kept = held.1;",
    "let _kept = Pair { second: $G, first: $G };",
    "let _kept = Pair { second: $G, ..Pair { first: $G, second: $G } };",
    "let Pair { second: _second, first: _first } = Pair { first: $G, second: $G };",
    "let held = $G; let _call = move || held.get(1);",
    "let held = $G; let call = || drop(held); if $C { call(); }",
    "if let Some(_) = $V { $S };",
    "for _ in $V { $S }",
];
const CONDITIONS: &[&str] = &[
    "$G.get($B)",
    "($N == 1)",
    "!$C",
    "($C && $C)",
    "($C || $C)",
    "($C ^ $C)",
    "matches!($V, Some(_))",
    "matches!($O, Some(ref _lent) if $C)",
];
const DEEPEST: u32 = 3;

struct Writer {
    random: fastrand::Rng,
    ids: u32,
}

impl Writer {
    fn filled(&mut self, form: &str, depth: u32) -> String {
        let mut pieces = form.split('$');
        let mut code = pieces.next().unwrap().to_owned();
        for piece in pieces {
            let (letter, rest) = piece.split_at(1);
            code += &self.part(letter, depth);
            code += rest;
        }
        code
    }

    fn part(&mut self, letter: &str, depth: u32) -> String {
        self.ids += 1;
        let is_deep = depth >= DEEPEST;
        let forms: &[&str] = match letter {
            "G" => return format!("Guard(log, {})", self.ids),
            "N" if is_deep && self.random.bool() => return format!("mark(log, {})", self.ids),
            "N" if is_deep => &NUMBERS[..1],
            "N" => NUMBERS,
            "S" if is_deep => &STATEMENTS[..2],
            "S" => STATEMENTS,
            "C" if is_deep => &CONDITIONS[..1],
            "C" => CONDITIONS,
            "O" => &["Some($G)", "Some($G)", "None::<Guard>"],
            "V" => &["$G.get(Some(1u8))", "$G.get(None::<u8>)"],
            _ => &["true", "false"],
        };
        let form = forms[self.random.usize(..forms.len())];
        self.filled(form, depth + 1)
    }
}

/// One line for each seed, which runs its program.
fn programs(seeds: std::ops::Range<u64>) -> Vec<String> {
    let program = |seed: u64| {
        let mut writer = Writer { random: fastrand::Rng::with_seed(seed), ids: 0 };
        let body = writer.filled("$S $N", 1);
        format!("fn body(log: &Log) -> u8 {{ {body} }} let log = Log::new(0); body(&log);")
    };
    seeds.map(program).collect()
}

#[test]
fn drops_run_in_the_order_of_a_real_run() {
    let first = crate::number_from("GCA_FIRST_SEED", 0);
    let count = crate::number_from("GCA_PROGRAMS", support::batch(100, 300));
    let programs = programs(first..first + count);
    for edition in [2021, 2024] {
        let runs =
            programs.iter().map(|code| format!("{{ {code} println!(\"{{}}\", log.get()); }}\n"));
        let real = format!("{PRELUDE}fn main() {{\n{}}}", runs.collect::<String>());
        let logs = support::compile_and_run_with(&real, &[&format!("--edition={edition}")]);
        let function = |(index, (code, log)): (usize, (&String, &str))| {
            format!("pub fn case{index}() {{ {code}\nlet _ = 1 / (log.get() ^ {log}); }}\n")
        };
        let functions: String =
            programs.iter().zip(logs.lines()).enumerate().map(function).collect();
        let manifest = format!("[package]\nname = 'drops'\nedition = '{edition}'");
        let source = PRELUDE.to_owned() + &functions;
        let folder = support::project(&[("src/lib.rs", &source), ("Cargo.toml", &manifest)]);
        let run = support::analyze_with(folder.path(), &["--precision", "1"]);
        let mut exact = 0;
        let mut missed: Vec<&String> = Vec::new();
        for (code, line) in programs.iter().zip((PRELUDE.lines().count() + 2..).step_by(2)) {
            let mut checks = run.checks().iter().filter(|check| check["line"] == line);
            let alarm = checks.find(|check| is_alarm(check));
            exact += u64::from(alarm.is_some_and(|alarm| text(alarm, "verdict") == "fails"));
            missed.extend(alarm.is_none().then_some(code));
        }
        missed.sort_by_key(|code| code.len());
        assert!(
            missed.is_empty(),
            "{edition}, {} missed: {:#?}",
            missed.len(),
            &missed[..missed.len().min(6)]
        );
        println!("edition {edition}: {exact} of {count} exact");
        assert!(exact * 2 > count, "{exact} of {count} are exact");
    }
}
