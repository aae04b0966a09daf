//! Many runs through as few packs as will hold them.
//!
//! Runs of one graph share a pack whose slots are refilled as they end. The rest are pooled. When
//! a pack has emptied, or a run has outgrown its numbers, the run goes on in another pack.

use std::collections::VecDeque;

use super::layout::{Layout, SlotSet};
use super::number::Precision;
use super::pack::{Pack, scale};
use super::seats::Snapshot;
use super::shape::Outline;
use crate::methods::lbp::allocate::allocate;
use crate::methods::lbp::channel::Channel;
use crate::methods::lbp::scalar::{MAX_ROUND_WORK, MAX_WORK};
use crate::methods::lbp::schedule::Schedule;
use crate::methods::lbp::state::State;
use crate::methods::lbp::timeline::Timeline;
use crate::run::{DeadEnds, Ending, Outcome, Settings};

/// A pool takes runs until it has this many ports, which keeps its messages in the cache.
const POOL_PORTS: usize = 4096;
/// Moving a run to another pack takes about as long as this many of its rounds.
const MOVE_ROUNDS: usize = 12;
/// Hardly any run comes to rest in so few rounds, so nobody looks.
const MIN_ROUNDS_TO_REST: u32 = 4;

/// Which ways some runs took through the kernels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Census {
    /// Runs that ended on 32-bit lanes.
    pub narrow: usize,
    /// Runs that ended on 64-bit lanes.
    pub wide: usize,
    /// Runs that were left to be solved alone, being too large for a pack or in need of a clock.
    pub alone: usize,
    /// Runs that ended in a pack with agents of like shape side by side, whatever their graphs.
    pub pooled: usize,
    /// Runs that moved from 32 to 64 bits between two rounds.
    pub widened: usize,
    /// Moves from a pack that had emptied.
    pub regrouped: usize,
    /// Runs whose messages were seen to repeat, so that their last rounds needed no work.
    pub circling: usize,
    /// Times that a run skipped rounds, since its messages had come to rest.
    pub resting: usize,
}

struct Run<'a> {
    position: usize,
    timeline: &'a Timeline<'a>,
    schedule: Schedule,
    /// Rounds whose messages have been passed.
    rounds: u32,
    /// Stages that have happened.
    applied: usize,
    /// The last round after which its agents chose, and the stop rule heard of it.
    judged: u32,
    is_still: bool,
    /// Whether its messages are those of an earlier round, since which it has not been calm.
    repeats: bool,
    /// Whether its messages are at rest for good, and so its choices too.
    rests: bool,
    /// Until it has had this many rounds, it only passes messages.
    quiet_until: u32,
    snapshot: Option<Box<Snapshot>>,
}

impl Run<'_> {
    fn needs_choices(&self) -> bool {
        self.judged != self.rounds && self.schedule.needs_choices(self.rounds)
    }

    fn leave(mut self, pack: &Pack, slot: usize) -> Self {
        self.snapshot = Some(Box::new(pack.snapshot(slot, self.timeline.moment(self.applied))));
        self
    }
}

struct Queue<'a, Report> {
    settings: &'a Settings,
    dead_ends: &'a [DeadEnds],
    report: Report,
    census: Census,
    /// Runs that wait for a pool.
    loose: VecDeque<Run<'a>>,
    /// Runs that wait for wider numbers.
    outgrown: Vec<Run<'a>>,
}

/// Solves runs, of which those that share a roster are neighbours, and reports each that fitted by
/// its position, once for each way with dead ends.
pub(crate) fn solve<'a>(
    timelines: &'a [Timeline<'a>],
    settings: &'a Settings,
    dead_ends: &'a [DeadEnds],
    report: impl FnMut(usize, usize, Outcome),
) -> Census {
    let start = |(position, timeline): (usize, &'a Timeline<'a>)| Run {
        position,
        timeline,
        schedule: Schedule::new(timeline.instance, settings),
        rounds: 0,
        applied: 0,
        judged: 0,
        is_still: false,
        repeats: false,
        rests: false,
        quiet_until: 0,
        snapshot: None,
    };
    let (census, loose, outgrown) = Default::default();
    let mut queue = Queue { settings, dead_ends, report, census, loose, outgrown };
    queue.play_all(timelines.iter().enumerate().map(start).collect(), Precision::Narrow);
    let mut outgrown = std::mem::take(&mut queue.outgrown);
    outgrown.sort_unstable_by_key(|run| run.position);
    queue.census.widened = outgrown.iter().filter(|run| run.snapshot.is_some()).count();
    queue.play_all(outgrown, Precision::Wide);
    let Census { narrow, wide, .. } = queue.census;
    Census { alone: timelines.len() - narrow - wide, ..queue.census }
}

