//! How a row divides into cells.

use super::lines;

const LONGEST_DELIMITER: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dialect {
    delimiter: [u8; LONGEST_DELIMITER],
    len: usize,
    /// Whether rows are printed as by a program, like `('a', 'b'),` or `a -> b;`. The signs around
    /// a row are then dropped, and single quotes count as quotes.
    pub is_framed: bool,
    /// Whether a row like `#tag,ann` is data.
    pub has_tags: bool,
}

impl Dialect {
    /// Any run of white space divides.
    pub const SPACE: Self = Self::of_byte(b' ');
    pub const TAB: Self = Self::of_byte(b'\t');
    pub const COMMA: Self = Self::of_byte(b',');

    pub const fn of_byte(delimiter: u8) -> Self {
        let delimiter = [delimiter, 0, 0, 0, 0, 0, 0, 0];
        Self { delimiter, len: 1, is_framed: false, has_tags: false }
    }

    /// Spaces around the delimiter do not count, since cells are trimmed.
    pub fn of(text: &[u8]) -> Option<Self> {
        let text = match text.trim_ascii() {
            b"" if text.contains(&b'\t') => b"\t",
            b"" => text.get(..1)?,
            text => text,
        };
        let mut dialect = Self { len: text.len(), ..Self::of_byte(0) };
        dialect.delimiter.get_mut(..text.len())?.copy_from_slice(text);
        (!text.iter().any(|byte| b"\"\r\n".contains(byte))).then_some(dialect)
    }

    pub fn framed(self, is_framed: bool) -> Self {
        Self { is_framed, ..self }
    }

    pub fn delimiter(&self) -> &[u8] {
        &self.delimiter[..self.len]
    }

    pub fn is_spaced(&self) -> bool {
        self.delimiter[0] == b' '
    }

    pub fn is_comment(&self, line: &[u8]) -> bool {
        lines::is_comment(line) && !(self.has_tags && lines::is_tight_comment(line))
    }

    /// The cells, trimmed and with their quotes on.
    #[inline]
    pub fn split<'a>(&self, line: &'a [u8]) -> Cells<'a> {
        Cells { dialect: *self, rest: Some(if self.is_framed { unframed(line) } else { line }) }
    }

    /// The cells, trimmed and without their quotes.
    pub fn cells<'a>(&self, line: &'a [u8]) -> impl Iterator<Item = &'a [u8]> + Clone + use<'a> {
        self.split(line).map(bare)
    }

    pub fn filled_cells(&self, line: &[u8]) -> usize {
        self.cells(line).filter(|cell| !cell.is_empty()).count()
    }

    /// Where the cell that opens `text` ends, and whether a quote is open there. If `is_open`, the
    /// cell has begun on an earlier line.
    #[inline]
    pub fn cell_end(&self, text: &[u8], mut is_open: bool) -> (usize, bool) {
        let divides = |at: usize| match self.delimiter[0] {
            b' ' => text[at].is_ascii_whitespace(),
            first => {
                text[at] == first && (self.len == 1 || text[at..].starts_with(self.delimiter()))
            }
        };
        // A quote within a bare cell, as in `5" disk`, is just a letter.
        let quote = match text.iter().find(|&&byte| byte != b' ') {
            _ if is_open => b'"',
            Some(b'"') => b'"',
            Some(b'\'') if self.is_framed => b'\'',
            _ => return ((0..text.len()).find(|&at| divides(at)).unwrap_or(text.len()), false),
        };
        let end = (0..text.len()).find(|&at| {
            is_open ^= text[at] == quote;
            !is_open && divides(at)
        });
        (end.unwrap_or(text.len()), is_open)
    }
}

#[derive(Clone)]
pub struct Cells<'a> {
    dialect: Dialect,
    rest: Option<&'a [u8]>,
}

impl<'a> Cells<'a> {
    /// The text from the next cell on.
    pub fn rest(&self) -> &'a [u8] {
        self.rest.unwrap_or_default().trim_ascii()
    }
}

impl<'a> Iterator for Cells<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let mut text = self.rest?;
        if self.dialect.is_spaced() {
            text = Some(text.trim_ascii_start()).filter(|text| !text.is_empty())?;
        }
        let (end, _) = self.dialect.cell_end(text, false);
        self.rest = text.get(end + self.dialect.len..);
        Some(text[..end].trim_ascii())
    }
}

/// A cell without the quotes around it.
pub fn bare(cell: &[u8]) -> &[u8] {
    match cell {
        [b'"', inside @ .., b'"'] | [b'\'', inside @ .., b'\''] => inside.trim_ascii(),
        _ => cell,
    }
}

/// A row without the brackets around it, and the comma or semicolon after it.
pub fn unframed(line: &[u8]) -> &[u8] {
    let start = line.iter().take_while(|byte| b"([ \t".contains(byte)).count();
    let after = line[start..].iter().rev().take_while(|byte| b")],; \t\r".contains(byte)).count();
    &line[start..line.len() - after]
}

/// The only cell of a row, without the empty ones with which a spreadsheet may pad it.
pub fn unpadded(line: &[u8]) -> &[u8] {
    let last = line.iter().rposition(|byte| !b",;\t \r".contains(byte));
    line[..last.map_or(0, |last| last + 1)].trim_ascii()
}

/// Whether a row holds only delimiters and empty quotes, as spreadsheets save a blank one.
pub fn is_empty_row(mut line: &[u8]) -> bool {
    loop {
        line = match line {
            [] => return true,
            [b'"', b'"', rest @ ..] if rest.first() != Some(&b'"') => rest,
            [b' ' | b'\t' | b'\r' | b'\x0C' | b',' | b';' | b'|' | b'\x1A', rest @ ..] => rest,
            _ => return false,
        };
    }
}
