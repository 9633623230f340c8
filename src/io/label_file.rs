//! Labels: a vertex and its label a row, written in any of the ways that an edge list may be.

use std::path::Path;

use super::dialect::{self, Dialect, Heading};
use super::fields::{self, Line};
use super::input::Input;
use super::lines::Fault;
use super::name_list;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::labels::Assignments;

impl Graph {
    /// Collective. This graph with the labels of a file that has `vertex label` on each line.
    ///
    /// A label is a number or a word. Every vertex needs one, and vertices that the graph lacks
    /// are skipped.
    pub fn read_labels(&self, path: impl AsRef<Path>) -> Result<Self> {
        self.context().together(|| {
            self.context().take_inputs();
            let labelled = read(self, Input::open(self.context(), path.as_ref())?)?;
            self.vertices().sources.borrow_mut().extend(self.context().take_inputs());
            Ok(labelled)
        })
    }
}

const COLUMN_NAMES: [&[&str]; 2] =
    [&["vertex", "node", "id", "vertexid", "nodeid", "name"], &["label", "class", "part"]];

/// Among names, a header is just a vertex that the graph lacks.
fn detect(input: &Input, has_names: bool) -> Dialect {
    let rows = dialect::sample(input);
    let delimiter = dialect::names::delimiter(&rows);
    let rows = dialect::names::past_titles(&rows, delimiter);
    let cells = |row: &Line| fields::split(row.text, delimiter).count();
    if let [header, first, ..] = rows
        && let Some(columns) = dialect::columns_called(header, delimiter, COLUMN_NAMES)
    {
        // R leaves out the name of the index column.
        let omitted = header.text.starts_with(b"\"") && cells(first) == cells(header) + 1;
        return Dialect::like(
            first,
            delimiter,
            columns.map(|column| column + usize::from(omitted)),
        );
    }
    let opens_with_id =
        |row: &Line| fields::split(row.text, delimiter).next().is_some_and(fields::is_numeric);
    let is_indexed =
        |pair: &[Line]| Heading::read(&pair[0], cells(&pair[1]), delimiter).columns == [1, 2];
    let is_unnamed = rows.first().is_some_and(|row| row.text.first() == Some(&delimiter));
    let first = match has_names {
        true => usize::from(is_unnamed || rows.get(..2).is_some_and(is_indexed)),
        false => rows.iter().take(dialect::PREAMBLE_ROWS + 1).position(opens_with_id).unwrap_or(0),
    };
    let indexed = first > 0 && rows.get(first - 1..=first).is_some_and(is_indexed);
    let Some(row) = rows.get(first) else { return Dialect::plain(input.first_line()) };
    Dialect::like(row, delimiter, [0, 1].map(|column| column + usize::from(indexed)))
}

/// Collective.
pub fn read(graph: &Graph, mut input: Input) -> Result<Graph> {
    let (dialect, has_names) = (detect(&input, graph.has_names()), graph.has_names());
    let scanned = input.scan(dialect.start, |given: &mut Assignments, chunk| {
        for (at, line) in
            fields::chunk_lines(chunk).filter(|(_, line)| has_names || !fields::is_comment(line))
        {
            let fault = |cause| Fault::At(at, cause);
            let Some([vertex, label]) = name_list::two_cells(line, &dialect).map_err(fault)? else {
                continue;
            };
            let label = fields::label(&label).ok_or_else(|| fault("the label is empty".into()))?;
            if has_names {
                given.push(&vertex, label)?;
            } else {
                let id = fields::id(vertex.trim_ascii())
                    .map_err(|cause| fault(format!("the vertex id {cause}")))?;
                given.push(&id.to_be_bytes(), label)?;
            }
        }
        Ok(())
    })?;
    graph.assign_labels(scanned.states).map_err(super::about(input.path))
}
