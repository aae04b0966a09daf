//! The row with the highest score, while a few scores change at a time.

const BLOCK: usize = 64;

#[derive(Clone)]
pub(super) struct Scores {
    scores: Vec<f64>,
    /// No score in a block is above its peak. A peak comes down only when it is the highest.
    peaks: Vec<f64>,
}

impl Scores {
    pub fn new(rows: usize) -> Self {
        Self { scores: vec![0.0; rows], peaks: vec![0.0; rows.div_ceil(BLOCK)] }
    }

    #[inline]
    pub fn set(&mut self, row: usize, score: f64) {
        self.scores[row] = score;
        if score > self.peaks[row / BLOCK] {
            self.peaks[row / BLOCK] = score;
        }
    }

    /// The first row of the highest score, if that is above zero.
    pub fn highest(&mut self) -> Option<usize> {
        loop {
            let (block, peak) = highest(&self.peaks)?;
            let end = self.scores.len().min((block + 1) * BLOCK);
            match highest(&self.scores[block * BLOCK..end]) {
                Some((offset, score)) if score == peak => return Some(block * BLOCK + offset),
                lower => self.peaks[block] = lower.map_or(0.0, |(_, score)| score),
            }
        }
    }
}

fn highest(scores: &[f64]) -> Option<(usize, f64)> {
    let mut best = (0, 0.0);
    for (at, &score) in scores.iter().enumerate() {
        if score > best.1 {
            best = (at, score);
        }
    }
    (best.1 > 0.0).then_some(best)
}
