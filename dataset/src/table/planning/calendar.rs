//! The periods that the tables name, in their order.

use std::collections::{BTreeSet, HashMap};

use super::kinds::Kind;
use super::table::Table;
use super::when::{Form, When, without_midnight};
use crate::source::{Place, nearest_name};
use crate::table::cells::Cells;
use crate::table::headings::Attribute;
use crate::table::names::{read_list, read_name};
use crate::table::row::{Content, TableCell};
use crate::written::MAX_PERIODS;
use crate::written::draft::{Named, too_many_periods};

#[derive(Default)]
pub(super) struct Calendar {
    periods: Vec<Named>,
    /// By each spelling.
    positions: HashMap<String, usize>,
    /// `Jan` and `January` are one period, unless a list has both.
    by_meaning: HashMap<When, usize>,
}

fn name(cell: TableCell<'_>) -> String {
    let text = without_midnight(cell.content.text());
    read_name(text).unwrap_or_else(|_| text.to_owned())
}

impl Calendar {
    pub fn of(tables: &[Table<'_>], cells: &mut Cells) -> Self {
        let mut calendar = Self::default();
        for table in tables {
            for cell in table.cells(Attribute::Periods) {
                for entry in cells.accept(cell, read_list(cell.content.text())).unwrap_or_default()
                {
                    calendar.add(entry.good, cell.place, false);
                }
            }
            for cell in table.periods().filter(|_| table.kind == Kind::Periods) {
                calendar.add(name(cell), cell.place, false);
            }
        }
        let listed = calendar.periods.len();
        let mut named = Vec::new();
        for table in tables {
            let lists = table.position(Attribute::Periods).map(|at| at as u32 + 1);
            let cells = table.periods().filter(|cell| Some(cell.place.column()) != lists);
            let own: BTreeSet<_> =
                cells.map(|cell| calendar.add(name(cell), cell.place, true)).collect();
            named.extend((!own.is_empty()).then_some((table, own)));
        }
        if let Some(extra) = calendar.periods.get(MAX_PERIODS) {
            cells.problems.add(extra.at, too_many_periods(calendar.periods.len()));
            return Self::default();
        }
        calendar.warn_of_lacks(&named, cells);
        if listed < calendar.periods.len() {
            let written = calendar.order_by_rows(listed, &named);
            let order = calendar.order_by_names(&written, cells).unwrap_or_else(|| {
                calendar.tell_order(&written, cells);
                written
            });
            calendar.reorder(&order);
        }
        calendar
    }

    pub fn count(&self) -> usize {
        self.periods.len()
    }

    pub fn name(&self, period: usize) -> &str {
        &self.periods[period].name
    }

    pub fn into_periods(self) -> Vec<Named> {
        self.periods
    }

    /// The period that a cell names, if there is such a cell.
    pub fn period(&self, cell: Option<TableCell<'_>>, cells: &mut Cells) -> Option<usize> {
        let cell = cell.filter(TableCell::says_something)?;
        if !matches!(cell.content, Content::Date(_)) {
            cells.text(cell)?;
        }
        self.positions.get(&name(cell)).copied()
    }

    fn add(&mut self, name: String, at: Place, may_be_known: bool) -> usize {
        if let Some(&known) = self.positions.get(&name) {
            return known;
        }
        let new = self.periods.len();
        let same = When::read(&name).map(|when| *self.by_meaning.entry(when).or_insert(new));
        let period = same.filter(|_| may_be_known).unwrap_or(new);
        self.periods.extend((period == new).then(|| Named { name: name.clone(), at }));
        self.positions.insert(name, period);
        period
    }

    fn warn_of_lacks(&self, named: &[(&Table<'_>, BTreeSet<usize>)], cells: &mut Cells) {
        const NAMED: usize = 3;
        for (table, own) in named {
            let mut lacking = (0..self.count()).filter(|period| !own.contains(period));
            for period in lacking.by_ref().take(NAMED) {
                let Named { name, at } = &self.periods[period];
                let meant = nearest_name(name, own.iter().map(|&it| self.name(it)));
                let advice =
                    meant.map(|meant| format!("; did you mean {meant:?}?")).unwrap_or_default();
                cells.notes.add(
                    *at,
                    format!("the period {name:?} is not in the table {:?}{advice}", table.name),
                );
            }
            if let more @ 1.. = lacking.count() {
                cells.notes.add(
                    table.head.whole(),
                    format!("and {more} more periods are not in this table"),
                );
            }
        }
    }

    /// `None` unless all are of one form that tells their order.
    fn order_by_names(&self, written: &[usize], cells: &mut Cells) -> Option<Vec<usize>> {
        let whens: Vec<_> =
            self.periods.iter().map(|it| When::read(&it.name)).collect::<Option<_>>()?;
        let first = whens[0];
        whens.iter().all(|when| when.form == first.form).then_some(())?;
        let sorted = |key: fn(When) -> When| {
            let mut order: Vec<_> = (0..whens.len()).collect();
            order.sort_by_key(|&period| key(whens[period]));
            Some(order).filter(|_| {
                first.form != Form::DoubtfulDate || whens.iter().all(|&it| key(it).numbers[1] <= 12)
            })
        };
        let mut order = match (sorted(|it| it), first.form) {
            (order, Form::DoubtfulDate) => match (order, sorted(When::swapped)) {
                (Some(one), Some(other)) => Some(one).filter(|one| *one == other)?,
                (one, other) => one.or(other)?,
            },
            (order, _) => order?,
        };
        let count = |at: usize| whens[order[at % order.len()]].numbers[1];
        if let Some(cycle) = first.cycle().filter(|&cycle| count(order.len() - 1) <= cycle + 1) {
            // November to February begins after its longest gap, and a whole year where its rows do.
            let gap = |at: usize| (count(at) + 2 * cycle - count(at + order.len() - 1) - 1) % cycle;
            let is_as_written =
                |at: usize| (0..order.len()).all(|it| order[(at + it) % order.len()] == it);
            let start = (0..order.len()).rev().max_by_key(|&at| (gap(at), is_as_written(at)))?;
            order.rotate_left(start);
        }
        if matches!(first.form, Form::Number | Form::Count(_)) && first.numbers[0] == 0 {
            self.keep_wrap(&mut order, written, &whens, cells);
        }
        let is_counted = !matches!(first.form, Form::Date | Form::DoubtfulDate);
        let skips = order.windows(2).find(|pair| {
            let [[year, before, _], [next_year, after, _]] =
                [pair[0], pair[1]].map(|it| whens[it].numbers);
            is_counted && year == next_year && (2..50).contains(&after.saturating_sub(before))
        });
        if let Some(&[before, after]) = skips {
            let (before, Named { name, at }) = (self.name(before), &self.periods[after]);
            let warning = format!(
                "no table has a period between {before:?} and {name:?}, so they count as one apart; \
                 to have those between, list all in a table with a \"period\" column alone"
            );
            cells.notes.add(*at, warning);
        }
        Some(order)
    }

    /// Rows such as 51, 52, 1 run into a new year. Where they only might, the user hears of it.
    fn keep_wrap(&self, order: &mut [usize], written: &[usize], whens: &[When], cells: &mut Cells) {
        let count = |period: usize| whens[period].numbers[1];
        let falls: Vec<_> = written.windows(2).filter(|it| count(it[0]) > count(it[1])).collect();
        let Some(&&[last, next]) = falls.first().filter(|_| *order != *written) else { return };
        let is_one_turn = falls.len() == 1 && count(written[0]) > count(written[written.len() - 1]);
        let is_new_year = whens[last].may_end_cycle() && count(next) == 1;
        if is_one_turn && is_new_year {
            order.copy_from_slice(written);
        } else if is_new_year || is_one_turn && count(last) - count(next) > 2 {
            let (last, Named { name, at }) = (self.name(last), &self.periods[next]);
            let warning = format!(
                "the period {name:?} follows {last:?} in the rows, but the periods were sorted to \
                 begin with {:?}; if a new year begins here, list them in a table with a \
                 \"period\" column alone",
                self.name(order[0])
            );
            cells.notes.add(*at, warning);
        }
    }

    /// As the list has them, or else the longest run of rows in which none comes twice. Each other
    /// period goes after the one that it follows in its rows.
    fn order_by_rows(&self, listed: usize, named: &[(&Table<'_>, BTreeSet<usize>)]) -> Vec<usize> {
        let mut runs = vec![(0..listed).collect::<Vec<_>>()];
        for (table, _) in named {
            let owners = [Attribute::Name, Attribute::Good, Attribute::From, Attribute::To];
            let (owners, period) =
                (owners.map(|it| table.position(it)), table.position(Attribute::Period));
            let position = |cell| self.positions.get(&name(cell)).copied();
            runs.push(table.headings(Attribute::Period).filter_map(position).collect());
            let (mut by_owner, mut down) = (HashMap::new(), Vec::new());
            for row in table.rows() {
                let Some(period) = row.cell(period).and_then(position) else { continue };
                let owner = owners.map(|at| row.cell(at).map(|cell| cell.content.text()));
                let run = *by_owner.entry(owner).or_insert(runs.len());
                runs.resize(runs.len().max(run + 1), Vec::new());
                runs[run].push(period);
                down.push(period);
            }
            runs.extend(down.chunk_by(|_, _| by_owner.len() == down.len()).map(<[_]>::to_vec));
        }
        runs[1..].sort_by_key(|run| std::cmp::Reverse(run.len()));
        let (mut order, mut is_placed) = (Vec::new(), vec![false; self.count()]);
        for run in runs {
            for (at, &period) in run.iter().enumerate() {
                if !std::mem::replace(&mut is_placed[period], true) {
                    let position = |of: &usize| order.iter().position(|it| it == of);
                    let after = run[..at].last().and_then(position).map(|before| before + 1);
                    let next = || run[at + 1..].iter().find(|&&it| is_placed[it] && it != period);
                    order
                        .insert(after.or_else(|| position(next()?)).unwrap_or(order.len()), period);
                }
            }
        }
        order
    }

    /// Sorted rows would give another order, so the user hears of the one that was taken.
    fn tell_order(&self, order: &[usize], cells: &mut Cells) {
        let names: Vec<_> = order.iter().map(|&period| self.name(period)).collect();
        if names.len() > 2 && names.is_sorted() {
            let warning = format!(
                "the periods were taken in the order {}, as the rows have them; for another, list \
                 them in a table with a \"period\" column alone",
                names.join(", ")
            );
            cells.notes.add(self.periods[order[0]].at, warning);
        }
    }

    fn reorder(&mut self, order: &[usize]) {
        let mut ranks = vec![0; order.len()];
        order.iter().enumerate().for_each(|(rank, &period)| ranks[period] = rank);
        self.positions.values_mut().for_each(|period| *period = ranks[*period]);
        self.periods = order.iter().map(|&period| self.periods[period].clone()).collect();
    }
}
