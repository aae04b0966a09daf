//! Which switches should be on.
//!
//! Slope scaling (Kim and Pardalos, 1999) frees some switches and solves again and again, each time
//! with slopes that would pay the fixed costs at the last levels. A dive then settles the minimums.
//! Done for all switches, that gives a first choice. Done for a few that lie near each other, with
//! one of them turned over and all others held, it is a move of simulated annealing.

use super::mixed::{IDLE, Mixed};
use crate::numbers::Random;
use crate::run::budget::Budget;

/// For a first choice, each slope goes from that of its limit to that of its level in so many steps,
/// each leaving this share of the way. A sudden change would close too much for good.
const FIRST_SCALINGS: usize = 20;
const WAY_LEFT: f64 = 0.75;
/// In a region, slopes are scaled at most so often.
const SCALINGS: usize = 3;
/// At each step of a dive, one in so many of the switches below their minimums is decided.
const DECIDING: usize = 3;
/// A region has up to so many switches, met on a walk of so many steps for each.
const MAX_REGION: usize = 24;
const STEPS_PER_SWITCH: usize = 12;
/// Among hubs, each step takes the cheapest of so many columns.
const HUB_DRAWS: usize = 4;
/// At first a move may lose about this share of its switch's fixed cost, and at the end nothing.
const TEMPERATURE: f64 = 0.05;
/// It is given up if it loses this share more at its first slopes.
const HOPELESS: f64 = 0.1;

pub(super) struct Switches {
    /// The columns that are switches and may be on, in order.
    pub all: Vec<usize>,
    /// For each column, its last level above 0, or else its limit.
    usual: Vec<f64>,
    /// For each column, the hub that it stands for on a walk, if there are hubs.
    pub hubs: Vec<usize>,
    pub random: Random,
}

impl Switches {
    pub fn new(mixed: &Mixed<'_>) -> Self {
        let limits = &mixed.limits;
        let all = (0..limits.len()).filter(|&at| mixed.program.is_switch(at) && limits[at] > 0);
        let usual = limits.iter().map(|&limit| limit as f64).collect();
        Self { all: all.collect(), usual, hubs: Vec::new(), random: Random::new(&[0]) }
    }

    /// Decides all switches of a solved relaxation in which they are free, at slopes that pay this
    /// share of the fixed costs. Returns what the levels are then worth.
    pub fn choose(
        &mut self,
        mixed: &mut Mixed<'_>,
        share: f64,
        budget: &mut Budget<'_>,
    ) -> Option<f64> {
        let (mut left, mut means) =
            (1.0, self.all.iter().map(|&at| mixed.level(at)).collect::<Vec<_>>());
        for _ in 0..FIRST_SCALINGS {
            left *= WAY_LEFT;
            for (&switch, mean) in self.all.iter().zip(&mut means) {
                *mean = mean.midpoint(mixed.level(switch));
                mixed.free(switch, (*mean + left * (mixed.limits[switch] as f64 - *mean)) / share);
            }
            mixed.solve(budget).then_some(())?;
        }
        self.decide(mixed, &self.all.clone(), budget)
    }

    /// The same from how far each would be open. Those that are most so get their fixed costs for
    /// nothing, up to this share of all the openness, and the others come in where they are needed.
    pub fn choose_by(
        &mut self,
        mixed: &mut Mixed<'_>,
        openness: &[f64],
        share: f64,
        budget: &mut Budget<'_>,
    ) -> Option<f64> {
        let mut rest = self.all.clone();
        rest.sort_by(|&a, &b| openness[a].total_cmp(&openness[b]));
        let open: f64 = rest.iter().map(|&switch| openness[switch]).sum();
        let favoured =
            rest.split_off(rest.len() - (share * open).round().min(rest.len() as f64) as usize);
        favoured.iter().for_each(|&switch| mixed.free(switch, f64::INFINITY));
        rest.iter()
            .for_each(|&switch| mixed.free(switch, openness[switch] * mixed.limits[switch] as f64));
        mixed.solve(budget).then_some(())?;
        self.decide(mixed, &self.all.clone(), budget)
    }

