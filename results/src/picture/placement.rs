//! Vertical places for boxes in columns, after Sugiyama, Tagawa and Toda (1981).
//!
//! An arrow that skips columns gets a slot of its own in each, so it never crosses a box. All the
//! arrows from one good share their slots, and run as one lane until they part.

use std::collections::BTreeMap;

use super::scene::{Arrow, Kind, Scene};

const SWEEPS: usize = 12;
const BOX_GAP: f64 = 14.0;
const LANE_HEIGHT: f64 = 2.0;

pub(super) struct Placement {
    /// The centre of each slot, from 0 at the top. The first slots are the scene's nodes.
    pub centres: Vec<f64>,
    /// For each arrow, its slot in each column that it skips.
    pub lanes: Vec<Vec<usize>>,
    pub height: f64,
}

/// An arrow from a node to one in a later column. Those of one node and bundle share their slots.
pub(super) struct Link {
    pub from: usize,
    pub to: usize,
    pub bundle: usize,
}

#[derive(Default)]
struct Slot {
    height: f64,
    left: Vec<usize>,
    right: Vec<usize>,
}

struct Grid {
    slots: Vec<Slot>,
    /// Each column's slots, from top to bottom.
    columns: Vec<Vec<usize>>,
}

impl Placement {
    pub fn new(scene: &Scene<'_>, heights: impl Iterator<Item = f64>) -> Self {
        let columns: Vec<_> = scene.nodes.iter().map(|node| node.column).collect();
        // A producer's outputs each have a lane of their own.
        let links = scene.arrows.iter().map(|&Arrow { from, to, .. }| Link {
            from,
            to,
            bundle: if scene.nodes[to].kind == Kind::Good { to } else { from },
        });
        Self::of(&columns, links, heights)
    }

    /// For nodes in these columns, with these heights.
    pub fn of(
        columns: &[usize],
        links: impl Iterator<Item = Link>,
        heights: impl Iterator<Item = f64>,
    ) -> Self {
        let slots = heights.map(|height| Slot { height, ..Slot::default() }).collect();
        let count = columns.iter().max().map_or(1, |last| last + 1);
        let mut grid = Grid { slots, columns: vec![Vec::new(); count] };
        for (slot, &column) in columns.iter().enumerate() {
            grid.columns[column].push(slot);
        }
        let lanes = grid.route(columns, links);
        grid.reduce_crossings();
        let mut centres = grid.straighten();

        let extents = || centres.iter().zip(&grid.slots).map(|(y, slot)| (y, slot.height / 2.0));
        let top = extents().map(|(y, half)| y - half).reduce(f64::min).unwrap_or(0.0);
        let bottom = extents().map(|(y, half)| y + half).reduce(f64::max).unwrap_or(0.0);
        centres.iter_mut().for_each(|centre| *centre -= top);
        Self { centres, lanes, height: bottom - top }
    }
}

impl Grid {
    fn route(&mut self, columns: &[usize], links: impl Iterator<Item = Link>) -> Vec<Vec<usize>> {
        let mut shared = BTreeMap::new();
        let mut lanes = Vec::new();
        for arrow in links {
            let (mut lane, mut last) = (Vec::new(), arrow.from);
            for column in columns[arrow.from] + 1..columns[arrow.to] {
                last = *shared.entry((arrow.from, arrow.bundle, column)).or_insert_with(|| {
                    let slot = self.slots.len();
                    self.slots.push(Slot { height: LANE_HEIGHT, ..Slot::default() });
                    self.columns[column].push(slot);
                    self.join(last, slot);
                    slot
                });
                lane.push(last);
            }
            self.join(last, arrow.to);
            lanes.push(lane);
        }
        lanes
    }

    fn join(&mut self, left: usize, right: usize) {
        self.slots[left].right.push(right);
        self.slots[right].left.push(left);
    }

