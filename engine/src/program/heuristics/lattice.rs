//! The whole solutions of some equations, and those among them that lie near a target.
//!
//! The basis is reduced as by Lenstra, Lenstra and Lovász (1982), and a near point is found by
//! Babai's nearest planes (1986). Vectors are exact, and floats only choose among them.

use crate::numbers::integers::div_floor;

/// Two vectors change places if that shortens the first's own part to this share.
const LOVASZ: f64 = 0.75;
/// No entry may be larger, so that floats hold them and products with amounts fit.
const MAX_ENTRY: i128 = 1 << 50;
/// A reduction takes at most so many steps for each pair of vectors.
const STEPS_PER_PAIR: usize = 40;

/// A weighted sum of coordinates. Distances are measured in some of these.
pub(super) type Form = Vec<(usize, f64)>;

/// The vectors that are `point` plus whole multiples of the basis.
#[derive(Clone)]
pub(super) struct Lattice<'f> {
    forms: &'f [Form],
    point: Vec<i64>,
    basis: Vec<Vec<i64>>,
    /// Gram and Schmidt's: each vector's part that is square to those before it, that part's
    /// squared length, and the vector's shares of their parts.
    parts: Vec<Vec<f64>>,
    lengths: Vec<f64>,
    shares: Vec<Vec<f64>>,
    pub work: usize,
}

impl<'f> Lattice<'f> {
    /// All whole vectors of so many coordinates.
    pub fn new(size: usize, forms: &'f [Form]) -> Self {
        let unit = |at| (0..size).map(|other| i64::from(other == at)).collect();
        let (parts, lengths, shares, work) = Default::default();
        Self {
            forms,
            point: vec![0; size],
            basis: (0..size).map(unit).collect(),
            parts,
            lengths,
            shares,
            work,
        }
    }

    /// Keeps the vectors whose sum of these terms is `total`. `None` if there is none of a modest size.
    pub fn restrict(&mut self, terms: &[(usize, i64)], total: i128) -> Option<()> {
        let sum = |vector: &[i64]| {
            terms.iter().map(|&(at, amount)| i128::from(amount) * i128::from(vector[at])).sum()
        };
        let mut sums: Vec<i128> = self.basis.iter().map(|vector| sum(vector)).collect();
        let mut missing = total - sum(&self.point);
        // Euclid's algorithm leaves one vector that moves the sum.
        let mut passes = 0;
        while let Some(least) =
            (0..sums.len()).filter(|&at| sums[at] != 0).min_by_key(|&at| sums[at].abs())
        {
            let (step, vector) = (sums[least], self.basis[least].clone());
            let nearest =
                |sum: i128| div_floor(2 * sum + step.abs(), 2 * step.abs()) * step.signum();
            for other in (0..sums.len()).filter(|&other| other != least) {
                let times = nearest(sums[other]);
                sums[other] -= times * step;
                add(&mut self.basis[other], -times, &vector)?;
            }
            add(&mut self.point, nearest(missing), &vector)?;
            missing -= nearest(missing) * step;
            passes += 1;
            if sums.iter().filter(|&&sum| sum != 0).count() == 1 {
                self.basis.remove(least);
                break;
            }
        }
        self.work += 4 * passes * sums.len() * self.point.len();
        (missing == 0).then_some(())?;
        if passes > 1 {
            self.reduce()?;
        }
        Some(())
    }

    /// Makes the basis short and nearly square, and takes the point near to the origin.
    pub fn reduce(&mut self) -> Option<()> {
        self.orthogonalise();
        let (count, mut at) = (self.basis.len(), 1);
        for _ in 0..STEPS_PER_PAIR * count * count {
            if at >= count {
                break;
            }
            self.shorten(at, at - 1)?;
            let share = self.shares[at][at - 1];
            if self.lengths[at] < (LOVASZ - share * share) * self.lengths[at - 1] {
                self.swap(at);
                at = 1.max(at - 1);
            } else {
                (0..at - 1).rev().try_for_each(|earlier| self.shorten(at, earlier))?;
                at += 1;
            }
            self.work += 8 * count;
        }
        self.orthogonalise();
        self.point = self.nearest(&vec![0.0; self.forms.len()])?;
        Some(())
    }

