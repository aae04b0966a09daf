//! Notices that a run's messages have come round again, so that it will never be calm.

use super::layout::Strip;
use super::number::Number;

/// The first mark stands for this many rounds, and each later one for twice as many as the last
/// (Brent's cycle finding).
const FIRST_PATIENCE: u32 = 8;

/// A run's messages in a marked round.
#[derive(Default)]
pub(super) struct Orbit {
    /// Message after message, each from quantity 1 on.
    marked: Vec<f64>,
    rounds_left: u32,
    patience: u32,
    /// The last entry that was found to differ, in the inbox and in `marked`. It likely still does.
    witness: (usize, usize),
}

impl Orbit {
    pub fn forget(&mut self) {
        self.marked.clear();
        (self.rounds_left, self.patience) = (0, 0);
    }

    /// Looks at one more round. Returns whether its messages are those of the marked one.
    pub fn has_closed<N: Number>(
        &mut self,
        inbox: &[N],
        messages: impl Iterator<Item = Strip> + Clone,
    ) -> bool {
        let places = messages.flat_map(|Strip { start, len }| {
            (1..len as usize).map(move |units| start as usize + units * N::LANES)
        });
        let differs = |&(place, index): &(usize, usize)| {
            self.marked.get(index).is_none_or(|&marked| marked != inbox[place].into())
        };
        if !differs(&self.witness) {
            match places.clone().zip(0..).find(differs) {
                Some(witness) => self.witness = witness,
                None => return true,
            }
        }
        if self.rounds_left == 0 {
            self.marked.clear();
            places.clone().for_each(|place| self.marked.push(inbox[place].into()));
            if self.patience == 0 {
                self.witness = (places.clone().next().unwrap_or(0), 0);
            }
            self.patience = (2 * self.patience).max(FIRST_PATIENCE);
            self.rounds_left = self.patience;
        }
        self.rounds_left -= 1;
        false
    }
}
