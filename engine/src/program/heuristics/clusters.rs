//! Rounds the columns around rows that no one column can balance, such as that of a waste which is
//! made in fractions and must be taken away in whole tonnes.
//!
//! The whole levels that balance those rows form a lattice. Distances in it are weighed by the
//! relaxation's margins and prices, so a near point is one that loses little.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::lattice::{Form, Lattice};
use super::mixed::{IDLE, Mixed};
use super::rounding::Rounding;
use crate::numbers::Random;
use crate::numbers::integers::float;
use crate::program::simplex::Place;
use crate::program::{Interval, Term};
use crate::run::budget::Budget;

/// A cluster has at most so many columns, so many of a lumpy row, and so many of any other.
const MAX_COLUMNS: usize = 48;
const MAX_OF_LUMPY: usize = 14;
const MAX_OF_OTHER: usize = 5;
/// A lumpy row that is joined to no other, and has no more busy columns than this, may be drawn
/// into another's cluster.
const FEW: usize = 4;
/// A row is tight within this many units of its largest term.
const NEAR: i128 = 500;
/// A column without a margin still weighs this share of the money that passes through it, and
/// anything near an end of its interval so many times that.
const LEAST_WEIGHT: f64 = 0.001;
const NEAR_WEIGHT: f64 = 20.0;
/// A point loses this many times the weight of what it has beyond an interval.
const PENALTY: f64 = 10.0;
/// The target then moves inwards there, by up to that excess and this share of the lattice's
/// spacing. Elsewhere it goes back by up to this share, ...
const PUSH: f64 = 0.5;
const EASING: f64 = 0.1;
/// ... until so many points have been allowed, or so many tried.
const ENOUGH: usize = 4;
const MAX_TRIES: usize = 120;

/// A level or a row's sum, which must stay within an interval. All count from the rounded levels.
struct Bounded {
    terms: Vec<(usize, i64)>,
    interval: Interval,
    /// Its value in the relaxation, and what a unit of it adds to the value there.
    relaxed: f64,
    margin: f64,
    weight: f64,
    /// Whether room could not make up for a breach.
    is_vital: bool,
}

/// Whether a row must balance exactly, though it has sellers in lots and no outlets for single units.
pub(super) fn is_lumpy(mixed: &Mixed<'_>, row: usize) -> bool {
    let (program, mut reach) = (mixed.program, 0);
    let terms = program.row(row).iter().filter(|term| mixed.intervals[term.index()].width() > 0);
    let is_busy_lot = |term: &Term| term.amount > 1 && mixed.level(term.index()) > IDLE;
    if program.intervals[row].width() > 0 || !terms.clone().any(is_busy_lot) {
        return false;
    }
    let mut outlets: Vec<_> =
        terms.filter(|term| term.amount < 0 && program.column(term.index()).len() == 1).collect();
    outlets.sort_by_key(|term| -term.amount);
    for term in outlets {
        if i128::from(-term.amount) <= reach + 1 {
            reach += i128::from(-term.amount) * mixed.intervals[term.index()].width();
        }
    }
    let largest = program.row(row).iter().map(|term| term.amount.abs()).max().unwrap_or(0);
    reach < largest.into()
}

/// Some columns that move together, and each of their rows with the sums that they must keep it to.
struct Cluster {
    columns: Vec<usize>,
    rows: Vec<(usize, Interval)>,
}

