//! Tables of inputs, and their runs on compiled code.

use super::wires::Wire;
use crate::config::Config;
use crate::copy::{Copy, Subject};
use crate::cover::workshop::Workshop;
use crate::gate::signals::for_code;
use crate::source::Source;
use crate::table::Cell;
use crate::vectors::code::Code;
use crate::vectors::columns::{Clock, Column, Origin, Sample, Vector};
use crate::vectors::names::Names;
use crate::vectors::script::Script;
use crate::vectors::session::Program;
use gca_frontend::Options;
use gca_instrument::{ConstFunctions, Level, Settings};
use gca_model::{System, Value};
use gca_prover::logic::Term;
use std::path::Path;
use std::rc::Rc;

/// One row a step.
#[derive(Clone)]
pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

/// What the code has shown in each step, and why it has stopped, if it has.
pub type Run = (Vec<Vec<Value>>, Option<String>);

/// The terms that `Table::new` needs of each step.
pub fn recorded(wires: &[Wire]) -> Vec<Term> {
    wires.iter().flat_map(|own| [own.term, own.is_present]).collect()
}

/// A copy of the source with probes, and the place to build it.
pub fn prepare(source: &Source, options: &Options, work: Option<&Path>) -> Result<(Workshop, Copy), String> {
    let subject: Subject = Subject::read(&source.path, options, true)?;
    let workshop: Workshop = Workshop::new(work, &subject.path, options)?;
    let settings: Settings =
        Settings { level: Level::Mcdc, const_functions: ConstFunctions::All, is_for_target: false };
    let copy: Copy = subject.instrument(&settings)?;
    Ok((workshop, copy))
}

impl Table {
    pub fn new(wires: &[Wire], rows: &[Vec<Term>]) -> Self {
        let cells =
            |row: &Vec<Term>| wires.iter().zip(row.as_chunks::<2>().0).map(|(wire, own)| wire.cell(*own)).collect();
        Table { columns: wires.iter().map(|own| own.name.clone()).collect(), rows: rows.iter().map(cells).collect() }
    }

    /// With the steps numbered, unless a signal goes by that name.
    pub fn csv(&self) -> String {
        let is_numbered: bool = !self.columns.iter().any(|own| own.eq_ignore_ascii_case("step"));
        let mut table: csv::Writer<Vec<u8>> = csv::Writer::from_writer(Vec::new());
        for (step, row) in [&self.columns].into_iter().chain(&self.rows).enumerate() {
            let number: Option<String> =
                is_numbered.then(|| if step == 0 { "step".to_owned() } else { step.to_string() });
            table.write_record(number.iter().chain(row)).expect("rows of one length are written to memory");
        }
        String::from_utf8(table.into_inner().unwrap_or_default()).unwrap_or_default()
    }

    pub fn vector(&self, name: &str) -> Vector {
        let origin: Rc<Origin> = Rc::new(Origin { path: name.into(), sheet: None, has_decimal_commas: false });
        let column = |(index, name): (usize, &String)| {
            let sample = |(step, row): (u64, &Vec<String>)| Sample {
                step,
                seconds: 0.0,
                row: step as u32 + 2,
                cell: Cell { text: row[index].clone(), is_number: true },
            };
            Column {
                name: name.clone(),
                origin: origin.clone(),
                named_at: (1, index),
                index,
                samples: (0..).zip(&self.rows).map(sample).collect(),
            }
        };
        let (columns, steps): (Vec<Column>, usize) =
            (self.columns.iter().enumerate().map(column).collect(), self.rows.len());
        Vector {
            name: name.to_owned(),
            origin,
            header_row: 1,
            mentions: Vec::new(),
            columns,
            steps: steps as u64,
            clock: Clock::Rows((2..).take(steps).collect()),
        }
    }
}

/// Runs vectors on a build of the code.
pub struct Player<'a> {
    pub config: &'a Config,
    pub code: &'a Code,
    pub program: &'a Program<'a>,
    /// The model whose names and types the vectors have, and the inputs as they name them.
    pub system: Option<&'a System>,
    pub inputs: &'a Names,
}

impl Player<'_> {
    /// It leaves the vector as the code takes it. Values outside their ranges get warnings.
    pub fn run(&self, vector: &mut Vector, warnings: &mut Vec<String>) -> Result<Run, String> {
        for_code(self.config, self.system, self.code, self.inputs, vector);
        let script: Script = self.code.script(vector, warnings).map_err(|error| error.to_string())?;
        let attempt = |is_eager: bool| {
            let mut shown: Vec<Vec<Value>> = Vec::new();
            let failure: Option<String> =
                self.program.run(&script, is_eager, |answer| shown.push(self.code.decode(&answer[0])))?;
            // The first answer is that of `init`.
            Ok((shown.split_off(shown.len().min(1)), failure))
        };
        match attempt(false)? {
            // Answers that were still in the driver's buffer are lost, so only a second run can tell the step.
            (_, Some(_)) => attempt(true),
            whole => Ok(whole),
        }
    }
}
