//! Finds the signals that a column names.

use gca_base::Error;
use gca_project::signal_path::SignalPath;
use std::collections::{HashMap, HashSet};

#[derive(Default)]
pub struct Names {
    /// Each signal's, such as `step.bus.raw[0]`, and whether every vector must have it.
    pub signals: Vec<(String, bool)>,
    /// By each end of a signal's name: the signal, and how many parts of the name that leaves out.
    endings: HashMap<String, Vec<(usize, usize)>>,
    /// The part of a name that `self` stands for.
    pub state: Option<String>,
    /// The keys of the elements of slices, without their indices. A vector decides how many there
    /// are.
    elements: HashSet<String>,
}

fn without_indices(key: &str) -> String {
    key.split('_')
        .map(|part| if part.parse::<usize>().is_ok() { "*" } else { part })
        .collect::<Vec<&str>>()
        .join("_")
}

impl Names {
    pub fn new(signals: Vec<(String, bool)>) -> Self {
        let mut all: HashMap<String, Vec<(usize, usize)>> = HashMap::new();
        for (index, (name, _)) in signals.iter().enumerate() {
            SignalPath::parse(name)
                .ending_keys()
                .into_iter()
                .enumerate()
                .for_each(|(left_out, key)| all.entry(key).or_default().push((index, left_out)));
        }
        Names { signals, endings: all, state: None, elements: HashSet::new() }
    }

    /// Each with the number of parts that the column leaves out. The modules that it names must be
    /// the signal's.
    fn candidates(&self, column: &str) -> Vec<(usize, usize)> {
        let has_path = |signal: usize, path: &str| {
            let path = format!("::{}", path.rsplit_once("::").map_or("", |(modules, _)| modules));
            let modules = self.signals[signal]
                .0
                .split('.')
                .map(|part| part.rsplit_once("::").map(|(modules, _)| modules));
            let mut paths = modules.map(|modules| {
                modules.map_or("::crate".to_owned(), |modules| format!("::crate::{modules}"))
            });
            paths.any(|full| full.ends_with(&path))
        };
        let paths = || column.split('.').filter(|part| part.contains("::"));
        let written = SignalPath::parse(column);
        let fits = |signal: usize| {
            written.may_end(&SignalPath::parse(&self.signals[signal].0))
                && paths().all(|path| has_path(signal, path))
        };
        let all = self.endings.get(&written.key()).into_iter().flatten().copied();
        all.filter(|&(signal, _)| fits(signal)).collect()
    }

    /// The signals that a column names. Parameters of one name in `init` and `step` share it.
    pub fn named_by(&self, column: &str) -> Result<Vec<usize>, Error> {
        let column = column.trim();
        let in_state =
            |start: &str| Some(format!("{}.{}", self.state.as_ref()?, column.strip_prefix(start)?));
        let spellings = [
            in_state("self.").or(Some(column.to_owned())),
            in_state("self_"),
            Some(column.replace("::", ".")),
        ];
        let mut found =
            spellings.into_iter().flatten().map(|spelling| (self.candidates(&spelling), spelling));
        let Some((all, ending)) = found.find(|(candidates, _)| !candidates.is_empty()) else {
            return Ok(Vec::new());
        };
        let fewest = all.iter().map(|&(_, left_out)| left_out).min();
        let name = |signal: usize| self.signals[signal].0.as_str();
        let mut signals: Vec<usize> = all
            .iter()
            .filter(|&&(_, left_out)| Some(left_out) == fewest)
            .map(|&(signal, _)| signal)
            .collect();
        let ending = SignalPath::parse(&ending);
        let is_exact = |&signal: &usize| ending.is_exact_end_of(&SignalPath::parse(name(signal)));
        match signals.iter().any(is_exact) {
            true => signals.retain(is_exact),
            // One is nearer, and the other is spelt so.
            false => signals.extend(all.iter().map(|&(signal, _)| signal).find(is_exact)),
        }
        let parameter =
            |signal: usize| name(signal).split_once('.').map(|(_, parameter)| parameter);
        match signals.iter().find(|&&other| parameter(other) != parameter(signals[0])) {
            Some(&other) => Err(Error::input(format!(
                "`{column}` may mean `{}` or `{}`",
                name(signals[0]),
                name(other)
            ))),
            None => Ok(signals),
        }
    }

    /// Says that this signal lies in a slice.
    pub fn add_element(&mut self, signal: usize) {
        self.elements.extend(
            SignalPath::parse(&self.signals[signal].0)
                .ending_keys()
                .into_iter()
                .filter(|key| without_indices(key) != *key)
                .map(|key| without_indices(&key)),
        );
    }

    pub fn may_name_signal(&self, column: &str) -> bool {
        self.named_by(column) != Ok(Vec::new())
            || self.elements.contains(&without_indices(&SignalPath::parse(column).key()))
    }
}
