//! Reductions, gathers and broadcasts. Every function here is collective.

use bytemuck::{Pod, bytes_of, bytes_of_mut, cast_slice, cast_slice_mut};

use super::{Comm, Reduction};
use crate::error::{Result, ensure};
use crate::util::random::mix;
use crate::util::rows::Rows;
use crate::util::{memory, offsets_of};

/// 1, 2, 4 and so on, below `ranks`.
pub(super) fn doubling(ranks: usize) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
    (0..ranks.next_power_of_two().ilog2()).map(|step| 1 << step)
}

impl Comm {
    /// Waits for all ranks.
    pub fn barrier(&self) -> Result<()> {
        self.ready().map(drop)
    }

    /// The sum over all ranks.
    pub fn sum(&self, value: usize) -> Result<usize> {
        self.sums([value]).map(|[sum]| sum)
    }

    /// Up to five wrapping sums in one step.
    pub fn sums<const N: usize>(&self, values: [usize; N]) -> Result<[usize; N]> {
        Ok(self.agree_on_status(values.map(|value| value as u64))?.map(|sum| sum as usize))
    }

    /// Whether `flag` holds on any rank.
    pub fn any(&self, flag: bool) -> Result<bool> {
        Ok(self.sum(usize::from(flag))? > 0)
    }

    /// The largest value on any rank.
    pub fn max<T: Pod + Ord>(&self, value: T) -> Result<T> {
        self.combine(value, T::max)
    }

    /// The smallest value on any rank.
    pub fn min<T: Pod + Ord>(&self, value: T) -> Result<T> {
        self.combine(value, T::min)
    }

    /// Joins all ranks' values in log p steps. `join` may see a value more than once.
    pub fn combine<T: Pod>(&self, mut value: T, join: impl Fn(T, T) -> T) -> Result<T> {
        let Some(peers) = self.ready()? else { return Ok(value) };
        let (me, ranks, mut other) = (peers.rank, peers.size, value);
        for distance in doubling(ranks) {
            let (to, from) = ((me + distance) % ranks, (me + ranks - distance) % ranks);
            peers.transfer([(to, bytes_of(&value))], [(from, bytes_of_mut(&mut other))])?;
            value = join(value, other);
        }
        Ok(value)
    }

    /// Sums of real numbers that stay between -8 and 8. They are added in fixed point, so all ranks
    /// get the same bits, in whichever order MPI adds.
    pub fn sum_fractions<const N: usize>(&self, values: [f64; N]) -> Result<[f64; N]> {
        const ONE: f64 = (1u64 << 60) as f64;
        if self.size() == 1 {
            return Ok(values);
        }
        let sums = self.agree_on_status(values.map(|value| (value * ONE).round() as i64 as u64))?;
        Ok(sums.map(|sum| sum as i64 as f64 / ONE))
    }

    /// Whether all ranks passed the same value, going by a sum of 64-bit hashes.
    pub fn is_same(&self, value: u64) -> Result<bool> {
        let hash = mix(value) as usize;
        Ok(self.sum(hash)? == hash.wrapping_mul(self.size()))
    }

    /// Refuses an argument that differs between ranks, before it sends them down different paths.
    pub fn require_same(&self, name: &str, value: u64) -> Result<()> {
        ensure!(self.is_same(value)?, Argument, "{name} differs between ranks");
        Ok(())
    }

    /// The sum over the lower ranks, and the sum over all.
    pub fn prefix_sum(&self, value: usize) -> Result<(usize, usize)> {
        let (total, mut through) = (self.sum(value)?, value);
        let Some(peers) = &self.peers else { return Ok((0, total)) };
        for distance in doubling(peers.size) {
            let (to, mut lower) = (Some(peers.rank + distance).filter(|&to| to < peers.size), 0);
            let from =
                peers.rank.checked_sub(distance).map(|from| (from, bytes_of_mut(&mut lower)));
            peers.transfer(to.map(|to| (to, bytes_of(&through))), from)?;
            through += lower;
        }
        Ok((through - value, total))
    }

    /// Combines equally long arrays word by word, in place.
    pub fn reduce(&self, words: &mut [u64], reduction: Reduction) -> Result<()> {
        self.ready()?.map_or(Ok(()), |peers| peers.all_reduce(words, reduction))
    }

    /// Each rank's value, in rank order.
    pub fn all_gather<T: Pod>(&self, value: T) -> Result<Vec<T>> {
        self.ready()?.map_or_else(|| Ok(vec![value]), |peers| peers.all_gather(&value))
    }

    /// The value of each rank on this node.
    pub fn gather_on_node<T: Pod>(&self, value: T) -> Result<Vec<T>> {
        let Some(peers) = self.ready()? else { return Ok(vec![value]) };
        peers.on_this_node()?.all_gather(&value)
    }

    /// Each rank's items, end to end in rank order (Allgatherv).
    #[inline(never)]
    pub fn all_gather_items<T: Pod>(&self, items: Vec<T>) -> Result<Vec<T>> {
        if self.size() == 1 {
            return Ok(items);
        }
        let mut all = memory::zeroed(self.sum(items.len())?)?;
        if !all.is_empty() {
            self.all_gather_into(&items, &mut all)?;
        }
        Ok(all)
    }

    /// Like [`all_gather_items`](Self::all_gather_items), into room that fits them exactly.
    pub fn all_gather_into<T: Pod>(&self, items: &[T], all: &mut [T]) -> Result<()> {
        let lengths = self.all_gather(size_of_val(items))?;
        match &self.peers {
            Some(peers) => {
                peers.all_gather_bytes(cast_slice(items), &lengths, cast_slice_mut(all))?
            }
            None => all.copy_from_slice(items),
        }
        Ok(())
    }

    /// Each rank's rows, in rank order.
    pub fn all_gather_rows<T: Pod>(&self, rows: Rows<T>) -> Result<Rows<T>> {
        let lengths = self.all_gather_items(rows.lengths()?)?;
        Ok(Rows { offsets: offsets_of(lengths), items: self.all_gather_items(rows.items)? })
    }

    /// The items that rank `root` passed.
    #[inline(never)]
    pub fn broadcast<T: Pod>(&self, root: usize, mut items: Vec<T>) -> Result<Vec<T>> {
        let Some(peers) = &self.peers else { return Ok(items) };
        let len = self.sum(if peers.rank == root { items.len() } else { 0 })?;
        if peers.rank != root {
            items = memory::zeroed(len)?;
        }
        self.barrier()?;
        peers.broadcast(root, cast_slice_mut(&mut items))?;
        Ok(items)
    }

    /// Runs `make` on rank 0 alone, and gives every rank its items.
    pub fn made_by_first<T: Pod>(&self, make: impl FnOnce() -> Result<Vec<T>>) -> Result<Vec<T>> {
        self.broadcast(0, if self.rank() == 0 { make()? } else { Vec::new() })
    }
}
