//! The stand-in for `core`: Rust source that is embedded in the binary and read like any other
//! crate.

use std::path::Path;

pub const ROOT: &str = "lib.rs";

macro_rules! files {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../stdlib/", $name)))),*] };
}

const FILES: &[(&str, &str)] = files!(
    "lib.rs" "adaptors.rs" "array.rs" "boxed.rs" "cell.rs" "characters.rs" "cmp.rs" "collections.rs"
    "convert.rs" "ffi.rs" "float.rs" "fmt.rs" "formatting.rs" "future.rs" "hash.rs" "int.rs"
    "intrinsics.rs" "iter.rs" "macros.rs" "mem.rs" "more_adaptors.rs" "more_integers.rs"
    "more_slices.rs" "net.rs" "num.rs" "ops.rs" "option.rs" "pin.rs" "ptr.rs" "range.rs" "rc.rs"
    "result.rs" "slice.rs" "slice_iter.rs" "string.rs" "summaries.rs" "sync.rs" "task.rs" "text.rs"
    "time.rs" "tuple.rs" "vec.rs"
);

pub fn source(path: &Path) -> Option<&'static str> {
    FILES.iter().find(|(name, _)| path == Path::new(name)).map(|&(_, text)| text)
}

#[cfg(test)]
mod tests {
    use crate::context::Context;
    use crate::ty::HAS_UNKNOWN;

    /// rustc never sees the stand-in, so this is its type check.
    #[test]
    fn every_body_has_known_types() {
        let library = crate::syntax::read_crates(&Default::default(), &Default::default()).unwrap();
        // The analyzer is not at hand here, and the only length that needs it is the size of a
        // pointer.
        let context = Context::new(library, Default::default(), |_, _| {
            Some(gca_ir::Integer { negative: false, magnitude: 8 })
        });
        let definitions = context.defs;
        let mut faults = Vec::new();
        for (id, body) in definitions.ids().filter_map(|id| Some((id, context.body(id)?))) {
            let typed = context.typed_body(id).unwrap();
            let unknown = body
                .nodes
                .clone()
                .any(|node| typed[node].ty.has(HAS_UNKNOWN))
                .then_some("an unknown type");

            faults.extend(
                typed
                    .failure
                    .map(|(_, reason)| reason)
                    .or(unknown)
                    .map(|fault| format!("{}: {fault}", context.path_of(id))),
            );
        }
        faults.extend(
            context.unresolved.take().iter().map(|(name, _)| format!("cannot find {name}")),
        );
        faults.extend(definitions.unsupported_items.iter().map(|item| item.construct.to_string()));
        assert!(faults.is_empty(), "{}", faults.join("\n"));
    }
}
