//! A few runs that go round by round together, on the quickest kernel that holds their numbers.

use bumpalo::Bump;

use super::channel::LinkEnd;
use super::lanes::{Pack, Precision, SlotSet, SlotState, Snapshot, packs_for};
use super::scalar::ScalarRun;
use super::state::State;
use super::timeline::Timeline;
use crate::model::AgentId;
use crate::run::{Kernel, Settings, SolveError};

pub(super) enum Engine<'a> {
    /// Each pack but the last is full.
    Lanes(Vec<Pack>),
    Scalar(Vec<ScalarRun<'a>>),
}

pub(super) struct Batch<'a> {
    pub engine: Engine<'a>,
    arena: &'a Bump,
    timelines: &'a [Timeline<'a>],
    settings: &'a Settings,
    /// Per run, the stages that have happened.
    applied: Vec<usize>,
    rounds: u32,
    /// The last round after which the agents chose.
    chosen: u32,
}

impl<'a> Batch<'a> {
    pub fn new(
        arena: &'a Bump,
        timelines: &'a [Timeline<'a>],
        settings: &'a Settings,
    ) -> Result<Self, SolveError> {
        let (engine, applied) = (Engine::Scalar(Vec::new()), vec![0; timelines.len()]);
        let mut batch = Self { engine, arena, timelines, settings, applied, rounds: 0, chosen: 0 };
        let takes_lanes = !matches!(settings.kernel, Kernel::Masks | Kernel::Factored);
        let precisions = [Precision::Narrow, Precision::Wide].into_iter().filter(|_| takes_lanes);
        batch.engine =
            match precisions.into_iter().find_map(|precision| batch.board(precision, &[])) {
                Some(packs) => Engine::Lanes(packs),
                None => Engine::Scalar(batch.replay_on_scalar()?),
            };
        Ok(batch)
    }

    /// Packs with every run in its slot, from its snapshot if there is one.
    fn board(&self, precision: Precision, snapshots: &[Snapshot]) -> Option<Vec<Pack>> {
        let mut packs = packs_for(self.timelines, precision, self.settings)?;
        let fits = self.timelines.iter().enumerate().all(|(run, timeline)| {
            let (pack, slot) = seat(&packs, run);
            packs[pack].load(slot, timeline, self.applied[run], snapshots.get(run))
        });
        fits.then_some(packs)
    }

    /// Scalar runs that have played the rounds so far.
    fn replay_on_scalar(&self) -> Result<Vec<ScalarRun<'a>>, SolveError> {
        let replay = |timeline| {
            let mut run = ScalarRun::new(self.arena, timeline, self.settings)?;
            for round in 1..=self.rounds {
                run.apply_changes(round);
                run.pass_messages();
                if round == self.chosen || self.settings.is_reinforced {
                    run.choose_states();
                }
            }
            Ok(run)
        };
        self.timelines.iter().map(replay).collect()
    }

    /// Goes back to before the first round, on the same kernel.
    pub fn reset(&mut self) {
        (self.rounds, self.chosen) = (0, 0);
        self.applied.fill(0);
        match &mut self.engine {
            Engine::Scalar(runs) => runs.iter_mut().for_each(ScalarRun::reset),
            Engine::Lanes(packs) => {
                for (run, timeline) in self.timelines.iter().enumerate() {
                    let (pack, slot) = seat(packs, run);
                    packs[pack].load(slot, timeline, 0, None);
                }
            }
        }
    }

    /// Applies the next round's changes and passes its messages. Returns the runs whose messages
    /// no kernel can hold exactly.
    pub fn pass_messages(&mut self) -> Result<SlotSet, SolveError> {
        // The messages of `lbp-r` carry the latest choices.
        if self.settings.is_reinforced && self.chosen != self.rounds {
            self.choose_states();
        }
        self.apply_changes();
        let diverged = loop {
            let packs = match &mut self.engine {
                Engine::Lanes(packs) => packs,
                Engine::Scalar(runs) => {
                    break set_of(runs.iter_mut().map(|run| {
                        run.apply_changes(self.rounds + 1);
                        !run.pass_messages()
                    }));
                }
            };
            if packs.iter_mut().all(|pack| pack.update(0, true).overflowed == 0) {
                packs.iter_mut().for_each(Pack::finish_round);
                break 0;
            }
            self.widen()?;
        };
        self.rounds += 1;
        Ok(diverged)
    }

    fn apply_changes(&mut self) {
        for (run, (timeline, applied)) in self.timelines.iter().zip(&mut self.applied).enumerate() {
            if !timeline.changes_at(*applied, self.rounds + 1) {
                continue;
            }
            *applied += 1;
            if let Engine::Lanes(packs) = &mut self.engine {
                let ((pack, slot), old) = (seat(packs, run), timeline.moment(*applied - 1));
                packs[pack].set_terms(slot, Some(old), timeline.moment(*applied));
            }
        }
    }

    /// Moves from narrow lanes to wide ones, or from those to the scalar kernels.
    fn widen(&mut self) -> Result<(), SolveError> {
        let snapshots = match std::mem::replace(&mut self.engine, Engine::Scalar(Vec::new())) {
            Engine::Lanes(packs) if packs[0].precision() == Precision::Narrow => {
                let snapshot = |(run, timeline): (usize, &Timeline<'_>)| {
                    let (pack, slot) = seat(&packs, run);
                    packs[pack].snapshot(slot, timeline.moment(self.applied[run]))
                };
                Some(self.timelines.iter().enumerate().map(snapshot).collect::<Vec<_>>())
            }
            _ => None,
        };
        self.engine = match snapshots.and_then(|snapshots| self.board(Precision::Wide, &snapshots))
        {
            Some(packs) => Engine::Lanes(packs),
            None => Engine::Scalar(self.replay_on_scalar()?),
        };
        Ok(())
    }

    /// Each agent takes its cheapest state by equation 2. Returns whether any choice changed.
    pub fn choose_states(&mut self) -> bool {
        self.chosen = self.rounds;
        let changed = match &mut self.engine {
            Engine::Scalar(runs) => set_of(runs.iter_mut().map(ScalarRun::choose_states)),
            Engine::Lanes(packs) => {
                set_of(packs.iter_mut().map(|pack| pack.update(SlotSet::MAX, false).changed != 0))
            }
        };
        changed != 0
    }

    /// The number of a run's stages that have happened.
    pub fn applied(&self, run: usize) -> usize {
        self.applied[run]
    }

    pub fn state(&self, run: usize) -> impl State {
        match &self.engine {
            Engine::Scalar(runs) => AnyState::Scalar(&runs[run]),
            Engine::Lanes(packs) => {
                let (pack, slot) = seat(packs, run);
                AnyState::Lanes(packs[pack].state(slot))
            }
        }
    }
}

