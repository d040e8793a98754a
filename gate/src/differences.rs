//! What the map leaves unexplained, and what the model's coverage lacks.

use super::findings::Findings;
use super::map::{Map, Site};
use super::objectives::{Gap, Objectives, Role};
use super::sides;
use gca_evidence::coverage::{Omission, Status as Covered, Tally};
use gca_evidence::gate::{GateRecord, Kind, Status};
use gca_instrument::diff::{self, Basis, Link};

impl Map<'_> {
    /// About one branch, or with none about the whole decision.
    fn in_code<'f>(
        &self,
        findings: &'f mut Findings,
        kind: Kind,
        (site, outcome): (usize, Option<usize>),
        detail: String,
    ) -> &'f mut GateRecord {
        let Site { file, decision, branches, .. } = &self.sites[site];
        let (subject, name) = outcome.map_or_else(
            || (self.title(site), ""),
            |index| (self.branch_title((site, index)), &decision.outcomes[index].name),
        );
        let of_model: String = self
            .links
            .iter()
            .filter(|link| link.code.0 == site)
            .map(|link| self.objectives.grounds(link.model.0))
            .collect();
        let bodies = branches
            .iter()
            .enumerate()
            .filter(|(index, _)| outcome.is_none_or(|position| position == *index))
            .map(|(_, branch)| branch.code.as_str());
        let code = self.outlines[*file].code(Some(decision.span)) + &bodies.collect::<String>();
        let finding = findings.add(
            kind,
            &[&decision.id, name],
            subject,
            detail,
            &[&self.grounds(&code), &of_model],
        );
        self.show_sides(finding, Some(site), None);
        finding
    }

    fn in_model(
        &self,
        findings: &mut Findings,
        kind: Kind,
        (decision, outcome): (usize, Option<usize>),
        detail: String,
    ) {
        let subject = outcome.map_or_else(
            || self.objectives.title(decision),
            |index| self.objectives.outcome_title((decision, index)),
        );
        let of_code = self
            .links
            .iter()
            .filter(|link| link.model.0 == decision)
            .map(|link| &self.sites[link.code.0]);
        let of_code: String =
            of_code.map(|site| self.outlines[site.file].code(Some(site.decision.span))).collect();
        let finding = findings.add(
            kind,
            &[&subject],
            subject.clone(),
            detail,
            &[&self.objectives.grounds(decision), &self.grounds(&of_code)],
        );
        self.show_sides(finding, None, Some(decision));
    }

    fn of_site(&self, index: usize, findings: &mut Findings) {
        let site = &self.sites[index];
        let links: Vec<&Link> = self.links.iter().filter(|link| link.code.0 == index).collect();
        let titles = |links: &mut dyn Iterator<Item = &&Link>| {
            links
                .map(|link| self.objectives.outcome_title(link.model))
                .collect::<Vec<String>>()
                .join("; ")
        };
        if links.iter().any(|link| link.basis == Basis::Ambiguous) {
            let candidates: std::collections::BTreeSet<String> =
                links.iter().map(|link| self.objectives.title(link.model.0)).collect();
            let detail = format!(
                "the steps do not single out its origin; it behaves as {}",
                Vec::from_iter(candidates).join("; and as ")
            );
            self.in_code(findings, Kind::Ambiguous, (index, None), detail);
        }
        let outcomes = || 0..site.branches.len();
        let taken = outcomes().filter(|&position| self.code_count((index, position)) > 0).count();
        let is_foreign = links.is_empty() && !self.objectives.is_totals_only;
        if is_foreign
            && (taken > 1
                || taken == 0
                    && site
                        .decision
                        .outcomes
                        .iter()
                        .any(|outcome| outcome.hits.status != Covered::Unreachable))
        {
            self.in_code(
                findings,
                Kind::NoOrigin,
                (index, None),
                "no decision of the model stands behind it".to_owned(),
            );
            return;
        }
        for outcome in outcomes() {
            let its_links = || links.iter().filter(move |link| link.code.1 == outcome);
            let (kind, detail) = match (
                self.code_count((index, outcome)) > 0,
                its_links().next(),
                its_links().any(|link| self.model_count(link.model) > 0),
            ) {
                (true, Some(_), false) => (
                    Kind::OneSided,
                    format!(
                        "the code takes it, and the model never takes {}",
                        titles(&mut its_links())
                    ),
                ),
                (true, None, _) if !links.is_empty() => {
                    (Kind::NoOrigin, "no outcome of the model stands behind it".to_owned())
                }
                (false, Some(_), true) => (
                    Kind::OneSided,
                    format!(
                        "the code never takes it, and the model takes {}",
                        titles(&mut its_links())
                    ),
                ),
                (false, None, _) if self.objectives.is_totals_only => {
                    (Kind::OneSided, "no test takes it".to_owned())
                }
                (false, None, _) => (
                    Kind::NoOrigin,
                    "no test takes it, and no outcome of the model stands behind it".to_owned(),
                ),
                _ => continue,
            };
            let is_proven = site.decision.outcomes[outcome].hits.status == Covered::Unreachable;
            let finding = self.in_code(findings, kind, (index, Some(outcome)), detail);
            match (is_proven, site.branches[outcome].is_defensive && its_links().next().is_none()) {
                (true, true) => {
                    (finding.status, finding.reason) = (
                        Status::Proven,
                        Some("It is defensive, and proven unreachable for any input.".to_owned()),
                    )
                }
                (true, false) => {
                    finding.detail += "; it is proven unreachable, but is more than defensive"
                }
                _ => {}
            }
        }
    }

    fn of_decision(&self, index: usize, findings: &mut Findings) {
        let decision = &self.objectives.decisions[index];
        let links = self.links.iter().filter(|link| link.model.0 == index).collect::<Vec<&Link>>();
        // With one outcome there is nothing to branch on. Dead logic is a gap, and needs no code.
        let live = decision.outcomes.iter().filter(|outcome| !outcome.is_dead).count();
        if decision.outcomes.len() < 2 || live < 2 && links.is_empty() {
            return;
        }
        if links.is_empty() {
            return self.in_model(
                findings,
                Kind::NoCode,
                (index, None),
                "no decision of the code stands for it".to_owned(),
            );
        }
        for (position, outcome) in decision.outcomes.iter().enumerate() {
            let its_links = || links.iter().filter(move |link| link.model.1 == position);
            let in_code = |least: Basis| {
                let shares = its_links().filter(|link| link.is_share && link.basis <= least);
                diff::sum(shares.map(|link| &self.sites[link.code.0].signatures[link.code.1]))
            };
            // Code may test exclusive guards in another order, so only a transition's being taken
            // must agree.
            let must_agree = decision.role == Role::Transition
                && position == 0
                && !in_code(Basis::Comment).is_empty();
            let agrees =
                || [Basis::Comment, Basis::Ambiguous].map(in_code).contains(&outcome.signature);
            if its_links().next().is_none() && !outcome.is_dead {
                self.in_model(
                    findings,
                    Kind::NoCode,
                    (index, Some(position)),
                    "no branch of the code stands for it".to_owned(),
                );
            } else if must_agree && outcome.count > 0 && !agrees() {
                let (count, places) = its_links().fold((0, Vec::new()), |(count, places), link| {
                    (
                        count + self.code_count(link.code),
                        [places, vec![self.title(link.code.0)]].concat(),
                    )
                });
                let detail = format!(
                    "the code takes it in other steps ({count} times, and the model {}), at {}",
                    outcome.count,
                    places.join("; ")
                );
                self.in_model(findings, Kind::OtherSteps, (index, Some(position)), detail);
            }
        }
    }

    /// A function or a closure has no branch to show that it has been added.
    fn of_functions(&self, findings: &mut Findings) {
        for (file, outline) in self.files.iter().zip(self.outlines) {
            let comments = outline.comments();
            // What follows a panic is not worth a finding of its own.
            let has_stopped = findings.all.iter().any(|finding| finding.kind == Kind::Run);
            for statement in
                file.statements.iter().filter(|statement| statement.starts_gap && !has_stopped)
            {
                let subject = format!("{}:{}", file.path, statement.span.line);
                let code = outline.code(Some(statement.span));
                findings
                    .add(
                        Kind::NoOrigin,
                        &[&file.path, &code],
                        subject,
                        format!("no test runs `{}`", code.trim()),
                        &[&self.grounds(&code)],
                    )
                    .in_code = vec![sides::of_code(file, statement.span)];
            }
            for function in file.functions.iter().filter(|function| {
                function.hits.count == 0 && function.hits.status != Covered::NotMeasured
            }) {
                let inside = comments.iter().filter(|(line, _)| {
                    (function.span.line..=function.span.end_line).contains(line)
                });
                let first = inside
                    .flat_map(|(_, comment)| self.origins.mentions(comment))
                    .next()
                    .and_then(|mention| mention.element);
                // What only a gap of the model keeps from running is a part of that gap.
                if first.is_none() || self.objectives.gaps.is_empty() {
                    let subject =
                        format!("{}:{}: `{}`", file.path, function.span.line, function.name);
                    findings
                        .add(
                            Kind::NoOrigin,
                            &[&function.name],
                            subject,
                            "no test calls this function".to_owned(),
                            &[&self.grounds(&outline.code(Some(function.span)))],
                        )
                        .in_code = vec![sides::of_code(file, function.span)];
                }
            }
        }
    }

    pub fn differences(
        &self,
        not_measured: &[Omission],
        left_out: &[Omission],
        findings: &mut Findings,
    ) {
        (0..self.sites.len()).for_each(|site| self.of_site(site, findings));
        (0..self.objectives.decisions.len())
            .filter(|_| !self.objectives.is_totals_only)
            .for_each(|decision| self.of_decision(decision, findings));
        self.of_functions(findings);
        for Omission { file, span, reason, .. } in
            not_measured.iter().filter(|omission| !omission.metrics.is_empty()).chain(left_out)
        {
            let code = self
                .files
                .iter()
                .position(|measured| measured.path == *file)
                .map(|index| self.outlines[index].code(Some(*span)))
                .unwrap_or_default();
            findings
                .add(
                    Kind::NotMeasured,
                    &[file, &code],
                    format!("{file}:{}", span.line),
                    reason.clone(),
                    &[&code],
                )
                .in_code = self
                .files
                .iter()
                .filter(|measured| measured.path == *file)
                .map(|file| sides::of_code(file, *span))
                .collect();
        }
    }
}

