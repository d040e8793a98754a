//! The parts of a program apart from their numbers, which shift whenever any code changes.
//!
//! A number is serialised as nothing, and noted as a mention instead. The derives thus find every
//! mention.

use crate::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

thread_local! {
    static MENTIONS: RefCell<Vec<Item>> = RefCell::default();
}

macro_rules! items {
    ($($variant:ident($id:ident)),*) => {
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Item {
            $($variant($id)),*
        }

        $(impl Serialize for $id {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                MENTIONS.with_borrow_mut(|all| all.push(Item::$variant(*self)));
                serializer.serialize_unit()
            }
        }

        impl<'de> Deserialize<'de> for $id {
            fn deserialize<D: Deserializer<'de>>(_: D) -> Result<Self, D::Error> {
                match MENTIONS.with_borrow_mut(Vec::pop) {
                    Some(Item::$variant(id)) => Ok(id),
                    _ => Err(serde::de::Error::custom("a mention is missing")),
                }
            }
        })*
    };
}

items!(
    Function(FunctionId),
    Type(TypeId),
    Global(GlobalId),
    Family(FamilyId),
    Vtable(VtableId),
    Declaration(DeclarationId),
    Range(RangeId),
    Site(SiteId)
);

pub struct Detached {
    pub bytes: Vec<u8>,
    pub mentions: Vec<Item>,
}

impl Detached {
    pub fn of(value: &impl Serialize) -> Self {
        MENTIONS.take();
        let bytes = postcard::to_allocvec(value).expect("every sequence knows its length");
        Detached { bytes, mentions: MENTIONS.take() }
    }

    pub fn attach<T: DeserializeOwned>(mut self) -> Option<T> {
        self.mentions.reverse();
        MENTIONS.set(self.mentions);
        postcard::from_bytes(&self.bytes).ok()
    }
}

/// Says all that an analysis can learn of each item, and of the program as a whole.
pub struct Descriptions<'p> {
    program: &'p Program,
    ranges: BTreeMap<Item, Vec<(Holder, &'p [RangeId])>>,
    callable: BTreeMap<FamilyId, Vec<FunctionId>>,
    entries: BTreeSet<FunctionId>,
    background_entries: BTreeSet<FunctionId>,
    pub whole: Vec<u8>,
}

impl<'p> Descriptions<'p> {
    pub fn new(program: &'p Program) -> Self {
        // With no `..`, a new field does not compile until it is thought of here.
        let Program {
            types: _,
            functions: _,
            globals: _,
            sites: _,
            vtables: _,
            declarations: _,
            environment,
            entries,
            background_entries,
            entries_by_family,
            named_families: _,
            unsupported_items: _,
            waypoints,
            enum_sites: _,
            standard_types: _,
            standard_enums: _,
            caller_types: _,
            open_instances: _,
            instance_paths: _,
            defaults: _,
            pointer_bits,
            has_packed_types: _,
            trait_entries: _,
            handlers: _,
            addressed_handlers: _,
            with_bare_cells: _,
            faulty_names: _,
            root_site: _,
            callbacks: _,
        } = program;
        let Environment {
            ranges: all_ranges,
            ranges_of,
            interface: _,
            contracts: _,
            interrupts: _,
            optional_checks,
            rule_checks,
            pursued_checks,
            has_only_configured_entries,
            has_mission,
            skips_uncalled,
            has_handlers,
        } = environment;
        let mut ranges: BTreeMap<Item, Vec<(Holder, &[RangeId])>> = BTreeMap::new();
        for (&holder, of_holder) in ranges_of {
            let item = match holder {
                Holder::Function(id, _) => Item::Function(id),
                Holder::Declared(id, _) => Item::Declaration(id),
                Holder::Type(id) => Item::Type(id),
                Holder::Global(id) => Item::Global(id),
            };
            ranges.entry(item).or_default().push((holder, of_holder));
        }
        let mut callable: BTreeMap<FamilyId, Vec<FunctionId>> = BTreeMap::new();
        entries_by_family
            .iter()
            .for_each(|&(family, function)| callable.entry(family).or_default().push(function));
        let whole = Detached::of(&(
            (pointer_bits, has_only_configured_entries, has_mission, skips_uncalled, has_handlers),
            (optional_checks, rule_checks, pursued_checks),
            (entries.is_empty(), waypoints.is_empty(), all_ranges.is_empty()),
        ));
        Descriptions {
            program,
            ranges,
            callable,
            entries: entries.iter().copied().collect(),
            background_entries: background_entries.iter().copied().collect(),
            whole: whole.bytes,
        }
    }

    pub fn is_entry(&self, function: FunctionId) -> bool {
        self.entries.contains(&function) || self.background_entries.contains(&function)
    }

    pub fn of(&self, item: Item) -> Detached {
        let program = self.program;
        let environment = &self.program.environment;
        let ranges = self.ranges.get(&item);
        match item {
            Item::Function(id) => {
                let roles = [&self.entries, &self.background_entries, &environment.interface]
                    .map(|all| all.contains(&id));
                Detached::of(&(0u8, &program[id], ranges, roles))
            }
            Item::Type(id) => {
                Detached::of(&(1u8, &program[id], ranges, program.with_bare_cells.contains(&id)))
            }
            Item::Global(id) => {
                Detached::of(&(2u8, &program[id], ranges, environment.interrupts.get(&id)))
            }
            Item::Family(id) => {
                Detached::of(&(3u8, self.callable.get(&id), program.named_families.contains(&id)))
            }
            Item::Vtable(id) => Detached::of(&(4u8, &program[id])),
            Item::Declaration(id) => {
                Detached::of(&(5u8, &program[id], ranges, environment.contracts.contains(&id)))
            }
            Item::Range(id) => Detached::of(&(6u8, &environment.ranges[id.index()])),
            Item::Site(id) => Detached::of(&(7u8, program[id].function, program[id].reported)),
        }
    }
}
