//! MC/DC on random expressions, against a brute-force reading of its definitions.

use crate::list;
use crate::support::{gca, project, text};

enum Expr {
    Condition(usize),
    Not(Box<Expr>),
    Binary(&'static str, Box<Expr>, Box<Expr>),
}

fn random_expr(
    random: &mut fastrand::Rng,
    first: usize,
    count: usize,
    operators: &[&'static str],
) -> Expr {
    if count == 1 {
        return Expr::Condition(first);
    }
    let left = random.usize(1..count);
    let [left, right] = [(first, left), (first + left, count - left)]
        .map(|(first, count)| Box::new(random_expr(random, first, count, operators)));
    let both = Expr::Binary(operators[random.usize(..operators.len())], left, right);
    if random.u32(..4) == 0 { Expr::Not(Box::new(both)) } else { both }
}

fn bit(values: u32, condition: usize) -> bool {
    values >> condition & 1 == 1
}

impl Expr {
    fn text(&self) -> String {
        match self {
            Expr::Condition(index) => format!("(x & {} != 0)", 1 << index),
            Expr::Not(inner) => format!("!{}", inner.text()),
            Expr::Binary(operator, left, right) => {
                format!("({} {operator} {})", left.text(), right.text())
            }
        }
    }

    /// Sets the bit of each condition that is evaluated.
    fn value(&self, values: u32, evaluated: &mut u32) -> bool {
        match self {
            Expr::Condition(index) => (*evaluated |= 1 << index, bit(values, *index)).1,
            Expr::Not(inner) => !inner.value(values, evaluated),
            Expr::Binary("&&", left, right) => {
                left.value(values, evaluated) && right.value(values, evaluated)
            }
            Expr::Binary("||", left, right) => {
                left.value(values, evaluated) || right.value(values, evaluated)
            }
            Expr::Binary("&", left, right) => {
                left.value(values, evaluated) & right.value(values, evaluated)
            }
            Expr::Binary("|", left, right) => {
                left.value(values, evaluated) | right.value(values, evaluated)
            }
            Expr::Binary(_, left, right) => {
                left.value(values, evaluated) ^ right.value(values, evaluated)
            }
        }
    }

    fn outcome(&self, values: u32) -> bool {
        self.value(values, &mut 0)
    }

    fn evaluated(&self, values: u32) -> u32 {
        let mut evaluated = 0;
        self.value(values, &mut evaluated);
        evaluated
    }

    /// Two tests give the condition both values and the decision both outcomes. For masking,
    /// flipping the condition alone flips the outcome in each. For unique cause, no other condition
    /// differs. One that is not evaluated may have any value.
    fn shows(&self, condition: usize, tests: &[u32], count: usize, is_masking: bool) -> bool {
        let completions = |test: u32| {
            (0..1u32 << count).filter(move |other| (other ^ test) & self.evaluated(test) == 0)
        };
        let decides = |test: u32| {
            completions(test).any(|full| self.outcome(full) != self.outcome(full ^ 1 << condition))
        };
        let is_pair = |a: u32, b: u32| {
            let differing = (a ^ b) & self.evaluated(a) & self.evaluated(b);
            let is_alone =
                if is_masking { decides(a) && decides(b) } else { differing == 1 << condition };
            bit(differing, condition) && self.outcome(a) != self.outcome(b) && is_alone
        };
        tests.iter().any(|&a| tests.iter().any(|&b| is_pair(a, b)))
    }
}

#[test]
fn verdicts_and_advice_agree_with_the_definitions() {
    let mut random = fastrand::Rng::with_seed(7);
    let case = |index: usize| {
        let count = random.usize(2..8);
        let operators: &[&str] =
            if index.is_multiple_of(3) { &["&&", "||", "&", "|", "^"] } else { &["&&", "||"] };
        let tests: Vec<u32> = (0..random.usize(1..14)).map(|_| random.u32(..1 << count)).collect();
        (random_expr(&mut random, 0, count, operators), count, tests)
    };
    let cases: Vec<(Expr, usize, Vec<u32>)> = (0..400).map(case).collect();
    let forms = [
        "if E { 1 } else { 0 }",
        "{ let y = E; u8::from(y) }",
        "match 0 { _ if E => 1, _ => 0 }",
        "{ while E { return 1; } 0 }",
    ];
    let mut source = String::new();
    let mut calls = String::new();
    for (index, (expr, _, tests)) in cases.iter().enumerate() {
        source += &format!(
            "fn f{index}(x: u32) -> u8 {{ {} }}\n",
            forms[index % forms.len()].replace('E', &expr.text())
        );
        tests.iter().for_each(|&test| {
            calls += &format!("assert_eq!(f{index}({test}), {});", u8::from(expr.outcome(test)))
        });
    }
    let folder = project(&[("case.rs", &format!("{source}#[test] fn all() {{ {calls} }}"))]);
    let masking =
        gca(folder.path(), &["cover", "case.rs", "--no-analysis", "--save-counts", "counts"])
            .expect(0);
    let unique = gca(
        folder.path(),
        &["cover", "case.rs", "--no-analysis", "--counts", "counts", "--mcdc", "unique-cause"],
    )
    .expect(0);
    assert!(
        masking.coverage()["summary"]["mcdc"]["covered"].as_u64()
            > unique.coverage()["summary"]["mcdc"]["covered"].as_u64()
    );
    for (run, is_masking) in [(masking, true), (unique, false)] {
        let decisions: Vec<_> = run
            .all("decisions")
            .into_iter()
            .filter(|decision| !list(decision, "conditions").is_empty())
            .collect();
        assert_eq!(decisions.len(), cases.len());
        for (decision, (expr, count, tests)) in decisions.into_iter().zip(&cases) {
            assert_eq!(list(decision, "conditions").len(), *count);
            for (index, condition) in list(decision, "conditions").iter().enumerate() {
                let having = |value: bool| {
                    tests
                        .iter()
                        .filter(|&&test| {
                            bit(expr.evaluated(test), index) && bit(test, index) == value
                        })
                        .count()
                };
                assert_eq!(
                    [&condition["true"]["count"], &condition["false"]["count"]],
                    [having(true), having(false)],
                    "{decision}"
                );
                let shows_with = |more: &[u32]| {
                    expr.shows(index, &[&tests[..], more].concat(), *count, is_masking)
                };
                assert_eq!(
                    text(&condition["mcdc"], "status") == "covered",
                    shows_with(&[]),
                    "{index} of {decision}"
                );
                // What is advised closes the gap, and one test would not where two are advised.
                let values = |letters: &serde_json::Value| {
                    letters
                        .as_str()
                        .unwrap()
                        .chars()
                        .rev()
                        .fold(0, |bits, letter| bits << 1 | u32::from(letter == 'T'))
                };
                let advised: Vec<u32> =
                    list(&condition["mcdc"], "missing").iter().map(values).collect();
                assert!(shows_with(&advised), "{index} of {decision}");
                assert!(
                    advised.len() < 2 || (0..1 << count).all(|one| !shows_with(&[one])),
                    "{index} of {decision}"
                );
            }
        }
    }
}

#[test]
fn a_decision_with_too_many_paths_has_conditions_but_no_mcdc() {
    let groups: Vec<String> =
        (0..13).map(|bit| format!("(x >> {bit} & 1 == 0 || x == {bit})")).collect();
    let folder = project(&[(
        "case.rs",
        &format!(
            "pub fn f(x: u32) -> bool {{ {} }}\n#[test] fn t() {{ f(0); f(1); }}",
            groups.join(" && ")
        ),
    )]);
    let run = gca(folder.path(), &["cover", "case.rs", "--no-analysis", "--fail-under", "mcdc=1"])
        .expect(1);
    assert_eq!(run.coverage()["summary"]["condition"]["covered"], 15);
    assert_eq!(run.coverage()["summary"]["mcdc"]["not_measured"], 26);
    assert!(run.stdout.contains("too many ways"));
}
