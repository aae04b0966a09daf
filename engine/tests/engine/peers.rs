//! `lbp-r`, and its agents as peers that know nothing but their own terms.

use std::collections::{BTreeMap, VecDeque};

use crate::common::{Recipe, bakery};
use chainsum_engine::peer::{Message, Peer, PeerError, Wiring};
use chainsum_engine::probe::{reinforced, with_probe};
use chainsum_engine::*;

const LOOPY: Recipe = Recipe { producers: 14, goods: 4, quantity: 5, ratio: 2, tied: false };

/// Peers, and the messages on their way to each end of each link.
struct Market {
    peers: Vec<Peer>,
    ends: BTreeMap<u32, Vec<usize>>,
    queues: BTreeMap<(usize, u32), VecDeque<Message>>,
    /// Each message with its sender and its recipient.
    log: Vec<(usize, usize, Message)>,
}

impl Market {
    fn new(network: &Network, settings: &Settings, seed: u64) -> Self {
        let wirings = Wiring::of_all(network).unwrap();
        let (producers, consumers) = (network.producers(), network.consumers());
        let peer = |(agent, wiring): (usize, &Wiring)| match producers.get(agent) {
            Some(producer) => Peer::producer(producer, wiring, settings, seed),
            None => Peer::consumer(&consumers[agent - producers.len()], wiring, settings, seed),
        };
        let peers = wirings.iter().enumerate().map(peer).collect::<Result<_, _>>().unwrap();
        let mut market =
            Self { peers, ends: BTreeMap::new(), queues: BTreeMap::new(), log: Vec::new() };
        for (agent, wiring) in wirings.iter().enumerate() {
            wiring.links.iter().for_each(|link| market.ends.entry(link.0).or_default().push(agent));
        }
        (0..wirings.len()).for_each(|agent| market.collect(agent));
        market
    }

    fn collect(&mut self, sender: usize) {
        for (link, message) in self.peers[sender].outgoing() {
            let recipient = *self.ends[&link].iter().find(|&&end| end != sender).unwrap();
            self.queues
                .entry((recipient, link))
                .or_default()
                .push_back(message.to_string().parse().unwrap());
            self.log.push((sender, recipient, message));
        }
    }

    /// The next message over a random link.
    fn next(&mut self, random: &mut Random) -> Option<(usize, u32, Message)> {
        let &(agent, link) = self.queues.keys().nth(random.index(self.queues.len()))?;
        let mut queue = self.queues.remove(&(agent, link))?;
        let message = queue.pop_front()?;
        self.queues.extend((!queue.is_empty()).then_some(((agent, link), queue)));
        Some((agent, link, message))
    }

    fn deliver(&mut self, (agent, link, message): (usize, u32, Message)) -> Result<(), PeerError> {
        self.peers[agent].receive(link, message).inspect(|()| self.collect(agent))
    }

    /// Each trade's buyer, seller and units, on which its two ends must agree.
    fn trades(&self) -> Vec<(usize, usize, Amount)> {
        let units = |agent: usize, link: u32| {
            self.peers[agent]
                .result()
                .unwrap()
                .trades
                .iter()
                .find(|trade| trade.0 == link)
                .map(|trade| trade.1)
        };
        let trade = |(&link, ends): (&u32, &Vec<usize>)| {
            assert_eq!(units(ends[0], link), units(ends[1], link));
            let is_sale = |agent| {
                self.log.iter().any(|(from, to, said)| {
                    *from == agent && ends.contains(to) && matches!(said, Message::Offer(_))
                })
            };
            let (seller, buyer) =
                if is_sale(ends[0]) { (ends[0], ends[1]) } else { (ends[1], ends[0]) };
            Some((buyer, seller, units(seller, link)?.into()))
        };
        let mut trades: Vec<_> = self.ends.iter().filter_map(trade).collect();
        trades.sort_unstable();
        trades
    }
}

