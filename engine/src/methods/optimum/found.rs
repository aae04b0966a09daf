//! What a search for the optimum gives.

use crate::numbers::Money;
use crate::run::Ending;

/// The best allocation that a search for the optimum has found, and what it has proven.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Optimum {
    /// The allocation's value.
    pub value: Money,
    /// No allocation is worth more, unless it has more shortfall. It equals the value if that is proven.
    pub bound: Money,
    /// What the allocation misses of the [required levels](crate::Network::required).
    pub shortfall: u64,
    /// No allocation misses less. It equals the shortfall if that is proven.
    pub least_shortfall: u64,
    /// [`Ending::Converged`] if the value is proven, and otherwise the gap or the limit that came first.
    pub ending: Ending,
    /// Empty if nobody trades, which is how most draws of a sweep end.
    pub(super) levels: Vec<u32>,
    /// The steps that the search took, as a limit on work counts them.
    pub(crate) work: u64,
}
