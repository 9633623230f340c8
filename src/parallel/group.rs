//! Sorts items into rows by their keys, on all threads. Within a row they keep their order.
//!
//! The first pass puts each item into the *band* of consecutive rows that holds its own, and there
//! are some hundreds of bands. The second sorts each band in cache. So no thread needs a counter for
//! every row, and the only extra memory is 2 bytes an item for its row within the band.
//!
//! Beamer, Asanović and Patterson, "Reducing PageRank Communication via Propagation Blocking",
//! IPDPS 2017.

use std::ops::Range;

use bytemuck::Pod;

use super::counting::{CountingPass, parts_for, take_place};
use super::shared::SharedSlice;
use super::team::Team;
use crate::error::Result;
use crate::util::even_share;
use crate::util::rows::Rows;

/// A band of this many items is sorted within a core's second cache level.
const BAND_ITEMS: usize = 1 << 14;
/// The first pass writes to every band at once, and those places should stay in cache too.
const MOST_BANDS: usize = 1 << 9;
/// So few threads are faster in one pass, each with a counter for every row.
const FEW_THREADS: usize = 2;

/// Items bound for rows, in parts that threads can walk separately.
pub trait Source<T>: Sync {
    /// The number of items, roughly.
    fn size(&self) -> usize;
    /// Calls `emit(row, item)` for the `part`-th of `parts` shares, the same way every time.
    fn walk(&self, part: usize, parts: usize, emit: impl FnMut(usize, T));
}

/// So many items, and a function from the index of each to its row and itself.
pub struct Indexed<F>(pub usize, pub F);

impl<T, F: Fn(usize) -> (usize, T) + Sync> Source<T> for Indexed<F> {
    fn size(&self) -> usize {
        self.0
    }

    #[inline]
    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, T)) {
        even_share(self.0, parts, part).map(&self.1).for_each(|(row, item)| emit(row, item));
    }
}

/// Some rows, and a function from each item's row and position to what is emitted for it, if anything.
pub struct RowItems<'a, F>(pub &'a Rows, pub F);

impl<T, F: Fn(usize, usize) -> Option<(usize, T)> + Sync> Source<T> for RowItems<'_, F> {
    fn size(&self) -> usize {
        self.0.items.len()
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, T)) {
        for row in self.0.share(part, parts) {
            let emitted = self.0.span(row).filter_map(|position| self.1(row, position));
            emitted.for_each(|(to, item)| emit(to, item));
        }
    }
}

impl<T: Pod + Send + Sync> Rows<T> {
    /// Sorts the source's items into so many `rows`.
    pub fn group(team: &Team, rows: usize, source: &impl Source<T>) -> Result<Self> {
        Self::group_with_room(team, rows, source, &[])
    }

    /// Likewise, and each row ends with as many further items as it has in the offsets `room`. Those
    /// are for the caller to write.
    pub fn group_with_room(
        team: &Team,
        rows: usize,
        source: &impl Source<T>,
        room: &[usize],
    ) -> Result<Self> {
        let (bands, counted) = Bands::count(team, rows, source, room)?;
        let mut items = team.zeroed(bands.items(&counted))?;
        let offsets = bands.fill(team, counted, source, SharedSlice::new(&mut items))?;
        Ok(Self { offsets, items })
    }

    /// Like [`group`](Self::group) for pairs, with their second halves in an array alongside.
    pub fn group_pairs(
        team: &Team,
        rows: usize,
        source: &impl Source<[T; 2]>,
    ) -> Result<(Self, Vec<T>)> {
        let (bands, counted) = Bands::count(team, rows, source, &[])?;
        let len = counted.total();
        let (mut items, mut seconds) = (team.zeroed(len)?, team.zeroed(len)?);
        let halves = [SharedSlice::new(&mut items), SharedSlice::new(&mut seconds)];
        let offsets = bands.fill(team, counted, source, halves)?;
        Ok((Self { offsets, items }, seconds))
    }
}

/// Where the items go. No thread may use a position while another writes it.
trait Store<T>: Copy + Sync {
    /// Prefetches the cache line after that of a position.
    fn ask_for(&self, at: usize);
    unsafe fn get(&self, at: usize) -> T;
    unsafe fn set(&self, at: usize, item: T);
}

