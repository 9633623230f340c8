//! The first rows of a table, in cells.

use super::delimiter;
use crate::io::source::Input;
use crate::io::text::dialect::{self, Comments, Dialect};
use crate::io::text::lines::{self, Line};
use crate::io::text::quotes::{self, Ending};

const ROWS: usize = 200;

/// A copy of an input's head in which each row is one line.
pub struct Head {
    text: Vec<u8>,
    complete: bool,
    /// Whether a quote that opens a cell fails to close one.
    pub has_stray_quote: bool,
}

impl Head {
    /// Rows are joined under each of the `dialects`.
    pub fn of(input: &Input, dialects: &[Dialect]) -> Self {
        let (mut text, mut has_stray_quote) = (input.head.clone(), false);
        let first = input.first_line().offset;
        for dialect in dialects {
            match quotes::join_rows(dialect, &mut text[first..]) {
                Err((start, Ending::Open)) if !input.complete && start > text.len() / 2 => {
                    text.truncate(first + start + 1)
                }
                Err((_, ending)) => has_stray_quote |= input.complete || ending == Ending::Broken,
                Ok(()) => {}
            }
        }
        Self { text, complete: input.complete, has_stray_quote }
    }

    /// For a search of the delimiter.
    pub fn of_any_dialect(input: &Input) -> Self {
        Self::of(input, &delimiter::USUAL)
    }

    fn lines(&self) -> impl Iterator<Item = Line<'_>> + Clone {
        lines::head_lines(&self.text, self.complete)
            .filter(|line| !dialect::is_empty_row(line.text))
    }

    /// The first rows that are no comments. If all are comments like `#tag,ann`, those.
    pub fn rows(&self) -> Vec<Line<'_>> {
        let rows: Vec<_> = self.lines().filter(Line::has_content).take(ROWS).collect();
        let is_like_row = |line: &Line| rows.is_empty() && lines::is_tight_comment(line.text);
        if self.lines().take(ROWS).filter(is_like_row).count() > 1 {
            self.lines().filter(is_like_row).take(ROWS).collect()
        } else {
            rows
        }
    }

    pub fn sample(&self, dialect: Dialect) -> Sample<'_> {
        let is_row = |line: &Line| !dialect.is_comment(line.text);
        let rows: Vec<_> = self.lines().filter(is_row).take(ROWS).collect();
        Sample {
            dialect,
            comments: self.lines().take_while(|line| !is_row(line)).collect(),
            cells: rows.iter().map(|row| dialect.cells(row.text).collect()).collect(),
            is_whole: self.complete && rows.len() < ROWS,
            rows,
        }
    }

    /// Adds to a `sample` that ends with its `header` the rows below that, which open like comments.
    pub fn extend<'a>(&'a self, sample: &mut Sample<'a>, header: &Line) {
        let mut dialect = sample.dialect;
        dialect.comments = Comments::UnlessCells(dialect.split(header.text).count());
        let is_row = |line: &Line| line.number > header.number && !dialect.is_comment(line.text);
        for row in self.lines().filter(is_row).take(ROWS) {
            sample.cells.push(dialect.cells(row.text).collect());
            sample.rows.push(row);
        }
    }
}

pub struct Sample<'a> {
    pub dialect: Dialect,
    /// Those above the first row.
    pub comments: Vec<Line<'a>>,
    /// Neither comments nor empty.
    pub rows: Vec<Line<'a>>,
    /// Of each row, without their quotes.
    pub cells: Vec<Vec<&'a [u8]>>,
    /// Whether the file has no more rows.
    pub is_whole: bool,
}
