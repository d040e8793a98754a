use std::path::PathBuf;

/// A point that execution may pass. The analyzer and the coverage probes name it alike, by one
/// token of the source.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Waypoint {
    pub file: PathBuf,
    /// The line and column of a function's name, of `if`, `while`, `for`, `else`, `=>`, `?`, `&&`
    /// or `||`.
    pub token: (u32, u32),
    pub way: Way,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Way {
    /// The function is entered, or the arm is taken.
    Entered,
    /// A loop's outcome is true for another round, and that of `?` for going on.
    Outcome(bool),
    /// An operand of the operator has this value.
    Left(bool),
    Right(bool),
}
