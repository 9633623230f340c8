//! The distribution of a whole number over all ranks' vertices.

use std::collections::BTreeMap;

use crate::comm::Comm;
use crate::error::Result;
use crate::graph::Graph;
use crate::parallel::team::Team;
use crate::util::rows::Rows;

/// Each value that occurs, ascending, with the number of items at or below it.
#[derive(Clone, Debug)]
pub struct Histogram(Vec<[u64; 2]>);

/// One rank's part of a histogram, while it is counted.
pub struct Counts {
    small: [u64; 1 << 10],
    large: BTreeMap<u64, u64>,
}

impl Default for Counts {
    fn default() -> Self {
        Self { small: [0; _], large: BTreeMap::new() }
    }
}

impl Counts {
    pub fn add(&mut self, values: impl Iterator<Item = usize>) {
        let Self { small, large } = self;
        for value in values {
            *small.get_mut(value).unwrap_or_else(|| large.entry(value as u64).or_default()) += 1;
        }
    }

    /// Adds the length of each of the `rows`.
    pub fn add_lengths<T: Sync>(&mut self, team: &Team, rows: &Rows<T>) {
        for part in team.map(team.long_runs(rows.count()), |run| {
            let mut own = Box::<Self>::default();
            own.add(run.map(|row| rows.degree(row)));
            own
        }) {
            self.small.iter_mut().zip(part.small).for_each(|(all, own)| *all += own);
            for (value, own) in part.large {
                *self.large.entry(value).or_default() += own;
            }
        }
    }

    /// Collective.
    pub fn combine(self, comm: &Comm) -> Result<Histogram> {
        let own = (0..).zip(self.small).filter(|entry| entry.1 > 0).chain(self.large);
        let mut all = comm.merge_lists(own.map(<[u64; 2]>::from).collect(), |mut all| {
            all.sort_unstable();
            let add_up = |run: &[[u64; 2]]| [run[0][0], run.iter().map(|entry| entry[1]).sum()];
            Ok(all.chunk_by(|a, b| a[0] == b[0]).map(add_up).collect())
        })?;
        (1..all.len()).for_each(|at| all[at][1] += all[at - 1][1]);
        Ok(Histogram(all))
    }
}

impl Histogram {
    /// Collective. It suits values of which few are distinct, as degrees are.
    pub fn new(comm: &Comm, values: impl Iterator<Item = usize>) -> Result<Self> {
        let mut counts = Counts::default();
        counts.add(values);
        counts.combine(comm)
    }

    /// Collective.
    pub fn of_degrees(graph: &Graph) -> Result<Self> {
        let mut counts = Counts::default();
        counts.add_lengths(graph.context().team(), graph.rows());
        counts.combine(graph.context().comm())
    }

    /// Each distinct value, ascending, with the number of items that have it.
    fn counts(&self) -> impl DoubleEndedIterator<Item = [u64; 2]> {
        let before = |at: usize| at.checked_sub(1).map_or(0, |before| self.0[before][1]);
        self.0.iter().enumerate().map(move |(at, entry)| [entry[0], entry[1] - before(at)])
    }

    /// The sum of `term` over all items.
    pub fn sum(&self, term: impl Fn(f64) -> f64) -> f64 {
        self.counts().map(|[value, count]| term(value as f64) * count as f64).sum()
    }

    /// The mean value, or 0 without items.
    pub fn mean(&self) -> f64 {
        self.sum(|value| value) / self.sum(|_| 1.0).max(1.0)
    }

    /// The value of each item, from the largest down.
    pub fn descending(&self) -> impl Iterator<Item = u64> {
        self.counts().rev().flat_map(|[value, count]| (0..count).map(move |_| value))
    }

    /// The share of the items that are below `value`.
    pub fn below(&self, value: u64) -> f64 {
        let before = self.0.partition_point(|entry| entry[0] < value).checked_sub(1);
        before.map_or(0.0, |at| self.0[at][1] as f64 / self.0[self.0.len() - 1][1] as f64)
    }

    /// The value that has `share` of the items below it.
    pub fn quantile(&self, share: f64) -> u64 {
        let Some(&[largest, total]) = self.0.last() else { return 0 };
        let rank = (share * total as f64) as u64;
        let at = self.0.partition_point(|entry| entry[1] <= rank);
        self.0.get(at).map_or(largest, |entry| entry[0])
    }

    /// The distinct values, ascending.
    pub fn values(&self) -> impl Iterator<Item = u64> {
        self.0.iter().map(|entry| entry[0])
    }

    /// The most by which this has a larger share than `other` at or below any value.
    pub fn lag_behind(&self, other: &Self) -> f64 {
        let lag = |value: u64| self.below(value + 1) - other.below(value + 1);
        self.values().map(lag).fold(0.0, f64::max)
    }

    /// The Kolmogorov-Smirnov distance.
    pub fn distance(&self, other: &Self) -> f64 {
        self.lag_behind(other).max(other.lag_behind(self))
    }
}
