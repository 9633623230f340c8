//! Smooths the rim of a burned region, so that it loses fewer edges to the outside.
//!
//! In each cycle the most loosely attached vertices leave, and as many of the best attached join.

use std::sync::atomic::Ordering::Relaxed;

use super::burn::{Burned, offer_tails};
use crate::error::Result;
use crate::exchange::frontier::EdgeMap;
use crate::graph::Graph;
use crate::graph::vertex::{Local, SharedVertices, Vertex};
use crate::util::memory;
use crate::util::random::Random;

const CYCLES: u64 = 48;
/// A mesh loses far less than this share of its edges before it gains. A region that is all rim, as
/// in a random graph, only loses.
const TOLERABLE_LOSS: f64 = 0.02;

/// Collective. Keeps the number of vertices, and leaves small components alone. Says whether it
/// finished; if not, the region has only become worse.
pub fn smooth(graph: &Graph, burned: &mut Burned, seed: u64) -> Result<bool> {
    let (context, rows, first) = (graph.context(), graph.rows(), graph.ranges().own().start);
    let arcs = |burned: &Burned| context.comm().sum(burned.inner_degrees().sum());
    let (mut count, at_first) = (0, arcs(burned)?);
    for turn in 0..2 * CYCLES {
        if turn % 2 == 0 && (arcs(burned)? as f64) < (1.0 - TOLERABLE_LOSS) * at_first as f64 {
            return Ok(false);
        }
        let (leaving, Burned { chosen, degrees, sources }) = (turn % 2 == 0, &*burned);
        // Ascending keys put first those with the largest share of neighbours on the other side.
        let keys = context.team().filter_map(rows.count(), |local| {
            let (degree, inside) = (rows.degree(local), degrees[local] as usize);
            let is_interior = leaving && inside == degree;
            if chosen[local] != leaving || sources[local] == Vertex::NONE || is_interior {
                return None;
            }
            let same_side = (if leaving { inside } else { degree - inside }) as f32 / degree as f32;
            let luck =
                0.3 * Random::new(seed.wrapping_add(turn), (first + local) as u64).unit() as f32;
            Some(Vertex::new(first + local).keyed((same_side + luck).to_bits()))
        })?;
        if leaving {
            count = context.comm().sum(keys.len())? / 3;
        }
        flip(graph, burned, &first_by_key(graph, &keys, count)?, !leaving)?;
    }
    Ok(true)
}

/// Collective. The own vertices among those of all ranks that have the `count` smallest `keys`.
pub fn first_by_key(graph: &Graph, keys: &[u64], count: usize) -> Result<Vec<Local>> {
    let (context, first) = (graph.context(), graph.ranges().own().start);
    let threshold = context.comm().threshold_above(context.team(), keys, count)?;
    let local = |key: u64| Local::new(Vertex::of_key(key).offset_from(first));
    context.team().filter_map(keys.len(), |at| (keys[at] < threshold).then(|| local(keys[at])))
}

/// Collective. Has the own `vertices` join the region or leave it.
pub fn flip(graph: &Graph, burned: &mut Burned, vertices: &[Local], join: bool) -> Result<()> {
    vertices.iter().for_each(|local| burned.chosen[local.index()] = join);
    let (context, ranges, rows) = (graph.context(), graph.ranges(), graph.rows());
    let (degrees, sources) =
        (memory::atomic_u32(&mut burned.degrees), SharedVertices::new(&mut burned.sources));
    let tell = |to: Local, from: Vertex| {
        let (degree, step) = (&degrees[to.index()], if join { 1 } else { -1 });
        degree.store(degree.load(Relaxed).wrapping_add_signed(step), Relaxed);
        sources.set(to, sources.get(to).existing().unwrap_or(from));
        false
    };
    let mut edge_map = EdgeMap::new(context.team(), ranges, rows)?.with_fixed_batches();
    let offer = offer_tails(&rows.items, ranges.own().start);
    edge_map.push_with(context, vertices, offer, tell).map(drop)
}
