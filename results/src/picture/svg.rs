//! A scene as SVG.
//!
//! Labels cannot overlap by construction: each arrow has a port of its own on its agent's box, and
//! its units stand in a margin beside that port, where no curve runs. There are no ids and no
//! style sheet, so several pictures can share a web page.

use super::label::{shortened, width, wrapped};
use super::marks::{
    ARROWHEAD, SMALL_SIZE, badge, badge_width, escaped, halo, line, opening, outline, text,
};
use super::placement::Placement;
use super::scene::{Activity, Arrow, Kind, Node, Scene};

const MARGIN: f64 = 20.0;
/// The title, caption, legend and tier headings stand above this.
const TOP: f64 = 124.0;
const TITLE_SIZE: f64 = 17.0;
const NAME_SIZE: f64 = 13.0;
const NAME_LINE: f64 = 17.0;
const DETAIL_LINE: f64 = 14.0;
const PORT_PITCH: f64 = 18.0;
/// The least width that curves have between two columns.
const BEND: f64 = 30.0;

/// A node's text and the size of its box.
struct Shape {
    lines: Vec<String>,
    width: f64,
    height: f64,
}

/// Where a column's boxes stand, and where the margins for units on either side end.
#[derive(Clone, Copy, Default)]
struct ColumnEdges {
    entry: f64,
    left: f64,
    right: f64,
    exit: f64,
}

struct Drawing<'a> {
    scene: &'a Scene<'a>,
    shapes: Vec<Shape>,
    placement: Placement,
    columns: Vec<ColumnEdges>,
}

pub(super) fn render(scene: &Scene<'_>) -> String {
    let drawing = Drawing::new(scene);
    let (heading, heading_width) = heading(scene);
    let last_exit = drawing.columns.last().map_or(0.0, |column| column.exit);
    let (wide, high) =
        (last_exit.max(heading_width) + MARGIN, TOP + drawing.placement.height + MARGIN);

    let mut svg = opening(wide, high) + &heading;
    svg.extend((0..scene.tiers.len()).map(|index| drawing.tier(index)));
    // Trades are drawn over the idle arrows that share their lanes.
    for activity in Activity::ALL {
        let arrows =
            (0..scene.arrows.len()).filter(|&arrow| scene.arrows[arrow].activity == activity);
        svg.extend(arrows.map(|arrow| drawing.arrow(arrow)));
    }
    svg.extend((0..scene.nodes.len()).map(|node| drawing.node(node)));
    svg + "</svg>\n"
}

impl Shape {
    fn new(node: &Node<'_>, ports: usize) -> Self {
        let lines = wrapped(node.name);
        let name_width = lines.iter().map(|line| width(line, NAME_SIZE)).fold(0.0, f64::max);
        let name_height = lines.len() as f64 * NAME_LINE;
        let (wide, high) = match &node.detail {
            Some(detail) => (
                name_width.max(width(detail, SMALL_SIZE)) + 12.0,
                (name_height + DETAIL_LINE).max(ports as f64 * PORT_PITCH) + 8.0,
            ),
            None => (name_width + 22.0, name_height + 8.0),
        };
        Self { lines, width: wide, height: high }
    }
}

impl<'a> Drawing<'a> {
    fn new(scene: &'a Scene<'a>) -> Self {
        let ports = |node: usize| {
            let count = |end: fn(&Arrow) -> usize| {
                scene.arrows.iter().filter(|arrow| end(arrow) == node).count()
            };
            let most = count(|arrow| arrow.to).max(count(|arrow| arrow.from));
            if scene.nodes[node].kind == Kind::Good { 0 } else { most }
        };
        let shape = |(index, node)| Shape::new(node, ports(index));
        let shapes: Vec<_> = scene.nodes.iter().enumerate().map(shape).collect();
        let placement = Placement::new(scene, shapes.iter().map(|shape| shape.height));
        let mut drawing = Self { scene, shapes, placement, columns: Vec::new() };

        // A tall picture has steep curves, which need more room to be told apart.
        let bend = (drawing.placement.height / 14.0).clamp(BEND, 4.0 * BEND);
        let mut entry = MARGIN;
        for index in 0..=2 * scene.tiers.len() {
            let column = drawing.column(index, entry);
            entry = column.exit + bend;
            drawing.columns.push(column);
        }
        drawing
    }

