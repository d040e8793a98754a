//! Notes what each written call means to gca, so that rustc can be asked whether it agrees.

use super::Builder;
use crate::ast::{Expr, ExprKind};
use crate::defs::{DefId, DefKind, STDLIB};
use crate::infer::Meaning;
use crate::name::Name;
use crate::ty::{Head, Ty};
use gca_ir::tree::{Call, Callee, Home, Owner};

impl Builder<'_> {
    pub(super) fn note_call(&mut self, expr: &Expr) {
        let (name, meaning, arguments) = match &expr.kind {
            ExprKind::Call(function, arguments) => {
                let ExprKind::Path(path) = &function.kind else { return };
                (
                    path.segments[path.segments.len() - 1].name,
                    &self.node(function.id).meaning,
                    arguments,
                )
            }
            ExprKind::MethodCall(_, method, arguments) => {
                (method.name, &self.node(expr.id).meaning, arguments)
            }
            _ => return,
        };
        let (function, receiver) = match meaning {
            Meaning::Item(def, _) => (Some(*def), None),
            Meaning::Method { def, arguments, .. } => {
                (Some(*def), Some(self.context.signature(*def).arguments[0].substitute(arguments)))
            }
            _ => (None, None),
        };
        let passed = arguments.iter().map(|argument| self.node(argument.id));
        let operands =
            receiver.into_iter().chain(passed.map(|node| node.adjusted.unwrap_or(node.ty)));
        let types = operands.chain([self.node(expr.id).ty]).map(|ty| self.outline(ty)).collect();
        let callee = function
            .filter(|&def| self.context.defs[def].function().is_some())
            .map(|def| self.callee(def));
        self.tree.calls.push(Call { span: expr.span, name, callee, types });
    }

    fn callee(&self, function: DefId) -> Callee {
        let context = self.context;
        let defs = context.defs;
        let parent = defs[function].parent;
        let of_trait = defs.trait_of(function).or_else(|| Some(context.impl_trait(parent?)?.def));
        let owner =
            match (of_trait, parent.filter(|&id| matches!(defs[id].kind, DefKind::Impl { .. }))) {
                (Some(id), _) => Owner::Trait(defs[id].name),
                (None, Some(id))
                    if let Head::Data(data) | Head::Dyn(data) = context.type_of(id).head =>
                {
                    Owner::Type(defs[data].name)
                }
                (None, Some(_)) => Owner::Type(""),
                (None, None) => Owner::Module(self.module_name(function)),
            };
        let home = match defs[of_trait.unwrap_or(function)].krate {
            STDLIB => Home::Standard,
            krate if krate == self.krate => Home::SameCrate,
            _ => Home::OtherCrate,
        };
        Callee { home, owner, name: defs[function].name }
    }

    /// Empty for the root of a crate.
    fn module_name(&self, function: DefId) -> Name {
        let module = &self.context.defs[self.context.defs[function].scope];
        if module.scope == self.context.defs[function].scope { "" } else { module.name }
    }

    fn outline(&self, ty: Ty) -> Option<String> {
        match ty.head {
            _ if ty.is_scalar() || ty.head == Head::Str => Some(self.context.show(ty)),
            Head::Reference(_) => Some(format!("&{}", self.outline(ty.arguments[0])?)),
            Head::Array | Head::Slice => Some(format!("[{}", self.outline(ty.arguments[0])?)),
            Head::Data(_) | Head::Tuple | Head::Dyn(_) => Some("_".to_owned()),
            _ => None,
        }
    }
}
