//! What is known of the elements of a table at indices that are not known.
//!
//! A search keeps `points[left] <= u < points[right]`, whatever the table holds and however long it
//! is. Such *brackets* are found at comparisons, and pass through joins to the joined index.

use super::join::{Merged, Relating};
use super::{Facts, Symbol};
use gca_ir::{Arithmetic, Comparison};
use gca_lattices::{Int, Interval, Lattice, Reals};
use std::rc::Rc;

const MOST_READINGS: usize = 12;
const MOST_BRACKETS: usize = 24;
/// Of the brackets, so many of the newest are paired into cells.
const MOST_PAIRED: usize = 6;
const MOST_NEIGHBOURS: usize = 4;

/// The content of an array at one time.
pub struct Table {
    /// Each element, or one symbol that covers them all.
    pub elements: Vec<Symbol>,
    pub is_listed: bool,
    /// Whether each element is stated to exceed the one before.
    pub is_increasing: bool,
}

struct Reading {
    table: Rc<Table>,
    index: Symbol,
    element: Symbol,
}

/// The element at the index compares with the value in this way, unless one of them is NaN.
#[derive(Clone)]
struct Bracket {
    table: Rc<Table>,
    index: Symbol,
    comparison: Comparison,
    value: Symbol,
}

/// The newest come first.
#[derive(Clone, Default)]
pub struct Lookups {
    readings: Rc<Vec<Rc<Reading>>>,
    brackets: Rc<Vec<Rc<Bracket>>>,
    /// The second of each is one more than the first. An octagon may have no room for that.
    neighbours: Rc<Vec<Rc<[Symbol; 2]>>>,
}

impl Table {
    fn is(&self, other: &Table) -> bool {
        self.is_listed == other.is_listed
            && self.elements.len() == other.elements.len()
            && self.elements.iter().zip(&other.elements).all(|(a, b)| a.same(b))
    }

    /// Those that an index with these values may give.
    fn elements_at(&self, indices: &Interval) -> &[Symbol] {
        let within = indices.meet(&Interval::new(0, self.elements.len() as i128 - 1));
        match self.is_listed {
            true if within.is_bottom() => &[],
            true => &self.elements[within.lo().as_usize()..=within.hi().as_usize()],
            false => &self.elements,
        }
    }
}

fn implies(known: Comparison, wanted: Comparison) -> bool {
    known == wanted
        || matches!(
            (known, wanted),
            (Comparison::Lt, Comparison::Le) | (Comparison::Gt, Comparison::Ge)
        )
}

fn add_newest<T>(list: &mut Rc<Vec<Rc<T>>>, item: T, most: usize) {
    let list = Rc::make_mut(list);
    list.truncate(most - 1);
    list.insert(0, Rc::new(item));
}

fn has<T>(list: &[Rc<T>], item: &Rc<T>) -> bool {
    list.iter().any(|known| Rc::ptr_eq(known, item))
}

impl Facts {
    /// Bounds of `a - b` for two indices.
    fn distance(&self, a: &Symbol, b: &Symbol) -> Interval {
        let direct = |a: &Symbol, b: &Symbol| self.linear_bounds(Arithmetic::Sub, a, b);
        let through = |from: &Symbol, to: &Symbol, step: i32| {
            direct(a, to).add(&Interval::constant(step)).add(&direct(from, b))
        };
        self.lookups.neighbours.iter().map(Rc::as_ref).fold(
            direct(a, b),
            |bounds, [below, above]| {
                bounds.meet(&through(below, above, 1)).meet(&through(above, below, -1))
            },
        )
    }

    fn is_same_index(&self, a: &Symbol, b: &Symbol) -> bool {
        self.are_equal(a, b) || self.distance(a, b) == Interval::constant(0)
    }

    /// Pairs of indices whose elements have a value between them, the lesser element's first. The
    /// two cannot be the same index.
    fn cells(&self) -> Vec<[Symbol; 2]> {
        use Comparison::*;
        let is_sure = |bracket: &&Rc<Bracket>| {
            !self.may_be_nan(&bracket.value)
                && !bracket.table.elements.iter().any(|element| self.may_be_nan(element))
        };
        let newest: Vec<&Rc<Bracket>> =
            self.lookups.brackets.iter().take(MOST_PAIRED).filter(is_sure).collect();
        let pairs = newest.iter().flat_map(|below| newest.iter().map(move |above| (below, above)));
        pairs
            .filter(|(below, above)| {
                matches!((below.comparison, above.comparison), (Lt | Le, Gt) | (Lt, Ge))
                    && below.value.same(&above.value)
                    && below.table.is(&above.table)
            })
            .map(|(below, above)| [below.index.clone(), above.index.clone()])
            .collect()
    }

    /// Whether the second index of a cell is the one after the first, as when a search has ended.
    fn is_narrowest(&self, [below, above]: &[Symbol; 2]) -> bool {
        let by_forms = || {
            let forms = self.form(above).zip(self.form(below));
            forms.map_or(Interval::ALL, |(above, below)| {
                self.bounds(&above.plus(-1.0, &below)).ints()
            })
        };
        let distances = self.distance(above, below);
        distances.lo() <= 1 && distances.meet(&by_forms()).leq(&Interval::new(0, 1))
    }

