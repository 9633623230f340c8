//! Sorting within a rank. [`sample_sort`](super::sample_sort) sorts across ranks.

use super::team::Team;
use crate::error::Result;
use crate::util::memory::{self, TryGrow};

/// Sorts `items`: halves them around medians until each thread has a piece, then sorts the pieces.
pub fn sort<T: Ord + Send>(team: &Team, items: &mut [T]) {
    if items.is_sorted() {
        return;
    }
    let mut pieces = vec![items];
    while pieces.len() < team.threads() && pieces[0].len() > 1 << 14 {
        let halves = team.map(pieces, |piece| {
            let middle = piece.len() / 2;
            piece.select_nth_unstable(middle);
            <[_; 2]>::from(piece.split_at_mut(middle))
        });
        pieces = halves.into_iter().flatten().collect();
    }
    team.for_each(pieces, <[T]>::sort_unstable);
}

/// Sorts 32-bit numbers on one thread, in at most three counting passes.
pub fn radix_sort<T: bytemuck::Pod + Ord + Into<u64>>(items: &mut Vec<T>) -> Result<()> {
    const BITS: u32 = 11;
    const { assert!(size_of::<T>() == size_of::<u32>()) };
    if items.len() < 1 << 10 || items.is_sorted() {
        items.sort_unstable();
        return Ok(());
    }
    let used = items.iter().fold(0, |used, &item| used | item.into());
    let mut other = memory::zeroed(items.len())?;
    for shift in (0..32).step_by(BITS as usize).take_while(|shift| used >> shift != 0) {
        let digit = |item: T| (item.into() >> shift) as usize % (1 << BITS);
        let mut next = [0usize; 1 << BITS];
        items.iter().for_each(|&item| next[digit(item)] += 1);
        next.iter_mut().fold(0, |before, count| before + std::mem::replace(count, before));
        for &item in items.iter() {
            other[next[digit(item)]] = item;
            next[digit(item)] += 1;
        }
        std::mem::swap(items, &mut other);
    }
    Ok(())
}

/// Adds `more` to `items`. Both ascend, and so does the result.
pub fn merge_into<T: Copy + Ord>(items: &mut Vec<T>, more: &[T]) -> Result<()> {
    let mut end = items.len();
    items.try_append(more)?;
    for (before, &item) in more.iter().enumerate().rev() {
        while end > 0 && items[end - 1] > item {
            end -= 1;
            items[end + before + 1] = items[end];
        }
        items[end + before] = item;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merging_equals_sorting() {
        for members in 0..1 << 8 {
            let (mut items, more): (Vec<u32>, _) = (0..8).partition(|bit| members >> bit & 1 == 1);
            merge_into(&mut items, &more).unwrap();
            assert!(items.into_iter().eq(0..8));
        }
    }
}
