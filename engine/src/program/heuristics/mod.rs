//! Good levels from the linear relaxation, with no proof.
//!
//! Where levels run to thousands, the relaxation is nearly the answer. What is left is to decide the
//! switches, and then to make the levels whole without upsetting a balance.
//!
//! | Module | Its job |
//! |---|---|
//! | [`mixed`] | the relaxation, with some switches decided |
//! | [`switches`], [`flips`] | deciding them |
//! | [`hubs`], [`volume`], [`shortlist`] | a better bound where many depend on a switch, and the switches that it favours |
//! | [`rounding`], [`clusters`], [`lattice`], [`ratchet`], [`descent`] | whole levels |
//! | [`outside`] | levels from HiGHS, if it is built in |
//! | [`replan`] | all that again, for other limits |

mod clusters;
mod descent;
mod flips;
mod hubs;
mod lattice;
mod mixed;
mod outside;
mod ratchet;
mod replan;
mod rounding;
mod shortlist;
mod switches;
mod volume;

use self::hubs::Hubs;
pub(crate) use self::mixed::Mixed;
pub(crate) use self::replan::Replanner;
use self::shortlist::Shortlist;
use self::switches::Switches;
use super::Program;
use crate::run::budget::Budget;

/// First choices are made at slopes that pay these shares of the fixed costs. Shared set-ups favour
/// the first, and set-ups that stand alone the second.
const SLOPE_SHARES: [f64; 2] = [0.6, 1.0];
/// The search for switches goes in stretches, each twice as long as the last, of at first so many
/// moves for each switch. It ends once so many stretches in a row have gained nothing.
const FIRST_MOVES: usize = 2;
const PATIENCE: u32 = 4;
/// In a planned network each stretch begins with so many flips for each of its moves, at one of these
/// temperatures.
const FLIPS_PER_MOVE: usize = 50;
const TEMPERATURES: [f64; 2] = [0.2, 0.06];
/// Sites differ by far less than their fixed costs.
const HUB_TEMPERATURES: [f64; 2] = [0.02, 0.05];

/// The best levels so far of a program, and a bound on all.
pub(crate) trait Incumbent {
    fn levels(&self) -> Vec<i64>;

    fn offer(&mut self, levels: Vec<i64>);

    fn lower_bound(&mut self, bound: i128);

    /// Whether any more search is wanted.
    fn is_open(&self) -> bool;
}

/// What the relaxation has shown, beside its bound.
#[derive(Clone, Copy)]
pub(crate) struct Root {
    /// No levels meet more required units.
    pub most_met: i128,
    /// The steps that solving it took.
    pub work: u64,
}

/// Offers better levels and a bound, while they are wanted and the budget lasts. The search for
/// switches gets no more than `searching` makes of the relaxation's work.
pub(crate) fn improve(
    whole: &Program,
    incumbent: &mut dyn Incumbent,
    searching: impl Fn(u64) -> u64,
    budget: &mut Budget<'_>,
) -> Root {
    let program = &whole.tightened();
    budget.spend(50 * program.size());
    let mut relaxed = Mixed::new(program, &program.limits());
    let is_solved = relaxed.solve(budget);
    let root = Root { most_met: relaxed.most_met(), work: budget.spent };
    incumbent.lower_bound(relaxed.bound());
    if !is_solved && program.is_planned() {
        // Mended, even these levels are better than none.
        incumbent
            .offer((0..program.columns.len()).map(|column| relaxed.level(column) as i64).collect());
    }
    if !is_solved || !incumbent.is_open() {
        return root;
    }
    let (limit, mut openness) =
        (budget.limit.min(budget.spent.saturating_add(searching(root.work))), None);
    if let Some(hubs) = Hubs::of(program).filter(|_| program.is_planned()) {
        let appraisal = budget.within(limit, 4, |budget| {
            hubs.appraise(relaxed.simplex.prices(), relaxed.stake(), budget)
        });
        incumbent.lower_bound(appraisal.bound);
        if let Some(list) = Shortlist::of(program, &hubs, &appraisal, &incumbent.levels()) {
            let mut relaxed = Mixed::new(&list.program, &list.program.limits());
            budget.within(limit, 1, |budget| {
                relaxed.solve(budget).then_some(())?;
                search(
                    &relaxed,
                    Some(&list.openness),
                    budget.limit,
                    &mut list.view(incumbent),
                    budget,
                )
            });
        }
        openness = Some(appraisal.openness);
    }
    search(&relaxed, openness.as_deref(), limit, incumbent, budget);
    root
}

