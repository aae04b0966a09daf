//! Which lanes and stocks each good can use to some purpose, in which periods.
//!
//! A good's flow is made of paths and loops. Some best plan has only paths from where it is made to
//! where it is needed, but for those through a *forced* step: one that has a required or a minimum
//! load, or a negative cost. So a step is kept if it lies between a source and a sink, where the end
//! of a forced step counts as a source and its start as a sink. Capacities and other prices play no
//! part, since what-ifs change them.

use std::collections::HashMap;

use chainsum_engine::Money;

use crate::written::Written;

/// The search gives up after so many steps, which take about a second.
const MAX_STEPS: usize = 200_000_000;

/// A good on a lane in the period of leaving.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Carrier {
    pub lane: u32,
    pub period: u32,
    pub good: u32,
}

pub(super) struct Routes {
    /// In order.
    pub carriers: Vec<Carrier>,
    /// For each stock, for each period.
    pub holdings: Vec<bool>,
}

/// A lane or a stock.
#[derive(Clone, Copy)]
struct Step {
    /// Stocks are counted after lanes.
    index: usize,
    /// Its origin and its destination.
    ends: [usize; 2],
    time: usize,
    is_forced: bool,
}

/// A place and a period. A stock leads to one period past the last.
type Node = (usize, usize);

/// The steps that some goods can take.
#[derive(Default)]
struct Steps {
    /// By the place that they leave, and by that which they reach.
    by_end: [HashMap<usize, Vec<Step>>; 2],
    forced: Vec<Step>,
}

impl Steps {
    fn add(&mut self, step: Step) {
        for (steps, place) in self.by_end.iter_mut().zip(step.ends) {
            steps.entry(place).or_default().push(step);
        }
        self.forced.extend(step.is_forced.then_some(step));
    }
}

#[derive(Default)]
struct GoodMap {
    own: Steps,
    /// Each place that makes it, with the periods in which it arrives there.
    sources: Vec<(usize, std::ops::Range<usize>)>,
    sinks: Vec<(usize, std::ops::Range<usize>)>,
    is_resource: bool,
}

impl Routes {
    /// `None` if there are more than `room` carriers.
    pub fn find(written: &Written, may_be_left: &[bool], room: usize) -> Option<Self> {
        let (periods, lanes) = (written.period_count(), written.lanes.len());
        let (common, goods) = maps(written, may_be_left);
        let marks = || vec![0; written.places.len() * (periods + 1)];
        let mut search = Search { periods, lanes, marks: [marks(), marks()], mark: 0, steps: 0 };
        let holdings = vec![false; written.stocks.len() * periods];
        let mut routes = Self { carriers: Vec::new(), holdings };
        for (good, map) in goods.iter().enumerate() {
            let steps = [&map.own, &common];
            search.run(
                map,
                &steps[..if map.is_resource { 1 } else { 2 }],
                |step, period| match step.checked_sub(lanes) {
                    Some(stock) => routes.holdings[stock * periods + period] = true,
                    None => {
                        let [lane, period, good] = [step, period, good].map(|it| it as u32);
                        routes.carriers.push(Carrier { lane, period, good });
                    }
                },
            );
            if routes.carriers.len() > room || search.steps > MAX_STEPS {
                return None;
            }
        }
        routes.carriers.sort_unstable();
        Some(routes)
    }
}