    /// Decides them as these levels have them.
    pub fn follow(
        &self,
        mixed: &mut Mixed<'_>,
        levels: &[i64],
        budget: &mut Budget<'_>,
    ) -> Option<f64> {
        self.all.iter().for_each(|&switch| mixed.turn(switch, levels[switch] > 0));
        mixed.solve(budget).then(|| mixed.worth())
    }

    /// Decides afresh on those that are on and have a minimum, when they cannot all keep it.
    pub fn release_minimums(
        &mut self,
        mixed: &mut Mixed<'_>,
        budget: &mut Budget<'_>,
    ) -> Option<f64> {
        let held: Vec<_> =
            self.all.iter().copied().filter(|&at| mixed.intervals[at].low > 0).collect();
        held.iter().for_each(|&switch| mixed.free(switch, f64::INFINITY));
        mixed.solve(budget).then_some(())?;
        self.decide(mixed, &held, budget)
    }

    /// Decides afresh on those that are off, if that gains, as it may once required units are missed.
    pub fn reopen(&mut self, mixed: &mut Mixed<'_>, budget: &mut Budget<'_>) {
        let (off, mut trial): (Vec<_>, _) =
            (self.all.iter().copied().filter(|&at| !mixed.is_on(at)).collect(), mixed.clone());
        off.iter().for_each(|&switch| trial.free(switch, mixed.limits[switch] as f64));
        let mut is_solved = !off.is_empty() && trial.solve(budget);
        for _ in 0..SCALINGS {
            off.iter().for_each(|&switch| trial.free(switch, trial.level(switch)));
            is_solved = is_solved && trial.solve(budget);
        }
        if is_solved && self.decide(&mut trial, &off, budget) > Some(mixed.worth()) {
            *mixed = trial;
        }
    }

    /// Makes up to so many moves anywhere, and leaves the best choice.
    pub fn anneal(&mut self, best: &mut Mixed<'_>, moves: usize, budget: &mut Budget<'_>) {
        let (start, length) = (budget.spent, budget.left() as f64);
        let (mut current, mut best_worth) = (best.clone(), best.worth());
        for done in 0..moves {
            if budget.is_spent() {
                break;
            }
            let progress = (done as f64 / moves as f64).max((budget.spent - start) as f64 / length);
            let turned = self.all[self.random.index(self.all.len())];
            let leniency = TEMPERATURE * (1.0 - progress) * self.random.exponential();
            let found = self.try_move(&mut current, turned, leniency, budget);
            if let Some(worth) = found.filter(|&worth| worth > best_worth) {
                (*best, best_worth) = (current.clone(), worth);
            }
        }
    }

    /// Makes up to so many moves near a column, and keeps those that gain.
    pub fn search_near(
        &mut self,
        mixed: &mut Mixed<'_>,
        centre: usize,
        moves: usize,
        budget: &mut Budget<'_>,
    ) {
        for done in 0..moves {
            if self.all.is_empty() || budget.is_spent() {
                break;
            }
            // Those who could stand in for it come first.
            let mut near = self.region(mixed, centre, 2 + done);
            near.sort_by_key(|&switch| done % 2 == 0 && mixed.level(switch) > IDLE);
            if let Some(&turned) =
                near.get(if done % 2 == 0 { 0 } else { self.random.index(near.len()) })
            {
                self.try_move(mixed, turned, 0.0, budget);
            }
        }
    }

    /// Turns a switch over and decides on some others near it. If that loses no more than this share
    /// of its fixed cost, the move stands, and its worth is returned.
    fn try_move(
        &mut self,
        mixed: &mut Mixed<'_>,
        turned: usize,
        leniency: f64,
        budget: &mut Budget<'_>,
    ) -> Option<f64> {
        let (program, mut trial) = (mixed.program, mixed.clone());
        budget.spend(2 * program.size());
        let fixed_cost = |switch: usize| program.columns[switch].fixed_cost as f64;
        let (was_on, stake) = (mixed.level(turned) > IDLE, fixed_cost(turned));
        trial.turn(turned, !was_on);
        // The simplex counts only the fixed costs that are slopes.
        let mut cutoff = mixed.simplex.objective()
            + stake * (if was_on { -1.0 } else { 1.0 } - leniency - HOPELESS);
        let size = 1 + self.random.index(MAX_REGION);
        let region = self.region(mixed, turned, size);
        for &switch in &region {
            let level = mixed.level(switch);
            // One that is off is given the benefit of the doubt, more or less.
            let hoped = self.usual[switch] * (0.5 + 2.5 * self.random.uniform());
            trial.free(
                switch,
                if level > IDLE { level } else { hoped.min(mixed.limits[switch] as f64) },
            );
            cutoff -= fixed_cost(switch) * f64::from(level > IDLE);
        }
        trial.solve_above(cutoff, budget).then_some(())?;
        let mut were_on = Vec::new();
        for _ in 1..SCALINGS {
            let are_on: Vec<_> =
                region.iter().copied().filter(|&switch| trial.level(switch) > IDLE).collect();
            if are_on == were_on {
                break;
            }
            are_on.iter().for_each(|&switch| trial.free(switch, trial.level(switch)));
            trial.solve(budget).then_some(())?;
            were_on = are_on;
        }
        let worth = self.decide(&mut trial, &region, budget)?;
        (worth > mixed.worth() - leniency * stake).then(|| *mixed = trial).map(|()| worth)
    }

