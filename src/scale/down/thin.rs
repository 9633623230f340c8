//! Thins a sample toward the original's degree quantiles and clustering.
//!
//! An auction meets the degrees, and its bias for or against edges in triangles is set by measuring
//! the clustering of trial results.

use super::auction::Auction;
use super::goal::Goal;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::scale::wedges;

const BIAS_TRIALS: usize = 6;
/// How often half of the surplus may be taken off, to look for the triangles afresh.
const STAGES: usize = 4;

pub struct Thinned {
    pub graph: Graph,
    /// As [`Goal::error`] gives it.
    pub error: f64,
}

/// Collective. The sample with at most the goal's edges. `sources` are those of the fire, whose
/// spanning forest is kept.
pub fn thin(sample: &Graph, sources: &[Vertex], goal: &Goal, seed: u64) -> Result<Thinned> {
    let mut best = None::<Thinned>;
    let mut judge = |graph: Graph| {
        let clustering = wedges::clustering(&graph, 1, seed)?.1;
        let error = goal.error(&graph, clustering)?;
        best = best.take().filter(|best| best.error <= error).or(Some(Thinned { graph, error }));
        Ok(if goal.accepts(error) { 0.0 } else { goal.clustering_error(clustering) })
    };
    let mut left = sample.clone();
    let mut missed = f64::INFINITY;
    for _ in 0..=STAGES {
        if left.edge_count() as usize <= goal.edges {
            judge(left)?;
            break;
        }
        let mut auction = Auction::new(&left, sources, goal, seed)?;
        let Some((bias, error)) = find_bias(|bias| judge(auction.run(bias as f32, goal.edges)?))?
        else {
            break;
        };
        // Even the strongest bias falls short, since it goes by triangles that thinning destroys.
        if error > 0.9 * std::mem::replace(&mut missed, error) {
            break;
        }
        left = auction.run_halfway(bias as f32, goal.edges)?;
    }
    Ok(best.expect("a result was judged"))
}

/// Searches for a bias whose `error` is small. If there is none, returns the closest and its miss.
fn find_bias(mut error_of: impl FnMut(f64) -> Result<f64>) -> Result<Option<(f64, f64)>> {
    // The nearest biases known to give too little clustering and too much, with their errors.
    let (mut bias, mut bracket) = (0.0, [None::<(f64, f64)>; 2]);
    for trial in 0..BIAS_TRIALS {
        let error = error_of(bias)?;
        bracket[usize::from(error > 0.0)] = Some((bias, error));
        bias = match bracket {
            _ if error.abs() < 0.9 => break,
            [Some((low, under)), Some((high, over))] => {
                low + (high - low) * (under / (under - over)).clamp(0.15, 0.85)
            }
            _ if trial == 0 => -error.signum(),
            _ => return Ok(Some((bias, error.abs()))),
        };
    }
    Ok(None)
}
