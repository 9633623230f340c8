//! Splits the vertices into parts of near-equal size or weight, with few or light edges between them.
//!
//! The method is multilevel. Size-constrained label propagation finds clusters, which become the
//! vertices of a coarser graph. The coarsest is small enough for every rank to split it in several
//! ways. The best split is then refined at each finer level, by label propagation that also takes
//! moves which only pay off together.
//!
//! Meyerhenke, Sanders and Schulz, "Parallel Graph Partitioning for Complex Networks", IPDPS 2015.
//! Gilbert, Madduri, Boman and Rajamanickam, "Jet: Multilevel Graph Partitioning on Graphics
//! Processing Units", SIAM J. Sci. Comput. 2024.

mod boundary;
mod cluster;
mod fill;
mod initial;
mod refine;
mod units;

use crate::comm::Reduction;
use crate::context::Context;
use crate::error::{Result, ensure};
use crate::exchange::contraction::SizedGraph;
use crate::exchange::ghosts::fetch;
use crate::graph::Graph;
use crate::graph::halo::Halo;
use crate::graph::weights::Weights;
use crate::results::Table;
use crate::util::rows::Rows;
use boundary::sum_by_part;
use refine::{Bounds, Split};

const IMBALANCE: f64 = 0.03;
/// Coarsening stops at this many vertices for each part.
const COARSEST: usize = 96;

/// The result of [`partition`].
pub struct Partition {
    graph: Graph,
    parts: Vec<u32>,
    cut_edges: u64,
    cut_weight: f64,
    imbalance: f64,
}

