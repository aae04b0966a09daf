//! An explanation's lists, and the few lines that matter.

use chainsum_engine::{Explanation, Money, Reason, check};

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
        [name(found.agent), gain, units(found.extra), Datum::Flag(found.proven), low, high]
    });
    let failures = explanation.failures.iter().map(|found| {
        [
            name(found.agent),
            found.loss.into(),
            Datum::Flag(found.proven),
            found.low.into(),
            found.high.into(),
        ]
    });
    let prices = network.goods().zip(&explanation.prices);
    let prices = prices.map(|(good, &price)| [network.good_name(good).into(), price.into()]);
    let changed = explanation.what_if.iter().flat_map(|what_if| &what_if.changed);
    let changed =
        changed.map(|change| [(*change.agent).into(), change.before.into(), change.after.into()]);
    [
        Sheet::new("unserved", &["consumer", "missing", "reason", "detail"], unserved),
        Sheet::new(
            "bottlenecks",
            &["agent", "gain", "extra", "proven", "low", "high"],
            bottlenecks,
        ),
        Sheet::new("failures", &["agent", "loss", "proven", "low", "high"], failures),
        Sheet::new("prices", &["good", "price"], prices),
        Sheet::new("what_if", &["agent", "before", "after"], changed),
    ]
}

/// All the sheets of a report: a summary, the [`findings`] and the plan.
pub fn report_sheets(explanation: &Explanation) -> Vec<Sheet> {
    let Explanation { network, outcome, what_if, left_out, .. } = explanation;
    let mut summary = vec![
        ["network".into(), network.name().into()],
        ["value".into(), outcome.value.into()],
        ["proven".into(), Datum::Flag(explanation.proven)],
    ];
    let bound = outcome.bound.filter(|_| !explanation.proven);
    summary.extend(bound.map(|bound| ["bound".into(), bound.into()]));
    if let Some(what_if) = what_if {
        summary.push(["what_if value".into(), what_if.value.into()]);
        summary.push(["what_if proven".into(), Datum::Flag(what_if.proven)]);
    }
    summary.extend(left_out.iter().map(|words| ["left out".into(), (**words).into()]));
    let findings = findings(explanation).into_iter().take(4 + usize::from(what_if.is_some()));
    let plan = check(network, outcome).map(|audit| plan(network, outcome, &audit));
    let summary = Sheet::new("summary", &["figure", "result"], summary);
    std::iter::once(summary).chain(findings).chain(plan.into_iter().flatten()).collect()
}

/// The sentences that a report opens with.
pub(super) fn headlines(explanation: &Explanation) -> Vec<String> {
    let Explanation { network, outcome, unserved, .. } = explanation;
    let (name, value) = (network.name(), outcome.value);
    let mut lines = vec![match outcome.bound.filter(|_| !explanation.proven) {
        None => format!("The best plan for {name} is worth {value} (proven)."),
        Some(bound) => format!(
            "The best plan found for {name} is worth {value} (not proven; none is above {bound})."
        ),
    }];
    let doubt = |is_proven| if is_proven { "" } else { " (not proven)" };
    if let Some(what_if) = &explanation.what_if {
        let difference = match what_if.value - value {
            Money::ZERO => "the same".to_owned(),
            less if less < Money::ZERO => format!("{} less", -less),
            more => format!("{more} more"),
        };
        let doubt = doubt(what_if.proven);
        let is = if what_if.proven && explanation.proven { "is" } else { "may be" };
        lines.push(format!(
            "With the changes it is worth {}{doubt}, which {is} {difference}.",
            what_if.value
        ));
    }
    let counts = [Reason::Scarce, Reason::TooDear, Reason::NoSupply].map(|reason| {
        let count = unserved.iter().filter(|found| found.reason == reason).count();
        (count > 0).then(|| format!("{count} {}", reason.name()))
    });
    let consumers = network.agent_count() - network.producer_count();
    lines.push(match unserved.len() {
        0 => "All demand is served.".to_owned(),
        short => {
            let counts = counts.into_iter().flatten().collect::<Vec<_>>().join(", ");
            format!("Demand is unserved at {short} of {consumers} consumers: {counts}.")
        }
    });
    lines.extend(top_bottleneck(explanation));
    lines.extend(top_failure(explanation));
    lines.extend(
        explanation.left_out.iter().take(MAX_LEFT_OUT).map(|words| format!("Left out: {words}.")),
    );
    let more = explanation.left_out.len().saturating_sub(MAX_LEFT_OUT);
    lines.extend(
        (more > 0).then(|| format!("Left out: {more} more questions, which the JSON lists.")),
    );
    lines
}

