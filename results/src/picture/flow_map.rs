//! The flows between places, as SVG and as DOT.

use super::dot::quoted;
use super::flows::{Flow, FlowMap, Role, Stop};
use super::label::{shortened, width, wrapped};
use super::marks::{SMALL_SIZE, escaped, halo, opening, outline, text};
use super::placement::{Link, Placement};
use super::scene::{Activity, Kind};

const MARGIN: f64 = 16.0;
const TOP: f64 = 58.0;
const NAME_SIZE: f64 = 13.0;
const LINE: f64 = 15.0;
/// The widest and the narrowest band.
const BAND: [f64; 2] = [14.0, 1.2];
/// With more flows than these, their units are left to the tooltips.
const MAX_LABELLED: usize = 80;
const COLOUR: &str = "#0b62b0";
const LEGEND: &str = "Boxes make goods, ovals pass them on and double boxes take them. A band's width shows its units over all periods.";

impl Stop {
    fn lines(&self) -> Vec<String> {
        let lacks = (self.lacks > 0).then(|| format!("lacks {}", self.lacks));
        wrapped(&self.name).into_iter().chain(lacks).collect()
    }

    fn activity(&self) -> Activity {
        if self.lacks > 0 { Activity::DeadEnd } else { Activity::Trading }
    }
}

struct Drawing<'a> {
    map: &'a FlowMap,
    /// For each flow, its stop on the left and that on the right.
    sides: Vec<[usize; 2]>,
    /// The height that each flow takes at a box.
    pitches: Vec<f64>,
    heights: Vec<f64>,
    placement: Placement,
    /// Each column's left and right edge.
    edges: Vec<[f64; 2]>,
    /// The room for units in front of a box.
    label_width: f64,
}

impl<'a> Drawing<'a> {
    fn new(map: &'a FlowMap) -> Self {
        let FlowMap { stops, flows, .. } = map;
        let sides = flows.iter().map(|&Flow { ends: [from, to], .. }| {
            if stops[from].column < stops[to].column { [from, to] } else { [to, from] }
        });
        let sides: Vec<_> = sides.collect();
        let is_labelled = flows.len() <= MAX_LABELLED;
        let pitch = |flow| (band(map, flow) + 2.0).max(if is_labelled { 14.0 } else { 3.0 });
        let pitches: Vec<_> = flows.iter().map(pitch).collect();
        let height = |(index, stop): (usize, &Stop)| {
            let ports = |side: usize| {
                sides
                    .iter()
                    .zip(&pitches)
                    .filter(|it| it.0[side] == index)
                    .map(|it| it.1)
                    .sum::<f64>()
            };
            (LINE * stop.lines().len() as f64 + 8.0).max(ports(0) + 6.0).max(ports(1) + 6.0)
        };
        let heights: Vec<_> = stops.iter().enumerate().map(height).collect();
        let columns: Vec<_> = stops.iter().map(|stop| stop.column).collect();
        let links =
            sides.iter().enumerate().map(|(index, &[from, to])| Link { from, to, bundle: index });
        let placement = Placement::of(&columns, links, heights.iter().copied());
        let label_width = flows
            .first()
            .filter(|_| is_labelled)
            .map_or(0.0, |it| width(&it.units.to_string(), SMALL_SIZE) + 14.0);
        let count = columns.iter().max().map_or(0, |last| last + 1);
        let (gap, mut edges, mut left) = (
            label_width + ((placement.height / 2.0).clamp(560.0, 960.0) / count as f64).max(70.0),
            Vec::new(),
            MARGIN,
        );
        for column in 0..count {
            let lines = stops.iter().filter(|stop| stop.column == column).flat_map(Stop::lines);
            let wide = lines.map(|line| width(&line, NAME_SIZE)).fold(30.0, f64::max) + 20.0;
            edges.push([left, left + wide]);
            left += wide + gap;
        }
        Self { map, sides, pitches, heights, placement, edges, label_width }
    }

    fn centre(&self, slot: usize) -> f64 {
        TOP + self.placement.centres[slot]
    }

    /// The height at which a flow meets its stop on one side. Flows leave in the order of their aims.
    fn port(&self, flow: usize, side: usize) -> f64 {
        let aim = |flow: usize| {
            let lanes = &self.placement.lanes[flow];
            let next = if side == 0 { lanes.first() } else { lanes.last() };
            (self.centre(next.copied().unwrap_or(self.sides[flow][1 - side])), flow)
        };
        let stop = self.sides[flow][side];
        let others = || (0..self.sides.len()).filter(|&other| self.sides[other][side] == stop);
        let above: f64 =
            others().filter(|&other| aim(other) < aim(flow)).map(|it| self.pitches[it]).sum();
        let all: f64 = others().map(|other| self.pitches[other]).sum();
        self.centre(stop) - all / 2.0 + above + self.pitches[flow] / 2.0
    }

