//! Rows that every better allocation satisfies and the relaxation's levels do not.

use super::congruence::Congruence;
use super::paths;
use super::relaxation::Relaxation;
use crate::numbers::integers::float;
use crate::program::simplex::Place;
use crate::program::{Interval, ProgramBuilder, Term};
use crate::run::budget::Budget;

const MAX_ROUNDS: usize = 40;
/// Rounds end once this many in a row have closed less than `LEAST_PROGRESS` of the gap.
const PATIENCE: usize = 3;
const LEAST_PROGRESS: f64 = 0.01;
/// A round tries this many variables, those furthest from a whole number.
const MAX_TRIED: usize = 400;
/// It tries none while there are so many cuts along paths, which are sparser and cheaper.
const MANY_PATHS: usize = 10;
/// A cut must be at least this far from the levels.
const LEAST_DEPTH: f64 = 1e-5;
/// The most that one of a cut's amounts may be times another.
const MAX_SPREAD: f64 = 1e7;
/// Cuts may have as many terms as the program itself, and this many more.
const SPARE_TERMS: usize = 2_000;

/// The sum of the terms is at least `least`.
struct Cut {
    terms: Vec<Term>,
    least: i128,
    depth: f64,
}

/// Adds cuts while they pay. Returns the bound, or `None` if nothing beats the best levels.
pub(super) fn strengthen(relaxation: &mut Relaxation<'_>, budget: &mut Budget<'_>) -> Option<i128> {
    let mut bound = relaxation.examine(budget)?;
    let (max_terms, mut stalls) = (2 * relaxation.program.term_count() + SPARE_TERMS, 0);
    for _ in 0..MAX_ROUNDS {
        if stalls == PATIENCE || budget.is_spent() {
            break;
        }
        let cuts = find(relaxation, budget)?;
        if cuts.is_empty() {
            break;
        }
        renew(relaxation, cuts, max_terms, budget);
        let lower = relaxation.examine(budget)?.min(bound);
        let progress = float(bound - lower) / float(bound - relaxation.best_value);
        (bound, stalls) = (lower, if progress < LEAST_PROGRESS { stalls + 1 } else { 0 });
    }
    renew(relaxation, Vec::new(), max_terms, budget);
    Some(relaxation.examine(budget)?.min(bound)).filter(|&bound| bound > relaxation.best_value)
}

/// `None` if it turns out that nothing beats the best levels.
fn find(relaxation: &mut Relaxation<'_>, budget: &mut Budget<'_>) -> Option<Vec<Cut>> {
    relaxation.domains.propagate(&relaxation.program, budget)?;
    let mut tried: Vec<_> = relaxation.simplex.basis().to_vec();
    tried.retain(|&basic| basic < relaxation.own_variables() && relaxation.fraction(basic) > 1e-4);
    tried.sort_by(|&a, &b| relaxation.fraction(b).total_cmp(&relaxation.fraction(a)));
    let mut rows = paths::cuts(relaxation, budget);
    let most = if rows.len() >= MANY_PATHS { 0 } else { MAX_TRIED };
    for basic in tried.into_iter().take(most) {
        if budget.is_spent() {
            break;
        }
        let Relaxation { program, domains, simplex, .. } = &*relaxation;
        budget.spend(simplex.size() + 2 * program.size());
        if let Some(congruence) = Congruence::of(program, domains.intervals(), simplex, basic) {
            (!congruence.is_impossible()).then_some(())?;
            rows.extend(congruence.cut(program, domains.intervals()));
        }
        if relaxation.columns().get(basic) == Some(&Interval::new(0, 1)) {
            rows.extend(switched_off(relaxation, basic, budget));
        }
    }
    let mut cuts: Vec<_> =
        rows.into_iter().filter_map(|(terms, least)| measure(relaxation, terms, least)).collect();
    let merit = |cut: &Cut| cut.depth / (cut.terms.len() as f64).sqrt();
    cuts.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
    cuts.dedup_by(|a, b| a.terms == b.terms && a.least == b.least);
    Some(cuts)
}

/// For each column that a switch's being off would hold lower, the row that says so. A plant that
/// is a tenth open can then serve no more than a tenth of any customer.
fn switched_off(
    relaxation: &mut Relaxation<'_>,
    switch: usize,
    budget: &mut Budget<'_>,
) -> Vec<(Vec<Term>, i128)> {
    let Relaxation { program, domains, .. } = relaxation;
    let (mark, mut rows) = (domains.mark(), Vec::new());
    let off = domains.decide(program, switch, Interval::new(0, 0));
    if off.and_then(|()| domains.propagate(program, budget)).is_none() {
        rows.push((vec![Term::new(switch, 1)], 1));
    } else {
        let mut changes = domains.changes(mark).to_vec();
        changes.sort_by_key(|change| change.0);
        changes.dedup_by_key(|change| change.0);
        for (column, before) in changes {
            let high = domains.intervals()[column].high;
            if column != switch && column < program.columns.len() && high < before.high {
                let on = Term::new(switch, (before.high - high) as i64);
                rows.push((vec![on, Term::new(column, -1)], -high));
            }
        }
    }
    domains.undo(mark);
    rows
}

fn measure(relaxation: &Relaxation<'_>, terms: Vec<Term>, least: i128) -> Option<Cut> {
    let sizes = terms.iter().map(|term| term.amount.abs() as f64);
    let spread = sizes.clone().fold(0.0, f64::max) / sizes.clone().fold(f64::INFINITY, f64::min);
    let length = sizes.map(|size| size * size).sum::<f64>().sqrt();
    let sum: f64 =
        terms.iter().map(|t| t.amount as f64 * relaxation.simplex.value(t.index())).sum();
    let depth = (float(least) - sum) / length;
    (!terms.is_empty() && depth > LEAST_DEPTH && spread <= MAX_SPREAD).then_some(Cut {
        terms,
        least,
        depth,
    })
}

/// Drops the cuts that no longer bind, and adds the best of the new ones that there is room for.
fn renew(relaxation: &mut Relaxation<'_>, cuts: Vec<Cut>, room: usize, budget: &mut Budget<'_>) {
    let (program, old_places) = (&relaxation.program, relaxation.simplex.places());
    let mut builder = ProgramBuilder::new(program.columns.clone());
    let mut places = old_places[..program.columns.len()].to_vec();
    let mut terms = 0;
    for (variable, (row, interval)) in (program.columns.len()..).zip(program.rows()) {
        let is_needed =
            variable < relaxation.own_variables() || old_places[variable] != Place::Basic;
        if is_needed && builder.add_row(row.iter().copied(), interval) {
            places.push(old_places[variable]);
            terms += row.len();
        }
    }
    for cut in cuts {
        let length = cut.terms.len();
        if terms + length <= room
            && builder.add_row(cut.terms, Interval::new(cut.least, Interval::FAR))
        {
            places.push(Place::Basic);
            terms += length;
        }
    }
    budget.spend(60 * program.size());
    relaxation.replace_rows(builder.finish(), places);
}
