//! What a reader must know before comparing the lines of a summary.

use std::collections::{BTreeSet, HashMap};

use super::{Line, METHOD, Tally};
use crate::Design;
use crate::text::{damping_hint, or_default};

/// The notices for `lines`, which group a design's cells by these of its columns.
pub(super) fn notices(design: &Design, columns: &[usize], lines: &[Line<Tally>]) -> Vec<String> {
    let positions: HashMap<_, _> =
        lines.iter().enumerate().map(|(position, line)| (&line.labels, position)).collect();
    let names = design.columns();
    // A variant, or a method that lacks a parameter, is the same for all values of its axis.
    let is_pooled = |&column: &usize| {
        !columns.contains(&column)
            && design.varies(column)
            && design.cells().all(|cell| design.follows_grid(cell, column))
    };
    let pooled: Vec<_> = (0..names.len()).filter(is_pooled).collect();
    let (mut pools, mut is_damped) = (vec![BTreeSet::new(); lines.len()], vec![false; lines.len()]);
    for cell in design.cells() {
        let labels = design.all_labels(cell);
        let own: Vec<_> = columns.iter().map(|&column| labels[column].clone()).collect();
        let named = |&column: &usize| format!("{} {}", names[column], or_default(&labels[column]));
        pools[positions[&own]].insert(pooled.iter().map(named).collect::<Vec<_>>().join(", "));
        is_damped[positions[&own]] |= design.solver(cell).damping.is_some();
    }

    let mut notices = Vec::from_iter(unlike_pools(lines, &pools));
    if let Some(method) = columns.iter().position(|&column| column == METHOD) {
        let unsettled = lines.iter().zip(is_damped).filter(|(line, is_damped)| {
            !is_damped && line.tally.converged_rows() < line.tally.rows()
        });
        let methods: BTreeSet<_> = unsettled.map(|(line, _)| &line.labels[method]).collect();
        let hint = |method: &String| damping_hint(method, "set damping = [0.3] in the grid");
        notices.extend(methods.into_iter().filter_map(hint));
    }
    notices
}

/// Names a cell that one line pools and another lacks, if there is one.
fn unlike_pools(lines: &[Line<Tally>], pools: &[BTreeSet<String>]) -> Option<String> {
    let other = pools.iter().position(|pool| *pool != pools[0])?;
    let cell = pools[0].symmetric_difference(&pools[other]).next()?;
    let order = if pools[0].contains(cell) { [0, other] } else { [other, 0] };
    let [has, lacks] = order.map(|line| {
        lines[line].labels.iter().map(|label| or_default(label)).collect::<Vec<_>>().join(", ")
    });
    Some(format!(
        "the groups pool different cells, so they do not compare like with like: \"{has}\" has \
         cells with {cell}, and \"{lacks}\" has none; group by more columns, or read the paired \
         differences"
    ))
}
