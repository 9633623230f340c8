//! Edge lists, CSV and TSV: two ids a row, and any other columns skipped.

use std::path::Path;

use super::dialect::{self, Dialect};
use super::input::Input;
use super::lines::Fault;
use super::output::Output;
use super::subject::Subject;
use super::{Content, Declared, Parsed, fields};
use crate::error::Result;
use crate::graph::numbering::{self, IdPairs};
use crate::util::rows::Rows;

pub fn read(mut input: Input, header: Option<bool>) -> Result<Parsed> {
    let dialect = Dialect::detect(&input, header);
    let declared = if comments_say_directed(&input.head[..dialect.start.offset]) {
        Declared::DirectedInComments
    } else {
        Declared::Nothing
    };
    let scanned = input.scan(dialect.start, |pairs: &mut IdPairs, chunk| {
        for_each_pair(chunk, &dialect, |_, from, to| Ok(pairs.push(from, to)?))
    })?;
    Ok(Parsed {
        content: Content::Pairs(numbering::number(input.context, scanned.states)?),
        declared,
    })
}

fn comments_say_directed(preamble: &[u8]) -> bool {
    let mut words = preamble.split(|byte| !byte.is_ascii_alphabetic());
    words.any(|word| word.eq_ignore_ascii_case(b"directed"))
}

/// Calls `emit(position, source, target)` for each row of the chunk.
#[inline]
pub fn for_each_pair(
    chunk: &[u8],
    dialect: &Dialect,
    mut emit: impl FnMut(usize, u64, u64) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let leading = dialect.columns == [0, 1];
    let dividers = match dialect.delimiter {
        b' ' => [b' ', b'\t'],
        delimiter => [delimiter; 2],
    };
    let mut at = 0;
    while at < chunk.len() {
        if leading && let Some((from, to, end)) = clean_row(chunk, at, dividers) {
            emit(at, from, to)?;
            at = end + 1;
            continue;
        }
        let end = fields::line_end(chunk, at);
        if let Some([from, to]) = any_row(&chunk[at..end], dialect).map_err(|c| Fault::At(at, c))? {
            emit(at, from, to)?;
        }
        at = end + 1;
    }
    Ok(())
}

/// The fast path: digits, one divider, digits. Returns both ids and the end of the line.
#[inline(always)]
fn clean_row(chunk: &[u8], at: usize, dividers: [u8; 2]) -> Option<(u64, u64, usize)> {
    let divides = |byte: u8| (byte == dividers[0]) | (byte == dividers[1]);
    let (from, len) = fields::digits_at(chunk, at)?;
    let second = at + len + 1;
    let (to, len) = fields::digits_at(chunk, second).filter(|_| divides(chunk[second - 1]))?;
    let after = second + len;
    let end = match chunk[after] {
        b'\n' => after,
        b'\r' => after + 1,
        byte if divides(byte) => fields::line_end(chunk, after),
        _ => return None,
    };
    Some((from, to, end))
}

/// The general path. Gives nothing for a comment or a blank row.
#[inline(never)]
fn any_row(line: &[u8], dialect: &Dialect) -> Result<Option<[u64; 2]>, String> {
    if fields::is_comment(line) || dialect::is_empty_row(line) {
        return Ok(None);
    }
    // Hand-edited files mix tabs and spaces. With more columns, two tabs may be an empty cell.
    let loose = dialect.delimiter == b'\t' && (dialect.width == 2 || !line.contains(&b'\t'));
    let cells = fields::split(line, if loose { b' ' } else { dialect.delimiter });
    let id_in = |column: usize| match cells.clone().nth(column) {
        Some(cell) if !cell.is_empty() => {
            fields::id(cell).map_err(|c| format!("the vertex id {c}"))
        }
        _ => Err(format!("expected two vertex ids, found {}", fields::quote(line.trim_ascii()))),
    };
    Ok(Some([id_in(dialect.columns[0])?, id_in(dialect.columns[1])?]))
}

/// An isolated vertex is written as a loop, which keeps it when the file is read back.
pub fn write(graph: &Subject, path: &Path) -> Result<()> {
    let mut output = Output::create(graph.context(), path)?;
    append(graph, true, &mut output)?;
    output.finish()
}

/// Collective. Appends each arc, or each edge once with its smaller id first.
pub fn append(graph: &Subject, with_isolated: bool, output: &mut Output) -> Result<()> {
    let (directed, directory) = (graph.is_directed(), graph.directory()?);
    let reversed =
        graph.whole().filter(|_| with_isolated).map(|whole| whole.reversed()).transpose()?;
    let incoming = reversed.as_ref().map(|reversed| reversed.rows());
    let spell = |first: usize, rows: &Rows, local: usize, text: &mut Vec<u8>| {
        let (from, row) = ((first + local) as u32, rows.row(local));
        let row = match row {
            [] if with_isolated && incoming.is_none_or(|rows| rows.degree(local) == 0) => &[from],
            _ if directed => row,
            _ => &row[row.partition_point(|&to| to < from)..],
        };
        let start = text.len();
        directory.spell(from, text);
        text.push(b' ');
        let opening = start..text.len();
        for &to in row {
            directory.spell(to, text);
            text.push(b'\n');
            text.extend_from_within(opening.clone());
        }
        text.truncate(text.len() - opening.len());
    };
    graph.for_each(&mut |first, rows| {
        output.append(rows.count(), |local, text| spell(first, rows, local, text))
    })
}
