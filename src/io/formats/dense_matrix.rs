//! A dense adjacency matrix, with or without the names of its rows and columns. A zero or an empty
//! cell is no edge. The graph is undirected if each edge has its reverse, with the same
//! weight if weights are read.

use std::collections::BTreeSet;
use std::ops::Range;

use super::collected::{self, Collected, Counted};
use super::{Content, Declared, Parsed, weight_cells};
use crate::error::Result;
use crate::graph::build::arc_mark;
use crate::graph::numbering::Numbered;
use crate::graph::vertex::Vertex;
use crate::io::options::ReadOptions;
use crate::io::source::{Fault, Input};
use crate::io::table::delimiter;
use crate::io::table::sample::Head;
use crate::io::text::dialect::{self, Dialect};
use crate::io::text::fields;
use crate::io::text::lines::{self, Start};
use crate::io::text::weight::{Signs, WeightRule};
use crate::util::order::inserted;
use crate::util::rows::Rows;

#[derive(Default)]
struct Margins {
    dialect: Dialect,
    start: Start,
    columns: usize,
    /// As the file has them. Empty if there is no header.
    column_names: Vec<Vec<u8>>,
    has_row_names: bool,
    rule: Option<WeightRule>,
}

/// A thread's entries. Their rows count from the start of their chunk.
#[derive(Default)]
struct Entries {
    edges: Counted,
    row_names: Rows<u8>,
    has_weights: bool,
    signs: Signs,
}

/// Where a chunk's rows and entries went.
struct Placed {
    rows: usize,
    first_name: usize,
    pairs: Range<usize>,
}

/// The entry's value, if it has one.
fn value(cell: &[u8]) -> Option<f64> {
    number(cell, WeightRule::ANY)
}

/// Likewise, with the decimal sign of a `rule`.
fn number(cell: &[u8], rule: WeightRule) -> Option<f64> {
    match dialect::bare(cell) {
        b"" | b"0" => Some(0.0),
        b"1" => Some(1.0),
        cell if cell.eq_ignore_ascii_case(b"false") => Some(0.0),
        cell if cell.eq_ignore_ascii_case(b"true") => Some(1.0),
        cell => rule.number(cell).filter(|value| value.is_finite()),
    }
}

impl Margins {
    fn of(input: &Input, options: &ReadOptions) -> Result<Self> {
        let head = Head::of(input, &[]);
        let given = options.delimiter.as_deref().map(delimiter::parse).transpose()?;
        let sample =
            head.sample(given.unwrap_or_else(|| delimiter::detect(&head.rows(), 2, |_, _| false)));
        let (dialect, cells) = (sample.dialect, &sample.cells);
        let Some(top) = cells.first() else {
            return Ok(Self { dialect, start: input.first_line(), ..Self::default() });
        };
        let width = cells.get(1).unwrap_or(top).len();
        let counts_up = fields::are_ascending(top) && (!sample.is_whole || cells.len() > width);
        // A header may name the columns as the first column names the rows.
        let labels: BTreeSet<&&[u8]> = inserted(top[1..].iter().filter(|cell| !cell.is_empty()));
        let is_mirrored = (top[0].is_empty() || value(top[0]).is_none())
            && labels.len() == (top.len() - 1).max(2)
            && top[1..].iter().zip(&cells[1..]).all(|(name, row)| *name == row[0]);
        let has_words = top[1..].iter().any(|cell| value(cell).is_none());
        let (is_short, is_indexed) =
            (top.len() + 1 == width, top[0].is_empty() && fields::are_ascending(&top[1..]));
        let seems_headed = has_words || is_mirrored || is_indexed || counts_up || is_short;
        let has_header = options.header.unwrap_or(seems_headed);
        let opens_with_words =
            cells.iter().skip(has_header.into()).any(|row| value(row[0]).is_none());
        let has_corner =
            is_mirrored || top[0].is_empty() || sample.is_whole && cells.len() == width;
        let has_row_names = opens_with_words || has_header && (has_corner || is_short);
        let columns = width - usize::from(has_row_names);
        let names =
            dialect.split(sample.rows[0].text).skip(top.len().saturating_sub(columns).min(1));
        let column_names: Vec<_> = names.filter(|_| has_header).map(<[u8]>::to_vec).collect();
        if has_header && column_names.len() != columns {
            let cause = format!("the header has {} cells, and the next row {width}", top.len());
            return Err(input.error_at(sample.rows[0].number, cause));
        }
        let start = if has_header { sample.rows[0].after() } else { sample.rows[0].start() };
        let rule = options.weight_rule();
        Ok(Self { dialect, start, columns, column_names, has_row_names, rule })
    }

