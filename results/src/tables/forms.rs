//! A reproduction as text, Markdown and CSV.

use super::figures::{Figure, Reproduction, Table};
use super::sections::{FITTED, FLAG};
use crate::Estimate;
use crate::text::{self, STAND_IN_NOTE, fixed};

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
    pub(super) fn heading(&self) -> String {
        match agreement(self.figures.iter()) {
            Some(agreement) => format!("{} ({agreement})", self.title),
            None => self.title.clone(),
        }
    }
}

impl Reproduction {
    pub(super) const TITLE: &str = "Chli and Winsper (2015), reproduced";

    pub(super) fn all_tables(&self) -> impl Iterator<Item = &Table> {
        self.tables.iter().chain(&self.own_tables)
    }

    /// The paragraphs that say how to read the tables.
    pub(super) fn introduction(&self) -> Vec<String> {
        let mut paragraphs = vec![format!(
            "{} runs per cell from seed {}. Our figures have their 95% intervals. {FLAG} marks a \
             gap to the paper that neither our interval nor the spread among batches of 100 of our \
             runs explains; chance alone marks up to 1 cell in 20. Classes are in percent of runs.",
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
        if self.own_tables.iter().any(Table::has_settings) {
            paragraphs.push(
                "Beyond the paper, a method runs at its defaults unless its row names settings. \
                 Control messages organise a run, and are counted apart from its messages."
                    .to_owned(),
            );
        }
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

    /// A row per cell of some of the tables. The column `settings` is there if any cell has some.
    pub fn to_csv(tables: &[Table]) -> String {
        let last = usize::from(tables.iter().any(Table::has_settings));
        let header =
            "table,network,row,measure,ours,low,high,published,inferred,inferred_low,inferred_high";
        let header = header.split(',').chain(["settings"].into_iter().take(last));
        let rows = tables.iter().flat_map(|table| {
            table.figures.iter().map(move |figure| {
                let columns = |estimate: Option<Estimate>| {
                    let interval = estimate.and_then(|estimate| estimate.interval);
                    [estimate.map(|e| e.value), interval.map(|i| i.0), interval.map(|i| i.1)]
                        .map(|number| number.map(|number| fixed(number, 6)).unwrap_or_default())
                };
                let Figure { network, row, measure, published, settings, .. } = figure.clone();
                let labels = [table.key.clone(), network, row, measure];
                [
                    &labels[..],
                    &columns(figure.ours),
                    &[published],
                    &columns(figure.inferred),
                    &[settings][..last],
                ]
                .concat()
            })
        });
        text::csv([header.map(str::to_owned).collect()].into_iter().chain(rows))
    }
}
