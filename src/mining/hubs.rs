//! The longest rows, with a bit for each vertex.

use crate::error::Result;
use crate::graph::NONE;
use crate::parallel::sort::sort_by_key;
use crate::parallel::team::Team;
use crate::util::memory;

/// Rows of at least this length get bits, while those take this many bytes an arc, and in all.
const SHORTEST: usize = 32;
const BYTES_AN_ARC: usize = 16;
pub const MOST_BYTES: usize = 1 << 28;

pub struct Hubs {
    slots: Vec<u32>,
    words: Vec<u32>,
    width: usize,
}

impl Hubs {
    pub const NONE: &Self = &Self { slots: Vec::new(), words: Vec::new(), width: 0 };

    /// For the `row` of each of so many `vertices`, in at most so many `bytes`.
    pub fn new<'a>(
        team: &Team,
        vertices: usize,
        bytes: usize,
        row: impl Fn(u32) -> &'a [u32] + Sync,
    ) -> Result<Self> {
        let (width, lengths) =
            (vertices / 32 + 1, team.tabulate(vertices, |v| row(v as u32).len() as u32)?);
        let long = |v: usize| (lengths[v] as usize >= SHORTEST).then_some(v as u32);
        let mut chosen = team.filter_map(vertices, long)?;
        sort_by_key(team, &mut chosen, |&v| u32::MAX - lengths[v as usize])?;
        let arcs = team.sum(vertices, |v| lengths[v] as usize);
        chosen.truncate(bytes.min(BYTES_AN_ARC * arcs) / (4 * width));
        let mut slots = lengths;
        slots.fill(NONE);
        (0..).zip(&chosen).for_each(|(slot, &v)| slots[v as usize] = slot);
        let mut words = memory::zeroed::<u32>(chosen.len() * width)?;
        team.for_each(words.chunks_mut(width).zip(chosen), |(words, v)| {
            row(v).iter().for_each(|&w| words[w as usize / 32] |= 1 << (w % 32));
        });
        Ok(Self { slots, words, width })
    }

    #[inline]
    pub fn row(&self, vertex: u32) -> Option<&[u32]> {
        let slot = *self.slots.get(vertex as usize)?;
        (slot != NONE).then(|| &self.words[slot as usize * self.width..][..self.width])
    }
}
