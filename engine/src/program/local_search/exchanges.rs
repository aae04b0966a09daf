//! A walk by chains of exchanges, on any network.
//!
//! At a **temperature** h, a chain that loses x stands with a chance near 2^(-x/h), and the temperature falls as
//! the walk goes on (simulated annealing).
//!
//! A chain may leave a good out of balance if that is worth the penalty. Later chains push the
//! imbalance around until it meets its opposite. If that takes too long, the walk goes back.

use super::books::{Books, Move, Score};
use super::chain::{Chain, Opening};
use super::incumbent::Incumbent;
use super::walk::{Trip, Walk};
use crate::numbers::Random;

const TURNS_PER_SWEEP: usize = 64;
/// Over a trip, the temperature falls by this factor.
const COOLING: f64 = 6.0;
/// A first move that loses this many times the temperature, at the goods' prices, is seldom tried.
const HOPELESS: f64 = 12.0;
/// While goods are out of balance, this share of the chains begin at one of them.
const COMPLAINTS: f64 = 0.3;
/// The penalty for a lot is at least this many times the temperature.
const LEAST_PENALTY: f64 = 10.0;
const PENALTY_RISE: f64 = 1.05;
const PENALTY_FALL: f64 = 0.98;
/// An excursion out of balance is judged as a whole, at this many times the temperature, ...
const EXCURSION_TEMPERATURE: f64 = 4.0;
/// ... and is given up after this many sweeps.
const MAX_SWEEPS_AWAY: u32 = 10;

/// Which moves may lose.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stride {
    /// Only those over all that is left of an agent's range. Small losses would spread every flow
    /// thinly over all its routes.
    Coarse,
    Fine,
}

pub(super) struct Exchanges {
    books: Books,
    chain: Chain,
    /// The agents that are free to move, the likelier ones several times.
    lottery: Vec<u32>,
    stride: Stride,
    first_temperature: f64,
    first_value: f64,
    /// All goods that are out of balance, and some that no longer are.
    troubled: Vec<usize>,
    is_troubled: Vec<bool>,
    /// The last balanced state, as its score and the moves since.
    home: Option<Score>,
    excursion: Vec<Move>,
    sweeps_away: u32,
    calm_sweeps: usize,
    /// The agents that have moved since the last peak, until there are too many to list.
    changed: Vec<usize>,
}

impl Exchanges {
    /// Starts from `levels`, which need not balance. The `held` agent never goes back towards its
    /// best level. The temperature is in units of the gap per good.
    pub fn new(
        incumbent: &Incumbent<'_>,
        levels: &[i64],
        held: Option<usize>,
        temperature: f64,
        stride: Stride,
    ) -> Self {
        let unit = incumbent.gap() / incumbent.program.intervals.len().max(1) as f64;
        let temperature = temperature * unit;
        let books = Books::new(incumbent, levels, 3.0 * (LEAST_PENALTY * temperature + unit));
        let mut lottery = Vec::new();
        for (index, agent) in (0..).zip(&books.agents).filter(|(_, agent)| agent.low < agent.high) {
            let stake = agent.margin.abs() * (agent.high - agent.low);
            let is_likely = agent.level > agent.low || stake < 2.0 * temperature;
            let tickets = if agent.fixed_cost > 0.0 {
                8
            } else if is_likely {
                4
            } else {
                1
            };
            lottery.extend(std::iter::repeat_n(index, tickets));
        }
        let mut walk = Self {
            is_troubled: vec![false; books.goods.len()],
            books,
            chain: Chain::default(),
            lottery,
            stride,
            first_temperature: temperature,
            first_value: incumbent.value as f64,
            troubled: Vec::new(),
            home: None,
            excursion: Vec::new(),
            sweeps_away: 0,
            calm_sweeps: 0,
            changed: Vec::new(),
        };
        for (index, &level) in levels.iter().enumerate() {
            let agent = &walk.books.agents[index];
            let step = Move {
                agent: index,
                rise: agent.stepped(level as f64 - agent.level) - agent.level,
            };
            if step.rise != 0.0 {
                walk.books.make(step, f64::INFINITY, |_| {});
                walk.chain.moves.push(step);
            }
        }
        if let Some(agent) = held.map(|agent| &mut walk.books.agents[agent]) {
            // An agent that has been opened is free to grow.
            let is_raised = walk.chain.moves.iter().all(|step| step.rise > 0.0);
            *(if is_raised { &mut agent.low } else { &mut agent.high }) = agent.level;
        }
        walk.commit();
        walk
    }

