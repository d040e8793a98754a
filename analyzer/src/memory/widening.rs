//! Delayed widening with thresholds: Blanchet et al., "A Static Analyzer for Large Safety-Critical
//! Software" (2003).

use crate::hints::Thresholds;
use crate::numeric::{Definition, Relating, Scalar, Symbol, type_range};
use gca_ir::{CheckKind, IntType, Program};
use gca_lattices::{FloatInterval, Int, IntSet, Interval, Lattice};
use rustc_hash::FxHashMap;

/// A stored value often stays within the narrower type of an input.
const TYPE_LIMITS: [Int; 7] = [
    Int::new(-0x8000_0000),
    Int::new(-0x8000),
    Int::ZERO,
    Int::new(0xFF),
    Int::new(0xFFFF),
    Int::new(0x7FFF_FFFF),
    Int::new(0xFFFF_FFFF),
];

/// A filter's state is stable within any range that is large enough, so a thorough run tries a few
/// sizes.
const LADDER: [Int; 8] = [
    Int::new(-1 << 28),
    Int::new(-1 << 24),
    Int::new(-1 << 20),
    Int::new(-1 << 16),
    Int::new(1 << 16),
    Int::new(1 << 20),
    Int::new(1 << 24),
    Int::new(1 << 28),
];

/// A float that grows by bounded amounts stops growing once they are lost in rounding. The last is
/// the largest `f32`.
const FLOAT_LIMITS: [f64; 4] =
    [4294967296.0, 1.8446744073709552e19, 1.2676506002282294e30, f32::MAX as f64];

/// `None` unless each bound that has moved has a limit ahead.
fn up_to_limits(old: &IntSet, joined: &IntSet, limits: &[Int]) -> Option<Interval> {
    let lo = if joined.lo() < old.lo() {
        *limits.iter().rfind(|&&limit| limit <= joined.lo())?
    } else {
        old.lo()
    };
    let hi = if joined.hi() > old.hi() {
        *limits.iter().find(|&&limit| limit >= joined.hi())?
    } else {
        old.hi()
    };
    Some(Interval::new(lo, hi))
}

/// The progress of one loop head or invariant towards its fixpoint.
#[derive(Clone)]
pub struct Widening {
    /// The symbols that widening has made, each with how often its place has grown.
    ages: FxHashMap<u64, u32>,
    rounds: u32,
    /// From this round on, relations among the changing symbols are given up, so that iteration
    /// ends.
    rounds_with_relations: u32,
    variable_tries: u32,
    /// How often a bound may grow before it is moved to a threshold, and how many of the program's
    /// are tried.
    delay: u32,
    general_tries: u32,
    always_tried: &'static [Int],
    ladder: &'static [Int],
    /// Whether it is worth some rounds to show that a float stays finite.
    bounds_floats: bool,
    /// If so, a bound goes straight to the next limit of its variable, and only fields that the
    /// code relates are related.
    is_for_machine: bool,
}

impl Widening {
    pub fn for_loop() -> Self {
        Widening {
            ages: FxHashMap::default(),
            rounds: 0,
            rounds_with_relations: 60,
            variable_tries: 20,
            delay: 1,
            general_tries: 2,
            always_tried: &[Int::ZERO],
            ladder: &[],
            bounds_floats: false,
            is_for_machine: false,
        }
    }

    pub fn eager() -> Self {
        Widening {
            rounds_with_relations: 3,
            variable_tries: 0,
            delay: 0,
            general_tries: 0,
            ..Self::for_loop()
        }
    }

    /// For where a round is costly: it reruns all the callers of a function, or all the states of a
    /// machine.
    pub fn brief() -> Self {
        Widening {
            rounds_with_relations: 6,
            variable_tries: 0,
            general_tries: 1,
            ..Self::for_loop()
        }
    }

    /// An invariant gets no narrowing, so it is worth more rounds.
    pub fn for_invariant() -> Self {
        Widening { delay: 4, general_tries: 10, always_tried: &TYPE_LIMITS, ..Self::for_loop() }
    }

    pub fn for_machine() -> Self {
        Widening { is_for_machine: true, ..Self::for_invariant() }
    }

    pub fn suited_to(self, program: &Program, is_thorough: bool) -> Self {
        let ladder = if is_thorough && self.general_tries > 0 { &LADDER[..] } else { &[] };
        Widening { bounds_floats: program.environment.makes(CheckKind::Float), ladder, ..self }
    }

    pub(super) fn next_round(&self) -> Relating {
        match self.rounds < self.rounds_with_relations {
            true => Relating::Widen { discovers: !self.is_for_machine },
            false => Relating::Forget,
        }
    }

    pub fn has_made(&self, symbol: &Symbol) -> bool {
        self.ages.contains_key(&symbol.id)
    }

    /// Counts a round that has changed the state.
    pub fn advance(&mut self) {
        self.rounds += 1;
    }

