//! What the analysis asks of a domain that relates numbers to each other. Nothing else knows which
//! domain that is.

use super::join::{Join, Merged};
use super::{Facts, Symbol};
use gca_lattices::{Int, Interval};

/// The domain in use. A further one goes beside it in a product, which implements the trait by
/// asking both.
pub type Relations = super::octagons::Octagons;

/// A symbol, and whether it is added rather than subtracted.
pub type Signed<'a> = (&'a Symbol, bool);

/// What changes a state takes all its facts, since a relation narrows ranges and a range tightens
/// relations. `None` then means that no execution is left. It is always sound to forget a relation.
pub trait RelationalDomain: Clone + Default {
    /// Whether it relates nothing.
    fn is_empty(&self) -> bool;

    /// An upper bound of `±a ± b`, if it knows one.
    fn upper_bound(&self, a: Signed<'_>, b: Signed<'_>) -> Option<Int>;

    /// The ids of the other symbols for which `upper_bound` may know something with this one.
    fn related_to(&self, symbol: &Symbol) -> impl Iterator<Item = u64>;

    /// How many symbols it can afford to relate in all pairs.
    fn capacity(facts: &Facts) -> usize;

    /// Goes on where the symbol lies in the range.
    fn narrow(facts: &mut Facts, symbol: &Symbol, range: &Interval) -> Option<()>;

    /// Goes on where `±a ± b <= bound`.
    fn assume(facts: &mut Facts, a: Signed<'_>, b: Signed<'_>, bound: Int) -> Option<()>;

    /// Whether the first side has a relation that the second does not keep. A fixpoint is reached
    /// only if not.
    fn weakens(join: &Join<'_>) -> bool;

    /// Leaves in `result`, which starts as the first side, only relations that hold on both sides.
    fn join(result: &mut Facts, join: Join<'_>);

    /// Gives copies of symbols the relations that their originals have in `source`.
    fn adopt(facts: &mut Facts, source: &Facts, copies: Vec<Merged>);

    /// Draws the conclusions that widening has left open.
    fn close(facts: &mut Facts) -> Option<()>;
}
