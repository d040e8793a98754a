//! One rule a file.

mod callees;
mod callers;
mod complexity;
mod concurrency;
mod dead_code;
mod dynamic_dispatch;
mod explicit_panic;
mod float_equality;
mod foreign_code;
mod function_exits;
mod function_pointer;
mod glob_import;
mod heap_use;
mod ignored_result;
mod interior_mutability;
mod invariant_condition;
mod labelled_jump;
mod leaked_value;
mod loop_exits;
mod lossy_cast;
mod macro_for_function;
mod macro_hides_jump;
mod macro_hides_unsafe;
mod macro_paths;
mod mutable_global;
mod nesting;
mod parameters;
mod paths;
mod pointer_cast;
mod procedural_macro;
mod process_exit;
mod raw_pointer;
mod recursion;
mod shadowing;
mod side_effect_in_condition;
mod silenced_warnings;
mod standard_io;
mod statements;
mod transmute;
mod unbounded_loop;
mod uninitialised_memory;
mod union;
mod unsafe_code;
mod unseen_code;
mod unused_function;
mod unused_write;
mod unwrap;
mod wildcard_arm;
mod wrapping_arithmetic;

mod prelude {
    pub use crate::Code;
    pub use crate::code::{is_condition, last_name, standard_among, standard_path};
    pub use crate::rule::{CODING_STANDARD, PLAIN, Report, Rule, Standards};
    pub use gca_analyzer::{Check, Verdict};
    pub use gca_evidence::rules::Outcome;
    pub use gca_ir::tree::{At, Class, Kind, Mark, Named, Sort};
    pub use gca_ir::{CheckKind, Landmark};
}

use crate::Rule;

/// Where this one is broken, no other is decided.
pub const UNSEEN_CODE: &str = unseen_code::RULE.id;

/// In the order of the manual: flow, data, unsafe code, macros, size.
pub static ALL: &[Rule] = &[
    unseen_code::RULE,
    recursion::RULE,
    unbounded_loop::RULE,
    labelled_jump::RULE,
    loop_exits::RULE,
    function_exits::RULE,
    process_exit::RULE,
    explicit_panic::RULE,
    unwrap::RULE,
    dead_code::RULE,
    invariant_condition::RULE,
    unused_function::RULE,
    wildcard_arm::RULE,
    side_effect_in_condition::RULE,
    heap_use::RULE,
    mutable_global::RULE,
    interior_mutability::RULE,
    shadowing::RULE,
    unused_write::RULE,
    ignored_result::RULE,
    float_equality::RULE,
    lossy_cast::RULE,
    wrapping_arithmetic::RULE,
    dynamic_dispatch::RULE,
    function_pointer::RULE,
    concurrency::RULE,
    standard_io::RULE,
    leaked_value::RULE,
    unsafe_code::RULE,
    raw_pointer::RULE,
    pointer_cast::RULE,
    union::RULE,
    transmute::RULE,
    uninitialised_memory::RULE,
    foreign_code::RULE,
    procedural_macro::RULE,
    macro_for_function::RULE,
    macro_hides_unsafe::RULE,
    macro_hides_jump::RULE,
    macro_paths::RULE,
    glob_import::RULE,
    silenced_warnings::RULE,
    complexity::RULE,
    paths::RULE,
    statements::RULE,
    nesting::RULE,
    parameters::RULE,
    callers::RULE,
    callees::RULE,
];
