//! Formulas over machine words, and the way from them to a SAT solver.

mod arithmetic;
mod blasting;
mod counting;
mod floats;
mod gates;
mod ranking;
mod refinement;
mod soft_float;
mod solver;
mod terms;
mod unbounded;

pub use blasting::Blaster;
pub use counting::Counting;
pub use floats::{FloatOp, float_of};
pub use gates::{Bit, Gate, Gates};
pub use refinement::Refinement;
pub use solver::Solver;
pub use terms::{Op, Term, Terms};
pub use unbounded::Unbounded;
