//! Levels suggested by HiGHS, in a build that has it. It gets the mixed model, in which large levels
//! are fractions. We round and check its answer, and do not take its word that it is the best.

use good_lp::solvers::WithTimeLimit;
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, variable};

use super::mixed::Mixed;
use super::switches::Switches;
use crate::program::{LARGE, Program};
use crate::run::budget::Budget;

/// Allowed levels from what the solver finds in this time, or within this gap.
pub(super) fn levels(
    relaxed: &Mixed<'_>,
    seconds: f64,
    gap: f64,
    budget: &mut Budget<'_>,
) -> Option<Vec<i64>> {
    let (program, mut mixed) = (relaxed.program, relaxed.clone());
    let suggested = suggest(program, seconds, gap)?;
    Switches::new(&mixed).follow(&mut mixed, &suggested, budget)?;
    for (column, &level) in suggested.iter().enumerate() {
        if program.columns[column].limit < LARGE {
            mixed.hold(column, level);
        }
    }
    mixed.solve(budget).then(|| mixed.rounded(budget))
}

/// Rounded levels, of which those that are off are 0.
fn suggest(program: &Program, seconds: f64, gap: f64) -> Option<Vec<i64>> {
    let (mut variables, mut value, mut ties) =
        (ProblemVariables::new(), Expression::default(), Vec::new());
    let (mut levels, mut switches) = (Vec::new(), Vec::new());
    for column in &program.columns {
        let (limit, fraction) = (column.limit as f64, variable().clamp(0, column.limit as f64));
        let level = variables.add(if column.limit < LARGE { fraction.integer() } else { fraction });
        let switch = (!column.is_plain()).then(|| variables.add(variable().binary()));
        value += level * (column.gain as f64 * 1e-6);
        if let Some(is_on) = switch {
            value -= is_on * (column.fixed_cost as f64 * 1e-6);
            ties.extend([
                (level - is_on * limit).leq(0),
                (level - is_on * column.minimum as f64).geq(0),
            ]);
        }
        levels.push(level);
        switches.push(switch);
    }
    let mut model =
        back_end(variables.maximise(value), gap).with_time_limit(seconds).with_all(ties);
    for (terms, interval) in program.rows() {
        // A row's whole amounts may be millions, and a solver's tolerances are made for amounts near 1.
        let unit = terms.iter().map(|term| term.amount.abs()).max().unwrap_or(1) as f64;
        let sum: Expression =
            terms.iter().map(|term| levels[term.index()] * (term.amount as f64 / unit)).sum();
        model.add_constraint(sum.clone().geq(interval.low as f64 / unit));
        model.add_constraint(sum.leq(interval.high as f64 / unit));
    }
    let solution = model.solve().ok()?;
    let level = |(level, switch): (_, Option<_>)| match switch
        .is_none_or(|is_on| solution.value(is_on) > 0.5)
    {
        true => solution.value(level).round() as i64,
        false => 0,
    };
    Some(levels.into_iter().zip(switches).map(level).collect())
}

#[cfg(not(feature = "highs"))]
fn back_end(
    problem: good_lp::variable::UnsolvedProblem,
    _gap: f64,
) -> impl SolverModel + WithTimeLimit {
    good_lp::microlp(problem)
}

#[cfg(feature = "highs")]
fn back_end(
    problem: good_lp::variable::UnsolvedProblem,
    gap: f64,
) -> impl SolverModel + WithTimeLimit {
    good_lp::highs(problem)
        .set_threads(1)
        .set_option("mip_rel_gap", gap)
        .set_option("mip_abs_gap", 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::{Column, Interval, ProgramBuilder, Term};
    use crate::run::Settings;
    use crate::run::budget::Alarm;

    #[test]
    fn a_solver_decides_the_switches_and_small_levels_and_we_round_the_large() {
        let dear =
            Column { gain: -1_000_000, fixed_cost: 9_000_000_000, minimum: 1, limit: 10_000 };
        let columns = vec![
            dear,
            Column::plain(-2_000_000, 5_000),
            Column::plain(9_000_000, 9_000),
            Column::plain(2_000_000_000, 9),
        ];
        let mut builder = ProgramBuilder::new(columns);
        let amounts = [1, 1, -3, -600].into_iter().enumerate();
        builder.add_row(
            amounts.map(|(column, amount)| Term::new(column, amount)),
            Interval::default(),
        );
        let (program, settings) = (builder.finish(), Settings::default());
        let mut budget = Budget::new(u64::MAX, Alarm::new(&settings));
        let relaxed = Mixed::new(&program, &[10_000, 5_000, 9_000, 9]);
        assert_eq!(levels(&relaxed, 60.0, 0.0, &mut budget), Some(vec![10_000, 5_000, 3_200, 9]));
    }
}
