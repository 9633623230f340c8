//! Rows with words in two columns: an edge between names, or a vertex and its label.

use std::borrow::Cow;

use super::collected;
pub use super::collected::Oddities;
use crate::io::table::Description;
use crate::io::text::dialect::{self, Comments};
use crate::io::text::{fields, lines};

/// The words in a row's two columns. Gives nothing for a comment, a blank row or a header.
pub fn two_cells<'a>(
    line: &'a [u8],
    table: &Description,
    oddities: &mut Oddities,
) -> Result<Option<[Cow<'a, [u8]>; 2]>, String> {
    let line = lines::unmarked(line);
    let (line, last) =
        (line.strip_suffix(b"\r").unwrap_or(line), table.columns[0].max(table.columns[1]));
    let (mut cells, mut width, mut has_more_words, mut is_open) = ([&[][..]; 2], 0, false, false);
    for cell in table.dialect.split(line) {
        (0..2).filter(|&at| table.columns[at] == width).for_each(|at| cells[at] = cell);
        if width > last {
            if cell.starts_with(b"{") {
                // NetworkX's attributes run to the end of the line.
                break;
            }
            has_more_words |= !cell.is_empty() && !fields::is_measure(cell);
            is_open = cell.starts_with(b"\"") && table.dialect.cell_end(cell, false).1;
        }
        width += 1;
    }
    let shown = || fields::quote(line.trim_ascii());
    if lines::is_comment(line) && is_comment(line, width, table)? || dialect::is_empty_row(line) {
        return Ok(None);
    } else if cells.iter().any(|cell| cell.is_empty()) {
        return Err(format!("expected two cells, found {}", shown()));
    } else if table.repeats_header(line) && !cells.iter().all(|cell| fields::is_numeric(cell)) {
        oddities.repeated_headers += 1;
        return Ok(None);
    } else if is_open {
        return Err(format!("{} leaves a quote open", shown()));
    } else if table.reorders_header(line, cells[0]) {
        return Err(format!("{} is the header with its columns in another order", shown()));
    }
    let is_cut = table.dialect.is_spaced()
        && (width < table.width || cells[0].starts_with(b"(") && cells[0].ends_with(b","));
    if has_more_words && width > table.width || is_cut && (has_more_words || table.has_more_words) {
        return Err(format!(
            "{} does not divide like the first row; put quotes around a name that holds the delimiter",
            shown()
        ));
    }
    let mut name = |cell: &'a [u8]| {
        if table.refuses_missing {
            collected::refuse_missing(cell)?;
        }
        let has_single_quotes = table.dialect.is_framed && cell[0] == b'\'';
        let name = oddities.name(if has_single_quotes { dialect::bare(cell) } else { cell })?;
        let is_guarded =
            name[0] == b'\'' && !table.header_row.is_empty() && fields::is_like_formula(&name);
        Ok::<_, String>(if is_guarded { name[1..].to_vec().into() } else { name })
    };
    Ok(Some([name(cells[0])?, name(cells[1])?]))
}

/// Whether a line of `width` cells that opens like a comment is one. It is refused if it could be either.
#[cold]
pub fn is_comment(line: &[u8], width: usize, table: &Description) -> Result<bool, String> {
    let (is_comment, is_tight) =
        (table.dialect.is_comment(line), lines::is_tight_comment(line.trim_ascii_start()));
    let is_in_doubt = match is_comment {
        true => {
            // Under a header, a row may lack its last cells.
            let has_ends =
                !table.header_row.is_empty() && table.columns.iter().all(|&end| end < width);
            let fits = width == table.width || has_ends && !table.dialect.is_spaced();
            is_tight && fits && !table.is_header_comment(line)
        }
        // Under a header, `# ann,bob` may be an edge that was put aside by hand.
        false => {
            let first = table.dialect.split(line).next().unwrap_or_default();
            let is_loose = matches!(first, [b'#' | b'%', b' ', ..] | [b'/', b'/', b' ', ..]);
            is_loose && table.columns.contains(&0) && table.dialect.comments != Comments::None
        }
    };
    if is_in_doubt {
        let remedy = if is_tight { "put a space after the sign" } else { "remove it" };
        let shown = fields::quote(line.trim_ascii());
        return Err(format!(
            "{shown} could be a comment or a row; if it is a row, quote its first cell or pass --literal, and if not, {remedy}"
        ));
    }
    Ok(is_comment)
}
