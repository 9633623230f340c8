//! Fallible allocation. Large arrays ask for huge pages, since graph kernels miss the TLB often.

use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicU8, AtomicU32, AtomicU64, AtomicUsize};

use bytemuck::{Pod, Zeroable};

use crate::error::{Error, Result, error};

pub const HUGE_PAGE: usize = 2 << 20;

#[cold]
fn exhausted(len: usize, item_bytes: usize) -> Error {
    error!(Memory, "out of memory: could not allocate {} bytes", len.saturating_mul(item_bytes))
}

/// Asks for huge pages, if each of so many `threads`, or 32 of them, can be the first to touch one.
pub fn choose_pages<T>(items: &Vec<T>, threads: usize) {
    let bytes = items.capacity() * size_of::<T>();
    #[cfg(target_os = "linux")]
    if bytes >= HUGE_PAGE {
        // Advising whole pages of the block keeps it one mapping, which `realloc` can then remap.
        let slack = items.as_ptr() as usize % 4096;
        let start = items.as_ptr().wrapping_byte_sub(slack).cast_mut().cast();
        let advice = if bytes >= threads.min(32) * HUGE_PAGE {
            libc::MADV_HUGEPAGE
        } else {
            libc::MADV_NOHUGEPAGE
        };
        // SAFETY: the advice changes no contents, and a refusal is harmless.
        unsafe { libc::madvise(start, bytes + slack, advice) };
    }
}

/// `len` zeros. The pages are first touched by whichever thread writes them.
#[inline(never)]
pub fn zeroed<T: Zeroable>(len: usize) -> Result<Vec<T>> {
    let items =
        bytemuck::allocation::try_zeroed_vec(len).map_err(|()| exhausted(len, size_of::<T>()))?;
    choose_pages(&items, 1);
    Ok(items)
}

/// Has the system provide the pages of `items` now. That is cheaper than a fault for each, and far
/// cheaper than the two that follow if a page is read before it is written.
pub fn populate<T>(items: &mut [T]) {
    #[cfg(target_os = "linux")]
    if size_of_val(items) >= 1 << 16 {
        const MADV_POPULATE_WRITE: i32 = 23;
        let slack = items.as_ptr() as usize % 4096;
        let start = items.as_mut_ptr().wrapping_byte_sub(slack).cast();
        // SAFETY: the advice changes no contents, and a refusal is harmless.
        unsafe { libc::madvise(start, size_of_val(items) + slack, MADV_POPULATE_WRITE) };
    }
}

/// Gives the pages of `room` back to the system. It must start and end at the bounds of huge pages.
pub fn release(room: &mut [MaybeUninit<u8>]) {
    assert!((room.as_ptr().addr() | room.len()).is_multiple_of(HUGE_PAGE));
    // SAFETY: whole pages lie within `room`, whose contents nothing relies on.
    unsafe { libc::madvise(room.as_mut_ptr().cast(), room.len(), libc::MADV_DONTNEED) };
}

/// For code that will allocate and free many buffers of a few megabytes. glibc hands such memory back
/// to the system, to be faulted in anew, until it has seen a larger block freed.
pub fn keep_freed_buffers() {
    drop(std::hint::black_box(with_capacity::<u8>(8 << 20)));
}

/// An empty vector with room for `capacity` items.
pub fn with_capacity<T>(capacity: usize) -> Result<Vec<T>> {
    with_capacity_for(capacity, 1)
}

/// Likewise, for so many `threads` to fill.
pub fn with_capacity_for<T>(capacity: usize, threads: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(capacity).map_err(|_| exhausted(capacity, size_of::<T>()))?;
    choose_pages(&items, threads);
    Ok(items)
}

/// [`collect`] for items whose number is not known beforehand.
pub fn collect_uncounted<T>(source: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_extend_uncounted(source)?;
    Ok(items)
}

/// `Iterator::collect`, with an error in place of an abort.
pub fn collect<T>(
    source: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_extend(source)?;
    Ok(items)
}

/// Joins the parts, freeing each as it goes.
pub fn concat<T: Copy>(parts: impl IntoIterator<Item = Vec<T>>) -> Result<Vec<T>> {
    let mut parts = parts.into_iter();
    let mut whole = parts.next().unwrap_or_default();
    for part in parts {
        whole.try_append(&part)?;
    }
    Ok(whole)
}

