//! A partition as METIS and KaHIP write it: a part number a line, for each vertex in ascending order.
//! Rows of `vertex part` are taken too.

use std::ops::Range;
use std::path::Path;

use super::input::Input;
use super::lines::Fault;
use super::{dialect, fields};
use crate::error::{Result, error};
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::util::memory::{self, TryGrow};

/// Collective. The parts from rows of `vertex part`.
fn read_pairs(graph: &Graph, input: Input) -> Result<Vec<u32>> {
    let path = input.path;
    let labelled = super::label_file::read(graph, input)?;
    let labels = labelled.labels().expect("it has just been labelled");
    let part = |name: &String| {
        name.parse().map_err(|_| {
            error!(
                Input,
                "{}: the part {} is not a number that fits 32 bits",
                path.display(),
                fields::quote(name.as_bytes())
            )
        })
    };
    let mut parts = memory::with_capacity(labels.own.len())?;
    for &label in &labels.own {
        parts.push(part(&labels.names[label as usize])?);
    }
    Ok(parts)
}

/// Collective. The part of each own vertex.
pub fn read(graph: &Graph, path: &Path) -> Result<Vec<u32>> {
    let (context, ranges) = (graph.context(), graph.ranges());
    let mut input = Input::open(context, path)?;
    let rows = dialect::sample(&input);
    let delimiter = dialect::names::delimiter(&rows);
    if rows.last().is_some_and(|row| dialect::filled_cells(row, delimiter) > 1) {
        return read_pairs(graph, input);
    }
    let is_heading = |row: &&fields::Line| dialect::is_text(row, b',', true);
    let start = rows.iter().take(dialect::PREAMBLE_ROWS).take_while(is_heading).last();
    let scanned = input.scan(
        start.map_or(input.first_line(), fields::Line::after),
        |parts: &mut Vec<u32>, chunk| {
            let first = parts.len();
            for (at, line) in
                fields::chunk_lines(chunk).filter(|(_, line)| !fields::is_comment(line))
            {
                if !dialect::is_empty_row(line) {
                    let mut cells = fields::split(line, delimiter).filter(|cell| !cell.is_empty());
                    let field = cells.next().filter(|_| cells.next().is_none()).unwrap_or(line);
                    let part = fields::id(field)
                        .and_then(|id| u32::try_from(id).map_err(|_| format!("{id} is too large")));
                    parts.try_push(
                        part.map_err(|cause| Fault::At(at, format!("the part {cause}")))?,
                    )?;
                }
            }
            Ok(first..parts.len())
        },
    )?;
    let (firsts, lines) = input.count_before(&scanned.chunks, Range::len)?;
    if lines != ranges.vertices() {
        return Err(input.error(format!(
            "it has {lines} part numbers, but the graph has {} vertices",
            ranges.vertices()
        )));
    }
    let mut outboxes = context.comm().outboxes();
    for (chunk, first) in scanned.chunks.iter().zip(firsts) {
        for (vertex, &part) in
            (first..).map(Vertex::new).zip(&scanned.states[chunk.thread][chunk.summary.clone()])
        {
            let (owner, local) = ranges.locate(vertex);
            outboxes[owner].try_push([local.index() as u32, part])?;
        }
    }
    let mut parts = memory::zeroed(ranges.own().len())?;
    for [local, part] in context.comm().exchange::<[u32; 2]>(&outboxes)?.items {
        parts[local as usize] = part;
    }
    Ok(parts)
}
