//! Builds and updates [`Rows`] on all threads.

use std::ops::Range;

use bytemuck::Pod;

use super::shared::SharedSlice;
use super::team::Team;
use crate::error::Result;
use crate::util::rows::Rows;
use crate::util::{bisect, even_share};

impl<T> Rows<T> {
    /// The `part`-th of `parts` ranges of rows with about equal numbers of items.
    pub fn share(&self, part: usize, parts: usize) -> Range<usize> {
        balanced_cut(&self.offsets, part, parts)..balanced_cut(&self.offsets, part + 1, parts)
    }

    /// Ranges of rows that cover them all, each a task of a useful size.
    pub fn tasks(&self, team: &Team) -> Vec<Range<usize>> {
        tasks_of(team, &self.offsets)
    }

    /// Each task, with its part of an array that runs alongside the items.
    pub fn tasks_with<'a, U>(
        &self,
        team: &Team,
        alongside: &'a mut [U],
    ) -> Vec<(Range<usize>, &'a mut [U])> {
        tasks_with(team, &self.offsets, alongside)
    }

    /// Calls `update(row, its part of an array that runs alongside the items)` on every row.
    pub fn update_alongside<U: Send>(
        &self,
        team: &Team,
        alongside: &mut [U],
        update: impl Fn(usize, &mut [U]) + Sync,
    ) {
        update_rows(team, &self.offsets, alongside, update);
    }
}

/// The row at which `part / parts` of all rows and items have gone by.
fn balanced_cut(offsets: &[usize], part: usize, parts: usize) -> usize {
    let rows = offsets.len() - 1;
    let goal = even_share(offsets[rows] + rows, parts, part).start;
    bisect(rows, |row| offsets[row] + row < goal)
}

fn tasks_of(team: &Team, offsets: &[usize]) -> Vec<Range<usize>> {
    let parts = ((offsets[offsets.len() - 1] + offsets.len()) >> 13).clamp(1, 2048);
    // Each search misses the cache several times.
    let mut cuts = vec![0; parts + 1];
    team.for_each_run(&mut cuts, 32, &|cuts: &mut [usize], first: usize| {
        (first..).zip(cuts).for_each(|(part, cut)| *cut = balanced_cut(offsets, part, parts));
    });
    cuts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// Each task of the rows with these `offsets`, with its part of the `items`.
pub fn tasks_with<'a, U>(
    team: &Team,
    offsets: &[usize],
    mut items: &'a mut [U],
) -> Vec<(Range<usize>, &'a mut [U])> {
    let with_items = |rows: Range<usize>| {
        let own = items.split_off_mut(..offsets[rows.end] - offsets[rows.start]);
        (rows, own.expect("the array is as long as the items"))
    };
    tasks_of(team, offsets).into_iter().map(with_items).collect()
}

fn update_rows<U: Send>(
    team: &Team,
    offsets: &[usize],
    items: &mut [U],
    update: impl Fn(usize, &mut [U]) + Sync,
) {
    team.for_each(tasks_with(team, offsets, items), |(rows, items)| {
        let base = offsets[rows.start];
        for row in rows {
            update(row, &mut items[offsets[row] - base..offsets[row + 1] - base]);
        }
    });
}

impl<T: Pod + Send + Sync> Rows<T> {
    /// Zeroed rows of the given lengths.
    pub fn with_lengths(
        team: &Team,
        rows: usize,
        length: impl Fn(usize) -> usize + Sync,
    ) -> Result<Self> {
        let mut made = Self::default();
        made.reshape(team, rows, length).map(|()| made)
    }

    /// Drops them with [`Team::free`].
    pub fn free(self, team: &Team) {
        team.free(self.offsets);
        team.free(self.items);
    }

    /// Copies of `rows`.
    pub fn copies(team: &Team, rows: &[&[T]]) -> Result<Self> {
        let mut copies = Self::with_lengths(team, rows.len(), |row| rows[row].len())?;
        copies.update(team, |row, items| items.copy_from_slice(rows[row]));
        Ok(copies)
    }