    /// The symbol that replaces `old`, and whether it says less.
    pub(super) fn symbol(
        &mut self,
        old: &Symbol,
        old_values: Scalar,
        joined: Scalar,
        ty: Option<IntType>,
        thresholds: Thresholds<'_>,
    ) -> (Symbol, bool) {
        let known_age = self.ages.get(&old.id).copied();
        let age = known_age.unwrap_or(0);
        let (values, is_stable) = match (old_values, joined, ty) {
            (Scalar::Int(old), Scalar::Int(joined), _) if joined.leq(&old) => (old_values, true),
            (Scalar::Float(old), Scalar::Float(joined), _) if joined.leq(&old) => {
                (old_values, true)
            }
            (Scalar::Int(old), Scalar::Int(joined), Some(ty))
                if self.is_for_machine
                    && !thresholds.is_mode
                    && let Some(bounds) = up_to_limits(&old, &joined, thresholds.limits)
                    && bounds.leq(&type_range(ty))
                    && age < self.variable_tries =>
            {
                (Scalar::Int(joined.stretched(&bounds).join(&joined)), false)
            }
            (Scalar::Int(old), Scalar::Int(joined), Some(ty)) if age >= self.delay => {
                (Scalar::Int(self.ints(&old, &joined, ty, age - self.delay, thresholds)), false)
            }
            (Scalar::Float(old), Scalar::Float(joined), _) if age >= self.delay => {
                (Scalar::Float(self.floats(&old, &joined, age - self.delay, thresholds)), false)
            }
            _ => (joined, false),
        };
        let symbol = Symbol::new(values, Definition::Opaque);
        self.ages.insert(symbol.id, age + u32::from(!is_stable));
        // A symbol from before the loop may be tied to other places in ways that its replacement is
        // not.
        (symbol, !is_stable || known_age.is_none() && !old.is_constant())
    }

    fn ints(
        &self,
        old: &IntSet,
        joined: &IntSet,
        ty: IntType,
        tries: u32,
        thresholds: Thresholds<'_>,
    ) -> IntSet {
        // A few modes are better listed than widened.
        if joined.values().is_some() && (ty == IntType::TAG || thresholds.is_mode) {
            return *joined;
        }
        let all = type_range(ty);
        let next = |reached: Int, upwards: bool| {
            let beyond = |list: &[Int], from: Int| match upwards {
                true => list.get(list.partition_point(|&threshold| threshold < from)).copied(),
                false => {
                    list[..list.partition_point(|&threshold| threshold <= from)].last().copied()
                }
            };
            // Jumps grow, so that a long list of thresholds is crossed in few rounds.
            let ahead = if (reached > 0) == upwards {
                reached << tries.saturating_sub(3).min(16)
            } else {
                reached
            };
            // The outermost constant gives three thresholds and is likely the real limit, so no
            // jump passes them.
            let outermost = if upwards {
                thresholds.compared_with.iter().rev().nth(2)
            } else {
                thresholds.compared_with.get(2)
            }
            .copied()
            .unwrap_or(reached);
            let aim = if upwards {
                ahead.min(outermost).max(reached)
            } else {
                ahead.max(outermost).min(reached)
            };
            let of_variable =
                beyond(thresholds.compared_with, aim).filter(|_| tries < self.variable_tries);
            let general =
                || beyond(thresholds.general, ahead).filter(|_| tries < self.general_tries);
            let nearest = [
                of_variable.or_else(general),
                beyond(self.always_tried, reached),
                beyond(self.ladder, reached),
            ]
            .into_iter()
            .flatten();
            if upwards {
                nearest.min().unwrap_or(all.hi())
            } else {
                nearest.max().unwrap_or(all.lo())
            }
        };
        let lo = if joined.lo() < old.lo() { next(joined.lo(), false) } else { old.lo() };
        let hi = if joined.hi() > old.hi() { next(joined.hi(), true) } else { old.hi() };
        let bounds = Interval::new(lo, hi).meet(&all).join(joined.range());
        if tries < self.variable_tries + 4 {
            joined.stretched(&bounds).join(joined)
        } else {
            bounds.into()
        }
    }

    fn floats(
        &self,
        old: &FloatInterval,
        joined: &FloatInterval,
        tries: u32,
        thresholds: Thresholds<'_>,
    ) -> FloatInterval {
        let list = if tries < self.general_tries { thresholds.floats } else { &[] };
        let scale = f64::from(1 << tries.saturating_sub(3).min(16));
        let above = |reached: f64| {
            let limits =
                FLOAT_LIMITS.into_iter().chain([f64::MAX]).filter(|_| self.general_tries > 0);
            let from_code = list
                .get(list.partition_point(|&threshold| threshold < reached.max(reached * scale)));
            from_code.copied().or_else(|| {
                limits.into_iter().find(|&limit| limit >= reached && self.bounds_floats)
            })
        };
        let lo = if joined.lo() < old.lo() {
            above(-joined.lo()).map_or(f64::NEG_INFINITY, |size| -size)
        } else {
            old.lo()
        };
        let hi = if joined.hi() > old.hi() {
            above(joined.hi()).unwrap_or(f64::INFINITY)
        } else {
            old.hi()
        };
        FloatInterval::new(lo, hi, false).join(joined)
    }
}
