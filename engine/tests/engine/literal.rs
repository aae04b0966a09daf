//! Equations 2 and 3 state by state, written to be obviously right. Agents really come and go.

use std::collections::BTreeMap;

use chainsum_engine::{AgentId, Network, Rules};

/// The cost of each quantity, `None` if impossible, by (sender, recipient).
pub type Messages = BTreeMap<(String, String), Vec<Option<i64>>>;

struct Link {
    partner: String,
    side: usize,
    width: u32,
}

struct Agent {
    name: String,
    unit_cost: i64,
    links: Vec<Link>,
    /// A level and a quantity per link.
    states: Vec<(u32, Vec<u32>)>,
}

#[derive(Default)]
pub struct Literal {
    agents: Vec<Agent>,
    pub messages: Messages,
}

fn agent(network: &Network, rules: Rules, id: AgentId) -> Agent {
    let supplies =
        |third, agent| network.inputs(agent).any(|(good, _)| network.output(third) == Some(good));
    let is_open = |partner| {
        let supplies_both = |third| supplies(third, id) && supplies(third, partner);
        u32::from(rules == Rules::Stated || !network.agents().any(supplies_both))
    };
    let quantity = |agent| network.quantity(agent);
    let name = |agent| network.agent_name(agent).to_owned();
    let (mut links, mut ratios) = (Vec::new(), Vec::new());
    if let Some(good) = network.output(id) {
        for (buyer, ratio) in network.buyers(good) {
            let width = quantity(id).min(ratio * quantity(buyer)) * is_open(buyer);
            links.push(Link { partner: name(buyer), side: 0, width });
        }
        ratios.push(1);
    }
    for (good, ratio) in network.inputs(id) {
        for &seller in network.sellers(good) {
            let width = quantity(seller).min(ratio * quantity(id)) * is_open(seller);
            links.push(Link { partner: name(seller), side: ratios.len(), width });
        }
        ratios.push(ratio);
    }
    let mut states = Vec::new();
    for level in 0..=quantity(id) {
        let mut partial = vec![Vec::new()];
        for (side, ratio) in ratios.iter().enumerate() {
            let start = links.iter().filter(|link| link.side < side).count();
            let total = |state: &Vec<u32>| state[start..].iter().sum::<u32>();
            for link in links.iter().filter(|link| link.side == side) {
                let extend =
                    |state: Vec<u32>| (0..=link.width).map(move |q| [&state[..], &[q]].concat());
                partial = partial
                    .into_iter()
                    .flat_map(extend)
                    .filter(|s| total(s) <= ratio * level)
                    .collect();
            }
            partial.retain(|state| total(state) == ratio * level);
        }
        states.extend(partial.into_iter().map(|quantities| (level, quantities)));
    }
    Agent { name: name(id), unit_cost: network.unit_cost(id).micros(), links, states }
}

impl Literal {
    /// Surviving links keep their messages; new links and quantities start at zero.
    pub fn set_network(&mut self, network: &Network, rules: Rules) {
        self.agents = network.agents().map(|id| agent(network, rules, id)).collect();
        let mut old = std::mem::take(&mut self.messages);
        for agent in &self.agents {
            for link in &agent.links {
                let key = (agent.name.clone(), link.partner.clone());
                let mut costs = old.remove(&key).unwrap_or_default();
                costs.resize(link.width as usize + 1, Some(0));
                self.messages.insert(key, costs);
            }
        }
    }

    fn inbox(&self, agent: &Agent) -> Vec<&Vec<Option<i64>>> {
        let from = |link: &Link| &self.messages[&(link.partner.clone(), agent.name.clone())];
        agent.links.iter().map(from).collect()
    }

    pub fn step(&mut self, damping: f64) {
        let mut next = Messages::new();
        for agent in &self.agents {
            let inbox = self.inbox(agent);
            for (index, link) in agent.links.iter().enumerate() {
                let cheapest = |quantity| {
                    let compatible = agent.states.iter().filter(|state| state.1[index] == quantity);
                    compatible.filter_map(|state| cost(agent, &inbox, state, Some(index))).min()
                };
                let key = (agent.name.clone(), link.partner.clone());
                let no_trade = cheapest(0).unwrap();
                let entry = |(quantity, old): (u32, &Option<i64>)| {
                    let new = cheapest(quantity)? - no_trade;
                    Some(old.map_or(new, |old| new + (damping * (old - new) as f64).floor() as i64))
                };
                next.insert(key.clone(), (0..).zip(&self.messages[&key]).map(entry).collect());
            }
        }
        self.messages = next;
    }

    /// The quantity that each agent chooses for each partner.
    pub fn choices(&self) -> BTreeMap<(String, String), u32> {
        let mut choices = BTreeMap::new();
        for agent in &self.agents {
            let inbox = self.inbox(agent);
            let ranked = agent.states.iter().filter_map(|state| {
                let backwards: Vec<_> = state.1.iter().rev().collect();
                Some((cost(agent, &inbox, state, None)?, state.0, backwards))
            });
            let (_, _, backwards) = ranked.min().unwrap();
            for (link, &quantity) in agent.links.iter().rev().zip(backwards) {
                choices.insert((agent.name.clone(), link.partner.clone()), quantity);
            }
        }
        choices
    }
}

fn cost(
    agent: &Agent,
    inbox: &[&Vec<Option<i64>>],
    (level, quantities): &(u32, Vec<u32>),
    left_out: Option<usize>,
) -> Option<i64> {
    let links = (0..quantities.len()).filter(|&link| Some(link) != left_out);
    let received: Option<i64> = links.map(|link| inbox[link][quantities[link] as usize]).sum();
    Some(agent.unit_cost * i64::from(*level) + received?)
}
