//! What to ask of one network, and the warnings about it.

use std::collections::BTreeSet;
use std::time::Duration;

use chainsum_dataset::{Expansion, Template, edited};
use chainsum_engine::{Monitor, Network};

use crate::deadline::Deadline;
use crate::plan::draws::has_open_terms;
use crate::solution::complete;
use crate::{Error, SolveOptions};

/// What [`explain`](crate::explain()) does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExplainOptions {
    /// Draws what the network leaves out, as [`solve`](crate::solve) does.
    pub seed: Option<u64>,
    /// How much work may go into proofs: 1 by default, and N for N times that.
    pub effort: u32,
    /// After this long, the questions that are left stay open. No limit by default.
    pub time_limit: Option<Duration>,
    /// Lets another thread end the work in the same way.
    pub monitor: Option<Monitor>,
    /// The agents, lanes, stocks and places that a what-if leaves out.
    pub without: Vec<String>,
    /// The numbers that a what-if replaces, each as `AGENT.FIELD=NUMBER`.
    pub set: Vec<String>,
}

/// A network as it is, and that of a what-if.
pub(crate) struct Networks {
    pub network: Network,
    pub changed: Option<Network>,
    pub changed_expansion: Option<Expansion>,
}

chainsum_engine::builders!(ExplainOptions {
    with_seed(seed: u64),
    with_effort(effort: u32),
    with_time_limit(time_limit: Duration),
    with_monitor(monitor: Monitor),
});

impl ExplainOptions {
    /// The same, with a what-if that leaves this agent out too.
    #[must_use]
    pub fn without(mut self, agent: impl Into<String>) -> Self {
        self.without.push(agent.into());
        self
    }

    /// The same, with a what-if that sets this `AGENT.FIELD=NUMBER` too.
    #[must_use]
    pub fn setting(mut self, edit: impl Into<String>) -> Self {
        self.set.push(edit.into());
        self
    }

    /// The network as it is, and that of the what-if. The time limit is lowered to what is left.
    pub(crate) fn networks(&mut self, template: &Template) -> Result<Networks, Error> {
        let (deadline, Self { seed, without, set, .. }) =
            (Deadline::after(self.time_limit), &*self);
        let mut options = SolveOptions { seed: *seed, ..SolveOptions::default() };
        options.settings.time_limit = self.time_limit;
        options.settings.monitor.clone_from(&self.monitor);
        let network = complete(template, &options)?;
        let (mut changed, mut changed_expansion) = (None, None);
        match template.expansion() {
            _ if without.is_empty() && set.is_empty() => {}
            Some(expansion) => {
                let edited = expansion.edited(without, set).map_err(Error::bad_input)?;
                (changed, changed_expansion) = (Some(edited.network().clone()), Some(edited));
            }
            None => changed = Some(edited(&network, without, set).map_err(Error::bad_input)?),
        }
        self.time_limit = deadline.left();
        Ok(Networks { network, changed, changed_expansion })
    }
}

impl Default for ExplainOptions {
    fn default() -> Self {
        let (without, set) = (Vec::new(), Vec::new());
        Self { seed: None, effort: 1, time_limit: None, monitor: None, without, set }
    }
}

/// What could surprise a reader: numbers that were drawn, and side effects of the what-if.
pub(crate) fn warnings(
    template: &Template,
    Networks { network, changed, .. }: &Networks,
) -> Vec<String> {
    let drawn =
        "the numbers that the network leaves out were drawn at random; `solve --save` writes them";
    let drawn = has_open_terms(template).then(|| drawn.to_owned());
    drawn
        .into_iter()
        .chain(changed.iter().flat_map(|changed| side_effects(network, changed)))
        .collect()
}

/// The first agent that a what-if idles by its minimum, and the first good that it lets be left over.
fn side_effects(before: &Network, after: &Network) -> impl Iterator<Item = String> + use<> {
    let is_idle =
        |network: &Network, agent| (1..network.minimum(agent)).contains(&network.quantity(agent));
    let mut idle = after.agents().filter(|&agent| is_idle(after, agent));
    let idled = idle.find(|&agent| {
        before.find_agent(after.agent_name(agent)).is_some_and(|agent| !is_idle(before, agent))
    });
    let idled = idled.map(|agent| {
        let (name, least, most) = (after.agent_name(agent), after.minimum(agent), after.quantity(agent));
        format!("in the what-if, {name}'s minimum {least} is above its limit of {most}, so it stays idle")
    });
    let spare = |network: &Network| -> BTreeSet<String> {
        let goods = network.goods().filter(|&good| network.allows_surplus(good));
        goods.map(|good| network.good_name(good).to_owned()).collect()
    };
    let freed =
        spare(after).difference(&spare(before)).next().filter(|_| !after.is_expanded()).map(
            |good| {
                format!("in the what-if, {good:?} comes in lots, so unlike now it may be left over")
            },
        );
    idled.into_iter().chain(freed)
}
