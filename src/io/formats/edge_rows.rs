//! Writes a graph as an edge list, or as a table with an edge in each row.

use std::path::Path;

use crate::error::Result;
use crate::graph::ids::Directory;
use crate::graph::vertex::Vertex;
use crate::graph::weights::Weights;
use crate::io::output::Output;
use crate::io::output::field::{Field, Kind};
use crate::io::output::subject::{Detail, Subject};
use crate::io::table::remarks::NAMES_MARK;
use crate::util::push_real;
use crate::util::rows::Rows;

/// An isolated vertex is written as a loop, which keeps it when the file is read back.
pub fn write<'a>(graph: &'a Subject, path: &Path) -> Result<Vec<Output<'a>>> {
    let (ends, is_marked) = (graph.id_kind()?, graph.has_names_like_numbers()?);
    // Names like `007` would read back as numbers from a plain header.
    let names = if is_marked { ["source_name", "target_name"] } else { ["source", "target"] };
    let mut fields = Vec::from(names.map(|name| Field::new(name, ends)));
    fields.extend(graph.weights().map(|_| Field::new("weight", Kind::Real)));
    let mut output = Output::for_rows(graph.context(), path, &fields)?;
    output.declare_directed(graph.is_directed());
    if graph.has_names() && !output.is_table() {
        output.append_once(format!("{NAMES_MARK}\n").as_bytes())?;
    }
    append(graph, &graph.directory()?, true, &mut output)?;
    Ok(vec![output])
}

/// Collective. Appends each arc, or each edge once with its smaller id first.
pub fn append(
    graph: &Subject,
    directory: &Directory,
    with_isolated: bool,
    output: &mut Output,
) -> Result<()> {
    // Names are quoted if the reader could take a part of them for a delimiter or a comment.
    const SPECIAL: &[u8] = b" \t,;|#%/(";
    let directed = graph.is_directed();
    let reversed =
        graph.whole().filter(|_| with_isolated).map(|whole| whole.reversed()).transpose()?;
    let incoming = reversed.as_ref().map(|reversed| reversed.rows());
    let spell = |slab: &Slab, local: usize, text: &mut Vec<u8>| {
        let &Slab { first, rows, incoming, weights } = slab;
        let (from, row) = (Vertex::new(first + local), rows.row(local));
        let row = match row {
            [] if with_isolated && incoming.is_none_or(|rows| rows.degree(local) == 0) => &[from],
            _ if directed => row,
            _ => &row[row.partition_point(|&to| to < from)..],
        };
        let start = text.len();
        directory.spell_quoting(from, SPECIAL, text);
        text.push(b' ');
        let opening = start..text.len();
        for (&to, from_end) in row.iter().zip((1..=row.len()).rev()) {
            directory.spell_quoting(to, SPECIAL, text);
            if let Some(weights) = weights {
                text.push(b' ');
                let weight = || weights.get(rows.span(local).end - from_end);
                push_real(text, if to == from { 0.0 } else { weight() });
            }
            text.push(b'\n');
            text.extend_from_within(opening.clone());
        }
        text.truncate(text.len() - opening.len());
    };
    graph.for_each_beside_edges(Detail::Neighbours, &mut |first, rows, edges| {
        let weights = graph.slab_weights(first, rows)?;
        let slab = Slab { first, rows, incoming: incoming.or(edges), weights: weights.as_deref() };
        output.append(rows.count(), |local, text| spell(&slab, local, text))
    })
}

struct Slab<'a> {
    first: usize,
    rows: &'a Rows<Vertex>,
    /// Rows that hold at least the in-neighbours.
    incoming: Option<&'a Rows<Vertex>>,
    weights: Option<&'a Weights>,
}
