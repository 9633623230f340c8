//! Adds up one vertex's edge weights by the label at their other end.

use crate::error::Result;
use crate::util::memory::TryGrow;
use crate::util::random::GOLDEN;

/// A small hash table that is cleared in time proportional to what it holds.
pub struct Tally<L> {
    /// One more than a position in `entries`, or 0.
    slots: Vec<u32>,
    entries: Vec<Entry<L>>,
}

pub struct Entry<L> {
    pub label: L,
    pub weight: u64,
    /// The first neighbour with this label.
    pub witness: u32,
    slot: u32,
}

impl<L> Default for Tally<L> {
    fn default() -> Self {
        Self { slots: Vec::new(), entries: Vec::new() }
    }
}

impl<L: Copy + Eq + Into<u64>> Tally<L> {
    /// The total weight for each label of the `[neighbour, weight]` in `row`.
    pub fn of(&mut self, row: &[[u32; 2]], label_of: impl Fn(u32) -> L) -> Result<&[Entry<L>]> {
        self.entries.drain(..).for_each(|entry| self.slots[entry.slot as usize] = 0);
        let size = (2 * row.len()).next_power_of_two();
        self.slots.try_extend(std::iter::repeat_n(0, size.saturating_sub(self.slots.len())))?;
        for &[neighbour, weight] in row {
            let label = label_of(neighbour);
            let mut slot = (label.into().wrapping_mul(GOLDEN) >> 32) as usize & (size - 1);
            while self.slots[slot] != 0
                && self.entries[self.slots[slot] as usize - 1].label != label
            {
                slot = (slot + 1) & (size - 1);
            }
            if self.slots[slot] == 0 {
                self.entries.try_push(Entry {
                    label,
                    weight: 0,
                    witness: neighbour,
                    slot: slot as u32,
                })?;
                self.slots[slot] = self.entries.len() as u32;
            }
            self.entries[self.slots[slot] as usize - 1].weight += u64::from(weight);
        }
        Ok(&self.entries)
    }
}
