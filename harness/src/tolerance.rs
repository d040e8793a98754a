//! When two signals count as the same.

use crate::members::counterpart;
use gca_base::InputError;
use gca_charts::Value;
use gca_project::config::gate::Delay;
use gca_project::config::{Config, seconds};
use toml::Spanned;

/// A value for each step. Where there is none, nothing is compared.
pub type Series = Vec<Option<Value>>;

#[derive(Clone, Copy, Default)]
pub struct Tolerance {
    pub absolute: f64,
    pub relative: f64,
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
            Some(limit) if !(0.0..f64::INFINITY).contains(limit.get_ref()) => {
                Err(config.error(limit, "a tolerance is a finite number from 0 up"))
            }
            _ => Ok(stated.as_ref().map_or(0.0, |limit| *limit.get_ref())),
        });
        let [lead, lag] = delays.map(|stated| {
            let Some(delay) = stated else { return Ok(0) };
            let steps = match delay.get_ref() {
                &Delay::Steps(steps) => Ok(steps as usize),
                Delay::Time(text) => seconds(text).and_then(|time| {
                    Ok((time / period.ok_or("a time needs a `period`")? + 1e-6) as usize)
                }),
            };
            steps.map_err(|message| config.error(delay, message))
        });
        Ok(Tolerance { absolute: absolute?, relative: relative?, lead: lead?, lag: lag? })
    }

    pub fn is_close(&self, expected: &Value, actual: &Value) -> bool {
        let (Ok(first), Ok(second)) = (expected.real(), actual.real()) else {
            return expected == actual;
        };
        let allowed = self.absolute.max(self.relative * first.abs());
        match (expected, actual, expected.whole().zip(actual.whole())) {
            (Value::Enum(enumeration, index), Value::Enum(other, its), _) => {
                counterpart(enumeration, *index, other) == Some(*its)
            }
            (Value::Enum(..) | Value::Bool(_), _, wholes)
            | (_, Value::Enum(..) | Value::Bool(_), wholes) => {
                wholes.is_some_and(|(first, second)| first == second)
            }
            (.., Some((first, second))) => (first - second).abs() as f64 <= allowed,
            _ if first.is_finite() && second.is_finite() => (first - second).abs() <= allowed,
            _ => first == second || first.is_nan() && second.is_nan(),
        }
    }

    /// The steps that differ. Each value must have its like on the other side, so that no pulse is
    /// lost or gained.
    pub fn mismatches(&self, expected: &Series, actual: &Series) -> Vec<usize> {
        let is_close = |expected_step: usize, other: usize| {
            matches!(
                (expected.get(expected_step), actual.get(other)),
                (Some(Some(a)), Some(Some(b))) if self.is_close(a, b)
            )
        };
        let differs = |&step: &usize| {
            let around = |before: usize, after: usize| {
                step.saturating_sub(before)..step.saturating_add(after).min(actual.len()) + 1
            };
            expected[step].is_some()
                && actual[step].is_some()
                && !is_close(step, step)
                && !(around(self.lag, self.lead).any(|near| is_close(near, step))
                    && around(self.lead, self.lag).any(|near| is_close(step, near)))
        };
        let steps: Vec<usize> = (0..expected.len().min(actual.len())).filter(differs).collect();
        if steps.is_empty() && self.longest_delay() > 0 {
            Vec::from_iter(self.first_out_of_order(expected, actual))
        } else {
            steps
        }
    }

    pub fn longest_delay(&self) -> usize {
        self.lead.max(self.lag)
    }

    /// A delay may stretch a signal, but keeps the order of its values, and so the number of its
    /// pulses. This looks for a warping path as in Sakoe and Chiba, "Dynamic Programming Algorithm
    /// Optimization for Spoken Word Recognition" (1978), and gives a differing step at which all
    /// paths end.
    fn first_out_of_order(&self, expected: &Series, actual: &Series) -> Option<usize> {
        let length = expected.len().min(actual.len());
        let fits = |step: usize, other: usize| match (&expected[step], &actual[other]) {
            (Some(wanted), Some(found)) => self.is_close(wanted, found),
            _ => true,
        };
        let first_difference = (0..length).find(|&step| !fits(step, step))?;
        // The steps of the actual signal with which the expected one's last step can be paired, in
        // their order.
        let mut reached: Vec<usize> = Vec::new();
        for step in 0..length {
            let mut next: Vec<usize> = Vec::new();
            for other in step.saturating_sub(self.lead)
                ..length.min(step.saturating_add(self.lag).saturating_add(1))
            {
                let was_reached = |earlier: usize| reached.binary_search(&earlier).is_ok();
                let follows = match other.checked_sub(1) {
                    None => step == 0 || was_reached(0),
                    Some(before) => {
                        was_reached(other) || was_reached(before) || next.last() == Some(&before)
                    }
                };
                next.extend((follows && fits(step, other)).then_some(other));
            }
            if next.is_empty() || step + 1 == length && next.last() != Some(&step) {
                return Some(
                    (0..=step)
                        .rfind(|&earlier| !fits(earlier, earlier))
                        .unwrap_or(first_difference),
                );
            }
            reached = next;
        }
        None
    }
}

