//! The lanes kernel: the factored kernel on a vector of agents at once.
//!
//! | Step | Modules |
//! |---|---|
//! | agents of like shape take a lane each | [`shape`], [`arrange`], [`layout`] |
//! | runs are put into a pack, and read back | [`pack`], [`seats`], [`store`] |
//! | a round updates one cohort after another | [`kernel`], [`side`], [`levels`], [`min_plus`], [`length`] |
//! | messages may be lost or pulled | [`ends`] |
//! | lanes hold 32 or 64 bits | [`number`], [`simd`] |
//!
//! [`queue`] takes many runs through packs, and [`orbit`] spares it those that go round in circles.

mod arrange;
mod ends;
mod kernel;
mod layout;
mod length;
mod levels;
mod min_plus;
mod number;
mod orbit;
mod pack;
mod peak;
pub(super) mod queue;
mod seats;
mod shape;
mod side;
mod simd;
mod store;

pub use layout::LANES;
use layout::Layout;
pub(super) use layout::SlotSet;
pub(super) use number::Precision;
pub(super) use pack::{Pack, SlotState};
pub(super) use peak::add_and_min;
pub(super) use seats::Snapshot;
use shape::Outline;
pub(super) use simd::{instruction_set, simd_level};

use super::timeline::Timeline;
use crate::run::Settings;

/// Empty packs with a slot for each of these runs in turn. `None` if they take too much memory.
pub(super) fn packs_for(
    timelines: &[Timeline<'_>],
    precision: Precision,
    settings: &Settings,
) -> Option<Vec<Pack>> {
    let first = timelines.first()?;
    let layouts = if 2 * timelines.len() > LANES
        && timelines.iter().all(|timeline| std::ptr::eq(timeline.roster, first.roster))
    {
        let shared = |runs: &[Timeline<'_>]| {
            Layout::shared(Outline::new(&runs[0], runs[1..].iter()), precision)
        };
        timelines.chunks(precision.lanes()).map(shared).collect::<Option<_>>()?
    } else {
        let outline = |timeline| Outline::new(timeline, std::iter::empty());
        vec![Layout::mixed(&timelines.iter().map(outline).collect::<Vec<_>>(), precision)?]
    };
    Some(layouts.into_iter().map(|layout| Pack::new(layout, settings)).collect())
}
