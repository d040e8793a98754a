//! Builds the function that stands for a component's caller.

use gca_ir::*;

const STATE: Local = Local(1);
const STEPS_TAKEN: Local = Local(2);
const NO_PARAMETER: Local = Local(0);
const COUNT: IntType = IntType { bits: 128, signed: false };

/// A static, or with `None` the state, and the fields that lead to a part of it.
pub type Part = (Option<GlobalId>, Vec<u32>);

/// How the first `init` gives the state.
pub enum Start {
    /// It takes the state by reference, or there is none.
    Existing,
    Returned,
    /// In this variant of an `Option` or a `Result`.
    Wrapped(u32),
}

pub struct Schedule {
    pub inits: Vec<FunctionId>,
    pub step: FunctionId,
    pub between: Vec<FunctionId>,
    pub state: Option<TypeId>,
    pub start: Start,
    /// What the caller may write before each call.
    pub exchanged: Vec<Part>,
    pub steps: Option<u64>,
}

/// The parameters of a function that refer to the state.
pub fn state_parameters(
    program: &Program,
    function: FunctionId,
    state: TypeId,
    mutably: bool,
) -> impl Iterator<Item = Local> {
    let is_state = move |local: &Local| {
        matches!(
            program[program[function].locals[local.index()]],
            Type::Reference { mutable, pointee } if pointee == state && (mutable || !mutably)
        )
    };
    (1..=program[function].parameters).map(Local::new).filter(is_state)
}

impl Schedule {
    /// The parameters that the state may go to: the `&mut` ones, or else the others. `init` and the
    /// step use the first.
    pub fn places_for_state(&self, program: &Program, function: FunctionId) -> Vec<Local> {
        let taking = |mutably: bool| -> Vec<Local> {
            self.state
                .into_iter()
                .flat_map(|state| state_parameters(program, function, state, mutably))
                .collect()
        };
        let places = taking(true);
        if places.is_empty() { taking(false) } else { places }
    }
}

struct Driver<'a> {
    program: &'a mut Program,
    schedule: &'a Schedule,
    locals: Vec<TypeId>,
    blocks: Vec<Block>,
    current: BlockId,
}

