//! Moves a graph to the workers, so that each holds only its partition and the head holds none.

use std::path::Path;
use std::rc::Rc;

use crate::error::Result;
use crate::graph::ids::{Directory, Ids, Vertices};
use crate::graph::ranges::Ranges;
use crate::graph::{Graph, Origin, build};
use crate::io::part_file;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;

pub struct Placed {
    /// Numbered worker by worker, so its ids ascend only within each.
    pub graph: Graph,
    pub directory: Directory,
    /// On the head, if the vertices have names: all of them, by id.
    pub names: Option<Rows<u8>>,
}

/// Collective. Places the vertices by a partition file, or else in ranges balanced by edges.
pub fn on_workers(graph: &Graph, partition: Option<&Path>) -> Result<Placed> {
    let parts = partition.map(|path| part_file::read(graph, path)).transpose()?;
    let comm = graph.context().comm();
    let to_head = |own: &Rows<u8>| {
        let cuts = (0..=comm.size()).map(|rank| rank.min(1) * own.count()).collect();
        Ok(comm.deal_rows(Rows::collect(own.iter())?, cuts)?.0)
    };
    let names = graph.vertices().names().map(to_head).transpose()?;
    let graph = if graph.context().ranks() == 1 { graph.clone() } else { regroup(graph, parts)? };
    Ok(Placed { directory: graph.vertices().directory(&[&graph.rows().items])?, graph, names })
}

fn regroup(graph: &Graph, parts: Option<Vec<u32>>) -> Result<Graph> {
    let (context, rows, own) = (graph.context(), graph.rows(), graph.ranges().own());
    let (comm, workers) = (context.comm(), context.ranks() - 1);
    let (before, total) = comm.prefix_sum(rows.items.len() + own.len())?;
    let rank_of = |local: usize| match &parts {
        Some(parts) => 1 + parts[local] as usize % workers,
        None => 1 + (before + rows.offsets[local] + local) * workers / total,
    };
    let mut ids = comm.outboxes();
    (0..own.len())
        .try_for_each(|local| ids[rank_of(local)].try_push(graph.vertices().own_id(local)))?;
    let ids = comm.exchange::<u64>(&ids)?;
    let ranges = Ranges::from_count(comm, ids.items.len())?;
    // Each worker tells each rank the number that the first of its vertices has been given.
    let firsts: Vec<_> =
        (0..comm.size()).map(|rank| [ranges.own().start + ids.offsets[rank]]).collect();
    let mut next = comm.exchange(&firsts)?.items;
    let numbers = memory::collect((0..own.len()).map(|local| {
        next[rank_of(local)] += 1;
        next[rank_of(local)] as u32 - 1
    }))?;
    let halo = &*graph.halo()?;
    let numbers = halo.spread(context, |local| numbers[local])?;
    let pairs = build::pairs_of(context, graph.ranges(), rows, |u, v| {
        [u, v].map(|end| numbers[halo.index(end)])
    })?;
    let rows = build::directed_rows(context, &ranges, pairs)?;
    let vertices = Vertices::new(context, ranges, Ids::Listed(ids.items));
    Graph::from_rows(Rc::new(vertices), rows, false, Origin::default())
}
