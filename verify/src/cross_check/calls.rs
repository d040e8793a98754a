//! Holds gca's callee and types for each written call to those of rustc.

use super::mir::{self, is_integer, split_outside_brackets};
use gca_ir::tree::{Call, Callee, Home, Owner, Tree};

const STANDARD_CRATES: [&str; 3] = ["alloc", "core", "std"];

/// A callee as rustc prints it.
struct Printed<'a> {
    /// The first part of the path. rustc leaves out the name of the crate that it compiles.
    first: &'a str,
    /// A type or a module, which the text does not tell apart, or else a trait.
    owner: &'a str,
    is_of_trait: bool,
    is_of_primitive: bool,
    name: &'a str,
}

/// The parts of a path, without generic arguments.
fn segments(path: &str) -> Vec<&str> {
    let parts = split_outside_brackets(path, "::").into_iter().enumerate();
    let named = parts.filter(|(index, part)| {
        *index == 0 || !part.starts_with('<') || part.starts_with("<impl ")
    });
    named
        .map(
            |(_, part)| {
                if part.starts_with('<') { part } else { part.split('<').next().unwrap_or(part) }
            },
        )
        .collect()
}

impl<'a> Printed<'a> {
    fn read(callee: &'a str) -> Option<Self> {
        let mut parts = segments(callee);
        // An argument for `impl Trait` looks like the place of an impl.
        parts.pop_if(|last| last.starts_with("<impl "));
        let name = parts.pop()?;
        let owner = parts.last().copied().unwrap_or_default();
        let Some(qualified) = owner.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'))
        else {
            return Some(Printed {
                first: parts.first().unwrap_or(&name),
                owner,
                is_of_trait: false,
                is_of_primitive: false,
                name,
            });
        };
        let sides = split_outside_brackets(qualified.trim_start_matches("impl "), " as ");
        let is_of_trait = sides.len() > 1;
        let path = sides[sides.len() - 1].trim_start_matches('(').trim_start_matches("dyn ");
        let inner = segments(path.split([' ', ')']).next()?);
        let first = if qualified.starts_with("impl ") && !is_of_trait && parts.len() > 1 {
            parts[0]
        } else {
            inner.first()?
        };
        let is_of_primitive =
            !is_of_trait && (path.starts_with(['[', '*']) || outline(path) != "_");
        Some(Printed { first, owner: inner.last()?, is_of_trait, is_of_primitive, name })
    }
}

/// In the form of `Call::types`.
fn outline(ty: &str) -> String {
    if let Some(referent) = ty.strip_prefix('&') {
        let referent = referent
            .strip_prefix('\'')
            .and_then(|rest| rest.split_once(' '))
            .map_or(referent, |(_, rest)| rest);
        return format!("&{}", outline(referent.trim_start_matches("mut ")));
    }
    match ty.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        Some(inside) => format!("[{}", outline(split_outside_brackets(inside, ";")[0])),
        None if is_integer(ty) || ["bool", "char", "f32", "f64", "str"].contains(&ty) => {
            ty.to_owned()
        }
        None => "_".to_owned(),
    }
}

fn is_same_callee(ours: &Callee, theirs: &Printed<'_>, tree: &Tree) -> bool {
    let is_alias = |name: &str| ours.home == Home::OtherCrate && tree.aliases.contains(name);
    let is_same_owner = match ours.owner {
        // The stand-in has the standard library's names, and a structure of its own.
        _ if ours.home == Home::Standard => true,
        Owner::Trait(name) => {
            theirs.is_of_trait && (theirs.owner == name || is_alias(theirs.owner))
        }
        Owner::Type(name) => {
            !theirs.is_of_trait && (theirs.owner == name || is_alias(theirs.owner))
        }
        // rustc names the functions of another crate by their shortest export, and counts blocks
        // among modules.
        Owner::Module(name) => {
            !theirs.is_of_trait
                && (ours.home == Home::OtherCrate
                    || theirs.owner == name
                    || theirs.owner.starts_with('{'))
        }
    };
    // rustc may name a standard item by the path under which a dependency exports it.
    let item =
        if theirs.owner.starts_with(char::is_uppercase) { theirs.owner } else { theirs.name };
    let is_exported = ours.home == Home::Standard
        && tree.crate_names.contains(theirs.first)
        && (theirs.is_of_primitive || !tree.declared.contains(item));
    (STANDARD_CRATES.contains(&theirs.first) || is_exported) == (ours.home == Home::Standard)
        && is_same_owner
        && (theirs.name == ours.name || is_alias(theirs.name))
}

fn describe(callee: &Callee) -> String {
    let (Owner::Trait(owner) | Owner::Type(owner) | Owner::Module(owner)) = callee.owner;
    let path = [owner, callee.name].join("::");
    let path = path.trim_start_matches("::");
    if callee.home == Home::Standard {
        format!("the standard library's `{path}`")
    } else {
        format!("`{path}`")
    }
}

/// Generic arguments are left out, as a closure among them is named by a path of this machine.
pub fn shown(call: &mir::Call) -> String {
    let is_plain = |part: &&str| !part.contains("{closure@");
    segments(&call.callee).into_iter().filter(is_plain).collect::<Vec<_>>().join("::")
}

pub fn callee_name(call: &mir::Call) -> Option<&str> {
    Printed::read(&call.callee).map(|printed| printed.name)
}

/// What is wrong with gca's call, given all that rustc calls in the same place. Some of those are
/// implicit.
pub fn difference(
    ours: &Call,
    callee: &Callee,
    theirs: &[&mir::Call],
    tree: &Tree,
) -> Option<String> {
    let is_same = |call: &&&mir::Call| {
        Printed::read(&call.callee).is_some_and(|printed| is_same_callee(callee, &printed, tree))
    };
    let same: Vec<&&mir::Call> = theirs.iter().filter(is_same).collect();
    if same.is_empty() {
        let namesake =
            theirs.iter().find(|call| callee_name(call) == Some(callee.name)).or(theirs.first())?;
        return Some(format!("rustc calls `{}`, and gca {}", shown(namesake), describe(callee)));
    }
    let wrong_type = |call: &mir::Call| {
        let pairs =
            call.types.iter().zip(&ours.types).filter(|_| call.types.len() == ours.types.len());
        let mut known = pairs.filter_map(|(real, inferred)| real.as_ref().zip(inferred.as_ref()));
        // The stand-in is generic where the standard library takes a trait object.
        let is_comparable =
            |real: &str| real != "!" && !(callee.home == Home::Standard && real.contains("dyn "));
        let (real, inferred) =
            known.find(|(real, inferred)| is_comparable(real) && outline(real) != **inferred)?;
        let closers = "]".repeat(inferred.matches('[').count());
        Some(format!("rustc has a `{real}` in this call, and gca a `{inferred}{closers}`"))
    };
    same.iter().map(|call| wrong_type(call)).collect::<Option<Vec<String>>>()?.pop()
}