/// Collective. Splits a graph, with any directions dropped, into `parts` parts.
///
/// No part has over 3% more vertices than the mean, or more than the mean rounded up if that is
/// larger, and none is empty. The same seed and rank count give the same parts.
///
/// If the edges have weights, which must not be negative, the cut's weight is kept low. If the
/// vertices have, those are balanced, and a note says so if heavy ones leave a part over the bound.
///
/// ```
/// use purlin::{Context, Graph};
///
/// let bridged = [[1, 2], [2, 3], [1, 3], [3, 7], [7, 8], [8, 9], [7, 9]];
/// let graph = Graph::from_edges(&Context::alone(1)?, &bridged, false)?;
/// let halves = purlin::partition(&graph, 2, 1)?;
/// assert_eq!((halves.cut_edges(), halves.imbalance()), (1, 0.0));
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Argument`](crate::ErrorKind::Argument) for 0 parts or more than there are vertices, and
/// [`Input`](crate::ErrorKind::Input) for a negative weight.
pub fn partition(graph: &Graph, parts: u32, seed: u64) -> Result<Partition> {
    let (context, vertices) = (graph.context(), graph.ranges().vertices());
    context.together(|| {
        let (count, most) = (parts as usize, vertices.max(1));
        let is_in_range = (1..=most).contains(&count);
        ensure!(is_in_range, Argument, "{parts} parts: there must be from 1 to {most}");
        context.comm().require_same("the number of parts", parts.into())?;
        context.comm().require_same("the seed", seed)?;
        graph.nonnegative_weights("partition")?;
        if graph.has_unread_vertex_weights() && !graph.has_unread_weights() {
            context.add_note("the file's vertex weights are ignored; --weighted reads them");
        }
        let graph = graph.undirected()?;
        let finest = finest(&graph)?;
        let own_size = context.team().sum(finest.sizes.len(), |at| finest.sizes[at] as usize);
        let mean = context.comm().sum(own_size)? as f64 / count as f64;
        let bounds = Bounds {
            parts: count,
            most: ((mean * (1.0 + IMBALANCE)) as u64).max(mean.ceil() as u64),
            has_vertex_weights: graph.vertex_weights().is_some(),
            has_edge_weights: graph.has_weights(),
        };
        let (parts, cut) =
            fill::fill_empty_parts(context, &finest, split(context, &finest, bounds, seed)?)?;
        drop(finest);
        let (cut_edges, cut_weight) = match graph.weights() {
            Some(weights) => measure_cut(&graph, weights, &parts)?,
            None => (cut, cut as f64),
        };
        let imbalance = measure_imbalance(&graph, &parts, count)?;
        Ok(Partition { graph, parts, cut_edges, cut_weight, imbalance })
    })
}

/// Collective. The graph with whole sizes and weights.
pub(crate) fn finest(graph: &Graph) -> Result<SizedGraph> {
    let (context, team, rows) = (graph.context(), graph.context().team(), graph.rows());
    let halo = Halo::new(context, graph.ranges(), &[&rows.items])?;
    let of_edges =
        |weights: &Weights| units::of_edges(context, rows.items.len(), |arc| weights.get(arc));
    let weights = graph.weights().map(of_edges).transpose()?;
    let weight = |arc: usize| weights.as_ref().map_or(1, |weights| weights[arc]);
    let items =
        team.tabulate(rows.items.len(), |arc| [halo.index(rows.items[arc]) as u32, weight(arc)])?;
    let sizes = match graph.vertex_weights() {
        Some(own) => units::of(context, own.len(), |local| own[local].into()),
        None => team.tabulate(rows.count(), |_| 1),
    }?;
    let rows = Rows { offsets: team.copy(&rows.offsets)?, items };
    Ok(SizedGraph { ranges: graph.ranges().clone(), halo, rows, sizes })
}

/// Collective. The number and the weight of the edges between parts.
fn measure_cut(graph: &Graph, weights: &Weights, parts: &[u32]) -> Result<(u64, f64)> {
    let (context, rows, halo) = (graph.context(), graph.rows(), &*graph.halo()?);
    let known = halo.spread(context, |local| parts[local])?;
    let sums = context.team().map(rows.tasks(context.team()), |task| {
        let part_at = |arc: usize| known[halo.index(rows.items[arc])];
        let cut = rows.entries(task).filter(|&(local, arc)| part_at(arc) != parts[local]);
        cut.fold((0, 0.0), |(arcs, weight), (_, arc)| (arcs + 1, weight + weights.get(arc) / 2.0))
    });
    let arcs = context.comm().sum(sums.iter().map(|sum| sum.0).sum())?;
    let of_ranks = context.comm().all_gather(sums.iter().map(|sum| sum.1).sum::<f64>())?;
    Ok((arcs as u64 / 2, of_ranks.iter().sum()))
}

/// Collective.
fn measure_imbalance(graph: &Graph, parts: &[u32], count: usize) -> Result<f64> {
    let (context, weights) = (graph.context(), graph.vertex_weights());
    let mut sizes =
        sum_by_part(context.team(), parts, count, |local| weights.map_or(1, |own| own[local]))?;
    context.comm().reduce(&mut sizes, Reduction::Sum)?;
    let mean = sizes.iter().sum::<u64>() as f64 / count as f64;
    let largest = sizes.into_iter().max().unwrap_or(0) as f64;
    if largest > mean.ceil().max(mean * (1.0 + IMBALANCE)) {
        context.add_note(
            "a part is over 3% above the mean weight: some vertices are too heavy to fit elsewhere",
        );
    }
    Ok(if mean == 0.0 { 0.0 } else { largest / mean - 1.0 })
}

fn split(context: &Context, level: &SizedGraph, bounds: Bounds, seed: u64) -> Result<Split> {
    let vertices = level.ranges.vertices();
    context.report("partitioning", 0, 0)?;
    if vertices > COARSEST * bounds.parts {
        // Clusters stay a small share of a part, and grow only so much at each level.
        let total = bounds.most as usize * bounds.parts;
        let largest =
            (bounds.most as usize / 24).min(16 * total / vertices).clamp(2, 1 << 30) as u32;
        let (coarser, coarse_of) =
            level.contract(context, &cluster::cluster(context, level, largest, seed)?)?;
        if 20 * coarser.ranges.vertices() < 19 * vertices {
            let coarse = split(context, &coarser, bounds, seed.wrapping_add(1))?;
            let parts = fetch(context, &coarser.ranges, &coarse.parts, &coarse_of)?;
            drop(coarser);
            return refine::refine(context, level, parts, bounds);
        }
    }
    let parts = initial::split(context, level, bounds, seed)?;
    refine::refine(context, level, parts, bounds)
}

impl Partition {
    /// The number of edges between parts.
    pub fn cut_edges(&self) -> u64 {
        self.cut_edges
    }

    /// The total weight of those edges. Without weights, each counts 1.
    pub fn cut_weight(&self) -> f64 {
        self.cut_weight
    }

    /// The share by which the largest part exceeds the mean, by weight if the vertices have any.
    pub fn imbalance(&self) -> f64 {
        self.imbalance
    }

    /// Collective. A row for each vertex, with [`Column::Part`](crate::Column::Part). Its file has
    /// only the parts, as METIS writes them.
    pub fn table(&self) -> Result<Table> {
        self.graph.context().together(|| {
            Table::of_parts(&self.graph, self.graph.context().team().copy(&self.parts)?)
        })
    }
}
