//! A line from another thread to a run.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::numbers::Money;

/// Lets another thread end a run, and watch `mediated` and `optimum`. These then give the best
/// allocation so far. Clones watch the same run.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    is_stopped: AtomicBool,
    standing: Mutex<Option<Standing>>,
    /// The power of ten by which the run has divided its money.
    scale_digits: AtomicU32,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Standing {
    /// The value of the best allocation so far.
    pub value: Money,
    /// No allocation is worth more.
    pub bound: Money,
    /// How far the best allocation so far is below the bound, as a share of the bound, or of its loss if
    /// that is larger.
    pub gap: f64,
    /// The share of the allowed work that is done, from 0 to 1. A run may end before it is all done.
    pub done: f64,
}

impl Monitor {
    /// Asks the run to end. Its ending is then [`Interrupted`](crate::Ending::Interrupted).
    pub fn stop(&self) {
        self.0.is_stopped.store(true, Ordering::Relaxed);
    }

    /// Whether [`stop`](Self::stop) has been called.
    pub fn is_stopped(&self) -> bool {
        self.0.is_stopped.load(Ordering::Relaxed)
    }

    /// The run's latest report, if it has made one.
    pub fn standing(&self) -> Option<Standing> {
        *self.0.standing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn set_scale(&self, scale: i128) {
        self.0.scale_digits.store(scale.ilog10(), Ordering::Relaxed);
    }

    pub(crate) fn report(&self, value: impl Into<i128>, bound: impl Into<i128>, done: f64) {
        let (value, bound) = (value.into(), bound.into());
        let gap = (bound - value) as f64 / bound.max(-value).max(1) as f64;
        let scale = 10_i128.pow(self.0.scale_digits.load(Ordering::Relaxed));
        let [value, bound] = [value, bound].map(|amount| Money::from_wide_micros(amount * scale));
        *self.0.standing.lock().unwrap_or_else(PoisonError::into_inner) =
            Some(Standing { value, bound, gap, done });
    }
}

impl PartialEq for Monitor {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}
