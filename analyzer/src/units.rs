//! Cuts a program into units that share no state, so that each can be analysed, and remembered, by
//! itself.

use gca_ir::*;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

pub struct Unit {
    /// What no other unit starts from. Functions come before those that they lead to.
    pub roots: Vec<Item>,
    /// In order: all that the roots lead to. Code that touches no state may be in several units.
    pub members: Vec<Item>,
}

impl Unit {
    /// Without sites, which only `Graph::closed` adds.
    pub fn whole(program: &Program, references: &References) -> Self {
        let functions = references.cycles().into_iter().flatten().map(Item::Function);
        let types = (0..program.types.len()).map(TypeId::new).map(Item::Type);
        let globals = (0..program.globals.len()).map(GlobalId::new).map(Item::Global);
        let ranges = (0..program.environment.ranges.len()).map(RangeId::new).map(Item::Range);
        let families = program.named_families.iter().copied().map(Item::Family);
        let roots: Vec<Item> =
            functions.chain(types).chain(globals).chain(families).chain(ranges).collect();
        Unit {
            members: roots.iter().copied().collect::<BTreeSet<Item>>().into_iter().collect(),
            roots,
        }
    }

    pub fn functions(&self) -> impl Iterator<Item = FunctionId> {
        self.members
            .iter()
            .map_while(|member| if let Item::Function(id) = member { Some(*id) } else { None })
    }

    pub fn root_functions(&self) -> impl Iterator<Item = FunctionId> {
        self.roots
            .iter()
            .filter_map(|root| if let Item::Function(id) = root { Some(*id) } else { None })
    }

    pub fn position(&self, item: Item) -> Option<usize> {
        self.members.binary_search(&item).ok()
    }

    pub fn has_reported_site(&self, program: &Program) -> bool {
        self.members
            .iter()
            .any(|member| matches!(member, Item::Site(site) if program[*site].reported))
    }
}

/// The members of a unit, as a cache numbers them.
#[derive(Default)]
pub struct Listing {
    pub items: Vec<Item>,
    pub places: FxHashMap<Item, usize>,
}

impl Listing {
    fn add(&mut self, item: Item) {
        self.places.entry(item).or_insert_with(|| {
            self.items.push(item);
            self.items.len() - 1
        });
    }
}

/// A unit is made of whole files and whole components.
pub fn may_have_several(program: &Program) -> bool {
    let source = program.functions.iter().filter(|function| function.origin == Origin::Source);
    let files: FxHashSet<FileId> =
        source.filter_map(|function| Some(function.span?.file)).collect();
    files.len() > 1
        || program.functions.iter().filter(|function| function.origin == Origin::Driver).count() > 1
}

/// What each item says, and which others it mentions.
pub struct Graph<'p> {
    program: &'p Program,
    descriptions: Descriptions<'p>,
    items: FxHashMap<Item, Detached>,
}

/// What keeps roots together although they share no state: one unit for each would be too many to
/// pay.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Home {
    Component(usize),
    File(FileId),
    Nowhere,
}

impl<'p> Graph<'p> {
    pub fn new(program: &'p Program, whole: &Unit) -> Self {
        let descriptions = Descriptions::new(program);
        let mut waiting = whole.roots.clone();
        let mut items: FxHashMap<Item, Detached> = FxHashMap::default();
        while let Some(item) = waiting.pop() {
            items.entry(item).or_insert_with(|| {
                let description = descriptions.of(item);
                waiting.extend(&description.mentions);
                description
            });
        }
        Graph { program, descriptions, items }
    }

    pub fn closed(&self, roots: Vec<Item>) -> Unit {
        let mut seen: FxHashSet<Item> = FxHashSet::default();
        let mut waiting = roots.clone();
        while let Some(item) = waiting.pop() {
            if seen.insert(item) {
                waiting.extend(&self.items[&item].mentions);
            }
        }
        let mut members: Vec<Item> = seen.into_iter().collect();
        members.sort_unstable();
        Unit { roots, members }
    }

    /// The items through which one run can change what another finds. Among them is each function
    /// that the entry points do not name, as only runs show whether it is handed out or uncalled.
    fn binding(&self, references: &References) -> Vec<Item> {
        let program = self.program;
        let mut named: BTreeSet<FunctionId> = BTreeSet::new();
        references.reach(&mut named, program.entries.iter().copied());
        let binds = |&item: &Item| match item {
            Item::Function(id) => {
                (program[id].origin == Origin::Source && !named.contains(&id)).then_some(item)
            }
            Item::Type(id) => match &program[id] {
                Type::Record(record) if matches!(record.role, Role::Guarded | Role::Unguarded) => {
                    Some(record.family.map_or(item, Item::Family))
                }
                _ => None,
            },
            Item::Global(id) => {
                let Global { mutable, exposed, ty, .. } = program[id];
                let is_interrupted = program.environment.interrupts.contains_key(&id);
                (mutable || exposed || is_interrupted || program.holds_cell(ty)).then_some(item)
            }
            _ => None,
        };
        self.items.keys().filter_map(binds).collect()
    }

