//! Bare rounds of `lbp` messages, with no stop rule or allocation, for measuring kernels and
//! comparing them with each other or with another library.

use bumpalo::Bump;

pub use super::lanes::LANES;
use super::lanes::{Pack, add_and_min, simd_level};
use super::scalar::Solver;
use super::timeline::{RosterKey, Timeline, roster};
use crate::{Instance, Kernel, Money, Settings, SolveError};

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

enum Engine<'a> {
    Scalar(Vec<Solver<'a>>),
    Lanes(Box<Pack<'a>>),
}

/// Up to [`LANES`] instances of one network, stepped together. See [`with_probe`].
pub struct Probe<'a> {
    timelines: &'a [Timeline<'a>],
    engine: Engine<'a>,
    round: u32,
    /// A bit for each instance whose messages have left the kernel's range.
    overflowed: u8,
}

/// Sets up a [`Probe`] on the kernel and damping of `settings`, and lends it to `work`.
///
/// # Errors
/// Unless there are 1 to [`LANES`] instances drawn from one network, and they fit the kernel.
pub fn with_probe<T>(
    instances: &[Instance],
    settings: &Settings,
    work: impl FnOnce(&mut Probe<'_>) -> T,
) -> Result<T, SolveError> {
    settings.validate()?;
    let refuse = |cause: &str| SolveError::Refused(cause.to_owned());
    let is_alike = |other| RosterKey::new(other) == RosterKey::new(&instances[0]);
    if !(1..=LANES).contains(&instances.len()) || !instances.iter().all(is_alike) {
        return Err(refuse("a probe takes one to eight instances of one network"));
    }
    let roster = roster(&instances[0])?;
    let timelines: Vec<_> =
        instances.iter().map(|instance| Timeline::new(instance, &roster)).collect();
    let arena = Bump::new();
    let engine = if matches!(settings.kernel, Kernel::Lanes | Kernel::BaselineLanes) {
        let mut pack = Pack::new(&arena, &timelines, settings)
            .ok_or_else(|| refuse("the network is too large or too wide for lanes"))?;
        if !timelines.iter().enumerate().all(|(lane, timeline)| pack.load(lane, timeline)) {
            return Err(refuse("the prices do not fit the 32 bits of a lane"));
        }
        Engine::Lanes(Box::new(pack))
    } else {
        let solvers = timelines.iter().map(|timeline| Solver::new(&arena, timeline, settings));
        Engine::Scalar(solvers.collect::<Result<_, _>>()?)
    };
    Ok(work(&mut Probe { timelines: &timelines, engine, round: 0, overflowed: 0 }))
}

impl Probe<'_> {
    /// Applies the round's changes and passes its messages, in every instance.
    pub fn step(&mut self) {
        self.round += 1;
        match &mut self.engine {
            Engine::Scalar(solvers) => {
                for (index, solver) in solvers.iter_mut().enumerate() {
                    solver.apply_changes(self.round);
                    self.overflowed |= u8::from(!solver.pass_messages()) << index;
                }
            }
            Engine::Lanes(pack) => {
                for (lane, timeline) in self.timelines.iter().enumerate() {
                    pack.apply_changes(lane, timeline, self.round);
                }
                self.overflowed |= pack.choose_and_pass(0).overflowed;
                pack.finish_round();
            }
        }
    }

    /// Goes back to before the first round.
    pub fn reset(&mut self) {
        (self.round, self.overflowed) = (0, 0);
        match &mut self.engine {
            Engine::Scalar(solvers) => solvers.iter_mut().for_each(Solver::reset),
            Engine::Lanes(pack) => {
                for (lane, timeline) in self.timelines.iter().enumerate() {
                    pack.load(lane, timeline);
                }
            }
        }
    }

    /// One instance's messages, by sender. `None` if there is no such instance, or if its
    /// messages have outgrown the kernel.
    pub fn messages(&mut self, instance: usize) -> Option<Vec<Message>> {
        let timeline =
            self.timelines.get(instance).filter(|_| self.overflowed >> instance & 1 == 0)?;
        let graph = timeline.graph();
        let ports = 0..graph.ports.len();
        let (costs, choices): (Vec<_>, _) = match &mut self.engine {
            Engine::Scalar(solvers) => {
                let solver = &mut solvers[instance];
                solver.choose_states();
                (ports.map(|port| solver.message(port)).collect(), solver.choices())
            }
            Engine::Lanes(pack) => {
                pack.choose_and_pass(1 << instance);
                let terms = timeline.terms(pack.applied(instance));
                (
                    ports.map(|port| pack.message(instance, terms, port)).collect(),
                    pack.choices(instance),
                )
            }
        };
        let name_at = |port| timeline.roster.agent_name(graph.partner(port)).to_owned();
        let message = |(port, costs): (usize, _)| Message {
            from: name_at(graph.ports[port].opposite.index()),
            to: name_at(port),
            costs,
            chosen: choices.quantities[port],
        };
        Some(costs.into_iter().enumerate().map(message).collect())
    }

    /// The add-and-min pairs in the convolutions of one step on lanes, counting every lane.
    pub fn min_plus_operations(&self) -> Option<u64> {
        match &self.engine {
            Engine::Scalar(_) => None,
            Engine::Lanes(pack) => Some(pack.min_plus_steps() * LANES as u64),
        }
    }
}

/// Runs a bare loop of the lanes kernel's add and min, and returns the number of pairs that it
/// made, counting every lane. Timing it gives this CPU's peak.
pub fn peak_min_plus(iterations: u64) -> u64 {
    add_and_min(simd_level(Kernel::Lanes), iterations) * LANES as u64
}

/// The instruction set that a kernel uses on this CPU.
pub fn instruction_set(kernel: Kernel) -> &'static str {
    if !matches!(kernel, Kernel::Lanes | Kernel::BaselineLanes) {
        return "scalar";
    }
    let level = simd_level(kernel);
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let sets = [
        (level.as_avx2().is_some(), "AVX2"),
        (level.as_sse4_2().is_some(), "SSE4.2"),
        (level.as_sse2().is_some(), "SSE2"),
    ];
    #[cfg(target_arch = "aarch64")]
    let sets = [(level.as_neon().is_some(), "NEON")];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64")))]
    let sets = [(!level.is_fallback(), "SIMD")];
    sets.into_iter().find(|set| set.0).map_or("portable", |set| set.1)
}
