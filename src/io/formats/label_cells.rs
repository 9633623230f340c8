//! The labels of edges, from the cells of a table or the lines of a `tve` file.

use foldhash::HashMap;

use super::collected::{self, Collected, Oddities};
use super::{name_rows, number_rows};
use crate::error::Result;
use crate::graph::codes::Codes;
use crate::graph::edge_labelling::LabelledEdges;
use crate::graph::numbering::Numbered;
use crate::io::source::{Fault, Input};
use crate::io::table::Description;
use crate::io::text::{fields, lines};
use crate::util::memory::{self, TryGrow};

/// Labels that are nearly all different gain nothing from being remembered twice.
const MOST_SEEN: usize = 1 << 12;

/// A thread's edges that have labels. They are a copy, so that a table without labels pays nothing.
#[derive(Default)]
pub struct Labelled {
    /// A label's code stands in place of a weight, and so stays with its edge through the numbering.
    edges: Collected,
    codes: Codes,
    /// The code of each cell as it is spelled, since most repeat an earlier one.
    seen: HashMap<Vec<u8>, u32>,
}

impl Labelled {
    /// Nothing for an empty cell.
    fn code(&mut self, at: usize, cell: &[u8]) -> Result<Option<f64>, Fault> {
        if matches!(cell.trim_ascii(), b"" | b"\"\"") {
            return Ok(None);
        } else if let Some(&code) = self.seen.get(cell) {
            return Ok(Some(code.into()));
        }
        let label = self.edges.oddities.name(cell).and_then(|name| fields::label(&name));
        let label =
            label.map_err(|cause| Fault::At(at, cause.replacen("name", "edge label", 1)))?;
        let code = self.codes.of(label);
        self.seen.extend((self.seen.len() < MOST_SEEN).then(|| (cell.into(), code)));
        Ok(Some(code.into()))
    }

    /// Adds the label in a `cell` of the row at `at`.
    pub fn push_ids(&mut self, at: usize, ends: [u64; 2], cell: &[u8]) -> Result<(), Fault> {
        let Some(code) = self.code(at, cell)? else { return Ok(()) };
        Ok(self.edges.ids.push_weighted(ends, Some(code))?)
    }

    /// Likewise, for an edge between names.
    pub fn push_names(&mut self, at: usize, ends: [&[u8]; 2], cell: &[u8]) -> Result<(), Fault> {
        let Some(code) = self.code(at, cell)? else { return Ok(()) };
        self.edges.names.weights.try_push(code)?;
        Ok(self.edges.names.push(ends[0], ends[1])?)
    }

    /// Adds those of a chunk, if the table's labels are wanted.
    pub fn push_rows(&mut self, chunk: &[u8], table: &Description) -> Result<(), Fault> {
        let Some(column) = table.edge_labels else { return Ok(()) };
        let cell = |at: usize| {
            let line = &chunk[at..lines::line_end(chunk, at)];
            table.dialect_of(line).split(line).nth(column).unwrap_or_default()
        };
        if !table.has_names {
            let push = |at, ends, _| self.push_ids(at, ends, cell(at));
            return number_rows::for_each_pair(chunk, table, None, push);
        }
        lines::chunk_lines(chunk).try_for_each(|(at, line)| {
            match name_rows::two_cells(line, table, &mut Oddities::default()) {
                Ok(Some([from, to])) => self.push_names(at, [&from, &to], cell(at)),
                other => other.map(drop).map_err(|cause| Fault::At(at, cause)),
            }
        })
    }
}

/// Collective. Like [`collected::number`], with the labelled edges if those are `wanted`.
pub fn number(
    input: &Input,
    has_names: bool,
    (edges, labelled): (Vec<Collected>, Vec<Labelled>),
    lone: Vec<Collected>,
    wanted: bool,
) -> Result<(Numbered, Option<Vec<LabelledEdges>>)> {
    let kept = edges.len();
    let (copies, books): (Vec<_>, Vec<_>) =
        labelled.into_iter().filter(|_| wanted).map(|own| (own.edges, own.codes)).unzip();
    let mut numbered =
        collected::number(input, has_names, edges.into_iter().chain(copies).collect(), lone)?;
    let pairs = numbered.pairs.drain(kept.min(numbered.pairs.len())..);
    let codes = numbered.weights.drain(kept.min(numbered.weights.len())..);
    let block = |((ends, codes), code_book): ((_, Vec<f64>), _)| {
        let codes = memory::collect(codes.into_iter().map(|code| code as u32))?;
        Ok(LabelledEdges { ends, codes, code_book })
    };
    let labels = pairs.zip(codes).zip(books).map(block).collect::<Result<_>>()?;
    Ok((numbered, wanted.then_some(labels)))
}
