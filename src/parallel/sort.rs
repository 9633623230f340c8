//! Sorting within a rank. [`sample_sort`](super::sample_sort) sorts across ranks.
//!
//! Keys from a sample cut the items into a few pieces for each thread, which are then sorted apart.
//!
//! Blelloch, Gibbons and Simhadri, "Low Depth Cache-Oblivious Algorithms", SPAA 2010.

use std::collections::BinaryHeap;
use std::mem::MaybeUninit;
use std::ops::Range;

use bytemuck::Pod;

use super::counting::{CountingPass, parts_for, take_place};
use super::shared::SharedSlice;
use super::team::Team;
use crate::error::Result;
use crate::util::memory::{self, HUGE_PAGE, TryGrow};
use crate::util::random::sample_positions;
use crate::util::{even_share, split_at_offsets};

/// Sorts `items`. With several threads, it holds a second copy meanwhile.
pub fn sort<T: Copy + Ord + Send + Sync>(team: &Team, items: &mut Vec<T>) -> Result<()> {
    sort_pieces(team, items, |&item| item, &|piece| {
        piece.sort_unstable();
        Ok(())
    })
}

/// A stable sort by a 32-bit key.
pub fn sort_by_key<T: Pod + Send + Sync>(
    team: &Team,
    items: &mut Vec<T>,
    key: impl Fn(&T) -> u32 + Sync,
) -> Result<()> {
    sort_pieces(team, items, &key, &|piece| radix_sort(piece, &key))
}

/// Sorts 32-bit numbers.
pub fn sort_numbers<T: Pod + Send + Sync>(team: &Team, items: &mut Vec<T>) -> Result<()> {
    sort_by_key(team, items, |&item| bytemuck::cast(item))
}

/// The distinct `items`, ascending.
pub fn distinct<T: Copy + Ord + Send + Sync>(team: &Team, mut items: Vec<T>) -> Result<Vec<T>> {
    sort(team, &mut items)?;
    team.filter_map(items.len(), |at| (at == 0 || items[at - 1] != items[at]).then_some(items[at]))
}

/// Cuts the items into pieces that ascend by `key`, without reordering those of a piece, and has
/// each piece sorted.
fn sort_pieces<T: Copy + Send + Sync, K: Copy + Ord + Sync>(
    team: &Team,
    items: &mut Vec<T>,
    key: impl Fn(&T) -> K + Sync,
    sort_piece: &(dyn Fn(&mut [T]) -> Result<()> + Sync),
) -> Result<()> {
    const SAMPLES_A_PIECE: usize = 8;
    const SMALLEST_PIECE: usize = 128;
    /// Up to this many items, steps cost more than it does for every thread to read them all.
    const FEW: usize = 1 << 14;
    let is_few = items.len() <= FEW;
    let most = team.threads() * if is_few { 1 } else { 4 };
    let (len, pieces) = (items.len(), most.min(items.len() / SMALLEST_PIECE));
    let ascends = |run: &[T]| run.is_sorted_by_key(&key);
    if team.threads() == 1 || len < 8 * SMALLEST_PIECE {
        return if ascends(items) { Ok(()) } else { sort_piece(items) };
    }
    let drawn = sample_positions(SAMPLES_A_PIECE * pieces, len);
    let mut sample = Vec::from_iter(drawn.map(|at| key(&items[at])));
    if sample.is_sorted() {
        let overlapping = |run: Range<usize>| &items[run.start.max(1) - 1..run.end];
        if !team.map(team.runs(len).map(overlapping), ascends).contains(&false) {
            return Ok(());
        }
    }
    sample.sort_unstable();
    let bounds = Vec::from_iter(sample.into_iter().step_by(SAMPLES_A_PIECE).skip(1));
    let mut sorted = team.with_capacity(len)?;
    let room = &mut sorted.spare_capacity_mut()[..len];
    // Fetching the pages of a smaller buffer does not repay a step.
    if size_of_val(room) > 2 * HUGE_PAGE {
        team.populate(room);
    }
    let places = SharedSlice::new(room);
    // SAFETY: the callers below give each position to one item.
    let put = move |at: usize, item: &T| unsafe { places.write(at, MaybeUninit::new(*item)) };
    let mut offsets = vec![0];
    if is_few {
        team.try_for_each(0..pieces, |piece| {
            let around = [piece.checked_sub(1), Some(piece)].map(|at| bounds.get(at?).copied());
            let (before, mut own) = pick(items, &key, around)?;
            sort_piece(&mut own)?;
            (before..).zip(&own).for_each(|(at, item)| put(at, item));
            Ok(())
        })?;
    } else {
        let piece_of = |item: &T| bounds.partition_point(|&bound| bound <= key(item));
        let parts = parts_for(team, len, pieces);
        let share = |part: usize| &items[even_share(len, parts, part)];
        let counted = CountingPass::new(team, parts, pieces, &|counts: &mut [usize], part| {
            share(part).iter().for_each(|item| counts[piece_of(item)] += 1);
        })?;
        offsets = counted.scatter(team, &|next: &mut [usize], part| {
            share(part).iter().for_each(|item| put(take_place(next, piece_of(item)), item));
        });
    }
    // SAFETY: every item is in one piece, so all positions have been written.
    unsafe { sorted.set_len(len) };
    *items = sorted;
    team.try_for_each(split_at_offsets(items, &offsets), sort_piece)
}

