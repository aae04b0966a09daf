//! The production model, and the checker against corrupted outcomes.

#![expect(deprecated, reason = "released programs read and write `Trade::units`")]

use crate::common::{Recipe, bakery};
use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{
    AgentId, Amount, Auditor, Change, Consumer, GoodId, Instance, Method, Money, Network,
    NoSurplus, Outcome, Producer, Random, Settings, check, solve,
};

fn price(text: &str) -> Money {
    text.parse().unwrap()
}

fn amount(text: &str) -> Amount {
    text.parse().unwrap()
}

fn run(method: Method, network: &Network) -> Outcome {
    solve(method, &network.clone().into(), &Settings::default()).unwrap()
}

fn refinery() -> Network {
    let producers = [
        Producer::new("Well", "crude", price("1"), UNLIMITED),
        Producer::new("Refinery", "petrol", price("2"), 20)
            .with_output_amount(amount("2"))
            .with_by_product("tar", amount("0.5"))
            .with_input_amount("crude", amount("3.5"))
            .with_fixed_cost(price("10"))
            .with_minimum(5),
    ];
    let consumers = [
        Consumer::new("Garage", "petrol", price("9"), 7),
        Consumer::new("Site", "petrol", price("30"), 12).with_input_amount("tar", amount("0.25")),
    ];
    Network::new("refinery", &producers, &consumers).unwrap()
}

#[test]
fn the_best_levels_that_pass_the_checker_are_the_known_optimum() {
    let mut tried = 0;
    for (network, case) in crate::common::cases("production.jsonl") {
        let plans = network.agents().map(|agent| f64::from(network.quantity(agent)) + 1.0);
        if plans.product::<f64>() > 40_000.0 {
            continue;
        }
        let (mut levels, mut best) = (vec![0; network.agent_count()], Money::ZERO);
        while let Some(agent) = network.agents().find(|&a| levels[a.index()] < network.quantity(a))
        {
            levels[..agent.index()].fill(0);
            levels[agent.index()] += 1;
            let outcome = Outcome::from_levels(&network, &levels);
            if let Ok(audit) = check(&network, &outcome) {
                assert!(audit.budget_balanced != audit.no_payments.is_some(), "{levels:?}");
                best = best.max(outcome.value);
            }
        }
        assert_eq!(best, crate::common::money(&case["optimum"]), "{}", network.name());
        tried += 1;
    }
    assert!(tried >= 5, "{tried}");
}

#[test]
fn costs_and_surplus_are_spread_over_the_units_sold() {
    let network = refinery();
    let outcome = Outcome::from_levels(&network, &[18, 5, 7, 0]);
    let audit = check(&network, &outcome).unwrap();
    let trades: Vec<_> =
        outcome.trades.iter().map(|trade| (trade.amount(), trade.payment)).collect();
    assert_eq!(trades, [(amount("17.5"), price("18")), (amount("7"), price("38"))]);
    let surplus: Vec<_> = audit.surplus.iter().map(|left| left.amount.to_string()).collect();
    assert_eq!(surplus, ["0.5", "3", "2.5"]);
    assert_eq!((outcome.value, audit.utilities[2]), (price("25"), price("25")));
    assert!(audit.budget_balanced && audit.individually_rational);

    let strict = network.with_no_surplus(NoSurplus::Goods(vec!["tar".into()])).unwrap();
    for (network, levels, cause) in [
        (&strict, [18, 5, 7, 0], "none may be left over"),
        (&network, [14, 4, 7, 0], "below its minimum of 5"),
        (&network, [17, 5, 7, 0], "needs 17.5 of crude and has 17"),
        (&bakery().with_no_surplus(NoSurplus::All).unwrap(), [7, 3, 3, 0], "makes 7 of flour"),
    ] {
        let outcome = Outcome::from_levels(network, &levels[..network.agent_count()]);
        let violation = check(network, &outcome).unwrap_err().to_string();
        assert!(violation.contains(cause), "{violation}");
    }
}

