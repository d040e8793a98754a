//! Who reads and who writes each static and each field.

use crate::code::last_name;
use gca_evidence::rules::Variable;
use gca_ir::tree::{At, Class, Kind, Named, Tree};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    Write,
    /// It is updated, or lent to what may do so.
    Both,
}

#[derive(Default)]
pub struct Users {
    declaration: u32,
    is_static: bool,
    pub readers: BTreeSet<&'static str>,
    pub writers: BTreeSet<&'static str>,
}

/// By path.
#[derive(Default)]
pub struct Accesses(pub BTreeMap<&'static str, Users>);

/// Whether the node is a method or a function that may change a cell that it is given.
pub fn may_set_cell(call: At<'_>) -> bool {
    call.callee().is_some_and(|(named, path)| {
        named != Named::Function
            && named != Named::Constructor
            && !matches!(last_name(path), "get" | "load")
    })
}

fn access(place: At<'_>) -> Access {
    let (Some(parent), holds_cell) = (place.parent(), place.sort.holds.cell) else {
        return Access::Read;
    };
    match parent.kind {
        Kind::Assignment if place.is_first_part() => {
            if parent.text == "=" {
                Access::Write
            } else {
                Access::Both
            }
        }
        Kind::Borrow { is_mutable } if is_mutable || holds_cell => Access::Both,
        _ if place.sort.class == Class::Reference || !place.is_first_part() => Access::Read,
        Kind::Field | Kind::Index => access(parent),
        Kind::Method { borrows_mutably: Some(true), .. } => Access::Both,
        Kind::Method { .. } if holds_cell && may_set_cell(parent) => Access::Both,
        _ => Access::Read,
    }
}

pub fn gather(tree: &Tree) -> Accesses {
    let declared = tree
        .roots()
        .filter(|item| matches!(item.kind, Kind::Static { .. } | Kind::FieldDeclaration { .. }));
    let users = |item: At<'_>| {
        (
            item.text,
            Users {
                declaration: item.index,
                is_static: matches!(item.kind, Kind::Static { .. }),
                ..Users::default()
            },
        )
    };
    let mut all: BTreeMap<&'static str, Users> = declared.map(users).collect();
    for node in tree.all() {
        let how = match node.kind {
            Kind::Field | Kind::Name(Named::Static) => access(node),
            Kind::Member if node.other(node.parent).kind == Kind::Aggregate => Access::Write,
            Kind::Member if node.part(0).sort.holds.mutable_reference => Access::Both,
            Kind::Member => Access::Read,
            _ => continue,
        };
        if let Some(users) = all.get_mut(node.text) {
            users.readers.extend((how != Access::Write).then_some(node.owner));
            users.writers.extend((how != Access::Read).then_some(node.owner));
        }
    }
    Accesses(all)
}

impl Accesses {
    pub fn view(&self, is_reported: impl Fn(u32) -> bool) -> Vec<Variable> {
        let names = |all: &BTreeSet<&str>| all.iter().map(|&name| name.to_owned()).collect();
        let variable = |(&name, users): (&&str, &Users)| Variable {
            name: name.to_owned(),
            is_static: users.is_static,
            readers: names(&users.readers),
            writers: names(&users.writers),
        };
        self.0.iter().filter(|&(_, users)| is_reported(users.declaration)).map(variable).collect()
    }
}
