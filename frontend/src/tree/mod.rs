//! Builds the tree that rules read, from the typed bodies of the reported files.

mod bodies;
mod calls;
mod sorts;

use crate::context::Context;
use crate::defs::{CrateId, DefId, DefKind, Namespace, Note, STDLIB, UnsupportedItem, Visibility};
use crate::infer::Typed;
use crate::name::{Name, intern};
use crate::resolve::Resolution;
use crate::ty::Ty;
use gca_ir::Span;
use gca_ir::tree::{Kind, Mark, Node, Sort, Tree};
use rustc_hash::FxHashMap;
use std::rc::Rc;

struct Builder<'a> {
    context: &'a Context,
    tree: Tree,
    sorts: FxHashMap<Ty, &'static Sort>,
    paths: FxHashMap<(DefId, Name), Name>,
    owner: Name,
    krate: CrateId,
    typed: Option<Rc<Typed>>,
    /// The node whose parts are being added.
    open: Option<u32>,
    in_unsafe: bool,
}

pub fn build(context: &Context) -> Tree {
    let defs = context.defs;

    let mut builder = Builder {
        context,
        tree: Default::default(),
        sorts: Default::default(),
        paths: Default::default(),
        owner: "",
        krate: STDLIB,
        typed: None,
        open: None,
        in_unsafe: false,
    };
    let is_reported = |span: Span| defs.files[span.file.index()].reported;
    defs.ids()
        // A rule on a reported function may depend on the rest of its crate.
        .filter(|&id| defs.is_users(id) && !defs[id].derived)
        .for_each(|id| builder.item(id));
    defs.notes.iter().filter(|note| is_reported(note.span)).for_each(|note| builder.note(note));
    for &UnsupportedItem { span, scope, construct } in
        defs.unsupported_items.iter().filter(|item| is_reported(item.span))
    {
        builder.owner = builder.path(scope, "");
        builder.add(Kind::Unsupported, construct, span, Ty::unit(), |_| {});
    }
    if context.options.wants_calls {
        let modules = defs.ids().filter_map(|id| defs[id].module());
        let renames = modules.flat_map(|module| &module.imports).filter_map(|import| {
            import
                .name
                .filter(|&name| import.path.segments.last().is_some_and(|last| last.name != name))
        });
        builder.tree.aliases = renames.collect();
        let items = defs.ids().filter(|&id| {
            defs[id].krate != STDLIB && defs[id].parent.is_none() && !defs[id].is_alias()
        });
        let names_in = |krate: &'static crate::defs::Crate| {
            krate.dependencies.keys().copied().chain([defs[krate.root].name])
        };
        builder.tree.crate_names = defs.crates.iter().flat_map(names_in).collect();
        builder.tree.declared = items.map(|id| defs[id].name).collect();
    }
    builder.tree
}

impl Builder<'_> {
    fn add(&mut self, kind: Kind, text: Name, span: Span, ty: Ty, parts: impl FnOnce(&mut Self)) {
        let index = self.tree.nodes.len() as u32;
        let sort = self.sort(ty);
        let outer = self.open.replace(index);
        self.tree.nodes.push(Node {
            kind,
            text,
            span,
            sort,
            owner: self.owner,
            parent: outer.unwrap_or(index),
            end: 0,
        });
        parts(self);
        self.tree.nodes[index as usize].end = self.tree.nodes.len() as u32;
        self.open = outer;
    }

    /// Of an item, or of its field.
    fn path(&mut self, id: DefId, field: Name) -> Name {
        let whole = || intern([&self.context.path_of(id), field].join("::").trim_end_matches("::"));
        self.paths.entry((id, field)).or_insert_with(whole)
    }

    fn item(&mut self, id: DefId) {
        let context = self.context;
        let def = &self.context.defs[id];
        let of_trait = || {
            def.parent.and_then(|parent| match &context.defs[parent].kind {
                DefKind::Impl { of_trait: Some(_), .. } => Some(context.impl_trait(parent)),
                _ => None,
            })
        };
        if matches!(def.kind, DefKind::Struct(_) | DefKind::Enum(_))
            && self.owns(id, id, &mut Default::default())
        {
            self.owner = self.path(id, "");
            self.add(Kind::Mark(Mark::RecursiveType), self.owner, def.span, Ty::unit(), |_| {});
        }
        let kind = match def.kind {
            DefKind::Function(_) if def.body().is_some() => Kind::Function {
                is_foreign_impl: of_trait().is_some_and(|of_trait| {
                    of_trait.is_none_or(|bound| !context.defs.is_users(bound.def))
                }),
            },
            DefKind::Const { .. }
                if def.body().is_some_and(|body| {
                    !def.name.starts_with('{')
                        || !matches!(
                            body.value.kind,
                            crate::ast::ExprKind::Literal(_) | crate::ast::ExprKind::Path(_)
                        )
                }) =>
            {
                Kind::Constant
            }
            DefKind::Static { mutable, .. } => Kind::Static { is_mutable: mutable },
            DefKind::Struct(_) => return self.fields(id),
            _ => return,
        };
        self.owner = self.path(id, "");
        self.typed = context.typed_body(id);
        self.krate = def.krate;
        let ty = if def.function().is_some() { Ty::unit() } else { context.type_of(id) };
        self.add(kind, self.owner, def.span, ty, |builder| {
            match (def.body(), builder.typed.as_ref().and_then(|typed| typed.failure)) {
                (_, Some((span, reason))) => {
                    builder.add(Kind::Unsupported, reason, span, Ty::unknown(), |_| {})
                }
                (Some(body), _) => {
                    body.parameters.iter().for_each(|pattern| builder.pattern(pattern));
                    builder.expr(&body.value);
                }
                (None, _) => {}
            }
        });
    }

    fn fields(&mut self, id: DefId) {
        let context = self.context;
        let def = &self.context.defs[id];
        self.owner = self.path(id, "");
        for (field, &ty) in def.fields().iter().zip(context.field_types(id).iter()) {
            let is_public = field.visibility == Visibility::Public || context.is_exposed(id);
            let text = self.path(id, field.name);
            self.add(Kind::FieldDeclaration { is_public }, text, field.span, ty, |_| {});
        }
    }

    fn note(&mut self, note: &Note) {
        let resolve = |path: &crate::ast::Path| {
            self.context.resolve(note.scope, path, path.segments.len(), Namespace::Types).0
        };
        let text = match note.path.as_deref().map(|path| (path, resolve(path))) {
            None => note.text,
            Some((_, Resolution::Def(id))) if self.context.defs[id].krate == STDLIB => {
                self.path(id, "")
            }
            // What is left is a generic parameter, or `Self`.
            Some((_, Resolution::Foreign(name)))
                if name.contains("::") && name.starts_with(char::is_lowercase) =>
            {
                name
            }
            Some(_) => return,
        };
        self.owner = self.path(
            note.owner.filter(|_| note.mark != Mark::MacroDefinition).unwrap_or(note.scope),
            "",
        );
        self.add(Kind::Mark(note.mark), text, note.span, Ty::unit(), |_| {});
    }
}
