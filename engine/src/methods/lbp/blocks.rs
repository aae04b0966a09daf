//! Shares a round of one large network among threads, in blocks of consecutive agents.

use std::ops::{BitOr, Range};

/// Less work than this, in scalar min-plus steps, does not repay waking another thread.
const MIN_BLOCK_WORK: f64 = 100_000.0;
const BLOCKS_PER_THREAD: usize = 16;

/// Cuts items into at most `affordable` blocks of about equal work.
pub(super) fn cut(
    works: impl ExactSizeIterator<Item = f64> + Clone,
    affordable: usize,
) -> Vec<Range<usize>> {
    let (items, total) = (works.len(), works.clone().sum::<f64>());
    let count = match affordable.min((total / MIN_BLOCK_WORK) as usize) {
        0 | 1 => 1,
        _ if rayon::current_num_threads() == 1 => 1,
        most => most.min(BLOCKS_PER_THREAD * rayon::current_num_threads()),
    };
    let (mut blocks, mut start, mut done) = (Vec::new(), 0, 0.0);
    for (index, work) in works.enumerate() {
        done += work;
        let has_its_share = done * count as f64 >= total * (blocks.len() + 1) as f64;
        if index + 1 == items || (has_its_share && blocks.len() + 1 < count) {
            blocks.push(start..index + 1);
            start = index + 1;
        }
    }
    blocks
}

/// Runs `task` on every block with its share of `output`, in parallel if there are several, and
/// joins what it finds. `split` cuts off the share from a middle block on, given the first block.
pub(super) fn share_out<
    Block: Send,
    Output: Send,
    Found: BitOr<Output = Found> + Default + Send,
>(
    blocks: &mut [Block],
    mut output: Output,
    split: &(impl Fn(&mut Output, &Block, &Block) -> Output + Sync),
    task: &(impl Fn(&mut Block, Output) -> Found + Sync),
) -> Found {
    match blocks {
        [] => Found::default(),
        [block] => task(block, output),
        _ => {
            let (left, right) = blocks.split_at_mut(blocks.len() / 2);
            let right_output = split(&mut output, &left[0], &right[0]);
            let (left, right) = rayon::join(
                || share_out(left, output, split, task),
                || share_out(right, right_output, split, task),
            );
            left | right
        }
    }
}

/// Keeps the first `len` items in `items` and returns the rest.
pub(super) fn split_off<'a, T>(items: &mut &'a mut [T], len: usize) -> &'a mut [T] {
    let (head, tail) = std::mem::take(items).split_at_mut(len);
    *items = head;
    tail
}
