//! A network in which numbers may be left for a seed to draw.

use std::sync::Arc;

use chainsum_engine::{Field, Network};

use crate::Expansion;
use crate::origin::{Origin, SourceFiles};
use crate::orphans::orphans;
use crate::source::{Labels, Place, Problems, ReadError, Syntax};
use crate::stated::StatedAgent;
use crate::write::{document, layout};

/// A validated network in which costs, capacities, demands and ratios may be left out.
///
/// Clones are cheap apart from the numbers, which they copy.
#[derive(Clone, Debug)]
pub struct Template {
    network: Network,
    open: OpenTerms,
    origin: Arc<Origin>,
    is_stand_in: bool,
    expansion: Option<Arc<Expansion>>,
    pub(crate) files: SourceFiles,
}

/// Which numbers are left out, in lists parallel to those of [`Terms`](chainsum_engine::Terms).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct OpenTerms {
    /// For each agent. A consumer's value is never left out.
    pub prices: Vec<bool>,
    /// For each agent.
    pub quantities: Vec<bool>,
    /// For each input, agent after agent. An agent leaves out all its ratios or none.
    pub ratios: Vec<bool>,
}

impl Template {
    pub(crate) fn new(network: Network, open: OpenTerms, origin: Origin) -> Self {
        Self {
            network,
            open,
            origin: Arc::new(origin),
            is_stand_in: false,
            expansion: None,
            files: SourceFiles::default(),
        }
    }

    pub(crate) fn expanded(expansion: Arc<Expansion>, origin: Origin) -> Self {
        let flat = Self::from(expansion.network().clone());
        Self { origin: Arc::new(origin), expansion: Some(expansion), ..flat }
    }

    /// How the network was written, if it has places, periods or set-ups.
    #[doc(hidden)]
    pub fn expansion(&self) -> Option<&Arc<Expansion>> {
        self.expansion.as_ref()
    }

    pub(crate) fn marked_as_stand_in(self, is_stand_in: bool) -> Self {
        Self { is_stand_in, ..self }
    }

    /// The network, with a placeholder for each number left out: cost 0, quantity 1 and ratio 1.
    ///
    /// Places, periods and set-ups are expanded into flat agents and goods.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// Which of the network's numbers are placeholders.
    pub fn open_terms(&self) -> &OpenTerms {
        &self.open
    }

    /// Whether this is a built-in network that only resembles the paper's network of its name.
    pub fn is_stand_in(&self) -> bool {
        self.is_stand_in
    }

    /// The files that it was read from.
    #[doc(hidden)]
    pub fn files(&self) -> &SourceFiles {
        &self.files
    }

    /// The network, if nothing is left out.
    ///
    /// # Errors
    /// Names each missing field, with its place.
    pub fn complete(&self) -> Result<Network, ReadError> {
        let mut problems = Problems::labelled(self.origin.labels.clone());
        let is_blank_form = !self.open.quantities.contains(&false);
        for (id, agent) in self.network.agents().zip(self.stated_agents()) {
            let [_, price, quantity] = agent.role.keys();
            let fields = [
                (agent.price.is_none(), price, Field::Price),
                (agent.quantity.is_none(), quantity, Field::Quantity),
                (agent.has_open_ratios(), "ratios", Field::Input(0)),
            ];
            let missing: Vec<_> = fields.iter().filter(|(is_open, ..)| *is_open).collect();
            let Some(&&(.., first)) = missing.first() else { continue };
            let keys: Vec<_> = missing.iter().map(|&&(_, key, _)| key).collect();
            let (name, keys) = (agent.name, keys.join(", no "));
            let advice = match agent.quantity {
                None if is_blank_form && missing.len() > 1 => "state what is missing".to_owned(),
                None => format!(
                    "write \"unlimited\" if its {quantity} has no limit, or state what is missing"
                ),
                Some(_) => "state what is missing".to_owned(),
            };
            let cause = format!(
                "{name} has no {keys}; {advice} (--seed invents random numbers, for experiments)"
            );
            problems.add(self.origin.place(id, first), cause);
        }
        problems.finish().map(|()| self.network.clone())
    }

    /// What is legal but may be a mistake: goods that nobody makes or uses, columns that are not
    /// read, minimums that cannot be met, and a guessed encoding.
    pub fn warnings(&self) -> Vec<String> {
        let others = match self.expansion {
            Some(_) => Vec::new(),
            None => [orphans(&self.network, &self.origin), self.idle_agents()].concat(),
        };
        let warnings = self.origin.notes.iter().chain(&others);
        warnings.map(|(place, cause)| self.origin.labels.describe(*place, cause)).collect()
    }

    fn idle_agents(&self) -> Vec<(Place, String)> {
        const DESCRIBED: usize = 10;
        let network = &self.network;
        let stated = network.agents().filter(|agent| !self.open.quantities[agent.index()]);
        let idle =
            stated.filter(|&agent| (1..network.minimum(agent)).contains(&network.quantity(agent)));
        let describe = |agent| {
            let (name, least, most) =
                (network.agent_name(agent), network.minimum(agent), network.quantity(agent));
            let cause =
                format!("{name}'s minimum {least} is above its limit of {most}, so it stays idle");
            (self.origin.place(agent, Field::Minimum), cause)
        };
        idle.take(DESCRIBED).map(describe).collect()
    }

    /// Canonical JSON, which [`parse`](crate::parse) reads back with nothing lost.
    pub fn to_json(&self) -> String {
        self.to_document(Syntax::Json)
    }

    pub(crate) fn to_document(&self, syntax: Syntax) -> String {
        match &self.expansion {
            Some(expansion) => layout::document(expansion.written(), syntax),
            None => document::flat(&self.network, self.stated_agents(), syntax),
        }
    }

    pub(crate) fn stated_agents(&self) -> impl Iterator<Item = StatedAgent<'_>> {
        let (network, open) = (&self.network, &self.open);
        let mut open_ratios = open.ratios.iter();
        network.agents().map(move |agent| {
            let mut stated = StatedAgent::of(network, agent);
            for ((_, amount), is_open) in stated.inputs.iter_mut().zip(&mut open_ratios) {
                amount.take_if(|_| *is_open);
            }
            stated.price.take_if(|_| open.prices[agent.index()]);
            stated.quantity.take_if(|_| open.quantities[agent.index()]);
            stated
        })
    }
}

impl From<Network> for Template {
    /// A template with nothing left out.
    fn from(network: Network) -> Self {
        let open = OpenTerms {
            prices: vec![false; network.agent_count()],
            quantities: vec![false; network.agent_count()],
            ratios: vec![false; network.terms().ratios.len()],
        };
        let labels = Labels::of(network.name());
        Self::new(network, open, Origin { labels, ..Origin::default() })
    }
}

#[doc(hidden)]
impl From<Arc<Expansion>> for Template {
    fn from(expansion: Arc<Expansion>) -> Self {
        let labels = Labels::of(&expansion.written().name);
        Self::expanded(expansion, Origin { labels, ..Origin::default() })
    }
}
