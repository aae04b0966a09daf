//! Names and numbers from cells. The whole table decides what `1,234` means.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::Arguments;

use chainsum_engine::limits::UNLIMITED;
use chainsum_engine::{Amount, Money};

use super::names::read_name;
use super::numeral::{Mark, Numeral, Unit, usual_name};
use super::row::{Caveat, Content, NO_DATE, TableCell};
use crate::draft::name_fits;
use crate::origin::Notes;
use crate::source::{Place, Problems, number};
use crate::written::draft::Named;

/// Each method notes what is wrong with its cell, and then gives `None`.
pub(super) struct Cells {
    pub problems: Problems,
    pub notes: Notes,
    /// The decimal marks that the table is seen to use.
    marks: Vec<char>,
    /// Numbers like `1,234`, which stand only if the whole table bears their mark out.
    doubtful: Vec<(Place, char, &'static str, String)>,
    currency: Option<String>,
    /// The one that a heading names, until a cell is seen to differ.
    pub headed_currency: Option<String>,
    /// The first cell that was read with each, the last row, and the number of further rows.
    caveats: BTreeMap<Caveat, (Place, u32, usize)>,
    is_comma_separated: bool,
}

impl Cells {
    pub fn new(label: &str, is_comma_separated: bool) -> Self {
        Self {
            problems: Problems::new(label),
            notes: Notes::default(),
            marks: Vec::new(),
            doubtful: Vec::new(),
            currency: None,
            headed_currency: None,
            caveats: BTreeMap::new(),
            is_comma_separated,
        }
    }

    pub fn finish(mut self) -> (Problems, Notes) {
        self.begin_table(false);
        (self.problems, self.notes)
    }

    /// Ends the table before, since each has its own decimal mark.
    pub fn begin_table(&mut self, is_comma_separated: bool) {
        if self.marks.is_empty() && self.is_comma_separated {
            self.marks.push('.');
        }
        for (place, mark, noun, text) in &std::mem::take(&mut self.doubtful) {
            if self.marks != [*mark] {
                let digits = text.trim_matches(|c: char| !c.is_ascii_digit());
                let cause = format!(
                    "the {noun} {text:?} is ambiguous: {mark:?} may mark thousands or decimals; \
                     write {} or {digits}0",
                    digits.replace(*mark, "")
                );
                self.problems.add(*place, cause);
            }
        }
        for (caveat, (place, _, further)) in std::mem::take(&mut self.caveats) {
            let more =
                if further > 0 { format!(" (and {further} more like it)") } else { "".into() };
            self.notes.add(place, format!("{}{more}", caveat.warning()));
        }
        (self.marks, self.is_comma_separated) = (Vec::new(), is_comma_separated);
    }

    pub fn accept<T>(&mut self, cell: TableCell<'_>, read: Result<T, String>) -> Option<T> {
        read.map_err(|cause| self.problems.add(cell.place, cause)).ok()
    }

