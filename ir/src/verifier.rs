//! Checks that a program is well formed: what it names exists, and each operation gets the types
//! that it takes.
//!
//! The analyzer and the prover rely on that, so a defect here is a fault in the front end.

use crate::*;
use std::fmt::{self, Display, Formatter};

#[derive(Debug)]
pub struct Defect {
    pub function: &'static str,
    /// The statement as the printer writes it. It is empty for the function as a whole.
    pub statement: String,
    pub problem: &'static str,
}

impl Display for Defect {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "in `{}`: {}: {}", self.function, self.problem, self.statement)
    }
}

/// The problem, if there is one.
type Checked<T = ()> = Result<T, &'static str>;

fn require(holds: bool, problem: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(problem) }
}

pub fn verify(program: &Program) -> Vec<Defect> {
    let mut defects = Vec::new();
    for function in &program.functions {
        let verifier = Verifier { program, function };
        let defect = |statement: String, problem: &'static str| Defect {
            function: function.name,
            statement,
            problem,
        };
        if let Err(problem) = verifier.outline() {
            defects.push(defect(String::new(), problem));
            continue;
        }
        let listing = Listing { program, function };
        for block in function.reachable_blocks().into_iter().map(|id| &function.blocks[id.index()])
        {
            for statement in &block.statements {
                defects.extend(
                    verifier
                        .statement(statement)
                        .err()
                        .map(|problem| defect(listing.statement(statement), problem)),
                );
            }
            if let Terminator::Branch { condition, .. } = &block.terminator
                && let Err(problem) = verifier.condition(condition)
            {
                defects.push(defect(listing.terminator(&block.terminator), problem));
            }
        }
    }
    defects
}

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
}

