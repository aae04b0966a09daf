//! The sums, round by round, of many runs' values.
//!
//! Only the rounds in which a sum moves are kept. All is in whole numbers, so neither the order of
//! the runs nor how they are cut into chunks changes a bit.

use chainsum_engine::Money;

/// A stored number beyond this many bits is damage.
const MAX_BITS: u32 = 126;

/// What some runs' values, and their best values so far, add up to after each round.
#[derive(Clone, Debug, Default)]
pub struct CurveSums {
    /// The last round that any run reported, or 0 if none reported one.
    rounds: u32,
    steps: Vec<Step>,
    /// So many of the first steps are in order, and have a key each.
    tidy: usize,
}

#[derive(Clone, Copy, Debug)]
struct Step {
    /// Twice the round, plus 1 for runs that have no optimum.
    key: u64,
    /// Of the value, and of the best so far.
    rises: [i128; 2],
}

/// The sums after one round, in millionths: of the value, and of the best so far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RoundSums {
    pub round: u32,
    pub with_optimum: [i128; 2],
    pub all: [i128; 2],
}

impl CurveSums {
    /// Adds a run from its value in each round, from 1 on. It keeps its last one for ever.
    /// Its best starts afresh in each round of `changes`, since earlier plans are of another network.
    pub fn add_run(&mut self, values: &[Money], changes: &[u32], has_optimum: bool) {
        let (mut before, mut previous) = ([0, 0], None);
        for (round, value) in (1..).zip(values) {
            let network = changes.partition_point(|&change| change <= round);
            let value = value.wide_micros();
            let best = if previous.replace(network) == Some(network) { before[1] } else { value };
            let now = [value, best.max(value)];
            self.step(round, has_optimum, [now[0] - before[0], now[1] - before[1]]);
            (before, self.rounds) = (now, self.rounds.max(round));
        }
        self.tidy_if_long();
    }

    /// Adds a run that reported no round. It has its value from its last round on.
    pub fn add_silent_run(&mut self, rounds: u32, value: Money, has_optimum: bool) {
        self.step(rounds.max(1), has_optimum, [value.wide_micros(); 2]);
        self.tidy_if_long();
    }

    fn step(&mut self, round: u32, has_optimum: bool, rises: [i128; 2]) {
        if rises != [0, 0] {
            self.steps.push(Step { key: 2 * u64::from(round) + u64::from(!has_optimum), rises });
        }
    }

    /// Adds the runs of another.
    pub fn merge(&mut self, other: &Self) {
        self.rounds = self.rounds.max(other.rounds);
        self.steps.extend(&other.steps);
        self.tidy_if_long();
    }

    fn tidy_if_long(&mut self) {
        if self.steps.len() > 2 * self.tidy + 1024 {
            self.steps = self.tidy_steps();
            self.tidy = self.steps.len();
        }
    }

    fn tidy_steps(&self) -> Vec<Step> {
        let mut steps = self.steps.clone();
        steps.sort_by_key(|step| step.key);
        let join = |same: &[Step]| Step {
            key: same[0].key,
            rises: same.iter().map(|step| step.rises).fold([0, 0], add),
        };
        let joined = steps.chunk_by(|a, b| a.key == b.key).map(join);
        joined.filter(|step| step.rises != [0, 0]).collect()
    }

    /// The last round in which anything is known to happen, or 0 if no run reported a round.
    pub(crate) fn last_round(&self) -> u32 {
        let last_step = self.tidy_steps().last().map_or(0, |step| (step.key / 2) as u32);
        if self.rounds == 0 { 0 } else { self.rounds.max(last_step) }
    }

    /// The sums after each of these rounds, which are in order.
    pub(crate) fn after(
        &self,
        rounds: impl Iterator<Item = u32>,
    ) -> impl Iterator<Item = RoundSums> {
        let mut steps = self.tidy_steps().into_iter().peekable();
        rounds.scan(RoundSums::default(), move |sums, round| {
            while let Some(step) = steps.next_if(|step| step.key / 2 <= round.into()) {
                sums.all = add(sums.all, step.rises);
                if step.key.is_multiple_of(2) {
                    sums.with_optimum = add(sums.with_optimum, step.rises);
                }
            }
            Some(RoundSums { round, ..*sums })
        })
    }

