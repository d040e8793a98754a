//! Hashes of code that spacing, comments, brackets and the numbers of temporaries do not change.
//!
//! Review files store what is made of these, so a change here makes every review stale.

use gca_ir::tree::{At, Kind, Named, Tree};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// Of the assignments to a variable before its use, those that count.
const MOST_WRITES: usize = 32;

/// FNV-1a.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shape(pub u64);

impl Shape {
    pub const EMPTY: Shape = Shape(0xCBF2_9CE4_8422_2325);

    fn bytes(self, bytes: impl IntoIterator<Item = u8>) -> Shape {
        Shape(
            bytes
                .into_iter()
                .fold(self.0, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3)),
        )
    }

    pub fn text(self, text: &str) -> Shape {
        self.bytes(text.bytes().chain([0xFF]))
    }

    pub fn and(self, other: Shape) -> Shape {
        self.bytes(other.0.to_le_bytes())
    }

    pub fn hex(self) -> String {
        format!("{:016x}", self.0)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum View {
    /// A numbered variable stands for the values that it is given.
    Plain,
    /// So does a constant, and each part has its type.
    Meaning,
    /// So does every variable.
    Deep,
    /// As `Plain`, without the numbers that are assigned to this place: those of the next states.
    Unnumbered(Shape),
}

pub struct Shapes<'a> {
    constants: FxHashMap<&'static str, At<'a>>,
    known: FxHashMap<(u32, View), Shape>,
    /// By binding: the assignments to it or to a part of it, in order.
    writes: FxHashMap<u32, Vec<At<'a>>>,
    /// The numbered bindings that have no rank yet, in order.
    unranked: FxHashMap<NameFamily, VecDeque<At<'a>>>,
    /// By family, position and first value: the scopes of the bindings that the last one could see,
    /// and its own.
    in_sight: FxHashMap<(NameFamily, Shape, Option<Shape>), Vec<At<'a>>>,
    ranks: FxHashMap<u32, u64>,
}

/// The item, the stem, and the text and the size of the first value.
type NameFamily = (u32, &'static str, Option<(&'static str, u32)>);

fn name_family(binding: At<'_>) -> Option<NameFamily> {
    Some((
        binding.root().index,
        stem(binding.text)?,
        first_value(binding).map(|value| (value.text, value.end - value.index)),
    ))
}

fn tag(kind: Kind) -> &'static str {
    match kind {
        Kind::Assignment => "assignment",
        Kind::Block { is_unsafe: true } => "unsafe",
        Kind::Break { .. } => "break",
        Kind::Call => "call",
        Kind::Cast => "as",
        Kind::Closure => "closure",
        Kind::Continue { .. } => "continue",
        Kind::If => "if",
        Kind::Index => "index",
        Kind::Let | Kind::Test => "let",
        Kind::Loop => "loop",
        Kind::Return => "return",
        Kind::Wildcard => "_",
        _ => "",
    }
}

/// The name without the number at its end, if it has one.
fn stem(name: &str) -> Option<&str> {
    Some(name.trim_end_matches(|character: char| character.is_ascii_digit()))
        .filter(|stem| stem.len() < name.len())
}