    pub(super) fn assume_neighbours(&mut self, [below, above]: &[Symbol; 2]) -> Option<()> {
        let is_known = |known: &Rc<[Symbol; 2]>| known[0].same(below) && known[1].same(above);
        if self.lookups.neighbours.iter().any(is_known)
            || below.is_constant() && above.is_constant()
        {
            return Some(());
        }
        add_newest(&mut self.lookups.neighbours, [below.clone(), above.clone()], MOST_NEIGHBOURS);
        let next = self.compute(Arithmetic::Add, below, &Symbol::constant(1))?;
        self.assume(Comparison::Eq, above, &next)
    }

    /// The cells between two joined indices that are the narrowest on both sides.
    pub(super) fn narrowest_cells(
        &self,
        sides: &[Facts; 2],
        merged: &[Merged],
    ) -> Vec<[Symbol; 2]> {
        let is_narrowest_on = |cell: &[Symbol; 2], side: usize| {
            let before = |index: &Symbol| -> Symbol {
                let entry = merged.iter().find(|entry| entry.result.id == index.id);
                entry.map_or(index, |entry| &entry.sides[side]).clone()
            };
            sides[side].is_narrowest(&cell.each_ref().map(before))
        };
        let mut cells = self.cells();
        cells.retain(|cell| is_narrowest_on(cell, 0) && is_narrowest_on(cell, 1));
        cells
    }

    /// The symbol for an element: the one of an earlier reading, or else `fresh`.
    pub fn read_element(&mut self, table: Table, index: &Symbol, fresh: Symbol) -> Option<Symbol> {
        for cell in self.cells() {
            if self.is_narrowest(&cell) {
                self.assume_neighbours(&cell)?;
            }
        }
        let is_it = |other: &Table, other_index: &Symbol| {
            other.is(&table) && self.is_same_index(other_index, index)
        };
        let earlier =
            self.lookups.readings.iter().find(|reading| is_it(&reading.table, &reading.index));
        let element = earlier
            .filter(|_| !fresh.is_constant())
            .map_or(fresh, |reading| reading.element.clone());
        let brackets: Vec<Rc<Bracket>> = self
            .lookups
            .brackets
            .iter()
            .filter(|bracket| is_it(&bracket.table, &bracket.index))
            .cloned()
            .collect();
        for Bracket { comparison, value, .. } in brackets.iter().map(Rc::as_ref) {
            self.assume_outcome(comparison.negated(), &element, value, false)?;
        }
        let reading =
            Reading { table: Rc::new(table), index: index.clone(), element: element.clone() };
        add_newest(&mut self.lookups.readings, reading, MOST_READINGS);
        Some(element)
    }

    fn reading_of(&self, element: &Symbol) -> Option<&Reading> {
        self.lookups
            .readings
            .iter()
            .map(Rc::as_ref)
            .find(|reading| reading.element.id == element.id)
    }

    pub(super) fn note_brackets(&mut self, comparison: Comparison, a: &Symbol, b: &Symbol) {
        for (element, comparison, value) in
            [(a, comparison, b), (b, super::assume::mirrored(comparison), a)]
        {
            if let Some(Reading { table, index, .. }) = self.reading_of(element) {
                let bracket = Bracket {
                    table: table.clone(),
                    index: index.clone(),
                    comparison,
                    value: value.clone(),
                };
                add_newest(&mut self.lookups.brackets, bracket, MOST_BRACKETS);
            }
        }
    }

    /// Whether the bracket would hold at this index instead of its own.
    fn holds_at(&self, wanted: &Bracket, index: &Symbol) -> bool {
        let is_stronger = |known: &Rc<Bracket>| {
            known.value.same(&wanted.value)
                && implies(known.comparison, wanted.comparison)
                && known.table.is(&wanted.table)
                && self.is_same_index(&known.index, index)
        };
        let by_ranges = |element: &Symbol| {
            self.reals(element).zip(self.numbers_of(&wanted.value)).is_some_and(
                |(element, value)| match wanted.comparison {
                    Comparison::Lt => element.hi < value.lo,
                    Comparison::Le => element.hi <= value.lo,
                    Comparison::Gt => element.lo > value.hi,
                    _ => element.lo >= value.hi,
                },
            )
        };
        let elements = wanted.table.elements_at(self.int(index).range());
        // A symbol that is no index at all would crowd out those that are.
        let is_index = self.int(index).lo() >= 0 && !elements.is_empty();
        self.lookups.brackets.iter().any(is_stronger) || is_index && elements.iter().all(by_ranges)
    }

    /// With any infinity.
    fn numbers_of(&self, symbol: &Symbol) -> Option<Reals> {
        match symbol.is_float() {
            true => Some(Reals { lo: self.float(symbol).lo(), hi: self.float(symbol).hi() }),
            false => self.reals(symbol),
        }
    }