#[test]
fn payments_are_left_out_where_equation_5_has_no_meaning() {
    let lanes = [
        Producer::new("Out", "there", price("1"), 5).with_input("here", 1),
        Producer::new("Back", "here", price("-2"), 5).with_input("there", 1),
    ];
    let lanes = Network::new("lanes", &lanes, &[]).unwrap();
    for (network, levels, reason) in [
        (&refinery(), &[18, 5, 0, 10][..], "Refinery sells several goods, petrol and tar"),
        (&refinery(), &[18, 5, 0, 0], "Refinery sells nothing"),
        (&lanes, &[5, 5], "trades form a loop through Out"),
    ] {
        let outcome = Outcome::from_levels(network, levels);
        assert!(outcome.trades.iter().all(|trade| trade.payment == Money::ZERO));
        let found = check(network, &outcome).unwrap().no_payments.unwrap();
        assert!(found.contains(reason), "{found}");
    }
}

#[test]
fn the_papers_methods_refuse_by_agent_and_feature() {
    let extra = || Producer::new("Extra", "flour", price("1"), 5);
    let guest = || Consumer::new("Guest", "bread", price("1"), 5);
    let producers = [
        (extra().with_by_product("bran", Amount::ONE), "Extra has several outputs"),
        (extra().with_output_amount(amount("3")), "Extra makes \"flour\" in batches of 3"),
        (extra().with_input_amount("rye", amount("0.5")), "Extra needs a fractional amount, 0.5"),
        (extra().with_fixed_cost(price("2")), "Extra has a fixed cost"),
        (extra().with_minimum(2), "Extra has a minimum of 2"),
        (extra().with_input("bread", 1), "flour -> bread (made by Oven) -> flour (made by Extra)"),
        (extra().with_input("rye", 2_000_000), "Extra needs 2000000 of \"rye\""),
        (Producer::new("Extra", "flour", price("1"), UNLIMITED), "Extra's capacity is unlimited"),
        (Producer::new("Extra", "flour", price("1e6"), 1_000_000), "Extra's 1000000 x 1000000"),
    ];
    let consumers = [
        (guest().with_amount(amount("2")), "Guest takes a bundle of 2"),
        (guest().with_input_amount("flour", Amount::ONE), "Guest takes a bundle"),
    ];
    let producers = producers.map(|(agent, feature)| (Change::AddProducer(agent), feature));
    let consumers = consumers.map(|(agent, feature)| (Change::AddConsumer(agent), feature));
    for (change, feature) in producers.into_iter().chain(consumers) {
        let mut instance = Instance::new(bakery());
        instance.add_change(1, change).unwrap();
        for method in [Method::Lbp, Method::SampSbD] {
            let refusal = solve(method, &instance, &Settings::default()).unwrap_err().to_string();
            assert!(refusal.contains(feature), "{refusal}");
        }
    }
    let harmless = Network::new("one", &[extra().with_minimum(1)], &[guest()]).unwrap();
    assert_eq!(harmless.beyond_paper(), None);
}

#[test]
fn changed_networks_equal_those_built_whole() {
    let mut instance = Instance::new(refinery());
    let burner = Producer::new("Burner", "crude", price("0"), 3).with_input("tar", 2);
    for change in [
        Change::Amount { agent: "Garage".into(), good: "petrol".into(), to: amount("1.5") },
        Change::AddProducer(burner.clone()),
        Change::Ratio { agent: "Refinery".into(), good: "crude".into(), to: 3 },
        Change::RemoveProducer { agent: "Well".into() },
    ] {
        instance.add_change(1, change).unwrap();
    }
    let network = instance.last();
    assert_eq!(network.producers()[0].inputs[0].amount(), amount("3"));
    assert_eq!(network.producers()[1], burner);
    assert_eq!(network.consumers()[0].amount, amount("1.5"));
    let surplus: Vec<_> = network.goods().map(|good| network.allows_surplus(good)).collect();
    assert_eq!((surplus, network.has_loop()), (vec![false, true, true], true));

    for (network, _) in crate::common::cases("production.jsonl") {
        let copy = Network::new("copy", &network.producers(), &network.consumers()).unwrap();
        assert_eq!((copy.producers(), copy.terms()), (network.producers(), network.terms()));
        let mut goods = network.goods_upstream_first().to_vec();
        goods.sort();
        assert!(goods.into_iter().eq(network.goods()));
    }
}

