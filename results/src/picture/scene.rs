//! What a picture shows, apart from where and in which format.

use std::collections::{BTreeMap, BTreeSet};

use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{AgentId, Amount, Audit, GoodId, Money, Network, Outcome, Trade, check};

use super::selection::foremost_trades;

/// A network with more agents or more inputs than these shows only its trades.
const MAX_WHOLE_AGENTS: usize = 120;
const MAX_WHOLE_INPUTS: usize = 300;
/// Amber, around a producer whose capacity costs value.
pub(super) const BOTTLENECK: &str = "#e69f00";

/// The part that a node or an arrow plays in the outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Activity {
    Idle,
    Trading,
    DeadEnd,
}

impl Activity {
    pub const ALL: [Self; 3] = [Self::Idle, Self::Trading, Self::DeadEnd];

    /// Blue and vermilion, which stay apart for colour-blind readers.
    pub fn stroke(self) -> &'static str {
        ["#b4bcc6", "#0b62b0", "#c9400a"][self as usize]
    }

    pub fn fill(self) -> &'static str {
        ["#ffffff", "#e3f0fc", "#fde9df"][self as usize]
    }

    pub fn ink(self) -> &'static str {
        ["#667080", "#10243a", "#571c05"][self as usize]
    }

    pub fn meaning(self) -> &'static str {
        ["no trade", "units traded", "dead end: bought, not used"][self as usize]
    }

    fn trading_if(is_trading: bool) -> Self {
        if is_trading { Self::Trading } else { Self::Idle }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Producer,
    Good,
    Consumer,
}

pub(super) struct Node<'a> {
    pub kind: Kind,
    pub name: &'a str,
    /// An agent's level and prices, or what is left over of a good.
    pub detail: Option<String>,
    pub activity: Activity,
    pub is_bottleneck: bool,
    /// Agents stand in even columns and goods in odd ones. A seller is next to its earliest good.
    pub column: usize,
}

/// An arrow from a seller to its good, or from a good to a buyer.
pub(super) struct Arrow {
    pub from: usize,
    pub to: usize,
    pub activity: Activity,
    /// The units, or nothing if there are none.
    pub label: String,
    /// The trades that the units belong to, a line each.
    pub trades: Vec<String>,
}

pub(super) struct Scene<'a> {
    pub title: &'a str,
    pub caption: String,
    /// The tier of each column of goods. Tier 0 holds what loops bring back to the first.
    pub tiers: Vec<u32>,
    pub nodes: Vec<Node<'a>>,
    pub arrows: Vec<Arrow>,
}

/// An agent's sales (`true`) or purchases of a good, with the trades that make them up.
type Dealings = BTreeMap<(AgentId, GoodId, bool), Vec<Trade>>;

impl<'a> Scene<'a> {
    pub fn new(network: &'a Network, outcome: &Outcome, bottlenecks: &[AgentId]) -> Self {
        let is_whole = network.agent_count() <= MAX_WHOLE_AGENTS
            && network.terms().ratios.len() + by_products(network) <= MAX_WHOLE_INPUTS;
        let audit = check(network, outcome);
        let (trades, caption) = match &audit {
            Ok(audit) => {
                let trades = foremost_trades(network, outcome, audit, bottlenecks);
                let caption =
                    caption(network, outcome, trades.len(), is_whole, !bottlenecks.is_empty());
                (trades, caption)
            }
            Err(violation) => (Vec::new(), format!("No trades are shown, because {violation}.")),
        };
        let audit = audit.ok();

        let mut dealings = Dealings::new();
        for agent in network.agents().filter(|_| is_whole) {
            let purchases = network.inputs(agent).map(|(good, _)| (agent, good, false));
            let sales = network.outputs(agent).map(|(good, _)| (agent, good, true));
            dealings.extend(purchases.chain(sales).map(|dealing| (dealing, Vec::new())));
        }
        for trade in trades {
            for (agent, is_sale) in [(trade.seller, true), (trade.buyer, false)] {
                dealings.entry((agent, trade.good, is_sale)).or_default().push(trade);
            }
        }
        let (nodes, arrows) = (Vec::new(), Vec::new());
        let mut scene = Self { title: network.name(), caption, tiers: Vec::new(), nodes, arrows };
        scene.populate(network, audit.as_ref(), &dealings, bottlenecks);
        scene
    }

