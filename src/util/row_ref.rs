//! A row that is either borrowed, or part of a shared block that it keeps alive.

use std::marker::PhantomData;
use std::ops::{Deref, Range};
use std::ptr::NonNull;
use std::rc::Rc;

/// Reading it costs no more than reading a slice.
#[derive(Clone)]
pub struct RowRef<'a> {
    items: NonNull<[u32]>,
    _block: Option<Rc<Vec<u32>>>,
    _borrow: PhantomData<&'a [u32]>,
}

impl RowRef<'_> {
    pub fn in_block(block: &Rc<Vec<u32>>, span: Range<usize>) -> Self {
        Self { items: block[span].into(), _block: Some(Rc::clone(block)), _borrow: PhantomData }
    }

    /// The part of it that `choose` picks.
    #[inline(always)]
    pub fn part(mut self, choose: impl FnOnce(&[u32]) -> &[u32]) -> Self {
        self.items = choose(&self).into();
        self
    }
}

impl<'a> From<&'a [u32]> for RowRef<'a> {
    #[inline(always)]
    fn from(items: &'a [u32]) -> Self {
        Self { items: items.into(), _block: None, _borrow: PhantomData }
    }
}

impl From<Vec<u32>> for RowRef<'_> {
    fn from(items: Vec<u32>) -> Self {
        let len = items.len();
        Self::in_block(&Rc::new(items), 0..len)
    }
}

impl Default for RowRef<'_> {
    fn default() -> Self {
        Self::from(&[][..])
    }
}

impl Deref for RowRef<'_> {
    type Target = [u32];

    #[inline(always)]
    fn deref(&self) -> &[u32] {
        // SAFETY: the items are borrowed for as long as this may live, or lie in the block, which
        // nobody can change or free while it is shared. `part` can only pick from them, or from a constant.
        unsafe { self.items.as_ref() }
    }
}
