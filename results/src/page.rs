//! A self-contained HTML page: no scripts, and nothing to fetch.

use crate::plot::{Mark, Plot};
use crate::text::printable;

const STYLE: &str = "\
body{font:15px/1.45 system-ui,sans-serif;color:#1b1f24;background:#fff;max-width:1200px;margin:2em auto;padding:0 1em}
h2{margin-top:2em;border-bottom:1px solid #d0d7de}p{max-width:58em}
.scroll{overflow-x:auto}table{border-collapse:collapse;font-size:13px;font-variant-numeric:tabular-nums}
th,td{padding:3px 9px;text-align:right;border-bottom:1px solid #e4e8ec;white-space:pre}
.label{text-align:left}.flagged{background:#ffe3cf}
.plots{display:flex;flex-wrap:wrap;gap:6px;align-items:flex-start;margin:.5em 0}
.key{margin-right:1.5em}.key b{font-size:20px;vertical-align:-1px}";

/// Only the pages that rank carry this.
const RANKING_STYLE: &str = "\
.ranking th.label{white-space:nowrap}.ranking td{font-size:14px}.ranking .label{white-space:normal;overflow-wrap:anywhere}
.bar{width:280px}.bar div{height:12px;min-width:1px;background:#0b62b0}";
const LABEL: &str = " class=\"label\"";
/// A picture shrinks to fit the page, but not below this share of its size. It then scrolls.
const SMALLEST_SCALE: f64 = 0.6;

/// Everything added is text, and is escaped here.
pub(crate) struct Page(String);

fn escape(text: &str) -> String {
    let lines: Vec<_> = text.split('\n').map(printable).collect();
    html_escape::encode_quoted_attribute(&lines.join("\n")).into_owned()
}

impl Page {
    pub fn new(title: &str) -> Self {
        let title = escape(title);
        Self(format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width\">\n\
             <title>{title}</title>\n<style>\n{STYLE}\n</style>\n<h1>{title}</h1>\n"
        ))
    }

    pub fn heading(&mut self, text: &str) {
        self.0 += &format!("<h2>{}</h2>\n", escape(text));
    }

    pub fn paragraph(&mut self, text: &str) {
        self.0 += &format!("<p>{}</p>\n", escape(text));
    }

    /// A header row and its rows. `is_flagged` picks the cells that stand out, by their text.
    pub fn table(
        &mut self,
        rows: &[Vec<String>],
        label_columns: usize,
        is_flagged: impl Fn(&str) -> bool,
    ) {
        let class = |column: usize, cell: &str| match column < label_columns {
            true => LABEL,
            false if is_flagged(cell) => " class=\"flagged\"",
            false => "",
        };
        self.rows("", rows, class, &[]);
    }

    /// A header row and its rows, each with a bar of so much of the full length, if there are `bars`.
    pub fn ranking(
        &mut self,
        rows: &[Vec<String>],
        is_label: impl Fn(usize) -> bool,
        bars: &[f64],
    ) {
        if !self.0.contains(RANKING_STYLE) {
            self.0 = self.0.replacen("</style>", &format!("{RANKING_STYLE}\n</style>"), 1);
        }
        let class = |column: usize, _: &str| if is_label(column) { LABEL } else { "" };
        self.rows(" class=\"ranking\"", rows, class, bars);
    }

    fn rows(
        &mut self,
        attributes: &str,
        rows: &[Vec<String>],
        class: impl Fn(usize, &str) -> &'static str,
        bars: &[f64],
    ) {
        self.0 += &format!("<div class=\"scroll\"><table{attributes}>\n");
        for (index, row) in rows.iter().enumerate() {
            let tag = if index == 0 { "th" } else { "td" };
            self.0 += "<tr>";
            for (column, cell) in row.iter().enumerate() {
                self.0 += &format!("<{tag}{}>{}</{tag}>", class(column, cell), escape(cell));
            }
            if let Some(share) = index.checked_sub(1).and_then(|index| bars.get(index)) {
                self.0 += &format!(
                    "<td class=\"bar\"><div style=\"width:{:.1}%\"></div></td>",
                    100.0 * share
                );
            }
            self.0 += "</tr>\n";
        }
        self.0 += "</table></div>\n";
    }

    /// One of our own pictures, in which names are escaped already.
    pub fn picture(&mut self, svg: &str) {
        let width =
            svg.split_once(" width=\"").and_then(|(_, rest)| rest.split('"').next()?.parse().ok());
        let least = SMALLEST_SCALE * width.unwrap_or(0.0_f64);
        let fitted = format!("<svg style=\"max-width:max(100%,{least:.0}px);height:auto\" ");
        self.0 += "<div style=\"overflow:auto;max-height:85vh\">\n";
        self.0 += &(svg.replacen("<svg ", &fitted, 1) + "</div>\n");
    }

    /// Panels under the key to their series.
    pub fn plots(&mut self, series: &[String], plots: &[Plot]) {
        self.0 += "<p>";
        for (index, name) in series.iter().enumerate() {
            let mark = Mark::of(index);
            let (colour, letter, name) = (mark.css_colour(), mark.letter, escape(name));
            self.0 += &format!(
                "<span class=\"key\"><b style=\"color:{colour}\">{letter}</b> {name}</span>"
            );
        }
        self.0 += "</p>\n<div class=\"plots\">\n";
        plots.iter().for_each(|plot| self.0 += &plot.to_svg());
        self.0 += "</div>\n";
    }

    pub fn finish(self) -> String {
        self.0 + "</html>\n"
    }
}
