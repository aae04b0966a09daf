//! One round on lanes: the algorithm of the scalar factored kernel, for a cohort at a time.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::layout::{Layout, Room, SlotSet};
use super::length::{Fixed, Length, Stated};
use super::levels::{add, cheapest_levels};
use super::number::{LaneSet, Mask, Number, Row};
use super::side::{Apart, Outbox, SideView};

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

/// Working curves for one cohort at a time.
pub(super) struct Scratch<N: Number> {
    /// Per port, the cheapest way for its side's links up to it to carry each total.
    curves: Vec<Row<N>>,
    /// Per side, the cost of each level without it, and its own. The first grows to hold the sides
    /// before it, and then both those after it.
    by_level: Vec<Row<N>>,
    /// The cheapest way to complete each total that a side's links so far may carry.
    completion: Vec<Row<N>>,
}

impl<N: Number> Scratch<N> {
    pub fn new(room: Room) -> Self {
        let rows = |count| vec![N::ZERO.in_every_lane(); count];
        Self {
            curves: rows(room.curves),
            by_level: rows(2 * room.by_level),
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

/// What consecutive cohorts write, each list from the first of them on.
pub(super) struct Output<'o, N: Number> {
    pub first_port: usize,
    pub first_row: usize,
    pub outbox: &'o mut [Row<N>],
    /// The latest choices, per cohort.
    pub levels: &'o mut [Row<N>],
    /// Per port. An agent at level 0 has all of them at 0.
    pub quantities: &'o mut [Row<N>],
}

/// Calls a method of a [`SideView`] with the lengths that suit its side. In a cohort that is
/// unrolled for `$L` levels, `$T` totals serve two links or a ratio of 2.
macro_rules! with_lengths {
    ($L:ty, $T:ty, $view:ident.$method:ident($($argument:expr),*)) => {
        if const { !<$L>::IS_FIXED } {
            $view.$method::<Stated, Stated>($($argument),*)
        } else if $view.side.totals as usize <= <$L>::of(0) {
            $view.$method::<$L, $L>($($argument),*)
        } else if $view.side.totals as usize == <$T>::of(0) {
            $view.$method::<$L, $T>($($argument),*)
        } else {
            Apart($view).$method($($argument),*)
        }
    };
}

impl<N: Number> Round<'_, N> {
    /// Cohorts of up to `UNROLLED` levels get code of their own, if they are laid out for it.
    #[inline(always)]
    pub fn run<S: Simd, const UNROLLED: u32>(
        &self,
        simd: S,
        cohorts: Range<usize>,
        output: &mut Output<'_, N>,
        scratch: &mut Scratch<N>,
    ) -> Findings {
        let (mut findings, start, mut done) = (Findings::default(), cohorts.start, 0);
        while start + done < cohorts.end {
            let first = &self.layout.cohorts[start + done];
            let end = cohorts.end.min(first.alike_until as usize);
            let cohorts = (start + done..end, done);
            done = end - start;
            macro_rules! update {
                ($levels:ty, $totals:ty) => {
                    simd.vectorize(
                        #[inline(always)]
                        || self.update::<S, $levels, $totals>(simd, cohorts, output, scratch),
                    )
                };
            }
            findings = findings
                | match first.unrolled {
                    Some(4) if const { UNROLLED >= 4 } => update!(Fixed<4>, Fixed<7>),
                    Some(6) if const { UNROLLED >= 6 } => update!(Fixed<6>, Fixed<11>),
                    Some(8) if const { UNROLLED >= 8 } => update!(Fixed<8>, Fixed<15>),
                    Some(10) if const { UNROLLED >= 10 } => update!(Fixed<10>, Fixed<19>),
                    _ => update!(Stated, Stated),
                };
        }
        findings
    }

    /// Equations 2 and 3 for each of some cohorts. `done` cohorts of the output came before them.
    #[inline(always)]
    fn update<S: Simd, L: Length, T: Length>(
        self,
        simd: S,
        (cohorts, done): (Range<usize>, usize),
        output: &mut Output<'_, N>,
        scratch: &mut Scratch<N>,
    ) -> Findings {
        let Self { layout, inbox, ratios, range, .. } = self;
        let mut findings = Findings::default();
        let (curves, completion) = (&mut *scratch.curves, &mut *scratch.completion);
        let (first_row, watch) = (output.first_row as u32, N::ZERO.splat(simd));
        let mut outbox = Outbox { first_row, rows: &mut *output.outbox, range, watch };
        let (ports, all_by_level) = (&*layout.ports, &mut *scratch.by_level);
        let mut later_sides = &layout.sides[layout.cohorts[cohorts.start].sides.start as usize..];
        for (cohort, (&choosing, chosen)) in layout.cohorts[cohorts.clone()]
            .iter()
            .zip(self.choosing[cohorts].iter().zip(&mut output.levels[done..]))
        {
            let sides;
            (sides, later_sides) =
                later_sides.split_at((cohort.sides.end - cohort.sides.start) as usize);
            if !self.sends && choosing == 0 {
                continue;
            }
            let views = sides.iter().map(|side| SideView { simd, side, ports, ratios, inbox });
            let (first, levels) = (cohort.level_costs as usize, L::of(cohort.levels));
            let own = &self.level_costs[first..first + levels];

            // With one side, only a choice asks what it costs as a whole.
            let is_whole = sides.len() > 1 || choosing != 0;
            let (by_level, mut earlier) =
                (&mut all_by_level[..2 * levels * sides.len()], (own, None));
            let mut free = &mut *by_level;
            for view in views.clone() {
                let rows;
                (rows, free) = free.split_at_mut(2 * levels);
                let (rest, costs) = rows.split_at_mut(levels);
                if sides.len() > 1 {
                    add::<S, L, N>(simd, rest, Some(earlier.0), earlier.1);
                }
                let wanted = is_whole.then_some(&mut *costs);
                with_lengths!(L, T, view.forward(curves, wanted));
                earlier = (if sides.len() > 1 { &*rest } else { own }, Some(&*costs));
            }

            if let (rest, Some(costs), 1..) = (earlier.0, earlier.1, choosing) {
                let levels = cheapest_levels::<S, L, N>(simd, rest, costs);
                let choosing = Mask::<N, S>::from_bitmask(simd, choosing.into());
                let is_active = levels.max(chosen.load(simd)).simd_gt(N::ZERO.splat(simd));
                if (is_active & choosing).any_true() {
                    let mut changed = chosen.replace_where(simd, choosing, levels);
                    let levels = choosing.select(levels, N::ZERO.splat(simd));
                    let mut quantities =
                        &mut output.quantities[cohort.ports.start as usize - output.first_port..];
                    for view in views.clone() {
                        let own;
                        (own, quantities) = quantities.split_at_mut(view.side.links as usize);
                        changed |= with_lengths!(L, T, view.split(levels, choosing, curves, own));
                    }
                    findings.changed |= layout.slots_of(cohort, changed.to_bitmask() as LaneSet);
                }
            }
            if !self.sends {
                continue;
            }

            let (mut later, mut by_level): (Option<&[Row<N>]>, _) = (None, by_level);
            for view in views.rev() {
                let rows;
                (by_level, rows) = by_level.split_at_mut(by_level.len() - 2 * levels);
                let (rest, costs) = rows.split_at_mut(levels);
                if later.is_some() {
                    add::<S, L, N>(simd, rest, None, later);
                    if !by_level.is_empty() {
                        add::<S, L, N>(simd, costs, None, later);
                    }
                }
                let rest = if sides.len() > 1 { &*rest } else { own };
                with_lengths!(L, T, view.backward(rest, curves, completion, &mut outbox));
                later = Some(costs);
            }
            findings.overflowed |= outbox.overflowed(layout, cohort);
        }
        findings
    }
}
