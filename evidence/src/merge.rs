//! One analysis from those of several parts of a system.

use crate::rules::{Compliance, RuleSummary, Stack};
use crate::{Check, CrossCheck, Evidence, FileRead, Summary, Verdict, rank_inputs};
use gca_base::Error;
use std::collections::{HashMap, HashSet};

pub struct Part {
    /// What errors and remarks call it.
    pub name: String,
    /// Goes before the names of its files. It may be empty.
    pub folder: String,
    pub evidence: Evidence,
}

impl Part {
    fn move_files(&mut self) {
        let Part { folder, evidence, name } = self;
        let place = |file: &str| if folder.is_empty() { file.to_owned() } else { format!("{folder}/{file}") };
        let mut lasting: HashMap<&str, &'static str> = HashMap::new();
        let mut files: Vec<&mut String> = Vec::new();
        for check in &mut evidence.checks {
            check.file = lasting.entry(check.file).or_insert_with(|| place(check.file).leak());
            files.extend(check.callers.iter_mut().map(|own| &mut own.file));
        }
        files.extend(evidence.files.iter_mut().chain(&mut evidence.unused_files).chain(&mut evidence.configuration));
        files.extend(evidence.read.iter_mut().map(|file| &mut file.path));
        files.extend(evidence.rests_on.iter_mut().map(|file| &mut file.path));
        files.extend(evidence.sources.iter_mut().map(|own| &mut own.path));
        files.extend(evidence.rules.findings.iter_mut().map(|own| &mut own.file));
        files.extend(evidence.metrics.functions.iter_mut().map(|own| &mut own.file));
        files.extend(evidence.cross_check.iter_mut().flat_map(|own| &mut own.missing).map(|own| &mut own.file));
        files.into_iter().for_each(|own| *own = place(own));
        let remarks = evidence.warnings.iter_mut().chain(evidence.objectives.iter_mut().map(|own| &mut own.name));
        remarks.for_each(|own| *own = format!("{name}: {own}"));
    }
}

fn refuse_misfits(parts: &[Part]) -> Result<(), Error> {
    let first = &parts[0];
    let mut owners: HashMap<&str, &str> = HashMap::new();
    let profile = |own: &Evidence| {
        (own.rules.sil, own.rules.summary.iter().map(|own| (own.id.clone(), own.level, own.limit)).collect::<Vec<_>>())
    };
    for Part { name, evidence, .. } in parts {
        let differing = [
            ("version of gca", evidence.tool != first.evidence.tool),
            ("SIL, or other levels or limits of the rules,", profile(evidence) != profile(&first.evidence)),
            ("use of `--cross-check`", evidence.cross_check.is_some() != first.evidence.cross_check.is_some()),
            ("use of `--baseline`", evidence.baseline.is_some() != first.evidence.baseline.is_some()),
        ];
        if let Some((what, _)) = differing.into_iter().find(|own| own.1) {
            return Err(Error::input(format!("{name}: it was made with another {what} than {}", first.name)));
        }
        if let Some((file, other)) = evidence.files.iter().find_map(|own| Some((own, owners.insert(own, name)?))) {
            return Err(Error::input(format!(
                "{name}: {other} has a file `{file}` too; if they are two files, say where each part lies, as in `FOLDER=REPORT`"
            )));
        }
    }
    Ok(())
}

/// What all parts assume, then what only some do.
fn assumptions(parts: &[Part]) -> Vec<String> {
    let is_shared = |text: &&String| parts.iter().all(|own| own.evidence.assumptions.contains(text));
    let own = parts.iter().flat_map(|part| {
        part.evidence.assumptions.iter().filter(|own| !is_shared(own)).map(|own| format!("For {}: {own}", part.name))
    });
    parts[0].evidence.assumptions.iter().filter(is_shared).cloned().chain(own).collect()
}

fn add_rule(all: &mut RuleSummary, own: &RuleSummary) {
    let weight = |own: &Compliance| *own as u8;
    all.compliance = std::cmp::max_by_key(all.compliance, own.compliance, weight);
    all.violations += own.violations;
    all.undecided += own.undecided;
    all.deviations += own.deviations;
    all.proven += own.proven;
}

fn add_cross_check(all: &mut CrossCheck, own: CrossCheck) {
    all.matched += own.matched;
    all.matched_calls += own.matched_calls;
    all.in_unsupported_code += own.in_unsupported_code;
    all.at_compile_time += own.at_compile_time;
    all.missing.extend(own.missing);
    if !all.rustc.contains(&own.rustc) {
        all.rustc += &format!(", {}", own.rustc);
    }
}

