//! Gives a new graph the directions, labels and weights of a source, given the *original* of each own
//! vertex. Every function here is collective.

use std::rc::Rc;

use super::donors::{directions, donors};
use super::questions::{ask, ask_about};
use crate::error::Result;
use crate::exchange::ghosts;
use crate::graph::edge_labels::Tag;
use crate::graph::labels::Labels;
use crate::graph::vertex::Vertex;
use crate::graph::weights::Weights;
use crate::graph::{Graph, codes};
use crate::util::memory;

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

/// The undirected `graph` with all that its originals carry. An edge is like the one between its ends'
/// originals, or if there is none, like a seeded random edge.
pub fn everything(graph: Graph, source: &Graph, originals: &[Vertex], seed: u64) -> Result<Graph> {
    let graph = match source.has_edge_values() {
        true if source.arc_count() > 0 => edge_values(&graph, source, originals, seed)?,
        // With no edge to take after, each is mutual and weighs 1.
        true => {
            let (context, rows) = (graph.context(), graph.rows());
            let ones = source.weights().map(|_| Weights::new(context, rows.items.len(), |_| 1.0));
            let graph =
                graph.with_rows(rows.filtered(context.team(), |_| true)?, source.is_directed())?;
            graph.with_weights(ones.transpose()?)
        }
        false => graph,
    };
    vertex_values(graph, source, originals)
}

fn edge_values(graph: &Graph, source: &Graph, originals: &[Vertex], seed: u64) -> Result<Graph> {
    let (context, old_rows) = (graph.context(), source.rows());

    let (mut graph, mut donors) = (graph.clone(), donors(graph, source, originals, seed)?);
    if source.is_directed() {
        let kept = directions(&graph, source, &donors, seed)?;
        graph =
            graph.with_rows(graph.rows().filtered(context.team(), |arc| kept[arc] == 1)?, true)?;
        let mut kept = kept.into_iter();
        donors.retain(|_| kept.next() == Some(1));
    }
    if let Some(old) = source.weights() {
        let weight =
            |tail, head| old.get(old_rows.position(tail, &head).expect("a donor is an arc"));
        let weights = ask_about(source, &donors, weight)?;
        graph = graph.with_weights(Weights::new(context, weights.len(), |arc| weights[arc])?);
    }
    let Some(old) = source.edge_labels() else { return Ok(graph) };
    let (rows, first, old_first) =
        (graph.rows(), graph.ranges().own().start, source.ranges().own().start);
    let spans = ask_about(source, &donors, |tail, head| {
        let span = old.span_of([Vertex::new(old_first + tail), head]);
        [span.start, span.end]
    })?;
    let wanted = rows
        .entries(0..rows.count())
        .flat_map(|(local, arc)| (spans[arc][0]..spans[arc][1]).map(move |tag| (local, arc, tag)));
    let wanted = memory::collect_uncounted(wanted)?;
    let question = |at: usize| (donors[wanted[at].1][0], wanted[at].2);
    let labels = ask(source, wanted.len(), question, |_, tag| old.tags[tag].label)?;
    let tags = wanted.iter().zip(labels).map(|(&(local, arc, _), label)| Tag {
        from: Vertex::new(first + local),
        to: rows.items[arc],
        label,
    });
    graph.with_tags(&old.names, vec![memory::collect(tags)?])
}
