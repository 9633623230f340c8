//! Builds and updates [`Rows`] on all threads.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Pod;

use super::shared::SharedSlice;
use super::team::Team;
use crate::error::Result;
use crate::util::rows::Rows;
use crate::util::{bisect, even_share, memory};

/// Items bound for rows, in parts that threads can walk separately.
pub trait Source<T>: Sync {
    /// The number of items, roughly.
    fn size(&self) -> usize;
    /// Calls `emit(row, item)` for the `part`-th of `parts` shares, the same way every time.
    fn walk(&self, part: usize, parts: usize, emit: impl FnMut(usize, T));
}

impl<T> Rows<T> {
    /// The `part`-th of `parts` ranges of rows with about equal numbers of items.
    pub fn share(&self, part: usize, parts: usize) -> Range<usize> {
        balanced_cut(&self.offsets, part, parts)..balanced_cut(&self.offsets, part + 1, parts)
    }

    /// Ranges of rows that cover them all, each a task of a useful size.
    pub fn tasks(&self) -> Vec<Range<usize>> {
        tasks_of(&self.offsets)
    }

    /// Each task, with its part of an array that runs alongside the items.
    pub fn tasks_with<'a, U>(&self, alongside: &'a mut [U]) -> Vec<(Range<usize>, &'a mut [U])> {
        tasks_with(&self.offsets, alongside)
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

fn tasks_of(offsets: &[usize]) -> Vec<Range<usize>> {
    let parts = ((offsets[offsets.len() - 1] + offsets.len()) >> 13).clamp(1, 4096);
    let cuts: Vec<_> = (0..=parts).map(|part| balanced_cut(offsets, part, parts)).collect();
    cuts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

fn tasks_with<'a, U>(
    offsets: &[usize],
    mut items: &'a mut [U],
) -> Vec<(Range<usize>, &'a mut [U])> {
    let with_items = |rows: Range<usize>| {
        let own = items.split_off_mut(..offsets[rows.end] - offsets[rows.start]);
        (rows, own.expect("the array is as long as the items"))
    };
    tasks_of(offsets).into_iter().map(with_items).collect()
}

fn update_rows<U: Send>(
    team: &Team,
    offsets: &[usize],
    items: &mut [U],
    update: impl Fn(usize, &mut [U]) + Sync,
) {
    team.for_each(tasks_with(offsets, items), |(rows, items)| {
        let base = offsets[rows.start];
        for row in rows {
            update(row, &mut items[offsets[row] - base..offsets[row + 1] - base]);
        }
    });
}

/// Turns `[0, length, length, ..]` into offsets, and returns the total.
fn accumulate(offsets: &mut [usize]) -> usize {
    offsets.iter_mut().fold(0, |total, offset| {
        *offset += total;
        *offset
    })
}

/// For each part of a source, the position of its next item in each row.
type Cursors = Vec<Vec<usize>>;

/// The counting pass of a counting sort: the rows' offsets, and a place in each for every part.
pub fn reserve<T>(
    team: &Team,
    rows: usize,
    source: &impl Source<T>,
) -> Result<(Vec<usize>, Cursors)> {
    // The cap keeps the cursors from outgrowing the items.
    let size = source.size();
    let parts = team.threads().min((size / (2 * rows + 1)).max(2)).min(size / 4096 + 1);
    let mut cursors = team.try_map(0..parts, |part| {
        let mut counts = memory::zeroed::<usize>(rows)?;
        memory::populate(&mut counts);
        source.walk(part, parts, |row, _| counts[row] += 1);
        Ok(counts)
    })?;
    let mut offsets = team.zeroed(rows + 1)?;
    let mut total = 0;
    for row in 0..rows {
        for cursor in &mut cursors {
            total += std::mem::replace(&mut cursor[row], total);
        }
        offsets[row + 1] = total;
    }
    Ok((offsets, cursors))
}

fn scatter<T>(
    team: &Team,
    source: &impl Source<T>,
    cursors: Cursors,
    put: impl Fn(usize, T) + Sync,
) {
    let parts = cursors.len();
    team.for_each(cursors.into_iter().enumerate(), |(part, mut cursor)| {
        source.walk(part, parts, |row, item| {
            put(cursor[row], item);
            cursor[row] += 1;
        });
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

    /// Gives the rows other lengths, and leaves any items in them. It keeps its memory if that is enough.
    pub fn reshape(
        &mut self,
        team: &Team,
        rows: usize,
        length: impl Fn(usize) -> usize + Sync,
    ) -> Result<()> {
        self.offsets = team.tabulate(rows + 1, |at| at.checked_sub(1).map_or(0, &length))?;
        let total = accumulate(&mut self.offsets);
        if total > self.items.capacity() {
            self.items = Vec::new();
            self.items = memory::zeroed(total)?;
        }
        self.items.resize(total, T::zeroed());
        Ok(())
    }

    /// Sorts the source's items into `rows` rows. Within a row they keep the source's order.
    pub fn group(team: &Team, rows: usize, source: &impl Source<T>) -> Result<Self> {
        let (offsets, cursors) = reserve(team, rows, source)?;
        let mut items = memory::zeroed(offsets[rows])?;
        let shared = SharedSlice::new(&mut items);
        // SAFETY: `scatter` gives out each position once.
        scatter(team, source, cursors, |at, item| unsafe { shared.write(at, item) });
        Ok(Self { offsets, items })
    }

    /// Like [`group`](Self::group) for pairs, with their second halves in an array alongside.
    pub fn group_pairs(
        team: &Team,
        rows: usize,
        source: &impl Source<[T; 2]>,
    ) -> Result<(Self, Vec<T>)> {
        let (offsets, cursors) = reserve(team, rows, source)?;
        let (mut items, mut seconds) =
            (memory::zeroed(offsets[rows])?, memory::zeroed(offsets[rows])?);
        let shared = [SharedSlice::new(&mut items), SharedSlice::new(&mut seconds)];
        // SAFETY: `scatter` gives out each position once.
        scatter(team, source, cursors, |at, [first, second]| unsafe {
            shared[0].write(at, first);
            shared[1].write(at, second);
        });
        Ok((Self { offsets, items }, seconds))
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
        let mut lengths = memory::zeroed::<usize>(self.offsets.len())?;
        let shared = SharedSlice::new(&mut lengths);
        // SAFETY: `update` gives each row to one thread.
        self.update(team, |row, items| unsafe { shared.write(row + 1, shorten(row, items)) });
        let total = accumulate(&mut lengths);
        if total < self.items.len() {
            for (&from, to) in self.offsets.iter().zip(lengths.windows(2)) {
                self.items.copy_within(from..from + to[1] - to[0], to[0]);
            }
            self.items.truncate(total);
            self.items.shrink_to_fit();
            self.offsets = lengths;
        }
        Ok(())
    }
}

impl<T: Pod + Ord + Send + Sync> Rows<T> {
    /// Sorts every row, and drops its repeats and the item `unwanted(row)`. Counts the latter.
    pub fn sort_distinct(
        &mut self,
        team: &Team,
        unwanted: impl Fn(usize) -> T + Sync,
    ) -> Result<usize> {
        let dropped = AtomicUsize::new(0);
        self.shorten(team, |row, items| {
            let unwanted = unwanted(row);
            let clean = |clean, pair: &[T]| clean & (pair[0] < pair[1]) & (pair[1] != unwanted);
            if items.windows(2).fold(items.first() != Some(&unwanted), clean) {
                return items.len();
            }
            items.sort_unstable();
            let (mut kept, mut last, mut found) = (0, unwanted, 0);
            for at in 0..items.len() {
                let item = items[at];
                items[kept] = item;
                kept += usize::from((item != last) & (item != unwanted));
                (last, found) = (item, found + usize::from(item == unwanted));
            }
            if found > 0 {
                dropped.fetch_add(found, Relaxed);
            }
            kept
        })?;
        Ok(dropped.into_inner())
    }
}
