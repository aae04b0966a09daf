//! An agent that costs nothing has no reason to stop, so a search may leave it far too high.

use super::{Program, Term};

impl Program {
    /// Allowed levels as an outcome takes them, with work that serves nobody left out. The value
    /// does not fall.
    pub fn tidied(&self, mut levels: Vec<i64>) -> Vec<u32> {
        self.cancel_round_trips(&mut levels);
        self.trim_surpluses(&mut levels);
        levels.into_iter().map(|level| level as u32).collect()
    }

    /// Lowers sellers whose goods are all left over, downstream first.
    fn trim_surpluses(&self, levels: &mut [i64]) {
        let mut sums: Vec<_> = (0..self.intervals.len()).map(|row| self.sum(row, levels)).collect();
        for term in self.rows().rev().flat_map(|(terms, _)| terms).filter(|term| term.amount > 0) {
            let (agent, column) = (term.index(), self.columns[term.index()]);
            if column.gain > 0 || levels[agent] == 0 {
                continue;
            }
            let room = |own: &Term| {
                let interval = self.intervals[own.index()];
                let end = if own.amount > 0 { interval.low } else { interval.high };
                (sums[own.index()] - end) / i128::from(own.amount)
            };
            let level = levels[agent];
            let cut = self.column(agent).iter().map(room).fold(level.into(), i128::min) as i64;
            let cut = if cut == level { cut } else { cut.min(level - column.minimum) };
            levels[agent] -= cut;
            self.column(agent).iter().for_each(|own| sums[own.index()] -= own.times(cut));
        }
    }

    /// The row that a lane feeds: an agent with no gain that turns a unit of one good into a unit
    /// of another.
    fn destination(&self, agent: usize) -> Option<usize> {
        let (&[first, second], column) = (self.column(agent), self.columns[agent]) else {
            return None;
        };
        let is_lane = first.amount + second.amount == 0 && column.gain <= 0 && column.minimum == 1;
        let fed = if first.amount > 0 { first } else { second };
        (is_lane && fed.amount == 1).then_some(fed.index())
    }

    /// Follows busy lanes from good to good, and takes out each flow that comes back to its start.
    fn cancel_round_trips(&self, levels: &mut [i64]) {
        // For each row, how many of its terms lead nowhere, and its place on the path.
        let (mut passed, mut places) =
            (vec![0; self.intervals.len()], vec![None; self.intervals.len()]);
        let mut path = Vec::<(usize, usize)>::new();
        for start in 0..self.intervals.len() {
            let mut row = start;
            loop {
                places[row] = Some(path.len());
                let Some(term) = self.row(row).get(passed[row]) else {
                    places[row] = None;
                    let Some((earlier, _)) = path.pop() else { break };
                    passed[earlier] += 1;
                    row = earlier;
                    continue;
                };
                let is_busy = term.amount < 0 && levels[term.index()] > 0;
                let Some(next) = self.destination(term.index()).filter(|_| is_busy) else {
                    passed[row] += 1;
                    continue;
                };
                path.push((row, term.index()));
                if let Some(place) = places[next] {
                    let flow = path[place..].iter().map(|step| levels[step.1]).min().unwrap_or(0);
                    for (row, lane) in path.drain(place..) {
                        (places[row], levels[lane]) = (None, levels[lane] - flow);
                    }
                }
                row = next;
            }
        }
    }
}