/// The lanes that carry any good, and what each good has of its own.
fn maps(written: &Written, may_be_left: &[bool]) -> (Steps, Vec<GoodMap>) {
    let (periods, mut common) = (written.period_count(), Steps::default());
    let mut goods: Vec<_> = written.goods.iter().map(|_| GoodMap::default()).collect();
    written.resources.iter().for_each(|&good| goods[good].is_resource = true);
    for agent in &written.agents {
        for &(good, _) in &agent.outputs {
            goods[good].sources.push((agent.place, agent.time..periods));
        }
        for &(good, _) in agent.inputs.iter().chain(&agent.fixed_inputs) {
            goods[good].sinks.push((agent.place, 0..periods.saturating_sub(agent.time)));
        }
    }
    let pays = |costs: &[Money]| costs.iter().any(|&cost| cost < Money::ZERO);
    for (index, lane) in written.lanes.iter().enumerate() {
        let is_forced = pays(lane.terms.price.stated())
            || lane.terms.required.stated().iter().any(|&least| least > 0)
            || lane.terms.minimum.stated().iter().any(|&least| least > 1);
        let step = Step { index, ends: [lane.from, lane.to], time: lane.time, is_forced };
        lane.good.map_or(&mut common, |good| &mut goods[good].own).add(step);
    }
    for (index, stock) in written.stocks.iter().enumerate() {
        let (map, index) = (&mut goods[stock.good], written.lanes.len() + index);
        let is_forced = pays(stock.cost.stated());
        map.own.add(Step { index, ends: [stock.place; 2], time: 1, is_forced });
        map.sources.extend((stock.initial > 0).then_some((stock.place, 0..1)));
        // A good that must balance may have nowhere else to end.
        let is_sink = stock.closing > 0 || !may_be_left[stock.good];
        map.sinks.extend(is_sink.then_some((stock.place, periods..periods + 1)));
    }
    (common, goods)
}

struct Search {
    periods: usize,
    lanes: usize,
    /// The nodes that the good can reach, and of those the ones that lead to a sink.
    marks: [Vec<u32>; 2],
    /// What the nodes of the present good are marked with.
    mark: u32,
    steps: usize,
}

impl Search {
    fn has(&self, side: usize, (place, period): Node) -> bool {
        self.marks[side][place * (self.periods + 1) + period] == self.mark
    }

    /// Marks a node, and puts it on the stack if it is new.
    fn visit(&mut self, side: usize, node @ (place, period): Node, stack: &mut Vec<Node>) {
        self.steps += 1;
        if !self.has(side, node) && (side == 0 || self.has(0, node)) {
            self.marks[side][place * (self.periods + 1) + period] = self.mark;
            stack.push(node);
        }
    }

    /// The number of periods in which a step can start.
    fn starts(&self, step: &Step) -> usize {
        if step.index < self.lanes { self.periods.saturating_sub(step.time) } else { self.periods }
    }

    /// Calls `keep` with each step and period of leaving that the good can use.
    fn run(&mut self, map: &GoodMap, steps: &[&Steps], mut keep: impl FnMut(usize, usize)) {
        self.mark += 1;
        let forced = || steps.iter().flat_map(|steps| &steps.forced);
        let touching = |end: usize, place: usize| {
            steps.iter().filter_map(move |steps| steps.by_end[end].get(&place)).flatten()
        };
        let mut stack = Vec::new();
        for (place, periods) in &map.sources {
            periods.clone().for_each(|period| self.visit(0, (*place, period), &mut stack));
        }
        // Only a step that takes no time can be part of a loop, which needs no source.
        for step in forced().filter(|step| step.time == 0) {
            (0..self.periods).for_each(|period| self.visit(0, (step.ends[1], period), &mut stack));
        }
        while let Some((place, period)) = stack.pop() {
            for step in touching(0, place) {
                if period < self.starts(step) {
                    self.visit(0, (step.ends[1], period + step.time), &mut stack);
                }
            }
        }
        for (place, periods) in &map.sinks {
            periods.clone().for_each(|period| self.visit(1, (*place, period), &mut stack));
        }
        for step in forced() {
            for period in 0..self.starts(step) {
                self.visit(1, (step.ends[0], period), &mut stack);
                if self.has(0, (step.ends[0], period)) {
                    keep(step.index, period);
                }
            }
        }
        while let Some((place, arrival)) = stack.pop() {
            for step in touching(1, place).filter(|step| !step.is_forced) {
                let Some(period) = arrival.checked_sub(step.time) else { continue };
                self.steps += 1;
                if period < self.starts(step) && self.has(0, (step.ends[0], period)) {
                    keep(step.index, period);
                    self.visit(1, (step.ends[0], period), &mut stack);
                }
            }
        }
    }
}
