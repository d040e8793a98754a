//! Finds the files of each crate under any `cfg`, through `mod`, `#[path]` and `include!`.

use crate::gates::{Build, Known, Presence, attributes_on};
use crate::map::Place;
use crate::syntax::{self, bytes, token_bytes};
use gca_base::InputError;
use gca_frontend::{CrateSource, ModuleFolders};
use ra_ap_syntax::{AstNode, SyntaxKind as Kind, SyntaxNode, SyntaxToken, ast};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

const INERT: &str = "allow cfg cold default deny deprecated doc expect forbid inline must_use \
    no_mangle no_std non_exhaustive path repr rustfmt should_panic test unsafe warn";
const DERIVES: &str = "derive Clone Copy Debug Default Eq Hash Ord PartialEq PartialOrd";

fn is_among(list: &str, name: &str) -> bool {
    list.split(' ').any(|known| known == name)
}

/// A `mod` item.
#[derive(Clone)]
pub struct Module {
    pub name: String,
    pub file: usize,
    pub bytes: Range<usize>,
}

pub struct File {
    pub path: PathBuf,
    pub text: String,
    pub tree: SyntaxNode,
    /// Why it cannot carry probes, if it cannot.
    pub obstacle: Option<&'static str>,
    /// The first crate that uses it, and the modules that lead to it there.
    pub krate: usize,
    pub modules: Vec<Module>,
    pub presence: Presence,
    /// Whether it is compiled in several places, which the analyzer may see differently.
    pub is_shared: bool,
    /// For the output of a build script, its path in `OUT_DIR`.
    pub generated_as: Option<String>,
}

/// An `include!` of a build script's output.
pub struct GeneratedInclude {
    pub file: usize,
    pub argument: Range<usize>,
    /// `None` while that output is not known.
    pub included: Option<usize>,
}

pub struct Sources {
    pub crates: Vec<CrateSource>,
    pub known: Known,
    pub files: Vec<File>,
    /// What `include_str!` and `include_bytes!` name, each with whether the product does.
    pub data: BTreeMap<PathBuf, bool>,
    pub generated_includes: Vec<GeneratedInclude>,
    pub(crate) unfollowed_includes: Vec<Place>,
}

/// Where the walk is.
#[derive(Clone)]
struct Scope {
    krate: usize,
    file: usize,
    modules: Vec<Module>,
    presence: Presence,
    folders: ModuleFolders,
}

struct Walk {
    sources: Sources,

    open_files: Vec<PathBuf>,
    /// Words in the call of a macro that may declare a module for each.
    suspects: Vec<(Module, Scope)>,
}

impl Sources {
    pub fn read(crates: Vec<CrateSource>, known: Known) -> Result<Self, InputError> {
        let sources = Sources {
            crates,
            known,
            files: Vec::new(),
            data: BTreeMap::new(),
            generated_includes: Vec::new(),
            unfollowed_includes: Vec::new(),
        };
        let mut walk = Walk { sources, open_files: Vec::new(), suspects: Vec::new() };
        for krate in 0..walk.sources.crates.len() {
            let root = walk.sources.crates[krate].root.clone();
            let folders = ModuleFolders::beside(&root);
            let scope =
                Scope { krate, file: 0, modules: Vec::new(), presence: Presence::Present, folders };
            walk.file(&root, scope, true)?;
        }
        while let Some((module, scope)) = walk.suspects.pop() {
            if scope
                .folders
                .usual_files(&module.name)
                .iter()
                .all(|path| walk.sources.find(path).is_none())
            {
                walk.module(module, &[], None, &scope)?;
            }
        }
        Ok(walk.sources)
    }

    pub(crate) fn build(&self, krate: usize) -> Build<'_> {
        Build { options: &self.crates[krate].cfg, known: self.known }
    }

    /// Whether a macro is called that may not be one of the most common standard ones.
    pub fn may_call_macros(&self) -> bool {
        self.files.iter().flat_map(|file| file.tree.descendants()).any(|node| {
            node.kind() == Kind::MACRO_RULES
                || node.kind() == Kind::USE && may_shadow_common_macro(&node)
                || node.kind() == Kind::ATTR && !is_common_attribute(&node)
                || ast::MacroCall::cast(node).is_some_and(|call| {
                    !syntax::PLAIN_MACROS.contains(&syntax::macro_name(&call).as_str())
                        || call.path().is_some_and(|path| path.qualifier().is_some())
                        || syntax::tokens(call.syntax()).filter(|it| it.text() == "!").count() > 1
                })
        })
    }

    pub fn find(&self, path: &Path) -> Option<usize> {
        let path = path.canonicalize().ok()?;
        self.files.iter().position(|file| file.path == path)
    }
}

/// Whether it surely runs no procedural macro.
fn is_common_attribute(attribute: &SyntaxNode) -> bool {
    let names: Vec<String> = crate::survey::names(attribute).collect();
    names.first().is_none_or(|first| is_among(INERT, first))
        || names.iter().all(|name| is_among(DERIVES, name))
}

