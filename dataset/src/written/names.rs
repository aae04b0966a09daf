//! What lanes, stocks and places are called in results and in what-ifs.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::{Entity, Written};

/// A name for each thing in a network, which no other thing has.
///
/// An agent has its own. A lane is `Leeds to York` or `pan from Leeds to York`, a stock is
/// `stock of pan at York`, and a place is `York`, or `place York` if an agent is called so.
#[derive(Clone, Debug)]
pub struct Names {
    agents: Vec<String>,
    lanes: Vec<String>,
    stocks: Vec<String>,
    places: Vec<String>,
}

impl Names {
    /// The name of one thing.
    pub fn of(&self, entity: Entity) -> &str {
        match entity {
            Entity::Agent(index) => &self.agents[index],
            Entity::Lane(index) => &self.lanes[index],
            Entity::Stock(index) => &self.stocks[index],
            Entity::Place(index) => &self.places[index],
        }
    }

    /// Everything that has a name, with that name.
    pub fn all(&self) -> impl Iterator<Item = (Entity, &str)> + Clone {
        let lists = [
            (Entity::Agent as fn(usize) -> Entity, &self.agents),
            (Entity::Place, &self.places),
            (Entity::Lane, &self.lanes),
            (Entity::Stock, &self.stocks),
        ];
        let named = lists.into_iter().flat_map(|(entity, names)| {
            names.iter().enumerate().map(move |(index, name)| (entity(index), &**name))
        });
        named.filter(|(_, name)| !name.is_empty())
    }
}

impl Written {
    /// The names of all its parts.
    pub fn names(&self) -> Names {
        let mut taken = UniqueNames::default();
        let agents = self.agents.iter().map(|agent| taken.claim(agent.name.clone())).collect();
        let places = self.places.iter().map(|name| match taken.has(name) {
            true => taken.claim(format!("place {name}")),
            false => taken.claim(name.clone()),
        });
        let places = places.collect();
        let lanes = self.lanes.iter().map(|lane| {
            let [from, to] = [lane.from, lane.to].map(|place| clipped(&self.places[place]));
            taken.claim(match lane.good {
                Some(good) => format!("{} from {from} to {to}", clipped(&self.goods[good])),
                None => format!("{from} to {to}"),
            })
        });
        let lanes = lanes.collect();
        let stocks = self.stocks.iter().map(|stock| {
            taken.claim(format!(
                "stock of {}{}",
                clipped(&self.goods[stock.good]),
                self.at(stock.place)
            ))
        });
        Names { agents, lanes, stocks: stocks.collect(), places }
    }

    /// ` at York`, or nothing for the place with no name.
    pub fn at(&self, place: usize) -> String {
        self.place_name(place).map_or_else(String::new, |name| format!(" at {}", clipped(name)))
    }

    /// ` in Feb` or ` in period 2`, or nothing if there are no periods.
    pub fn during(&self, period: usize) -> String {
        match self.period_name(period).map(clipped) {
            Some(name) if name.bytes().all(|byte| byte.is_ascii_digit()) => {
                format!(" in period {name}")
            }
            Some(name) => format!(" in {name}"),
            None => String::new(),
        }
    }
}

/// So much of a name as goes into the many names that are made of it.
pub(crate) fn clipped(name: &str) -> &str {
    const LONGEST: usize = 100;
    &name[..name.floor_char_boundary(LONGEST)]
}

/// Numbers the names that come again. It keeps only hashes: a clash costs a needless number.
#[derive(Default)]
pub(crate) struct UniqueNames(HashMap<u64, u32>);

impl UniqueNames {
    fn hash(name: &str) -> u64 {
        BuildHasherDefault::<DefaultHasher>::default().hash_one(name)
    }

    fn has(&self, name: &str) -> bool {
        self.0.contains_key(&Self::hash(name))
    }

    pub fn claim(&mut self, mut name: String) -> String {
        loop {
            let count = self.0.entry(Self::hash(&name)).or_default();
            *count += 1;
            if *count == 1 {
                return name;
            }
            name = format!("{name} ({count})");
        }
    }
}