fn add(mut all: Evidence, own: Evidence) -> Evidence {
    all.passed &= own.passed;
    all.coarse |= own.coarse;
    all.configuration = all.configuration.filter(|first| own.configuration.as_ref() == Some(first));
    let unknown: Vec<FileRead> = own.read.into_iter().filter(|file| !all.read.contains(file)).collect();
    all.read.extend(unknown);
    let is_new = |input: &crate::audit::Input| all.rests_on.iter().all(|known| known.path != input.path);
    let further: Vec<crate::audit::Input> = own.rests_on.into_iter().filter(is_new).collect();
    all.rests_on.extend(further);
    all.cross_check.iter_mut().zip(own.cross_check).for_each(|(all, own)| add_cross_check(all, own));
    all.exhausted.extend(own.exhausted);
    all.files.extend(own.files);
    all.unused_files.extend(own.unused_files);
    all.uncalled.extend(own.uncalled);
    all.checks.extend(own.checks);
    all.rules.summary.iter_mut().zip(&own.rules.summary).for_each(|(all, own)| add_rule(all, own));
    all.rules.findings.extend(own.rules.findings);
    all.metrics.functions.extend(own.metrics.functions);
    all.metrics.variables.extend(own.metrics.variables);
    let depth = |own: &Stack| (own.is_unbounded, own.estimated_bytes);
    all.metrics.stack = std::cmp::max_by_key(own.metrics.stack, all.metrics.stack, depth);
    all.objectives.extend(own.objectives);
    if let Some((all, own)) = all.baseline.as_mut().zip(own.baseline) {
        all.new = all.new + own.new;
        all.changed = all.changed + own.changed;
        all.unchanged = all.unchanged + own.unchanged;
        all.fixed.extend(own.fixed);
    }
    all.warnings.extend(own.warnings);
    all.sources.extend(own.sources);
    all
}

/// Two parts may have equal functions of one name. Their ids are numbered on, as those of equal expressions are.
fn renumber<'a>(ids: impl Iterator<Item = &'a mut String>) {
    let mut counts: HashMap<String, u32> = HashMap::new();
    for id in ids {
        let stem = id.rsplit_once('-').map_or(id.as_str(), |own| own.0).to_owned();
        let count = counts.entry(stem.clone()).or_default();
        *count += 1;
        *id = format!("{stem}-{count}");
    }
}

pub fn merge(mut parts: Vec<Part>) -> Result<Evidence, Error> {
    parts.first().ok_or("there is no report to merge")?;
    parts.iter_mut().for_each(Part::move_files);
    refuse_misfits(&parts)?;
    let assumptions = assumptions(&parts);
    let mut all = parts.into_iter().map(|own| own.evidence).reduce(add).expect("there is a part");
    all.files.sort();
    all.sources.sort_by(|a, b| a.path.cmp(&b.path));
    all.checks.sort_by_key(|own| own.file);
    all.rules.findings.sort_by(|a, b| a.file.cmp(&b.file));
    renumber(all.checks.iter_mut().map(|own| &mut own.id));
    renumber(all.rules.findings.iter_mut().map(|own| &mut own.id));
    all.summary = Summary::of(&all.checks);
    all.inputs = rank_inputs(&all.checks);
    all.assumptions = assumptions;
    Ok(all)
}

/// Keeps the verdict that holds for both.
fn join(known: &mut Check, mut other: Check) {
    let verdicts = [known.verdict, other.verdict];
    if other.verdict > known.verdict {
        std::mem::swap(&mut known.id, &mut other.id);
        *known = other;
    }
    if verdicts.contains(&Verdict::Fails)
        && verdicts.iter().any(|verdict| matches!(verdict, Verdict::Proven | Verdict::Unproven))
    {
        known.verdict = Verdict::Unproven;
    }
}

/// Adds the analysis of the same path in another build. Reviews are applied after this.
pub fn overlay(mut all: Evidence, mut other: Evidence) -> Evidence {
    let key = |check: &Check| {
        (
            check.file,
            check.line,
            check.column,
            check.end_line,
            check.end_column,
            check.function,
            check.kind,
            check.operation,
        )
    };
    // A macro's call may have several checks of one kind.
    let mut known: HashMap<_, Vec<usize>> = HashMap::new();
    all.checks.iter().enumerate().rev().for_each(|(index, check)| known.entry(key(check)).or_default().push(index));
    for check in std::mem::take(&mut other.checks) {
        match known.get_mut(&key(&check)).and_then(Vec::pop) {
            Some(index) => join(&mut all.checks[index], check),
            None => other.checks.push(check),
        }
    }
    let place = |finding: &crate::rules::RuleRecord| {
        (finding.file.clone(), finding.line, finding.column, finding.rule.clone(), finding.outcome.name())
    };
    let found: HashSet<_> = all.rules.findings.iter().map(place).collect();
    other.rules.findings.retain(|finding| !found.contains(&place(finding)));
    other.metrics.functions.retain(|function| all.metrics.functions.iter().all(|known| known.name != function.name));
    other.metrics.variables.retain(|variable| all.metrics.variables.iter().all(|known| known.name != variable.name));
    other.files.retain(|file| !all.files.contains(file));
    other.sources.retain(|source| !all.files.contains(&source.path));
    other.exhausted.retain(|name| !all.exhausted.contains(name));
    other.uncalled.retain(|name| !all.uncalled.contains(name));
    other.warnings.retain(|warning| !all.warnings.contains(warning));
    all.unused_files.retain(|file| other.unused_files.contains(file));
    other.unused_files.clear();
    other.cross_check = other.cross_check.and_then(|compared| match all.cross_check {
        Some(_) => Some(compared),
        None => all.cross_check.replace(compared),
    });
    let mut all = add(all, other);
    all.files.sort();
    all.sources.sort_by(|a, b| a.path.cmp(&b.path));
    all.checks.sort_by_key(|check| (check.file, check.line, check.column, check.end_line, check.end_column));
    all.rules.findings.sort_by(|a, b| a.file.cmp(&b.file));
    renumber(all.checks.iter_mut().map(|check| &mut check.id));
    renumber(all.rules.findings.iter_mut().map(|finding| &mut finding.id));
    all.summary = Summary::of(&all.checks);
    all.inputs = rank_inputs(&all.checks);
    all
}
