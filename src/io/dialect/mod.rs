//! Works out how an edge list is written: its delimiter, its header and its two id columns.

pub mod names;

use super::fields::Start;
use super::fields::{self, Line};
use super::input::Input;

/// In the order of trial. A space stands for any white space.
const DELIMITERS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];
/// Titles and a header take at most this many rows.
pub const PREAMBLE_ROWS: usize = 8;
/// The rows that are looked at to find the dialect.
const SAMPLE_ROWS: usize = 200;
const COLUMN_NAMES: [&[&str]; 2] = [
    &["source", "src", "from", "sourceid", "srcid", "fromid", "fromnodeid", "node1"],
    &[
        "target",
        "dst",
        "to",
        "targetid",
        "dstid",
        "toid",
        "tonodeid",
        "node2",
        "dest",
        "destination",
    ],
];

#[derive(Clone, Copy)]
pub struct Dialect {
    pub delimiter: u8,
    /// The positions of the source and the target in a row.
    pub columns: [usize; 2],
    /// The number of cells in the first row of data.
    pub width: usize,
    /// Whether that row has words after its ids. Names may then hold a delimiter unnoticed.
    pub has_more_words: bool,
    /// The first row of data.
    pub start: Start,
}

impl Dialect {
    /// Two ids at the start of each line, divided by white space.
    pub fn plain(start: Start) -> Self {
        Self { delimiter: b' ', columns: [0, 1], width: 2, has_more_words: false, start }
    }

    /// The dialect in which `first` is the first row of data.
    pub fn like(first: &Line, delimiter: u8, columns: [usize; 2]) -> Self {
        let cells = fields::split(first.text, delimiter).enumerate();
        let cells = cells.take_while(|(at, cell)| *at < 2 || !cell.starts_with(b"{"));
        let mut extras = cells.clone().skip(columns[0].max(columns[1]) + 1);
        let has_more_words = extras.any(|(_, cell)| !cell.is_empty() && !fields::is_measure(cell));
        Self { delimiter, columns, width: cells.count(), has_more_words, start: first.start() }
    }

    /// The dialect in which the data begins at the first row with numbers in its id columns, if it
    /// is safe to skip the rows above.
    pub fn of_numbers(rows: &[Line], header: Option<bool>) -> Option<Self> {
        let rows = &rows[..rows.len().min(PREAMBLE_ROWS + 1)];
        let fitting =
            |at: usize| DELIMITERS.into_iter().find_map(|d| Self::fit(rows, at, d, header));
        let candidates = match header {
            Some(true) => 1..rows.len(),
            Some(false) => 0..rows.len().min(1),
            None => 0..rows.len(),
        };
        candidates.into_iter().find_map(fitting)
    }

    /// The dialect that takes all but a sure header as data, which is then refused by its line.
    pub fn unfitting(first: &Line, header: Option<bool>) -> Self {
        let delimiter = DELIMITERS.into_iter().find(|d| first.text.contains(d)).unwrap_or(b' ');
        let named = named_columns(first, delimiter).filter(|_| header != Some(false));
        let start =
            if named.is_some() || header == Some(true) { first.after() } else { first.start() };
        Self { delimiter, columns: named.unwrap_or([0, 1]), ..Self::plain(start) }
    }

    /// The dialect in which `rows[at]` is the first data, if that makes sense.
    fn fit(rows: &[Line], at: usize, delimiter: u8, header: Option<bool>) -> Option<Self> {
        let data: Vec<_> = fields::split(rows[at].text, delimiter).collect();
        let mut columns = [0, 1];
        if let Some(above) = at.checked_sub(1).map(|at| &rows[at]) {
            let heading = Heading::read(above, data.len(), delimiter);
            let is_header = heading.is_certain || header == Some(true);
            columns = heading.columns;
            let titles = &rows[..at - usize::from(is_header)];
            let skippable = |(index, line): (usize, &Line)| {
                let set_apart = rows[index + 1].number > line.number + 1 || index + 1 < at;
                is_text(line, delimiter, set_apart)
            };
            // Two rows of words that are as wide as the data are more likely edges between names.
            let wide = titles.iter().filter(|line| filled_cells(line, delimiter) == data.len());
            if !titles.iter().enumerate().all(skippable) || wide.count() > 1 {
                return None;
            }
        }
        let has_id =
            |&column: &usize| data.get(column).is_some_and(|cell| fields::is_numeric(cell));
        columns.iter().all(has_id).then(|| Self::like(&rows[at], delimiter, columns))
    }
}

