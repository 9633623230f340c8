//! Labels: a vertex and its label a row, written in any of the ways that an edge list may be; or
//! just a label a row, for the vertices in ascending order. Vertex weights are read the same way.

use std::ops::Range;
use std::path::Path;

use super::errors::about;
use super::formats::name_rows::{self, Oddities};
use super::source::{Fault, Input};
use super::table::delimiter::{self, PREAMBLE_ROWS};
use super::table::sample::{Head, Sample};
use super::table::{Description, column_names, header};
use super::text::dialect::{self, Dialect};
use super::text::lines::{self, Line};
use super::text::{fields, weight};
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::assignments::Assignments;
use crate::graph::keys::Key;
use crate::util::rows::Rows;

pub const VERTEX_HEADINGS: &[&str] = &["vertex", "node", "id", "vertexid", "nodeid", "name"];

/// What a file gives to the vertices.
pub struct Attribute {
    /// In the plural.
    pub things: &'static str,
    /// The names that its column may have.
    pub headings: &'static [&'static str],
    /// Checks a cell, and gives it as it is compared.
    pub parse: Parse,
    pub assign: fn(&Graph, Vec<Assignments>, Key) -> Result<Graph>,
}

type Parse = fn(&[u8]) -> Result<String, String>;

pub const LABELS: Attribute = Attribute {
    things: "labels",
    headings: &["label", "class", "part"],
    parse: fields::label,
    assign: Graph::assign_labels,
};

impl Graph {
    /// Collective. This graph with the labels of a file that has `vertex label` on each line, or
    /// just a label, for the vertices in ascending order.
    ///
    /// A label is a number or some words. Every vertex needs one, and vertices that the graph lacks
    /// are skipped.
    pub fn read_labels(&self, path: impl AsRef<Path>) -> Result<Self> {
        self.read_attribute(path.as_ref(), &LABELS)
    }

    /// Collective. This graph with the vertex weights of a file that is laid out like one of labels.
    /// See [`with_vertex_weights`](Self::with_vertex_weights).
    pub fn read_vertex_weights(&self, path: impl AsRef<Path>) -> Result<Self> {
        let (parse, assign) = (weight::of_vertex, Self::assign_vertex_weights);
        let weights = Attribute { things: "weights", headings: &["weight"], parse, assign };
        self.read_attribute(path.as_ref(), &weights)
    }

    fn read_attribute(&self, path: &Path, attribute: &Attribute) -> Result<Self> {
        self.context().together(|| {
            self.context().take_inputs();
            let graph = read(self, Input::open(self.context(), path)?, attribute)?;
            self.vertices().sources.borrow_mut().extend(self.context().take_inputs());
            Ok(graph)
        })
    }
}

/// Collective.
pub fn read(graph: &Graph, input: Input, attribute: &Attribute) -> Result<Graph> {
    let (has_names, headings) = (graph.has_names(), [VERTEX_HEADINGS, attribute.headings]);
    let is_header = |dialect: &Dialect, row: &Line| {
        column_names::called(&header::names_in(dialect, row.text), headings).is_some()
    };
    let numbers = if has_names { usize::MAX } else { 1 };
    let dialect = delimiter::detect(&Head::of_any_dialect(&input).rows(), numbers, is_header);
    let head = Head::of(&input, &[dialect]);
    let sample = head.sample(dialect);
    let is_pair = |cells: &&Vec<&[u8]>| {
        let mut filled = cells.iter().filter(|cell| !cell.is_empty());
        filled.clone().count() > 1
            && (has_names
                || filled.any(|cell| fields::is_numeric(cell))
                    && (!dialect.is_spaced() || fields::is_numeric(cells[0])))
    };
    let later = &sample.cells[sample.cells.len() / 2..];
    if 2 * later.iter().filter(is_pair).count() >= later.len() {
        let (table, takes_rest) = describe_pairs(&input, &sample, has_names, headings);
        read_pairs(graph, input, &table, takes_rest, attribute)
    } else {
        read_column(graph, input, &sample, attribute)
    }
}

/// The table, and whether a label is all the words after its vertex.
fn describe_pairs(
    input: &Input,
    sample: &Sample,
    has_names: bool,
    headings: [&[&str]; 2],
) -> (Description, bool) {
    let (dialect, titles) = (sample.dialect, header::count_titles(sample));
    let (rows, cells) = (&sample.rows[titles..], &sample.cells[titles..]);
    let names = |row: usize| header::names_in(&dialect, rows[row].text);
    let is_omitted = |row: usize| {
        row + 1 < rows.len() && header::omits_index(&dialect, &rows[row], cells[row + 1].len())
    };
    let is_indexed = |row: usize| {
        row + 1 < rows.len() && (is_omitted(row) || header::has_unnamed_index(&names(row)))
    };
    let named = (rows.len() > 1).then(|| column_names::called(&names(0), headings)).flatten();
    let opens_with_id = |row: &Vec<&[u8]>| fields::is_numeric(row[0]);
    // Among names, any other header is just a vertex that the graph lacks.
    let first = match named {
        Some(_) => 1,
        None if has_names => {
            usize::from(cells.first().is_some_and(|row| row[0].is_empty()) || is_indexed(0))
        }
        None => cells.iter().take(PREAMBLE_ROWS + 1).position(opens_with_id).unwrap_or(0),
    };
    let columns = match named {
        Some(named) => named.map(|column| column + usize::from(is_omitted(0))),
        None => [0, 1].map(|column| column + usize::from(first > 0 && is_indexed(first - 1))),
    };
    let plain = Description::plain(input.first_line());
    let mut table = Description { dialect, columns, has_long_rows: !dialect.is_spaced(), ..plain };
    let Some(row) = rows.get(first) else { return (table, false) };
    table.begin_at(row);
    if first > 0 {
        table.head_with(&rows[first - 1]);
    }
    let has_more_columns = first > 0 && cells[first - 1].len() > 2;
    let has_measures = |row: &Vec<&[u8]>| {
        row.len() > 2
            && row.len() == table.width
            && row[2..].iter().all(|cell| fields::is_measure(cell))
    };
    let is_free = dialect.is_spaced() && columns == [0, 1] && !has_more_columns;
    let ends_in_measures = cells[first..].iter().all(has_measures);
    if is_free && ends_in_measures && !fields::is_measure(cells[first][1]) {
        input.note(
            "the numbers after each label are skipped; put quotes around a label that ends in one",
        );
    }
    (table, is_free && !ends_in_measures)
}