    fn column(&self, index: usize, entry: f64) -> ColumnEdges {
        let Scene { nodes, arrows, .. } = self.scene;
        let is_here = |node: usize| nodes[node].column == index;
        let margin = |end: fn(&Arrow) -> usize, least: f64| {
            let ending_here = arrows.iter().filter(|arrow| is_here(end(arrow)));
            let label = |arrow| if index.is_multiple_of(2) { badge_width(arrow) } else { 0.0 };
            ending_here.map(|arrow| least + label(arrow)).fold(0.0, f64::max)
        };
        let boxes = (0..nodes.len()).filter(|&node| is_here(node));
        let left = entry + margin(|arrow| arrow.to, ARROWHEAD + 4.0);
        let right = left + boxes.map(|node| self.shapes[node].width).fold(0.0, f64::max);
        ColumnEdges { entry, left, right, exit: right + margin(|arrow| arrow.from, 6.0) }
    }

    fn centre(&self, slot: usize) -> f64 {
        TOP + self.placement.centres[slot]
    }

    /// A band behind a tier's producers and goods.
    fn tier(&self, index: usize) -> String {
        let (left, right) = (self.columns[2 * index].left - 6.0, self.columns[2 * index + 1].exit);
        let name = match self.scene.tiers[index] {
            0 => "From loops".to_owned(),
            tier => format!("Tier {tier}"),
        };
        let top = TOP - 30.0;
        format!(
            "<rect x=\"{left:.1}\" y=\"{top}\" width=\"{:.1}\" height=\"{:.1}\" rx=\"6\" \
             fill=\"#f5f7f9\"/>\n{}",
            right - left,
            self.placement.height + 38.0,
            text(left.midpoint(right), top + 13.0, SMALL_SIZE, Activity::Idle.ink(), "", &name)
        )
    }

    fn node(&self, index: usize) -> String {
        let (node, shape) = (&self.scene.nodes[index], &self.shapes[index]);
        let (ColumnEdges { left, right, .. }, y) = (self.columns[node.column], self.centre(index));
        let (x, ink) = (left.midpoint(right), node.activity.ink());
        let mut svg = format!("<g><title>{}</title>\n", escaped(&shortened(node.name)));
        if node.is_bottleneck {
            svg += &halo(left, y, right - left, shape.height);
        }
        svg += &outline(node.kind, node.activity, left, y, right - left, shape.height);

        let detail_height = if node.detail.is_some() { DETAIL_LINE } else { 0.0 };
        let mut top = y - (shape.lines.len() as f64 * NAME_LINE + detail_height) / 2.0;
        for line in &shape.lines {
            svg += &text(x, top + NAME_LINE / 2.0, NAME_SIZE, ink, "", line);
            top += NAME_LINE;
        }
        if let Some(detail) = &node.detail {
            svg += &text(x, top + DETAIL_LINE / 2.0, SMALL_SIZE, ink, " opacity=\"0.85\"", detail);
        }
        svg + "</g>\n"
    }

    /// The height at which an arrow meets one of its two nodes. An agent's ports are in the order of
    /// the slots that their arrows come from or go to.
    fn port(&self, index: usize, end: fn(&Arrow) -> usize, next: impl Fn(usize) -> usize) -> f64 {
        let Scene { nodes, arrows, .. } = self.scene;
        let node = end(&arrows[index]);
        if nodes[node].kind == Kind::Good {
            return self.centre(node);
        }
        let siblings = (0..arrows.len()).filter(|&arrow| end(&arrows[arrow]) == node);
        let is_above = |&arrow: &usize| self.centre(next(arrow)) < self.centre(next(index));
        let above = siblings.clone().filter(is_above).count();
        self.centre(node) + (above as f64 - (siblings.count() - 1) as f64 / 2.0) * PORT_PITCH
    }

