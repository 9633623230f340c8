//! In-edges as whole rows of one width.
//!
//! Where all shares fit in cache, tiles only cut a short row into shorter runs. If the rows are also
//! of much the same length, as in a mesh, padding them is faster both to build and to sum.

use super::real::Real;
use crate::error::Result;
use crate::util::memory;

/// This many shares stay in a core's own caches, more or less.
const MOST_KNOWN: usize = 1 << 19;
const WIDEST: usize = 16;

pub struct Padded {
    width: usize,
    /// A short row is filled up with the position after the known ones, whose share is 0.
    sources: Vec<u32>,
}

impl Padded {
    /// The rows with these `offsets`, unless padding would add over a quarter.
    pub fn of(offsets: &[usize], sources: &[u32], known: usize) -> Result<Option<Self>> {
        if known > MOST_KNOWN {
            return Ok(None);
        }
        let spans = || offsets.windows(2).map(|span| span[0] - offsets[0]..span[1] - offsets[0]);
        let width = spans().map(|span| span.len()).max().unwrap_or(0);
        let len = width * spans().len();
        if !(1..=WIDEST).contains(&width) || 4 * len > 5 * sources.len() {
            return Ok(None);
        }
        let mut padded = memory::zeroed(len)?;
        memory::populate(&mut padded);
        for (row, span) in padded.chunks_exact_mut(width).zip(spans()) {
            let given = &sources[span];
            for (at, source) in row.iter_mut().enumerate() {
                *source = *given.get(at).unwrap_or(&(known as u32));
            }
        }
        Ok(Some(Self { width, sources: padded }))
    }

    /// Overwrites each row's entry of `sums`.
    pub fn sum<T: Real>(&self, shares: &[T], sums: &mut [T]) {
        match self.width {
            3 => self.sum_rows(3, shares, sums),
            4 => self.sum_rows(4, shares, sums),
            6 => self.sum_rows(6, shares, sums),
            width => self.sum_rows(width, shares, sums),
        }
    }

    /// Inlining unrolls the widths of the common meshes.
    #[inline(always)]
    fn sum_rows<T: Real>(&self, width: usize, shares: &[T], sums: &mut [T]) {
        for (sum, row) in sums.iter_mut().zip(self.sources.chunks_exact(width)) {
            let share = |&source: &u32| shares[source as usize];
            *sum = row[1..].iter().map(share).fold(share(&row[0]), |a, b| a + b);
        }
    }
}
