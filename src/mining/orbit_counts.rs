//! Counts one task's matches at each vertex and orbit, without writing any of them.

use bytemuck::{Pod, Zeroable, bytes_of};
use foldhash::HashMap;

use super::replica::Replica;
use super::scheduler::{Flow, Outlet};

/// The counts are passed on when there are so many. They then fill a piece.
const HELD: usize = 1 << 15;

/// What a piece is made of. It covers whole matches.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct OrbitCount {
    /// The vertex's number in the graph.
    pub vertex: u32,
    pub orbit: u32,
    pub matches: u64,
}

#[derive(Clone)]
pub struct OrbitCounts<'a> {
    replica: &'a Replica,
    /// That of each column.
    orbits: &'a [usize],
    /// By orbit, in the high half, and vertex.
    counts: HashMap<u64, u64>,
}

impl<'a> OrbitCounts<'a> {
    pub fn new(replica: &'a Replica, orbits: &'a [usize]) -> Self {
        Self { replica, orbits, counts: HashMap::default() }
    }

    /// Counts `row` with each of `lasts` in the column `hole`.
    #[inline]
    pub fn add(&mut self, out: &mut Outlet, row: &[u32], hole: usize, lasts: &[u32]) -> Flow {
        let mut add = |column: usize, vertex: u32, matches: usize| {
            let key = (self.orbits[column] as u64) << 32 | u64::from(vertex);
            *self.counts.entry(key).or_default() += matches as u64;
        };
        let shared = (0..row.len()).filter(|&column| column != hole && !lasts.is_empty());
        shared.for_each(|column| add(column, row[column], lasts.len()));
        lasts.iter().for_each(|&last| add(hole, last, 1));
        if self.counts.len() < HELD {
            return Flow::Go;
        }
        self.write(out);
        out.spill()
    }

    pub fn write(&mut self, out: &mut Outlet) {
        for (key, matches) in self.counts.drain() {
            let vertex = self.replica.original(key as u32).number() as u32;
            out.bytes.extend(bytes_of(&OrbitCount { vertex, orbit: (key >> 32) as u32, matches }));
        }
    }
}