    /// Up to so many other switches that a random walk along the rows meets.
    pub fn region(&mut self, mixed: &Mixed<'_>, centre: usize, size: usize) -> Vec<usize> {
        let (program, random, size) = (mixed.program, &mut self.random, size.min(MAX_REGION));
        let (mut visited, mut region) = (vec![centre], Vec::new());
        for _ in 0..STEPS_PER_SWITCH * size {
            let rows = program.column(visited[random.index(visited.len())]);
            let Some(row) = rows.get(random.index(rows.len())) else { break };
            let terms = program.row(row.index());
            // Where every site has a lane to every customer, it is the cheap lanes that are near.
            let draws = if self.hubs.is_empty() { 1 } else { HUB_DRAWS };
            let drawn = (0..draws).map(|_| terms[random.index(terms.len())].index());
            let next = drawn.max_by_key(|&column| program.columns[column].gain).unwrap_or(centre);
            let met = self.hubs.get(next).copied().filter(|_| program.columns[next].is_plain());
            for column in [next, met.unwrap_or(next)] {
                if !visited.contains(&column) {
                    visited.push(column);
                    region.extend(self.all.binary_search(&column).is_ok().then_some(column));
                }
            }
            if region.len() >= size {
                break;
            }
        }
        region
    }

    /// Decides these free switches of a solved relaxation, and returns what the levels are then worth.
    fn decide(
        &mut self,
        mixed: &mut Mixed<'_>,
        free: &[usize],
        budget: &mut Budget<'_>,
    ) -> Option<f64> {
        dive(mixed, free, budget)?;
        for &switch in free {
            let level = mixed.level(switch);
            mixed.turn(switch, level > IDLE);
            self.usual[switch] = if level > IDLE { level } else { self.usual[switch] };
        }
        budget.spend(mixed.program.size());
        mixed.solve(budget).then(|| mixed.worth())
    }
}

/// Takes each of these switches that is below its minimum up to it, or down to 0.
fn dive(mixed: &mut Mixed<'_>, free: &[usize], budget: &mut Budget<'_>) -> Option<()> {
    loop {
        let share = |&switch: &usize| {
            let (level, minimum) =
                (mixed.level(switch), mixed.program.columns[switch].minimum as f64);
            let is_open = mixed.intervals[switch].low == 0
                && mixed.intervals[switch].high > 0
                && minimum > 1.0;
            (is_open && level > IDLE && level < minimum - IDLE).then_some((level / minimum, switch))
        };
        let mut short: Vec<_> = free.iter().filter_map(share).collect();
        short.sort_by(|a, b| (b.0 - 0.5).abs().total_cmp(&(a.0 - 0.5).abs()));
        short.truncate(short.len().div_ceil(DECIDING));
        let Some(&first) = short.first() else { return Some(()) };
        // If these cannot all be so, half of them are tried, and in the end the first's other side.
        let before = mixed.clone();
        loop {
            short.iter().for_each(|&(share, switch)| mixed.turn(switch, share > 0.5));
            if mixed.solve(budget) {
                break;
            }
            (!budget.is_spent() && !short.is_empty()).then_some(())?;
            mixed.clone_from(&before);
            short.truncate(short.len() / 2);
            if short.is_empty() {
                mixed.turn(first.1, first.0 <= 0.5);
            }
        }
    }
}
