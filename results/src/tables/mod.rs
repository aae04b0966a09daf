//! Our figures beside the paper's, and whether they agree.

mod html;
mod sections;

use crate::statistics::Z95;
use crate::text::{self, STAND_IN_NOTE, fixed};
use crate::{Class, Estimate};

/// The runs behind each of the paper's figures.
const PUBLISHED_RUNS: f64 = 100.0;
/// Whose figures stand side by side.
const SOURCES: [&str; 3] = ["published", "stated", "inferred"];
/// Marks a cell that disagrees with the paper.
const FLAG: &str = "!";
/// Marks a cell to which the inferred rules were fitted.
const FITTED: &str = "†";

/// One cell of a table.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Figure {
    /// The network's name.
    pub network: String,
    /// Whether the network is a stand-in.
    pub stand_in: bool,
    /// The method or the kind of change.
    pub row: String,
    /// `efficiency`, a class (in percent) or a kind of traffic.
    pub measure: String,
    /// What we measured under the stated rules, unless no run counted.
    pub ours: Option<Estimate>,
    /// The same under the inferred rules, where those apply.
    pub inferred: Option<Estimate>,
    /// Whether the inferred rules were fitted to this cell, so that it is no test of them.
    pub fitted: bool,
    /// The paper's figure as it prints it, or empty.
    pub published: String,
}

/// One table.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Table {
    /// The paper's Roman numeral, or the name of a table of our own.
    pub key: String,
    /// Its heading.
    pub title: String,
    /// Its cells.
    pub figures: Vec<Figure>,
}

/// The tables of one reproduction.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reproduction {
    /// Runs per cell.
    pub runs: u64,
    /// The seed of all draws.
    pub seed: u64,
    /// The paper's tables.
    pub tables: Vec<Table>,
    /// Tables that the paper does not have.
    pub own_tables: Vec<Table>,
}

impl Figure {
    fn is_percent(&self) -> bool {
        Class::ALL.iter().any(|class| class.name() == self.measure)
    }

    fn decimals(&self) -> usize {
        match self.ours {
            _ if self.measure == "efficiency" => 3,
            Some(ours) if self.is_percent() && ours.count > 100 => 1,
            _ => 0,
        }
    }

    /// Whether the gap to the paper is within the 95% sampling error of both sides and the
    /// paper's rounding. The paper gives no spread, so its runs are taken to vary as ours do.
    pub fn agrees(&self) -> Option<bool> {
        self.is_near(self.ours?)
    }

    /// [`agrees`](Self::agrees) under the inferred rules. They leave the auctions as they are.
    pub fn agrees_if_inferred(&self) -> Option<bool> {
        self.is_near(self.inferred.or(self.ours)?)
    }

    fn is_near(&self, ours: Estimate) -> Option<bool> {
        let published = self.published.parse::<f64>().ok()?;
        let runs = ours.count as f64;
        // The square of the gap that sampling explains.
        let explained = if self.is_percent() {
            let pooled = (ours.value * runs + published * PUBLISHED_RUNS) / (runs + PUBLISHED_RUNS);
            Z95 * Z95 * pooled * (100.0 - pooled) * (1.0 / runs + 1.0 / PUBLISHED_RUNS)
        } else {
            let (low, high) = ours.interval?;
            let our_reach =
                if published < ours.value { ours.value - low } else { high - ours.value };
            our_reach * our_reach + Z95 * Z95 * ours.error * ours.error * runs / PUBLISHED_RUNS
        };
        let decimals = self.published.split_once('.').map_or("", |(_, decimals)| decimals);
        let rounding = decimals.chars().fold(0.5, |half_unit, _| half_unit / 10.0);
        Some((ours.value - published).abs() <= explained.sqrt() + rounding)
    }

    /// The paper's figure, then ours under each set of rules with its interval and any flag.
    fn to_texts(&self) -> [String; 3] {
        let shown = |estimate: Estimate| {
            let flag = if self.is_near(estimate) == Some(false) {
                format!(" {FLAG}")
            } else {
                String::new()
            };
            text::estimate(&estimate, self.decimals()) + &flag
        };
        let mark = if self.fitted && self.inferred.is_some() {
            format!(" {FITTED}")
        } else {
            String::new()
        };
        let or_dash =
            |text: Option<String>| text.filter(|text| !text.is_empty()).unwrap_or("-".to_owned());
        [
            or_dash(Some(self.published.clone())) + &mark,
            or_dash(self.ours.map(shown)),
            or_dash(self.inferred.map(shown)),
        ]
    }
}

/// "N of M cells agree", under each set of rules that was run, if any can be compared.
fn agreement<'a>(figures: impl Iterator<Item = &'a Figure> + Clone) -> Option<String> {
    let count = |agrees: fn(&Figure) -> Option<bool>| {
        figures.clone().filter(|f| agrees(f) == Some(true)).count()
    };
    let (stated, all) = (count(Figure::agrees), figures.clone().filter_map(Figure::agrees).count());
    (all > 0).then(|| match figures.clone().any(|figure| figure.inferred.is_some()) {
        true => format!(
            "{stated} of {all} cells agree under the stated rules, and {} under the inferred",
            count(Figure::agrees_if_inferred)
        ),
        false => format!("{stated} of {all} cells agree"),
    })
}

impl Table {
    fn heading(&self) -> String {
        match agreement(self.figures.iter()) {
            Some(agreement) => format!("{} ({agreement})", self.title),
            None => self.title.clone(),
        }
    }

    /// Those of published, stated and inferred that some cell has, by their position.
    fn sources(&self) -> Vec<usize> {
        let has = |part: fn(&Figure) -> bool| self.figures.iter().any(part);
        let present = [has(|f| !f.published.is_empty()), true, has(|f| f.inferred.is_some())];
        (0..3).filter(|&source| present[source]).collect()
    }
}

