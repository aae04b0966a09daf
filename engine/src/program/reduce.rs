//! A smaller program with the same best levels.
//!
//! Each step concerns one good and its traders:
//!
//! - a trader needs no higher level than the others could balance;
//! - a trader whose partners all deal in multiples of some amount must do so too;
//! - a good's only seller and only buyer move together, so they act as one;
//! - one trader that has no other good just makes up the balance, so the good acts for it.
//!
//! A combinatorial auction so becomes a column per bid and a row per item.

use super::propagation::{Leeway, sweep};
use super::{Column, Interval, Program, ProgramBuilder, Term, reach};
use crate::numbers::integers::gcd;

const MAX_PASSES: usize = 8;

/// A column's level is `base` plus `factor` times that of the column `leader`.
#[derive(Clone, Copy, Default)]
struct Substitution {
    base: i64,
    factor: i64,
    leader: usize,
}

/// A column whose level is `total` less the sum of `others`.
struct Slack {
    column: usize,
    total: i128,
    others: Vec<Term>,
}

/// The way back from one program to the one before it.
struct Step {
    substitutions: Vec<Substitution>,
    slacks: Vec<Slack>,
    remaining: usize,
}

/// A program that stands for another. Their values differ by a constant.
pub(crate) struct Reduction {
    pub program: Program,
    steps: Vec<Step>,
}

impl Reduction {
    pub fn of(program: &Program) -> Self {
        Self { program: program.clone(), steps: Vec::new() }.reduced()
    }

    /// The same, of the levels within these intervals, for a program whose columns are all plain.
    pub fn within(program: &Program, intervals: &[Interval]) -> Self {
        let mut columns = program.columns.clone();
        let mut substitutions = unchanged(&columns);
        for ((column, substitution), interval) in
            columns.iter_mut().zip(&mut substitutions).zip(intervals)
        {
            substitution.base = interval.low as i64;
            column.limit_to(interval.width());
        }
        let mut reduction = Self { program: program.clone(), steps: Vec::new() };
        reduction.substitute(&columns, substitutions, &program.intervals, Vec::new());
        reduction.reduced()
    }

    fn reduced(mut self) -> Self {
        for _ in 0..MAX_PASSES {
            let size = self.program.size();
            self.count_in_lots();
            self.bind_pairs();
            self.absorb_slacks();
            if self.program.size() == size {
                break;
            }
        }
        self
    }

    /// The original's levels for levels of the reduced program.
    pub fn expand(&self, levels: &[i64]) -> Vec<i64> {
        self.steps.iter().rev().fold(levels.to_vec(), |later, step| {
            let level = |substitution: &Substitution| match substitution.factor {
                0 => substitution.base,
                factor => substitution.base + factor * later[substitution.leader],
            };
            let mut levels: Vec<_> = step.substitutions.iter().map(level).collect();
            for Slack { column, total, others } in &step.slacks {
                let sum: i128 = others.iter().map(|term| term.times(levels[term.index()])).sum();
                levels[*column] = (total - sum) as i64;
            }
            levels
        })
    }

    /// Reduced levels for the original's. If those are allowed, these are, and are no worse.
    pub fn project(&self, levels: &[i64]) -> Vec<i64> {
        self.steps.iter().fold(levels.to_vec(), |earlier, step| {
            let mut levels = vec![0; step.remaining];
            for (substitution, level) in
                step.substitutions.iter().zip(earlier).filter(|(o, _)| o.factor > 0)
            {
                levels[substitution.leader] = (level - substitution.base) / substitution.factor;
            }
            levels
        })
    }

    /// Counts a column in lots if a row balances only when its level is a multiple of them.
    fn count_in_lots(&mut self) {
        let program = &self.program;
        let (mut lots, mut later) = (vec![1; program.columns.len()], Vec::new());
        for (terms, interval) in program.rows().filter(|row| row.0.len() > 2 && row.1.width() == 0)
        {
            let Some(mut earlier) = modest(interval.low) else { continue };
            later.clear();
            later.extend(terms.iter().rev().scan(0, |divisor, term| {
                Some(std::mem::replace(divisor, gcd(*divisor, term.amount)))
            }));
            for (term, &later) in terms.iter().zip(later.iter().rev()) {
                // The row's amounts have no common divisor, so this one shares none with `lot`.
                let (lot, known) = (gcd(earlier, later), &mut lots[term.index()]);
                *known = lot.saturating_mul(*known / gcd(*known, lot));
                earlier = gcd(earlier, term.amount);
            }
        }
        if lots.iter().all(|&lot| lot == 1) {
            return;
        }
        let mut columns = program.columns.clone();
        let mut substitutions = unchanged(&columns);
        for ((column, substitution), lot) in columns.iter_mut().zip(&mut substitutions).zip(lots) {
            if lot > column.limit {
                column.limit = 0;
            } else if let Some(gain) = modest(Term::new(0, lot).times(column.gain)) {
                (column.gain, column.minimum) = (gain, (column.minimum - 1) / lot + 1);
                column.limit_to((column.limit / lot).into());
                substitution.factor = lot;
            }
        }
        self.substitute(&columns, substitutions, &program.intervals.clone(), Vec::new());
    }

