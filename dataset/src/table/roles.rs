//! The words that people use for producers and consumers.

use super::row::trim;
use crate::source::{nearest, suggestion};
use crate::stated::Role;

const PRODUCERS: [&str; 19] = [
    "producer",
    "supplier",
    "manufacturer",
    "vendor",
    "seller",
    "maker",
    "plant",
    "factory",
    "source",
    "supply",
    "production",
    "manufacturing",
    "assembler",
    "assembly",
    "processor",
    "process",
    "carrier",
    "transport",
    "lane",
];
const CONSUMERS: [&str; 8] =
    ["consumer", "customer", "client", "buyer", "demand", "market", "sink", "end customer"];
/// These buy and sell, so either role could be meant.
const MIDDLEMEN: [&str; 6] = ["retailer", "distributor", "wholesaler", "dealer", "store", "shop"];

/// The roles that only a network with places or periods has.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum PlanningRole {
    Depot,
    Resource,
}

pub(super) fn planning_role(text: &str) -> Option<PlanningRole> {
    let depots = ["depot", "warehouse", "hub", "dc", "distribution centre", "distribution center"];
    let depot = is_among(&depots, text).then_some(PlanningRole::Depot);
    depot.or_else(|| is_among(&["resource", "machine"], text).then_some(PlanningRole::Resource))
}

fn is_among(words: &[&str], text: &str) -> bool {
    let singular = text.strip_suffix(['s', 'S']).unwrap_or(text);
    words.iter().any(|word| word.eq_ignore_ascii_case(text) || word.eq_ignore_ascii_case(singular))
}

pub(super) fn role(text: &str) -> Option<Role> {
    let is_producer = is_among(&PRODUCERS, text).then_some(Role::Producer);
    is_producer.or_else(|| is_among(&CONSUMERS, text).then_some(Role::Consumer))
}

/// Whether this is one of our own two words. The others may as well be a title or a name.
pub(super) fn is_surely_a_role(text: &str) -> bool {
    [Role::Producer, Role::Consumer].iter().any(|role| text.eq_ignore_ascii_case(role.word()))
}

/// Whether text that was taken for one cell looks like a whole agent's row.
pub(super) fn hides_an_agent(text: &str) -> bool {
    let mut parts = text.split([',', ';', '\t', '|']).map(|part| trim(part).trim_matches('"'));
    match parts.clone().count() {
        0..3 => false,
        3..6 => parts.any(is_surely_a_role),
        _ => parts.clone().any(is_surely_a_role) || parts.take(3).any(|part| role(part).is_some()),
    }
}

pub(super) fn unknown_role(word: &str) -> String {
    if is_among(&MIDDLEMEN, word) {
        return format!(
            "the role {word:?} could be two things; write producer if it sells a good on, or \
             consumer if the chain ends with it"
        );
    }
    let own = [Role::Producer.word(), Role::Consumer.word()];
    let meant = nearest(
        word,
        PRODUCERS.into_iter().chain(CONSUMERS).chain(["depot", "warehouse", "resource", "machine"]),
    );
    let advice = meant.map_or_else(|| suggestion(word, &own), |m| format!("did you mean {m:?}?"));
    format!("unknown role {word:?}; {advice}")
}
