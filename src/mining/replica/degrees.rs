//! The degrees of all vertices, and where their rows would lie if a rank held them all.

use crate::error::Result;
use crate::util::memory;

const BLOCK: usize = 64;

pub struct Degrees {
    pub of: Vec<u32>,
    /// The arcs before each block of vertices, and then all.
    before: Vec<usize>,
}

fn sum(degrees: &[u32]) -> usize {
    degrees.iter().map(|&degree| degree as usize).sum()
}

impl Degrees {
    pub fn new(of: Vec<u32>) -> Result<Self> {
        let through = of.chunks(BLOCK).scan(0, |arcs, block| {
            *arcs += sum(block);
            Some(*arcs)
        });
        Ok(Self { before: memory::collect_uncounted([0].into_iter().chain(through))?, of })
    }

    pub fn arcs_before(&self, vertex: usize) -> usize {
        self.before[vertex / BLOCK] + sum(&self.of[vertex / BLOCK * BLOCK..vertex])
    }

    /// The least degree from which on all vertices together have at most so many `arcs`.
    pub fn least_within(&self, arcs: usize) -> Result<u32> {
        let mut counts =
            memory::zeroed::<u32>(self.of.iter().max().map_or(0, |&most| most as usize) + 1)?;
        self.of.iter().for_each(|&degree| counts[degree as usize] += 1);
        let mut taken = 0;
        let too_many = (0..counts.len()).rfind(|&degree| {
            taken += degree * counts[degree] as usize;
            taken > arcs
        });
        Ok(too_many.map_or(0, |degree| degree as u32 + 1))
    }
}
