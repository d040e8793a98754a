//! Conditional compilation, where an option that gca knows nothing of is neither set nor clear.

use crate::syntax;
use gca_frontend::{Cfg, OptionKind, Predicate, Truth};
use ra_ap_syntax::{SyntaxKind, SyntaxNode, ast};

/// What is known of the build beside the options that are set.
#[derive(Clone, Copy)]
pub struct Known {
    pub features: bool,
    pub every_option: bool,
    /// Whether the target is this machine, or is stated.
    pub target: bool,
}

impl Known {
    pub fn includes(self, option: &str) -> bool {
        match OptionKind::of(option) {
            OptionKind::Fixed => true,
            OptionKind::Feature => self.features,
            OptionKind::Target => self.target,
            OptionKind::Other => self.every_option,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Build<'a> {
    pub options: &'a Cfg,
    pub known: Known,
}

/// In order of how much of the code counts.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Presence {
    OnlyInTests,
    /// The predicate is false in the product's build.
    LeftOut(String),
    Present,
}

/// It ends at the first comma or closing bracket that is not inside it.
fn leading_predicate(words: &[String]) -> Option<Predicate> {
    let mut depth = 0;
    let is_inside = |word: &&String| {
        depth += i32::from(*word == "(") - i32::from(*word == ")");
        depth > 0 || depth == 0 && *word != ","
    };
    Predicate::of_text(
        &words.iter().take_while(is_inside).map(String::as_str).collect::<Vec<_>>().join(" "),
    )
}

impl Build<'_> {
    fn option(&self, name: &str, value: Option<&str>) -> Truth {
        if name == "test" {
            Some(false)
        } else {
            self.known.includes(name).then(|| self.options.contains(name, value))
        }
    }

    /// Whether the predicate at the start of `words` may hold in the product's build.
    pub fn may_hold(&self, words: &[String]) -> bool {
        leading_predicate(words)
            .and_then(|predicate| predicate.truth(&|name, value| self.option(name, value)))
            != Some(false)
    }

    fn presence_under(&self, attribute: &ast::Attr) -> Presence {
        let words = syntax::words(attribute);
        let path: Vec<&String> =
            words.iter().take_while(|word| *word != "(" && *word != "=").collect();
        match path.last().map(|last| last.as_str()) {
            Some("test" | "bench") => Presence::OnlyInTests,
            Some("cfg")
                if let Some(arguments) = words.get(2..)
                    && !self.may_hold(arguments) =>
            {
                let whatever = |is_test: bool| {
                    leading_predicate(arguments)?
                        .truth(&|name, _| (name == "test").then_some(is_test))
                };
                match whatever(false) == Some(false) && whatever(true) != Some(false) {
                    true => Presence::OnlyInTests,
                    false => {
                        Presence::LeftOut(words.concat().replace(',', ", ").replace('=', " = "))
                    }
                }
            }
            _ => Presence::Present,
        }
    }

    pub fn presence(&self, attributes: impl Iterator<Item = ast::Attr>) -> Presence {
        attributes
            .map(|attribute| self.presence_under(&attribute))
            .min()
            .unwrap_or(Presence::Present)
    }
}

/// The outer attributes of a node, and the inner ones at the start of its body.
pub fn attributes_on(node: &SyntaxNode) -> impl Iterator<Item = ast::Attr> + use<> {
    let is_body = |child: &SyntaxNode| {
        matches!(child.kind(), SyntaxKind::ITEM_LIST | SyntaxKind::ASSOC_ITEM_LIST)
    };
    syntax::attributes(node)
        .chain(node.children().filter(is_body).flat_map(|body| syntax::attributes(&body)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unknown_option_leaves_code_in() {
        let options = [("feature".to_owned(), Some("on".to_owned())), ("unix".to_owned(), None)];
        let build = Build {
            options: &Cfg::from_iter(options),
            known: Known { features: true, every_option: false, target: true },
        };
        let presence = |predicate: &str| {
            let (tree, _) = syntax::parse(&format!("#[cfg({predicate})] fn f() {{}}"), 2021);
            match build.presence(attributes_on(&tree.first_child().unwrap())) {
                Presence::OnlyInTests => 't',
                Presence::LeftOut(_) => '-',
                Presence::Present => '+',
            }
        };
        let cases = [
            ("feature = \"on\"", '+'),
            ("feature = \"off\"", '-'),
            ("from_build_script", '+'),
            ("not(from_build_script)", '+'),
            ("all(windows, from_build_script,)", '-'),
            ("any(windows, from_build_script)", '+'),
            ("not(any(all(), windows))", '-'),
            ("any()", '-'),
            ("test", 't'),
            ("not(test)", '+'),
            ("all(test, feature = \"on\")", 't'),
            ("any(test, feature = \"off\")", '-'),
        ];
        cases.iter().for_each(|(predicate, expected)| {
            assert_eq!(presence(predicate), *expected, "{predicate}")
        });
    }
}
