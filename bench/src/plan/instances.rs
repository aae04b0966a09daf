//! The instances of one group of cells.

use std::sync::Arc;

use chainsum_dataset::draw::draw_changes_under;
use chainsum_dataset::{Expansion, Template, generate_within};
use chainsum_engine::{
    Instance, Money, Monitor, Network, Optimum, Random, Rules, Settings, SolveError,
};
use xxhash_rust::xxh3::xxh3_64;

use super::draws::{Draws, Topology};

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

pub(crate) struct Instances<'a> {
    pub topology: &'a Topology,
    pub draws: &'a Draws,
    /// They decide the rounds of the changes.
    pub rules: Rules,
    pub seed: u64,
    pub key: u64,
    pub with_optimum: bool,
    /// Whether the network has required levels, places or periods.
    pub is_planned: bool,
    /// Those of the optima.
    pub settings: Settings,
}

pub(crate) struct Drawn {
    pub instance: Instance,
    /// What the methods see, if producers misreport their costs.
    pub reported: Option<Box<Instance>>,
    /// Of the last network, if the sweep computes optima and has proven this one.
    pub optimum: Option<Money>,
    pub planned: Option<Box<Planned>>,
}

/// What a run has beside, on a network with required levels, places or periods.
pub(crate) struct Planned {
    /// Of which the instance is the flat network.
    pub expansion: Option<Arc<Expansion>>,
    /// What the search for the optimum found, if there was one.
    pub best: Option<Optimum>,
}

impl Drawn {
    pub fn expansion(&self) -> Option<&Arc<Expansion>> {
        self.planned.as_ref()?.expansion.as_ref()
    }

    /// The first network, in the form in which it was written.
    pub fn as_written(&self) -> Template {
        self.expansion()
            .map_or_else(|| self.instance.first().clone().into(), |it| it.clone().into())
    }

    /// The instance that the methods get.
    pub fn seen(&self) -> &Instance {
        self.reported.as_deref().unwrap_or(&self.instance)
    }
}

pub(crate) enum DrawFault {
    /// So many draws in a row had no positive optimum.
    Hopeless(usize),
    /// This run alone cannot be had.
    Failed(SolveError),
}

fn refused(cause: impl ToString) -> DrawFault {
    DrawFault::Failed(SolveError::Refused(cause.to_string()))
}

/// Instances depend on the seed, the network's name and size, and the labels of the ranges and
/// changes. Nothing else in a plan bears on what is drawn, so variations are paired too.
pub(super) fn key(topology: &Topology, labels: &[String; 6], draws: &Draws) -> u64 {
    let mut text = format!("{}\n{}", topology.name(), labels.join("\n"));
    if topology.template().is_none() {
        let size = &draws.size;
        text +=
            &format!("\n{} {} {}", size.agents, size.goods.unwrap_or(0), size.tiers.unwrap_or(0));
    }
    xxh3_64(text.as_bytes())
}

impl Instances<'_> {
    /// An `optimum` that is known for the run is not sought again.
    #[inline(always)]
    pub fn draw(&self, run: u64, optimum: Option<Money>) -> Result<Drawn, DrawFault> {
        let Draws { ranges, changes, kind, variations, .. } = self.draws;
        let mut random = Random::new(&[self.seed, self.key, run]);
        if self.is_planned
            && let Some(expansion) = self.topology.template().and_then(Template::expansion)
        {
            return self.vary(expansion, random.word());
        }
        let change_count = changes.draw(&mut random);
        let is_varied = variations.change_the_truth();
        let only_gain = change_count > 0 || is_varied || optimum.is_some();
        let (network, found) = self.first_network(&mut random, only_gain)?;

        let seed = random.word();
        let network =
            if is_varied { variations.survivors(network, seed).map_err(refused)? } else { network };
        let mut instance = Instance::new(network).with_seed(seed);
        draw_changes_under(self.rules, &mut instance, *kind, change_count, ranges, &mut random)
            .map_err(refused)?;
        if is_varied {
            instance = variations.scaled(instance).map_err(refused)?;
        }
        let reported = variations.reported(&instance).map_err(refused)?.map(Box::new);
        if self.is_planned {
            return self.planned(instance, reported, None);
        }
        let found = match found {
            None if self.with_optimum && optimum.is_none() => {
                Some(Optimum::find(instance.last(), &self.settings).map_err(DrawFault::Failed)?)
            }
            found => found,
        };
        Ok(Drawn {
            instance,
            reported,
            optimum: optimum.or_else(|| found?.proven()),
            planned: None,
        })
    }

    /// Variations act on a network as it was written, so that a producer fails in all periods.
    #[cold]
    fn vary(&self, stated: &Arc<Expansion>, seed: u64) -> Result<Drawn, DrawFault> {
        let variations = &self.draws.variations;
        let expansion = match variations.change_the_truth() {
            true => {
                Expansion::new(variations.varied(stated.written(), seed)).map_err(refused)?.into()
            }
            false => stated.clone(),
        };
        let instance = |of: &Expansion| Instance::new(of.network().clone()).with_seed(seed);
        let reported = variations.marked_up(expansion.written(), seed).map(Expansion::new);
        let reported = reported.transpose().map_err(refused)?.map(|it| Box::new(instance(&it)));
        self.planned(instance(&expansion), reported, Some(expansion))
    }

    #[cold]
    fn planned(
        &self,
        instance: Instance,
        reported: Option<Box<Instance>>,
        expansion: Option<Arc<Expansion>>,
    ) -> Result<Drawn, DrawFault> {
        let best = self.with_optimum.then(|| Optimum::find(instance.last(), &self.settings));
        let best = best.transpose().map_err(DrawFault::Failed)?;
        let optimum = best.as_ref().and_then(Optimum::proven);
        Ok(Drawn {
            instance,
            reported,
            optimum,
            planned: Some(Box::new(Planned { expansion, best })),
        })
    }

    /// Draws until something can be gained, if the sweep computes optima and nothing is required. The optimum comes too,
    /// unless `only_gain` matters. What then becomes of the network is kept, gain or no gain.
    #[inline(always)]
    fn first_network(
        &self,
        random: &mut Random,
        only_gain: bool,
    ) -> Result<(Network, Option<Optimum>), DrawFault> {
        let mut attempts = 0;
        loop {
            let network = match self.topology.template() {
                Some(template) => self.draws.ranges.draw(template, random).map_err(refused)?,
                None => generate_within(&self.draws.size, &self.draws.ranges, random)
                    .map_err(refused)?,
            };
            if !self.with_optimum
                || self.is_planned
                || (self.draws.variations.change_the_truth() && !self.topology.is_open())
            {
                return Ok((network, None));
            } else if only_gain {
                if Optimum::finds_gain(&network, &self.settings).map_err(DrawFault::Failed)? {
                    return Ok((network, None));
                }
            } else {
                let found = Optimum::find(&network, &self.settings).map_err(DrawFault::Failed)?;
                if found.value > Money::ZERO {
                    return Ok((network, Some(found)));
                }
            }
            attempts += 1;
            let affordable = MAX_DRAWN_AGENTS / network.agent_count().max(1);
            let is_stopped = self.settings.monitor.as_ref().is_some_and(Monitor::is_stopped);
            if is_stopped
                || attempts >= affordable.clamp(MIN_DRAWS, MAX_DRAWS)
                || !self.topology.is_open()
            {
                return Err(DrawFault::Hopeless(attempts));
            }
        }
    }
}