#[test]
fn peers_in_any_order_pass_the_messages_and_find_the_trades_of_every_kernel() {
    let (mut pulled, mut cut_short) = (0, 0);
    for seed in 0..60 {
        let random = &mut Random::new(&[7, seed]);
        let recipe = Recipe { tied: seed % 3 == 0, ..LOOPY };
        let network = recipe.loopy_network(random);
        let mut settings = Settings::default().with_loss([0.0, 0.3][random.index(2)]);
        settings.max_rounds = [None, None, Some(7), Some(40)][random.index(4)];
        let mut market = Market::new(&network, &settings, seed);
        while let Some(delivery) = market.next(random) {
            market.deliver(delivery).unwrap();
        }
        let instance = Instance::new(network.clone()).with_seed(seed);
        let is_round = |entry: &&(_, _, Message)| matches!(entry.2, Message::Round { .. });
        let rounds = market.log.iter().filter(is_round).count() as u64;
        for &kernel in Kernel::ALL {
            let Ok(outcome) = solve(Method::LbpR, &instance, &settings.clone().with_kernel(kernel))
            else {
                assert_eq!(kernel, Kernel::Masks);
                continue;
            };
            let trades =
                outcome.trades.iter().map(|t| (t.buyer.index(), t.seller.index(), t.amount()));
            assert_eq!(trades.collect::<Vec<_>>(), market.trades(), "seed {seed}, {kernel:?}");
            assert_eq!(
                (outcome.messages, outcome.control_messages),
                (rounds, market.log.len() as u64 - rounds),
                "seed {seed}"
            );
            let result = market.peers[market.log[0].0].result().unwrap();
            assert_eq!(
                (outcome.ending, outcome.rounds),
                (result.ending, result.rounds),
                "seed {seed}"
            );
            pulled += u32::from(outcome.rounds > 40);
            cut_short += u32::from(!outcome.converged() && !outcome.trades.is_empty());
        }
        // Undamped and with none lost, the messages that a kernel holds are those that were sent.
        let settings = Settings::default().with_damping(0.0).with_max_rounds(45);
        let mut market = Market::new(&network, &settings, seed);
        while let Some(delivery) = market.next(random) {
            market.deliver(delivery).unwrap();
        }
        let held = with_probe(&[instance], &reinforced(&settings), |probe| {
            (0..45).map(|_| (probe.step(), probe.messages(0).unwrap()).1).collect::<Vec<_>>()
        });
        let (held, name) = (held.unwrap(), |agent| network.agent_name(AgentId::new(agent)));
        for (from, to, message) in &market.log {
            let Message::Round { round, chosen, costs } = message else { continue };
            let after = |round: u32| {
                held[round as usize - 1]
                    .iter()
                    .find(|m| (&*m.from, &*m.to) == (name(*from), name(*to)))
                    .unwrap()
            };
            assert!(
                after(*round).costs[1..]
                    .iter()
                    .map(|cost| cost.map(Money::micros))
                    .eq(costs.iter().copied()),
                "seed {seed}"
            );
            assert_eq!(
                *chosen,
                if *round == 1 { 0 } else { after(round - 1).chosen },
                "seed {seed}"
            );
        }
    }
    assert!(pulled > 20 && cut_short > 20, "{pulled} and {cut_short}");
}

#[test]
fn a_corrupt_or_ill_timed_message_is_an_error_and_never_a_panic() {
    let (mut rejected, mut finished) = (0, 0);
    for seed in 0..300 {
        let random = &mut Random::new(&[8, seed]);
        let network = Recipe::SMALL.network(random);
        let mut market = Market::new(&network, &Settings::default().with_max_rounds(40), seed);
        let mut is_misled = false;
        while let Some((agent, link, message)) = market.next(random) {
            if random.below(60) == 0 {
                // Some earlier message again, perhaps with one of its numbers replaced.
                let line = market.log[random.index(market.log.len())].2.to_string();
                let mut words: Vec<_> = line.split(' ').collect();
                let (place, count) = (random.index(2 * words.len()), words.len());
                if (1..count).contains(&place) {
                    words[place] =
                        ["0", "4294967295", "-9223372036854775808", "9223372036854775807", "inf"]
                            [random.index(5)];
                }
                match words
                    .join(" ")
                    .parse()
                    .and_then(|forged| market.deliver((agent, link, forged)))
                {
                    Err(PeerError::Rejected { .. } | PeerError::Unreadable(_)) => rejected += 1,
                    _ => is_misled = true,
                }
            }
            assert!(market.deliver((agent, link, message)).is_ok() || is_misled, "seed {seed}");
        }
        if !is_misled {
            let instance = Instance::new(network).with_seed(seed);
            let outcome = solve(Method::LbpR, &instance, &Settings::default().with_max_rounds(40));
            assert_eq!(market.trades().len(), outcome.unwrap().trades.len(), "seed {seed}");
            finished += 1;
        }
    }
    assert!(rejected > 300 && finished > 200, "{rejected} and {finished}");
}

