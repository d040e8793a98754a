//! What a vector expects of the outputs. No command that runs a vector passes over that.

use crate::copy::Copy;
use crate::profile::Purpose;
use crate::replay::Player;
use crate::signals::{Signals, Trace};
use crate::tolerance::Series;
use crate::vectors::binding::{Binding, UnseenInputs, unseen_values};
use crate::vectors::code::Code;
use crate::vectors::columns::{Clock, Column, Doubt, Vector};
use crate::vectors::layouts::is_for_requirements;
use crate::vectors::model;
use crate::vectors::names::Names;
use crate::work_folder::WorkFolder;
use gca_base::table::is_remark;
use gca_base::{Error, InputError};
use gca_project::config::Config;
use std::time::Duration;

/// They head a column that names or numbers the rows.
const LABELS: [&str; 6] = ["case", "no", "nr", "row", "test", "testcase"];

pub struct Expectations {
    pub trace: Trace,
    /// For each output with values that fall between two steps, its name and what to say.
    pub unseen: Vec<(String, String)>,
}

/// Whether a column holds no input, and is not for people either.
pub fn may_hold_expectations(column: &Column, inputs: &Names) -> bool {
    !inputs.may_name_signal(&column.name)
        && !is_remark(&column.name)
        && !is_for_requirements(&column.name)
}

/// Whether a heading is an output's name with a slip, or with something added, as in
/// `airflow_expected`.
fn is_near(heading: &str, output: &str) -> bool {
    let heading = gca_base::table::simplified(heading);
    let output = gca_base::table::simplified(output.rsplit('.').next().unwrap_or(output));
    heading == output
        || output.len() > 2
            && (heading.contains(&output)
                || strsim::damerau_levenshtein(&heading, &output) <= output.len() / 3)
}

impl Expectations {
    /// The values in those columns that name outputs. A blank cell, or `-`, is none.
    pub fn read(signals: &Signals, vector: &Vector, inputs: &Names) -> Result<Self, InputError> {
        let binding = Binding::of_outputs(&signals.names, inputs, vector)?;
        for Doubt { name, row, message } in &vector.doubts {
            let outputs = signals.names.named_by(name).unwrap_or_default();
            if outputs.iter().any(|&output| binding.columns[output].is_none()) {
                return Err(vector.origin.error((*row, 0), message));
            }
        }
        let mut trace = signals.empty_trace();
        let mut unseen = Vec::new();
        let unseen_inputs = UnseenInputs::of(vector, inputs);
        for ((column, signal), series) in binding.columns.iter().zip(&signals.all).zip(&mut trace) {
            let Some(column) = *column else { continue };
            for sample in &column.samples {
                let is_blank = ["", "-"].contains(&sample.cell.text.as_str());
                let read =
                    || model::value_in(&sample.cell, column.origin.has_decimal_commas, &signal.ty);
                let value = (!is_blank).then(read).transpose();
                series.resize(sample.step as usize, series.last().cloned().flatten());
                series.push(value.map_err(|cause| {
                    column.bad_cell(sample, &model::expected(&signal.ty), cause)
                })?);
            }
            series.resize(vector.steps as usize, series.last().cloned().flatten());
            unseen.extend(
                unseen_values(column)
                    .or_else(|| unseen_inputs.first_expectation(column))
                    .map(|(row, message)| (signal.name.clone(), format!("row {row}: {message}"))),
            );
        }
        Ok(Expectations { trace, unseen })
    }
}

/// For the commands that have no findings, in which an expectation that is not met fails its run.
pub struct Checker<'a> {
    signals: &'a Signals,
    expectations: Expectations,
    clock: Clock,
    /// Why some expectation may not be checked.
    doubt: Option<String>,
}

impl<'a> Checker<'a> {
    /// `are_all` tells whether the signals are all that a column could be meant for, as a model's
    /// outputs are. Code also has private state, and results that gca cannot compare.
    pub fn new(
        signals: &'a Signals,
        vector: &Vector,
        inputs: &Names,
        are_all: bool,
    ) -> Result<Self, InputError> {
        let expectations = Expectations::read(signals, vector, inputs)?;
        let is_unexpected = |series: &Series| series.iter().all(Option::is_none);
        let lacks_output = !are_all || expectations.trace.iter().any(is_unexpected);
        let may_be_misspelt = |column: &&Column| {
            may_hold_expectations(column, inputs)
                && !LABELS.contains(&gca_base::table::simplified(&column.name).as_str())
                && !signals.names.may_name_signal(&column.name)
                && column.samples.iter().any(|sample| !sample.cell.text.is_empty())
                && (lacks_output
                    || column.name.to_lowercase().starts_with("exp")
                    || signals.all.iter().any(|signal| is_near(&column.name, &signal.name)))
        };
        let unknown = vector.columns.iter().find(may_be_misspelt).map(|column| {
            format!(
                "the column `{}` names no input, and no output that gca can compare; \
                 mend the heading, or start it with `#` to skip it",
                column.name
            )
        });
        let doubt = expectations.unseen.first().map(|(_, detail)| detail.clone()).or(unknown);
        Ok(Checker { signals, expectations, clock: vector.clock.clone(), doubt })
    }

    pub fn expects_anything(&self) -> bool {
        self.expectations.trace.iter().any(|series| !series.is_empty())
    }

    /// The first thing that keeps the run from passing.
    pub fn objection(&self, actual: &Trace) -> Option<String> {
        let mismatches =
            self.signals.all.iter().zip(&self.expectations.trace).zip(actual).filter_map(
                |((signal, wanted), found)| {
                    let step = *signal.tolerance.mismatches(wanted, found).first()?;
                    let [wanted, found] = [wanted, found].map(|series| {
                        series[step].as_ref().map(ToString::to_string).unwrap_or_default()
                    });
                    Some((
                        step,
                        format!("`{}` is {found}, and the vector expects {wanted}", signal.name),
                    ))
                },
            );
        let first = mismatches
            .min()
            .map(|(step, detail)| format!("in {}, {detail}", self.clock.place(step as u64)));
        first.or(self.doubt.clone())
    }
}

/// Runs the vectors on a release build, if they expect anything of it. Gives the objection to each.
pub fn objections_to_code(
    config: &Config,
    mut code: Code,
    vectors: Vec<Vector>,
    work_folder: &WorkFolder,
    copy: &mut Copy,
    timeout: Duration,
) -> Result<Vec<Option<String>>, Error> {
    let signals = Signals::of_either(config, None, &mut code, &vectors)?;

    let checkers = vectors.iter().map(|vector| Checker::new(&signals, vector, &code.inputs, false));
    let checkers: Vec<Checker<'_>> = checkers.collect::<Result<_, _>>()?;
    if !checkers.iter().any(Checker::expects_anything) {
        return Ok(checkers.iter().map(|checker| checker.objection(&Trace::new())).collect());
    }
    let program = code.build(work_folder, copy, Purpose::Release, timeout)?;
    let player =
        Player { config, code: &code, program: &program, system: None, inputs: &code.inputs };
    let judge = |(mut vector, checker): (Vector, &Checker<'_>)| {
        let (shown, failure) = player.run(&mut vector, &mut Vec::new())?;
        Ok(failure.or_else(|| checker.objection(&signals.trace_of_code(&shown))))
    };
    vectors.into_iter().zip(&checkers).map(judge).collect()
}
