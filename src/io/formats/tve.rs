//! The labelled graphs of gSpan, GraMi and the subgraph-matching benchmarks: maybe a line `t …`,
//! then `v id label [degree]` and `e u v [label]`.

use super::collected::Collected;
use super::label_cells::{self, Labelled};
use super::{Content, Declared, Parsed};
use crate::error::Result;
use crate::graph::assignments::Assignments;
use crate::io::source::{Fault, Input};
use crate::io::text::dialect::Dialect;
use crate::io::text::{fields, lines};

/// Its lines open with their kinds, and the first ones give vertices.
pub fn resembles(input: &Input) -> bool {
    let rows: Vec<Vec<_>> =
        input.head_rows().take(16).map(|line| lines::words(line.text).take(3).collect()).collect();
    let body =
        &rows[usize::from(rows.first().is_some_and(|row| row.first() == Some(&&b"t"[..])))..];
    let is_statement = |row: &Vec<&[u8]>| {
        matches!(row[..], [b"t", ..])
            || matches!(row[..], [b"v" | b"e", id, _] if fields::is_numeric(id))
    };
    body.first().is_some_and(|row| row.first() == Some(&&b"v"[..])) && body.iter().all(is_statement)
}

/// Whether the numbers of the `t` line above so many `vertices` are gSpan's `id n`, and not `n m`.
pub fn is_id_and_size([first, second]: [u64; 2], vertices: u64) -> bool {
    second == vertices && (first <= 1 || first != vertices)
}

#[derive(Default)]
struct Statements {
    edges: Collected,
    /// As loops.
    vertices: Collected,
    labels: Assignments,
    edge_labels: Labelled,
}

impl Statements {
    fn parse(&mut self, at: usize, line: &[u8]) -> Result<(), Fault> {
        let (fault, mut words) = (|cause| Fault::At(at, cause), Dialect::SPACE.split(line));
        let id = |word| fields::vertex_id(word).map_err(fault);
        match [words.next(), words.next(), words.next()] {
            [Some(b"v"), Some(vertex), Some(label)] => {
                let (vertex, label) =
                    (id(vertex)?, self.vertices.oddities.name(label).map_err(fault)?);
                let label = fields::label(&label).map_err(fault)?;
                self.vertices.ids.push(vertex, vertex)?;
                self.labels.push(&vertex.to_be_bytes(), label)?;
            }
            [Some(b"e"), Some(from), Some(to)] => {
                let ends = [id(from)?, id(to)?];
                self.edges.ids.push_weighted(ends, None)?;
                self.edge_labels.push_ids(at, ends, words.next().unwrap_or_default())?;
            }
            // gSpan's last line.
            [Some(b"t"), Some(b"#"), Some(b"-1")] | [None, ..] => {}
            [Some(b"t"), ..] => {
                return Err(fault("a second graph begins, and a file may hold only one".into()));
            }
            _ if lines::is_comment(line) => {}
            _ => {
                let found = fields::quote(line.trim_ascii());
                return Err(fault(format!("expected 'v id label' or 'e u v', found {found}")));
            }
        }
        Ok(())
    }
}

pub fn read(mut input: Input) -> Result<Parsed> {
    let title =
        input.head_rows().next().filter(|line| lines::words(line.text).next() == Some(b"t"));
    let words = title.iter().flat_map(|line| lines::words(line.text).skip(1));
    let sizes: Vec<_> = words.map(fields::parse_id).collect();
    let (number, start) = title.map_or((0, input.first_line()), |line| (line.number, line.after()));
    let parse = |statements: &mut Statements, chunk: &[u8]| {
        lines::chunk_lines(chunk).try_for_each(|(at, line)| statements.parse(at, line))
    };
    let states = input.scan(start, parse)?.states;
    let comm = input.context.comm();
    let count =
        |of: fn(&Statements) -> &Collected| states.iter().map(|own| of(own).ids.count()).sum();
    let [vertices, edges] = comm.sums([count(|own| &own.vertices), count(|own| &own.edges)])?;
    if let [Ok(first), Ok(second)] = sizes[..]
        && !is_id_and_size([first, second], vertices as u64)
    {
        let promised = if first == 0 { second } else { first };
        super::check_count(&input, number, "vertices", promised, vertices)?;
        super::check_count(&input, number, "edges", second, edges)?;
    }
    let apart = |own: Statements| ((own.edges, own.edge_labels), own.vertices, own.labels);
    let (edges, lone, labels) = states.into_iter().map(apart).collect();
    let (numbered, edge_labels) = label_cells::number(&input, false, edges, lone, true)?;
    let content = Content::LabelledPairs(numbered, labels);
    Ok(Parsed { edge_labels, ..Parsed::new(content, Declared::Nothing) })
}