#[test]
fn a_peer_refuses_what_is_not_its_own() {
    let (oven, settings) = (&bakery().producers()[1], Settings::default());
    let wiring = |good: &str| Wiring::new(vec![(4, "flour".into()), (9, good.into())], false);
    let refusal = |producer, good| {
        Peer::producer(producer, &wiring(good), &settings, 0).err().unwrap().to_string()
    };
    assert!(refusal(oven, "cake").contains("a good that it does not trade"));
    assert!(refusal(&oven.clone().with_minimum(2), "bread").contains("has a minimum of 2"));
    let mut peer = Peer::producer(oven, &wiring("bread"), &settings, 0).unwrap();
    assert!(peer.receive(5, Message::Hello(1)).unwrap_err().to_string().contains("no such link"));
    assert!(peer.receive(4, Message::Token).unwrap_err().to_string().contains("out of turn"));
}

#[test]
fn the_share_of_messages_lost_is_the_loss() {
    // The cafe's first message says what bread is worth, unless it is lost.
    let lost = |loss| {
        let is_lost = |&seed: &u64| {
            let instances = [Instance::new(bakery()).with_seed(seed)];
            let messages = with_probe(&instances, &Settings::default().with_loss(loss), |probe| {
                (probe.step(), probe.messages(0)).1
            });
            messages
                .unwrap()
                .unwrap()
                .iter()
                .any(|m| m.from == "Cafe" && m.costs[1] == Some(Money::ZERO))
        };
        (0..2_000).filter(is_lost).count()
    };
    assert_eq!(lost(0.0), 0);
    assert!((540..660).contains(&lost(0.3)) && (1_750..1_850).contains(&lost(0.9)));
}

#[test]
fn the_pull_lets_go_after_a_change() {
    let mut instance = Instance::new(bakery());
    // By then the pull is many times any price.
    instance
        .add_change(900, Change::Cost { agent: "Mill".into(), to: "2".parse().unwrap() })
        .unwrap();
    let outcome = solve(Method::LbpR, &instance, &Settings::default()).unwrap();
    assert_eq!((outcome.ending, outcome.rounds, outcome.trades.len()), (Ending::Converged, 920, 0));
}

#[test]
fn a_run_that_ends_before_its_last_change_has_no_trades() {
    let mut instance = Instance::new(bakery());
    instance
        .add_change(50, Change::Cost { agent: "Mill".into(), to: "0.9".parse().unwrap() })
        .unwrap();
    for (limit, value) in [(40, "0"), (49, "0"), (80, "0.6")] {
        let settings = Settings::default().with_max_rounds(limit);
        let outcome = solve(Method::LbpR, &instance, &settings);
        assert_eq!(solve_many(Method::LbpR, &[&instance; 9], &settings)[8], outcome);
        assert_eq!(outcome.unwrap().value.to_string(), value, "{limit}");
    }
}

#[test]
fn a_lost_message_is_not_taken_for_a_settled_one() {
    for (seed, loss) in (0..60).zip([0.3, 0.7, 0.9].into_iter().cycle()) {
        let settings = Settings::default().with_loss(loss).with_stop(StopRule::Settled);
        let instance = Instance::new(bakery()).with_seed(seed);
        let outcome = solve(Method::Lbp, &instance, &settings).unwrap();
        assert_eq!(solve_many(Method::Lbp, &[&instance; 9], &settings)[8], Ok(outcome.clone()));
        assert_eq!((outcome.ending, outcome.value.to_string()), (Ending::Converged, "3.6".into()));
    }
}
