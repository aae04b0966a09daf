//! Which column of a network's table holds what.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use super::headings::{Attribute, COLUMNS, Heading};
use super::row::TableRow;
use super::unread::Unread;
use crate::source::{Place, Problems, nearest};

/// Each row looks into every column of goods.
const MAX_LISTS: usize = 1000;

/// A column of goods, with that of their amounts.
#[derive(Clone, Copy)]
pub(super) struct List {
    pub goods: usize,
    pub amounts: Option<usize>,
}

#[derive(Clone, Default)]
pub(super) struct Header {
    single: [Option<usize>; Attribute::NoSurplus as usize + 1],
    pub inputs: Vec<List>,
    pub by_products: Vec<List>,
    read: Rc<BTreeSet<usize>>,
    /// Whether it has all of [`COLUMNS`] by their own headings.
    pub is_plain: bool,
    pub width: Option<usize>,
    /// Why the lack of inputs is suspect, unless a bill of materials gives them.
    pub without_bom: Option<(Place, String)>,
}

/// A heading that names a column.
#[derive(Clone, Copy)]
struct Claim<'a> {
    position: usize,
    text: &'a str,
    column: Attribute,
    number: Option<u32>,
    is_own: bool,
}

impl Header {
    /// `None` if a column is missing. That is never taken as empty: its heading may be misspelt.
    pub fn read(row: &TableRow<'_>, problems: &mut Problems) -> Option<(Self, Unread)> {
        let meaning = |_, heading: &Heading| heading.column();
        let (mut header, unread) =
            Self::with_meanings(row, meaning, [], BTreeMap::new(), problems)?;
        header.find_missing(row, problems).then_some((header, unread))
    }

    /// With whatever columns there are. Those `across` are read too, and `unread` says why some are not.
    pub fn with_meanings(
        row: &TableRow<'_>,
        meaning: impl Fn(usize, &Heading) -> Option<(Attribute, bool)>,
        across: impl IntoIterator<Item = usize>,
        mut unread: BTreeMap<usize, String>,
        problems: &mut Problems,
    ) -> Option<(Self, Unread)> {
        let winners = winners(claims(row, meaning), row, &mut unread, problems);
        let lists = |goods, amounts| {
            let find = |column, number| winners.get(&(column, number)).map(|claim| claim.position);
            let list = |claim: &Claim<'_>| {
                // `input` and `input 1` are the same, unless the table has both.
                let twin = [Some(1), None].into_iter().find(|&twin| twin != claim.number);
                let twin =
                    twin.filter(|&twin| claim.number <= Some(1) && find(goods, twin).is_none());
                let amounts = find(amounts, claim.number).or_else(|| find(amounts, twin?));
                List { goods: claim.position, amounts }
            };
            let mut lists: Vec<_> =
                winners.values().filter(|c| c.column == goods).map(list).collect();
            lists.sort_by_key(|list| list.goods);
            lists
        };
        let mut header = Self {
            single: Default::default(),
            inputs: lists(Attribute::Inputs, Attribute::Ratio),
            by_products: lists(Attribute::ByProducts, Attribute::ByProductAmount),
            read: Rc::default(),
            is_plain: winners.values().filter(|claim| claim.is_plain()).count() == COLUMNS.len(),
            width: row.width,
            without_bom: None,
        };
        for claim in winners.values().filter(|claim| !claim.column.may_repeat()) {
            header.single[claim.column as usize] = Some(claim.position);
        }
        let lists = header.inputs.iter().chain(&header.by_products);
        let listed = lists.flat_map(|list| [Some(list.goods), list.amounts]);
        header.read = Rc::new(listed.chain(header.single).flatten().chain(across).collect());
        if header.inputs.len() + header.by_products.len() > MAX_LISTS {
            let cause =
                format!("there are more than {MAX_LISTS} columns of inputs; use a row for each");
            problems.add(row.whole(), cause);
            return None;
        }
        let unread = Unread::new(row, (*header.read).clone(), &unread);
        Some((header, unread))
    }

    pub fn set(&mut self, column: Attribute, position: Option<usize>) {
        self.single[column as usize] = position;
    }

    /// The same without these columns, and unless it `keeps_lists` without inputs and by-products.
    pub fn without(&self, columns: &[Attribute], keeps_lists: bool) -> Self {
        let mut header = self.clone();
        columns.iter().for_each(|&column| header.set(column, None));
        if !keeps_lists {
            (header.inputs, header.by_products) = Default::default();
        }
        header
    }

    pub fn position(&self, column: Attribute) -> Option<usize> {
        self.single[column as usize]
    }

    pub fn reads(&self, position: usize) -> bool {
        self.read.contains(&position)
    }

    /// Whether all is there.
    fn find_missing(&mut self, row: &TableRow<'_>, problems: &mut Problems) -> bool {
        let others = row.cells.iter().filter(|(position, _)| !self.reads(*position));
        let others = others.map(|(_, cell)| cell.text());
        let others: Vec<_> = others.filter(|text| !Heading::new(text).is_over_remarks()).collect();
        let lack = |name: &str, otherwise: String| {
            let meant = nearest(name, others.iter().copied());
            let advice =
                meant.map_or(otherwise, |heading| format!("is {heading:?} meant to be it?"));
            (row.whole(), format!("there is no {name:?} column; {advice}"))
        };
        if let Some(other) = others.first().filter(|_| self.inputs.is_empty()) {
            self.without_bom = Some(lack(
                "inputs",
                format!(
                    "if {other:?} or another holds the inputs, give it that heading; if a bill of \
                     materials does, add --bom; if nobody has inputs, add an empty column"
                ),
            ));
        }
        let needed: [(&str, &[Attribute]); 5] = [
            ("name", &[Attribute::Name]),
            ("role", &[Attribute::Role]),
            ("good", &[Attribute::Good, Attribute::Outputs]),
            ("price", &[Attribute::Price, Attribute::Cost, Attribute::Value]),
            ("quantity", &[Attribute::Quantity, Attribute::Capacity, Attribute::Demand]),
        ];
        let mut is_whole = true;
        for (name, columns) in needed {
            if columns.iter().all(|&column| self.position(column).is_none()) {
                let (place, cause) = lack(name, format!("a table needs {}", COLUMNS.join(", ")));
                problems.add(place, cause);
                is_whole = false;
            }
        }
        is_whole
    }
}

