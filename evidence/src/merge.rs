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
        let place = |file: &str| {
            if folder.is_empty() { file.to_owned() } else { format!("{folder}/{file}") }
        };
        let mut lasting: HashMap<&str, &'static str> = HashMap::new();
        let mut files: Vec<&mut String> = Vec::new();
        for check in &mut evidence.checks {
            check.file = lasting.entry(check.file).or_insert_with(|| place(check.file).leak());
            files.extend(check.callers.iter_mut().map(|call| &mut call.file));
        }
        files.extend(
            evidence
                .files
                .iter_mut()
                .chain(&mut evidence.unused_files)
                .chain(&mut evidence.configuration),
        );
        files.extend(evidence.read.iter_mut().map(|file| &mut file.path));
        files.extend(evidence.rests_on.iter_mut().map(|file| &mut file.path));
        files.extend(evidence.sources.iter_mut().map(|source| &mut source.path));
        files.extend(evidence.rules.findings.iter_mut().map(|finding| &mut finding.file));
        files.extend(evidence.metrics.functions.iter_mut().map(|function| &mut function.file));
        files.extend(
            evidence
                .cross_check
                .iter_mut()
                .flat_map(|cross_check| &mut cross_check.missing)
                .map(|missing| &mut missing.file),
        );
        files.into_iter().for_each(|file| *file = place(file));
        let remarks = evidence
            .warnings
            .iter_mut()
            .chain(evidence.objectives.iter_mut().map(|objective| &mut objective.name));
        remarks.for_each(|remark| *remark = format!("{name}: {remark}"));
    }
}

fn refuse_misfits(parts: &[Part]) -> Result<(), Error> {
    let first = &parts[0];
    let mut owners: HashMap<&str, &str> = HashMap::new();
    let profile = |evidence: &Evidence| {
        (
            evidence.rules.sil,
            evidence
                .rules
                .summary
                .iter()
                .map(|rule| (rule.id.clone(), rule.level, rule.limit))
                .collect::<Vec<_>>(),
        )
    };
    for Part { name, evidence, .. } in parts {
        let differing = [
            ("version of gca", evidence.tool != first.evidence.tool),
            (
                "SIL, or other levels or limits of the rules,",
                profile(evidence) != profile(&first.evidence),
            ),
            (
                "use of `--cross-check`",
                evidence.cross_check.is_some() != first.evidence.cross_check.is_some(),
            ),
            (
                "use of `--baseline`",
                evidence.baseline.is_some() != first.evidence.baseline.is_some(),
            ),
        ];
        if let Some((what, _)) = differing.into_iter().find(|&(_, differs)| differs) {
            return Err(Error::input(format!(
                "{name}: it was made with another {what} than {}",
                first.name
            )));
        }
        if let Some((file, other)) =
            evidence.files.iter().find_map(|file| Some((file, owners.insert(file, name)?)))
        {
            return Err(Error::input(format!(
                "{name}: {other} has a file `{file}` too; if they are two files, say \
                 where each part lies, as in `FOLDER=REPORT`"
            )));
        }
    }
    Ok(())
}

/// What all parts assume, then what only some do.
fn assumptions(parts: &[Part]) -> Vec<String> {
    let is_shared =
        |text: &&String| parts.iter().all(|part| part.evidence.assumptions.contains(text));
    let particular = parts.iter().flat_map(|part| {
        part.evidence
            .assumptions
            .iter()
            .filter(|assumption| !is_shared(assumption))
            .map(|assumption| format!("For {}: {assumption}", part.name))
    });
    parts[0].evidence.assumptions.iter().filter(is_shared).cloned().chain(particular).collect()
}

fn add_rule(all: &mut RuleSummary, rule: &RuleSummary) {
    let weight = |compliance: &Compliance| *compliance as u8;
    all.compliance = std::cmp::max_by_key(all.compliance, rule.compliance, weight);
    all.violations += rule.violations;
    all.undecided += rule.undecided;
    all.deviations += rule.deviations;
    all.proven += rule.proven;
}

fn add_cross_check(all: &mut CrossCheck, cross_check: CrossCheck) {
    all.matched += cross_check.matched;
    all.matched_calls += cross_check.matched_calls;
    all.in_unsupported_code += cross_check.in_unsupported_code;
    all.at_compile_time += cross_check.at_compile_time;
    all.missing.extend(cross_check.missing);
    if !all.rustc.contains(&cross_check.rustc) {
        all.rustc += &format!(", {}", cross_check.rustc);
    }
}