/// Whether an array of `A` can become one of `B` where it lies.
pub const fn fits_in_place<A, B>() -> bool {
    size_of::<A>() == size_of::<B>() && align_of::<A>() == align_of::<B>()
}

/// Replaces each item by what `change` makes of it, in the same memory if that fits.
#[inline]
pub fn convert<A: Pod, B: Pod>(
    mut items: Vec<A>,
    mut change: impl FnMut(A) -> Result<B>,
) -> Result<Vec<B>> {
    if const { fits_in_place::<A, B>() } {
        items
            .iter_mut()
            .try_for_each(|item| change(*item).map(|new| *item = bytemuck::cast(new)))?;
        return Ok(bytemuck::cast_vec(items));
    }
    let mut changed = with_capacity(items.len())?;
    items.into_iter().try_for_each(|item| change(item).map(|new| changed.push(new)))?;
    Ok(changed)
}

/// Vector growth that reports failure.
pub trait TryGrow<T> {
    /// Makes room for `more` items.
    fn make_room(&mut self, more: usize) -> Result<()>;
    /// `push`.
    fn try_push(&mut self, item: T) -> Result<()>;
    /// `extend`.
    fn try_extend(
        &mut self,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
    ) -> Result<()>;
    /// `extend`, one item at a time. One method for both cases would compile both for every caller.
    fn try_extend_uncounted(&mut self, items: impl IntoIterator<Item = T>) -> Result<()>;
    /// `extend_from_slice`.
    fn try_append(&mut self, items: &[T]) -> Result<()>
    where
        T: Copy;
}

#[cold]
#[inline(never)]
fn grow<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    items
        .try_reserve(more)
        .map_err(|_| exhausted(items.len().saturating_add(more), size_of::<T>()))?;
    choose_pages(items, 1);
    Ok(())
}

impl<T> TryGrow<T> for Vec<T> {
    #[inline]
    fn make_room(&mut self, more: usize) -> Result<()> {
        if self.capacity() - self.len() < more { grow(self, more) } else { Ok(()) }
    }

    #[inline]
    fn try_push(&mut self, item: T) -> Result<()> {
        self.make_room(1)?;
        self.push(item);
        Ok(())
    }

    #[inline]
    fn try_extend(
        &mut self,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
    ) -> Result<()> {
        let items = items.into_iter();
        self.make_room(items.len())?;
        self.extend(items);
        Ok(())
    }

    #[inline]
    fn try_extend_uncounted(&mut self, items: impl IntoIterator<Item = T>) -> Result<()> {
        let mut items = items.into_iter();
        self.make_room(items.size_hint().0)?;
        items.try_for_each(|item| self.try_push(item))
    }

    #[inline]
    fn try_append(&mut self, items: &[T]) -> Result<()>
    where
        T: Copy,
    {
        self.make_room(items.len())?;
        self.extend_from_slice(items);
        Ok(())
    }
}

/// Lets threads share `items` for the length of the borrow.
pub fn atomic_u32(items: &mut [u32]) -> &[AtomicU32] {
    // SAFETY: the borrow is exclusive, and `AtomicU32` has the size and alignment of `u32`.
    unsafe { &*(std::ptr::from_mut(items) as *const [AtomicU32]) }
}

/// Lets threads share `items` for the length of the borrow.
pub fn atomic_u64(items: &mut [u64]) -> &[AtomicU64] {
    const { assert!(align_of::<AtomicU64>() == align_of::<u64>()) };
    // SAFETY: the borrow is exclusive, and `AtomicU64` has the size and alignment of `u64`.
    unsafe { &*(std::ptr::from_mut(items) as *const [AtomicU64]) }
}

/// Lets threads share `items` for the length of the borrow.
pub fn atomic_u8(items: &mut [u8]) -> &[AtomicU8] {
    // SAFETY: the borrow is exclusive, and `AtomicU8` has the size and alignment of `u8`.
    unsafe { &*(std::ptr::from_mut(items) as *const [AtomicU8]) }
}

/// Lets threads share `items` for the length of the borrow.
pub fn atomic_usize(items: &mut [usize]) -> &[AtomicUsize] {
    // SAFETY: the borrow is exclusive, and `AtomicUsize` has the size and alignment of `usize`.
    unsafe { &*(std::ptr::from_mut(items) as *const [AtomicUsize]) }
}
