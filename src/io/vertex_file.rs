//! A list of vertices: an id or a name on each line, or a table with a header that names their column.

use std::path::Path;

use super::errors::about;
use super::formats::name_rows::Oddities;
use super::label_file::VERTEX_HEADINGS;
use super::source::{Fault, Input};
use super::table::delimiter::{self, PREAMBLE_ROWS};
use super::table::{column_names, header};
use super::text::dialect::{self, Comments, Dialect};
use super::text::fields;
use super::text::lines::{self, Line, Start};
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::util::rows::Rows;

/// Where the vertices start, and their column if the rows have several.
type Layout = (Start, Option<(Dialect, usize)>);

/// Collective. The vertices that this rank's part of the file lists.
pub fn read(graph: &Graph, path: &Path) -> Result<Vec<Vertex>> {
    let (context, has_names) = (graph.context(), graph.has_names());
    context.take_inputs();
    let mut input = Input::open_file(context, path)?;
    let (start, column) = layout(graph, &input)?;
    let parse = |(keys, oddities): &mut (Rows<u8>, Oddities), chunk: &[u8]| {
        for (at, line) in lines::chunk_lines(chunk).filter(|(_, line)| !dialect::is_empty_row(line))
        {
            let fault = |cause| Fault::At(at, cause);
            // In a table, a row opens like a comment only in a column that is not read, or with a name.
            let is_row = column.is_some_and(|(dialect, column)| {
                !dialect.is_comment(line) && (has_names || column > 0)
            });
            if !is_row && has_names && lines::is_tight_comment(line) {
                let shown = fields::quote(line.trim_ascii());
                return Err(fault(format!("{shown} could be a comment or a name; quote the name")));
            } else if !is_row && lines::is_comment(line) {
                continue;
            }
            let cell = cell_of(line, column).map_err(fault)?;
            match has_names {
                true => keys.push(&oddities.name(cell).map_err(fault)?)?,
                false => keys.push(&id_of(cell).map_err(fault)?.to_be_bytes())?,
            }
        }
        Ok(())
    };
    let states = input.scan_rows(start, column.map(|(dialect, _)| dialect), parse)?.states;
    Oddities::note(&input, states.iter().map(|state| &state.1))?;
    graph.vertices().sources.borrow_mut().extend(context.take_inputs());
    let keys = Rows::collect(states.iter().flat_map(|state| state.0.iter()))?;
    context.together(|| graph.vertices().resolve(&keys)).map_err(about(path))
}

/// Collective.
fn layout(graph: &Graph, input: &Input) -> Result<Layout> {
    let plain = (input.first_line(), None);
    let Some(first) = input.head_rows().next() else { return Ok(plain) };
    let only = String::from_utf8_lossy(dialect::bare(dialect::unpadded(first.text)));
    if graph.has_names() && graph.find_name(&only)?.is_some() {
        return Ok(plain);
    }
    let is_word = only.starts_with(char::is_alphabetic);
    let heads = |line: &Line, mut dialect: Dialect| {
        let names = header::names_in(&dialect, line.text);
        dialect.comments = Comments::UnlessCells(names.len());
        let [column, _] = column_names::called(&names, [VERTEX_HEADINGS; 2])?;
        let is_table = dialect.filled_cells(line.text) > 1 || column > 0;
        Some((line.after(), is_table.then_some((dialect, column))))
    };
    // Titles may stand above the header.
    let rows = input.head_rows().take(if is_word { PREAMBLE_ROWS } else { 1 });
    for (titles, line) in rows.enumerate() {
        // A heading is known despite stray signs, so `,id` may also pass for one cell.
        let layouts = delimiter::USUAL.into_iter().filter_map(|dialect| heads(&line, dialect));
        if let Some(layout) = layouts.min_by_key(|(_, column)| column.is_none()) {
            if titles > 0 {
                let header = fields::quote(line.text);
                input.note(format!("the lines above {header} are taken for titles"));
            }
            return Ok(layout);
        }
    }
    if graph.has_names() || !is_word {
        return Ok(plain);
    }
    input.note(format!("{} is taken for a header", fields::quote(first.text)));
    Ok((first.after(), None))
}

fn cell_of(line: &[u8], column: Option<(Dialect, usize)>) -> Result<&[u8], String> {
    let Some((dialect, column)) = column else { return Ok(dialect::unpadded(line)) };
    let missing =
        || format!("{} has no vertex in column {}", fields::quote(line.trim_ascii()), column + 1);
    dialect.split(line).nth(column).filter(|cell| !cell.is_empty()).ok_or_else(missing)
}

fn id_of(cell: &[u8]) -> Result<u64, String> {
    fields::vertex_id(dialect::bare(cell)).map_err(|cause| {
        match delimiter::USUAL.iter().any(|dialect| dialect.filled_cells(cell) > 1) {
            true => format!(
                "expected one vertex, found {}; a table needs a header with a column named vertex",
                fields::quote(cell)
            ),
            false => cause,
        }
    })
}
