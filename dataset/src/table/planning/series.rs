//! The numbers of one agent, lane or place, from its rows in several periods or tables.

use std::collections::BTreeMap;
use std::fmt::Display;

use chainsum_engine::Money;
use chainsum_engine::limits::MAX_AGENTS;

use super::Context;
use crate::source::{Place, Problems};
use crate::stated::quantity_text;
use crate::written::{PeriodTerms, Series};

/// What one row states.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Stated {
    pub price: Option<Money>,
    pub quantity: Option<u32>,
    pub fixed_cost: Option<Money>,
    pub minimum: Option<u32>,
    pub required: Option<u32>,
}

/// Sets a number, unless it has been set to another.
pub(super) fn agree<T: Copy + PartialEq, Shown: Display>(
    known: &mut Option<T>,
    new: Option<T>,
    show: fn(T) -> Shown,
    (who, noun, at): (&dyn Display, &str, Place),
    problems: &mut Problems,
) {
    let Some(new) = new else { return };
    let old = *known.get_or_insert(new);
    if old != new {
        let (old, new) = (show(old), show(new));
        problems.add(
            at,
            format_args!("{who} has the {noun} {new} here, and {old} in another row; keep one"),
        );
    }
}

/// The rows for all periods, and those for each.
#[derive(Default)]
pub(super) struct Rows {
    always: Option<Stated>,
    by_period: BTreeMap<usize, Stated>,
}

impl Rows {
    pub fn add(
        &mut self,
        period: Option<usize>,
        new: Stated,
        who: &dyn Display,
        at: Place,
        problems: &mut Problems,
    ) {
        let known = match period {
            Some(period) => self.by_period.entry(period).or_default(),
            None => self.always.get_or_insert_default(),
        };
        agree(&mut known.price, new.price, |it| it, (who, "price", at), problems);
        agree(&mut known.quantity, new.quantity, quantity_text, (who, "quantity", at), problems);
        agree(&mut known.fixed_cost, new.fixed_cost, |it| it, (who, "fixed cost", at), problems);
        agree(&mut known.minimum, new.minimum, |it| it, (who, "minimum", at), problems);
        agree(
            &mut known.required,
            new.required,
            quantity_text,
            (who, "required level", at),
            problems,
        );
    }

    /// Each number as the first row that has it states it.
    pub fn any(&self) -> Stated {
        let rows = || self.always.iter().chain(self.by_period.values());
        Stated {
            price: rows().find_map(|row| row.price),
            quantity: rows().find_map(|row| row.quantity),
            fixed_cost: rows().find_map(|row| row.fixed_cost),
            minimum: rows().find_map(|row| row.minimum),
            required: rows().find_map(|row| row.required),
        }
    }

    /// `usual` has the numbers that no row states. A period that the rows leave out has level 0.
    pub fn terms(
        &self,
        usual: Stated,
        who: &dyn Display,
        at: Place,
        context: &mut Context,
    ) -> PeriodTerms {
        let (always, any) = (self.always.unwrap_or_default(), self.any());
        let mut periods = if self.by_period.is_empty() { 1 } else { context.calendar.count() };
        // A few rows could stand for more numbers than memory holds.
        context.numbers += periods - 1;
        if context.numbers > MAX_AGENTS {
            if context.cells.problems.is_empty() {
                let cause = format_args!(
                    "the rows by period stand for more than the limit of {MAX_AGENTS} levels; plan fewer periods"
                );
                context.cells.problems.add(at, cause);
            }
            periods = 1;
        }
        let is_one_price =
            self.by_period.values().all(|row| row.price.is_none() || row.price == any.price);
        let mut unpriced = None;
        let in_period = |period: usize| {
            let own = self.by_period.get(&period).copied();
            let is_left_out = own.is_none() && self.always.is_none();
            let own = own.unwrap_or_default();
            let unstated = usual.quantity.filter(|_| {
                !is_left_out && (any.quantity.is_none() || self.by_period.contains_key(&period))
            });
            let quantity = own.quantity.or(always.quantity).or(unstated).unwrap_or(0);
            let price = own.price.or(always.price);
            if price.is_none() && quantity > 0 && !is_one_price {
                unpriced.get_or_insert(period);
            }
            let required = own.required.or(always.required).or(usual.required);
            Stated {
                price: price.or(any.price).or(usual.price),
                quantity: Some(quantity),
                fixed_cost: own.fixed_cost.or(always.fixed_cost),
                minimum: own.minimum.or(always.minimum),
                required,
            }
        };
        let rows: Vec<_> = (0..periods).map(in_period).collect();
        if let Some(period) = unpriced {
            let period = context.calendar.name(period);
            context.cells.problems.add(
                at,
                format_args!(
                    "{who} has no price for the period {period:?}, and several for others"
                ),
            );
        }
        fn series<T: Copy + PartialEq + Default>(
            rows: &[Stated],
            number: fn(&Stated) -> Option<T>,
        ) -> Series<T> {
            Series::of(rows.iter().map(|row| number(row).unwrap_or_default()).collect())
        }
        PeriodTerms {
            price: series(&rows, |row| row.price),
            quantity: series(&rows, |row| row.quantity),
            fixed_cost: series(&rows, |row| row.fixed_cost),
            minimum: series(&rows, |row| row.minimum),
            required: series(&rows, |row| row.required),
        }
    }
}