/// Whether each signal has the same value in every step.
pub fn is_identical(expected: &[Series], actual: &[Series]) -> bool {
    expected.iter().zip(actual).all(|(first, second)| {
        first.len() == second.len() && Tolerance::default().mismatches(first, second).is_empty()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mismatches(tolerance: Tolerance, expected: &[f64], actual: &[f64]) -> Vec<usize> {
        let series =
            |values: &[f64]| values.iter().map(|&value| Some(Value::Double(value))).collect();
        tolerance.mismatches(&series(expected), &series(actual))
    }

    #[test]
    fn the_larger_of_both_bounds_counts() {
        let tolerance = Tolerance { absolute: 1.0, relative: 0.1, ..Tolerance::default() };
        let expected = [0.0, 0.0, 100.0, 100.0, f64::NAN, f64::INFINITY];
        let actual = [1.0, 1.5, 110.0, 110.5, f64::NAN, 1e300];
        assert_eq!(mismatches(tolerance, &expected, &actual), [1, 3, 5]);
    }

    #[test]
    fn a_lag_allows_a_late_pulse_but_no_early_lost_or_added_one() {
        let tolerance = Tolerance { lag: 1, ..Tolerance::default() };
        let pulse = |at| [0, 1, 2, 3, 4, 5].map(|step| f64::from(step == at));
        assert_eq!(
            [3, 1, 4, 9].map(|at| mismatches(tolerance, &pulse(2), &pulse(at))),
            [vec![], vec![1, 2], vec![2, 4], vec![2]]
        );
        assert_eq!(mismatches(tolerance, &pulse(9), &pulse(2)), [2]);
        assert_eq!(mismatches(tolerance, &pulse(5), &pulse(9)), [5]);
    }

    /// A flag is within the tolerance exactly if it has the same edges, each within the lead and
    /// the lag.
    #[test]
    fn no_delay_merges_or_splits_a_pulse() {
        let flag =
            |bits: u32| (0..9).map(|step| f64::from(bits << 1 >> step & 1)).collect::<Vec<f64>>();
        let edges = |values: &[f64]| {
            (1..values.len())
                .filter(|&step| values[step] != values[step - 1])
                .collect::<Vec<usize>>()
        };
        for (lead, lag) in [(0, 1), (0, 2), (2, 0), (1, 2)] {
            for (first, second) in
                (0..128).flat_map(|first| (0..128).map(move |second| (flag(first), flag(second))))
            {
                let [wanted, found] = [edges(&first), edges(&second)];
                let is_within = wanted.len() == found.len()
                    && wanted
                        .iter()
                        .zip(&found)
                        .all(|(&due, &edge)| due <= edge + lead && edge <= due + lag);
                let tolerance = Tolerance { lead, lag, ..Tolerance::default() };
                assert_eq!(
                    mismatches(tolerance, &first, &second).is_empty(),
                    is_within,
                    "{first:?} {second:?} {lead} {lag}"
                );
            }
        }
    }

    #[test]
    fn truth_has_no_tolerance() {
        let tolerance = Tolerance { absolute: 1.0, ..Tolerance::default() };
        let of = |truth| vec![Some(Value::Bool(truth))];
        assert_eq!(tolerance.mismatches(&of(true), &of(false)), [0]);
    }

    #[test]
    fn wide_integers_are_compared_exactly() {
        let of = |number: i128| {
            vec![Some(Value::Int(number, gca_charts::IntType { bits: 64, is_signed: false }))]
        };
        assert_eq!(Tolerance::default().mismatches(&of(1 << 60), &of((1 << 60) + 1)), [0]);
    }
}
