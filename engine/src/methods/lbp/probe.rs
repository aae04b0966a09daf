//! Bare rounds of `lbp` messages, with no stop rule or allocation, for measuring kernels and
//! comparing them with each other or with another library.

use bumpalo::Bump;

use super::batch::{Batch, Engine};
pub use super::lanes::LANES;
pub use super::lanes::queue::Census;
use super::lanes::{self, Pack, Precision, SlotSet, add_and_min, simd_level};
use super::many::solve_on_lanes;
pub use super::reinforced;
use super::scalar::work_per_round;
use super::state::State;
use super::timeline::{Roster, RosterKey, Timeline};
use crate::model::Instance;
use crate::numbers::Money;
use crate::run::{Kernel, Settings, SolveError};

/// One direction of one link after a round.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// The sender's name.
    pub from: String,
    /// The recipient's name.
    pub to: String,
    /// The cost of each quantity from 0 up, or `None` where it is impossible.
    pub costs: Vec<Option<Money>>,
    /// The quantity that the sender now chooses for this link.
    pub chosen: u32,
}

/// Up to [`LANES`] instances, stepped together. See [`with_probe`].
pub struct Probe<'a> {
    timelines: &'a [Timeline<'a>],
    batch: Batch<'a>,
    /// The instances whose messages have left the range of every kernel.
    diverged: SlotSet,
}

/// Sets up a [`Probe`] on the kernel, rules, damping and loss of `settings`, and lends it to `work`.
///
/// # Errors
/// Unless there are 1 to [`LANES`] instances, each of a size that `lbp` takes.
pub fn with_probe<T>(
    instances: &[Instance],
    settings: &Settings,
    work: impl FnOnce(&mut Probe<'_>) -> T,
) -> Result<T, SolveError> {
    settings.validate()?;
    if !(1..=LANES).contains(&instances.len()) {
        return Err(SolveError::Refused("a probe takes one to eight instances".to_owned()));
    }
    let is_alike = |other| RosterKey::new(other) == RosterKey::new(&instances[0]);
    let distinct = if instances.iter().all(is_alike) { &instances[..1] } else { instances };
    let rosters = distinct.iter().map(|instance| Roster::new(instance, settings.rules));
    let rosters = rosters.collect::<Result<Vec<_>, _>>()?;
    let runs = instances.iter().zip(rosters.iter().cycle());
    let timelines: Vec<_> =
        runs.map(|(instance, roster)| Timeline::new(instance, roster, settings)).collect();
    timelines.iter().try_for_each(|timeline| work_per_round(timeline).map(drop))?;
    let arena = Bump::new();
    let batch = Batch::new(&arena, &timelines, settings)?;
    Ok(work(&mut Probe { timelines: &timelines, batch, diverged: 0 }))
}

impl Probe<'_> {
    /// Applies the round's changes and passes its messages, in every instance.
    pub fn step(&mut self) {
        self.diverged |= self.batch.pass_messages().unwrap_or(SlotSet::MAX);
    }

    /// Goes back to before the first round, on the kernel that the messages have come to need.
    pub fn reset(&mut self) {
        self.diverged = 0;
        self.batch.reset();
    }

    /// One instance's messages, by sender. `None` if there is no such instance, or if its
    /// messages have outgrown every kernel.
    pub fn messages(&mut self, instance: usize) -> Option<Vec<Message>> {
        let timeline =
            self.timelines.get(instance).filter(|_| self.diverged >> instance & 1 == 0)?;
        self.batch.choose_states();
        let (graph, state) = (timeline.graph(), self.batch.state(instance));
        let moment = timeline.moment(self.batch.applied(instance));
        let name_at = |port| timeline.roster.structure.agent_name(graph.partner(port)).to_owned();
        let message = |port: usize| {
            let opposite = graph.ports[port].opposite.index();
            let cost = |units| state.received(opposite, units)[1].map(Money::from_micros);
            Message {
                from: name_at(opposite),
                to: name_at(port),
                costs: (0..=moment.width_at(port)).map(cost).collect(),
                chosen: state.quantity(port),
            }
        };
        Some((0..graph.ports.len()).map(message).collect())
    }

    /// The bits in each lane now, which grow with the messages. `None` on a scalar kernel.
    pub fn lane_bits(&self) -> Option<u32> {
        Some(if self.packs()?[0].precision() == Precision::Narrow { 32 } else { 64 })
    }

    /// The add-and-min pairs in the convolutions of one step on lanes, counting every lane.
    pub fn min_plus_operations(&self) -> Option<u64> {
        Some(self.packs()?.iter().map(Pack::min_plus_operations).sum())
    }

    fn packs(&self) -> Option<&[Pack]> {
        match &self.batch.engine {
            Engine::Lanes(packs) => Some(packs),
            Engine::Scalar(_) => None,
        }
    }
}

/// Which ways [`solve_many`](crate::solve_many) takes with `lbp` on these instances.
///
/// # Errors
/// If the settings are out of range.
pub fn census(instances: &[&Instance], settings: &Settings) -> Result<Census, SolveError> {
    settings.validate()?;
    Ok(solve_on_lanes(instances, settings, &[], |_, _, _| {}))
}

/// Runs a bare loop of the lanes kernel's add and min, and returns the number of pairs that it
/// made, counting every lane of 32 bits. Timing it gives this CPU's peak.
pub fn peak_min_plus(iterations: u64) -> u64 {
    add_and_min(simd_level(Kernel::Lanes), iterations) * LANES as u64
}

/// The instruction set that a kernel uses on this CPU.
pub fn instruction_set(kernel: Kernel) -> &'static str {
    match kernel {
        Kernel::Masks | Kernel::Factored => "scalar",
        _ => lanes::instruction_set(simd_level(kernel)),
    }
}
