//! Everything that a proof rests on, as each report states it. `docs/subset.md` explains each.

use gca_frontend::{AnalysedCrate, Loaded, OptionKind, Options};

const ALWAYS: [&str; 9] = [
    "The code compiles, and the compiler and the standard library behave as documented.",
    "The caller is any safe Rust program: it calls whatever it can reach, with any arguments, in any order, for ever.",
    "A private field holds only what this code can put there. Public fields, foreign data and types that nothing constructs hold anything.",
    "Callbacks and code without source are safe Rust: they may return anything, change what they are handed, and call this code again.",
    "Names that gca has no source for, supplied through a glob, a trait or a macro, hide no name that it can see.",
    "An impl that replaces a provided method of a standard trait, such as `ne`, `lt` or `nth`, keeps its documented meaning.",
    "Each read of an atomic may give anything that is ever stored there. A `static mut` is free of data races.",
    "Verdicts cover execution up to the first panic, the caller's included.",
    "Stack and heap never run out, no growing vector outgrows `isize::MAX`, no iterator yields 2^64 items, and formatting and printing never fail.",
];

/// `configured` are those that `gca.toml` makes.
pub fn assumptions(loaded: &Loaded, options: &Options, configured: Vec<String>) -> Vec<String> {
    let program = &loaded.program;
    let mut all = ALWAYS.map(str::to_owned).to_vec();
    all.push(match program.overflow_wraps {
        true => "Overflow wraps: it is still reported, and execution goes on.".to_owned(),
        false => "Overflow panics.".to_owned(),
    });
    let option = |(name, value): &(String, Option<String>)| {
        value.as_ref().map_or_else(|| name.clone(), |value| format!("{name} = {value:?}"))
    };
    let target = match &options.cfg {
        Some(stated) => format!("with the options [{}]", stated.iter().map(option).collect::<Vec<_>>().join(", ")),
        None => format!("for {} {}", std::env::consts::ARCH, std::env::consts::OS),
    };
    all.push(format!(
        "Pointers have {} bits, and `#[cfg]` is that of a release build {target}, without tests.",
        program.pointer_bits
    ));
    let unknown: Vec<&&str> =
        loaded.tested_options.iter().filter(|name| OptionKind::of(name) == OptionKind::Other).collect();
    if options.cfg.is_none() && !unknown.is_empty() {
        all.push(format!(
            "The code depends on {} in `#[cfg]`. No such option is set, apart from `panic = \"unwind\"`; `build.cfg` can state them.",
            crate::spelling::quoted(unknown, ", ")
        ));
    }
    for AnalysedCrate { name, edition, features, .. } in &loaded.crates {
        let features = if features.is_empty() {
            "no features".to_owned()
        } else {
            format!("the features {}", features.join(", "))
        };
        all.push(format!("`{name}` is built in edition {edition} with {features}."));
    }
    if loaded.files.iter().any(|file| file.path.is_absolute() && !file.reported) {
        all.push(
            "The rest of the crate is analysed as the caller of this path, but its own checks are not reported."
                .to_owned(),
        );
    }
    all.dedup();
    if !configured.is_empty() {
        all.push("The configuration narrows the above as follows.".to_owned());
        all.extend(configured);
    }
    all
}
