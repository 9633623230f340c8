//! A slice that threads write in disjoint places that are not contiguous ranges.

use std::marker::PhantomData;

/// An exclusive borrow that several threads may write through.
pub struct SharedSlice<'a, T> {
    start: *mut T,
    len: usize,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: all access goes through `write`, whose callers promise disjoint places.
unsafe impl<T: Send> Sync for SharedSlice<'_, T> {}

impl<'a, T: Copy> SharedSlice<'a, T> {
    /// Borrows `items`.
    pub fn new(items: &'a mut [T]) -> Self {
        Self { start: items.as_mut_ptr(), len: items.len(), borrow: PhantomData }
    }

    /// Stores `value` at `index`, which is bounds-checked.
    ///
    /// # Safety
    /// No other thread may write the same index during the borrow.
    #[inline]
    pub unsafe fn write(&self, index: usize, value: T) {
        assert!(index < self.len);
        // SAFETY: in bounds by the assertion, and exclusive by the caller's promise.
        unsafe { self.start.add(index).write(value) }
    }
}
