//! Makes, rewrites and frees arrays on all threads.
//!
//! The threads that fill an array are the first to touch its pages, which the system then places on
//! their NUMA nodes.

use std::mem::MaybeUninit;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::{Pod, Zeroable};

use super::dealer::WorkWith;
use super::team::Team;
use crate::error::Result;
use crate::util::memory::{self, HUGE_PAGE, TryGrow};
use crate::util::{bits, share_of_lists, total_len};

impl Team {
    /// Calls `update(index, item)` on every item.
    pub fn update<T: Send>(&self, items: &mut [T], update: impl Fn(usize, &mut T) + Sync) {
        self.for_each_run(items, self.grain(items.len()), &|run: &mut [T], first: usize| {
            for (at, item) in run.iter_mut().enumerate() {
                update(first + at, item);
            }
        });
    }

    /// `len` zeros, for an array that will be used all over.
    #[inline(never)]
    pub fn zeroed<T: Send + Zeroable>(&self, len: usize) -> Result<Vec<T>> {
        // The allocator clears a smaller block that it has used before, and does so on one thread.
        const ALWAYS_FRESH: usize = 32 << 20;
        if self.threads() > 1 && len < ALWAYS_FRESH / size_of::<T>().max(1) {
            return self.tabulate(len, |_| T::zeroed());
        }
        let mut items = memory::zeroed(len)?;
        memory::choose_pages(&items, self.threads());
        self.populate(&mut items);
        Ok(items)
    }

    /// An empty vector with room for `len` items, which all threads will write.
    pub fn with_capacity<T>(&self, len: usize) -> Result<Vec<T>> {
        memory::with_capacity_for(len, self.threads())
    }

    /// Has each thread fetch the pages of its share.
    #[inline(never)]
    pub(super) fn populate<T: Send>(&self, items: &mut [T]) {
        let grain = (items.len() / (16 * self.threads())).max((1 << 17) / size_of::<T>().max(1));
        self.for_each_run(items, grain, &|run: &mut [T], _| memory::populate(run));
    }

    /// Drops a large array. On small pages that takes as long as many threads need to fill it, so
    /// each thread first gives back some of the pages.
    pub fn free<T: Copy>(&self, mut items: Vec<T>) {
        items.clear();
        let room = items.spare_capacity_mut();
        // SAFETY: any memory is valid as bytes that may be uninitialized.
        let (_, bytes, _) = unsafe { room.align_to_mut::<MaybeUninit<u8>>() };
        let skipped = bytes.as_ptr().align_offset(HUGE_PAGE).min(bytes.len());
        if self.threads() > 2 {
            self.for_each(bytes[skipped..].chunks_exact_mut(HUGE_PAGE), memory::release);
        }
    }

