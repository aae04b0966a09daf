//! The plan at hand, and the limits within which questions about it are answered.
//!
//! Limits count work, so the answers are the same on every machine and with any number of threads,
//! unless the time limit or the user ends the inquiry.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::findings::{LevelChange, WhatIf};
use super::outline::Outline;
use super::prices::prices;
use super::worth::Worth;
use crate::check::check;
use crate::methods::optimum::Optimum;
use crate::model::Network;
use crate::numbers::Money;
use crate::program::ceilings::{self, Ceilings, Unbounded};
use crate::run::budget::{Alarm, Budget};
use crate::run::{Ending, Outcome, Settings, SolveError};

/// The steps for each kind of question at the default effort: some ten seconds on one thread.
const WORK: u64 = 8_000_000_000;
/// On a plant, where more would prove nothing, they are this many for each agent and input, and at least so many.
const PLANT_WORK: (u64, u64) = (250_000, 700_000_000);
/// The plan at hand gets a quarter of that for its proof, or else this much.
const LEAST_PROOF: u64 = 300_000_000;
/// With required levels, places or periods it gets all of it, and so much for each agent and input.
const PLANNED_STEPS: u64 = 20_000;
/// No one question takes more than this share of it.
const LARGEST_SHARE: u64 = 8;
/// A search for a reason gets this share of it for each agent and input.
const SHARE_PER_ITEM: u64 = 2_000;
/// The steps that any question takes, for each agent and input of the network.
const STEPS_PER_ITEM: u64 = 300;

pub(super) struct Inquiry<'a> {
    pub network: &'a Network,
    pub outline: &'a Outline,
    pub best: Optimum,
    pub levels: Vec<u32>,
    settings: Settings,
    pub alarm: Alarm<'a>,
    pub work: u64,
    progress: &'a (dyn Fn(u64, u64) + Sync),
    answered: AtomicU64,
    asked: AtomicU64,
}

/// The best plan of a changed network.
pub(super) struct Answer {
    pub worth: Worth,
    pub levels: Vec<u32>,
    pub proven: bool,
    pub bound: Worth,
    /// The steps that it took.
    pub work: u64,
}

impl<'a> Inquiry<'a> {
    pub fn open(
        network: &'a Network,
        outline: &'a Outline,
        settings: &'a Settings,
        progress: &'a (dyn Fn(u64, u64) + Sync),
    ) -> Result<Self, SolveError> {
        let is_plant = Optimum::is_plant(network);
        let work = if is_plant { PLANT_WORK.1.max(PLANT_WORK.0 * items(network)) } else { WORK };
        let work = if network.is_planned() { work.clamp(WORK / 4, WORK / 2) } else { work };
        let mut inquiry = Self {
            network,
            outline,
            best: Optimum::default(),
            levels: Vec::new(),
            settings: settings.clone().with_effort(settings.effort.saturating_sub(is_plant.into())),
            alarm: Alarm::new(settings),
            work: work.saturating_mul(settings.effort.into()).max(work / 10),
            progress,
            answered: AtomicU64::new(0),
            asked: AtomicU64::new(0),
        };
        inquiry.best = Optimum::find(network, &inquiry.long_search())?;
        inquiry.levels = levels_of(network, &inquiry.best)?;
        Ok(inquiry)
    }

    /// The settings of a search that the rest builds on. It leaves half the time for that rest.
    fn long_search(&self) -> Settings {
        let work = match self.network.is_planned() {
            // Its relaxation has to be solved, however large it is.
            true => self.work.max(PLANNED_STEPS * items(self.network)),
            false => (self.work / 4).max(self.work.min(LEAST_PROOF)),
        };
        self.alarm.halved().within(&self.settings).with_work_limit(work)
    }

    /// The work for each of so many searches.
    pub fn share(&self, searches: usize) -> u64 {
        self.work / LARGEST_SHARE.max(searches as u64)
    }

    /// The most work for a search whose answer is only a word. On a small network, what this does
    /// not prove takes far more.
    pub fn worth_while(&self) -> u64 {
        self.share(1).min((self.work / SHARE_PER_ITEM).saturating_mul(items(self.network)))
    }

    /// How many searches the work allows for, however easy they are.
    pub fn affordable(&self) -> usize {
        (self.work / (STEPS_PER_ITEM * items(self.network))).max(LARGEST_SHARE) as usize
    }

    pub fn is_over(&self) -> bool {
        self.alarm.ringing().is_some()
    }

