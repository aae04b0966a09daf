//! A walk among agents that are on or off and compete for single units, as bids in an auction do.
//!
//! Each good's buyers are listed as each other's rivals, at a cost of their number squared. What each
//! would gain by pushing out its rivals is then kept up to date, so looking at a move is cheap. The
//! best comes on, and those that it pushes out rest for a few moves (tabu search).

use fearless_simd::{Level, dispatch};

use super::incumbent::Incumbent;
use super::walk::{Trip, Walk};
use crate::numbers::Random;
use crate::program::Program;

/// With more agents, introductions or blocks of rivals, the walk is not worth its time and memory.
const MAX_AGENTS: usize = 1 << 15;
const MAX_INTRODUCTIONS: usize = 100_000_000;
const MAX_BLOCKS: usize = 16_000_000;
/// More blocks than this do not fit in the cache, and each step on them counts double.
const CACHED_BLOCKS: usize = 1 << 20;
/// Agents are told the news in blocks of this many, each one vector instruction.
const BLOCK: usize = 8;
/// For each set of a block's members, all ones for each member.
static MASKS: [[i32; BLOCK]; 1 << BLOCK] = {
    let (mut masks, mut entry) = ([[0; BLOCK]; 1 << BLOCK], 0);
    while entry < BLOCK << BLOCK {
        masks[entry / BLOCK][entry % BLOCK] = -(((entry / BLOCK) >> (entry % BLOCK)) as i32 & 1);
        entry += 1;
    }
    masks
};
/// Weights are scaled so that no profit is larger than this.
const STAKES: f64 = (1 << 28) as f64;
/// Taken off the profit of an agent that is on or resting.
const BARRED: i32 = 1 << 30;
/// Above twice any manner's rest.
const CALENDAR: usize = 64;
const MOVES_PER_SWEEP: usize = 16;

/// How a trip goes.
#[derive(Clone, Copy)]
pub(super) struct Manner {
    /// The share of its goods' prices that an agent is charged, so that a large bundle cannot win
    /// by size alone.
    pub charge: f64,
    /// An agent that is pushed out rests for this many moves, and up to as many again.
    pub rest: usize,
    /// One move in this many goes to a random agent.
    pub calm: usize,
}

struct Bidder {
    gain: f64,
    /// Its gain less its charge, scaled.
    weight: i32,
    is_on: bool,
    goods: Box<[u32]>,
    /// Its rivals: each entry is a block's number, and then a bit for each member.
    blocks: Box<[u32]>,
    rival_count: usize,
}

pub(super) struct Rivals {
    bidders: Vec<Bidder>,
    /// Each agent's weight less those of its rivals that are on.
    profits: Vec<[i32; BLOCK]>,
    /// The agent that has each good.
    holders: Vec<Option<u32>>,
    value: f64,
    manner: Manner,
    moves: usize,
    /// The agents whose rest ends with each of the coming moves.
    calendar: [Vec<u32>; CALENDAR],
    messages: usize,
    work: usize,
    work_per_block: usize,
}

impl Rivals {
    /// `None` unless every good can serve just one of its traders, and every agent is on or off.
    pub fn new(program: &Program) -> Option<Self> {
        let is_exclusive = program.rows().all(|(terms, interval)| {
            let mut amounts = terms.iter().map(|term| i128::from(term.amount));
            amounts.all(|amount| {
                amount < 0 && interval.contains(amount) && !interval.contains(2 * amount)
            })
        });
        let introductions: usize = program.rows().map(|(terms, _)| terms.len().pow(2)).sum();
        let agents = program.columns.len();
        let are_switches = program.columns.iter().all(|column| column.limit == 1);
        (is_exclusive
            && are_switches
            && introductions <= MAX_INTRODUCTIONS
            && agents <= MAX_AGENTS)
            .then_some(())?;
        let (mut members, mut blocks) = (vec![0_u32; agents.div_ceil(BLOCK)], Vec::new());
        let (mut bidders, mut block_count) = (Vec::with_capacity(agents), 0);
        for (agent, column) in program.columns.iter().enumerate() {
            let rivals = program.column(agent).iter().flat_map(|good| program.row(good.index()));
            for rival in rivals.map(|rival| rival.index()).filter(|&rival| rival != agent) {
                if members[rival / BLOCK] == 0 {
                    blocks.push(rival / BLOCK);
                }
                members[rival / BLOCK] |= 1 << (rival % BLOCK);
            }
            block_count += blocks.len();
            (block_count <= MAX_BLOCKS).then_some(())?;
            blocks.sort_unstable();
            let entry =
                |block: usize| (block << BLOCK) as u32 | std::mem::take(&mut members[block]);
            let blocks: Box<[u32]> = blocks.drain(..).map(entry).collect();
            bidders.push(Bidder {
                gain: column.value(1) as f64,
                weight: 0,
                is_on: false,
                goods: program.column(agent).iter().map(|good| good.index() as u32).collect(),
                rival_count: blocks.iter().map(|&entry| (entry as u8).count_ones() as usize).sum(),
                blocks,
            });
        }
        Some(Self {
            bidders,
            profits: vec![[0; BLOCK]; members.len()],
            holders: vec![None; program.intervals.len()],
            value: 0.0,
            manner: Manner { charge: 0.0, rest: 1, calm: 1 },
            moves: 0,
            calendar: std::array::from_fn(|_| Vec::new()),
            messages: introductions,
            work: introductions,
            work_per_block: 1 + usize::from(block_count > CACHED_BLOCKS),
        })
    }

