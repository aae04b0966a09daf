//! From the rows under a network's header to agents.

use chainsum_engine::NoSurplus;

use super::agent_list::AgentList;
use super::agent_row::{AgentRow, PRICES, QUANTITIES};
use super::cells::Cells;
use super::header::Header;
use super::headings::{Attribute, head_a_network};
use super::names::read_list;
use super::roles::{hides_an_agent, is_surely_a_role, role, unknown_role};
use super::row::{TableCell, TableRow};
use super::units;
use super::unread::Unread;
use crate::draft::{Draft, name_fits};
use crate::stated::Role;

/// What `no_surplus` holds for all goods.
pub(super) const EVERY_GOOD: &str = "*";

pub(super) const SHIFTED: &str = "the row has more cells than the header; put quotes around a name or \
                                  a number that holds the separator, as in \"0,4\"";

/// The name and the good of an agent whose table has no column for them.
type Implied<'a> = (&'a str, Option<&'a str>);

/// Takes a table's rows from its header down.
#[derive(Default)]
pub(super) struct NetworkReader {
    /// `None` after a header with a problem, whose rows cannot be read.
    pub header: Option<Header>,
    unread: Unread,
    pub agents: AgentList,
    draft: Draft,
}

impl NetworkReader {
    pub fn read_header(&mut self, row: &TableRow<'_>, cells: &mut Cells) {
        self.agents.previous = None;
        self.header = Header::read(row, &mut cells.problems).map(|(mut header, unread)| {
            units::check(row, &header, cells);
            self.agents.lookalikes.see_header(row, &header);
            self.unread.follow_with(unread);
            self.draft.without_bom = self.draft.without_bom.take().or(header.without_bom.take());
            header
        });
    }

    /// Whether the row was a header.
    pub fn push(&mut self, row: &TableRow<'_>, cells: &mut Cells) -> bool {
        let Some(header) = self.header.take() else { return false };
        let role_cell = row.cell(header.position(Attribute::Role));
        let role = role_cell.and_then(|cell| role(cell.content.text()));
        // Tables that were pasted one below another each bring their header.
        let is_header = role.is_none() && head_a_network(row.texts());
        if is_header {
            self.read_header(row, cells);
        } else {
            if self.is_agent(row, &header, role, cells) {
                self.unread.see(row);
                self.read_body_row(row, &header, role, ("", None), cells);
            }
            self.header = Some(header);
        }
        is_header
    }

    pub fn finish(mut self, cells: &mut Cells) -> Draft {
        self.agents.finish(&mut self.draft, cells);
        self.unread.tell(&mut cells.notes);
        self.draft
    }

    /// Reads a row into one of several lists, as that of its place and period.
    pub fn read_into(
        &mut self,
        list: &mut AgentList,
        row: &TableRow<'_>,
        header: &Header,
        role: Option<Role>,
        implied: Implied<'_>,
        cells: &mut Cells,
    ) {
        // All lists share what has been seen of the headers.
        std::mem::swap(&mut self.agents.lookalikes, &mut list.lookalikes);
        std::mem::swap(&mut self.agents, list);
        if self.is_agent(row, header, role, cells) {
            self.read_body_row(row, header, role, implied, cells);
        }
        std::mem::swap(&mut self.agents, list);
        std::mem::swap(&mut self.agents.lookalikes, &mut list.lookalikes);
    }

    /// Whether a row is about an agent, and can be read. If not, that is noted.
    fn is_agent(
        &mut self,
        row: &TableRow<'_>,
        header: &Header,
        role: Option<Role>,
        cells: &mut Cells,
    ) -> bool {
        let cell = |column| row.cell(header.position(column));
        if role.is_none()
            && cell(Attribute::Role).or(cell(Attribute::Good)).is_none()
            && !has_list(row, header)
        {
            self.skip(row, header, cells);
        } else if is_shifted(row, header) {
            cells.problems.add(row.whole(), SHIFTED);
        } else if let Some(cell) = cell(Attribute::Role).filter(|_| role.is_none()) {
            self.agents.previous = None;
            cells.text(cell).inspect(|word| cells.problems.add(cell.place, unknown_role(word)));
        } else {
            return true;
        }
        false
    }

    fn read_body_row(
        &mut self,
        row: &TableRow<'_>,
        header: &Header,
        role: Option<Role>,
        implied: Implied<'_>,
        cells: &mut Cells,
    ) {
        let cell = |column| row.cell(header.position(column));
        if row.is_remark() {
            cells.notes.add_for_row(row.whole(), || {
                "the row starts with # but was read as an agent; delete it to leave it out".into()
            });
        }
        cell(Attribute::NetworkName).inspect(|&cell| self.read_network_name(cell, cells));
        let no_surplus = cell(Attribute::NoSurplus).filter(TableCell::says_something);
        no_surplus.inspect(|&cell| self.read_no_surplus(cell, cells));
        if self.read_agent(row, header, role, implied, cells).is_none() {
            self.agents.previous = None;
        }
    }

