use fearless_simd::Level;

use super::*;
use crate::model::{Consumer, Network, Producer};
use crate::numbers::{Money, Random};

/// Two sellers of ore and three smelters with random ratios, each with a buyer of its own. The
/// graph of agents and goods is a tree, on which max-sum is exact.
fn tree(random: &mut Random) -> Network {
    let mine = |n| Producer::new(format!("Mine{n}"), "ore", Money::ZERO, random.between(1, 11));
    let mut producers: Vec<_> = (0..2).map(mine).collect();
    let mut consumers = Vec::new();
    for n in 0..3 {
        let smelter = Producer::new(format!("Smelter{n}"), format!("metal{n}"), Money::ZERO, 3);
        producers.push(smelter.with_input("ore", random.between(1, 4)));
        consumers.push(Consumer::new(format!("Smith{n}"), format!("metal{n}"), Money::ZERO, 2));
    }
    Network::new("tree", &producers, &consumers).unwrap()
}

/// The least total cost of balanced levels, for each agent and level in turn.
fn brute_force(market: &Market<'_>, slopes: &[i64]) -> Vec<Vec<Option<i64>>> {
    let mut least: Vec<_> =
        market.limits.iter().map(|&limit| vec![None; limit as usize + 1]).collect();
    let mut levels = vec![0; slopes.len()];
    loop {
        let is_balanced = market.goods().all(|good| {
            market.traders(good).iter().map(|edge| edge.amount * levels[edge.index()]).sum::<i32>()
                == 0
        });
        if is_balanced {
            let cost: i64 = market.agents().map(|a| slopes[a] * i64::from(levels[a])).sum();
            for (least, &level) in least.iter_mut().zip(&levels) {
                let least = &mut least[level as usize];
                *least = Some(cost.min(least.unwrap_or(cost)));
            }
        }
        let Some(agent) = market.agents().find(|&a| levels[a] < market.limits[a] as i32) else {
            return least;
        };
        levels[..agent].fill(0);
        levels[agent] += 1;
    }
}

/// Hands the test max-sum on a random tree after three rounds, and the agents' slopes.
fn after_three_rounds(seed: u64, test: impl FnOnce(MaxSum<'_>, &[i64])) {
    let (mut random, arena) = (Random::new(&[seed]), Bump::new());
    let network = tree(&mut random);
    let market = Market::new(&network, &network.terms().quantities, &arena);
    let windows: Vec<_> = market.limits.iter().map(|&high| Window { low: 0, high }).collect();
    let seating = Seating::new(&market, &windows, market.limits, &arena);
    let slopes: Vec<_> = market.agents().map(|_| random.below(2_000) as i64 - 1_000).collect();
    let mut max_sum = MaxSum::new(&market, &seating, |agent| slopes[agent], 0, &arena);
    (0..3).for_each(|_| max_sum.exchange());
    test(max_sum, &slopes);
}

#[test]
fn on_a_tree_beliefs_are_exact() {
    for seed in 0..12 {
        after_three_rounds(seed, |max_sum, slopes| {
            for (agent, exact) in brute_force(max_sum.market, slopes).into_iter().enumerate() {
                // Level 0 is always possible, so costs can be compared relative to it.
                let belief = &max_sum.beliefs[span(max_sum.belief_starts, agent)];
                let believed =
                    belief.iter().map(|cost| Some(cost - belief[0]).filter(|&c| c < DEAREST / 2));
                assert!(
                    believed.eq(exact.iter().map(|&cost| Some(cost? - exact[0]?))),
                    "seed {seed}"
                );
            }
        });
    }
}

#[test]
fn every_instruction_set_gives_the_same_answers() {
    after_three_rounds(0, |max_sum, _| {
        let seats = &max_sum.seating.seats[max_sum.seating.seats_of(0..1)];
        let costs = &max_sum.messages[max_sum.seating.entries_of(0..1)];
        let [best, plain] = [Level::new(), Level::baseline()].map(|level| {
            let mut answers = vec![0; costs.len()];
            dispatch!(level, simd => Curves::default().answer(simd, seats, costs, &mut answers));
            answers
        });
        assert_eq!(best, plain);
    });
}

#[test]
fn kept_messages_restore_the_beliefs() {
    after_three_rounds(1, |max_sum, slopes| {
        let arena = Bump::new();
        let mut resumed =
            MaxSum::new(max_sum.market, max_sum.seating, |agent| slopes[agent], 0, &arena);
        assert_ne!(resumed.beliefs, max_sum.beliefs);
        resumed.restore(&max_sum.save(0.25), 0.25);
        assert_eq!(resumed.beliefs, max_sum.beliefs);
    });
}
