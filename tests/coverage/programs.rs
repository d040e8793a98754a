//! Instrumented programs behave as before, and their counts are those that the programs themselves
//! know.

use crate::support::{gca, project, text};
use crate::{counts_of, list};
use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

fn script(edition: u32, output: &Path) -> String {
    format!("rustc --edition {edition} case.rs -o case && ./case > '{}'", output.display())
}

/// Runs the program plainly, with each level of probes, and as `gca instrument` writes it.
fn behaves_as_before(source: &str, edition: u32) -> [crate::Run; 2] {
    let folder = project(&[("case.rs", source)]);
    let scratch = project(&[("plain/case.rs", source)]);
    let output = scratch.path().join("output");
    let printed =
        || (std::fs::read_to_string(&output).unwrap(), std::fs::remove_file(&output).unwrap()).0;
    let run_in = |name: &str| {
        let run = Command::new("sh")
            .args(["-c", &script(edition, &output)])
            .current_dir(scratch.path().join(name))
            .output()
            .unwrap();
        assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
        printed()
    };
    let expected = run_in("plain");
    gca(scratch.path(), &["instrument", "plain/case.rs", "--out", "copy"]).expect(0);
    assert_eq!(run_in("copy"), expected);
    let copy = std::fs::read_to_string(scratch.path().join("copy/case.rs")).unwrap();
    let comments = |text: &str| {
        text.lines()
            .map(|line| line.split_once("//").map(|(_, comment)| comment.to_owned()))
            .collect::<Vec<_>>()
    };
    assert_eq!(comments(&copy), comments(source));
    ["branch", "mcdc"].map(|level| {
        let run = gca(
            folder.path(),
            &[
                "cover",
                "case.rs",
                "--level",
                level,
                "--no-analysis",
                "--",
                "sh",
                "-c",
                &script(edition, &output),
            ],
        )
        .expect(0);
        assert_eq!(printed(), expected, "{level}");
        run
    })
}

fn matches_its_marks(source: &str, edition: u32) {
    let marks = (1..)
        .zip(source.lines())
        .filter_map(|(number, line)| Some((number, line.split_once("//~ ")?.1.to_owned())));
    for run in behaves_as_before(source, edition) {
        let mut found: BTreeMap<u64, Vec<String>> = BTreeMap::new();
        for decision in run
            .all("decisions")
            .into_iter()
            .filter(|decision| !list(decision, "outcomes").is_empty())
        {
            let counts: Vec<String> = counts_of(decision).iter().map(u64::to_string).collect();
            found.entry(decision["line"].as_u64().unwrap()).or_default().push(counts.join(" "));
        }
        assert_eq!(
            found.into_iter().map(|(line, all)| (line, all.join("; "))).collect::<Vec<_>>(),
            marks.clone().collect::<Vec<_>>()
        );
    }
}

#[test]
fn each_kind_of_branch_is_counted() {
    matches_its_marks(include_str!("programs/branches.rs"), 2021);
}

#[test]
fn let_chains_are_counted() {
    matches_its_marks(include_str!("programs/chains.rs"), 2024);
}

#[test]
fn evaluation_and_drops_keep_their_order_in_edition_2021() {
    behaves_as_before(include_str!("programs/order.rs"), 2021);
}

#[test]
fn evaluation_and_drops_keep_their_order_in_edition_2024() {
    behaves_as_before(include_str!("programs/order.rs"), 2024);
}

/// Writes nested branches, one a line. Each adds to a tally of the program's own, and some
/// statements may panic.
fn branches(random: &mut fastrand::Rng, depth: u32, lines: &mut Vec<String>) {
    for _ in 0..random.u32(1..3) {
        if random.u32(..4) == 0 {
            lines.push(format!("y ^= 9 / (x >> {} & 7); seen[LINE][2] += 1;", random.u32(..8)));
        }
        let chain = random.u32(1..3);
        let mut before = String::new();
        for _ in 0..chain {
            lines.push(format!(
                "{before}if x >> {} & 1 == 1 {{ seen[LINE][0] += 1;",
                random.u32(..10)
            ));
            let position = lines.len();
            if depth > 0 && random.bool() {
                branches(random, depth - 1, lines);
            }
            before = format!("}} else {{ seen[{position}][1] += 1; ");
        }
        lines.push(format!("{before}{}", "}".repeat(chain as usize)));
    }
}

