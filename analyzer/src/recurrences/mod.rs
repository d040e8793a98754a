//! Invariants of numbers that feed back into themselves: filters, limiters and running sums.
//!
//! They stand beside the ranges of a struct, a static or the head of a loop, and are found by
//! guessing. Each claim is assumed as the state is read, and held to every state that arrives. If
//! one fails, all are guessed anew and the code runs again. So the claims that are left hold by
//! induction.
//!
//! There are three kinds. Slots that take linear steps together lie in an `Orbit`, which is the
//! job of the filter domains in Feret, "Static Analysis of Digital Filters" (2004). Another slot
//! lies within a limit, which grows by half until it holds. A sum equals the total of its window.

mod dynamics;
mod grouping;
mod slots;

use crate::memory::State;
use crate::numeric::{Definition, Facts, Inputs, Scalar, Shape, Stored, Symbol, fresh_id};
use dynamics::{Arrival, Dynamics, Row};
use gca_ir::Arithmetic;
use gca_lattices::{FloatInterval, Int, IntSet, Lattice, Matrix, Orbit, Reals};
use slots::{Content, Location};
use std::collections::BTreeMap;
use std::rc::Rc;

/// A claim that has failed this often is given up, and after so many guesses all are.
const MOST_FAILURES: u32 = 64;
const MOST_GUESSES: u32 = 160;
/// A true one fails too, until each entry point has run with it.
const MOST_FAILURES_OF_A_SUM: usize = 8;
/// A limit has then grown a million times. Only rounding stops it after that.
const FAILURES_OF_A_RUNAWAY: u32 = 34;

#[derive(Clone)]
struct Slot {
    location: Location,
    is_float: bool,
    limit: Option<Reals>,
    /// The middle of its first values, from which its limit grows.
    anchor: f64,
    limit_failures: u32,
    orbit_failures: u32,
    /// For a total, each sum that has failed to follow it, once for each failure.
    refuted_sums: Vec<usize>,
    /// What an alarm that depends on it says, if it is not stable.
    instability: Inputs,
}

#[derive(Clone)]
struct Group {
    slots: Vec<usize>,
    orbit: Rc<Orbit>,
}

/// `sum = total + offset`, by their slots.
#[derive(Clone)]
struct RunningSum {
    sum: usize,
    total: usize,
    offset: Int,
}

#[derive(Clone)]
pub struct Recurrences {
    id: u64,
    follows_integers: bool,
    slots: Vec<Slot>,
    by_location: BTreeMap<Location, usize>,
    groups: Vec<Group>,
    sums: Vec<RunningSum>,
    guesses: u32,
    /// Whether slots have been found since the claims were guessed.
    has_new_slots: bool,
}

fn describe_instability(matrix: &Matrix) -> Option<String> {
    let pole = matrix.dominant_pole();
    let state = match pole.norm() - 1.0 {
        ..-1e-6 => return None,
        ..1e-6 => "only marginally stable",
        _ => "unstable",
    };
    let place = match pole.im.abs() < 1e-4 {
        true => format!("a pole at {:.4}", pole.re),
        false => {
            format!("poles at {:.4} ± {:.4}i, of size {:.4}", pole.re, pole.im.abs(), pole.norm())
        }
    };
    Some(format!("it depends on a linear recurrence that is {state}, with {place}"))
}

impl Slot {
    /// Moves each end that has been passed beyond what was seen.
    fn raise_limit(&mut self, seen: Reals, growth: f64) {
        let limit = self.limit.unwrap_or(seen);
        if !seen.leq(&limit) {
            self.limit_failures += 1;
        }
        let beyond = |end: f64| end + growth * (end - self.anchor);
        let lo = if seen.lo < limit.lo { beyond(seen.lo).min(seen.lo) } else { limit.lo };
        let hi = if seen.hi > limit.hi { beyond(seen.hi).max(seen.hi) } else { limit.hi };
        if !(seen.is_bottom() || Reals { lo, hi }.is_finite()) {
            self.limit_failures = u32::MAX / 2;
        }
        self.limit = (self.limit_failures <= MOST_FAILURES).then_some(Reals { lo, hi });
    }
}

