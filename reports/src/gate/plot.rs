//! Two signals around the first step in which they differ.

use serde::Serialize;

const WIDTH: f64 = 640.0;
const HEIGHT: f64 = 140.0;

#[derive(Serialize)]
pub struct Plot {
    /// Steps count from 1.
    pub first_step: u64,
    pub mismatch: u64,
    /// The expected signal, then the one that is held to it. A value is absent where there is no finite one.
    pub names: [String; 2],
    pub values: [Vec<Option<f64>>; 2],
}

impl Plot {
    pub(super) fn bounds(&self) -> [f64; 2] {
        let all = || self.values.iter().flatten().flatten().copied();
        [all().reduce(f64::min).unwrap_or(0.0), all().reduce(f64::max).unwrap_or(0.0)]
    }

    pub(super) fn last_step(&self) -> u64 {
        self.first_step + self.values[0].len().max(self.values[1].len()).max(1) as u64 - 1
    }

    pub(super) fn x(&self, step: u64) -> f64 {
        ((step - self.first_step) as f64 * WIDTH / (self.last_step() + 1 - self.first_step) as f64).round()
    }

    /// The data of an SVG path that holds each value for its step.
    pub(super) fn path(&self, signal: usize) -> String {
        let ([least, most], mut path, mut is_drawing): ([f64; 2], String, bool) = (self.bounds(), String::new(), false);
        for (step, value) in (self.first_step..).zip(&self.values[signal]) {
            if let Some(value) = value {
                let y: f64 = if most > least {
                    (most / 2.0 - value / 2.0) / (most / 2.0 - least / 2.0) * HEIGHT
                } else {
                    HEIGHT / 2.0
                };
                path += &format!("{}{},{y:.1}H{}", if is_drawing { 'L' } else { 'M' }, self.x(step), self.x(step + 1));
            }
            is_drawing = value.is_some();
        }
        path
    }
}
