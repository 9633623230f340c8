//! Lines: where they end, which are comments, and their words.

/// Where the lines to parse begin.
#[derive(Clone, Copy, Default)]
pub struct Start {
    pub offset: usize,
    pub lines_before: usize,
}

/// Stands for a line break in a quoted cell, so that every row is one line.
pub const INNER_BREAK: u8 = 0x1E;

pub const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// A line of an input's head, without its line end.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub text: &'a [u8],
    /// From 1.
    pub number: usize,
    offset: usize,
    next_offset: usize,
}

impl Line<'_> {
    /// Whether it is neither blank nor a comment.
    pub fn has_content(&self) -> bool {
        !self.text.trim_ascii().is_empty() && !is_comment(self.text)
    }

    /// To parse from this line on.
    pub fn start(&self) -> Start {
        Start { offset: self.offset, lines_before: self.number - 1 }
    }

    /// To parse from the next line on.
    pub fn after(&self) -> Start {
        let lines_before = self.number + count_inner_breaks(self.text);
        Start { offset: self.next_offset, lines_before }
    }
}

/// The lines of `head`. The last one is left out if it may go on.
pub fn head_lines(head: &[u8], complete: bool) -> impl Iterator<Item = Line<'_>> + Clone {
    let (mut offset, mut number) = (first_line(head).offset, 1);
    std::iter::from_fn(move || {
        let rest = &head[offset..];
        let len = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        let end = (len + 1 + usize::from(rest[len..].starts_with(b"\r\n"))).min(rest.len());
        let line = Line { text: &rest[..len], number, offset, next_offset: offset + end };
        (offset, number) = (offset + end, line.after().lines_before + 1);
        (end > 0 && (complete || end < rest.len())).then_some(line)
    })
}

/// To parse all of an input with this `head`, but any byte order mark.
pub fn first_line(head: &[u8]) -> Start {
    Start { offset: head.len() - unmarked(head).len(), lines_before: 0 }
}

/// The text after any byte order mark.
#[inline]
pub fn unmarked(text: &[u8]) -> &[u8] {
    text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text)
}

/// The lines of a chunk, each with its position and without its `\n`.
pub fn chunk_lines(chunk: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let start = Some(next).filter(|&start| start < chunk.len())?;
        let end = line_end(chunk, start);
        next = end + 1;
        Some((start, &chunk[start..end]))
    })
}

/// The position of the first `\n` from `from` on, or the end of the chunk.
#[inline]
pub fn line_end(chunk: &[u8], from: usize) -> usize {
    memchr::memchr(b'\n', &chunk[from..]).map_or(chunk.len(), |len| from + len)
}

pub fn is_comment(line: &[u8]) -> bool {
    // A spreadsheet's error in the first column would otherwise drop its edge in silence.
    const ERRORS: [&str; 7] = ["N/A", "REF!", "VALUE!", "DIV/0!", "NAME?", "NUM!", "NULL!"];
    match line.trim_ascii_start() {
        [b'#', rest @ ..] => !ERRORS.iter().any(|error| rest.starts_with(error.as_bytes())),
        line => line.starts_with(b"%") || line.starts_with(b"//"),
    }
}

/// Whether a comment's first word follows its sign at once, so that it could be a name like `#rust`.
pub fn is_tight_comment(line: &[u8]) -> bool {
    let ([b'#' | b'%', next, ..] | [b'/', b'/', next, ..]) = line else { return false };
    next.is_ascii_alphanumeric() || *next == b'_' || !next.is_ascii()
}

/// The runs between white space.
pub fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// The position just after the first line end in `text`. A final `\r` may be half of one.
pub fn after_first_line(text: &[u8]) -> Option<usize> {
    let at = memchr::memchr2(b'\n', b'\r', text)?;
    match text[at] {
        b'\n' => Some(at + 1),
        _ => text.get(at + 1).map(|&next| at + 1 + usize::from(next == b'\n')),
    }
}

/// The position just after the last line end in `text`. A final `\r` may be half of one.
pub fn after_last_line(text: &[u8]) -> Option<usize> {
    memchr::memrchr2(b'\n', b'\r', text.strip_suffix(b"\r").unwrap_or(text)).map(|at| at + 1)
}

/// Leaves `\n` and `\r\n` as the only line ends.
pub fn replace_lone_returns(text: &mut [u8]) {
    let Some(last) = text.len().checked_sub(1).filter(|_| memchr::memchr(b'\r', text).is_some())
    else {
        return;
    };
    for at in 0..last {
        text[at] = if (text[at] == b'\r') & (text[at + 1] != b'\n') { b'\n' } else { text[at] };
    }
    if text[last] == b'\r' {
        text[last] = b'\n';
    }
}

pub fn count_inner_breaks(text: &[u8]) -> usize {
    memchr::memchr_iter(INNER_BREAK, text).count()
}