impl Recurrences {
    pub fn new(follows_integers: bool) -> Self {
        Recurrences {
            id: fresh_id(),
            follows_integers,
            slots: Vec::new(),
            by_location: BTreeMap::new(),
            groups: Vec::new(),
            sums: Vec::new(),
            guesses: 0,
            has_new_slots: false,
        }
    }

    /// Holds the claims to the latest states from every source, the first of which is the start.
    /// Tells whether they have changed, so that all that has assumed them must run again.
    pub fn update(&mut self, states: &[&State]) -> bool {
        if self.guesses > MOST_GUESSES || states.is_empty() {
            return false;
        }
        let has_found_slots = self.find_slots(states);
        let arrivals: Vec<Arrival<'_>> = states.iter().map(|state| self.arrival(state)).collect();
        let seen: Vec<Reals> =
            self.slots.iter().map(|slot| values_at(&slot.location, states)).collect();
        if has_found_slots {
            // Forms mention only known slots, so the recurrences may not be whole yet.
            for (slot, &seen) in
                self.slots.iter_mut().zip(&seen).filter(|(slot, _)| slot.limit.is_some())
            {
                slot.raise_limit(seen, 0.0);
            }
        } else if !self.drop_broken(states, &arrivals, &seen) && !self.has_new_slots {
            return false;
        } else {
            self.guess(states[0], &arrivals, &seen);
        }
        self.has_new_slots = has_found_slots;
        self.guesses += 1;
        if self.guesses > MOST_GUESSES {
            *self = Recurrences { guesses: self.guesses, ..Recurrences::new(false) };
        }
        true
    }

    fn find_slots(&mut self, states: &[&State]) -> bool {
        let count = self.slots.len();
        for state in &states[1..] {
            slots::changes(states[0], state, &mut |location, is_float| {
                if (is_float || self.follows_integers) && !self.by_location.contains_key(location) {
                    let first = values_at(location, &states[..1]);
                    self.by_location.insert(location.clone(), self.slots.len());
                    self.slots.push(Slot {
                        location: location.clone(),
                        is_float,
                        limit: (!location.is_total()).then_some(Reals::EMPTY),
                        anchor: if first.is_finite() {
                            first.lo / 2.0 + first.hi / 2.0
                        } else {
                            0.0
                        },
                        limit_failures: 0,
                        orbit_failures: 0,
                        refuted_sums: Vec::new(),
                        instability: Inputs::NONE,
                    });
                }
            });
        }
        self.slots.len() > count
    }