/// As `use pretty_assertions::assert_eq` does.
fn may_shadow_common_macro(import: &SyntaxNode) -> bool {
    let names: Vec<String> = crate::survey::names(import).collect();
    let is_standard = names.first().is_some_and(|root| is_among("alloc core std", root))
        && !import.descendants().any(|part| part.kind() == Kind::RENAME);
    let is_common = |name: &String| {
        syntax::PLAIN_MACROS.contains(&name.as_str()) || is_among(DERIVES, name) || name == "test"
    };
    !is_standard && names.iter().any(is_common)
}

/// What each `path = "..."` among the tokens of attributes names.
fn stated_paths(tokens: &[SyntaxToken]) -> Vec<String> {
    let stated =
        tokens.windows(3).filter(|three| three[0].text() == "path" && three[1].text() == "=");
    stated.filter_map(|three| syntax::string_value(&three[2])).collect()
}

impl Walk {
    fn file(
        &mut self,
        path: &Path,
        mut scope: Scope,
        holds_items: bool,
    ) -> Result<Option<usize>, InputError> {
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if self.open_files.contains(&path) {
            return Ok(None);
        }
        let known = self.sources.files.iter().position(|file| file.path == path);
        scope.file = known.unwrap_or(self.sources.files.len());
        if let Some(file) = self.sources.files.get_mut(scope.file) {
            file.is_shared |=
                file.presence != Presence::OnlyInTests && scope.presence != Presence::OnlyInTests;
            file.presence = file.presence.clone().max(scope.presence.clone());
            file.obstacle = file.obstacle.or((!holds_items).then_some(INCLUDED_IN_BODY));
        } else {
            let file = self.new_file(&path, &scope, holds_items)?;
            self.sources.files.push(file);
        }
        let tree = self.sources.files[scope.file].tree.clone();
        self.open_files.push(path);
        self.node(&tree, &scope)?;
        self.open_files.pop();
        Ok(Some(scope.file))
    }

    fn new_file(&self, path: &Path, scope: &Scope, holds_items: bool) -> Result<File, InputError> {
        let text = gca_base::read_text(path)?;
        let (tree, is_valid) = syntax::parse(&text, self.sources.crates[scope.krate].edition);
        if !is_valid && holds_items && scope.presence == Presence::Present {
            gca_frontend::check_syntax(path)?;
        }
        let obstacle = if holds_items {
            (!is_valid).then_some("gca cannot parse the file")
        } else {
            Some(INCLUDED_IN_BODY)
        };
        let Scope { krate, modules, presence, .. } = scope.clone();
        Ok(File {
            path: path.to_owned(),
            text,
            tree,
            obstacle,
            krate,
            modules,
            presence,
            is_shared: false,
            generated_as: None,
        })
    }

    fn node(&mut self, node: &SyntaxNode, outer: &Scope) -> Result<(), InputError> {
        let presence = self.sources.build(outer.krate).presence(attributes_on(node));
        let gated = (presence < outer.presence).then(|| Scope { presence, ..outer.clone() });
        let scope = gated.as_ref().unwrap_or(outer);
        match node.kind() {
            Kind::MODULE => {
                let attributes: Vec<SyntaxToken> = attributes_on(node)
                    .flat_map(|attribute| syntax::tokens(attribute.syntax()))
                    .collect();
                let module = Module {
                    name: syntax::name(node).unwrap_or_default(),
                    file: scope.file,
                    bytes: bytes(node),
                };
                self.module(
                    module,
                    &attributes,
                    node.children().find(|child| child.kind() == Kind::ITEM_LIST),
                    scope,
                )
            }
            Kind::MACRO_CALL | Kind::MACRO_RULES | Kind::ATTR => self.tokens(node, scope),
            _ => node.children().try_for_each(|child| self.node(&child, scope)),
        }
    }

    fn module(
        &mut self,
        module: Module,
        attributes: &[SyntaxToken],
        body: Option<SyntaxNode>,
        outer: &Scope,
    ) -> Result<(), InputError> {
        let stated: Vec<PathBuf> =
            stated_paths(attributes).iter().map(|path| outer.folders.stated(path)).collect();
        let name = module.name.clone();
        let scope = Scope { modules: [&outer.modules[..], &[module]].concat(), ..outer.clone() };
        if let Some(body) = body {
            return self.node(
                &body,
                &Scope {
                    folders: outer.folders.in_braces(&name, stated.first().cloned()),
                    ..scope
                },
            );
        }
        let words: Vec<String> = attributes.iter().map(|token| token.text().to_owned()).collect();
        let choices: Vec<usize> =
            (0..words.len()).filter(|&index| words[index] == "cfg_attr").collect();
        for (index, path) in stated.iter().enumerate().filter(|(_, path)| path.is_file()) {
            let choice = choices.get(index).filter(|_| choices.len() == stated.len());
            let is_chosen = choice
                .is_none_or(|&start| self.sources.build(scope.krate).may_hold(&words[start + 2..]));
            let presence = if is_chosen {
                Presence::Present
            } else {
                Presence::LeftOut("cfg_attr(.., path = ..)".to_owned())
            };
            let presence = presence.min(scope.presence.clone());
            self.file(
                path,
                Scope { presence, folders: ModuleFolders::beside(path), ..scope.clone() },
                true,
            )?;
        }
        for path in outer
            .folders
            .usual_files(&name)
            .iter()
            .filter(|path| (stated.is_empty() || !choices.is_empty()) && path.is_file())
        {
            self.file(
                path,
                Scope { folders: outer.folders.in_usual_file(&name, path), ..scope.clone() },
                true,
            )?;
        }
        Ok(())
    }

