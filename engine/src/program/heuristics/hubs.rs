//! Switches on which many columns depend, and what each can earn at given prices.
//!
//! A **hub** is a column with a fixed cost that is the only seller of a good. The buyers of that good
//! are its **dependants**, as are theirs in turn: a site's lanes, say, and the goods on each. Once all
//! other goods have prices, a hub fills its capacity with the dependants that pay best, or stays shut.
//! That is a far lower bound than the relaxation's, in which a site that is a tenth open may serve
//! the whole of a customer.

use std::cmp::Reverse;
use std::ops::{Add, Div, Mul, Sub};

use crate::program::Program;

/// Floats for the search, and integers for the bound.
pub(super) trait Number:
    Copy
    + Default
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    fn of(whole: i64) -> Self;
}

impl Number for f64 {
    fn of(whole: i64) -> Self {
        whole as f64
    }
}

impl Number for i128 {
    fn of(whole: i64) -> Self {
        whole.into()
    }
}

/// A column of a hub. Those of one hub stand together, each after its seller.
struct Member {
    column: usize,
    /// The place of its seller among the members, which for the hub itself is its own.
    seller: usize,
    /// Whether it can run with no dependant.
    is_end: bool,
}

pub(super) struct Hubs<'a> {
    pub program: &'a Program,
    /// A column that depends on none and has no dependants is a hub of its own here.
    members: Vec<Member>,
    starts: Vec<usize>,
    /// Whether each row lies within a hub, and so needs no price.
    pub is_inner: Vec<bool>,
}

impl<'a> Hubs<'a> {
    /// `None` if no fixed cost has several dependants.
    pub fn of(program: &'a Program) -> Option<Self> {
        let mut roots: Vec<_> = (0..program.columns.len()).collect();
        roots.sort_by_key(|&column| Reverse(program.columns[column].fixed_cost));
        let (mut is_placed, mut is_inner) =
            (vec![false; roots.len()], vec![false; program.intervals.len()]);
        let (mut members, mut starts) = (Vec::<Member>::new(), vec![0]);
        for root in roots {
            if std::mem::replace(&mut is_placed[root], true) {
                continue;
            }
            let mut seller = members.len();
            members.push(Member { column: root, seller, is_end: true });
            while seller < members.len() && program.columns[root].fixed_cost > 0 {
                if let Some(row) = own_row(program, members[seller].column, &is_placed) {
                    (is_inner[row], members[seller].is_end) =
                        (true, program.intervals[row].high > 0);
                    for buyer in program.row(row).iter().filter(|term| term.amount < 0) {
                        is_placed[buyer.index()] = true;
                        members.push(Member { column: buyer.index(), seller, is_end: true });
                    }
                }
                seller += 1;
            }
            starts.push(members.len());
        }
        let has_hub = starts.windows(2).any(|ends| ends[1] - ends[0] > 2);
        has_hub.then_some(Self { program, members, starts, is_inner })
    }

    /// The [`roots`](Self::roots) of a planned program with hubs, and otherwise none.
    pub fn roots_of(program: &'a Program) -> Vec<usize> {
        program
            .is_planned()
            .then(|| Self::of(program))
            .flatten()
            .map_or(Vec::new(), |hubs| hubs.roots())
    }

    /// For each column, the hub that it belongs to.
    pub fn roots(&self) -> Vec<usize> {
        let mut roots = vec![0; self.members.len()];
        for ends in self.starts.windows(2) {
            let hub = &self.members[ends[0]..ends[1]];
            hub.iter().for_each(|member| roots[member.column] = hub[0].column);
        }
        roots
    }

    /// Fills each hub at these margins, in which a unit of money is `unit`. Tells of each hub what it
    /// earns beyond its fixed cost, and if that is a gain, of each member's level. Returns all gains.
    pub fn fill<N: Number>(
        &self,
        margin: impl Fn(usize) -> N,
        unit: N,
        mut earns: impl FnMut(usize, N),
        mut runs: impl FnMut(usize, i64),
    ) -> N {
        let (columns, zero) = (&self.program.columns, N::default());
        let (mut total, mut margins, mut rooms, mut ends) =
            (zero, Vec::new(), Vec::new(), Vec::new());
        for range in self.starts.windows(2) {
            let (start, hub) = (range[0], &self.members[range[0]..range[1]]);
            margins.clear();
            rooms.clear();
            for (place, member) in hub.iter().enumerate() {
                let (column, mut margin) = (&columns[member.column], margin(member.column));
                if place > 0 {
                    margin = margin + margins[member.seller - start];
                    if column.fixed_cost > 0 {
                        margin =
                            margin - unit * N::of(column.fixed_cost) / N::of(column.limit.max(1));
                    }
                }
                margins.push(margin);
                rooms.push(column.limit);
                if member.is_end && margin > zero {
                    ends.push(place);
                }
            }
            ends.sort_unstable_by(|&a, &b| {
                margins[b]
                    .partial_cmp(&margins[a])
                    .unwrap_or(std::cmp::Ordering::Equal)
                    .then(a.cmp(&b))
            });
            let mut earned = zero - unit * N::of(columns[hub[0].column].fixed_cost);
            for end in ends.drain(..) {
                let path = std::iter::successors(Some(end), |&place| {
                    (place > 0).then(|| hub[place].seller - start)
                });
                let level = path.clone().map(|place| rooms[place]).min().unwrap_or(0);
                path.for_each(|place| rooms[place] -= level);
                earned = earned + margins[end] * N::of(level);
            }
            earns(hub[0].column, earned);
            if earned > zero {
                total = total + earned;
                for (member, room) in hub.iter().zip(&rooms) {
                    if *room < columns[member.column].limit {
                        runs(member.column, columns[member.column].limit - room);
                    }
                }
            }
        }
        total
    }
}

/// A row that only this column sells to, unit for unit, and whose buyers are in no hub yet.
fn own_row(program: &Program, column: usize, is_placed: &[bool]) -> Option<usize> {
    let rows = program.column(column).iter().filter(|own| own.amount == 1).map(|own| own.index());
    rows.filter(|&row| program.intervals[row].low == 0).find(|&row| {
        let mut others = program.row(row).iter().filter(|term| term.index() != column);
        others.all(|term| term.amount == -1 && !is_placed[term.index()])
    })
}
