//! Sweeps a method of your own beside chainsum's: `cargo run --release --example own_method`.

use chainsum::engine::{
    Algorithm, GoodId, Instance, Money, Network, Outcome, Scope, Settings, SolveError,
};
use chainsum::results::archive::Archive;
use chainsum::results::{Shard, Summary};
use chainsum::{Methods, Plan, Silent};

const PLAN: &str = r#"
runs = 50
networks = ["layered"]
methods = ["cheapest-chain", "lbp-d", "mediated"]
grid = { agents = [25, 50], margin = [0, 0.5] }
"#;

/// Serves one unit at a time from the cheapest producers with room, while that pays its `margin`.
struct CheapestChain;

impl Algorithm for CheapestChain {
    fn name(&self) -> &str {
        "cheapest-chain"
    }

    fn scope(&self) -> Scope {
        Scope::ANY.without_production()
    }

    fn parameters(&self) -> Vec<String> {
        vec!["margin".to_owned()]
    }

    fn version(&self) -> Option<String> {
        Some(include_str!("own_method.rs").to_owned())
    }

    fn solve(&self, instance: &Instance, settings: &Settings) -> Result<Outcome, SolveError> {
        let (network, margin) = (instance.last(), settings.parameter("margin")?);
        let mut levels = vec![0; network.agent_count()];
        for consumer in network.agents().filter(|&agent| !network.is_producer(agent)) {
            for _ in 0..network.quantity(consumer) {
                let mut plan = levels.clone();
                plan[consumer.index()] += 1;
                let cost = make_all(network, network.inputs(consumer).collect(), &mut plan);
                if cost.is_some_and(|cost| {
                    cost + margin.unwrap_or(Money::ZERO) < network.price(consumer)
                }) {
                    levels = plan;
                }
            }
        }
        let served: u32 = levels[network.producer_count()..].iter().sum();
        Ok(Outcome::from_levels(network, &levels).with_figure("served", served.into()))
    }
}

/// Adds so many units of these goods to the plan, and gives their cost.
fn make_all(network: &Network, goods: Vec<(GoodId, u32)>, plan: &mut [u32]) -> Option<Money> {
    let mut cost = Money::ZERO;
    for good in goods.into_iter().flat_map(|(good, units)| (0..units).map(move |_| good)) {
        let sellers = network.sellers(good).iter().copied();
        let free = sellers.filter(|&seller| plan[seller.index()] < network.quantity(seller));
        let maker = free.min_by_key(|&seller| network.price(seller))?;
        plan[maker.index()] += 1;
        cost += network.price(maker) + make_all(network, network.inputs(maker).collect(), plan)?;
    }
    Some(cost)
}

fn main() -> Result<(), chainsum::Error> {
    let methods = Methods::default().with(CheapestChain);
    let plan = Plan::parse_with(PLAN, "the plan", ".".as_ref(), &methods)?;
    chainsum::sweep(&plan, "own-runs".as_ref(), Shard::WHOLE, &Silent)?;
    let archive = Archive::open("own-runs".as_ref())?;
    print!("{}", Summary::new(&archive, &["agents", "method", "margin"])?.to_text());
    Ok(())
}
