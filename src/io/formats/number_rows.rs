//! Rows whose ends are numbers.

use super::collected::Oddities;
use super::{name_rows, weight_cells};
use crate::io::source::Fault;
use crate::io::table::Description;
use crate::io::text::dialect::{self, Comments};
use crate::io::text::{fields, lines};

/// Calls `emit(position, ends, weight)` for each row of the chunk. Only an edge list has a use
/// for the `oddities`.
#[inline]
pub fn for_each_pair(
    chunk: &[u8],
    table: &Description,
    oddities: Option<&mut Oddities>,
    emit: impl FnMut(usize, [u64; 2], Option<f64>) -> Result<(), Fault>,
) -> Result<(), Fault> {
    match table.weights {
        Some(_) => parse::<true>(chunk, table, oddities, emit),
        None => parse::<false>(chunk, table, oddities, emit),
    }
}

/// Rows without weights have a loop of their own, which pays nothing for them.
#[inline]
fn parse<const WEIGHTED: bool>(
    chunk: &[u8],
    table: &Description,
    oddities: Option<&mut Oddities>,
    mut emit: impl FnMut(usize, [u64; 2], Option<f64>) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let (may_be_names, mut unused) = (oddities.is_some(), Oddities::default());
    let oddities = oddities.unwrap_or(&mut unused);
    let dividers = match table.dialect.delimiter() {
        _ if table.columns != [0, 1] => None,
        b" " => Some([b' ', b'\t']),
        &[delimiter] => Some([delimiter; 2]),
        _ => None,
    };
    let weight = |at: usize, oddities: &mut Oddities| match WEIGHTED {
        true => {
            weight_cells::of_row(chunk, at, table, oddities).map_err(|cause| Fault::At(at, cause))
        }
        false => Ok(None),
    };
    let mut at = 0;
    while at < chunk.len() {
        while let Some(dividers) = dividers
            && let Some((from, to, end)) =
                clean_row(chunk, at, dividers, &mut oddities.has_leading_zeros)
        {
            emit(at, [from, to], weight(at, oddities)?)?;
            at = end + 1;
        }
        if at >= chunk.len() {
            break;
        }
        let end = lines::line_end(chunk, at);
        let row = any_row(&chunk[at..end], table, oddities, may_be_names);
        if let Some([from, to]) = row.map_err(|cause| Fault::At(at, cause))? {
            emit(at, [from, to], weight(at, oddities)?)?;
        }
        at = end + 1;
    }
    Ok(())
}

/// The fast path: digits, one divider, digits. Returns both ids and the end of the line.
#[inline(always)]
fn clean_row(
    chunk: &[u8],
    at: usize,
    dividers: [u8; 2],
    has_leading_zeros: &mut bool,
) -> Option<(u64, u64, usize)> {
    let divides = |byte: u8| (byte == dividers[0]) | (byte == dividers[1]);
    let (from, from_len) = fields::id_at(chunk, at)?;
    let second = at + from_len + 1;
    let (to, to_len) = fields::id_at(chunk, second).filter(|_| divides(chunk[second - 1]))?;
    let after = second + to_len;
    let end = match chunk[after] {
        b'\n' => after,
        b'\r' => after + 1,
        byte if divides(byte) => lines::line_end(chunk, after),
        _ => return None,
    };
    if chunk[at] == b'0' || chunk[second] == b'0' {
        *has_leading_zeros |=
            fields::has_leading_zero(&chunk[at..]) || fields::has_leading_zero(&chunk[second..]);
    }
    Some((from, to, end))
}

/// The general path. Gives nothing for a comment, a blank row or a header.
#[inline(never)]
fn any_row(
    line: &[u8],
    table: &Description,
    oddities: &mut Oddities,
    may_be_names: bool,
) -> Result<Option<[u64; 2]>, String> {
    // Files that were joined keep their marks.
    let line = lines::unmarked(line);
    let shown = || fields::quote(line.trim_ascii());
    if lines::is_comment(line) && is_comment(line, table)? || dialect::is_empty_row(line) {
        return Ok(None);
    }
    if table.opens_with_value
        && line.get(..5).is_some_and(|word| word.eq_ignore_ascii_case(b"total"))
    {
        return Err(format!("{} is a row of totals, not an edge", shown()));
    }
    let mut cells = table.dialect_of(line).split(line);
    let [source, target] = table.columns;
    let mut ends = [cells.nth(source.min(target)), cells.nth(source.abs_diff(target) - 1)];
    if target < source {
        ends.reverse();
    }
    let mut id = |cell: Option<&[u8]>| match cell.map(dialect::bare) {
        Some(cell) if !cell.is_empty() => oddities.id(cell, may_be_names),
        _ => Err(format!("expected two vertex ids, found {}", shown())),
    };
    match id(ends[0]).and_then(|from| Ok([from, id(ends[1])?])) {
        Err(_) if table.repeats_header(line) => {
            oddities.repeated_headers += 1;
            Ok(None)
        }
        pair => pair.map(Some),
    }
}

/// Whether a line that opens like a comment is one.
#[cold]
fn is_comment(line: &[u8], table: &Description) -> Result<bool, String> {
    let cells = table.dialect.cells(line);
    if !table.columns.contains(&0) {
        let has_id = |&at: &usize| cells.clone().nth(at).is_some_and(fields::is_numeric);
        return match table.columns.iter().all(has_id) {
            true => name_rows::is_comment(line, cells.count(), table),
            false => Ok(table.dialect.is_comment(line)),
        };
    }
    // No id opens with a sign, so this is prose or an edge put aside, unless it is a name like `#rust`.
    let first = cells.into_iter().next().unwrap_or_default();
    let is_name = lines::is_tight_comment(first)
        && !first[1..].iter().all(|byte| b"/0123456789".contains(byte));
    Ok(table.dialect.is_comment(line)
        || table.dialect.comments != Comments::None && (!is_name || table.dialect.is_spaced()))
}