    /// The last round, then for each step the rise of its key and its two rises: all in LEB128,
    /// with the sign in the lowest bit. No bytes if there is nothing to tell.
    pub(crate) fn encode(&self) -> Vec<u8> {
        let (steps, mut bytes, mut key) = (self.tidy_steps(), Vec::new(), 0);
        if self.rounds == 0 && steps.is_empty() {
            return bytes;
        }
        let numbers = steps.into_iter().flat_map(|step| {
            let rise = step.key - std::mem::replace(&mut key, step.key);
            [rise.into(), step.rises[0], step.rises[1]]
        });
        for number in [i128::from(self.rounds)].into_iter().chain(numbers) {
            let mut rest = ((number << 1) ^ (number >> 127)) as u128;
            while rest >= 0x80 {
                bytes.push(rest as u8 | 0x80);
                rest >>= 7;
            }
            bytes.push(rest as u8);
        }
        bytes
    }

    /// `None` if the bytes are not what [`encode`](Self::encode) gives.
    pub(crate) fn decode(bytes: &[u8]) -> Option<Self> {
        let number = |digits: &[u8]| {
            (digits.len() as u32 <= MAX_BITS / 7 && *digits.last()? < 0x80).then_some(())?;
            let word =
                digits.iter().rev().fold(0, |word, digit| word << 7 | i128::from(digit & 0x7f));
            Some((word >> 1) ^ -(word & 1))
        };
        let numbers = bytes.split_inclusive(|&byte| byte < 0x80).map(number);
        let numbers = numbers.collect::<Option<Vec<_>>>()?;
        let Some((&rounds, rest)) = numbers.split_first() else { return Some(Self::default()) };
        let (steps, []) = rest.as_chunks() else { return None };
        let mut key = 0_u64;
        let step = |&[rise, value, best]: &[i128; 3]| {
            key =
                key.checked_add(rise.try_into().ok()?).filter(|key| key / 2 <= u32::MAX.into())?;
            Some(Step { key, rises: [value, best] })
        };
        let steps = steps.iter().map(step).collect::<Option<_>>()?;
        Some(Self { rounds: rounds.try_into().ok()?, steps, tidy: 0 })
    }
}

fn add(sums: [i128; 2], rises: [i128; 2]) -> [i128; 2] {
    [sums[0].saturating_add(rises[0]), sums[1].saturating_add(rises[1])]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(values: &[i128]) -> Vec<Money> {
        values.iter().copied().map(Money::from_wide_micros).collect()
    }

    #[test]
    fn runs_keep_their_last_value_and_a_change_starts_the_best_afresh() {
        let (mut sums, vast) = (CurveSums::default(), 1 << 90);
        sums.add_run(&run(&[-2, 5, 3]), &[], true);
        sums.add_run(&run(&[9, 9, 1, 4, 2]), &[3], true);
        sums.add_silent_run(2, Money::from_wide_micros(-vast), false);
        let stored = CurveSums::decode(&sums.encode()).unwrap();
        let found: Vec<_> = stored.after(1..=stored.last_round()).collect();
        let with_optimum: Vec<_> = found.iter().map(|sums| sums.with_optimum).collect();
        assert_eq!(with_optimum, [[7, 7], [14, 14], [4, 6], [7, 9], [5, 9]]);
        assert_eq!([found[0].all, found[4].all], [[7, 7], [5 - vast, 9 - vast]]);
    }

    #[test]
    fn bytes_that_are_cut_short_are_refused() {
        let mut sums = CurveSums::default();
        sums.add_run(&run(&[1_000_000]), &[], true);
        let bytes = sums.encode();
        assert!((2..bytes.len()).all(|length| CurveSums::decode(&bytes[..length]).is_none()));
    }
}