impl Reproduction {
    const TITLE: &str = "Chli and Winsper (2015), reproduced";

    fn all_tables(&self) -> impl Iterator<Item = &Table> {
        self.tables.iter().chain(&self.own_tables)
    }

    /// The paragraphs that say how to read the tables.
    fn introduction(&self) -> Vec<String> {
        let mut paragraphs = vec![format!(
            "{} runs per cell from seed {}. Our figures have their 95% intervals. {FLAG} marks a \
             gap to the paper that the sampling error of both sides does not explain; chance alone \
             marks about 1 cell in 20. Classes are in percent of runs.",
            self.runs, self.seed
        )];
        let figures = self.tables.iter().flat_map(|table| &table.figures);
        let has_inferred = figures.clone().any(|figure| figure.inferred.is_some());
        if has_inferred {
            paragraphs.push(format!(
                "The stated rules are those in the paper's text. The inferred rules add two that \
                 are not there and were fitted to its figures. {FITTED} marks the cells used for that \
                 fit, which are no test of them."
            ));
        }
        type Part = (&'static str, fn(&Figure) -> bool);
        let parts: [Part; 4] = [
            ("On the paper's own networks", |figure| !figure.stand_in),
            ("Among those of their cells that were used for the fit", |figure| {
                !figure.stand_in && figure.fitted
            }),
            ("Among their other cells of lbp", |f| {
                !f.stand_in && !f.fitted && f.inferred.is_some()
            }),
            ("On the stand-ins", |figure| figure.stand_in),
        ];
        let parts = parts.into_iter().enumerate().filter(|&(at, _)| has_inferred || at % 3 == 0);
        let mut verdict: Vec<_> = parts
            .filter_map(|(_, (cells, is_in))| {
                Some(format!("{cells}, {}.", agreement(figures.clone().filter(|f| is_in(f)))?))
            })
            .collect();
        let unreadable = figures.filter(|figure| figure.published.is_empty()).count();
        verdict.extend(
            (unreadable > 0)
                .then(|| format!("{unreadable} cells have no readable published figure.")),
        );
        paragraphs.extend((!verdict.is_empty()).then(|| verdict.join(" ")));
        if self.all_tables().flat_map(|table| &table.figures).any(|figure| figure.stand_in) {
            paragraphs.push(STAND_IN_NOTE.to_owned());
        }
        paragraphs
    }

    /// The tables for a terminal, with the verdict last.
    pub fn to_text(&self) -> String {
        let section = |table: &Table| {
            let grid = table.grid();
            format!("{}\n\n{}\n", table.heading(), text::table(&grid.rows, grid.label_columns))
        };
        self.all_tables().map(section).collect::<String>() + &self.introduction().join("\n") + "\n"
    }

    /// `tables.md`.
    pub fn to_markdown(&self) -> String {
        let escape = |text: &str| text.replace('*', "\\*");
        let mut markdown =
            format!("# {}\n\n{}\n", Self::TITLE, escape(&self.introduction().join("\n\n")));
        for table in self.all_tables() {
            let mut grid = table.grid();
            let alignment =
                |column| if column < grid.label_columns { "---" } else { "--:" }.to_owned();
            grid.rows.insert(1, (0..grid.rows[0].len()).map(alignment).collect());
            markdown += &format!("\n## {}\n\n", table.heading());
            markdown
                .extend(grid.rows.iter().map(|row| format!("| {} |\n", escape(&row.join(" | ")))));
        }
        markdown
    }

    /// A row per cell of some of the tables.
    pub fn to_csv(tables: &[Table]) -> String {
        let header =
            "table,network,row,measure,ours,low,high,published,inferred,inferred_low,inferred_high";
        let rows = tables.iter().flat_map(|table| {
            table.figures.iter().map(|figure| {
                let columns = |estimate: Option<Estimate>| {
                    let interval = estimate.and_then(|estimate| estimate.interval);
                    [estimate.map(|e| e.value), interval.map(|i| i.0), interval.map(|i| i.1)]
                        .map(|number| number.map(|number| fixed(number, 6)).unwrap_or_default())
                };
                let Figure { network, row, measure, published, .. } = figure.clone();
                let labels = [table.key.clone(), network, row, measure];
                [&labels[..], &columns(figure.ours), &[published], &columns(figure.inferred)]
                    .concat()
            })
        });
        text::csv([header.split(',').map(str::to_owned).collect()].into_iter().chain(rows))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agrees(measure: &str, value: f64, error: f64, count: u64, published: &str) -> Option<bool> {
        let ours = Some(Estimate {
            value,
            interval: Some((value - Z95 * error, value + Z95 * error)),
            error,
            count,
        });
        Figure { measure: measure.into(), ours, published: published.into(), ..Figure::default() }
            .agrees()
    }

    #[test]
    fn the_papers_own_error_counts_however_many_runs_we_make() {
        // Runs vary by 0.3, so the paper's 100 leave an error of 0.03.
        assert_eq!(agrees("efficiency", 0.9, 0.0003, 1_000_000, "0.850"), Some(true));
        assert_eq!(agrees("efficiency", 0.9, 0.0003, 1_000_000, "0.830"), Some(false));
        assert_eq!(agrees("efficiency", 0.9, 0.03, 100, "0.830"), Some(true));
    }

    #[test]
    fn shares_are_compared_with_their_pooled_variance() {
        assert_eq!(agrees("zero", 0.0, 0.0, 100, "3"), Some(true));
        assert_eq!(agrees("zero", 0.0, 0.0, 100, "6"), Some(false));
        assert_eq!(agrees("zero", 0.0, 0.0, 100, ""), None);
    }
}
