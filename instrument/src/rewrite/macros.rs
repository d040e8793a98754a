//! Macros. The arguments of the standard ones are ordinary expressions; any other code in a macro
//! is listed.

use super::{Mode, Rewriter};
use crate::syntax::{self, PLAIN_MACROS, direct_token};
use gca_evidence::coverage::Metric;
use ra_ap_syntax::{AstNode, SyntaxKind as Kind, SyntaxNode, SyntaxToken, ast};

/// They add no code beyond their arguments, or beyond a file that is measured by itself.
const STANDARD_ITEM_MACROS: [&str; 4] = ["cfg_select", "compile_error", "include", "thread_local"];

pub(super) const CONDITIONS: [Metric; 2] = [Metric::Condition, Metric::Mcdc];

fn is_in_pattern(token: &SyntaxToken) -> bool {
    let called = |tree: SyntaxNode| {
        let earlier = std::iter::successors(tree.first_token(), SyntaxToken::prev_token);
        let mut earlier = earlier.skip(1).filter(|token| !token.kind().is_trivia());
        earlier.next().filter(|bang| bang.text() == "!").and(earlier.next())
    };
    token.parent_ancestors().filter_map(called).any(|name| name.text() == "matches")
}

fn ends_comparison(token: &SyntaxToken) -> bool {
    let inside = token
        .parent()
        .filter(|_| token.text() == ")")
        .map(|group| group.to_string().replace("<<", "").replace(">>", ""));
    inside.is_some_and(|inside| {
        ["==", "!=", " < ", " > ", "<=", ">="].iter().any(|operator| inside.contains(operator))
    })
}

/// The metrics that have an objective in these tokens, as far as their look can tell.
pub(super) fn metrics_in(node: &SyntaxNode) -> Vec<Metric> {
    let tokens: Vec<SyntaxToken> = syntax::tokens(node).collect();
    let mut metrics: Vec<Metric> = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let before = tokens[..index].last();
        let follows_value = before.is_some_and(|before| {
            before.kind().is_literal()
                || matches!(before.text(), ")" | "]" | "}" | "self" | "await" | "?")
                || before.kind() == Kind::IDENT
        });
        let follows_repetition = before
            .and_then(|before| before.parent()?.first_token()?.prev_token())
            .is_some_and(|sign| sign.text() == "$");
        let is_doubled = token.next_token().is_some_and(|next| next.text() == token.text());
        metrics.extend_from_slice(match token.text() {
            "fn" if tokens.get(index + 1).is_some_and(|name| name.text() != "(") => {
                &[Metric::Function, Metric::Statement]
            }
            "if" | "while" | "else" => {
                &[Metric::Statement, Metric::Branch, Metric::Condition, Metric::Mcdc]
            }
            // These standard macros may return.
            "ready" | "try" | "r#try"
                if tokens.get(index + 1).is_some_and(|bang| bang.text() == "!") =>
            {
                &[Metric::Branch]
            }
            "match" | "in" => &[Metric::Statement, Metric::Branch],
            "?" if follows_value
                && !(follows_repetition && before.is_some_and(|close| close.text() == ")")) =>
            {
                &[Metric::Branch]
            }
            "&&" | "||" => &[Metric::Condition, Metric::Mcdc],
            "&" | "|" if is_doubled && follows_value => &[Metric::Condition, Metric::Mcdc],
            "|" if follows_value && is_in_pattern(token) => &[Metric::Condition, Metric::Mcdc],
            "&" | "|" | "^" if before.is_some_and(ends_comparison) => {
                &[Metric::Condition, Metric::Mcdc]
            }
            "|" if !follows_value && before.is_some_and(|before| before.text() != "|") => {
                &[Metric::Statement]
            }
            _ => &[],
        });
    }
    metrics.sort();
    metrics.dedup();
    metrics
}

fn commas(arguments: &SyntaxNode) -> Vec<SyntaxToken> {
    arguments
        .children_with_tokens()
        .filter_map(|part| part.into_token())
        .filter(|token| token.kind() == Kind::COMMA)
        .collect()
}