    /// Tightens limits, and makes one column of two that a row ties to each other.
    fn bind_pairs(&mut self) {
        let program = &self.program;
        let mut columns = program.columns.clone();
        tighten(program, &mut columns);
        // A forest: a bound pair gets a new column as its leader.
        let mut substitutions = unchanged(&columns);
        for (terms, interval) in program.rows() {
            let (&[first, second], Interval { low: 0, high: 0 }) = (terms, interval) else {
                continue;
            };
            let pair = [first, second].map(|term| root(&mut substitutions, term.index()));
            let roots = pair.map(|substitution| substitution.leader);
            let is_tie = (first.amount > 0) != (second.amount > 0) && roots[0] != roots[1];
            let amounts = [second.times(pair[1].factor), first.times(pair[0].factor)];
            let bound = is_tie.then(|| bind(roots.map(|root| columns[root]), amounts)).flatten();
            if let Some((column, factors)) = bound {
                let leader = columns.len();
                columns.push(column);
                substitutions.push(Substitution { base: 0, factor: 1, leader });
                for (root, factor) in roots.into_iter().zip(factors) {
                    substitutions[root] = Substitution { base: 0, factor, leader };
                }
            }
        }
        let substitutions =
            (0..program.columns.len()).map(|old| root(&mut substitutions, old)).collect();
        self.substitute(&columns, substitutions, &program.intervals.clone(), Vec::new());
    }

    /// Turns the limits of a column that only makes up one row's balance into that row's interval.
    fn absorb_slacks(&mut self) {
        let program = &self.program;
        let (mut columns, mut intervals) = (program.columns.clone(), program.intervals.clone());
        let mut slacks = Vec::new();
        for (row, (terms, interval)) in
            program.rows().enumerate().filter(|(_, row)| row.1.width() == 0)
        {
            let is_slack = |term: &&Term| {
                let column = term.index();
                term.amount.abs() == 1
                    && program.column(column).len() == 1
                    && columns[column].is_plain()
            };
            let widest =
                terms.iter().filter(is_slack).max_by_key(|t| (t.amount, columns[t.index()].limit));
            let Some(&slack) = widest else { continue };
            let Column { gain, limit, .. } = columns[slack.index()];
            let others = terms.iter().filter(|&&term| term != slack);
            let others: Vec<_> =
                others.map(|term| Term::new(term.index(), term.amount * slack.amount)).collect();
            let new_gain =
                |term: &Term| modest(i128::from(columns[term.index()].gain) - term.times(gain));
            let Some(gains) = others.iter().map(new_gain).collect::<Option<Vec<_>>>() else {
                continue;
            };
            others.iter().zip(gains).for_each(|(term, gain)| columns[term.index()].gain = gain);
            columns[slack.index()].limit = 0;
            let most = slack.times(limit);
            intervals[row] =
                Interval { low: interval.low - most.max(0), high: interval.low - most.min(0) };
            let total = interval.low * i128::from(slack.amount);
            slacks.push(Slack { column: slack.index(), total, others });
        }
        for (index, column) in columns.iter_mut().enumerate() {
            if program.column(index).is_empty() && column.value(column.limit) <= 0 {
                column.limit = 0;
            }
        }
        let mut substitutions = unchanged(&columns);
        for (index, column) in columns.iter_mut().enumerate() {
            if program.column(index).is_empty() {
                substitutions[index].base = std::mem::take(&mut column.limit);
            }
        }
        self.substitute(&columns, substitutions, &intervals, slacks);
    }