/// The value that a pattern around the binding is matched against.
pub fn first_value(binding: At<'_>) -> Option<At<'_>> {
    let holder = binding
        .ancestors()
        .find(|outer| !matches!(outer.kind, Kind::Pattern | Kind::Member | Kind::Binding { .. }))?;
    match holder.kind {
        Kind::Let | Kind::Test => holder.parts().nth(1),
        Kind::Arm => Some(holder.parent()?.part(0)),
        _ => None,
    }
}

/// The variable that a place is in.
fn base(place: At<'_>) -> At<'_> {
    if matches!(place.kind, Kind::Field | Kind::Index | Kind::Unary) {
        base(place.part(0))
    } else {
        place
    }
}

/// Which part of its pattern the binding takes.
fn position(binding: At<'_>) -> Shape {
    let is_in_pattern = |outer: &At<'_>| {
        outer.parent().is_some_and(|outer| {
            matches!(outer.kind, Kind::Pattern | Kind::Member | Kind::Binding { .. })
        })
    };
    let steps = [binding].into_iter().chain(binding.ancestors()).take_while(is_in_pattern);
    steps.fold(Shape::EMPTY, |shape, step| match step.kind {
        Kind::Member => shape.text(step.text),
        _ => shape.and(Shape(
            step.other(step.parent).parts().take_while(|other| other.index < step.index).count()
                as u64,
        )),
    })
}

/// The innermost node that holds both.
fn around<'a>(node: At<'a>, other: At<'a>) -> Option<At<'a>> {
    node.ancestors().find(|outer| outer.contains(other.index))
}

impl<'a> Shapes<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        let constants = tree.roots().filter(|item| {
            matches!(item.kind, Kind::Constant | Kind::Static { is_mutable: false })
        });

        let mut shapes = Shapes {
            constants: constants.map(|item| (item.text, item)).collect(),
            known: Default::default(),
            writes: Default::default(),
            unranked: Default::default(),
            in_sight: Default::default(),
            ranks: Default::default(),
        };
        for node in tree.all() {
            match node.kind {
                Kind::Assignment if let Kind::Variable(binding) = base(node.part(0)).kind => {
                    shapes.writes.entry(binding).or_default().push(node)
                }
                Kind::Binding { .. } if let Some(name_family) = name_family(node) => {
                    shapes.unranked.entry(name_family).or_default().push_back(node)
                }
                _ => {}
            }
        }
        shapes
    }

    pub fn of(&mut self, node: At<'a>, view: View) -> Shape {
        if let Some(&known) = self.known.get(&(node.index, view)) {
            return known;
        }
        // A static may refer to itself.
        self.known.insert((node.index, view), Shape::EMPTY);
        let shape = self.compute(node.unbraced(), view);
        self.known.insert((node.index, view), shape);
        shape
    }

    /// How many variables in sight have the same stem and the same first value.
    fn rank(&mut self, binding: At<'a>) -> Shape {
        let Some(name_family) = name_family(binding) else { return Shape(0) };
        while let Some(next) = self
            .unranked
            .get_mut(&name_family)
            .and_then(|all| all.pop_front_if(|waiting| waiting.index <= binding.index))
        {
            let first = first_value(next).map(|value| self.of(value, View::Plain));
            let scopes = self.in_sight.entry((name_family, position(next), first)).or_default();
            while scopes.pop_if(|scope| !scope.contains(next.index)).is_some() {}
            self.ranks.insert(next.index, scopes.len() as u64);
            scopes.extend(
                next.ancestors()
                    .find(|outer| matches!(outer.kind, Kind::Block { .. } | Kind::Arm | Kind::If)),
            );
        }
        Shape(self.ranks.get(&binding.index).copied().unwrap_or(0))
    }

    /// By the assignments that lead to this use, back to one that must have run, or else to its
    /// binding.
    fn variable(&mut self, node: At<'a>, binding: At<'a>, view: View) -> Shape {
        let is_local = binding.ancestors().any(|outer| {
            matches!(outer.kind, Kind::Let | Kind::Test | Kind::Arm)
                && outer.part(0).contains(binding.index)
        });
        if !is_local || view != View::Deep && stem(binding.text).is_none() {
            return Shape::EMPTY.text(binding.text);
        }
        let mut shape = Shape::EMPTY.text(stem(binding.text).unwrap_or(binding.text));
        let all: &[At<'a>] = self.writes.get(&binding.index).map_or(&[], Vec::as_slice);
        let before: Vec<At<'a>> = all[..all.partition_point(|write| write.index < node.index)]
            .iter()
            .rev()
            .take(MOST_WRITES)
            .copied()
            .collect();
        for write in before.into_iter().filter(|write| !write.contains(node.index)) {
            let Some(block) =
                around(write, node).filter(|holder| matches!(holder.kind, Kind::Block { .. }))
            else {
                continue;
            };
            shape = shape.text(write.text).and(self.of(write.part(1), view));
            if write.text == "="
                && write.part(0).kind == node.kind
                && write.other(write.parent).parent == block.index
            {
                return shape;
            }
        }
        let first = first_value(binding).map_or(Shape::EMPTY, |value| self.of(value, view));
        shape.and(position(binding)).and(first).and(self.rank(binding))
    }

    fn compute(&mut self, node: At<'a>, view: View) -> Shape {
        let is_typed = matches!(view, View::Meaning | View::Deep);
        let shape = match node.kind {
            Kind::Statement => return self.of(node.part(0), view),
            Kind::Variable(binding) => self.variable(node, node.other(binding), view),
            Kind::Binding { .. }
            | Kind::Block { .. }
            | Kind::Break { .. }
            | Kind::Continue { .. } => Shape::EMPTY.text(stem(node.text).unwrap_or(node.text)),
            Kind::Name(Named::Constant | Named::Static)
                if is_typed && let Some(&item) = self.constants.get(node.text) =>
            {
                self.of(item, view)
            }
            Kind::Assignment
                if node.part(1).kind == Kind::Literal
                    && view == View::Unnumbered(self.of(node.part(0), View::Plain)) =>
            {
                return Shape::EMPTY;
            }
            _ => Shape::EMPTY.text(node.text),
        };
        let shape = shape.text(tag(node.kind)).text(if is_typed { node.sort.name } else { "" });
        node.parts().fold(shape, |shape, part| shape.and(self.of(part, view)))
    }
}
