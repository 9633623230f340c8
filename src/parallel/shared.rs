//! A slice that threads use in disjoint places, which are not known beforehand.

use std::marker::PhantomData;
use std::ops::Range;

/// An exclusive borrow that several threads may write through. A hot loop does well to take a copy,
/// which it need not read again after each write.
#[derive(Clone, Copy)]
pub struct SharedSlice<'a, T> {
    start: *mut T,
    len: usize,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: all access goes through `write` and `borrow`, whose callers promise disjoint places.
unsafe impl<T: Send> Sync for SharedSlice<'_, T> {}

impl<'a, T> SharedSlice<'a, T> {
    /// Borrows `items`.
    pub fn new(items: &'a mut [T]) -> Self {
        Self { start: items.as_mut_ptr(), len: items.len(), borrow: PhantomData }
    }

    /// Stores `value` at `index`, which is bounds-checked.
    ///
    /// # Safety
    /// No other thread may write the same index during the borrow.
    #[inline]
    pub unsafe fn write(&self, index: usize, value: T)
    where
        T: Copy,
    {
        assert!(index < self.len);
        // SAFETY: in bounds by the assertion, and exclusive by the caller's promise.
        unsafe { self.start.add(index).write(value) }
    }

    /// Asks for the cache line of the item at `index`, which may be out of bounds.
    #[inline]
    pub fn prefetch(&self, index: usize) {
        crate::simd::prefetch_address(self.start.wrapping_add(index));
    }

    /// The items in `range`, which is bounds-checked.
    ///
    /// # Safety
    /// Nothing else may use them while the result lives.
    #[inline]
    #[allow(clippy::mut_from_ref, reason = "the caller promises to be their only user")]
    pub unsafe fn borrow(&self, range: Range<usize>) -> &mut [T] {
        assert!(range.start <= range.end && range.end <= self.len);
        // SAFETY: in bounds by the assertion, and exclusive by the caller's promise.
        unsafe {
            std::slice::from_raw_parts_mut(self.start.add(range.start), range.end - range.start)
        }
    }
}
