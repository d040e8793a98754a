//! Drives random filters with their worst-case inputs, and holds gca's bounds to what they reach.
//!
//! `GCA_FILTERS` chooses more of them. `--nocapture` shows the ratios of bound to true peak.

mod generator;
#[path = "../support/mod.rs"]
mod support;

use generator::Filter;
use serde_json::Value;
use std::collections::BTreeMap;
use support::{is_alarm, text};

const FILTERS_IN_ONE_CRATE: usize = 90;

/// The signs of the impulse response, in reverse, take the output to its peak.
const DRIVER: &str = r#"
fn drive<F: Default>(step: fn(&mut F, i16, bool, bool) -> i64) {
    let run = |inputs: &mut dyn Iterator<Item = i16>| {
        let mut filter = F::default();
        inputs.map(|input| step(&mut filter, input, false, false)).collect::<Vec<i64>>()
    };
    let reached = std::panic::catch_unwind(|| {
        let response = run(&mut (0..20_000).map(|time| if time == 0 { i16::MAX } else { 0 }));
        let extreme = |sign: i64| {
            let level = |value: &i64| if value.signum() == sign { i16::MAX } else { i16::MIN };
            run(&mut response.iter().rev().map(level))
        };
        [extreme(1), extreme(-1)].concat()
    });
    match reached {
        Ok(all) => println!("{} {}", all.iter().min().unwrap(), all.iter().max().unwrap()),
        Err(_) => println!("overflow"),
    }
}
"#;

/// The ratio of the bound to the peak, for a stable filter.
fn judge(filter: &Filter, checks: &[&Value], reached: &str) -> Result<Option<f64>, String> {
    let (probes, others): (Vec<&Value>, Vec<&Value>) = checks
        .iter()
        .filter(|check| is_alarm(check))
        .partition(|check| text(check, "expression").ends_with("i64::MAX"));
    let [probe] = probes[..] else { return Err("the probe is no alarm".to_owned()) };
    if !filter.is_stable {
        let names_pole =
            probe["causes"][0].as_str().is_some_and(|cause| cause.contains("unstable, with"));
        if !names_pole || reached == "overflow" && others.is_empty() {
            return Err(format!("it reaches {reached}, against {probe}"));
        }
    } else if let Some(alarm) = others.first() {
        return Err(format!("false alarm: {alarm}"));
    }
    let Some((least, most)) = reached.split_once(' ') else { return Ok(None) };
    let bounds = text(probe, "ranges")[1..].split_once(')').unwrap().0;
    let (lo, hi) = bounds.split_once("..=").unwrap();
    let [lo, least, most, hi] = [lo, least, most, hi].map(|number| number.parse::<i128>().unwrap());
    if least < lo || most > hi {
        return Err(format!("it reaches {reached}, against {bounds}"));
    }
    Ok(filter.is_stable.then(|| hi.max(-lo) as f64 / most.max(-least) as f64))
}

fn ratios_of(filters: &[Filter]) -> Vec<Result<Option<f64>, String>> {
    let names: Vec<String> = (0..filters.len()).map(|index| format!("f{index}")).collect();
    let source: String =
        filters.iter().zip(&names).map(|(filter, name)| filter.module(name)).collect();
    let calls: String = names.iter().map(|name| format!("drive({name}::Filter::step);")).collect();
    let output = support::compile_and_run(&format!("{source}{DRIVER}fn main() {{ {calls} }}"));
    let run = support::analyze(support::project(&[("lib.rs", &source)]).path());
    let result = |((filter, name), reached): ((&Filter, &String), &str)| {
        let is_inside = |check: &&Value| text(check, "function").contains(&format!("::{name}::"));
        let checks: Vec<_> = run.checks().iter().filter(is_inside).collect();
        judge(filter, &checks, reached).map_err(|fault| format!("{fault}\n{}", filter.module(name)))
    };
    filters.iter().zip(&names).zip(output.lines()).map(result).collect()
}

#[test]
fn no_output_leaves_its_bound_which_is_within_twice_the_peak() {
    let count = std::env::var("GCA_FILTERS").map_or(90, |count| count.parse().unwrap());
    let filters: Vec<Filter> = (0..count).map(Filter::draw).collect();
    let results: Vec<_> = filters.chunks(FILTERS_IN_ONE_CRATE).flat_map(ratios_of).collect();
    assert_eq!(results.len(), filters.len());

    let mut faults = Vec::new();
    let mut by_kind: BTreeMap<_, Vec<f64>> = BTreeMap::new();
    for (filter, result) in filters.iter().zip(results) {
        match result {
            Ok(Some(ratio)) if ratio > 2.0 => {
                faults.push(format!("{ratio:.2} times the peak: {filter:?}"))
            }
            Ok(ratio) => by_kind.entry((filter.form, filter.number)).or_default().extend(ratio),
            Err(fault) => faults.push(fault),
        }
    }
    for (kind, mut ratios) in by_kind.into_iter().filter(|(_, ratios)| !ratios.is_empty()) {
        ratios.sort_by(f64::total_cmp);
        let count = ratios.len();
        println!(
            "{kind:?}: {count} stable, median {:.3}, most {:.3}",
            ratios[count / 2],
            ratios[count - 1]
        );
    }
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

/// Each reset doubles the ways through the step, so they cannot be followed one by one.
#[test]
fn a_filter_with_many_resets_is_bounded() {
    let reset = |index| {
        format!("if levels[{index}] > 3 {{ if levels[{index}] > 9 {{ self.fed_back = 0.0; }} }}\n")
    };
    let resets: String = (0..48).map(reset).collect();
    let code = format!(
        "pub struct Filter {{ fed_back: f64, output: f64 }}
        impl Filter {{
            pub fn new() -> Self {{ Filter {{ fed_back: 0.0, output: 0.0 }} }}
            pub fn step(&mut self, input: i8, levels: &[u8; 48]) -> u8 {{
                {resets}
                self.output = 0.5 * self.output + self.fed_back + f64::from(input);
                self.fed_back = self.output * 0.1;
                [1; 9][self.output as usize / 100]
            }}
        }}"
    );
    let run = support::analyze(support::project(&[("lib.rs", &code)]).path());
    assert_eq!(run.alarms(), [""; 0]);
}
