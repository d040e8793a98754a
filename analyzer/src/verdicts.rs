//! Checks, what was observed at each, and the verdict that follows.

use crate::Analysis;
use gca_ir::*;
use gca_lattices::{Interval, Lattice};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Verdict {
    Proven,
    Fails,
    Unreachable,
    Unproven,
}

/// The ranges that a check met, over all its evaluations.
#[derive(Clone, Copy, Debug)]
pub enum Ranges {
    /// The operands, and the mathematical result that must fit the type.
    Result {
        operands: [Interval; 2],
        op: Arithmetic,
        result: Interval,
        allowed: Interval,
    },
    Divisor(Interval),
    ShiftAmount {
        amount: Interval,
        bits: u8,
    },
    /// Two numbers that must compare in this way.
    Bound {
        left: Interval,
        comparison: Comparison,
        right: Interval,
    },
}

impl Ranges {
    /// Ranges of another shape come from another operation inside a call, and are left out.
    fn absorb(&mut self, other: &Ranges) {
        match (self, other) {
            (
                Ranges::Result { operands, op, result, allowed },
                Ranges::Result { operands: more, op: same, result: next, allowed: equal },
            ) if op == same && allowed == equal => {
                (*operands, *result) = ([operands[0].join(&more[0]), operands[1].join(&more[1])], result.join(next));
            }
            (Ranges::Divisor(own), Ranges::Divisor(more))
            | (Ranges::ShiftAmount { amount: own, .. }, Ranges::ShiftAmount { amount: more, .. }) => {
                *own = own.join(more)
            }
            (
                Ranges::Bound { left, comparison, right },
                Ranges::Bound { left: more_left, comparison: same, right: more_right },
            ) if comparison == same => {
                (*left, *right) = (left.join(more_left), right.join(more_right));
            }
            _ => {}
        }
    }
}

#[derive(Clone, Default)]
pub struct Observation {
    pub may_pass: bool,
    pub may_fail: bool,
    /// Of the evaluations that may fail, if there are any.
    pub ranges: Option<Box<Ranges>>,
}

impl Observation {
    pub fn absorb(&mut self, may_pass: bool, may_fail: bool, ranges: Option<&Ranges>) {
        if may_fail && !self.may_fail {
            self.ranges = None;
        }
        match (&mut self.ranges, ranges.filter(|_| may_fail || !self.may_fail)) {
            (Some(own), Some(more)) => own.absorb(more),
            (own, Some(first)) => *own = Some(Box::new(*first)),
            (_, None) => {}
        }
        self.may_pass |= may_pass;
        self.may_fail |= may_fail;
    }

    /// Both runs cover every execution, so what either rules out cannot happen.
    pub fn refine(&mut self, other: Observation) {
        if self.verdict() == Verdict::Unproven {
            *self = other;
        }
    }

    pub fn verdict(&self) -> Verdict {
        match (self.may_pass, self.may_fail) {
            (false, false) => Verdict::Unreachable,
            (true, false) => Verdict::Proven,
            (false, true) => Verdict::Fails,
            (true, true) => Verdict::Unproven,
        }
    }
}

pub type Observations = FxHashMap<(SiteId, CheckKind), Observation>;

/// What has happened inside the model during one call from the user's code.
#[derive(Default)]
pub struct Charge {
    pub inside: FxHashMap<CheckKind, Observation>,
    pub ran_source: bool,
}

/// The checks that a statement makes by itself, apart from those in a function that it calls.
pub fn own_checks(
    program: &Program,
    function: &Function,
    statement: &Statement,
) -> (Option<SiteId>, &'static [CheckKind]) {
    use CheckKind::*;
    match statement {
        Statement::Define(local, rvalue) if let Type::Int(int) = program[function.locals[local.index()]] => {
            match rvalue {
                Rvalue::Arithmetic(Arithmetic::Add | Arithmetic::Sub | Arithmetic::Mul, .., site)
                | Rvalue::Negate(_, site) => (*site, &[Overflow]),
                Rvalue::Arithmetic(Arithmetic::Div | Arithmetic::Rem, .., site) if int.signed => {
                    (*site, &[DivisionByZero, Overflow])
                }
                Rvalue::Arithmetic(Arithmetic::Div | Arithmetic::Rem, .., site) => (*site, &[DivisionByZero]),
                Rvalue::Arithmetic(Arithmetic::Shl | Arithmetic::Shr, .., site) => (*site, &[Shift]),
                _ => (None, &[]),
            }
        }
        Statement::BoundsCheck { site, .. } => (*site, &[OutOfBounds]),
        Statement::Assertion { site, .. } => (*site, &[Panic]),
        Statement::Call(call) => match call.callee {
            Callee::Unseen(kind) | Callee::Unbound(kind) | Callee::Intrinsic(Intrinsic::Require(kind, _)) => {
                (call.site, std::slice::from_ref(&CheckKind::ALL[kind as usize]))
            }
            _ => (call.site, &[]),
        },
        _ => (None, &[]),
    }
}

