//! The modelling guidelines.

use crate::support::{Run, gca, project, text};
use crate::{assert_says, chart, model};

const DATA: &str = " input u: uint8\n input i: int32\n input j: int32\n input r: double\n input \
    p: boolean\n local t: int32\n";

fn check(body: &str) -> Run {
    model(&chart(&format!("{DATA}{body}")), &["check"])
}

fn findings(run: &Run) -> Vec<String> {
    let all =
        run.report["model"]["findings"].as_array().unwrap_or_else(|| panic!("{}", run.stderr));
    all.iter()
        .map(|finding| format!("{} {}", text(finding, "guideline"), text(finding, "status")))
        .collect()
}

#[test]
fn each_guideline_tells_a_breach_from_its_mend() {
    let function = " function y = f\n  output y: int32\n  default -> end {y = 1;}\n";
    let flow =
        |label: &str| format!(" function f\n  default -> k\n  junction k\n   -> end {label}");
    for (id, status, bad, good) in [
        ("ge_s_01", 1, " local event E".to_owned(), " local E: boolean".to_owned()),
        (
            "ge_s_02",
            1,
            " state A\n  -> k [p]\n junction k\n  -> A".into(),
            " state A\n  -> A [p]".into(),
        ),
        ("jc_0451", 1, " state A\n  en: t = -u;".into(), " state A\n  en: t = -int32(u);".into()),
        (
            "na_0013",
            1,
            " state A\n  -> A [u < i]".into(),
            " language C\n state A\n  -> A [u + 1 < u && i < j]".into(),
        ),
        (
            "na_0013",
            1,
            " state A\n  -> A [u > -1]".into(),
            " state A\n  -> A [u > 255 && r > 0.1]".into(),
        ),
        (
            "na_0001",
            1,
            " language C\n state A\n  -> A [p & i > 0]".into(),
            " language C\n state A\n  -> A [p && i > 0]".into(),
        ),
        (
            "na_0001",
            1,
            " language C with bit operations\n state A\n  -> A [p | p]".into(),
            " language C with bit operations\n state A\n  -> A [(u | 1) > 2]".into(),
        ),
        (
            "jc_0491",
            1,
            " local s: int32\n state A\n  en: t = i; s = t; t = j; s += t;".into(),
            " state A\n  en: t = i; t = t + j;".into(),
        ),
        (
            "jc_0521",
            0,
            format!("{function} state A\n  -> A [f() > 0]"),
            format!("{function} state A\n  du: t = f();\n  -> A [t > 0]"),
        ),
        ("db_0132", 1, flow("[p] {t = 1;}\n   -> end"), flow("[p]\n   -> end {t = 1;}")),
        ("db_0132", 1, flow("[p]"), flow("[p]\n   -> end")),
        ("db_0132", 1, flow("/ t = 1;"), flow("{t = 1;}")),
    ] {
        let bad = check(&bad);
        let good = check(&good);
        assert_eq!((findings(&bad), bad.status), (vec![format!("{id} violated")], status));
        assert_eq!((findings(&good), good.status), (vec![], 0), "{id}");
    }
    assert_eq!(
        findings(&model("local g: double\nchart C\n state A", &["check"])),
        ["db_0125 violated"]
    );
    let wired = |ty: &str| {
        model(&format!("system S\n input u: {ty}\n use C\nchart C\n input u: int8"), &["check"])
    };
    assert_eq!(
        (findings(&wired("int16")), findings(&wired("int8"))),
        (vec!["db_0122 violated".to_owned()], vec![])
    );
}