    /// Sorts each column by its neighbours' mean rank, back and forth, and keeps the best order.
    fn reduce_crossings(&mut self) {
        let mut ranks = vec![0.0; self.slots.len()];
        self.columns.iter().for_each(|column| rank(column, &mut ranks));
        let mut best = (self.crossings(&ranks), self.columns.clone());
        for sweep in 0..SWEEPS {
            let is_rightward = sweep % 2 == 1;
            for index in self.sweep_order(is_rightward) {
                let key = |&slot: &usize| {
                    let Slot { left, right, .. } = &self.slots[slot];
                    mean(if is_rightward { left } else { right }, &ranks).unwrap_or(ranks[slot])
                };
                self.columns[index].sort_by(|one, other| key(one).total_cmp(&key(other)));
                rank(&self.columns[index], &mut ranks);
            }
            let crossings = self.crossings(&ranks);
            if crossings < best.0 {
                best = (crossings, self.columns.clone());
            }
        }
        self.columns = best.1;
    }

    fn sweep_order(&self, is_rightward: bool) -> impl Iterator<Item = usize> + use<> {
        let count = self.columns.len();
        (0..count).map(move |step| if is_rightward { step } else { count - 1 - step })
    }

    fn crossings(&self, ranks: &[f64]) -> usize {
        let after = |column: &Vec<usize>| {
            // The right-hand ends of the links from the slots above, in order.
            let (mut ends, mut crossings) = (Vec::<f64>::new(), 0);
            for &slot in column {
                let own = self.slots[slot].right.iter().map(|&end| ranks[end]);
                let below = |end| ends.len() - ends.partition_point(|&other| other <= end);
                crossings += own.clone().map(below).sum::<usize>();
                own.for_each(|end| ends.insert(ends.partition_point(|&other| other <= end), end));
            }
            crossings
        };
        self.columns.iter().map(after).sum()
    }

    /// Moves each slot towards its neighbours, keeping the order and the gaps.
    fn straighten(&self) -> Vec<f64> {
        let mut centres = vec![0.0; self.slots.len()];
        for sweep in 0..4 * SWEEPS {
            for index in self.sweep_order(sweep % 2 == 0) {
                let column = &self.columns[index];
                let wish = |&slot: &usize| {
                    let Slot { left, right, .. } = &self.slots[slot];
                    match (mean(left, &centres), mean(right, &centres)) {
                        (Some(left), Some(right)) => left.midpoint(right),
                        (left, right) => left.or(right).unwrap_or(centres[slot]),
                    }
                };
                let wishes: Vec<_> = column.iter().map(wish).collect();
                for (&slot, centre) in column.iter().zip(self.pack(column, &wishes)) {
                    centres[slot] = centre;
                }
            }
        }
        centres
    }

    /// The centres nearest to `wishes`, in least squares, at which no two slots touch.
    ///
    /// Less the room that the slots above take up, they need only be in order, and pooling adjacent
    /// violators finds that fit.
    fn pack(&self, column: &[usize], wishes: &[f64]) -> Vec<f64> {
        let mut taken = 0.0;
        let offset = |&slot: &usize| {
            let room = self.slots[slot].height + BOX_GAP;
            taken += room;
            taken - room / 2.0
        };
        let offsets: Vec<_> = column.iter().map(offset).collect();
        let mut pools: Vec<(f64, usize)> = Vec::new();
        for (wish, offset) in wishes.iter().zip(&offsets) {
            let (mut level, mut size) = (wish - offset, 1);
            while let Some((above, count)) = pools.pop_if(|pool| pool.0 > level) {
                level = (level * size as f64 + above * count as f64) / (size + count) as f64;
                size += count;
            }
            pools.push((level, size));
        }
        let levels = pools.into_iter().flat_map(|(level, size)| std::iter::repeat_n(level, size));
        levels.zip(offsets).map(|(level, offset)| level + offset).collect()
    }
}

/// Ranks run from 0 to 1, so that columns of different lengths compare.
fn rank(column: &[usize], ranks: &mut [f64]) {
    for (position, &slot) in column.iter().enumerate() {
        ranks[slot] = (position as f64 + 0.5) / column.len() as f64;
    }
}

fn mean(slots: &[usize], values: &[f64]) -> Option<f64> {
    let sum: f64 = slots.iter().map(|&slot| values[slot]).sum();
    (!slots.is_empty()).then(|| sum / slots.len() as f64)
}
