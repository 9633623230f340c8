//! Random wedges: two neighbours of one vertex. The share that are closed estimates the clustering.
//!
//! Seshadhri, Pinar and Kolda, "Triadic Measures on Graphs: The Power of Wedge Sampling", SDM 2013.

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::exchange::router::{Delivery, Outbox, send_each};
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::parallel::team::chunks;
use crate::util::memory::{self, TryGrow};
use crate::util::random::Random;
use crate::util::rows::Rows;

/// The standard error of an estimate is then at most 0.001.
const SAMPLES: usize = 1 << 18;
/// For a mean that is only reported, whose standard error is then at most 0.003.
pub const DRAWS: usize = 1 << 15;
/// The most wedges that a rank draws before they are sent and tested.
const BATCH: usize = 1 << 18;

/// Where the ends of a random wedge are in the row of a vertex.
pub fn random_wedge(degree: usize, random: &mut Random) -> Option<[usize; 2]> {
    let len = Some(degree as u64).filter(|&len| len > 1)?;
    let first = random.below(len);
    Some([first, (first + 1 + random.below(len - 1)) % len].map(|at| at as usize))
}

/// How many wedges are tested at each vertex.
#[derive(Clone, Copy)]
struct Quota(usize);

impl Quota {
    fn new(graph: &Graph, least: usize) -> Self {
        Self(SAMPLES.div_ceil(graph.ranges().vertices().max(1)).clamp(least, 256))
    }

    fn at(self, degree: usize) -> usize {
        self.0.min(degree * degree.saturating_sub(1) / 2)
    }

    /// Calls `take` with the ends of that many random wedges, or of each if there are no more.
    fn draw(
        self,
        row: &[Vertex],
        mut random: Random,
        take: impl FnMut([Vertex; 2]) -> Result<()>,
    ) -> Result<()> {
        if self.at(row.len()) < self.0 {
            let ending_at = |at: usize| row[..at].iter().map(move |&other| [other, row[at]]);
            (1..row.len()).flat_map(ending_at).try_for_each(take)
        } else {
            let drawn = (0..self.0).filter_map(|_| random_wedge(row.len(), &mut random));
            drawn.map(|ends| ends.map(|at| row[at])).try_for_each(take)
        }
    }
}

/// A wedge, as it is sent to the owner of one end.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Wedge<T> {
    other_end: Vertex,
    tag: T,
}

/// Collective. For each drawn wedge that is closed, the owner of one end calls
/// `closed(the closing arc, tag(the centre, counted from 0 on its rank))`.
fn for_each_closed<T: Pod + Send + Sync>(
    graph: &Graph,
    quota: Quota,
    seed: u64,
    tag: impl Fn(usize) -> T + Sync,
    mut closed: impl FnMut(usize, T) -> Result<()>,
) -> Result<()> {
    let (context, ranges, rows) = (graph.context(), graph.ranges(), graph.rows());
    let (comm, team, first) = (context.comm(), context.team(), ranges.own().start);
    let mut outboxes = team.per_thread(|| Ok(Outbox::new(ranges)))?;
    let (mut batches, mut wedges) =
        (chunks(0..rows.count(), context.batch(BATCH).div_ceil(quota.0)), Vec::new());
    for _ in 0..comm.max(batches.len())? {
        let tasks = chunks(batches.next().unwrap_or_default(), (1 << 12) / quota.0);
        team.try_for_each_with(&mut outboxes, tasks, |outbox, mut task| {
            task.try_for_each(|local| {
                let (random, tag) = (Random::new(seed, (first + local) as u64), tag(local));
                let send =
                    |[end, other_end]: [Vertex; 2]| outbox.send(end, Wedge { other_end, tag });
                quota.draw(rows.row(local), random, send)
            })
        })?;
        wedges.clear();
        Outbox::deliver_all(context, outboxes.iter_mut().map(|own| &mut **own), &mut wedges)?;
        let found = team.try_map(wedges.chunks(1 << 12), |task| closing_arcs(rows, task))?;
        found.into_iter().flatten().try_for_each(|(arc, tag)| closed(arc, tag))?;
    }
    Ok(())
}

/// The arc and the tag of each wedge whose other end is in the row of the one that it came for.
fn closing_arcs<T: Pod>(
    rows: &Rows<Vertex>,
    wedges: &[Delivery<Wedge<T>>],
) -> Result<Vec<(usize, T)>> {
    // Binary searches that go in step wait for memory together.
    const LANES: usize = 32;
    let mut found = Vec::new();
    for group in wedges.chunks(LANES) {
        let mut spans = [(0, 0); LANES];
        for (lane, wedge) in spans.iter_mut().zip(group) {
            let span = rows.span(wedge.to.index());
            *lane = (span.start, span.len());
        }
        while spans.iter().any(|&(_, len)| len > 1) {
            for ((arc, len), wedge) in spans.iter_mut().zip(group) {
                let (half, head) = (*len / 2, wedge.message.other_end);
                *arc += half * usize::from(rows.items[*arc + half] <= head);
                *len -= half;
            }
        }
        let ends = spans.iter().zip(group).map(|(&(arc, _), wedge)| (arc, wedge.message));
        let hits = ends.filter(|&(arc, Wedge { other_end, .. })| rows.items[arc] == other_end);
        found.try_extend_uncounted(hits.map(|(arc, wedge)| (arc, wedge.tag)))?;
    }
    Ok(found)
}

