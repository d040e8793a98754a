//! Closes the loop round a component with an environment chart.

use super::encoded_step::{EncodedStep, supply};
use super::translation::{Translation, output_place};
use super::wires::{Wire, constant_of, width_of};
use gca_base::Error;
use gca_charts::{System, Value};
use gca_harness::signals::name_in_code;
use gca_harness::vectors::code::Code;
use gca_harness::vectors::model::{Leaf, leaves};
use gca_project::config::Config;
use gca_prover::Memory;
use gca_prover::logic::Terms;
use std::path::Path;

/// Each input of the environment has the component's output of its name, from the step before, or
/// else is free. Each of its outputs must be an input of the component, whose other inputs are
/// free. Also says which inputs are not free.
pub fn close_loop(
    config: &Config,
    code: &Code,
    environment: &System,
    folder: &Path,
    terms: &mut Terms,
    memory: &mut Memory,
) -> Result<(EncodedStep, Vec<String>), Error> {
    let translation: Translation = Translation::new(environment, folder)?;
    let its_code: Code = translation.load()?;
    let mut fed_back: Vec<(usize, Wire)> = Vec::new();
    for Leaf { name, ty, .. } in leaves(&environment.inputs) {
        let place: Option<usize> = code
            .place_of(&name_in_code(config, &name))?
            .filter(|&place| !code.places[place].is_private);
        fed_back.extend(
            place.map(|place| (place, Wire::new(&name, terms.variable(width_of(&ty)), &ty))),
        );
    }
    let earlier: Vec<Wire> = fed_back.iter().map(|(_, wire)| wire.clone()).collect();
    let outer: EncodedStep = EncodedStep::new(
        &translation.config,
        &its_code,
        &supply(&translation.config, &its_code, &earlier)?,
        terms,
        memory,
    )?;
    let output =
        |Leaf { name, .. }: Leaf| match code.inputs.may_name_signal(&name_in_code(config, &name)) {
            true => Ok(Wire {
                name: name.clone(),
                ..outer.output(&its_code, output_place(&its_code, &name)?)?.clone()
            }),
            false => Err(Error::input(format!(
                "the environment's output `{name}` is no input of the component"
            ))),
        };
    let made: Vec<Wire> =
        leaves(&environment.outputs).into_iter().map(output).collect::<Result<_, Error>>()?;
    let supplied = supply(config, code, &made)?;
    let mut encoded_step = EncodedStep::new(config, code, &supplied, terms, memory)?;
    let wiring = |(place, wire): &(usize, Wire)| {
        format!(
            "The input `{}` of the chart `{}` is not free: it is `{}` from the step \
             before, and zero in the first.",
            wire.name, environment.name, code.places[*place].name
        )
    };
    let assumptions: Vec<String> = fed_back.iter().map(wiring).collect();
    for (place, wire) in fed_back {
        let next = encoded_step.output(code, place)?.converted(terms, &wire.ty);
        let next = next.ok_or_else(|| {
            Error::input(format!(
                "the environment takes `{}` as `{}`, which cannot hold all its values",
                wire.name, wire.ty
            ))
        })?;
        memory.add(wire.term, constant_of(&Value::zero(&wire.ty)), next);
    }
    let leaves_range = terms.not(encoded_step.keeps_ranges);
    let of_environment = [
        (outer.panics, "an overflow or another failure in the environment"),
        (leaves_range, "an environment that leaves a configured range"),
    ];
    encoded_step.gaps.extend(outer.gaps.into_iter().chain(of_environment));
    encoded_step.variables.extend(outer.variables);
    encoded_step.is_real = terms.and(encoded_step.is_real, outer.is_real);
    Ok((encoded_step, assumptions))
}
