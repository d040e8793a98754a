//! Expressions and blocks.

use super::expansions::StatementMacro;
use super::{Reader, split_mark};
use crate::ast::*;
use crate::defs::{DefKind, Fork, Import, Module, STDLIB, Visibility};
use crate::name::{Name, intern};
use gca_ir::{Arithmetic, Comparison, Span};
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::spanned::Spanned;

/// The operator, and whether it also assigns.
fn binary_operator(op: &syn::BinOp) -> Option<(Binary, bool)> {
    use syn::BinOp as Op;
    let arithmetic =
        |arithmetic: Arithmetic, assigns: bool| (Binary::Arithmetic(arithmetic), assigns);
    Some(match op {
        Op::Add(_) | Op::AddAssign(_) => {
            arithmetic(Arithmetic::Add, matches!(op, Op::AddAssign(_)))
        }
        Op::Sub(_) | Op::SubAssign(_) => {
            arithmetic(Arithmetic::Sub, matches!(op, Op::SubAssign(_)))
        }
        Op::Mul(_) | Op::MulAssign(_) => {
            arithmetic(Arithmetic::Mul, matches!(op, Op::MulAssign(_)))
        }
        Op::Div(_) | Op::DivAssign(_) => {
            arithmetic(Arithmetic::Div, matches!(op, Op::DivAssign(_)))
        }
        Op::Rem(_) | Op::RemAssign(_) => {
            arithmetic(Arithmetic::Rem, matches!(op, Op::RemAssign(_)))
        }
        Op::Shl(_) | Op::ShlAssign(_) => {
            arithmetic(Arithmetic::Shl, matches!(op, Op::ShlAssign(_)))
        }
        Op::Shr(_) | Op::ShrAssign(_) => {
            arithmetic(Arithmetic::Shr, matches!(op, Op::ShrAssign(_)))
        }
        Op::BitAnd(_) | Op::BitAndAssign(_) => {
            arithmetic(Arithmetic::And, matches!(op, Op::BitAndAssign(_)))
        }
        Op::BitOr(_) | Op::BitOrAssign(_) => {
            arithmetic(Arithmetic::Or, matches!(op, Op::BitOrAssign(_)))
        }
        Op::BitXor(_) | Op::BitXorAssign(_) => {
            arithmetic(Arithmetic::Xor, matches!(op, Op::BitXorAssign(_)))
        }
        Op::Eq(_) => (Binary::Compare(Comparison::Eq), false),
        Op::Ne(_) => (Binary::Compare(Comparison::Ne), false),
        Op::Lt(_) => (Binary::Compare(Comparison::Lt), false),
        Op::Le(_) => (Binary::Compare(Comparison::Le), false),
        Op::Gt(_) => (Binary::Compare(Comparison::Gt), false),
        Op::Ge(_) => (Binary::Compare(Comparison::Ge), false),
        Op::And(_) => (Binary::And, false),
        Op::Or(_) => (Binary::Or, false),
        _ => return None,
    })
}

/// The attributes of an expression that stands as a statement or in a list. `syn` hangs them on its
/// leftmost part.
fn attributes_of(expr: &syn::Expr) -> &[syn::Attribute] {
    macro_rules! of {
        ($($variant:ident)*) => {
            match expr {
                syn::Expr::Assign(assign) if assign.attrs.is_empty() => attributes_of(&assign.left),
                syn::Expr::Binary(binary) if binary.attrs.is_empty() => attributes_of(&binary.left),
                syn::Expr::Cast(cast) if cast.attrs.is_empty() => attributes_of(&cast.expr),
                $(syn::Expr::$variant(inner) => &inner.attrs,)*
                _ => &[],
            }
        };
    }
    of!(Array Assign Async Await Binary Block Break Call Cast Closure Const Continue Field ForLoop Group If Index
        Infer Let Lit Loop Macro Match MethodCall Paren Path Range RawAddr Reference Repeat Return Struct Try Tuple
        Unary Unsafe While)
}