    /// How the next chain begins, if it does, and the share of the temperature that it gets.
    fn draw_opening(&self, temperature: f64, random: &mut Random) -> Option<(Opening, f64)> {
        if self.books.score.upset > 0 && random.uniform() < COMPLAINTS {
            // Sums past 2^53 are rounded, so the count can be off while no good is listed.
            let good = *self.troubled.get(random.index(self.troubled.len()))?;
            return Some((Opening::Complaint(good), 1.0));
        }
        let index = *self.lottery.get(random.index(self.lottery.len()))? as usize;
        let agent = &self.books.agents[index];
        let (above, below) = (agent.high - agent.level, agent.low - agent.level);
        let room =
            if below == 0.0 || (above > 0.0 && random.index(2) == 0) { above } else { below };
        let size = match (random.index(4), self.stride) {
            _ if room.abs() <= 1.0 => 1.0,
            (0, _) | (1 | 2, Stride::Coarse) if agent.fixed_cost == 0.0 || room < 0.0 => room.abs(),
            (1, _) => {
                let units = room.abs() as usize;
                let most = units >> random.index(units.ilog2() as usize);
                (1 + random.index(most)) as f64
            }
            _ => 1.0,
        };
        let level = agent.stepped(size.copysign(room));
        let step = Move { agent: index, rise: level - agent.level };
        let is_small =
            self.stride == Stride::Coarse && step.rise != room && agent.opening_cost(level) == 0.0;
        let is_hopeful =
            agent.margin * step.rise > -HOPELESS * temperature || random.index(16) == 0;
        (step.rise != 0.0 && is_hopeful).then_some((Opening::Move(step), f64::from(!is_small)))
    }

    fn commit(&mut self) {
        let Self { books, chain, .. } = self;
        if self.changed.len() <= books.agents.len() {
            self.changed.extend(chain.moves.iter().map(|step| step.agent));
        }
        if books.score.upset == 0 {
            (self.home, self.sweeps_away) = (Some(books.score), 0);
            return self.excursion.clear();
        }
        self.excursion.extend(chain.moves.iter().filter(|_| self.home.is_some()));
        let edges =
            chain.moves.iter().flat_map(|step| books.edges.get(&books.agents[step.agent].goods));
        for good in edges.map(|edge| edge.index()).filter(|&good| books.goods[good].excess() != 0.0)
        {
            if !std::mem::replace(&mut self.is_troubled[good], true) {
                self.troubled.push(good);
            }
        }
    }

    fn note_peak(&mut self, trip: &mut Trip) {
        let agents = &self.books.agents;
        trip.peak_value = self.first_value + self.books.score.earned;
        if trip.peak.is_empty() || self.changed.len() > agents.len() {
            trip.peak = self.levels();
        }
        self.changed.drain(..).for_each(|agent| trip.peak[agent] = agents[agent].level as i64);
    }

    /// Penalties rise where an imbalance lasts, and fall while there is none.
    fn review_penalties(&mut self, temperature: f64) {
        let goods = &mut self.books.goods;
        self.troubled.retain(|&good| {
            self.is_troubled[good] = goods[good].excess() != 0.0;
            if self.is_troubled[good] {
                goods[good].penalty = (goods[good].penalty * PENALTY_RISE).min(1e24);
            }
            self.is_troubled[good]
        });
        self.books.work += 8 * self.troubled.len();
        self.calm_sweeps += usize::from(self.sweeps_away == 0);
        if self.calm_sweeps * TURNS_PER_SWEEP >= self.lottery.len().max(goods.len()) {
            self.calm_sweeps = 0;
            for good in goods {
                good.penalty =
                    (good.penalty * PENALTY_FALL).max(LEAST_PENALTY * temperature / good.lot);
            }
        }
        self.books.score.penalties = 0.0;
    }

    fn go_home(&mut self) {
        let Some(home) = self.home else { return };
        self.changed.extend(self.excursion.iter().map(|step| step.agent));
        self.changed.truncate(self.books.agents.len() + 1);
        self.books.take_back(self.excursion.drain(..), Score { penalties: 0.0, ..home });
        self.sweeps_away = 0;
    }
}

impl Walk for Exchanges {
    fn sweep(&mut self, progress: f64, random: &mut Random, trip: &mut Trip) -> usize {
        let temperature = self.first_temperature / (1.0 + (COOLING - 1.0) * progress);
        self.sweeps_away += u32::from(self.books.score.upset > 0);
        for _ in 0..TURNS_PER_SWEEP {
            self.books.work += 30;
            let Some((opening, share)) = self.draw_opening(temperature, random) else { continue };
            let allowance = share * temperature * random.exponential();
            self.chain.play(&mut self.books, opening, allowance, temperature, random);
            self.books.work += 40;
            if !self.chain.moves.is_empty() {
                // Penalties can drive an excursion back into balance at any loss.
                let is_back = self.books.score.upset == 0 && !self.excursion.is_empty();
                let loss = self.home.map_or(0.0, |home| home.earned - self.books.score.earned);
                if is_back && loss > EXCURSION_TEMPERATURE * temperature * random.exponential() {
                    self.excursion.extend(&self.chain.moves);
                    self.go_home();
                    continue;
                }
                self.commit();
                let Score { upset, earned, .. } = self.books.score;
                if upset == 0 && self.first_value + earned > trip.peak_value + 0.5 {
                    self.note_peak(trip);
                }
            }
        }
        self.review_penalties(temperature);
        if self.sweeps_away > MAX_SWEEPS_AWAY {
            self.go_home();
        }
        trip.messages += std::mem::take(&mut self.books.messages) as u64;
        std::mem::take(&mut self.books.work)
    }

    fn finish(&mut self) {
        self.go_home();
    }

    fn levels(&self) -> Vec<i64> {
        self.books.agents.iter().map(|agent| agent.level as i64).collect()
    }
}