impl Verifier<'_> {
    fn outline(&self) -> Checked {
        let Function { locals, parameters, blocks, loops, origin, .. } = self.function;
        require(*parameters < locals.len(), "a parameter or the result has no local")?;
        require(
            locals.iter().all(|ty| ty.index() < self.program.types.len()),
            "a local has no type",
        )?;
        require(!blocks.is_empty(), "there is no first block")?;
        let heads = loops.iter().map(|&(head, _)| head);
        let mut targets =
            blocks.iter().flat_map(|block| block.terminator.successors()).chain(heads);
        require(targets.all(|target| target.index() < blocks.len()), "a jump leads to no block")?;
        let is_placed = |block: &Block| block.places.len() == block.statements.len();
        require(
            *origin != Origin::Dependency || blocks.iter().all(is_placed),
            "a dependency's statement has no place",
        )
    }

    fn local(&self, local: Local) -> Checked<TypeId> {
        self.function.locals.get(local.index()).copied().ok_or("there is no such local")
    }

    fn place(&self, place: &Place) -> Checked<TypeId> {
        for projection in &place.projections {
            if let Projection::Index(index) = projection {
                require(
                    self.is_size(&self.program[self.local(*index)?]),
                    "an index is no `usize`",
                )?;
            }
        }
        self.program.place_type(self.function, place).ok_or("a projection does not suit its place")
    }

    fn operand(&self, operand: &Operand) -> Checked<Type> {
        let ty = match operand {
            Operand::Int(value, int) => {
                return require(int.contains(*value), "a number is too large for its type")
                    .map(|()| Type::Int(*int));
            }
            Operand::Float(_, float) => return Ok(Type::Float(*float)),
            Operand::Copy(place) => self.place(place)?,
            Operand::Global(global) => self.program[*global].ty,
            Operand::Any(ty) => *ty,
        };
        Ok(self.program[ty].clone())
    }

    fn is_size(&self, ty: &Type) -> bool {
        matches!(ty, Type::Int(int) if *int == IntType::unsigned(self.program.pointer_bits))
    }

    /// Compares the outermost level, which is what a transfer function takes apart. A `!` has no
    /// value to differ.
    fn fits(&self, operand: &Operand, wanted: &Type) -> Checked {
        let agree = match (&self.operand(operand)?, wanted) {
            (Type::Enum(variants), _) if variants.is_empty() => true,
            (Type::Int(given), Type::Int(wanted)) => given == wanted,
            (Type::Float(given), Type::Float(wanted)) => given == wanted,
            (Type::Record(given), Type::Record(wanted)) => {
                given.fields.len() == wanted.fields.len()
            }
            (Type::Enum(given), Type::Enum(wanted)) => given.len() == wanted.len(),
            (Type::Array { length: given, .. }, Type::Array { length: wanted, .. }) => {
                // The stand-in builds an array in the storage of a `Vec`.
                given == wanted || [given, wanted].contains(&&Length::Dynamic)
            }
            (given, wanted) => std::mem::discriminant(given) == std::mem::discriminant(wanted),
        };
        require(agree, "a value has the wrong type")
    }

    fn all_fit(&self, operands: &[Operand], wanted: &[TypeId]) -> Checked {
        require(operands.len() == wanted.len(), "the number of values is wrong")?;
        operands
            .iter()
            .zip(wanted)
            .try_for_each(|(operand, &ty)| self.fits(operand, &self.program[ty]))
    }

    fn number(&self, operand: &Operand) -> Checked<Type> {
        let ty = self.operand(operand)?;
        require(matches!(ty, Type::Int(_) | Type::Float(_)), "an operand is no number").map(|()| ty)
    }

    fn condition(&self, Condition { left, right, .. }: &Condition) -> Checked {
        self.fits(right, &self.number(left)?)
    }

    /// A check in the user's code that had no site would be lost, and so pass for proven.
    fn site(&self, site: Option<SiteId>) -> Checked {
        require(site.is_some() || self.function.origin != Origin::Source, "a check has no site")
    }

    fn rvalue(&self, rvalue: &Rvalue, result: &Type) -> Checked {
        let program = self.program;
        let is_reference = |operand: &Operand| {
            require(
                matches!(self.operand(operand)?, Type::Reference { .. }),
                "an operand is no reference",
            )
        };
        match (rvalue, result) {
            (Rvalue::Use(value), _) => self.fits(value, result),
            (Rvalue::Arithmetic(operator, left, right, site), Type::Int(_) | Type::Float(_)) => {
                self.fits(left, result)?;
                match operator {
                    Arithmetic::And | Arithmetic::Or | Arithmetic::Xor => self.fits(right, result),
                    Arithmetic::Shl | Arithmetic::Shr => self.number(right).and(self.site(*site)),
                    _ => self.fits(right, result).and(self.site(*site)),
                }
            }
            (Rvalue::Negate(value, _), Type::Float(_)) | (Rvalue::Not(value), Type::Int(_)) => {
                self.fits(value, result)
            }
            (Rvalue::Negate(value, site), Type::Int(_)) => {
                self.fits(value, result).and(self.site(*site))
            }
            (Rvalue::Compare(condition), Type::Int(IntType::BOOL)) => self.condition(condition),
            (Rvalue::Cast(value, _), Type::Int(_) | Type::Float(_)) => self.number(value).map(drop),
            (Rvalue::Tag(place) | Rvalue::Discriminant(place), Type::Int(_)) => {
                require(matches!(program[self.place(place)?], Type::Enum(_)), "a place is no enum")
            }
            (Rvalue::Length(place), _) if self.is_size(result) => require(
                matches!(program[self.place(place)?], Type::Array { .. }),
                "a place is no array",
            ),
            (Rvalue::Borrow(place), Type::Reference { .. }) => self.place(place).map(drop),
            (Rvalue::GlobalAddress(_) | Rvalue::Text(_), Type::Reference { .. }) => Ok(()),
            (Rvalue::Promote(value), Type::Reference { pointee, .. }) => {
                self.fits(value, &program[*pointee])
            }
            (Rvalue::ToSlice(value) | Rvalue::ToDyn(value, _), Type::Reference { .. }) => {
                is_reference(value)
            }
            (Rvalue::FunctionAddress(_), Type::FunctionPointer) => Ok(()),
            (Rvalue::Record(fields), Type::Record(_)) => self.all_fit(fields, &result.parts()),
            (Rvalue::Variant(index, fields), Type::Enum(variants)) => {
                let variant = variants.get(*index as usize).ok_or("there is no such variant")?;
                self.all_fit(fields, &program[variant.fields].parts())
            }
            (Rvalue::Array(elements), Type::Array { element, length }) => {
                let count = if let Length::Known(count) = length {
                    *count as usize
                } else {
                    elements.len()
                };
                self.all_fit(elements, &vec![*element; count])
            }
            (Rvalue::Repeat(value), Type::Array { element, .. }) => {
                self.fits(value, &program[*element])
            }
            _ => Err("the result has the wrong type"),
        }
    }

    fn call(&self, call: &Call) -> Checked {
        self.local(call.result)?;
        call.arguments.iter().try_for_each(|argument| self.operand(argument).map(drop))?;
        match &call.callee {
            &Callee::Function(id) => {
                let callee = &self.program[id];
                self.all_fit(&call.arguments, &callee.locals[1..=callee.parameters])
            }
            Callee::Pointer(pointer) => self.fits(pointer, &Type::FunctionPointer),
            Callee::Virtual(_) => require(!call.arguments.is_empty(), "a method has no receiver"),
            Callee::Unseen(_)
            | Callee::Unbound(_)
            | Callee::Intrinsic(Intrinsic::Pointer(PointerOperation::Access(_), _)) => {
                self.site(call.site)
            }
            Callee::Entry(..) => require(
                self.function.origin == Origin::Driver,
                "only a driver calls an entry point",
            ),
            Callee::Intrinsic(_) | Callee::Outside => Ok(()),
        }
    }

    fn statement(&self, statement: &Statement) -> Checked {
        match statement {
            Statement::Define(local, rvalue) => {
                self.rvalue(rvalue, &self.program[self.local(*local)?])
            }
            Statement::Store(place, value) => self.fits(value, &self.program[self.place(place)?]),
            Statement::Call(call) => self.call(call),
            Statement::BoundsCheck { index, length, site } => {
                let are_sizes =
                    self.is_size(&self.operand(index)?) && self.is_size(&self.operand(length)?);
                require(are_sizes, "an index or a length is no `usize`").and(self.site(*site))
            }
            Statement::Assertion { site, .. } => self.site(*site),
            Statement::Release(_) | Statement::Expire(_) => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BYTE: IntType = IntType { bits: 8, signed: false };

    /// The problems of a function from a `u8` to a `u8` that has this one statement.
    fn problems(origin: Origin, statement: Statement, terminator: Terminator) -> Vec<&'static str> {
        let block = Block { statements: vec![statement], places: Vec::new(), terminator };
        let function = Function::new("f", origin, vec![TypeId(0); 2], 1, vec![block]);
        let program = Program {
            types: vec![Type::Int(BYTE)],
            functions: vec![function],
            ..Program::default()
        };
        verify(&program).into_iter().map(|defect| defect.problem).collect()
    }

    #[test]
    fn each_kind_of_defect_is_found() {
        let sum = |right: Operand| {
            Rvalue::Arithmetic(Arithmetic::Add, Operand::Copy(Local(1).into()), right, None)
        };
        let add = |right: Operand| Statement::Define(Local(0), sum(right));
        let one = || Operand::Int(1.into(), BYTE);
        let of_library =
            |statement: Statement| problems(Origin::Standard, statement, Terminator::Return);
        let field = Place::from(Local(1)).project(Projection::Field(0));

        assert_eq!(of_library(add(one())), [""; 0]);
        assert_eq!(
            of_library(add(Operand::Int(1.into(), IntType::TAG))),
            ["a value has the wrong type"]
        );
        assert_eq!(
            of_library(add(Operand::Int(256.into(), BYTE))),
            ["a number is too large for its type"]
        );
        assert_eq!(of_library(add(Operand::Copy(field))), ["a projection does not suit its place"]);
        assert_eq!(of_library(Statement::Define(Local(2), sum(one()))), ["there is no such local"]);
        assert_eq!(
            of_library(Statement::Define(Local(0), Rvalue::Record(vec![]))),
            ["the result has the wrong type"]
        );
        assert_eq!(
            problems(Origin::Source, add(one()), Terminator::Return),
            ["a check has no site"]
        );
        assert_eq!(
            problems(Origin::Standard, add(one()), Terminator::Goto(BlockId(1))),
            ["a jump leads to no block"]
        );
    }
}
