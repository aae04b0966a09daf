//! Why a required level is not met: what stands in the way of one more unit.
//!
//! From the good that is lacking, a search goes upstream through all that has room, and gathers the
//! limits at which it stops. For a producer or a lane it goes downstream too, for an outlet.

use std::cell::LazyCell;
use std::collections::{BTreeSet, HashMap, HashSet};

use chainsum_dataset::written::{Entity, Names, PeriodTerms, Written};
use chainsum_engine::Reason;
use chainsum_engine::limits::UNLIMITED;

use super::{FoldedPlan, Unmet};

/// All searches of one plan together take at most so many steps, and later ones give no detail.
const MAX_STEPS: usize = 5_000_000;
const NAMED_LIMITS: usize = 3;

/// A good, a place and a period.
type Node = [usize; 3];

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Upstream,
    Downstream,
}

impl FoldedPlan {
    /// A sentence for each of the first so many that are unmet, and one for the rest.
    pub fn unmet_lines(&self, count: usize) -> Vec<String> {
        let (unmet, names) = (&self.accounts.unmet, LazyCell::new(|| self.written.names()));
        let line = |(it, why): (&Unmet, String)| {
            let (who, when) = (names.of(it.entity), self.written.during(it.period));
            format!("{who}{when} lacks {} of {}: {why}", it.units, it.required)
        };
        let more = (unmet.len() > count)
            .then(|| format!("and {} more, which --out plan.xlsx lists", unmet.len() - count));
        unmet.iter().zip(self.reasons(count)).map(line).chain(more).collect()
    }

    /// For each of the first so many that are unmet, why.
    pub(crate) fn reasons(&self, count: usize) -> Vec<String> {
        if self.accounts.unmet.is_empty() {
            return Vec::new();
        }
        let mut inquiry = Inquiry::new(self);
        self.accounts.unmet.iter().take(count).map(|unmet| inquiry.reason(unmet).1).collect()
    }

    /// Tells the same of any demand that goes short, given whether it is required.
    pub(crate) fn obstacles(&self) -> impl FnMut(&Unmet, bool) -> (Reason, String) {
        let mut inquiry = Inquiry::new(self);
        move |wanted, is_required| match inquiry.reason(wanted) {
            (Reason::TooDear, cause) if is_required => (Reason::Scarce, cause),
            (Reason::TooDear, _) => (
                Reason::TooDear,
                "no limit is reached, and more does not pay for its costs".to_owned(),
            ),
            known => known,
        }
    }
}

struct Inquiry<'a> {
    plan: &'a FoldedPlan,
    written: &'a Written,
    names: Names,
    loads: HashMap<(usize, usize), u64>,
    departures: HashMap<(usize, usize), u64>,
    /// For each [`Way`], the agents that make or use a good at a place.
    traders: [HashMap<[usize; 2], Vec<usize>>; 2],
    /// For each [`Way`], the lanes that reach or leave a place.
    lanes: [Vec<Vec<usize>>; 2],
    stocks: HashMap<[usize; 2], usize>,
    sites: HashMap<usize, usize>,
    /// The goods that any agent makes or any stock starts with.
    made: HashSet<usize>,
    steps: usize,
}

/// What one search has seen.
#[derive(Default)]
struct Findings {
    seen: HashSet<Node>,
    queue: Vec<Node>,
    /// What is at its limit, with the period.
    limits: BTreeSet<(Entity, usize)>,
    /// The goods of which it has found a source, or downstream a use.
    traded: HashSet<usize>,
    /// An idle agent or lane that cannot start with one unit.
    lumpy: Option<Entity>,
}

impl Findings {
    fn visit(&mut self, node: Node) {
        if self.seen.insert(node) {
            self.queue.push(node);
        }
    }
}

