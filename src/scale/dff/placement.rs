//! Moves a graph to the workers, so that each holds only its partition and the head holds none.

use std::path::Path;
use std::rc::Rc;

use super::migration::migrate;
use crate::error::Result;
use crate::exchange::router::{Owner, collect_at_first};
use crate::graph::Graph;
use crate::graph::halo::Halo;
use crate::graph::ids::Directory;
use crate::graph::vertex::Local;
use crate::io::part_file;
use crate::util::offsets_of;
use crate::util::rows::Rows;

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