impl<'a, Report: FnMut(usize, usize, Outcome)> Queue<'a, Report> {
    fn play_all(&mut self, runs: Vec<Run<'a>>, precision: Precision) {
        let mut runs = runs.into_iter();
        while let [first, others @ ..] = runs.as_slice() {
            let is_alike =
                |run: &&Run<'_>| std::ptr::eq(run.timeline.roster, first.timeline.roster);
            let alike = &runs.as_slice()[..1 + others.iter().take_while(is_alike).count()];
            let outline =
                || Outline::new(first.timeline, alike[1..].iter().map(|run| run.timeline));
            let layout = (2 * alike.len() > precision.lanes())
                .then(|| Layout::shared(outline(), precision))
                .flatten()
                .filter(|layout| is_affordable(layout, alike));
            let count = alike.len();
            match layout {
                Some(layout) => self.play(layout, &mut runs.by_ref().take(count)),
                None => self.loose.extend(runs.by_ref().take(count)),
            }
        }
        while !self.loose.is_empty() {
            let pool = self.next_pool(precision);
            let outlines: Vec<_> =
                pool.iter().map(|run| Outline::new(run.timeline, std::iter::empty())).collect();
            let layout = Layout::mixed(&outlines, precision);
            if let Some(layout) = layout.filter(|layout| is_affordable(layout, &pool)) {
                self.play(layout, &mut pool.into_iter());
            }
        }
    }

