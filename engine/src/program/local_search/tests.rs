use super::*;
use crate::model::{Consumer, Network, Producer};
use crate::numbers::{Money, Random};
use crate::program::{Column, Interval, ProgramBuilder, Term};
use crate::run::Settings;

/// Columns that compete for a few rows. With `is_auction` they are on or off and take single units.
fn packing(random: &mut Random, is_auction: bool) -> Program {
    let mut draw = |most: u32| i64::from(random.between(0, most));
    let column = |_| match is_auction {
        true => Column::plain(1 + draw(99), 1),
        false => {
            Column { gain: draw(99), fixed_cost: 40 * draw(1), minimum: 1 + draw(1), limit: 3 }
        }
    };
    let mut builder = ProgramBuilder::new((0..7).map(column).collect());
    for _ in 0..4 {
        let (most, stock) = if is_auction { (1, 1) } else { (9, 30) };
        builder.add_row((0..7).map(|at| Term::new(at, -draw(most))), Interval::new(-stock, 0));
    }
    builder.finish()
}

fn brute_force(program: &Program) -> i128 {
    let levels = |code: i64| (0..7).map(|at| code >> (2 * at) & 3).collect::<Vec<_>>();
    let allowed = (0..1 << 14).map(levels).filter(|levels| program.allows(levels));
    allowed.map(|levels| program.value(&levels)).max().unwrap()
}

#[test]
fn the_search_finds_the_best_levels_of_small_programs_within_its_bound() {
    let seller = Producer::new("Seller", "good", Money::ZERO, 1);
    let untraced = Network::new("", &[seller], &[Consumer::new("Buyer", "good", Money::ZERO, 1)]);
    let (untraced, settings) = (untraced.unwrap(), Settings::default());
    for seed in 0..16 {
        let program = packing(&mut Random::new(&[seed]), seed % 2 == 0);
        let mut clock = Clock::new(&untraced, &settings, None);
        let mut best = Allocation::mended(&program, vec![3; 7], &mut clock);
        assert!(program.allows(&best.levels), "seed {seed}");
        let effort = Effort { level: 1, max_sum: MaxSumWas::Absent };
        run(&program, &mut best, effort, &mut clock, &|_, _, _| {}).unwrap();
        let optimum = brute_force(&program);
        assert!(program.allows(&best.levels) && best.bound >= best.value, "seed {seed}");
        assert_eq!([best.value.into(), program.value(&best.levels)], [optimum; 2], "seed {seed}");
    }
}

#[test]
fn an_offer_is_taken_only_where_it_is_allowed_and_better() {
    let gains = [1, 2, 2, 1, 1, 9];
    let mut builder = ProgramBuilder::new(gains.map(|gain| Column::plain(gain, 2)).into());
    for pair in [0, 2, 4] {
        builder.add_row([Term::new(pair, 1), Term::new(pair + 1, 1)], Interval::new(0, 1));
    }
    let program = builder.finish();
    let mut incumbent = Incumbent::new(&program, vec![1, 0, 1, 0, 1, 0], i64::MAX.into());
    incumbent.offer_levels(&[0, 1, 0, 1, 0, 2]);
    assert_eq!((incumbent.levels, incumbent.value), (vec![0, 1, 1, 0, 1, 0], 5));
}

#[test]
fn windows_hold_every_better_allocation() {
    let mut builder = ProgramBuilder::new([10, 6, 1].map(|gain| Column::plain(gain, 4)).into());
    builder.add_row((0..3).map(|column| Term::new(column, -1)), Interval::new(-6, 0));
    let program = builder.finish();
    let mut incumbent = Incumbent::new(&program, vec![3, 3, 0], i64::MAX.into());
    incumbent.offer_prices(&[6.0]);
    assert_eq!(incumbent.bound, 52);
    assert_eq!(incumbent.windows(), [(3, 4), (0, 4), (0, 0)].map(|(a, b)| Interval::new(a, b)));
}
