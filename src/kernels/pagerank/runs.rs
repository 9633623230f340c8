//! Cuts rows into the runs of a tile, and sorts those into classes by segment and length.

use crate::simd::{Simd, prefetch};
use crate::util::bits;

/// Runs of this length or more share one class, and carry their length.
pub const LONG: usize = 96;
/// Runs up to this length are copied in one move.
pub const SHORT: usize = 8;

/// Where a run starts among the sources, and its row. The next one's start ends it.
#[derive(Clone, Copy, Default)]
pub struct Run {
    start: usize,
    row: u32,
}

#[inline(always)]
fn class_of(first_source: u32, len: usize) -> usize {
    (first_source >> 16) as usize * LONG + len.min(LONG) - 1
}

/// Adds the words that `runs` take to the `sizes` of their classes.
#[inline(always)]
pub fn measure(runs: &[Run], sources: &[u32], sizes: &mut [usize]) {
    for (run, after) in runs.iter().zip(&runs[1..]) {
        let len = after.start - run.start;
        sizes[class_of(sources[run.start], len)] += 1 + usize::from(len >= LONG) + len;
    }
}

/// Writes `runs` at the `next` words of their classes.
#[inline(always)]
pub fn store(runs: &[Run], sources: &[u32], next: &mut [usize], words: &mut [u16]) {
    for (run, after) in runs.iter().zip(&runs[1..]) {
        let (sources, len) = (&sources[run.start..], after.start - run.start);
        let next = &mut next[class_of(sources[0], len)];
        let words = &mut words[*next..];
        // There are too many classes for the processor to follow by itself.
        prefetch(words, 64);
        if let (Some(short), Some(words), ..=SHORT) =
            (sources.first_chunk::<SHORT>(), words.first_chunk_mut::<{ 1 + SHORT }>(), len)
        {
            *next += 1 + len;
            words[0] = run.row as u16;
            words[1..].copy_from_slice(&short.map(|source| source as u16));
        } else {
            let header = 1 + usize::from(len >= LONG);
            *next += header + len;
            (words[0], words[1]) = (run.row as u16, (len - 1) as u16);
            let copies = words[header..].iter_mut().zip(&sources[..len]);
            copies.for_each(|(word, &source)| *word = source as u16);
        }
    }
}

/// Calls `visit` with batches of the runs of the rows that have these `offsets`. The last of a
/// batch only ends the one before.
///
/// Where runs are short, a branch on their ends would mostly be mispredicted. So the ends are first
/// listed without one, for a batch of rows at a time.
#[inline(always)]
pub fn for_each_run(offsets: &[usize], sources: &[u32], mut visit: impl FnMut(&[Run])) {
    const BATCH: usize = 1 << 10;
    let (mut opens, mut runs) = ([0u32; BATCH], [Run::default(); 2 * BATCH]);
    let simd = Simd::best();
    simd.widen(
        #[inline(always)]
        || {
            // The last run goes on from one batch to the next.
            let (mut next_row, mut row, mut count) = (0, 0, 0);
            for (batch, first) in sources.chunks(BATCH).zip((0usize..).step_by(BATCH)) {
                // An entry has the row that starts there, counted from 1, or else 1 if only the
                // segment changes.
                let before = &sources[first.saturating_sub(1)..];
                opens[0] = u32::from((batch[0] ^ before[0]) >> 16 != 0);
                for (entry, pair) in opens[1..].iter_mut().zip(batch.iter().zip(&batch[1..])) {
                    *entry = u32::from((pair.0 ^ pair.1) >> 16 != 0);
                }
                while offsets[next_row] - offsets[0] < first + batch.len() {
                    opens[(offsets[next_row] - offsets[0]) % BATCH] = next_row as u32 + 1;
                    next_row += 1;
                }
                for (group, at) in opens[..batch.len()].chunks(64).zip((0..).step_by(64)) {
                    for bit in bits::ones_of(simd.nonzeros(group)) {
                        row = opens[(at + bit) % BATCH].max(row);
                        runs[count % (2 * BATCH)] = Run { start: first + at + bit, row: row - 1 };
                        count += 1;
                    }
                }
                if first + batch.len() == sources.len() {
                    runs[count].start = sources.len();
                    count += 1;
                }
                visit(&runs[..count]);
                (runs[0], count) = (runs[count - 1], 1);
            }
        },
    );
}