impl<'a> Inquiry<'a> {
    fn new(plan: &'a FoldedPlan) -> Self {
        let written = &*plan.written;
        let mut traders = [HashMap::<_, Vec<_>>::new(), HashMap::new()];
        for (index, agent) in written.agents.iter().enumerate() {
            let made = agent.outputs.iter().map(|it| (Way::Upstream, it.0));
            let used =
                agent.inputs.iter().chain(&agent.fixed_inputs).map(|it| (Way::Downstream, it.0));
            for (way, good) in made.chain(used) {
                traders[way as usize].entry([good, agent.place]).or_default().push(index);
            }
        }
        let mut lanes = [(); 2].map(|()| vec![Vec::new(); written.places.len()]);
        for (index, lane) in written.lanes.iter().enumerate() {
            lanes[Way::Upstream as usize][lane.to].push(index);
            lanes[Way::Downstream as usize][lane.from].push(index);
        }
        let made = written.agents.iter().flat_map(|agent| &agent.outputs);
        let stocked = written.stocks.iter().filter(|stock| stock.initial > 0);
        Self {
            plan,
            written,
            names: written.names(),
            loads: plan.decisions.loads(),
            departures: plan.decisions.departures(written),
            traders,
            lanes,
            stocks: written
                .stocks
                .iter()
                .enumerate()
                .map(|(at, it)| ([it.good, it.place], at))
                .collect(),
            sites: written.sites.iter().enumerate().map(|(at, site)| (site.place, at)).collect(),
            made: made.map(|it| it.0).chain(stocked.map(|it| it.good)).collect(),
            steps: 0,
        }
    }

    /// It is too dear if no limit stands in the way.
    fn reason(&mut self, &Unmet { entity, period, required, units }: &Unmet) -> (Reason, String) {
        let (written, level) = (self.written, required - units);
        let (needs, offers): (Vec<Node>, Vec<Node>) = match entity {
            Entity::Agent(index) => {
                let agent = &written.agents[index];
                if let Some(cause) = self.own_obstacle(&agent.terms, agent.time, period, level) {
                    return (Reason::NoSupply, cause);
                }
                let inputs = agent.inputs.iter().chain(&agent.fixed_inputs);
                let made = agent.outputs.iter().map(|it| [it.0, agent.place, period + agent.time]);
                (inputs.map(|it| [it.0, agent.place, period]).collect(), made.collect())
            }
            Entity::Lane(index) => {
                let lane = &written.lanes[index];
                if let Some(cause) = self.own_obstacle(&lane.terms, lane.time, period, level) {
                    return (Reason::NoSupply, cause);
                } else if self.is_jammed(lane.from, period) {
                    return (
                        Reason::Scarce,
                        self.at_limits(&[(Entity::Place(lane.from), period)].into()),
                    );
                }
                let count = if self.steps > MAX_STEPS { 0 } else { written.goods.len() };
                self.steps += count;
                let goods = (0..count).filter(|&good| self.carries(index, good));
                goods.map(|it| ([it, lane.from, period], [it, lane.to, period + lane.time])).unzip()
            }
            Entity::Stock(index) if level == written.stocks[index].capacity => {
                return (Reason::Scarce, format!("its capacity is only {level}"));
            }
            Entity::Stock(index) => (
                vec![[written.stocks[index].good, written.stocks[index].place, period]],
                Vec::new(),
            ),
            Entity::Place(_) => Default::default(),
        };
        let found = [(Way::Upstream, needs), (Way::Downstream, offers)]
            .map(|(way, starts)| (way, self.search(way, &starts), starts));
        if self.steps > MAX_STEPS {
            return (Reason::Scarce, "limits like those above stand in the way".to_owned());
        }
        self.conclusion(&found, matches!(entity, Entity::Lane(_)))
    }

    fn own_obstacle(
        &self,
        terms: &PeriodTerms,
        time: usize,
        period: usize,
        level: u32,
    ) -> Option<String> {
        let (least, most) = (terms.minimum.at(period), terms.quantity.at(period));
        if period + time >= self.written.period_count() {
            Some("it would arrive after the last period".to_owned())
        } else if least > most {
            Some(format!("its minimum of {least} is above its limit of {most}"))
        } else {
            (level == most).then(|| format!("its own limit is {most}"))
        }
    }

