//! Cuts a frontier into batches, after each of which the ranks exchange their claims.
//!
//! They agree on the number of batches beforehand. So a rank that has sent its claims goes on to its
//! next batch while the others settle them.

use crate::error::Result;
use crate::exchange::frontier::{BATCH_ARCS, take_arcs};
use crate::graph::Graph;
use crate::graph::vertex::Vertex;

/// Messages this long are worth sending, and their buffers still stay in cache.
const ARCS_A_MESSAGE: usize = 1 << 14;

pub struct Batches<'a> {
    /// This rank's vertices in each. There is at least one batch.
    pub runs: Vec<&'a [Vertex]>,
    /// The arcs of each, roughly.
    pub arcs: usize,
}

impl<'a> Batches<'a> {
    /// Collective. The frontiers of all ranks have `arcs` arcs.
    pub fn new(graph: &Graph, mut rest: &'a [Vertex], arcs: usize) -> Result<Self> {
        let (context, first, mut runs) = (graph.context(), graph.ranges().own().start, Vec::new());
        let most =
            context.batch(BATCH_ARCS.min(ARCS_A_MESSAGE * context.ranks() * context.threads()));
        if context.ranks() == 1 || arcs <= most {
            return Ok(Self { runs: vec![rest], arcs: arcs / context.ranks() });
        }
        while !rest.is_empty() {
            runs.push(take_arcs(&mut rest, most, |v| graph.rows().degree(v.offset_from(first))));
        }
        runs.resize(context.comm().max(runs.len())?, &[]);
        Ok(Self { runs, arcs: most })
    }
}
