//! Gives each signal its column of a vector, and finds its cell at a step.

use super::columns::{Column, Sample, Vector};
use super::names::Names;
use gca_base::spelling::{quoted, suggestion};
use gca_base::{Error, InputError};
use std::collections::BTreeSet;

pub const NO_SUCH_INPUT: &str = "no input goes by these columns";

pub struct Binding<'a> {
    names: &'a Names,
    vector: &'a Vector,
    /// By signal.
    pub columns: Vec<Option<&'a Column>>,
}

/// The row of the first value that the next replaces before any step comes, and what to say of such
/// values.
pub fn unseen_values(column: &Column) -> Option<(u32, String)> {
    let samples = &column.samples;
    let differs = |first: &Sample, second: &Sample| first.cell.text != second.cell.text;
    // A step change is often written as the old and the new row at one time.
    let is_lost = |&index: &usize| {
        let sample = &samples[index];
        let next = &samples[index + 1];
        sample.step == next.step
            && differs(sample, next)
            && sample.cell.text != "-"
            && is_change(column, index)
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

fn is_change(column: &Column, index: usize) -> bool {
    let samples = &column.samples;
    index == 0 || samples[index - 1].cell.text != samples[index].cell.text
}

pub struct UnseenInputs {
    /// The spans of time whose inputs no step gets, as they change again before one comes.
    spans: Vec<(f64, f64)>,
    /// The bits of each time at which an input changes, with the row in which it does.
    changing_rows: BTreeSet<(u64, u32)>,
}

impl UnseenInputs {
    pub fn of(vector: &Vector, inputs: &Names) -> Self {
        let mut changes: Vec<(f64, u64)> = Vec::new();
        let mut spans = Vec::new();
        let mut changing_rows = BTreeSet::new();
        for column in vector.columns.iter().filter(|column| inputs.may_name_signal(&column.name)) {
            let indices = (0..column.samples.len()).filter(|&index| is_change(column, index));
            let changed: Vec<&Sample> = indices.map(|index| &column.samples[index]).collect();
            let at_one_time = changed
                .windows(2)
                .filter(|two| two[0].step == two[1].step && two[0].seconds == two[1].seconds);
            spans.extend(at_one_time.map(|two| (two[0].seconds, two[0].seconds.next_up())));
            changes.extend(changed.iter().map(|sample| (sample.seconds, sample.step)));
            changing_rows
                .extend(changed.iter().map(|sample| (sample.seconds.to_bits(), sample.row)));
        }
        changes.sort_by(|first, second| first.0.total_cmp(&second.0));
        let in_one_step =
            changes.windows(2).filter(|two| two[0].1 == two[1].1 && two[0].0 < two[1].0);
        spans.extend(in_one_step.map(|two| (two[0].0, two[1].0)));
        spans.sort_by(|first, second| {
            first.0.total_cmp(&second.0).then(first.1.total_cmp(&second.1))
        });
        UnseenInputs { spans, changing_rows }
    }

    fn changes_in(&self, seconds: f64, [first, last]: [u32; 2]) -> bool {
        let time = seconds.to_bits();
        self.changing_rows.range((time, first)..=(time, last)).next().is_some()
    }

    /// The row of the first value that is expected of such inputs, and what to say of it.
    pub fn first_expectation(&self, column: &Column) -> Option<(u32, String)> {
        let is_untested = |sample: &&Sample| {
            let started =
                &self.spans[..self.spans.partition_point(|span| span.0 <= sample.seconds)];
            !["", "-"].contains(&sample.cell.text.as_str())
                && started.last().is_some_and(|span| sample.seconds < span.1)
        };
        // It is no old half of a step change, since it has the new inputs already.
        let is_contradicted = |[sample, next]: &&[Sample; 2]| {
            sample.seconds == next.seconds
                && sample.step == next.step
                && ![&next.cell.text[..], "-"].contains(&&sample.cell.text[..])
                && self.changes_in(sample.seconds, [0, sample.row])
        };
        if let Some([sample, _]) = column.samples.array_windows().find(is_contradicted) {
            let message = format!(
                "no step sees this value of `{}`, as the next row has the same time",
                column.name
            );
            return Some((sample.row, message));
        }
        // Nor is it if it expects something new of the old inputs.
        let is_replaced = |[before, sample, next]: &&[Sample; 3]| {
            sample.seconds == next.seconds
                && sample.step == next.step
                && ![&before.cell.text[..], "", "-"].contains(&&sample.cell.text[..])
                && self.changes_in(sample.seconds, [sample.row + 1, u32::MAX])
        };
        let replaced =
            column.samples.array_windows().find(is_replaced).map(|[_, sample, _]| sample);
        let row = column.samples.iter().find(is_untested).or(replaced)?.row;
        let message = format!(
            "no step sees this value of `{}` with its inputs, as they change again within the \
             period; move the row to a step, or expect `-`",
            column.name
        );
        Some((row, message))
    }
}

impl<'a> Binding<'a> {
    /// `outputs` may have columns, which are not read.
    pub fn new(
        names: &'a Names,
        outputs: &Names,
        vector: &'a Vector,
        warnings: &mut Vec<String>,
    ) -> Result<Self, InputError> {
        Binding::among(vector.columns.iter(), names, outputs, vector, warnings)
    }

    /// The column of the input `KP` is none of the output `Kp`.
    pub fn of_outputs(
        outputs: &'a Names,
        inputs: &Names,
        vector: &'a Vector,
    ) -> Result<Self, InputError> {
        let columns = vector.columns.iter().filter(|column| !inputs.may_name_signal(&column.name));
        Binding::among(columns, outputs, inputs, vector, &mut Vec::new())
    }

    fn among(
        candidates: impl Iterator<Item = &'a Column>,
        names: &'a Names,
        outputs: &Names,
        vector: &'a Vector,
        warnings: &mut Vec<String>,
    ) -> Result<Self, InputError> {
        let mut columns = vec![None; names.signals.len()];
        let mut unused: Vec<&str> = Vec::new();
        for column in candidates {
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
            if let Some((row, message)) = unseen_values(column).filter(|_| !signals.is_empty()) {
                warnings.push(column.origin.error((row, column.index), message).to_string());
            }
        }
        if !unused.is_empty() {
            warnings.push(format!("{}: {NO_SUCH_INPUT}: {}", vector.name, quoted(unused, ", ")));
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
