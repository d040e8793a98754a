//! Turns counts, and what the analyzer has proven unreachable, into the status of each objective.

mod conditions;
mod objectives;

pub use objectives::Objective;

use crate::logic::Criterion;
use crate::map::{self, Anchor, Cause, Logic, Place, Point};
use crate::{Counts, Instrumented};
use gca_evidence::coverage::*;
use gca_evidence::{Ids, Lines};
use gca_ir::Waypoint;
use std::collections::BTreeSet;
use std::ops::Range;

const MOST_CHARACTERS: usize = 120;

pub struct Judge<'a> {
    instrumented: &'a Instrumented,
    lines: Vec<Lines<'a>>,
    tests: Vec<String>,
    /// By counter: its sum, and the tests that add to it.
    totals: Vec<(u64, Vec<u32>)>,
    /// By region.
    has_run: Vec<bool>,
    is_left_out: Vec<bool>,
    is_dead: Vec<bool>,
    proven: BTreeSet<Waypoint>,
    /// The counters of the evaluations that are proven impossible.
    refuted_rows: BTreeSet<usize>,
}

pub struct Judged {
    pub tests: Vec<String>,
    pub files: Vec<File>,
    pub not_measured: Vec<Omission>,
    pub left_out: Vec<Omission>,
}

fn holds_in(by_region: &[bool], region: Option<usize>) -> bool {
    region.is_some_and(|region| by_region[region])
}

impl<'a> Judge<'a> {
    pub fn new(instrumented: &'a Instrumented, counts: &Counts) -> Self {
        let map = &instrumented.map;
        let mut totals: Vec<(u64, Vec<u32>)> = vec![(0, Vec::new()); map.counters];
        for (test, of_test) in (0..).zip(counts.0.values()) {
            for (&counter, &count) in of_test {
                totals[counter].0 = totals[counter].0.saturating_add(count);
                totals[counter].1.push(test);
            }
        }
        let mut has_run = vec![false; map.regions.len()];
        let outcomes = map.decisions.iter().flat_map(|decision| &decision.outcomes);
        for point in map
            .functions
            .iter()
            .map(|function| &function.entry)
            .chain(&map.statements)
            .chain(outcomes)
        {
            let mut region = point.region.filter(|_| totals[point.counter].0 > 0);
            while let Some(index) = region.filter(|&index| !has_run[index]) {
                has_run[index] = true;
                region = map.regions[index].parent;
            }
        }
        let predicate = |index: usize| {
            if let Cause::LeftOut(text, _) = &map.regions[index].cause { Some(text) } else { None }
        };
        // Code that has run shows that its `cfg` held after all.
        let held: BTreeSet<&String> =
            (0..map.regions.len()).filter(|&index| has_run[index]).filter_map(predicate).collect();
        let mut is_left_out: Vec<bool> = Vec::new();
        for (index, region) in map.regions.iter().enumerate() {
            is_left_out.push(
                holds_in(&is_left_out, region.parent)
                    || predicate(index).is_some_and(|text| !held.contains(text)),
            );
        }
        let lines = instrumented.sources.files.iter().map(|file| Lines::new(&file.text)).collect();
        let tests = counts.0.keys().cloned().collect();
        let is_dead = vec![false; map.regions.len()];
        Judge {
            instrumented,
            lines,
            tests,
            totals,
            has_run,
            is_left_out,
            is_dead,
            proven: BTreeSet::new(),
            refuted_rows: BTreeSet::new(),
        }
    }

    /// `None` in a file that is compiled twice, since the analyzer may have seen only one of the
    /// two, and in an expansion, whose tokens share one place.
    fn waypoint(&self, Anchor { file, offset, way }: Anchor) -> Option<Waypoint> {
        let source = Some(&self.instrumented.sources.files[file])
            .filter(|source| !source.is_shared && offset <= source.text.len())?;
        Some(Waypoint { file: source.path.clone(), token: self.lines[file].position(offset), way })
    }

    /// The points that no test has passed.
    pub fn questions(&self) -> BTreeSet<Waypoint> {
        self.unpassed().into_iter().filter_map(|anchor| self.waypoint(anchor)).collect()
    }

