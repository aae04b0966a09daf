//! A network with required levels or set-ups as a program.
//!
//! A column counts what each required level has been given, and the program may pay a **reward** for
//! each such unit. The reward never reaches a result. Whatever it is, a bound on the rewarded value,
//! less a plan's rewards, bounds the value of all plans that meet as much. And the best rewarded plan
//! is the best plan, once it is shown that none meets more.

use super::set_ups::SetUp;
use super::{Column, Interval, Program, ProgramBuilder, Term};
use crate::model::{Flows, Network};
use crate::numbers::Money;
use crate::numbers::integers::float;

/// A first reward is so many times the dearest unit, and so many times the dearest fixed cost.
const UNIT_FACTOR: f64 = 100.0;
const FIXED_FACTOR: f64 = 10.0;
/// With this much, a gain still fits 64 bits.
const MAX_REWARD: i64 = 1 << 61;

/// What a program pays for required levels.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rewards {
    pub columns: Vec<usize>,
    /// It is part of their gains. Above 0 in every program of a [`Planning`].
    pub each: i64,
    /// What every plan pays beside the columns' costs.
    pub sunk: i128,
}

impl Rewards {
    /// The required units that these levels meet.
    pub fn met(&self, levels: &[i64]) -> i128 {
        self.columns.iter().map(|&column| i128::from(levels[column])).sum()
    }

    /// By how much the program's value of these levels is above their worth in money.
    pub fn earned(&self, levels: &[i64]) -> i128 {
        self.met(levels) * i128::from(self.each) + self.sunk
    }
}

pub(crate) struct Planning {
    /// A column for each agent, and then one for each required level that its agent can exceed.
    /// Its rewards are 0.
    pub program: Program,
    /// The agents of those further columns.
    exceeding: Vec<usize>,
    set_ups: Vec<SetUp>,
    /// Agents whose whole levels are required and bear on nobody else, such as the cost of holding
    /// initial stocks. They are at these levels in every plan, and idle in the program.
    settled: Vec<(usize, u32)>,
    /// All required units, with those beyond an agent's limit.
    pub required: i128,
}

impl Planning {
    /// Of a network that has no required levels and no set-ups.
    pub fn plain(program: Program) -> Self {
        Self {
            program,
            exceeding: Vec::new(),
            set_ups: Vec::new(),
            settled: Vec::new(),
            required: 0,
        }
    }

    /// Each agent up to its limit, or less where the rows show that it can do no more.
    pub fn of(network: &Network, limits: &[u32]) -> Self {
        let flows = Flows::of(network);
        let mut columns = Program::of(network, limits).tightened_columns();
        let by_good: Vec<_> =
            network.goods().map(|good| SetUp::of(network, &flows, good)).collect();
        let set_ups: Vec<_> = by_good.iter().flatten().copied().collect();
        set_ups.iter().for_each(|set_up| columns[set_up.spare].limit = 0);
        let (mut rewards, mut exceeding, mut settled, mut required) =
            (Rewards::default(), Vec::new(), Vec::new(), 0);
        for agent in network.agents().filter(|&agent| network.required(agent) > 0) {
            let (level, column) = (i64::from(network.required(agent)), &mut columns[agent.index()]);
            let is_idle_good = |(good, flow): (_, i64)| {
                flow > 0 && network.allows_surplus(good) && network.buyers(good).len() == 0
            };
            if level == column.limit
                && level == network.quantity(agent).into()
                && flows.of_agent(agent).all(is_idle_good)
            {
                rewards.sunk -= column.value(level);
                column.limit = 0;
                settled.push((agent.index(), level as u32));
                continue;
            }
            required += i128::from(level);
            if level >= column.limit {
                rewards.columns.push(agent.index());
            } else {
                rewards.columns.push(columns.len());
                exceeding.push(agent.index());
                columns.push(Column::plain(0, level));
            }
        }
        let mut builder = ProgramBuilder::new(columns.clone());
        for &good in network.goods_upstream_first() {
            match by_good[good.index()].map(|set_up| set_up.row(columns[set_up.user].limit)) {
                Some((terms, interval)) => _ = builder.add_row(terms, interval),
                None => builder.add_balance(network, &flows, good),
            }
        }
        for (column, &agent) in (network.agent_count()..).zip(&exceeding) {
            builder.add_row(
                [Term::new(agent, 1), Term::new(column, -1)],
                Interval::new(0, Interval::FAR),
            );
        }
        Self {
            program: Program { rewards, ..builder.finish() },
            exceeding,
            set_ups,
            settled,
            required,
        }
    }

