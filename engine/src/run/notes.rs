//! What a user's own method tells of a run, beside its trades.

use std::time::Duration;

use crate::numbers::Money;
use crate::run::Outcome;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Notes {
    curve: Vec<Money>,
    /// Each with the bits of its float, so that outcomes stay comparable.
    figures: Vec<(String, u64)>,
    cpu_time: Option<Duration>,
}

impl Outcome {
    /// The same, with the value that stopping after each round would have given, from round 1 on.
    #[must_use]
    pub fn with_curve(mut self, curve: Vec<Money>) -> Self {
        self.notes.get_or_insert_default().curve = curve;
        self
    }

    /// The same, with a figure of the method's own. A sweep gives it a column.
    #[must_use]
    pub fn with_figure(mut self, name: &str, figure: f64) -> Self {
        let figures = &mut self.notes.get_or_insert_default().figures;
        figures.retain(|(known, _)| known != name);
        figures.push((name.to_owned(), figure.to_bits()));
        self
    }

    /// The same, with the CPU time of a method that works on other threads or in other processes.
    /// A sweep keeps that in place of the calling thread's.
    #[must_use]
    pub fn with_cpu_time(mut self, time: Duration) -> Self {
        self.notes.get_or_insert_default().cpu_time = Some(time);
        self
    }

    /// What [`with_curve`](Self::with_curve) was given.
    pub fn curve(&self) -> &[Money] {
        self.notes.as_ref().map_or(&[], |notes| &notes.curve)
    }

    /// What [`with_figure`](Self::with_figure) was given.
    pub fn figures(&self) -> impl Iterator<Item = (&str, f64)> {
        let figures = self.notes.iter().flat_map(|notes| &notes.figures);
        figures.map(|(name, bits)| (&**name, f64::from_bits(*bits)))
    }

    /// What [`with_cpu_time`](Self::with_cpu_time) was given.
    pub fn cpu_time(&self) -> Option<Duration> {
        self.notes.as_ref()?.cpu_time
    }
}