impl Rewriter<'_> {
    pub(super) fn list_tokens(&mut self, node: &SyntaxNode, reason: &str) {
        self.list_code(node, reason, metrics_in(node));
    }

    /// `metrics` are those for which the code would have objectives.
    pub(super) fn list_code(&mut self, node: &SyntaxNode, reason: &str, mut metrics: Vec<Metric>) {
        let is_constant = self.body.mode == Mode::CompileTime
            && self.unlisted_constant.is_some()
            && !metrics.contains(&Metric::Statement);
        metrics.retain(|metric| self.context.settings.level.metrics().contains(metric));
        if !metrics.is_empty() {
            self.list(self.bare(node), reason, if is_constant { Vec::new() } else { metrics });
        }
    }

    /// The name of the standard macro that the call means.
    fn standard_name(&self, call: &ast::MacroCall) -> Option<String> {
        let name = syntax::macro_name(call);
        let qualifier = call.path()?.qualifier();
        let is_standard = match qualifier {
            Some(krate) => {
                ["std", "core", "alloc"].contains(&krate.to_string().trim_start_matches("::"))
            }
            None => !self.context.survey.redefined.contains(&name),
        };
        is_standard.then_some(name)
    }

    pub(super) fn is_debug_assertion(&self, call: &ast::MacroCall) -> bool {
        self.standard_name(call).is_some_and(|name| {
            ["debug_assert", "debug_assert_eq", "debug_assert_ne"].contains(&name.as_str())
        })
    }

    /// Another crate's macro can make a whole state machine of arguments that look like no code.
    fn may_generate_items(&self, call: &ast::MacroCall, standard_name: &str) -> bool {
        let is_item = call.syntax().parent().is_some_and(|parent| {
            matches!(parent.kind(), Kind::SOURCE_FILE | Kind::ITEM_LIST | Kind::ASSOC_ITEM_LIST)
        });
        is_item
            && !STANDARD_ITEM_MACROS.contains(&standard_name)
            && !self.context.survey.written_macros.contains(&syntax::macro_name(call))
    }

    /// No other probe enters a pattern.
    pub(super) fn macros_in_pattern(&mut self, pattern: &ast::Pat) {
        for call in pattern.syntax().descendants().filter_map(ast::MacroCall::cast) {
            if !self.expand(&call) && !self.list_hidden_conditions(&call) {
                self.map.called_macros.extend(crate::survey::names(call.syntax()));
            }
        }
    }

    /// Whether its expansion is known to be a `bool`, or is a pattern.
    pub(super) fn is_among_conditions(&self, call: &SyntaxNode) -> bool {
        call.parent().is_some_and(|outer| outer.kind() == Kind::MACRO_PAT || self.is_tested(&outer))
    }

    /// Lists a call that is not expanded, if its place may turn `&`, `|` or `^` into objectives.
    fn list_hidden_conditions(&mut self, call: &ast::MacroCall) -> bool {
        let survey = &self.context.survey;
        let name = syntax::macro_name(call);
        let may_join = match survey.written_macros.contains(&name) {
            true => survey.joining_macros.contains(&name) || crate::survey::may_join(call.syntax()),
            false => {
                !self.standard_name(call).is_some_and(|name| syntax::is_without_conditions(&name))
            }
        };
        let hides_conditions = may_join && self.is_among_conditions(call.syntax());
        if hides_conditions {
            self.map.called_macros.extend(crate::survey::names(call.syntax()));
            let mut metrics = metrics_in(call.syntax());
            metrics.retain(|metric| !CONDITIONS.contains(metric));
            metrics.extend(CONDITIONS);
            self.list_code(call.syntax(), &format!("the conditions in `{name}!`"), metrics);
        }
        hides_conditions
    }

    pub(super) fn macro_call(&mut self, call: &ast::MacroCall) {
        let Some(arguments) = call.token_tree().filter(|_| !self.is_debug_assertion(call)) else {
            return;
        };
        if self.expand(call) || self.list_hidden_conditions(call) {
            return;
        }
        let arguments = arguments.syntax();
        let name = self.standard_name(call).unwrap_or_default();
        let has_message = || {
            commas(arguments)
                .first()
                .and_then(|comma| {
                    syntax::tokens(arguments)
                        .filter(|token| token.text_range().start() > comma.text_range().start())
                        .nth(1)
                })
                .is_some()
        };
        let walked = match name.as_str() {
            _ if self.body.mode == Mode::CompileTime => None,
            "matches" => self.matches(call, arguments),
            // Its message would quote the probes.
            "assert" if !has_message() => None,
            name if PLAIN_MACROS.contains(&name) => {
                self.parsed(arguments, "[", &arguments.to_string(), "]").map(|(list, shift)| {
                    self.shifting(shift, |rewriter| rewriter.walk_children(&list))
                })
            }
            _ => None,
        };
        if walked.is_none() {
            self.map.called_macros.extend(crate::survey::names(call.syntax()));
        }
        if self.may_generate_items(call, &name) {
            let reason = format!("the items that `{}!` generates", syntax::macro_name(call));
            self.list(
                self.bare(call.syntax()),
                &reason,
                self.context.settings.level.metrics().to_vec(),
            );
        } else if walked.is_none() {
            self.list_tokens(
                call.syntax(),
                &format!("code in the arguments of `{}!`", syntax::macro_name(call)),
            );
        }
    }

    /// Parses the inside of `text`, which is as long as the arguments, between `before` and
    /// `after`.
    fn parsed(
        &self,
        arguments: &SyntaxNode,
        before: &str,
        text: &str,
        after: &str,
    ) -> Option<(SyntaxNode, isize)> {
        let before = format!("fn f() {{ {before}");
        let (tree, is_valid) = syntax::parse(
            &format!("{before}{}{after} }}", text.get(1..text.len() - 1)?),
            self.edition,
        );
        let list =
            tree.descendants().find(|node| node.kind() == Kind::STMT_LIST).filter(|_| is_valid)?;
        Some((
            list.first_child()?,
            self.bytes(arguments).start as isize + 1 - before.len() as isize,
        ))
    }

    pub(super) fn shifting<T>(&mut self, shift: isize, walk: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.shift, shift);
        let result = walk(self);
        self.shift = outer;
        result
    }

    /// With alternatives to count, the call is spelt out as the `match` that it stands for.
    fn matches(&mut self, call: &ast::MacroCall, arguments: &SyntaxNode) -> Option<()> {
        let all = commas(arguments);
        let start = syntax::bytes(arguments).start;
        let mut text = arguments.to_string();
        let comma = all.first()?;
        let trailing = all.last().filter(|last| {
            *last != comma
                && syntax::tokens(arguments)
                    .filter(|token| token.text_range().start() > last.text_range().start())
                    .count()
                    == 1
        });
        for (token, new) in [(Some(comma), "{"), (trailing, " ")] {
            token
                .map(syntax::token_bytes)
                .iter()
                .for_each(|bytes| text.replace_range(bytes.start - start..bytes.end - start, new));
        }
        let (choice, shift) = self.parsed(arguments, "match ", &text, "\n=> 0 }")?;
        let choice = ast::MatchExpr::cast(choice)?;
        let value = choice.expr()?;
        let arm = choice.match_arm_list()?.arms().next()?;
        let pattern = arm.pat()?;
        let guard = arm.guard().and_then(|guard| guard.condition());
        if guard.as_ref().is_some_and(super::conditions::has_let) {
            return None;
        }
        let is_spelt_out = self.counts_alternatives(Some(pattern.clone()));
        if is_spelt_out {
            let name = call.path().into_iter().flat_map(|path| syntax::tokens(path.syntax()));
            name.chain(direct_token(call.syntax(), Kind::BANG))
                .chain(trailing.cloned())
                .for_each(|token| self.replace(self.token(&token), ""));
            self.replace(self.token(&arguments.first_token()?), "(match (");
        }
        self.shifting(shift, |rewriter| {
            rewriter.walk(value.syntax());
            rewriter.macros_in_pattern(&pattern);
        });
        if is_spelt_out {
            let arms = self.shifting(shift, |rewriter| rewriter.alternatives(&pattern, ""));
            self.replace(self.token(comma), format!(") {{ {arms}"));
        }
        guard.iter().for_each(|guard| {
            self.shifting(shift, |rewriter| {
                if rewriter.counts_all() {
                    rewriter.boolean_value(guard)
                } else {
                    rewriter.walk(guard.syntax())
                }
            })
        });
        if is_spelt_out {
            self.replace(self.token(&arguments.last_token()?), " => true, _ => false })");
        }
        Some(())
    }
}
