//! From a program and any allowed levels to the best levels, or a bound on what is left.
//!
//! The program is reduced and taken apart. Each part gets cuts and then a tree. Once its prices
//! have decided enough columns, what is left of the part starts over, and often falls apart again.
//! Floats guide all this, and exact integers decide.
//!
//! | Module | Its job |
//! |---|---|
//! | [`tree`], [`branching`] | which node comes next, and where it is split |
//! | [`relaxation`] | one node's bound |
//! | [`cuts`], [`congruence`], [`paths`] | what whole numbers add to the relaxation |

mod branching;
mod congruence;
mod cuts;
mod paths;
mod relaxation;
mod tree;

use self::relaxation::Relaxation;
use self::tree::Tree;
use crate::program::certificate::Certificate;
use crate::program::parts::Part;
use crate::program::reduce::Reduction;
use crate::program::{Column, Interval, Program, ProgramBuilder, Term};
use crate::run::budget::Budget;

/// A part starts over if no more than this share of its columns is still open.
const RESTART_SHARE: f64 = 0.75;
/// That is looked at after this many nodes, and then each time that their number has grown fourfold.
const FIRST_REVIEW: u64 = 40;

/// When a search may stop, and who hears of it meanwhile.
#[derive(Clone, Copy)]
pub(crate) struct Aim<'a> {
    /// It stops once no levels can be better by more than this.
    pub tolerance: i128,
    /// Is told what the search has gained, and how much more it can, if that is known.
    pub report: &'a dyn Fn(i128, Option<i128>),
}

/// Raises `levels` towards the best. Returns how much better any levels can be: 0 if it is proven.
pub(crate) fn improve(
    program: &Program,
    levels: &mut [i64],
    aim: Aim<'_>,
    budget: &mut Budget<'_>,
) -> i128 {
    improve_reduced(&Reduction::of(program), levels, aim, budget)
}

fn improve_reduced(
    reduction: &Reduction,
    levels: &mut [i64],
    aim: Aim<'_>,
    budget: &mut Budget<'_>,
) -> i128 {
    budget.spend(200 * (levels.len() + reduction.program.size()));
    let mut reduced = reduction.project(levels);
    let (parts, mut gained, mut gap) = (Part::all(&reduction.program), 0, 0);
    for (index, part) in parts.iter().enumerate() {
        let mut own: Vec<_> = part.columns.iter().map(|&column| reduced[column]).collect();
        let program = with_switches(part.program(&reduction.program), &mut own);
        let tolerance = aim.tolerance * part.columns.len() as i128 / reduced.len() as i128;
        let (before, is_last) = (program.value(&own), index + 1 == parts.len());
        let report = |value: i128, left: Option<i128>| {
            (aim.report)(gained + value - before, left.filter(|_| is_last).map(|left| gap + left));
        };
        let left = improve_part(&program, &mut own, Aim { tolerance, report: &report }, budget);
        (gained, gap) = (gained + program.value(&own) - before, gap + left);
        part.columns.iter().zip(own).for_each(|(&column, level)| reduced[column] = level);
    }
    levels.copy_from_slice(&reduction.expand(&reduced));
    gap
}

/// The same program in plain columns: a fixed cost or a minimum becomes a switch, from 0 to 1.
fn with_switches(program: Program, levels: &mut Vec<i64>) -> Program {
    let switched: Vec<_> = (0..levels.len()).filter(|&c| !program.columns[c].is_plain()).collect();
    if switched.is_empty() {
        return program;
    }
    let plain = program.columns.iter().map(|column| Column::plain(column.gain, column.limit));
    let mut columns: Vec<_> = plain.collect();
    let mut switch_of = |column: usize| {
        let switch = program.set_up(column).unwrap_or_else(|| {
            columns.push(Column::plain(0, 1));
            levels.push(levels[column].min(1));
            columns.len() - 1
        });
        columns[switch].gain -= program.columns[column].fixed_cost;
        (column, switch)
    };
    let switched: Vec<_> = switched.into_iter().map(&mut switch_of).collect();
    let mut builder = ProgramBuilder::new(columns);
    for (terms, interval) in program.rows() {
        builder.add_row(terms.iter().copied(), interval);
    }
    for (column, switch) in switched {
        let Column { minimum, limit, .. } = program.columns[column];
        let excess_over = |level: i64| [Term::new(column, 1), Term::new(switch, -level)];
        builder.add_row(excess_over(limit), Interval::new(-Interval::FAR, 0));
        if minimum > 1 {
            builder.add_row(excess_over(minimum), Interval::new(0, Interval::FAR));
        }
    }
    builder.finish()
}

/// The report is told the value itself.
fn improve_part(
    program: &Program,
    levels: &mut [i64],
    aim: Aim<'_>,
    budget: &mut Budget<'_>,
) -> i128 {
    if budget.is_spent() {
        let mut certificate = Certificate::default();
        certificate.set(program, &[]);
        return certificate.whole(certificate.ceiling_of(program)) - program.value(levels);
    }
    let mut relaxation = Relaxation::new(program, levels);
    let Some((bound, intervals)) = search(program, &mut relaxation, aim, budget) else { return 0 };
    drop(relaxation);
    let value = program.value(levels);
    let report = |gained, left| (aim.report)(value + gained, left);
    let aim = Aim { report: &report, ..aim };
    let gap = intervals.map(|intervals| {
        improve_reduced(&Reduction::within(program, &intervals), levels, aim, budget)
    });
    (bound - program.value(levels)).min(gap.unwrap_or(i128::MAX)).max(0)
}

/// `None` once the best levels are proven. Otherwise a bound, with intervals to start over in if the
/// search is to go on.
fn search(
    program: &Program,
    relaxation: &mut Relaxation<'_>,
    aim: Aim<'_>,
    budget: &mut Budget<'_>,
) -> Option<(i128, Option<Vec<Interval>>)> {
    let mut tree = Tree::new(program.columns.len(), cuts::strengthen(relaxation, budget)?);
    let mut review = 0;
    loop {
        let bound = tree.bound().filter(|&bound| bound > relaxation.best_value)?;
        (aim.report)(relaxation.best_value, Some(bound - relaxation.best_value));
        if bound - relaxation.best_value <= aim.tolerance || budget.is_spent() {
            return Some((bound, None));
        }
        if tree.visited >= review {
            review = FIRST_REVIEW.max(4 * tree.visited);
            relaxation.examine(budget)?;
            relaxation.domains.propagate(&relaxation.program, budget)?;
            // Parts are improved one by one, so the best levels have to stay within the intervals.
            let intervals = relaxation.columns().iter().zip(&*relaxation.best_levels);
            let intervals: Vec<_> =
                intervals.map(|(interval, &best)| interval.including(best.into())).collect();
            let open = intervals.iter().filter(|interval| interval.width() > 0).count();
            if open as f64 <= RESTART_SHARE * intervals.len() as f64 {
                return Some((bound, Some(intervals)));
            }
        }
        tree.dive(relaxation, budget);
    }
}
