//! A partition as METIS and KaHIP write it: a part number a line, for each vertex in ascending order.
//! Rows of `vertex part` are taken too.

use std::path::Path;

use super::errors::malformed;
use super::label_file::{self, Attribute};
use super::source::Input;
use super::text::fields;
use crate::error::Result;
use crate::graph::Graph;
use crate::util::memory;

/// Collective. The part of each own vertex.
pub fn read(graph: &Graph, path: &Path) -> Result<Vec<u32>> {
    let parts = Attribute { things: "part numbers", ..label_file::LABELS };
    let labelled = label_file::read(graph, Input::open(graph.context(), path)?, &parts)?;
    let labels = labelled.labels().expect("it has just been labelled");
    let mut parts = memory::with_capacity(labels.own.len())?;
    for name in labels.own.iter().map(|&label| &labels.names[label as usize]) {
        parts.push(name.parse().map_err(|_| {
            let part = fields::quote(name.as_bytes());
            malformed(path, format!("the part {part} is not a number that fits 32 bits"))
        })?);
    }
    Ok(parts)
}
