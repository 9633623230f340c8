//! Scales down: burns a set of vertices, takes the subgraph that they induce, and thins it.
//!
//! Thinning only lowers degrees, so the fire must burn a region that is dense enough, and should not
//! burn one that is much denser. Fires of falling resistance are tried until a result is close.

use std::cell::Cell;
use std::rc::Rc;

use super::burn::{Burned, Burning, Forest};
use super::{smooth, thin, wedges};
use crate::comm::Reduction;
use crate::compare::histogram::Histogram;
use crate::error::Result;
use crate::graph::ids::{Ids, Vertices};
use crate::graph::layout::Layout;
use crate::graph::{Graph, NONE, Origin};
use crate::util::bits::{self, RankedSet};
use crate::util::memory;
use crate::util::random::Random;
use crate::util::rows::Rows;

/// The first fires are steered toward these multiples of the edges and of the clustering. Thinning
/// lowers the clustering, unless the region is so dense that it has too much to begin with.
const STEERED: [[f32; 2]; 4] = [[1.02, 1.02], [1.15, 1.15], [1.25, 0.75], [1.6, 0.6]];
/// Then each lap of fires lowers the resistance from 1 to 0 in this many steps.
const STEPS: usize = 6;
/// Each lap starts from other vertices, and falls between the resistances of the others.
const LAPS: usize = 3;

/// The errors that count as 1: in the edges, in the degrees' KS distance, and in the clustering.
const EDGES_WITHIN: f64 = 0.015;
const DEGREES_WITHIN: f64 = 0.03;
const CLUSTERING_WITHIN: f64 = 0.05;

/// What the result should be like.
pub struct Goal {
    pub edges: usize,
    pub degrees: Histogram,
    clustering: f64,
    /// Whether the mean degree is the original's. If not, the clustering cannot be either.
    same_density: bool,
    /// The arcs that trials have gone through.
    effort: Cell<usize>,
    /// Past this effort, any result is accepted.
    most_effort: usize,
}

pub struct Sample {
    /// A subgraph, with the original's ids and owners.
    pub graph: Graph,
    /// Its vertices among the original's.
    pub members: RankedSet,
}

impl Goal {
    fn new(
        graph: &Graph,
        vertices: usize,
        edges: usize,
        clustering: f64,
        seed: u64,
    ) -> Result<Self> {
        let (rows, first) = (graph.rows(), graph.layout().own().start);
        let natural = graph.edge_count() as f64 * vertices as f64 / graph.vertex_count() as f64;
        let same_density = (edges as f64 - natural).abs() < 1.0;
        let stretch = if same_density { 1.0 } else { edges as f64 / natural };
        let degree = |local: usize| {
            let rounding = Random::new(seed, (first + local) as u64).unit();
            ((rows.degree(local) as f64 * stretch + rounding) as usize)
                .max(rows.degree(local).min(1))
        };
        let degrees = Histogram::new(graph.context().comm(), (0..rows.count()).map(degree))?;
        let (effort, most_effort) = (Cell::new(0), (8 * graph.arc_count()).max(1 << 26));
        Ok(Self { edges, degrees, clustering, same_density, effort, most_effort })
    }

    /// Counts a trial on `arcs` arcs.
    pub fn spend(&self, arcs: usize) {
        self.effort.set(self.effort.get() + arcs);
    }

    /// Whether to settle for a result with this error. Costly trials make that easier.
    pub fn accepts(&self, error: f64) -> bool {
        const CHEAP: usize = 1 << 23;
        error <= if self.effort.get() < CHEAP { 1.0 } else { 1.5 }
            || self.effort.get() > self.most_effort
    }

    /// The signed error of a clustering. Near 0, a relative one would mean nothing.
    pub fn clustering_error(&self, clustering: f64) -> f64 {
        let relative = (clustering - self.clustering) / self.clustering.max(0.05);
        if self.same_density { relative / CLUSTERING_WITHIN } else { 0.0 }
    }

    /// The least error that thinning a region with these degrees could reach.
    fn shortfall(
        &self,
        graph: &Graph,
        degrees: impl Iterator<Item = usize> + Clone,
    ) -> Result<f64> {
        let comm = graph.context().comm();
        let lacking =
            1.0 - comm.sum(degrees.clone().sum())? as f64 / 2.0 / self.edges.max(1) as f64;
        Ok((lacking / EDGES_WITHIN)
            .max(Histogram::new(comm, degrees)?.lag_behind(&self.degrees) / DEGREES_WITHIN))
    }

    /// Collective. The largest of a result's errors.
    pub fn error(&self, graph: &Graph, clustering: f64) -> Result<f64> {
        let degrees = (0..graph.rows().count()).map(|local| graph.rows().degree(local));
        let distance =
            Histogram::new(graph.context().comm(), degrees.clone())?.distance(&self.degrees);
        let clustering = self.clustering_error(clustering).abs();
        Ok(self.shortfall(graph, degrees)?.max(distance / DEGREES_WITHIN).max(clustering))
    }
}

