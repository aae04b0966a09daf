//! A scene in Graphviz's DOT language.

use super::label::{shortened, wrapped};
use super::scene::{Activity, Arrow, Kind, Node, Scene};

const LEGEND: &str = "Boxes are producers, ovals goods and double boxes consumers. \
                      Bold arrows give units traded, and dashed ones are dead ends.";

pub(super) fn render(scene: &Scene<'_>) -> String {
    let heading = quoted([shortened(scene.title), shortened(&scene.caption), LEGEND.to_owned()]);
    let mut dot = format!(
        "digraph network {{\n  graph [rankdir=LR, labelloc=t, fontname=Helvetica, label={heading}];\n  \
         node [fontname=Helvetica, style=filled];\n  edge [fontname=Helvetica];\n"
    );
    for column in 0..=2 * scene.tiers.len() {
        let nodes = scene.nodes.iter().enumerate().filter(|(_, node)| node.column == column);
        let statements: String = nodes.map(|(id, node)| node_statement(id, node)).collect();
        if !statements.is_empty() {
            dot += &format!("  {{\n    rank=same;\n{statements}  }}\n");
        }
    }
    dot.extend(scene.arrows.iter().map(|arrow| arrow_statement(scene, arrow)));
    dot + "}\n"
}

fn node_statement(id: usize, Node { kind, name, detail, activity, .. }: &Node<'_>) -> String {
    let shape = match kind {
        Kind::Producer => "box",
        Kind::Good => "oval",
        Kind::Consumer => "box, peripheries=2",
    };
    format!(
        "    n{id} [label={}, shape={shape}, color=\"{}\", fillcolor=\"{}\", fontcolor=\"{}\"];\n",
        quoted(wrapped(name).into_iter().chain(detail.clone())),
        activity.stroke(),
        activity.fill(),
        activity.ink()
    )
}

fn arrow_statement(scene: &Scene<'_>, Arrow { from, to, activity, label, .. }: &Arrow) -> String {
    let style = match activity {
        Activity::Idle => "",
        Activity::Trading => ", penwidth=2.4",
        Activity::DeadEnd => ", penwidth=2.4, style=dashed",
    };
    let (colour, span) = (activity.stroke(), scene.nodes[*to].column - scene.nodes[*from].column);
    format!(
        "  n{from} -> n{to} [label=\"{label}\", minlen={span}, color=\"{colour}\", \
         fontcolor=\"{colour}\"{style}];\n"
    )
}

/// Graphviz expands both backslash escapes and HTML entities in a label.
pub(super) fn quoted(lines: impl IntoIterator<Item = String>) -> String {
    let escape =
        |line: String| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.into_iter().map(escape).collect::<Vec<_>>().join("\\n"))
}
