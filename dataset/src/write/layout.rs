//! A network with places and periods as the parts of a TOML or JSON document.

use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{Amount, Money};

use super::document::{
    Document, Entries, goods, inline, list, no_surplus, quantity, quoted, required,
};
use crate::source::Syntax;
use crate::written::{Agent, Lane, PeriodTerms, Series, Site, Stock, Written};

pub(crate) fn document(written: &Written, syntax: Syntax) -> String {
    let mut document = Document::new(syntax, &written.name);
    let is_counted =
        (1..).zip(&written.periods).all(|(at, name): (u32, _)| at.to_string() == *name);
    let periods = match is_counted {
        true => written.periods.len().to_string(),
        false => list(written.periods.iter().map(String::as_str)),
    };
    document.key("periods", Some(periods).filter(|_| !written.periods.is_empty()));
    let resources = list(written.resources.iter().map(|&good| &*written.goods[good]));
    document.key("resources", Some(resources).filter(|_| !written.resources.is_empty()));
    document.key("no_surplus", no_surplus(&written.no_surplus));
    for (key, is_producer) in [("producers", true), ("consumers", false)] {
        let agents = written.agents.iter().filter(|agent| agent.is_producer() == is_producer);
        document.list(key, agents.map(|it| agent(written, it, syntax)));
    }
    let lists: [(_, Box<dyn ExactSizeIterator<Item = Entries>>); 3] = [
        ("lanes", Box::new(written.lanes.iter().map(|it| lane(written, it)))),
        ("stocks", Box::new(written.stocks.iter().map(|it| stock(written, it)))),
        ("places", Box::new(written.sites.iter().map(|it| site(written, it)))),
    ];
    for (key, items) in lists.into_iter().filter(|(_, items)| items.len() > 0) {
        document.list(key, items);
    }
    document.finish()
}

/// Leaves it out if it is `usual` in every period.
fn series<T: Copy + PartialEq>(
    key: &'static str,
    series: &Series<T>,
    usual: Option<T>,
    show: fn(T) -> String,
) -> Option<(&'static str, String)> {
    match series {
        Series::Same(number) => (Some(*number) != usual).then(|| (key, show(*number))),
        Series::Each(numbers) => {
            let numbers: Vec<_> = numbers.iter().copied().map(show).collect();
            Some((key, format!("[{}]", numbers.join(", "))))
        }
    }
}

fn money(
    key: &'static str,
    numbers: &Series<Money>,
    usual: Option<Money>,
) -> Option<(&'static str, String)> {
    series(key, numbers, usual, |money| money.to_string())
}

fn whole(key: &'static str, number: usize) -> Option<(&'static str, String)> {
    (number > 0).then(|| (key, number.to_string()))
}

fn terms(
    terms: &PeriodTerms,
    [price, limit]: [&'static str; 2],
    usual_limit: Option<u32>,
) -> Entries {
    let entries = [
        money(price, &terms.price, None),
        series(limit, &terms.quantity, usual_limit, quantity),
        money("fixed_cost", &terms.fixed_cost, Some(Money::ZERO)),
        series("minimum", &terms.minimum, Some(0), |least| least.to_string()),
        series("required", &terms.required, Some(0), required),
    ];
    entries.into_iter().flatten().collect()
}

fn place(written: &Written, place: usize) -> Option<(&'static str, String)> {
    written.place_name(place).map(|name| ("place", quoted(name)))
}

fn agent(written: &Written, agent: &Agent, syntax: Syntax) -> Entries {
    let stated = written.stated(agent, 0);
    let mut entries = vec![("name", quoted(&agent.name))];
    entries.extend(place(written, agent.place));
    entries.extend(goods(syntax, &stated));
    if !agent.fixed_inputs.is_empty() {
        let named = |&(good, amount): &(usize, Amount)| (&*written.goods[good], amount.to_string());
        entries.push(("fixed_inputs", inline(syntax, agent.fixed_inputs.iter().map(named))));
    }
    let [_, price, limit] = stated.role.keys();
    entries.extend(terms(&agent.terms, [price, limit], None));
    entries.extend(whole("time", agent.time));
    entries
}

fn lane(written: &Written, lane: &Lane) -> Entries {
    let [from, to] = [lane.from, lane.to].map(|place| quoted(&written.places[place]));
    let mut entries = vec![("from", from), ("to", to)];
    entries.extend(lane.good.map(|good| ("good", quoted(&written.goods[good]))));
    entries.extend(terms(&lane.terms, ["cost", "capacity"], Some(UNLIMITED)));
    entries.extend(whole("time", lane.time));
    entries
}

fn stock(written: &Written, stock: &Stock) -> Entries {
    let entries = [
        Some(("good", quoted(&written.goods[stock.good]))),
        place(written, stock.place),
        money("cost", &stock.cost, None),
        series("capacity", &Series::Same(stock.capacity), Some(UNLIMITED), quantity),
        whole("initial", stock.initial as usize),
        whole("final", stock.closing as usize),
    ];
    entries.into_iter().flatten().collect()
}

fn site(written: &Written, site: &Site) -> Entries {
    let entries = [
        Some(("name", quoted(&written.places[site.place]))),
        series("capacity", &site.capacity, Some(UNLIMITED), quantity),
        money("fixed_cost", &Series::Same(site.fixed_cost), Some(Money::ZERO)),
    ];
    entries.into_iter().flatten().collect()
}