    fn arrival<'a>(&self, state: &'a State) -> Arrival<'a> {
        let row = |slot: &Slot| match slot.location.content(state) {
            Content::Number(symbol) => state.facts.form(&symbol).map_or(Row::Unbounded, Row::Form),
            Content::Absent => Row::Absent,
            Content::Hidden => Row::Unbounded,
        };
        Arrival { facts: &state.facts, rows: self.slots.iter().map(row).collect() }
    }

    /// Drops the orbits and the sums that some arrival breaks. Tells whether any claim is broken.
    fn drop_broken(&mut self, states: &[&State], arrivals: &[Arrival<'_>], seen: &[Reals]) -> bool {
        let Recurrences { id, slots, groups, sums, .. } = self;
        let count = groups.len() + sums.len();
        let leaves = |group: &mut Group| {
            !Dynamics::of(*id, &group.slots, arrivals)
                .is_some_and(|steps| steps.keeps_to(&group.orbit))
        };
        for slot in groups.extract_if(.., leaves).flat_map(|group| group.slots) {
            slots[slot].orbit_failures += 1;
        }
        let differs = |running: &mut RunningSum| {
            states.iter().any(|state| {
                offset_in(slots, running.sum, running.total, state) != Some(running.offset)
            })
        };
        for running in sums.extract_if(.., differs).collect::<Vec<RunningSum>>() {
            slots[running.total].refuted_sums.push(running.sum);
        }
        groups.len() + sums.len() < count
            || slots
                .iter()
                .zip(seen)
                .any(|(slot, seen)| slot.limit.is_some_and(|limit| !seen.leq(&limit)))
    }

    fn guess(&mut self, start: &State, arrivals: &[Arrival<'_>], seen: &[Reals]) {
        let is_eligible: Vec<bool> = self
            .slots
            .iter()
            .map(|slot| slot.orbit_failures <= MOST_FAILURES && !slot.location.is_total())
            .collect();
        let structure = grouping::structure(self.id, arrivals, &is_eligible);
        let unbroken = std::mem::take(&mut self.groups);
        for slots in structure.groups {
            let known =
                unbroken.iter().find(|group| group.slots == slots).map(|group| group.orbit.clone());
            match known.or_else(|| Dynamics::of(self.id, &slots, arrivals)?.orbit().map(Rc::new)) {
                Some(orbit) => self.groups.push(Group { slots, orbit }),
                // Each attempt is slow.
                None => slots
                    .iter()
                    .for_each(|&slot| self.slots[slot].orbit_failures += MOST_FAILURES / 2),
            }
        }
        for (slots, matrix) in structure.unstable {
            let is_counter =
                !self.slots[slots[0]].is_float && !structure.recipes[slots[0]].is_weighted;
            let text =
                matrix.filter(|_| !is_counter).and_then(|matrix| describe_instability(&matrix));
            let instability = text.map_or(Inputs::NONE, |text| Inputs::cause(&text));
            slots.iter().for_each(|&slot| self.slots[slot].instability = instability.clone());
        }
        for (index, recipe) in structure.recipes.iter().enumerate() {
            let is_in_orbit = self.groups.iter().any(|group| group.slots.contains(&index));
            let slot = &mut self.slots[index];
            if is_in_orbit {
                slot.instability = Inputs::NONE;
            }
            // Thresholds and octagons do better for modes and counters.
            let is_wanted =
                slot.is_float || recipe.is_computed && (recipe.is_weighted || !recipe.feeds_back);
            match is_wanted
                && !is_in_orbit
                && !slot.location.is_total()
                && slot.limit_failures <= MOST_FAILURES
            {
                true => slot.raise_limit(seen[index], if recipe.feeds_back { 0.5 } else { 0.2 }),
                false => slot.limit = None,
            }
        }
        self.guess_sums(start, &structure.recipes);
    }

    /// A sum that takes in the same number as a window may follow it.
    fn guess_sums(&mut self, start: &State, recipes: &[grouping::Recipe]) {
        for total in (0..self.slots.len()).filter(|&total| self.slots[total].location.is_total()) {
            let may_follow = |&sum: &usize| {
                let slot = &self.slots[sum];
                recipes[sum].sources.contains(&sum)
                    && !slot.is_float
                    && !slot.location.is_total()
                    && self.slots[total]
                        .refuted_sums
                        .iter()
                        .filter(|&&refuted| refuted == sum)
                        .count()
                        < MOST_FAILURES_OF_A_SUM
                    && self.sums.iter().all(|known| known.sum != sum && known.total != total)
                    && !recipes[sum].inputs.is_disjoint(&recipes[total].inputs)
            };
            let found = (0..self.slots.len()).filter(may_follow).find_map(|sum| {
                Some(RunningSum { sum, total, offset: offset_in(&self.slots, sum, total, start)? })
            });
            self.sums.extend(found);
        }
    }

    /// Narrows a state to the claims, and marks its numbers so that forms show what they become.
    pub fn assume(&self, state: &mut State) -> Option<()> {
        self.assume_where(state, |_| true)
    }

    /// The same, but leaves alone each number of which nothing is claimed.
    pub fn assume_claims(&self, state: &mut State) -> Option<()> {
        let is_summed = |index: usize| {
            self.sums.iter().any(|running| running.sum == index || running.total == index)
        };
        self.assume_where(state, |index| {
            let slot = &self.slots[index];
            slot.limit.is_some()
                || !slot.instability.is_empty()
                || is_summed(index)
                || self.groups.iter().any(|group| group.slots.contains(&index))
        })
    }

    fn assume_where(&self, state: &mut State, is_wanted: impl Fn(usize) -> bool) -> Option<()> {
        let reading = fresh_id();
        let mut orbits: Vec<Option<(Rc<Orbit>, usize)>> = vec![None; self.slots.len()];
        for Group { slots, orbit } in &self.groups {
            slots
                .iter()
                .enumerate()
                .for_each(|(component, &slot)| orbits[slot] = Some((orbit.clone(), component)));
        }
        // A total is bounded by its elements, so those go first.
        let mut order: Vec<usize> =
            (0..self.slots.len()).filter(|&index| is_wanted(index)).collect();
        order.sort_by_key(|&index| self.slots[index].location.is_total());
        for index in order {
            let slot = &self.slots[index];
            let Content::Number(old) = slot.location.content(state) else { continue };
            let stored =
                Stored { holder: self.id, reading, slot: index, orbit: orbits[index].take() };
            if let Some(symbol) = slot.marked(&state.facts, &old, stored) {
                slot.location.replace(state, symbol);
            }
        }
        for running in &self.sums {
            let [sum, total] =
                [running.sum, running.total].map(|index| &self.slots[index].location);
            if let (Content::Number(sum), Content::Number(range)) =
                (sum.content(state), total.content(state))
            {
                let equal = state.facts.compute(
                    Arithmetic::Sub,
                    &sum,
                    &Symbol::constant(running.offset),
                )?;
                let range = *state.facts.int(&range).range();
                state.facts.assume_within(&equal, &range)?;
                total.replace(state, equal);
            }
        }
        Some(())
    }
}

impl Slot {
    /// A symbol for the same number, within the claims.
    fn marked(&self, facts: &Facts, old: &Symbol, stored: Stored) -> Option<Symbol> {
        let of_orbit = stored.orbit.as_ref().map(|(orbit, component)| {
            let weights: Vec<f64> =
                (0..orbit.matrix().order()).map(|index| f64::from(index == *component)).collect();
            orbit.bounds(&weights)
        });
        let claim =
            of_orbit.or(self.limit).filter(|claim| !claim.is_bottom()).unwrap_or(Reals::ALL);
        // A constant would drop out of the forms, which then seem to be those of another matrix.
        let is_kept_open = of_orbit.is_some() && facts.reals(old).is_some_and(Reals::is_point);
        let symbol = match facts.scalar(old) {
            Scalar::Float(floats) => {
                let claimed = FloatInterval::new(claim.lo, claim.hi, floats.may_be_nan());
                let values = if is_kept_open { claimed } else { floats.meet(&claimed) };
                Symbol::float(if values.is_bottom() { *floats } else { values })
            }
            Scalar::Int(_) if is_kept_open => Symbol::int(claim.ints()),
            Scalar::Int(ints) if ints.as_constant().is_some() => return None,
            Scalar::Int(ints) => {
                let values =
                    Some(ints.within(&claim.ints())).filter(|values: &IntSet| !values.is_bottom());
                let definition =
                    Definition::Arithmetic(Arithmetic::Add, old.clone(), Symbol::constant(0));
                Symbol::drifting(
                    Scalar::Int(values.unwrap_or(*ints)),
                    definition,
                    old.drifts.to_vec(),
                )
            }
        };
        symbol.set_shape(Shape::Stored(stored));
        symbol.add_inputs(&old.inputs());
        // One that saturates soon finds its limit, and its pole explains nothing.
        if self.limit_failures > FAILURES_OF_A_RUNAWAY || !self.is_float {
            symbol.add_inputs(&self.instability);
        }
        Some(symbol)
    }
}

/// All that the states have at a location.
fn values_at(location: &Location, states: &[&State]) -> Reals {
    let values = |state: &&State| match location.content(state) {
        Content::Number(symbol)
            if symbol.is_float() && !state.facts.float(&symbol).has_numbers() =>
        {
            Reals::EMPTY
        }
        Content::Number(symbol) => state.facts.bounds_of_symbol(&symbol).unwrap_or(Reals::ALL),
        Content::Absent => Reals::EMPTY,
        Content::Hidden => Reals::ALL,
    };
    states.iter().map(values).fold(Reals::EMPTY, |all, values| all.join(&values))
}

/// What the sum exceeds the total by, if that is one number.
fn offset_in(slots: &[Slot], sum: usize, total: usize, state: &State) -> Option<Int> {
    let form = |index: usize| match slots[index].location.content(state) {
        Content::Number(symbol) => state.facts.form(&symbol),
        Content::Absent | Content::Hidden => None,
    };
    let offsets = state.facts.bounds(&form(sum)?.plus(-1.0, &form(total)?)).ints();
    (offsets.lo() == offsets.hi()).then(|| offsets.lo())
}
