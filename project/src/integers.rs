//! The integers of the `ir`, in a type that holds them all.

use gca_analyzer::Int;
use gca_ir::Integer;

pub fn wide(value: Integer) -> Int {
    Int::from(value.magnitude) * if value.negative { -1 } else { 1 }
}
