//! Everything that a proof rests on, as each report states it. `docs/subset.md` explains each.

use gca_frontend::{AnalysedCrate, Loaded, OptionKind, Options};
use gca_reports::audit::Condition;

/// Each with the reason that an audit gives.
const ALWAYS: [(&str, &str); 9] = [
    (
        "The code must compile, and the compiler and the standard library must behave as documented.",
        "gca reads the source, not the machine code.",
    ),
    (
        "The caller must be safe Rust. It may call whatever it can reach, with any arguments, in any order, for ever.",
        "Unsafe code could break what the types and privacy promise.",
    ),
    (
        "A private field must hold only what this code can put there. Public fields, foreign data and types that nothing constructs may hold anything.",
        "The proofs use the values that the state can reach. Corrupted memory is outside them.",
    ),
    (
        "Callbacks and code without source must be safe Rust. They may return anything, change what they are handed, and call this code again.",
        "gca cannot see into them.",
    ),
    (
        "Names that gca has no source for, supplied through a glob, a trait or a macro, must hide no name that it can see.",
        "A call would otherwise lead to another function than the one that was analysed.",
    ),
    (
        "An impl that replaces a provided method of a standard trait, such as `ne`, `lt` or `nth`, must keep its documented meaning.",
        "gca's model of the standard library may use the provided one.",
    ),
    (
        "A `static mut` must be free of data races. Each read of an atomic may give anything that is ever stored there.",
        "A race is undefined behaviour.",
    ),
    (
        "Execution must end at the first panic, the caller's included.",
        "Verdicts do not cover a state that a panic has left half updated.",
    ),
    (
        "Stack and heap must never run out, no vector may outgrow `isize::MAX`, no iterator may yield 2^64 items, and formatting and printing must never fail.",
        "gca does not follow these resources.",
    ),
];

const OF_BUILD: &str = "Another build has other code, or other results.";
const OF_THIS_MACHINE: &str = "for this machine, which is";
const NARROWED: &str = "The configuration narrows the above as follows.";
/// Stands between a configured assumption and its reason.
pub const REASON: &str = " Reason: ";

/// Those that `gca.toml` makes, each apart from its reason.
pub fn configured(all: &[String]) -> impl Iterator<Item = (&str, Option<&str>)> {
    let own = all.iter().skip_while(|own| *own != NARROWED).skip(1);
    own.map(|text| text.split_once(REASON).map_or((text.as_str(), None), |own| (own.0, Some(own.1))))
}

pub fn conditions(all: &[String]) -> Vec<Condition> {
    let reason = |text: &str| ALWAYS.iter().find(|own| own.0 == text).map_or(OF_BUILD, |own| own.1);
    let usual = all.iter().take_while(|own| *own != NARROWED).map(|text| (text.as_str(), Some(reason(text))));
    usual
        .chain(configured(all))
        .map(|(text, reason)| Condition { text: text.to_owned(), reason: reason.map(str::to_owned) })
        .collect()
}

fn asks_for_target(loaded: &Loaded) -> bool {
    loaded
        .tested_options
        .iter()
        .any(|&name| OptionKind::of(name) == OptionKind::Target && name != "target_pointer_width")
}

/// Whether the code differs by target, and was read as for the machine that gca runs on.
pub fn guess_the_target(all: &[String]) -> bool {
    all.iter().take_while(|own| *own != NARROWED).any(|own| own.contains(OF_THIS_MACHINE))
}

/// `configured` are those that `gca.toml` makes.
pub fn assumptions(loaded: &Loaded, options: &Options, configured: Vec<String>) -> Vec<String> {
    let program = &loaded.program;
    let mut all = ALWAYS.map(|own| own.0.to_owned()).to_vec();
    all.push(match program.overflow_wraps {
        true => "The build must let overflow wrap. It is still reported, and execution goes on.".to_owned(),
        false => "The build must make overflow panic.".to_owned(),
    });
    let option = |(name, value): &(String, Option<String>)| {
        value.as_ref().map_or_else(|| name.clone(), |value| format!("{name} = {value:?}"))
    };
    let target = match &options.cfg {
        Some(stated) => format!("with the options [{}]", stated.iter().map(option).collect::<Vec<_>>().join(", ")),
        None if asks_for_target(loaded) => {
            format!("{OF_THIS_MACHINE} {} {}", std::env::consts::ARCH, std::env::consts::OS)
        }
        None => "for any such target".to_owned(),
    };
    all.push(format!(
        "Pointers must have {} bits, and `#[cfg]` must be that of a release build {target}, without tests.",
        program.pointer_bits
    ));
    let unknown: Vec<&&str> =
        loaded.tested_options.iter().filter(|name| OptionKind::of(name) == OptionKind::Other).collect();
    if options.cfg.is_none() && !unknown.is_empty() {
        all.push(format!(
            "The code depends on {} in `#[cfg]`. No such option may be set, apart from `panic = \"unwind\"`; `build.cfg` can state them.",
            crate::spelling::quoted(unknown, ", ")
        ));
    }
    for AnalysedCrate { name, edition, features, .. } in &loaded.crates {
        let features = if features.is_empty() {
            "no features".to_owned()
        } else {
            format!("the features {}", features.join(", "))
        };
        all.push(format!("`{name}` must be built in edition {edition} with {features}."));
    }
    if loaded.files.iter().any(|file| file.path.is_absolute() && !file.reported) {
        all.push(
            "The rest of the crate must be verified apart. It is analysed as the caller of this path, but its own checks are not reported."
                .to_owned(),
        );
    }
    all.dedup();
    if !configured.is_empty() {
        all.push(NARROWED.to_owned());
        all.extend(configured);
    }
    all
}
