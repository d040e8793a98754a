//! Follows a macro's path through modules, imports and globs, as far as they have been read.

use super::builtin_macros::is_standard;
use super::macro_names::{MacroKind, MacroNames, Meaning};
use super::macro_rules::CRATE_PREFIX;
use crate::defs::{CrateId, DefId, Definitions, Import, Namespace, STDLIB, Visibility};
use crate::name::{Name, is_among};
use rustc_hash::FxHashMap;

/// The standard modules that have macros. The root stands for them all.
const MODULES_WITH_MACROS: &str =
    "arch clone cmp default fmt hash marker mem pin prelude ptr task v1";

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct MacroPath {
    pub global: bool,
    pub segments: Vec<Name>,
    pub kind: MacroKind,
}

#[derive(Clone, Copy)]
enum Found {
    Macro(Meaning),
    Module(DefId),
    Type,
    /// A crate without source, or something in one.
    Unseen,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Space {
    Modules,
    Macros,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Among {
    Imports,
    Globs,
}

type Lookup = (DefId, Name, Space, Among);

struct Search<'a> {
    defs: &'a Definitions,
    names: &'a MacroNames,
    kind: MacroKind,
    /// A lookup in progress has `None`, which ends a cycle of globs.
    known: FxHashMap<Lookup, Option<(Found, Visibility)>>,
}

pub fn resolve(defs: &Definitions, names: &MacroNames, scope: DefId, path: &MacroPath) -> Meaning {
    match (Search { defs, names, kind: path.kind, known: FxHashMap::default() }).walk(
        scope,
        path,
        Space::Macros,
    ) {
        Some(Found::Macro(meaning)) if meaning.can_be(path.kind) => meaning,
        _ => Meaning::Unseen,
    }
}

impl Search<'_> {
    fn root_of(&self, krate: CrateId) -> DefId {
        self.defs.crates[krate].root
    }

    fn walk(&mut self, scope: DefId, path: &MacroPath, space: Space) -> Option<Found> {
        let defs = self.defs;
        let (&first, rest) = path.segments.split_first()?;
        let above = |module: DefId| Found::Module(defs.named_module(defs[module].scope));
        let space_before = |rest: &[Name]| if rest.is_empty() { space } else { Space::Modules };
        let root = self.root_of(defs[scope].krate);
        let mut current = match (first, space_before(rest)) {
            ("crate", _) => Found::Module(root),
            ("self", _) => Found::Module(defs.named_module(scope)),
            ("super", _) => above(defs.named_module(scope)),
            _ if let Some(number) = first.strip_prefix(CRATE_PREFIX) => {
                Found::Module(self.root_of(number.parse().ok()?))
            }
            (_, Space::Macros) if path.global => self.lookup_in(root, first, Space::Macros)?.0,
            (_, Space::Macros) => self.bare_macro(scope, first)?,
            (_, Space::Modules) if path.global => match self.external_crate(scope, first) {
                Some(found) => found,
                None => self.first_module(root, first)?,
            },
            (_, Space::Modules) => self.first_module(scope, first)?,
        };
        for (index, &name) in rest.iter().enumerate() {
            current = match current {
                Found::Module(id) if name == "super" => above(id),
                Found::Module(id) => {
                    self.lookup_in(id, name, space_before(&rest[index + 1..]))
                        .filter(|&(_, visibility)| defs.is_visible(visibility, scope))?
                        .0
                }
                Found::Unseen => Found::Unseen,
                Found::Type | Found::Macro(_) => return None,
            };
        }
        (space == Space::Modules || !matches!(current, Found::Module(_))).then_some(current)
    }

    fn external_crate(&self, scope: DefId, name: Name) -> Option<Found> {
        let krate = *self.defs.crates[self.defs[scope].krate].dependencies.get(name)?;
        Some(krate.map_or(Found::Unseen, |index| Found::Module(self.root_of(index))))
    }

    /// Here rustc lets no glob hide a crate, so the globs need not be searched for each `std`.
    fn first_module(&mut self, scope: DefId, name: Name) -> Option<Found> {
        let defs = self.defs;
        let named =
            defs.lexical_scopes(scope).find_map(|id| self.named_in(id, name, Space::Modules));
        (named.map(|(found, _)| found).or_else(|| self.external_crate(scope, name)))
            .or_else(|| {
                Some(
                    defs.lexical_scopes(scope)
                        .find_map(|id| self.lookup_in(id, name, Space::Modules))?
                        .0,
                )
            })
            .or((!defs.crates[defs[scope].krate].knows_all_crates).then_some(Found::Unseen))
    }

