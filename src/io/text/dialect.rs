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
    pub comments: Comments,
    /// Whether `\"` may stand for a quote within a quoted cell, as Spark and R write it.
    may_escape: bool,
}

/// Which of the lines that open with `#`, `%` or `//` are comments. The others are rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Comments {
    All,
    /// Those in which no word follows the sign at once, as it does in `#tag,ann`.
    Loose,
    /// Those that do not divide into this many cells, as the rows under a header do.
    UnlessCells(usize),
    None,
}

/// How well a line fits one way of escaping quotes, from the worst.
#[derive(PartialEq, PartialOrd)]
enum Fit {
    Broken,
    Open,
    Closed,
}

impl Default for Dialect {
    fn default() -> Self {
        Self::SPACE
    }
}

impl Dialect {
    /// Any run of white space divides.
    pub const SPACE: Self = Self::of_byte(b' ');
    pub const TAB: Self = Self::of_byte(b'\t');
    pub const COMMA: Self = Self::of_byte(b',');
    /// The words of a line that Purlin has spelled.
    pub const WRITTEN: Self = Self::SPACE.as_written();

    pub const fn of_byte(delimiter: u8) -> Self {
        let delimiter = [delimiter, 0, 0, 0, 0, 0, 0, 0];
        Self { delimiter, len: 1, is_framed: false, comments: Comments::All, may_escape: true }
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

    /// For rows that Purlin has spelled, in which brackets and backslashes are just letters.
    pub const fn as_written(self) -> Self {
        Self { is_framed: false, may_escape: false, ..self }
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

    #[inline]
    pub fn is_comment(&self, line: &[u8]) -> bool {
        lines::is_comment(line) && !self.is_row_despite_sign(line)
    }

    #[cold]
    fn is_row_despite_sign(&self, line: &[u8]) -> bool {
        match self.comments {
            Comments::All => false,
            Comments::Loose => lines::is_tight_comment(line),
            // Any prose divides at its spaces.
            Comments::UnlessCells(_) if self.is_spaced() && !lines::is_tight_comment(line) => false,
            Comments::UnlessCells(width) => {
                let (cells, last) = self.split(line).fold((0, line), |all, cell| (all.0 + 1, cell));
                cells == width || cells < width && self.cell_end(last, false).1
            }
            Comments::None => true,
        }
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
    ///
    /// A quote within a quoted cell is doubled, as RFC 4180 says. It follows a backslash instead
    /// only if the line makes more sense that way.
    #[inline]
    pub fn cell_end(&self, text: &[u8], is_open: bool) -> (usize, bool) {
        // A quote within a bare cell, as in `5" disk`, is just a letter.
        let quote = match text.iter().find(|&&byte| byte != b' ') {
            _ if is_open => b'"',
            Some(b'"') => b'"',
            Some(b'\'') if self.is_framed => b'\'',
            _ => return (self.bare_cell_end(text), false),
        };
        // Most quoted cells hold neither a quote nor a backslash.
        if !is_open
            && text[0] == quote
            && let Some(len) = text[1..].iter().position(|&byte| byte == quote || byte == b'\\')
            && text[len + 1] == quote
            && (len + 2 == text.len() || self.divides_at(text, len + 2))
        {
            return (len + 2, false);
        }
        let (end, stays_open, has_backslash) = self.quoted_cell_end::<false>(text, quote, is_open);
        if has_backslash && self.may_escape && self.has_escapes(text, quote, is_open) {
            let (end, stays_open, _) = self.quoted_cell_end::<true>(text, quote, is_open);
            return (end, stays_open);
        }
        (end, stays_open)
    }

    #[inline(always)]
    fn divides_at(&self, text: &[u8], at: usize) -> bool {
        match self.delimiter[0] {
            b' ' => text[at].is_ascii_whitespace(),
            first => {
                text[at] == first && (self.len == 1 || text[at..].starts_with(self.delimiter()))
            }
        }
    }

    #[inline(always)]
    fn bare_cell_end(&self, text: &[u8]) -> usize {
        (0..text.len()).find(|&at| self.divides_at(text, at)).unwrap_or(text.len())
    }

    /// The cell's end, whether a quote is open there, and whether the cell holds a backslash. With
    /// `ESCAPES`, the byte after a backslash is just a letter.
    #[inline(always)]
    fn quoted_cell_end<const ESCAPES: bool>(
        &self,
        text: &[u8],
        quote: u8,
        mut is_open: bool,
    ) -> (usize, bool, bool) {
        let (mut has_backslash, mut is_escaped) = (false, false);
        let end = (0..text.len()).find(|&at| {
            is_open ^= text[at] == quote && !is_escaped;
            has_backslash |= text[at] == b'\\';
            is_escaped = ESCAPES && is_open && !is_escaped && text[at] == b'\\';
            !is_open && self.divides_at(text, at)
        });
        (end.unwrap_or(text.len()), is_open, has_backslash)
    }

    /// Whether the cells that open `text` fit backslashes before quotes better than doubled quotes.
    #[cold]
    fn has_escapes(&self, text: &[u8], quote: u8, is_open: bool) -> bool {
        self.fit::<true>(text, quote, is_open) > self.fit::<false>(text, quote, is_open)
    }

    fn fit<const ESCAPES: bool>(&self, mut text: &[u8], quote: u8, mut is_open: bool) -> Fit {
        // Without a bound, a line of many cells would take quadratic time.
        const CELLS_AHEAD: usize = 16;
        for _ in 0..CELLS_AHEAD {
            text = &text[text.iter().take_while(|&&byte| byte == b' ').count()..];
            let mut end = 0;
            if is_open || text.first() == Some(&quote) {
                end = usize::from(!is_open);
                loop {
                    end += match text[end.min(text.len())..] {
                        [] => return Fit::Open,
                        [b'\\', ..] if ESCAPES => 2,
                        [a, b, ..] if !ESCAPES && [a, b] == [quote; 2] => 2,
                        [byte, ..] if byte == quote => break,
                        _ => 1,
                    };
                }
                end += 1;
            }
            let bare = &text[end..][..self.bare_cell_end(&text[end..])];
            if end > 0 && !bare.trim_ascii().is_empty() || bare.contains(&quote) {
                return Fit::Broken;
            }
            let Some(rest) = text.get(end + bare.len() + self.len..) else { break };
            (text, is_open) = (rest, false);
        }
        Fit::Closed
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
