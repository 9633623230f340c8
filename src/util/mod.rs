//! Small rank-local parts: memory, bitmaps, rows, numbers and files.

pub mod bits;
pub mod call;
pub mod features;
pub mod files;
pub mod memory;
pub mod memory_limits;
pub mod number;
pub mod order;
pub mod radix_queue;
pub mod random;
pub mod row_ref;
pub mod rows;
pub mod tally;
pub mod varint;

use std::io::Write;
use std::ops::Range;

/// The `part`-th of `parts` near-equal pieces of `0..len`.
pub fn even_share(len: usize, parts: usize, part: usize) -> Range<usize> {
    let cut = |at: usize| (len as u128 * at as u128 / parts as u128) as usize;
    cut(part)..cut(part + 1)
}

/// Which of those pieces holds `index`.
pub fn share_holding(len: usize, parts: usize, index: usize) -> usize {
    (((index as u128 + 1) * parts as u128 - 1) / len as u128) as usize
}

/// The running totals of `counts`, from 0 to their sum.
pub fn offsets_of(counts: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let (counts, mut total) = (counts.into_iter(), 0);
    let mut offsets = Vec::with_capacity(counts.size_hint().0 + 1);
    offsets.push(0);
    for count in counts {
        total += count;
        offsets.push(total);
    }
    offsets
}

/// Cuts `items` at `offsets`, which ascend from 0.
pub fn split_at_offsets<'a, T>(mut items: &'a mut [T], offsets: &[usize]) -> Vec<&'a mut [T]> {
    let mut parts = Vec::with_capacity(offsets.len());
    for pair in offsets.windows(2) {
        parts.push(items.split_off_mut(..pair[1] - pair[0]).expect("offsets fit"));
    }
    parts
}

/// The number of items in all `lists`.
pub fn total_len<T>(lists: &[impl AsRef<[T]>]) -> usize {
    lists.iter().map(|list| list.as_ref().len()).sum()
}

/// The items that would lie in `range` if the `lists` lay end to end.
pub fn share_of_lists<'a, T: 'a>(
    lists: &'a [impl AsRef<[T]>],
    mut range: Range<usize>,
) -> impl Iterator<Item = &'a [T]> {
    lists.iter().map(AsRef::as_ref).map_while(move |list| {
        let own =
            (range.end > 0).then(|| range.start.min(list.len())..range.end.min(list.len()))?;
        range = range.start - own.start..range.end - own.end;
        Some(&list[own])
    })
}

/// Appends `number` in decimal.
#[inline]
pub fn push_number(text: &mut Vec<u8>, number: u64) {
    text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// Appends a finite `number` in the fewest digits that read back as it.
pub fn push_real(text: &mut Vec<u8>, number: f64) {
    const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    if number == number as u64 as f64 && number < EXACT {
        push_number(text, number as u64);
    } else {
        _ = write!(text, "{number:?}");
    }
}

/// Appends `text` in double quotes, with each quote in it doubled.
pub fn push_quoted(out: &mut Vec<u8>, text: &[u8]) {
    out.push(b'"');
    for &byte in text {
        out.extend(std::iter::repeat_n(byte, 1 + usize::from(byte == b'"')));
    }
    out.push(b'"');
}

/// `partition_point`, for when the answer is likely to be near the start.
#[inline]
pub fn gallop<T>(items: &[T], is_before: impl Fn(&T) -> bool) -> usize {
    let mut reach = 8;
    while reach < items.len() && is_before(&items[reach - 1]) {
        reach *= 8;
    }
    items[..reach.min(items.len())].partition_point(is_before)
}

/// The first index below `len` that is not `is_before`, or `len`.
pub fn bisect(len: usize, is_before: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, len);
    while low < high {
        let middle = (low + high) / 2;
        if is_before(middle) { low = middle + 1 } else { high = middle }
    }
    low
}

/// The first `N` of some items. If there are fewer, the last is repeated.
#[inline(always)]
pub fn block_at<T: Copy, const N: usize>(items: &[T]) -> [T; N] {
    match items.first_chunk() {
        Some(block) => *block,
        None => std::array::from_fn(|at| items[at.min(items.len() - 1)]),
    }
}
