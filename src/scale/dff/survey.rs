//! The clustering and the largest component of stitched samples, measured one sample at a time.

use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::kernels::components::components;
use crate::scale::wedges;
use crate::util::memory::{self, TryGrow};

/// A *piece* is a component of a sample, and goes by the new number of its first vertex.
#[derive(Default)]
pub struct Survey {
    vertices: usize,
    /// The sum of the vertices' coefficients.
    clustering: f64,
    largest_piece: usize,
    /// The piece at the tail of each stitch so far, and its size.
    stitched: Vec<(Vertex, u32)>,
}

impl Survey {
    /// Takes in the next sample of `all` the vertices, and the ascending arcs of the `stitches` that leave it.
    pub fn add(
        &mut self,
        sample: &Graph,
        stitches: &[[Vertex; 2]],
        all: usize,
        seed: u64,
    ) -> Result<()> {
        let (first, count) = (self.vertices, sample.rows().count());
        let (labels, mut sizes) =
            (components(sample)?.into_labels(), memory::zeroed::<u32>(count)?);
        labels.iter().for_each(|label| sizes[label.number()] += 1);
        let mut outward = memory::zeroed::<u32>(count)?;
        for local in stitches.iter().map(|arc| arc[0].offset_from(first)) {
            let label = labels[local].number();
            self.stitched.try_push((Vertex::new(first + label), sizes[label]))?;
            outward[local] += 1;
        }
        let (draws, more) =
            ((wedges::DRAWS * count).div_ceil(all), |local: usize| outward[local] as usize);
        self.clustering += count as f64
            * wedges::mean_clustering(sample, draws, seed.wrapping_add(first as u64), more)?;
        self.largest_piece =
            sizes.iter().fold(self.largest_piece, |most, &size| most.max(size as usize));
        self.vertices += count;
        Ok(())
    }

    pub fn has_seen(&self, vertex: usize) -> bool {
        vertex < self.vertices
    }

    pub fn clustering(&self) -> f64 {
        self.clustering / self.vertices as f64
    }

    /// The share of the vertices in the largest component, given all `stitches` and a lone `context`.
    pub fn largest(&self, context: &Context, stitches: &[[Vertex; 2]]) -> Result<f64> {
        let piece =
            |end: Vertex| self.stitched[stitches.partition_point(|arc| arc[0] < end)].0.into();
        let upward = stitches.iter().filter(|arc| arc[0] < arc[1]);
        let links = memory::collect_uncounted(upward.map(|arc| arc.map(piece)))?;
        let labels = components(&Graph::from_edges(context, &links, false)?)?.into_labels();
        let mut pieces = memory::collect(self.stitched.iter().copied())?;
        pieces.sort_unstable();
        pieces.dedup();
        let mut sizes = memory::zeroed::<usize>(pieces.len())?;
        for (label, (_, size)) in labels.iter().zip(pieces) {
            sizes[label.number()] += size as usize;
        }
        Ok(sizes.into_iter().fold(self.largest_piece, usize::max) as f64 / self.vertices as f64)
    }
}
