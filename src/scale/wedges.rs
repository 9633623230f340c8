//! Random wedges: two neighbours of one vertex. The share that are closed estimates the clustering.
//!
//! Seshadhri, Pinar and Kolda, "Triadic Measures on Graphs: The Power of Wedge Sampling", SDM 2013.

use crate::error::Result;
use crate::graph::Graph;
use crate::util::memory::{self, TryGrow};
use crate::util::random::Random;
use crate::util::team::chunks;

/// The standard error of an estimate is then at most 0.001.
const SAMPLES: usize = 1 << 18;

/// The ends of a random wedge at a vertex with these neighbours.
pub fn random_wedge(row: &[u32], random: &mut Random) -> Option<[u32; 2]> {
    let len = Some(row.len() as u64).filter(|&len| len > 1)?;
    let first = random.below(len);
    Some([first, (first + 1 + random.below(len - 1)) % len].map(|at| row[at as usize]))
}

/// Collective. Draws at least `least` wedges at each vertex. Returns the closed ones as
/// `[end, end, centre]`, on the owner of the first end, and the clustering that each stands for.
fn closed_wedges(graph: &Graph, least: usize, seed: u64) -> Result<(Vec<[u32; 3]>, f32)> {
    let (context, layout, rows) = (graph.context(), graph.layout(), graph.rows());
    let (comm, team, own) = (context.comm(), context.team(), layout.own());
    let each = SAMPLES.div_ceil(layout.vertices().max(1)).clamp(least, 256);
    let mut outboxes = team.per_thread(|| Ok(comm.outboxes()))?;
    team.try_for_each_with(
        &mut outboxes,
        chunks(own.clone(), (1 << 12) / each),
        |outboxes, task| {
            for vertex in task {
                let mut random = Random::new(seed, vertex as u64);
                for [a, b] in (0..each)
                    .filter_map(|_| random_wedge(rows.row(vertex - own.start), &mut random))
                {
                    outboxes[layout.owner(a)].try_push([a, b, vertex as u32])?;
                }
            }
            Ok(())
        },
    )?;
    let mut wedges: Vec<[u32; 3]> = Vec::new();
    comm.exchange_parts(outboxes.iter().map(|own| &**own), &mut wedges)?;
    let is_closed =
        |&[a, b, _]: &[u32; 3]| rows.row(a as usize - own.start).binary_search(&b).is_ok();
    Ok((team.filter_map(wedges.len(), |at| Some(wedges[at]).filter(is_closed))?, 1.0 / each as f32))
}

/// Collective. An estimate of each own vertex's clustering coefficient from at least `least` wedges,
/// and the mean of these on all ranks.
pub fn clustering(graph: &Graph, least: usize, seed: u64) -> Result<(Vec<f32>, f64)> {
    let (comm, layout) = (graph.context().comm(), graph.layout());
    let (closed, weight) = closed_wedges(graph, least, seed)?;
    let mut centres = comm.outboxes();
    closed.iter().try_for_each(|&[_, _, centre]| centres[layout.owner(centre)].try_push(centre))?;
    let mut estimates = memory::zeroed::<f32>(layout.own().len())?;
    for centre in comm.exchange::<u32>(&centres)?.items {
        estimates[centre as usize - layout.own().start] += weight;
    }
    Ok((
        estimates,
        comm.sum(closed.len())? as f64 * f64::from(weight) / layout.vertices().max(1) as f64,
    ))
}

/// Collective. For each arc, an estimate of the clustering that it gives to other vertices, by
/// closing their wedges.
pub fn credits(graph: &Graph, seed: u64) -> Result<Vec<f32>> {
    let (comm, layout, rows) = (graph.context().comm(), graph.layout(), graph.rows());
    let (closed, weight) = closed_wedges(graph, 16, seed)?;
    let mut reversed = comm.outboxes();
    closed.iter().try_for_each(|&[a, b, _]| reversed[layout.owner(b)].try_push([b, a]))?;
    let mut credits = memory::zeroed::<f32>(rows.items.len())?;
    for [from, to] in closed.iter().map(|&[a, b, _]| [a, b]).chain(comm.exchange(&reversed)?.items)
    {
        credits[rows.position(from as usize - layout.own().start, to)] += weight;
    }
    Ok(credits)
}
