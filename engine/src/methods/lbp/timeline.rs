//! Every change as a change of numbers on one fixed graph.
//!
//! The graph holds every agent that ever takes part. One that has left, or has yet to join, has
//! quantity 0, so its links carry nothing and its partners see exactly what they would see
//! without it. Joining then widens links from 0, which starts their messages at zero.

use std::sync::Arc;

use super::channel::LinkEnd;
use super::graph::{Graph, Link};
use super::pull::prices_in_ticks;
use crate::model::ids::LinkId;
use crate::model::{AgentId, Instance, Network, Stage, Structure, Terms};
use crate::numbers::Money;
use crate::run::{Rules, Settings, SolveError};

/// Checked before the graph is built.
const MAX_LINKS: u64 = 20_000_000;

/// Equal for instances whose rosters have the same graph.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RosterKey {
    first: *const Structure,
    newcomers: Vec<usize>,
}

impl RosterKey {
    pub fn new(instance: &Instance) -> Self {
        let mut words = Vec::new();
        for is_producer in [true, false].into_iter().filter(|_| !instance.stages().is_empty()) {
            for (network, agent) in newcomers(instance, is_producer) {
                words.push(network.output(agent).map_or(usize::MAX, |good| good.index()));
                words.push(network.inputs(agent).len());
                words.extend(network.inputs(agent).map(|(good, _)| good.index()));
            }
        }
        Self { first: Arc::as_ptr(&instance.first().structure), newcomers: words }
    }
}

/// The producers or the consumers that join, in order, each with the network that it joins.
fn newcomers(instance: &Instance, is_producer: bool) -> impl Iterator<Item = (&Network, AgentId)> {
    instance.stages().iter().flat_map(move |stage| {
        let is_new = move |&agent: &AgentId| {
            stage.earlier_ids[agent.index()].is_none()
                && stage.network.is_producer(agent) == is_producer
        };
        stage.network.agents().filter(is_new).map(|agent| (&stage.network, agent))
    })
}

/// Everyone who ever takes part in an instance, in agent order.
pub(crate) struct Roster {
    pub structure: Arc<Structure>,
    /// The links that are closed at the start, if the rules close any.
    closed: Option<Vec<LinkId>>,
}

impl Roster {
    pub fn new(instance: &Instance, rules: Rules) -> Result<Self, SolveError> {
        let structure = everyone(instance)?;
        let closed = (rules == Rules::Inferred).then(|| closed_links(&structure, instance.first()));
        Ok(Self { structure, closed })
    }
}

/// The links, in order, whose two ends need a good that some agent of `network` makes.
fn closed_links(roster: &Structure, network: &Network) -> Vec<LinkId> {
    let mut last_needed_by = vec![None; roster.goods.len()];
    let (mut seller, mut closed) = (None, Vec::new());
    for (id, link) in (0..).map(LinkId::new).zip(&roster.graph().links) {
        if seller.replace(link.seller) != Some(link.seller) {
            for &good in roster.inputs(link.seller) {
                if good.index() < network.good_count() && !network.sellers(good).is_empty() {
                    last_needed_by[good.index()] = seller;
                }
            }
        }
        if roster.inputs(link.buyer).iter().any(|good| last_needed_by[good.index()] == seller) {
            closed.push(id);
        }
    }
    closed
}

fn everyone(instance: &Instance) -> Result<Arc<Structure>, SolveError> {
    let first = instance.first();
    let joiners = |is_producer| newcomers(instance, is_producer);
    let roster = if joiners(true).chain(joiners(false)).next().is_none() {
        Arc::clone(&first.structure)
    } else {
        let goods = instance.last().structure.goods.clone();
        let mut roster = Structure { goods, ..Structure::default() };
        for is_producer in [true, false] {
            let founders = first.agents().filter(|&agent| first.is_producer(agent) == is_producer);
            for (network, agent) in founders.map(|agent| (first, agent)).chain(joiners(is_producer))
            {
                roster.copy_agent(&network.structure, agent);
                roster.producer_count += usize::from(is_producer);
            }
        }
        // Agents that never meet may form a cycle together, which does the graph no harm.
        if let Some(fault) = roster.connect().into_iter().find(|fault| fault.place.is_none()) {
            return Err(SolveError::Refused(fault.message));
        }
        Arc::new(roster)
    };
    refuse_too_many_links(&roster)?;
    Ok(roster)
}

