//! The model of `core`: Rust source that is embedded in the binary and read like any other crate.

use std::path::Path;

pub const ROOT: &str = "lib.rs";

macro_rules! files {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../model/", $name)))),*] };
}

const FILES: &[(&str, &str)] = files!(
    "lib.rs" "adaptors.rs" "array.rs" "boxed.rs" "cell.rs" "cmp.rs" "convert.rs" "float.rs" "fmt.rs" "int.rs"
    "intrinsics.rs" "iter.rs" "macros.rs" "mem.rs" "ops.rs" "option.rs" "range.rs" "result.rs" "slice.rs"
    "slice_iter.rs" "string.rs" "sync.rs" "text.rs" "tuple.rs" "vec.rs"
);

pub fn source(path: &Path) -> Option<&'static str> {
    FILES.iter().find(|(name, _)| path == Path::new(name)).map(|&(_, text)| text)
}

/// Whether a type of the standard library has an inherent method of this name, modelled or not.
pub fn is_standard_method(name: &str) -> bool {
    include_str!("../model/standard_methods.txt").split_whitespace().any(|known| known == name)
}
