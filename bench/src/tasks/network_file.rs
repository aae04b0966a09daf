//! A network's file, as `convert` and `--save` write it.

use chainsum_dataset::{self as dataset, Format, Template};
use chainsum_engine::{Money, Network, Optimum};

use crate::console::warn;
use crate::{Error, SolveOptions};

/// An `.lp` file has one objective, so the least shortfall is found first and becomes a constraint.
pub(crate) fn network_bytes(template: &Template, format: Format) -> Result<Vec<u8>, Error> {
    if format != Format::Lp || !template.network().has_required() {
        return Ok(dataset::to_bytes(template, format)?);
    }
    let settings = SolveOptions::default().with_takes_best(true).chosen_for(template).settings;
    let found = Optimum::find(&without_money(&template.complete()?)?, &settings)?;
    if found.shortfall > found.least_shortfall {
        warn(&format!(
            "the file allows a shortfall of {}, and the least may be as low as {}; lower its \
             least_shortfall to see",
            found.shortfall, found.least_shortfall
        ));
    }
    Ok(dataset::lp_bytes(template, found.shortfall)?)
}

/// The same network, in which a search ends as soon as it knows the least shortfall.
fn without_money(network: &Network) -> Result<Network, Error> {
    let (mut producers, mut consumers) = (network.producers(), network.consumers());
    producers.iter_mut().for_each(|it| (it.cost, it.fixed_cost) = (Money::ZERO, Money::ZERO));
    consumers.iter_mut().for_each(|it| (it.value, it.fixed_cost) = (Money::ZERO, Money::ZERO));
    let free = Network::new(network.name(), &producers, &consumers).map_err(Error::failure)?;
    // Goods are numbered as the agents first name them, so alike in both.
    Ok(free.with_surplus(|good| network.allows_surplus(good)))
}