pub(crate) fn refuse_too_many_links(structure: &Structure) -> Result<(), SolveError> {
    let links = structure.link_count();
    if links > MAX_LINKS {
        return Err(SolveError::Refused(format!(
            "the network has {links} links, and lbp takes at most {MAX_LINKS}; use the method \
             mediated, which needs no links"
        )));
    }
    Ok(())
}

/// A roster's numbers between two changes.
#[derive(Clone, Copy)]
pub(crate) struct Moment<'a> {
    pub graph: &'a Graph,
    pub terms: &'a Terms,
    /// The links that carry nothing, in order.
    pub closed: &'a [LinkId],
}

impl Moment<'_> {
    /// The most units that a link can carry.
    #[inline(always)]
    pub fn width(&self, link: LinkId) -> usize {
        if self.is_closed(link) {
            return 0;
        }
        self.graph.links[link.index()].width(self.terms)
    }

    #[inline(always)]
    pub fn is_closed(&self, link: LinkId) -> bool {
        !self.closed.is_empty() && self.closed.binary_search(&link).is_ok()
    }

    /// The widths of all links together.
    #[inline]
    pub fn total_width(&self) -> u64 {
        let (quantities, ratios) = (&self.terms.quantities[..], &self.terms.ratios[..]);
        let links = &self.graph.links;
        let width = |link: &Link| link.width_with(quantities, ratios) as u64;
        let closed = self.closed.iter().map(|link| width(&links[link.index()]));
        links.iter().map(width).sum::<u64>() - closed.sum::<u64>()
    }

    #[inline]
    pub fn width_at(&self, port: usize) -> usize {
        self.width(self.graph.ports[port].link)
    }
}

/// An instance's terms through time, in the numbering of its roster.
pub(crate) struct Timeline<'a> {
    pub instance: &'a Instance,
    pub roster: &'a Roster,
    graph: &'a Graph,
    /// One for the start and one per stage. Empty if the networks' own terms will do.
    casts: Vec<Cast>,
}

/// How the agents of one stage stand in the roster.
struct Cast {
    places: Vec<AgentId>,
    terms: Terms,
    closed: Vec<LinkId>,
}

impl<'a> Timeline<'a> {
    /// For `lbp-r`, its prices are in ticks.
    pub fn new(instance: &'a Instance, roster: &'a Roster, settings: &Settings) -> Self {
        let (first, stages) = (instance.first(), instance.stages());
        let mut timeline =
            Self { instance, roster, graph: roster.structure.graph(), casts: Vec::new() };
        let is_alike = |stage: &Stage| Arc::ptr_eq(&stage.network.structure, &first.structure);
        if stages.iter().all(is_alike) && !settings.is_reinforced {
            return timeline;
        }
        let new_producers = roster.structure.producer_count - first.producer_count();
        let shift = |agent| if first.is_producer(agent) { 0 } else { new_producers };
        let place = |agent: AgentId| AgentId::new(agent.index() + shift(agent));
        timeline.casts.reserve(stages.len() + 1);
        timeline.casts.push(Cast::new(first, roster, first.agents().map(place).collect()));
        let mut vacancies = [first.agent_count() + new_producers, first.producer_count()];
        for (index, stage) in stages.iter().enumerate() {
            let place = |agent: AgentId| match stage.earlier_ids[agent.index()] {
                Some(earlier) => timeline.casts[index].places[earlier.index()],
                None => {
                    let vacancy = &mut vacancies[usize::from(stage.network.is_producer(agent))];
                    *vacancy += 1;
                    AgentId::new(*vacancy - 1)
                }
            };
            let places = stage.network.agents().map(place).collect();
            timeline.casts.push(Cast::new(&stage.network, roster, places));
        }
        if settings.is_reinforced {
            for (cast, network) in timeline.casts.iter_mut().zip(instance.networks()) {
                let prices = cast.places.iter().zip(prices_in_ticks(network));
                prices.for_each(|(place, price)| cast.terms.prices[place.index()] = price);
            }
        }
        timeline
    }

