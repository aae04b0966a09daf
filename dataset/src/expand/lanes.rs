//! Each lane in each period, and the gates of the places that they leave.

use chainsum_engine::Money;
use chainsum_engine::limits::UNLIMITED;

use super::Part;
use super::flat::{Flat, Good, Member};
use super::routes::Carrier;
use crate::written::{Entity, PeriodTerms, Series, Site, clipped};

/// Whether the goods on a lane share anything, and are not each on their own.
pub(super) fn is_shared(terms: &PeriodTerms) -> bool {
    *terms != PeriodTerms { price: terms.price.clone(), ..PeriodTerms::default() }
}

/// `carriers` are in order.
pub(super) fn expand(flat: &mut Flat<'_>, mut carriers: &[Carrier]) {
    let written = flat.written;
    let mut gates = vec![Vec::new(); written.places.len()];
    for site in &written.sites {
        gates[site.place] = self::gates(flat, site);
    }
    for (index, lane) in written.lanes.iter().enumerate() {
        let [from, to] = [lane.from, lane.to].map(|place| clipped(&written.places[place]));
        let is_shared = is_shared(&lane.terms);
        for period in 0..written.period_count() {
            let is_here = |it: &&Carrier| (it.lane as usize, it.period as usize) == (index, period);
            let goods;
            (goods, carriers) = carriers.split_at(carriers.iter().take_while(is_here).count());
            let (when, is_whole_load) = (written.during(period), goods.len() == 1);
            let mut shared = gates[lane.from].get(period).copied();
            if goods.len() > 1 && is_shared
                || goods.is_empty() && lane.terms.required_at(period) > 0
            {
                let name = format!("{}{when}", flat.names.of(Entity::Lane(index)));
                let room = flat.new_good(format!("the load of {name}"), false);
                let load = Member { price: Money::ZERO, ..Member::on_terms(&lane.terms, period) };
                flat.add(Part::Load { lane: index, period }, name, load.making(room).using(shared));
                shared = Some(room);
            }
            for good in goods.iter().map(|carrier| carrier.good as usize) {
                let carrier = match is_whole_load {
                    true => Member::on_terms(&lane.terms, period),
                    false => Member::new(lane.terms.price.at(period), UNLIMITED),
                };
                let carrier = carrier
                    .making(flat.located(good, lane.to, period + lane.time))
                    .using(std::iter::once(flat.located(good, lane.from, period)).chain(shared));
                let name = format!("{} from {from} to {to}{when}", clipped(&written.goods[good]));
                flat.add(Part::Carrier { lane: index, good, period, is_whole_load }, name, carrier);
            }
        }
    }
}

/// For each period, the good of which each unit that leaves the place needs one.
fn gates(flat: &mut Flat<'_>, site: &Site) -> Vec<Good> {
    let (written, place, fixed_cost) = (flat.written, site.place, site.fixed_cost);
    if site.capacity == Series::Same(UNLIMITED) && fixed_cost == Money::ZERO {
        return Vec::new();
    }
    let name = clipped(&written.places[place]);
    let opening = (written.period_count() > 1 && fixed_cost > Money::ZERO).then(|| {
        let open = flat.new_good(format!("the opening of {name}"), false);
        let opening = Member { fixed_cost, ..Member::new(Money::ZERO, UNLIMITED) };
        flat.add(Part::Opening { place }, format!("opening {name}"), opening.making(open));
        open
    });
    let fixed_cost = if opening.is_some() { Money::ZERO } else { fixed_cost };
    let gate = |period| {
        let when = written.during(period);
        let passage = flat.new_good(format!("the capacity of {name}{when}"), false);
        let gate = Member { fixed_cost, ..Member::new(Money::ZERO, site.capacity.at(period)) };
        let gate = gate.making(passage).using(opening);
        flat.add(Part::Gate { place, period }, format!("leaving {name}{when}"), gate);
        passage
    };
    (0..written.period_count()).map(gate).collect()
}
