//! Everything that a proof rests on, as each report states it. `docs/subset.md` explains each.

use gca_evidence::audit::Condition;
use gca_frontend::{Build, CrateSource, Loaded, OptionKind, Options};

/// Each with the reason that an audit gives.
const ALWAYS: [(&str, &str); 9] = [
    (
        "The code must compile, and the compiler and the standard library must behave as \
         documented.",
        "gca reads the source, not the machine code.",
    ),
    (
        "The caller must be safe Rust. It may call whatever it can reach, with any \
         arguments, in any order, for ever.",
        "Unsafe code could break what the types and privacy promise.",
    ),
    (
        "A private field must hold only what this code can put there. Public fields, \
         foreign data and types that nothing constructs may hold anything.",
        "The proofs use the values that the state can reach. Corrupted memory is outside them.",
    ),
    (
        "Callbacks and code without source must be safe Rust. They may return anything, \
         change what they are handed, and call this code again.",
        "gca cannot see into them.",
    ),
    (
        "An impl that replaces a provided method of a standard trait, such as `ne`, `lt` \
         or `nth`, must keep its documented meaning.",
        "gca's model of the standard library may use the provided one.",
    ),
    (
        "A `static mut` must be free of data races. Each read of an atomic may give \
         anything that is ever stored there.",
        "A race is undefined behaviour.",
    ),
    (
        "No `unsafe` code may change or free what a reference in use leads to.",
        "That is undefined behaviour, of which gca checks only the access through a raw pointer.",
    ),
    (
        "Execution must end at the first panic, the caller's included.",
        "Verdicts do not cover a state that a panic has left half updated.",
    ),
    (
        "Stack and heap must never run out, no iterator or generic collection may reach 2^64 \
         items, and the standard output and error must stay open.",
        "gca does not follow these resources.",
    ),
];

const OF_BUILD: &str = "Another build has other code, or other results.";
const OF_THIS_MACHINE: &str = "for this machine, which is";
const NARROWED: &str = "The configuration narrows the above as follows.";
/// Stands between a configured assumption and its reason.
pub const REASON: &str = " Reason: ";

/// Adds those of another reading, ahead of the configured ones.
pub fn add(all: &mut Vec<String>, more: Vec<String>) {
    let mut is_configured = false;
    for text in more {
        is_configured |= text == NARROWED;
        if !all.contains(&text) {
            let before = all.iter().position(|known| known == NARROWED).filter(|_| !is_configured);
            all.insert(before.unwrap_or(all.len()), text);
        }
    }
}

/// Those that `gca.toml` makes, each apart from its reason.
pub fn configured(all: &[String]) -> impl Iterator<Item = (&str, Option<&str>)> {
    let narrowed = all.iter().skip_while(|assumption| *assumption != NARROWED).skip(1);
    narrowed.map(|text| {
        text.split_once(REASON)
            .map_or((text.as_str(), None), |(claim, reason)| (claim, Some(reason)))
    })
}

pub fn conditions(all: &[String]) -> Vec<Condition> {
    let reason = |text: &str| {
        ALWAYS
            .iter()
            .find(|&&(assumption, _)| assumption == text)
            .map_or(OF_BUILD, |&(_, reason)| reason)
    };
    let usual = all
        .iter()
        .take_while(|assumption| *assumption != NARROWED)
        .map(|text| (text.as_str(), Some(reason(text))));
    usual
        .chain(configured(all))
        .map(|(text, reason)| Condition {
            text: text.to_owned(),
            reason: reason.map(str::to_owned),
        })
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
    all.iter()
        .take_while(|assumption| *assumption != NARROWED)
        .any(|assumption| assumption.contains(OF_THIS_MACHINE))
}

fn listed(options: &[(String, Option<String>)]) -> String {
    let option = |(name, value): &(String, Option<String>)| {
        value.as_ref().map_or_else(|| name.clone(), |value| format!("{name} = {value:?}"))
    };
    options.iter().map(option).collect::<Vec<_>>().join(", ")
}

/// Names each build that Cargo has described.
pub fn builds(crates: &[CrateSource]) -> Vec<String> {
    let mut sentences: Vec<String> = Vec::new();
    for build in crates.iter().filter_map(|krate| krate.build.as_deref()) {
        let Build { flags, target, rustc_version, folder, .. } = build;
        let folder = folder.file_name().unwrap_or_default().to_string_lossy();
        let sentence = format!(
            "The build must be `cargo build {}` in `{folder}`, for {target}, with {rustc_version}.",
            flags.join(" ")
        );
        sentences.extend((!sentences.contains(&sentence)).then_some(sentence));
    }
    sentences
}

