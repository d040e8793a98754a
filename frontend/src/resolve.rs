//! Resolves paths through modules, imports and globs.

use crate::ast::{CORE, Path};
use crate::context::Context;
use crate::defs::*;
use crate::name::{Name, intern};
use crate::syntax::CRATE_PREFIX;
use crate::ty::Ty;
use rustc_hash::FxHashSet;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq)]
pub enum Resolution {
    Def(DefId),
    Primitive(Ty),
    /// Something with no source here, by its full path.
    Foreign(Name),
}

/// The lookups in progress, which imports may refer back to.
type Trail = Vec<(DefId, Name, Namespace)>;

/// Names of the standard prelude that the stand-in for `core` leaves out.
const UNMODELLED_PRELUDE: [&str; 3] = ["AsyncFn", "AsyncFnMut", "AsyncFnOnce"];
const PRELUDE_OF_2024: [&str; 2] = ["Future", "IntoFuture"];

const PRELUDE_OF_2021: [&str; 3] = ["FromIterator", "TryFrom", "TryInto"];

const PRELUDE_OF_STD: [&str; 5] = ["Box", "String", "ToOwned", "ToString", "Vec"];

impl Context {
    /// What `name` means inside a module or enum, if that binding is as visible as `needed`.
    fn lookup_in(
        &self,
        owner: DefId,
        name: Name,
        space: Namespace,
        needed: Visibility,
        trail: &mut Trail,
    ) -> Option<Resolution> {
        let defs = self.defs;
        let Some(module) = defs[owner].module() else {
            return defs
                .member(owner, name)
                .filter(|_| matches!(defs[owner].kind, DefKind::Enum(_)))
                .map(Resolution::Def);
        };
        if let Some(&id) = module.items.get(&(name, space)) {
            return defs.covers(defs[id].visibility, needed).then_some(Resolution::Def(id));
        }
        if module.imports.is_empty() || trail.contains(&(owner, name, space)) {
            return None;
        }
        trail.push((owner, name, space));
        let mut named = module.imports.iter().filter(|import| import.name == Some(name));
        let found = match named
            .find_map(|import| Some((self.import_target(owner, import, space, trail)?, import)))
        {
            Some((found, import)) => defs.covers(import.visibility, needed).then_some(found),
            None => module
                .imports
                .iter()
                .filter(|import| import.name.is_none() && defs.covers(import.visibility, needed))
                .find_map(|glob| {
                    let Resolution::Def(source) =
                        self.import_target(owner, glob, Namespace::Types, trail)?
                    else {
                        return None;
                    };
                    self.lookup_in(source, name, space, defs.widened(needed, owner), trail)
                }),
        };
        trail.pop();
        found
    }

    fn lookup_inside(
        &self,
        owner: DefId,
        name: Name,
        space: Namespace,
        trail: &mut Trail,
    ) -> Option<Resolution> {
        self.lookup_in(owner, name, space, Visibility::Within(owner), trail)
    }

    fn is_in_prelude_of(&self, scope: DefId, name: Name) -> bool {
        let krate = &self.defs.crates[self.defs[scope].krate];
        (krate.edition >= 2021 || !PRELUDE_OF_2021.contains(&name))
            && (krate.edition >= 2024 || !PRELUDE_OF_2024.contains(&name))
            && !(krate.is_no_std && PRELUDE_OF_STD.contains(&name))
    }

    pub fn type_imported_by(&self, module: DefId, import: &Import) -> Option<Resolution> {
        self.import_target(
            module,
            import,
            Namespace::Types,
            &mut vec![(module, "", Namespace::Types)],
        )
    }

    pub fn start_of_import(&self, module: DefId, import: &Import) -> Option<Resolution> {
        Some(
            self.walk_path(
                module,
                &import.path,
                1,
                Namespace::Types,
                &mut vec![(module, "", Namespace::Types)],
            )?
            .0,
        )
    }

