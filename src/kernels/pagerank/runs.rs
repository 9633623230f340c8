//! Cuts rows into the runs of a tile, and sorts those into classes by segment and length.

use crate::error::Result;
use crate::simd::{Simd, prefetch};
use crate::util::memory::TryGrow;
use crate::util::{bits, block_at};

/// Runs of this length or more share one class, and carry their length.
pub const LONG: usize = 96;
/// A run of fewer sources than this is copied in one move, with its row.
pub const SHORT: usize = 8;

/// A run's row, and the low 16 bits of its position among the sources. The next one's position ends it.
pub type Run = [u16; 2];

/// The row, the position and the length of each run.
#[inline(always)]
fn unpacked(runs: &[Run]) -> impl Iterator<Item = (u16, usize, usize)> {
    runs.windows(2).scan(0, |start, pair| {
        let len = usize::from(pair[1][1].wrapping_sub(pair[0][1]).wrapping_sub(1)) + 1;
        *start += len;
        Some((pair[0][0], *start - len, len))
    })
}

#[inline(always)]
fn class_of(first_source: u32, len: usize) -> usize {
    (first_source >> 16) as usize * LONG + len.min(LONG) - 1
}

/// Adds the words that `runs` take to the `sizes` of their classes.
#[inline(never)]
pub fn measure(runs: &[Run], sources: &[u32], sizes: &mut [usize]) {
    for (_, start, len) in unpacked(runs) {
        sizes[class_of(sources[start], len)] += 1 + usize::from(len >= LONG) + len;
    }
}

/// Writes `runs` at the `next` words of their classes.
#[inline(always)]
pub fn store(runs: &[Run], sources: &[u32], next: &mut [usize], words: &mut [u16]) {
    for (row, start, len) in unpacked(runs) {
        let next = &mut next[class_of(sources[start], len)];
        let words = &mut words[*next..];
        // There are too many classes for the processor to follow by itself.
        prefetch(words, 64);
        // The source before the run makes room for its row.
        let short = sources.get(start.wrapping_sub(1)..).and_then(<[u32]>::first_chunk::<SHORT>);
        if let (Some(&short), Some(words), ..SHORT) = (short, words.first_chunk_mut::<SHORT>(), len)
        {
            *next += 1 + len;
            *words = std::array::from_fn(|at| if at == 0 { row } else { short[at] as u16 });
        } else {
            let header = 1 + usize::from(len >= LONG);
            *next += header + len;
            (words[0], words[1]) = (row, (len - 1) as u16);
            for at in (0..len).step_by(SHORT) {
                let block =
                    block_at::<_, SHORT>(&sources[start + at..]).map(|source| source as u16);
                words[header + at..][..SHORT].copy_from_slice(&block);
            }
        }
    }
}

/// Replaces `runs` by those of the rows that have these `offsets`, and a last one that only ends them.
///
/// Where runs are short, a branch on their ends would mostly be mispredicted. So they are listed
/// without one, for a batch of sources at a time.
#[inline(always)]
pub fn list(offsets: &[usize], sources: &[u32], runs: &mut Vec<Run>) -> Result<()> {
    const BATCH: usize = 1 << 10;
    let (mut opens, mut found, simd) = ([0u32; BATCH], [[0; 2]; BATCH], Simd::best());
    let (mut next_row, mut row) = (0, 0);
    runs.clear();
    for (batch, first) in sources.chunks(BATCH).zip((0usize..).step_by(BATCH)) {
        // An entry has the row that starts there, counted from 1, or else 1 if only the segment changes.
        opens[0] = u32::from((batch[0] ^ sources[first.saturating_sub(1)]) >> 16 != 0);
        for (entry, pair) in opens[1..].iter_mut().zip(batch.iter().zip(&batch[1..])) {
            *entry = u32::from((pair.0 ^ pair.1) >> 16 != 0);
        }
        while offsets[next_row] - offsets[0] < first + batch.len() {
            opens[(offsets[next_row] - offsets[0]) % BATCH] = next_row as u32 + 1;
            next_row += 1;
        }
        let mut count = 0;
        for (group, at) in opens[..batch.len()].chunks(64).zip((0..).step_by(64)) {
            for bit in bits::ones_of(simd.nonzeros(group)) {
                row = opens[(at + bit) % BATCH].max(row);
                let position = (first + at + bit) as u32;
                found[count % BATCH] = bytemuck::cast((row - 1) | position << 16);
                count += 1;
            }
        }
        runs.try_append(&found[..count])?;
    }
    runs.try_push([0, sources.len() as u16])
}
