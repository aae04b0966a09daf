//! Annealing by the plainest moves: a switch or a few are turned over, and all others stay.
//!
//! Nothing is copied, and most moves are refuted within a few pivots, so there are a hundred of them
//! for each move of a whole [region](super::switches). They also see what a set-up takes of a machine,
//! which slopes cannot.

use std::collections::HashMap;

use smallvec::{SmallVec, smallvec};

use super::mixed::Mixed;
use super::switches::Switches;
use crate::numbers::Random;
use crate::run::budget::Budget;

/// A move turns over at most so many switches.
const MAX_TURNED: usize = 4;
/// It looks for each next one among so many near the last.
const NEAR: usize = 4;
/// The chance that it turns a second, and then that of each further one.
const FURTHER: [f64; 2] = [0.9, 0.5];
/// So many refuted choices are remembered.
const MAX_REMEMBERED: usize = 1 << 20;

impl Switches {
    /// Makes up to so many moves, and gives a better choice as levels, 1 for each switch that is on. At first a move may lose about
    /// `temperature` times its switch's fixed cost, and at the end nothing.
    pub fn flip(
        &mut self,
        from: &Mixed<'_>,
        moves: usize,
        temperature: f64,
        budget: &mut Budget<'_>,
    ) -> Option<Vec<i64>> {
        let (program, mut mixed) = (from.program, from.clone());
        let (start, length) = (budget.spent, budget.left() as f64);
        let fixed_cost = |switch: usize| program.columns[switch].fixed_cost as f64;
        // A choice is known by a random word for each switch that it has turned over.
        let word = |switch: usize| Random::new(&[switch as u64]).word();
        let (mut choice, mut ceilings) = (0, HashMap::<u64, f64>::new());
        let mut paid: f64 =
            self.all.iter().filter(|&&at| mixed.is_on(at)).map(|&at| fixed_cost(at)).sum();
        let mut worth = mixed.simplex.objective() - paid;
        let (mut best_worth, mut best_choice) = (worth, None);
        for done in 0..moves {
            if budget.is_spent() {
                break;
            }
            let progress = (done as f64 / moves as f64).max((budget.spent - start) as f64 / length);
            let turned = self.chain(&mixed);
            budget.spend(300 * turned.len());
            let leniency = temperature * (1.0 - progress) * self.random.exponential();
            let least = worth - leniency * fixed_cost(turned[0]);
            let next = turned.iter().fold(choice, |choice, &switch| choice ^ word(switch));
            if ceilings.get(&next).is_some_and(|&ceiling| ceiling < least) {
                continue;
            }
            let mut to_pay = paid;
            for &switch in &turned {
                to_pay -= fixed_cost(switch) * f64::from(mixed.is_on(switch));
                mixed.turn(switch, !mixed.is_on(switch));
                to_pay += fixed_cost(switch) * f64::from(mixed.is_on(switch));
            }
            let stands = mixed.solve_above(least + to_pay, budget);
            if ceilings.len() < MAX_REMEMBERED {
                ceilings.insert(next, mixed.simplex.objective() - to_pay);
            }
            if !stands {
                // The next move starts from where this one broke off.
                turned.iter().for_each(|&switch| mixed.turn(switch, !mixed.is_on(switch)));
                continue;
            }
            (worth, paid, choice) = (mixed.simplex.objective() - to_pay, to_pay, next);
            if worth > best_worth {
                let choice = best_choice.get_or_insert_with(|| vec![0; program.columns.len()]);
                self.all.iter().for_each(|&switch| choice[switch] = mixed.is_on(switch).into());
                best_worth = worth;
                budget.spend(self.all.len());
            }
        }
        best_choice
    }

    /// Switches near each other, which are on and off by turns.
    fn chain(&mut self, mixed: &Mixed<'_>) -> SmallVec<[usize; MAX_TURNED]> {
        let mut chain: SmallVec<_> = smallvec![self.all[self.random.index(self.all.len())]];
        while chain.len() < MAX_TURNED
            && self.random.uniform() < FURTHER[usize::from(chain.len() > 1)]
        {
            let last = chain[chain.len() - 1];
            let differs =
                |other: &usize| mixed.is_on(*other) != mixed.is_on(last) && !chain.contains(other);
            let Some(next) = self.region(mixed, last, NEAR).into_iter().find(differs) else {
                break;
            };
            chain.push(next);
        }
        chain
    }
}