/// Collective. An estimate of each own vertex's clustering coefficient from at least `least` wedges,
/// and the mean of these on all ranks.
pub fn clustering(graph: &Graph, least: usize, seed: u64) -> Result<(Vec<f32>, f64)> {
    // Summing whole numbers of this unit makes the mean the same in any order.
    const UNIT: f64 = 1.0 / (1 << 24) as f64;
    let (comm, ranges, rows) = (graph.context().comm(), graph.ranges(), graph.rows());
    let (quota, first, mut centres) =
        (Quota::new(graph, least), ranges.own().start, Outbox::new(ranges));
    let send_home = |_, centre| centres.send(centre, ());
    for_each_closed(graph, quota, seed, |local| Vertex::new(first + local), send_home)?;
    let mut estimates = memory::zeroed::<f32>(rows.count())?;
    for centre in centres.deliver(graph.context())? {
        estimates[centre.to.index()] += 1.0;
    }
    let drawn = |local: usize| quota.at(rows.degree(local)).max(1) as f32;
    graph.context().team().update(&mut estimates, |local, closed| *closed /= drawn(local));
    let units = comm.sum(estimates.iter().map(|&own| (f64::from(own) / UNIT) as usize).sum())?;
    Ok((estimates, units as f64 * UNIT / ranges.vertices().max(1) as f64))
}

/// Collective. Adds to the `credits` of each edge's arcs, between them, `whole` times an estimate of
/// the clustering that it gives to other vertices by closing their wedges.
pub fn credit(graph: &Graph, credits: &mut [u16], whole: u16, seed: u64) -> Result<()> {
    let (quota, rows) = (Quota::new(graph, 16), graph.rows());
    let weight = |local: usize| whole / quota.at(rows.degree(local)).max(1) as u16;
    for_each_closed(graph, quota, seed, weight, |arc, weight| {
        credits[arc] = credits[arc].saturating_add(weight);
        Ok(())
    })
}

/// Collective. How many of about `draws` wedges are closed, each at one of evenly spaced vertices. `draw` gives
/// the end whose owner decides, and what it needs for that. It gives nothing for a wedge that is known to be open.
/// Graphs with the same rows get the same wedges, so their difference has no noise.
pub fn count_closed<Q: Pod + Send + Sync>(
    graph: &Graph,
    draws: usize,
    seed: u64,
    draw: impl Fn(usize, Random) -> Option<(Vertex, Q)> + Sync,
    is_closed: impl Fn(usize, Q) -> bool + Sync,
) -> Result<usize> {
    let (context, ranges) = (graph.context(), graph.ranges());
    let (team, own, all) = (context.team(), ranges.own(), ranges.vertices());
    // Each draw falls anywhere in its stride, lest the strides keep step with a pattern in the ids.
    let first = own.start * draws / all.max(1);
    let drawn = team.filter_map((own.end * draws).div_ceil(all.max(1)) - first, |at| {
        let mut random = Random::new(seed, (first + at) as u64);
        let centre = ((first + at) * all + random.below(all as u64) as usize) / draws;
        own.contains(&centre).then(|| draw(centre - own.start, random))?
    })?;
    let closed = team.map(send_each(context, ranges, drawn)?.chunks(1 << 10), |asked| {
        asked.iter().filter(|asked| is_closed({ asked.to }.index(), asked.message)).count()
    });
    context.comm().sum(closed.into_iter().sum())
}

/// Collective. An estimate of the mean clustering, if each own vertex had `more` neighbours that are in no triangle.
pub fn mean_clustering(
    graph: &Graph,
    draws: usize,
    seed: u64,
    more: impl Fn(usize) -> usize + Sync,
) -> Result<f64> {
    let rows = graph.rows();
    let draw = |local: usize, mut random: Random| {
        let [a, b] = random_wedge(rows.degree(local) + more(local), &mut random)?;
        Some((*rows.row(local).get(a)?, *rows.row(local).get(b)?))
    };
    let is_closed = |local: usize, other: Vertex| rows.row(local).binary_search(&other).is_ok();
    Ok(count_closed(graph, draws, seed, draw, is_closed)? as f64 / draws as f64)
}
