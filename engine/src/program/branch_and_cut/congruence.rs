//! What whole numbers imply for one row of the simplex tableau.
//!
//! Whole multiples of the rows add up to an equation in whole numbers, which also holds modulo any
//! number. The simplex only suggests the multiples and the modulus, so the result is exact.

use crate::numbers::integers::{common_denominator, gcd};
use crate::program::simplex::{Place, Simplex};
use crate::program::{Interval, Program, Term};

const MAX_MODULUS: i64 = 1 << 24;
/// A cut with larger amounts would be more than floats can follow.
const MAX_CUT_AMOUNT: i128 = 1 << 40;

/// The sum over the open variables of residue x distance from an end is `remainder`, modulo
/// `modulus`.
pub(super) struct Congruence {
    modulus: i64,
    remainder: i64,
    /// A variable, its residue, and whether its distance is from its high end.
    terms: Vec<(usize, i64, bool)>,
}

impl Congruence {
    /// The congruence that a basic variable has to be whole.
    pub fn of(
        program: &Program,
        intervals: &[Interval],
        simplex: &Simplex,
        basic: usize,
    ) -> Option<Self> {
        let shares = simplex.prices_against(|variable| f64::from(variable == basic));
        let shares = || shares.iter().copied().enumerate().filter(|(_, share)| *share != 0.0);
        let modulus = common_denominator(shares().map(|(_, share)| share), MAX_MODULUS)?;
        let mut residues = vec![0_i64; intervals.len()];
        for (row, share) in shares() {
            let multiple = ((share * modulus as f64).round() as i64) % modulus;
            residues[program.columns.len() + row] = -multiple;
            for term in program.row(row).iter().filter(|_| multiple != 0) {
                let residue = &mut residues[term.index()];
                *residue = (*residue + multiple * (term.amount % modulus)) % modulus;
            }
        }
        let mut congruence = Self { modulus, remainder: 0, terms: Vec::new() };
        for (variable, residue) in residues.into_iter().enumerate().filter(|term| term.1 != 0) {
            let (interval, is_high) =
                (intervals[variable], simplex.places()[variable] == Place::High);
            let end =
                (if is_high { interval.high } else { interval.low } % i128::from(modulus)) as i64;
            congruence.remainder = (congruence.remainder - residue * end).rem_euclid(modulus);
            if interval.width() > 0 {
                let residue = if is_high { -residue } else { residue }.rem_euclid(modulus);
                congruence.terms.push((variable, residue, is_high));
            }
        }
        (congruence.remainder != 0).then_some(congruence)
    }

    /// Whether no whole numbers satisfy it, however wide their intervals.
    pub fn is_impossible(&self) -> bool {
        self.remainder % self.terms.iter().fold(self.modulus, |d, term| gcd(d, term.1)) != 0
    }

    /// The variables that can mend it.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.terms.iter().map(|term| term.0)
    }

    /// Gomory's mixed-integer cut: terms over the columns, and the least that their sum can be.
    pub fn cut(&self, program: &Program, intervals: &[Interval]) -> Option<(Vec<Term>, i128)> {
        let (over, under) = (self.remainder, self.modulus - self.remainder);
        let weight = |residue: i64| (residue * under).min((self.modulus - residue) * over);
        let divisor = self.terms.iter().fold(over * under, |d, term| gcd(d, weight(term.1)));
        let mut least = i128::from(over * under / divisor);
        let mut amounts = vec![0_i128; program.columns.len()];
        for &(variable, residue, is_high) in &self.terms {
            let (weight, interval) = (weight(residue) / divisor, intervals[variable]);
            let (weight, end) =
                if is_high { (-weight, interval.high) } else { (weight, interval.low) };
            least = least.checked_add(end.checked_mul(weight.into())?)?;
            match variable.checked_sub(program.columns.len()) {
                Some(row) => {
                    for term in program.row(row) {
                        amounts[term.index()] =
                            amounts[term.index()].checked_add(term.times(weight))?;
                    }
                }
                None => amounts[variable] += i128::from(weight),
            }
        }
        let mut terms = Vec::new();
        for (column, amount) in amounts.into_iter().enumerate().filter(|term| term.1 != 0) {
            (amount.abs() <= MAX_CUT_AMOUNT).then_some(())?;
            if intervals[column].width() == 0 {
                least = least.checked_sub(amount * intervals[column].low)?;
            } else {
                terms.push(Term::new(column, amount as i64));
            }
        }
        (least.abs() < Interval::FAR).then_some((terms, least))
    }
}
