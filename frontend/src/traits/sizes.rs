//! Which types are `Sized`. An impl's parameters must be, unless they say `?Sized`, and so that can
//! decide which method a call means.

use super::{Selection, Solver};
use crate::defs::{DefId, DefKind, STDLIB};
use crate::name::is_among;
use crate::ty::{Head, Predicate, TraitRef, Ty};

/// The types of the standard library that hold their argument in place.
const WRAPPERS: &str = "Cell ManuallyDrop RefCell UnsafeCell";
/// No type that compiles has more structs in its tail, unless it is a fault's endless one.
const LONGEST_TAIL: usize = 64;

impl Solver<'_> {
    /// The type at the end of the value, which decides whether it has a size.
    fn tail_of(&mut self, mut ty: Ty) -> Ty {
        let context = self.context;
        for _ in 0..LONGEST_TAIL {
            ty = self.table.shallow(ty);
            let last = match ty.head {
                Head::Tuple => ty.arguments.last().copied(),
                Head::Data(id) if context.core_name(id) == "CStr" => Some(Head::Str.into()),
                Head::Data(id) if context.defs[id].krate == STDLIB => ty
                    .arguments
                    .last()
                    .copied()
                    .filter(|_| is_among(context.core_name(id), WRAPPERS)),
                Head::Data(id) => {
                    context.field_types(id).last().map(|field| field.substitute(ty.arguments))
                }
                _ => None,
            };
            let Some(last) = last else { break };
            ty = last;
        }
        ty
    }

    pub(super) fn select_sized(&mut self, sized: DefId, ty: Ty) -> Selection {
        let context = self.context;
        let tail = self.tail_of(ty);
        let is_open = match tail.head {
            Head::Str | Head::Slice | Head::Dyn(_) => return Selection::No,
            Head::Parameter(owner, index) => context
                .parameters(owner)
                .get(index as usize)
                .is_some_and(|parameter| parameter.may_be_unsized),
            Head::Projection(alias) => context.defs[alias].name == "Target",
            _ => false,
        };
        let stated = Predicate::Implements(TraitRef { def: sized, arguments: vec![tail] });
        // A supertrait of the real library may say so, where the stand-in's does not.
        self.doubts += usize::from(is_open && !self.givens(&[tail]).contains(&stated));
        Selection::Given
    }

    /// The stand-in writes no `?Sized`, so its impls take any type.
    pub(super) fn require_sizes(&mut self, id: DefId, arguments: &[Ty]) {
        let def = &self.context.defs[id];
        if def.krate == STDLIB || !matches!(def.kind, DefKind::Impl { .. }) {
            return;
        }
        for (parameter, &argument) in def.generics.parameters.iter().zip(arguments) {
            let is_plainly_sized = matches!(
                self.table.shallow(argument).head,
                Head::Int(..) | Head::Float(_) | Head::Reference(_) | Head::Variable(_)
            );
            if !parameter.may_be_unsized && parameter.const_type.is_none() && !is_plainly_sized {
                let def = self.context.core("marker", "Sized");
                self.require(&Predicate::Implements(TraitRef { def, arguments: vec![argument] }));
            }
        }
    }
}
