//! The places of a plan and what moves between them, over all periods.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use chainsum_dataset::written::Entity;

use super::label::shortened;
use crate::folded::FoldedPlan;

/// Beyond so many places, those that only receive are drawn as one for each main supplier.
const MAX_PLACES: usize = 120;
/// Beyond so many flows, the smallest are left out.
const MAX_FLOWS: usize = 300;
const NAMED_GOODS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Makes,
    Passes,
    Takes,
}

pub(super) struct Stop {
    pub name: String,
    pub role: Role,
    /// The required units that its agents and stocks lack.
    pub lacks: u64,
    pub is_marked: bool,
    pub column: usize,
}

pub(super) struct Flow {
    /// Positions among the stops.
    pub ends: [usize; 2],
    pub units: u64,
    /// The units of each good, in words.
    pub goods: String,
    pub is_marked: bool,
}

pub(super) struct FlowMap {
    pub stops: Vec<Stop>,
    /// The largest first.
    pub flows: Vec<Flow>,
    /// What is not shown.
    pub omission: Option<String>,
}

/// A place, or the small places that one supplies.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Key {
    Place(usize),
    SuppliedBy(usize),
}

impl FlowMap {
    pub fn new(plan: &FoldedPlan, marked: &[Entity]) -> Self {
        let (written, keys) = (&plan.written, keys(plan));
        let mut totals = BTreeMap::<_, (u64, BTreeMap<usize, u64>, bool)>::new();
        for shipment in &plan.decisions.shipments {
            let lane = &written.lanes[shipment.lane];
            let (units, goods, is_marked) =
                totals.entry([keys[lane.from], keys[lane.to]]).or_default();
            *units += u64::from(shipment.units);
            *goods.entry(shipment.good).or_default() += u64::from(shipment.units);
            *is_marked |= marked.contains(&Entity::Lane(shipment.lane));
        }
        let mut totals: Vec<_> = totals.into_iter().collect();
        totals.sort_by_key(|(_, (units, ..))| Reverse(*units));
        let omission = (totals.len() > MAX_FLOWS).then(|| {
            let units: u64 = totals[MAX_FLOWS..].iter().map(|(_, (units, ..))| units).sum();
            format!(
                "The {} smallest flows, with {units} units in all, are left out.",
                totals.len() - MAX_FLOWS
            )
        });
        let (mut shown, mut positions) = (Vec::new(), HashMap::new());
        let mut position = |key| {
            *positions.entry(key).or_insert_with(|| {
                shown.push(key);
                shown.len() - 1
            })
        };
        let flow =
            |(ends, (units, goods, is_marked)): ([Key; 2], (u64, BTreeMap<usize, u64>, bool))| {
                let mut goods: Vec<_> = goods.into_iter().collect();
                goods.sort_by_key(|&(_, units)| Reverse(units));
                let named = goods.iter().take(NAMED_GOODS);
                let mut words: Vec<_> = named
                    .map(|&(good, units)| format!("{units} {}", shortened(&written.goods[good])))
                    .collect();
                words.extend((goods.len() > NAMED_GOODS).then(|| "and more".to_owned()));
                Flow { ends: ends.map(&mut position), units, goods: words.join(", "), is_marked }
            };
        let flows: Vec<_> = totals.into_iter().take(MAX_FLOWS).map(flow).collect();
        let places = places(plan, marked);
        // A place that nothing reaches is the one that most needs to be seen.
        for (place, _) in places.iter().enumerate().filter(|(_, it)| it.lacks > 0).take(MAX_PLACES)
        {
            position(keys[place]);
        }
        let stop = |&key: &Key| {
            let members: Vec<_> = (0..keys.len()).filter(|&place| keys[place] == key).collect();
            let name = match members[..] {
                [only] => places[only].name.clone(),
                _ => format!("{} places", members.len()),
            };
            let lacks = members.iter().map(|&place| places[place].lacks).sum();
            let is_marked = members.iter().any(|&place| places[place].is_marked);
            Stop { name, role: places[members[0]].role, lacks, is_marked, column: 0 }
        };
        let mut map = Self { stops: shown.iter().map(stop).collect(), flows, omission };
        map.set_columns();
        map
    }

