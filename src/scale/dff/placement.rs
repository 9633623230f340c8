//! Moves a graph to the workers, so that each holds only its partition and the head holds none.

use std::path::Path;
use std::rc::Rc;

use crate::error::Result;
use crate::exchange::router::{Owner, Parcels, collect_at_first, reply};
use crate::graph::halo::Halo;
use crate::graph::ids::{Directory, Ids, Vertices};
use crate::graph::ranges::Ranges;
use crate::graph::vertex::Local;
use crate::graph::{Graph, Origin, build};
use crate::io::part_file;
use crate::util::rows::Rows;
use crate::util::{memory, offsets_of};

pub struct Placed {
    /// Numbered worker by worker, so its ids ascend only within each.
    pub graph: Graph,
    pub halo: Rc<Halo>,
    pub directory: Directory,
    /// On the head, if the vertices have names: all of them, by id.
    pub names: Option<Rows<u8>>,
}

/// Collective. Places the vertices by a partition file, or else in ranges balanced by edges.
pub fn on_workers(graph: &Graph, partition: Option<&Path>) -> Result<Placed> {
    let parts = partition.map(|path| part_file::read(graph, path)).transpose()?;
    let to_head = |own: &Rows<u8>| {
        let offsets = offsets_of(collect_at_first(graph.context(), &own.lengths()?)?.items);
        Ok(Rows { offsets, items: collect_at_first(graph.context(), &own.items)?.items })
    };
    let names = graph.vertices().names().map(to_head).transpose()?;
    let graph = if graph.context().ranks() == 1 { graph.clone() } else { regroup(graph, parts)? };
    let directory = graph.vertices().directory(&[&graph.rows().items])?;
    Ok(Placed { halo: graph.halo()?, directory, graph, names })
}

fn regroup(graph: &Graph, parts: Option<Vec<u32>>) -> Result<Graph> {
    let (context, rows) = (graph.context(), graph.rows());
    let (before, total) = context.comm().prefix_sum(rows.items.len() + rows.count())?;
    let worker = |local: Local| match &parts {
        Some(parts) => parts[local.index()] as usize,
        None => {
            (before + rows.offsets[local.index()] + local.index()) * (context.ranks() - 1) / total
        }
    };
    migrate(graph, |local| Owner::after_first(context, worker(local)))
}

/// Collective. A copy of `graph` in which each own vertex has gone to its `new_owner`. The copy is
/// numbered owner by owner, so its ids ascend only within each.
fn migrate(graph: &Graph, new_owner: impl Fn(Local) -> Owner) -> Result<Graph> {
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
