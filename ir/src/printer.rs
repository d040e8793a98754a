//! Writes a function as text, for people. `gca ir PATH` shows it.

use crate::*;
use std::fmt::{self, Display, Formatter};

/// Types nest deeper than anyone reads, and some lead back to themselves.
const DEEPEST_TYPE: usize = 3;

pub struct Listing<'a> {
    pub program: &'a Program,
    pub function: &'a Function,
}

fn listed(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

impl Display for Local {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "_{}", self.0)
    }
}

impl Display for BlockId {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "block{}", self.0)
    }
}

impl Display for Place {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.local)?;
        self.projections.iter().try_for_each(|projection| match projection {
            Projection::Deref => write!(out, ".*"),
            Projection::Field(index) => write!(out, ".{index}"),
            Projection::Variant(index) => write!(out, ".variant{index}"),
            Projection::Index(index) => write!(out, "[{index}]"),
            Projection::Element(index) => write!(out, "[{index}]"),
        })
    }
}

impl Listing<'_> {
    fn ty(&self, ty: TypeId) -> String {
        self.nested_type(ty, 0)
    }

    fn nested_type(&self, ty: TypeId, depth: usize) -> String {
        let program = self.program;
        let inner = |part: TypeId| self.nested_type(part, depth + 1);
        match &program[ty] {
            Type::Int(int) => int.to_string(),
            Type::Float(float) => format!("{float:?}").to_lowercase(),
            _ if depth == DEEPEST_TYPE => "..".to_owned(),
            Type::Record(Record { site: Some(site), .. }) => program[*site].function.to_owned(),
            Type::Record(record) => {
                let name = program.standard_types.get(&ty).unwrap_or(&"");
                format!("{name}({})", listed(record.fields.iter().map(|field| inner(field.ty))))
            }
            Type::Enum(_) if let Some(&site) = program.enum_sites.get(&ty) => {
                program[site].function.to_owned()
            }
            Type::Enum(variants) => {
                let variants = variants
                    .iter()
                    .map(|variant| format!("{}{}", variant.name, inner(variant.fields)));
                format!("enum {{{}}}", listed(variants))
            }
            Type::Array { element, length: Length::Known(length) } => {
                format!("[{}; {length}]", inner(*element))
            }
            Type::Array { element, length: Length::Parameter(_) } => {
                format!("[{}; _]", inner(*element))
            }
            Type::Array { element, length: Length::Dynamic } => format!("[{}]", inner(*element)),
            Type::Reference { mutable, pointee } => {
                format!("&{}{}", if *mutable { "mut " } else { "" }, inner(*pointee))
            }
            Type::FunctionPointer => "fn".to_owned(),
            Type::Opaque => "opaque".to_owned(),
        }
    }

    fn global(&self, global: GlobalId) -> String {
        let name = self.program[global].site.map(|site| self.program[site].function.to_owned());
        name.unwrap_or_else(|| format!("global{}", global.0))
    }

    fn operand(&self, operand: &Operand) -> String {
        match operand {
            Operand::Copy(place) => place.to_string(),
            Operand::Int(value, int) => {
                format!("{}{}_{int}", if value.negative { "-" } else { "" }, value.magnitude)
            }
            Operand::Float(value, float) => format!("{value:?}_{float:?}").to_lowercase(),
            Operand::Global(global) => self.global(*global),
            Operand::Any(ty) => format!("any {}", self.ty(*ty)),
        }
    }

    fn operands(&self, operands: &[Operand]) -> String {
        listed(operands.iter().map(|operand| self.operand(operand)))
    }

    fn condition(&self, Condition { comparison, left, right }: &Condition) -> String {
        format!("{comparison:?}({}, {})", self.operand(left), self.operand(right))
    }

    /// The line and column of a check.
    fn at(&self, site: Option<SiteId>) -> String {
        let start = site.map(|site| self.program[site].span.start);
        start.map(|(line, column)| format!(" @ {line}:{column}")).unwrap_or_default()
    }

    fn rvalue(&self, rvalue: &Rvalue) -> String {
        match rvalue {
            Rvalue::Use(value) => self.operand(value),
            Rvalue::Arithmetic(operator, left, right, site) => {
                format!(
                    "{operator:?}({}, {}){}",
                    self.operand(left),
                    self.operand(right),
                    self.at(*site)
                )
            }
            Rvalue::Negate(value, site) => {
                format!("Negate({}){}", self.operand(value), self.at(*site))
            }
            Rvalue::Not(value) => format!("Not({})", self.operand(value)),
            Rvalue::Compare(condition) => self.condition(condition),
            Rvalue::Cast(value, site) => format!("Cast({}){}", self.operand(value), self.at(*site)),
            Rvalue::Tag(place) => format!("Tag({place})"),
            Rvalue::Discriminant(place) => format!("Discriminant({place})"),
            Rvalue::Length(place) => format!("Length({place})"),
            Rvalue::Borrow(place) => format!("&{place}"),
            Rvalue::GlobalAddress(global) => format!("&{}", self.global(*global)),
            Rvalue::Promote(value) => format!("&static {}", self.operand(value)),
            Rvalue::Text(bytes) => format!("b\"{}\"", bytes.escape_ascii()),
            Rvalue::ToSlice(value) => format!("ToSlice({})", self.operand(value)),
            Rvalue::ToDyn(value, vtable) => {
                format!("ToDyn({}, vtable{})", self.operand(value), vtable.0)
            }
            Rvalue::FunctionAddress(function) => format!("&{}", self.program[*function].name),
            Rvalue::Record(fields) => format!("({})", self.operands(fields)),
            Rvalue::Variant(index, fields) => format!("variant{index}({})", self.operands(fields)),
            Rvalue::Array(elements) => format!("[{}]", self.operands(elements)),
            Rvalue::Repeat(value) => format!("[{}; _]", self.operand(value)),
        }
    }

    fn callee(&self, callee: &Callee) -> String {
        match callee {
            Callee::Function(function) => self.program[*function].name.to_owned(),
            Callee::Entry(function, _) => format!("entry {}", self.program[*function].name),
            Callee::Intrinsic(intrinsic) => format!("intrinsic {intrinsic:?}"),
            Callee::Pointer(pointer) => format!("({})", self.operand(pointer)),
            Callee::Virtual(key) => format!("method{}", key.0),
            Callee::Outside => "outside".to_owned(),
            Callee::Unseen(kind) => format!("unseen {}", kind.name()),
            Callee::Unbound(kind) => format!("unbound {}", kind.name()),
        }
    }

    pub fn statement(&self, statement: &Statement) -> String {
        match statement {
            Statement::Define(local, rvalue) => format!("{local} = {}", self.rvalue(rvalue)),
            Statement::Store(place, value) => format!("store {place} = {}", self.operand(value)),
            Statement::Call(Call { result, callee, arguments, site, .. }) => {
                format!(
                    "{result} = call {}({}){}",
                    self.callee(callee),
                    self.operands(arguments),
                    self.at(*site)
                )
            }
            Statement::BoundsCheck { index, length, site } => {
                format!(
                    "check {} < {}{}",
                    self.operand(index),
                    self.operand(length),
                    self.at(*site)
                )
            }
            Statement::Assertion { holds, site } => format!("assertion {holds}{}", self.at(*site)),
            Statement::Release(first) => format!("release {first}.."),
            Statement::Expire(first) => format!("expire {first}.."),
        }
    }

    pub fn terminator(&self, terminator: &Terminator) -> String {
        match terminator {
            Terminator::Goto(target) => format!("goto {target}"),
            Terminator::Branch { condition, then, otherwise } => {
                format!("if {} goto {then} else {otherwise}", self.condition(condition))
            }
            Terminator::Return => "return".to_owned(),
            Terminator::Stop => "stop".to_owned(),
        }
    }
}

/// Blocks that no path leads to are left out.
impl Display for Listing<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let function = self.function;
        let declared =
            |index: usize| format!("{}: {}", Local::new(index), self.ty(function.locals[index]));
        let parameters = listed((1..=function.parameters).map(declared));
        writeln!(out, "fn {}({parameters}) -> {} {{", function.name, self.ty(function.locals[0]))?;
        for index in function.parameters + 1..function.locals.len() {
            writeln!(out, "    let {}", declared(index))?;
        }
        let mut blocks = function.reachable_blocks();
        blocks.sort();
        for id in blocks {
            let block = &function.blocks[id.index()];
            writeln!(out, "  {id}:")?;
            for statement in &block.statements {
                writeln!(out, "    {}", self.statement(statement))?;
            }
            writeln!(out, "    {}", self.terminator(&block.terminator))?;
        }
        writeln!(out, "}}")
    }
}
