//! Moves vertices, with their rows, to the ranks that should own them.

use std::rc::Rc;

use crate::error::Result;
use crate::exchange::router::{Owner, Parcels, reply};
use crate::graph::ids::{Ids, Vertices};
use crate::graph::ranges::Ranges;
use crate::graph::vertex::Local;
use crate::graph::{Graph, Origin, build};
use crate::util::memory;
use crate::util::rows::Rows;

/// Collective. A copy of `graph` in which each own vertex has gone to its `new_owner`. The copy is
/// numbered owner by owner, so its ids ascend only within each.
pub fn migrate(graph: &Graph, new_owner: impl Fn(Local) -> Owner) -> Result<Graph> {
    let (context, comm) = (graph.context(), graph.context().comm());
    let mut ids = Parcels::new(graph.ranges());
    for local in graph.locals() {
        ids.push(new_owner(local), graph.vertices().own_id(local.index()))?;
    }
    let Rows { offsets, items: ids } = ids.deliver_by_sender(context)?;
    let ranges = Ranges::from_count(comm, ids.len())?;
    let given = Rows { offsets, items: memory::collect(ranges.own_vertices())? };
    let numbers = reply(context, given, graph.locals().map(new_owner))?;
    let halo = &*graph.halo()?;
    let numbers = halo.spread(context, |local| numbers[local])?;
    let pairs = build::pairs_of(context, graph.ranges(), graph.rows(), |u, v| {
        [u, v].map(|end| numbers[halo.index(end)])
    })?;
    let rows = build::directed_rows(context, &ranges, pairs)?;
    let vertices = Vertices::new(context, ranges, Ids::Listed(ids));
    Graph::from_rows(Rc::new(vertices), rows, graph.is_directed(), Origin::default())
}
