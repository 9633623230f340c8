//! Sums, prefix sums and packing, on all threads. Results keep the order of their input.
//!
//! Blelloch, "Prefix Sums and Their Applications", 1990.

use std::ops::Range;

use super::team::{Team, chunks};
use crate::error::Result;
use crate::util::memory::{self, TryGrow};
use crate::util::{bits, offsets_of};

impl Team {
    /// The sum of `value(index)` over the indexes below `len`.
    pub fn sum(&self, len: usize, value: impl Fn(usize) -> usize + Sync) -> usize {
        self.map(self.runs(len), |run| run.map(&value).sum::<usize>()).into_iter().sum()
    }

    /// The largest of the `numbers`, or 0 if there are none.
    pub fn largest(&self, numbers: &[u32]) -> u32 {
        let largest_in = |run: &[u32]| run.iter().copied().fold(0, u32::max);
        largest_in(&self.map(numbers.chunks(self.grain(numbers.len())), largest_in))
    }

    /// The first index below `len` that passes the `test`.
    pub fn position(&self, len: usize, test: impl Fn(usize) -> bool + Sync) -> Option<usize> {
        self.map(self.runs(len), |mut run| run.find(|&at| test(at))).into_iter().flatten().next()
    }

    /// Adds to each count all those before it, and returns the total.
    pub fn scan(&self, counts: &mut [usize]) -> usize {
        let accumulate = |run: &mut [usize], before: usize| {
            run.iter_mut().fold(before, |total, count| {
                *count += total;
                *count
            })
        };
        let grain = counts.len().div_ceil(self.threads()).max(1 << 13);
        if counts.len() <= grain {
            return accumulate(counts, 0);
        }
        let before = offsets_of(self.map(counts.chunks(grain), |run| run.iter().sum()));
        self.for_each_run(counts, grain, &|run: &mut [usize], first: usize| {
            accumulate(run, before[first / grain]);
        });
        before[before.len() - 1]
    }

    /// All that `work` appends to a list for each task, in the order of the tasks.
    pub fn pack<T: Send, R: Copy + Send + Sync>(
        &self,
        tasks: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        work: impl Fn(T, &mut Vec<R>) -> Result<()> + Sync,
    ) -> Result<Vec<R>> {
        self.join(self.try_map(tasks, |task| {
            let mut list = Vec::new();
            work(task, &mut list).map(|()| list)
        })?)
    }

    /// Like [`concat`](Self::concat), and frees the `lists`.
    #[inline(never)]
    pub fn join<T: Copy + Send + Sync>(&self, lists: Vec<Vec<T>>) -> Result<Vec<T>> {
        if self.threads() == 1 || lists.len() == 1 {
            return memory::concat(lists);
        }
        self.concat(&lists)
    }

    /// The values that `pick` gives for the indexes below `len`.
    pub fn filter_map<T: Copy + Send + Sync>(
        &self,
        len: usize,
        pick: impl Fn(usize) -> Option<T> + Sync,
    ) -> Result<Vec<T>> {
        self.pack(self.long_runs(len), |run, list| list.try_extend_uncounted(run.filter_map(&pick)))
    }

    /// The items whose indexes are to be kept. It takes no branch for each.
    pub fn filter<T: Copy + Send + Sync>(
        &self,
        items: &[T],
        keep: impl Fn(usize) -> bool + Sync,
    ) -> Result<Vec<T>> {
        self.pack(self.long_runs(items.len()), |run, list| {
            for run in chunks(run, 1 << 9) {
                let mut kept = list.len();
                list.try_append(&items[run.clone()])?;
                for at in run {
                    list[kept] = items[at];
                    kept += usize::from(keep(at));
                }
                list.truncate(kept);
            }
            Ok(())
        })
    }

    /// `name(position)` for each set bit.
    pub fn ones<T: Copy + Send + Sync>(
        &self,
        words: &[u64],
        name: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<T>> {
        let grain = (words.len() / (4 * self.threads())).max(1 << 7);
        self.pack(chunks(0..words.len(), grain), |run, list| {
            let (first, words) = (64 * run.start, &words[run]);
            list.make_room(bits::count(words))?;
            bits::ones(words).for_each(|bit| list.push(name(first + bit)));
            Ok(())
        })
    }

    /// A few tasks for each thread, where every task leaves a list behind.
    pub fn long_runs(&self, len: usize) -> impl ExactSizeIterator<Item = Range<usize>> + use<> {
        let tasks = if self.threads() == 1 { 1 } else { 4 * self.threads() };
        chunks(0..len, len.div_ceil(tasks).max(self.grain(len)))
    }
}

#[test]
fn scans_and_packs_equal_their_serial_forms() {
    for (threads, len) in [(1, 0), (1, 50_000), (3, 1), (3, 50_001), (64, 700_000)] {
        let (team, is_odd) = (Team::new(threads, 2).unwrap(), |at: usize| at % 2 == 1);
        let mut counts = team.tabulate(len, |at| at % 7).unwrap();
        let offsets = offsets_of(counts.iter().copied());
        assert_eq!([team.sum(len, |at| at % 7), team.scan(&mut counts)], [offsets[len]; 2]);
        assert_eq!(counts, offsets[1..]);
        let hill = Vec::from_iter((0..len).map(|at| at.min(len - at) as u32));
        assert_eq!(team.largest(&hill) as usize, len / 2);
        assert_eq!(team.position(len, |at| at >= 40_000), (len > 40_000).then_some(40_000));
        let odd = Vec::from_iter((1..len).step_by(2));
        assert_eq!(team.filter_map(len, |at| is_odd(at).then_some(at)).unwrap(), odd);
        assert_eq!(team.ones(&team.bitmap(len, is_odd).unwrap(), |at| at).unwrap(), odd);
        let every_other = Vec::from_iter(counts.iter().copied().skip(1).step_by(2));
        assert_eq!(team.filter(&counts, is_odd).unwrap(), every_other);
        let lists = [&odd[..], &[], &counts, &odd[..len / 5]];
        assert_eq!(team.concat(&lists).unwrap(), lists.concat());
    }
}
