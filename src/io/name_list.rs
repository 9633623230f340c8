//! Edge lists whose ids are names.

use std::borrow::Cow;

use super::dialect::{self, Dialect};
use super::fields;
use super::input::Input;
use super::lines::Fault;
use crate::error::Result;
use crate::graph::names::{self, NamePairs};
use crate::graph::numbering::Numbered;

/// If `in_doubt`, the first row may be a header. It is an edge if one of its names comes again.
pub fn read(mut input: Input, dialect: Dialect, in_doubt: bool) -> Result<Numbered> {
    let first =
        dialect::sample(&input).into_iter().find(|row| row.number > dialect.start.lines_before);
    let doubted = first.filter(|_| in_doubt).map(|row| (row.number, row.text.to_vec()));
    let scanned = input.scan(dialect.start, |pairs: &mut NamePairs, chunk| {
        for (at, line) in fields::chunk_lines(chunk) {
            if let Some([from, to]) =
                two_cells(line, &dialect).map_err(|cause| Fault::At(at, cause))?
            {
                pairs.push(&from, &to)?;
            }
        }
        Ok(())
    })?;
    if let Some((line, text)) = doubted {
        let names = two_cells(&text, &dialect).ok().flatten().unwrap_or_default();
        let uses =
            scanned.states.iter().flat_map(|block| names.iter().map(|name| block.uses(name)));
        if input.context.comm().sum(uses.sum())? == 2 {
            let cause = format!(
                "{} could be a header or an edge, since its names occur nowhere else; say which with --header or --no-header",
                fields::quote(&text)
            );
            return Err(input.error_at(line, cause));
        }
    }
    names::number(input.context, scanned.states)
}

/// The words in a row's two columns. Gives nothing for a comment or a blank row.
pub fn two_cells<'a>(
    line: &'a [u8],
    dialect: &Dialect,
) -> Result<Option<[Cow<'a, [u8]>; 2]>, String> {
    let (line, last) =
        (line.strip_suffix(b"\r").unwrap_or(line), dialect.columns[0].max(dialect.columns[1]));
    let (mut cells, mut width, mut has_more_words) = ([&[][..]; 2], 0, false);
    for cell in fields::split_quoted(line, dialect.delimiter) {
        (0..2).filter(|&at| dialect.columns[at] == width).for_each(|at| cells[at] = cell);
        if width > last && cell.starts_with(b"{") {
            // NetworkX's attributes run to the end of the line.
            break;
        }
        has_more_words |= width > last && !cell.is_empty() && !fields::is_measure(cell);
        width += 1;
    }
    let shown = || fields::quote(line.trim_ascii());
    if fields::is_comment(line) {
        let opens_a_word = cells[0].get(1).is_some_and(|byte| byte.is_ascii_alphanumeric());
        if opens_a_word && width == dialect.width {
            return Err(format!(
                "{} could be a comment or a row; quote the name, or put a space after the sign",
                shown()
            ));
        }
        return Ok(None);
    } else if dialect::is_empty_row(line) {
        return Ok(None);
    } else if cells.iter().any(|cell| cell.is_empty()) {
        return Err(format!("expected two cells, found {}", shown()));
    }
    let is_cut = dialect.delimiter == b' '
        && (width < dialect.width || cells[0].starts_with(b"(") && cells[0].ends_with(b","));
    if has_more_words && width > dialect.width
        || is_cut && (has_more_words || dialect.has_more_words)
    {
        return Err(format!(
            "{} does not divide like the first row; put quotes around a name that holds the delimiter",
            shown()
        ));
    }
    Ok(Some([fields::name(cells[0])?, fields::name(cells[1])?]))
}
