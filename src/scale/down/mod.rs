//! Scales down: burns a set of vertices, takes the subgraph that they induce, and thins it.
//!
//! Thinning only lowers degrees, so the fire must burn a region that is dense enough, and should not
//! burn one that is much denser. Fires of falling resistance are tried until a result is close.
//! Failing that, the best region is improved, by smoothing its rim or by trading vertices.

mod auction;
mod burn;
mod goal;
mod sample;
mod smooth;
mod thin;
mod trade;

use std::ops::Range;

pub use sample::Sample;

use super::wedges;
use crate::error::Result;
use crate::graph::Graph;
use crate::util::order::sort_few;
use crate::util::random::Random;
use burn::{Burned, Burning, Igniter};
use goal::Goal;

/// The first fires are steered toward these multiples of the edges and of the clustering. Thinning
/// lowers the clustering, unless the region is so dense that it has too much to begin with.
const STEERED: [[f32; 2]; 4] = [[1.02, 1.02], [1.15, 1.15], [1.25, 0.75], [1.6, 0.6]];
/// Then each attempt of fires lowers the resistance from 1 to 0 in this many steps.
const STEPS: usize = 6;
/// Each attempt starts from other vertices, and falls between the resistances of the others.
const ATTEMPTS: usize = 3;
/// So after an attempt that leaves an error this large, another would not help.
const HOPELESS: f64 = 10.0;
/// Trading does not look at triangles, so it comes before further fires only below this clustering.
const FEW_TRIANGLES: f64 = 0.02;

/// Collective. A subgraph of an undirected graph with exactly `vertices` vertices, and `edges` edges
/// if a region has that many.
pub fn shrink(graph: &Graph, vertices: usize, edges: usize, seed: u64) -> Result<Sample> {
    let (estimates, clustering) = wedges::clustering(graph, 4, seed)?;
    let goal = Goal::new(graph, vertices, edges, clustering, seed)?;
    let igniter = Igniter::new(graph, estimates, vertices, seed)?;
    let mut search = Search { graph, goal, igniter, seed, best: None, too_sparse: Vec::new() };
    if vertices == graph.ranges().vertices() {
        // With all the vertices there is only one region.
        search.finish(0, &search.burn(0)?)?;
    } else {
        search.try_fires(0..STEERED.len())?;
        if clustering < FEW_TRIANGLES {
            search.try_trading()?;
        }
        for first in (0..ATTEMPTS).map(|attempt| STEERED.len() + attempt * STEPS) {
            search.try_fires(first..first + STEPS)?;
            if search.error() > HOPELESS {
                break;
            }
        }
        search.try_smoothing()?;
        if clustering >= FEW_TRIANGLES {
            search.try_trading()?;
        }
    }
    Ok(search.best.expect("there was a fire").1)
}

struct Search<'a> {
    graph: &'a Graph,
    goal: Goal,
    igniter: Igniter<'a>,
    seed: u64,
    /// With its error, and the number of its fire.
    best: Option<(f64, Sample, usize)>,
    /// The shortfall and the number of each fire whose region lacked edges.
    too_sparse: Vec<(f64, usize)>,
}

impl Search<'_> {
    fn error(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.0)
    }

    fn is_over(&self) -> bool {
        self.best.is_some() && self.goal.accepts(self.error())
    }

    /// Collective.
    fn burn(&self, fire: usize) -> Result<Burned> {
        let burning = match fire.checked_sub(STEERED.len()) {
            None => Burning::Steered(STEERED[fire]),
            Some(at) => Burning::Fixed(
                1.0 - (at % STEPS * ATTEMPTS + at / STEPS) as f32 / ((STEPS - 1) * ATTEMPTS) as f32,
            ),
        };
        self.goal.spend(self.graph.arc_count() / 4);
        self.igniter.burn(burning, Random::new(self.seed, fire as u64).word())
    }

    /// Collective. Thins a region, and keeps the result if it is the best so far.
    fn finish(&mut self, fire: usize, burned: &Burned) -> Result<()> {
        let (mut sample, sources) = Sample::induce(self.graph, burned)?;
        let thinned = thin::thin(&sample.graph, &sources, &self.goal, self.seed)?;
        if self.best.is_none() || thinned.error < self.error() {
            sample.graph = thinned.graph;
            self.best = Some((thinned.error, sample, fire));
        }
        Ok(())
    }

    /// Collective. Thins each region that is dense enough, and then the nearest of the others if
    /// that could still be the best.
    fn try_fires(&mut self, fires: Range<usize>) -> Result<()> {
        let mut nearest = None::<(f64, usize, Burned)>;
        for fire in fires {
            if self.is_over() {
                return Ok(());
            }
            let burned = self.burn(fire)?;
            match self.goal.shortfall(self.graph, burned.inner_degrees())? {
                ..=1.0 => self.finish(fire, &burned)?,
                shortfall => {
                    self.too_sparse.push((shortfall, fire));
                    nearest = nearest
                        .filter(|old| old.0 <= shortfall)
                        .or(Some((shortfall, fire, burned)));
                }
            }
        }
        match nearest.filter(|nearest| !self.is_over() && nearest.0 < self.error()) {
            Some((_, fire, burned)) => self.finish(fire, &burned),
            None => Ok(()),
        }
    }

    /// Collective. In a mesh no region is close, for its rim lacks edges. Smoothing can about halve
    /// that.
    fn try_smoothing(&mut self) -> Result<()> {
        sort_few(&mut self.too_sparse, |a, b| a.0.total_cmp(&b.0));
        for (shortfall, fire) in std::mem::take(&mut self.too_sparse) {
            if self.is_over() || shortfall / 2.0 >= self.error() {
                break;
            }
            let mut burned = self.burn(fire)?;
            self.goal.spend(self.graph.arc_count() / 2);
            if !smooth::smooth(self.graph, &mut burned, self.seed)? {
                break;
            }
            self.finish(fire, &burned)?;
        }
        Ok(())
    }

    /// Collective.
    fn try_trading(&mut self) -> Result<()> {
        let is_worth_it = !self.is_over() && self.error() <= HOPELESS;
        let Some(&(.., fire)) = self.best.as_ref().filter(|_| is_worth_it) else { return Ok(()) };
        let mut burned = self.burn(fire)?;
        self.goal.spend(4 * self.graph.arc_count());
        trade::trade(self.graph, &mut burned, &self.goal, self.seed)?;
        self.finish(fire, &burned)
    }
}
