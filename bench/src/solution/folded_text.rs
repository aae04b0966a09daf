//! A solution with required levels, places or periods, for people.

use chainsum_engine::Money;
use chainsum_results::folded::FoldedPlan;
use chainsum_results::sheets::{Datum, Sheet};
use chainsum_results::text::{percent_above, printable, table};

use super::Solution;

/// With more periods than these, each has its rows, and not its column.
const PERIODS_ACROSS: usize = 13;
const SHOWN_UNMET: usize = 20;

/// A sheet under a title, without its rows of zeros and its empty columns.
fn section(title: &str, sheet: &Sheet) -> String {
    let zero = Datum::from(0);
    let is_used = |row: &&Vec<Datum>| {
        sheet.periods.is_empty() || row[sheet.columns.len()..].iter().any(|it| *it != zero)
    };
    let rows: Vec<_> = sheet.rows.iter().filter(is_used).collect();
    let is_filled = |&column: &usize| rows.iter().any(|row| row[column] != Datum::Empty);
    let headings: Vec<_> = sheet.headings().collect();
    let columns: Vec<_> = (0..headings.len()).filter(is_filled).collect();
    let is_word =
        |column: &&usize| !matches!(rows[0][**column], Datum::Amount(_) | Datum::Money(_));
    let mut texts = vec![columns.iter().map(|&column| headings[column].to_owned()).collect()];
    texts.extend(rows.iter().map(|row| columns.iter().map(|&it| row[it].to_string()).collect()));
    match rows.is_empty() {
        true => String::new(),
        false => format!("{title}\n{}", table(&texts, columns.iter().take_while(is_word).count())),
    }
}

/// The schedule, the shipments, the stock, and what is left over.
pub(super) fn tables(plan: &FoldedPlan) -> Vec<String> {
    let [schedule, stock] = match plan.written.period_count() <= PERIODS_ACROSS {
        true => [plan.schedule_by_period(), plan.stock_by_period()],
        false => [plan.schedule_sheet(), plan.stock_sheet()],
    };
    let schedule = Some(section("Schedule", &schedule)).filter(|text| !text.is_empty());
    vec![
        schedule.unwrap_or_else(|| "Every agent is idle.\n".to_owned()),
        section("Shipments", &plan.shipments_sheet()),
        section("Stock at the end of each period", &stock),
        section("Left over", &plan.surplus_sheet()),
    ]
}

impl Solution {
    /// What is missing of the required levels, and why.
    pub(super) fn unmet_text(&self, plan: &FoldedPlan) -> String {
        let unmet = &plan.accounts.unmet;
        if unmet.is_empty() {
            return String::new();
        }
        let (names, written) = (plan.written.names(), &plan.written);
        let mut text =
            if self.is_shortfall_least(plan) { "Cannot be met\n" } else { "Not met\n" }.to_owned();
        for (it, why) in unmet.iter().zip(plan.reasons(SHOWN_UNMET)) {
            let (who, when) = (names.of(it.entity), written.during(it.period));
            let line = format!("{who}{when} lacks {} of {}: {why}", it.units, it.required);
            text += &format!("  {}\n", printable(&line));
        }
        if let more @ 1.. = unmet.len().saturating_sub(SHOWN_UNMET) {
            text += &format!("  and {more} more, which --out plan.xlsx lists\n");
        }
        text
    }

    fn is_shortfall_least(&self, plan: &FoldedPlan) -> bool {
        plan.accounts.shortfall <= self.outcome.least_shortfall.unwrap_or(0)
    }

    /// The cost, or the value where consumers have one, how good that is, and the shortfall.
    pub(crate) fn headlines(&self, plan: &FoldedPlan) -> Vec<String> {
        let (books, has_values) = (&plan.accounts, plan.written.has_values());
        let (value, cost) = (books.value, books.cost);
        let lead = if has_values {
            format!("value {value}, at a cost of {cost}")
        } else {
            format!("cost {cost}")
        };
        let best = if has_values { "the best possible" } else { "the least possible" };
        let in_terms = |value: Money| if has_values { value } else { -value };
        let mut lines = vec![match (self.optimum, &self.unproven) {
            (Some(optimum), _) if optimum == value => format!("{lead}, which is {best}"),
            (Some(optimum), _) => format!("{lead}; {best} is {}", in_terms(optimum)),
            (None, Some(reason)) => format!("{lead}; not proven {best}: {reason}"),
            (None, None) => lead,
        }];
        if let Some(bound) = self.outcome.bound.filter(|_| self.optimum.is_none()) {
            let (gap, scale) =
                (bound - value, if has_values { bound.max(-value) } else { cost.max(-cost) });
            let within =
                if scale == Money::ZERO { gap.to_string() } else { percent_above(gap, scale) };
            lines.push(format!("within {within} of {best}, by the bound {}", in_terms(bound)));
        }
        let costs = plan.costs_sheet().rows;
        let parts = costs[..costs.len() - 1].iter().filter(|row| row[1] != Money::ZERO.into());
        let parts: Vec<_> = parts.map(|row| format!("{} {}", row[0], row[1])).collect();
        lines.extend((parts.len() > 1).then(|| parts.join(", ")));
        let (shortfall, least) = (books.shortfall, self.outcome.least_shortfall.unwrap_or(0));
        match shortfall {
            0 if self.instance.last().has_required() => {
                lines.push("all that is required is met".to_owned())
            }
            0 => {}
            _ if self.is_shortfall_least(plan) => {
                lines.push(format!("shortfall {shortfall}, which no plan avoids"))
            }
            _ => {
                lines.push(format!("shortfall {shortfall}, of which {least} is proven unavoidable"))
            }
        }
        lines
    }
}
