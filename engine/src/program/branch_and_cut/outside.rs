//! Levels suggested by HiGHS, in a build that has it. They count only once they are checked, and
//! its word that they are the best is not taken.

use good_lp::solvers::WithTimeLimit;
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, variable};

use crate::program::Program;
use crate::run::budget::Budget;

/// HiGHS is asked about a part once our own search has visited this many nodes, ...
const FIRST_NODES: u64 = 500;
/// ... and gets this long for each of them, so that neither search starves the other.
const SECONDS_PER_NODE: f64 = 0.002;

/// A search with a limit on work asks nobody, since it must end the same way in every build.
pub(super) fn levels(program: &Program, nodes: u64, budget: &Budget<'_>) -> Option<Vec<i64>> {
    (cfg!(feature = "highs") && budget.limit == u64::MAX && nodes >= FIRST_NODES).then_some(())?;
    let time_left = budget.alarm.time_left().map_or(f64::INFINITY, |left| left.as_secs_f64());
    suggest(program, time_left.min(nodes as f64 * SECONDS_PER_NODE))
}

fn suggest(program: &Program, seconds: f64) -> Option<Vec<i64>> {
    let mut variables = ProblemVariables::new();
    let columns = program.columns.iter();
    let levels: Vec<_> = columns
        .map(|column| variables.add(variable().integer().clamp(0, column.limit as f64)))
        .collect();
    let gains = program.columns.iter().map(|column| column.gain as f64 * 1e-6);
    let value: Expression = levels.iter().zip(gains).map(|(&level, gain)| level * gain).sum();
    let mut model = back_end(variables.maximise(value)).with_time_limit(seconds);
    for (terms, interval) in program.rows() {
        let sum: Expression =
            terms.iter().map(|term| levels[term.index()] * term.amount as f64).sum();
        model.add_constraint(sum.clone().geq(interval.low as f64));
        model.add_constraint(sum.leq(interval.high as f64));
    }
    let solution = model.solve().ok()?;
    Some(levels.iter().map(|&level| solution.value(level).round() as i64).collect())
}

#[cfg(not(feature = "highs"))]
use good_lp::microlp as back_end;

#[cfg(feature = "highs")]
fn back_end(
    problem: good_lp::variable::UnsolvedProblem,
) -> impl SolverModel<Error = good_lp::ResolutionError> + WithTimeLimit {
    good_lp::highs(problem)
        .set_threads(1)
        .set_option("mip_rel_gap", 0.0)
        .set_option("mip_abs_gap", 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::{Column, Interval, ProgramBuilder, Term};

    #[test]
    fn a_solver_is_given_the_program_as_it_is() {
        let mut builder =
            ProgramBuilder::new(vec![Column::plain(5_000_000, 9), Column::plain(4_000_000, 9)]);
        builder.add_row([Term::new(0, 4), Term::new(1, 3)], Interval::new(0, 10));
        assert_eq!(suggest(&builder.finish(), 60.0), Some(vec![1, 2]));
    }
}
