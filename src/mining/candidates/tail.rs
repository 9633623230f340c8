//! Counts the ways to match the *tail*: open vertices that only compete for values.
//!
//! Values that the same vertices can take form a *region*. A count chooses so many from each region,
//! and not the values themselves.

use super::partial::Partial;
use crate::mining::sums::choose;
use crate::util::bits::ones_of;

/// One thread's room for such counts. They stop at the largest number, which stands for an overflow.
#[derive(Default)]
pub struct Tail {
    /// Each set of peers: its free values, its first vertex, and its size.
    groups: Vec<(u32, usize, usize)>,
    /// Each region: the first vertices of the groups that can take it, and its free values.
    regions: Vec<(u64, usize)>,
    /// The regions within one word, with their bits.
    parts: Vec<(u64, u64)>,
}

fn binomial(n: usize, k: usize) -> u128 {
    choose(n, k).unwrap_or(u128::MAX)
}

impl Tail {
    /// The count, or any part of it that is `enough`. `goes_on` is asked at each step of a long one.
    #[inline(always)]
    pub fn count(
        &mut self,
        partial: &Partial,
        enough: u128,
        goes_on: &mut dyn FnMut() -> bool,
    ) -> u128 {
        let (ties, mut left, mut product) = (&partial.space.ties, partial.status.open, 1u128);
        while let Some(first) = ones_of(left).next().filter(|_| product < enough) {
            let mut rivals = ties[first].rivals & left;
            left &= !rivals;
            self.groups.clear();
            while let Some(v) = ones_of(rivals).next() {
                let free =
                    partial.blocks_of(v).iter().map(|block| block.without(&partial.used).size());
                self.groups.push((free.sum(), v, (rivals & ties[v].peers).count_ones() as usize));
                rivals &= !ties[v].peers;
            }
            product = product.saturating_mul(match self.groups[..] {
                [(free, _, size)] => binomial(free as usize, size),
                _ => {
                    self.groups.sort_unstable();
                    self.find_regions(partial);
                    self.ways(0, self.groups[0].2, 0, enough, goes_on)
                }
            });
        }
        product
    }

    #[inline(always)]
    fn find_regions(&mut self, partial: &Partial) {
        let mut lists =
            Vec::from_iter(self.groups.iter().map(|&(_, v, _)| (v, partial.blocks_of(v))));
        self.regions.clear();
        while let Some(word) = lists.iter().filter_map(|(_, list)| Some(list.first()?.word)).min() {
            self.parts.clear();
            self.parts.push((0, !partial.used[word as usize]));
            for (v, list) in &mut lists {
                let Some(block) = list.first().filter(|block| block.word == word) else { continue };
                *list = &list[1..];
                for at in 0..self.parts.len() {
                    let (takers, bits) = self.parts[at];
                    let (inside, outside) = (bits & block.bits, bits & !block.bits);
                    if inside != 0 {
                        self.parts[at] = (takers | 1 << *v, inside);
                        self.parts.extend((outside != 0).then_some((takers, outside)));
                    }
                }
            }
            for &(takers, bits) in self.parts.iter().filter(|part| part.0 != 0) {
                match self.regions.iter_mut().find(|region| region.0 == takers) {
                    Some(region) => region.1 += bits.count_ones() as usize,
                    None => self.regions.push((takers, bits.count_ones() as usize)),
                }
            }
        }
        // The values that few others want come first, since they lead to a count soonest.
        self.regions.sort_unstable_by_key(|&(takers, _)| (takers.count_ones(), takers));
    }

    /// The ways to give `group` its `wanted` further values, from the region `first` on, and then
    /// the later groups theirs.
    fn ways(
        &mut self,
        group: usize,
        wanted: usize,
        first: usize,
        enough: u128,
        goes_on: &mut dyn FnMut() -> bool,
    ) -> u128 {
        if wanted == 0 {
            return self.ways(group + 1, self.groups[group + 1].2, 0, enough, goes_on);
        }
        let (vertex, mut total) = (self.groups[group].1, 0u128);
        let free_in =
            |&(takers, free): &(u64, usize)| if takers >> vertex & 1 == 1 { free } else { 0 };
        let mut later = self.regions[first..].iter().map(free_in).sum();
        if group + 1 == self.groups.len() {
            return binomial(later, wanted);
        }
        for at in first..self.regions.len() {
            let free = free_in(&self.regions[at]);
            later -= free;
            for taken in (wanted.saturating_sub(later).max(1)..=wanted.min(free)).rev() {
                if total >= enough || !goes_on() {
                    return total;
                }
                let here = binomial(free, taken);
                self.regions[at].1 -= taken;
                let rest = self.ways(group, wanted - taken, at + 1, enough, goes_on);
                self.regions[at].1 += taken;
                total = total.saturating_add(here.saturating_mul(rest));
            }
        }
        total
    }
}
