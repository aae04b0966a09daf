//! A good's answer to its traders: min-plus passes over its running balance.
//!
//! Take the traders one after another. Forward row k holds, for each running balance, the least
//! cost at which the first k traders reach it. Backward row k holds the least cost at which the
//! rest bring it to zero. The answer to trader k joins forward row k to backward row k + 1.

use fearless_simd::{Simd, SimdBase, i32x8};

pub(super) const LANES: usize = 8;
/// The cost of a balance that cannot be reached. Twice this, plus a message, still fits.
const UNREACHED: i32 = 1 << 29;

/// One trader's place in a good's passes.
#[derive(Clone, Copy, Default)]
pub(super) struct Seat {
    /// The number of levels in its window.
    pub levels: u32,
    /// What one level adds to the running balance.
    pub flow: i32,
    /// Its lowest level leads from place `i` of the row before it to `i + shift` of the next.
    pub shift: i32,
    /// The length of the row after it, in vectors. The row before the first seat has one.
    pub vectors: u32,
}

/// Room for the rows of one good at a time.
#[derive(Default)]
pub(super) struct Curves {
    forward: Vec<i32>,
    backward: Vec<i32>,
    next_backward: Vec<i32>,
}

/// A row between two vectors of `UNREACHED`, so that a load may hang over either end.
#[derive(Clone, Copy)]
struct Curve<'a>(&'a [i32]);

impl Curve<'_> {
    /// The entries from `place` on, or `None` if all of them are outside the row.
    #[inline(always)]
    fn load<S: Simd>(self, simd: S, place: isize) -> Option<i32x8<S>> {
        let entries = self.0.get((place + LANES as isize) as usize..)?.get(..LANES)?;
        Some(i32x8::from_slice(simd, entries))
    }
}

const fn padded(vectors: u32) -> usize {
    (vectors as usize + 2) * LANES
}

impl Curves {
    /// For each seat and level, writes the least cost of the other seats with which the good
    /// balances. `costs` and `answers` hold each seat's levels in turn. The running balance starts
    /// and ends at place 0.
    #[inline(always)]
    pub fn answer<S: Simd>(&mut self, simd: S, seats: &[Seat], costs: &[i32], answers: &mut [i32]) {
        let Some((_, all_but_last)) = seats.split_last() else { return };
        self.make_room(seats);

        start_row(&mut self.forward);
        let (mut row, mut entry) = (0..padded(1), 0);
        for seat in all_but_last {
            let own = &costs[entry..][..seat.levels as usize];
            let (done, rest) = self.forward.split_at_mut(row.end);
            let next = &mut rest[..padded(seat.vectors)];
            convolve(simd, Curve(&done[row.start..]), own, -seat.shift, -seat.flow, next);
            (row, entry) = (row.end..row.end + next.len(), entry + own.len());
        }

        start_row(&mut self.backward);
        let (mut row_end, mut entry_end) = (row.end, costs.len());
        for (index, seat) in seats.iter().enumerate().rev() {
            let length = padded(seats[..index].last().map_or(1, |earlier| earlier.vectors));
            let own = entry_end - seat.levels as usize..entry_end;
            let before = &self.forward[row_end - length..row_end];
            let after = Curve(&self.backward[..padded(seat.vectors)]);
            (row_end, entry_end) = (row_end - length, own.start);
            join(simd, before, after, seat, &mut answers[own.clone()]);
            if index > 0 {
                let next = &mut self.next_backward[..length];
                convolve(simd, after, &costs[own], seat.shift, seat.flow, next);
                std::mem::swap(&mut self.backward, &mut self.next_backward);
            }
        }
    }

    #[inline(always)]
    fn make_room(&mut self, seats: &[Seat]) {
        let needed = padded(1) + seats.iter().map(|seat| padded(seat.vectors)).sum::<usize>();
        if self.forward.len() < needed {
            self.forward.resize(needed, UNREACHED);
        }
        let longest = seats.iter().map(|seat| padded(seat.vectors)).fold(padded(1), usize::max);
        if self.backward.len() < longest {
            self.backward.resize(longest, UNREACHED);
            self.next_backward.resize(longest, UNREACHED);
        }
    }
}

/// The row in which only place 0 is reached.
#[inline(always)]
fn start_row(row: &mut [i32]) {
    row[..padded(1)].fill(UNREACHED);
    row[LANES] = 0;
}

/// `next[i]` = the least, over levels, of `costs[level] + row[i + shift + level x flow]`.
#[inline(always)]
fn convolve<S: Simd>(
    simd: S,
    row: Curve<'_>,
    costs: &[i32],
    shift: i32,
    flow: i32,
    next: &mut [i32],
) {
    let [before, vectors @ .., after] = next.as_chunks_mut::<LANES>().0 else { return };
    (*before, *after) = ([UNREACHED; LANES], [UNREACHED; LANES]);
    for (index, vector) in vectors.iter_mut().enumerate() {
        let mut least = i32x8::splat(simd, UNREACHED);
        let mut place = (index * LANES) as isize + shift as isize;
        for &cost in costs {
            if let Some(reached) = row.load(simd, place) {
                least = least.min(reached + cost);
            }
            place += flow as isize;
        }
        least.store_slice(vector);
    }
}

/// `answers[level]` = the least, over places, of `before[i] + after[i + shift + level x flow]`.
#[inline(always)]
fn join<S: Simd>(simd: S, before: &[i32], after: Curve<'_>, seat: &Seat, answers: &mut [i32]) {
    let [_, vectors @ .., _] = before.as_chunks::<LANES>().0 else { return };
    let mut shift = seat.shift as isize;
    for answer in answers {
        let mut least = i32x8::splat(simd, UNREACHED);
        for (index, vector) in vectors.iter().enumerate() {
            if let Some(rest) = after.load(simd, (index * LANES) as isize + shift) {
                least = least.min(rest + i32x8::from_slice(simd, vector));
            }
        }
        *answer = least.reduce_min();
        shift += seat.flow as isize;
    }
}
