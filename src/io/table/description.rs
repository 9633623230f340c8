//! What a parser needs to know about a table.

use super::profile::Kind;
use super::remarks::Remarks;
use super::{column_names, header};
use crate::io::source::parts::Layout;
use crate::io::text::dialect::{Comments, Dialect};
use crate::io::text::fields;
use crate::io::text::lines::{self, Line, Start};
use crate::io::text::weight::WeightRule;

#[derive(Clone, Default)]
pub struct Description {
    pub dialect: Dialect,
    /// Where the data begins.
    pub start: Start,
    /// The header as the file has it. Empty if there is none, or it is a comment.
    pub header_row: Vec<u8>,
    /// The names of the columns, if they have any.
    pub header: Vec<String>,
    /// The positions of the source and the target in a row.
    pub columns: [usize; 2],
    /// That of the weight, and the weights to take, if they are read.
    pub weights: Option<(usize, WeightRule)>,
    /// That of the edge labels, if they are read.
    pub edge_labels: Option<usize>,
    pub has_names: bool,
    /// Whether the ends look like numbers, even if they are taken for names.
    pub has_numbers: bool,
    /// Whether a bare `NA` and its like are missing values, and no names.
    pub refuses_missing: bool,
    /// The number of cells in the first row of data.
    pub width: usize,
    /// Whether that row has words after its ids. Names may then hold a delimiter unnoticed.
    pub has_more_words: bool,
    /// Whether that row opens with a number or a time, and not with an id.
    pub opens_with_value: bool,
    /// Whether a quoted cell may hold a line break.
    pub has_long_rows: bool,
    /// The first row of data.
    pub first_row: Vec<u8>,
    /// Whether no title or header precedes that row.
    pub is_first_row_on_top: bool,
    /// Whether only the whole file can show that it is no header.
    pub may_be_headed: bool,
    pub remarks: Remarks,
}

impl Description {
    /// Two numbers at the start of each line, divided by white space.
    pub fn plain(start: Start) -> Self {
        Self { start, columns: [0, 1], has_numbers: true, width: 2, ..Self::default() }
    }

    /// Like [`plain`](Self::plain), and then a weight if there is a `rule` for it.
    pub fn plain_weighted(start: Start, rule: Option<WeightRule>) -> Self {
        Self { weights: rule.map(|rule| (2, rule)), ..Self::plain(start) }
    }

    /// Hand-edited files mix tabs and spaces. With more columns, two tabs may be an empty cell.
    #[inline]
    pub fn dialect_of(&self, line: &[u8]) -> Dialect {
        let may_mix =
            self.dialect.delimiter() == b"\t" && !self.dialect.is_framed && !self.has_names;
        let is_spaced = may_mix && (self.width == 2 || !line.contains(&b'\t'));
        if is_spaced { Dialect::SPACE } else { self.dialect }
    }

    pub fn layout(&self) -> Layout<'_> {
        let header = Some(&self.header_row[..]).filter(|row| !row.is_empty());
        Layout { start: self.start, header, quoting: self.has_long_rows.then_some(self.dialect) }
    }

    /// Takes the width and the start from the `first` row of data.
    pub fn begin_at(&mut self, first: &Line) {
        let last = self.columns[0].max(self.columns[1]);
        let cells = self.dialect.cells(first.text).enumerate();
        let cells = cells.take_while(|(at, cell)| *at <= last || !cell.starts_with(b"{"));
        self.opens_with_value = !self.columns.contains(&0)
            && cells.clone().next().is_some_and(|(_, cell)| Kind::of(cell).is_value());
        let mut extras = cells.clone().skip(last + 1);
        self.has_more_words = extras.any(|(_, cell)| !cell.is_empty() && !fields::is_measure(cell));
        (self.width, self.start, self.first_row) =
            (cells.count(), first.start(), first.text.into());
    }

    /// Takes `header` for the header, below which a row may open like a comment.
    pub fn head_with(&mut self, header: &Line) {
        let width = self.width.max(self.dialect.split(header.text).count());
        (self.start, self.header_row) = (header.after(), header.text.into());
        self.dialect.comments = Comments::UnlessCells(width);
    }

    /// Whether a line is the header again, as in files that were joined.
    pub fn repeats_header(&self, line: &[u8]) -> bool {
        let line = lines::unmarked(line).trim_ascii_end();
        !self.header_row.is_empty() && line == self.header_row.trim_ascii_end()
    }

    /// Whether a comment is the one that stands for the header.
    pub fn is_header_comment(&self, line: &[u8]) -> bool {
        header::names_in(&self.dialect, &line[1..]) == self.header
    }

    /// Whether a row with this `source` has the names of the header in another order.
    #[inline]
    pub fn reorders_header(&self, line: &[u8], source: &[u8]) -> bool {
        self.header.iter().any(|name| name.as_bytes() == source) && {
            let names = header::names_in(&self.dialect, line);
            column_names::ends(&names).is_some()
                && names.iter().all(|name| self.header.contains(name))
        }
    }
}
