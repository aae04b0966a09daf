//! One round on lanes: the algorithm of the scalar factored kernel, for a cohort at a time.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::choose::{Beliefs, Chosen};
use super::layout::{Cohort, Layout, Port, Room, Side, SlotSet};
use super::levels::{add_earlier_sides, add_later_sides, at_levels, cheapest_levels, spread};
use super::min_plus::{Fixed, Length, Stated, complete, convolve, each};
use super::number::{LaneSet, Number, Row};

/// What a round found, slot by slot.
#[derive(Clone, Copy, Default)]
pub(crate) struct Findings {
    /// Among the slots that chose, those in which a choice changed.
    pub changed: SlotSet,
    /// Slots whose new messages are too large for this precision.
    pub overflowed: SlotSet,
}

impl std::ops::BitOr for Findings {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            changed: self.changed | other.changed,
            overflowed: self.overflowed | other.overflowed,
        }
    }
}

/// Working tables for one cohort at a time.
pub(super) struct Scratch<N: Number> {
    /// Per port, the cheapest way for its side's links up to it to carry each total.
    tables: Vec<Row<N>>,
    /// Per side, its own cost at each level.
    side_costs: Vec<Row<N>>,
    /// Per side, the cost of each level with all other sides.
    rests: Vec<Row<N>>,
    /// The cheapest way to complete each total that a side's links so far may carry.
    completion: Vec<Row<N>>,
}

impl<N: Number> Scratch<N> {
    pub fn new(room: Room) -> Self {
        let rows = |count| vec![N::ZERO.in_every_lane(); count];
        Self {
            tables: rows(room.tables),
            side_costs: rows(room.by_level),
            rests: rows(room.by_level),
            completion: rows(room.totals),
        }
    }
}

/// What all cohorts read in a round.
#[derive(Clone, Copy)]
pub(super) struct Round<'r, N: Number> {
    pub layout: &'r Layout,
    pub inbox: &'r [Row<N>],
    pub level_costs: &'r [Row<N>],
    /// Per side.
    pub ratios: &'r [Row<N>],
    /// Per cohort, the lanes that choose their states by the messages in the inbox.
    pub choosing: &'r [LaneSet],
    /// Whether new messages are wanted too.
    pub sends: bool,
    pub range: N,
}

/// What consecutive cohorts write.
pub(super) struct Output<'o, N: Number> {
    /// The position of `outbox[0]` among all rows of messages.
    pub first_row: usize,
    pub outbox: &'o mut [Row<N>],
    pub chosen: Chosen<'o>,
}

/// The rows for new messages, and what is known of those in them.
struct Outbox<'o, N: Number, S: Simd> {
    first_row: usize,
    rows: &'o mut [Row<N>],
    watch: N::Vector<S>,
}

