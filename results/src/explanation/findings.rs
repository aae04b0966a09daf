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
        let gain = found.gain.map_or(Datum::Unlimited, Datum::Money);
        [name(found.agent), gain, units(found.extra), Datum::Flag(found.proven)]
    });
    let failures = explanation.failures.iter();
    let failures =
        failures.map(|found| [name(found.agent), found.loss.into(), Datum::Flag(found.proven)]);
    let prices = network.goods().zip(&explanation.prices);
    let prices = prices.map(|(good, &price)| [network.good_name(good).into(), price.into()]);
    let changed = explanation.what_if.iter().flat_map(|what_if| &what_if.changed);
    let changed =
        changed.map(|change| [(*change.agent).into(), change.before.into(), change.after.into()]);
    [
        Sheet::new("unserved", &["consumer", "missing", "reason", "detail"], unserved),
        Sheet::new("bottlenecks", &["agent", "gain", "extra", "proven"], bottlenecks),
        Sheet::new("failures", &["agent", "loss", "proven"], failures),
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
    if let Some(found) = explanation.bottlenecks.first() {
        let (name, doubt) = (network.agent_name(found.agent), doubt(found.proven));
        lines.push(match found.gain.zip(found.extra) {
            Some((gain, extra)) => {
                format!("More capacity pays most at {name}: {extra} more would gain {gain}{doubt}.")
            }
            None => format!("More capacity pays most at {name}, where the gain has no limit."),
        });
    } else if explanation.left_out.is_empty() {
        lines.push("More capacity at any one producer would gain nothing.".to_owned());
    }
    if let Some(found) = explanation.failures.first().filter(|found| found.loss > Money::ZERO) {
        let equals =
            explanation.failures.iter().skip(1).filter(|other| other.loss == found.loss).count();
        let others =
            if equals > 0 { format!(", as would that of {equals} more") } else { String::new() };
        let (name, doubt) = (network.agent_name(found.agent), doubt(found.proven));
        lines
            .push(format!("The failure of {name} would cost most, {}{doubt}{others}.", found.loss));
    }
    lines.extend(
        explanation.left_out.iter().take(MAX_LEFT_OUT).map(|words| format!("Left out: {words}.")),
    );
    let more = explanation.left_out.len().saturating_sub(MAX_LEFT_OUT);
    lines.extend(
        (more > 0).then(|| format!("Left out: {more} more questions, which the JSON lists.")),
    );
    lines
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