    /// Moves on to the program over those of `columns` that are a leader and have a positive
    /// limit, unless one of its amounts would be too large.
    fn substitute(
        &mut self,
        columns: &[Column],
        mut substitutions: Vec<Substitution>,
        intervals: &[Interval],
        slacks: Vec<Slack>,
    ) {
        let (mut kept, mut numbers) = (Vec::new(), vec![None; columns.len()]);
        for substitution in &mut substitutions {
            let column = columns[substitution.leader];
            if column.limit == 0 {
                substitution.factor = 0;
            } else {
                substitution.leader = *numbers[substitution.leader].get_or_insert_with(|| {
                    kept.push(simplified(column));
                    kept.len() - 1
                });
            }
        }
        let remaining = kept.len();
        let (mut amounts, mut leaders, mut terms) = (vec![0; remaining], Vec::new(), Vec::new());
        let mut builder = ProgramBuilder::new(kept);
        for (row, interval) in intervals.iter().enumerate() {
            let mut constant = 0;
            for term in self.program.row(row) {
                let Substitution { base, factor, leader } = substitutions[term.index()];
                constant += term.times(base);
                if factor > 0 {
                    amounts[leader] += term.times(factor);
                    leaders.push(leader);
                }
            }
            for leader in leaders.drain(..) {
                let Some(amount) = modest(std::mem::take(&mut amounts[leader])) else { return };
                terms.push(Term::new(leader, amount));
            }
            builder.add_row(terms.drain(..), interval.less(constant));
        }
        self.program = builder.finish();
        self.steps.push(Step { substitutions, slacks, remaining });
    }
}

fn unchanged(columns: &[Column]) -> Vec<Substitution> {
    (0..columns.len()).map(|leader| Substitution { base: 0, factor: 1, leader }).collect()
}

/// The number, if it is well within 64 bits.
fn modest(number: i128) -> Option<i64> {
    (number.abs() < 1 << 62).then_some(number as i64)
}

/// A column that is only on or off pays its fixed cost per unit.
fn simplified(column: Column) -> Column {
    match modest(column.value(1)) {
        Some(gain) if column.limit == 1 => Column::plain(gain, 1),
        _ => column,
    }
}

/// A column's level in terms of the root of its tree. Halves the path on its way up.
fn root(substitutions: &mut [Substitution], mut column: usize) -> Substitution {
    // A factor can be too large only under a root whose limit is 0, and then it is never used.
    let mut factor = 1_i64;
    while substitutions[column].leader != column {
        let (own, above) = (substitutions[column], substitutions[substitutions[column].leader]);
        substitutions[column] =
            Substitution { factor: own.factor.saturating_mul(above.factor), ..above };
        factor = factor.saturating_mul(substitutions[column].factor);
        column = above.leader;
    }
    Substitution { base: 0, factor, leader: column }
}

/// One column for two whose levels are in this proportion, with the level of each per unit of it.
fn bind(pair: [Column; 2], proportion: [i128; 2]) -> Option<(Column, [i64; 2])> {
    let proportion = [modest(proportion[0])?.abs(), modest(proportion[1])?.abs()];
    let factors = proportion.map(|share| share / gcd(proportion[0], proportion[1]));
    let (mut bound, mut limit) = (Column::plain(0, i64::MAX), i64::MAX);
    for (column, factor) in pair.into_iter().zip(factors) {
        bound.gain = modest(i128::from(bound.gain) + Term::new(0, factor).times(column.gain))?;
        bound.fixed_cost = modest(i128::from(bound.fixed_cost) + i128::from(column.fixed_cost))?;
        bound.minimum = bound.minimum.max((column.minimum - 1) / factor + 1);
        limit = limit.min(column.limit / factor);
    }
    bound.limit_to(limit.into());
    Some((bound, factors))
}

impl Program {
    /// The same columns and allowed levels, under limits that are as low as the rows show.
    pub fn tightened(&self) -> Self {
        let mut builder = ProgramBuilder::new(self.tightened_columns());
        self.rows()
            .for_each(|(terms, interval)| _ = builder.add_row(terms.iter().copied(), interval));
        Self { rewards: self.rewards.clone(), ..builder.finish() }
    }

    pub(super) fn tightened_columns(&self) -> Vec<Column> {
        let mut columns = self.columns.clone();
        tighten(self, &mut columns);
        columns
    }
}

/// Lowers each limit to what the other columns of its rows could balance.
fn tighten(program: &Program, columns: &mut [Column]) {
    // Levels that satisfy every row are known, so none fails.
    _ = sweep(program.intervals.len(), &mut 0, |row| {
        let terms = program.row(row);
        let leeway = Leeway::new(reach(terms, columns), program.intervals[row])?;
        Some(terms.iter().fold(false, |has_fallen, &term| {
            let column = &mut columns[term.index()];
            let levels = leeway.narrow(term, Interval::new(0, column.limit));
            has_fallen | levels.is_some_and(|levels| column.limit_to(levels.high))
        }))
    });
}