impl Claim<'_> {
    fn is_plain(&self) -> bool {
        self.is_own && self.column.is_plain() && self.number.is_none()
    }
}

fn claims<'a>(
    row: &'a TableRow<'_>,
    meaning: impl Fn(usize, &Heading) -> Option<(Attribute, bool)>,
) -> Vec<Claim<'a>> {
    let claim = |(position, cell): &'a (usize, super::row::Content<'_>)| {
        let (text, heading) = (cell.text(), Heading::new(cell.text()));
        let (column, is_own) = meaning(*position, &heading)?;
        Some(Claim { position: *position, text, column, number: heading.number, is_own })
    };
    let mut claims: Vec<_> = row.cells.iter().filter_map(claim).collect();
    // Beside an input, `amount` is that input's, and so is the `qty` that a `qty 2` follows, if
    // another column is left for the agent's own quantity.
    let is_quantity = |claim: &&Claim<'_>| {
        matches!(claim.column, Attribute::Quantity | Attribute::Capacity | Attribute::Demand)
    };
    let has_several = claims.iter().filter(is_quantity).count() > 1;
    let is_numbered =
        claims.iter().any(|claim| claim.column == Attribute::Ratio && claim.number > Some(1));
    let has_first =
        claims.iter().any(|claim| claim.column == Attribute::Ratio && claim.number <= Some(1));
    for index in 1..claims.len() {
        let (before, claim) = (claims[index - 1], &mut claims[index]);
        let is_beside = before.column == Attribute::Inputs && before.position + 1 == claim.position;
        let is_its_amount = is_numbered && !has_first || Heading::new(claim.text).word == "amount";
        if is_beside && claim.column == Attribute::Quantity && has_several && is_its_amount {
            *claim =
                Claim { column: Attribute::Ratio, number: before.number, is_own: false, ..*claim };
        }
    }
    claims
}

/// One claim for each column. An own heading wins over the others, and any other tie is refused.
fn winners<'a>(
    mut claims: Vec<Claim<'a>>,
    row: &TableRow<'_>,
    losers: &mut BTreeMap<usize, String>,
    problems: &mut Problems,
) -> HashMap<(Attribute, Option<u32>), Claim<'a>> {
    claims.sort_by_key(|claim| !claim.is_own);
    // A table with all its plain columns stands, whatever else is beside them.
    let is_plain = claims.iter().filter(|claim| claim.is_plain()).count() == COLUMNS.len();
    let mut winners = HashMap::new();
    for claim in claims {
        let winner = *winners.entry((claim.column, claim.number)).or_insert(claim);
        if winner.position == claim.position {
            continue;
        } else if !claim.is_own && (winner.is_own || is_plain && !claim.column.may_repeat()) {
            losers.insert(claim.position, format!("since {:?} is read in its place", winner.text));
            continue;
        }
        let (first, second) = (winner.text, claim.text);
        let advice = match claim.column {
            Attribute::Inputs => "if both hold inputs, head them \"input 1\" and \"input 2\"",
            Attribute::Ratio => "number each like its input, as in \"ratio 2\"",
            Attribute::Quantity => {
                "head an input's amount \"ratio\", and a capacity or demand \"quantity\""
            }
            Attribute::Price => "head the producers' \"cost\", and the consumers' \"value\"",
            _ => "rename the one that is not meant",
        };
        let cause = format!("a second {first:?} column: {second:?} could mean the same; {advice}");
        problems.add(row.place(claim.position), cause);
    }
    winners
}
