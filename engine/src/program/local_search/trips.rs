//! One trip after another, in styles that take turns. A style that has paid goes again, and trips
//! grow longer with each pass through the styles.

use super::backtrack::Backtracking;
use super::dive::{self, Rounding};
use super::exchanges::Exchanges;
use super::exchanges::Stride::{self, Coarse, Fine};
use super::incumbent::Incumbent;

use super::relaxed::Relaxed;
use super::rivals::{Manner, Rivals};
use super::switches;
use super::walk::{Trip, Walk};
use crate::numbers::Random;
use crate::numbers::integers::float;
use crate::program::primal_dual::Prices;
use crate::run::budget::Budget;

/// The first walks do this much work for each edge, agent and good.
const FIRST_LENGTH: u64 = 1_500;
/// A stretch of price rounds is as long as this many walks, and is not begun with less work left.
const STRETCH: u64 = 12;
/// A style goes again this often, not counting trips that gain this share of the gap.
const MAX_ENCORES: u64 = 2;
const WINDFALL: f64 = 0.002;
/// Backtracking has paid if it has closed this share of the gap.
const PROGRESS: f64 = 0.04;

#[derive(Clone, Copy, PartialEq)]
enum Start {
    Best,
    /// The best levels, with one agent held a step nearer to its fractional level. Such trips
    /// grow in number and not in length.
    Held,
    /// The fractional levels, rounded.
    Rounded,
    Dive(Rounding),
    /// The best choice of agents with fixed costs that prices find.
    Switches,
}

#[derive(Clone, Copy)]
enum Style {
    /// With its first temperature, in units of the gap per good.
    Exchanges(Start, f64, Stride),
    Rivals(Start, Manner),
    Backtracking,
}

const STYLES: &[Style] = &[
    Style::Exchanges(Start::Best, 0.1, Coarse),
    Style::Exchanges(Start::Switches, 0.005, Coarse),
    Style::Exchanges(Start::Best, 0.02, Fine),
    Style::Exchanges(Start::Held, 2.0, Coarse),
    Style::Exchanges(Start::Dive(Rounding::Nearest), 0.2, Coarse),
    Style::Exchanges(Start::Best, 12.0, Coarse),
    Style::Backtracking,
    Style::Exchanges(Start::Best, 0.3, Fine),
    Style::Exchanges(Start::Held, 0.2, Coarse),
    Style::Exchanges(Start::Best, 1.0, Coarse),
    Style::Exchanges(Start::Dive(Rounding::Up), 4.0, Coarse),
];

const RIVAL_STYLES: &[Style] = &[
    Style::Rivals(Start::Rounded, Manner { charge: 0.5, rest: 7, calm: 100 }),
    Style::Rivals(Start::Best, Manner { charge: 0.8, rest: 5, calm: 100 }),
    Style::Rivals(Start::Best, Manner { charge: 0.0, rest: 5, calm: 100 }),
    Style::Rivals(Start::Best, Manner { charge: 0.6, rest: 16, calm: 200 }),
    Style::Rivals(Start::Best, Manner { charge: 0.3, rest: 5, calm: 20 }),
    Style::Rivals(Start::Rounded, Manner { charge: 0.85, rest: 7, calm: 30 }),
    Style::Backtracking,
];

pub(super) struct Trips<'a, 'p> {
    prices: &'a Prices<'p, Relaxed<'p>>,
    rivals: Option<Rivals>,
    backtracking: Backtracking,
    /// Stretches of backtracking grow only while they pay.
    stretches: u64,
    /// The same for switches, in quarters. They never shrink once prices alone have found a gain.
    switch_quarters: u64,
    random: Random,
    /// How many styles have had their turn, and the trips of the one whose turn it is.
    turn: usize,
    repeats: u64,
}

impl<'a, 'p> Trips<'a, 'p> {
    pub fn new(prices: &'a Prices<'p, Relaxed<'p>>, incumbent: &Incumbent<'_>) -> Self {
        Self {
            prices,
            rivals: Rivals::new(incumbent.program),
            backtracking: Backtracking::new(incumbent),
            stretches: 1,
            switch_quarters: 4,
            random: Random::new(&[0]),
            turn: 0,
            repeats: 0,
        }
    }

