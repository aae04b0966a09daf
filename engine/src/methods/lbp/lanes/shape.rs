//! The curve sizes that each agent needs, and cohorts of agents whose needs are alike.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::ops::Range;

use crate::methods::lbp::graph::{Graph, Side};
use crate::methods::lbp::timeline::Timeline;
use crate::model::{AgentId, Terms};

/// The level counts for which the kernel is unrolled.
pub(super) const UNROLLED_LEVELS: [usize; 4] = [4, 6, 8, 10];
/// What a port costs apart from its convolutions, in min-plus steps.
const PORT_OVERHEAD: u64 = 40;

/// A graph with the largest quantities and ratios that it has in any of some runs and stages.
pub(super) struct Outline<'a> {
    pub graph: &'a Graph,
    pub largest: Cow<'a, Terms>,
}

impl<'a> Outline<'a> {
    /// Of runs that share a roster.
    pub fn new(first: &'a Timeline<'a>, others: impl Iterator<Item = &'a Timeline<'a>>) -> Self {
        let raise = |largest: &mut [u32], numbers: &[u32]| {
            largest.iter_mut().zip(numbers).for_each(|(most, &number)| *most = number.max(*most));
        };
        let mut largest = Cow::Borrowed(first.terms(0));
        for terms in first.all_terms().skip(1).chain(others.flat_map(Timeline::all_terms)) {
            let largest = largest.to_mut();
            raise(&mut largest.quantities, &terms.quantities);
            raise(&mut largest.ratios, &terms.ratios);
        }
        Self { graph: first.graph(), largest }
    }

    /// The entries of a port's messages, one for each quantity from 0 up.
    pub fn entries(&self, port: usize) -> usize {
        self.graph.link_at(port).width(&self.largest) + 1
    }
}

/// The sizes of a side's curves.
#[derive(Clone, Copy, Default)]
pub(super) struct SideShape {
    pub links: usize,
    /// In its longest message.
    pub entries: usize,
    pub max_ratio: usize,
}

impl SideShape {
    pub fn covering(self, other: Self) -> Self {
        Self {
            links: self.links.max(other.links),
            entries: self.entries.max(other.entries),
            max_ratio: self.max_ratio.max(other.max_ratio),
        }
    }

    /// The totals that matter, 0 included, if the links together carry up to `reach`.
    pub fn totals(self, levels: usize, reach: usize) -> usize {
        (reach.min(self.max_ratio * (levels - 1)) + 1).max(self.entries)
    }

    /// At least the min-plus steps of a round, on this kernel and on the factored one.
    pub fn work(self, levels: usize) -> u64 {
        let (links, entries) = (self.links as u64, self.entries as u64);
        let totals = self.totals(levels, self.links * (self.entries - 1)) as u64;
        let convolutions = (3 * links.saturating_sub(1) * entries).saturating_mul(totals);
        convolutions.saturating_add(links * PORT_OVERHEAD + totals + levels as u64)
    }
}

/// An agent of one outline.
pub(super) struct Member {
    pub outline: usize,
    pub agent: AgentId,
    /// The levels that its links can reach, 0 included.
    pub levels: usize,
    sides: Range<usize>,
}

/// Every agent of some outlines.
pub(super) struct Shapes<'a> {
    pub members: Vec<Member>,
    sides: Vec<(SideShape, &'a Side)>,
}

impl<'a> Shapes<'a> {
    pub fn new(outlines: &[Outline<'a>]) -> Self {
        let agents = outlines.iter().map(|outline| outline.graph.agent_count()).sum();
        let mut shapes =
            Self { members: Vec::with_capacity(agents), sides: Vec::with_capacity(3 * agents) };
        for (index, outline) in outlines.iter().enumerate() {
            outline.graph.agents().for_each(|agent| shapes.push(index, outline, agent));
        }
        shapes
    }

    fn push(&mut self, index: usize, outline: &Outline<'a>, agent: AgentId) {
        let first = self.sides.len();
        let mut top = outline.largest.quantities[agent.index()] as usize;
        for side in outline.graph.sides(agent) {
            let (mut entries, mut reach) = (1, 0);
            for own in side.ports().map(|port| outline.entries(port)) {
                (entries, reach) = (entries.max(own), reach + own - 1);
            }
            top = top.min(reach);
            let (links, max_ratio) = (side.ports().len(), side.ratio(&outline.largest));
            self.sides.push((SideShape { links, entries, max_ratio }, side));
        }
        // Exact sums have no order, so inputs may line up with those of other members.
        self.sides[first + 1..]
            .sort_unstable_by_key(|(side, _)| Reverse((side.max_ratio, side.links)));
        let sides = first..self.sides.len();
        self.members.push(Member { outline: index, agent, levels: top + 1, sides });
    }

    pub fn sides(&self, member: &Member) -> &[(SideShape, &'a Side)] {
        &self.sides[member.sides.clone()]
    }

    /// Puts the members in an order in which neighbours are alike.
    pub fn sort(&mut self) {
        // A float's leading bits count in steps of about a quarter.
        let roughly = |count: usize| (count as f32).to_bits() >> 21;
        let mut members = std::mem::take(&mut self.members);
        members.sort_by_cached_key(|member| {
            let sides = self.sides(member).iter().map(|side| side.0);
            let levels = unrolled_levels(member.levels, sides.clone()).unwrap_or(member.levels);
            let ratios = sides.clone().map(|side| side.max_ratio).sum();
            let sales = self.sides(member)[0].0.links;
            (sides.len(), [levels, ratios, sales].map(roughly), work(levels, sides))
        });
        self.members = members;
    }

    /// The members from the first of these on that share one vector. Another joins only if the
    /// padding costs less than a vector of its own would.
    pub fn cohort<'m>(&self, members: &'m [Member], lanes: usize) -> &'m [Member] {
        let shapes = |member| self.sides(member).iter().map(|side| side.0);
        let mut levels = members[0].levels;
        let mut sides: smallvec::SmallVec<[_; 8]> = shapes(&members[0]).collect();
        let mut steps = work(levels, shapes(&members[0]));
        let joins = |member: &&'m Member| {
            let apart = steps.saturating_add(work(member.levels, shapes(member)));
            levels = levels.max(member.levels);
            sides.iter_mut().zip(shapes(member)).for_each(|(side, own)| *side = side.covering(own));
            steps = work(levels, sides.iter().copied());
            member.sides.len() == sides.len() && steps <= apart
        };
        &members[..1 + members[1..].iter().take(lanes - 1).take_while(joins).count()]
    }
}

pub(super) fn work(levels: usize, sides: impl Iterator<Item = SideShape>) -> u64 {
    sides.map(|side| side.work(levels)).fold(0, u64::saturating_add)
}

/// The length to which all curves of levels and all messages are padded, if that is unrolled.
pub(super) fn unrolled_levels(
    levels: usize,
    sides: impl Iterator<Item = SideShape>,
) -> Option<usize> {
    let largest = sides.fold(SideShape::default(), SideShape::covering);
    let fits = |&fixed: &usize| levels.max(largest.entries) <= fixed;
    UNROLLED_LEVELS.into_iter().find(fits)
}
