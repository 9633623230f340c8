//! Adds up the weights of a row's items by their labels.

use super::memory::TryGrow;
use super::random::GOLDEN;
use crate::error::Result;

/// A small hash table that is cleared in time proportional to what it holds.
#[derive(Default)]
pub struct Tally<L> {
    /// One more than a position in `entries`, or 0.
    slots: Vec<u32>,
    entries: Vec<Entry<L>>,
}

pub struct Entry<L> {
    pub label: L,
    pub weight: u64,
    slot: u32,
}

impl<L: Copy + Eq + Into<u64>> Tally<L> {
    /// Calls `visit(label, total weight)` for each label in `row`, maybe more than once. Comparing
    /// all pairs of a short row is faster than a table, since it takes no branch.
    #[inline(always)]
    pub fn for_each<T: Copy>(
        &mut self,
        row: &[T],
        entry: impl Fn(T) -> (L, u32),
        mut visit: impl FnMut(L, u64),
    ) -> Result<()> {
        match row.len() {
            0 => {}
            1..=4 => all_pairs::<L, T, 4>(row, entry, visit),
            5..=8 => all_pairs::<L, T, 8>(row, entry, visit),
            _ => self.of(row, entry)?.iter().for_each(|entry| visit(entry.label, entry.weight)),
        }
        Ok(())
    }

    /// The total weight for each label, given the label and the weight of each `entry` of `row`.
    pub fn of<T: Copy>(&mut self, row: &[T], entry: impl Fn(T) -> (L, u32)) -> Result<&[Entry<L>]> {
        self.entries.drain(..).for_each(|entry| self.slots[entry.slot as usize] = 0);
        let size = (2 * row.len()).next_power_of_two();
        self.slots.try_extend(std::iter::repeat_n(0, size.saturating_sub(self.slots.len())))?;
        for (label, weight) in row.iter().copied().map(entry) {
            let mut slot = (label.into().wrapping_mul(GOLDEN) >> 32) as usize & (size - 1);
            while self.slots[slot] != 0
                && self.entries[self.slots[slot] as usize - 1].label != label
            {
                slot = (slot + 1) & (size - 1);
            }
            if self.slots[slot] == 0 {
                self.entries.try_push(Entry { label, weight: 0, slot: slot as u32 })?;
                self.slots[slot] = self.entries.len() as u32;
            }
            self.entries[self.slots[slot] as usize - 1].weight += u64::from(weight);
        }
        Ok(&self.entries)
    }
}

/// The last item fills up the row, with no weight.
#[inline(always)]
fn all_pairs<L: Copy + Eq, T: Copy, const WIDTH: usize>(
    row: &[T],
    entry: impl Fn(T) -> (L, u32),
    mut visit: impl FnMut(L, u64),
) {
    let entries: [_; WIDTH] = std::array::from_fn(|at| entry(row[at.min(row.len() - 1)]));
    let labels = entries.map(|(label, _)| label);
    let mut totals = [0u32; WIDTH];
    for (at, label) in labels.iter().enumerate() {
        let weight = entries[at].1.min(u32::MAX / WIDTH as u32) * u32::from(at < row.len());
        totals = std::array::from_fn(|other| {
            totals[other] + weight * u32::from(labels[other] == *label)
        });
    }
    (0..WIDTH).for_each(|at| visit(labels[at], totals[at].into()));
}
