//! Structured meshes, in which most vertices have their neighbours at the same distances in id.
//!
//! A search crosses one as a thin wave, and would miss the cache on nearly every row. With the
//! *stencil* of those distances and a bit for each vertex that follows it, it reads hardly any.

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::util::bits;
use crate::util::random::sample_positions;
use crate::util::rows::Rows;

const SAMPLES: usize = 32;
/// This is enough for all neighbours in three dimensions.
const LONGEST_STENCIL: usize = 26;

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
        let sample = sample_positions(rows.count().min(SAMPLES), rows.count());
        let short = sample.filter(|&local| (1..=LONGEST_STENCIL).contains(&rows.degree(local)));
        let mut stencils = Vec::from_iter(short.map(|local| Vec::from_iter(distances(local))));
        stencils.sort_unstable();
        let Some(run) = stencils.chunk_by(Vec::eq).find(|run| 4 * run.len() >= 3 * SAMPLES) else {
            return Ok(None);
        };
        let stencil = run[0].clone();
        let regular = graph.context().team().bitmap(rows.count(), |local| {
            rows.degree(local) == stencil.len()
                && distances(local).zip(&stencil).fold(0, |odd, (a, b)| odd | a ^ b) == 0
        })?;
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