#[test]
fn an_overlap_has_values_or_is_undecided() {
    let pair = |first: &str, second: &str| {
        check(&format!(" period 1\n state A\n  -> A {first}\n  -> A {second}"))
    };
    for (first, second, message) in [
        ("[i >= 10]", "[i <= 10 && p]", "hold together with i = 10, p = true"),
        ("[!(r > 0)]", "[!(r <= 0)]", "hold together with r = NaN"),
        ("[r > 1]", "[r < 1.0000001]", "hold together with r = 1.0"),
        ("[i * 3 + 1 == 30001]", "[j > i]", "hold together with i = 10000"),
        ("[after(3, tick)]", "[before(5, tick)]", "`after(3, tick)` true"),
        ("", "[p]", "no guard hold together with p = true"),
        ("[i * 7 == 861 + j && j == 7]", "[i > 100]", "i = 124, j = 7"),
        ("[r > r * r + 5]", "[r < 3]", "undecided[ge_s_03]"),
        ("[rand > 0.5]", "[rand <= 0.5]", "undecided[ge_s_03]"),
    ] {
        assert_says(&pair(first, second), 1, message);
    }
    for (first, second) in [
        ("[i > 1]", "[i < 2]"),
        ("[i < j]", "[j <= i]"),
        ("[u * 2 > 9]", "[u < 5]"),
        ("[after(3, sec)]", "[before(3000, msec)]"),
        ("[after(1.5, sec)]", "[before(2, sec)]"),
    ] {
        assert_eq!(pair(first, second).status, 0, "{first} {second}");
    }
}

#[test]
fn data_that_is_given_two_types_has_neither() {
    let positive = " language C\n function y = f(x)\n  default -> end [x < 0] {y = 0;}\n  \
        default -> end {y = x;}\n state A\n  -> A [f(r) > 0]\n  -> A [f(r) < 1]";
    assert_says(&check(positive), 1, "hold together with r = 0.");
    for calls in ["f(u) && f(r)", "f(r) && f(u)"] {
        let run =
            check(&format!(" matlab function y = f(x)\n  y = -x > u;\n state A\n  -> A [{calls}]"));
        assert_eq!(findings(&run), ["jc_0451 undecided", "na_0013 undecided"]);
    }
    assert_eq!(
        findings(&check(" language C\n input s: single\n state A\n  -> A [s == 0.1 || s == 0.5]")),
        ["na_0013 violated"]
    );
}

/// A guard over `i` and `j`, and its meaning.
fn guard(random: &mut fastrand::Rng, depth: u32) -> (String, Box<dyn Fn(i32, i32) -> bool>) {
    if depth > 0 && random.bool() {
        let (left, first) = guard(random, depth - 1);
        let (right, second) = guard(random, depth - 1);
        return match random.u8(..3) {
            0 => {
                (format!("({left} || {right})"), Box::new(move |i, j| first(i, j) || second(i, j)))
            }
            1 => (
                format!("!({left} || {right})"),
                Box::new(move |i, j| !(first(i, j) || second(i, j))),
            ),
            _ => {
                (format!("({left} && {right})"), Box::new(move |i, j| first(i, j) && second(i, j)))
            }
        };
    }
    let constant = random.i32(-3..4);
    let terms = [random.usize(..3), random.usize(..6)];
    let comparison = random.usize(..6);
    let value =
        move |term: usize, i: i32, j: i32| [i, j, i + 1].get(term).copied().unwrap_or(constant);
    let [left, right] = terms.map(|term| {
        ["i", "j", "i + 1"].get(term).map_or(constant.to_string(), |name| name.to_string())
    });
    let holds = move |i, j| {
        [i32::lt, i32::le, i32::gt, i32::ge, i32::eq, i32::ne][comparison](
            &value(terms[0], i, j),
            &value(terms[1], i, j),
        )
    };
    (format!("{left} {} {right}", ["<", "<=", ">", ">=", "==", "!="][comparison]), Box::new(holds))
}

#[test]
fn overlaps_agree_with_brute_force() {
    let mut random = fastrand::Rng::with_seed(5);
    let pairs: Vec<_> = (0..200).map(|_| [guard(&mut random, 2), guard(&mut random, 2)]).collect();
    let states = pairs.iter().enumerate().map(|(index, [first, second])| {
        format!(" state S{index}\n  -> S0 [{}]\n  -> S0 [{}]\n", first.0, second.0)
    });
    let run = check(&states.collect::<String>());
    let mut exclusive = 0;
    for (index, [first, second]) in pairs.iter().enumerate() {
        let finding = run.report["model"]["findings"]
            .as_array()
            .unwrap()
            .iter()
            .find(|finding| finding["element"] == format!("S{index} -> S0"));
        let overlaps = (-9..9).any(|i| (-9..9).any(|j| first.1(i, j) && second.1(i, j)));
        let value = |name: &str| {
            let after = text(finding?, "message")
                .rsplit("together")
                .next()?
                .split(&format!("{name} = "))
                .nth(1)?;
            after.split(',').next()?.parse::<i32>().ok()
        };
        let i = value("i").unwrap_or(0);
        let j = value("j").unwrap_or(0);
        match finding.map(|finding| text(finding, "status")) {
            // At the largest number the chart saturates, which this test does not follow.
            Some("violated") => {
                assert!(i == i32::MAX || first.1(i, j) && second.1(i, j), "{finding:?}")
            }
            Some(other) => panic!("{other}: {} and {}", first.0, second.0),
            None => assert!(!overlaps, "{} and {}", first.0, second.0),
        }
        exclusive += usize::from(finding.is_none());
    }
    assert!(exclusive >= 20, "{exclusive}");
}

