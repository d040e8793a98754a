//! What globs, traits and macros without source may hide, and which standard libraries a crate
//! links.

use crate::context::Context;
use crate::defs::*;
use crate::name::Name;
use crate::resolve::Resolution;
use crate::standard_names::{self, Layer};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// A set of names, which may be all that there are.
#[derive(Clone, Default)]
pub struct Names {
    pub is_all: bool,
    listed: FxHashSet<Name>,
}

impl Names {
    pub fn may_have(&self, name: &str) -> bool {
        self.is_all || self.listed.contains(name)
    }
}

/// What a module or block has in scope without gca seeing it.
#[derive(Clone, Default)]
pub struct Hidden {
    pub items: Names,
    /// Those of traits.
    pub methods: Names,
}

/// The standard libraries in a crate's graph, which decide the inherent methods of primitive types.
#[derive(Clone, Copy)]
pub struct Links {
    pub surely: Layer,
    pub possibly: Layer,
}

/// The last name of a path into the standard library.
pub fn standard_item(path: Name) -> Option<Name> {
    path.strip_prefix("core::")?.rsplit("::").next()
}

impl Hidden {
    fn add_anything(&mut self) {
        self.items.is_all = true;
        self.methods.is_all = true;
    }
}

impl Context {
    fn add_standard_glob(&self, hidden: &mut Hidden, module: Name, stand_in: Option<DefId>) {
        let Some(names) = standard_names::in_module(module) else {
            // It is an enum, and its variants are not listed.
            return hidden.items.is_all = true;
        };
        let modelled = stand_in.map(|id| self.bindings_of(id)).unwrap_or_default();
        for &name in names.iter().filter(|&&name| modelled.iter().all(|binding| binding.1 != name))
        {
            hidden.items.listed.insert(name);
            hidden.methods.listed.extend(standard_names::in_trait(name));
        }
    }

    /// Adds what `module` lets `viewer` have.
    fn gather_hidden(
        &self,
        module: DefId,
        viewer: DefId,
        hidden: &mut Hidden,
        seen: &mut FxHashSet<DefId>,
    ) {
        let defs = self.defs;
        let Some(content) = defs[module].module().filter(|_| seen.insert(module)) else { return };
        if content.incomplete {
            return hidden.add_anything();
        }
        for import in
            content.imports.iter().filter(|import| defs.is_visible(import.visibility, viewer))
        {
            match (import.name, self.type_imported_by(module, import)) {
                (None, Some(Resolution::Def(source))) if defs[source].krate != STDLIB => {
                    self.gather_hidden(source, viewer, hidden, seen)
                }
                (None, Some(Resolution::Def(source))) if defs[source].module().is_some() => {
                    let is_root = source == defs.crates[STDLIB].root;
                    self.add_standard_glob(
                        hidden,
                        if is_root { "core" } else { defs[source].name },
                        Some(source),
                    )
                }
                (None, Some(Resolution::Foreign(path))) if let Some(name) = standard_item(path) => {
                    self.add_standard_glob(hidden, name, None)
                }
                (None, Some(Resolution::Foreign(_)) | None) => hidden.add_anything(),
                (Some(_), Some(Resolution::Foreign(path))) => match standard_item(path) {
                    Some(name) => hidden.methods.listed.extend(standard_names::in_trait(name)),
                    None => {
                        hidden.methods.is_all |= path
                            .rsplit("::")
                            .next()
                            .is_some_and(|name| name.starts_with(char::is_uppercase))
                    }
                },
                _ => {}
            }
        }
    }

    pub fn hidden_in(&self, scope: DefId) -> Rc<Hidden> {
        self.hidden.get(scope, Rc::default, || {
            let mut hidden = Hidden::default();
            if self.defs[scope].krate != STDLIB {
                self.gather_hidden(scope, scope, &mut hidden, &mut FxHashSet::default());
            }
            Rc::new(hidden)
        })
    }

    /// Whether a trait without source may be in scope, and have a method of this name.
    pub fn may_have_unseen_method(&self, scope: DefId, name: Name) -> bool {
        self.defs.lexical_scopes(scope).any(|id| self.hidden_in(id).methods.may_have(name))
    }

    /// rustc loads a dependency only if something names it.
    pub fn links(&self, krate: CrateId) -> Links {
        let defs = self.defs;
        let declared = defs.crates[krate].declared_layer;
        let compute = || {
            let mut links = Links { surely: declared, possibly: declared };
            let modules =
                defs.ids().filter(|&id| defs[id].krate == krate && declared != Layer::Std);
            for (id, module) in modules.filter_map(|id| Some((id, defs[id].module()?))) {
                for import in &module.imports {
                    match self.start_of_import(id, import) {
                        Some(Resolution::Def(first))
                            if ![krate, STDLIB].contains(&defs[first].krate) =>
                        {
                            links.surely = links.surely.max(self.links(defs[first].krate).surely)
                        }
                        None if !defs.crates[krate].knows_all_crates => links.possibly = Layer::Std,
                        _ => {}
                    }
                }
            }
            let others = defs.crates[krate]
                .dependencies
                .values()
                .filter(|other| ![Some(krate), Some(STDLIB)].contains(other));
            let layers =
                others.map(|other| other.map_or(Layer::Std, |other| self.links(other).possibly));
            Links { possibly: layers.fold(links.possibly, Layer::max), ..links }
        };
        self.links.get(krate, || Links { surely: declared, possibly: Layer::Std }, compute)
    }
}
