//! From the rows of a bill of materials to its lines.

use std::collections::BTreeMap;

use chainsum_engine::Amount;

use super::bom_columns::BomColumns;
use super::bom_lines::{BomLine, parents};
use super::cells::Cells;
use super::row::{TableCell, TableRow};
use super::unread::Unread;
use crate::bom::Parent;
use crate::draft::name_fits;
use crate::source::Place;

/// Takes a bill's rows from its header down.
pub(super) struct BomReader {
    pub columns: BomColumns,
    headings: [String; 2],
    width: Option<usize>,
    unread: Unread,
    lines: Vec<BomLine>,
}

impl BomReader {
    pub fn new(columns: BomColumns, header: &TableRow<'_>, cells: &mut Cells) -> Self {
        if columns.quantity.is_none() {
            let cause = "the bill of materials has no \"quantity\" column; give that heading to \
                         the units of each component for one of its parent";
            cells.problems.add(Place::line(header.line), cause);
        }
        Self {
            columns,
            headings: names(columns, header).map(str::to_owned),
            width: header.width,
            unread: Unread::new(header, columns.all().collect(), &BTreeMap::new()),
            lines: Vec::new(),
        }
    }

    pub fn push(&mut self, row: &TableRow<'_>, cells: &mut Cells) {
        let BomColumns { parent, component, quantity, base, level, recipe, .. } = self.columns;
        let [parent, component, amount, base, level, recipe] =
            [parent, Some(component), quantity, base, level, recipe].map(|at| row.cell(at));
        let place = row.whole();
        if names(self.columns, row) == self.headings || row.is_remark() && component.is_none() {
            return;
        } else if row.cells.last().is_some_and(|(last, _)| self.width.is_some_and(|w| *last >= w)) {
            let cause = "the row has more cells than the header; put quotes around a name or a \
                         number that holds the separator, as in \"0,4\"";
            return cells.problems.add(place, cause);
        }
        let component = component.filter(TableCell::says_something);
        let is_inherited = |cell: Option<TableCell<'_>>| cell.is_none_or(|cell| cell.is_inherited);
        if [parent, component, amount, recipe].into_iter().all(is_inherited) {
            return;
        } else if component.is_some() {
            self.unread.see(row);
        } else if amount.is_some() {
            cells.notes.add_for_row(place, || "skipped a row with no component".into());
        }
        let mut name = |cell: TableCell<'_>| Some((cells.name(cell)?, cell.place));
        let (parent, good) = (parent.map(&mut name), component.map(&mut name));
        let mut line = BomLine {
            place,
            parent: parent.flatten().filter(|(name, at)| name_fits(name, *at, &mut cells.problems)),
            component: good.flatten(),
            amount: None,
            base: base.filter(TableCell::says_something).and_then(|cell| read_base(cell, cells)),
            level: level.map_or("", |cell| cell.content.text()).to_owned(),
            recipe: recipe.filter(TableCell::says_something).and_then(|cell| cells.name(cell)),
            amount_at: quantity.map_or(place, |at| row.place(at)),
        };
        if let (Some((good, _)), Some(cell)) = (&line.component, amount) {
            let owner = line.parent.as_ref().map_or("the".into(), |(name, _)| format!("{name}'s"));
            let what = format_args!("{owner} quantity of {good:?}");
            let read = cells.text(cell).and_then(|text| cells.amount(cell, text, what));
            // What is wrong has been told, and need not be told again as missing.
            line.amount = read.or(Some(Amount::ONE));
        } else if quantity.is_none() {
            line.amount = Some(Amount::ONE);
        }
        if let Some((cell, base)) = base.zip(line.base).filter(|(_, base)| *base != Amount::ONE)
            && std::mem::take(&mut self.columns.is_base_guessed)
        {
            let warning = format!(
                "the components' quantities were taken to be for {base} of the parent; head this \
                 column \"base quantity\" if they are, and delete it if they are for one"
            );
            cells.notes.add(cell.place, warning);
        }
        self.lines.push(line);
    }

    pub fn finish(self, cells: &mut Cells) -> Vec<Parent> {
        let parents = parents(self.lines, self.columns, cells);
        if parents.is_empty() {
            cells.notes.add(Place::default(), "has no components, so it gives nobody an input");
        }
        self.unread.tell(&mut cells.notes);
        parents
    }
}

fn names<'a>(columns: BomColumns, row: &'a TableRow<'_>) -> [&'a str; 2] {
    [columns.parent.or(columns.level), Some(columns.component)]
        .map(|at| row.cell(at).map_or("", |cell| cell.content.text()))
}

fn read_base(cell: TableCell<'_>, cells: &mut Cells) -> Option<Amount> {
    let text = cells.text(cell)?;
    let base = cells.amount(cell, text, format_args!("the base quantity"))?;
    let refusal = || "the base quantity is 0; it is how much of the parent the rows make".into();
    cells.accept(cell, Some(base).filter(|&base| base != Amount::ZERO).ok_or_else(refusal))
}
