//! Many runs at once: side by side on lanes where they fit, and the rest one by one.

use super::lanes::queue::{self, Census};
use super::run;
use super::timeline::{Roster, RosterKey, Timeline};
use crate::model::Instance;
use crate::run::{DeadEnds, Kernel, Outcome, Settings, SolveError};

/// A list of results for each way with dead ends. The rounds are played once for all of them.
pub(crate) fn solve_many<const WAYS: usize>(
    instances: &[&Instance],
    settings: &Settings,
    dead_ends: [DeadEnds; WAYS],
) -> [Vec<Result<Outcome, SolveError>>; WAYS] {
    let blank = || instances.iter().map(|_| Ok(Outcome::default())).collect::<Vec<_>>();
    let (mut outcomes, mut is_solved) = (dead_ends.map(|_| blank()), vec![false; instances.len()]);
    solve_on_lanes(instances, settings, &dead_ends, |index, way, outcome| {
        (outcomes[way][index], is_solved[index]) = (Ok(outcome), true);
    });
    for index in (0..instances.len()).filter(|&index| !is_solved[index]) {
        for (outcomes, dead_ends) in outcomes.iter_mut().zip(dead_ends) {
            outcomes[index] = run::solve(instances[index], settings, dead_ends, None);
        }
    }
    outcomes
}

/// Reports each instance that packs can take, by its position.
pub(super) fn solve_on_lanes(
    instances: &[&Instance],
    settings: &Settings,
    dead_ends: &[DeadEnds],
    mut report: impl FnMut(usize, usize, Outcome),
) -> Census {
    let takes_lanes = !matches!(settings.kernel, Kernel::Masks | Kernel::Factored)
        && settings.time_limit.is_none()
        && settings.monitor.is_none();
    let mut keys: Vec<_> =
        instances.iter().map(|instance| RosterKey::new(instance)).zip(0_usize..).collect();
    keys.sort_unstable();
    let groups = keys.chunk_by(|a, b| a.0 == b.0).filter(|_| takes_lanes);
    let rosters: Vec<_> = groups
        .filter_map(|group| Some((Roster::new(instances[group[0].1], settings.rules).ok()?, group)))
        .collect();
    let mut indices = Vec::with_capacity(instances.len());
    let mut timelines = Vec::with_capacity(instances.len());
    for (roster, group) in &rosters {
        indices.extend(group.iter().map(|&(_, index)| index));
        timelines.extend(
            group.iter().map(|&(_, index)| Timeline::new(instances[index], roster, settings)),
        );
    }
    let mut census = queue::solve(&timelines, settings, dead_ends, |position, way, outcome| {
        report(indices[position], way, outcome);
    });
    census.alone += instances.len() - timelines.len();
    census
}
