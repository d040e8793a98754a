//! Checks each cell of a vector, and writes the script that a driver runs.

use super::binding::Binding;
use super::columns::{Clock, Column, Sample, Vector};
use super::interface::{Interface, Value};
use super::names::Names;
use super::shape::{Inputs, Shape};
use super::values::{self, Number};
use gca_base::InputError;
use gca_ir::{Access, Bounds, Program, RangeId};
use gca_probes::record::{read_number, write_number};
use gca_project::integers::wide;
use std::collections::{BTreeMap, BTreeSet};

pub const OUT_OF_RANGE: &str = "is outside the configured range";

pub struct Script {
    pub name: String,
    pub bytes: Vec<u8>,
    pub steps: u64,
    clock: Clock,
}

impl Script {
    /// Each with the number of steps that it stands for. The first is that of `init`.
    pub fn blocks(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let mut rest: &[u8] = &self.bytes;
        std::iter::from_fn(move || {
            let (steps, length): (u128, u128) =
                read_number(&mut rest).zip(read_number(&mut rest))?;
            Some((steps as u64, rest.split_off(..length as usize)?))
        })
    }

    /// Where the driver is once it has made this much progress. `init` comes before the steps.
    pub fn place(&self, done: u64) -> String {
        done.checked_sub(1).map_or_else(|| "`init`".to_owned(), |step| self.clock.place(step))
    }
}

struct Writer<'a> {
    inputs: &'a Inputs<'a>,
    binding: Binding<'a>,
    step: u64,
    bytes: Vec<u8>,
    /// For each range that is left: the first place, and all the rows.
    breaches: BTreeMap<(RangeId, String), (InputError, BTreeSet<u32>)>,
}

/// Without the fields of variants, which need not have columns.
fn signals_in(shape: &Shape) -> Vec<usize> {
    match shape {
        Shape::Number(signal) | Shape::Choice(signal, _) | Shape::Optional(signal, _) => {
            vec![*signal]
        }
        Shape::Group(parts) | Shape::List(_, parts) => parts.iter().flat_map(signals_in).collect(),
        Shape::Once(_) | Shape::Index(_) => Vec::new(),
    }
}

impl<'a> Writer<'a> {
    fn number(&mut self, number: u128) {
        write_number(number, &mut |part| self.bytes.extend(part));
    }

    fn sample(&self, signal: usize) -> Result<(&'a Column, &'a Sample), InputError> {
        self.binding.sample(signal, self.step)
    }

    fn check_ranges(
        &mut self,
        value: &Value,
        path: &[Access],
        number: Number,
        (column, sample): (&Column, &Sample),
    ) {
        for &(_, id) in value.ranges.iter().filter(|(way, _)| way == path) {
            let range = &self.inputs.program.environment.ranges[id.index()];
            let (shown, bounds) = match (number, range.bounds) {
                _ if number.is_within(range.bounds) => continue,
                (Number::Int(value), Bounds::Int(lo, hi)) => {
                    (value.to_string(), format!("{}..={}", wide(lo), wide(hi)))
                }
                (_, Bounds::Float(lo, hi)) => {
                    (sample.cell.text.clone(), format!("{lo:?}..={hi:?}"))
                }
                _ => continue,
            };
            let message = format!("{shown} {OUT_OF_RANGE} of `{}`, {bounds}", range.name);
            let (_, rows) = self.breaches.entry((id, value.name.clone())).or_insert_with(|| {
                (column.origin.error((sample.row, column.index), message), BTreeSet::new())
            });
            rows.insert(sample.row);
        }
    }

    fn value(&mut self, signal: usize) -> Result<u128, InputError> {
        let program = self.inputs.program;
        let value = &self.inputs.signals[signal].value;
        let (column, sample) = self.sample(signal)?;
        let number =
            values::read(&sample.cell, column.origin.has_decimal_commas, &program[value.ty])
                .map_err(|cause| {
                    column.bad_cell(sample, &values::expected(program, value.ty), cause)
                })?;
        self.check_ranges(value, &[], number, (column, sample));
        let bits = number.bits(&program[value.ty]);
        self.number(bits);
        Ok(bits)
    }