    fn populate(
        &mut self,
        network: &'a Network,
        audit: Option<&Audit>,
        dealings: &Dealings,
        bottlenecks: &[AgentId],
    ) {
        let dead_ends = audit.iter().flat_map(|audit| &audit.dead_ends);
        let unused: BTreeMap<_, _> =
            dead_ends.map(|end| ((end.agent, end.good), end.units)).collect();
        let surplus = audit.iter().flat_map(|audit| &audit.surplus);
        let surplus: BTreeMap<_, _> = surplus.map(|left| (left.good, left.amount)).collect();
        let agents: BTreeSet<_> = dealings.keys().map(|&(agent, ..)| agent).collect();
        let tiers: BTreeMap<_, _> =
            agents.into_iter().map(|agent| (agent, tier(network, agent))).collect();
        // A good that a loop brings back is drawn a second time, in the tier before its buyer.
        let tier_in = |&(agent, good, is_sale): &(AgentId, GoodId, bool)| {
            let is_back =
                !is_sale && network.is_producer(agent) && network.tier(good) >= tiers[&agent];
            if is_back { tiers[&agent] - 1 } else { network.tier(good) }
        };
        let all_tiers = dealings.keys().map(tier_in).chain(tiers.values().copied());
        self.tiers = Vec::from_iter(all_tiers.collect::<BTreeSet<_>>());

        let (mut agent_nodes, mut good_nodes) = (BTreeMap::new(), BTreeMap::new());
        for (dealing @ &(agent, good, is_sale), trades) in dealings {
            let agent_node = *agent_nodes.entry(agent).or_insert_with(|| {
                let level = audit.map_or(0, |audit| audit.levels[agent.index()]);
                self.add_agent(network, agent, tiers[&agent], level, bottlenecks.contains(&agent))
            });
            let tier = tier_in(dealing);
            let good_node = *good_nodes.entry((good, tier)).or_insert_with(|| {
                let detail = match tier == network.tier(good) {
                    true => surplus.get(&good).map(|amount| format!("{amount} left over")),
                    false => Some(format!("back from tier {}", network.tier(good))),
                };
                self.add_good(network.good_name(good), detail, tier)
            });

            let units = trades.iter().map(Trade::amount).fold(Amount::ZERO, Amount::saturating_add);
            let (activity, label) = match unused.get(&(agent, good)) {
                _ if units == Amount::ZERO => (Activity::Idle, String::new()),
                None => (Activity::Trading, units.to_string()),
                Some(left) if left * Amount::SCALE >= units.micros() => {
                    (Activity::DeadEnd, format!("{units} unused"))
                }
                Some(left) => (Activity::DeadEnd, format!("{units}, {left} unused")),
            };
            let traded = Activity::trading_if(units > Amount::ZERO);
            for (node, activity) in [(agent_node, activity), (good_node, traded)] {
                self.nodes[node].activity = self.nodes[node].activity.max(activity);
            }
            let (from, to) =
                if is_sale { (agent_node, good_node) } else { (good_node, agent_node) };
            let is_paid = audit.is_some_and(|audit| audit.no_payments.is_none());
            let trades = trades.iter().map(|trade| describe(network, trade, is_paid)).collect();
            self.arrows.push(Arrow { from, to, activity, label, trades });
        }
    }

    /// The column of a tier's goods.
    fn column_of(&self, tier: u32) -> usize {
        2 * self.tiers.partition_point(|&other| other < tier) + 1
    }

    fn add_good(&mut self, name: &'a str, detail: Option<String>, tier: u32) -> usize {
        let (kind, activity, column) = (Kind::Good, Activity::Idle, self.column_of(tier));
        self.nodes.push(Node { kind, name, detail, activity, is_bottleneck: false, column });
        self.nodes.len() - 1
    }

    fn add_agent(
        &mut self,
        network: &'a Network,
        agent: AgentId,
        tier: u32,
        level: u32,
        is_bottleneck: bool,
    ) -> usize {
        let (kind, column, price) = match network.is_producer(agent) {
            true => (Kind::Producer, self.column_of(tier) - 1, "cost"),
            false => (Kind::Consumer, self.column_of(tier) + 1, "value"),
        };
        let mut detail = match network.quantity(agent) {
            UNLIMITED => format!("{level}, no limit"),
            most => format!("{level} of {most}"),
        };
        detail += &format!(" · {price} {}", network.price(agent));
        if network.fixed_cost(agent) > Money::ZERO {
            detail += &format!(" · fixed {}", network.fixed_cost(agent));
        }
        if network.minimum(agent) > 1 {
            detail += &format!(" · min {}", network.minimum(agent));
        }
        let (name, activity) = (network.agent_name(agent), Activity::trading_if(level > 0));
        self.nodes.push(Node { kind, name, detail: Some(detail), activity, is_bottleneck, column });
        self.nodes.len() - 1
    }
}

fn by_products(network: &Network) -> usize {
    network.agents().map(|agent| network.outputs(agent).skip(1).count()).sum()
}

/// A producer stands before its earliest output, and a consumer after its latest input.
fn tier(network: &Network, agent: AgentId) -> u32 {
    let earliest = network.outputs(agent).map(|(good, _)| network.tier(good)).min();
    earliest
        .or_else(|| network.inputs(agent).map(|(good, _)| network.tier(good)).max())
        .unwrap_or(1)
}

fn describe(network: &Network, trade: &Trade, is_paid: bool) -> String {
    let [seller, buyer] =
        [trade.seller, trade.buyer].map(|agent| super::label::shortened(network.agent_name(agent)));
    let payment = if is_paid { format!(" for {}", trade.payment) } else { String::new() };
    format!("{seller} sells {} to {buyer}{payment}", trade.amount())
}

fn caption(
    network: &Network,
    outcome: &Outcome,
    shown: usize,
    is_whole: bool,
    has_bottlenecks: bool,
) -> String {
    let (count, agents) = (outcome.trades.len(), network.agent_count());
    let plural = if count == 1 { "" } else { "s" };
    let scope = if shown < count && has_bottlenecks {
        format!(" Only {shown} are shown: a chain from each of the main bottlenecks.")
    } else if shown < count {
        format!(" Only {shown} are shown: dead ends first, then the most valuable chains.")
    } else if is_whole {
        String::new()
    } else {
        format!(" Of {agents} agents, only those that trade are shown.")
    };
    let ending = if outcome.converged() { "" } else { " The run ended at a limit." };
    format!("Value {} from {count} trade{plural}.{ending}{scope}", outcome.value)
}
