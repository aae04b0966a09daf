//! How plans are ranked: by shortfall, and then by value.

use std::cmp::{Ordering, Reverse};

use crate::methods::optimum::Optimum;
use crate::numbers::Money;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Worth {
    pub shortfall: u64,
    pub value: Money,
}

impl Worth {
    pub fn of(found: &Optimum) -> Self {
        Self { shortfall: found.shortfall, value: found.value }
    }

    /// As a bound: no plan has less shortfall, and none with as little as the best known has more value.
    pub fn bound_of(found: &Optimum) -> Self {
        Self { shortfall: found.least_shortfall, value: found.bound }
    }

    /// What two bounds show together.
    pub fn and(self, other: Self) -> Self {
        Self { shortfall: self.shortfall.max(other.shortfall), value: self.value.min(other.value) }
    }
}

impl Ord for Worth {
    fn cmp(&self, other: &Self) -> Ordering {
        (Reverse(self.shortfall), self.value).cmp(&(Reverse(other.shortfall), other.value))
    }
}

impl PartialOrd for Worth {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
