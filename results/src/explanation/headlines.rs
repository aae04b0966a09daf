//! The few sentences that a report opens with.

use chainsum_engine::{Explanation, Failure, Money, Reason, WhatIf};

const MAX_LEFT_OUT: usize = 5;

pub(super) fn headlines(explanation: &Explanation) -> Vec<String> {
    let Explanation { unserved, left_out, outline, what_if, .. } = explanation;
    let mut lines = vec![best_plan(explanation)];
    lines.extend(what_if.iter().map(|what_if| changed_plan(explanation, what_if)));
    let counts = [Reason::Scarce, Reason::TooDear, Reason::NoSupply].map(|reason| {
        let count = unserved.iter().filter(|found| found.reason == reason).count();
        (count > 0).then(|| format!("{count} {}", reason.name()))
    });
    if what_if.as_ref().is_some_and(|it| it.shortfall != explanation.shortfall) {
        lines.push("What follows is about the network as it is.".to_owned());
    }
    lines.push(match unserved.len() {
        0 => "All demand is served.".to_owned(),
        short => {
            let (all, counts) = (
                outline.consumers.len(),
                counts.into_iter().flatten().collect::<Vec<_>>().join(", "),
            );
            match explanation.network.is_expanded() {
                true => format!("Demand is unserved in {short} of {all} cases: {counts}."),
                false => format!("Demand is unserved at {short} of {all} consumers: {counts}."),
            }
        }
    });
    lines.extend(top_bottleneck(explanation));
    lines.extend(top_failure(explanation));
    lines.extend(left_out.iter().take(MAX_LEFT_OUT).map(|words| format!("Left out: {words}.")));
    let more = left_out.len().saturating_sub(MAX_LEFT_OUT);
    lines.extend(
        (more > 0).then(|| format!("Left out: {more} more questions, which the JSON lists.")),
    );
    lines
}

/// Where nothing has a value, a plan is told by its cost.
fn is_told_by_cost(Explanation { network, outline, .. }: &Explanation) -> bool {
    network.is_planned() && outline.consumers.iter().all(|&it| network.price(it) == Money::ZERO)
}

fn worth(explanation: &Explanation, value: Money, shortfall: u64) -> String {
    let unmet = if shortfall > 0 {
        format!(" and leaves {} unmet", units(shortfall))
    } else {
        String::new()
    };
    match is_told_by_cost(explanation) {
        true => format!("costs {}{unmet}", -value),
        false => format!("is worth {value}{unmet}"),
    }
}

fn units(count: u64) -> String {
    format!("{count} required unit{}", if count == 1 { "" } else { "s" })
}

fn best_plan(explanation: &Explanation) -> String {
    let Explanation { network, outcome, shortfall, proven, .. } = explanation;
    let (name, worth) = (network.name(), worth(explanation, outcome.value, *shortfall));
    if *proven {
        return format!("The best plan for {name} {worth} (proven).");
    }
    let bound = match (outcome.least_shortfall.unwrap_or(0), outcome.bound.unwrap_or(outcome.value))
    {
        (least, _) if least < *shortfall => format!("none leaves under {least} unmet"),
        (_, bound) if is_told_by_cost(explanation) => format!("none is below {}", -bound),
        (_, bound) => format!("none is above {bound}"),
    };
    format!("The best plan found for {name} {worth} (not proven; {bound}).")
}

fn changed_plan(explanation: &Explanation, what_if: &WhatIf) -> String {
    let (worth, doubt) = (
        worth(explanation, what_if.value, what_if.shortfall),
        if what_if.proven { "" } else { " (not proven)" },
    );
    if what_if.shortfall != explanation.shortfall {
        let all = if what_if.shortfall == 0 { " and meets all that is required" } else { "" };
        return format!("With the changes it {worth}{all}{doubt}.");
    }
    let gain = what_if.value - explanation.outcome.value;
    let difference = match if is_told_by_cost(explanation) { -gain } else { gain } {
        Money::ZERO => "the same".to_owned(),
        less if less < Money::ZERO => format!("{} less", -less),
        more => format!("{more} more"),
    };
    let is = if what_if.proven && explanation.proven { "is" } else { "may be" };
    format!("With the changes it {worth}{doubt}, which {is} {difference}.")
}

