//! An explanation as JSON. A number that has no limit is `null`.

use chainsum_engine::Explanation;
use chainsum_results::explanation::findings;
use chainsum_results::sheets::{Datum, Sheet};
use serde::{Serialize, Serializer};

use crate::solution::{Exact, Units};

pub(crate) struct RowsJson<'a>(pub &'a Sheet);
struct RowJson<'a>(&'a [&'a str], &'a [Datum]);
struct CellJson<'a>(&'a Datum);

impl Serialize for RowsJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.rows.iter().map(|row| RowJson(self.0.columns, row)))
    }
}

impl Serialize for RowJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().zip(self.1.iter().map(CellJson)))
    }
}

impl Serialize for CellJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Datum::Text(text) => text.serialize(serializer),
            Datum::Money(money) => Exact(*money).serialize(serializer),
            Datum::Amount(amount) => Units(*amount).serialize(serializer),
            Datum::Count(count) => count.serialize(serializer),
            Datum::Flag(flag) => flag.serialize(serializer),
            _ => serializer.serialize_none(),
        }
    }
}

#[derive(Serialize)]
struct ExplanationJson<'a> {
    network: &'a str,
    value: Exact,
    #[serde(skip_serializing_if = "Option::is_none")]
    shortfall: Option<u64>,
    proven: bool,
    bound: Exact,
    unserved: RowsJson<'a>,
    bottlenecks: RowsJson<'a>,
    failures: RowsJson<'a>,
    prices: RowsJson<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    what_if: Option<WhatIfJson<'a>>,
    left_out: &'a [String],
}

#[derive(Serialize)]
struct WhatIfJson<'a> {
    value: Exact,
    #[serde(skip_serializing_if = "Option::is_none")]
    shortfall: Option<u64>,
    proven: bool,
    changed: RowsJson<'a>,
}

/// What `explain --format json` prints.
pub fn explanation_json(explanation: &Explanation) -> String {
    let (sheets, outcome) = (findings(explanation), &explanation.outcome);
    let [unserved, bottlenecks, failures, prices, changed] = sheets.each_ref().map(RowsJson);
    let what_if = explanation.what_if.as_ref();
    let shown =
        |shortfall| (shortfall > 0 || explanation.network.is_planned()).then_some(shortfall);
    let json = ExplanationJson {
        network: explanation.network.name(),
        value: Exact(outcome.value),
        shortfall: shown(explanation.shortfall),
        proven: explanation.proven,
        bound: Exact(outcome.bound.unwrap_or(outcome.value)),
        unserved,
        bottlenecks,
        failures,
        prices,
        what_if: what_if.map(|found| WhatIfJson {
            value: Exact(found.value),
            shortfall: shown(found.shortfall),
            proven: found.proven,
            changed,
        }),
        left_out: &explanation.left_out,
    };
    serde_json::to_string_pretty(&json).expect("an explanation is plain data") + "\n"
}
