//! Signals that were not computed here: outputs recorded on a target, and continuous references.

use super::cases::{Case, Fixture};
use super::findings::Findings;
use gca_base::{Error, InputError};
use gca_charts::{Type, Value};
use gca_evidence::gate::Kind;
use gca_harness::expectations::{Expectations, may_hold_expectations};
use gca_harness::signals::Trace;
use gca_harness::tolerance::{Series, Tolerance};
use gca_harness::vectors::columns::{self, Clock, Column, Vector};
use gca_harness::vectors::model;
use gca_harness::vectors::names::Names;
use gca_project::config::gate::Reference;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub struct Recording {
    pub name: String,
    /// An index into the cases.
    pub case: usize,
    pub trace: Trace,
    /// Of a reference. A target is held to each signal's own.
    pub tolerance: Option<Tolerance>,
}

/// By input, the steps from which it has another value.
pub struct InputChanges(BTreeMap<usize, Vec<(u64, Logged)>>);

#[derive(PartialEq)]
enum Logged {
    Number(f64),
    Word(String),
}

impl Logged {
    fn of(sample: &columns::Sample, column: &Column) -> Self {
        let plain = sample.cell.plain_number(column.origin.has_decimal_commas).unwrap_or_default();
        let whole = || gca_base::numbers::integer(&plain).map(|number| number.as_i128() as f64);
        let word = || {
            gca_base::table::simplified(
                sample.cell.text.rsplit(['.', ':']).next().unwrap_or_default(),
            )
        };
        plain.parse().ok().or_else(whole).map_or_else(|| Logged::Word(word()), Logged::Number)
    }

    /// A log may print a float with six digits, and a member of an enum by its number.
    fn contradicts(&self, other: &Logged) -> bool {
        match (self, other) {
            (Logged::Number(first), Logged::Number(second))
                if first.fract() == 0.0 && second.fract() == 0.0 =>
            {
                first != second
            }
            (Logged::Number(first), Logged::Number(second)) => {
                (first - second).abs() > 1e-5 * first.abs().max(1.0)
            }
            (Logged::Word(first), Logged::Word(second)) => {
                first != second && !first.is_empty() && !second.is_empty()
            }
            _ => false,
        }
    }
}

impl InputChanges {
    pub fn of(table: &Vector, inputs: &Names) -> Self {
        let of_column = |column: &Column| {
            let signal = *inputs.named_by(&column.name).ok()?.first()?;
            let mut changes: Vec<(u64, Logged)> = column
                .samples
                .iter()
                .map(|sample| (sample.step, Logged::of(sample, column)))
                .collect();
            changes.dedup_by(|later, earlier| later.1 == earlier.1);
            Some((signal, changes))
        };
        InputChanges(table.columns.iter().filter_map(of_column).collect())
    }

    /// The first step in which an input that both have differs, and that input.
    fn first_difference(&self, other: &InputChanges) -> Option<(u64, usize)> {
        let of_signal = |(signal, changes): (&usize, &Vec<(u64, Logged)>)| {
            let both = [changes, other.0.get(signal)?];
            let differs = |step: &u64| {
                let held = both.map(|changes| {
                    changes[..changes.partition_point(|(from, _)| from <= step)].last()
                });
                matches!(held, [Some((_, first)), Some((_, second))] if first.contradicts(second))
            };
            Some((
                both.into_iter().flatten().map(|(step, _)| *step).filter(differs).min()?,
                *signal,
            ))
        };
        self.0.iter().filter_map(of_signal).min()
    }
}

/// `a/b.csv` and `a/b.xlsx` are both `b`, and a sheet keeps its name.
fn stem(name: &str) -> String {
    let file = name.trim_end_matches('/').rsplit('/').next().unwrap_or(name);
    match file.rsplit_once('.') {
        Some((stem, rest)) => {
            format!("{stem}{}", rest.find(' ').map_or("", |space| &rest[space..]))
        }
        None => file.to_owned(),
    }
}

fn case_named(cases: &[Case], name: &str) -> Result<usize, Error> {
    let exact = cases.iter().position(|case| case.name == name);
    match exact.map_or_else(
        || (0..cases.len()).filter(|&case| stem(&cases[case].name) == stem(name)).collect(),
        |only| vec![only],
    )[..]
    {
        [only] => Ok(only),
        [] => Err(Error::input(format!("no vector is called `{}`", stem(name)))),
        _ => Err(Error::input(format!("several vectors are called `{}`", stem(name)))),
    }
}

/// Each as its time and its value.
fn points_of(column: &Column) -> Result<Vec<(f64, f64)>, InputError> {
    let point = |sample: &columns::Sample| {
        let value = model::value_in(&sample.cell, column.origin.has_decimal_commas, &Type::Double);
        Ok((
            sample.seconds,
            value
                .map_err(|cause| column.bad_cell(sample, "a number", cause))?
                .real()
                .unwrap_or_default(),
        ))
    };
    column.samples.iter().map(point).collect()
}

/// The time of the first point that no step comes near: one beyond the vector, or a peak between
/// two steps.
fn first_unseen(
    points: &[(f64, f64)],
    series: &Series,
    first: f64,
    period: f64,
    tolerance: Tolerance,
) -> Option<f64> {
    let is_unseen = |&&(time, value): &&(f64, f64)| {
        let position = (time - first) / period;
        if !(-1.0..=series.len() as f64).contains(&position) {
            return true;
        }
        let around = [position.floor(), position.ceil()]
            .map(|step| series.get(step as usize)?.as_ref()?.real().ok());
        let [Some(before), Some(after)] = around else { return false };
        let nearest = value.max(before.min(after)).min(before.max(after));
        (position - position.round()).abs() > 1e-6
            && !tolerance.is_close(&Value::Double(value), &Value::Double(nearest))
    };
    points.iter().find(is_unseen).map(|(time, _)| *time)
}

