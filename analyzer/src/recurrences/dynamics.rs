//! Reads a recurrence off the forms of the numbers that a step has left in the state.

use crate::numeric::{Affine, Case, Choice, Facts, Stored, Term};
use gca_lattices::{Matrix, Orbit, Reals, Zonotope};
use std::collections::{BTreeMap, BTreeSet};

/// Of the ways through one step that lead to the same few numbers.
const MOST_CASES: usize = 256;

/// What one arrival has in one slot.
#[derive(Clone)]
pub enum Row {
    Form(Affine),
    Absent,
    Unbounded,
}

/// The state that an entry point has handed out, or that a round has led to.
pub struct Arrival<'a> {
    pub facts: &'a Facts,
    /// By slot.
    pub rows: Vec<Row>,
}

/// All the steps that some slots take together.
#[derive(Default)]
pub struct Dynamics {
    /// That of every step which neither keeps the state nor starts it afresh.
    pub matrix: Option<Matrix>,
    pub inputs: Vec<Zonotope>,
    pub starts: Vec<Zonotope>,
    /// Whether an input is made from some state, and so may be fed back in a way that is not seen.
    pub has_hidden_feedback: bool,
}

/// Which choices inside a sum are split. Any other, such as a saturation, counts as an input within
/// its bounds.
#[derive(Clone, Copy, PartialEq)]
pub enum Splitting {
    Resets,
    Nothing,
}

/// Whether the term is a stored number, or a choice between such and what owes nothing to the
/// state. Choices share their parts, so the answers are `known` by atom.
fn is_kept_or_reset(term: &Term, known: &mut BTreeMap<u64, bool>) -> bool {
    if let Some(&answer) = known.get(&term.atom.id) {
        return answer;
    }
    let is_plain = |case: &Case| match &case.form.terms[..] {
        [only]
            if only.factor == 1.0
                && case.form.rest == Reals::ZERO
                && is_kept_or_reset(only, known) =>
        {
            true
        }
        terms => terms.iter().all(|term| term.slots().next().is_none()),
    };
    let answer = term.stored().is_some()
        || term.either().is_some_and(|either| {
            matches!(either.choice, Choice::Join(_)) && either.cases.iter().all(is_plain)
        });
    known.insert(term.atom.id, answer);
    answer
}

/// The rows in each case. A choice that decides a whole row is always split.
pub fn cases(
    rows: Vec<Affine>,
    splitting: Splitting,
    is_wanted: impl Fn(usize) -> bool,
) -> Option<Vec<Vec<Affine>>> {
    let mut found = Vec::new();
    let mut waiting = vec![rows];
    let mut seen = BTreeSet::new();
    let mut known = BTreeMap::new();
    while let Some(rows) = waiting.pop() {
        let describe = |row: &Affine| {
            let terms = row.terms.iter().flat_map(|term| {
                [
                    term.atom.id,
                    term.factor.to_bits(),
                    term.values.lo.to_bits(),
                    term.values.hi.to_bits(),
                ]
            });
            terms.chain([row.rest.lo.to_bits(), row.rest.hi.to_bits()]).collect::<Vec<u64>>()
        };
        if !seen.insert(rows.iter().map(describe).collect::<Vec<_>>()) {
            continue;
        }
        (seen.len() <= MOST_CASES && rows.iter().all(Affine::is_finite)).then_some(())?;
        let terms =
            rows.iter().flat_map(|row| row.terms.iter().map(|term| (term, row.terms.len() == 1)));
        let newest = terms
            .filter(|&(term, is_whole_row)| {
                is_whole_row || splitting == Splitting::Resets && is_kept_or_reset(term, &mut known)
            })
            .map(|(term, _)| term)
            .filter(|term| term.either().is_some() && term.slots().any(&is_wanted))
            .max_by_key(|term| term.atom.id);
        match newest.and_then(Term::either).map(|either| either.choice) {
            Some(choice) => waiting.extend(
                [0, 1].map(|side| rows.iter().map(|row| row.in_case(choice, side)).collect()),
            ),
            None => found.push(rows),
        }
    }
    Some(found)
}