impl Analysis<'_> {
    /// The kinds of check in a function of the model and in those that it calls there.
    pub(crate) fn kinds_inside(&mut self, root: FunctionId) -> Vec<CheckKind> {
        let program = self.program;
        let gather = || {
            let (mut kinds, mut seen, mut waiting) = (Vec::new(), FxHashSet::from_iter([root]), vec![root]);
            while let Some(function) = waiting.pop().map(|id| &program[id]) {
                for statement in function.statements().filter(|_| function.origin == Origin::Model) {
                    kinds.extend(own_checks(program, function, statement).1);
                    if let Statement::Call(Call { callee: Callee::Function(callee), .. }) = statement {
                        waiting.extend(seen.insert(*callee).then_some(*callee));
                    }
                }
            }
            kinds.sort();
            kinds.dedup();
            kinds
        };
        self.model_kinds.entry(root).or_insert_with(gather).clone()
    }

    /// Every check of the program, with nothing observed yet.
    pub(crate) fn all_checks(&mut self) -> Observations {
        let (program, mut checks) = (self.program, Observations::default());
        for function in program.functions.iter().filter(|function| function.origin == Origin::Source) {
            for statement in function.statements() {
                let (Some(site), own) = own_checks(program, function, statement) else { continue };
                let inside = match statement {
                    Statement::Call(Call { callee: Callee::Function(callee), .. }) => self.kinds_inside(*callee),
                    _ => Vec::new(),
                };
                checks.extend(own.iter().chain(&inside).map(|&kind| ((site, kind), Observation::default())));
            }
        }
        let unknown = Observation { may_pass: true, may_fail: true, ranges: None };
        checks.extend(program.unsupported_items.iter().map(|&site| ((site, CheckKind::Unsupported), unknown.clone())));
        checks
    }

    /// Records one evaluation of a check. Without a site it is inside the model, and is charged to the user's call.
    pub(crate) fn observe(
        &mut self,
        site: Option<SiteId>,
        kind: CheckKind,
        may_pass: bool,
        may_fail: bool,
        ranges: Option<Ranges>,
    ) {
        self.open_checks_met += u64::from(site.is_some_and(|site| self.open_sites.contains(&site)));
        let observation = match (site, self.charges.last_mut()) {
            _ if !self.judging => return,
            (Some(site), _) => self.observations.entry((site, kind)).or_default(),
            (None, Some(charge)) => charge.inside.entry(kind).or_default(),
            (None, None) => return,
        };
        observation.absorb(may_pass, may_fail, ranges.as_ref());
    }

    /// Turns what happened inside a call into one evaluation of each of its checks.
    pub(crate) fn settle(&mut self, site: SiteId, callees: &[FunctionId], charge: Charge, returned: bool) {
        let mut kinds: Vec<CheckKind> =
            callees.iter().flat_map(|&callee| self.kinds_inside(callee)).chain(charge.inside.keys().copied()).collect();
        kinds.sort();
        kinds.dedup();
        // Like a bare `panic!`, a function that never returns is orange rather than red.
        let never_returns = |&callee: &FunctionId| matches!(&self.program[self.program[callee].locals[0]], Type::Enum(variants) if variants.is_empty());
        let returned = returned || callees.iter().any(never_returns);
        for kind in kinds {
            let (own, others) = (charge.inside.get(&kind), charge.inside.iter().filter(|(other, _)| **other != kind));
            let may_fail = own.is_some_and(|own| own.may_fail);
            let may_end_otherwise =
                returned || charge.ran_source || others.into_iter().any(|(_, other)| other.may_fail);
            self.observe(
                Some(site),
                kind,
                may_end_otherwise || !may_fail,
                may_fail,
                own.and_then(|own| own.ranges.as_deref().copied()),
            );
        }
    }
}
