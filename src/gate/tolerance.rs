//! When two signals count as the same.

use super::counterpart;
use crate::config::gate::Delay;
use crate::config::{Config, seconds};
use gca_frontend::InputError;
use gca_model::Value;
use toml::Spanned;

/// A value for each step. Where there is none, nothing is compared.
pub type Series = Vec<Option<Value>>;

#[derive(Clone, Copy, Default)]
pub struct Tolerance {
    absolute: f64,
    relative: f64,
    /// In steps: how much earlier, and how much later, the signal may be than expected.
    lead: usize,
    lag: usize,
}

impl Tolerance {
    pub fn new(
        config: &Config,
        bounds: [&Option<Spanned<f64>>; 2],
        delays: [&Option<Spanned<Delay>>; 2],
        period: Option<f64>,
    ) -> Result<Self, InputError> {
        let [absolute, relative] = bounds.map(|stated| match stated {
            Some(own) if !(0.0..f64::INFINITY).contains(own.get_ref()) => {
                Err(config.error(own, "a tolerance is a finite number from 0 up"))
            }
            _ => Ok(stated.as_ref().map_or(0.0, |own| *own.get_ref())),
        });
        let [lead, lag] = delays.map(|stated| {
            let Some(own) = stated else { return Ok(0) };
            let steps = match own.get_ref() {
                &Delay::Steps(steps) => Ok(steps as usize),
                Delay::Time(text) => {
                    seconds(text).and_then(|time| Ok((time / period.ok_or("a time needs a `period`")? + 1e-6) as usize))
                }
            };
            steps.map_err(|message| config.error(own, message))
        });
        Ok(Tolerance { absolute: absolute?, relative: relative?, lead: lead?, lag: lag? })
    }

    fn is_close(&self, expected: &Value, actual: &Value) -> bool {
        let (Ok(first), Ok(second)) = (expected.real(), actual.real()) else { return expected == actual };
        let allowed: f64 = self.absolute.max(self.relative * first.abs());
        match (expected, actual, expected.whole().zip(actual.whole())) {
            (Value::Enum(own, index), Value::Enum(other, its), _) => counterpart(own, *index, other) == Some(*its),
            (Value::Enum(..) | Value::Bool(_), _, wholes) | (_, Value::Enum(..) | Value::Bool(_), wholes) => {
                wholes.is_some_and(|(first, second)| first == second)
            }
            (.., Some((first, second))) => (first - second).abs() as f64 <= allowed,
            _ if first.is_finite() && second.is_finite() => (first - second).abs() <= allowed,
            _ => first == second || first.is_nan() && second.is_nan(),
        }
    }

    /// The steps that differ. Each value must have its like on the other side, so that no pulse is lost or gained.
    pub fn mismatches(&self, expected: &Series, actual: &Series) -> Vec<usize> {
        let is_close = |own: usize, other: usize| matches!((expected.get(own), actual.get(other)), (Some(Some(a)), Some(Some(b))) if self.is_close(a, b));
        let differs = |&step: &usize| {
            let around = |before: usize, after: usize| {
                step.saturating_sub(before)..step.saturating_add(after).min(actual.len()) + 1
            };
            expected[step].is_some()
                && actual[step].is_some()
                && !is_close(step, step)
                && !(around(self.lag, self.lead).any(|own| is_close(own, step))
                    && around(self.lead, self.lag).any(|own| is_close(step, own)))
        };
        (0..expected.len().min(actual.len())).filter(differs).collect()
    }
}

/// Whether each signal has the same value in every step.
pub fn is_identical(expected: &[Series], actual: &[Series]) -> bool {
    expected
        .iter()
        .zip(actual)
        .all(|(first, second)| first.len() == second.len() && Tolerance::default().mismatches(first, second).is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mismatches(tolerance: Tolerance, expected: &[f64], actual: &[f64]) -> Vec<usize> {
        let series = |values: &[f64]| values.iter().map(|&own| Some(Value::Double(own))).collect();
        tolerance.mismatches(&series(expected), &series(actual))
    }

    #[test]
    fn the_larger_of_both_bounds_counts() {
        let tolerance = Tolerance { absolute: 1.0, relative: 0.1, ..Tolerance::default() };
        let (expected, actual) =
            ([0.0, 0.0, 100.0, 100.0, f64::NAN, f64::INFINITY], [1.0, 1.5, 110.0, 110.5, f64::NAN, 1e300]);
        assert_eq!(mismatches(tolerance, &expected, &actual), [1, 3, 5]);
    }

    #[test]
    fn a_lag_allows_a_late_pulse_but_no_early_lost_or_added_one() {
        let (tolerance, pulse) =
            (Tolerance { lag: 1, ..Tolerance::default() }, |at| [0, 1, 2, 3, 4, 5].map(|step| f64::from(step == at)));
        assert_eq!(
            [3, 1, 4, 9].map(|at| mismatches(tolerance, &pulse(2), &pulse(at))),
            [vec![], vec![1, 2], vec![2, 4], vec![2]]
        );
        assert_eq!(mismatches(tolerance, &pulse(9), &pulse(2)), [2]);
        assert_eq!(mismatches(tolerance, &pulse(5), &pulse(9)), [5]);
    }

    #[test]
    fn truth_has_no_tolerance() {
        let (tolerance, of) =
            (Tolerance { absolute: 1.0, ..Tolerance::default() }, |truth| vec![Some(Value::Bool(truth))]);
        assert_eq!(tolerance.mismatches(&of(true), &of(false)), [0]);
    }

    #[test]
    fn wide_integers_are_compared_exactly() {
        let of = |number: i128| vec![Some(Value::Int(number, gca_model::IntType { bits: 64, is_signed: false }))];
        assert_eq!(Tolerance::default().mismatches(&of(1 << 60), &of((1 << 60) + 1)), [0]);
    }
}
