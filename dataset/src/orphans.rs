//! Goods that nobody makes or nobody uses: legal, but often a slip.

use chainsum_engine::{Field, GoodId, Network};

use crate::origin::Origin;
use crate::source::{Place, namesake, nearest_name};

/// Each description searches all goods for the nearest name, so only so many get one.
const DESCRIBED: usize = 10;

pub(crate) fn orphans(network: &Network, origin: &Origin) -> Vec<(Place, String)> {
    let unmade = network.goods().filter(|&good| !is_made(network, good) && is_used(network, good));
    let unused = network.goods().filter(|&good| is_made(network, good) && !is_used(network, good));
    let mut orphans = unmade.chain(unused);
    let described = orphans.by_ref().take(DESCRIBED);
    let mut warnings: Vec<_> =
        described.filter_map(|good| describe(network, origin, good)).collect();
    warnings.sort_by_key(|&(place, _)| place);
    let others = orphans.count();
    if others > 0 {
        let cause = format!("and {others} more goods that nobody makes or nobody uses");
        warnings.push((Place::default(), cause));
    }
    warnings
}

fn is_made(network: &Network, good: GoodId) -> bool {
    !network.sellers(good).is_empty()
}

fn is_used(network: &Network, good: GoodId) -> bool {
    network.buyers(good).len() > 0
}

fn describe(network: &Network, origin: &Origin, good: GoodId) -> Option<(Place, String)> {
    let (agent, field, verb, lack) = match network.sellers(good).first() {
        Some(&seller) => {
            let position = network.outputs(seller).position(|(output, _)| output == good)?;
            (seller, Field::Output(position), "makes", "uses")
        }
        None => {
            let (buyer, _) = network.buyers(good).next()?;
            let position = network.inputs(buyer).position(|(input, _)| input == good)?;
            (buyer, Field::Input(position), "needs", "makes")
        }
    };
    let (who, what) = (network.agent_name(agent), network.good_name(good));
    let advice = match likely_meant(network, good) {
        Some(meant) => format!("; did you mean {meant:?}?"),
        None if matches!(field, Field::Input(_)) && what.contains([',', ';']) => {
            "; if these are several goods, a table has | between them".to_owned()
        }
        None => String::new(),
    };
    let cause = format!("{who} {verb} {what:?}, which nobody {lack}{advice}");
    Some((origin.place(agent, field), cause))
}

/// The nearest name among the goods that have the side which the orphan lacks.
fn likely_meant(network: &Network, orphan: GoodId) -> Option<&str> {
    let has_other_side = if is_made(network, orphan) { is_used } else { is_made };
    let name = network.good_name(orphan);
    let names = || {
        let candidates = network.goods().filter(|&good| has_other_side(network, good));
        candidates.map(|good| network.good_name(good))
    };
    namesake(name, names()).or_else(|| nearest_name(name, names()))
}
