//! Exact counts: 128-bit arithmetic that reports overflow, and the tally that adds tasks' counts.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::scheduler::{Flow, Outlet, Round, Scheduler, Tally, Work};
use crate::error::{Error, Result, error};

#[cold]
pub fn overflow() -> Error {
    error!(Limit, "the count does not fit 128 bits")
}

/// A count, or nothing if it does not fit.
pub type Count = Option<u128>;

#[inline]
pub fn plus(a: Count, b: Count) -> Count {
    a?.checked_add(b?)
}

#[inline]
pub fn times(a: Count, b: Count) -> Count {
    if a == Some(0) || b == Some(0) { Some(0) } else { a?.checked_mul(b?) }
}

/// The number of ways to choose `k` of `n`.
#[inline]
pub fn choose(n: usize, k: usize) -> Count {
    /// Every entry of Pascal's triangle up to this row fits.
    const ROWS: usize = 128;
    static PASCAL: LazyLock<Vec<[u128; ROWS]>> = LazyLock::new(|| {
        let next = |row: &[u128; ROWS]| {
            std::array::from_fn(|k| row[k] + k.checked_sub(1).map_or(0, |k| row[k]))
        };
        let first = std::array::from_fn(|k| u128::from(k == 0));
        std::iter::successors(Some(first), |row| Some(next(row))).take(ROWS).collect()
    });
    let wide = n as u128;
    match k {
        _ if k > n => Some(0),
        0 => Some(1),
        1 => Some(wide),
        2 => Some(wide * (wide - 1) / 2),
        _ if n < ROWS => Some(PASCAL[n][k]),
        // Dividing the quotient and the remainder apart keeps every step within the result.
        _ => (1..=k.min(n - k) as u128).try_fold(1u128, |ways, step| {
            let factor = wide + 1 - step;
            (ways / step).checked_mul(factor)?.checked_add(ways % step * factor / step)
        }),
    }
}

/// Reports that a task adds `count` to the sum numbered `index`.
pub fn add_to(out: &mut Outlet, index: usize, count: Count) -> Result<()> {
    let count = count.ok_or_else(overflow)?;
    if count > 0 {
        out.bytes.extend(record(index, count));
    }
    Ok(())
}

fn record(index: usize, count: u128) -> impl Iterator<Item = u8> {
    [index as u128, count].into_iter().flat_map(u128::to_le_bytes)
}

/// Sums by number. One that nothing was added to is 0.
#[derive(Default)]
pub struct Sums(pub BTreeMap<usize, u128>);

impl Sums {
    pub fn get(&self, index: usize) -> u128 {
        self.0.get(&index).copied().unwrap_or(0)
    }
}

impl Tally for Sums {
    fn absorb(&mut self, piece: &[u8]) -> Result<Flow> {
        for &[index, count] in piece.as_chunks().0.as_chunks().0 {
            let sum = self.0.entry(u128::from_le_bytes(index) as usize).or_default();
            *sum = sum.checked_add(u128::from_le_bytes(count)).ok_or_else(overflow)?;
        }
        Ok(Flow::Go)
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        Ok(self.0.iter().flat_map(|(&index, &sum)| record(index, sum)).collect())
    }

    fn restore(&mut self, saved: &[u8]) -> Result<bool> {
        self.absorb(saved).map(|_| true)
    }
}

impl Scheduler<'_> {
    /// A [`Round`] whose tasks [`add_to`] sums.
    pub fn sums(
        &mut self,
        phase: &'static str,
        tasks: usize,
        signature: u64,
        work: Work,
    ) -> Result<Sums> {
        let (round, mut sums) =
            (Round { phase, tasks, signature, is_brief: false }, Sums::default());
        sums.restore(&self.round(round, &mut Sums::default(), work)?)?;
        Ok(sums)
    }
}

#[test]
fn binomials_are_exact_up_to_the_limit() {
    assert_eq!(choose(110_000, 4), Some(6_100_083_922_212_472_500));
    for (n, k) in (126..140).flat_map(|n| (1..n).map(move |k| (n, k))) {
        assert_eq!(choose(n, k), plus(choose(n - 1, k - 1), choose(n - 1, k)), "{n} {k}");
    }
    assert!(choose(131, 65).is_some() && choose(132, 66).is_none());
}
