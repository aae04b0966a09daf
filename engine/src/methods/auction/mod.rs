//! `samp-sb` and `samp-sb-d`: simultaneous ascending (M+1)st price auctions with simple bidding,
//! after Walsh and Wellman (JAIR 19, 2003), as used in section V-A of Chli and Winsper (2015).

mod book;
mod clearing;
mod floor;

use clearing::clear;
use floor::Floor;

use crate::model::limits::{MAX_ROUNDS, MAX_TURNOVER};
use crate::model::{Instance, Network};
use crate::numbers::{Money, Random};
use crate::run::budget::Alarm;
use crate::run::trace::TracedLevels;
use crate::run::{DeadEnds, Ending, Outcome, RoundTrace, Settings, SolveError, Tracer};

/// Single-unit offers in all books.
const MAX_BIDDERS: u64 = 1_000_000;
/// Quotes in one pass, if every bidder made an offer. A time limit is looked at between passes.
const MAX_PASS_QUOTES: u64 = 2_000_000_000;
/// Without a time limit, bidding is given up after this many turns and quotes: some tens of
/// seconds. It takes a step far too small for the prices to get there.
const MAX_WORK: u64 = 10_000_000_000;

pub(crate) fn solve(
    instance: &Instance,
    settings: &Settings,
    dead_ends: DeadEnds,
    tracer: Tracer<'_>,
) -> Result<Outcome, SolveError> {
    bid(instance, settings, [dead_ends], tracer).map(|[outcome]| outcome)
}

/// A list of results for each way with dead ends. The bidding is done once for all of them.
pub(crate) fn solve_many<const WAYS: usize>(
    instances: &[&Instance],
    settings: &Settings,
    dead_ends: [DeadEnds; WAYS],
) -> [Vec<Result<Outcome, SolveError>>; WAYS] {
    let mut lists = dead_ends.map(|_| Vec::with_capacity(instances.len()));
    for instance in instances {
        match bid(instance, settings, dead_ends, None) {
            Ok(outcomes) => {
                lists.iter_mut().zip(outcomes).for_each(|(list, one)| list.push(Ok(one)))
            }
            Err(error) => lists.iter_mut().for_each(|list| list.push(Err(error.clone()))),
        }
    }
    lists
}

/// The tracer hears of the first way.
fn bid<const WAYS: usize>(
    instance: &Instance,
    settings: &Settings,
    dead_ends: [DeadEnds; WAYS],
    mut tracer: Tracer<'_>,
) -> Result<[Outcome; WAYS], SolveError> {
    let alarm = Alarm::new(settings);
    let network = instance.first();
    refuse_large_books(network)?;
    let mut floor = Floor::new(network, settings.step, &mut Random::new(&[instance.seed()]));
    let mut watcher = Watcher::default();
    let mut passes = 0;
    let ending = loop {
        passes += 1;
        let bids_before = floor.bids;
        floor.play_pass();
        if let Some(tracer) = &mut tracer {
            tracer(watcher.trace(passes, network, &floor, dead_ends[0]));
        }
        let work =
            4 * floor.turns + floor.quotes + u64::from(passes) * floor.copies.len() as u64 / 64;
        if floor.bids == bids_before {
            break Ending::Converged;
        } else if let Some(ending) = alarm.ringing() {
            break ending;
        } else if passes == MAX_ROUNDS || (settings.time_limit.is_none() && work > MAX_WORK) {
            return Err(SolveError::Refused(format!(
                "the auctions are still rising after {passes} passes with a step of {}; use a \
                 larger step or larger lots, or the method mediated",
                settings.step
            )));
        }
    };
    let turnover = floor.books.iter().map(|b| i128::from(b.price).abs() * i128::from(b.winners));
    if turnover.sum::<i128>() > 32 * i128::from(MAX_TURNOVER.micros()) {
        let cause = "the auctions' payments are too large to hold exactly; use a smaller step";
        return Err(SolveError::Refused(cause.to_owned()));
    }
    Ok(dead_ends.map(|dead_ends| Outcome {
        ending,
        rounds: passes,
        messages: floor.bids + floor.quotes,
        numbers: Some(floor.bids + floor.quotes),
        bids: Some(floor.bids),
        ..clear(network, &floor, dead_ends)
    }))
}

fn refuse_large_books(network: &Network) -> Result<(), SolveError> {
    let book_size = |good| {
        let buyers = network.buyers(good).map(|(buyer, _)| buyer);
        let agents = network.sellers(good).iter().copied().chain(buyers);
        agents.map(|agent| u64::from(network.quantity(agent))).sum::<u64>()
    };
    let offers: u64 = network.goods().map(book_size).sum();
    if offers > MAX_BIDDERS
        || network.goods().map(|good| book_size(good).pow(2)).sum::<u64>() > MAX_PASS_QUOTES
    {
        return Err(SolveError::Refused(format!(
            "the auctions would hold {offers} single-unit offers, and the limits are {MAX_BIDDERS} \
             offers and {MAX_PASS_QUOTES} quotes in a pass; use larger lots, or the method mediated"
        )));
    }
    Ok(())
}

/// The state after the pass before, from which a trace tells what changed.
#[derive(Default)]
struct Watcher {
    levels: TracedLevels,
    prices: Vec<i64>,
}

impl Watcher {
    /// An agent's choice is the number of its copies that are winning, and a message is a quote.
    fn trace(
        &mut self,
        round: u32,
        network: &Network,
        floor: &Floor,
        dead_ends: DeadEnds,
    ) -> RoundTrace {
        let mut levels = vec![0; network.agent_count()];
        for copy in &floor.copies {
            let is_winning = floor.is_winning(copy.seller.unwrap_or(copy.buyers.start));
            levels[copy.agent.index()] += u32::from(is_winning);
        }
        let prices: Vec<_> = floor.books.iter().map(|book| book.price).collect();
        self.prices.resize(prices.len(), 0);
        let changed = self.levels.update(network, levels);
        let moves = prices.iter().zip(&self.prices).map(|(new, old)| (new - old).abs());
        let largest_change = Money::from_micros(moves.max().unwrap_or(0));
        self.prices = prices;
        RoundTrace { round, changed, largest_change, value: clear(network, floor, dead_ends).value }
    }
}
