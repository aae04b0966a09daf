//! The links of a topology, grouped into each agent's sides.

use std::ops::Range;

use crate::model::ids::{LinkId, PortId};
use crate::model::{AgentId, GoodId, Structure, Terms};
use crate::numbers::Money;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub seller: AgentId,
    pub buyer: AgentId,
    pub good: GoodId,
    /// Where the buyer's ratio is in [`Terms::ratios`].
    slot: u32,
    pub seller_port: PortId,
    pub buyer_port: PortId,
}

impl Link {
    /// The most units that the link can carry, unless it is closed.
    #[inline]
    pub fn width(&self, terms: &Terms) -> usize {
        self.width_with(&terms.quantities, &terms.ratios)
    }

    #[inline]
    pub fn width_with(&self, quantities: &[u32], ratios: &[u32]) -> usize {
        let intake = ratios[self.slot as usize] * quantities[self.buyer.index()];
        intake.min(quantities[self.seller.index()]) as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Port {
    pub link: LinkId,
    pub opposite: PortId,
}

/// An agent's links for one good, with partners in agent order.
#[derive(Clone, Debug)]
pub(crate) struct Side {
    ports: Range<u32>,
    /// Where the ratio is in [`Terms::ratios`], or `None` on the output side.
    slot: Option<u32>,
}

impl Side {
    #[inline]
    pub fn ports(&self) -> Range<usize> {
        self.ports.start as usize..self.ports.end as usize
    }

    #[inline]
    pub fn slot(&self) -> Option<usize> {
        self.slot.map(|slot| slot as usize)
    }

    /// The units that the side carries per unit of level.
    #[inline]
    pub fn ratio(&self, terms: &Terms) -> usize {
        self.slot().map_or(1, |slot| terms.ratios[slot] as usize)
    }
}

/// Depends on the topology alone, so all draws of a network share one.
#[derive(Debug)]
pub(crate) struct Graph {
    /// Ordered by seller, then buyer.
    pub links: Vec<Link>,
    pub ports: Vec<Port>,
    sides: Vec<Side>,
    first_sides: Vec<u32>,
    producer_count: usize,
}

impl Structure {
    #[inline]
    pub fn graph(&self) -> &Graph {
        self.caches[0].get_or_init(|| Graph::new(self))
    }
}

impl Graph {
    pub fn new(structure: &Structure) -> Self {
        let (mut sides, mut first_sides) = (Vec::new(), vec![0]);
        let mut next_free_port = vec![0; structure.input_goods.len()];
        let mut port_count = 0;
        for (index, member) in structure.agents.iter().enumerate() {
            let sales =
                member.outputs().map(|(good, _)| (structure.buyers[good.index()].len(), None));
            let purchases = structure.input_slots(AgentId::new(index)).map(|slot| {
                (structure.sellers[structure.input_goods[slot].index()].len(), Some(slot as u32))
            });
            for (partners, slot) in sales.chain(purchases) {
                if let Some(slot) = slot {
                    next_free_port[slot as usize] = port_count as usize;
                }
                sides.push(Side { ports: port_count..port_count + partners as u32, slot });
                port_count += partners as u32;
            }
            first_sides.push(sides.len() as u32);
        }

        let unset = Port { link: LinkId::default(), opposite: PortId::default() };
        let mut ports = vec![unset; port_count as usize];
        let mut links = Vec::with_capacity(ports.len() / 2);
        for (index, member) in structure.agents.iter().enumerate() {
            for ((good, _), side) in member.outputs().zip(&sides[first_sides[index] as usize..]) {
                for (port, &(buyer, slot)) in side.ports().zip(&structure.buyers[good.index()]) {
                    let seller_port = PortId::new(port);
                    let buyer_port = PortId::new(next_free_port[slot as usize]);
                    next_free_port[slot as usize] += 1;
                    let link = LinkId::new(links.len());
                    ports[seller_port.index()] = Port { link, opposite: buyer_port };
                    ports[buyer_port.index()] = Port { link, opposite: seller_port };
                    let seller = AgentId::new(index);
                    links.push(Link { seller, buyer, good, slot, seller_port, buyer_port });
                }
            }
        }
        Self { links, ports, sides, first_sides, producer_count: structure.producer_count }
    }

    /// One agent with so many ports on each side, and no links. Their opposites follow them.
    pub fn star(is_producer: bool, port_counts: &[usize]) -> Self {
        let mut count = 0;
        let side = |(index, &ports): (u32, &usize)| {
            count += ports as u32;
            Side { ports: count - ports as u32..count, slot: index.checked_sub(is_producer.into()) }
        };
        let sides: Vec<_> = (0..).zip(port_counts).map(side).collect();
        let port =
            |at| Port { link: LinkId::default(), opposite: PortId::new((count + at) as usize) };
        let (ports, first_sides) = ((0..count).map(port).collect(), vec![0, sides.len() as u32]);
        Self { links: Vec::new(), ports, sides, first_sides, producer_count: is_producer.into() }
    }

    #[inline]
    pub fn agent_count(&self) -> usize {
        self.first_sides.len() - 1
    }

    #[inline]
    pub fn agents(&self) -> impl Iterator<Item = AgentId> + Clone + use<> {
        (0..self.agent_count()).map(AgentId::new)
    }

    /// The agent's sides: its output, if any, then its inputs. Never empty.
    #[inline]
    pub fn sides(&self, agent: AgentId) -> &[Side] {
        let index = agent.index();
        &self.sides[self.first_sides[index] as usize..self.first_sides[index + 1] as usize]
    }

    #[inline]
    pub fn ports_of(&self, agent: AgentId) -> Range<usize> {
        let sides = self.sides(agent);
        sides[0].ports().start..sides[sides.len() - 1].ports().end
    }

    #[inline]
    pub fn link_at(&self, port: usize) -> &Link {
        &self.links[self.ports[port].link.index()]
    }

    /// The agent at the other end of a port.
    pub fn partner(&self, port: usize) -> AgentId {
        let link = self.link_at(port);
        if link.seller_port.index() == port { link.buyer } else { link.seller }
    }

    /// The most messages that any agent adds up.
    pub fn max_degree(&self) -> usize {
        self.agents().map(|agent| self.ports_of(agent).len()).max().unwrap_or(0)
    }

    #[inline]
    pub fn is_producer(&self, agent: AgentId) -> bool {
        agent.index() < self.producer_count
    }

    #[inline]
    pub fn unit_cost(&self, terms: &Terms, agent: AgentId) -> Money {
        let price = terms.prices[agent.index()];
        if self.is_producer(agent) { price } else { -price }
    }
}