/// What a row says about the columns below it, if it is their header.
pub struct Heading {
    pub columns: [usize; 2],
    /// Whether it names the id columns or leaves an index unnamed, as only a header does.
    pub is_certain: bool,
}

impl Heading {
    /// `width` is that of the next row.
    pub fn read(row: &Line, width: usize, delimiter: u8) -> Self {
        // R leaves out the name of the index column, and pandas leaves it empty.
        let mut cells = fields::split(row.text, delimiter);
        let first_name = cells.next().unwrap_or_default();
        let unnamed = first_name.is_empty() || first_name.starts_with(b"Unnamed: ");
        let omitted = row.text.starts_with(b"\"") && cells.count() + 2 == width;
        let (indexed, named) = ((unnamed || omitted) && width > 2, named_columns(row, delimiter));
        let columns = match named {
            Some(named) => named.map(|column| column + usize::from(omitted)),
            None => [0, 1].map(|column| column + usize::from(indexed)),
        };
        Self { columns, is_certain: named.is_some() || indexed }
    }
}

/// The first rows that are neither comments nor empty.
pub fn sample<'a>(input: &'a Input) -> Vec<Line<'a>> {
    let lines = fields::head_lines(&input.head, input.complete);
    lines.filter(|line| line.has_content() && !is_empty_row(line.text)).take(SAMPLE_ROWS).collect()
}

/// Whether a row holds only delimiters, as spreadsheets save a blank one.
pub fn is_empty_row(line: &[u8]) -> bool {
    line.iter().all(|byte| byte.is_ascii_whitespace() || b",;|\"\x1A".contains(byte))
}

pub fn filled_cells(line: &Line, delimiter: u8) -> usize {
    fields::split(line.text, delimiter).filter(|cell| !cell.is_empty()).count()
}

/// Whether a row is a title or a header, rather than a damaged edge like `x3 2`.
pub fn is_text(line: &Line, delimiter: u8, set_apart: bool) -> bool {
    let mut cells = fields::split(line.text, delimiter);
    let (first, second) = (cells.next().unwrap_or_default(), cells.next().unwrap_or_default());
    let has_letter = !first.starts_with(b"#")
        && first.iter().any(|&byte| byte.is_ascii_alphabetic() || byte >= 0x80);
    let opens_with_id = fields::words(first).next().is_some_and(fields::is_numeric);
    has_letter
        && (set_apart || !fields::is_numeric(second))
        && (set_apart || !opens_with_id)
        && !fields::is_numeric(first)
}

/// A cell's letters, in lower case, and digits.
fn simplified(cell: &[u8]) -> String {
    let kept = cell.iter().filter(|byte| byte.is_ascii_alphanumeric());
    kept.map(|byte| char::from(byte.to_ascii_lowercase())).collect()
}

/// The columns that a header names as the source and the target.
fn named_columns(header: &Line, delimiter: u8) -> Option<[usize; 2]> {
    columns_called(header, delimiter, COLUMN_NAMES)
}

/// The two columns that a header calls by one of these names each.
pub fn columns_called(header: &Line, delimiter: u8, known: [&[&str]; 2]) -> Option<[usize; 2]> {
    let names: Vec<_> = fields::split(header.text, delimiter).map(simplified).collect();
    let find = |known: &[&str]| names.iter().position(|name| known.contains(&name.as_str()));
    Some([find(known[0])?, find(known[1])?])
}
