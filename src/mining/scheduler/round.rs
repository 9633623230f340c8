//! What the scheduler and its callers share of a round.

use crate::error::Result;

/// Whether to go on.
#[derive(Clone, Copy, PartialEq)]
#[must_use]
pub enum Flow {
    Go,
    Stop,
}

impl Flow {
    #[inline]
    pub fn and(self, other: Self) -> Self {
        if self == Self::Go { other } else { Self::Stop }
    }

    /// Calls `visit` on the items until it says to stop.
    #[inline]
    pub fn of_each<T>(
        items: impl IntoIterator<Item = T>,
        mut visit: impl FnMut(T) -> Self,
    ) -> Self {
        if items.into_iter().all(|item| visit(item) == Self::Go) { Self::Go } else { Self::Stop }
    }
}

/// What rank 0 makes of the pieces of a round's results.
pub trait Tally {
    /// Takes in a piece that is not empty. Pieces come in any order.
    fn absorb(&mut self, piece: &[u8]) -> Result<Flow>;
    /// All that it has made of them so far.
    fn save(&mut self) -> Result<Vec<u8>>;
    /// What all ranks get at the end. Only a call's last round may give less than it saves.
    fn outcome(&mut self) -> Result<Vec<u8>> {
        self.save()
    }
    /// Goes on from what `save` gave in an earlier run, or says that it cannot.
    fn restore(&mut self, saved: &[u8]) -> Result<bool>;
    /// Sees a piece on the calling thread of the rank that made it, and may change it.
    fn intercept(&mut self, _piece: &mut Vec<u8>) -> Result<()> {
        Ok(())
    }
}

/// Numbered tasks that are the same on every rank.
#[derive(Clone, Copy, Default)]
pub struct Round {
    pub phase: &'static str,
    pub tasks: usize,
    /// A hash of all that decides, for one graph and query, what a task gives.
    pub signature: u64,
    /// Whether it is one task that never goes long without a piece, and stops when the outlet says so.
    pub is_brief: bool,
}
