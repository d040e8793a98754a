//! Runs procedural macros, from the libraries that Cargo has built.

mod server;
mod symbols;
mod wire;

use super::macro_names::{MacroKind, Meaning};
use super::{Reader, split_mark};
use crate::ast::{Mark, NO_MARK};
use crate::defs::{CrateId, MarkOrigin, Visibility};
use crate::input::plan::CrateSource;
use crate::name::{Name, intern};
use gca_base::{Error, InputError};
use proc_macro2::{Span, TokenStream};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use serde_json::json;
use server::Server;
use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;
use symbols::Fidelity;
use wire::{CALL_SITE, Decoder, FlatTree, MIXED_SITE, Sites};

#[derive(Deserialize)]
struct Expansion {
    tree: FlatTree,
    span_data_table: Vec<u32>,
}

#[derive(Default)]
pub struct Expander {
    pub timeout: Duration,
    pub(super) writers: super::macro_rules::Writers,
    /// By compiler, as a library loads only into the server of the one that has built it.
    servers: FxHashMap<PathBuf, Server>,
    /// The compiler and the file of each library whose macros the server runs as rustc would.
    libraries: FxHashMap<CrateId, (PathBuf, PathBuf)>,
    /// Those of them that keep state, each with its calls in this reading of a crate.
    stateful: FxHashMap<CrateId, usize>,
    /// Each crate that calls such a library more than once, with the library.
    overused: FxHashSet<(CrateId, CrateId)>,
    /// A crate may be read several times. By the calling crate and the request.
    answers: FxHashMap<(CrateId, String), Result<Rc<Expansion>, Error>>,
}

/// One use of a macro.
pub struct Use {
    pub library: CrateId,
    pub name: Name,
    pub input: TokenStream,
    /// Those in an attribute's parentheses.
    pub arguments: Option<TokenStream>,
    pub span: Span,
    pub mark: Mark,
}

impl Use {
    pub fn of(
        library: CrateId,
        name: Name,
        path: &syn::Path,
        span: Span,
        input: TokenStream,
    ) -> Self {
        let mark = path.segments.last().map_or(NO_MARK, |segment| split_mark(&segment.ident).mark);
        Use { library, name, input, arguments: None, span, mark }
    }
}

impl Expander {
    /// Tells whether the crate must be read again, as a call that was trusted was not the only one.
    pub(super) fn end_reading(&mut self, krate: CrateId) -> bool {
        let known = self.overused.len();
        for (&library, calls) in &mut self.stateful {
            if std::mem::take(calls) > 1 {
                self.overused.insert((krate, library));
            }
        }
        self.overused.len() > known
    }

    fn server(&mut self, rustc: &Path) -> Result<&mut Server, Error> {
        Ok(match self.servers.entry(rustc.to_owned()) {
            Entry::Occupied(running) => running.into_mut(),
            Entry::Vacant(slot) => slot.insert(Server::start(rustc)?),
        })
    }

    fn run(
        &mut self,
        library: CrateId,
        caller: &CrateSource,
        mut call: serde_json::Value,
    ) -> Result<Rc<Expansion>, Error> {
        let (rustc, file) = self.libraries[&library].clone();
        // rustc loads the library afresh for each crate.
        if self.stateful.contains_key(&library) {
            self.servers.remove(&rustc);
        }
        call["lib"] = json!(file);
        call["env"] = json!(Vec::from_iter(&caller.environment));
        call["current_dir"] = json!(caller.working_folder);
        let timeout = self.timeout;
        let answer = self.server(&rustc)?.ask(
            &json!({ "ExpandMacro": call }),
            "ExpandMacroExtended",
            timeout,
        );
        let answer = answer.inspect_err(|_| drop(self.servers.remove(&rustc)))?;
        match serde_json::from_value::<Result<Expansion, String>>(answer) {
            Ok(Ok(expansion)) => Ok(Rc::new(expansion)),
            Ok(Err(message)) => Err(Error::input(format!("it panics: {message}"))),
            Err(error) => Err(Error::input(format!("its answer cannot be read: {error}"))),
        }
    }
}

