//! How a sweep's runs are cut into chunks, and those shared among shards.

use serde::{Deserialize, Serialize};

use super::cells::Design;

/// The runs of one group that make one chunk: the unit of work and of storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span {
    /// A position in [`Design::groups`].
    pub group: usize,
    /// Counted from 0.
    pub first_run: u64,
    /// At least 1.
    pub runs: u64,
}

/// One of several parts of a sweep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// Counted from 0.
    pub index: u64,
    /// The number of parts.
    pub count: u64,
}

impl Shard {
    /// The whole sweep.
    pub const WHOLE: Self = Self { index: 0, count: 1 };
}

impl std::fmt::Display for Shard {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}

impl std::str::FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = |(index, count): (&str, &str)| {
            Some(Self { index: index.trim().parse().ok()?, count: count.trim().parse().ok()? })
        };
        let shard = text.split_once('/').and_then(parse).filter(|shard| shard.index < shard.count);
        shard.ok_or_else(|| {
            format!("a shard is I/N with I from 0 to N - 1, such as 0/4, not {text:?}")
        })
    }
}

impl Design {
    /// The first run and the length of each wave of chunks. Chunks start small and grow, so that
    /// all cells advance evenly, and their bounds do not depend on `runs`.
    pub fn waves(&self) -> impl Iterator<Item = (u64, u64)> + Send + use<> {
        let (runs, largest) = (self.runs, self.chunk_runs);
        let length = move |first: u64| {
            (1 << (first / 4).max(1).ilog2())
                .clamp(largest.div_ceil(256), largest)
                .min(runs - first)
        };
        let firsts = std::iter::successors(Some(0), move |&first| Some(first + length(first)));
        firsts.take_while(move |&first| first < runs).map(move |first| (first, length(first)))
    }

    /// A shard's chunks, wave after wave.
    pub fn spans(&self, shard: Shard) -> impl Iterator<Item = Span> + Send + use<> {
        let groups = self.groups.len() as u64;
        (0..).zip(self.waves()).flat_map(move |(wave, (first_run, runs))| {
            // The groups rotate from wave to wave, so that no shard is left with the slow ones.
            let is_mine = move |group: &u64| {
                (wave * groups + (group + wave) % groups) % shard.count == shard.index
            };
            (0..groups).filter(is_mine).map(move |group| Span {
                group: group as usize,
                first_run,
                runs,
            })
        })
    }

    /// The rows of a chunk: one per run and cell.
    pub fn rows(&self, span: Span) -> u64 {
        span.runs * self.groups[span.group].solvers.len() as u64
    }
}
