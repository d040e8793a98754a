//! The rule that a macro call takes, held against rustc.

mod support;

use serde_json::Value;
use std::process::Command;
use support::{analyze, project};

const KINDS: &str =
    "block expr expr_2021 ident item lifetime literal meta pat pat_param path stmt tt ty vis";

const SAMPLES: &str = "a; r#a; r#fn; _; self; true; let; const; mut; fn; 1; -1; 'c'; 'a; \"t\"; \
    a + 1; a::b; ::a; a<u8>; a<b<u8>>; a(u8); a(u8) -> u8; a = 1; a | b; | a; \
    a @ 1; &a; &&a; *a; !a; ..; ..=1; 1..2; (a); (); [a]; {}; { 1 }; pub; \
    pub(crate); fn f() {}; pub fn f() {}; let a = b::<u8, u8>(); let a: b<u8, \
    u8>; if a {} - 1; a!(); <u8>::a; const { 1 }; 'a: loop {}; || 1; ,; +; \
    <=; <-; ";

const OPERATORS: &str = "< <= << <- > >= = == => : :: . .. ..= & && | || - -> += *";

/// Each case is the rules of a macro `m`, where `#` stands for a body, and a call.
fn cases() -> Vec<(String, String)> {
    let mut cases = Vec::new();
    for kind in KINDS.split(' ') {
        for sample in SAMPLES.split("; ") {
            cases.push((format!("($x:{kind}) => #; ($($t:tt)*) => #"), format!("m!({sample})")));
        }
        let forwarded = "a; 1; -1; a + 1; a::b; 'a; {}; pub; fn f() {}; ,".split("; ");
        for (wanted, sample) in
            forwarded.flat_map(|sample| KINDS.split(' ').map(move |wanted| (wanted, sample)))
        {
            let rules = format!(
                "(@ @ a) => #; (@ @ $x:{wanted}) => #; (@ @ $t:tt) => #; (@ $x:{kind} \
                 $(,)?) => (m!(@ @ $x))"
            );
            cases.push((rules, format!("m!(@ {sample})")));
        }
    }
    for first in OPERATORS.split(' ') {
        for second in OPERATORS.split(' ') {
            let rules = format!(
                "({first} {second}) => #; ({first} $($t:tt)*) => #; ($a:tt) => #; ($($t:tt)*) => #"
            );
            cases.push((rules, format!("m!({first}{second})")));
        }
        let rules = format!("(@ $a:tt) => #; (@ $a:tt $b:tt) => #; ($a:tt) => (m!(@ {first}$a))");
        cases.push((rules, format!("m!({first})")));
    }
    let matchers = "$(a)? a b; $(a)* a; $(a)+ b; $(a),* ,; $(a),* $(,)?; $($(a)+ b)* a; $(a b)* \
        a $x:ident; $(a)=>* b; a<$x:ty>; r#a; /** Why. */ a; ($(a)* a) b";
    for matcher in matchers.split("; ") {
        for sample in
            "a; r#a; a b; a a; a a b; a, a,; a b a; a b a a; a => a b; a<b<u8>>; (a a) b; "
                .split("; ")
        {
            cases.push((format!("({matcher}) => #; ($($t:tt)*) => #"), format!("m!({sample})")));
        }
    }
    cases
}

fn definition(rules: &str, body: impl Fn(usize) -> String) -> String {
    let numbered = rules
        .split('#')
        .enumerate()
        .map(|(n, piece)| if n == 0 { piece.to_owned() } else { body(n) + piece });
    format!("macro_rules! m {{ {} }}", numbered.collect::<String>())
}

/// For each case, the number of the rule that rustc takes, if it accepts the call.
fn rules_of_rustc(cases: &[(String, String)]) -> Vec<Option<usize>> {
    let line = |(n, (rules, call)): (usize, &(String, String))| {
        format!(
            "fn f{n}() {{ {} {call}; }}\n",
            definition(rules, |rule| format!("(compile_error!(\"{rule}\"))"))
        )
    };
    let folder = project(&[("lib.rs", &cases.iter().enumerate().map(line).collect::<String>())]);
    let flags = [
        "--edition=2021",
        "--crate-type=lib",
        "--emit=metadata",
        "--error-format=json",
        "-Awarnings",
        "lib.rs",
    ];
    let output = Command::new("rustc").current_dir(folder.path()).args(flags).output().unwrap();
    let mut said = vec![Vec::new(); cases.len()];
    for line in String::from_utf8(output.stderr).unwrap().lines() {
        let error: Value = serde_json::from_str(line).unwrap();
        if let Some(line) = error["spans"][0]["line_start"].as_u64() {
            said[line as usize - 1].push(error["message"].as_str().unwrap().parse().ok());
        }
    }
    said.iter().map(|all| if let [only] = all[..] { only } else { None }).collect()
}

#[test]
fn a_call_takes_the_rule_that_rustc_takes() {
    let cases = cases();
    let accepted: Vec<_> = cases
        .iter()
        .zip(rules_of_rustc(&cases))
        .filter_map(|(case, rule)| Some((case, rule?)))
        .collect();
    assert!(accepted.len() > 1500, "{}", accepted.len());
    let lines: Vec<String> = (accepted.iter().enumerate())
        .map(|(n, ((rules, call), rule))| {
            format!(
                "pub fn f{n}() {{ {} assert!({call} == {rule}); }}\n",
                definition(rules, |rule_number| format!("({rule_number})"))
            )
        })
        .collect();
    let run = analyze(project(&[("lib.rs", &lines.concat())]).path());
    let wrong = run.checks().iter().filter(|check| check["verdict"] != "proven");
    let wrong: String =
        wrong.map(|check| lines[check["line"].as_u64().unwrap() as usize - 1].as_str()).collect();
    assert!(wrong.is_empty() && run.checks().len() == lines.len(), "{wrong}");
}