    fn is_blank(&self, shape: &Shape) -> Result<bool, InputError> {
        signals_in(shape).into_iter().try_fold(true, |is_blank, signal| {
            Ok(is_blank && self.sample(signal)?.1.cell.text.is_empty())
        })
    }

    fn write(&mut self, shape: &Shape) -> Result<(), InputError> {
        match shape {
            &Shape::Index(index) => self.number(index as u128),
            Shape::Once(numbers) if self.step == 0 => {
                numbers.iter().for_each(|&number| self.number(number))
            }
            Shape::Once(_) => {}
            &Shape::Number(signal) => _ = self.value(signal)?,
            Shape::Group(parts) => parts.iter().try_for_each(|part| self.write(part))?,
            Shape::Choice(signal, cases) => {
                self.value(*signal).and_then(|index| self.write(&cases[index as usize]))?
            }
            Shape::Optional(signal, inner) => {
                let is_present = !["none", "-"]
                    .contains(&self.sample(*signal)?.1.cell.text.to_lowercase().as_str());
                self.number(is_present.into());
                is_present.then(|| self.write(inner)).transpose()?;
            }
            Shape::List(value, elements) => {
                let blanks: Vec<bool> = elements
                    .iter()
                    .map(|element| self.is_blank(element))
                    .collect::<Result<_, _>>()?;
                let length =
                    blanks.iter().rposition(|is_blank| !is_blank).map_or(0, |last| last + 1);
                if let Some(&first) = signals_in(&elements[0]).first() {
                    self.check_ranges(
                        value,
                        &[Access::Length],
                        Number::Int((length as u64).into()),
                        self.sample(first)?,
                    );
                }
                self.number(length as u128);
                elements[..length].iter().try_for_each(|element| self.write(element))?;
            }
        }
        Ok(())
    }

    fn block(
        &mut self,
        shape: &Shape,
        steps: std::ops::Range<u64>,
        script: &mut Vec<u8>,
    ) -> Result<(), InputError> {
        self.step = steps.start;
        self.write(shape)?;
        for number in [u128::from(steps.end - steps.start), self.bytes.len() as u128] {
            write_number(number, &mut |part| script.extend(part));
        }
        script.append(&mut self.bytes);
        Ok(())
    }
}

pub fn write(
    program: &Program,
    interface: &Interface,
    vector: &Vector,
    warnings: &mut Vec<String>,
) -> Result<Script, InputError> {
    let names: Vec<&str> = vector.columns.iter().map(|column| column.name.as_str()).collect();
    let inputs = Inputs::new(program, interface, &names)
        .map_err(|message| vector.origin.error((vector.header_row, 0), message))?;
    let binding = Binding::new(&inputs.names, &Names::default(), vector, warnings)?;
    // The second step differs from the first, which also makes what is kept.
    let changes = binding
        .columns
        .iter()
        .flatten()
        .flat_map(|column| &column.samples)
        .map(|sample| sample.step);
    let changes: Vec<u64> =
        changes.chain([0, 1, vector.steps]).collect::<BTreeSet<u64>>().into_iter().collect();
    let mut writer =
        Writer { inputs: &inputs, binding, step: 0, bytes: Vec::new(), breaches: BTreeMap::new() };
    let mut bytes = Vec::new();
    writer.block(&inputs.start, 0..1, &mut bytes)?;
    changes
        .windows(2)
        .try_for_each(|two| writer.block(&inputs.step, two[0]..two[1], &mut bytes))?;
    for (first, rows) in writer.breaches.into_values() {
        warnings.push(if rows.len() > 1 {
            format!("{first}; so are the values in {} more rows", rows.len() - 1)
        } else {
            first.to_string()
        });
    }
    Ok(Script {
        name: vector.name.clone(),
        bytes,
        steps: vector.steps,
        clock: vector.clock.clone(),
    })
}
