//! Guessing what a mistyped word was meant to be.

/// Edit distance is quadratic, and nobody types a name this long.
const LONGEST_TYPED: usize = 200;

/// The candidate that `word` is most likely a slip for, if any is close. The first wins a tie.
///
/// Case, width and surrounding spaces are ignored, and a third of the letters may be wrong.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = folded(word);
    let length = word.chars().count();
    if length > LONGEST_TYPED {
        return None;
    }
    let allowed = (length / 3).max(1);
    let with_distance = |candidate: &'a str| {
        let trimmed = candidate.trim();
        (trimmed.chars().count().abs_diff(length) <= allowed)
            .then(|| (strsim::osa_distance(&word, &folded(trimmed)), candidate))
    };
    let (distance, closest) =
        candidates.into_iter().filter_map(with_distance).min_by_key(|&(distance, _)| distance)?;
    (distance <= allowed && distance < length).then_some(closest)
}

/// The end of a message about an unknown name: the nearest of `names`, if one is close.
pub(crate) fn did_you_mean<'a>(name: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    nearest(name, names).map(|meant| format!("; did you mean {meant:?}?")).unwrap_or_default()
}

/// In small letters, with full-width ones as their plain twins.
fn folded(word: &str) -> String {
    let narrow = |letter: char| match u32::from(letter) {
        code @ 0xFF01..=0xFF5E => char::from((code - 0xFEE0) as u8),
        _ => letter,
    };
    word.trim().chars().map(narrow).flat_map(char::to_lowercase).collect()
}

/// [`nearest`] among a user's names. `G17` is one letter from `G18`, but numbered names are not
/// slips for each other.
pub(crate) fn nearest_name<'a>(
    name: &str,
    names: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    let is_letter = |byte: &u8| !byte.is_ascii_digit();
    let differs = |other: &&str| name.bytes().filter(is_letter).ne(other.bytes().filter(is_letter));
    nearest(name, names.filter(differs))
}

/// The first of `names` that is the same but for a code, as `[F01] flour` is to `flour` and to `F01`.
pub(crate) fn namesake<'a>(
    name: &str,
    mut names: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    fn parts(name: &str) -> Option<(&str, &str)> {
        let before = || name.strip_prefix(['[', '('])?.split_once([']', ')']);
        let after = || name.strip_suffix([']', ')'])?.rsplit_once(['[', '(']);
        let has_digit = |(code, _): &(&str, &str)| code.contains(|c: char| c.is_ascii_digit());
        before()
            .or_else(after)
            .or_else(|| name.split_once(" - "))
            .or(name.split_once(' ').filter(has_digit))
    }
    let holds = |whole: &str, part: &str| {
        parts(whole).is_some_and(|(one, other)| [one, other].map(folded).contains(&folded(part)))
    };
    names.find(|other| {
        name.len().max(other.len()) <= LONGEST_TYPED && (holds(name, other) || holds(other, name))
    })
}

/// The end of a message about a word that is not among a few `choices`: the nearest, or them all.
pub fn suggestion(word: &str, choices: &[&str]) -> String {
    match nearest(word, choices.iter().copied()) {
        Some(meant) => format!("did you mean {meant:?}?"),
        None => format!("expected one of {}", choices.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_likely_slip_gets_a_guess() {
        let goods = ["flour", "bread", "x"];
        assert_eq!(nearest("flur", goods), Some("flour"));
        assert_eq!(nearest(" BRAED", goods), Some("bread"));
        assert_eq!(nearest("ｆｌｏｕｒ", goods), Some("flour"));
        assert_eq!(nearest("yeast", goods), None);
        assert_eq!(nearest("y", goods), None);
    }
}
