//! Writes a graph as an edge list, or as a table with an edge in each row.

use std::path::Path;

use crate::error::Result;
use crate::graph::ids::{Directory, Vertices};
use crate::graph::vertex::Vertex;
use crate::io::output::Output;
use crate::io::output::field::{Field, Kind};
use crate::io::output::subject::{Detail, Subject};
use crate::io::table::remarks::NAMES_MARK;
use crate::io::text::{dialect, fields};
use crate::util::push_real;

/// An isolated vertex is written as a loop, which keeps it when the file is read back.
pub fn write<'a>(graph: &'a Subject, path: &Path) -> Result<Vec<Output<'a>>> {
    let vertices = graph.whole().map(|whole| &**whole.vertices());
    let ends = vertices.map_or(Ok(Kind::Whole), Kind::of_ids)?;
    // Names like `007` would read back as numbers from a plain header.
    let is_like_number = |name: &[u8]| fields::is_measure(dialect::bare(name.trim_ascii()));
    let own = vertices.and_then(Vertices::names);
    let is_marked =
        graph.context().comm().any(own.is_some_and(|own| own.iter().any(is_like_number)))?;
    let names = if is_marked { ["source_name", "target_name"] } else { ["source", "target"] };
    let mut fields = Vec::from(names.map(|name| Field::new(name, ends)));
    fields.extend(graph.weights().map(|_| Field::new("weight", Kind::Real)));
    let mut output = Output::for_rows(graph.context(), path, &fields)?;
    output.encoding.is_directed = Some(graph.is_directed());
    if graph.has_names() && !output.encoding.is_table() {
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
    graph.for_each_beside_edges(Detail::Neighbours, &mut |first, rows, edges| {
        // These rows hold at least the in-neighbours.
        let incoming = incoming.or(edges);
        let weights = graph.slab_weights(first, rows)?;
        let weights = weights.as_deref();
        output.append(rows.count(), |local, text| {
            let (from, row) = (Vertex::new(first + local), rows.row(local));
            let has_no_incoming = || incoming.is_none_or(|rows| rows.degree(local) == 0);
            let row = match row {
                [] if with_isolated && has_no_incoming() => &[from],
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
        })
    })
}