    /// Some of the loose runs, less those that cannot fit any pack of this precision.
    fn next_pool(&mut self, precision: Precision) -> Vec<Run<'a>> {
        let (mut pool, mut ports) = (Vec::new(), 0);
        while ports < POOL_PORTS && pool.len() < SlotSet::BITS as usize {
            let Some(run) = self.loose.pop_front() else { break };
            let (graph, channel) = (run.timeline.graph(), Channel::new(self.settings));
            let range = precision.range(graph.max_degree());
            if scale(run.timeline, run.snapshot.as_deref(), precision, channel, range).is_some() {
                ports += graph.ports.len();
                pool.push(run);
            } else {
                self.outgrown.push(run);
            }
        }
        pool
    }

    /// Plays the runs until each has ended or has left for another pack.
    fn play(&mut self, layout: Layout, waiting: &mut dyn Iterator<Item = Run<'a>>) {
        let refills = layout.routes.is_none();
        let mut pack = Pack::new(layout, self.settings);
        let mut slots: Vec<Option<Run<'a>>> = (0..pack.slot_count()).map(|_| None).collect();
        let (mut idle_rounds, mut loaded, outgrown_before) = (0, 0, self.outgrown.len());
        let mut looks = false;
        loop {
            // If most runs outgrow their numbers, the rest are spared the move.
            let outgrown = self.outgrown.len() - outgrown_before;
            if pack.precision() == Precision::Narrow
                && outgrown >= slots.len()
                && 2 * outgrown >= loaded
            {
                self.outgrown.extend(&mut *waiting);
            }
            for (slot, place) in slots.iter_mut().enumerate().filter(|(_, run)| run.is_none()) {
                // In a pool, a slot has the shape of one run alone.
                for mut run in &mut *waiting {
                    if pack.load(slot, run.timeline, run.applied, run.snapshot.as_deref()) {
                        run.snapshot = None;
                        (*place, loaded) = (Some(run), loaded + 1);
                        break;
                    }
                    self.outgrown.push(run);
                    if !refills {
                        break;
                    }
                }
            }
            let live = slots.iter().flatten().count();
            idle_rounds += slots.len() - live;
            if 2 * live <= slots.len() && idle_rounds >= MOVE_ROUNDS * live {
                let runs = slots.into_iter().enumerate();
                self.loose.extend(runs.filter_map(|(slot, run)| Some(run?.leave(&pack, slot))));
                self.census.regrouped += live;
                return;
            }
            self.play_round(&mut pack, &mut slots);
            // Looking costs up to a fifth of a round.
            looks = !looks;
            if looks && !pack.channel.has_memory() {
                self.skip_rests(&pack, &mut slots);
            }
        }
    }

    /// Messages often come to rest long before a run may stop. Such a run goes straight to its next
    /// change, or to the round that ends it.
    fn skip_rests(&mut self, pack: &Pack, slots: &mut [Option<Run<'a>>]) {
        let is_waiting =
            |run: &Run<'_>| run.rounds > MIN_ROUNDS_TO_REST && run.rounds < run.quiet_until;
        let waiting = slots.iter().enumerate().fold(0, |set: SlotSet, (slot, run)| {
            set | SlotSet::from(run.as_ref().is_some_and(is_waiting)) << slot
        });
        let mut resting = if waiting == 0 { 0 } else { pack.at_rest(waiting) };
        while resting != 0 {
            let run = slots[resting.trailing_zeros() as usize].as_mut().expect("it was waiting");
            resting &= resting - 1;
            run.rests = run.timeline.next_change(run.applied).is_none();
            (run.rounds, run.is_still) = (run.quiet_until + u32::from(run.rests), run.rests);
            self.census.resting += 1;
        }
    }

    /// Choosing after a round needs the curves that the next round builds anyway, so one update
    /// does both, and a run ends during the round after its last.
    fn play_round(&mut self, pack: &mut Pack, slots: &mut [Option<Run<'a>>]) {
        let (mut choosing, mut changing): (SlotSet, SlotSet) = (0, 0);
        for (slot, run) in slots.iter().enumerate() {
            let Some(run) = run.as_ref().filter(|run| run.rounds >= run.quiet_until) else {
                continue;
            };
            choosing |= SlotSet::from(run.needs_choices()) << slot;
            changing |= SlotSet::from(run.timeline.changes_at(run.applied, run.rounds + 1)) << slot;
        }
        if changing != 0 {
            // Those choices belong to the old terms. No run stops before its last change.
            if choosing & changing != 0 {
                pack.update(choosing & changing, false);
            }
            for (slot, run) in slots.iter_mut().enumerate() {
                let Some(run) = run.as_mut().filter(|_| changing >> slot & 1 == 1) else {
                    continue;
                };
                let [old, new] = [0, 1].map(|later| run.timeline.moment(run.applied + later));
                pack.set_terms(slot, Some(old), new);
                run.applied += 1;
            }
        }
        let findings = pack.update(choosing & !changing, true);

        for (slot, place) in slots.iter_mut().enumerate() {
            let Some(run) = place else { continue };
            if run.rounds < run.quiet_until && findings.overflowed == 0 {
                run.rounds += 1;
                continue;
            }
            let is_calm = match run.rounds {
                _ if run.rests => true,
                // Before the first round nobody trades, whatever the slot held.
                1 if run.schedule.checks(1) => {
                    run.timeline.graph().agents().all(|agent| pack.state(slot).level(agent) == 0)
                }
                _ => findings.changed >> slot & 1 == 0,
            };
            let is_news = std::mem::replace(&mut run.judged, run.rounds) != run.rounds;
            let ending = is_news.then(|| run.schedule.judge(run.rounds, is_calm, || run.is_still));
            if let Some(ending) = ending.flatten() {
                self.finish(run, ending, pack, slot);
                *place = None;
            } else if run.repeats && run.schedule.is_restless(run.rounds) {
                run.rounds = run.schedule.limit();
                self.finish(run, Ending::RoundLimit, pack, slot);
                self.census.circling += 1;
                *place = None;
            } else if findings.overflowed >> slot & 1 == 1 {
                self.outgrown.extend(place.take().map(|run| run.leave(pack, slot)));
            } else {
                run.rounds += 1;
                let next_change = run.timeline.next_change(run.applied).unwrap_or(u32::MAX);
                run.quiet_until = run.schedule.first_watched().min(next_change) - 1;
            }
        }
        pack.finish_round();
        for (slot, run) in slots.iter_mut().enumerate() {
            let Some(run) = run.as_mut().filter(|run| run.rounds > run.quiet_until) else {
                continue;
            };
            run.repeats = run.schedule.is_restless(run.rounds)
                && !pack.channel.has_memory()
                && pack.repeats(slot);
            if Schedule::watches_messages(self.settings) && run.schedule.checks(run.rounds) {
                run.is_still = Schedule::is_settled(
                    self.settings,
                    &pack.state(slot),
                    run.timeline.moment(run.applied),
                );
            }
        }
    }

    fn finish(&mut self, run: &Run<'_>, ending: Ending, pack: &Pack, slot: usize) {
        for (way, &dead_ends) in self.dead_ends.iter().enumerate() {
            let mut outcome = match ending {
                _ if run.schedule.allocates(ending) => {
                    allocate(run.timeline, run.applied, &pack.state(slot), dead_ends)
                }
                _ => Outcome::default(),
            };
            outcome.ending = ending;
            run.schedule.count_traffic(run.timeline, run.rounds, &mut outcome);
            (self.report)(run.position, way, outcome);
        }
        self.census.pooled += usize::from(pack.layout.routes.is_some());
        match pack.precision() {
            Precision::Narrow => self.census.narrow += 1,
            Precision::Wide => self.census.wide += 1,
        }
    }
}

/// Whether none of these runs would be refused if it were solved alone.
fn is_affordable(layout: &Layout, runs: &[Run<'_>]) -> bool {
    let rounds = runs.iter().map(|run| run.schedule.likely_rounds()).max().unwrap_or(0);
    let work = layout.work();
    work <= MAX_ROUND_WORK && work * f64::from(rounds) <= MAX_WORK
}