    /// A lane needs any one of its goods, and an agent needs all.
    fn conclusion(
        &self,
        found: &[(Way, Findings, Vec<Node>); 2],
        takes_any: bool,
    ) -> (Reason, String) {
        let written = self.written;
        for (way, findings, starts) in found.iter().filter(|it| it.1.limits.is_empty()) {
            let is_lacking = |node: &&Node| !findings.traded.contains(&node[0]);
            let lacking = starts.iter().find(is_lacking);
            if takes_any && !starts.iter().all(|node| is_lacking(&node)) {
                continue;
            }
            // An input that is lacking further upstream is the first cause.
            let upstream = findings.seen.iter().filter(is_lacking).max_by_key(|it| (it[2], **it));
            let Some(&[good, place, period]) = lacking.or(upstream) else { continue };
            let name = if takes_any && starts.len() > 1 { "good" } else { &written.goods[good] };
            let (there, when) = (written.at(place), written.during(period));
            let is_traded = self.made.contains(&good);
            let cause = match way {
                Way::Upstream if !is_traded && !takes_any => format!("nobody makes {name}"),
                Way::Upstream => {
                    format!("no {name} can be had{there}{when}: nothing brings any in time")
                }
                Way::Downstream => format!("there is no outlet for any {name}{there}{when}"),
            };
            return (Reason::NoSupply, cause);
        }
        let [(_, upstream, _), (_, downstream, _)] = found;
        let limits: BTreeSet<_> = upstream.limits.union(&downstream.limits).copied().collect();
        let cause = match upstream.lumpy.or(downstream.lumpy).map(|entity| self.names.of(entity)) {
            _ if limits.is_empty() && self.plan.may_meet_more => {
                "no limit is reached, so a better plan may meet it".to_owned()
            }
            Some(name) if limits.is_empty() => {
                format!("there is too little for the minimum or set-up of {name}")
            }
            _ if limits.is_empty() => {
                "all that there is goes to other required levels, or does not make a whole unit"
                    .to_owned()
            }
            _ => return (Reason::Scarce, self.at_limits(&limits)),
        };
        (Reason::TooDear, cause)
    }

    fn at_limits(&self, limits: &BTreeSet<(Entity, usize)>) -> String {
        let limits: Vec<_> = limits.iter().collect();
        let groups: Vec<_> = limits.chunk_by(|one, other| one.0 == other.0).collect();
        let describe = |group: &&[&(Entity, usize)]| {
            let (entity, period) = *group[group.len() - 1];
            let limit = match entity {
                Entity::Agent(index) => self.written.agents[index].terms.quantity.at(period),
                Entity::Lane(index) => self.written.lanes[index].terms.quantity.at(period),
                Entity::Stock(index) => self.written.stocks[index].capacity,
                Entity::Place(place) => self.written.sites[self.sites[&place]].capacity.at(period),
            };
            let others = match group.len() - 1 {
                0 => String::new(),
                1 => " and in one more period".to_owned(),
                more => format!(" and in {more} more periods"),
            };
            format!("{} ({limit}{}{others})", self.names.of(entity), self.written.during(period))
        };
        let mut named: Vec<_> = groups.iter().take(NAMED_LIMITS).map(describe).collect();
        named.extend(
            (groups.len() > NAMED_LIMITS).then(|| format!("{} more", groups.len() - NAMED_LIMITS)),
        );
        match named.split_last() {
            Some((last, others @ [_, ..])) => {
                format!("{} and {last} are at their limits", others.join(", "))
            }
            _ => format!("{} is at its limit", named.concat()),
        }
    }

    fn carries(&self, lane: usize, good: usize) -> bool {
        let is_resource = || self.written.resources.binary_search(&good).is_ok();
        self.written.lanes[lane].good.map_or_else(|| !is_resource(), |only| only == good)
    }