    /// The larger flows all run to the right. One that would close a loop runs back.
    fn set_columns(&mut self) {
        let count = self.stops.len();
        let mut leads_to = vec![vec![false; count]; count];
        let mut forward = Vec::new();
        for &Flow { ends: [from, to], .. } in &self.flows {
            let [from, to] = if leads_to[to][from] { [to, from] } else { [from, to] };
            forward.push([from, to]);
            let beyond = leads_to[to].clone();
            for (_, row) in
                leads_to.iter_mut().enumerate().filter(|(at, row)| *at == from || row[from])
            {
                row.iter_mut().zip(&beyond).for_each(|(leads, further)| *leads |= further);
                row[to] = true;
            }
        }
        // A stop has more before it than any that leads to it.
        forward.sort_by_cached_key(|&[from, _]| leads_to.iter().filter(|row| row[from]).count());
        for &[from, to] in &forward {
            self.stops[to].column = self.stops[to].column.max(self.stops[from].column + 1);
        }
        let last = self.stops.iter().map(|stop| stop.column).max().unwrap_or(0);
        for (stop, row) in self.stops.iter_mut().zip(&leads_to) {
            if !row.contains(&true) && (last <= 3 || stop.column == 0) {
                stop.column = last;
            }
        }
    }
}

fn places(plan: &FoldedPlan, marked: &[Entity]) -> Vec<Stop> {
    let written = &plan.written;
    let stop = |name: &String| Stop {
        name: name.clone(),
        role: Role::Passes,
        lacks: 0,
        is_marked: false,
        column: 0,
    };
    let mut places: Vec<_> = written.places.iter().map(stop).collect();
    for (agent, levels) in written.agents.iter().zip(&plan.decisions.levels) {
        let role = &mut places[agent.place].role;
        if agent.is_producer() && levels.iter().any(|&level| level > 0) {
            *role = Role::Makes;
        } else if !agent.is_producer() && *role == Role::Passes {
            *role = Role::Takes;
        }
    }
    let place_of = |entity| match entity {
        Entity::Agent(index) => Some(written.agents[index].place),
        Entity::Stock(index) => Some(written.stocks[index].place),
        Entity::Place(place) => Some(place),
        Entity::Lane(_) => None,
    };
    for unmet in &plan.accounts.unmet {
        place_of(unmet.entity).inspect(|&place| places[place].lacks += u64::from(unmet.units));
    }
    marked
        .iter()
        .filter_map(|&entity| place_of(entity))
        .for_each(|place| places[place].is_marked = true);
    places
}

/// For each place, the stop that stands for it.
fn keys(plan: &FoldedPlan) -> Vec<Key> {
    let (lanes, count) = (&plan.written.lanes, plan.written.places.len());
    let (mut sends, mut received) =
        (vec![false; count], vec![BTreeMap::<usize, u64>::new(); count]);
    for shipment in &plan.decisions.shipments {
        let lane = &lanes[shipment.lane];
        sends[lane.from] = true;
        *received[lane.to].entry(lane.from).or_default() += u64::from(shipment.units);
    }
    let mut keys: Vec<_> = (0..count).map(Key::Place).collect();
    let ends: Vec<_> =
        (0..count).filter(|&place| !sends[place] && !received[place].is_empty()).collect();
    if ends.len() + sends.iter().filter(|&&it| it).count() > MAX_PLACES {
        for place in ends {
            let supplier = received[place].iter().max_by_key(|(_, units)| **units);
            supplier.inspect(|(supplier, _)| keys[place] = Key::SuppliedBy(**supplier));
        }
    }
    keys
}