/// A row's vertex and label.
fn pair(
    line: &[u8],
    table: &Description,
    takes_rest: bool,
    label: Parse,
    oddities: &mut Oddities,
) -> Result<Option<(Vec<u8>, String)>, String> {
    let mut cells = table.dialect.split(line);
    if takes_rest
        && !table.dialect.is_comment(line)
        && let (Some(vertex), words) = (cells.next(), cells.rest())
        && !words.is_empty()
        && !words.starts_with(b"\"")
        && !table.repeats_header(line)
    {
        return Ok(Some((oddities.name(vertex)?.into(), label(&oddities.name(words)?)?)));
    }
    name_rows::two_cells(line, table, oddities)?
        .map(|[vertex, words]| Ok((vertex.into(), label(&words)?)))
        .transpose()
}

fn read_pairs(
    graph: &Graph,
    mut input: Input,
    table: &Description,
    takes_rest: bool,
    &Attribute { parse, assign, .. }: &Attribute,
) -> Result<Graph> {
    let has_names = graph.has_names();
    let is_aside = |line: &[u8]| !has_names && table.columns[0] == 0 && lines::is_comment(line);
    let states =
        input.scan_parts(table.layout(), |state: &mut (Assignments, Oddities), _, chunk| {
            let (given, oddities) = state;
            for (at, line) in lines::chunk_lines(chunk).filter(|(_, line)| !is_aside(line)) {
                let fault = |cause| Fault::At(at, cause);
                match pair(line, table, takes_rest, parse, oddities).map_err(fault)? {
                    Some((name, label)) if has_names => given.push(&name, label)?,
                    Some((vertex, label)) => {
                        let id = fields::vertex_id(vertex.trim_ascii()).map_err(fault)?;
                        given.push(&id.to_be_bytes(), label)?;
                    }
                    None => {}
                }
            }
            Ok(())
        })?;
    let (given, oddities): (_, Vec<_>) = states.into_iter().unzip();
    Oddities::note(&input, oddities.iter())?;
    assign(graph, given, Key::Vertex).map_err(about(&input.path))
}

fn read_column(
    graph: &Graph,
    mut input: Input,
    sample: &Sample,
    attribute: &Attribute,
) -> Result<Graph> {
    let &Attribute { things, parse, assign, .. } = attribute;
    let is_word = |row: &&Line| header::is_text(&Dialect::COMMA, row, true);
    let titles = sample.rows.iter().take(PREAMBLE_ROWS).take_while(is_word).count();
    let is_above_numbers =
        titles < sample.rows.len() && !sample.rows[titles..].iter().any(|row| is_word(&row));
    let may_be_headed = titles > 0
        && (is_above_numbers || sample.cells[1..].iter().all(|row| *row != sample.cells[0]));
    let is_row = |line: &[u8]| !lines::is_comment(line) && !dialect::is_empty_row(line);
    let scanned = input.scan(input.first_line(), |state: &mut (Rows<u8>, Oddities), chunk| {
        let (labels, oddities) = state;
        let first = labels.count();
        for (at, line) in lines::chunk_lines(chunk).filter(|(_, line)| is_row(line)) {
            let row = dialect::unpadded(line);
            let is_same = |title: &Line| title.text.trim_ascii_start().starts_with(row);
            let is_title = is_above_numbers && sample.rows[..titles].iter().any(is_same);
            let label = if is_title { fields::label } else { parse };
            let name = oddities.name(row).and_then(|name| label(&name));
            labels.push(name.map_err(|cause| Fault::At(at, cause))?.as_bytes())?;
        }
        Ok(first..labels.count())
    })?;
    let (firsts, rows) = input.count_before(&scanned.chunks, Range::len)?;
    let vertices = graph.ranges().vertices();
    let headings = if is_above_numbers { titles } else { usize::from(may_be_headed) };
    // Words above numbers head them even if the count fits, since a line may be missing.
    let is_headed = is_above_numbers && titles < rows - titles || rows == vertices + headings;
    let skipped = if is_headed { headings } else { 0 };
    let found = rows - skipped;
    if found != vertices {
        let cause = format!("it has {found} {things}, but the graph has {vertices} vertices");
        return Err(input.error(cause));
    } else if skipped > 0 && !is_above_numbers {
        input.note(format!("{} is taken for a header", fields::quote(sample.rows[0].text)));
    }
    let mut given = Assignments::default();
    for (chunk, first) in scanned.chunks.iter().zip(firsts) {
        for (row, at) in (first..).zip(chunk.summary.clone()).filter(|(row, _)| *row >= skipped) {
            let label = String::from_utf8_lossy(scanned.states[chunk.thread].0.row(at));
            given.push(&(row - skipped).to_be_bytes(), label.into())?;
        }
    }
    Oddities::note(&input, scanned.states.iter().map(|state| &state.1))?;
    assign(graph, vec![given], Key::Position).map_err(about(&input.path))
}
