//! Gives a new graph the labels and weights of a source, given the *original* of each own vertex.
//! Every function here is collective.

use std::rc::Rc;

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::exchange::ghosts;
use crate::exchange::router::ask_each;
use crate::graph::labels::Labels;
use crate::graph::vertex::{Local, Vertex};
use crate::graph::weights::Weights;
use crate::graph::{Graph, codes};
use crate::util::random::{edge_word, scaled_below};
use crate::util::{memory, offsets_of};

/// The arcs whose weights a rank asks for at a time.
const BATCH: usize = 1 << 20;

/// `graph` with the labels and the vertex weights of its originals.
pub fn vertex_values(graph: Graph, source: &Graph, originals: &[Vertex]) -> Result<Graph> {
    let fetch = |own: &[u32]| ghosts::fetch(source.context(), source.ranges(), own, originals);
    let labels = source.labels().map(|old| used_labels(source, &old.names, fetch(&old.own)?));
    let graph = graph.relabelled(labels.transpose()?.map(Rc::new));
    Ok(graph.with_own_vertex_weights(source.vertex_weights().map(fetch).transpose()?))
}

/// The labels without the `names` that no vertex has any more.
fn used_labels(source: &Graph, names: &[String], mut own: Vec<u32>) -> Result<Labels> {
    let (names, places) = codes::in_use(source.context(), names, own.iter().copied())?;
    own.iter_mut().for_each(|label| *label = places[*label as usize]);
    Ok(Labels { names, own })
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
struct ArcIndex(usize);

/// The undirected `graph` with a weight on each edge: that of the edge between its ends' originals,
/// or if there is none, of a seeded random edge. It is 1 if the source has no edge at all.
pub fn edge_weights(
    graph: Graph,
    source: &Graph,
    originals: &[Vertex],
    seed: u64,
) -> Result<Graph> {
    let Some(old) = source.weights() else { return Ok(graph) };
    let (context, rows, halo) = (graph.context(), graph.rows(), &*graph.halo()?);
    let known = halo.spread(context, |local| originals[local])?;
    let (own, original) = (source.ranges().own(), |arc: usize| known[halo.index(rows.items[arc])]);
    let old_rows = source.rows();
    let weight = |tail: usize, head: Vertex| {
        let at = old_rows.row(tail).binary_search(&head);
        at.map_or(f64::NAN, |at| old.get(old_rows.offsets[tail] + at))
    };
    let is_near = |local: usize| own.contains(&originals[local].number());
    let mut weights = memory::zeroed::<f64>(rows.items.len())?;
    context.report("copying the weights", 0, 0)?;
    rows.update_alongside(context.team(), &mut weights, |local, row| {
        for (slot, arc) in row.iter_mut().zip(rows.span(local)).filter(|_| is_near(local)) {
            *slot = weight(originals[local].offset_from(own.start), original(arc));
        }
    });
    let mut far = rows.entries(0..rows.count()).filter(|&(local, _)| !is_near(local)).peekable();
    while context.comm().any(far.peek().is_some())? {
        context.report("copying the weights", 0, 0)?;
        let batch = memory::collect(far.by_ref().take(context.batch(BATCH)))?;
        let pairs = batch.iter().map(|&(local, arc)| (originals[local], original(arc)));
        let found =
            ask_each(context, source.ranges(), pairs, |tail, head| weight(tail.index(), head))?;
        batch.iter().zip(found).for_each(|(&(_, arc), found)| weights[arc] = found);
    }

    let firsts = offsets_of(context.comm().all_gather(source.local_arc_count())?);
    let is_new = |&(_, arc): &(usize, usize)| weights[arc].is_nan();
    let new = memory::collect(rows.entries(0..rows.count()).filter(is_new))?;
    let draw = |&(local, arc): &(usize, usize)| {
        let word = edge_word(seed, graph.ranges().vertex(Local::new(local)), rows.items[arc]);
        let drawn = scaled_below(word, source.arc_count() as u64) as usize;
        let owner = firsts.partition_point(|&first| first <= drawn) - 1;
        (Vertex::new(source.ranges().range(owner).start), ArcIndex(drawn - firsts[owner]))
    };
    let draws = new.iter().filter(|_| source.arc_count() > 0).map(draw);
    let drawn = ask_each(context, source.ranges(), draws, |_, ArcIndex(arc)| old.get(arc))?;
    for (at, &(_, arc)) in new.iter().enumerate() {
        weights[arc] = drawn.get(at).copied().unwrap_or(1.0);
    }
    Ok(graph.with_weights(Weights::new(context, weights.len(), |arc| weights[arc])?))
}