/// A figure, or the range in which it is known to lie.
fn range(low: Money, high: Option<Money>) -> String {
    match high {
        Some(high) if high == low => low.to_string(),
        Some(high) => format!("from {low} to {high}"),
        None => format!("at least {low}"),
    }
}

/// It says "most" only if no other producer's gain can be greater.
fn top_bottleneck(explanation: &Explanation) -> Option<String> {
    let Explanation { network, bottlenecks, unlisted_gain, .. } = explanation;
    let Some((found, others)) = bottlenecks.split_first() else {
        return unlisted_gain.map(|most| match most {
            Money::ZERO => "More capacity at any one producer would gain nothing.".to_owned(),
            most => format!("More capacity at any one producer would gain at most {most}."),
        });
    };
    let name = network.agent_name(found.agent);
    let Some((low, extra)) = found.low.zip(found.extra) else {
        return Some(format!("More capacity pays most at {name}, where the gain has no limit."));
    };
    let mut rivals = others.iter().map(|other| other.high).chain([*unlisted_gain]);
    let pays =
        if rivals.all(|high| high.is_some_and(|high| high <= low)) { "pays" } else { "may pay" };
    Some(format!(
        "More capacity {pays} most at {name}: {extra} more would gain {}.",
        range(low, found.high)
    ))
}

/// It says "would" only if no other failure can cost more.
fn top_failure(explanation: &Explanation) -> Option<String> {
    let Explanation { network, failures, unlisted_loss, .. } = explanation;
    // A loss that has had only a first look may be far too high, so what is known decides.
    let found = failures
        .iter()
        .rev()
        .max_by_key(|found| found.low)
        .filter(|found| found.loss > Money::ZERO)?;
    let others = failures.iter().filter(|other| other.agent != found.agent);
    let equals = others
        .clone()
        .filter(|other| other.proven && found.proven && other.loss == found.loss)
        .count();
    let is_sure =
        others.map(|other| other.high).chain([*unlisted_loss]).all(|high| high <= found.low);
    let (name, would) = (network.agent_name(found.agent), if is_sure { "would" } else { "may" });
    let equals = match equals {
        0 => String::new(),
        1 => " So would that of one other producer.".to_owned(),
        equals => format!(" So would those of {equals} other producers."),
    };
    Some(format!(
        "The failure of {name} {would} cost most, {}.{equals}",
        range(found.low, Some(found.high))
    ))
}

/// The [`findings`] as people read them, with no ranges in a list whose figures are all proven.
pub(super) fn shown_findings(explanation: &Explanation) -> [Sheet; 5] {
    findings(explanation).map(|mut sheet| {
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

const MAX_LEFT_OUT: usize = 5;

/// What each of the [`findings`] is, in a line.
pub(super) const CAPTIONS: [&str; 5] = [
    "Unserved demand",
    "Bottlenecks: the gain if one producer were unlimited, and the extra level it would take",
    "Failures: the loss if one producer fails and all others plan again",
    "Prices: what a unit of each good is worth at the margin",
    "What if: the levels that change",
];

/// The order in which people read the [`findings`].
pub(super) const READING_ORDER: [usize; 5] = [4, 0, 1, 2, 3];
