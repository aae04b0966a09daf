//! An explanation for a terminal, which stays short however large the network is.

use chainsum_engine::Explanation;

use super::findings::{READING_ORDER, caption, shown_findings};
use super::headlines::headlines;
use crate::text::{printable, table};

const SHOWN_ROWS: usize = 8;

/// What `chainsum explain` prints.
pub fn text(explanation: &Explanation) -> String {
    let mut text: String =
        headlines(explanation).iter().map(|line| printable(line) + "\n").collect();
    let (sheets, mut is_cut) = (shown_findings(explanation), false);
    for index in READING_ORDER.into_iter().filter(|&index| !sheets[index].rows.is_empty()) {
        let (sheet, more) = (&sheets[index], sheets[index].rows.len().saturating_sub(SHOWN_ROWS));
        let text_columns = if sheet.name == "unserved" { usize::MAX } else { 1 };
        text += &format!(
            "\n{}\n{}",
            caption(sheet, explanation.network.is_expanded()),
            table(&sheet.texts(SHOWN_ROWS), text_columns)
        );
        if more > 0 {
            text += &format!("and {more} more\n");
            is_cut = true;
        }
    }
    if is_cut { text + "\n--format json and --out report.xlsx have every row.\n" } else { text }
}