    fn parse(&self, entries: &mut Entries, chunk: &[u8]) -> Result<Placed, Fault> {
        let (first, first_name, mut rows) =
            (entries.edges.pairs.len(), entries.row_names.count(), 0);
        let rule = self.rule.unwrap_or(WeightRule::ANY);
        let is_row = |line: &[u8]| !lines::is_comment(line) && !line.trim_ascii().is_empty();
        for (at, line) in lines::chunk_lines(chunk).filter(|(_, line)| is_row(line)) {
            let fault = |cause| Fault::At(at, cause);
            let (mut cells, mut width) = (self.dialect.split(line), 0);
            if self.has_row_names {
                entries.row_names.push(cells.next().unwrap_or_default())?;
            }
            for cell in cells {
                let value = number(cell, rule).ok_or_else(|| {
                    fault(format!("the entry {} is not a finite number", fields::quote(cell)))
                })?;
                if value != 0.0 {
                    if self.rule.is_some() {
                        entries.signs.see(dialect::bare(cell));
                    }
                    let weight = self.rule.map(|rule| rule.check(value)).transpose();
                    entries.edges.push([rows, width].map(Vertex::new), weight.map_err(fault)?)?;
                    entries.has_weights |= value != 1.0;
                }
                width += 1;
            }
            if width != self.columns {
                let cause =
                    format!("the row has {width} entries, and the first has {}", self.columns);
                return Err(fault(cause));
            }
            rows += 1;
        }
        Ok(Placed { rows, first_name, pairs: first..entries.edges.pairs.len() })
    }
}

pub fn read(mut input: Input, options: &ReadOptions) -> Result<Parsed> {
    let (margins, context, comm) =
        (Margins::of(&input, options)?, input.context, input.context.comm());
    let mut scanned = input.scan(margins.start, |entries, chunk| margins.parse(entries, chunk))?;
    let signs = scanned.states.iter().map(|entries| entries.signs);
    weight_cells::refuse_ambiguous(&input, margins.rule, margins.dialect.delimiter(), signs)?;
    let (firsts, rows) = input.count_before(&scanned.chunks, |placed| placed.rows)?;
    // A dense matrix has few enough rows for every rank to hold their names.
    let mut numbered_names = Rows::default();
    for (chunk, first) in scanned.chunks.iter().zip(firsts) {
        let (entries, placed) = (&mut scanned.states[chunk.thread], &chunk.summary);
        entries.edges.pairs[placed.pairs.clone()]
            .iter_mut()
            .for_each(|[row, _]| *row = Vertex::new(first + row.number()));
        for row in (0..placed.rows).filter(|_| margins.has_row_names) {
            let name = entries.row_names.row(placed.first_name + row);
            numbered_names.push(&[&(first + row).to_be_bytes(), name].concat())?;
        }
    }
    let numbered_names = comm.all_gather_rows(numbered_names)?;
    let mut row_names: Vec<_> = numbered_names.iter().collect();
    row_names.sort_unstable();
    let row_names = row_names.into_iter().map(|name| &name[size_of::<usize>()..]).collect();
    let names = vertex_names(&input, row_names, &margins, rows)?;

    let has_weights = comm.any(scanned.states.iter().any(|entries| entries.has_weights))?;
    let pairs: Vec<_> = scanned.states.into_iter().map(|entries| entries.edges).collect();
    let (numbered, is_bipartite) = match names {
        None => (Counted::number(context, pairs, rows, 0), false),
        Some([rows, columns]) => {
            let is_bipartite = !columns.iter().any(|name| rows.contains(name));
            (between_names(&input, options, pairs, [rows, columns])?, is_bipartite)
        }
    };
    let mut weights = numbered.weights.iter().flatten();
    let mark = |&ends| arc_mark(ends, *weights.next().unwrap_or(&0.0));
    let asymmetry = numbered.pairs.iter().flatten().map(mark).fold(0, u64::wrapping_add);
    let declared = match comm.sum(asymmetry as usize)? {
        _ if is_bipartite => Declared::Nothing,
        0 => Declared::BothEnds,
        _ => Declared::Directed,
    };
    Ok(Parsed::new(Content::Pairs(numbered), declared).weighted(has_weights || options.weighted))
}