    /// Takes the next trip. Returns whether it has paid.
    pub fn take(
        &mut self,
        incumbent: &mut Incumbent<'_>,
        trip: &mut Trip,
        budget: &mut Budget<'_>,
    ) -> bool {
        let (value, gap) = (incumbent.value, incumbent.gap());
        let styles = if self.rivals.is_some() { RIVAL_STYLES } else { STYLES };
        let style = styles[self.turn % styles.len()];
        let first = FIRST_LENGTH * incumbent.program.size() as u64;
        let growth = 1 << (self.turn / styles.len()).min(20);
        let (mut number, mut encores) = (1, MAX_ENCORES);
        match style {
            Style::Backtracking if STRETCH * first < budget.left() => {
                let length = STRETCH * first * self.stretches;
                self.backtracking.go_on(incumbent, self.prices, length, trip, budget);
                self.stretches += u64::from(incumbent.gap() < (1.0 - PROGRESS) * gap);
            }
            Style::Exchanges(Start::Held, ..) => {
                number = 2 * growth;
                self.walk(style, first, incumbent, trip, budget);
            }
            Style::Exchanges(Start::Switches, ..) => {
                encores *= 3;
                self.walk(style, first, incumbent, trip, budget);
            }
            _ => _ = self.walk(style, first * growth, incumbent, trip, budget),
        }
        let has_paid = incumbent.value > value || incumbent.gap() < (1.0 - PROGRESS) * gap;
        self.repeats += u64::from(float(incumbent.value - value) < WINDFALL * gap);
        if self.repeats >= number + if has_paid { 1 + encores } else { 0 } {
            (self.turn, self.repeats) = (self.turn + 1, 0);
        }
        has_paid
    }

    /// `None` if the style has nothing to do here.
    fn walk(
        &mut self,
        style: Style,
        length: u64,
        incumbent: &mut Incumbent<'_>,
        trip: &mut Trip,
        budget: &mut Budget<'_>,
    ) -> Option<()> {
        let mut levels = match style {
            Style::Exchanges(start, temperature, stride) => {
                let (levels, held) = self.levels_for(start, length, incumbent, trip, budget)?;
                Exchanges::new(incumbent, &levels, held, temperature, stride).travel(
                    length,
                    &mut self.random,
                    trip,
                    budget,
                )
            }
            Style::Rivals(start, manner) => {
                let (levels, _) = self.levels_for(start, length, incumbent, trip, budget)?;
                let rivals = self.rivals.as_mut()?;
                rivals.prepare(incumbent, &levels, manner);
                rivals.travel(length, &mut self.random, trip, budget)
            }
            Style::Backtracking => return None,
        };
        if !trip.peak.is_empty() {
            incumbent.offer_levels(&trip.peak);
        }
        trip.messages += incumbent.offer_mended(&mut levels);
        budget.spend(60 * incumbent.program.size());
        Some(())
    }

    /// The levels that a walk starts from, and the agent that must not go back.
    fn levels_for(
        &mut self,
        start: Start,
        length: u64,
        incumbent: &mut Incumbent<'_>,
        trip: &mut Trip,
        budget: &mut Budget<'_>,
    ) -> Option<(Vec<i64>, Option<usize>)> {
        let Self { prices, random, .. } = self;
        let levels = match start {
            Start::Best => return Some((incumbent.levels.clone(), None)),
            Start::Rounded => return Some((dive::rounded(prices), None)),
            Start::Held => {
                let (mut levels, (agent, level)) =
                    (incumbent.levels.clone(), self.draw_dissenter(incumbent)?);
                trip.reports += levels.len() as u64;
                levels[agent] = level;
                return Some((levels, Some(agent)));
            }
            Start::Dive(rounding) => {
                (4 * dive::most_work(incumbent) < budget.left()).then_some(())?;
                dive::dive(prices, incumbent, rounding, random, trip, budget)
            }
            Start::Switches => {
                (STRETCH * length < budget.left()).then_some(())?;
                let length =
                    (2 * STRETCH * length * self.switch_quarters / 4).min(budget.left() / 2);
                switches::choose(incumbent, prices, length, random, trip, budget)?
            }
        };
        let before = incumbent.value;
        trip.messages += incumbent.offer_mended(&mut levels.clone());
        if start == Start::Switches {
            let has_paid = incumbent.value > before || self.switch_quarters > 4;
            self.switch_quarters = if has_paid { self.switch_quarters.max(4) + 2 } else { 1 };
        }
        Some((levels, None))
    }

    /// An agent and its next level towards its fractional one. Those with much at stake are likelier.
    fn draw_dissenter(&mut self, incumbent: &Incumbent<'_>) -> Option<(usize, i64)> {
        let agents = self.prices.levels().zip(&incumbent.levels).zip(&incumbent.program.columns);
        let dissents = agents.enumerate().filter_map(|(agent, ((fractional, &level), column))| {
            let distance = fractional - level as f64;
            let next = match distance > 0.0 {
                true => (level + 1).max(column.minimum),
                false if level > column.minimum && column.fixed_cost == 0 => level - 1,
                false => 0,
            };
            let stake = (column.value(next) - column.value(level)).abs() as f64;
            let urge = distance.abs().min(1.0).sqrt() * stake * self.random.exponential();
            (urge > 0.0 && column.allows(next)).then_some((urge, agent, next))
        });
        dissents.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, agent, next)| (agent, next))
    }
}
