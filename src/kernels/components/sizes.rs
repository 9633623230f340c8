//! Counts the components and their vertices, given the label of each own vertex.

use crate::context::Context;
use crate::error::Result;
use crate::exchange::sums::sum_by_vertex;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::Vertex;
use crate::simd::Simd;
use crate::util::random::sample_positions;

/// Collective. The number of components, and the size of the largest.
///
/// Mostly one component is so large that no other can rival it. Then only it has to be counted.
pub fn count_and_largest(
    context: &Context,
    ranges: &Ranges,
    labels: &[Vertex],
) -> Result<[usize; 2]> {
    const GRAIN: usize = 1 << 15;
    let (comm, first) = (context.comm(), ranges.own().start);
    let drawn = sample_positions(labels.len().min(64), labels.len());
    let mut sample = Vec::from_iter(drawn.map(|at| labels[at].number()));
    sample.sort_unstable();
    let commonest = sample.chunk_by(usize::eq).map(|run| [run.len(), !run[0]]).max();
    let guess = Vertex::new(!comm.max(commonest.unwrap_or([0; 2]))?[1]);
    let counts = context.team().map(labels.chunks(GRAIN).enumerate(), |(task, labels)| {
        Simd::best().widen(
            #[inline(always)]
            || {
                let start = first + task * GRAIN;
                let is_root =
                    |(at, &label): (usize, &Vertex)| u32::from(label == Vertex::new(start + at));
                let roots: u32 = labels.iter().enumerate().map(is_root).sum();
                [roots, labels.iter().map(|&label| u32::from(label == guess)).sum()]
            },
        )
    });
    let [count, size] =
        comm.sums([0, 1].map(|at| counts.iter().map(|pair| pair[at] as usize).sum()))?;
    // Each further component has a vertex, which leaves a rival at most the rest.
    if 2 * size + count.saturating_sub(2) >= ranges.vertices() {
        return Ok([count, size]);
    }
    let largest = context.team().largest(&by_label(context, ranges, labels)?);
    Ok([count, comm.max(largest)? as usize])
}

/// Collective. For each own vertex, how many vertices of all ranks have it as their label.
pub fn by_label(context: &Context, ranges: &Ranges, labels: &[Vertex]) -> Result<Vec<u32>> {
    sum_by_vertex(context, ranges, labels.len(), |at| (labels[at], 1))
}
