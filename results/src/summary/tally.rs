//! Running sums over the records of a chunk.
//!
//! Cells of one group see the same instances, so their records of a run are not independent.
//! Where a summary pools such cells, the run's records together make one observation.

use chainsum_engine::Money;

use super::curves::CurveTally;
use super::distribution::{Distribution, Measure};
use super::figures::FigureTally;
use crate::archive::Chunk;
use crate::statistics::{Gap, Ratio, sign_test};
use crate::{Class, Estimate, SHORTFALL, Status};

const PER_MICRO: f64 = 1.0 / Money::SCALE as f64;

/// The statistics of a set of rows.
///
/// A refused or failed run has the value 0 and has not converged, or a method would gain by failing
/// where it does worst. The means of rounds and traffic leave it out.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    rows: u64,
    failed: u64,
    unproven: u64,
    converged: u64,
    classes: [u64; 4],
    /// The value missed, over the optimum. Small gaps keep their digits this way.
    loss: Gap,
    value: Ratio,
    rounds: Ratio,
    messages: Ratio,
    converged_messages: Ratio,
    control_messages: Ratio,
    bids: Ratio,
    numbers: Ratio,
    /// One for each of the archive's further figures.
    figures: Vec<FigureTally>,
    pub(crate) curve: CurveTally,
    /// One per measure, if percentiles are wanted.
    distributions: Vec<Distribution>,
}

/// What to tally beyond what every summary has.
pub(super) struct Wanted {
    /// How finely to count, if percentiles are wanted.
    pub classes: Option<usize>,
    pub figures: Vec<String>,
    pub curves: bool,
}

impl Tally {
    pub(super) fn of(chunk: &Chunk<'_>, solvers: &[usize], wanted: &Wanted) -> Self {
        let classes = wanted.classes;
        let (mut tally, runs) = (Self::default(), chunk.span().runs as usize);
        let mut figures =
            classes.map(|_| [(); 4].map(|()| Vec::with_capacity(runs * solvers.len())));
        for run in 0..runs {
            tally.add_run(chunk, solvers, run, figures.as_mut());
        }
        if let Some((figures, classes)) = figures.zip(classes) {
            tally.distributions = figures.map(|figures| Distribution::new(figures, classes)).into();
        }
        let figure = |name: &String| FigureTally::of(chunk, solvers, name, classes);
        tally.figures = wanted.figures.iter().map(figure).collect();
        if wanted.curves {
            tally.curve = CurveTally::of(chunk, solvers);
        }
        tally
    }

