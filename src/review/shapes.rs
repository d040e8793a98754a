//! Hashes of code that spacing, comments, brackets and the numbers of temporaries do not change.
//!
//! Review files store what is made of these, so a change here makes every review stale.

use gca_ir::tree::{At, Kind, Named, Tree};
use std::collections::HashMap;

/// FNV-1a.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shape(pub u64);

impl Shape {
    pub const EMPTY: Shape = Shape(0xCBF2_9CE4_8422_2325);

    fn bytes(self, bytes: impl IntoIterator<Item = u8>) -> Shape {
        Shape(bytes.into_iter().fold(self.0, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3)))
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
    /// A numbered variable stands for its first value.
    Plain,
    /// So does a constant, and each part has its type.
    Meaning,
    /// So does every variable.
    Deep,
    /// As `Plain`, without the numbers that are assigned to this place: those of the next states.
    Unnumbered(Shape),
}

pub struct Shapes<'a> {
    constants: HashMap<&'static str, At<'a>>,
    known: HashMap<(u32, View), Shape>,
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
    Some(name.trim_end_matches(|own: char| own.is_ascii_digit())).filter(|own| own.len() < name.len())
}

/// The value that a pattern around the binding is matched against.
fn first_value(binding: At<'_>) -> Option<At<'_>> {
    let holder: At<'_> =
        binding.ancestors().find(|own| !matches!(own.kind, Kind::Pattern | Kind::Member | Kind::Binding { .. }))?;
    match holder.kind {
        Kind::Let | Kind::Test => holder.parts().nth(1),
        Kind::Arm => Some(holder.parent()?.part(0)),
        _ => None,
    }
}

impl<'a> Shapes<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        let constants =
            tree.roots().filter(|own| matches!(own.kind, Kind::Constant | Kind::Static { is_mutable: false }));
        Shapes { constants: constants.map(|own| (own.text, own)).collect(), known: HashMap::new() }
    }

    pub fn of(&mut self, node: At<'a>, view: View) -> Shape {
        if let Some(&known) = self.known.get(&(node.index, view)) {
            return known;
        }
        // A static may refer to itself.
        self.known.insert((node.index, view), Shape::EMPTY);
        let shape: Shape = self.compute(node.unbraced(), view);
        self.known.insert((node.index, view), shape);
        shape
    }

    fn variable(&mut self, binding: At<'a>, view: View) -> Shape {
        let value: Option<At<'a>> = first_value(binding).filter(|_| view == View::Deep || stem(binding.text).is_some());
        let is_parameter: bool = binding.parent == binding.root().index;
        let name: Shape = Shape::EMPTY.text(stem(binding.text).filter(|_| !is_parameter).unwrap_or(binding.text));
        let Some(value) = value else { return name };
        let position: u32 = binding.index
            - binding.ancestors().take_while(|own| !own.contains(value.index)).last().unwrap_or(binding).index;
        name.and(Shape(position.into())).and(self.of(value, view))
    }

    fn compute(&mut self, node: At<'a>, view: View) -> Shape {
        let is_typed: bool = matches!(view, View::Meaning | View::Deep);
        let own: Shape = match node.kind {
            Kind::Statement => return self.of(node.part(0), view),
            Kind::Variable(binding) => self.variable(node.other(binding), view),
            Kind::Binding { .. } | Kind::Block { .. } | Kind::Break { .. } | Kind::Continue { .. } => {
                Shape::EMPTY.text(stem(node.text).unwrap_or(node.text))
            }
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
        let own: Shape = own.text(tag(node.kind)).text(if is_typed { node.sort.name } else { "" });
        node.parts().fold(own, |shape, part| shape.and(self.of(part, view)))
    }
}