impl Rounding<'_> {
    /// Balances the lumpy rows, and if it `minds_others`, the tight rows around them as far as it can.
    pub(super) fn round_clusters(&mut self, minds_others: bool, budget: &mut Budget<'_>) {
        let mut lumpy: Vec<_> = (0..self.sums.len()).filter(|&row| self.is_lumpy[row]).collect();
        // A row with few columns has little freedom of its own, and joins a larger cluster if it can.
        lumpy.sort_by_cached_key(|&row| Reverse(self.busy(row).count()));
        for row in lumpy {
            if self.busy(row).next().is_some() && !budget.is_spent() {
                let mut cluster = self.cluster(row, minds_others);
                let offsets = self.best_offsets(&cluster, budget).or_else(|| {
                    // The other rows can be given room.
                    cluster.rows.retain(|&(row, _)| self.is_lumpy[row]);
                    self.best_offsets(&cluster, budget)
                });
                for (&column, offset) in cluster.columns.iter().zip(offsets.into_iter().flatten()) {
                    self.set(column, self.levels[column] + offset);
                    self.is_settled[column] = true;
                }
            }
        }
    }

    fn busy(&self, row: usize) -> impl Iterator<Item = &Term> {
        self.program
            .row(row)
            .iter()
            .filter(|term| self.can_move(term.index()) && self.is_busy(term.index()))
    }

    /// Grows from a lumpy row: through the lumpy rows of its columns, and then through tight rows.
    fn cluster(&self, first: usize, minds_others: bool) -> Cluster {
        let (program, mut columns) = (self.program, Vec::new());
        let (mut waiting, mut seen, mut rows) = (VecDeque::from([first]), vec![first], Vec::new());
        while let Some(row) = waiting.pop_front() {
            let allowed = self.allowed(row);
            let mut new =
                if self.is_tight(row, allowed) { self.movers(row, &seen) } else { Vec::new() };
            new.retain(|column| !columns.contains(column));
            // Left behind, a small lumpy row could be beyond the reach of its other columns.
            let is_small = self.is_lumpy[row] && self.busy(row).count() <= FEW;
            if is_small && columns.len() + new.len() > MAX_COLUMNS {
                new.retain(|&column| self.is_busy(column));
            }
            let is_taken =
                columns.len() + new.len() <= MAX_COLUMNS + FEW * FEW * usize::from(is_small);
            let is_own = is_taken
                && (self.is_lumpy[row]
                    || self.busy(row).all(|term| {
                        columns.contains(&term.index()) || new.contains(&term.index())
                    }));
            // A row that others could still mend need only get no worse.
            rows.push((row, if is_own { allowed } else { allowed.including(self.sums[row]) }));
            for column in new.into_iter().filter(|_| is_taken) {
                columns.push(column);
                for row in program.column(column).iter().map(|term| term.index()) {
                    if !seen.contains(&row) {
                        seen.push(row);
                        if self.is_lumpy[row] {
                            waiting.push_front(row)
                        } else if minds_others {
                            waiting.push_back(row)
                        }
                    }
                }
            }
        }
        Cluster { columns, rows }
    }

    /// The sellers that will match a row's buyers unit by unit.
    fn matchers(&self, row: usize) -> impl Iterator<Item = &Term> {
        self.busy(row).filter(|term| term.amount == 1 && self.can_match(term.index()))
    }

    /// The sums of a row that matching can turn into allowed ones.
    fn allowed(&self, row: usize) -> Interval {
        self.matchers(row).fold(self.program.intervals[row], |allowed, term| {
            let Interval { low, high } =
                self.intervals[term.index()].less(self.levels[term.index()].into());
            // Only one with no margin is relied on for more.
            let more = if self.simplex.places()[term.index()] == Place::Basic { high } else { 0 };
            Interval::new(allowed.low - more, allowed.high - low)
        })
    }

    /// Whether a few units more or less could break a row.
    fn is_tight(&self, row: usize, allowed: Interval) -> bool {
        let largest = self.program.row(row).iter().map(|term| term.amount.abs()).max().unwrap_or(0);
        let Interval { low, high } = allowed.less(self.sums[row]);
        high.min(-low) < NEAR * i128::from(largest)
    }

    /// The columns of a row that a cluster takes in, when it has met these rows.
    fn movers(&self, row: usize, seen: &[usize]) -> Vec<usize> {
        let (program, is_lumpy) = (self.program, self.is_lumpy[row]);
        let strange = |term: &Term| {
            let rows = program.column(term.index()).iter().map(|term| term.index());
            rows.filter(|&row| self.is_lumpy[row] && !seen.contains(&row))
        };
        let stands_alone = |row: usize| {
            self.busy(row).count() <= FEW
                && self.busy(row).flat_map(strange).all(|other| other == row)
        };
        let leads_away = |term: &Term| !strange(term).all(stands_alone);
        // The sellers that match afterwards are counted in what the row allows.
        let moves = |term: &&Term| {
            let is_matched = term.amount == 1 && self.can_match(term.index());
            self.can_move(term.index())
                && (is_lumpy || (self.is_busy(term.index()) && !is_matched && !leads_away(term)))
        };
        let mut movers: Vec<_> = program.row(row).iter().filter(moves).collect();
        let rank =
            |term: &Term| (!self.is_busy(term.index()), program.column(term.index()).len() > 1);
        let loss = |term: &Term| self.simplex.margin(term.index()).abs();
        movers.sort_by(|a, b| rank(a).cmp(&rank(b)).then(loss(a).total_cmp(&loss(b))));
        movers
            .iter()
            .take(if is_lumpy { MAX_OF_LUMPY } else { MAX_OF_OTHER })
            .map(|term| term.index())
            .collect()
    }

    /// What to add to the rounded levels of these columns, so that these rows hold at the least loss.
    fn best_offsets(&self, cluster: &Cluster, budget: &mut Budget<'_>) -> Option<Vec<i64>> {
        let (mut equations, bounded): (Vec<_>, Vec<_>) =
            self.bounded(cluster).partition(|one| one.interval.width() == 0);
        equations.sort_by_key(|one| !one.is_vital);
        let form = |one: &Bounded| {
            one.terms.iter().map(|&(at, amount)| (at, one.weight * amount as f64)).collect()
        };
        let forms: Vec<Form> = bounded.iter().map(form).collect();
        let mut lattice = Lattice::new(cluster.columns.len(), &forms);
        let mut search = || {
            for one in &equations {
                // Two rows may ask different things of one column. Then the later is given room.
                let before = (!one.is_vital).then(|| lattice.clone());
                if lattice.restrict(&one.terms, one.interval.low).is_none() {
                    lattice = before?;
                }
            }
            lattice.reduce()?;
            let (mut random, spacing) =
                (Random::new(&[cluster.rows[0].0 as u64]), lattice.spacing());
            let (mut pushes, mut best) = (vec![0.0; bounded.len()], None::<(f64, Vec<i64>)>);
            let mut allowed = 0;
            for _ in 0..MAX_TRIES {
                let target = |(one, push): (&Bounded, &f64)| one.target(*push);
                let offsets = lattice
                    .nearest(&bounded.iter().zip(&pushes).map(target).collect::<Vec<_>>())?;
                let (mut score, mut is_allowed, mut is_possible) = (0.0, true, true);
                for (one, push) in bounded.iter().zip(&mut pushes) {
                    let (gain, excess) = one.judge(&offsets);
                    score += gain - PENALTY * excess - spacing * PENALTY * f64::from(excess > 0.0);
                    is_allowed &= excess == 0.0;
                    is_possible &= excess == 0.0 || !one.is_vital;
                    *push = if excess > 0.0 {
                        *push + (excess + PUSH * spacing) * random.uniform()
                    } else {
                        *push * (1.0 - EASING * random.uniform())
                    };
                }
                if is_possible && best.as_ref().is_none_or(|best| score > best.0) {
                    best = Some((score, offsets));
                }
                allowed += usize::from(is_allowed);
                if allowed == ENOUGH {
                    break;
                }
            }
            best.map(|(_, offsets)| offsets)
        };
        let offsets = search();
        budget.spend(lattice.work);
        offsets
    }

    fn bounded<'s>(
        &'s self,
        Cluster { columns, rows }: &'s Cluster,
    ) -> impl Iterator<Item = Bounded> {
        let (program, simplex) = (self.program, self.simplex);
        let price = move |row: usize| simplex.margin(program.columns.len() + row);
        let least_weight = move |column: usize| {
            let receipts = program
                .column(column)
                .iter()
                .map(|term| (price(term.index()) * term.amount as f64).abs());
            LEAST_WEIGHT * (receipts.sum::<f64>() + program.columns[column].gain.abs() as f64) + 1.0
        };
        let excess = move |column: usize| simplex.value(column) - self.levels[column] as f64;
        let level = move |(at, &column): (usize, &usize)| Bounded {
            terms: vec![(at, 1)],
            interval: self.intervals[column].less(self.levels[column].into()),
            relaxed: excess(column),
            margin: simplex.margin(column),
            weight: least_weight(column),
            is_vital: true,
        };
        let sum = move |&(row, allowed): &(usize, Interval)| {
            let own = |term: &Term| {
                Some((columns.iter().position(|&column| column == term.index())?, term.amount))
            };
            let terms: Vec<_> = program.row(row).iter().filter_map(own).collect();
            let weights =
                terms.iter().map(|&(at, amount)| least_weight(columns[at]) / amount.abs() as f64);
            // Where sellers match, the row's sum stays, and their margins count in place of its price.
            let margin = -self
                .matchers(row)
                .map(|term| simplex.margin(term.index()).abs())
                .fold(price(row).abs(), f64::min);
            let margin = if allowed.width() == 0 { 0.0 } else { margin };
            Bounded {
                interval: allowed.less(self.sums[row]),
                relaxed: terms
                    .iter()
                    .map(|&(at, amount)| amount as f64 * excess(columns[at]))
                    .sum(),
                margin,
                weight: weights.fold(f64::INFINITY, f64::min),
                is_vital: self.is_lumpy[row],
                terms,
            }
        };
        columns.iter().enumerate().map(level).chain(rows.iter().map(sum)).map(Bounded::weighed)
    }
}

impl Bounded {
    /// The same, with its least weight raised to what it should be.
    fn weighed(self) -> Self {
        let largest = self.terms.iter().map(|term| term.1.abs()).max().unwrap_or(1);
        let is_near = self.interval.high.min(-self.interval.low) < NEAR * i128::from(largest);
        Self {
            weight: self.margin.abs().max(self.weight * if is_near { NEAR_WEIGHT } else { 1.0 }),
            ..self
        }
    }

    /// Its weighted value in the relaxation, moved to at least `push` from each end.
    fn target(&self, push: f64) -> f64 {
        let [low, high] =
            [self.interval.low, self.interval.high].map(|end| self.weight * float(end));
        let push = push.min(0.5 * (high - low));
        (self.weight * self.relaxed).max(low + push).min(high - push)
    }

    /// What these offsets add to the value through it, and its weighted excess over its interval.
    fn judge(&self, offsets: &[i64]) -> (f64, f64) {
        let sum: i128 = self
            .terms
            .iter()
            .map(|&(at, amount)| i128::from(amount) * i128::from(offsets[at]))
            .sum();
        let excess = (self.interval.low - sum).max(sum - self.interval.high).max(0);
        (self.margin * float(sum), self.weight * float(excess))
    }
}