/// How many items have keys below `low`, and the others that have keys below `high`.
fn pick<T: Copy, K: Copy + Ord>(
    items: &[T],
    key: impl Fn(&T) -> K,
    [low, high]: [Option<K>; 2],
) -> Result<(usize, Vec<T>)> {
    let (mut before, mut picked) = (0, Vec::new());
    for run in items.chunks(64) {
        let (mut places, mut count) = ([0; 64], 0);
        for (at, key) in run.iter().map(&key).enumerate() {
            let is_before = low.is_some_and(|low| key < low);
            places[count % 64] = at as u8;
            count += usize::from(!is_before & high.is_none_or(|high| key < high));
            before += usize::from(is_before);
        }
        picked.try_extend(places[..count].iter().map(|&at| run[usize::from(at)]))?;
    }
    Ok((before, picked))
}

/// A stable sort on one thread, by as few digits as the keys differ in.
pub fn radix_sort<T: Pod>(items: &mut [T], key: impl Fn(&T) -> u32) -> Result<()> {
    const MOST_BITS: u32 = 11;
    let widen = |(least, most): (u32, u32), key: u32| (least.min(key), most.max(key));
    let (least, most) = items.iter().map(&key).fold((u32::MAX, 0), widen);
    if least >= most {
        return Ok(());
    }
    let used = (most - least).ilog2() + 1;
    let passes = used.div_ceil(items.len().ilog2().clamp(4, MOST_BITS));
    let (bits, mut other) = (used.div_ceil(passes), memory::collect(items.iter().copied())?);
    let (mut from, mut to) = (items, &mut other[..]);
    if passes % 2 == 1 {
        (from, to) = (to, from);
    }
    let mut next = vec![0; 1 << bits];
    for pass in 0..passes {
        let digit = |item: &T| ((key(item) - least) >> (pass * bits)) as usize & ((1 << bits) - 1);
        next.fill(0);
        from.iter().for_each(|item| next[digit(item)] += 1);
        next.iter_mut().fold(0, |before, count| before + std::mem::replace(count, before));
        from.iter().for_each(|item| to[take_place(&mut next, digit(item))] = *item);
        (from, to) = (to, from);
    }
    Ok(())
}

/// The `count` smallest items, in no order.
pub(super) fn smallest<T: Ord>(count: usize, items: impl Iterator<Item = T>) -> Vec<T> {
    let mut best = BinaryHeap::new();
    for item in items {
        if best.len() < count {
            best.push(item);
        } else if let Some(mut worst) = best.peek_mut().filter(|worst| item < **worst) {
            *worst = item;
        }
    }
    best.into_vec()
}

/// The items of `many` and `few`. Both ascend, and so does the result.
pub fn merge<T: Copy + Ord + Send + Sync>(team: &Team, many: &[T], few: &[T]) -> Result<Vec<T>> {
    // A run of `many` takes those of the `few` that follow the item before it.
    let cut = |at: usize| match at.checked_sub(1).map(|before| many.get(before)) {
        None => 0,
        Some(Some(bound)) => few.partition_point(|item| item <= bound),
        Some(None) => few.len(),
    };
    team.pack(team.long_runs(many.len() + 1), |run, list| {
        let (few, mut many) =
            (&few[cut(run.start)..cut(run.end)], &many[run.start..run.end.min(many.len())]);
        list.make_room(many.len() + few.len())?;
        for item in few {
            let before = many.iter().take_while(|&other| other < item).count();
            list.extend_from_slice(many.split_off(..before).unwrap_or_default());
            list.push(*item);
        }
        list.try_append(many)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_sort_equals_the_standard_one() {
        for (threads, len) in
            [(1, 0), (1, 3), (1, 9000), (2, 2500), (16, 9000), (5, 70_000), (64, 200_000)]
        {
            let team = Team::new(threads, 2).unwrap();
            for spread in [1, 3, 5000, u32::MAX] {
                let key = |at: u32| crate::util::random::mix(at.into()) as u32 % spread;
                let given = Vec::from_iter((0..len).map(|at| [key(at), at]));
                let [mut expected, mut by_key, mut whole] = [(); 3].map(|()| given.clone());
                expected.sort_unstable();
                sort_by_key(&team, &mut by_key, |item| item[0]).unwrap();
                sort(&team, &mut whole).unwrap();
                assert!(by_key == expected && whole == expected);
                let mut keys = Vec::from_iter(expected.iter().map(|item| item[0]));
                keys.dedup();
                assert_eq!(distinct(&team, (0..len).map(key).collect()).unwrap(), keys);
            }
        }
    }

    #[test]
    fn merging_equals_sorting() {
        let team = Team::new(3, 2).unwrap();
        for (len, one_in) in [(0, 1), (9, 1), (9, 2), (4097, 4097), (50_000, 3), (50_000, 999)] {
            let (few, many): (Vec<u32>, Vec<_>) = (0..len).partition(|at| (at + 1) % one_in == 0);
            assert!(merge(&team, &many, &few).unwrap().into_iter().eq(0..len));
        }
    }
}
