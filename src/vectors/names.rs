//! Finds the signals that a column names.

use super::interface::last_segment;
use std::collections::HashMap;

#[derive(Default)]
pub struct Names {
    /// Each signal's, such as `step.bus.raw[0]`, and whether every vector must have it.
    pub signals: Vec<(String, bool)>,
    /// By each end of a signal's name: the signal, and how many parts of the name that leaves out.
    endings: HashMap<String, Vec<(usize, usize)>>,
}

/// One spelling for `bus.raw[0]`, and for MATLAB's `bus.raw(1)` and `bus_raw_1`. A unit in brackets is left out.
pub fn key(name: &str) -> String {
    let name = last_segment(name).trim().to_lowercase();
    let mut parts: Vec<String> = Vec::new();
    for (index, part) in name.split_inclusive(['[', '(']).enumerate() {
        let (inside, after) = if index == 0 { ("", part) } else { part.split_once([']', ')']).unwrap_or((part, "")) };
        let first = usize::from(part[inside.len()..].starts_with(']'));
        parts.extend(
            inside
                .split(',')
                .filter_map(|number| Some(number.trim().parse::<usize>().ok()?.saturating_add(first).to_string())),
        );
        parts.extend(after.split(['.', '_', ' ', '[', '(']).filter(|word| !word.is_empty()).map(str::to_owned));
    }
    parts.join("_")
}

/// The keys of the name, and of each end of it that starts at a field.
pub fn endings(name: &str) -> impl Iterator<Item = String> {
    std::iter::once(0).chain(name.match_indices('.').map(|(dot, _)| dot + 1)).map(|start| key(&name[start..]))
}

impl Names {
    pub fn new(signals: Vec<(String, bool)>) -> Self {
        let mut all: HashMap<String, Vec<(usize, usize)>> = HashMap::new();
        for (index, (name, _)) in signals.iter().enumerate() {
            endings(name).enumerate().for_each(|(left_out, key)| all.entry(key).or_default().push((index, left_out)));
        }
        Names { signals, endings: all }
    }

    /// The signals that a column names. Parameters of one name in `init` and `step` share it.
    pub fn named_by(&self, column: &str) -> Result<Vec<usize>, String> {
        let all = self
            .endings
            .get(&key(column))
            .or_else(|| self.endings.get(key(column).strip_prefix("self_")?))
            .map_or(&[][..], Vec::as_slice);
        let (fewest, name) =
            (all.iter().map(|&(_, left_out)| left_out).min(), |signal: usize| self.signals[signal].0.as_str());
        let mut signals: Vec<usize> =
            all.iter().filter(|&&(_, left_out)| Some(left_out) == fewest).map(|&(signal, _)| signal).collect();
        let is_exact = |&signal: &usize| format!(".{}", name(signal)).ends_with(&format!(".{}", column.trim()));
        if signals.iter().any(is_exact) {
            signals.retain(is_exact);
        }
        let parameter = |signal: usize| name(signal).split_once('.').map(|(_, parameter)| parameter);
        match signals.iter().find(|&&other| parameter(other) != parameter(signals[0])) {
            Some(&other) => Err(format!("`{column}` may mean `{}` or `{}`", name(signals[0]), name(other))),
            None => Ok(signals),
        }
    }

    pub fn may_name_signal(&self, column: &str) -> bool {
        self.named_by(column) != Ok(Vec::new())
    }
}
