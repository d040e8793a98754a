//! Estimates the stack from the sizes of variables. The compiler's own layout may differ either
//! way.

use crate::Code;
use crate::calls::Certainty;
use gca_evidence::rules::Stack;
use gca_ir::tree::{At, Class, Kind};
use gca_ir::{FloatType, FunctionId, Length, Origin, Role, Type, TypeId};
use std::collections::HashMap;

/// The return address and the frame pointer.
const WORDS_OF_A_CALL: u64 = 2;

pub struct Estimate {
    /// By item.
    pub frames: HashMap<u32, u64>,
    pub whole: Stack,
}

/// The calls from one function on.
#[derive(Clone, Copy, Default)]
struct Below {
    depth: usize,
    next: Option<FunctionId>,
    bytes: u64,
}

struct Estimator<'a> {
    code: &'a Code<'a>,
    word: u64,
    sizes: HashMap<TypeId, u64>,
    frames: HashMap<u32, u64>,
    below: HashMap<FunctionId, Below>,
}

fn float_bytes(float: FloatType) -> u64 {
    if float == FloatType::F32 { 4 } else { 8 }
}

impl Estimator<'_> {
    fn size(&mut self, ty: TypeId) -> u64 {
        if let Some(&known) = self.sizes.get(&ty) {
            return known;
        }
        let program = self.code.program;
        let bytes = match &program[ty] {
            Type::Int(int) => u64::from(int.bits.div_ceil(8)).next_power_of_two(),
            Type::Float(float) => float_bytes(*float),
            Type::Record(record) if record.role != Role::Recursive => {
                record.fields.iter().fold(0, |sum, field| self.size(field.ty).saturating_add(sum))
            }
            Type::Enum(variants) => variants
                .iter()
                .map(|variant| self.size(variant.fields).saturating_add(1))
                .max()
                .unwrap_or(0),
            &Type::Array { element, length: Length::Known(length) } => {
                self.size(element).saturating_mul(length)
            }
            Type::Array { .. } => 3 * self.word,
            _ => self.word,
        };
        *self.sizes.entry(ty).or_insert(bytes)
    }

    /// Numbers and references count where they have a name, and all else wherever it is made.
    fn frame(&mut self, id: FunctionId) -> u64 {
        let program = self.code.program;
        let root = self.code.calls.roots[id.index()];
        let of_variable = |binding: At<'_>| match binding.sort.class {
            Class::Int(int) => u64::from(int.bits.div_ceil(8)),
            Class::Float(float) => float_bytes(float),
            class => {
                if class == Class::Reference {
                    self.word
                } else {
                    0
                }
            }
        };
        let nodes = root
            .filter(|_| program[id].span.is_some())
            .into_iter()
            .flat_map(|item| self.code.tree.at(item).all());
        let named: u64 =
            nodes.filter(|part| matches!(part.kind, Kind::Binding { .. })).map(of_variable).sum();
        let large = program[id].locals.iter().filter(|&&ty| {
            matches!(program[ty], Type::Record(_) | Type::Enum(_) | Type::Array { .. })
        });
        let bytes = large.fold(named + WORDS_OF_A_CALL * self.word, |sum, &ty| {
            self.size(ty).saturating_add(sum)
        });
        root.into_iter().for_each(|item| {
            _ = self.frames.entry(item).and_modify(|most| *most = bytes.max(*most)).or_insert(bytes)
        });
        bytes
    }

    /// A cycle is followed once.
    fn below(&mut self, id: FunctionId) -> Below {
        if let Some(&known) = self.below.get(&id) {
            return known;
        }
        let mut most = *self.below.entry(id).or_default();
        let code = self.code;
        for next in code.calls.next(id, Certainty::Possible) {
            let below = self.below(next);
            most.bytes = most.bytes.max(below.bytes);
            if below.depth > most.depth {
                most.depth = below.depth;
                most.next = Some(next);
            }
        }
        if code.program[id].origin == Origin::Source {
            most.depth += 1;
            most.bytes = most.bytes.saturating_add(self.frame(id));
        }
        self.below.insert(id, most);
        most
    }
}

pub fn estimate(code: &Code<'_>) -> Estimate {
    let program = code.program;

    let mut estimator = Estimator {
        code,
        word: u64::from(program.pointer_bits / 8),
        sizes: Default::default(),
        frames: Default::default(),
        below: Default::default(),
    };
    let starts = program.function_ids().filter(|id| code.calls.roots[id.index()].is_some());
    let all: Vec<(FunctionId, Below)> = starts.map(|id| (id, estimator.below(id))).collect();
    let deepest = all.iter().rev().max_by_key(|(_, below)| below.depth).map(|&(id, _)| id);
    let chain = std::iter::successors(deepest, |id| estimator.below[id].next)
        .filter(|&id| program[id].origin == Origin::Source);
    let whole = Stack {
        deepest_chain: chain.map(|id| program[id].name.to_owned()).collect(),
        estimated_bytes: all.iter().map(|(_, below)| below.bytes).max().unwrap_or(0),
        is_unbounded: !code.calls.cycles.is_empty(),
    };
    Estimate { frames: estimator.frames, whole }
}
