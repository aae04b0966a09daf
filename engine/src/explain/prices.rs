//! The prices at which the bound on the optimum is lowest.

use crate::model::limits::UNLIMITED;
use crate::model::{Flows, GoodId, Network};
use crate::numbers::Money;
use crate::program::simplex::Simplex;
use crate::program::{Column, Interval, ProgramBuilder, Term};
use crate::run::budget::Budget;

/// A price for a unit of each good: the duals of the program with fractional levels.
///
/// Any prices bound the optimum by the sum over agents of what each could gain at them, so those
/// that a spent budget leaves are valid too. An unlimited agent must stay within its ceiling, and
/// each required level is met as far as the `plan` meets it.
pub(super) fn prices(
    network: &Network,
    ceilings: &[u32],
    plan: &[u32],
    budget: &mut Budget<'_>,
) -> Vec<Money> {
    let columns = network.agents().map(|agent| {
        let gain = -network.unit_cost(agent).micros();
        match i64::from(network.quantity(agent)) {
            // With room to spare, it gains nothing at the prices found.
            limit if limit == UNLIMITED.into() => {
                Column::plain(gain, 2 * i64::from(ceilings[agent.index()]) + 1)
            }
            limit if limit < network.minimum(agent).max(1).into() => Column::plain(gain, 0),
            limit => Column::plain(gain - network.fixed_cost(agent).micros() / limit, limit),
        }
    });
    let (mut builder, flows) = (ProgramBuilder::new(columns.collect()), Flows::of(network));
    let mut add_row = |good: &GoodId| {
        let terms = flows.of_good(*good).map(|(agent, flow)| Term::new(agent.index(), flow));
        builder.add_row(
            terms,
            Interval::new(0, if network.allows_surplus(*good) { Interval::FAR } else { 0 }),
        )
    };
    let goods: Vec<_> = network.goods().filter(&mut add_row).collect();
    let program = builder.finish();

    let mut simplex = Simplex::new(&program, None);
    simplex.set_intervals(program.all_intervals());
    for (agent, column) in network.agents().zip(&program.columns) {
        let met = network.required(agent).min(plan[agent.index()]);
        simplex.set_interval(agent.index(), Interval::new(met, column.limit));
    }
    simplex.solve(f64::NEG_INFINITY, usize::MAX, budget);

    let mut prices = vec![Money::ZERO; network.good_count()];
    for ((row, good), price) in goods.into_iter().enumerate().zip(simplex.prices()) {
        // The row counts in a unit of its own.
        let term = program.row(row)[0];
        let own = flows.of_good(good).find(|(agent, _)| agent.index() == term.index());
        let unit = own.map_or(1, |(_, flow)| flow / term.amount) as f64 * flows.unit(good).to_f64();
        let price = if network.allows_surplus(good) { price.max(0.0) } else { price };
        prices[good.index()] = Money::from_wide_micros((price / unit).round() as i128);
    }
    prices
}
