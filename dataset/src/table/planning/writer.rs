//! A network with places and periods as tables. What differs between periods has a row for each.

use chainsum_engine::limits::UNLIMITED;

use crate::stated::quantity_text;
use crate::table::writer::{Cells, Spelling, required};
use crate::written::{PeriodTerms, Written};

/// The tables `network`, `lanes` and `stocks`, as far as they have rows.
pub(in crate::table) fn tables(
    written: &Written,
    spelling: Spelling,
) -> Vec<(&'static str, Vec<Cells>)> {
    let tables = [
        ("network", agents(written, spelling)),
        ("lanes", lanes(written, spelling)),
        ("stocks", stocks(written, spelling)),
    ];
    tables.into_iter().filter(|(_, rows)| !rows.is_empty()).collect()
}

/// The periods that need a row, each with its cell.
fn periods(
    written: &Written,
    numbers: usize,
    spelling: Spelling,
) -> impl Iterator<Item = (usize, (&'static str, String))> {
    let name = move |period: usize| {
        if numbers > 1 { spelling.name(&written.periods[period]) } else { String::new() }
    };
    (0..numbers).map(move |period| (period, ("period", name(period))))
}

fn most_numbers(terms: &PeriodTerms) -> usize {
    let money = [&terms.price, &terms.fixed_cost].map(|it| it.stated().len());
    let levels = [&terms.quantity, &terms.minimum, &terms.required].map(|it| it.stated().len());
    money.into_iter().chain(levels).max().unwrap_or(1)
}

fn place(written: &Written, place: usize, spelling: Spelling) -> String {
    written.place_name(place).map(|name| spelling.name(name)).unwrap_or_default()
}

fn above_zero(number: usize) -> String {
    if number > 0 { number.to_string() } else { String::new() }
}

fn limit(quantity: u32) -> String {
    if quantity == UNLIMITED { String::new() } else { quantity_text(quantity) }
}

fn agents(written: &Written, spelling: Spelling) -> Vec<Cells> {
    let mut rows = Vec::new();
    for agent in &written.agents {
        for (period, when) in periods(written, most_numbers(&agent.terms), spelling) {
            let fixed_inputs = agent
                .fixed_inputs
                .iter()
                .map(|&(good, amount)| (&*written.goods[good], Some(amount)));
            let mut row = spelling.agent(&written.stated(agent, period));
            row.extend([("place", place(written, agent.place, spelling)), when]);
            row.extend([
                ("time", above_zero(agent.time)),
                ("fixed_inputs", spelling.list(fixed_inputs)),
            ]);
            rows.push(row);
        }
    }
    for site in &written.sites {
        for (period, when) in periods(written, site.capacity.stated().len(), spelling) {
            rows.push(vec![
                ("name", place(written, site.place, spelling)),
                ("role", "depot".to_owned()),
                ("quantity", quantity_text(site.capacity.at(period))),
                ("fixed_cost", spelling.fixed_cost(site.fixed_cost)),
                when,
            ]);
        }
    }
    let resources = written.resources.iter().map(|&good| &*written.goods[good]);
    if let Some(first) = rows.first_mut() {
        // This column shows that the table is not a plain one, in which a place would be a remark.
        first
            .iter_mut()
            .filter(|(key, text)| *key == "required" && text.is_empty())
            .for_each(|cell| cell.1 = "0".to_owned());
        first.extend(spelling.network(&written.name, &written.no_surplus));
        first.push(("periods", spelling.names(written.periods.iter().map(String::as_str))));
        first.push(("resources", spelling.names(resources)));
    }
    rows
}

fn lanes(written: &Written, spelling: Spelling) -> Vec<Cells> {
    let (mut rows, mut twins) = (Vec::new(), std::collections::HashMap::<_, usize>::new());
    for lane in &written.lanes {
        let count = twins.entry((lane.from, lane.to, lane.good)).or_default();
        *count += 1;
        let terms = &lane.terms;
        for (period, when) in periods(written, most_numbers(terms), spelling) {
            rows.push(vec![
                ("from", place(written, lane.from, spelling)),
                ("to", place(written, lane.to, spelling)),
                (
                    "good",
                    lane.good.map(|good| spelling.name(&written.goods[good])).unwrap_or_default(),
                ),
                ("mode", if *count > 1 { count.to_string() } else { String::new() }),
                when,
                ("cost", spelling.money(terms.price.at(period))),
                ("capacity", limit(terms.quantity.at(period))),
                ("fixed_cost", spelling.fixed_cost(terms.fixed_cost.at(period))),
                ("minimum", above_zero(terms.minimum.at(period) as usize)),
                ("required", required(terms.required.at(period))),
                ("time", above_zero(lane.time)),
            ]);
        }
    }
    rows
}

fn stocks(written: &Written, spelling: Spelling) -> Vec<Cells> {
    let mut rows = Vec::new();
    for stock in &written.stocks {
        let costs = &stock.cost;
        for (period, when) in periods(written, costs.stated().len(), spelling) {
            rows.push(vec![
                ("good", spelling.name(&written.goods[stock.good])),
                ("place", place(written, stock.place, spelling)),
                when,
                ("holding_cost", spelling.money(costs.at(period))),
                ("capacity", limit(stock.capacity)),
                ("on_hand", above_zero(stock.initial as usize)),
                ("final", above_zero(stock.closing as usize)),
            ]);
        }
    }
    rows
}
