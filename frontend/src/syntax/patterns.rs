use super::{Reader, split_mark};
use crate::ast::*;
use gca_ir::Span;
use syn::spanned::Spanned;

impl Reader<'_> {
    pub(super) fn pattern_of(&mut self, span: Span, kind: PatternKind) -> Pattern {
        Pattern { id: self.next_node(), span, kind }
    }

    pub(super) fn typed_pattern(&mut self, source: &syn::Pat) -> (Pattern, Option<Type>) {
        match source {
            syn::Pat::Type(typed) => (self.pattern(&typed.pat), Some(self.ty(&typed.ty))),
            _ => (self.pattern(source), None),
        }
    }

    fn patterns<'p>(&mut self, sources: impl IntoIterator<Item = &'p syn::Pat>) -> Vec<Pattern> {
        sources.into_iter().map(|source| self.pattern(source)).collect()
    }

    pub(super) fn pattern(&mut self, source: &syn::Pat) -> Pattern {
        use syn::Pat as P;
        let kind = match source {
            P::Paren(inner) => return self.pattern(&inner.pat),
            P::Wild(_) => PatternKind::Wild,
            P::Rest(_) => PatternKind::Rest,
            P::Ident(binding) => PatternKind::Binding {
                ident: split_mark(&binding.ident),
                by_reference: binding.by_ref.as_ref().map(|_| binding.mutability.is_some()),
                mutable: binding.mutability.is_some() && binding.by_ref.is_none(),
                inner: binding.subpat.as_ref().map(|(_, inner)| Box::new(self.pattern(inner))),
            },
            P::Lit(literal) => PatternKind::Value(Box::new(self.literal(&literal.lit))),
            P::Path(path) => {
                let path = self.path(&path.qself, &path.path);
                PatternKind::Value(Box::new(
                    self.expr_of(path.span, ExprKind::Path(Box::new(path))),
                ))
            }
            P::Range(range) => PatternKind::Range {
                lo: range.start.as_ref().map(|lo| Box::new(self.expr(lo))),
                hi: range.end.as_ref().map(|hi| Box::new(self.expr(hi))),
                inclusive: matches!(range.limits, syn::RangeLimits::Closed(_)),
            },
            P::Reference(reference) => {
                PatternKind::Reference(Box::new(self.pattern(&reference.pat)))
            }
            P::Tuple(tuple) => PatternKind::Tuple(self.patterns(&tuple.elems)),
            P::Slice(slice) => PatternKind::Slice(self.patterns(&slice.elems)),
            P::Or(choice) => PatternKind::Or(self.patterns(&choice.cases)),
            P::TupleStruct(tuple) => PatternKind::TupleStruct(
                Box::new(self.path(&tuple.qself, &tuple.path)),
                self.patterns(&tuple.elems),
            ),
            P::Struct(record) => {
                let fields = record.fields.iter().filter_map(|field| {
                    self.active_attributes(&field.attrs)?;
                    Some((self.member(&field.member).0, self.pattern(&field.pat)))
                });
                let fields = fields.collect();
                PatternKind::Struct(Box::new(self.path(&record.qself, &record.path)), fields)
            }
            P::Macro(call) => {
                let parse = syn::Pat::parse_multi_with_leading_vert;
                match self.expand(&call.mac, parse, |reader, pattern| reader.pattern(&pattern)) {
                    Some(pattern) => return pattern,
                    None => PatternKind::Unsupported,
                }
            }
            _ => PatternKind::Unsupported,
        };
        let span = match (&kind, source) {
            (PatternKind::Value(value), _) => value.span,
            (_, P::Ident(binding)) => self.span(binding.ident.span()),
            _ => self.span(source.span()),
        };
        self.pattern_of(span, kind)
    }
}