impl<T: Copy + Send> Store<T> for SharedSlice<'_, T> {
    #[inline(always)]
    fn ask_for(&self, at: usize) {
        self.prefetch(at + 64 / size_of::<T>());
    }

    #[inline(always)]
    unsafe fn get(&self, at: usize) -> T {
        // SAFETY: the caller's promise.
        unsafe { self.borrow(at..at + 1)[0] }
    }

    #[inline(always)]
    unsafe fn set(&self, at: usize, item: T) {
        // SAFETY: the caller's promise.
        unsafe { self.write(at, item) }
    }
}

impl<T: Copy + Send> Store<[T; 2]> for [SharedSlice<'_, T>; 2] {
    #[inline(always)]
    fn ask_for(&self, at: usize) {
        self.iter().for_each(|half| half.ask_for(at));
    }

    #[inline(always)]
    unsafe fn get(&self, at: usize) -> [T; 2] {
        // SAFETY: the caller's promise.
        unsafe { [self[0].get(at), self[1].get(at)] }
    }

    #[inline(always)]
    unsafe fn set(&self, at: usize, item: [T; 2]) {
        // SAFETY: the caller's promise.
        unsafe { (self[0].set(at, item[0]), self[1].set(at, item[1])) };
    }
}

struct Bands<'a> {
    rows: usize,
    /// A band has 2 to the power of this many rows.
    shift: u32,
    parts: usize,
    room: &'a [usize],
}

impl<'a> Bands<'a> {
    fn new(team: &Team, rows: usize, items: usize, room: &'a [usize]) -> Self {
        if team.threads() <= FEW_THREADS {
            return Self { rows, shift: 0, parts: team.threads().min(items / 4096 + 1), room };
        }
        let wanted =
            (items / BAND_ITEMS).min(MOST_BANDS).max((items >> 10).min(8 * team.threads()));
        let shift = rows.div_ceil(wanted.max(1)).next_power_of_two().ilog2().min(u16::BITS);
        Self { rows, shift, parts: parts_for(team, items, rows >> shift), room }
    }

    fn count<T>(
        team: &Team,
        rows: usize,
        source: &impl Source<T>,
        room: &'a [usize],
    ) -> Result<(Self, CountingPass)> {
        let bands @ Self { shift, parts, .. } = Self::new(team, rows, source.size(), room);
        let count = |counts: &mut [usize], part: usize| {
            if shift == 0 && part + 1 == parts {
                counts
                    .iter_mut()
                    .zip(room.windows(2))
                    .for_each(|(count, span)| *count = span[1] - span[0]);
            }
            source.walk(part, parts, move |row, _| counts[row >> shift] += 1);
        };
        Ok((bands, CountingPass::new(team, parts, rows.div_ceil(1 << shift), &count)?))
    }

    /// With one pass, the counts include the room.
    fn items(&self, counted: &CountingPass) -> usize {
        counted.total() + if self.shift == 0 { 0 } else { self.room_before(self.rows) }
    }

    #[inline]
    fn room_before(&self, row: usize) -> usize {
        self.room.get(row).copied().unwrap_or(0)
    }

    /// Puts the items in their places, and returns the offsets of the rows.
    fn fill<T: Copy + Send + Sync>(
        &self,
        team: &Team,
        counted: CountingPass,
        source: &impl Source<T>,
        store: impl Store<T>,
    ) -> Result<Vec<usize>> {
        let &Self { shift, parts, .. } = self;
        if shift == 0 {
            return Ok(counted.scatter(team, &|next: &mut [usize], part: usize| {
                // SAFETY: the counting pass gives out each position once.
                source.walk(part, parts, move |row, item| unsafe {
                    store.set(take_place(next, row), item)
                });
            }));
        }
        let mut keys = team.zeroed(counted.total())?;
        let firsts = (0..self.rows).step_by(1 << shift);
        let gaps = &Vec::from_iter(firsts.map(|row| self.room_before(row)))[..];
        let shared = SharedSlice::new(&mut keys);
        let starts = counted.scatter(team, &|next: &mut [usize], part: usize| {
            source.walk(part, parts, move |row, item| {
                let (at, gap) = (take_place(next, row >> shift), gaps[row >> shift]);
                // There are too many bands for the processor to follow by itself.
                shared.ask_for(at);
                store.ask_for(at + gap);
                // SAFETY: the counting pass gives out each position once, and the gaps ascend.
                unsafe {
                    shared.write(at, (row & ((1 << shift) - 1)) as u16);
                    store.set(at + gap, item);
                }
            });
        });
        let offsets = self.sort_all(team, &starts, &keys, store);
        team.free(keys);
        offsets
    }