impl<N: Number> Round<'_, N> {
    /// Without `UNROLLED`, all tables have their length at run time, which takes less code.
    #[inline(always)]
    pub fn run<S: Simd, const UNROLLED: bool>(
        &self,
        simd: S,
        cohorts: Range<usize>,
        output: &mut Output<'_, N>,
        scratch: &mut Scratch<N>,
    ) -> Findings {
        let unrolled = |cohort: &Cohort| cohort.is_unrolled.then_some(cohort.levels);
        let (mut findings, mut first) = (Findings::default(), cohorts.start);
        for alike in self.layout.cohorts[cohorts].chunk_by(|a, b| unrolled(a) == unrolled(b)) {
            let cohorts = first..first + alike.len();
            first = cohorts.end;
            macro_rules! update {
                ($levels:ty, $totals:ty) => {
                    simd.vectorize(
                        #[inline(always)]
                        || self.update::<S, $levels, $totals>(simd, cohorts, output, scratch),
                    )
                };
            }
            findings = findings
                | match unrolled(&alike[0]) {
                    Some(4) if const { UNROLLED } => update!(Fixed<4>, Fixed<7>),
                    Some(6) if const { UNROLLED } => update!(Fixed<6>, Fixed<11>),
                    Some(9) if const { UNROLLED } => update!(Fixed<9>, Fixed<17>),
                    _ => update!(Stated, Stated),
                };
        }
        findings
    }

    /// Equations 2 and 3 for cohorts with `L` levels, and `T` totals on a side with ratios.
    #[inline(always)]
    fn update<S: Simd, L: Length, T: Length>(
        self,
        simd: S,
        cohorts: Range<usize>,
        output: &mut Output<'_, N>,
        scratch: &mut Scratch<N>,
    ) -> Findings {
        let mut findings = Findings::default();
        let (tables, completion) = (&mut *scratch.tables, &mut *scratch.completion);
        let (all_costs, all_rests) = (&mut *scratch.side_costs, &mut *scratch.rests);
        let (first_row, watch) = (output.first_row, N::ZERO.splat(simd));
        let mut outbox = Outbox { first_row, rows: &mut *output.outbox, watch };
        for index in cohorts {
            let (cohort, choosing) = (&self.layout.cohorts[index], self.choosing[index]);
            if !self.sends && choosing == 0 {
                continue;
            }
            let (sides, levels) = (self.layout.sides_of(cohort), L::of(cohort.levels));
            let ratios = &self.ratios[cohort.sides.start as usize..][..sides.len()];
            let side_costs = &mut all_costs[..levels * sides.len()];
            let rests = &mut all_rests[..levels * sides.len()];

            // Only other sides and a choice ask what a side costs as a whole.
            let is_whole = sides.len() > 1 || choosing != 0;
            for (at, side) in sides.iter().enumerate() {
                let costs = is_whole.then(|| &mut side_costs[at * levels..][..levels]);
                if const { L::IS_FIXED } && side.max_ratio == 1 {
                    self.forward::<S, L, L>(simd, side, &ratios[at], tables, costs);
                } else {
                    self.forward::<S, L, T>(simd, side, &ratios[at], tables, costs);
                }
            }
            let own = &self.level_costs[cohort.level_costs as usize..][..levels];
            add_earlier_sides::<S, L, N>(simd, own, side_costs, rests, sides.len());
            if choosing != 0 {
                let last = (sides.len() - 1) * levels;
                let levels =
                    cheapest_levels::<S, L, N>(simd, &rests[last..][..levels], &side_costs[last..]);
                findings.changed |= self.choose(simd, index, levels, tables, &mut output.chosen);
            }
            if !self.sends {
                continue;
            }

            add_later_sides::<S, L, N>(simd, levels, side_costs, rests, sides.len());
            for (at, side) in sides.iter().enumerate() {
                let rest = &mut rests[at * levels..][..levels];
                if const { L::IS_FIXED } && side.max_ratio == 1 {
                    self.backward::<S, L, L>(simd, side, tables, rest, &mut outbox);
                } else {
                    let completion = &mut completion[..T::of(side.totals)];
                    spread::<S, L, T, N>(simd, side, &ratios[at], rest, completion);
                    self.backward::<S, L, T>(simd, side, tables, completion, &mut outbox);
                }
            }
            let overflowed = N::beyond(std::mem::replace(&mut outbox.watch, watch), self.range);
            if overflowed != 0 {
                findings.overflowed |= slots_of(cohort, overflowed);
            }
        }
        findings
    }

    /// Only lanes that are active now, or were at their last choice, have anything to record.
    #[inline(always)]
    fn choose<S: Simd>(
        &self,
        simd: S,
        index: usize,
        cheapest_levels: N::Vector<S>,
        tables: &[Row<N>],
        chosen: &mut Chosen<'_>,
    ) -> SlotSet {
        let is_active = cheapest_levels.simd_gt(N::ZERO.splat(simd)).to_bitmask() as LaneSet;
        let (active, choosing) =
            (&mut chosen.active[index - chosen.first_cohort], self.choosing[index]);
        let lanes = (is_active | *active) & choosing;
        *active = (is_active & choosing) | (*active & !choosing);
        if lanes == 0 {
            return 0;
        }
        let mut levels = N::ZERO.in_every_lane();
        levels.store(cheapest_levels);
        let Self { layout, inbox, ratios, .. } = *self;
        Beliefs { layout, inbox, ratios, tables, levels }.choose(index, lanes, chosen)
    }

    #[inline(always)]
    fn received<L: Length>(&self, port: &Port) -> &[Row<N>] {
        &self.inbox[port.inbox as usize..port.inbox as usize + L::of(port.entries)]
    }

    /// Fills a side's forward tables and, if they are wanted, its costs at each level.
    #[inline(always)]
    fn forward<S: Simd, L: Length, T: Length>(
        &self,
        simd: S,
        side: &Side,
        ratios: &Row<N>,
        tables: &mut [Row<N>],
        costs: Option<&mut [Row<N>]>,
    ) {
        let ports = self.layout.ports_of(side);
        let ports = if costs.is_some() { ports } else { &ports[..ports.len().saturating_sub(1)] };
        match ports {
            [] => at_levels::<S, L, T, N>(simd, side, ratios, &[N::ZERO.in_every_lane()], costs),
            [only] => at_levels::<S, L, T, N>(simd, side, ratios, self.received::<L>(only), costs),
            [first, second, later @ ..] => {
                let (mut table, mut free) =
                    tables[second.table as usize..].split_at_mut(T::of(second.totals));
                convolve::<T, N, S>(
                    simd,
                    table,
                    self.received::<L>(first),
                    self.received::<L>(second),
                );
                for port in later {
                    let before = table;
                    (table, free) = free.split_at_mut(T::of(port.totals));
                    convolve::<T, N, S>(simd, table, before, self.received::<L>(port));
                }
                at_levels::<S, L, T, N>(simd, side, ratios, table, costs);
            }
        }
    }

    /// Sends a side's messages, from its last link to its first.
    #[inline(always)]
    fn backward<S: Simd, L: Length, T: Length>(
        &self,
        simd: S,
        side: &Side,
        tables: &[Row<N>],
        completion: &mut [Row<N>],
        outbox: &mut Outbox<'_, N, S>,
    ) {
        let ports = self.layout.ports_of(side);
        let [first, second, ..] = ports else {
            if let [only] = ports {
                self.send::<S, L>(simd, only, &[N::ZERO.in_every_lane()], completion, outbox);
            }
            return;
        };
        for [earlier, port] in ports[1..].array_windows().rev() {
            let completion = &mut completion[..T::of(port.totals)];
            let before = &tables[earlier.table as usize..][..T::of(earlier.totals)];
            self.send::<S, L>(simd, port, before, completion, outbox);
            complete::<T, N, S>(simd, self.received::<L>(port), completion, before.len(), None);
        }
        let completion = &mut completion[..T::of(second.totals)];
        for (port, other) in [(first, second), (second, first)] {
            self.send::<S, L>(simd, port, self.received::<L>(other), completion, outbox);
        }
    }

    /// Joins the links before a port to their completion, shifted so that no trade costs zero.
    #[inline(always)]
    fn send<S: Simd, L: Length>(
        &self,
        simd: S,
        port: &Port,
        before: &[Row<N>],
        completion: &mut [Row<N>],
        outbox: &mut Outbox<'_, N, S>,
    ) {
        let entries = L::of(port.entries);
        let rows = &mut outbox.rows[port.outbox as usize - outbox.first_row..][..entries];
        complete::<L, N, S>(simd, before, completion, entries, Some(rows));
        let no_trade = rows[0].load(simd);
        rows[0].store(N::ZERO.splat(simd));
        each!(L, entries, |quantity| if quantity > 0 {
            let cost = rows[quantity].load(simd);
            rows[quantity].store(N::shift(cost, no_trade, self.range, &mut outbox.watch));
        });
    }
}

#[cold]
fn slots_of(cohort: &Cohort, lanes: LaneSet) -> SlotSet {
    let slots = cohort.slots.iter().enumerate();
    slots.fold(0, |set, (lane, slot)| set | SlotSet::from(lanes >> lane & 1) << slot)
}
