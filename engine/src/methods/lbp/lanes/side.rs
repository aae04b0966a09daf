//! One side of a cohort: its forward curves, its share of a choice, and its messages.

use fearless_simd::prelude::*;

use super::layout::{Cohort, Layout, Port, Side, SlotSet};
use super::length::{Length, Stated, each};
use super::levels::Ratios;
use super::min_plus::{cheapest_split, complete, convolve};
use super::number::{Mask, Number, Row};

/// The rows for new messages, and what is known of those in them.
pub(super) struct Outbox<'o, N: Number, S: Simd> {
    /// The position of `rows[0]` among all rows of messages.
    pub first_row: u32,
    pub rows: &'o mut [Row<N>],
    pub range: N,
    pub watch: N::Vector<S>,
}

impl<N: Number, S: Simd> Outbox<'_, N, S> {
    /// The slots in which the cohort that has just sent its messages has left the range.
    #[inline(always)]
    pub fn overflowed(&mut self, layout: &Layout, cohort: &Cohort) -> SlotSet {
        let fresh = N::ZERO.splat(self.watch.token());
        match N::beyond(std::mem::replace(&mut self.watch, fresh), self.range) {
            0 => 0,
            lanes => layout.slots_of(cohort, lanes),
        }
    }
}

/// In each method, `L` is the length of curves by level and of messages, and `T` that of curves
/// by total.
#[derive(Clone, Copy)]
pub(super) struct SideView<'a, N: Number, S: Simd> {
    pub simd: S,
    pub side: &'a Side,
    /// Those of all sides, as are the ratios.
    pub ports: &'a [Port],
    pub ratios: &'a [Row<N>],
    pub inbox: &'a [Row<N>],
}

impl<'a, N: Number, S: Simd> SideView<'a, N, S> {
    #[inline(always)]
    fn received<L: Length>(&self, port: &Port) -> &'a [Row<N>] {
        &self.inbox[port.inbox as usize..port.inbox as usize + L::of(port.entries)]
    }

    #[inline(always)]
    fn ports(&self) -> &'a [Port] {
        &self.ports[self.side.ports()]
    }

    #[inline(always)]
    fn ratios(&self) -> Ratios<'a, N> {
        Ratios { rows: self.ratios, side: self.side }
    }

    /// Fills the forward curves and, if they are wanted, the side's costs at each level.
    #[inline(always)]
    pub fn forward<L: Length, T: Length>(
        self,
        curves: &mut [Row<N>],
        costs: Option<&mut [Row<N>]>,
    ) {
        let Self { simd, side: Side { links, first, second, .. }, .. } = self;
        // No message needs the last curve.
        let links = match costs {
            Some(costs) if *links < 2 => {
                return match links {
                    0 => costs.fill(N::INFINITY.in_every_lane()),
                    _ => self.ratios().at_levels::<S, L, L>(simd, self.received::<L>(first), costs),
                };
            }
            Some(_) => *links as usize,
            None if *links > 2 => *links as usize - 1,
            None => return,
        };
        let (mut curve, mut free) =
            curves[second.curve as usize..].split_at_mut(T::of(second.totals));
        convolve::<T, N, S>(simd, curve, self.received::<L>(first), self.received::<L>(second));
        if links > 2 {
            for port in &self.ports()[2..links] {
                let before = curve;
                (curve, free) = free.split_at_mut(T::of(port.totals));
                convolve::<T, N, S>(simd, curve, before, self.received::<L>(port));
            }
        }
        if let Some(costs) = costs {
            self.ratios().at_levels::<S, L, T>(simd, curve, costs);
        }
    }

    /// Shares the side's total at these levels out among its links, with ties broken as in the
    /// scalar kernels. Returns those of the `choosing` lanes in which a quantity changed.
    #[inline(always)]
    pub fn split<L: Length, T: Length>(
        self,
        levels: N::Vector<S>,
        choosing: Mask<N, S>,
        curves: &[Row<N>],
        quantities: &mut [Row<N>],
    ) -> Mask<N, S> {
        let Self { simd, side: Side { first, second, .. }, .. } = self;
        let mut total = levels * self.ratios().lanes().load(simd);
        let mut changed = Mask::<N, S>::splat(simd, false);
        for link in (1..quantities.len()).rev() {
            let quantity = if link == 1 {
                cheapest_split::<L, L, N, S>(
                    simd,
                    self.received::<L>(first),
                    self.received::<L>(second),
                    total,
                )
            } else {
                let (before, port) =
                    (curve_of::<T, N>(curves, &self.ports()[link - 1]), &self.ports()[link]);
                cheapest_split::<L, T, N, S>(simd, before, self.received::<L>(port), total)
            };
            total -= quantity;
            changed |= quantities[link].replace_where(simd, choosing, quantity);
        }
        if let Some(first) = quantities.first_mut() {
            changed |= first.replace_where(simd, choosing, total);
        }
        changed
    }

    /// Sends the messages, from the last link to the first. `rest` is the cost of each level with
    /// all other sides.
    #[inline(always)]
    pub fn backward<L: Length, T: Length>(
        self,
        rest: &[Row<N>],
        curves: &[Row<N>],
        completion: &mut [Row<N>],
        outbox: &mut Outbox<'_, N, S>,
    ) {
        let Self { simd, side: Side { links, totals, first, second, .. }, .. } = self;
        T::in_registers(
            completion,
            *totals,
            #[inline(always)]
            |completion| {
                self.ratios().spread::<S, L, T>(simd, rest, completion);
                match links {
                    0 => return,
                    1 => {
                        return self.send::<L>(
                            first,
                            &[N::ZERO.in_every_lane()],
                            completion,
                            outbox,
                        );
                    }
                    2 => {}
                    _ => {
                        for [earlier, port] in self.ports()[1..].array_windows().rev() {
                            let completion = &mut completion[..T::of(port.totals)];
                            let (before, message) =
                                (curve_of::<T, N>(curves, earlier), self.received::<L>(port));
                            self.send::<L>(port, before, completion, outbox);
                            complete::<T, N, S>(simd, message, completion, before.len(), None);
                        }
                    }
                }
                let completion = &mut completion[..T::of(second.totals)];
                self.send::<L>(first, self.received::<L>(second), completion, outbox);
                self.send::<L>(second, self.received::<L>(first), completion, outbox);
            },
        );
    }

    /// Joins the links before a port to their completion, shifted so that no trade costs zero.
    #[inline(always)]
    fn send<L: Length>(
        &self,
        port: &Port,
        before: &[Row<N>],
        completion: &mut [Row<N>],
        outbox: &mut Outbox<'_, N, S>,
    ) {
        let (simd, entries) = (self.simd, L::of(port.entries));
        let start = (port.outbox - outbox.first_row) as usize;
        let rows = &mut outbox.rows[start..start + entries];
        complete::<L, N, S>(simd, before, completion, entries, Some(rows));
        let no_trade = rows[0].load(simd);
        rows[0].store(N::ZERO.splat(simd));
        each!(L, entries, |quantity| if quantity > 0 {
            let cost = rows[quantity].load(simd);
            rows[quantity].store(N::shift(cost, no_trade, outbox.range, &mut outbox.watch));
        });
    }
}