/// Collective. A subgraph of an undirected graph with exactly `vertices` vertices, and `edges` edges
/// if a region has that many.
pub fn shrink(graph: &Graph, vertices: usize, edges: usize, seed: u64) -> Result<Sample> {
    let (estimates, clustering) = wedges::clustering(graph, 4, seed)?;
    let goal = Goal::new(graph, vertices, edges, clustering, seed)?;
    let forest = Forest::new(graph, estimates, vertices, seed)?;
    let finish = |burned: &Burned| {
        let (mut sample, sources) = induce(graph, burned)?;
        let thinned = thin::thin(&sample.graph, &sources, &goal, seed)?;
        sample.graph = thinned.graph;
        Ok::<_, crate::Error>((thinned.error, sample))
    };
    let burn = |fire: usize| {
        let burning = match fire.checked_sub(STEERED.len()) {
            None => Burning::Steered(STEERED[fire]),
            Some(at) => Burning::Fixed(
                1.0 - (at % STEPS * LAPS + at / STEPS) as f32 / ((STEPS - 1) * LAPS) as f32,
            ),
        };
        forest.burn(burning, Random::new(seed, fire as u64).word())
    };
    let better = |a: Option<(f64, Sample)>, b: (f64, Sample)| a.filter(|a| a.0 <= b.0).or(Some(b));
    let error_of =
        |best: &Option<(f64, Sample)>| best.as_ref().map_or(f64::INFINITY, |best| best.0);
    let (mut best, mut too_sparse) = (None, Vec::new());
    // With all the vertices there is only one region.
    for fire in
        0..if vertices == graph.layout().vertices() { 1 } else { STEERED.len() + LAPS * STEPS }
    {
        let burned = burn(fire)?;
        let chosen = burned.degrees.iter().zip(&burned.chosen).filter(|entry| *entry.1);
        match goal.shortfall(graph, chosen.map(|entry| *entry.0 as usize))? {
            ..=1.0 => best = better(best, finish(&burned)?),
            shortfall => too_sparse.push((shortfall, fire)),
        }
        if goal.accepts(error_of(&best)) {
            break;
        }
    }
    // No region is close, as in a mesh, whose rim lacks edges. Smoothing can about halve that.
    too_sparse.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (shortfall, fire) in too_sparse {
        if best.is_none() || shortfall / 2.0 < error_of(&best) && !goal.accepts(error_of(&best)) {
            let mut burned = burn(fire)?;
            smooth::smooth(graph, &mut burned, seed)?;
            best = better(best, finish(&burned)?);
        }
    }
    Ok(best.expect("there was a fire").1)
}

/// Collective. The subgraph of the chosen vertices, and the fire's sources in its numbering.
fn induce(graph: &Graph, burned: &Burned) -> Result<(Sample, Vec<u32>)> {
    let (context, rows, own) = (graph.context(), graph.rows(), graph.layout().own());
    let team = context.team();
    let chosen = team.filter_map(own.len(), |local| burned.chosen[local].then_some(local))?;
    let mut words = bits::cleared(graph.layout().vertices())?;
    chosen.iter().for_each(|local| bits::set(&mut words, own.start + local));
    context.comm().reduce(&mut words, Reduction::Or)?;
    let members = RankedSet::new(words)?;
    let mut inside =
        Rows::with_lengths(team, chosen.len(), |at| burned.degrees[chosen[at]] as usize)?;
    inside.update(team, |at, row| {
        let kept = rows.row(chosen[at]).iter().filter(|&&v| members.contains(v as usize));
        row.iter_mut().zip(kept).for_each(|(new, &old)| *new = members.rank(old as usize) as u32);
    });
    let sources = team.tabulate(chosen.len(), |at| match burned.sources[chosen[at]] {
        NONE => NONE,
        source if members.contains(source as usize) => members.rank(source as usize) as u32,
        // Smoothing has taken the source out.
        _ => members.rank(own.start + chosen[at]) as u32,
    })?;
    let ids = match graph.vertices().names() {
        Some(names) => Ids::Named(Rows::collect(chosen.iter().map(|&local| names.row(local)))?),
        None => Ids::Listed(memory::collect(
            chosen.iter().map(|&local| graph.vertices().own_id(local)),
        )?),
    };
    let layout = Layout::from_count(context.comm(), chosen.len())?;
    let vertices = Rc::new(Vertices::new(context, layout, ids));
    let graph = Graph::from_rows(vertices, inside, false, Origin::default())?;
    Ok((Sample { graph, members }, sources))
}
