//! The instances of one group of cells.

use chainsum_dataset::Template;
use chainsum_dataset::draw::draw_changes;
use chainsum_engine::{Instance, Money, Optimum, Random, Settings, SolveError};
use xxhash_rust::xxh3::xxh3_64;

use super::axes::Draws;

/// A run gives up after this many draws with no positive optimum, or fewer on a large network.
const MAX_DRAWS: usize = 10_000;
const MIN_DRAWS: usize = 100;
const MAX_DRAWN_AGENTS: usize = 10_000_000;

/// Several seconds for each optimum. Changing it changes which runs of an archive have one.
const OPTIMUM_WORK: u64 = 4_000_000_000;

/// The settings that a sweep's methods and optima start from. A limit on work, unlike one on time,
/// gives the same results on every machine.
pub(crate) fn sweep_settings() -> Settings {
    let mut settings = Settings::default();
    settings.work_limit = Some(OPTIMUM_WORK);
    settings
}

pub(crate) struct Source<'a> {
    template: &'a Template,
    draws: Draws,
    seed: u64,
    key: u64,
    with_optimum: bool,
}

pub(crate) struct Drawn {
    pub instance: Instance,
    /// Of the last network, if the sweep computes optima and has proven this one.
    pub optimum: Option<Money>,
}

pub(crate) enum DrawFault {
    /// So many draws in a row had no positive optimum.
    Hopeless(usize),
    /// This run alone cannot be had.
    Failed(SolveError),
}

impl<'a> Source<'a> {
    /// Instances depend on the seed, the network's name and the labels of the draws. Nothing
    /// else in a plan bears on them.
    pub fn new(
        template: &'a Template,
        labels: &[String; 6],
        draws: Draws,
        seed: u64,
        with_optimum: bool,
    ) -> Self {
        let key =
            xxh3_64(format!("{}\n{}", template.network().name(), labels.join("\n")).as_bytes());
        Self { template, draws, seed, key, with_optimum }
    }

    pub fn draw(&self, run: u64) -> Result<Drawn, DrawFault> {
        let refused = |cause: String| DrawFault::Failed(SolveError::Refused(cause));
        let Draws { ranges, changes, kind } = self.draws;
        let mut random = Random::new(&[self.seed, self.key, run]);
        let change_count = changes.draw(&mut random);
        let (mut attempts, settings) = (0, sweep_settings());
        let (network, mut found) = loop {
            let network =
                ranges.draw(self.template, &mut random).map_err(|e| refused(e.to_string()))?;
            if !self.with_optimum {
                break (network, None);
            } else if change_count > 0 {
                if Optimum::finds_gain(&network, &settings).map_err(DrawFault::Failed)? {
                    break (network, None);
                }
            } else {
                let found = Optimum::find(&network, &settings).map_err(DrawFault::Failed)?;
                if found.value > Money::ZERO {
                    break (network, Some(found));
                }
            }
            attempts += 1;
            let affordable = MAX_DRAWN_AGENTS / network.agent_count().max(1);
            if attempts >= affordable.clamp(MIN_DRAWS, MAX_DRAWS) || !has_open_terms(self.template)
            {
                return Err(DrawFault::Hopeless(attempts));
            }
        };
        let mut instance = Instance::new(network).with_seed(random.word());
        draw_changes(&mut instance, kind, change_count, &ranges, &mut random)
            .map_err(|error| refused(error.to_string()))?;
        if self.with_optimum && found.is_none() {
            found = Some(Optimum::find(instance.last(), &settings).map_err(DrawFault::Failed)?);
        }
        Ok(Drawn { instance, optimum: found.and_then(|found| found.proven()) })
    }
}

/// Whether two draws can differ.
pub(crate) fn has_open_terms(template: &Template) -> bool {
    let open = template.open_terms();
    [&open.prices, &open.quantities, &open.ratios].iter().any(|terms| terms.contains(&true))
}
