//! Operations on raw pointers.
//!
//! All raw pointers have one type, a record with the fields of `RawField`. So a cast changes
//! nothing, and each operation names the type that it takes the pointee for.

use crate::Comparison;
use serde::Serialize;

/// The fields of the stand-in's `ptr::Raw`, in order.
#[derive(Clone, Copy)]
pub enum RawField {
    /// Zero for a null pointer. With a known object, it is that of the first element.
    Address,
    /// How many elements it lies past the first of its array. Any other object is one element.
    Index,
    /// How far it lies past that.
    Bytes,
    /// How many elements there are.
    Count,
    /// Of a pointer to a slice.
    Length,
    IsWritable,
    /// The array or the object.
    Origin,
}

/// What is done with the place that a raw pointer leads to.
#[derive(Clone, Copy, PartialEq, Debug, Default, Serialize)]
pub struct Usage {
    pub reads: bool,
    pub writes: bool,
    /// Whether all of it gets a new value.
    pub overwrites: bool,
    pub is_volatile: bool,
    pub is_unaligned: bool,
}

#[derive(Clone, Copy, PartialEq, Debug, Serialize)]
pub enum PointerOperation {
    FromReference,
    FromAddress,
    /// Gives a reference, with a `pointer` check.
    Access(Usage),
    /// By a number of pointees.
    Offset,
    /// In pointees, from the second argument to the first.
    Distance,
    Compare(Comparison),
    /// Whether a count of pointees from each of two pointers shares any memory.
    Overlap,
    Address,
    /// The address, after which other code may reach the object.
    Expose,
    /// The object gets an owner that will free it, so no raw pointer is known to lead to it.
    GiveUp,
    /// From a reference to a `MaybeUninit`, one to the place of its value.
    Content,
    /// A `MaybeUninit` that was never written, and one whose bytes are all zero.
    Uninit,
    Zeroed,
}

impl PointerOperation {
    pub fn named(name: &str) -> Option<Self> {
        if let Some(words) = name.strip_prefix("pointer_to_") {
            let has = |word: &str| words.split('_').any(|part| part == word);
            return Some(PointerOperation::Access(Usage {
                reads: has("read") || has("change"),
                writes: has("change") || has("overwrite"),
                overwrites: has("overwrite"),
                is_volatile: has("volatile"),
                is_unaligned: has("unaligned"),
            }));
        }
        Some(match name {
            "pointer_offset" => PointerOperation::Offset,
            "pointer_distance" => PointerOperation::Distance,
            "pointer_equal" => PointerOperation::Compare(Comparison::Eq),
            "pointer_below" => PointerOperation::Compare(Comparison::Lt),
            "pointers_overlap" => PointerOperation::Overlap,
            "pointer_address" => PointerOperation::Address,
            "pointer_given_up" => PointerOperation::GiveUp,
            "uninit_content" => PointerOperation::Content,
            "uninit" => PointerOperation::Uninit,
            "zeroed" => PointerOperation::Zeroed,
            _ => return None,
        })
    }
}