    #[inline]
    pub fn graph(&self) -> &'a Graph {
        self.graph
    }

    /// Each port with its end of its link, before the first round.
    pub fn first_ends(&self) -> impl Iterator<Item = (usize, LinkEnd)> {
        self.graph.links.iter().enumerate().flat_map(|(index, link)| {
            let ports = [link.seller_port.index(), link.buyer_port.index()];
            ports.into_iter().zip(LinkEnd::pair(self.instance.seed(), LinkId::new(index)))
        })
    }

    /// The terms once `applied` stages have happened.
    #[inline]
    pub fn terms(&self, applied: usize) -> &Terms {
        self.casts.get(applied).map_or_else(|| self.network(applied).terms(), |cast| &cast.terms)
    }

    /// The numbers once `applied` stages have happened.
    #[inline]
    pub fn moment(&self, applied: usize) -> Moment<'_> {
        let closed = self.casts.get(applied).map(|cast| &*cast.closed);
        let closed = closed.or(self.roster.closed.as_deref()).unwrap_or_default();
        Moment { graph: self.graph, terms: self.terms(applied), closed }
    }

    pub fn moments(&self) -> impl Iterator<Item = Moment<'_>> {
        (0..self.instance.stages().len() + 1).map(|applied| self.moment(applied))
    }

    /// The network once `applied` stages have happened.
    #[inline]
    pub fn network(&self, applied: usize) -> &'a Network {
        let stages = self.instance.stages();
        applied.checked_sub(1).map_or(self.instance.first(), |stage| &stages[stage].network)
    }

    /// Each agent's place in the roster once `applied` stages have happened, unless it is its id.
    pub fn places(&self, applied: usize) -> Option<&[AgentId]> {
        self.casts.get(applied).map(|cast| &*cast.places)
    }

    pub fn all_terms(&self) -> impl Iterator<Item = &Terms> {
        (0..self.instance.stages().len() + 1).map(|applied| self.terms(applied))
    }

    /// Whether the next stage, after `applied` of them, takes effect in this round.
    #[inline]
    pub fn changes_at(&self, applied: usize, round: u32) -> bool {
        self.next_change(applied) == Some(round)
    }

    /// The round in which the next stage, after `applied` of them, takes effect.
    #[inline]
    pub fn next_change(&self, applied: usize) -> Option<u32> {
        self.instance.stages().get(applied).map(|stage| stage.round)
    }
}

impl Cast {
    fn new(network: &Network, roster: &Roster, places: Vec<AgentId>) -> Self {
        let everyone = &*roster.structure;
        let mut terms = Terms {
            prices: vec![Money::ZERO; everyone.agents.len()],
            quantities: vec![0; everyone.agents.len()],
            ratios: vec![1; everyone.input_goods.len()],
        };
        // Most agents follow their neighbours, and are copied with them.
        let (own, mut first) = (network.terms(), 0);
        for run in places.chunk_by(|a, b| a.index() + 1 == b.index()) {
            let (agents, at) =
                (first..first + run.len(), run[0].index()..run[0].index() + run.len());
            terms.prices[at.clone()].copy_from_slice(&own.prices[agents.clone()]);
            terms.quantities[at].copy_from_slice(&own.quantities[agents.clone()]);
            let slots = |agent| network.structure.input_slots(AgentId::new(agent));
            let ratios = &own.ratios[slots(agents.start).start..slots(agents.end - 1).end];
            terms.ratios[everyone.input_slots(run[0]).start..][..ratios.len()]
                .copy_from_slice(ratios);
            first = agents.end;
        }
        let closed = roster.closed.as_ref().map(|_| closed_links(everyone, network));
        Self { places, terms, closed: closed.unwrap_or_default() }
    }
}
