//! Works out how an edge list is written: its delimiter, its header and its two id columns.

use super::fields::{self, Line};
use super::input::Input;
use super::lines::Start;

/// In the order of trial. A space stands for any white space.
const DELIMITERS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];
/// Titles and a header take at most this many rows.
const PREAMBLE_ROWS: usize = 8;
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
    /// The first row of data.
    pub start: Start,
}

impl Dialect {
    /// Two ids at the start of each line, divided by white space.
    pub fn plain(start: Start) -> Self {
        Self { delimiter: b' ', columns: [0, 1], width: 2, start }
    }

    /// The data begins at the first row with ids in its id columns, unless it would be unsafe to
    /// skip the rows above: those are then parsed, and refused by their line number.
    pub fn detect(input: &Input, header: Option<bool>) -> Self {
        let lines = fields::head_lines(&input.head, input.complete);
        let rows = lines.clone().filter(|line| line.has_content() && !is_empty_row(line.text));
        let rows: Vec<_> = rows.take(PREAMBLE_ROWS + 1).collect();
        let Some(first) = rows.first() else {
            return Self::plain(lines.last().map_or_else(Start::default, |line| line.after()));
        };
        let fitting =
            |at: usize| DELIMITERS.into_iter().find_map(|d| Self::fit(&rows, at, d, header));
        let candidates = match header {
            Some(true) => 1..rows.len(),
            Some(false) => 0..1,
            None => 0..rows.len(),
        };
        if let Some(dialect) = candidates.into_iter().find_map(fitting) {
            return dialect;
        }
        let delimiter = DELIMITERS.into_iter().find(|d| first.text.contains(d)).unwrap_or(b' ');
        let named = named_columns(first, delimiter).filter(|_| header != Some(false));
        let start =
            if named.is_some() || header == Some(true) { first.after() } else { first.start() };
        Self { delimiter, columns: named.unwrap_or([0, 1]), width: 2, start }
    }

    /// The dialect in which `rows[at]` is the first data, if that makes sense.
    fn fit(rows: &[Line], at: usize, delimiter: u8, header: Option<bool>) -> Option<Self> {
        let cells = |line: &Line| fields::split(line.text, delimiter).count();
        let data: Vec<_> = fields::split(rows[at].text, delimiter).collect();
        let mut columns = [0, 1];
        if let Some(above) = at.checked_sub(1).map(|at| &rows[at]) {
            // R leaves out the name of the index column, and pandas leaves it empty.
            let first_name = fields::split(above.text, delimiter).next().unwrap_or_default();
            let unnamed = first_name.is_empty() || first_name.starts_with(b"Unnamed: ");
            let omitted = above.text.starts_with(b"\"") && cells(above) + 1 == data.len();
            let indexed = (unnamed || omitted) && data.len() > 2;
            let named = named_columns(above, delimiter);
            columns = match named {
                Some(named) => named.map(|column| column + usize::from(omitted)),
                None => columns.map(|column| column + usize::from(indexed)),
            };
            let is_header = named.is_some() || indexed || header == Some(true);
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
        columns.iter().all(has_id).then_some(Self {
            delimiter,
            columns,
            width: data.len(),
            start: rows[at].start(),
        })
    }
}

/// Whether a row holds only delimiters, as spreadsheets save a blank one.
pub fn is_empty_row(line: &[u8]) -> bool {
    line.iter().all(|byte| byte.is_ascii_whitespace() || b",;|\"\x1A".contains(byte))
}

fn filled_cells(line: &Line, delimiter: u8) -> usize {
    fields::split(line.text, delimiter).filter(|cell| !cell.is_empty()).count()
}

/// Whether a row is a title or a header, rather than a damaged edge like `x3 2`.
fn is_text(line: &Line, delimiter: u8, set_apart: bool) -> bool {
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

/// The columns that a header names as the source and the target.
fn named_columns(header: &Line, delimiter: u8) -> Option<[usize; 2]> {
    let simplify = |cell: &[u8]| -> String {
        let kept = cell.iter().filter(|byte| byte.is_ascii_alphanumeric());
        kept.map(|byte| char::from(byte.to_ascii_lowercase())).collect()
    };
    let names: Vec<_> = fields::split(header.text, delimiter).map(simplify).collect();
    let find = |known: &[&str]| names.iter().position(|name| known.contains(&name.as_str()));
    Some([find(COLUMN_NAMES[0])?, find(COLUMN_NAMES[1])?])
}