    fn import_target(
        &self,
        scope: DefId,
        import: &Import,
        space: Namespace,
        trail: &mut Trail,
    ) -> Option<Resolution> {
        if import.is_of_types && space != Namespace::Types {
            return None;
        }
        let path = &import.path;
        let whole = |space: Namespace, trail: &mut Trail| {
            self.walk_path(scope, path, path.segments.len(), space, trail)
                .filter(|(_, used)| *used == path.segments.len())
        };
        let other = if space == Namespace::Types { Namespace::Values } else { Namespace::Types };
        let is_defined = |found: Option<(Resolution, usize)>| {
            matches!(
                found,
                Some((Resolution::Def(id), _))
                    if space == Namespace::Values || self.defs[id].krate == STDLIB
            )
        };
        match whole(space, trail) {
            Some((Resolution::Foreign(_), _)) if is_defined(whole(other, trail)) => None,
            Some((found, _)) => Some(found),
            None => {
                let first = path.segments.first()?.name;
                let krate = &self.defs.crates[self.defs[scope].krate];
                let may_be_crate = !krate.knows_all_crates
                    && self.walk_path(scope, path, 1, Namespace::Types, trail).is_none();
                (may_be_crate && path.segments.len() > 1 && first != "crate")
                    .then(|| Resolution::Foreign(intern(&path.text())))
            }
        }
    }

    /// Whether a macro or a glob that gca cannot see into may put more names in the module.
    fn may_define_more(&self, id: DefId, seen: &mut FxHashSet<DefId>, outer: &Trail) -> bool {
        let Some(module) = self.defs[id].module().filter(|_| seen.insert(id)) else { return false };
        // The path of a glob can lead to this same question, as in `use self::Unseen::*`.
        let asked = (id, "*", Namespace::Types);
        if outer.contains(&asked) {
            return true;
        }
        let trail: Trail =
            outer.iter().copied().filter(|&(_, name, _)| name == "*").chain([asked]).collect();
        let opaque_glob = |import: &Import| match self.import_target(
            id,
            import,
            Namespace::Types,
            &mut trail.clone(),
        ) {
            Some(Resolution::Def(source)) => self.may_define_more(source, seen, outer),
            _ => true,
        };
        module.incomplete
            || self.defs[id].krate == STDLIB
            || module.imports.iter().filter(|import| import.name.is_none()).any(opaque_glob)
    }

    /// Whether a block from `scope` up to, but without, `outer` has an item of this name.
    pub fn block_defines(&self, scope: DefId, outer: DefId, name: Name, space: Namespace) -> bool {
        let mut blocks = self.defs.lexical_scopes(scope).take_while(|&id| id != outer);
        blocks.any(|id| self.lookup_inside(id, name, space, &mut Trail::new()).is_some())
    }

    pub fn scope_is_incomplete(&self, scope: DefId) -> bool {
        self.defs[scope].krate != STDLIB
            && self
                .defs
                .lexical_scopes(scope)
                .any(|id| self.may_define_more(id, &mut FxHashSet::default(), &Trail::new()))
    }

    fn external_crate(&self, scope: DefId, name: Name) -> Option<Resolution> {
        Some(match self.defs.crates[self.defs[scope].krate].dependencies.get(name)? {
            Some(krate) => Resolution::Def(self.defs.crates[*krate].root),
            None => Resolution::Foreign(name),
        })
    }

    fn lookup_lexically(
        &self,
        scope: DefId,
        name: Name,
        space: Namespace,
        trail: &mut Trail,
    ) -> Option<Resolution> {
        if let Some(&known) =
            self.lookups.borrow().get(&(scope, name, space)).filter(|_| trail.is_empty())
        {
            return known;
        }
        let is_type = space == Namespace::Types;
        // An import that could mean two things does not compile.
        let may_be_hidden = trail.is_empty();
        let mut is_in_doubt = false;
        let in_scope = self.defs.lexical_scopes(scope).find_map(|id| {
            let found = self.lookup_inside(id, name, space, trail);
            let is_of_glob = |module: &Module| {
                !module.items.contains_key(&(name, space))
                    && module.imports.iter().all(|import| import.name != Some(name))
            };
            is_in_doubt |= may_be_hidden
                && match found {
                    None => self.hidden_in(id).items.may_have(name),
                    Some(_) => self.defs[id]
                        .module()
                        .is_some_and(|module| module.incomplete && is_of_glob(module)),
                };
            found
        });
        let doubted =
            |found: Resolution| if is_in_doubt { Resolution::Foreign(name) } else { found };
        let found = in_scope
            .map(doubted)
            .or_else(|| self.external_crate(scope, name).filter(|_| is_type))
            .or_else(|| Ty::primitive(name).filter(|_| is_type).map(Resolution::Primitive))
            .or_else(|| {
                self.lookup_inside(self.core("prelude", "v1"), name, space, trail)
                    .filter(|_| self.is_in_prelude_of(scope, name))
                    .map(doubted)
            })
            .or_else(|| UNMODELLED_PRELUDE.contains(&name).then_some(Resolution::Foreign(name)));
        if trail.is_empty() {
            self.lookups.borrow_mut().insert((scope, name, space), found);
        }
        found
    }

