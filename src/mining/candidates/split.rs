//! Cuts a search into tasks of about equal size, as deep below the roots as that takes. Sizes are
//! estimated from seeded random paths (Knuth, Math. Comp. 1975).

use std::ops::Range;

use super::search::Search;
use crate::util::random::Random;

/// The tasks that are aimed at.
const TASKS: f64 = 1024.0;
/// For each task that a vertex's values are to give, this many values are probed, and as many of the rest.
const PROBES: f64 = 4.0;
/// The most steps of all probes.
const PROBE_STEPS: u64 = 8_000_000;
/// The part of the tasks that is shared out evenly, since a probe may be far off.
const EVEN_PART: f64 = 0.25;

/// A task: some values of one vertex, after a partial match.
#[derive(Clone, Hash)]
pub struct Branch {
    pub prefix: Vec<(usize, u32)>,
    pub vertex: usize,
    pub values: Range<u32>,
}

struct Splitter<'a, 'b, 'c> {
    search: &'c mut Search<'a, 'b>,
    /// Whether the tail is listed, and so worth cutting too.
    lists: bool,
    random: Random,
    /// There are no probes after it.
    last_step: u64,
    prefix: Vec<(usize, u32)>,
    branches: Vec<Branch>,
}

pub fn split(search: &mut Search, lists: bool) -> Vec<Branch> {
    let (mark, (prefix, branches)) = (search.partial.mark(), Default::default());
    let root = search.choose(lists).expect("a pattern has an edge");
    let last_step = search.partial.steps + PROBE_STEPS;
    let mut splitter =
        Splitter { search, lists, random: Random::new(0, 0), last_step, prefix, branches };
    splitter.split(root, TASKS);
    splitter.search.partial.return_to(mark);
    splitter.branches
}

impl Splitter<'_, '_, '_> {
    /// Cuts the values of `u` into about so many `tasks`.
    fn split(&mut self, u: usize, tasks: f64) {
        let (mark, values) =
            (self.search.partial.mark(), Vec::from_iter(self.search.partial.free_values(u)));
        // The first values have the highest degrees, and differ most.
        let (probed, mut size) = ((PROBES * tasks) as usize, 1.0);
        let sizes = Vec::from_iter(values.iter().enumerate().map(|(at, &value)| {
            let is_probed = at < probed || at % values.len().div_ceil(probed) == 0;
            if is_probed && self.search.partial.steps < self.last_step {
                size = (0..2).map(|_| self.probe(u, value)).sum();
            }
            size
        }));
        let (total, mut start, mut gathered) = (sizes.iter().sum::<f64>(), 0, 0.0);
        for (at, (&value, size)) in values.iter().zip(sizes).enumerate() {
            let share =
                tasks * ((1.0 - EVEN_PART) * size / total + EVEN_PART / values.len() as f64);
            let is_alive = share >= 2.0 && self.search.partial.assign(u, value).is_ok();
            if let Some(next) = is_alive.then(|| self.search.choose(self.lists)).flatten() {
                self.add(u, &values[start..at]);
                self.prefix.push((u, value));
                self.split(next, share);
                self.prefix.pop();
                (start, gathered) = (at + 1, 0.0);
            } else if gathered + share >= 1.0 {
                self.add(u, &values[start..=at]);
                (start, gathered) = (at + 1, 0.0);
            } else {
                gathered += share;
            }
            self.search.partial.return_to(mark);
        }
        self.add(u, &values[start..]);
    }

    fn add(&mut self, vertex: usize, values: &[u32]) {
        if let (Some(&first), Some(&last)) = (values.first(), values.last()) {
            let prefix = self.prefix.clone();
            self.branches.push(Branch { prefix, vertex, values: first..last + 1 });
        }
    }

    /// The nodes of the search with `u` at `value`, as one path has them.
    fn probe(&mut self, mut u: usize, mut value: u32) -> f64 {
        let (mark, mut paths, mut nodes) = (self.search.partial.mark(), 1.0, 1.0);
        while self.search.partial.assign(u, value).is_ok()
            && let Some(next) = self.search.choose(self.lists)
        {
            let values = || self.search.partial.free_values(next);
            let count = values().count();
            let drawn = self.random.below(count as u64) as usize;
            (u, value) = (next, values().nth(drawn).expect("an open vertex has a value"));
            // The bound keeps the sums finite.
            paths = f64::min(paths * count as f64, 1e200);
            nodes += paths;
        }
        self.search.partial.return_to(mark);
        nodes
    }
}