    /// `figures` has a list for each [`Measure`], if percentiles are wanted.
    #[inline]
    fn add_run(
        &mut self,
        chunk: &Chunk<'_>,
        solvers: &[usize],
        run: usize,
        mut figures: Option<&mut [Vec<f64>; 4]>,
    ) {
        let optimum = chunk.optimum(run);
        let [mut rows, mut value, mut rounds, mut messages, mut bids] = [0_i128; 5];
        let [mut converged, mut converged_messages, mut counted, mut numbers] = [0_i128; 4];
        let mut control_messages = Some(0);
        for &solver in solvers {
            let record = chunk.record(solver, run);
            if let Some(figures) = &mut figures {
                for (list, figure) in figures.iter_mut().zip(Measure::all_of(&record, optimum)) {
                    figure.inspect(|&figure| list.push(figure));
                }
            }
            let score = record.score(optimum);
            if let Some(optimum) = optimum {
                self.classes[Class::of(score, optimum) as usize] += 1;
            }
            value += score.wide_micros();
            if !record.status.has_result() {
                self.failed += 1;
                continue;
            }
            rows += 1;
            counted += i128::from(record.numbers.is_some());
            numbers += i128::from(record.numbers.unwrap_or(0));
            rounds += i128::from(record.rounds);
            messages += i128::from(record.messages);
            control_messages =
                control_messages.zip(record.control_messages).map(|(sum, n)| sum + i128::from(n));
            bids += i128::from(record.bids);
            if record.status == Status::Converged {
                converged += 1;
                converged_messages += i128::from(record.messages);
            }
        }
        (self.rows, self.converged) = (self.rows + rows as u64, self.converged + converged as u64);
        let cells = solvers.len() as i128;
        if let Some(optimum) = optimum.map(|optimum| optimum.wide_micros() * cells) {
            self.loss.add(optimum - value, optimum.abs(), optimum.abs());
        } else if chunk.has_optima() {
            self.unproven += rows as u64;
        }
        self.value.add(value, cells);
        if rows == 0 {
            return;
        }
        self.rounds.add(rounds, rows);
        self.messages.add(messages, rows);
        control_messages.inspect(|&messages| self.control_messages.add(messages, rows));
        self.bids.add(bids, rows);
        if counted > 0 {
            self.numbers.add(numbers, counted);
        }
        if converged > 0 {
            self.converged_messages.add(converged_messages, converged);
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.rows += other.rows;
        self.failed += other.failed;
        self.unproven += other.unproven;
        self.converged += other.converged;
        self.classes.iter_mut().zip(other.classes).for_each(|(sum, count)| *sum += count);
        self.loss.merge(&other.loss);
        self.value.merge(&other.value);
        self.rounds.merge(&other.rounds);
        self.messages.merge(&other.messages);
        self.converged_messages.merge(&other.converged_messages);
        self.control_messages.merge(&other.control_messages);
        self.bids.merge(&other.bids);
        self.numbers.merge(&other.numbers);
        self.curve.merge(&other.curve);
        self.figures.resize_with(other.figures.len(), FigureTally::default);
        self.figures.iter_mut().zip(&other.figures).for_each(|(sum, part)| sum.merge(part));
        self.distributions.resize_with(other.distributions.len(), Distribution::default);
        self.distributions
            .iter_mut()
            .zip(&other.distributions)
            .for_each(|(sum, part)| sum.merge(part));
    }

    /// Rows with a result.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// Rows that were refused or failed.
    pub fn failed(&self) -> u64 {
        self.failed
    }

    /// Rows with a result whose optimum could not be proven. Efficiency and classes leave them out.
    pub fn unproven(&self) -> u64 {
        self.unproven
    }

    /// The sum of values over the sum of optima, and 1 when both are 0. Where optima are losses,
    /// it is 1 less the value missed over the sum of their sizes.
    pub fn efficiency(&self) -> Option<Estimate> {
        Some(self.loss.loss()?.rescaled(-1.0, 1.0))
    }

    /// The share of rows in a class, from 0 to 1.
    pub fn share(&self, class: Class) -> Option<Estimate> {
        Estimate::share(self.classes[class as usize], self.classes.iter().sum(), self.loss.count())
    }

    pub(super) fn converged_rows(&self) -> u64 {
        self.converged
    }

    /// The share of rows that converged.
    pub fn converged(&self) -> Option<Estimate> {
        Estimate::share(self.converged, self.rows + self.failed, self.value.count)
    }

    /// The mean value.
    pub fn value(&self) -> Option<Estimate> {
        Some(self.value.estimate()?.rescaled(PER_MICRO, 0.0))
    }

    /// The mean number of rounds.
    pub fn rounds(&self) -> Option<Estimate> {
        self.rounds.estimate()
    }

    /// The mean number of messages.
    pub fn messages(&self) -> Option<Estimate> {
        self.messages.estimate()
    }

    /// The mean number of messages in runs that converged.
    pub fn converged_messages(&self) -> Option<Estimate> {
        self.converged_messages.estimate()
    }

    /// The mean number of control messages. An archive of format 1 keeps none.
    pub fn control_messages(&self) -> Option<Estimate> {
        self.control_messages.estimate()
    }

    /// The figure that so many percent of the rows do not exceed, in a summary
    /// [with percentiles](super::Summary::with_percentiles). It is always some row's figure. Among
    /// very many different ones it may be a little below the exact one.
    pub fn percentile(&self, measure: Measure, percent: f64) -> Option<f64> {
        self.distributions.get(measure as usize)?.percentile(percent)
    }

    /// The mean count of the numbers that a run's messages carried, where they were counted.
    pub fn numbers(&self) -> Option<Estimate> {
        self.numbers.estimate()
    }

    /// The mean of one of the [further figures](crate::archive::Archive::figures), over the runs
    /// that have it.
    pub fn figure(&self, name: &str) -> Option<Estimate> {
        self.figures.iter().find(|figure| figure.name == name)?.mean()
    }

    /// As [`percentile`](Self::percentile), for such a figure.
    pub fn figure_percentile(&self, name: &str, percent: f64) -> Option<f64> {
        self.figures.iter().find(|figure| figure.name == name)?.distribution.percentile(percent)
    }

    /// The mean number of bids.
    pub fn bids(&self) -> Option<Estimate> {
        self.bids.estimate()
    }
}

/// One method less another, on the same instances. A run with no result has the value 0.
#[derive(Clone, Debug, Default)]
pub struct PairedTally {
    efficiency: Gap,
    value: Gap,
    wins: u64,
    losses: u64,
}

impl PairedTally {
    pub(super) fn of(chunk: &Chunk<'_>, pairs: &[[usize; 2]]) -> Self {
        let mut tally = Self::default();
        for run in 0..chunk.span().runs as usize {
            let value = |solver| chunk.record(solver, run).score(chunk.optimum(run)).wide_micros();
            let (mut gain, mut larger, cells) = (0, 0, pairs.len() as i128);
            for [first, second] in pairs.iter().map(|pair| pair.map(value)) {
                gain += first - second;
                larger += first.abs().max(second.abs());
            }
            // Where plans cost money, no result and an unmet demand would both look cheap.
            let lack = |side: usize| {
                let solvers = pairs.iter().map(|pair| pair[side]);
                let failed =
                    solvers.clone().filter(|&it| !chunk.record(it, run).status.has_result());
                let unmet = solvers.filter_map(|it| chunk.figure(it, run, SHORTFALL));
                (failed.count(), unmet.map(|units| units.to_f64() as u64).sum::<u64>())
            };
            let order = lack(1).cmp(&lack(0)).then(gain.cmp(&0));
            tally.wins += u64::from(order.is_gt());
            tally.losses += u64::from(order.is_lt());
            let optimum = chunk.optimum(run).map(|optimum| optimum.wide_micros().abs() * cells);
            tally.value.add(gain, cells, optimum.unwrap_or(larger));
            if let Some(optimum) = optimum {
                tally.efficiency.add(gain, optimum, optimum);
            }
        }
        tally
    }

    pub(super) fn merge(&mut self, other: &Self) {
        (self.wins, self.losses) = (self.wins + other.wins, self.losses + other.losses);
        self.efficiency.merge(&other.efficiency);
        self.value.merge(&other.value);
    }

    /// The number of instances.
    pub fn instances(&self) -> u64 {
        self.value.count()
    }

    /// The instances on which the method is ahead, level and behind: by having a result, then by
    /// shortfall, and then by exact value.
    pub fn wins_ties_losses(&self) -> [u64; 3] {
        [self.wins, self.instances() - self.wins - self.losses, self.losses]
    }

    /// The two-sided p of the exact sign test on the wins and losses.
    pub fn p(&self) -> f64 {
        sign_test(self.wins, self.losses)
    }

    /// The difference in efficiency.
    pub fn efficiency(&self) -> Option<Estimate> {
        self.efficiency.difference()
    }

    /// The mean difference in value.
    pub fn value(&self) -> Option<Estimate> {
        Some(self.value.difference()?.rescaled(PER_MICRO, 0.0))
    }
}
