//! The sections of edge labels.

use super::section::Section;
use super::texts;
use crate::error::Result;
use crate::graph::codes::Codes;
use crate::graph::edge_labelling::LabelledEdges;
use crate::graph::vertex::Vertex;
use crate::io::source::Input;
use crate::util::memory;

/// An entry is an arc's two ends and a label.
pub const BYTES: u64 = size_of::<[u32; 3]>() as u64;

/// Collective. An even share of those of a graph with so many `vertices`.
pub fn read(
    input: &Input,
    [tags, text]: [&Section; 2],
    vertices: usize,
) -> Result<Vec<LabelledEdges>> {
    let own: Vec<[u32; 3]> = tags.read_evenly(input)?;
    let (names, mut code_book) = (texts::read_label_names(input, text)?, Codes::default());
    let is_known = |tag: &[u32; 3]| {
        (tag[0].max(tag[1]) as usize) < vertices && (tag[2] as usize) < names.len()
    };
    if !own.iter().all(is_known) {
        let cause = "an edge label has a vertex or a label that the file lacks";
        return Err(tags.refusal(input, cause));
    }
    names.into_iter().for_each(|name| _ = code_book.of(name));
    let ends =
        memory::collect(own.iter().map(|tag| [tag[0], tag[1]].map(|v| Vertex::new(v as usize))))?;
    let codes = memory::collect(own.iter().map(|tag| tag[2]))?;
    Ok(vec![LabelledEdges { ends, codes, code_book }])
}