    fn read_agent(
        &mut self,
        row: &TableRow<'_>,
        header: &Header,
        role: Option<Role>,
        (usual_name, usual_good): Implied<'_>,
        cells: &mut Cells,
    ) -> Option<()> {
        let cell = |column| row.cell(header.position(column));
        let place = |column| header.position(column).map_or(row.whole(), |c| row.place(c));
        let [name, good] =
            [Attribute::Name, Attribute::Good].map(|c| cell(c).map(|c| cells.name(c)));
        if name == Some(None) || good == Some(None) {
            return None;
        }
        let implied = |column, text: Option<&str>| {
            text.filter(|_| header.position(column).is_none()).map(str::to_owned)
        };
        let name = name.flatten().or_else(|| implied(Attribute::Name, Some(usual_name)));
        let usual_good = usual_good.filter(|_| header.position(Attribute::Outputs).is_none());
        let (good, has_list) = (
            good.flatten().or_else(|| implied(Attribute::Good, usual_good)),
            has_list(row, header),
        );
        let known = self.agents.find(name.as_deref(), role, good.as_deref());
        let known = known.filter(|_| has_list || name.is_some() && role.is_some());
        let (name, role, good) = match (known, name, role) {
            (Some(known), ..) => self.agents.identity(known),
            (None, Some(name), Some(role)) => (name, role, good),
            (None, None, Some(role)) => {
                cells.problems.add(place(Attribute::Name), format!("{} has no name", role.word()));
                return None;
            }
            (None, name, None) => {
                let who = name.as_deref().unwrap_or("the row");
                let cause = format!("{who} has no role, and goes on from no agent above");
                cells
                    .problems
                    .add(place(Attribute::Role), format!("{cause}; write producer or consumer"));
                return None;
            }
        };
        name_fits(&name, place(Attribute::Name), &mut cells.problems).then_some(())?;
        let follows_itself = known.is_some() && known == self.agents.previous;
        let agent = AgentRow { row, header, role, name: &name, follows_itself, cells }
            .read(good.as_deref());
        match known {
            Some(known) => self.agents.extend(known, agent, !row.inherited.is_empty(), cells),
            None => {
                self.agents.lookalikes.see_first_row(row, header);
                self.agents.add(agent, good, PRICES.iter().any(|&column| cell(column).is_some()));
            }
        }
        Some(())
    }

    /// A row with no role and no goods is a heading, a total or a remark.
    fn skip(&mut self, row: &TableRow<'_>, header: &Header, cells: &mut Cells) {
        if row.is_remark() {
            return;
        }
        let is_stray = |text| hides_an_agent(text) || is_surely_a_role(text) && row.cells.len() > 1;
        let place = row.whole();
        if row.texts().any(is_stray) {
            cells.problems.add(place, "the row's cells do not line up with the header's");
        } else if row.cells.iter().any(|(position, _)| header.reads(*position)) {
            cells.notes.add_for_row(place, || "skipped a row with no role and no good".into());
            self.agents.previous = None;
        }
    }

    fn read_network_name(&mut self, cell: TableCell<'_>, cells: &mut Cells) {
        let Some(name) = cells.name(cell) else { return };
        let first = self.draft.name.get_or_insert_with(|| name.clone());
        if *first != name {
            let cause = format!("the network is named both {first:?} and {name:?}");
            cells.problems.add(cell.place, cause);
        }
    }

    fn read_no_surplus(&mut self, cell: TableCell<'_>, cells: &mut Cells) {
        let Some(text) = cells.text(cell) else { return };
        self.draft.no_surplus_at = cell.place;
        if text == EVERY_GOOD {
            self.draft.no_surplus = NoSurplus::All;
        } else if ["true", "false", "yes", "no"].iter().any(|flag| flag.eq_ignore_ascii_case(text))
        {
            let cause = format!(
                "no_surplus {text:?} could be about this row's good or about every good; list the \
                 goods, or write {EVERY_GOOD} for all"
            );
            cells.problems.add(cell.place, cause);
        } else if let Some(entries) = cells.accept(cell, read_list(text))
            && let NoSurplus::Goods(goods) = &mut self.draft.no_surplus
        {
            goods.extend(entries.into_iter().map(|entry| entry.good));
        }
    }
}

pub(super) fn has_list(row: &TableRow<'_>, header: &Header) -> bool {
    let lists = header.inputs.iter().chain(&header.by_products).map(|list| Some(list.goods));
    let mut lists =
        lists.chain([Attribute::Outputs, Attribute::FixedInputs].map(|it| header.position(it)));
    lists.any(|position| row.cell(position).is_some())
}

/// Whether a separator inside a cell, such as a decimal comma, has pushed the row to the right.
pub(super) fn is_shifted(row: &TableRow<'_>, header: &Header) -> bool {
    let Some(width) = header.width.filter(|&width| row.width > Some(width)) else { return false };
    // Extra fields that are blank are harmless, unless a number was pushed on into remarks, or into
    // a column that is often empty.
    let first_number = PRICES.map(|c| header.position(c));
    let first_number = first_number.into_iter().flatten().min();
    let usual = [Attribute::Name, Attribute::Good].into_iter().chain(PRICES).chain(QUANTITIES);
    let usual = usual.filter(|column| column.is_plain() || !header.is_plain);
    let is_usual = |position| usual.clone().any(|column| header.position(column) == Some(position));
    let is_pushed_number = |column: usize, text: &str| {
        Some(column) > first_number
            && !is_usual(column)
            && text.bytes().all(|byte| byte.is_ascii_digit())
    };
    row.cells
        .iter()
        .any(|(column, cell)| *column >= width || is_pushed_number(*column, cell.text()))
}