/// A side whose curves are too long for its cohort's unrolled code. Each method is compiled once,
/// apart from its callers.
pub(super) struct Apart<'a, N: Number, S: Simd>(pub SideView<'a, N, S>);

impl<N: Number, S: Simd> Apart<'_, N, S> {
    #[inline(never)]
    pub fn forward(self, curves: &mut [Row<N>], costs: Option<&mut [Row<N>]>) {
        self.0.simd.vectorize(
            #[inline(always)]
            || self.0.forward::<Stated, Stated>(curves, costs),
        );
    }

    #[inline(never)]
    pub fn split(
        self,
        levels: N::Vector<S>,
        choosing: Mask<N, S>,
        curves: &[Row<N>],
        quantities: &mut [Row<N>],
    ) -> Mask<N, S> {
        self.0.simd.vectorize(
            #[inline(always)]
            || self.0.split::<Stated, Stated>(levels, choosing, curves, quantities),
        )
    }

    #[inline(always)]
    pub fn backward(
        self,
        rest: &[Row<N>],
        curves: &[Row<N>],
        completion: &mut [Row<N>],
        outbox: &mut Outbox<'_, N, S>,
    ) {
        // The caller's outbox stays in registers only if no other function sees its address.
        let mut copy = Outbox { rows: &mut *outbox.rows, ..*outbox };
        self.0.simd.vectorize(
            #[inline(always)]
            || self.0.backward::<Stated, Stated>(rest, curves, completion, &mut copy),
        );
        outbox.watch = copy.watch;
    }
}

#[inline(always)]
fn curve_of<'t, T: Length, N: Number>(curves: &'t [Row<N>], port: &Port) -> &'t [Row<N>] {
    &curves[port.curve as usize..port.curve as usize + T::of(port.totals)]
}
