//! The rkyv data of a chunk. Each format wraps the one before, and none may ever change.

use chainsum_engine::Money;

use crate::Reading;

pub(super) const NO_AMOUNT: i64 = i64::MIN;
pub(super) const NO_COUNT: u64 = u64::MAX;

/// Format 1.
#[derive(rkyv::Archive, rkyv::Serialize, Default)]
pub(super) struct Columns {
    /// Empty if the sweep computes none.
    pub optima: Vec<i64>,
    pub cells: Vec<CellColumns>,
}

#[derive(rkyv::Archive, rkyv::Serialize, Clone, Default)]
pub(super) struct CellColumns {
    pub statuses: Vec<u8>,
    pub values: Vec<i64>,
    pub rounds: Vec<u32>,
    pub messages: Vec<u64>,
    /// Ends after the last run that had any.
    pub bids: Vec<u64>,
}

/// Format 2.
#[derive(rkyv::Archive, rkyv::Serialize)]
pub(super) struct WiderColumns {
    pub first: Columns,
    pub cells: Vec<FurtherColumns>,
}

#[derive(rkyv::Archive, rkyv::Serialize, Clone, Default)]
pub(super) struct FurtherColumns {
    /// Each ends after the last run that had any.
    pub bounds: Vec<i64>,
    pub control_messages: Vec<u64>,
    /// Why runs have no result, by run.
    pub reasons: Vec<(u32, String)>,
}

/// Format 3.
#[derive(rkyv::Archive, rkyv::Serialize)]
pub(super) struct WidestColumns {
    pub second: WiderColumns,
    pub cells: Vec<OpenColumns>,
}

#[derive(rkyv::Archive, rkyv::Serialize, Clone, Default)]
pub(super) struct OpenColumns {
    /// Ends after the last run that counted them.
    pub numbers: Vec<u64>,
    /// In order of name.
    pub figures: Vec<FigureColumn>,
    /// As [`CurveSums::encode`](crate::CurveSums::encode) gives it.
    pub curve: Vec<u8>,
    /// The fingerprints of the own method's code, in order: for runs with a result, and without.
    pub codes: Vec<u64>,
    pub failing_codes: Vec<u64>,
}

#[derive(rkyv::Archive, rkyv::Serialize, Clone, Default)]
pub(super) struct FigureColumn {
    pub name: String,
    /// 0 for whole numbers, 1 for money and 2 for floats.
    pub kind: u8,
    /// The runs that have the figure. Empty if those are the first ones.
    pub runs: Vec<u32>,
    /// One for each of those runs, or for money its low word and its high one.
    pub words: Vec<u64>,
}

impl FigureColumn {
    /// Runs come in order.
    pub fn push(&mut self, run: usize, reading: Reading) {
        let (kind, words) = match reading {
            Reading::Whole(whole) => (0, &[whole][..]),
            Reading::Money(sum) => {
                (1, &[sum.wide_micros() as u64, (sum.wide_micros() >> 64) as u64][..])
            }
            Reading::Real(real) => (2, &[real.to_bits()][..]),
        };
        self.push_words(run, kind, words);
    }

    /// Adds the entries of later runs, which count from `start`.
    pub fn extend(&mut self, start: usize, later: &Self) {
        for (position, words) in later.words.chunks(if later.kind == 1 { 2 } else { 1 }).enumerate()
        {
            let run = later.runs.get(position).map_or(position, |&run| run as usize);
            self.push_words(start + run, later.kind, words);
        }
    }

    fn push_words(&mut self, run: usize, kind: u8, words: &[u64]) {
        let count = self.words.len() / words.len();
        if run != count || !self.runs.is_empty() {
            self.runs.extend(self.runs.len() as u32..count as u32);
            self.runs.push(run as u32);
        }
        self.kind = kind;
        self.words.extend(words);
    }
}

impl ArchivedFigureColumn {
    pub fn get(&self, run: usize) -> Option<Reading> {
        match self.runs.is_empty() {
            true => self.entry(run),
            false => {
                self.entry(self.runs.binary_search_by_key(&run, |r| r.to_native() as usize).ok()?)
            }
        }
    }

    pub fn entry(&self, position: usize) -> Option<Reading> {
        let word = |at: usize| Some(self.words.get(at)?.to_native());
        match self.kind {
            0 => word(position).map(Reading::Whole),
            1 => {
                // Sums over any number of rows must still fit, whatever a file says.
                let high = i32::try_from(word(2 * position + 1)? as i64).ok()?;
                let micros = i128::from(high) << 64 | i128::from(word(2 * position)?);
                Some(Reading::Money(Money::from_wide_micros(micros)))
            }
            _ => word(position)
                .map(f64::from_bits)
                .filter(|real| real.is_finite())
                .map(Reading::Real),
        }
    }
}
