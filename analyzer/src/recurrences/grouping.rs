//! Finds the slots that form one linear recurrence, such as all the sections of a cascade.

use super::dynamics::{Arrival, Dynamics, Row, Splitting, cases};
use gca_lattices::{Matrix, Reals};
use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use std::collections::BTreeSet;

const LARGEST_GROUP: usize = 32;
/// Filters side by side, and the copies of a filter's state, gain less from being one group.
const LARGEST_LOOSE_GROUP: usize = 12;

/// What a slot's next number is made of.
#[derive(Default)]
pub struct Recipe {
    /// The slots in its sums, apart from its own where it is merely kept.
    pub sources: BTreeSet<usize>,
    /// The ids of the other atoms in them, with their factors' bits.
    pub inputs: BTreeSet<(u64, u64)>,
    /// Whether its new number is made of its old one, through choices too.
    pub feeds_back: bool,
    /// Whether that is by another factor than 1, or together with other slots.
    pub is_weighted: bool,
    /// Whether it is ever more than a constant or its old number.
    pub is_computed: bool,
    is_linear: bool,
}

pub struct Structure {
    /// By slot.
    pub recipes: Vec<Recipe>,
    /// The slots of each stable recurrence.
    pub groups: Vec<Vec<usize>>,
    /// Those of each that is not stable, with its matrix if that tells the whole story.
    pub unstable: Vec<(Vec<usize>, Option<Matrix>)>,
}

fn recipe(holder: u64, slot: usize, arrivals: &[Arrival<'_>]) -> Recipe {
    let mut recipe = Recipe { is_linear: true, ..Recipe::default() };
    for arrival in arrivals {
        let rows = match &arrival.rows[slot] {
            Row::Form(form) => cases(vec![form.clone()], Splitting::Resets, |_| true),
            Row::Absent => continue,
            Row::Unbounded => None,
        };
        recipe.is_linear &= rows.is_some();
        for row in rows.into_iter().flatten().flatten() {
            for term in &row.terms {
                let source = term
                    .stored()
                    .filter(|stored| stored.holder == holder)
                    .map(|stored| stored.slot);
                if source == Some(slot)
                    && term.factor == 1.0
                    && row.terms.len() == 1
                    && row.rest == Reals::ZERO
                {
                    continue;
                }
                recipe.is_computed = true;
                match source {
                    Some(source) => _ = recipe.sources.insert(source),
                    None => _ = recipe.inputs.insert((term.atom.id, term.factor.to_bits())),
                }
                let is_itself = term.slots().any(|source| source == slot);
                recipe.feeds_back |= is_itself;
                recipe.is_weighted |= is_itself && term.factor != 1.0;
            }
        }
    }
    recipe
}

struct Grouper<'a> {
    holder: u64,
    arrivals: &'a [Arrival<'a>],
    recipes: &'a [Recipe],
    groups: Vec<Vec<usize>>,
}

impl Grouper<'_> {
    /// Joins the slots and each group that passes the test, if they are one recurrence.
    fn merge(
        &mut self,
        slots: &[usize],
        most: usize,
        is_wanted: impl Fn(&[usize]) -> bool,
    ) -> bool {
        let mut all: Vec<usize> = self
            .groups
            .iter()
            .filter(|group| is_wanted(group))
            .flatten()
            .chain(slots)
            .copied()
            .collect();
        all.sort_unstable();
        let is_one = all.len() <= most && Dynamics::of(self.holder, &all, self.arrivals).is_some();
        if is_one {
            self.groups.retain(|group| !is_wanted(group));
            self.groups.push(all);
        }
        is_one
    }

    fn add(&mut self, slots: &[usize], most: usize) {
        let recipes = self.recipes;
        let sources: BTreeSet<usize> =
            slots.iter().flat_map(|&slot| &recipes[slot].sources).copied().collect();
        let atoms = |slots: &[usize]| -> BTreeSet<u64> {
            slots.iter().flat_map(|&slot| &recipes[slot].inputs).map(|&(atom, _)| atom).collect()
        };
        let feeds = |group: &[usize]| group.iter().any(|slot| sources.contains(slot));
        let is_beside = |group: &[usize]| feeds(group) || !atoms(group).is_disjoint(&atoms(slots));
        if self.merge(slots, LARGEST_LOOSE_GROUP, is_beside) || self.merge(slots, most, feeds) {
            return;
        }
        // Some source runs at another rate, or saturates. Those that do not can still be joined.
        let mut joined = slots.to_vec();
        for group in self.groups.extract_if(.., |group| feeds(group)).collect::<Vec<_>>() {
            let mut both = [&joined[..], &group].concat();
            both.sort_unstable();
            match both.len() <= most && Dynamics::of(self.holder, &both, self.arrivals).is_some() {
                true => joined = both,
                false => self.groups.push(group),
            }
        }
        self.groups.push(joined);
    }
}