    /// A macro may declare modules, as `cfg_if!` does. They count as present, since gca does not
    /// expand it.
    fn tokens(&mut self, node: &SyntaxNode, scope: &Scope) -> Result<(), InputError> {
        let tokens: Vec<SyntaxToken> = syntax::tokens(node).collect();
        let text = |index: usize| tokens.get(index).map_or("", SyntaxToken::text);
        let is_item = node
            .parent()
            .is_some_and(|list| matches!(list.kind(), Kind::SOURCE_FILE | Kind::ITEM_LIST));
        let module = |name: &str| Module {
            name: name.trim_start_matches("r#").to_owned(),
            file: scope.file,
            bytes: bytes(node),
        };
        let words = tokens.iter().filter(|token| {
            is_item && node.kind() == Kind::MACRO_CALL && token.kind() == Kind::IDENT
        });
        let names: BTreeSet<&str> = words.map(SyntaxToken::text).collect();
        let suspects = names.into_iter().map(module).filter(|module| {
            scope.folders.usual_files(&module.name).iter().any(|path| path.is_file())
        });
        self.suspects.extend(suspects.map(|module| (module, scope.clone())));
        for (index, token) in tokens.iter().enumerate() {
            match (token.text(), text(index + 1), text(index + 2)) {
                ("mod", name, ";") => {
                    let start = tokens[..index]
                        .iter()
                        .rposition(|token| matches!(token.text(), ";" | "{" | "}"));
                    self.module(module(name), &tokens[start.unwrap_or(0)..index], None, scope)?;
                }
                ("include" | "include_str" | "include_bytes", "!", "(" | "[" | "{") => {
                    let holds_items = is_item
                        && ast::MacroCall::cast(node.clone())
                            .is_some_and(|call| syntax::macro_name(&call) == "include");
                    tokens[index + 2].parent().map_or(Ok(()), |argument| {
                        self.include(token.text(), &argument, holds_items, scope)
                    })?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn include(
        &mut self,
        name: &str,
        argument: &SyntaxNode,
        holds_items: bool,
        scope: &Scope,
    ) -> Result<(), InputError> {
        let parts: Vec<String> =
            syntax::tokens(argument).filter_map(|token| syntax::string_value(&token)).collect();
        let package = &self.sources.crates[scope.krate].package;
        let here = self.sources.files[scope.file].path.with_file_name("");
        let variable = syntax::tokens(argument)
            .any(|token| token.text() == "env")
            .then(|| parts.first())
            .flatten();
        let rest = parts.get(1..).unwrap_or_default().concat().trim_start_matches('/').to_owned();
        let path = match variable.map(String::as_str) {
            None => Some(here.join(parts.concat())),
            Some("CARGO_MANIFEST_DIR") => package.as_ref().map(|package| package.join(&rest)),
            Some("OUT_DIR") => {
                self.sources.crates[scope.krate].out_dir.as_ref().map(|folder| folder.join(&rest))
            }
            Some(_) => None,
        };
        let path = path.filter(|path| path.is_file());
        let is_generated = variable.is_some_and(|name| name == "OUT_DIR");
        if name != "include" {
            if let Some(path) =
                path.filter(|_| !is_generated).and_then(|path| path.canonicalize().ok())
            {
                *self.sources.data.entry(path).or_default() |=
                    scope.presence != Presence::OnlyInTests;
            }
            return Ok(());
        }
        let inner = |path: &Path| Scope { folders: ModuleFolders::beside(path), ..scope.clone() };
        let included =
            path.map(|path| self.file(&path, inner(&path), holds_items)).transpose()?.flatten();
        if included.is_none() && scope.presence == Presence::Present {
            self.sources
                .unfollowed_includes
                .push(Place { file: scope.file, bytes: bytes(argument) });
        }
        if is_generated && scope.presence != Presence::OnlyInTests {
            included
                .iter()
                .for_each(|&file| self.sources.files[file].generated_as = Some(rest.clone()));
            let ends = argument.first_token().zip(argument.last_token());
            let argument = ends
                .map_or(0..0, |(open, close)| token_bytes(&open).end..token_bytes(&close).start);
            self.sources.generated_includes.push(GeneratedInclude {
                file: scope.file,
                argument,
                included,
            });
        }
        Ok(())
    }
}

const INCLUDED_IN_BODY: &str = "the file is included in an expression or by a macro";