    fn bare_macro(&mut self, scope: DefId, name: Name) -> Option<Found> {
        let defs = self.defs;
        let names = self.names;
        if let Some((found, _)) =
            defs.lexical_scopes(scope).find_map(|id| self.lookup_in(id, name, Space::Macros))
        {
            return Some(found);
        }
        let mut preludes =
            names.preludes.iter().rev().filter(|prelude| prelude.user == defs[scope].krate);
        let used = preludes.find_map(|prelude| match (prelude.source, &prelude.only) {
            (_, Some(only)) if !only.contains(&name) => None,
            (Some(source), _) => {
                let (found, visibility) =
                    self.lookup_in(self.root_of(source), name, Space::Macros)?;
                (visibility == Visibility::Public).then_some(found)
            }
            // Its macros hide the standard ones.
            (None, _) => Some(Found::Unseen),
        });
        used.or_else(|| Some(self.lookup_in(self.root_of(STDLIB), name, Space::Macros)?.0))
    }

    fn lookup_in(
        &mut self,
        module: DefId,
        name: Name,
        space: Space,
    ) -> Option<(Found, Visibility)> {
        if let found @ Some(_) = self.named_in(module, name, space) {
            return found;
        }
        let defs = self.defs;
        self.once((module, name, space, Among::Globs), |search| {
            let imports: &[Import] = &defs[module].module()?.imports;
            let globs = imports
                .iter()
                .filter(|import| import.name.is_none() && defs[module].krate != STDLIB);
            let each = globs.filter_map(|glob| {
                let Found::Module(source) = search.target(module, glob, Space::Modules)? else {
                    return None;
                };
                let (found, visibility) = search.lookup_in(source, name, space)?;
                defs.is_visible(visibility, module)
                    .then(|| (found, defs.narrower(visibility, glob.visibility)))
            });
            each.reduce(|first, other| if defs.covers(first.1, other.1) { first } else { other })
        })
    }

    /// What the module defines or imports by this very name.
    fn named_in(&mut self, module: DefId, name: Name, space: Space) -> Option<(Found, Visibility)> {
        let defs = self.defs;
        if let (Space::Macros, Some(&(meaning, visibility))) =
            (space, self.names.by_path.get(&(module, name)))
        {
            return meaning.can_be(self.kind).then_some((Found::Macro(meaning), visibility));
        }
        if module == self.root_of(STDLIB) {
            let found = match space {
                Space::Macros => (is_standard(name) && Meaning::Standard(name).can_be(self.kind))
                    .then_some(Found::Macro(Meaning::Standard(name)))?,
                Space::Modules
                    if is_among(name, MODULES_WITH_MACROS) || name.starts_with("rust_20") =>
                {
                    Found::Module(module)
                }
                Space::Modules => return None,
            };
            return Some((found, Visibility::Public));
        }
        if let (Space::Modules, Some(id)) = (space, defs.item_in(module, name, Namespace::Types)) {
            return Some((
                if defs[id].module().is_some() { Found::Module(id) } else { Found::Type },
                defs[id].visibility,
            ));
        }
        self.once((module, name, space, Among::Imports), |search| {
            let mut imports = defs[module].module()?.imports.iter().filter(|import| {
                import.name == Some(name) && (space == Space::Modules || !import.is_of_types)
            });
            imports
                .find_map(|import| Some((search.target(module, import, space)?, import.visibility)))
        })
    }

    fn once(
        &mut self,
        key: Lookup,
        find: impl FnOnce(&mut Self) -> Option<(Found, Visibility)>,
    ) -> Option<(Found, Visibility)> {
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        self.known.insert(key, None);
        let found = find(self);
        self.known.insert(key, found);
        found
    }

    fn target(&mut self, scope: DefId, import: &Import, space: Space) -> Option<Found> {
        let segments: Vec<Name> = import.path.segments.iter().map(|segment| segment.name).collect();
        self.walk(
            scope,
            &MacroPath { global: import.path.global, segments, kind: self.kind },
            space,
        )
    }
}