impl Reader<'_> {
    /// Must be read before what it encloses.
    pub(super) fn label(&mut self, label: &Option<syn::Label>) -> Option<Label> {
        label
            .as_ref()
            .map(|label| Label { ident: split_mark(&label.name.ident), id: self.next_node() })
    }

    /// Applies `cfg`, which may stand inside a macro's fragment.
    pub(super) fn is_present(&mut self, expr: &syn::Expr) -> bool {
        self.is_enabled(attributes_of(expr))
            && !matches!(expr, syn::Expr::Group(group) if !self.is_present(&group.expr))
    }

    pub(super) fn member(&mut self, member: &syn::Member) -> (Name, Span) {
        match member {
            syn::Member::Named(ident) => (self.mention(ident).name, self.span(ident.span())),
            syn::Member::Unnamed(index) => {
                (intern(&index.index.to_string()), self.span(index.span))
            }
        }
    }

    pub(super) fn unsupported(
        &mut self,
        construct: &str,
        tokens: TokenStream,
        span: Span,
        may_jump: bool,
    ) -> Expr {
        // Each `?` in it may call a `From`.
        if tokens.to_string().contains('?') {
            self.definitions.exposed_names.insert((self.krate, "from"));
        }
        let words = self.expose(tokens).into_iter().map(|word| {
            let path = Path { mark: word.mark, ..Path::plain(&[word.name], span) };
            self.expr_of(span, ExprKind::Path(Box::new(path)))
        });
        let kind = Unsupported {
            words: words.collect(),
            construct: intern(construct),
            may_jump,
            may_name_any_variable: false,
        };
        self.expr_of(span, ExprKind::Unsupported(Box::new(kind)))
    }

    fn unsupported_expr(&mut self, construct: &str, source: &syn::Expr) -> Expr {
        self.unsupported(construct, source.to_token_stream(), self.span(source.span()), true)
    }

    pub(super) fn literal(&mut self, literal: &syn::Lit) -> Expr {
        let span = self.span(literal.span());
        let (digits, value) = match literal {
            syn::Lit::Int(number) if number.suffix().starts_with('f') => {
                let digits = number.base10_digits();
                (
                    digits,
                    Some(Literal::Float(
                        intern(digits.trim_start_matches('-')),
                        intern(number.suffix()),
                    )),
                )
            }
            syn::Lit::Int(number) => {
                let digits = number.base10_digits();
                let suffix = intern(number.suffix());
                (
                    digits,
                    digits
                        .trim_start_matches('-')
                        .parse()
                        .ok()
                        .map(|value| Literal::Int(value, suffix)),
                )
            }
            syn::Lit::Float(number) => {
                let digits = number.base10_digits();
                (
                    digits,
                    Some(Literal::Float(
                        intern(digits.trim_start_matches('-')),
                        intern(number.suffix()),
                    )),
                )
            }
            syn::Lit::Bool(flag) => ("", Some(Literal::Bool(flag.value))),
            syn::Lit::Char(character) => ("", Some(Literal::Char(character.value()))),
            syn::Lit::Byte(byte) => ("", Some(Literal::Int(byte.value().into(), "u8"))),
            syn::Lit::Str(text) => ("", Some(Literal::Str(intern(&text.value())))),
            syn::Lit::ByteStr(bytes) => ("", Some(Literal::Bytes(bytes.value().leak()))),
            syn::Lit::CStr(text) => {
                let bytes = Literal::Bytes(text.value().into_bytes_with_nul().leak());
                let bytes = self.expr_of(span, ExprKind::Literal(bytes));
                return self.core_call(&["ffi", "literal"], vec![bytes], span);
            }
            _ => ("", None),
        };
        let Some(value) = value else {
            return self.unsupported("this literal", TokenStream::new(), span, false);
        };
        let value = self.expr_of(span, ExprKind::Literal(value));
        if digits.starts_with('-') {
            self.expr_of(span, ExprKind::Unary(Unary::Neg, Box::new(value)))
        } else {
            value
        }
    }

    fn boxed(&mut self, source: &syn::Expr) -> Box<Expr> {
        Box::new(self.expr(source))
    }

    /// The expression with the span that a check on the expression around it must cover,
    /// parentheses included.
    pub(super) fn operand(&mut self, source: &syn::Expr) -> (Box<Expr>, Span) {
        let expr = self.boxed(source);
        let span = match source {
            syn::Expr::Paren(inner) => self.span(inner.paren_token.span.join()),
            syn::Expr::Macro(call) => self.macro_span(&call.mac),
            _ => expr.span,
        };
        (expr, span)
    }

    /// What a macro has given. `cfg` may take it out of the list in which the call stands.
    pub(super) fn expansion(&mut self, source: &syn::Expr, call: Span) -> Expr {
        if self.is_present(source) {
            return self.expr(source);
        }
        let absent = self.expr_of(call, ExprKind::Tuple(Vec::new()));
        self.absent_expansion = Some(absent.id);
        absent
    }

    fn exprs<'e>(&mut self, sources: impl IntoIterator<Item = &'e syn::Expr>) -> Vec<Expr> {
        let read = |source: &syn::Expr| {
            let expr = self.is_present(source).then(|| self.expr(source))?;
            (self.absent_expansion != Some(expr.id)).then_some(expr)
        };
        sources.into_iter().filter_map(read).collect()
    }

    pub(super) fn expr(&mut self, source: &syn::Expr) -> Expr {
        use syn::Expr as E;
        let (span, kind) = match source {
            E::Paren(inner) => return self.expr(&inner.expr),
            E::Group(inner) => return self.expr(&inner.expr),
            E::Lit(literal) => return self.literal(&literal.lit),
            E::Macro(call) => return self.expr_macro(&call.mac),
            E::Block(block) => {
                let label = self.label(&block.label);
                return self.block(&block.block, label);
            }
            E::Unsafe(block) => return self.block_with_safety(&block.block, true),
            E::While(source) => return self.while_loop(source),
            E::ForLoop(source) => return self.for_loop(source),
            E::Try(source) => return self.question_mark(source),
            E::Range(source) => return self.range(source),
            E::Const(constant) => {
                let block = self.block(&constant.block, None);
                return Expr { span: self.span(constant.const_token.span).to(block.span), ..block };
            }
            E::Path(path) => {
                let path = self.path(&path.qself, &path.path);
                (path.span, ExprKind::Path(Box::new(path)))
            }
            E::Unary(unary) => {
                let (op, token) = match &unary.op {
                    syn::UnOp::Deref(token) => (Unary::Deref, token.span),
                    syn::UnOp::Not(token) => (Unary::Not, token.span),
                    syn::UnOp::Neg(token) => (Unary::Neg, token.span),
                    _ => return self.unsupported_expr("this operator", source),
                };
                let (inner, end) = self.operand(&unary.expr);
                (self.span(token).to(end), ExprKind::Unary(op, inner))
            }
            E::Binary(binary) => {
                let Some((op, assigns)) = binary_operator(&binary.op) else {
                    return self.unsupported_expr("this operator", source);
                };
                let (left, start) = self.operand(&binary.left);
                let (right, end) = self.operand(&binary.right);
                let span = if self.expansion_depth > 0 {
                    self.span(binary.op.span()).to(start)
                } else {
                    start
                };
                match op {
                    Binary::Arithmetic(op) if assigns => {
                        (span.to(end), ExprKind::CompoundAssign(op, left, right))
                    }
                    Binary::And | Binary::Or => {
                        let expr = self.expr_of(span.to(end), ExprKind::Binary(op, left, right));
                        self.name_fork(Fork::Operator(expr.id), binary.op.span());
                        return expr;
                    }
                    _ => (span.to(end), ExprKind::Binary(op, left, right)),
                }
            }
            E::Assign(assign) => return self.assignment(&assign.left, assign),
            E::Reference(borrow) => {
                let (inner, end) = self.operand(&borrow.expr);
                (
                    self.span(borrow.and_token.span).to(end),
                    ExprKind::Borrow(borrow.mutability.is_some(), inner),
                )
            }
            E::RawAddr(borrow) => {
                let mutable = matches!(borrow.mutability, syn::PointerMutability::Mut(_));
                return self.raw_borrow(mutable, &borrow.expr, self.span(borrow.and_token.span));
            }
            E::Cast(cast) => {
                let (inner, start) = self.operand(&cast.expr);
                let ty = self.ty(&cast.ty);
                let end =
                    if let Type::Path(path) = &ty { path.span } else { self.span(cast.ty.span()) };
                (start.to(end), ExprKind::Cast(inner, Box::new(ty)))
            }
            E::Call(call) => {
                let (callee, start) = self.operand(&call.func);
                (
                    start.to(self.span(call.paren_token.span.close())),
                    ExprKind::Call(callee, self.exprs(&call.args)),
                )
            }
            E::MethodCall(call) => {
                let (receiver, start) = self.operand(&call.receiver);
                let mut method =
                    Segment { name: self.mention(&call.method).name, ..Segment::default() };
                call.turbofish
                    .iter()
                    .for_each(|arguments| self.generic_arguments(arguments, &mut method));
                let span = start.to(self.span(call.paren_token.span.close()));
                (span, ExprKind::MethodCall(receiver, Box::new(method), self.exprs(&call.args)))
            }
            E::Field(field) => {
                let (base, start) = self.operand(&field.base);
                let (name, end) = self.member(&field.member);
                (start.to(end), ExprKind::Field(base, name))
            }
            E::Index(index) => {
                let (base, start) = self.operand(&index.expr);
                (
                    start.to(self.span(index.bracket_token.span.close())),
                    ExprKind::Index(base, self.boxed(&index.index)),
                )
            }
            E::Tuple(tuple) => (
                self.span(tuple.paren_token.span.join()),
                ExprKind::Tuple(self.exprs(&tuple.elems)),
            ),
            E::Array(array) => (
                self.span(array.bracket_token.span.join()),
                ExprKind::Array(self.exprs(&array.elems)),
            ),
            E::Repeat(repeat) => {
                let kind = ExprKind::Repeat(
                    self.boxed(&repeat.expr),
                    Box::new(self.const_argument(&repeat.len)),
                );
                (self.span(repeat.bracket_token.span.join()), kind)
            }
            E::Struct(record) => {
                let path = Box::new(self.path(&record.qself, &record.path));
                let fields = record.fields.iter().filter_map(|field| {
                    self.active_attributes(&field.attrs)?;
                    Some((self.member(&field.member).0, self.expr(&field.expr)))
                });
                let fields = fields.collect();
                let base = record.rest.as_ref().map(|base| self.boxed(base));
                (
                    path.span.to(self.span(record.brace_token.span.close())),
                    ExprKind::Struct(path, fields, base),
                )
            }
            E::If(branch) => {
                let condition = self.boxed(&branch.cond);
                let then = Box::new(self.block(&branch.then_branch, None));
                let otherwise =
                    branch.else_branch.as_ref().map(|(_, otherwise)| self.boxed(otherwise));
                let end = otherwise.as_ref().unwrap_or(&then).span;
                self.name_fork(Fork::Condition(condition.id), branch.if_token.span);
                (self.span(branch.if_token.span).to(end), ExprKind::If(condition, then, otherwise))
            }
            E::Let(test) => {
                let value = self.boxed(&test.expr);
                let pattern = Box::new(self.pattern(&test.pat));
                (self.span(test.let_token.span).to(value.span), ExprKind::Let(pattern, value))
            }
            E::Match(choice) => {
                let value = self.boxed(&choice.expr);
                let arms = choice
                    .arms
                    .iter()
                    .filter_map(|arm| self.active_attributes(&arm.attrs).map(|_| self.arm(arm)))
                    .collect();
                let span = self
                    .span(choice.match_token.span)
                    .to(self.span(choice.brace_token.span.close()));
                (span, ExprKind::Match(value, arms))
            }
            E::Loop(repeat) => {
                let label = self.label(&repeat.label);
                let body = Box::new(self.block(&repeat.body, None));
                (self.span(repeat.loop_token.span).to(body.span), ExprKind::Loop(label, body))
            }
            E::Break(jump) => {
                let target = jump.label.as_ref().map(|label| split_mark(&label.ident));
                let value = jump.expr.as_ref().map(|value| self.boxed(value));
                (self.span(jump.break_token.span), ExprKind::Break(target, value))
            }
            E::Continue(jump) => {
                let target = jump.label.as_ref().map(|label| split_mark(&label.ident));
                (self.span(jump.continue_token.span), ExprKind::Continue(target))
            }
            E::Return(jump) => {
                let span = self.span(jump.return_token.span);
                let value = jump.expr.as_ref().map(|value| self.expr(value));
                (span, ExprKind::Return(self.returned(value, span)))
            }
            E::Async(block) => return self.async_block(block),
            E::Await(source) => return self.awaited(source),
            E::Closure(closure) if closure.asyncness.is_none() => {
                let parameters = closure.inputs.iter().map(|input| self.typed_pattern(input));
                let parameters =
                    parameters.map(|(pattern, ty)| (pattern, ty.unwrap_or(Type::Infer))).collect();
                let result = if let syn::ReturnType::Type(_, ty) = &closure.output {
                    self.ty(ty)
                } else {
                    Type::Infer
                };
                let was_async = std::mem::take(&mut self.in_async);
                let closure = Closure {
                    by_move: closure.capture.is_some(),
                    parameters,
                    result,
                    body: self.expr(&closure.body),
                };
                self.in_async = was_async;
                (closure.body.span, ExprKind::Closure(Box::leak(Box::new(closure))))
            }
            E::Closure(_) => return self.unsupported_expr("an `async` closure", source),
            _ => return self.unsupported_expr("this kind of expression", source),
        };
        self.expr_of(span, kind)
    }

    fn arm(&mut self, arm: &syn::Arm) -> Arm {
        let (pattern, guard) = match &arm.pat {
            syn::Pat::Guard(guarded) => {
                let pattern = self.pattern(&guarded.pat);
                let guard = self.expr(&guarded.guard);
                self.name_fork(Fork::Condition(guard.id), guarded.if_token.span);
                (pattern, Some(guard))
            }
            pattern => (self.pattern(pattern), None),
        };
        self.name_fork(Fork::Pattern(pattern.id), arm.fat_arrow_token.spans[0]);
        Arm { pattern, guard, body: self.expr(&arm.body) }
    }

    pub(super) fn block_with_safety(&mut self, source: &syn::Block, is_unsafe: bool) -> Expr {
        let outer = std::mem::replace(&mut self.in_unsafe, is_unsafe);
        let block = self.block(source, None);
        self.in_unsafe = outer;
        block
    }

    pub(super) fn block(&mut self, source: &syn::Block, label: Option<Label>) -> Expr {
        let span = self.span(source.brace_token.span.join());
        let outer_scope = self.scope;
        let outer_macros = self.macros.len();
        let mut block = Block {
            label,
            is_unsafe: self.in_unsafe,
            scope: None,
            statements: Vec::new(),
            tail: None,
        };
        // Closures and items made before the block's first item must see that item too.
        let may_define = |statement: &syn::Stmt| {
            matches!(
                statement,
                syn::Stmt::Item(_) | syn::Stmt::Macro(_) | syn::Stmt::Expr(syn::Expr::Macro(_), _)
            )
        };
        if source.stmts.iter().any(may_define) {
            self.scope = self.define("", Visibility::Within(outer_scope), span);
            self.definitions[self.scope].kind =
                DefKind::Module(Module { is_block: true, ..Module::default() });
            self.definitions[self.scope].name =
                self.owner.map_or("", |owner| self.definitions[owner].name);
            block.scope = Some(self.scope);
            // An impl's trait is in scope in the functions inside its methods too.
            if let Some(path) = self.implemented.clone().filter(|_| self.krate != STDLIB) {
                let visibility = Visibility::Within(self.scope);
                self.current_module().imports.push(Import {
                    name: Some("_"),
                    path,
                    visibility,
                    is_of_types: true,
                });
            }
        }
        self.statements(&source.stmts, &mut block);
        self.scope = outer_scope;
        self.keep_macros(outer_macros);
        self.expr_of(span, ExprKind::Block(Box::new(block)))
    }

    /// rustc reads a call that gives a block's value as one expression. As statements,
    /// `if a { b } else { c } - 2` would be two.
    fn statement_macro(
        &mut self,
        call: &syn::Macro,
        is_value: bool,
        block: &mut Block,
    ) -> Option<()> {
        let parse = |input: syn::parse::ParseStream<'_>| {
            let trial = input.fork();
            match is_value && trial.parse::<syn::Expr>().is_ok() && trial.is_empty() {
                true => input.parse().map(StatementMacro::Value),
                false => syn::Block::parse_within(input).map(StatementMacro::Statements),
            }
        };
        self.expand(call, parse, |reader, parsed| {
            let mut inner = match parsed {
                StatementMacro::Value(value) => {
                    return reader.statements(&[syn::Stmt::Expr(*value, None)], block);
                }
                StatementMacro::Statements(inner) => inner,
            };
            // At the end of an expansion, a call is a statement.
            if let Some(last) = inner.last_mut()
                && let syn::Stmt::Expr(syn::Expr::Macro(call), None) = last
            {
                let syn::ExprMacro { attrs, mac } = call.clone();
                *last = syn::Stmt::Macro(syn::StmtMacro { attrs, mac, semi_token: None });
            }
            reader.statements(&inner, block)
        })
    }

    fn statements(&mut self, statements: &[syn::Stmt], block: &mut Block) {
        for statement in statements {
            let is_present = match statement {
                syn::Stmt::Item(item) => {
                    self.item(item);
                    continue;
                }
                syn::Stmt::Local(local) => self.is_enabled(&local.attrs),
                // A semicolon by itself.
                syn::Stmt::Expr(syn::Expr::Verbatim(tokens), Some(_)) if tokens.is_empty() => {
                    block.statements.extend(block.tail.take().map(Statement::Expr));
                    false
                }
                syn::Stmt::Expr(expr, _) => self.is_present(expr),
                syn::Stmt::Macro(call) => self.is_enabled(&call.attrs),
            };
            if !is_present {
                continue;
            }
            // A macro may expand to nothing, and what stands before it then gives the block's
            // value.
            if !matches!(statement, syn::Stmt::Macro(_) | syn::Stmt::Expr(syn::Expr::Macro(_), _)) {
                block.statements.extend(block.tail.take().map(Statement::Expr));
            }
            let ends_in_semicolon = match statement {
                syn::Stmt::Local(local) => {
                    let value = local.init.as_ref().map(|init| self.expr(&init.expr));
                    let diverge = local.init.as_ref().and_then(|init| init.diverge.as_ref());
                    let otherwise = diverge.map(|(_, otherwise)| self.boxed(otherwise));
                    let (pattern, ty) = self.typed_pattern(&local.pat);
                    diverge.iter().for_each(|(token, _)| {
                        self.name_fork(Fork::Pattern(pattern.id), token.span)
                    });
                    block.statements.push(Statement::Let {
                        pattern,
                        ty: ty.map(Box::new),
                        value,
                        otherwise,
                    });
                    true
                }
                syn::Stmt::Macro(call) if self.builtin_name(&call.mac) == Some("thread_local") => {
                    self.item_macro(&call.mac);
                    true
                }
                syn::Stmt::Macro(syn::StmtMacro { mac, semi_token, .. })
                | syn::Stmt::Expr(syn::Expr::Macro(syn::ExprMacro { mac, .. }), semi_token) => {
                    let is_value = matches!(statement, syn::Stmt::Expr(_, None));
                    if self.statement_macro(mac, is_value, block).is_none() {
                        let expanded = self.expr_macro(mac);
                        if matches!(
                            &expanded.kind,
                            ExprKind::Unsupported(call) if call.may_name_any_variable
                        ) && block.scope.is_some()
                        {
                            self.mark_scope_incomplete();
                        }
                        block.statements.extend(block.tail.replace(expanded).map(Statement::Expr));
                    }
                    semi_token.is_some()
                }
                syn::Stmt::Expr(expr, semicolon) => {
                    block.tail = Some(self.expr(expr));
                    semicolon.is_some()
                }
                syn::Stmt::Item(_) => true,
            };
            block.statements.extend(block.tail.take_if(|_| ends_in_semicolon).map(Statement::Expr));
        }
    }
}