    fn is_jammed(&self, place: usize, period: usize) -> bool {
        let leaving = self.departures.get(&(place, period)).copied().unwrap_or(0);
        let site = self.sites.get(&place).map(|&site| &self.written.sites[site]);
        site.is_some_and(|site| is_full(leaving, site.capacity.at(period)))
    }

    fn search(&mut self, way: Way, starts: &[Node]) -> Findings {
        let mut found = Findings::default();
        starts.iter().for_each(|&node| found.visit(node));
        while let Some(node) = found.queue.pop().filter(|_| self.steps <= MAX_STEPS) {
            self.steps += 1 + self.lanes[way as usize][node[1]].len();
            self.steps += self.through_agents(way, node, &mut found);
            self.through_lanes(way, node, &mut found);
            self.through_stock(way, node, &mut found);
        }
        found
    }

    /// The periods in which something that takes `time` starts and ends, if it touches `period`.
    fn span(&self, way: Way, period: usize, time: usize) -> Option<(usize, usize)> {
        let start = if way == Way::Upstream { period.checked_sub(time)? } else { period };
        (start + time < self.written.period_count()).then_some((start, start + time))
    }

    /// Gives the number of agents that it looked at.
    fn through_agents(&self, way: Way, [good, place, period]: Node, found: &mut Findings) -> usize {
        let traders = self.traders[way as usize].get(&[good, place]).map_or(&[][..], |it| it);
        for &index in traders {
            let agent = &self.written.agents[index];
            let Some((start, end)) = self.span(way, period, agent.time) else { continue };
            let level = self.plan.decisions.levels[index][start];
            found.traded.insert(good);
            if is_full(level.into(), agent.terms.quantity.at(start)) {
                found.limits.insert((Entity::Agent(index), start));
                continue;
            } else if level == 0
                && (agent.terms.minimum.at(start) > 1 || !agent.fixed_inputs.is_empty())
            {
                found.lumpy.get_or_insert(Entity::Agent(index));
            }
            match way {
                Way::Upstream => (agent.inputs.iter().chain(&agent.fixed_inputs))
                    .for_each(|it| found.visit([it.0, place, start])),
                Way::Downstream => {
                    agent.outputs.iter().for_each(|it| found.visit([it.0, place, end]))
                }
            }
        }
        traders.len()
    }

    fn through_lanes(&self, way: Way, [good, place, period]: Node, found: &mut Findings) {
        for &index in self.lanes[way as usize][place].iter().filter(|&&it| self.carries(it, good)) {
            let lane = &self.written.lanes[index];
            let Some((start, end)) = self.span(way, period, lane.time) else { continue };
            let load = self.loads.get(&(index, start)).copied().unwrap_or(0);
            if is_full(load, lane.terms.quantity.at(start)) {
                found.limits.insert((Entity::Lane(index), start));
            } else if self.is_jammed(lane.from, start) {
                found.limits.insert((Entity::Place(lane.from), start));
            } else {
                if load == 0 && lane.terms.minimum.at(start) > 1 {
                    found.lumpy.get_or_insert(Entity::Lane(index));
                }
                found.visit(if way == Way::Upstream {
                    [good, lane.from, start]
                } else {
                    [good, lane.to, end]
                });
            }
        }
    }

    fn through_stock(&self, way: Way, [good, place, period]: Node, found: &mut Findings) {
        let Some(&index) = self.stocks.get(&[good, place]) else { return };
        let stock = &self.written.stocks[index];
        if way == Way::Downstream || stock.initial > 0 {
            found.traded.insert(good);
        }
        let Some(over) = (if way == Way::Upstream { period.checked_sub(1) } else { Some(period) })
        else {
            return;
        };
        if is_full(self.plan.decisions.held[index][over].into(), stock.capacity) {
            found.limits.insert((Entity::Stock(index), over));
        } else if let Some((start, end)) = self.span(way, period, 1) {
            found.visit([good, place, if way == Way::Upstream { start } else { end }]);
        }
    }
}

fn is_full(units: u64, limit: u32) -> bool {
    limit != UNLIMITED && units >= limit.into()
}
