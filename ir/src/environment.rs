//! What the user has said about the world around the code, resolved against one program.

use crate::*;
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Environment {
    pub ranges: Vec<Range>,
    /// In the order in which they are assumed.
    pub ranges_of: BTreeMap<Holder, Vec<RangeId>>,
    /// The functions that outside code may call, components included. Their callers must keep the
    /// ranges of structs.
    pub interface: BTreeSet<FunctionId>,
    /// Functions without source that do not panic, and that behave as safe Rust.
    pub contracts: BTreeSet<DeclarationId>,
    pub interrupts: BTreeMap<GlobalId, Writers>,
    /// Whether any function of the program may interrupt another.
    pub has_handlers: bool,
    /// The optional kinds of check that are turned on.
    pub optional_checks: Vec<CheckKind>,
    /// Further kinds that only the coding rules ask for.
    pub rule_checks: Vec<CheckKind>,
    /// Those of them that are worth thorough runs.
    pub pursued_checks: Vec<CheckKind>,
    /// Whether the code has no public item, so that its only entry points are drivers and handlers.
    pub has_only_configured_entries: bool,
    /// Whether the entry points are named, so that nothing else ever runs.
    pub skips_uncalled: bool,
    /// Whether a driver's loop has a last round.
    pub has_mission: bool,
}

/// Who may change a static at any moment.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
pub enum Writers {
    /// The entry points, among which are the handlers.
    Analysed,
    Unseen,
}

/// Where the path of a range starts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Serialize)]
pub enum Holder {
    /// A parameter by its local, or the result as local 0.
    Function(FunctionId, Local),
    /// The same for a function without source.
    Declared(DeclarationId, Local),
    /// Every value of a struct.
    Type(TypeId),
    Global(GlobalId),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize)]
pub enum Duty {
    /// Assumed where outside code supplies the value, and checked where analysed code does.
    Input,
    Output,
    /// The value of a constant is any in the range.
    Calibration,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize)]
pub enum Access {
    Field(u32),
    Variant(u32),
    Deref,
    /// The elements from the first index to the last, as far as there are any.
    Elements(u64, u64),
    Length,
}

#[derive(Clone, Copy, PartialEq, Debug, Serialize)]
pub enum Bounds {
    Int(Integer, Integer),
    /// They exclude NaN.
    Float(f64, f64),
}

#[derive(Clone, Serialize)]
pub struct Range {
    pub name: &'static str,
    pub path: Vec<Access>,
    pub bounds: Bounds,
    /// Whether each element of a calibration's array exceeds the one before.
    pub is_increasing: bool,
    pub duty: Duty,
    /// Whether outside code cannot set the value, so that only analysed code can keep it in range.
    pub is_private: bool,
    /// Where it is checked if no written code is to blame.
    pub site: SiteId,
}

/// A function without source, with the types that some call gives it.
#[derive(Serialize)]
pub struct Declaration {
    pub name: &'static str,
    /// The result, then the parameters. A parameter whose name is not known has an empty one.
    pub locals: Vec<(&'static str, TypeId)>,
    #[serde(skip)]
    pub first_call: SiteId,
    /// For a trait's method, the analysed functions that outside code may supply as it.
    pub implementations: Vec<FunctionId>,
}

impl Environment {
    pub fn ranges(&self, holder: Holder) -> impl Iterator<Item = (RangeId, &Range)> {
        self.ranges_of.get(&holder).into_iter().flatten().map(|&id| (id, &self.ranges[id.index()]))
    }

    pub fn makes(&self, kind: CheckKind) -> bool {
        self.reports(kind) || self.rule_checks.contains(&kind)
    }

    /// Whether checks of this kind are run-time checks of the report.
    pub fn reports(&self, kind: CheckKind) -> bool {
        !CheckKind::OPTIONAL.contains(&kind) || self.optional_checks.contains(&kind)
    }
}
