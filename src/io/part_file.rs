//! A partition as METIS and KaHIP write it: a part number a line, for each vertex in ascending order.

use std::ops::Range;
use std::path::Path;

use super::fields;
use super::input::Input;
use super::lines::Fault;
use crate::error::Result;
use crate::graph::Graph;
use crate::util::memory::{self, TryGrow};

/// Collective. The part of each own vertex.
pub fn read(graph: &Graph, path: &Path) -> Result<Vec<u32>> {
    let (context, layout) = (graph.context(), graph.layout());
    let mut input = Input::open(context, path)?;
    let scanned = input.scan(input.first_line(), |parts: &mut Vec<u32>, chunk| {
        let first = parts.len();
        for (at, line) in fields::chunk_lines(chunk).filter(|(_, line)| !fields::is_comment(line)) {
            let field = line.trim_ascii();
            if !field.is_empty() {
                let part = fields::id(field)
                    .and_then(|id| u32::try_from(id).map_err(|_| format!("{id} is too large")));
                parts
                    .try_push(part.map_err(|cause| Fault::At(at, format!("the part {cause}")))?)?;
            }
        }
        Ok(first..parts.len())
    })?;
    let (firsts, lines) = input.count_before(&scanned.chunks, Range::len)?;
    if lines != layout.vertices() {
        return Err(input.error(format!(
            "it has {lines} part numbers, but the graph has {} vertices",
            layout.vertices()
        )));
    }
    let mut outboxes = context.comm().outboxes();
    for (chunk, first) in scanned.chunks.iter().zip(firsts) {
        for (vertex, &part) in
            (first as u32..).zip(&scanned.states[chunk.thread][chunk.summary.clone()])
        {
            outboxes[layout.owner(vertex)].try_push([vertex, part])?;
        }
    }
    let mut parts = memory::zeroed(layout.own().len())?;
    for [vertex, part] in context.comm().exchange::<[u32; 2]>(&outboxes)?.items {
        parts[vertex as usize - layout.own().start] = part;
    }
    Ok(parts)
}