    /// The array of `value(index)` for each index below `len`.
    pub fn tabulate<T: Send>(
        &self,
        len: usize,
        value: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<T>> {
        let mut items = self.with_capacity(len)?;
        self.extend(&mut items, len, value).map(|()| items)
    }

    /// Appends `value(index)` for each index below `len`.
    pub fn extend<T: Send>(
        &self,
        items: &mut Vec<T>,
        len: usize,
        value: impl Fn(usize) -> T + Sync,
    ) -> Result<()> {
        let fill = |run: &mut [MaybeUninit<T>], first: usize| {
            for (at, item) in run.iter_mut().enumerate() {
                item.write(value(first + at));
            }
        };
        // SAFETY: `fill` writes all of its run.
        unsafe { self.grow(items, len, self.grain(len), &fill) }
    }

    /// Gives `items` the length `len`, for a step that will overwrite them all.
    pub fn resize<T: Send + Zeroable>(&self, items: &mut Vec<T>, len: usize) -> Result<()> {
        if len > items.capacity() {
            *items = self.with_capacity(len)?;
        }
        items.truncate(len);
        self.extend(items, len - items.len(), |_| T::zeroed())
    }

    /// Appends the `lists`, end to end.
    pub fn append<T: Copy + Send + Sync>(
        &self,
        items: &mut Vec<T>,
        lists: &[impl AsRef<[T]>],
    ) -> Result<()> {
        self.append_slices(items, &Vec::from_iter(lists.iter().map(AsRef::as_ref)))
    }

    #[inline(never)]
    fn append_slices<T: Copy + Send + Sync>(
        &self,
        items: &mut Vec<T>,
        lists: &[&[T]],
    ) -> Result<()> {
        let len = total_len(lists);
        let copy = |run: &mut [MaybeUninit<T>], first: usize| {
            let mut to = run.as_mut_ptr().cast::<T>();
            for from in share_of_lists(lists, first..first + run.len()) {
                // SAFETY: these slices add up to the length of the run, which nothing else borrows.
                unsafe {
                    to.copy_from_nonoverlapping(from.as_ptr(), from.len());
                    to = to.add(from.len());
                }
            }
        };
        let grain = (len / (4 * self.threads())).max((1 << 16) / size_of::<T>().max(1));
        // SAFETY: `copy` writes all of its run.
        unsafe { self.grow(items, len, grain, &copy) }
    }

    /// The `lists`, end to end.
    pub fn concat<T: Copy + Send + Sync>(&self, lists: &[impl AsRef<[T]>]) -> Result<Vec<T>> {
        let mut items = self.with_capacity(total_len(lists))?;
        self.append(&mut items, lists).map(|()| items)
    }

    pub fn copy<T: Copy + Send + Sync>(&self, items: &[T]) -> Result<Vec<T>> {
        self.concat(&[items])
    }

    /// Appends `len` items, in runs of `grain`.
    ///
    /// # Safety
    /// `fill(run, its first index)` must write all of its run.
    #[inline(never)]
    unsafe fn grow<T: Send>(
        &self,
        items: &mut Vec<T>,
        len: usize,
        grain: usize,
        fill: &dyn WorkWith<[MaybeUninit<T>], usize, ()>,
    ) -> Result<()> {
        items.make_room(len)?;
        let room = &mut items.spare_capacity_mut()[..len];
        self.for_each_run(room, grain, &|run: &mut [MaybeUninit<T>], first: usize| {
            memory::populate(run);
            fill.run(run, first);
        });
        // SAFETY: the runs cover the new items, and the caller has promised to write them.
        unsafe { items.set_len(items.len() + len) };
        Ok(())
    }

    /// A bitmap of the indexes below `len` that pass the `test`.
    pub fn bitmap(&self, len: usize, test: impl Fn(usize) -> bool + Sync) -> Result<Vec<u64>> {
        let mut bitmap = self.cleared(len)?;
        self.for_each_run(&mut bitmap, self.grain(len) / 64, &|words: &mut [u64], first: usize| {
            for (at, word) in words.iter_mut().enumerate() {
                let start = 64 * (first + at);
                *word = (start..len.min(start + 64))
                    .fold(0, |word, at| word | u64::from(test(at)) << (at % 64));
            }
        });
        Ok(bitmap)
    }

    /// Sets the bit `position(index)` for each index below `len`.
    pub fn set_bits(
        &self,
        words: &[AtomicU64],
        len: usize,
        position: impl Fn(usize) -> usize + Sync,
    ) {
        if self.threads() == 1 || len <= self.grain(len) {
            return (0..len).for_each(|at| _ = bits::claim_alone(words, position(at)));
        }
        self.for_each(self.runs(len), |run| {
            // Bits that follow each other in one word take one atomic update.
            let (mut word, mut held) = (position(run.start) / 64, 0);
            for bit in run.map(&position) {
                if bit / 64 != word {
                    words[word].fetch_or(held, Relaxed);
                    (word, held) = (bit / 64, 0);
                }
                held |= 1 << (bit % 64);
            }
            words[word].fetch_or(held, Relaxed);
        });
    }

    /// A bitmap of `len` clear bits.
    pub fn cleared(&self, len: usize) -> Result<Vec<u64>> {
        self.zeroed(len.div_ceil(64))
    }

    /// Replaces each item by what `change` makes of it, in the same memory if that fits.
    pub fn convert<A: Pod + Send + Sync, B: Pod + Send>(
        &self,
        mut items: Vec<A>,
        change: impl Fn(A) -> B + Sync,
    ) -> Result<Vec<B>> {
        if const { !memory::fits_in_place::<A, B>() } {
            return self.tabulate(items.len(), |at| change(items[at]));
        }
        self.update(&mut items, |_, item| *item = bytemuck::cast(change(*item)));
        Ok(bytemuck::cast_vec(items))
    }
}
