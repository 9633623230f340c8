//! Structured meshes, in which most vertices have their neighbours at the same distances in id.
//!
//! A search crosses one as a thin wave, and would miss the cache on nearly every row. With the
//! *stencil* of those distances and a bit for each vertex that follows it, it reads hardly any.

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::util::bits;
use crate::util::random::Random;
use crate::util::rows::Rows;

const SAMPLES: usize = 32;
/// This is enough for all neighbours in three dimensions.
const LONGEST_STENCIL: usize = 26;
const TASK_WORDS: usize = 1 << 8;

pub struct Lattice {
    /// What to add to a vertex, wrapping, to get each neighbour.
    stencil: Vec<usize>,
    /// A bit for each own vertex that has just those.
    regular: Vec<u64>,
}

impl Lattice {
    /// That of the own vertices, if three quarters of a sample have one stencil.
    pub fn of(graph: &Graph) -> Result<Option<Self>> {
        let (rows, first) = (graph.rows(), graph.ranges().own().start);
        let distances =
            |local: usize| rows.row(local).iter().map(move |head| head.offset_from(first + local));
        let mut random = Random::new(0, 0);
        let sample =
            (0..rows.count().min(SAMPLES)).map(|_| random.below(rows.count() as u64) as usize);
        let short = sample.filter(|&local| (1..=LONGEST_STENCIL).contains(&rows.degree(local)));
        let mut stencils = Vec::from_iter(short.map(|local| Vec::from_iter(distances(local))));
        stencils.sort_unstable();
        let Some(run) = stencils.chunk_by(Vec::eq).find(|run| 4 * run.len() >= 3 * SAMPLES) else {
            return Ok(None);
        };
        let (stencil, mut regular) = (run[0].clone(), bits::cleared(rows.count())?);
        graph.context().team().for_each(
            regular.chunks_mut(TASK_WORDS).enumerate(),
            |(task, words)| {
                for (word, start) in words.iter_mut().zip((64 * task * TASK_WORDS..).step_by(64)) {
                    for local in start..rows.count().min(start + 64) {
                        let follows = rows.degree(local) == stencil.len()
                            && distances(local).zip(&stencil).fold(0, |odd, (a, b)| odd | a ^ b)
                                == 0;
                        *word |= u64::from(follows) << (local % 64);
                    }
                }
            },
        );
        Ok(Some(Self { stencil, regular }))
    }

    #[inline(always)]
    pub fn is_regular(&self, local: usize) -> bool {
        bits::get(&self.regular, local)
    }

    /// That of a regular vertex.
    #[inline(always)]
    pub fn degree(&self) -> usize {
        self.stencil.len()
    }

    /// Calls `visit` with each neighbour of `vertex`, which is `local` among the own ones.
    #[inline(always)]
    pub fn for_each_neighbour(
        &self,
        rows: &Rows<Vertex>,
        vertex: Vertex,
        local: usize,
        mut visit: impl FnMut(Vertex) -> Result<()>,
    ) -> Result<()> {
        if self.is_regular(local) {
            for &distance in &self.stencil {
                visit(Vertex::new(vertex.number().wrapping_add(distance)))?;
            }
        } else {
            for &head in rows.row(local) {
                visit(head)?;
            }
        }
        Ok(())
    }
}