    /// Items that lead to the same binding one get the same number.
    fn classes(&self, binding: &[Item], roots: &[Item]) -> Vec<usize> {
        let mut users: FxHashMap<Item, Vec<Item>> = FxHashMap::default();
        for (&user, description) in &self.items {
            let used =
                description.mentions.iter().filter(|mention| !matches!(mention, Item::Site(_)));
            used.for_each(|&used| users.entry(used).or_default().push(user));
        }
        let numbers: FxHashMap<Item, usize> = self.items.keys().copied().zip(0..).collect();
        let mut classes = UnionFind::new(numbers.len());
        let mut waiting = binding.to_vec();
        while let Some(used) = waiting.pop() {
            for user in users.remove(&used).unwrap_or_default() {
                classes.union(numbers[&user], numbers[&used]);
                waiting.push(user);
            }
        }
        roots.iter().map(|root| classes.find_mut(numbers[root])).collect()
    }

    pub fn split(&self, whole: Unit, references: &References) -> Vec<Unit> {
        let program = self.program;
        let binding = self.binding(references);
        let is_binding: FxHashSet<Item> = binding.iter().copied().collect();
        let is_root = |item: &Item| match *item {
            Item::Function(id) => is_binding.contains(item) || self.descriptions.is_entry(id),
            Item::Type(id) => {
                matches!(&program[id], Type::Record(record) if record.role == Role::Unguarded)
            }
            Item::Global(_) => is_binding.contains(item),
            _ => matches!(item, Item::Family(_)),
        };
        let roots: Vec<Item> = whole.roots.iter().copied().filter(is_root).collect();
        let classes = self.classes(&binding, &roots);
        let mut homes: FxHashMap<usize, Home> = FxHashMap::default();
        for (root, &class) in roots.iter().zip(&classes) {
            let home = match root {
                Item::Function(id) if program[*id].origin == Origin::Driver => {
                    Home::Component(id.index())
                }
                Item::Function(id) if let Some(span) = program[*id].span => Home::File(span.file),
                _ => Home::Nowhere,
            };
            let least = homes.remove(&class).unwrap_or(Home::Nowhere).min(home);
            homes.insert(class, least);
        }
        let mut groups: BTreeMap<&Home, Vec<Item>> = BTreeMap::new();
        roots
            .into_iter()
            .zip(&classes)
            .for_each(|(root, class)| groups.entry(&homes[class]).or_default().push(root));
        if groups.keys().filter(|&&home| *home != Home::Nowhere).count() < 2 {
            return vec![self.closed(whole.roots)];
        }
        groups.into_values().map(|roots| self.closed(roots)).collect()
    }

    /// Types are numbered where any code first uses them, and only those with ranges are ever taken
    /// in that order. The others go by their first mention in the unit, which no change outside it
    /// can shift.
    pub fn listing(&self, unit: &Unit) -> Listing {
        let keeps_order = |item: &Item| match *item {
            Item::Type(id) => self.program.environment.ranges_of.contains_key(&Holder::Type(id)),
            _ => true,
        };
        let mut listing = Listing::default();
        unit.members
            .iter()
            .filter(|member| keeps_order(member))
            .chain(&unit.roots)
            .for_each(|&item| listing.add(item));
        let mut done = 0;
        while let Some(item) = listing.items.get(done) {
            self.items[item].mentions.iter().for_each(|&mention| listing.add(mention));
            done += 1;
        }
        listing
    }

    /// All that the analysis of a unit depends on, with each item by its place in the listing.
    pub fn question(&self, unit: &Unit, listing: &Listing) -> Vec<u8> {
        let mut bytes = self.descriptions.whole.clone();
        let mut add = |description: &[u8], mentions: &[Item]| {
            let places = mentions.iter().map(|mention| listing.places[mention]);
            bytes.extend(
                [description.len(), mentions.len()]
                    .into_iter()
                    .chain(places)
                    .flat_map(|number| (number as u32).to_le_bytes()),
            );
            bytes.extend(description);
        };
        add(&[], &unit.roots);
        listing
            .items
            .iter()
            .for_each(|item| add(&self.items[item].bytes, &self.items[item].mentions));
        bytes
    }
}
