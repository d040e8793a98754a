//! Turns a mission into the number of steps that a component takes.

use super::Config;
use super::schema::{Component, Text};
use gca_base::spelling::suggestion;
use gca_base::{Error, InputError};

const SECOND: u128 = 1_000_000_000;
const DAY: u128 = 86_400 * SECOND;

/// In nanoseconds. A year is taken to be a leap year, so that the bound is never too short.
const UNITS: [(&[&str], u128); 8] = [
    (&["ns"], 1),
    (&["us", "µs", "μs"], 1_000),
    (&["ms", "msec"], 1_000_000),
    (&["s", "sec", "secs", "second", "seconds"], SECOND),
    (&["min", "minute", "minutes"], 60 * SECOND),
    (&["h", "hour", "hours"], 3_600 * SECOND),
    (&["d", "day", "days"], DAY),
    (&["y", "year", "years"], 366 * DAY),
];

fn size_of_unit(unit: &str) -> Option<u128> {
    UNITS
        .iter()
        .find(|(names, _)| names.iter().any(|name| name.eq_ignore_ascii_case(unit)))
        .map(|&(_, size)| size)
}

pub fn seconds_in(unit: &str) -> Option<f64> {
    size_of_unit(unit).map(|size| size as f64 / SECOND as f64)
}

/// Exact, as decimal fractions of a unit would not be in a float.
fn nanoseconds(text: &str) -> Result<u128, Error> {
    let (number, unit) =
        text.trim().split_at(text.trim().find(char::is_alphabetic).unwrap_or(text.trim().len()));
    let wrong = || Error::input(format!("`{text}` is no time such as \"12.5 ms\" or \"20 h\""));
    let (whole, fraction) = number.trim().split_once('.').unwrap_or((number.trim(), ""));
    let digits: u64 = format!("{whole}{fraction}").replace('_', "").parse().map_err(|_| wrong())?;
    let Some(size) = size_of_unit(unit) else {
        let nearest = suggestion(unit, UNITS.iter().flat_map(|(names, _)| names.iter().copied()));
        return Err(if unit.is_empty() {
            Error::input(wrong())
        } else {
            Error::input(format!("`{unit}` is no unit of time{nearest}"))
        });
    };
    let total =
        u128::from(digits) * size / 10u128.checked_pow(fraction.len() as u32).ok_or_else(wrong)?;
    if total == 0 { Err(Error::input(format!("`{text}` is too short"))) } else { Ok(total) }
}

pub fn seconds(text: &str) -> Result<f64, Error> {
    Ok(nanoseconds(text)? as f64 / SECOND as f64)
}

impl Config {
    /// In seconds.
    pub(super) fn period_of(&self, component: &Component) -> Result<Option<f64>, InputError> {
        let stated = component.period.as_ref().or(self
            .schema
            .mission
            .as_ref()
            .and_then(|mission| mission.get_ref().period.as_ref()));
        stated.map(|text| self.seconds(text)).transpose()
    }

    /// That of the only component.
    pub fn sole_period(&self) -> Result<Option<f64>, InputError> {
        if let [only] = &self.schema.component[..] { self.period_of(only) } else { Ok(None) }
    }

    pub fn seconds(&self, text: &Text) -> Result<f64, InputError> {
        seconds(text.get_ref()).map_err(|message| self.error(text, message))
    }

    /// The most steps that the component takes, and how a report explains that number.
    pub(super) fn mission_of(
        &self,
        component: &Component,
    ) -> Result<Option<(u64, String)>, InputError> {
        let time =
            |text: &Text| nanoseconds(text.get_ref()).map_err(|message| self.error(text, message));
        let Some(stated) = &self.schema.mission else {
            return self.period_of(component).map(|_| None);
        };
        let mission = stated.get_ref();
        let (steps, how) = match (
            &mission.steps,
            component.period.as_ref().or(mission.period.as_ref()),
            &mission.duration,
        ) {
            (Some(steps), None, None) if *steps.get_ref() == 0 => {
                return Err(
                    self.error(steps, "a mission of no steps would make every step unreachable")
                );
            }
            (Some(steps), None, None) => (u128::from(*steps.get_ref()), String::new()),
            // There is a step at each end of the duration.
            (None, Some(period), Some(duration)) => (
                time(duration)? / time(period)? + 1,
                format!(" (one every {} for {})", period.get_ref(), duration.get_ref()),
            ),
            _ => {
                return Err(self.error(
                    stated,
                    "a mission has either `steps`, or a `period` and a `duration`",
                ));
            }
        };
        Ok(Some((
            steps
                .try_into()
                .map_err(|_| self.error(stated, "the mission has more than 2^64 steps"))?,
            how,
        )))
    }
}