type Names<'a> = Vec<&'a [u8]>;

/// The vertices of the rows and of the columns, if either have names.
fn vertex_names<'a>(
    input: &Input,
    row_names: Names<'a>,
    margins: &'a Margins,
    rows: usize,
) -> Result<Option<[Names<'a>; 2]>> {
    let column_names: Names = margins.column_names.iter().map(Vec::as_slice).collect();
    let is_in = |names: &Names, name: &[u8]| {
        names.iter().any(|other| dialect::bare(other) == dialect::bare(name))
    };
    let shared = row_names.iter().filter(|name| is_in(&column_names, name)).count();
    let has_sides = !column_names.is_empty() && !row_names.is_empty() && shared == 0;
    if !has_sides && (rows != margins.columns || 0 < shared && shared < rows) {
        let sizes = format!("the matrix has {rows} rows and {} columns", margins.columns);
        let cause = format!("{sizes}, which are neither the same vertices nor named apart");
        return Err(input.error(cause));
    }
    // R calls the column of row 1 `V1` or `X1`.
    let is_prefixed = |(column, row): (&&[u8], &&[u8])| matches!(dialect::bare(column), [b'V' | b'X', rest @ ..] if rest == dialect::bare(row));
    let is_from_r = rows == margins.columns && column_names.iter().zip(&row_names).all(is_prefixed);
    let is_index =
        row_names.iter().zip(0..).all(|(name, at)| fields::parse_id(dialect::bare(name)) == Ok(at));
    Ok(match (row_names.is_empty(), column_names.is_empty()) {
        (true, true) => None,
        (true, false) => Some([column_names.clone(), column_names]),
        (false, _) if is_from_r => Some([row_names.clone(), row_names]),
        // pandas numbers the rows of a frame whose columns alone have names.
        _ if is_index && rows == margins.columns => Some([column_names.clone(), column_names]),
        _ => Some([row_names, column_names]),
    })
}

/// Collective.
fn between_names(
    input: &Input,
    options: &ReadOptions,
    blocks: Vec<Counted>,
    [rows, columns]: [Names; 2],
) -> Result<Numbered> {
    let all = || rows.iter().chain(&columns);
    let has_names =
        options.names.unwrap_or_else(|| all().any(|name| !fields::is_measure(dialect::bare(name))));
    let refusal = |fault| match fault {
        Fault::At(_, cause) => input.error(cause),
        Fault::Other(error) => error,
    };
    let (mut edges, mut lone) = (Collected::default(), Collected::default());
    all().try_for_each(|&name| lone.push(has_names, 0, [name; 2], None)).map_err(refusal)?;
    for Counted { pairs, weights } in blocks {
        for (at, [row, column]) in pairs.into_iter().enumerate() {
            let ends = [rows[row.number()], columns[column.number()]];
            edges.push(has_names, 0, ends, weights.get(at).copied()).map_err(refusal)?;
        }
    }
    collected::number(input, has_names, vec![edges], vec![lone])
}
