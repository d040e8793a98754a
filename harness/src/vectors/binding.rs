//! Gives each signal its column of a vector, and finds its cell at a step.

use super::columns::{Column, Sample, Vector};
use super::names::Names;
use gca_base::spelling::{quoted, suggestion};
use gca_base::{Error, InputError};
use std::rc::Rc;

pub struct Binding<'a> {
    names: &'a Names,
    vector: &'a Vector,
    /// By signal.
    pub columns: Vec<Option<&'a Column>>,
}

/// The row of the first value that the next replaces before any step comes, and what to say of such
/// values.
pub fn unseen_values(column: &Column, vector: &Vector) -> Option<(u32, String)> {
    let samples = &column.samples;
    let differs = |first: &Sample, second: &Sample| first.cell.text != second.cell.text;
    let changes_in = |other: &Column, row: u32| {
        let position = other.samples.binary_search_by_key(&row, |sample| sample.row).unwrap_or(0);
        Rc::ptr_eq(&other.origin, &column.origin)
            && !gca_base::table::is_remark(&other.name)
            && position > 0
            && differs(&other.samples[position - 1], &other.samples[position])
    };
    // A step change is often written as the old and the new row at one time.
    let is_lost = |&index: &usize| {
        let sample = &samples[index];
        let next = &samples[index + 1];
        sample.step == next.step
            && differs(sample, next)
            && sample.cell.text != "-"
            && (samples[..index].last().is_none_or(|before| differs(before, sample))
                || sample.seconds == next.seconds
                    && vector.columns.iter().any(|other| changes_in(other, sample.row)))
    };
    let mut lost = (0..samples.len().saturating_sub(1)).filter(is_lost);
    let row = samples[lost.next()?].row;
    let count = lost.count() + 1;
    Some((
        row,
        format!(
            "no step sees this value of `{}`, as the next comes within the period ({count} such)",
            column.name
        ),
    ))
}

impl<'a> Binding<'a> {
    /// `outputs` may have columns, which are not read.
    pub fn new(
        names: &'a Names,
        outputs: &Names,
        vector: &'a Vector,
        warnings: &mut Vec<String>,
    ) -> Result<Self, InputError> {
        let mut columns = vec![None; names.signals.len()];
        let mut unused: Vec<&str> = Vec::new();
        for column in &vector.columns {
            let signals = names
                .named_by(&column.name)
                .map_err(|message| column.origin.error(column.named_at, message))?;
            let is_other =
                outputs.may_name_signal(&column.name) || gca_base::table::is_remark(&column.name);
            unused.extend((signals.is_empty() && !is_other).then_some(column.name.as_str()));
            if let Some(&signal) =
                signals.iter().find(|&&signal| columns[signal].replace(column).is_some())
            {
                return Err(column.origin.error(
                    column.named_at,
                    format!("this is the second column for `{}`", names.signals[signal].0),
                ));
            }
            if let Some((row, message)) =
                unseen_values(column, vector).filter(|_| !signals.is_empty())
            {
                warnings.push(column.origin.error((row, column.index), message).to_string());
            }
        }
        if !unused.is_empty() {
            warnings.push(format!(
                "{}: no input goes by these columns: {}",
                vector.name,
                quoted(unused, ", ")
            ));
        }
        Ok(Binding { names, vector, columns })
    }

    fn missing(&self, signal: usize) -> InputError {
        let name = &self.names.signals[signal].0;
        let is_unused = |column: &&Column| {
            self.columns.iter().flatten().all(|used| !std::ptr::eq(*used, *column))
        };
        let nearest = suggestion(
            name.rsplit('.').next().unwrap_or(name),
            self.vector.columns.iter().filter(is_unused).map(|column| column.name.as_str()),
        );
        self.vector.origin.error(
            (self.vector.header_row, 0),
            format!("no column names the input `{name}`{nearest}"),
        )
    }

    pub fn sample(&self, signal: usize, step: u64) -> Result<(&'a Column, &'a Sample), InputError> {
        let column = self.columns[signal].ok_or_else(|| self.missing(signal))?;
        let held = column.samples.partition_point(|sample| sample.step <= step).checked_sub(1);
        let message = || format!("`{}` has no value at the vector's first time", column.name);
        held.map(|index| (column, &column.samples[index]))
            .ok_or_else(|| column.origin.error(column.named_at, message()))
    }
}

impl Column {
    /// `cause` is what is wrong with the cell, if there is more to say than what was expected.
    pub fn bad_cell(&self, sample: &Sample, expected: &str, cause: Option<Error>) -> InputError {
        let found = if sample.cell.text.is_empty() {
            "the cell is empty".to_owned()
        } else {
            format!("found `{}`", sample.cell.text)
        };
        self.origin.error(
            (sample.row, self.index),
            format!(
                "`{}` takes {expected}; {}",
                self.name,
                cause.map_or(found, |cause| cause.to_string())
            ),
        )
    }
}