    /// A vector whose forms are near these values, in a lattice that has been reduced.
    pub fn nearest(&mut self, target: &[f64]) -> Option<Vec<i64>> {
        let offset: Vec<_> =
            target.iter().zip(self.embed(&self.point)).map(|(target, own)| target - own).collect();
        let mut wanted: Vec<_> = self
            .parts
            .iter()
            .zip(&self.lengths)
            .map(|(part, length)| dot(&offset, part) / length)
            .collect();
        let mut vector = self.point.clone();
        for at in (0..wanted.len()).rev() {
            let times = wanted[at].round();
            wanted
                .iter_mut()
                .zip(&self.shares[at])
                .for_each(|(wanted, share)| *wanted -= times * share);
            add(&mut vector, times as i128, &self.basis[at])?;
        }
        self.work += 2 * self.basis.len() * (offset.len() + vector.len());
        Some(vector)
    }

    /// About how far its vectors lie apart.
    pub fn spacing(&self) -> f64 {
        let mut lengths = self.lengths.clone();
        lengths.sort_by(f64::total_cmp);
        lengths.get(lengths.len() / 2).map_or(0.0, |length| length.sqrt())
    }

    fn embed(&self, vector: &[i64]) -> Vec<f64> {
        self.forms
            .iter()
            .map(|form| form.iter().map(|&(at, weight)| weight * vector[at] as f64).sum())
            .collect()
    }

    fn orthogonalise(&mut self) {
        (self.parts, self.lengths, self.shares) = Default::default();
        for vector in &self.basis {
            let mut part = self.embed(vector);
            let take_out = |(earlier, length): (&Vec<f64>, &f64)| {
                let share = dot(&part, earlier) / length;
                part.iter_mut().zip(earlier).for_each(|(own, earlier)| *own -= share * earlier);
                share
            };
            self.shares.push(self.parts.iter().zip(&self.lengths).map(take_out).collect());
            self.lengths.push(dot(&part, &part).max(f64::MIN_POSITIVE));
            self.parts.push(part);
        }
        self.work += self.basis.len() * self.basis.len() * self.forms.len();
    }

    /// Takes from a vector the nearest multiple of an earlier one.
    fn shorten(&mut self, at: usize, earlier: usize) -> Option<()> {
        let times = self.shares[at][earlier].round();
        if times != 0.0 {
            let ([own, other], [shares, others]) = (
                self.basis.get_disjoint_mut([at, earlier]).ok()?,
                self.shares.get_disjoint_mut([at, earlier]).ok()?,
            );
            add(own, -times as i128, other)?;
            shares
                .iter_mut()
                .zip(others.iter().chain([&1.0]))
                .for_each(|(own, other)| *own -= times * other);
            self.work += 3 * own.len();
        }
        Some(())
    }

    /// Lets a vector change places with the one before it. The parts themselves go stale.
    fn swap(&mut self, at: usize) {
        let Self { basis, lengths, shares, .. } = self;
        basis.swap(at, at - 1);
        let old = shares[at].pop().unwrap_or(0.0);
        shares.swap(at, at - 1);
        let length = lengths[at] + old * old * lengths[at - 1];
        let new = old * lengths[at - 1] / length;
        shares[at].push(new);
        (lengths[at - 1], lengths[at]) = (length, lengths[at - 1] * lengths[at] / length);
        for later in &mut shares[at + 1..] {
            let second = later[at - 1] - old * later[at];
            (later[at - 1], later[at]) = (later[at] + new * second, second);
        }
    }
}

fn add(vector: &mut [i64], times: i128, other: &[i64]) -> Option<()> {
    (times.unsigned_abs() <= MAX_ENTRY as u128).then_some(())?;
    for (own, &other) in vector.iter_mut().zip(other).filter(|_| times != 0) {
        let sum = i128::from(*own) + i128::from(times as i64) * i128::from(other);
        *own = (sum.abs() <= MAX_ENTRY).then_some(sum as i64)?;
    }
    Some(())
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(first, second)| first * second).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_solution_is_found_where_there_is_one() {
        let forms: Vec<Form> = (0..6).map(|at| vec![(at, 1.0)]).collect();
        let rows = [[16, 21, 9, 199, 0, -1000], [0, 241, 389, -780, 956, 0]];
        let (mut lattice, known) = (Lattice::new(6, &forms), [1, -2, 0, 1, 1, 0]);
        let sum =
            |row: [i64; 6], vector: &[i64]| row.iter().zip(vector).map(|(a, x)| a * x).sum::<i64>();
        for row in rows {
            lattice
                .restrict(&row.into_iter().enumerate().collect::<Vec<_>>(), sum(row, &known).into())
                .unwrap();
        }
        assert_eq!(lattice.nearest(&[0.0; 6]).unwrap(), known);
        assert_eq!(Lattice::new(6, &forms).restrict(&[(0, 6), (1, -10)], 5), None);
    }
}