fn add_unless_covered(all: &mut Vec<Zonotope>, new: Zonotope) {
    if !all.iter().any(|known| new.is_within(known)) {
        all.retain(|known| !known.is_within(&new));
        all.push(new);
    }
}

impl Dynamics {
    /// `None` unless all the steps have one matrix. Stable matrices that take turns need not be
    /// stable together.
    pub fn of(holder: u64, slots: &[usize], arrivals: &[Arrival<'_>]) -> Option<Self> {
        [Splitting::Resets, Splitting::Nothing]
            .into_iter()
            .find_map(|splitting| Dynamics::split(holder, slots, arrivals, splitting))
    }

    fn split(
        holder: u64,
        slots: &[usize],
        arrivals: &[Arrival<'_>],
        splitting: Splitting,
    ) -> Option<Self> {
        let mut dynamics = Dynamics::default();
        for arrival in arrivals {
            if slots.iter().all(|&slot| matches!(arrival.rows[slot], Row::Absent)) {
                continue;
            }
            let form = |&slot: &usize| {
                if let Row::Form(form) = &arrival.rows[slot] { Some(form.clone()) } else { None }
            };
            for rows in cases(slots.iter().map(form).collect::<Option<_>>()?, splitting, |slot| {
                slots.contains(&slot)
            })? {
                dynamics.add(holder, slots, &rows, arrival.facts)?;
            }
        }
        Some(dynamics)
    }

    fn add(&mut self, holder: u64, slots: &[usize], rows: &[Affine], facts: &Facts) -> Option<()> {
        let component = |stored: &Stored| {
            slots.iter().position(|&slot| stored.holder == holder && slot == stored.slot)
        };
        let stored = rows.iter().flat_map(|row| &row.terms).filter_map(Term::stored);
        // Numbers of another reading belong to another value, and are inputs.
        let reading =
            stored.filter(|stored| component(stored).is_some()).map(|stored| stored.reading).max();
        let mut matrix = vec![vec![0.0; slots.len()]; slots.len()];
        let mut inputs: BTreeMap<u64, (Vec<f64>, Reals)> = BTreeMap::new();
        for (index, term) in rows
            .iter()
            .enumerate()
            .flat_map(|(index, row)| row.terms.iter().map(move |term| (index, term)))
        {
            match term.stored().filter(|stored| Some(stored.reading) == reading).and_then(component)
            {
                Some(column) => matrix[index][column] = term.factor,
                None => {
                    self.has_hidden_feedback |= match term.stored() {
                        Some(stored) => stored.holder != holder,
                        None => term.slots().any(|slot| slots.contains(&slot)),
                    };
                    let blank = || (vec![0.0; slots.len()], facts.values_of(term));
                    inputs.entry(term.atom.id).or_insert_with(blank).0[index] = term.factor;
                }
            }
        }
        let matrix = Matrix::new(matrix);
        if matrix.is_identity()
            && inputs.is_empty()
            && rows.iter().all(|row| row.rest == Reals::ZERO)
        {
            return Some(());
        }
        let mut zonotope = Zonotope::new(rows.iter().map(|row| row.rest).collect());
        inputs.into_values().for_each(|(direction, amounts)| zonotope.add(direction, amounts));
        if matrix.is_zero() {
            add_unless_covered(&mut self.starts, zonotope);
            return Some(());
        }
        add_unless_covered(&mut self.inputs, zonotope);
        (*self.matrix.get_or_insert_with(|| matrix.clone()) == matrix).then_some(())
    }

    /// Whether no step leads out of the orbit.
    pub fn keeps_to(&self, orbit: &Orbit) -> bool {
        self.matrix.iter().all(|matrix| matrix == orbit.matrix())
            && self.inputs.iter().all(|input| orbit.has_input(input))
            && self.starts.iter().all(|start| orbit.has_start(start))
    }

    pub fn orbit(self) -> Option<Orbit> {
        let roomy = |all: Vec<Zonotope>| all.into_iter().map(Zonotope::inflated).collect();
        Orbit::new(self.matrix?, roomy(self.inputs), roomy(self.starts))
    }
}
