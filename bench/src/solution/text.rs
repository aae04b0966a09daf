//! A solution for people.

use chainsum_engine::{Ending, Method, Money, why_no_plan};
use chainsum_results::text::{STAND_IN_NOTE, marked, percent_above, printable, table};

use super::{Solution, folded_text};

fn row<const N: usize>(cells: [&dyn ToString; N]) -> Vec<String> {
    cells.map(ToString::to_string).to_vec()
}

impl Solution {
    /// What `solve` prints. The verdict comes last, where a long list leaves it on the screen.
    pub fn to_text(&self) -> String {
        let mut sections = match self.is_expanded() {
            true => folded_text::tables(&self.plan()),
            false => vec![self.trades(), self.dead_ends(), self.surplus(), self.utilities()],
        };
        sections.extend(self.is_planned().then(|| self.unmet_text(&self.plan())));
        sections.push(self.verdict());
        sections.extend(self.stand_in.then(|| format!("{STAND_IN_NOTE}\n")));
        sections.retain(|section| !section.is_empty());
        sections.join("\n")
    }

    /// Whether the network has required levels, places or periods.
    pub(super) fn is_planned(&self) -> bool {
        self.is_expanded() || self.instance.last().has_required()
    }

    /// Why there are no payments, if there are none.
    pub(super) fn no_payments(&self) -> Option<&str> {
        let unpaid = "equation 5 has no meaning with places, periods or fixed inputs";
        self.is_expanded().then_some(unpaid).or(self.audit.no_payments.as_deref())
    }

    fn trades(&self) -> String {
        let network = self.instance.last();
        let mut rows = vec![row([&"seller", &"buyer", &"good", &"units", &"payment"])];
        rows.extend(self.outcome.trades.iter().map(|trade| {
            let [seller, buyer] =
                [trade.seller, trade.buyer].map(|agent| network.agent_name(agent));
            row([&seller, &buyer, &network.good_name(trade.good), &trade.amount(), &trade.payment])
        }));
        if rows.len() > 1 {
            return self.table_with_money(rows, 3);
        }
        let reasons =
            self.why_no_plan().into_iter().map(|line| format!("  {}\n", printable(&line)));
        match reasons.collect::<String>() {
            none if none.is_empty() => "No trades.\n".to_owned(),
            reasons => format!("No trades.\nNo plan has a positive value:\n{reasons}"),
        }
    }

    /// What stops the consumers, if it is proven that nothing can be gained.
    pub(super) fn why_no_plan(&self) -> Vec<String> {
        let is_hopeless = [self.optimum, self.outcome.bound].contains(&Some(Money::ZERO));
        if is_hopeless && !self.is_planned() {
            why_no_plan(self.instance.last())
        } else {
            Vec::new()
        }
    }

    /// The last column is left out if there are no payments.
    fn table_with_money(&self, mut rows: Vec<Vec<String>>, text_columns: usize) -> String {
        if self.audit.no_payments.is_some() {
            rows.iter_mut().for_each(|row| drop(row.pop()));
        }
        table(&rows, text_columns)
    }

    fn surplus(&self) -> String {
        let network = self.instance.last();
        let mut rows = vec![row([&"left over", &"units"])];
        let surplus = self.audit.surplus.iter();
        rows.extend(surplus.map(|left| row([&network.good_name(left.good), &left.amount])));
        if rows.len() == 1 { String::new() } else { table(&rows, 1) }
    }

    fn dead_ends(&self) -> String {
        let network = self.instance.last();
        let mut rows = vec![row([&"dead end at", &"good", &"unused units"])];
        rows.extend(self.audit.dead_ends.iter().map(|dead_end| {
            row([
                &network.agent_name(dead_end.agent),
                &network.good_name(dead_end.good),
                &dead_end.units,
            ])
        }));
        if rows.len() == 1 { String::new() } else { table(&rows, 2) }
    }

    /// Idle agents are left out: their level and utility are 0.
    fn utilities(&self) -> String {
        let network = self.instance.last();
        let mut rows = vec![row([&"agent", &"level", &"utility"])];
        for agent in network.agents() {
            let (level, utility) =
                (self.audit.levels[agent.index()], self.audit.utilities[agent.index()]);
            if level > 0 || utility != Money::ZERO {
                rows.push(row([&network.agent_name(agent), &level, &utility]));
            }
        }
        if rows.len() == 1 { String::new() } else { self.table_with_money(rows, 1) }
    }

    pub(super) fn verdict(&self) -> String {
        let name = marked(&printable(self.instance.last().name()), self.stand_in);
        let mut lines = vec![format!("{} on {name}: {}", self.method_name(), self.effort())];
        lines.extend(if self.is_planned() { self.headlines(&self.plan()) } else { self.worth() });
        match (self.better, self.optimum) {
            (Some(value), None) => lines.push(format!(
                "a better plan exists, worth {value}: solve gives it if no method or effort is named"
            )),
            (Some(_), Some(_)) if self.method == Method::Mediated => {
                lines.push("a better plan exists: --method optimum gives it".to_owned());
            }
            _ => {}
        }
        let answer = |holds| if holds { "yes" } else { "no" };
        lines.extend(match self.no_payments() {
            Some(_) if self.is_expanded() => None,
            Some(reason) => Some(format!("no payments or utilities: {}", printable(reason))),
            None => Some(format!(
                "individually rational: {}; budget balanced: {}",
                answer(self.audit.individually_rational),
                answer(self.audit.budget_balanced)
            )),
        });
        lines.join("\n") + "\n"
    }

    /// The value, beside the optimum and the bound.
    fn worth(&self) -> Vec<String> {
        let (outcome, mut lines) = (&self.outcome, Vec::new());
        lines.push(match (self.optimum, self.efficiency(), &self.unproven) {
            (Some(optimum), Some(share), _) => {
                // Rounded down, so that only the optimum reads 100%.
                let percent = (share * 10_000.0).floor() / 100.0;
                format!("value {}, {percent}% of the optimum {optimum}", outcome.value)
            }
            (Some(optimum), None, _) => {
                format!("value {}; the optimum is {optimum}", outcome.value)
            }
            (None, _, Some(reason)) => {
                format!("value {}; the optimum is not proven: {reason}", outcome.value)
            }
            (None, _, None) => format!("value {}", outcome.value),
        });
        if let Some(bound) = outcome.bound {
            let gap = percent_above(bound - outcome.value, bound);
            lines.push(format!("within {gap} of the best possible, by the bound {bound}"));
        }
        lines
    }

    fn effort(&self) -> String {
        let outcome = &self.outcome;
        let (rounds, messages) = (outcome.rounds, outcome.messages);
        let ending = match outcome.ending {
            Ending::Converged if self.method == Method::Optimum => "proven",
            Ending::Converged => "converged",
            Ending::RoundLimit => "stopped at the round limit",
            Ending::TimeLimit => "stopped at the time limit",
            Ending::WorkLimit => "stopped at the limit on work",
            Ending::WithinGap => "stopped within the gap",
            Ending::Interrupted => "interrupted",
            _ => "diverged, with messages too large to hold,",
        };
        match (outcome.bids, outcome.control_messages) {
            _ if self.method == Method::Optimum => ending.to_owned(),
            (Some(bids), _) => format!(
                "{ending} in pass {rounds}, after {bids} bids and {} quotes",
                messages - bids
            ),
            (None, 0) => format!("{ending} in round {rounds}, after {messages} messages"),
            (None, control) => format!(
                "{ending} in round {rounds}, after {messages} messages and {control} control messages"
            ),
        }
    }
}