    pub fn lookup(&self, scope: DefId, name: Name, space: Namespace) -> Option<Resolution> {
        self.lookup_lexically(scope, name, space, &mut Trail::new())
    }

    /// Follows the first `count` segments as far as modules and enums lead. Also returns how many
    /// it used.
    fn walk_path(
        &self,
        scope: DefId,
        path: &Path,
        count: usize,
        space: Namespace,
        trail: &mut Trail,
    ) -> Option<(Resolution, usize)> {
        let space_at = |index: usize| if index + 1 == count { space } else { Namespace::Types };
        let root_of = |krate: CrateId| Resolution::Def(self.defs.crates[krate].root);
        let above =
            |module: DefId| Resolution::Def(self.defs.named_module(self.defs[module].scope));
        let krate = &self.defs.crates[self.defs[scope].krate];
        // An import takes a name in each namespace in which it is visible. The stand-in keeps no
        // privacy.
        let is_import = !trail.is_empty() && self.defs[scope].krate != STDLIB;
        let needed_in = |module: DefId| {
            self.defs.widened(Visibility::Within(module), if is_import { scope } else { module })
        };
        let mut current = match path.segments.first()?.name {
            CORE => root_of(STDLIB),
            "crate" => Resolution::Def(krate.root),
            "self" => Resolution::Def(self.defs.named_module(scope)),
            "super" => above(self.defs.named_module(scope)),
            name if let Some(number) = name.strip_prefix(CRATE_PREFIX) => {
                root_of(number.parse().ok()?)
            }
            name if path.global => {
                let external =
                    self.external_crate(scope, name).filter(|_| space_at(0) == Namespace::Types);
                match self.defs.edition_of(path.mark, self.defs[scope].krate) {
                    2015 => {
                        self.lookup_inside(krate.root, name, space_at(0), trail).or(external)?
                    }
                    _ => external
                        .or_else(|| self.lookup_inside(krate.root, name, space_at(0), trail))?,
                }
            }
            name => self.lookup_lexically(scope, name, space_at(0), trail)?,
        };
        for (index, segment) in path.segments[..count].iter().enumerate().skip(1) {
            let foreign =
                |base: &str| Resolution::Foreign(intern(&format!("{base}::{}", segment.name)));
            current = match current {
                Resolution::Foreign(base) => foreign(base),
                Resolution::Def(id) if segment.name == "super" => above(id),
                Resolution::Def(id) => {
                    match self.lookup_in(id, segment.name, space_at(index), needed_in(id), trail) {
                        Some(found) => found,
                        None if self.defs[id].module().is_none() => return Some((current, index)),
                        // `use std::f64;` hides the type behind the module, and rustc falls back on
                        // the type.
                        None if let Some(ty) = Ty::primitive(path.segments[0].name)
                            .filter(|_| index == 1 && trail.is_empty()) =>
                        {
                            return Some((Resolution::Primitive(ty), index));
                        }
                        None if let Some(found) =
                            self.external_crate(id, segment.name).filter(|_| id == krate.root) =>
                        {
                            found
                        }
                        None if self.may_define_more(id, &mut FxHashSet::default(), trail) => {
                            foreign(&self.path_of(id))
                        }
                        None => return None,
                    }
                }
                Resolution::Primitive(_) => return Some((current, index)),
            };
        }
        match current {
            Resolution::Def(id)
                if self.defs[id].module().is_some() && trail.is_empty() && count == 1 =>
            {
                Some((
                    Ty::primitive(path.segments[0].name).map_or(current, Resolution::Primitive),
                    1,
                ))
            }
            _ => Some((current, count)),
        }
    }

