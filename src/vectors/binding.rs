//! Gives each signal its column of a vector, and finds its cell at a step.

use super::columns::{Column, Sample, Vector};
use super::names::Names;
use crate::spelling::{quoted, suggestion};
use gca_frontend::InputError;

pub struct Binding<'a> {
    names: &'a Names,
    vector: &'a Vector,
    /// By signal.
    pub columns: Vec<Option<&'a Column>>,
}

impl<'a> Binding<'a> {
    /// `outputs` may have columns, which are not read.
    pub fn new(
        names: &'a Names,
        outputs: &Names,
        vector: &'a Vector,
        warnings: &mut Vec<String>,
    ) -> Result<Self, InputError> {
        let (mut columns, mut unused): (Vec<Option<&Column>>, Vec<&str>) =
            (vec![None; names.signals.len()], Vec::new());
        for column in &vector.columns {
            let signals =
                names.named_by(&column.name).map_err(|message| column.origin.error(column.named_at, message))?;
            let is_other: bool = outputs.may_name_signal(&column.name) || crate::table::is_remark(&column.name);
            unused.extend((signals.is_empty() && !is_other).then_some(column.name.as_str()));
            if let Some(&signal) = signals.iter().find(|&&signal| columns[signal].replace(column).is_some()) {
                return Err(column
                    .origin
                    .error(column.named_at, format!("this is the second column for `{}`", names.signals[signal].0)));
            }
            // A step change is often written as the old and the new value at one time.
            let (samples, differs) = (&column.samples, |a: &Sample, b: &Sample| a.cell.text != b.cell.text);
            let is_lost = |&index: &usize| {
                let (own, next) = (&samples[index], &samples[index + 1]);
                own.step == next.step
                    && differs(own, next)
                    && samples[..index].last().is_none_or(|before| differs(before, own))
            };
            let mut lost = (0..samples.len().saturating_sub(1)).filter(|_| !signals.is_empty()).filter(is_lost);
            warnings.extend(lost.next().map(|first| {
                let message = format!(
                    "no step sees this value of `{}`, as the next comes within the period ({} such)",
                    column.name,
                    lost.count() + 1
                );
                column.origin.error((samples[first].row, column.index), message).to_string()
            }));
        }
        if !unused.is_empty() {
            warnings.push(format!(
                "{}: no input goes by these columns, so they are not used: {}",
                vector.name,
                quoted(unused, ", ")
            ));
        }
        Ok(Binding { names, vector, columns })
    }

    fn missing(&self, signal: usize) -> InputError {
        let name = &self.names.signals[signal].0;
        let is_unused = |column: &&Column| self.columns.iter().flatten().all(|used| !std::ptr::eq(*used, *column));
        let nearest = suggestion(
            name.rsplit('.').next().unwrap_or(name),
            self.vector.columns.iter().filter(is_unused).map(|column| column.name.as_str()),
        );
        self.vector.origin.error((self.vector.header_row, 0), format!("no column names the input `{name}`{nearest}"))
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
    pub fn bad_cell(&self, sample: &Sample, expected: &str, cause: Option<String>) -> InputError {
        let found: String = if sample.cell.text.is_empty() {
            "the cell is empty".to_owned()
        } else {
            format!("found `{}`", sample.cell.text)
        };
        self.origin
            .error((sample.row, self.index), format!("`{}` takes {expected}; {}", self.name, cause.unwrap_or(found)))
    }
}
