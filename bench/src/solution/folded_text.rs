//! A solution with required levels, places or periods, for people.

use chainsum_engine::Money;
use chainsum_results::folded::FoldedPlan;
use chainsum_results::sheets::Sheet;
use chainsum_results::text::{percent_above, printable, table};

use super::Solution;

/// With more periods than these, each has its rows, and not its column.
const PERIODS_ACROSS: usize = 13;
const SHOWN_UNMET: usize = 20;

/// The schedule, the shipments, the stock, and what is left over.
pub(super) fn tables(plan: &FoldedPlan) -> Vec<String> {
    let titles = ["Schedule", "Shipments", "Stock at the end of each period", "Left over"];
    let section = |(title, sheet): (&str, Sheet)| match sheet.for_people() {
        (rows, _) if rows.len() == 1 && title == titles[0] => "Every agent is idle.\n".to_owned(),
        (rows, _) if rows.len() == 1 => String::new(),
        (rows, words) => {
            format!("{title}\n{}", table(&rows, words))
        }
    };
    titles.into_iter().zip(plan.tables(PERIODS_ACROSS)).map(section).collect()
}

impl Solution {
    /// What is missing of the required levels, and why.
    pub(super) fn unmet_text(&self, plan: &FoldedPlan) -> String {
        let title = match plan.accounts.shortfall {
            0 => return String::new(),
            _ if !plan.may_meet_more => "Cannot be met\n",
            _ => "Not met\n",
        };
        let lines = plan
            .unmet_lines(SHOWN_UNMET)
            .into_iter()
            .map(|line| format!("  {}\n", printable(&line)));
        title.to_owned() + &lines.collect::<String>()
    }

    /// The cost, or the value where consumers have one, how good that is, and the shortfall.
    pub(super) fn headlines(&self, plan: &FoldedPlan) -> Vec<String> {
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
            0 if plan.written.has_required() => {
                lines.push("all that is required is met".to_owned())
            }
            0 => {}
            _ if !plan.may_meet_more => {
                lines.push(format!("shortfall {shortfall}, which no plan avoids"))
            }
            _ => {
                lines.push(format!("shortfall {shortfall}, of which {least} is proven unavoidable"))
            }
        }
        lines
    }
}
