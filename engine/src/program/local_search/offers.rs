//! A good asks its traders who would restore it most cheaply.

use super::books::{Books, Edge, Good, Move};
use crate::numbers::Random;

/// A good looks at no more traders than this, those whose margins are nearest to zero.
const MAX_LOOKED_AT: usize = 256;
/// It stops at one whose margin alone is this many times the temperature behind the best offer, ...
const OUT_OF_REACH: f64 = 20.0;
/// ... or once the traders have asked so many goods, and those of so many traders more.
const MAX_ASKED: (usize, usize) = (60, 6);
/// A quote moves this share of the way to the latest cost, or to so many times itself.
const QUOTE_PACE: f64 = 0.1;
const QUOTE_LEAP: f64 = 8.0;

/// How the goods of one chain weigh offers.
#[derive(Clone, Copy)]
pub(super) struct Scoring {
    pub temperature: f64,
    /// The share of other goods' quotes that counts against an offer that would upset them.
    caution: f64,
    /// The chance that a trader is passed over.
    skip_chance: f64,
    minds_fixed_costs: bool,
    /// The share of their penalties that counts too.
    wariness: f64,
}

impl Scoring {
    pub fn draw(temperature: f64, random: &mut Random) -> Self {
        Self {
            temperature,
            caution: 0.5 + 0.5 * random.uniform(),
            skip_chance: 0.4 * random.uniform() * random.uniform(),
            wariness: if random.index(2) == 0 { 0.0 } else { 0.5 * random.uniform() },
            minds_fixed_costs: random.index(8) > 0,
        }
    }
}

impl Books {
    /// The best move towards taking a good's excess away, or else a move that uses what it has to
    /// spare at a gain. Each answer to an excess goes into the good's quote.
    pub fn best_offer(
        &mut self,
        good: usize,
        scoring: Scoring,
        random: &mut Random,
    ) -> Option<Move> {
        let asking = &self.goods[good];
        let is_needed = asking.excess() != 0.0;
        let wanted = -if is_needed { asking.excess() } else { asking.spare() };
        let (hope, mut best_score) =
            if is_needed { (0.0, f64::NEG_INFINITY) } else { (-wanted * asking.price, 0.0) };
        let traders = self.shortlist(asking, random);
        let (mut best, mut best_cost, mut asked, mut work) = (None, f64::INFINITY, 0, 0);
        for place in 0..traders.len() {
            let edge = traders[if wanted > 0.0 { traders.len() - 1 - place } else { place }];
            let agent = &self.agents[edge.index()];
            let is_rising = (edge.amount > 0.0) == (wanted > 0.0);
            let (end, undoing) =
                if is_rising { (agent.high, -self.chain) } else { (agent.low, self.chain) };
            work += 3;
            if agent.level == end || agent.moved_in == undoing {
                continue;
            }
            let units = wanted / edge.amount;
            if agent.margin * units + hope + OUT_OF_REACH * scoring.temperature < best_score
                && asked > 0
            {
                break;
            }
            let whole = units as i64 as f64;
            let is_more = whole != units && (whole == 0.0 || (is_needed && random.index(5) > 0));
            let level = agent.stepped(if is_more { whole + units.signum() } else { whole });
            let step = Move { agent: edge.index(), rise: level - agent.level };
            if step.rise == 0.0 {
                continue;
            }
            let (cost, relief) = self.weigh(step, good, scoring);
            // An offer that does part of the job is judged as if more could be had on its terms.
            let share = (step.rise / units).min(1.0);
            let score = (relief - cost - agent.opening_cost(level)) / share
                + scoring.temperature * (random.exponential() - (1.0 - share));
            if score > best_score
                && ((is_needed && best.is_none()) || random.uniform() >= scoring.skip_chance)
            {
                (best, best_score, best_cost) = (Some(step), score, cost / share);
            }
            work += 40 + 4 * agent.goods.len();
            asked += agent.goods.len();
            if asked >= MAX_ASKED.0 + MAX_ASKED.1 * agent.goods.len() {
                break;
            }
        }
        self.work += work;
        self.messages += 2 * asked;
        if is_needed {
            let Good { quotes, penalty, .. } = &mut self.goods[good];
            let quote = &mut quotes[usize::from(wanted < 0.0)];
            let most = penalty.min(QUOTE_LEAP * (quote.abs() + scoring.temperature / wanted.abs()));
            *quote +=
                QUOTE_PACE * ((best_cost / wanted.abs()).min(most).max(-0.5 * *penalty) - *quote);
        }
        best
    }

    /// The move that brings a good's keeper to the least level that serves its buyers, or as near
    /// as it can get. A keeper whose own move began the chain stays where it is.
    #[inline]
    pub fn keep_up(&self, good: usize) -> Option<Move> {
        let edge = self.goods[good].keeper?;
        let (agent, units) =
            (&self.agents[edge.index()], -self.goods[good].surplus() / edge.amount);
        let whole = units as i64 as f64;
        let wanted = agent.level + if whole < units { whole + 1.0 } else { whole };
        let level = agent.stepped(agent.at_least(wanted) - agent.level);
        (level != agent.level && agent.moved_in.abs() != self.chain)
            .then_some(Move { agent: edge.index(), rise: level - agent.level })
    }

    fn shortlist(&self, good: &Good, random: &mut Random) -> &[Edge] {
        let traders = self.edges.get(&good.traders);
        if traders.len() <= MAX_LOOKED_AT {
            return traders;
        }
        let turning =
            traders.partition_point(|edge| self.agents[edge.index()].margin * edge.amount < 0.0);
        let centre = if random.index(4) > 0 { turning } else { random.index(traders.len()) };
        let first = centre.saturating_sub(MAX_LOOKED_AT / 2).min(traders.len() - MAX_LOOKED_AT);
        &traders[first..][..MAX_LOOKED_AT]
    }

    /// What a move would cost, with what its goods quote for mending it; and what else it
    /// would spare the chain.
    #[inline]
    fn weigh(&self, step: Move, asking: usize, scoring: Scoring) -> (f64, f64) {
        let agent = &self.agents[step.agent];
        let (mut cost, mut relief) = (-agent.margin * step.rise, 0.0);
        for edge in self.edges.get(&agent.goods) {
            let (good, rise) = (&self.goods[edge.index()], edge.amount * step.rise);
            let (charge, imbalance) = good.response(rise);
            cost += charge;
            if imbalance > 0.0 {
                cost += scoring.caution * good.quotes[usize::from(rise > 0.0)] * imbalance;
                relief -= scoring.wariness * good.penalty * imbalance;
                if rise < 0.0 && !good.gates.is_empty() && scoring.minds_fixed_costs {
                    relief -= self.fixed_charge(good);
                }
            } else if imbalance < 0.0 && edge.index() != asking {
                let quote =
                    good.quotes[usize::from(rise < 0.0)] + 0.5 * scoring.temperature / good.lot;
                relief -= quote * imbalance;
            }
        }
        (cost, relief)
    }

    /// The fixed cost of getting more of a good. A seller that is full counts as one that is closed.
    fn fixed_charge(&self, good: &Good) -> f64 {
        let sellers = self.edges.get(&good.gates).iter().map(|gate| &self.agents[gate.index()]);
        let charges = sellers.map(|seller| {
            seller.fixed_cost * f64::from(seller.level == 0.0 || seller.level == seller.high)
        });
        charges.fold(f64::INFINITY, f64::min)
    }
}
