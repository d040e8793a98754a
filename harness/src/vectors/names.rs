//! Finds the signals that a column names.

use super::interface::last_segment;
use gca_base::Error;
use std::collections::{HashMap, HashSet};

#[derive(Default)]
pub struct Names {
    /// Each signal's, such as `step.bus.raw[0]`, and whether every vector must have it.
    pub signals: Vec<(String, bool)>,
    /// By each end of a signal's name: the signal, and how many parts of the name that leaves out.
    endings: HashMap<String, Vec<(usize, usize)>>,
    /// The part of a name that `self` stands for.
    pub state: Option<String>,
    /// The keys of the elements of slices, without their indices. A vector decides how many there are.
    elements: HashSet<String>,
}

/// One spelling for `bus.raw[0]`, and for MATLAB's `bus.raw(1)` and `bus_raw_1`. A unit in brackets is left out.
pub fn key(name: &str) -> String {
    let name: String = name.split('.').map(last_segment).collect::<Vec<&str>>().join(".").trim().to_lowercase();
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

fn without_indices(key: &str) -> String {
    key.split('_').map(|part| if part.parse::<usize>().is_ok() { "*" } else { part }).collect::<Vec<&str>>().join("_")
}

impl Names {
    pub fn new(signals: Vec<(String, bool)>) -> Self {
        let mut all: HashMap<String, Vec<(usize, usize)>> = HashMap::new();
        for (index, (name, _)) in signals.iter().enumerate() {
            endings(name).enumerate().for_each(|(left_out, key)| all.entry(key).or_default().push((index, left_out)));
        }
        Names { signals, endings: all, state: None, elements: HashSet::new() }
    }

    /// Each with the number of parts that the column leaves out. The modules that it names must be the signal's.
    fn candidates(&self, column: &str) -> Vec<(usize, usize)> {
        let has_path = |signal: usize, path: &str| {
            let path: String = format!("::{}", path.rsplit_once("::").map_or("", |own| own.0));
            let modules = self.signals[signal].0.split('.').map(|own| own.rsplit_once("::").map(|own| own.0));
            let mut paths = modules.map(|own| own.map_or("::crate".to_owned(), |own| format!("::crate::{own}")));
            paths.any(|own| own.ends_with(&path))
        };
        let paths = || column.split('.').filter(|own| own.contains("::"));
        let all = self.endings.get(&key(column)).into_iter().flatten().copied();
        all.filter(|own| paths().all(|path| has_path(own.0, path))).collect()
    }

    /// The signals that a column names. Parameters of one name in `init` and `step` share it.
    pub fn named_by(&self, column: &str) -> Result<Vec<usize>, Error> {
        let column: &str = column.trim();
        let in_state = |start: &str| Some(format!("{}.{}", self.state.as_ref()?, column.strip_prefix(start)?));
        let spellings: [Option<String>; 3] =
            [in_state("self.").or(Some(column.to_owned())), in_state("self_"), Some(column.replace("::", "."))];
        let mut found = spellings.into_iter().flatten().map(|own| (self.candidates(&own), format!(".{own}")));
        let Some((all, ending)) = found.find(|own| !own.0.is_empty()) else { return Ok(Vec::new()) };
        let (fewest, name) = (all.iter().map(|own| own.1).min(), |signal: usize| self.signals[signal].0.as_str());
        let mut signals: Vec<usize> = all.iter().filter(|own| Some(own.1) == fewest).map(|own| own.0).collect();
        let is_exact =
            |&signal: &usize| format!(".{}", name(signal).replace("::", ".")).ends_with(&ending.replace("::", "."));
        match signals.iter().any(is_exact) {
            true => signals.retain(is_exact),
            // One is nearer, and the other is spelt so.
            false => signals.extend(all.iter().map(|own| own.0).find(is_exact)),
        }
        let parameter = |signal: usize| name(signal).split_once('.').map(|(_, parameter)| parameter);
        match signals.iter().find(|&&other| parameter(other) != parameter(signals[0])) {
            Some(&other) => {
                Err(Error::input(format!("`{column}` may mean `{}` or `{}`", name(signals[0]), name(other))))
            }
            None => Ok(signals),
        }
    }

    /// Says that this signal lies in a slice.
    pub fn add_element(&mut self, signal: usize) {
        self.elements.extend(
            endings(&self.signals[signal].0)
                .filter(|key| without_indices(key) != *key)
                .map(|key| without_indices(&key)),
        );
    }

    pub fn may_name_signal(&self, column: &str) -> bool {
        self.named_by(column) != Ok(Vec::new()) || self.elements.contains(&without_indices(&key(column)))
    }
}