    /// Starts a trip from as many of these levels as fit together.
    pub fn prepare(&mut self, incumbent: &Incumbent<'_>, levels: &[i64], manner: Manner) {
        let charge = manner.charge;
        let weight = |(agent, bidder): (usize, &Bidder)| {
            (1.0 - charge) * bidder.gain + charge * incumbent.margin(agent)
        };
        let weights: Vec<_> = self.bidders.iter().enumerate().map(weight).collect();
        // An agent has no more rivals that are on than it has goods.
        let most_goods = self.bidders.iter().map(|bidder| bidder.goods.len()).max().unwrap_or(0);
        let heaviest = weights.iter().map(|weight| weight.abs()).fold(1.0, f64::max);
        let scale = STAKES / heaviest / (1 + most_goods) as f64;
        self.profits.fill([i32::MIN; BLOCK]);
        for ((bidder, weight), profit) in
            self.bidders.iter_mut().zip(weights).zip(self.profits.as_flattened_mut())
        {
            (bidder.weight, bidder.is_on) = ((weight * scale) as i32, false);
            *profit = bidder.weight;
        }
        self.holders.fill(None);
        self.calendar.iter_mut().for_each(Vec::clear);
        (self.value, self.manner) = (0.0, manner);
        (0..levels.len())
            .filter(|&agent| levels[agent] > 0)
            .for_each(|agent| self.push_in(agent, 1));
    }

    /// Turns an agent on or off, and tells its goods and rivals.
    #[inline(always)]
    fn switch(&mut self, agent: usize) {
        let bidder = &mut self.bidders[agent];
        bidder.is_on = !bidder.is_on;
        let sign = if bidder.is_on { 1 } else { -1 };
        self.value += f64::from(sign) * bidder.gain;
        for &good in &bidder.goods {
            self.holders[good as usize] = bidder.is_on.then_some(agent as u32);
        }
        let (weight, all_profits) = (sign * bidder.weight, &mut *self.profits);
        for &entry in &bidder.blocks {
            let (profits, mask) =
                (&mut all_profits[entry as usize >> BLOCK], MASKS[usize::from(entry as u8)]);
            *profits =
                std::array::from_fn(|member| profits[member].wrapping_sub(weight & mask[member]));
        }
        self.messages += bidder.goods.len() + bidder.rival_count;
        self.work += 20 + bidder.goods.len() + self.work_per_block * bidder.blocks.len();
    }

    #[inline(always)]
    fn push_in(&mut self, agent: usize, rest: usize) {
        for place in 0..self.bidders[agent].goods.len() {
            if let Some(holder) = self.holders[self.bidders[agent].goods[place] as usize] {
                self.switch(holder as usize);
                self.calendar[(self.moves + rest) % CALENDAR].push(holder);
            }
        }
        self.switch(agent);
        self.moves += 1;
        let profits = self.profits.as_flattened_mut();
        profits[agent] -= BARRED;
        for rested in self.calendar[self.moves % CALENDAR].drain(..) {
            profits[rested as usize] += BARRED;
        }
    }

    /// The agent with the greatest profit. The loops have no branch within a block.
    #[inline(always)]
    fn keenest(&self) -> Option<usize> {
        let higher = |tops: [i32; BLOCK], block: &[i32; BLOCK]| {
            std::array::from_fn(|m| tops[m].max(block[m]))
        };
        let top = self.profits.iter().fold([i32::MIN; BLOCK], higher).into_iter().max()?;
        let has_top =
            |block: &[i32; BLOCK]| block.iter().fold(false, |any, &profit| any | (profit == top));
        let block = self.profits.iter().position(has_top)?;
        Some(block * BLOCK + self.profits[block].iter().position(|&profit| profit == top)?)
    }

    #[inline(always)]
    fn make_moves(&mut self, random: &mut Random, trip: &mut Trip) {
        for _ in 0..MOVES_PER_SWEEP {
            let is_free = |agent: &usize| self.profits.as_flattened()[*agent] > -BARRED / 2;
            let drawn =
                (random.index(self.manner.calm) == 0).then(|| random.index(self.bidders.len()));
            let mut agent = drawn.filter(is_free);
            if agent.is_none() {
                agent = self.keenest().filter(is_free);
            }
            self.work += 30 + self.profits.len();
            match agent {
                Some(agent) => {
                    self.push_in(agent, self.manner.rest + random.index(self.manner.rest))
                }
                None => self.wake_all(),
            }
            if self.value > trip.peak_value {
                (trip.peak_value, trip.peak) = (self.value, self.levels());
            }
        }
    }

    /// In a small network everybody can be on or resting.
    fn wake_all(&mut self) {
        for rested in self.calendar.iter_mut().flat_map(|day| day.drain(..)) {
            self.profits.as_flattened_mut()[rested as usize] += BARRED;
        }
    }
}

impl Walk for Rivals {
    fn sweep(&mut self, _progress: f64, random: &mut Random, trip: &mut Trip) -> usize {
        dispatch!(Level::new(), _simd => self.make_moves(random, trip));
        trip.messages += std::mem::take(&mut self.messages) as u64;
        trip.reports += (MOVES_PER_SWEEP * self.bidders.len()) as u64;
        std::mem::take(&mut self.work)
    }

    fn levels(&self) -> Vec<i64> {
        self.bidders.iter().map(|bidder| bidder.is_on.into()).collect()
    }
}
