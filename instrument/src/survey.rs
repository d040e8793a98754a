//! What the code as a whole says about which rewritings are safe. It goes by names, and errs
//! towards rewriting less.

use crate::syntax::{self, PLAIN_MACROS};
use ra_ap_syntax::ast::HasVisibility;
use ra_ap_syntax::{AstNode, SyntaxKind as Kind, SyntaxNode, ast};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Survey {
    /// The names in code that the compiler may evaluate.
    at_compile_time: BTreeSet<String>,
    /// The names in the body of each `const fn`, by its name.
    const_bodies: BTreeMap<String, BTreeSet<String>>,
    public_const_functions: BTreeSet<String>,
    /// Names that a `macro_rules!` or a `use` gives a meaning.
    pub(crate) redefined: BTreeSet<String>,
    /// The macros whose rules are in the source, where they are listed.
    pub(crate) written_macros: BTreeSet<String>,
    /// Those of them that have several definitions, of which a test may use another.
    pub(crate) rival_macros: BTreeSet<String>,
    /// Those of them whose rules may join conditions or alternatives.
    pub(crate) joining_macros: BTreeSet<String>,
    /// Lints that no attribute can allow again.
    forbidden: BTreeSet<String>,
    /// Whether `&`, `|`, `^` or `!` may take or give a `bool` beside another type.
    pub(crate) overloads_logic: bool,
    /// Whether reading a place may run the user's code.
    pub(crate) overloads_places: bool,
    pub has_panic_handler: bool,
}

pub(crate) fn names(node: &SyntaxNode) -> impl Iterator<Item = String> + use<> {
    syntax::tokens(node)
        .filter(|token| token.kind() == Kind::IDENT)
        .map(|token| token.text().replace("r#", ""))
}

/// Whether a macro's rules or arguments hold `&`, `|` or `^` between operands, or call a macro that
/// might.
pub(crate) fn may_join(node: &SyntaxNode) -> bool {
    let trees = node.children().filter(|child| child.kind() == Kind::TOKEN_TREE);
    let tokens: Vec<_> = trees.flat_map(|tree| syntax::tokens(&tree)).collect();
    tokens.windows(2).any(|pair| match (pair[0].text(), pair[1].text()) {
        (_, "|" | "^") => true,
        (before, "&") => !["(", ",", "{", "=", ">", ":"].contains(&before),
        (name, "!") => pair[0].kind() == Kind::IDENT && !syntax::is_without_conditions(name),
        _ => false,
    })
}

impl Survey {
    /// Takes in a file that may be compiled with the measured code, tests and examples included.
    pub fn add_source(&mut self, text: &str) {
        self.add_tree(&syntax::parse(text, 2021).0);
    }

    /// Takes in prose, whose examples may be compiled as tests.
    pub fn add_prose(&mut self, text: &str) {
        let examples = text.split("```").skip(1).step_by(2);
        for example in examples
            .filter(|example| ["const", "static ", "; "].iter().any(|word| example.contains(word)))
        {
            self.at_compile_time.extend(
                example.split(|c: char| !c.is_alphanumeric() && c != '_').map(str::to_owned),
            );
        }
    }

    /// Takes in a manifest, whose `[lints]` may forbid.
    pub fn add_manifest(&mut self, text: &str) {
        let forbidding = text.lines().filter(|line| line.contains("forbid"));
        self.forbidden.extend(
            forbidding.filter_map(|line| Some(line.split('=').next()?.trim().replace('-', "_"))),
        );
    }

    pub(crate) fn add_tree(&mut self, tree: &SyntaxNode) {
        let comments = syntax::all_tokens(tree)
            .filter(|token| token.text().starts_with("//") || token.text().starts_with("/*"));
        self.add_prose(
            &comments.map(|comment| format!("{}\n", comment.text())).collect::<String>(),
        );
        tree.descendants().for_each(|node| self.add_node(&node));
    }

