//! A network as single-unit copies of its agents, each of them on or off.

use std::ops::Range;

use crate::model::{AgentId, Instance, Network};
use crate::numbers::{Amount, Random};
use crate::run::SolveError;

/// The most pairs of a copy and a good that it trades.
const MAX_SEATS: u64 = 4_000_000;
/// Loops can grow a message without end. Sums of messages this large still stay finite.
pub(super) const LARGEST: f64 = 1e200;

/// The seats of one good. A **seat** is a copy's place among a good's sellers or buyers.
pub(super) struct Traders {
    pub sellers: Range<usize>,
    pub buyers: Range<usize>,
}

pub(super) struct Copies {
    agents: Vec<AgentId>,
    /// What being on adds to the value, in millionths, less some noise.
    pub gains: Vec<f64>,
    /// Copy after copy.
    seats: Vec<u32>,
    first_seats: Vec<u32>,
    /// The copy in each seat.
    pub sitters: Vec<u32>,
    pub goods: Vec<Traders>,
}

impl Copies {
    pub fn new(method: &str, instance: &Instance) -> Result<Self, SolveError> {
        let network = instance.first();
        refuse_unfit(method, network)?;
        let units = |agent: AgentId| network.quantity(agent) as usize;
        let agents: Vec<_> =
            network.agents().flat_map(|agent| std::iter::repeat_n(agent, units(agent))).collect();

        let mut end = 0;
        let mut take = |traders: &mut dyn Iterator<Item = (AgentId, Amount)>| {
            let start = end;
            end += traders.map(|(agent, _)| units(agent)).sum::<usize>();
            start..end
        };
        let traders = |good| Traders {
            sellers: take(&mut network.seller_amounts(good)),
            buyers: take(&mut network.buyer_amounts(good)),
        };
        let goods: Vec<_> = network.goods().map(traders).collect();

        let mut free: Vec<_> = goods.iter().map(|g| [g.sellers.start, g.buyers.start]).collect();
        let (mut seats, mut first_seats, mut sitters) = (Vec::new(), vec![0], vec![0; end]);
        for (copy, &agent) in (0..).zip(&agents) {
            let sales = network.outputs(agent).map(|(good, _)| (good, 0));
            for (good, side) in sales.chain(network.input_amounts(agent).map(|(good, _)| (good, 1)))
            {
                let seat = &mut free[good.index()][side];
                seats.push(*seat as u32);
                sitters[*seat] = copy;
                *seat += 1;
            }
            first_seats.push(seats.len() as u32);
        }

        // An agent's copies tie exactly.
        let mut noise = noise(instance, *b"tie-cost", agents.len());
        let gain = |&agent: &AgentId| -network.unit_cost(agent).micros() as f64 - noise();
        Ok(Self {
            gains: agents.iter().map(gain).collect(),
            agents,
            seats,
            first_seats,
            sitters,
            goods,
        })
    }

    #[inline]
    pub fn seats_of(&self, copy: usize) -> &[u32] {
        &self.seats[self.first_seats[copy] as usize..self.first_seats[copy + 1] as usize]
    }

    /// For each seat, its copy's gain plus what the copy has heard at its other seats.
    pub fn add_up_others(&self, heard: &[f64], sums: &mut [f64]) {
        for (copy, &gain) in self.gains.iter().enumerate() {
            // Most copies trade one good or two, and for those the loops cost more than the sums.
            match *self.seats_of(copy) {
                [only] => {
                    sums[only as usize] = gain;
                    continue;
                }
                [first, second] => {
                    sums[first as usize] = (gain + heard[second as usize]).min(LARGEST);
                    sums[second as usize] = (gain + heard[first as usize]).min(LARGEST);
                    continue;
                }
                _ => {}
            }
            // Leaving a term out by subtraction would fail on infinities.
            let (mut before, mut after) = (gain, 0.0);
            for &seat in self.seats_of(copy) {
                sums[seat as usize] = before;
                before += heard[seat as usize];
            }
            for &seat in self.seats_of(copy).iter().rev() {
                sums[seat as usize] = (sums[seat as usize] + after).min(LARGEST);
                after += heard[seat as usize];
            }
        }
    }

    /// Each agent's level, if these copies are on.
    pub fn levels(&self, network: &Network, are_on: &[bool]) -> Vec<u32> {
        let mut levels = vec![0; network.agent_count()];
        for (agent, &is_on) in self.agents.iter().zip(are_on) {
            levels[agent.index()] += u32::from(is_on);
        }
        levels
    }
}

/// Draws tiny costs that part ties, of which `count` add up to less than half a millionth. The name
/// keeps them apart from whatever else a run draws from its seed.
pub(super) fn noise(instance: &Instance, name: [u8; 8], count: usize) -> impl FnMut() -> f64 {
    let mut random = Random::new(&[instance.seed(), u64::from_le_bytes(name)]);
    move || (random.below(1 << 32) + 1) as f64 / (1_u64 << 33) as f64 / (count + 1) as f64
}

fn refuse_unfit(method: &str, network: &Network) -> Result<(), SolveError> {
    let refuse =
        |cause: String| Err(SolveError::Refused(format!("{method} {cause}; use mediated")));
    let mut seats = 0;
    for agent in network.agents() {
        let name = network.agent_name(agent);
        let mut amounts = network.outputs(agent).chain(network.input_amounts(agent));
        seats += amounts.clone().count() as u64 * u64::from(network.quantity(agent));
        if let Some((good, amount)) = amounts.find(|&(_, amount)| amount != Amount::ONE) {
            let good = network.good_name(good);
            return refuse(format!(
                "takes no amount but 1, and {name} trades {amount} of {good:?}"
            ));
        } else if network.fixed_cost(agent).micros() != 0 {
            return refuse(format!("takes no fixed cost, and {name} has one"));
        } else if network.minimum(agent) > 1 {
            return refuse(format!("takes no minimum, and {name} has one"));
        }
    }
    if seats > MAX_SEATS {
        return refuse(format!(
            "would hold {seats} single-unit offers, and the limit is {MAX_SEATS}"
        ));
    }
    Ok(())
}