    fn flow(&self, index: usize, flow: &Flow) -> String {
        let stops = &self.map.stops;
        let [first, last] = self.sides[index].map(|stop| stops[stop].column);
        let (start, end) = (
            (self.edges[first][1], self.port(index, 0)),
            (self.edges[last][0], self.port(index, 1)),
        );
        let (mut path, (mut x, mut y)) = (format!("M{:.1} {:.1}", start.0, start.1), start);
        let lanes = self.placement.lanes[index].iter().zip(first + 1..);
        let passes = lanes.map(|(&slot, column)| (self.edges[column], self.centre(slot)));
        for ([left, right], height) in passes.chain([([end.0; 2], end.1)]) {
            let (left, middle) =
                (left - self.label_width, f64::midpoint(x, left - self.label_width));
            path += &format!(
                "C{middle:.1} {y:.1} {middle:.1} {height:.1} {left:.1} {height:.1}H{right:.1}"
            );
            (x, y) = (right, height);
        }
        let is_backward = flow.ends != self.sides[index];
        let colour = if flow.is_marked {
            "#e69f00"
        } else if is_backward {
            "#009e73"
        } else {
            COLOUR
        };
        let (tip, back) = if is_backward { (start, 7.0) } else { (end, -7.0) };
        let [from, to] = flow.ends.map(|stop| shortened(&stops[stop].name));
        let units = (self.label_width > 0.0).then(|| {
            text(
                end.0 - 10.0,
                end.1,
                SMALL_SIZE,
                "#1b1f24",
                " text-anchor=\"end\" stroke=\"#ffffff\" stroke-width=\"3\" paint-order=\"stroke\"",
                &flow.units.to_string(),
            )
        });
        format!(
            "<g><title>{}</title><path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-opacity=\"0.45\" \
             stroke-width=\"{:.1}\"/><path d=\"M{:.1} {:.1}l{back} -3.5v7z\" fill=\"{colour}\"/>\n{}</g>\n",
            escaped(&format!("{from} to {to}: {}", flow.goods)),
            band(self.map, flow),
            tip.0,
            tip.1,
            units.unwrap_or_default()
        )
    }

    fn stop(&self, index: usize, stop: &Stop) -> String {
        let ([left, right], centre, high) =
            (self.edges[stop.column], self.centre(index), self.heights[index]);
        let kind = match stop.role {
            Role::Makes => Kind::Producer,
            Role::Passes => Kind::Good,
            Role::Takes => Kind::Consumer,
        };
        let mut svg =
            if stop.is_marked { halo(left, centre, right - left, high) } else { String::new() };
        svg += &outline(kind, stop.activity(), left, centre, right - left, high);
        let lines = stop.lines();
        for (row, line) in lines.iter().enumerate() {
            let y = centre + LINE * (row as f64 - (lines.len() - 1) as f64 / 2.0);
            svg += &text(f64::midpoint(left, right), y, NAME_SIZE, stop.activity().ink(), "", line);
        }
        svg
    }
}

fn band(map: &FlowMap, flow: &Flow) -> f64 {
    (BAND[0] * flow.units as f64 / map.flows[0].units as f64).max(BAND[1])
}

fn caption(map: &FlowMap) -> String {
    let is_backward = |flow: &Flow| map.stops[flow.ends[0]].column > map.stops[flow.ends[1]].column;
    let notes = [
        map.flows.is_empty().then_some("Nothing moves between places."),
        map.flows.iter().any(is_backward).then_some("Green bands run from right to left."),
        map.omission.as_deref(),
    ];
    notes.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

pub(super) fn svg(map: &FlowMap) -> String {
    let drawing = Drawing::new(map);
    let right = drawing.edges.last().map_or(0.0, |edges| edges[1]);
    let wide = right.max(MARGIN + width(LEGEND, SMALL_SIZE)) + MARGIN;
    let mut svg = opening(wide, TOP + drawing.placement.height + MARGIN);
    for (y, words) in [(16.0, LEGEND), (32.0, &caption(map))] {
        svg += &text(MARGIN, y, SMALL_SIZE, "#57606a", " text-anchor=\"start\"", words);
    }
    svg.extend(map.flows.iter().enumerate().map(|(index, flow)| drawing.flow(index, flow)));
    svg.extend(map.stops.iter().enumerate().map(|(index, stop)| drawing.stop(index, stop)));
    svg + "</svg>\n"
}

pub(super) fn dot(map: &FlowMap, title: &str) -> String {
    let heading =
        quoted([shortened(title), LEGEND.to_owned()].into_iter().chain(map.omission.clone()));
    let mut dot = format!(
        "digraph flows {{\n  graph [rankdir=LR, labelloc=t, fontname=Helvetica, label={heading}];\n  \
         node [fontname=Helvetica];\n  edge [fontname=Helvetica];\n"
    );
    for (index, stop) in map.stops.iter().enumerate() {
        let shape = ["box", "oval", "box, peripheries=2"][stop.role as usize];
        let (label, colour) = (quoted(stop.lines()), stop.activity().stroke());
        dot += &format!("  n{index} [label={label}, shape={shape}, color=\"{colour}\"];\n");
    }
    for flow @ Flow { ends: [from, to], goods, .. } in &map.flows {
        let (label, wide) = (quoted([goods.clone()]), band(map, flow) / 2.0);
        dot += &format!("  n{from} -> n{to} [label={label}, penwidth={wide:.1}];\n");
    }
    dot + "}\n"
}
