//! Vectors that know where they are not zero.
//!
//! In a large network a pivot touches a few dozen of many thousand rows, so whatever visits every
//! row would take nearly all the time.

/// A set of small numbers, which is gone through in order.
#[derive(Clone, Default)]
pub(super) struct Marks(Vec<u64>);

impl Marks {
    /// Empties it, with room for the numbers below `count`.
    pub fn reset(&mut self, count: usize) {
        self.0.clear();
        self.0.resize(count.div_ceil(64), 0);
    }

    /// Returns whether it is new.
    #[inline]
    pub fn insert(&mut self, number: usize) -> bool {
        let (word, bit) = (&mut self.0[number / 64], 1 << (number % 64));
        let is_new = *word & bit == 0;
        *word |= bit;
        is_new
    }

    /// The least member from `start` on.
    #[inline]
    pub fn first_from(&self, start: usize) -> Option<usize> {
        let mut at = start / 64;
        let mut word = self.0.get(at)? & u64::MAX << (start % 64);
        while word == 0 {
            at += 1;
            word = *self.0.get(at)?;
        }
        Some(64 * at + word.trailing_zeros() as usize)
    }

    /// The greatest member below `end`.
    #[inline]
    pub fn last_before(&self, end: usize) -> Option<usize> {
        let last = end.checked_sub(1)?;
        let mut at = last / 64;
        let mut word = self.0[at] & u64::MAX >> (63 - last % 64);
        while word == 0 {
            at = at.checked_sub(1)?;
            word = self.0[at];
        }
        Some(64 * at + word.ilog2() as usize)
    }

    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (at, &(mut word)) in self.0.iter().enumerate() {
            while word != 0 {
                visit(64 * at + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }
}

/// A number for each row. Those that are not marked are zero.
#[derive(Clone)]
pub(super) struct Sparse {
    pub values: Vec<f64>,
    pub marks: Marks,
}

impl Sparse {
    pub fn new(rows: usize) -> Self {
        let mut marks = Marks::default();
        marks.reset(rows);
        Self { values: vec![0.0; rows], marks }
    }

    pub fn clear(&mut self) {
        self.marks.for_each(|row| self.values[row] = 0.0);
        self.marks.0.fill(0);
    }

    /// Returns whether the row is newly marked.
    #[inline]
    pub fn add(&mut self, row: usize, number: f64) -> bool {
        self.values[row] += number;
        self.marks.insert(row)
    }

    #[inline]
    pub fn add_times(&mut self, entries: &[(u32, f64)], factor: f64) {
        entries.iter().for_each(|&(row, entry)| _ = self.add(row as usize, entry * factor));
    }

    /// Visits the numbers that are not zero, in order of row.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize, f64)) {
        self.marks.for_each(|row| {
            if self.values[row] != 0.0 {
                visit(row, self.values[row]);
            }
        });
    }
}
