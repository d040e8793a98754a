//! Boolean formulas, the ways in which they can be evaluated, and MC/DC over those.
//!
//! Masking follows Chilenski, "An Investigation of Three Forms of the Modified Condition Decision
//! Coverage Criterion" (2001). Evaluations are numbered as in Ball and Larus, "Efficient Path
//! Profiling" (1996).

/// Each way to evaluate a decision takes a counter. A decision with more has its conditions
/// counted, but no MC/DC.
const MOST_EVALUATIONS: usize = 4096;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Operator {
    And,
    Or,
    /// `&`, `|` and `^` evaluate both operands.
    EagerAnd,
    EagerOr,
    Xor,
}

impl Operator {
    pub fn is_eager(self) -> bool {
        !matches!(self, Operator::And | Operator::Or)
    }

    /// The value of an operand that settles the result by itself.
    fn decisive(self) -> Option<bool> {
        (self != Operator::Xor).then_some(matches!(self, Operator::Or | Operator::EagerOr))
    }
}

/// Conditions are numbered from the left.
#[derive(Debug)]
pub enum Formula {
    Condition(usize),
    Not(Box<Formula>),
    Binary(Operator, Box<Formula>, Box<Formula>),
}

/// One way to evaluate a formula.
#[derive(Clone, Default)]
pub struct Evaluation {
    /// The conditions that are evaluated, in order.
    pub values: Vec<(usize, bool)>,
    pub outcome: bool,
    /// The conditions that no other masks.
    effective: Vec<usize>,
}

impl Evaluation {
    pub fn value(&self, condition: usize) -> Option<bool> {
        let position = self.values.binary_search_by_key(&condition, |&(known, _)| known).ok()?;
        Some(self.values[position].1)
    }

    /// Tells evaluations apart.
    pub fn number(&self, weights: &[usize]) -> usize {
        self.values
            .iter()
            .filter(|(_, value)| *value)
            .map(|&(condition, _)| weights[condition])
            .sum()
    }
}

impl Formula {
    fn is_lazy(&self) -> bool {
        match self {
            Formula::Condition(_) => true,
            Formula::Not(inner) => inner.is_lazy(),
            Formula::Binary(operator, left, right) => {
                !operator.is_eager() && left.is_lazy() && right.is_lazy()
            }
        }
    }

    /// The ways from here to the end, given those that follow a false and a true value.
    fn weigh(&self, [if_false, if_true]: [usize; 2], weights: &mut [usize]) -> usize {
        match self {
            &Formula::Condition(condition) => {
                weights[condition] = if_false;
                if_false.saturating_add(if_true)
            }
            Formula::Not(inner) => inner.weigh([if_true, if_false], weights),
            Formula::Binary(operator, left, right) => {
                let rest = right.weigh([if_false, if_true], weights);
                left.weigh(
                    if *operator == Operator::And { [if_false, rest] } else { [rest, if_true] },
                    weights,
                )
            }
        }
    }

    /// What each true condition adds to an evaluation's number, and the bound on those. `None` if
    /// that is too high.
    pub fn numbering(&self, conditions: usize) -> Option<(Vec<usize>, usize)> {
        let power = |exponent: usize| 2usize.saturating_pow(exponent as u32);
        let mut weights: Vec<usize> = (0..conditions).map(power).collect();
        let bound =
            if self.is_lazy() { self.weigh([1, 1], &mut weights) } else { power(conditions) };
        (bound <= MOST_EVALUATIONS).then_some((weights, bound))
    }

    pub fn evaluations(&self) -> Vec<Evaluation> {
        match self {
            &Formula::Condition(condition) => [true, false]
                .map(|outcome| Evaluation {
                    values: vec![(condition, outcome)],
                    outcome,
                    effective: vec![condition],
                })
                .into(),
            Formula::Not(inner) => inner
                .evaluations()
                .into_iter()
                .map(|evaluation| Evaluation { outcome: !evaluation.outcome, ..evaluation })
                .collect(),
            Formula::Binary(operator, left, right) => {
                let seconds = right.evaluations();
                let decisive = operator.decisive();
                let mut all = Vec::new();
                for first in left.evaluations() {
                    if !operator.is_eager() && Some(first.outcome) == decisive {
                        all.push(first);
                        continue;
                    }
                    let unmasked = |evaluation: &Evaluation, other: &Evaluation| {
                        if Some(other.outcome) == decisive {
                            Vec::new()
                        } else {
                            evaluation.effective.clone()
                        }
                    };
                    all.extend(seconds.iter().map(|second| Evaluation {
                        values: [&first.values[..], &second.values].concat(),
                        outcome: match decisive {
                            None => first.outcome != second.outcome,
                            Some(decisive) => {
                                if first.outcome == decisive {
                                    decisive
                                } else {
                                    second.outcome
                                }
                            }
                        },
                        effective: [unmasked(&first, second), unmasked(second, &first)].concat(),
                    }));
                }
                all
            }
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Criterion {
    #[default]
    Masking,
    UniqueCause,
}

impl Criterion {
    /// As reports give it.
    pub fn name(self) -> &'static str {
        ["masking", "unique-cause"][self as usize]
    }

    /// Two evaluations that show the condition's effect: one from `with_true` in which it is true,
    /// and one from `with_false` in which it is false. Both list indices into `all`.
    pub fn pair(
        self,
        condition: usize,
        all: &[Evaluation],
        with_true: &[usize],
        with_false: &[usize],
    ) -> Option<[usize; 2]> {
        let showing = |among: &[usize], value: bool| -> Vec<usize> {
            let shows = |&index: &usize| {
                all[index].value(condition) == Some(value)
                    && all[index].effective.binary_search(&condition).is_ok()
            };
            among.iter().copied().filter(shows).collect()
        };
        let is_pair = |&[first, second]: &[usize; 2]| {
            let agrees = |&(other, value): &(usize, bool)| {
                other == condition || all[second].value(other) != Some(!value)
            };
            all[first].outcome != all[second].outcome
                && (self == Criterion::Masking || all[first].values.iter().all(agrees))
        };
        let seconds = showing(with_false, false);
        showing(with_true, true)
            .into_iter()
            .flat_map(|first| seconds.iter().map(move |&second| [first, second]))
            .find(is_pair)
    }
}
