//! A program as price rounds see it, with each fixed cost spread over its agent's limit.

use crate::numbers::integers::float;
use crate::program::Program;
use crate::program::primal_dual::Graph;

/// A limit beyond this many times the median one is taken to stand for "unlimited".
const VAST: f64 = 1024.0;

pub(super) struct Relaxed<'a> {
    program: &'a Program,
    gains: Vec<f64>,
    ends: Vec<[f64; 2]>,
    largest_size: f64,
}

impl<'a> Relaxed<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut limits: Vec<_> = program.columns.iter().map(|column| column.limit).collect();
        limits.sort_unstable();
        let gains = program.columns.iter();
        let gains = gains.map(|column| float(column.value(column.limit)) / column.limit as f64);
        Self {
            program,
            gains: gains.collect(),
            ends: program
                .intervals
                .iter()
                .map(|interval| [interval.low, interval.high].map(float))
                .collect(),
            largest_size: VAST * limits.get(limits.len() / 2).map_or(1.0, |&limit| limit as f64),
        }
    }
}

impl Graph for Relaxed<'_> {
    fn agent_count(&self) -> usize {
        self.gains.len()
    }

    fn good_count(&self) -> usize {
        self.ends.len()
    }

    fn edge_count(&self) -> usize {
        self.program.term_count()
    }

    #[inline]
    fn gain(&self, agent: usize) -> f64 {
        self.gains[agent]
    }

    #[inline]
    fn limit(&self, agent: usize) -> f64 {
        self.program.columns[agent].limit as f64
    }

    #[inline]
    fn flows_of(&self, agent: usize) -> impl Iterator<Item = (usize, f64)> {
        self.program.column(agent).iter().map(|term| (term.index(), term.amount as f64))
    }

    #[inline]
    fn flows_at(&self, good: usize) -> impl Iterator<Item = (usize, f64)> {
        self.program.row(good).iter().map(|term| (term.index(), term.amount as f64))
    }

    fn size(&self, agent: usize) -> f64 {
        self.limit(agent).min(self.largest_size)
    }

    #[inline]
    fn tolerated(&self, good: usize) -> Option<[f64; 2]> {
        Some(self.ends[good])
    }
}
