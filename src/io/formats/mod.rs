//! A file for each format, with its reader and any writer; and what the readers return.

pub mod adjacency_list;
mod arrays;
mod collected;
pub mod csr;
pub mod dense_matrix;
pub mod dimacs;
mod direction;
pub mod edge_list;
pub mod edge_rows;
pub mod foreign;
pub mod gra;
pub mod graphalytics;
mod key_cells;
pub mod konect;
mod label_cells;
pub mod matrix_market;
pub mod metis;
pub mod name_rows;
pub mod native;
pub mod npy;
mod number_rows;
pub mod pairs;
#[cfg(feature = "parquet")]
pub mod parquet;
pub mod sg;
mod sides;
pub mod tve;
mod weight_cells;

use super::options::ReadOptions;
use super::source::Input;
use super::table::column_names::Chosen;
use crate::context::Context;
use crate::error::{Result, ensure};
use crate::graph::assemble::Pairing;
use crate::graph::assignments::Assignments;
use crate::graph::edge_labelling::LabelledEdges;
use crate::graph::ids::{Ids, Vertices};
use crate::graph::keys::Key;
use crate::graph::labels::Labels;
use crate::graph::numbering::{Numbered, check_vertex_count};
use crate::graph::ranges::Ranges;
use crate::graph::stored_copy::StoredCopy;
use crate::graph::vertex::Vertex;
use crate::graph::views::DIRECTIONS_DROPPED;
use crate::graph::weights::Weights;
use crate::graph::{Graph, Merge, Origin, TableInfo};
use crate::util::rows::Rows;
use direction::Declared;
use sides::Sides;

enum Content {
    Pairs(Numbered),
    /// With the labels of the vertices, by id.
    LabelledPairs(Numbered, Vec<Assignments>),
    /// With the weights of the vertices, by place.
    VertexWeightedPairs(Numbered, Vec<Assignments>),
    Rows(Own),
}

/// What a file holds for the own vertices.
struct Own {
    ranges: Ranges,
    ids: Ids,
    /// Maybe unsorted.
    rows: Rows<Vertex>,
    weights: Option<Weights>,
    vertex_weights: Option<Vec<u32>>,
    labels: Option<Labels>,
}

impl Own {
    /// With ids from 0, and nothing else.
    fn new(ranges: Ranges, rows: Rows<Vertex>, weights: Option<Weights>) -> Self {
        let ids = Ids::Consecutive { first: 0 };
        Self { ranges, ids, rows, weights, vertex_weights: None, labels: None }
    }
}

/// What every format's reader returns.
pub struct Parsed {
    content: Content,
    declared: Declared,
    sides: Sides,
    /// Whether the edges have weights, and the vertices. If the caller has asked for them, the content has them.
    has_weights: bool,
    has_vertex_weights: bool,
    table: Option<TableInfo>,
    edge_labels: Option<Vec<LabelledEdges>>,
    stored_copy: Option<StoredCopy>,
}

impl Parsed {
    fn new(content: Content, declared: Declared) -> Self {
        Self {
            content,
            declared,
            sides: Sides::Same,
            has_weights: false,
            has_vertex_weights: false,
            table: None,
            edge_labels: None,
            stored_copy: None,
        }
    }

    fn weighted(self, has_weights: bool) -> Self {
        Self { has_weights, ..self }
    }