    /// What to say of questions that were left open.
    pub fn limit(&self) -> &'static str {
        match self.alarm.ringing() {
            Some(Ending::TimeLimit) => "the time limit came first",
            Some(_) => "the run was interrupted",
            None => "the effort was spent; a higher --effort goes further",
        }
    }

    pub fn subjects_word(&self) -> &'static str {
        if self.network.is_expanded() { "producers, lanes and sites" } else { "producers" }
    }

    /// Searches a changed network from these levels, which stay if nothing beats them.
    pub fn solve(&self, changed: &Network, start: &[u32], work: u64) -> Result<Answer, SolveError> {
        let settings = self.alarm.within(&self.settings).with_work_limit(work);
        // A plan that is merely cut back misses much that is required, so the heuristics get a turn.
        let search = if changed.has_required() { Optimum::find_from } else { Optimum::prove_from };
        Answer::new(changed, &search(changed, start, &settings)?, start)
    }

    /// The same for a network that may be far from the one at hand.
    pub fn solve_afresh(&self, changed: &Network, work: u64) -> Result<Answer, SolveError> {
        let settings = self.alarm.within(&self.settings).with_work_limit(work);
        Answer::new(changed, &Optimum::find_from(changed, &self.levels, &settings)?, &self.levels)
    }

    /// Asks a question about each item, on all threads. `None` where the inquiry was over first.
    pub fn ask_all<Item: Sync, Found: Send>(
        &self,
        items: &[Item],
        ask: impl Fn(&Item) -> Found + Sync,
    ) -> Vec<Option<Found>> {
        self.asked.fetch_add(items.len() as u64, Relaxed);
        let answer = |item| {
            let found = (!self.is_over()).then(|| ask(item));
            (self.progress)(self.answered.fetch_add(1, Relaxed) + 1, self.asked.load(Relaxed));
            found
        };
        items.par_iter().with_max_len(1).map(answer).collect()
    }

    /// The ceilings of a network, in the time that is left.
    pub fn ceilings(&self, network: &Network) -> Result<Vec<u32>, Unbounded> {
        let mut budget = ceilings::budget(&self.settings, self.alarm);
        Ceilings::of(network, &mut budget).map(|ceilings| ceilings.levels)
    }

    pub fn prices(&self, left_out: &mut Vec<String>) -> Vec<Money> {
        let network = self.network;
        let ceilings = self.ceilings(network).unwrap_or_else(|_| self.levels.clone());
        let mut budget = Budget::new(self.work / 4, self.alarm);
        let prices = prices(network, &ceilings, &self.levels, &mut budget);
        if budget.is_spent() {
            left_out.push(format!("the last steps towards the prices: {}", self.limit()));
        }
        prices
    }

    pub fn what_if(&self, changed: &Network) -> Result<WhatIf, SolveError> {
        let names = self.network.agents().map(|agent| self.network.agent_name(agent));
        let mut levels: HashMap<_, _> =
            names.clone().zip(self.levels.iter().map(|&l| (l, 0))).collect();
        let start =
            changed.agents().map(|agent| levels.get(changed.agent_name(agent)).map_or(0, |l| l.0));
        let start: Vec<_> = start.collect();
        // The change may be large, so the search is as thorough as the first.
        let after = Answer::new(changed, &Optimum::find(changed, &self.long_search())?, &start)?;
        let mut names: Vec<_> = names.collect();
        for (agent, level) in changed.agents().zip(after.levels.iter().copied()) {
            let name = changed.agent_name(agent);
            levels
                .entry(name)
                .or_insert_with(|| {
                    names.push(name);
                    (0, 0)
                })
                .1 = level;
        }
        let change = |name: &str| {
            let (before, after) = levels[name];
            (before != after).then(|| LevelChange { agent: name.to_owned(), before, after })
        };
        let mut changed: Vec<_> = names.into_iter().filter_map(change).collect();
        changed.sort_by_key(|change| Reverse(change.before.abs_diff(change.after)));
        let Worth { shortfall, value } = after.worth;
        Ok(WhatIf { value, shortfall, levels: after.levels, proven: after.proven, changed })
    }
}

impl Answer {
    fn new(network: &Network, found: &Optimum, start: &[u32]) -> Result<Self, SolveError> {
        let kept = Outcome::from_levels(network, start);
        let (bound, value) = (Worth::bound_of(found), kept.value);
        let kept =
            (value >= found.value || found.shortfall > 0).then(|| check(network, &kept).ok());
        let kept = kept.flatten().map(|audit| Worth { shortfall: audit.shortfall, value });
        let (worth, levels) = match kept.filter(|&kept| kept >= Worth::of(found)) {
            Some(kept) => (kept, start.to_vec()),
            None => (Worth::of(found), levels_of(network, found)?),
        };
        Ok(Self {
            worth,
            levels,
            proven: worth == bound,
            bound,
            work: found.work + STEPS_PER_ITEM * items(network),
        })
    }
}

/// Every plan passes the checker before a figure is taken from it.
fn levels_of(network: &Network, found: &Optimum) -> Result<Vec<u32>, SolveError> {
    let outcome = Outcome { value: found.value, ..found.outcome(network) };
    let audit = check(network, &outcome);
    audit.map(|audit| audit.levels).map_err(|violation| SolveError::Failed(violation.to_string()))
}

pub(super) fn items(network: &Network) -> u64 {
    (network.agent_count() + network.terms().ratios.len()).max(1) as u64
}
