//! A binomial tree over the ranks: log p steps up to rank 0, and as many down. Every function here
//! is collective.

use bytemuck::Pod;

use super::Comm;
use super::collectives::doubling;
use crate::error::Result;
use crate::util::memory::TryGrow;

impl Comm {
    /// Gives every rank what `condense` leaves of the items of all. It is applied along the way,
    /// so no rank holds the lists of more than two.
    pub fn merge_lists<T: Pod>(
        &self,
        items: Vec<T>,
        condense: impl Fn(Vec<T>) -> Result<Vec<T>>,
    ) -> Result<Vec<T>> {
        let mut items = condense(items)?;
        for distance in doubling(self.size()) {
            let theirs = self.relay(self.parent(distance), &items, self.child(distance))?;
            if !theirs.is_empty() {
                items.try_append(&theirs)?;
                items = condense(items)?;
            }
        }
        self.broadcast(0, items)
    }

    /// Each rank takes in its children's items, and passes all that it has to its parent. Then it
    /// takes in what its parent replies, and sends each child `reply(all, what that sent)`.
    pub fn up_and_down<T: Pod>(
        &self,
        mut items: Vec<T>,
        take_in: impl Fn(Vec<T>, &[T]) -> Result<Vec<T>>,
        reply: impl Fn(&[T], &[T]) -> Result<Vec<T>>,
    ) -> Result<Vec<T>> {
        let mut from_children = Vec::new();
        for distance in doubling(self.size()) {
            let theirs = self.relay(self.parent(distance), &items, self.child(distance))?;
            items = take_in(items, &theirs)?;
            from_children.push(theirs);
        }
        for (distance, theirs) in doubling(self.size()).zip(from_children).rev() {
            let child = self.child(distance);
            let replied = child.map(|_| reply(&items, &theirs)).transpose()?;
            let news = self.relay(child, &replied.unwrap_or_default(), self.parent(distance))?;
            items = take_in(items, &news)?;
        }
        Ok(items)
    }

    fn parent(&self, distance: usize) -> Option<usize> {
        (self.rank() % (2 * distance) == distance).then(|| self.rank() - distance)
    }

    fn child(&self, distance: usize) -> Option<usize> {
        let child = self.rank() + distance;
        (self.rank().is_multiple_of(2 * distance) && child < self.size()).then_some(child)
    }

    /// One step: a rank may send `items` to one rank, and may receive from one.
    #[inline(never)]
    pub fn relay<T: Pod>(
        &self,
        to: Option<usize>,
        items: &[T],
        from: Option<usize>,
    ) -> Result<Vec<T>> {
        let outgoing = to.map(|_| items);
        Ok(self.exchange_among(to.as_slice(), outgoing.as_slice(), from.as_slice())?.items)
    }
}