    fn unpassed(&self) -> Vec<Anchor> {
        let map = &self.instrumented.map;
        let mut anchors: Vec<Anchor> = Vec::new();
        for (index, region) in
            map.regions.iter().enumerate().filter(|&(index, _)| !self.is_left_out[index])
        {
            anchors.extend(
                if let (Cause::Passing(anchor), false) = (&region.cause, self.has_run[index]) {
                    Some(*anchor)
                } else {
                    None
                },
            );
        }
        for decision in map.decisions.iter().filter(|decision| {
            decision.is_measured && !holds_in(&self.is_left_out, decision.region)
        }) {
            let Some(rows) = self.rows(decision).filter(|_| decision.conditions.len() > 1) else {
                continue;
            };
            for (index, its_anchors) in decision
                .conditions
                .iter()
                .enumerate()
                .filter_map(|(index, condition)| Some((index, condition.anchors?)))
            {
                let is_seen = |value: bool| {
                    rows.iter().any(|(row, counter)| {
                        row.value(index) == Some(value) && self.totals[*counter].0 > 0
                    })
                };
                anchors.extend(
                    its_anchors
                        .into_iter()
                        .zip([true, false])
                        .filter(|&(_, value)| !is_seen(value))
                        .map(|(anchor, _)| anchor),
                );
            }
        }
        anchors
    }

    /// Takes those of the questions that are proven unreachable.
    pub fn accept(&mut self, proven: BTreeSet<Waypoint>) {
        self.proven.extend(proven);
        for (index, region) in self.instrumented.map.regions.iter().enumerate() {
            let is_proven =
                matches!(region.cause, Cause::Passing(anchor) if self.is_proven(anchor));
            self.is_dead[index] = is_proven || holds_in(&self.is_dead, region.parent);
        }
    }

    /// For other counts, with all that is proven so far.
    pub fn recount(self, counts: &Counts) -> Self {
        let mut judge =
            Judge { refuted_rows: self.refuted_rows, ..Judge::new(self.instrumented, counts) };
        judge.accept(self.proven);
        judge
    }

    fn is_proven(&self, anchor: Anchor) -> bool {
        !self.proven.is_empty()
            && self.waypoint(anchor).is_some_and(|waypoint| self.proven.contains(&waypoint))
    }

    fn hits(
        &self,
        counters: impl IntoIterator<Item = usize>,
        is_measured: bool,
        is_dead: bool,
    ) -> Hits {
        let mut count: u64 = 0;
        let mut tests: BTreeSet<u32> = BTreeSet::new();
        for (total, by) in
            counters.into_iter().filter(|_| is_measured).map(|counter| &self.totals[counter])
        {
            count = count.saturating_add(*total);
            tests.extend(by);
        }
        Hits {
            status: Status::of(count > 0, is_dead, is_measured),
            count,
            tests: tests.into_iter().collect(),
        }
    }

    fn hits_at(&self, point: &Point) -> Hits {
        self.hits([point.counter], point.is_measured, holds_in(&self.is_dead, point.region))
    }

    fn span(&self, file: usize, bytes: &Range<usize>) -> Span {
        let inlined = self.instrumented.map.inlined_at(file, bytes.start);
        let bytes = inlined.map_or(bytes.clone(), |inlined| inlined.shown_at(bytes));
        let [(line, column), (end_line, end_column)] =
            [bytes.start, bytes.end].map(|offset| self.lines[file].position(offset));
        Span { line, column, end_line, end_column }
    }

    fn text(&self, file: usize, bytes: &Range<usize>) -> String {
        let source = &self.instrumented.sources.files[file].text;
        let words = match self.instrumented.map.inlined_at(file, bytes.start) {
            Some(inlined) => inlined.text_of(bytes).split_whitespace(),
            None => source[bytes.clone()].split_whitespace(),
        };
        let mut characters = words.flat_map(|word| [" ", word]).flat_map(str::chars).skip(1);
        let start: String = characters.by_ref().take(MOST_CHARACTERS).collect();
        if characters.next().is_some() { start + "…" } else { start }
    }