/// A run's pack and slot.
fn seat(packs: &[Pack], run: usize) -> (usize, usize) {
    (run / packs[0].slot_count(), run % packs[0].slot_count())
}

fn set_of(flags: impl Iterator<Item = bool>) -> SlotSet {
    flags.enumerate().fold(0, |set, (index, flag)| set | SlotSet::from(flag) << index)
}

enum AnyState<'s, 'a> {
    Scalar(&'s ScalarRun<'a>),
    Lanes(SlotState<'s>),
}

impl State for AnyState<'_, '_> {
    fn level(&self, agent: AgentId) -> u32 {
        match self {
            Self::Scalar(state) => state.level(agent),
            Self::Lanes(state) => state.level(agent),
        }
    }

    fn quantity(&self, port: usize) -> u32 {
        match self {
            Self::Scalar(state) => state.quantity(port),
            Self::Lanes(state) => state.quantity(port),
        }
    }

    fn end(&self, port: usize) -> LinkEnd {
        match self {
            Self::Scalar(state) => state.end(port),
            Self::Lanes(state) => state.end(port),
        }
    }

    fn received(&self, port: usize, units: usize) -> [Option<i64>; 2] {
        match self {
            Self::Scalar(state) => state.received(port, units),
            Self::Lanes(state) => state.received(port, units),
        }
    }
}
