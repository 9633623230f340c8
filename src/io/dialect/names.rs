//! The dialect of a file whose cells are words: an edge list of names, or a file of labels.
//!
//! With numbers, a header shows by its letters. Here it takes other signs, and may stay in doubt.

use super::{DELIMITERS, Dialect, Heading, filled_cells, simplified};
use crate::io::fields::{self, Line};

/// Words that head a column of vertices, alone or before `id`, `name` or a counter.
const COLUMN_WORDS: [&str; 18] = [
    "",
    "node",
    "vertex",
    "from",
    "to",
    "source",
    "target",
    "src",
    "dst",
    "start",
    "end",
    "head",
    "tail",
    "user",
    "parent",
    "child",
    "origin",
    "destination",
];

/// The first delimiter that divides most of the rows.
pub fn delimiter(rows: &[Line]) -> u8 {
    // NetworkX's `a b {'x': 1, 'y': 2}` and the weight in `a b 0,5` hold commas that divide nothing.
    let has_spaced_ids = |line: &Line| {
        let mut words = fields::words(line.text);
        words.by_ref().take(2).all(|word| !word.contains(&b','))
            && words.next().is_some_and(|third| third.starts_with(b"{") || third.starts_with(b"0,"))
    };
    let divides = |delimiter: &u8| {
        // In `ann "Smith, Bob"`, the comma would leave a quote open.
        let is_whole = |cell: &[u8]| memchr::memchr_iter(b'"', cell).count().is_multiple_of(2);
        let cells = |line: &&Line| {
            fields::split_quoted(line.text, *delimiter)
                .take(2)
                .filter(|cell| is_whole(cell))
                .count()
        };
        let divided = rows.iter().filter(|line| cells(line) == 2);
        2 * divided.count() > rows.len() && (*delimiter != b',' || !rows.iter().any(has_spaced_ids))
    };
    DELIMITERS.into_iter().find(divides).unwrap_or(b' ')
}

/// The rows from the first that is no title.
pub fn past_titles<'a, 'b>(rows: &'a [Line<'b>], delimiter: u8) -> &'a [Line<'b>] {
    // pandas heads a column of values, or its index, with an empty cell.
    let is_title =
        |line: &&Line| filled_cells(line, delimiter) < 2 && line.text.first() != Some(&delimiter);
    let titles = rows.iter().take_while(is_title).count();
    let named = rows
        .iter()
        .take(super::PREAMBLE_ROWS)
        .position(|line| super::named_columns(line, delimiter).is_some());
    let set_apart = |at: &usize| *at > 0 && rows[*at].number > rows[at - 1].number + 1;
    &rows[named.filter(set_apart).unwrap_or(if titles < rows.len() { titles } else { 0 })..]
}

/// The dialect of `rows`, which are some, and whether its first row of data may be a header.
pub fn detect(rows: &[Line], header: Option<bool>) -> (Dialect, bool) {
    let delimiter = delimiter(rows);
    let rows = if header == Some(false) { rows } else { past_titles(rows, delimiter) };
    let cells: Vec<Vec<_>> =
        rows.iter().map(|line| fields::split(line.text, delimiter).collect()).collect();
    let heading = Heading::read(&rows[0], cells.get(1).map_or(0, Vec::len), delimiter);
    let verdict =
        header.or(heading.is_certain.then_some(true)).or_else(|| is_header(&cells, delimiter));
    let dialect = match (verdict, rows.get(1)) {
        (Some(true), Some(first)) => Dialect::like(first, delimiter, heading.columns),
        (Some(true), None) => Dialect::plain(rows[0].after()),
        _ => Dialect::like(&rows[0], delimiter, [0, 1]),
    };
    (dialect, verdict.is_none())
}

/// Whether the first of these rows heads the others, if the start of the file can tell.
fn is_header(rows: &[Vec<&[u8]>], delimiter: u8) -> Option<bool> {
    let [first, second, ..] = rows else { return Some(false) };
    let (&[a, b, ..], others) = (&first[..], &rows[1..]) else { return Some(false) };
    let recurs = others.iter().flat_map(|row| row.iter().take(2)).any(|name| [a, b].contains(name));
    let is_numeric = |row: &Vec<&[u8]>, column: usize| {
        row.get(column).is_some_and(|cell| fields::is_measure(cell))
    };
    let mut measures =
        (0..first.len()).filter(|&column| others.iter().all(|row| is_numeric(row, column)));
    if recurs || first.get(2).is_some_and(|cell| cell.starts_with(b"{")) {
        return Some(false);
    } else if measures.clone().next().is_some() {
        return Some(measures.any(|column| !is_numeric(first, column)));
    }
    let [a, b] = [a, b].map(simplified);
    let stem =
        |word: &str| word.trim_end_matches(|letter: char| letter.is_ascii_digit()).to_owned();
    let next_stem = stem(&simplified(second.first().unwrap_or(&&[][..])));
    let is_column_word = |word: &str| {
        let word = stem(word);
        let bare = word.strip_suffix("id").or(word.strip_suffix("name"));
        !word.is_empty() && COLUMN_WORDS.contains(&bare.unwrap_or(&word))
    };
    let is_counted = |[x, y]: [char; 2]| {
        a.strip_suffix(x).is_some_and(|stem| !stem.is_empty() && b.strip_suffix(y) == Some(stem))
    };
    let look_like_columns = is_counted(['1', '2'])
        || a.len() > 3 && is_counted(['a', 'b'])
        || is_column_word(&a) && is_column_word(&b);
    match stem(&a) == next_stem {
        true => Some(false),
        false if look_like_columns => Some(true),
        // Only a table has a header, and none is headed by single letters.
        false => {
            (delimiter == b' ' || a.len() < 3 || b.len() < 3 || others.len() < 2).then_some(false)
        }
    }
}