impl Driver<'_> {
    fn local(&mut self, ty: Type) -> Local {
        self.program.types.push(ty);
        self.locals.push(TypeId::new(self.program.types.len() - 1));
        Local::new(self.locals.len() - 1)
    }

    fn emit(&mut self, statement: Statement) {
        self.blocks[self.current.index()].statements.push(statement);
    }

    fn block(&mut self) -> BlockId {
        self.blocks.push(Block::empty());
        BlockId::new(self.blocks.len() - 1)
    }

    fn end(&mut self, terminator: Terminator, next: BlockId) {
        self.blocks[self.current.index()].terminator = terminator;
        self.current = next;
    }

    fn require(&mut self, condition: Condition, otherwise: BlockId) {
        let then = self.block();
        self.end(Terminator::Branch { condition, then, otherwise }, then);
    }

    fn call(&mut self, result: Local, callee: Callee, arguments: Vec<Operand>) {
        self.emit(Statement::Call(Call {
            result,
            callee,
            arguments,
            site: None,
            declaration: None,
        }));
    }

    fn borrow(&mut self, (global, fields): &Part, mutable: bool) -> Operand {
        let mut place = Place::from(STATE);
        let mut ty = self.locals[STATE.index()];
        if let Some(global) = *global {
            ty = self.program[global].ty;
            let address = self.local(Type::Reference { mutable, pointee: ty });
            self.emit(Statement::Define(address, Rvalue::GlobalAddress(global)));
            place = Place::from(address).project(Projection::Deref);
        }
        for &index in fields {
            place = place.project(Projection::Field(index));
            ty = self.program.projected(ty, Projection::Field(index)).unwrap_or(ty);
        }
        let pointer = self.local(Type::Reference { mutable, pointee: ty });
        self.emit(Statement::Define(pointer, Rvalue::Borrow(place)));
        Operand::Copy(pointer.into())
    }

    fn intrinsic(&mut self, intrinsic: Intrinsic, part: &Part, mutable: bool) {
        let pointer = self.borrow(part, mutable);
        self.call(Local(0), Callee::Intrinsic(intrinsic), vec![pointer]);
    }

    /// The caller looks at the state, and writes what it may.
    fn give_the_caller_a_turn(&mut self, has_stepped: bool) {
        self.intrinsic(Intrinsic::Lend { has_stepped }, &(None, Vec::new()), false);
        self.exchange(&self.schedule.exchanged);
    }

    fn exchange(&mut self, parts: &[Part]) {
        parts.iter().for_each(|part| self.intrinsic(Intrinsic::Overwrite, part, true));
        let mut wholes: Vec<Option<GlobalId>> = parts.iter().map(|(global, _)| *global).collect();
        wholes.dedup();
        wholes
            .into_iter()
            .for_each(|whole| self.intrinsic(Intrinsic::Confine, &(whole, Vec::new()), true));
    }

    /// Without any, one that does not exist.
    fn places_for_state(&self, function: FunctionId) -> Vec<Local> {
        let places = self.schedule.places_for_state(self.program, function);
        if places.is_empty() { vec![NO_PARAMETER] } else { places }
    }

    fn call_with_state(&mut self, function: FunctionId, parameter: Local, has_stepped: bool) {
        let state = (parameter != NO_PARAMETER).then(|| self.borrow(&(None, Vec::new()), true));
        self.call(Local(0), Callee::Entry(function, parameter), state.into_iter().collect());
        self.give_the_caller_a_turn(has_stepped);
    }

    fn start(&mut self) {
        let schedule = self.schedule;
        let state = self.locals[STATE.index()];
        let mut inits = schedule.inits.iter().copied();
        // The inputs in statics are there before the state is.
        self.exchange(
            &schedule
                .exchanged
                .iter()
                .filter(|&&(global, _)| global.is_some())
                .cloned()
                .collect::<Vec<Part>>(),
        );
        match (&schedule.start, schedule.inits.first()) {
            (Start::Returned, Some(&first)) => {
                self.call(STATE, Callee::Entry(first, NO_PARAMETER), Vec::new())
            }
            (&Start::Wrapped(variant), Some(&first)) => {
                self.locals.push(self.program[first].locals[0]);
                let result = Local::new(self.locals.len() - 1);
                let tag = self.local(Type::Int(IntType::TAG));
                let failed = self.block();
                self.call(result, Callee::Entry(first, NO_PARAMETER), Vec::new());
                self.emit(Statement::Define(tag, Rvalue::Tag(result.into())));
                let right = Operand::Int(u128::from(variant).into(), IntType::TAG);
                self.require(
                    Condition {
                        comparison: Comparison::Eq,
                        left: Operand::Copy(tag.into()),
                        right,
                    },
                    failed,
                );
                let made = Place::from(result)
                    .project(Projection::Variant(variant))
                    .project(Projection::Field(0));
                self.emit(Statement::Define(STATE, Rvalue::Use(Operand::Copy(made))));
                let main = std::mem::replace(&mut self.current, failed);
                let error = Operand::Copy(result.into());
                self.call(
                    Local(0),
                    Callee::Intrinsic(Intrinsic::Lend { has_stepped: false }),
                    vec![error],
                );
                self.current = main;
            }
            _ => self.emit(Statement::Define(STATE, Rvalue::Use(Operand::Any(state)))),
        }
        if !matches!(schedule.start, Start::Existing) {
            inits.next();
        }
        self.give_the_caller_a_turn(false);
        inits.for_each(|init| self.call_with_state(init, self.places_for_state(init)[0], false));
    }

    /// Any of the other functions, any number of times.
    fn run_between(&mut self) {
        let again = self.block();
        let choice = self.local(Type::Int(IntType::BOOL));
        self.end(Terminator::Goto(again), again);
        let calls = self.schedule.between.iter().flat_map(|&function| {
            self.places_for_state(function).into_iter().map(move |place| (function, place))
        });
        for (function, parameter) in calls.collect::<Vec<_>>() {
            let next = self.block();
            self.require(Condition::is_true(Operand::Any(self.locals[choice.index()])), next);
            self.call_with_state(function, parameter, true);
            self.emit(Statement::Release(choice));
            self.end(Terminator::Goto(again), next);
        }
    }

    fn run_steps(&mut self) {
        let head = self.block();
        let done = self.block();
        let count = |value: u64| Operand::Int(u128::from(value).into(), COUNT);
        let taken = Operand::Copy(STEPS_TAKEN.into());
        self.emit(Statement::Define(STEPS_TAKEN, Rvalue::Use(count(0))));
        self.emit(Statement::Release(Local(STEPS_TAKEN.0 + 1)));
        self.end(Terminator::Goto(head), head);
        self.run_between();
        if let Some(steps) = self.schedule.steps {
            self.require(
                Condition { comparison: Comparison::Lt, left: taken.clone(), right: count(steps) },
                done,
            );
            self.call(
                STEPS_TAKEN,
                Callee::Intrinsic(Intrinsic::Exact(Arithmetic::Add)),
                vec![taken, count(1)],
            );
        }
        self.call_with_state(
            self.schedule.step,
            self.places_for_state(self.schedule.step)[0],
            true,
        );
        self.emit(Statement::Release(Local(STEPS_TAKEN.0 + 1)));
        self.end(Terminator::Goto(head), done);
    }
}

/// Adds the driver to the program, as an entry point.
pub fn add(program: &mut Program, schedule: &Schedule) {
    let mut driver =
        Driver { program, schedule, locals: Vec::new(), blocks: Vec::new(), current: BlockId(0) };
    driver.block();
    driver.local(Type::Record(Record::default()));
    driver.locals.push(schedule.state.unwrap_or(driver.locals[0]));
    driver.local(Type::Int(COUNT));
    driver.start();
    driver.run_steps();
    let Driver { locals, blocks, .. } = driver;
    program.entries.push(FunctionId::new(program.functions.len()));
    program.functions.push(Function::new(
        program[schedule.step].name,
        Origin::Driver,
        locals,
        0,
        blocks,
    ));
}