/// Straight lines between the points, at the time of each step that they span.
fn interpolated(points: &[(f64, f64)], first: f64, period: f64, steps: u64) -> Series {
    let at = |time: f64| match points
        .partition_point(|&(point_time, _)| point_time <= time + 1e-6 * period)
    {
        0 => None,
        after if points[after - 1].0 >= time - 1e-6 * period => Some(points[after - 1].1),
        after => points.get(after).map(|&(end, last)| (points[after - 1], end, last)).map(
            |((start, value), end, last)| value + (last - value) * (time - start) / (end - start),
        ),
    };
    (0..steps).map(|step| at(first + step as f64 * period).map(Value::Double)).collect()
}

impl Fixture<'_> {
    pub fn recorded(
        &self,
        files: &[PathBuf],
        cases: &[Case],
        period: Option<f64>,
        shown: &dyn Fn(&Path) -> String,
        findings: &mut Findings,
    ) -> Result<Vec<Recording>, InputError> {
        let one = |table: Vector| {
            let wrong = |message: Error| table.origin.error((table.header_row, 0), message);
            let case = case_named(cases, &table.name).map_err(wrong)?;
            if table.steps != cases[case].script.steps {
                return Err(wrong(Error::input(format!(
                    "this has {} steps, and its vector has {}",
                    table.steps, cases[case].script.steps
                ))));
            }
            let recorded = Expectations::read(self.signals, &table, self.inputs)?;
            findings.add_unseen(&recorded, &table.name, &cases[case].name);
            let is_unknown = |column: &&Column| {
                may_hold_expectations(column, self.inputs)
                    && !self.signals.names.may_name_signal(&column.name)
            };
            for column in table.columns.iter().filter(is_unknown) {
                findings.add_unknown_column(column, &table.name, &cases[case].name);
            }
            if let Some((step, signal)) =
                cases[case].inputs.first_difference(&InputChanges::of(&table, self.inputs))
            {
                let input = self.inputs.signals[signal].0.split_once('.').unwrap_or_default().1;
                let detail = format!(
                    "in {}, the target has had another `{input}` than the vector gives",
                    table.clock.place(step)
                );
                let subject = format!("the inputs of {}", table.name);
                findings
                    .add(
                        Kind::NotCompared,
                        &[&table.name, "inputs"],
                        subject,
                        detail.clone(),
                        &[&detail],
                    )
                    .test = Some(cases[case].name.clone());
            }
            Ok(Recording { trace: recorded.trace, name: table.name, case, tolerance: None })
        };
        // An input may have the name of a column of times.
        let inputs = self.inputs.signals.iter().map(|(name, _)| (name.clone(), false));
        let names = Names::new(self.signals.names.signals.iter().cloned().chain(inputs).collect());
        columns::read(files, &names, period, shown, &mut Vec::new())?.into_iter().map(one).collect()
    }

    /// `None` if its vector is not among those that are run.
    pub fn reference(
        &self,
        stated: &Reference,
        cases: &[Case],
        is_partial: bool,
        period: Option<f64>,
        findings: &mut Findings,
    ) -> Result<Option<Recording>, InputError> {
        let case = match case_named(cases, stated.vector.get_ref()) {
            Err(_) if is_partial => return Ok(None),
            found => found.map_err(|message| self.config.error(&stated.vector, message))?,
        };
        let period = period
            .ok_or_else(|| self.config.error(&stated.file, "a reference needs a `period`"))?;
        let first = if let Clock::Time { first, .. } = cases[case].clock { first } else { 0.0 };
        let tables = columns::read(
            &[self.config.beside(stated.file.get_ref())],
            &self.signals.names,
            Some(period),
            &|_| String::new(),
            &mut Vec::new(),
        )?;
        let tolerance = Tolerance::new(
            self.config,
            [&stated.absolute, &stated.relative],
            [&stated.lead, &stated.lag],
            Some(period),
        )?;
        let mut trace = self.signals.empty_trace();
        for (table, column) in
            tables.iter().flat_map(|table| table.columns.iter().map(move |column| (table, column)))
        {
            let wrong = |message: &str| column.origin.error(column.named_at, message);
            let (&[signal], Clock::Time { .. }) =
                (&self.signals.names.named_by(&column.name).unwrap_or_default()[..], &table.clock)
            else {
                return Err(wrong(
                    "a reference has a column `time`, and columns that name outputs",
                ));
            };
            let points = points_of(column)?;
            trace[signal] = interpolated(&points, first, period, cases[case].script.steps);
            if let Some(time) = first_unseen(&points, &trace[signal], first, period, tolerance) {
                let file = stated.file.get_ref();
                let detail = format!("no step of {} sees its point at {time} s", cases[case].name);
                let subject = format!("a value of `{}` in {file}", column.name);
                findings
                    .add(
                        Kind::NotCompared,
                        &[file, &column.name],
                        subject,
                        detail.clone(),
                        &[&detail],
                    )
                    .test = Some(cases[case].name.clone());
            }
            trace[signal]
                .iter()
                .flatten()
                .next()
                .ok_or_else(|| wrong("no step of the vector lies within these times"))?;
        }
        trace.iter().flatten().next().ok_or_else(|| {
            self.config.error(&stated.file, "no column of this reference names an output")
        })?;

        Ok(Some(Recording {
            name: stated.file.get_ref().clone(),
            case,
            trace,
            tolerance: Some(tolerance),
        }))
    }
}
