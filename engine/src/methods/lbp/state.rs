//! What can be read of one run after a round, whichever kernel holds it.

use super::channel::LinkEnd;
use super::timeline::Moment;
use crate::model::AgentId;
use crate::numbers::Money;

/// Agents and ports are those of the run's roster.
pub(super) trait State {
    /// The level of the agent's latest choice.
    fn level(&self, agent: AgentId) -> u32;

    /// The units that the latest choice puts on a port.
    fn quantity(&self, port: usize) -> u32;

    /// The cost of so many units in the message that a port received in the round before the last,
    /// and in the last. `None` if they are impossible.
    fn received(&self, port: usize, units: usize) -> [Option<i64>; 2];

    /// A port's end of its link, if the run's channel has memory.
    fn end(&self, port: usize) -> LinkEnd;

    /// [`received`](Self::received) for each port, and each quantity from 1 that it can carry.
    fn entries(&self, moment: Moment<'_>) -> impl Iterator<Item = [Option<i64>; 2]> {
        (0..moment.graph.ports.len()).flat_map(move |port| {
            (1..moment.width_at(port) + 1).map(move |units| self.received(port, units))
        })
    }

    /// Whether the last round changed no message.
    fn is_still(&self, moment: Moment<'_>) -> bool {
        self.entries(moment).all(|[old, new]| old == new)
    }

    /// The largest change in the last round among entries that were and are finite.
    fn largest_change(&self, moment: Moment<'_>) -> Money {
        let changes = self.entries(moment).filter_map(|[old, new]| Some((new? - old?).abs()));
        Money::from_micros(changes.max().unwrap_or(0))
    }
}