fn of_crate(krate: &CrateSource) -> String {
    let CrateSource { name, edition, .. } = krate;
    let features = krate.features();
    let features = if features.is_empty() {
        "no features".to_owned()
    } else {
        format!("the features {}", features.join(", "))
    };
    if krate.package.is_none() {
        return format!("`{name}` must be built in edition {edition} with {features}.");
    }
    let flagged: Vec<(String, Option<String>)> =
        krate.flagged_options.iter().filter(|option| option.0 != "feature").cloned().collect();
    format!(
        "`{name}` must be built in edition {edition} with {features}{}. Its pointers have \
         {} bits, overflow {}, debug assertions are {}, and a panic {}s.",
        if flagged.is_empty() {
            String::new()
        } else {
            format!(" and the options [{}]", listed(&flagged))
        },
        krate.pointer_bits(),
        if krate.overflow_wraps { "wraps, though it is still reported" } else { "panics" },
        if krate.cfg.has("debug_assertions") { "on" } else { "off" },
        krate.cfg.value("panic").unwrap_or("unwind"),
    )
}

/// What only the user can say of files without a manifest.
fn of_loose_files(loaded: &Loaded, options: &Options) -> Vec<String> {
    let mut all = vec![match options.overflow_wraps {
        Some(true) => {
            "The build must let overflow wrap. It is still reported, and execution goes on."
                .to_owned()
        }
        _ => "The build must make overflow panic.".to_owned(),
    }];
    let target = match (&options.target, &options.cfg) {
        (Some(target), None) => format!("for {target}"),
        (Some(target), Some(stated)) => {
            format!("for {target} with the options [{}]", listed(stated))
        }
        (None, Some(stated)) => format!("with the options [{}]", listed(stated)),
        (None, None) if asks_for_target(loaded) => {
            format!("{OF_THIS_MACHINE} {} {}", std::env::consts::ARCH, std::env::consts::OS)
        }
        (None, None) => "for any such target".to_owned(),
    };
    all.push(format!(
        "Pointers must have {} bits, and `#[cfg]` must be that of a release build \
         {target}, without tests.",
        loaded.program.pointer_bits
    ));
    let unknown: Vec<&&str> = loaded
        .tested_options
        .iter()
        .filter(|name| OptionKind::of(name) == OptionKind::Other)
        .collect();
    if options.cfg.is_none() && !unknown.is_empty() {
        all.push(format!(
            "The code depends on {} in `#[cfg]`. No such option may be set, apart from \
             the target's `panic`; `build.cfg` can state them.",
            gca_base::spelling::quoted(unknown, ", ")
        ));
    }
    all
}

fn of_packages(loaded: &Loaded, options: &Options) -> Vec<String> {
    let mut all = builds(&loaded.crates);
    let builds = || loaded.crates.iter().filter_map(|krate| krate.build.as_deref());
    let by_default = builds()
        .find(|build| !build.is_target_stated)
        .filter(|_| options.cfg.is_none() && asks_for_target(loaded));
    all.extend(by_default.map(|build| {
        format!("No target is stated, so `#[cfg]` is that {OF_THIS_MACHINE} {}.", build.host)
    }));
    if loaded.files.iter().any(|file| file.path.is_absolute() && !file.is_users) {
        all.push(
            "Behind its safe functions, the `unsafe` code of a dependency must be sound. \
            Each `unsafe impl` of its traits must keep that trait's promises, and no call of an `unsafe fn` may break one of its locks. \
            Dependencies are analysed only as far as this code reaches them."
                .to_owned(),
        );
    }
    if loaded.has_procedural_macros {
        all.push(
            "A procedural macro must mean the same in each build. It must not depend on \
            chance, on state in a published library that it uses, or on the spaces and invisible \
            groups in its input, which Rust leaves open."
                .to_owned(),
        );
    }
    if !loaded.program.callbacks.is_empty() {
        let symbols = gca_base::spelling::quoted(&loaded.program.callbacks, ", ");
        all.push(format!(
            "Dependencies call {symbols}, which the final program defines. Each is a \
             callback, and must not panic."
        ));
    }
    all
}

/// `configured` are those that `gca.toml` makes.
pub fn assumptions(loaded: &Loaded, options: &Options, configured: Vec<String>) -> Vec<String> {
    let mut all = ALWAYS.map(|(text, _)| text.to_owned()).to_vec();
    if loaded.crates.iter().any(|krate| krate.package.is_none()) {
        all.extend(of_loose_files(loaded, options));
    }
    all.extend(of_packages(loaded, options));
    all.extend(loaded.crates.iter().map(of_crate));
    if loaded.program.environment.has_handlers {
        all.push(
            "The start-up code must give each static its first value before other code runs, and \
             no two statics may overlap. A handler that serves one interrupt must not interrupt \
             itself."
                .to_owned(),
        );
    }
    if loaded.files.iter().any(|file| file.is_users && !file.reported) {
        all.push(
            "The rest of the crate must be verified apart. It is analysed as the caller \
             of this path, but its own checks are not reported."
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