    fn arrow(&self, index: usize) -> String {
        let arrow = &self.scene.arrows[index];
        let [from, to] = [arrow.from, arrow.to].map(|node| self.scene.nodes[node].column);
        let (arrows, lanes) = (&self.scene.arrows, &self.placement.lanes);
        let start = self.port(index, |a| a.from, |a| *lanes[a].first().unwrap_or(&arrows[a].to));
        let end = self.port(index, |a| a.to, |a| *lanes[a].last().unwrap_or(&arrows[a].from));
        let (tail, tip) = (self.columns[from].right, self.columns[to].left);

        let mut path = format!("M{tail:.1} {start:.1}");
        let heights =
            self.placement.lanes[index].iter().map(|&slot| self.centre(slot)).chain([end]);
        let mut y = start;
        for (column, next_y) in (from..to).zip(heights) {
            let (x, next_x) = (self.columns[column].exit, self.columns[column + 1].entry);
            let mid = x.midpoint(next_x);
            path +=
                &format!("H{x:.1}C{mid:.1} {y:.1} {mid:.1} {next_y:.1} {next_x:.1} {next_y:.1}");
            y = next_y;
        }
        let mut svg = String::from("<g>");
        if !arrow.trades.is_empty() {
            svg += &format!("<title>{}</title>\n", escaped(&arrow.trades.join("\n")));
        }
        svg += &line(&path, tip, end, arrow.activity);
        if !arrow.label.is_empty() {
            let half = badge_width(arrow) / 2.0;
            let is_sale = self.scene.nodes[arrow.to].kind == Kind::Good;
            let (x, y) = if is_sale {
                (tail + 4.0 + half, start)
            } else {
                (tip - ARROWHEAD - 3.0 - half, end)
            };
            svg += &badge(arrow, x, y);
        }
        svg + "</g>\n"
    }
}

/// The title, caption and legend, and how far to the right they reach.
fn heading(scene: &Scene<'_>) -> (String, f64) {
    const AT_START: &str = " text-anchor=\"start\"";
    const Y: f64 = 72.0;
    let (title, caption) = (shortened(scene.title), shortened(&scene.caption));
    let (ink, faint) = (Activity::Trading.ink(), Activity::Idle.ink());
    let mut svg =
        text(MARGIN, 24.0, TITLE_SIZE, ink, &format!("{AT_START} font-weight=\"bold\""), &title);
    svg += &text(MARGIN, 46.0, NAME_SIZE, ink, AT_START, &caption);

    let mut x = MARGIN;
    let mut entry = |symbol: &dyn Fn(f64) -> String, meaning: &str| {
        svg += &(symbol(x) + &text(x + 32.0, Y, SMALL_SIZE, faint, AT_START, meaning));
        x += 40.0 + width(meaning, SMALL_SIZE);
    };
    for (kind, name) in
        [(Kind::Producer, "producer"), (Kind::Good, "good"), (Kind::Consumer, "consumer")]
    {
        entry(&|x| outline(kind, Activity::Trading, x, Y, 26.0, 14.0), name);
    }
    for activity in [Activity::Trading, Activity::Idle, Activity::DeadEnd] {
        entry(&|x| line(&format!("M{x:.1} {Y}"), x + 26.0, Y, activity), activity.meaning());
    }
    if scene.nodes.iter().any(|node| node.is_bottleneck) {
        let marked = |x| {
            halo(x, Y, 26.0, 14.0) + &outline(Kind::Producer, Activity::Trading, x, Y, 26.0, 14.0)
        };
        entry(&marked, "bottleneck");
    }
    let widest = (1.1 * width(&title, TITLE_SIZE)).max(width(&caption, NAME_SIZE));
    (svg, (x - MARGIN).max(MARGIN + widest))
}