#[test]
fn the_checker_catches_each_broken_rule() {
    let network = bakery();
    let sound = run(Method::Lbp, &network);
    let audit = check(&network, &sound).unwrap();
    assert_eq!(audit.utilities, [Money::ZERO, Money::ZERO, price("3.6")]);
    assert!(audit.individually_rational && audit.budget_balanced);
    type Breakage = fn(&mut Outcome);
    let breakages: [(Breakage, &str); 5] = [
        (|outcome| outcome.trades[0].units = 5, "needs 6 of flour and has 5"),
        (|outcome| outcome.trades[0].units = 11, "above its 10"),
        (|outcome| outcome.trades[0].buyer = outcome.trades[1].buyer, "follows no link"),
        (|outcome| outcome.value = Money::ZERO, "worth 3.6"),
        (|outcome| outcome.bound = Some(Money::ZERO), "above the bound"),
    ];
    for (breakage, cause) in breakages {
        let mut outcome = sound.clone();
        breakage(&mut outcome);
        let violation = check(&network, &outcome).unwrap_err().to_string();
        assert!(violation.contains(cause), "{violation}");
    }
}

#[test]
fn a_wrong_payment_unbalances_the_budget() {
    let (mut changed, mut shifted) = (0, 0);
    for seed in 0..300 {
        let random = &mut Random::new(&[seed]);
        let network = Recipe { ratio: 1, quantity: 4, ..Recipe::WIDE }.network(random);
        for method in [Method::Lbp, Method::LbpD, Method::Mediated, Method::SampSb] {
            let sound = run(method, &network);
            let is_balanced = |outcome: &Outcome| check(&network, outcome).unwrap().budget_balanced;
            assert!(is_balanced(&sound), "{method}, seed {seed}");
            let index = random.index(sound.trades.len());
            let Some(trade) = sound.trades.get(index) else { continue };
            let mut wrong = sound.clone();
            wrong.trades[index].payment += price("0.000001");
            assert!(!is_balanced(&wrong), "{method}, seed {seed}");
            changed += 1;

            // The seller gets what it is due, but from the wrong consumers.
            let is_peer = |other: &chainsum_engine::Trade| {
                other.seller == trade.seller
                    && other.buyer != trade.buyer
                    && [other, trade].iter().all(|trade| !network.is_producer(trade.buyer))
            };
            let Some(other) = sound.trades.iter().position(is_peer) else { continue };
            wrong.trades[index].payment = trade.payment + price("0.001");
            wrong.trades[other].payment -= price("0.001");
            assert!(!is_balanced(&wrong), "{method}, seed {seed}");
            shifted += 1;
        }
    }
    assert!(changed > 200 && shifted > 10, "{changed} and {shifted}");
}

#[test]
fn the_auditor_agrees_with_the_checker_on_corrupted_outcomes() {
    let (mut auditor, mut refused) = (Auditor::default(), 0);
    for seed in 0..400 {
        let random = &mut Random::new(&[seed]);
        let network = Recipe::WIDE.network(random);
        let sound = run(Method::Lbp, &network);
        for _ in 0..if sound.trades.is_empty() { 0 } else { 40 } {
            let mut outcome = sound.clone();
            let index = random.index(outcome.trades.len());
            let (trade, any) =
                (&mut outcome.trades[index], random.index(network.agent_count() + 1));
            match random.below(6) {
                0 => trade.seller = AgentId::new(any),
                1 => trade.buyer = AgentId::new(any),
                2 => trade.good = GoodId::new(any),
                3 => trade.units = [0, 1, trade.units + 1, u32::MAX][random.index(4)],
                4 => drop(outcome.trades.remove(index)),
                _ => outcome.trades.push(sound.trades[index]),
            }
            // With the value made to fit, only the broken rule is left to be found.
            let worth = |agent: AgentId| match agent.index() < network.agent_count() {
                true => -network.unit_cost(agent),
                false => Money::ZERO,
            };
            let margin = |trade: &chainsum_engine::Trade| {
                let is_final = !network.is_producer(trade.buyer);
                (worth(trade.seller) + worth(trade.buyer) * u32::from(is_final)) * trade.units
            };
            if random.below(4) > 0 {
                outcome.value = outcome.trades.iter().map(margin).sum();
            }
            let verdict = check(&network, &outcome).map(drop);
            assert_eq!(auditor.check(&network, &outcome), verdict, "seed {seed}");
            refused += u32::from(verdict.is_err());
        }
    }
    assert!(refused > 2000, "{refused}");
}