/// A figure, or the range in which it is known to lie.
fn range(low: Money, high: Option<Money>) -> String {
    match high {
        Some(high) if high == low => low.to_string(),
        Some(high) => format!("from {low} to {high}"),
        None => format!("at least {low}"),
    }
}

/// The same, led by the figure of the best plan found where there are required levels, places or
/// periods, since fixed costs then leave wide ranges.
fn figure(explanation: &Explanation, found: Money, low: Money, high: Option<Money>) -> String {
    match explanation.network.is_planned() && high != Some(low) {
        true => format!("{found} by the plans found ({})", range(low, high)),
        false => range(low, high),
    }
}

/// It says "most" only if no other gain can be greater.
fn top_bottleneck(explanation: &Explanation) -> Option<String> {
    let Explanation { network, bottlenecks, unlisted_gain, .. } = explanation;
    let anywhere = if network.is_expanded() {
        "any one producer, lane, site or stock"
    } else {
        "any one producer"
    };
    let Some((found, others)) = bottlenecks.split_first() else {
        return unlisted_gain.map(|most| match most {
            Money::ZERO => format!("More capacity at {anywhere} would gain nothing."),
            most => format!("More capacity at {anywhere} would gain at most {most}."),
        });
    };
    let name = explanation.subject_name(found.subject);
    let Some((low, extra)) = found.low.zip(found.extra) else {
        return Some(format!("More capacity pays most at {name}, where the gain has no limit."));
    };
    if found.shortfall > 0 {
        let is_sure = unlisted_gain.is_some() && bottlenecks.iter().all(|it| it.proven);
        let helps =
            if is_sure || found.shortfall == explanation.shortfall { "helps" } else { "may help" };
        return Some(format!(
            "More capacity {helps} most at {name}: with no limit there, the plan would meet {} more.",
            units(found.shortfall)
        ));
    }
    let mut rivals = others.iter().map(|other| other.high).chain([*unlisted_gain]);
    let pays =
        if rivals.all(|high| high.is_some_and(|high| high <= low)) { "pays" } else { "may pay" };
    let gain = if is_told_by_cost(explanation) { "save" } else { "gain" };
    Some(format!(
        "More capacity {pays} most at {name}: {extra} more would {gain} {}.",
        figure(explanation, found.gain?, low, found.high)
    ))
}

/// It says "would" only if no other failure can cost more.
fn top_failure(explanation: &Explanation) -> Option<String> {
    let Explanation { network, failures, unlisted_loss, .. } = explanation;
    // A loss that has had only a first look may be far too high, so what is known decides.
    let found = failures.iter().rev().max_by_key(|found| (found.shortfall, found.low));
    let found = found.filter(|found| (found.shortfall, found.loss) > (0, Money::ZERO))?;
    let others = failures.iter().filter(|other| other.subject != found.subject);
    let (name, kind) = (
        explanation.subject_name(found.subject),
        if network.is_expanded() { "other" } else { "other producer" },
    );
    let is_equal = |other: &&Failure| {
        other.proven
            && found.proven
            && other.shortfall == found.shortfall
            && (found.shortfall > 0 || other.loss == found.loss)
    };
    let equals = match others.clone().filter(is_equal).count() {
        0 => String::new(),
        1 => format!(" So would that of one {kind}."),
        equals => format!(" So would those of {equals} {kind}s."),
    };
    if found.shortfall > 0 {
        let (would, more) = (
            if found.proven { "would" } else { "may" },
            if explanation.shortfall > 0 { " more" } else { "" },
        );
        return Some(format!(
            "The failure of {name} {would} leave most unmet, {}{more}.{equals}",
            units(found.shortfall as u64)
        ));
    }
    let is_sure =
        others.map(|other| other.high).chain([*unlisted_loss]).all(|high| high <= found.low);
    let would = if is_sure { "would" } else { "may" };
    Some(format!(
        "The failure of {name} {would} cost most, {}.{equals}",
        figure(explanation, found.loss, found.low, Some(found.high))
    ))
}
