//! An explanation's lists.

use chainsum_dataset::Expansion;
use chainsum_engine::{Explanation, GoodId, check};

use super::restate::folded;
use crate::sheets::{Datum, Sheet, plan};

/// The sheets `unserved`, `bottlenecks`, `failures`, `prices` and `what_if`. The last has no rows
/// unless there was a changed network.
pub fn findings(explanation: &Explanation) -> [Sheet; 5] {
    let network = &explanation.network;
    let name = |agent| network.agent_name(agent).into();
    let units = |units: Option<u32>| units.map_or(Datum::Unlimited, Datum::from);
    let unserved = explanation.unserved.iter().map(|found| {
        [
            name(found.consumer),
            units(found.missing),
            found.reason.name().into(),
            (*found.detail).into(),
        ]
    });
    let bottlenecks = explanation.bottlenecks.iter().map(|found| {
        let [gain, low, high] = [found.gain, found.low, found.high]
            .map(|money| money.map_or(Datum::Unlimited, Datum::Money));
        let (name, shortfall) =
            (explanation.subject_name(found.subject).into(), Datum::Count(found.shortfall as i64));
        [name, shortfall, gain, units(found.extra), Datum::Flag(found.proven), low, high]
    });
    let failures = explanation.failures.iter().map(|found| {
        [
            explanation.subject_name(found.subject).into(),
            Datum::Count(found.shortfall),
            found.loss.into(),
            Datum::Flag(found.proven),
            found.low.into(),
            found.high.into(),
        ]
    });
    let price =
        |&good: &GoodId| [network.good_name(good).into(), explanation.prices[good.index()].into()];
    let prices = explanation.outline.goods.iter().map(price);
    let changed = explanation.what_if.iter().flat_map(|what_if| &what_if.changed);
    let changed =
        changed.map(|change| [(*change.agent).into(), change.before.into(), change.after.into()]);
    [
        Sheet::new("unserved", &["consumer", "missing", "reason", "detail"], unserved),
        Sheet::new(
            "bottlenecks",
            &["agent", "shortfall", "gain", "extra", "proven", "low", "high"],
            bottlenecks,
        ),
        Sheet::new("failures", &["agent", "shortfall", "loss", "proven", "low", "high"], failures),
        Sheet::new("prices", &["good", "price"], prices),
        Sheet::new("what_if", &["agent", "before", "after"], changed),
    ]
    .map(|sheet| if network.is_planned() { sheet } else { without_shortfall(sheet) })
}

fn without_shortfall(mut sheet: Sheet) -> Sheet {
    sheet.columns = match sheet.name {
        "bottlenecks" => &["agent", "gain", "extra", "proven", "low", "high"],
        "failures" => &["agent", "loss", "proven", "low", "high"],
        _ => return sheet,
    };
    sheet.rows.iter_mut().for_each(|row| drop(row.remove(1)));
    sheet
}

/// All the sheets of a report: a summary, the [`findings`] and the plan.
pub fn report_sheets(explanation: &Explanation, expansion: Option<&Expansion>) -> Vec<Sheet> {
    let Explanation { network, outcome, what_if, left_out, .. } = explanation;
    let mut summary = vec![
        ["network".into(), network.name().into()],
        ["value".into(), outcome.value.into()],
        ["proven".into(), Datum::Flag(explanation.proven)],
    ];
    let shortfall = |name: &str, units: u64| {
        network.is_planned().then(|| [name.into(), Datum::Count(units as i64)])
    };
    summary.extend(shortfall("shortfall", explanation.shortfall));
    let bound = outcome.bound.filter(|_| !explanation.proven);
    summary.extend(bound.map(|bound| ["bound".into(), bound.into()]));
    if let Some(what_if) = what_if {
        summary.push(["what_if value".into(), what_if.value.into()]);
        summary.extend(shortfall("what_if shortfall", what_if.shortfall));
        summary.push(["what_if proven".into(), Datum::Flag(what_if.proven)]);
    }
    summary.extend(left_out.iter().map(|words| ["left out".into(), (**words).into()]));
    let findings = findings(explanation).into_iter().take(4 + usize::from(what_if.is_some()));
    let plan = match network.is_planned() {
        true => folded(network, expansion, &explanation.levels).ok().map(|plan| plan.sheets()),
        false => check(network, outcome).ok().map(|audit| plan(network, outcome, &audit).into()),
    };
    let summary = Sheet::new("summary", &["figure", "result"], summary);
    std::iter::once(summary).chain(findings).chain(plan.into_iter().flatten()).collect()
}

/// The [`findings`] as people read them, with no ranges in a list whose figures are all proven.
pub(super) fn shown_findings(explanation: &Explanation) -> [Sheet; 5] {
    findings(explanation).map(|mut sheet| {
        if sheet.columns.contains(&"shortfall")
            && sheet.rows.iter().all(|row| row[1] == Datum::Count(0))
        {
            sheet = without_shortfall(sheet);
        }
        let is_proven = |row: &Vec<Datum>| row.contains(&Datum::Flag(true));
        if let [shown @ .., "low", "high"] = sheet.columns
            && sheet.rows.iter().all(is_proven)
        {
            sheet.columns = shown;
            sheet.rows.iter_mut().for_each(|row| row.truncate(shown.len()));
        }
        sheet
    })
}

/// What one of the [`findings`] is, in a line.
pub(super) fn caption(sheet: &Sheet, is_expanded: bool) -> String {
    let one = match (is_expanded, sheet.name) {
        (false, _) => "one producer",
        (true, "failures") => "one producer, lane or site",
        (true, _) => "one producer, lane, site or stock",
    };
    let has_shortfall = sheet.columns.contains(&"shortfall");
    let shortfall =
        |verb| if has_shortfall { format!("the shortfall {verb} and ") } else { String::new() };
    match sheet.name {
        "unserved" => "Unserved demand".to_owned(),
        "bottlenecks" => format!(
            "Bottlenecks: {}the gain if {one} were unlimited, and the extra level it would take",
            shortfall("ended")
        ),
        "failures" => format!(
            "Failures: {}the loss if {one} fails and all others plan again",
            shortfall("added")
        ),
        "prices" => "Prices: what a unit of each good is worth at the margin".to_owned(),
        _ => "What if: the levels that change".to_owned(),
    }
}

/// The order in which people read the [`findings`].
pub(super) const READING_ORDER: [usize; 5] = [4, 0, 1, 2, 3];
