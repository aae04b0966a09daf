//! What the instances of one group of cells are drawn from.

use chainsum_dataset::draw::{ChangeKind, Range, Ranges, Variations};
use chainsum_dataset::{GenerateOptions, Template};
use chainsum_results::StoredNetwork;

/// What a plan calls the generator.
pub(crate) const LAYERED: &str = "layered";
const USUAL_AGENTS: usize = 100;

/// Who trades with whom.
#[derive(Clone, Debug)]
pub(crate) enum Topology {
    Stated(Box<Template>),
    /// A new one for every run.
    Layered,
}

impl Topology {
    pub fn from_stored(stored: &StoredNetwork) -> Result<Self, chainsum_dataset::ReadError> {
        if stored.json.is_empty() {
            return Ok(Self::Layered);
        }
        chainsum_dataset::parse(stored.json.as_bytes(), "stored network.json").map(Self::from)
    }

    pub fn template(&self) -> Option<&Template> {
        match self {
            Self::Stated(template) => Some(template),
            Self::Layered => None,
        }
    }

    pub fn name(&self) -> &str {
        self.template().map_or(LAYERED, |template| template.network().name())
    }

    /// Whether two draws can differ, variations apart.
    pub fn is_open(&self) -> bool {
        self.template().is_none_or(has_open_terms)
    }
}

impl From<Template> for Topology {
    fn from(template: Template) -> Self {
        Self::Stated(Box::new(template))
    }
}

pub(crate) fn has_open_terms(template: &Template) -> bool {
    let open = template.open_terms();
    [&open.prices, &open.quantities, &open.ratios].iter().any(|terms| terms.contains(&true))
}

#[derive(Clone, Debug)]
pub(crate) struct Draws {
    pub ranges: Ranges,
    pub changes: Range<u32>,
    pub kind: ChangeKind,
    /// Of a layered network. Its seed is not used.
    pub size: GenerateOptions,
    pub variations: Variations,
}

impl Default for Draws {
    fn default() -> Self {
        Self {
            ranges: Ranges::default(),
            changes: Range::only(0),
            kind: ChangeKind::Any,
            size: GenerateOptions::new(USUAL_AGENTS, 0),
            variations: Variations::default(),
        }
    }
}

impl Draws {
    pub fn has_changes(&self) -> bool {
        self.changes.high() > 0
    }
}