#[test]
fn random_branches_agree_with_their_own_tallies_through_panics() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut lines = Vec::new();
    for function in 0..40 {
        lines.push(format!(
            "fn f{function}(x: u32, seen: &mut [[u64; 3]]) -> u32 {{ let mut y = 0;"
        ));
        branches(&mut random, 2, &mut lines);
        lines.push("y }".to_owned());
    }
    let calls: String = (0..40).map(|function| format!("f{function}, ")).collect();
    lines.push(format!(
        "fn main() {{ std::panic::set_hook(Box::new(|_| ())); let mut seen = vec![[0; 3]; \
         {}]; [{calls}].iter().for_each(|f| (0..1024).for_each(|x| \
         drop(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| f(x, &mut \
         seen)))))); std::fs::write(env!(\"TALLIES\"), format!(\"{{seen:?}}\")).unwrap(); \
         }}",
        lines.len() + 1
    ));
    let source: String = (1..)
        .zip(&lines)
        .map(|(number, line): (u32, _)| line.replace("LINE", &number.to_string()) + "\n")
        .collect();
    let folder = project(&[("case.rs", &source)]);
    let script = format!(
        "TALLIES='{}/tallies' rustc --edition 2021 -Awarnings case.rs && ./case",
        folder.path().display()
    );
    for level in ["branch", "mcdc"] {
        let run = gca(
            folder.path(),
            &["cover", "case.rs", "--level", level, "--no-analysis", "--", "sh", "-c", &script],
        )
        .expect(0);
        let tallies: Vec<[u64; 3]> =
            serde_json::from_slice(&std::fs::read(folder.path().join("tallies")).unwrap()).unwrap();
        assert!(run.all("decisions").len() > 150);
        for decision in run.all("decisions") {
            assert_eq!(
                counts_of(decision),
                tallies[decision["line"].as_u64().unwrap() as usize][..2],
                "{level} {decision}"
            );
        }
        for statement in run.all("statements") {
            let line = statement["line"].as_u64().unwrap() as usize;
            let column = statement["column"].as_u64().unwrap() as usize;
            if source.lines().nth(line - 1).unwrap()[column - 1..]
                .starts_with(&format!("seen[{line}][2]"))
            {
                assert_eq!(statement["count"], tallies[line][2], "{statement}");
            }
        }
    }
}

#[test]
fn the_first_alternative_that_matches_is_counted() {
    let source = "
        #[derive(Clone, Copy)] enum M { A, B, C, D }
        struct S { mode: M, name: Option<String> }
        fn f(s: S, n: u8) -> usize {
            let a = match n { 0..=1 | 1..=2 | 9 => 1, _ => 0 };
            let b = match (n, s.mode) { (0, M::A | M::B) | (_, M::B | M::C) => 1, _ => 0 };
            if let M::C | M::D = s.mode { return 9; }
            let ((3, Some(name)) | (0, Some(name))) = (n, s.name) else { return a + b };
            name.len() + usize::from(matches!(n, 3 | 4))
        }
        fn g((Ok(n) | Err(n)): Result<u8, u8>) -> u8 { n }
        fn main() {
            for (mode, n) in [(M::A, 0), (M::B, 0), (M::B, 1), (M::C, 2), (M::A, 3)] {
                println!(\"{} {}\", f(S { mode, name: Some(\"x\".to_owned()) }, n), g(Ok(n)));
            }
        }";
    let [_, run] = behaves_as_before(source, 2021);
    let counts = |start: &str| -> Vec<u64> {
        list(run.decision(start), "conditions")
            .iter()
            .map(|condition| condition["true"]["count"].as_u64().unwrap())
            .collect()
    };
    assert_eq!(counts("0..=1 |"), [3, 1, 0]);
    assert_eq!(counts("(0, M::A | M::B) |"), [2, 2]);
    assert_eq!(counts("M::A | M::B"), [1, 1]);
    assert_eq!(counts("M::B | M::C"), [1, 1]);
    assert_eq!(counts("M::C | M::D"), [1, 0]);
    assert_eq!(counts("(3, Some(name)) |"), [1, 2]);
    assert_eq!(counts("3 | 4"), [1, 0]);
    assert!(run.stdout.contains("no test matches `9`"));
    assert_eq!(
        list(run.coverage(), "not_measured")
            .iter()
            .map(|omission| (omission["line"].as_u64(), text(omission, "file")))
            .collect::<Vec<_>>(),
        [(Some(11), "case.rs")]
    );
}
