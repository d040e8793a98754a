//! `--fail-under`.

use gca_base::Error;
use gca_base::spelling::{quoted, suggestion};
use gca_evidence::coverage::Metric;
use std::collections::BTreeMap;

/// With no metric, it is for all that have none of their own.
#[derive(Clone)]
pub struct Threshold(Option<Metric>, f64);

pub fn parse(text: &str) -> Result<Threshold, Error> {
    parse_among(text, &Metric::ALL)
}

pub fn parse_for_model(text: &str) -> Result<Threshold, Error> {
    parse_among(text, &[&Metric::OF_MODELS[..], &Metric::OF_OPERATIONS].concat())
}

impl Threshold {
    pub fn metric(&self) -> Option<Metric> {
        self.0
    }
}

fn parse_among(text: &str, metrics: &[Metric]) -> Result<Threshold, Error> {
    let (name, number) =
        text.split_once(['=', ':']).map_or((None, text), |(name, number)| (Some(name), number));
    let percent = number
        .trim()
        .trim_end_matches('%')
        .parse()
        .ok()
        .filter(|percent: &f64| (0.0..=100.0).contains(percent));
    let metric = |name: &str| {
        let plain = gca_base::table::simplified(name);
        let names = metrics.iter().map(|metric| metric.name());
        let is_meant = |metric: &Metric| {
            plain
                .strip_prefix(metric.name())
                .is_some_and(|ending| ["", "s", "es"].contains(&ending))
        };
        metrics.iter().copied().find(is_meant).ok_or_else(|| {
            Error::input(format!(
                "the metrics are {}{}",
                quoted(names.clone(), ", "),
                suggestion(name, names)
            ))
        })
    };
    Ok(Threshold(
        name.map(metric).transpose()?,
        percent.ok_or("expected a percentage from 0 to 100, as in `mcdc=95`")?,
    ))
}

pub fn by_metric(stated: &[Threshold], counted: &[Metric]) -> Result<BTreeMap<Metric, f64>, Error> {
    let general = stated
        .iter()
        .filter(|threshold| threshold.0.is_none())
        .flat_map(|threshold| counted.iter().map(|&metric| (metric, threshold.1)));
    let thresholds: BTreeMap<Metric, f64> = general
        .chain(stated.iter().filter_map(|threshold| Some((threshold.0?, threshold.1))))
        .collect();
    match thresholds.keys().find(|metric| !counted.contains(metric)) {
        Some(metric) => Err(Error::input(format!(
            "`--fail-under` names {} coverage, which `--level branch` does not count",
            metric.title()
        ))),
        None => Ok(thresholds),
    }
}
