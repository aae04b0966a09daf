//! Which agents with a fixed cost should be on. With that decided, prices soon tell what the rest
//! can be worth, so each change of one or two agents is judged with all flows planned anew.

use bumpalo::Bump;

use super::dive::rounded;
use super::incumbent::Incumbent;
use super::node_bound::NodeBound;
use super::relaxed::Relaxed;
use super::walk::Trip;
use crate::numbers::Random;
use crate::program::primal_dual::Prices;
use crate::program::{Interval, Program};
use crate::run::budget::Budget;

const SCOUTING_ROUNDS: u32 = 48;
const TRIAL_ROUNDS: u32 = 400;
const TRIAL_TOLERANCE: f64 = 0.5;
const FINAL_ROUNDS: u32 = 1_200;
const FINAL_TOLERANCE: f64 = 0.001;
/// At first a change may lose about this share of the gap, and at the end nothing.
const TEMPERATURE: f64 = 0.003;

/// Tries changes for `length` steps of work, from the agents that are on in the best allocation.
/// Returns the rounded levels of the best choice, or `None` if no agent has a fixed cost.
pub(super) fn choose(
    incumbent: &Incumbent<'_>,
    start: &Prices<'_, Relaxed<'_>>,
    length: u64,
    random: &mut Random,
    trip: &mut Trip,
    budget: &mut Budget<'_>,
) -> Option<Vec<i64>> {
    let program = incumbent.program;
    let switches: Vec<_> = (0..incumbent.levels.len())
        .filter(|&agent| program.columns[agent].fixed_cost > 0)
        .collect();
    (!switches.is_empty()).then_some(())?;
    let mut intervals: Vec<_> = program.all_intervals().collect();
    for &agent in &switches {
        intervals[agent] = interval_of(program, agent, incumbent.levels[agent] > 0);
    }
    let (arena, mut trial_arena, end) =
        (Bump::new(), Bump::new(), budget.spent.saturating_add(length));
    let mut home = NodeBound::new(program, start, &arena);
    // The bound of the choice in hand, once prices have settled, is what a change has to beat.
    let settle = |home: &mut NodeBound<'_>, intervals: &[Interval], budget: &mut Budget<'_>| {
        let floor = incumbent.value - (incumbent.bound - incumbent.value);
        home.bound(intervals, floor, FINAL_TOLERANCE, FINAL_ROUNDS, budget)
    };
    let mut worth = settle(&mut home, &intervals, budget)?;
    while budget.spent < end && !budget.is_spent() {
        let changes = draw(&switches, &intervals, random);
        let mut changed = intervals.clone();
        for &agent in &changes {
            changed[agent] = interval_of(program, agent, intervals[agent].low == 0);
        }
        trial_arena.reset();
        let mut trial = NodeBound::new(program, &home.prices, &trial_arena);
        budget.spend(10 * program.size());
        if changes.len() == 1 && changed[changes[0]].low > 0 && random.index(4) > 0 {
            // The newcomer takes the place of an agent whose buyers it draws away.
            trial.bound(&changed, -Interval::FAR, 0.0, SCOUTING_ROUNDS, budget);
            let declines =
                switches.iter().filter(|&&agent| intervals[agent].low > 0).map(|&agent| {
                    let before = home.prices.level(agent).max(1.0);
                    ((1.0 - trial.prices.level(agent) / before) * (0.5 + random.uniform()), agent)
                });
            if let Some((_, rival)) = declines.max_by(|a, b| a.0.total_cmp(&b.0)) {
                changed[rival] = Interval::default();
            }
        }
        let left = end.saturating_sub(budget.spent) as f64 / length as f64;
        let dared = (TEMPERATURE * left * incumbent.gap() * random.exponential()) as i128;
        if trial.bound(&changed, worth + 1 - dared, TRIAL_TOLERANCE, TRIAL_ROUNDS, budget).is_some()
        {
            let settled = settle(&mut trial, &changed, budget);
            if let Some(better) = settled.filter(|&settled| settled > worth - dared) {
                (worth, intervals) = (better, changed);
                home.prices.follow(&trial.prices);
            }
        }
        trip.messages += trial.messages;
        trip.reports += trial.reports;
    }
    trip.messages += home.messages;
    trip.reports += home.reports;
    Some(rounded(&home.prices))
}

fn interval_of(program: &Program, agent: usize, is_on: bool) -> Interval {
    let column = &program.columns[agent];
    if is_on { Interval::new(column.minimum, column.limit) } else { Interval::default() }
}

/// An agent to turn off, one to turn on, or both.
fn draw(switches: &[usize], intervals: &[Interval], random: &mut Random) -> Vec<usize> {
    let kind = random.index(6);
    let mut pick = |is_on: bool| {
        let mut agents =
            switches.iter().copied().filter(|&agent| (intervals[agent].low > 0) == is_on);
        agents.nth(random.index(agents.clone().count()))
    };
    let (off, on) = (pick(true), pick(false));
    [off.filter(|_| kind < 3), on.filter(|_| kind != 0)].into_iter().flatten().collect()
}
