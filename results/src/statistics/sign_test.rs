//! Whether one method wins more often than a fair coin would.

/// The exact two-sided p of the sign test, which leaves ties out. With no other runs it is 1.
pub(crate) fn sign_test(wins: u64, losses: u64) -> f64 {
    let (trials, fewer) = (wins + losses, wins.min(losses));
    // Each chance is taken relative to that of the middle count, so that none overflows.
    let (mut chance, mut tail, mut total) = (1.0, 0.0, 0.0);
    for count in (0..=trials / 2).rev() {
        let both_sides = if 2 * count == trials { chance } else { 2.0 * chance };
        total += both_sides;
        tail += if count <= fewer { both_sides } else { 0.0 };
        chance *= count as f64 / (trials - count + 1) as f64;
        if chance < f64::MIN_POSITIVE {
            break;
        }
    }
    tail / total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_the_binomial_tail_for_few_runs_and_for_billions() {
        let cases = [
            (0, 0, 1.0),
            (3, 3, 1.0),
            (4, 3, 1.0),
            (9, 1, 22.0 / 1024.0),
            (0, 500, 2.0 * 0.5_f64.powi(500)),
            (60, 40, 0.056_887_933_640_980_79),
        ];
        for (wins, losses, p) in cases {
            assert!((sign_test(wins, losses) / p - 1.0).abs() < 1e-12, "{wins} {losses}");
        }
        // Two standard deviations from even.
        assert!((sign_test(5_000_100_000, 4_999_900_000) - 0.0455).abs() < 1e-4);
        assert_eq!(sign_test(10_000_000_000, 5), 0.0);
    }
}