/// Decides the switches of a solved relaxation, ever better until the work reaches `limit`.
fn search(
    relaxed: &Mixed<'_>,
    openness: Option<&[f64]>,
    limit: u64,
    incumbent: &mut dyn Incumbent,
    budget: &mut Budget<'_>,
) -> Option<()> {
    incumbent.is_open().then_some(())?;
    let (program, start) = (relaxed.program, incumbent.levels());
    let (mut switches, mut best) = (Switches::new(relaxed), relaxed.clone());
    switches.hubs = Hubs::roots_of(program);
    let mut worth = switches.follow(&mut best, &start, budget)?;
    if program.rewards.met(&start) > 0
        && let Some(levels) = best.descended_towards(&start, budget)
    {
        incumbent.offer(levels);
    }
    if switches.all.is_empty() {
        incumbent.offer(relaxed.rounded(budget));
        return Some(());
    }
    let mut reserve = 0;
    for share in SLOPE_SHARES {
        let mut mixed = relaxed.clone();
        let found = match openness {
            Some(openness) => switches.choose_by(&mut mixed, openness, share, budget),
            None => switches.choose(&mut mixed, share, budget),
        };
        if let Some(better) = found.filter(|&found| found > worth) {
            (best, worth) = (mixed, better);
        } else if reserve > 0 {
            continue;
        }
        let before = budget.spent;
        incumbent.offer(best.rounded(budget));
        reserve = 2 * (budget.spent - before);
        incumbent.is_open().then_some(())?;
    }
    // The last stretch leaves enough to round its result.
    let limit = limit.min(budget.limit.saturating_sub(reserve));
    let (mut moves, mut idle) = (FIRST_MOVES * switches.all.len(), 0);
    for temperature in
        if openness.is_some() { HUB_TEMPERATURES } else { TEMPERATURES }.into_iter().cycle()
    {
        if idle == PATIENCE
            || !incumbent.is_open()
            || budget.is_spent()
            || budget.spent + reserve >= limit
        {
            break;
        }
        if program.is_planned() {
            let choice = budget.within(limit, 2, |budget| {
                switches.flip(&best, FLIPS_PER_MOVE * moves, temperature, budget)
            });
            let mut mixed = best.clone();
            if choice.and_then(|choice| switches.follow(&mut mixed, &choice, budget))
                > Some(best.worth())
            {
                best = mixed;
            }
        }
        budget.within(limit, 1, |budget| switches.anneal(&mut best, moves, budget));
        if best.worth() > worth + 1e-9 * best.stake() {
            incumbent.offer(best.rounded(budget));
            (worth, idle) = (best.worth(), 0);
        } else {
            idle += 1;
        }
        moves *= 2;
    }
    Some(())
}

/// Offers the incumbent's own plan without the free round trips and detours that a tree search may
/// leave in it.
pub(crate) fn straighten(
    program: &Program,
    incumbent: &mut dyn Incumbent,
    budget: &mut Budget<'_>,
) -> Option<()> {
    let (mut mixed, levels) = (Mixed::new(program, &program.limits()), incumbent.levels());
    Switches::new(&mixed).follow(&mut mixed, &levels, budget)?;
    incumbent.offer(mixed.descended_towards(&levels, budget)?);
    Some(())
}

/// Offers what HiGHS finds in half of the time that is left, or in a minute if there is no limit.
pub(crate) fn ask_highs(
    whole: &Program,
    incumbent: &mut impl Incumbent,
    gap: f64,
    budget: &mut Budget<'_>,
) {
    let program = &whole.tightened();
    let seconds = budget.alarm.halved().time_left().map_or(60.0, |left| left.as_secs_f64());
    if let Some(levels) =
        outside::levels(&Mixed::new(program, &program.limits()), seconds, gap, budget)
    {
        incumbent.offer(levels);
    }
}
