//! Cuts a subgraph out on its owners, and then balances it: a core may lie on few of them.

use std::rc::Rc;

use super::Graph;
use super::build::Link;
use super::edge_labels::Tag;
use super::ids::{Ids, Vertices};
use super::ranges::Ranges;
use super::vertex::Vertex;
use super::weights::Weights;
use crate::comm::Reduction;
use crate::error::Result;
use crate::util::memory;
use crate::util::rows::Rows;

/// Collective. The own vertices that are `kept`, and the arcs between such that pass
/// `keeps_arc(own tail, head)`, with their weights and labels. Also the vertex of `graph` that each
/// new own vertex stands for.
pub fn cut_out(
    graph: &Graph,
    kept: &[bool],
    keeps_arc: impl Fn(usize, Vertex) -> bool + Sync,
) -> Result<(Graph, Vec<Vertex>)> {
    let (context, old, halo) = (graph.context(), graph.rows(), &*graph.halo()?);
    let (comm, team, first) = (context.comm(), context.team(), graph.ranges().own().start);
    context.report("copying the subgraph", 0, 0)?;
    let chosen = team.filter_map(old.count(), |local| kept[local].then_some(local))?;
    let holders = Ranges::from_count(comm, chosen.len())?;
    let numbers = halo.renumber(context, &chosen, &holders)?;
    let number = |arc: usize| numbers[halo.index(old.items[arc])];
    let arcs_of = |at: usize| {
        let (local, keeps_arc) = (chosen[at], &keeps_arc);
        old.span(local)
            .filter(move |&arc| number(arc) != Vertex::NONE && keeps_arc(local, old.items[arc]))
    };
    let mut rows = Rows::with_lengths(team, chosen.len(), |at| arcs_of(at).count())?;
    rows.update(team, |at, row| {
        row.iter_mut().zip(arcs_of(at)).for_each(|(head, arc)| *head = number(arc));
    });

    let ranges = balanced(graph, &holders, &rows)?;
    let cuts = ranges.split_range(holders.own());
    let carry = |old: &Weights| {
        let mut items = memory::zeroed::<f64>(rows.items.len())?;
        rows.update_alongside(team, &mut items, |at, row| {
            row.iter_mut().zip(arcs_of(at)).for_each(|(weight, arc)| *weight = old.get(arc));
        });
        let offsets = cuts.iter().map(|&cut| rows.offsets[cut]).collect();
        let weights = comm.exchange_rows(Rows { offsets, items })?.items;
        Weights::new(context, weights.len(), |arc| weights[arc])
    };
    let weights = graph.weights().map(carry).transpose()?;
    let originals = team.tabulate(chosen.len(), |at| Vertex::new(first + chosen[at]))?;
    let callers = graph.vertices().callers_ranges.as_ref();
    let callers_ranges = callers.map(|callers| shrunk(graph, callers, &originals)).transpose()?;
    let originals = comm.exchange_rows(Rows { offsets: cuts.clone(), items: originals })?.items;
    let ids = Ids::of_originals(graph.vertices(), &ranges, &originals)?;
    let vertices = Vertices { callers_ranges, ..graph.vertices().descendant(ranges, ids) };
    let rows = comm.deal_rows(rows, cuts)?.0;
    let bare = Graph::from_rows(Rc::new(vertices), rows, graph.is_directed(), graph.heritage())?;
    match (bare.vertex_count(), bare.edge_count()) {
        (0, _) => context.add_note("the subgraph is empty"),
        (_, 0) => context.add_note("the subgraph has no edges"),
        _ => {}
    }
    let carry = |tag: Tag| {
        let [from, to] = tag.ends().map(|end| numbers[halo.index(end)]);
        let moved = Tag { from: from.existing()?, to: to.existing()?, ..tag };
        keeps_arc(tag.from.offset_from(first), tag.to).then_some(moved)
    };
    Ok((bare.with_weights(weights).with_tags_of(graph, carry)?, originals))
}

/// Collective. Ranges with near-equal shares of the `rows`, which lie as in `holders`.
fn balanced(graph: &Graph, holders: &Ranges, rows: &Rows<Vertex>) -> Result<Ranges> {
    let comm = graph.context().comm();
    let (before, arcs) = comm.prefix_sum(rows.items.len())?;
    let starts =
        memory::collect(rows.offsets[..rows.count()].iter().map(|at| (before + at) as u64))?;
    Ranges::from_offsets(comm, holders.own().start, &starts, holders.vertices(), arcs)
}

/// Collective. What is left of the `callers` ranges if only the `originals` of all ranks stay.
fn shrunk(graph: &Graph, callers: &Ranges, originals: &[Vertex]) -> Result<Ranges> {
    let (comm, cuts) = (graph.context().comm(), callers.split(originals));
    let mut counts = Vec::from_iter(cuts.windows(2).map(|run| (run[1] - run[0]) as u64));
    comm.reduce(&mut counts, Reduction::Sum)?;
    Ranges::from_count(comm, counts[comm.rank()] as usize)
}
