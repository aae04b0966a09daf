//! The ends of links on lanes: lost messages, and the pull of `lbp-r`.

use fearless_simd::prelude::*;

use super::layout::{LANES, Place};
use super::number::{Mask, Number, Row, flat, flat_mut};
use crate::methods::lbp::channel::{Channel, LinkEnd};
use crate::methods::lbp::pull::{DISPUTE_STEP, GROWTH, MAX_STRENGTH, Pull, STEP};

/// A [`LinkEnd`] in each lane of one port.
#[derive(Clone, Copy)]
pub(super) struct Ends<N: Number> {
    /// The fields of a [`Pull`], in order.
    pulls: [Row<N>; 4],
    streams: [u32; LANES],
    /// The port at the other end of each link.
    partners: [Place; LANES],
}

impl<N: Number> Ends<N> {
    /// Lanes with no link, which never come to pull.
    pub fn vacant() -> Self {
        let pulls = [-MAX_STRENGTH, 0, 0, 0].map(|whole| N::from_whole(whole).in_every_lane());
        Self { pulls, streams: [0; LANES], partners: [0; LANES] }
    }

    pub fn get(&self, lane: usize) -> LinkEnd {
        let [strength, rest @ ..] = self.pulls.map(|row| row.get(lane).to_whole());
        let [link_cost, own, heard] = rest.map(|whole| whole as u32);
        LinkEnd { stream: self.streams[lane], pull: Pull { strength, link_cost, own, heard } }
    }

    pub fn set(&mut self, lane: usize, end: LinkEnd, partner: Place) {
        let Pull { strength, link_cost, own, heard } = end.pull;
        let wholes = [strength, link_cost.into(), own.into(), heard.into()];
        for (place, whole) in
            flat_mut(&mut self.pulls).iter_mut().skip(lane).step_by(N::LANES).zip(wholes)
        {
            *place = N::from_whole(whole);
        }
        (self.streams[lane], self.partners[lane]) = (end.stream, partner);
    }

    /// [`LinkEnd::hear`] in every lane. Where the `new` message is lost, the `old` takes its place.
    #[inline(always)]
    pub fn hear<S: Simd>(
        &mut self,
        simd: S,
        channel: Channel,
        (own, all_choices): (&Row<N>, &[Row<N>]),
        old: &[Row<N>],
        new: &mut [Row<N>],
    ) {
        let mut lost = 0;
        if let Some(loss) = channel.loss {
            for (lane, stream) in self.streams.iter_mut().enumerate() {
                lost |= u32::from(loss.strikes(stream)) << lane;
            }
        }
        let is_lost = Mask::<N, S>::from_bitmask(simd, (lost & ((1 << N::LANES) - 1)).into());
        if channel.loss.is_some() {
            for (new, old) in new.iter_mut().zip(old) {
                new.store(is_lost.select(old.load(simd), new.load(simd)));
            }
        }
        if !channel.pulls {
            return;
        }
        let mut said = [N::ZERO.in_every_lane()];
        for (said, &partner) in flat_mut(&mut said).iter_mut().zip(&self.partners) {
            *said = flat(all_choices)[partner as usize];
        }
        let [strength, _, sent, heard] = &mut self.pulls;
        *sent = *own;
        heard.store(is_lost.select(heard.load(simd), said[0].load(simd)));

        let (old, zero) = (strength.load(simd), N::ZERO.splat(simd));
        let agree = own.load(simd).simd_eq(heard.load(simd));
        let growth = N::mix(N::from_whole(GROWTH), old, zero)
            + agree.select(zero, N::from_whole(DISPUTE_STEP).splat(simd));
        let new = old + N::from_whole(STEP).splat(simd) + old.simd_lt(zero).select(zero, growth);
        strength.store(new.min(N::from_whole(MAX_STRENGTH).splat(simd)));
    }

    /// Adds [`Pull::at`] to each finite cost of a message, and returns the strengths.
    #[inline(always)]
    pub fn pull<S: Simd>(
        &self,
        simd: S,
        message: &[Row<N>],
        pulled: &mut [Row<N>],
    ) -> N::Vector<S> {
        let [strength, link_cost, own, heard] = &self.pulls;
        let (zero, one) = (N::ZERO.splat(simd), N::from_whole(1).splat(simd));
        let (strength, own, heard) =
            (strength.load(simd).max(zero), own.load(simd), heard.load(simd));
        // Each unit takes the quantity a step towards a choice that lies ahead, or else away from it.
        let (away, turn) = (link_cost.load(simd) + strength + strength, strength + strength);
        let (mut units, mut added) = (zero, zero);
        for (pulled, cost) in pulled.iter_mut().zip(message) {
            let cost = cost.load(simd);
            pulled.store(cost.simd_lt(N::HORIZON.splat(simd)).select(cost + added, cost));
            added += away
                - units.simd_lt(own).select(turn, zero)
                - units.simd_lt(heard).select(turn, zero);
            units += one;
        }
        strength
    }
}

/// The greatest strength at which a pull on so many entries is within `range`, and will be so
/// after one more round.
pub(super) fn strongest(range: i64, entries: u32) -> i64 {
    (range / (2 * i64::from(entries.max(1))) * 7 / 8 - 2 * DISPUTE_STEP).min(MAX_STRENGTH)
}