    /// The program that pays this reward, or as much as it can count.
    pub fn rewarded(&self, each: i64) -> Program {
        let grain = self.program.grain();
        with_reward(self.program.clone(), (each.min(MAX_REWARD) / grain).max(1) * grain)
    }

    /// A reward that is nearly always enough to put shortfall before money.
    pub fn first_reward(&self) -> i64 {
        let program = &self.program;
        // What a unit of each row costs by its cheapest chain, as far as one pass tells.
        let mut prices = vec![0.0; program.intervals.len()];
        let cost = |prices: &[f64], column: usize| {
            let inputs = program.column(column).iter().filter(|term| term.amount < 0);
            let bought: f64 = inputs.map(|term| -term.amount as f64 * prices[term.index()]).sum();
            bought + program.columns[column].gain.abs() as f64
        };
        for (row, (terms, _)) in program.rows().enumerate() {
            let sellers = terms.iter().filter(|term| term.amount > 0);
            let offers = sellers.map(|term| cost(&prices, term.index()) / term.amount as f64);
            prices[row] = offers.reduce(f64::min).unwrap_or(0.0);
        }
        let active = (0..program.columns.len()).filter(|&column| program.columns[column].limit > 0);
        let unit = active.map(|column| cost(&prices, column)).fold(0.0, f64::max);
        let fixed = program.columns.iter().map(|column| column.fixed_cost).max().unwrap_or(0);
        (UNIT_FACTOR * unit + FIXED_FACTOR * float(fixed.into())) as i64
    }

    /// The least shortfall that the agents' limits alone show.
    pub fn plain_shortfall(&self) -> u64 {
        self.shortfall(&self.program.limits())
    }

    /// What these levels are worth in money.
    pub fn value(&self, levels: &[i64]) -> i128 {
        self.program.value(levels) - self.program.rewards.sunk
    }

    /// What a bound on the value under this reward says of the plans with at most this shortfall.
    pub fn money_bound(&self, bound: i128, reward: i64, shortfall: u64) -> i128 {
        bound
            - i128::from(reward) * (self.required - i128::from(shortfall))
            - self.program.rewards.sunk
    }

    /// The agents' limits as the program takes them.
    pub fn limits(&self, agents: &[u32]) -> Vec<i64> {
        let mut limits = self.program.limits();
        limits.iter_mut().zip(agents).for_each(|(limit, &own)| *limit = i64::from(own).min(*limit));
        limits
    }

    pub fn shortfall(&self, levels: &[i64]) -> u64 {
        (self.required - self.program.rewards.met(levels)) as u64
    }

    /// The agents' levels as the program takes them.
    pub fn widened(&self, levels: &[u32]) -> Vec<i64> {
        let mut levels = super::network::widened(levels);
        self.set_ups.iter().for_each(|set_up| levels[set_up.spare] = 0);
        self.settled.iter().for_each(|&(agent, _)| levels[agent] = 0);
        levels.resize(self.program.columns.len(), 0);
        self.count_met(&mut levels);
        levels
    }

    /// Raises the columns that count required units to all that their agents' levels meet.
    pub fn count_met(&self, levels: &mut [i64]) {
        for (column, &agent) in (levels.len() - self.exceeding.len()..).zip(&self.exceeding) {
            levels[column] = levels[agent].min(self.program.columns[column].limit);
        }
    }

    /// The agents' levels, from allowed levels of the program.
    pub fn narrowed(&self, mut levels: Vec<u32>) -> Vec<u32> {
        levels.truncate(levels.len() - self.exceeding.len());
        self.set_ups.iter().for_each(|set_up| levels[set_up.spare] = set_up.spare_level(&levels));
        self.settled.iter().for_each(|&(agent, level)| levels[agent] = level);
        levels
    }
}

impl Program {
    /// Whether it comes from a [`Planning`].
    #[inline]
    pub fn is_planned(&self) -> bool {
        self.rewards.each > 0
    }

    /// The program whose value is the required units that are met, each as a unit of money.
    pub fn meeting(&self) -> Self {
        let mut program = self.clone();
        program.rewards.sunk = 0;
        program.columns.iter_mut().for_each(|column| (column.gain, column.fixed_cost) = (0, 0));
        with_reward(program, Money::SCALE)
    }
}

fn with_reward(mut program: Program, each: i64) -> Program {
    program.rewards.each = each;
    program.rewards.columns.iter().for_each(|&column| program.columns[column].gain += each);
    program
}
