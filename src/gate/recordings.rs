//! Signals that were not computed here: outputs recorded on a target, and continuous references.

use super::cases::{Case, Rig};
use super::expectations::Expectations;
use super::findings::Findings;
use super::signals::Trace;
use super::tolerance::{Series, Tolerance};
use crate::config::gate::Reference;
use crate::vectors::columns::{self, Clock, Column, Vector};
use crate::vectors::model;
use crate::vectors::names::Names;
use gca_frontend::InputError;
use gca_model::{Type, Value};
use std::path::{Path, PathBuf};

pub struct Recording {
    pub name: String,
    /// An index into the cases.
    pub case: usize,
    pub trace: Trace,
    /// Of a reference. A target is held to each signal's own.
    pub tolerance: Option<Tolerance>,
}

/// `a/b.csv` and `a/b.xlsx` are both `b`, and a sheet keeps its name.
fn stem(name: &str) -> String {
    let file: &str = name.trim_end_matches('/').rsplit('/').next().unwrap_or(name);
    match file.rsplit_once('.') {
        Some((stem, rest)) => format!("{stem}{}", rest.find(' ').map_or("", |space| &rest[space..])),
        None => file.to_owned(),
    }
}

fn case_named(cases: &[Case], name: &str) -> Result<usize, String> {
    let exact: Option<usize> = cases.iter().position(|own| own.name == name);
    match exact.map_or_else(
        || (0..cases.len()).filter(|&own| stem(&cases[own].name) == stem(name)).collect(),
        |only| vec![only],
    )[..]
    {
        [only] => Ok(only),
        [] => Err(format!("no vector is called `{}`", stem(name))),
        _ => Err(format!("several vectors are called `{}`", stem(name))),
    }
}

/// Straight lines between its points, at the time of each step that they span.
fn interpolated(column: &Column, first: f64, period: f64, steps: u64) -> Result<Series, InputError> {
    let point = |sample: &columns::Sample| {
        let value = model::value_in(&sample.cell, column.origin.has_decimal_commas, &Type::Double);
        Ok((
            sample.seconds,
            value.map_err(|cause| column.bad_cell(sample, "a number", cause))?.real().unwrap_or_default(),
        ))
    };
    let points: Vec<(f64, f64)> = column.samples.iter().map(point).collect::<Result<_, InputError>>()?;
    let at = |time: f64| match points.partition_point(|own| own.0 <= time + 1e-6 * period) {
        0 => None,
        after if points[after - 1].0 >= time - 1e-6 * period => Some(points[after - 1].1),
        after => points
            .get(after)
            .map(|&(end, last)| (points[after - 1], end, last))
            .map(|((start, value), end, last)| value + (last - value) * (time - start) / (end - start)),
    };
    Ok((0..steps).map(|step| at(first + step as f64 * period).map(Value::Double)).collect())
}

impl Rig<'_> {
    pub fn recorded(
        &self,
        files: &[PathBuf],
        cases: &[Case],
        period: Option<f64>,
        shown: &dyn Fn(&Path) -> String,
        findings: &mut Findings,
    ) -> Result<Vec<Recording>, InputError> {
        let one = |table: Vector| {
            let wrong = |message: String| table.origin.error((table.header_row, 0), message);
            let case: usize = case_named(cases, &table.name).map_err(wrong)?;
            if table.steps != cases[case].script.steps {
                return Err(wrong(format!(
                    "this has {} steps, and its vector has {}",
                    table.steps, cases[case].script.steps
                )));
            }
            let recorded = Expectations::read(self.signals, &table, self.inputs)?;
            recorded.report_unseen(&table.name, &cases[case].name, findings);
            Ok(Recording { trace: recorded.trace, name: table.name, case, tolerance: None })
        };
        // An input may have the name of a column of times.
        let inputs = self.inputs.signals.iter().map(|(name, _)| (name.clone(), false));
        let names: Names = Names::new(self.signals.names.signals.iter().cloned().chain(inputs).collect());
        columns::read(files, &names, period, shown, &mut Vec::new())?.into_iter().map(one).collect()
    }

    /// `None` if its vector is not among those that are run.
    pub fn reference(
        &self,
        stated: &Reference,
        cases: &[Case],
        is_partial: bool,
        period: Option<f64>,
    ) -> Result<Option<Recording>, InputError> {
        let case: usize = match case_named(cases, stated.vector.get_ref()) {
            Err(_) if is_partial => return Ok(None),
            found => found.map_err(|message| self.config.error(&stated.vector, message))?,
        };
        let period: f64 = period.ok_or_else(|| self.config.error(&stated.file, "a reference needs a `period`"))?;
        let first: f64 = if let Clock::Time { first, .. } = cases[case].clock { first } else { 0.0 };
        let tables: Vec<Vector> = columns::read(
            &[self.config.beside(stated.file.get_ref())],
            &self.signals.names,
            Some(period),
            &|_| String::new(),
            &mut Vec::new(),
        )?;
        let mut trace: Trace = self.signals.empty_trace();
        for (table, column) in tables.iter().flat_map(|table| table.columns.iter().map(move |own| (table, own))) {
            let wrong = |message: &str| column.origin.error(column.named_at, message);
            let (&[signal], Clock::Time { .. }) =
                (&self.signals.names.named_by(&column.name).unwrap_or_default()[..], &table.clock)
            else {
                return Err(wrong("a reference has a column `time`, and columns that name outputs"));
            };
            trace[signal] = interpolated(column, first, period, cases[case].script.steps)?;
            trace[signal]
                .iter()
                .flatten()
                .next()
                .ok_or_else(|| wrong("no step of the vector lies within these times"))?;
        }
        trace
            .iter()
            .flatten()
            .next()
            .ok_or_else(|| self.config.error(&stated.file, "no column of this reference names an output"))?;
        let tolerance: Tolerance = Tolerance::new(
            self.config,
            [&stated.absolute, &stated.relative],
            [&stated.lead, &stated.lag],
            Some(period),
        )?;
        Ok(Some(Recording { name: stated.file.get_ref().clone(), case, trace, tolerance: Some(tolerance) }))
    }
}