    /// Collective.
    pub fn into_graph(
        self,
        context: &Context,
        format: &'static str,
        options: &ReadOptions,
    ) -> Result<Graph> {
        let &ReadOptions { directed, weighted, merge, lengths, drops_directions, .. } = options;
        let Self { declared, has_weights, has_vertex_weights, table, mut edge_labels, .. } = self;
        ensure!(!weighted || has_weights || has_vertex_weights, Input, "the file has no weights");
        let is_directed = directed.unwrap_or(declared == Declared::Directed);
        if is_directed && drops_directions {
            context.add_note(DIRECTIONS_DROPPED);
        }
        let has_both_arcs = is_directed && declared == Declared::Undirected;
        let pairing = match declared {
            _ if is_directed && !has_both_arcs && !drops_directions => Pairing::Arcs,
            Declared::BothEnds => Pairing::HalfEdges { strict: directed.is_none() },
            _ => Pairing::Edges,
        };
        let is_direction_open = directed.is_none() && declared == Declared::Nothing;
        let origin = Origin {
            format,
            is_declared_directed: declared == Declared::Directed,
            keeps_weights: weighted && has_weights,
            has_unread_weights: has_weights && !weighted,
            has_unread_vertex_weights: has_vertex_weights && !weighted,
            merge: merge.or(lengths.then_some(Merge::Min)),
            may_be_arcs: lengths && merge.is_none() && is_direction_open,
            table,
            ..Origin::default()
        };
        let graph = match self.content {
            Content::Pairs(numbered) => {
                let labelled = edge_labels.as_deref_mut().unwrap_or_default();
                let numbered = self.sides.settle(context, numbered, labelled, options.bipartite)?;
                Graph::assemble(context, numbered, pairing, origin, None)
            }
            Content::LabelledPairs(numbered, labels) => {
                Graph::assemble(context, numbered, pairing, origin, None)?
                    .assign_labels(labels, Key::Vertex)
            }
            Content::VertexWeightedPairs(numbered, weights) => {
                Graph::assemble(context, numbered, pairing, origin, None)?
                    .assign_vertex_weights(weights, Key::Position)
            }
            Content::Rows(Own { ranges, ids, rows, weights, vertex_weights, labels }) => {
                let vertices = Vertices::new(context, ranges, ids);
                let graph = Graph::adopt(vertices, (rows, weights), pairing, origin)?;
                Ok(graph.relabelled(labels.map(Into::into)).with_own_vertex_weights(vertex_weights))
            }
        }?;
        let mut graph = graph.with_stored_copy(self.stored_copy);
        if let Some(labels) = edge_labels {
            graph = graph.assign_edge_labels(labels)?;
        }
        Ok(if has_both_arcs && !drops_directions { graph.with_both_arcs() } else { graph })
    }
}

/// Notes a column of weights that the caller has chosen to no effect.
pub fn note_unread_column(context: &Context, options: &ReadOptions) {
    let chosen = Chosen::of(options).ok().flatten();
    if chosen.is_some_and(|chosen| chosen.words().len() == 3) && !options.weighted {
        context
            .add_note("the third of --columns is ignored: no weights are read without --weighted");
    }
}

/// How a table was understood, given the columns of its ends, and of any weights and edge labels that are read.
fn table_info(
    delimiter: Option<&[u8]>,
    header: &[String],
    ends: [usize; 2],
    [weights, labels]: [Option<usize>; 2],
) -> TableInfo {
    let number = |column: usize| column as u64 + 1;
    TableInfo {
        delimiter: delimiter.map(|delimiter| String::from_utf8_lossy(delimiter).into()),
        header: header.into(),
        columns: ends.map(number),
        weight_column: weights.map(number),
        edge_label_column: labels.map(number),
    }
}

/// Refuses a count of `things` other than the one that the header on `line` promises.
fn check_count(
    input: &Input,
    line: usize,
    things: &str,
    promised: u64,
    found: usize,
) -> Result<()> {
    let verdict = if (found as u64) < promised { ": the file is truncated" } else { "" };
    let cause = format!("the size line promises {promised} {things}, but {found} follow{verdict}");
    if found as u64 == promised { Ok(()) } else { Err(input.error_at(line, cause)) }
}

/// Refuses a header on `line` whose vertices would take far more memory than its entries could justify.
fn check_declared(input: &Input, line: usize, vertices: u64, entries: u64) -> Result<usize> {
    const ALWAYS_ALLOWED: u64 = 1 << 24;
    const FOR_EACH_ENTRY: u64 = 256;
    let allowed = entries.saturating_mul(FOR_EACH_ENTRY).saturating_add(ALWAYS_ALLOWED);
    if vertices > allowed {
        let cause = format!(
            "{vertices} vertices are too many for {entries} entries; the limit is {allowed}"
        );
        return Err(input.error_at(line, cause));
    }
    check_vertex_count(vertices).map_err(|cause| input.error_at(line, cause))
}
