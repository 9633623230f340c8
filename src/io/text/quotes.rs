//! Quoted cells that hold line breaks, as RFC 4180 allows. Their breaks are replaced by
//! [`INNER_BREAK`] before a text is cut between threads, so that parsers see one line for each row.

use memchr::{memchr, memchr2, memrchr2};

use super::dialect::Dialect;
use super::lines::INNER_BREAK;

/// How a line leaves its row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Closed,
    /// Within a quoted cell.
    Open,
    /// A cell from an earlier line goes on after its closing quote. The opening one was a stray.
    Broken,
}

/// If `is_open`, the line starts within a quoted cell.
pub fn ending(dialect: &Dialect, mut line: &[u8], mut is_open: bool) -> Ending {
    if !is_open && dialect.is_comment(line) {
        return Ending::Closed;
    }
    loop {
        let (end, stays_open) = dialect.cell_end(line, is_open);
        if stays_open {
            return Ending::Open;
        } else if is_open && !line[..end].trim_ascii_end().ends_with(b"\"") {
            return Ending::Broken;
        }
        let Some(rest) = line.get(end + dialect.delimiter().len()..) else { return Ending::Closed };
        (line, is_open) = (rest, false);
    }
}

fn line_end(text: &[u8], from: usize) -> usize {
    memchr2(b'\n', b'\r', &text[from..]).map_or(text.len(), |len| from + len)
}

/// The start of the first row from `from` on that goes on past its line. A row starts at `from`.
pub fn next_long_row(dialect: &Dialect, text: &[u8], mut from: usize) -> Option<usize> {
    loop {
        let quote = from + memchr(b'"', &text[from..])?;
        let start = memrchr2(b'\n', b'\r', &text[from..quote]).map_or(from, |at| from + at + 1);
        from = line_end(text, quote);
        if ending(dialect, &text[start..from], false) == Ending::Open {
            return Some(start);
        }
    }
}

/// The line end of the row whose quoted cell is open at `from`, which starts or ends a line.
/// The row stays open if the text ends first.
pub fn long_row_end(dialect: &Dialect, text: &[u8], mut from: usize) -> (usize, Ending) {
    loop {
        let end = line_end(text, from);
        match ending(dialect, &text[from..end], true) {
            Ending::Open if end < text.len() => from = end + 1,
            ending => return (end, ending),
        }
    }
}

/// Makes one line of each row. Stops at a row that does not close, and gives its start.
pub fn join_rows(dialect: &Dialect, text: &mut [u8]) -> Result<(), (usize, Ending)> {
    let mut from = 0;
    while let Some(start) = next_long_row(dialect, text, from) {
        let (end, ending) = long_row_end(dialect, text, line_end(text, start));
        if ending != Ending::Closed {
            return Err((start, ending));
        }
        for at in start..end {
            text[at] = match text[at] {
                b'\r' if text[at + 1] == b'\n' => b' ',
                b'\r' | b'\n' => INNER_BREAK,
                byte => byte,
            };
        }
        from = end;
    }
    Ok(())
}

/// Follows the quotes through consecutive blocks of whole lines.
pub struct Tracker {
    /// Whether the text so far ends within a quoted cell.
    pub is_open: bool,
    /// Where a quoted cell first closed its row.
    pub first_close: Option<usize>,
}

impl Tracker {
    pub fn pass(&mut self, dialect: &Dialect, offset: usize, text: &[u8]) {
        let mut from = 0;
        loop {
            if !self.is_open {
                let Some(start) = next_long_row(dialect, text, from) else { return };
                from = line_end(text, start);
            }
            let (end, ending) = long_row_end(dialect, text, from);
            (from, self.is_open) = (end, ending == Ending::Open);
            if self.is_open {
                return;
            }
            let after = end + 1 + usize::from(text[end..].starts_with(b"\r\n"));
            self.first_close.get_or_insert(offset + after.min(text.len()));
        }
    }
}