    /// Like `walk_path`. A name that nothing can define is noted for the user, and is foreign
    /// meanwhile.
    pub fn resolve(
        &self,
        scope: DefId,
        path: &Path,
        count: usize,
        space: Namespace,
    ) -> (Resolution, usize) {
        self.walk_path(scope, path, count, space, &mut Trail::new()).unwrap_or_else(|| {
            let first = path.segments[0].name;
            let first_is_known = count > 1
                && self.walk_path(scope, path, 1, Namespace::Types, &mut Trail::new()).is_some();
            let imports = self
                .defs
                .lexical_scopes(scope)
                .filter_map(|id| self.defs[id].module())
                .flat_map(|module| &module.imports);
            let import =
                imports.into_iter().find(|import| import.name == Some(first) && !first_is_known);
            let looks_like_crate = count > 1 && first.starts_with(char::is_lowercase);
            let may_be_crate =
                looks_like_crate && !self.defs.crates[self.defs[scope].krate].knows_all_crates;
            if !self.defs.is_of_dependency(scope)
                && (first_is_known || !(may_be_crate || self.scope_is_incomplete(scope)))
            {
                let (name, span) = match import {
                    Some(import) => (intern(&import.path.text()), import.path.span),
                    None => (if first_is_known { intern(&path.text()) } else { first }, path.span),
                };
                self.unresolved.borrow_mut().push((name, span));
            }
            (Resolution::Foreign(intern(&path.text())), count)
        })
    }

    /// Every definition that the module names, with that name and its visibility.
    pub fn bindings_of(&self, id: DefId) -> Vec<(DefId, Name, Visibility)> {
        self.bindings_through(id, &mut Vec::new())
    }

    /// `importers` are the modules whose globs have led here.
    fn bindings_through(
        &self,
        id: DefId,
        importers: &mut Vec<DefId>,
    ) -> Vec<(DefId, Name, Visibility)> {
        let defs = self.defs;
        let Some(module) = defs[id].module().filter(|_| !importers.contains(&id)) else {
            return Vec::new();
        };
        let mut found: Vec<_> = module
            .items
            .iter()
            .map(|(&(name, _), &item)| (item, name, defs[item].visibility))
            .collect();
        let target = |import: &Import, space: Namespace| {
            self.import_target(id, import, space, &mut vec![(id, "", space)])
        };
        let hides = |name: Name| {
            let is_named = |import: &Import| {
                import.name == Some(name) && target(import, Namespace::Types).is_some()
            };
            name != "_"
                && (module.items.contains_key(&(name, Namespace::Types))
                    || module.imports.iter().any(is_named))
        };
        for import in &module.imports {
            // Modules often import each other's names, and to follow every way among them would
            // never end.
            if importers
                .last()
                .is_some_and(|&importer| !defs.is_visible(import.visibility, importer))
            {
                continue;
            }
            for space in [Namespace::Types, Namespace::Values] {
                let Some(Resolution::Def(target)) = target(import, space) else { continue };
                if import.name.is_some() || defs[target].module().is_none() {
                    found.push((target, import.name.unwrap_or_default(), import.visibility));
                    continue;
                }
                importers.push(id);
                for (item, name, visibility) in self.bindings_through(target, importers) {
                    let narrower = defs.narrower(visibility, import.visibility);
                    found.extend(
                        (defs.is_visible(visibility, id)
                            && !(defs[item].is_trait() && hides(name)))
                        .then_some((item, name, narrower)),
                    );
                }
                importers.pop();
            }
        }
        found
    }

    pub fn traits_in_scope(&self, scope: DefId) -> Rc<FxHashSet<DefId>> {
        self.traits_in_scope.get(scope, Rc::default, || {
            let bindings = |id: DefId| self.bindings_of(id);
            let standard = bindings(self.core("prelude", "v1"))
                .into_iter()
                .filter(|&(_, name, _)| self.is_in_prelude_of(scope, name));
            let all = self.defs.lexical_scopes(scope).flat_map(bindings).chain(standard);
            Rc::new(all.map(|(def, _, _)| def).filter(|&id| self.defs[id].is_trait()).collect())
        })
    }
}