    fn decision(&self, decision: &map::Decision, criterion: Criterion) -> Decision {
        let Place { file, bytes } = &decision.place;
        let (hits, rows) = match self.rows(decision) {
            Some(rows) => self.truth_table(decision, rows, criterion),
            None => (self.conditions_apart(decision), Vec::new()),
        };
        let outcome = |(index, point): (usize, &Point)| Outcome {
            name: decision
                .kind
                .outcome_name(index)
                .map_or_else(|| self.text(*file, &point.place.bytes), str::to_owned),
            span: self.span(*file, &point.place.bytes),
            hits: self.hits_at(point),
            counter: point.counter,
        };
        let condition = |(condition, hits): (&map::Condition, ConditionHits)| Condition {
            text: self.text(*file, &condition.bytes),
            span: self.span(*file, &condition.bytes),
            hits,
        };
        Decision {
            id: String::new(),
            kind: decision.kind,
            function: decision.function.clone(),
            span: self.span(*file, bytes),
            text: self.text(*file, bytes),
            outcomes: decision
                .outcomes
                .iter()
                .enumerate()
                .filter(|(_, arm)| !holds_in(&self.is_left_out, arm.region))
                .map(outcome)
                .collect(),
            conditions: decision.conditions.iter().zip(hits).map(condition).collect(),
            rows,
        }
    }

    fn omission(&self, place: &Place, reason: String, metrics: Vec<Metric>) -> Omission {
        Omission {
            file: self.instrumented.names[place.file].clone().unwrap_or_default(),
            span: self.span(place.file, &place.bytes),
            reason,
            metrics,
        }
    }

    fn omissions(&self) -> (Vec<Omission>, Vec<Omission>) {
        let map = &self.instrumented.map;
        let counts = |region: Option<usize>| !holds_in(&self.is_left_out, region);
        let listed = map.unmeasured.iter().filter(|code| counts(code.region));
        let mut not_measured: Vec<Omission> = listed
            .map(|code| self.omission(&code.place, code.reason.clone(), code.metrics.clone()))
            .collect();
        let too_large = map.decisions.iter().filter(|decision| {
            matches!(decision.logic, Logic::Apart { .. } | Logic::Unmeasured)
                && counts(decision.region)
        });
        not_measured.extend(too_large.map(|decision| {
            self.omission(
                &decision.place,
                "the decision has too many ways to be evaluated for MC/DC".to_owned(),
                Vec::new(),
            )
        }));
        let outermost = map
            .regions
            .iter()
            .zip(&self.is_left_out)
            .filter(|&(region, &is_left_out)| is_left_out && counts(region.parent));
        let left_out = outermost.filter_map(|(region, _)| match &region.cause {
            Cause::LeftOut(predicate, place) => {
                Some(self.omission(place, format!("`{predicate}` does not hold"), Vec::new()))
            }
            Cause::Passing(_) => None,
        });
        let mut lists = [not_measured, left_out.collect()];
        lists
            .iter_mut()
            .for_each(|list| list.sort_by(|a, b| (&a.file, a.span).cmp(&(&b.file, b.span))));
        lists.into()
    }

    pub fn finish(self, criterion: Criterion) -> Judged {
        let Instrumented { map, sources, names, level, .. } = self.instrumented;
        let (not_measured, left_out) = self.omissions();
        let counts = |region: Option<usize>| !holds_in(&self.is_left_out, region);
        let named = sources.files.iter().zip(names);
        let mut files: Vec<File> = named
            .map(|(source, name)| {
                File::new(
                    name.clone().unwrap_or_default(),
                    source.path.clone(),
                    source.text.clone(),
                )
            })
            .collect();
        for map::Function { name, entry, end } in
            map.functions.iter().filter(|function| counts(function.entry.region))
        {
            let span = self.span(entry.place.file, &(entry.place.bytes.start..*end));
            files[entry.place.file].functions.push(Function {
                counter: entry.counter,
                name: name.clone(),
                span,
                hits: self.hits_at(entry),
            });
        }
        let mut interrupted: BTreeSet<Option<usize>> = BTreeSet::new();
        for point in map.statements.iter().filter(|point| counts(point.region)) {
            let Hits { status, count, .. } = self.hits_at(point);
            let span = self.span(point.place.file, &point.place.bytes);
            let starts_gap = status == Status::Uncovered
                && holds_in(&self.has_run, point.region)
                && interrupted.insert(point.region);
            files[point.place.file].statements.push(Statement {
                counter: point.counter,
                span,
                status,
                count,
                starts_gap,
            });
        }
        for decision in map.decisions.iter().filter(|decision| counts(decision.region)) {
            files[decision.place.file].decisions.push(self.decision(decision, criterion));
        }
        let mut ids = Ids::default();
        files.sort_by(|a, b| a.path.cmp(&b.path));
        files.iter_mut().for_each(|file| file.complete(level.metrics(), &not_measured, &mut ids));
        files.retain(|file| file.summary.values().any(|tally| tally.total() > 0));
        Judged { tests: self.tests, files, not_measured, left_out }
    }
}