    fn add_node(&mut self, node: &SyntaxNode) {
        let mentions =
            |words: &[&str]| syntax::tokens(node).any(|token| words.contains(&token.text()));
        let is_const = || syntax::direct_token(node, Kind::CONST_KW).is_some();
        match node.kind() {
            Kind::CONST | Kind::STATIC | Kind::CONST_ARG | Kind::CONST_BLOCK_PAT => {
                self.at_compile_time.extend(names(node))
            }
            Kind::BLOCK_EXPR if is_const() => self.at_compile_time.extend(names(node)),
            Kind::ARRAY_EXPR if syntax::direct_token(node, Kind::SEMICOLON).is_some() => {
                self.at_compile_time.extend(node.last_child().iter().flat_map(names))
            }
            Kind::FN if is_const() => {
                let name = syntax::name(node).unwrap_or_default();
                let visibility =
                    ast::Fn::cast(node.clone()).and_then(|function| function.visibility());
                self.public_const_functions.extend(
                    visibility
                        .filter(|visibility| visibility.to_string() == "pub")
                        .map(|_| name.clone()),
                );
                self.const_bodies.entry(name).or_default().extend(names(node));
            }
            Kind::USE_TREE if let Some(last) = names(node).last() => {
                let is_renamed = node.children().any(|child| child.kind() == Kind::RENAME);
                self.at_compile_time.extend(names(node).filter(|_| is_renamed));
                let root = node.ancestors().take_while(|outer| outer.kind() != Kind::USE).last();
                let is_standard = root
                    .and_then(|root| names(&root).next())
                    .is_some_and(|first| ["std", "core", "alloc"].contains(&first.as_str()));
                self.redefined.extend((is_renamed || !is_standard).then_some(last));
            }
            Kind::ATTR => {
                self.has_panic_handler |= mentions(&["panic_handler"]);
                self.forbidden.extend(names(node).filter({
                    let forbids = mentions(&["forbid"]);
                    move |_| forbids
                }));
                self.at_compile_time.extend(names(node));
            }
            Kind::IMPL => self.add_header(
                node.children()
                    .filter(|part| part.kind() != Kind::ASSOC_ITEM_LIST)
                    .flat_map(|part| names(&part)),
                node,
            ),
            Kind::MACRO_RULES | Kind::MACRO_CALL => {
                self.redefined.extend(syntax::name(node));
                let rival =
                    syntax::name(node).filter(|name| !self.written_macros.insert(name.clone()));
                self.rival_macros.extend(rival);
                self.joining_macros.extend(syntax::name(node).filter(|_| may_join(node)));
                let name = ast::MacroCall::cast(node.clone())
                    .map(|call| syntax::macro_name(&call))
                    .unwrap_or_default();
                let is_plain = PLAIN_MACROS.contains(&name.trim_start_matches("debug_"));
                let inside = || {
                    node.children()
                        .filter(|child| child.kind() == Kind::TOKEN_TREE)
                        .flat_map(|tree| syntax::tokens(&tree))
                };
                if !is_plain
                    || inside().any(|token| matches!(token.text(), "const" | "static" | ";" | "<"))
                {
                    self.at_compile_time.extend(names(node));
                    self.add_header(names(node), node);
                }
            }
            _ => {}
        }
    }

    fn add_header(&mut self, header: impl Iterator<Item = String>, whole: &SyntaxNode) {
        for name in header {
            match name.as_str() {
                "Deref" | "Index" => self.overloads_places = true,
                "BitAnd" | "BitOr" | "BitXor" | "Not" => {
                    self.overloads_logic |= names(whole).any(|name| name == "bool")
                }
                _ => {}
            }
        }
    }

    /// An attribute that allows as many of these lints as can be, and a space.
    pub(crate) fn allow(&self, lints: &[&str]) -> String {
        let is_free = |lint: &&str| {
            let groups: &[&str] = if lint.starts_with("un") || *lint == "dead_code" {
                &["warnings", "unused"]
            } else {
                &["warnings"]
            };
            groups.iter().chain([lint]).all(|name| !self.forbidden.contains(*name))
        };
        let free: Vec<&str> = lints.iter().copied().filter(is_free).collect();
        if free.is_empty() { String::new() } else { format!("#[allow({})] ", free.join(", ")) }
    }

    /// The names of the `const fn` that must stay one.
    pub(crate) fn needed_at_compile_time(&self, public_too: bool) -> BTreeSet<String> {
        let public = self.public_const_functions.iter().filter(|_| public_too);
        let mut needed: BTreeSet<String> = BTreeSet::new();
        let mut waiting: Vec<&String> = self.at_compile_time.iter().chain(public).collect();
        while let Some(name) = waiting.pop() {
            if let Some(body) = self.const_bodies.get(name).filter(|_| needed.insert(name.clone()))
            {
                waiting.extend(body);
            }
        }
        needed
    }
}
