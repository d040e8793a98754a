//! What the probes count.

use crate::logic::Formula;
use gca_evidence::coverage::{DecisionKind, Metric};
use gca_ir::Way;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

#[derive(Clone)]
pub struct Place {
    pub file: usize,
    pub bytes: Range<usize>,
}

/// A waypoint, by the offset of its token.
#[derive(Clone, Copy)]
pub struct Anchor {
    pub file: usize,
    pub offset: usize,
    pub way: Way,
}

/// Code that exists, or runs, only under some condition. Regions are listed after their parents.
pub struct Region {
    pub parent: Option<usize>,
    pub cause: Cause,
}

pub enum Cause {
    /// A `cfg` that is false in the product's build.
    LeftOut(String, Place),
    Passing(Anchor),
}

/// A point whose passing is counted.
#[derive(Clone)]
pub struct Point {
    pub place: Place,
    /// It is kept for code without probes too, so that counts do not depend on which `const fn`
    /// have them.
    pub counter: usize,
    pub region: Option<usize>,
    pub is_measured: bool,
}

pub struct Function {
    pub name: String,
    pub entry: Point,
    pub end: usize,
}

pub struct Condition {
    pub bytes: Range<usize>,
    /// Where it is true and where it is false, if the analyzer can tell.
    pub anchors: Option<[Anchor; 2]>,
}

pub enum Logic {
    /// `match`, `for` and `?` have no condition, and none is counted for branch coverage alone.
    Absent,
    /// One condition, whose values are the outcomes.
    Single,
    /// From this counter on, one for each evaluation's number.
    Paths { formula: Formula, weights: Vec<usize>, first: usize },
    /// From this counter on, two for each condition.
    Apart { first: usize },
    /// Too many evaluations, and a `let` among the conditions.
    Unmeasured,
    /// From this counter on, one for each alternative of a pattern.
    Alternatives { first: usize },
}

pub struct Decision {
    pub kind: DecisionKind,
    /// From its first token to the end of what it tests.
    pub place: Place,
    pub function: String,
    pub region: Option<usize>,
    pub is_measured: bool,
    pub outcomes: Vec<Point>,
    pub conditions: Vec<Condition>,
    pub logic: Logic,
}

/// Code that has no probes.
pub struct Unmeasured {
    pub place: Place,
    pub reason: String,
    pub region: Option<usize>,
    /// Its objectives cannot be listed, so it stands for one of each of these.
    pub metrics: Vec<Metric>,
}

/// A place in the tables of paths. Its count adds to its counter, and to those of the steps before
/// it.
pub struct PathStep {
    pub before: Option<usize>,
    pub counter: Option<usize>,
}

#[derive(Default)]
pub struct Map {
    pub counters: usize,
    /// In a running program, their counts follow the counters. They are never saved.
    pub path_steps: Vec<PathStep>,
    /// Counters that a running program leaves alone, by each counter whose count adds to theirs.
    pub also_counts: BTreeMap<usize, usize>,
    pub regions: Vec<Region>,
    pub functions: Vec<Function>,
    pub statements: Vec<Point>,
    pub decisions: Vec<Decision>,
    pub unmeasured: Vec<Unmeasured>,
    pub inlined: Vec<crate::expansions::Inlined>,
    /// The macros that are expanded somewhere, and those that some call in the copy may still use.
    pub expanded_macros: BTreeSet<String>,
    pub called_macros: BTreeSet<String>,
    /// Each `macro_rules!` by its name, with the words in it, as it is listed if a call is left.
    pub macro_bodies: Vec<(String, BTreeSet<String>, Option<Unmeasured>)>,
}

impl Map {
    /// The expansion that holds this offset, if it lies beyond the end of its file.
    pub fn inlined_at(&self, file: usize, offset: usize) -> Option<&crate::expansions::Inlined> {
        let after = self.inlined.partition_point(|it| (it.call.file, it.start) <= (file, offset));
        self.inlined[..after].last().filter(|inlined| inlined.call.file == file)
    }

    /// Lists the body of each macro that is not measured wherever it is called.
    pub fn list_macro_bodies(&mut self) {
        let is_open = |map: &Map, name: &String| {
            map.called_macros.contains(name) || !map.expanded_macros.contains(name)
        };
        while let Some(position) =
            self.macro_bodies.iter().position(|(name, ..)| is_open(self, name))
        {
            let (name, words, body) = self.macro_bodies.remove(position);
            if self.called_macros.contains(&name) {
                self.called_macros.extend(words);
            }
            self.unmeasured.extend(body);
        }
    }
}
