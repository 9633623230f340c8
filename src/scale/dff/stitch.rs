//! Stitching: connectivity x vertices new edges between random vertices.

use crate::error::Result;
use crate::graph::vertex::Vertex;
use crate::graph::{Graph, build};
use crate::scale::options::{ScaleOptions, Stitch};
use crate::util::memory::TryGrow;
use crate::util::random::Random;
use crate::util::{even_share, share_holding};

/// Draws distinct new edges, smaller end first. It makes at most half of the `possible` ones, so
/// that drawing ends soon in a tiny graph too.
fn distinct(
    vertices: usize,
    possible: f64,
    options: &ScaleOptions,
    mut draw: impl FnMut(&mut Random) -> Option<[usize; 2]>,
) -> Result<Vec<[Vertex; 2]>> {
    let wanted = (options.connectivity * vertices as f64).round().min(possible / 2.0) as usize;
    let (mut random, mut edges) = (Random::new(options.seed, u64::MAX), Vec::new());
    while options.stitch != Stitch::None && edges.len() < wanted {
        while edges.len() < wanted {
            let edge = draw(&mut random).map(|[a, b]| [a.min(b), a.max(b)].map(Vertex::new));
            edges.try_extend(edge)?;
        }
        edges.sort_unstable();
        edges.dedup();
    }
    Ok(edges)
}

/// A lone sample with its stitches.
pub fn within(sample: Graph, options: &ScaleOptions) -> Result<Graph> {
    let (context, ranges, rows) = (sample.context(), sample.ranges(), sample.rows());
    let possible =
        rows.count() as f64 * (rows.count() as f64 - 1.0) / 2.0 - sample.edge_count() as f64;
    let stitches = distinct(rows.count(), possible, options, |random| {
        let [a, b] = [0; 2].map(|_| random.below(rows.count() as u64) as usize);
        (a != b && rows.row(a).binary_search(&Vertex::new(b)).is_err()).then_some([a, b])
    })?;
    let mut pairs = build::pairs_of(context, ranges, rows, |u, v| [u, v])?;
    pairs.push(stitches);
    sample.with_rows(build::undirected_rows(context, ranges, pairs)?, false)
}

/// Both arcs of each stitch between `samples` samples of `vertices` in all, ascending.
pub fn between(
    vertices: usize,
    samples: usize,
    options: &ScaleOptions,
) -> Result<Vec<[Vertex; 2]>> {
    let share = |sample: usize| even_share(vertices, samples, sample % samples);
    let joined_pairs = if samples == 2 { 1 } else { samples };
    let possible = joined_pairs as f64 * ((vertices / samples) as f64).powi(2);
    let mut arcs = distinct(vertices, possible, options, |random| {
        let from = random.below(vertices as u64) as usize;
        let onward =
            if options.stitch == Stitch::Ring { 0 } else { random.below(samples as u64 - 1) };
        let other = share(share_holding(vertices, samples, from) + 1 + onward as usize);
        Some([from, other.start + random.below(other.len() as u64) as usize])
    })?;
    let edges = arcs.len();
    arcs.make_room(edges)?;
    arcs.extend_from_within(..);
    arcs[edges..].iter_mut().for_each(|arc| arc.reverse());
    arcs.sort_unstable();
    Ok(arcs)
}
