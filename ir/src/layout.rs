//! The sizes and alignments that a type may have, and where one type lies at the start of another.

use crate::*;
use serde::Serialize;

/// What `#[repr]` says of a struct, a union, or the enum that a variant belongs to.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Repr {
    pub order: FieldOrder,
    pub packed: Option<u64>,
    pub align: Option<u64>,
    pub tag: Option<IntType>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default, Serialize)]
pub enum FieldOrder {
    /// The real type may have other fields, as a closure and the stand-in's types do.
    #[default]
    Unknown,
    Rust,
    /// Or `transparent`.
    C,
}

/// The least and the most of each, in bytes.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Layout {
    pub size: (u64, u64),
    pub align: (u64, u64),
}

const LARGEST_ALIGNMENT: u64 = 1 << 29;
const WIDEST_TAG: u64 = 16;

impl Layout {
    pub fn exact_size(self) -> Option<u64> {
        (self.size.0 == self.size.1).then_some(self.size.0)
    }

    pub fn is_empty(self) -> bool {
        self.size.1 == 0
    }
}

fn rounded(size: u64, align: u64) -> u64 {
    size.div_ceil(align).saturating_mul(align)
}

impl Program {
    fn unknown_layout(&self, least_size: u64) -> Layout {
        let most = (1 << (self.pointer_bits - 1)) - 1;
        Layout { size: (least_size, most), align: (1, LARGEST_ALIGNMENT) }
    }

    /// Targets differ in how they align numbers that are wider than their words.
    fn number_layout(&self, size: u64) -> Layout {
        let least = if self.pointer_bits == 16 { 1 } else { u64::from(self.pointer_bits / 8) };
        Layout { size: (size, size), align: (size.min(least), size) }
    }

    pub fn layout(&self, ty: TypeId) -> Layout {
        let word = self.number_layout(u64::from(self.pointer_bits / 8));
        let words = |most: u64| Layout { size: (word.size.0, most * word.size.0), ..word };
        match &self[ty] {
            Type::Int(int) => {
                self.number_layout(u64::from(int.bits.div_ceil(8).next_power_of_two()))
            }
            Type::Float(float) => self.number_layout(if *float == FloatType::F32 { 4 } else { 8 }),
            Type::FunctionPointer => word,
            Type::Reference { pointee, .. } => match self[*pointee] {
                Type::Int(_) | Type::Float(_) | Type::Enum(_) => word,
                _ => words(2),
            },
            &Type::Array { element, length } => {
                let Layout { size, align } = self.layout(element);
                let size = match length {
                    Length::Known(count) => {
                        (size.0.saturating_mul(count), size.1.saturating_mul(count))
                    }
                    _ => self.unknown_layout(0).size,
                };
                Layout { size, align }
            }
            Type::Record(record) => match record.form {
                Form::Heap => words(3),
                Form::RawPointer => words(2),
                _ => self.record_layout(record),
            },
            Type::Enum(variants) => self.enum_layout(variants),
            Type::Opaque => self.unknown_layout(0),
        }
    }

    fn record_layout(&self, record: &Record) -> Layout {
        let Repr { order, packed, align: stated, .. } = record.repr;
        if order == FieldOrder::Unknown {
            return self.unknown_layout(0);
        }
        let fields: Vec<Layout> = record.fields.iter().map(|field| self.layout(field.ty)).collect();
        let bound = |pick: fn((u64, u64)) -> u64, is_most: bool| {
            let aligned = |field: &Layout| pick(field.align).min(packed.unwrap_or(u64::MAX));
            let widest = fields.iter().map(aligned).max().unwrap_or(1);
            let add = |end: u64, field: &Layout| match (record.form, order) {
                (Form::Union, _) => end.max(pick(field.size)),
                (_, FieldOrder::C) => rounded(end, aligned(field)).saturating_add(pick(field.size)),
                // rustc may take the fields in any order.
                _ if is_most => end.saturating_add(rounded(pick(field.size), widest)),
                _ => end.saturating_add(pick(field.size)),
            };
            let align = widest.max(stated.unwrap_or(1));
            (rounded(fields.iter().fold(0, add), align), align)
        };
        let least = bound(|range| range.0, false);
        let most = bound(|range| range.1, true);
        Layout { size: (least.0, most.0), align: (least.1, most.1) }
    }