    /// The second pass. A band with a large share of all items gets the whole team.
    #[inline(never)]
    fn sort_all<T: Copy + Send + Sync>(
        &self,
        team: &Team,
        starts: &[usize],
        keys: &[u16],
        store: impl Store<T>,
    ) -> Result<Vec<usize>> {
        let mut offsets = team.zeroed(self.rows + 1)?;
        let large = (keys.len() / (4 * team.threads())).max(2 * BAND_ITEMS);
        let bands = offsets[1..].chunks_mut(1 << self.shift).zip(starts.windows(2)).enumerate();
        let bands = bands.map(|(band, (ends, span))| (band << self.shift, ends, span[0]..span[1]));
        let (large, small): (Vec<_>, Vec<_>) = bands.partition(|band| band.2.len() > large);
        let mut copies = team.per_thread(|| Ok(Vec::new()))?;
        team.try_for_each_with(&mut copies, small, |copy, band| {
            self.sort(&Team::ALONE, band, keys, store, copy)
        })?;
        let mut copy =
            team.with_capacity(large.iter().map(|band| band.2.len()).max().unwrap_or(0))?;
        large.into_iter().try_for_each(|band| self.sort(team, band, keys, store, &mut copy))?;
        team.free(copy);
        Ok(offsets)
    }

    /// Sorts the band that starts with the row `first`, and records the `ends` of its rows.
    fn sort<T: Copy + Send + Sync>(
        &self,
        team: &Team,
        (first, ends, span): (usize, &mut [usize], Range<usize>),
        keys: &[u16],
        store: impl Store<T>,
        copy: &mut Vec<T>,
    ) -> Result<()> {
        let (start, keys) = (span.start, &keys[span]);
        let parts = parts_for(team, keys.len(), ends.len());
        let share = |part: usize| even_share(keys.len(), parts, part);
        let counted = CountingPass::new(team, parts, ends.len(), &|counts: &mut [usize], part| {
            keys[share(part)].iter().for_each(|&key| counts[usize::from(key)] += 1);
        })?;
        for (row, (end, before)) in ends.iter_mut().zip(&counted.offsets[1..]).enumerate() {
            *end = start + before + self.room_before(first + row + 1);
        }
        if self.room.is_empty() && parts == 1 && keys.is_sorted() {
            return Ok(());
        }
        copy.clear();
        let held = start + self.room_before(first);
        // SAFETY: no other band has these positions, and nothing writes them yet.
        team.extend(copy, keys.len(), move |at| unsafe { store.get(held + at) })?;
        let items = &copy[..];
        counted.scatter(team, &|next: &mut [usize], part: usize| {
            for (row, next) in next.iter_mut().enumerate() {
                *next += start + self.room_before(first + row);
            }
            for (&key, &item) in keys[share(part)].iter().zip(&items[share(part)]) {
                // SAFETY: the counting pass gives out each position once, and they lie in this band.
                unsafe { store.set(take_place(next, key.into()), item) };
            }
        });
        Ok(())
    }
}

#[test]
fn grouping_equals_a_stable_sort() {
    use crate::util::offsets_of;
    use crate::util::random::Random;
    let cases = [
        (1, 0, 0),
        (3, 0, 0),
        (2, 9, 50_000),
        (3, 300_000, 40),
        (3, 1, 99_000),
        (16, 70_001, 400_000),
    ];
    for (threads, rows, len) in cases {
        let (team, mut random) = (Team::new(threads, 2).unwrap(), Random::new(len as u64, 0));
        // Most keys are small, so that some bands are large.
        let mut draw = || (random.below(rows as u64) >> random.below(12)) as usize;
        let keys = Vec::from_iter((0..len).map(|_| draw()));
        let mut expected = vec![Vec::new(); rows];
        keys.iter().zip(0u32..).for_each(|(&key, at)| expected[key].push(at));

        let source = Indexed(len, |at: usize| (keys[at], at as u32));
        assert!(Rows::group(&team, rows, &source).unwrap().iter().eq(&expected));
        let pairs = Indexed(len, |at: usize| (keys[at], [at as u32, !at as u32]));
        let (firsts, seconds) = Rows::group_pairs(&team, rows, &pairs).unwrap();
        assert!(firsts.items.iter().zip(seconds).all(|(&first, second)| first == !second));
        assert!(firsts.iter().eq(&expected));
        let room = offsets_of((0..rows).map(|row| row % 3));
        let roomy = Rows::group_with_room(&team, rows, &source, &room).unwrap();
        let filled = roomy.iter().enumerate().map(|(at, row)| &row[..row.len() - at % 3]);
        assert!(filled.eq(&expected));
    }
}
