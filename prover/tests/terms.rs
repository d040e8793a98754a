//! Words, as constants and as gates, against the machine's own arithmetic.

use gca_ir::{Arithmetic, IntType};
use gca_prover::engines::{Answer, Budget};
use gca_prover::logic::{Term, Terms};
use gca_prover::{Memory, System};

const OPERATORS: [Arithmetic; 10] = {
    use Arithmetic::*;
    [Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr]
};

macro_rules! native {
    ($ty:ty, $op:expr, $a:expr, $b:expr) => {{
        let (a, b) = ($a as $ty, $b as $ty);
        let amount = u32::try_from(b).unwrap_or(u32::MAX);
        let (value, overflows) = match $op {
            Arithmetic::Div | Arithmetic::Rem if b == 0 => continue,
            Arithmetic::Add => a.overflowing_add(b),
            Arithmetic::Sub => a.overflowing_sub(b),
            Arithmetic::Mul => a.overflowing_mul(b),
            Arithmetic::Div => a.overflowing_div(b),
            Arithmetic::Rem => a.overflowing_rem(b),
            Arithmetic::And => (a & b, false),
            Arithmetic::Or => (a | b, false),
            Arithmetic::Xor => (a ^ b, false),
            Arithmetic::Shl => (a.wrapping_shl(b as u32), a.checked_shl(amount).is_none()),
            Arithmetic::Shr => (a.wrapping_shr(b as u32), a.checked_shr(amount).is_none()),
        };
        (value as u128, overflows)
    }};
}

fn result(terms: &mut Terms, op: Arithmetic, int: IntType, [a, b]: [Term; 2]) -> [Term; 2] {
    let escapes = terms.escapes(op, (a, int), (b, int));
    [terms.wrapped(op, (a, int), (b, int)), terms.any(escapes)]
}

#[test]
fn each_operator_gives_the_native_result_and_overflow() {
    let mut random = fastrand::Rng::with_seed(1);
    let types =
        [8, 32].into_iter().flat_map(|bits| [false, true].map(|signed| IntType { bits, signed }));
    for (int, op) in types.flat_map(|int| OPERATORS.map(|op| (int, op))) {
        for _ in 0..40 {
            let edges =
                [0, 1, 7, 8, 31, 32, u128::MAX, 1 << (int.bits - 1), (1 << (int.bits - 1)) - 1];
            let [a, b] = [(); 2]
                .map(|()| if random.bool() { edges[random.usize(..9)] } else { random.u128(..) });
            let (value, overflows) = match (int.bits, int.signed) {
                (8, false) => native!(u8, op, a, b),
                (8, true) => native!(i8, op, a, b),
                (_, false) => native!(u32, op, a, b),
                (_, true) => native!(i32, op, a, b),
            };
            let mut terms = Terms::default();
            let constants = [a, b].map(|value| Term::constant(value, int.bits));
            let expected = [Term::constant(value, int.bits), Term::truth(overflows)];
            assert_eq!(result(&mut terms, op, int, constants), expected, "{a} {op:?} {b} as {int}");

            let variables = [(); 2].map(|()| terms.variable(int.bits));
            let found = result(&mut terms, op, int, variables);
            let each = [0, 1].map(|side| terms.equal(variables[side], constants[side]));
            let is_given = terms.all(each);
            let mut system =
                System::new(&terms, &Memory::default(), found.into_iter().chain([is_given]));
            let Answer::Reached(trace) = system.check(is_given, Budget::default()).0 else {
                panic!("no values")
            };
            assert_eq!(
                system.values(&trace, &found),
                [expected],
                "{a} {op:?} {b} as {int}, in gates"
            );
        }
    }
}