pub fn gaps(objectives: &Objectives, floor: f64, findings: &mut Findings) {
    for Gap { outcome, instance, reason } in &objectives.gaps {
        let subject = objectives.outcome_title(*outcome)
            + &if instance.is_empty() { String::new() } else { format!(", as `{instance}`") };
        let detail = match objectives.decisions[outcome.0].outcomes[outcome.1].is_dead {
            true => "it is dead logic: no input can take it",
            false => "no test takes it",
        };
        let finding = findings.add(
            Kind::ModelGap,
            &[&subject],
            subject.clone(),
            detail.to_owned(),
            &[&objectives.grounds(outcome.0)],
        );
        finding.in_model = vec![objectives.side(outcome.0)];
        finding.status = if reason.is_some() { Status::Justified } else { Status::Open };
        finding.reason = reason.clone();
    }
    let tally = &objectives.tally;
    if objectives.decisions.is_empty() && tally.percent().is_some_and(|percent| percent < floor) {
        let detail = format!("it is {}, which is under {floor}%", tally.percentage());
        findings.add(
            Kind::ModelGap,
            &["total"],
            "the model's decision coverage".to_owned(),
            detail,
            &[&format!("{} {}", tally.covered, tally.total())],
        );
    }
}

/// Once the gaps with a reason bring the coverage up to the floor, the others need none. With
/// totals only, the code's gaps need none if its percentage is at least that.
pub fn tolerate(objectives: &Objectives, code: &Tally, floor: f64, findings: &mut Findings) {
    let is_excused = |finding: &&GateRecord| {
        finding.kind == Kind::ModelGap && finding.status == Status::Justified
    };
    let excused = findings.all.iter().filter(is_excused).count();
    let model = &objectives.tally;
    // One reason stands for all that a total lacks.
    let reached = if objectives.gaps.is_empty() && excused > 0 {
        model.total()
    } else {
        model.covered + excused
    };
    for finding in findings
        .all
        .iter_mut()
        .filter(|finding| matches!(finding.status, Status::Open | Status::Stale))
    {
        let is_tolerated = match finding.kind {
            Kind::ModelGap => {
                !objectives.gaps.is_empty()
                    && (100 * reached) as f64 >= floor * model.total() as f64
            }
            Kind::OneSided => {
                objectives.is_totals_only && code.covered * model.total() >= reached * code.total()
            }
            _ => false,
        };
        finding.status = if is_tolerated { Status::Tolerated } else { finding.status };
    }
}