    fn enum_layout(&self, variants: &[Variant]) -> Layout {
        let records = variants.iter().filter_map(|variant| self[variant.fields].as_record());
        let Some(repr) = records.clone().next().map(|record| record.repr) else {
            return Layout { size: (0, 0), align: (1, 1) };
        };
        let has_fields = records.clone().any(|record| !record.fields.is_empty());
        if let Some(tag) = repr.tag.filter(|_| !has_fields && repr.align.is_none()) {
            return self.number_layout(u64::from(tag.bits / 8));
        }
        // A variant that holds an empty type takes no room.
        let is_inhabited = |record: &&Record| {
            let is_empty = |ty: &Type| {
                matches!(ty, Type::Opaque) || matches!(ty, Type::Enum(all) if all.is_empty())
            };
            record.fields.iter().all(|field| !self.holds(field.ty, is_empty))
        };
        let has_choice = records.clone().filter(is_inhabited).nth(1).is_some();
        let parts = records.map(|record| self.record_layout(record));
        let (size, align) = parts.fold((0, WIDEST_TAG), |most, part| {
            (most.0.max(part.size.1), most.1.max(part.align.1))
        });
        Layout { size: (has_choice.into(), size.saturating_add(4 * align)), align: (1, align) }
    }

    /// Whether values of the one type can stand for those of the other as they are.
    pub fn are_alike(&self, first: TypeId, second: TypeId) -> bool {
        match (&self[first], &self[second]) {
            _ if first == second => true,
            (Type::Int(first), Type::Int(second)) => first == second,
            (Type::Array { element, length }, Type::Array { element: other, length: same }) => {
                length == same && self.are_alike(*element, *other)
            }
            _ => false,
        }
    }

    /// The field that is all there is to a struct, or with `may_be_part` one that it starts with.
    pub fn first_field(&self, ty: TypeId, may_be_part: bool) -> Option<(u32, TypeId)> {
        let record =
            self[ty].as_record().filter(|record| record.repr.order != FieldOrder::Unknown)?;
        let mut filled =
            (0..).zip(&record.fields).filter(|(_, field)| !self.layout(field.ty).is_empty());
        let (index, field) = filled.next()?;
        let is_all = filled.next().is_none() && record.repr.align.is_none();
        let starts = is_all || may_be_part && record.repr.order == FieldOrder::C;
        let is_open = matches!(record.form, Form::Fields | Form::MaybeUninit);
        (starts && is_open && !record.is_restricted).then_some((index, field.ty))
    }

    /// The structs around the `wanted` value at the start of one that is `held`, each with its field.
    pub fn way_in(
        &self,
        mut held: TypeId,
        wanted: TypeId,
        may_be_part: bool,
    ) -> Option<Vec<(TypeId, u32)>> {
        let mut way = Vec::new();
        while !self.are_alike(held, wanted) {
            let (index, inner) = self.first_field(held, may_be_part)?;
            way.push((held, index));
            held = inner;
        }
        Some(way)
    }

    /// Whether any bytes of its size are a value of it, and it has no padding.
    pub fn is_plain_data(&self, ty: TypeId) -> bool {
        match &self[ty] {
            Type::Int(int) => ![IntType::BOOL, IntType::CHAR].contains(int),
            Type::Float(_) => true,
            Type::Array { element, .. } => self.is_plain_data(*element),
            Type::Record(record) if matches!(record.form, Form::Fields | Form::MaybeUninit) => {
                let sizes = record.fields.iter().map(|field| self.layout(field.ty).exact_size());
                let size = self.layout(ty).exact_size();
                size.is_some()
                    && !record.is_restricted
                    && size == sizes.sum()
                    && record.fields.iter().all(|field| self.is_plain_data(field.ty))
            }
            _ => false,
        }
    }

    pub fn form(&self, ty: TypeId) -> Form {
        self[ty].as_record().map_or(Form::Fields, |record| record.form)
    }
}
