//! A plan with places and periods: its schedule, shipments and stock, and what it leaves unmet.

use chainsum_dataset::written::{Entity, Written};
use chainsum_engine::Amount;

use super::sheet::{Datum, Sheet};
use crate::folded::FoldedPlan;

fn optional(name: Option<&str>) -> Datum {
    name.map_or(Datum::Empty, Datum::from)
}

fn good(written: &Written, good: usize) -> Datum {
    written.goods[good].as_str().into()
}

impl FoldedPlan {
    fn place(&self, place: usize) -> Datum {
        optional(self.written.place_name(place))
    }

    fn period(&self, period: usize) -> Datum {
        optional(self.written.period_name(period))
    }

    /// A row for each level above 0.
    pub fn schedule_sheet(&self) -> Sheet {
        let rows = self.schedule().map(|(agent, period, level)| {
            let agent = &self.written.agents[agent];
            [agent.name.as_str().into(), self.place(agent.place), self.period(period), level.into()]
        });
        Sheet::new("schedule", &["agent", "place", "period", "level"], rows)
    }

    /// A row for each good on each lane in each period of leaving.
    pub fn shipments_sheet(&self) -> Sheet {
        let rows = self.decisions.shipments.iter().map(|it| {
            let lane = &self.written.lanes[it.lane];
            let [from, to] = [lane.from, lane.to].map(|place| self.place(place));
            [from, to, good(&self.written, it.good), self.period(it.period), it.units.into()]
        });
        Sheet::new("shipments", &["from", "to", "good", "period", "units"], rows)
    }

    /// A row for each stock that holds anything at the end of a period.
    pub fn stock_sheet(&self) -> Sheet {
        let rows = self.stock().map(|(stock, period, units)| {
            let stock = &self.written.stocks[stock];
            [
                good(&self.written, stock.good),
                self.place(stock.place),
                self.period(period),
                units.into(),
            ]
        });
        Sheet::new("stock", &["good", "place", "period", "units"], rows)
    }

    /// The first so many required levels that are not met. A lane or a stock stands as an agent.
    pub fn unmet_sheet(&self, count: usize) -> Sheet {
        let reasons = self.reasons(count);
        let names = (!reasons.is_empty()).then(|| self.written.names());
        let rows = self.accounts.unmet.iter().zip(reasons).map(|(unmet, why)| {
            let place = match unmet.entity {
                Entity::Agent(index) => self.place(self.written.agents[index].place),
                Entity::Stock(index) => self.place(self.written.stocks[index].place),
                _ => Datum::Empty,
            };
            let name = optional(names.as_ref().map(|names| names.of(unmet.entity)));
            let period = self.period(unmet.period);
            [name, place, period, unmet.required.into(), unmet.units.into(), Datum::Text(why)]
        });
        Sheet::new("unmet", &["agent", "place", "period", "required", "units", "why"], rows)
    }

    /// What is left over of each good, over all places and periods.
    pub fn surplus_sheet(&self) -> Sheet {
        let rows = self.left_over.chunk_by(|one, other| one.good == other.good).map(|left| {
            let total = left.iter().map(|it| it.amount).fold(Amount::ZERO, Amount::saturating_add);
            [good(&self.written, left[0].good), Datum::Amount(total)]
        });
        Sheet::new("surplus", &["good", "units"], rows)
    }

    /// The cost and its parts.
    pub fn costs_sheet(&self) -> Sheet {
        let books = &self.accounts;
        let parts = [
            ("production", books.production),
            ("transport", books.transport),
            ("holding", books.holding),
            ("fixed costs", books.fixed),
            ("all", books.cost),
        ];
        Sheet::new("costs", &["kind", "cost"], parts.map(|(kind, cost)| [kind.into(), cost.into()]))
    }

    /// The schedule with a column for each period, and a row for each agent.
    fn schedule_by_period(&self) -> Sheet {
        let agents =
            self.written.agents.iter().map(|it| [it.name.as_str().into(), self.place(it.place)]);
        self.by_period(
            Sheet::new("schedule", &["agent", "place"], agents),
            &self.decisions.levels,
            "level",
        )
    }

    /// The same for the stocks.
    fn stock_by_period(&self) -> Sheet {
        let stocks = self
            .written
            .stocks
            .iter()
            .map(|it| [good(&self.written, it.good), self.place(it.place)]);
        self.by_period(
            Sheet::new("stock", &["good", "place"], stocks),
            &self.decisions.held,
            "units",
        )
    }

    fn by_period(&self, mut sheet: Sheet, numbers: &[Vec<u32>], heading: &str) -> Sheet {
        sheet.periods.clone_from(&self.written.periods);
        sheet.periods.extend(self.written.periods.is_empty().then(|| heading.to_owned()));
        for (row, numbers) in sheet.rows.iter_mut().zip(numbers) {
            row.extend(numbers.iter().map(|&units| Datum::from(units)));
        }
        sheet
    }

    /// The schedule, the shipments, the stock and what is left over. Up to so many periods go across.
    pub fn tables(&self, periods_across: usize) -> [Sheet; 4] {
        let [schedule, stock] = match self.written.period_count() <= periods_across {
            true => [self.schedule_by_period(), self.stock_by_period()],
            false => [self.schedule_sheet(), self.stock_sheet()],
        };
        [schedule, self.shipments_sheet(), stock, self.surplus_sheet()]
    }

    /// The sheets of its workbook.
    pub fn sheets(&self) -> Vec<Sheet> {
        let mut sheets = Vec::from(self.tables(usize::MAX));
        sheets.extend([self.unmet_sheet(usize::MAX), self.costs_sheet()]);
        sheets
    }

    /// The schedule, shipments, stock and unmet levels in one table, for a format that holds one.
    pub fn single_sheet(&self) -> Sheet {
        const COLUMNS: &[&str; 8] =
            &["table", "agent", "good", "place", "from", "to", "period", "units"];
        let parts = [
            self.schedule_sheet(),
            self.shipments_sheet(),
            self.stock_sheet(),
            self.unmet_sheet(usize::MAX),
        ];
        let rows = parts.iter().flat_map(|part| {
            let position = |column| {
                part.columns
                    .iter()
                    .position(|&it| it == column || (it, column) == ("level", "units"))
            };
            let positions = COLUMNS.map(position);
            part.rows.iter().map(move |row| {
                let mut cells = positions.map(|at| at.map_or(Datum::Empty, |at| row[at].clone()));
                cells[0] = part.name.into();
                cells
            })
        });
        Sheet::new("plan", COLUMNS, rows)
    }
}
