//! What is legal in a network with places and periods, but is often a slip.

use std::collections::HashSet;

use super::{PeriodTerms, Written};
use crate::origin::Notes;
use crate::source::{Place, namesake, nearest_name};

/// Each description searches all names for the nearest, so only so many of a kind get one.
const DESCRIBED: usize = 10;

/// Where each thing is first named in its file.
pub(super) struct Mentions {
    pub goods: Vec<Place>,
    pub places: Vec<Place>,
    pub agents: Vec<Place>,
    pub lanes: Vec<Place>,
}

pub(super) fn doubts(written: &Written, mentions: &Mentions, notes: &mut Notes) {
    tell(goods(written), "goods that nobody makes or nobody uses", &mentions.goods, notes);
    tell(places(written), "places like these", &mentions.places, notes);
    let agents = written.agents.iter().enumerate().filter_map(|(index, agent)| {
        let cause = idleness(written, &agent.terms, agent.time)?;
        Some((index, Box::new(move || format!("{}{cause}", agent.name)) as Words<'_>))
    });
    tell(agents.collect(), "agents that stay idle", &mentions.agents, notes);
    let lanes = written.lanes.iter().enumerate().filter_map(|(index, lane)| {
        let cause = idleness(written, &lane.terms, lane.time)?;
        let [from, to] = [lane.from, lane.to].map(|place| &written.places[place]);
        Some((index, Box::new(move || format!("the lane {from} to {to}{cause}")) as Words<'_>))
    });
    tell(lanes.collect(), "lanes that stay idle", &mentions.lanes, notes);
}

type Words<'a> = Box<dyn Fn() -> String + 'a>;

fn tell(found: Vec<(usize, Words<'_>)>, kind: &str, places: &[Place], notes: &mut Notes) {
    found.iter().take(DESCRIBED).for_each(|(index, words)| notes.add(places[*index], words()));
    if let more @ 1.. = found.len().saturating_sub(DESCRIBED) {
        notes.add(Place::default(), format!("and {more} more {kind}"));
    }
}

fn idleness(written: &Written, terms: &PeriodTerms, time: usize) -> Option<String> {
    if time >= written.period_count() {
        return Some(format!("'s time {time} ends after the last period, so it never starts"));
    }
    let periods = terms.minimum.stated().len().max(terms.quantity.stated().len());
    (0..periods).find_map(|period| {
        let (least, most) = (terms.minimum.at(period), terms.quantity.at(period));
        (1..least).contains(&most).then(|| {
            let when = if periods > 1 { written.during(period) } else { String::new() };
            format!("'s minimum {least} is above its limit of {most}{when}, so it stays idle")
        })
    })
}

/// The end of a warning about `names[slip]`, with the nearest of the names that `fits`.
fn advice(names: &[String], slip: usize, fits: impl Fn(usize) -> bool) -> String {
    let others = || (0..names.len()).filter(|&it| it != slip && fits(it)).map(|it| &*names[it]);
    let meant = namesake(&names[slip], others()).or_else(|| nearest_name(&names[slip], others()));
    meant.map(|meant| format!("; did you mean {meant:?}?")).unwrap_or_default()
}

fn goods(written: &Written) -> Vec<(usize, Words<'_>)> {
    let (mut makers, mut users) =
        (vec![None; written.goods.len()], vec![None; written.goods.len()]);
    for stock in &written.stocks {
        makers[stock.good] = makers[stock.good].or((stock.initial > 0).then_some("a stock holds"));
        users[stock.good] = users[stock.good].or((stock.closing > 0).then_some("a stock needs"));
    }
    let mut first = vec![None; written.goods.len()];
    for agent in &written.agents {
        for &(good, _) in &agent.outputs {
            makers[good] = Some("makes");
            first[good].get_or_insert(&*agent.name);
        }
        for &(good, _) in agent.inputs.iter().chain(&agent.fixed_inputs) {
            users[good] = Some("needs");
            first[good].get_or_insert(&*agent.name);
        }
    }
    let sides = std::rc::Rc::new((makers, users));
    let describe = |good: usize| {
        let (sides, who) = (sides.clone(), first[good]);
        let (made, used) = (sides.0[good], sides.1[good]);
        let words = move || {
            let lacking = if made.is_none() { &sides.0 } else { &sides.1 };
            let advice = advice(&written.goods, good, |other| lacking[other].is_some());
            let (name, who) =
                (&written.goods[good], who.map(|it| format!("{it} ")).unwrap_or_default());
            match (made, used) {
                (Some(verb), _) => format!("{who}{verb} {name:?}, which nobody uses{advice}"),
                (_, Some(verb)) => format!("{who}{verb} {name:?}, which nobody makes{advice}"),
                _ => format!("nobody makes or uses {name:?}{advice}"),
            }
        };
        (made.is_none() || used.is_none()).then(|| (good, Box::new(words) as Words<'_>))
    };
    (0..written.goods.len()).filter_map(describe).collect()
}

/// What is at a place, and which lanes touch it.
#[derive(Clone, Copy, Default)]
struct Traffic {
    has_agents: bool,
    has_site: bool,
    has_stock: bool,
    is_reached: bool,
    is_left: bool,
    /// Some good is used there and made only elsewhere.
    needs: bool,
    /// Some good is made there and used only elsewhere.
    offers: bool,
}

fn traffic(written: &Written) -> Vec<Traffic> {
    let mut places = vec![Traffic::default(); written.places.len()];
    let (mut made, mut used) = (HashSet::new(), HashSet::new());
    for agent in &written.agents {
        places[agent.place].has_agents = true;
        made.extend(agent.outputs.iter().map(|&(good, _)| (good, agent.place)));
        let inputs = agent.inputs.iter().chain(&agent.fixed_inputs);
        used.extend(inputs.map(|&(good, _)| (good, agent.place)));
    }
    for stock in &written.stocks {
        places[stock.place].has_stock = true;
        made.extend((stock.initial > 0).then_some((stock.good, stock.place)));
        used.extend((stock.closing > 0).then_some((stock.good, stock.place)));
    }
    let [made_anywhere, used_anywhere] =
        [&made, &used].map(|pairs| pairs.iter().map(|(good, _)| *good).collect::<HashSet<_>>());
    for (good, place) in used.difference(&made) {
        places[*place].needs |= made_anywhere.contains(good);
    }
    for (good, place) in made.difference(&used) {
        places[*place].offers |= used_anywhere.contains(good);
    }
    written.sites.iter().for_each(|site| places[site.place].has_site = true);
    for lane in &written.lanes {
        places[lane.from].is_left = true;
        places[lane.to].is_reached = true;
    }
    places
}

fn places(written: &Written) -> Vec<(usize, Words<'_>)> {
    let traffic = std::rc::Rc::new(traffic(written));
    let describe = |place: usize| {
        let here = traffic[place];
        let is_on_lanes = here.is_reached || here.is_left;
        let is_used = here.has_agents || here.offers || here.needs;
        let cause = match here {
            Traffic { needs: true, is_reached: false, .. } => {
                "no lane reaches @, which needs goods from elsewhere"
            }
            Traffic { offers: true, is_left: false, .. } if !here.is_reached || !here.needs => {
                "no lane leaves @, whose goods are used elsewhere"
            }
            _ if !is_used && !is_on_lanes => "no lane reaches @, and no agent is there",
            _ if !is_used && !here.is_reached => "no lane reaches @, and nothing is made there",
            _ if !is_used && !here.is_left => "no lane leaves @, and nothing is used there",
            Traffic { has_site: true, is_left: false, .. } => {
                "no lane leaves @, so its capacity and fixed cost have no effect"
            }
            _ if !is_on_lanes && !written.lanes.is_empty() => "no lane reaches or leaves @",
            _ => return None,
        };
        let traffic = traffic.clone();
        let words = move || {
            let Some(name) = written.place_name(place) else {
                return "some agents have no place, so they trade only with each other".to_owned();
            };
            // A name that only the lanes have is a slip for one that is used, and the reverse.
            let is_known = |it: Traffic| it.has_agents || it.has_site || it.has_stock;
            let fits = |other: usize| match traffic[other] {
                other if is_known(here) => other.is_reached || other.is_left || other.has_agents,
                other => is_known(other) || other.is_reached && other.is_left,
            };
            cause.replace('@', &format!("{name:?}")) + &advice(&written.places, place, fits)
        };
        Some((place, Box::new(words) as Words<'_>))
    };
    (0..written.places.len()).filter_map(describe).collect()
}
