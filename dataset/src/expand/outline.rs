//! What `explain` asks about in an expanded network, under the names that what-ifs take.

use std::collections::{BTreeMap, HashSet};

use chainsum_engine::{Outline, Subject};

use super::{Expansion, Part};
use crate::written::Entity;

impl Expansion {
    /// Each producer, lane, stock and site as one subject over all periods.
    pub fn outline(&self) -> Outline {
        let (network, last) = (&self.network, self.written.period_count() - 1);
        let (mut subjects, mut consumers) = (BTreeMap::<Entity, Subject>::new(), Vec::new());
        let mut helpers = HashSet::new();
        for (agent, &part) in network.agents().zip(&self.parts) {
            let (fails, limits) = match part {
                Part::Agent { .. } if !network.is_producer(agent) => {
                    consumers.push(agent);
                    continue;
                }
                Part::Agent { .. } | Part::Load { .. } => (true, true),
                Part::Carrier { is_whole_load, .. } => (true, is_whole_load),
                Part::Gate { .. } | Part::Held { .. } => (false, true),
                _ => (false, false),
            };
            if let Some(entity) = part.entity().filter(|_| fails || limits) {
                let subject = subjects.entry(entity).or_default();
                subject.failing.extend(fails.then_some(agent));
                subject.limiting.extend(limits.then_some(agent));
            }
            match part {
                Part::Agent { .. } | Part::Carrier { .. } | Part::Drawn { .. } => {}
                Part::Held { period, .. } if period < last => {}
                Part::Closing { .. } => helpers.extend(network.inputs(agent).map(|(good, _)| good)),
                _ => helpers.extend(network.output(agent)),
            }
        }
        for (place, (exits, is_site)) in self.exits().into_iter().zip(self.sites()).enumerate() {
            if is_site && !exits.is_empty() {
                subjects.entry(Entity::Place(place)).or_default().failing = exits;
            }
        }
        let names = self.written.names();
        let named = |(entity, subject)| Subject { name: names.of(entity).to_owned(), ..subject };
        let goods = network.goods().filter(|good| !helpers.contains(good)).collect();
        Outline { subjects: subjects.into_iter().map(named).collect(), consumers, goods }
    }

    /// For each place, whether its failure is more than that of its one producer.
    fn sites(&self) -> Vec<bool> {
        let written = &*self.written;
        let mut sources = vec![0; written.places.len()];
        written.agents.iter().filter(|it| it.is_producer()).for_each(|it| sources[it.place] += 1);
        let others = written
            .lanes
            .iter()
            .map(|lane| lane.to)
            .chain(written.sites.iter().map(|site| site.place));
        others
            .chain(written.stocks.iter().map(|stock| stock.place))
            .for_each(|place| sources[place] += 2);
        sources.into_iter().map(|count| count > 1).collect()
    }
}
