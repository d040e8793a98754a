//! The code that the values of an expression come from. A review with no ranges to go by rests on
//! all of it.

use super::shapes::{Shape, Shapes, View, first_value};
use gca_ir::tree::{At, Kind, Named, Tree};
use std::collections::{BTreeSet, HashMap};

/// With more pieces than this, the review rests on the whole program.
const MOST_PIECES: usize = 5000;

pub struct Sources<'a> {
    tree: &'a Tree,
    /// By the path of a function, a field or a static: what gives it its value.
    values: HashMap<&'static str, Vec<At<'a>>>,
    /// By the path of a function.
    calls: HashMap<&'static str, Vec<At<'a>>>,
    /// By binding: the calls that are lent it.
    loans: HashMap<u32, Vec<At<'a>>>,
}

/// What decides whether this part of its parent runs.
fn tests_of(node: At<'_>) -> Vec<At<'_>> {
    let Some(parent) = node.parent().filter(|_| !node.is_first_part()) else { return Vec::new() };
    match parent.kind {
        Kind::If | Kind::Logic => vec![parent.part(0)],
        Kind::Let if node.index != parent.part(1).index => vec![parent.part(0), parent.part(1)],
        Kind::Match => {
            let heads = parent
                .parts()
                .skip(1)
                .flat_map(|arm| arm.parts().filter(move |part| part.end < arm.end));
            heads.chain([parent.part(0)]).collect()
        }
        _ => Vec::new(),
    }
}

impl<'a> Sources<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        let mut sources = Sources {
            tree,
            values: Default::default(),
            calls: Default::default(),
            loans: Default::default(),
        };
        for node in tree.all() {
            match node.kind {
                Kind::Function { .. } | Kind::Member | Kind::Static { .. } => {
                    sources.values.entry(node.text).or_default().push(node)
                }
                Kind::Assignment => sources.add_write(node.part(0), node),
                Kind::Method { borrows_mutably: Some(true), .. } => {
                    sources.add_write(node.part(0), node)
                }
                Kind::Borrow { is_mutable: true } => {
                    sources.add_write(node.part(0), node.other(node.parent))
                }
                _ => {}
            }
            if let Some((Named::Function, path)) = node.callee() {
                sources.calls.entry(path).or_default().push(node);
            }
        }
        sources
    }

    /// It goes to the innermost field, or else to the variable.
    fn add_write(&mut self, place: At<'a>, writer: At<'a>) {
        match place.kind {
            Kind::Field if place.text.contains("::") => {
                self.values.entry(place.text).or_default().push(writer)
            }
            Kind::Field | Kind::Index | Kind::Unary => self.add_write(place.part(0), writer),
            Kind::Name(_) => self.values.entry(place.text).or_default().push(writer),
            Kind::Variable(binding) => self.loans.entry(binding).or_default().push(writer),
            _ => {}
        }
    }

    fn of_node(&self, node: At<'a>) -> Vec<At<'a>> {
        let listed = |all: Option<&Vec<At<'a>>>| all.cloned().unwrap_or_default();
        // A struct is followed by its fields, and not as a whole.
        let is_base = node
            .parent()
            .is_some_and(|outer| outer.kind == Kind::Field && outer.text.contains("::"));
        match node.kind {
            Kind::Variable(binding) if !is_base => {
                let binding = node.other(binding);
                let closure = binding
                    .ancestors()
                    .find(|outer| outer.kind == Kind::Closure)
                    .and_then(At::parent);
                let first = first_value(binding)
                    .or(closure)
                    .map_or_else(|| listed(self.calls.get(node.owner)), |argument| vec![argument]);
                [first, listed(self.loans.get(&binding.index))].concat()
            }
            Kind::Field
            | Kind::Member
            | Kind::Name(Named::Function | Named::Static)
            | Kind::Method { named: Named::Function, .. } => listed(self.values.get(node.text)),
            _ => Vec::new(),
        }
    }

    /// For a bare panic, the tests that lead to it are followed instead. Tests further out count as
    /// they are written.
    pub fn of(&self, node: At<'a>, shapes: &mut Shapes<'a>) -> Shape {
        let outwards = || {
            [node]
                .into_iter()
                .chain(node.ancestors())
                .map(tests_of)
                .filter(|tests| !tests.is_empty())
        };
        let is_bare = node.kind == Kind::Panic { has_condition: false };
        let mut waiting = outwards().next().filter(|_| is_bare).unwrap_or(vec![node]);
        let mut seen: BTreeSet<u32> = BTreeSet::new();
        while let Some(piece) = waiting.pop().filter(|_| seen.len() <= MOST_PIECES) {
            if seen.insert(piece.index) {
                waiting.extend(
                    piece
                        .all()
                        .flat_map(|part| self.of_node(part))
                        .filter(|source| !seen.contains(&source.index)),
                );
            }
        }
        // What guards a write or a call limits its values too.
        let guards = |piece: u32| {
            self.tree
                .at(piece)
                .ancestors()
                .filter(|outer| outer.kind == Kind::If)
                .map(|outer| outer.part(0).index)
        };
        let pieces: Vec<u32> = match seen.len() > MOST_PIECES {
            true => self.tree.roots().map(|item| item.index).collect(),
            false => seen
                .into_iter()
                .chain([node.index])
                .flat_map(|piece| guards(piece).chain([piece]))
                .collect(),
        };
        let all: BTreeSet<u64> = pieces
            .into_iter()
            .map(|piece| shapes.of(self.tree.at(piece), View::Meaning).0)
            .collect();
        all.into_iter().fold(Shape::EMPTY, |shape, hash| shape.and(Shape(hash)))
    }
}
