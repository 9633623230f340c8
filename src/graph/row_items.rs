//! The items of some rows as a [`Source`], to be sorted into other rows.

use crate::parallel::group::Source;
use crate::util::rows::Rows;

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
