//! Good levels from the linear relaxation, with no proof.
//!
//! Where levels run to thousands, the relaxation is nearly the answer. What is left is to decide the
//! switches, and then to make the levels whole without upsetting a balance.
//!
//! | Module | Its job |
//! |---|---|
//! | [`mixed`] | the relaxation, with some switches decided |
//! | [`switches`] | deciding them |
//! | [`rounding`], [`clusters`], [`lattice`], [`ratchet`], [`descent`] | whole levels |
//! | [`outside`] | levels from HiGHS, if it is built in |
//! | [`replan`] | all that again, for other limits |

mod clusters;
mod descent;
mod lattice;
mod mixed;
mod outside;
mod ratchet;
mod replan;
mod rounding;
mod switches;

pub(crate) use self::mixed::Mixed;
pub(crate) use self::replan::Replanner;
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

/// The best levels so far of a program, and a bound on all.
pub(crate) trait Incumbent {
    fn levels(&self) -> &[i64];

    fn offer(&mut self, levels: Vec<i64>);

    fn lower_bound(&mut self, bound: i128);

    /// Whether any more search is wanted.
    fn is_open(&self) -> bool;
}

/// Offers better levels and a bound, while they are wanted and the budget lasts.
pub(crate) fn improve(
    whole: &Program,
    incumbent: &mut impl Incumbent,
    budget: &mut Budget<'_>,
) -> Option<()> {
    let program = &whole.tightened();
    budget.spend(50 * program.size());
    let mut relaxed = Mixed::new(program, &program.limits());
    let is_solved = relaxed.solve(budget);
    incumbent.lower_bound(relaxed.bound());
    (is_solved && incumbent.is_open()).then_some(())?;

    let (mut switches, mut best) = (Switches::new(&relaxed), relaxed.clone());
    if switches.all.is_empty() {
        incumbent.offer(relaxed.rounded(budget));
        return Some(());
    }
    let mut worth = switches.follow(&mut best, incumbent.levels(), budget)?;
    let mut reserve = 0;
    for share in SLOPE_SHARES {
        let mut mixed = relaxed.clone();
        if let Some(better) =
            switches.choose(&mut mixed, share, budget).filter(|&found| found > worth)
        {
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
    let limit = budget.limit;
    let (mut moves, mut idle) = (FIRST_MOVES * switches.all.len(), 0);
    while idle < PATIENCE
        && incumbent.is_open()
        && !budget.is_spent()
        && budget.left() > 2 * reserve
    {
        budget.limit = limit - reserve;
        switches.anneal(&mut best, moves, budget);
        budget.limit = limit;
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