/// `is_eligible` tells which slots may be in a group.
pub fn structure(holder: u64, arrivals: &[Arrival<'_>], is_eligible: &[bool]) -> Structure {
    let mut recipes: Vec<Recipe> =
        (0..is_eligible.len()).map(|slot| recipe(holder, slot, arrivals)).collect();
    let mut graph = DiGraph::<(), (), usize>::default();
    recipes.iter().for_each(|_| _ = graph.add_node(()));
    for (slot, recipe) in recipes.iter().enumerate() {
        graph.extend_with_edges(recipe.sources.iter().map(|&source| (slot, source)));
    }
    // Each comes after those that it is made of.
    let mut components: Vec<Vec<usize>> = tarjan_scc(&graph)
        .into_iter()
        .map(|nodes| nodes.into_iter().map(NodeIndex::index).collect())
        .collect();
    components.iter_mut().for_each(|slots| slots.sort_unstable());
    for &slot in components.iter().filter(|slots| slots.len() > 1).flatten() {
        recipes[slot].feeds_back = true;
        recipes[slot].is_weighted = true;
    }

    let mut unstable = Vec::new();
    let mut in_stable_loop: BTreeSet<usize> = BTreeSet::new();
    components.retain(|slots| {
        let is_linear =
            slots.len() <= LARGEST_GROUP && slots.iter().all(|&slot| recipes[slot].is_linear);
        if !recipes[slots[0]].sources.iter().any(|source| slots.contains(source)) {
            return is_linear
                && is_eligible[slots[0]]
                && recipes[slots[0]].is_computed
                && !recipes[slots[0]].feeds_back;
        }
        let dynamics =
            is_linear.then(|| Dynamics::of(holder, slots, arrivals)).flatten().unwrap_or_default();
        match dynamics.matrix {
            Some(matrix) if !matrix.seems_stable() => {
                unstable.push((slots.clone(), (!dynamics.has_hidden_feedback).then_some(matrix)))
            }
            Some(_) if slots.iter().all(|&slot| is_eligible[slot]) => in_stable_loop.extend(slots),
            _ => {}
        }
        in_stable_loop.contains(&slots[0])
    });

    let mut leading = in_stable_loop.clone();
    for slots in components.iter().rev() {
        if leading.contains(&slots[0]) {
            leading.extend(slots.iter().flat_map(|&slot| &recipes[slot].sources));
        }
    }
    let mut grouper = Grouper { holder, arrivals, recipes: &recipes, groups: Vec::new() };
    let (before, after): (Vec<_>, Vec<_>) =
        components.iter().partition(|slots| leading.contains(&slots[0]));
    before.into_iter().for_each(|slots| grouper.add(slots, LARGEST_GROUP));
    for slots in after {
        let sources = &recipes[slots[0]].sources;
        if grouper.groups.iter().flatten().any(|slot| sources.contains(slot)) {
            grouper.add(slots, LARGEST_LOOSE_GROUP);
        }
    }
    let mut groups = grouper.groups;
    groups.retain(|group| group.iter().any(|slot| in_stable_loop.contains(slot)));
    Structure { recipes, groups, unstable }
}