    /// Leaves what holds on both sides. Tells whether that is less than the first side knows.
    pub(super) fn join_lookups(
        &mut self,
        sides: &[Facts; 2],
        merged: &[Merged],
        relating: Relating,
    ) -> bool {
        let [first, second] = sides.each_ref().map(|side| &side.lookups);
        if first.readings.is_empty()
            && first.neighbours.is_empty()
            && first.brackets.is_empty()
            && second.brackets.is_empty()
        {
            return false;
        }
        Rc::make_mut(&mut self.lookups.readings).retain(|reading| has(&second.readings, reading));
        // What is known of an index that widening replaces passes to the new one below.
        let is_retired = |bracket: &Rc<Bracket>| {
            merged.iter().any(|entry| entry.retires && entry.sides[0].id == bracket.index.id)
        };
        Rc::make_mut(&mut self.lookups.brackets)
            .retain(|bracket| has(&second.brackets, bracket) && !is_retired(bracket));
        Rc::make_mut(&mut self.lookups.neighbours).retain(|pair| has(&second.neighbours, pair));
        let mut weakened = self.lookups.readings.len() < first.readings.len()
            || self.lookups.neighbours.len() < first.neighbours.len()
            || first
                .brackets
                .iter()
                .any(|bracket| !has(&second.brackets, bracket) && !is_retired(bracket));
        for Merged { result, sides: indices, .. } in merged {
            let mut found: Vec<Bracket> = Vec::new();
            for side in 0..2 {
                let about_index = sides[side]
                    .lookups
                    .brackets
                    .iter()
                    .filter(|bracket| sides[side].are_equal(&bracket.index, &indices[side]));
                for bracket in about_index {
                    let is_known = |known: &Bracket| {
                        known.value.same(&bracket.value)
                            && known.comparison == bracket.comparison
                            && known.table.is(&bracket.table)
                    };
                    if !sides[1 - side].holds_at(bracket, &indices[1 - side]) {
                        weakened |= side == 0;
                    } else if !found.iter().any(is_known) {
                        found.push(Bracket { index: result.clone(), ..Bracket::clone(bracket) });
                    }
                }
            }
            // With no new brackets, a widening must come to an end.
            found.retain(|_| relating != Relating::Forget);
            found
                .into_iter()
                .for_each(|bracket| add_newest(&mut self.lookups.brackets, bracket, MOST_BRACKETS));
        }
        weakened
    }

    /// Code may copy the ends of a cell, and then forget its index. So the floats of a join keep
    /// the order that they have on both sides, among each other and with what was sought.
    pub fn order_joined_floats(
        &mut self,
        sides: &[Facts; 2],
        mut floats: Vec<(Symbol, [Symbol; 2])>,
    ) {
        let is_about_floats = |side: &Facts| {
            side.lookups.brackets.first().filter(|bracket| bracket.value.is_float()).cloned()
        };
        let Some(bracket) = sides
            .iter()
            .find_map(is_about_floats)
            .filter(|_| (1..=MOST_PAIRED).contains(&floats.len()))
        else {
            return;
        };
        // One that only a side has computed would be no number on the other.
        let knows_value = |side: &Facts| {
            side.lookups.brackets.iter().any(|known| known.value.id == bracket.value.id)
        };
        if sides.iter().all(knows_value) {
            floats.push((bracket.value.clone(), [bracket.value.clone(), bracket.value.clone()]));
        }
        for ((low, lows), (high, highs)) in
            floats.iter().flat_map(|low| floats.iter().map(move |high| (low, high)))
        {
            let [first, second] =
                [0, 1].map(|side| sides[side].order_of(&lows[side], &highs[side]));
            if let Some((first, second)) =
                first.zip(second).filter(|_| self.order_of(low, high).is_none())
            {
                _ = self.note_order(
                    if first && second { Comparison::Lt } else { Comparison::Le },
                    low,
                    high,
                );
            }
        }
    }

    /// Bounds of `a - b` if both are elements of one table, and whether `a` is surely the greater.
    pub fn gap_between(&self, a: &Symbol, b: &Symbol) -> Option<(Reals, bool)> {
        let upper = self.reading_of(a)?;
        let lower = self.reading_of(b).filter(|lower| lower.table.is(&upper.table))?;
        let table = &upper.table;
        let distances = self.distance(&upper.index, &lower.index);
        let rises = table.is_increasing && distances.lo() > 0;
        let is_fixed = table.is_listed
            && distances.lo() == distances.hi()
            && (Int::ZERO..Int::from(table.elements.len() as u64)).contains(&distances.lo());
        if !is_fixed {
            return Some((Reals::ALL, rises));
        }
        let distance = distances.lo().as_usize();
        let indices = self.int(&lower.index);
        let pairs = table.elements.iter().zip(&table.elements[distance..]).zip(0u64..);
        let mut gaps = Reals::EMPTY;
        for ((lower, upper), _) in pairs.filter(|(_, index)| indices.contains((*index).into())) {
            gaps = gaps.join(&self.reals(upper)?.plus(self.reals(lower)?.negated()));
        }
        (!gaps.is_bottom()).then_some((gaps, rises))
    }
}