fn add(mut all: Evidence, evidence: Evidence) -> Evidence {
    all.passed &= evidence.passed;
    all.coarse |= evidence.coarse;
    all.configuration =
        all.configuration.filter(|first| evidence.configuration.as_ref() == Some(first));
    let unknown: Vec<FileRead> =
        evidence.read.into_iter().filter(|file| !all.read.contains(file)).collect();
    all.read.extend(unknown);
    let is_new =
        |input: &crate::audit::Input| all.rests_on.iter().all(|known| known.path != input.path);
    let further: Vec<crate::audit::Input> = evidence.rests_on.into_iter().filter(is_new).collect();
    all.rests_on.extend(further);
    all.cross_check
        .iter_mut()
        .zip(evidence.cross_check)
        .for_each(|(all, cross_check)| add_cross_check(all, cross_check));
    all.exhausted.extend(evidence.exhausted);
    all.files.extend(evidence.files);
    all.unused_files.extend(evidence.unused_files);
    all.uncalled.extend(evidence.uncalled);
    all.checks.extend(evidence.checks);
    all.rules
        .summary
        .iter_mut()
        .zip(&evidence.rules.summary)
        .for_each(|(all, rule)| add_rule(all, rule));
    all.rules.findings.extend(evidence.rules.findings);
    all.metrics.functions.extend(evidence.metrics.functions);
    all.metrics.variables.extend(evidence.metrics.variables);
    let depth = |stack: &Stack| (stack.is_unbounded, stack.estimated_bytes);
    all.metrics.stack = std::cmp::max_by_key(evidence.metrics.stack, all.metrics.stack, depth);
    all.objectives.extend(evidence.objectives);
    if let Some((all, baseline)) = all.baseline.as_mut().zip(evidence.baseline) {
        all.new += baseline.new;
        all.changed += baseline.changed;
        all.unchanged += baseline.unchanged;
        all.fixed.extend(baseline.fixed);
    }
    all.warnings.extend(evidence.warnings);
    all.sources.extend(evidence.sources);
    all
}

/// Two parts may have equal functions of one name. Their ids are numbered on, as those of equal
/// expressions are.
fn renumber<'a>(ids: impl Iterator<Item = &'a mut String>) {
    let mut counts: HashMap<String, u32> = HashMap::new();
    for id in ids {
        let stem = id.rsplit_once('-').map_or(id.as_str(), |(stem, _)| stem).to_owned();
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
    let mut all = parts.into_iter().map(|part| part.evidence).reduce(add).expect("there is a part");
    all.files.sort();
    all.sources.sort_by(|a, b| a.path.cmp(&b.path));
    all.checks.sort_by_key(|check| check.file);
    all.rules.findings.sort_by(|a, b| a.file.cmp(&b.file));
    renumber(all.checks.iter_mut().map(|check| &mut check.id));
    renumber(all.rules.findings.iter_mut().map(|finding| &mut finding.id));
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
    all.checks
        .iter()
        .enumerate()
        .rev()
        .for_each(|(index, check)| known.entry(key(check)).or_default().push(index));
    for check in std::mem::take(&mut other.checks) {
        match known.get_mut(&key(&check)).and_then(Vec::pop) {
            Some(index) => join(&mut all.checks[index], check),
            None => other.checks.push(check),
        }
    }
    let place = |finding: &crate::rules::RuleRecord| {
        (
            finding.file.clone(),
            finding.line,
            finding.column,
            finding.rule.clone(),
            finding.outcome.name(),
        )
    };
    let found: HashSet<_> = all.rules.findings.iter().map(place).collect();
    other.rules.findings.retain(|finding| !found.contains(&place(finding)));
    other
        .metrics
        .functions
        .retain(|function| all.metrics.functions.iter().all(|known| known.name != function.name));
    other
        .metrics
        .variables
        .retain(|variable| all.metrics.variables.iter().all(|known| known.name != variable.name));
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
    all.checks.sort_by_key(|check| {
        (check.file, check.line, check.column, check.end_line, check.end_column)
    });
    all.rules.findings.sort_by(|a, b| a.file.cmp(&b.file));
    renumber(all.checks.iter_mut().map(|check| &mut check.id));
    renumber(all.rules.findings.iter_mut().map(|finding| &mut finding.id));
    all.summary = Summary::of(&all.checks);
    all.inputs = rank_inputs(&all.checks);
    all
}
