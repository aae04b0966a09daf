//! Figures that only some sweeps have: times, costs, and those of a user's own method.

use std::fmt;

use chainsum_engine::Money;

use crate::{CELL_COLUMNS, ColumnKind, Design};

/// A run's CPU time, in a sweep with `timing`.
pub const SECONDS: &str = "seconds";
/// All that a run's plan spends. `cost` is the axis from which costs are drawn.
pub const TOTAL_COST: &str = "total_cost";
/// The required units that a run's plan leaves unmet.
pub const SHORTFALL: &str = "shortfall";

/// Ours come first in a table, in this order.
pub(crate) const OURS: [&str; 3] = [TOTAL_COST, SHORTFALL, SECONDS];
const MAX_NAME_LETTERS: usize = 64;
/// The other columns of exports and summaries.
const TAKEN: &str = "id run value optimum class converged rounds messages status bound \
    control_messages reason numbers runs failed unproven efficiency low high negative zero \
    suboptimal optimal baseline value_low value_high wins ties losses p round best_so_far \
    best_value efficiency_median value_median rounds_median messages_median";

/// One run's figure.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it")]
pub enum Reading {
    Whole(u64),
    Money(Money),
    Real(f64),
}

impl Reading {
    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Whole(whole) => whole as f64,
            Self::Money(amount) => amount.to_f64(),
            Self::Real(real) => real,
        }
    }

    pub(crate) fn kind(self) -> ColumnKind {
        if matches!(self, Self::Whole(_)) { ColumnKind::Whole } else { ColumnKind::Number }
    }
}

impl fmt::Display for Reading {
    /// Text that reads back exactly.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole(whole) => whole.fmt(formatter),
            Self::Money(amount) => amount.fmt(formatter),
            Self::Real(real) => write!(formatter, "{real:?}"),
        }
    }
}

impl Design {
    /// Whether a user's figure or parameter can have a column of this name.
    ///
    /// # Errors
    /// Why it cannot.
    pub fn check_new_column(&self, name: &str) -> Result<(), String> {
        let axes = self.axes.iter().map(|axis| &*axis.name);
        if TAKEN.split(' ').chain(OURS).chain(CELL_COLUMNS).chain(axes).any(|taken| taken == name) {
            Err(format!("exports or summaries already have a column {name:?}; choose another name"))
        } else if name.trim().is_empty()
            || name.chars().count() > MAX_NAME_LETTERS
            || name.contains(char::is_control)
        {
            Err(format!("a column's name is 1 to {MAX_NAME_LETTERS} printable characters"))
        } else {
            Ok(())
        }
    }
}