    pub fn text<'a>(&mut self, cell: TableCell<'a>) -> Option<&'a str> {
        if let Some(caveat) = cell.caveat {
            let row = cell.place.row();
            let (_, last, further) = self.caveats.entry(caveat).or_insert((cell.place, row, 0));
            *further += usize::from(std::mem::replace(last, row) != row);
        }
        match cell.content {
            Content::Unusable(cause) => self.problems.add(cell.place, cause),
            Content::Date(_) => self.problems.add(cell.place, NO_DATE),
            content => return Some(content.text()),
        }
        None
    }

    pub fn named(&mut self, cell: TableCell<'_>) -> Option<Named> {
        let name =
            self.name(cell).filter(|name| name_fits(name, cell.place, &mut self.problems))?;
        Some(Named { name, at: cell.place })
    }

    pub fn name(&mut self, cell: TableCell<'_>) -> Option<String> {
        let name = read_name(self.text(cell)?);
        self.accept(cell, name)
    }

    /// `noun` is what messages call it.
    pub fn money(&mut self, cell: TableCell<'_>, who: &str, noun: &'static str) -> Option<Money> {
        let text = self.text(cell)?;
        let numeral = Numeral::read(text);
        let money = number::money(&self.rounded(cell, numeral.as_ref()));
        let money =
            self.accept(cell, money.map_err(|cause| format!("{who}'s {noun} {text:?} {cause}")))?;
        let Numeral { mark, currency, .. } = numeral?;
        self.see_mark(cell, mark, noun, text);
        let what = format_args!("{who}'s {noun}");
        self.see_percent(cell, what);
        match (currency, cell.content) {
            (Some(currency), _) => self.see_currency(cell, usual_name(currency), what),
            // Nothing is the same in every currency, and its format is often left over.
            (None, Content::Number(_, Unit::Currency(currency))) if money != Money::ZERO => {
                self.see_currency(cell, currency, what);
            }
            _ => {}
        }
        Some(money)
    }

    fn see_currency(&mut self, cell: TableCell<'_>, currency: &str, what: Arguments<'_>) {
        let first = self.currency.get_or_insert_with(|| currency.to_owned());
        if first != currency {
            let cause = format!("{what} is in {currency}, but one above is in {first}");
            self.problems.add(cell.place, cause);
        } else if let Some(headed) = self.headed_currency.take_if(|headed| headed != currency) {
            let warning = format!("{what} is in {currency}, but a heading says {headed}");
            self.notes.add(cell.place, warning + "; no rate is applied");
        }
    }

    fn see_percent(&mut self, cell: TableCell<'_>, what: Arguments<'_>) {
        if let Content::Number(digits, Unit::Percent) = cell.content {
            let warning = || format!("{what} is shown as a percentage, and was read as {digits}");
            self.notes.add_for_row(cell.place, warning);
        }
    }

    /// Exports and formulas have more decimals than count, and nobody typed those.
    fn rounded<'a>(
        &mut self,
        cell: TableCell<'_>,
        numeral: Option<&'a Numeral<'_>>,
    ) -> Cow<'a, str> {
        let plain = numeral.map_or("", |numeral| &numeral.plain);
        let Some(rounded) = number::rounded(plain) else { return plain.into() };
        self.notes.add_rounding(cell.place, plain.parse().unwrap_or_default(), rounded);
        rounded.to_string().into()
    }

    /// An amount of a good, from `text` in the cell.
    pub fn amount(
        &mut self,
        cell: TableCell<'_>,
        text: &str,
        what: Arguments<'_>,
    ) -> Option<Amount> {
        let numeral = Numeral::read(text).filter(|numeral| numeral.currency.is_none());
        let amount = number::amount(&self.rounded(cell, numeral.as_ref()));
        let amount =
            self.accept(cell, amount.map_err(|cause| format!("{what} {text:?} {cause}")))?;
        let mark = numeral?.mark;
        // Programs write `2.0` whatever the table's mark is.
        if !matches!(mark, Mark::Certain(_)) || !amount.micros().is_multiple_of(Amount::SCALE) {
            self.see_mark(cell, mark, "amount", text);
        }
        Some(amount)
    }

    fn see_mark(&mut self, cell: TableCell<'_>, mark: Mark, noun: &'static str, text: &str) {
        match mark {
            _ if matches!(cell.content, Content::Number(..)) => {}
            Mark::Certain(mark) if !self.marks.contains(&mark) => self.marks.push(mark),
            Mark::Doubtful(mark) => self.doubtful.push((cell.place, mark, noun, text.to_owned())),
            _ => {}
        }
    }

    /// A capacity or demand.
    pub fn quantity(&mut self, cell: TableCell<'_>, who: &str) -> Option<u32> {
        if number::is_unlimited(cell.content.text()) {
            return Some(UNLIMITED);
        }
        self.level(cell, format_args!("{who}'s quantity"), number::quantity)
    }

    /// A minimum, a time or the units in a stock.
    pub fn whole(&mut self, cell: TableCell<'_>, who: &str, noun: &str) -> Option<u32> {
        self.level(cell, format_args!("{who}'s {noun}"), |text| Ok(number::whole(text)?))
    }

    pub fn required(&mut self, cell: TableCell<'_>, who: &str) -> Option<u32> {
        let in_words = number::required_in_words(self.text(cell)?);
        in_words.or_else(|| self.level(cell, format_args!("{who}'s required"), number::required))
    }

    /// `1.000` is never guessed at, since both readings are whole numbers.
    fn level(
        &mut self,
        cell: TableCell<'_>,
        what: Arguments<'_>,
        read: fn(&str) -> Result<u32, String>,
    ) -> Option<u32> {
        let text = self.text(cell)?;
        let numeral = Numeral::read(text).filter(|numeral| numeral.currency.is_none());
        self.see_percent(cell, what);
        let level = match (&numeral, cell.content) {
            (Some(Numeral { mark: Mark::Doubtful(mark), .. }), Content::Text(_)) => {
                let (whole, _) = text.split_once(*mark).unwrap_or_default();
                Err(format!(
                    "is ambiguous: {mark:?} may mark thousands or decimals; write a plain whole \
                     number: {} for the one, or about {whole} for the other",
                    text.replace(*mark, "")
                ))
            }
            _ => read(numeral.as_ref().map_or("", |numeral| &numeral.plain)),
        };
        self.accept(cell, level.map_err(|cause| format!("{what} {text:?} {cause}")))
    }
}
