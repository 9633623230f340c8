//! Moves vertices, with their rows, to the ranks that should own them.

use std::rc::Rc;

use crate::error::Result;
use crate::exchange::router::Owner;
use crate::graph::ids::{Ids, Vertices};
use crate::graph::ranges::Ranges;
use crate::graph::vertex::{Local, Vertex};
use crate::graph::{Graph, Origin, build};
use crate::util::memory::{self, TryGrow};

/// Collective. A copy of `graph` in which each own vertex has gone to its `new_owner`. The copy is
/// numbered owner by owner, so its ids ascend only within each.
pub fn migrate(graph: &Graph, new_owner: impl Fn(Local) -> Owner) -> Result<Graph> {
    let (context, comm) = (graph.context(), graph.context().comm());
    let mut ids = comm.outboxes();
    for local in graph.locals() {
        ids[new_owner(local).rank()].try_push(graph.vertices().own_id(local.index()))?;
    }
    let ids = comm.exchange::<u64>(&ids)?;
    let ranges = Ranges::from_count(comm, ids.items.len())?;
    // Each owner tells each sender the number that the first of its vertices has been given.
    let first_of =
        |span: &[usize]| Vec::from_iter((span[0] < span[1]).then(|| ranges.own().start + span[0]));
    let mut next = comm.exchange(&Vec::from_iter(ids.offsets.windows(2).map(first_of)))?;
    let numbers = memory::collect(graph.locals().map(|local| {
        let next = &mut next.items[next.offsets[new_owner(local).rank()]];
        Vertex::new(std::mem::replace(next, *next + 1))
    }))?;
    let halo = &*graph.halo()?;
    let numbers = halo.spread(context, |local| numbers[local])?;
    let pairs = build::pairs_of(context, graph.ranges(), graph.rows(), |u, v| {
        [u, v].map(|end| numbers[halo.index(end)])
    })?;
    let rows = build::directed_rows(context, &ranges, pairs)?;
    let vertices = Vertices::new(context, ranges, Ids::Listed(ids.items));
    Graph::from_rows(Rc::new(vertices), rows, graph.is_directed(), Origin::default())
}
