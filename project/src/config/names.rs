//! Finds the item that a name means. A name may leave out any number of leading modules.

use crate::signal_path::last_segment;
use gca_base::Error;
use gca_base::spelling::{quoted, suggestion};
use gca_ir::*;
use std::collections::BTreeMap;

/// Each lists the instances of one definition.
#[derive(Clone)]
pub enum Item {
    Function(Vec<FunctionId>),
    Declared(Vec<DeclarationId>),
    Struct(Vec<TypeId>),
    Global(Vec<GlobalId>),
}

pub struct Names {
    /// By last segment. Equal paths, as of one method name in two traits, are told apart by their
    /// place.
    items: BTreeMap<&'static str, BTreeMap<(&'static str, Option<Span>), Item>>,
}

/// The last `count` segments.
fn tail(path: &str, count: usize) -> &str {
    path.rmatch_indices("::").nth(count - 1).map_or(path, |(start, _)| &path[start + 2..])
}

/// A method with its type, and any other item without its modules, as far as `others` leave that
/// unambiguous.
pub fn shortest_name<'a>(path: &'a str, others: &[&str]) -> &'a str {
    let has_type = tail(path, 2).starts_with(char::is_uppercase)
        || others
            .iter()
            .any(|other| path.rsplit_once("::").is_some_and(|(owner, _)| owner == *other));
    let is_clear = |short: &&str| {
        others
            .iter()
            .all(|other| *other == path || tail(other, short.split("::").count()) != *short)
    };
    (1 + usize::from(has_type)..=path.split("::").count())
        .map(|count| tail(path, count))
        .find(is_clear)
        .unwrap_or(path)
}

impl Names {
    pub fn of(program: &Program) -> Self {
        let mut names = Names { items: BTreeMap::new() };
        for id in program.function_ids() {
            let function = &program[id];
            if function.span.is_some() && (function.origin == Origin::Source || function.is_derived)
            {
                names.add(function.name, function.span, Item::Function(vec![id]));
            }
        }
        for (index, declaration) in program.declarations.iter().enumerate() {
            names.add(declaration.name, None, Item::Declared(vec![DeclarationId::new(index)]));
        }
        for (index, ty) in program.types.iter().enumerate() {
            if let &Type::Record(Record { site: Some(site), .. }) = ty {
                names.add(
                    program[site].function,
                    Some(program[site].span),
                    Item::Struct(vec![TypeId::new(index)]),
                );
            }
        }
        for (index, site) in program
            .globals
            .iter()
            .enumerate()
            .filter_map(|(index, global)| Some((index, global.site?)))
        {
            names.add(
                program[site].function,
                Some(program[site].span),
                Item::Global(vec![GlobalId::new(index)]),
            );
        }
        names
    }

    fn add(&mut self, path: &'static str, span: Option<Span>, item: Item) {
        let same_name = self.items.entry(last_segment(path)).or_default();
        match (same_name.get_mut(&(path, span)), item) {
            (Some(Item::Function(all)), Item::Function(more)) => all.extend(more),
            (Some(Item::Declared(all)), Item::Declared(more)) => all.extend(more),
            (Some(Item::Struct(all)), Item::Struct(more)) => all.extend(more),
            (Some(Item::Global(all)), Item::Global(more)) => all.extend(more),
            (_, item) => _ = same_name.insert((path, span), item),
        }
    }

    /// The one item of this name that `choose` accepts, with its whole path. `what` describes those
    /// for a message.
    pub fn find<T>(
        &self,
        name: &str,
        what: &str,
        choose: impl Fn(&Item) -> Option<T>,
    ) -> Result<(&'static str, T), Error> {
        let name = name.split("::").map(str::trim).collect::<Vec<_>>().join("::");
        let count = name.split("::").count();
        // Any crate may be called `crate`.
        let is_meant = |path: &str| match name.strip_prefix("crate::") {
            Some(rest) => {
                path.split_once("::").is_some_and(|(_, within_crate)| within_crate == rest)
            }
            None => tail(path, count) == name,
        };
        let same_name = self.items.get(last_segment(&name)).into_iter().flatten();
        let mut found: Vec<(&'static str, T)> = same_name
            .filter(|((path, _), _)| is_meant(path))
            .filter_map(|((path, _), item)| Some((*path, choose(item)?)))
            .collect();
        if found.len() > 1 && found.iter().any(|(path, _)| *path == name) {
            found.retain(|(path, _)| *path == name);
        }
        // A provided method of a trait is also declared, which covers every impl of it.
        if let [(first, _), (second, _)] = &found[..]
            && first == second
            && self.items[last_segment(first)].contains_key(&(*first, None))
        {
            found.truncate(1);
        }
        match found.len() {
            1 => Ok(found.remove(0)),
            0 => {
                let candidates =
                    self.items.values().flatten().filter(|(_, item)| choose(item).is_some());
                Err(Error::input(format!(
                    "there is no {what} `{name}`{}",
                    suggestion(&name, candidates.map(|((path, _), _)| tail(path, count)))
                )))
            }
            _ => Err(Error::input(format!(
                "`{name}` may mean {}",
                quoted(found.iter().map(|(path, _)| path), " or ")
            ))),
        }
    }

    /// The function's path, and each instance of it that the program has.
    pub fn instances(&self, name: &str) -> Result<(&'static str, Vec<FunctionId>), Error> {
        self.find(name, "function", |item| {
            if let Item::Function(all) = item { Some(all.clone()) } else { None }
        })
    }

    /// A function of which the program has one instance, or else the instance that outside code
    /// calls.
    pub fn function(&self, program: &Program, name: &str) -> Result<FunctionId, Error> {
        let (path, instances) = self.instances(name)?;
        let public: Vec<FunctionId> =
            instances.iter().copied().filter(|id| program.entries.contains(id)).collect();
        let is_open = |&id: &FunctionId| {
            program[id].locals.iter().any(|ty| {
                program.caller_types.contains_key(ty) || program.open_instances.contains_key(ty)
            })
        };
        match (&instances[..], &public[..]) {
            (&[only], _) | (_, &[only]) => Ok(only),
            _ => public.iter().copied().find(is_open).ok_or_else(|| {
                Error::input(format!(
                    "`{path}` is generic and has several instances; name a function that \
                     calls the one that you mean, or name one under `analysis.instances`"
                ))
            }),
        }
    }
}
