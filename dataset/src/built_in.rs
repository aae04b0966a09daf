//! The eight benchmark networks.

/// The names of the built-in networks, in the paper's order.
pub const BUILT_IN_NAMES: [&str; 8] =
    ["simple", "unbalanced", "two-cons", "bigger", "many-cons", "greedy-bad", "harder", "huge"];

/// The file of a built-in network, and whether it is a stand-in.
pub(crate) fn built_in_file(name: &str) -> Option<(&'static str, bool)> {
    Some(match name {
        "simple" => (include_str!("../networks/simple.toml"), false),
        "unbalanced" => (include_str!("../networks/unbalanced.toml"), false),
        "two-cons" => (include_str!("../networks/two-cons.toml"), false),
        "bigger" => (include_str!("../networks/bigger.toml"), false),
        "many-cons" => (include_str!("../networks/many-cons.toml"), false),
        "greedy-bad" => (include_str!("../networks/greedy-bad.toml"), false),
        "harder" => (include_str!("../networks/harder.toml"), true),
        "huge" => (include_str!("../networks/huge.toml"), true),
        _ => return None,
    })
}