    /// Gives the rows other lengths, and leaves any items in them. It keeps its memory if that is enough.
    pub fn reshape(
        &mut self,
        team: &Team,
        rows: usize,
        length: impl Fn(usize) -> usize + Sync,
    ) -> Result<()> {
        self.offsets = team.tabulate(rows + 1, |at| at.checked_sub(1).map_or(0, &length))?;
        let total = team.scan(&mut self.offsets);
        if total > self.items.capacity() {
            self.items = Vec::new();
            self.items = team.zeroed(total)?;
        }
        self.items.resize(total, T::zeroed());
        Ok(())
    }

    /// A copy with the items whose positions are to be kept.
    pub fn filtered(&self, team: &Team, keep: impl Fn(usize) -> bool + Sync) -> Result<Self> {
        let length = |row: usize| self.span(row).filter(|&at| keep(at)).count();
        let mut copy = Self::with_lengths(team, self.count(), length)?;
        copy.update(team, |row, items| {
            let mut kept = 0;
            for at in self.span(row) {
                let Some(next) = items.get_mut(kept) else { break };
                *next = self.items[at];
                kept += usize::from(keep(at));
            }
        });
        Ok(copy)
    }

    /// The same rows, with what `change` makes of each item.
    pub fn convert<U: Pod + Send>(
        self,
        team: &Team,
        change: impl Fn(T) -> U + Sync,
    ) -> Result<Rows<U>> {
        Ok(Rows { offsets: self.offsets, items: team.convert(self.items, change)? })
    }

    /// Calls `update(row, items)` on every row.
    pub fn update(&mut self, team: &Team, update: impl Fn(usize, &mut [T]) + Sync) {
        update_rows(team, &self.offsets, &mut self.items, update);
    }

    /// Lets `shorten(row, items)` rewrite every row and return its new length, then closes the gaps.
    pub fn shorten(
        &mut self,
        team: &Team,
        shorten: impl Fn(usize, &mut [T]) -> usize + Sync,
    ) -> Result<()> {
        let mut offsets = team.zeroed::<usize>(self.offsets.len())?;
        let lengths = SharedSlice::new(&mut offsets[1..]);
        // SAFETY: `update` gives each row to one thread.
        self.update(team, |row, items| unsafe { lengths.write(row, shorten(row, items)) });
        self.keep_first(team, offsets)
    }

    /// Keeps the start of each row, given 0 and then their new `lengths`.
    #[inline(never)]
    fn keep_first(&mut self, team: &Team, mut lengths: Vec<usize>) -> Result<()> {
        let total = team.scan(&mut lengths);
        if total < self.items.len() {
            let mut kept = Self { offsets: lengths, items: team.zeroed(total)? };
            kept.update(team, |row, items| items.copy_from_slice(&self.row(row)[..items.len()]));
            std::mem::replace(self, kept).free(team);
        } else {
            team.free(lengths);
        }
        Ok(())
    }
}

/// Sorts a row, and drops its repeats. Returns its new length.
#[inline]
pub fn keep_distinct<T: Copy + Ord>(row: &mut [T]) -> usize {
    if row.windows(2).fold(true, |ascends, pair| ascends & (pair[0] < pair[1])) {
        return row.len();
    }
    row.sort_unstable();
    let (mut kept, mut last) = (1, row[0]);
    for at in 1..row.len() {
        let item = row[at];
        row[kept] = item;
        kept += usize::from(item != std::mem::replace(&mut last, item));
    }
    kept
}

/// Sorts a row by `key`, and replaces each run of equal keys by what `reduce` makes of it. Returns
/// the row's new length.
#[inline]
pub fn reduce_by_key<T: Copy, K: Ord>(
    row: &mut [T],
    key: impl Fn(&T) -> K,
    reduce: impl Fn(&mut [T]) -> T,
) -> usize {
    row.sort_unstable_by_key(&key);
    let (mut kept, mut start) = (0, 0);
    while let Some(first) = row.get(start).map(&key) {
        let len = row[start..].iter().take_while(|item| key(item) == first).count();
        row[kept] = reduce(&mut row[start..start + len]);
        (kept, start) = (kept + 1, start + len);
    }
    kept
}