impl Reader<'_> {
    /// Puts the macros of a library into its root, which has nothing else.
    pub(super) fn list_macros(&mut self) -> Result<(), InputError> {
        let source = self.source;
        let refusal = |message: Error| {
            InputError::in_file(
                &source.root,
                format!("cannot load the macros of `{}`: {message}", source.name),
            )
        };
        let rustc = &source.build.as_ref().expect("only Cargo builds macros").rustc;
        let answer = self
            .expander
            .server(rustc)
            .and_then(|server| server.list(&source.root))
            .map_err(refusal)?;
        let listed: Result<Vec<(String, String)>, String> =
            serde_json::from_value(answer).map_err(|error| refusal(Error::input(error)))?;
        for (name, kind) in listed.map_err(|message| refusal(Error::input(message)))? {
            let kind = match kind.as_str() {
                "CustomDerive" => MacroKind::Derive,
                "Attr" => MacroKind::Attribute,
                _ => MacroKind::Call,
            };
            let name = intern(&name);
            let meaning = Meaning::Procedural { library: self.krate, name, kind };
            self.macro_names.by_path.insert((self.scope, name), (meaning, Visibility::Public));
        }
        let fidelity = symbols::fidelity(&source.root, &source.stateless_crates)
            .map_err(|error| refusal(Error::input(error)))?;
        if fidelity == Fidelity::InSoleCall {
            self.expander.stateful.insert(self.krate, 0);
        }
        if fidelity != Fidelity::Never {
            self.expander.writers.is_wanted = true;
            self.expander.libraries.insert(self.krate, (rustc.clone(), source.root.clone()));
        }
        Ok(())
    }

    /// What the macro writes. `None` if it fails, or if gca cannot tell what that means.
    pub(super) fn run_macro(&mut self, used: Use) -> Option<TokenStream> {
        self.expander.libraries.get(&used.library)?;
        let is_dependency = self.is_dependency();
        if let Some(calls) = self.expander.stateful.get_mut(&used.library) {
            // Not all of a dependency is read, so its calls cannot be counted.
            if is_dependency || self.expander.overused.contains(&(self.krate, used.library)) {
                return None;
            }
            *calls += 1;
            (*calls == 1).then_some(())?;
        }
        let mut sites = Sites::of_call(used.span, used.mark);
        let body = sites.encode(self.deferred.restore(used.input), &self.expander.writers);
        let arguments = used.arguments.map(|tokens| sites.encode(tokens, &self.expander.writers));
        let call = json!({
            "macro_name": used.name,
            "macro_body": body,
            "attributes": arguments,
            "has_global_spans": { "def_site": MIXED_SITE, "call_site": CALL_SITE, "mixed_site": MIXED_SITE },
            "span_data_table": sites.table,
        });
        // A macro may make a name of its own for each place of use.
        let key = (self.krate, format!("{} {:?} {call}", used.library, self.span(used.span)));
        if !self.expander.answers.contains_key(&key) {
            let answer = self.expander.run(used.library, self.source, call);
            self.expander.answers.insert(key.clone(), answer);
        }
        let answer = self.expander.answers[&key].clone();
        let expansion = answer
            .map_err(|cause| {
                self.fail(used.span, format!("the macro `{}` fails: {cause}", used.name))
            })
            .ok()?;
        self.definitions.marks.push(MarkOrigin {
            outer: NO_MARK,
            defined_at: 0,
            krate: self.krate,
            has_local_inner_macros: false,
        });
        let mixed_mark = self.definitions.marks.len() as Mark;
        Decoder {
            tree: &expansion.tree,
            table: &expansion.span_data_table,
            sites: &sites,
            mixed_mark,
        }
        .tokens()
    }
}