#[test]
fn a_deviation_covers_only_what_it_names() {
    let with = |deviation: &str| {
        let config = format!("[model]\nfile = \"test.chart\"\n[[model.deviation]]\n{deviation}\n");
        gca(
            project(&[
                ("test.chart", &chart(" local event E\n local event F")),
                ("gca.toml", &config),
            ])
            .path(),
            &["model", "check", "."],
        )
    };
    assert_says(
        &with("guideline = \"ge_s_01\"\nreason = \"An example.\""),
        0,
        "ge_s_01 in Test, F: An example.",
    );
    assert_says(
        &with("guideline = \"ge_s_01\"\nelement = \"E\"\nreason = \"An example.\""),
        1,
        "`F` is an event",
    );
    assert_says(
        &with("guideline = \"ge_s_01\"\nchart = \"Other\"\nreason = \"An example.\""),
        1,
        "gca.toml:4:13: this deviation from ge_s_01 applies to no finding",
    );
    assert_says(
        &with("guideline = \"ge_s_1\"\nreason = \"An example.\""),
        2,
        "the nearest is `ge_s_01`",
    );
    assert_says(&with("guideline = \"ge_s_01\"\nreason = \" \""), 2, "a deviation needs a reason");
}

#[test]
fn the_solver_decides_wide_integers_as_the_chart_computes_them() {
    let guards = " state A\n  -> A [i > j + 5]\n  -> A [i < j]\n";
    assert_eq!(findings(&check(guards)), [""; 0]);
    // The sum now wraps round.
    assert_eq!(findings(&check(&format!(" saturate off\n{guards}"))), ["ge_s_03 violated"]);
}

#[test]
fn a_flow_chart_has_its_conditions_across_and_its_actions_down() {
    let findings_with = |label: &str, [x, y]: [u32; 2]| {
        let link = |id: u32, label: &str, source: u32, target: u32, [x, y]: [u32; 2]| {
            format!(
                "transition {{\nid {id}\nlabelString \"{label}\"\nlinkNode [2 0 0]\nmidPoint [1 1]\n\
                 src {{\nid {source}\nintersection [0 0 0 0 10 10]\n}}\n\
                 dst {{\nid {target}\nintersection [0 0 0 0 {x} {y}]\n}}\n}}\n"
            )
        };
        let junction = |id: u32| format!("junction {{\nid {id}\nlinkNode [2 0 0]\n}}\n");
        let is_condition = label.starts_with('[');
        let parts = [
            junction(3),
            junction(4),
            link(5, "", 0, 3, [10, 10]),
            link(6, label, 3, 4, [x, y]),
            if is_condition { link(7, "", 3, 4, [10, 90]) } else { String::new() },
        ];
        let saved = format!(
            "Model {{\nName \"flow\"\n}}\nStateflow {{\nmachine {{\nid 1\n}}\n\
             chart {{\nid 2\nname \"Flow\"\nmachine 1\n}}\n{}}}\n",
            parts.concat()
        );
        let run = gca(project(&[("flow.mdl", &saved)]).path(), &["model", "check", "flow.mdl"]);
        findings(&run).iter().filter(|finding| finding.starts_with("db_0132")).count()
    };
    let action = "{printf(\\\"a\\\");}";
    assert_eq!([findings_with("[1 > 0]", [90, 12]), findings_with("[1 > 0]", [90, 50])], [0, 1]);
    assert_eq!([findings_with(action, [12, 90]), findings_with(action, [90, 10])], [0, 1]);
}
