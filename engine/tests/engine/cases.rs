//! The reference instances come out exactly, on every kernel.

#![expect(deprecated, reason = "released programs read and write `Trade::units`")]

use crate::common::{cases, money};
use chainsum_engine::{Instance, Kernel, Method, Settings, check, solve};

#[test]
fn lbp_matches_every_reference_case_on_every_kernel() {
    let cases = cases("static.jsonl");
    assert_eq!(cases.len(), 64);
    for (index, (network, case)) in cases.iter().enumerate() {
        let expected = &case["lbp"];
        let expected_trades: Vec<_> = expected["trades"]
            .as_array()
            .unwrap()
            .iter()
            .map(|trade| {
                let names = ["seller", "buyer", "good"].map(|key| trade[key].as_str().unwrap());
                (names, trade["units"].as_u64().unwrap(), money(&trade["payment"]))
            })
            .collect();
        for kernel in
            [Kernel::Auto, Kernel::Masks, Kernel::Factored, Kernel::Lanes, Kernel::BaselineLanes]
        {
            let mut settings = Settings::default();
            settings.kernel = kernel;
            let outcome = solve(Method::Lbp, &Instance::new(network.clone()), &settings).unwrap();
            let place = format!("case {index} on {kernel:?}");
            assert_eq!(outcome.converged(), expected["converged"], "{place}");
            assert_eq!(outcome.rounds, expected["rounds"], "{place}");
            assert_eq!(outcome.messages, expected["messages"], "{place}");
            assert_eq!(outcome.value, money(&expected["value"]), "{place}");
            let trades: Vec<_> = outcome
                .trades
                .iter()
                .map(|trade| {
                    let [seller, buyer] =
                        [trade.seller, trade.buyer].map(|a| network.agent_name(a));
                    (
                        [seller, buyer, network.good_name(trade.good)],
                        trade.units.into(),
                        trade.payment,
                    )
                })
                .collect();
            assert_eq!(trades, expected_trades, "{place}");
            check(network, &outcome).unwrap();
        }
    }
}
