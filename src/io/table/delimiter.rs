//! Finds what divides the cells of a sample.

use super::profile::most;
use crate::error::{Result, error};
use crate::io::text::dialect::{self, Dialect};
use crate::io::text::fields;
use crate::io::text::lines::{self, Line};

/// Titles and a header take at most this many rows.
pub const PREAMBLE_ROWS: usize = 8;

/// In the order of trial. Hive writes the byte 1.
pub const USUAL: [Dialect; 6] = [
    Dialect::TAB,
    Dialect::of_byte(b';'),
    Dialect::COMMA,
    Dialect::of_byte(b'|'),
    Dialect::of_byte(1),
    Dialect::SPACE,
];

/// The delimiter as a caller spells it.
pub fn parse(text: &str) -> Result<Dialect> {
    let spelled = if ["tab", "\\t"].contains(&text) { "\t" } else { text };
    Dialect::of(spelled.as_bytes()).ok_or_else(|| {
        error!(Argument, "--delimiter takes 1 to 8 bytes, with no quote or line break")
    })
}

/// The first dialect under which `is_header` holds for an early row; or else the rows open with so
/// many `numbers`; or else most of them divide.
pub fn detect(
    rows: &[Line],
    numbers: usize,
    is_header: impl Fn(&Dialect, &Line) -> bool,
) -> Dialect {
    // Titles and a header lie in the first half.
    let later = &rows[rows.len() / 2..];
    let is_framed = are_framed(later);
    let usual = USUAL.map(|usual| Dialect::framed(usual, is_framed));
    let signs =
        later.last().and_then(|row| first_signs(row.text)).map(|signs| signs.framed(is_framed));
    let is_long = |dialect: &Dialect, row: &Line| dialect.split(row.text).nth(1).is_some();
    let opens_with_numbers = |dialect: &Dialect| {
        let has_numbers =
            |row: &Line| dialect.cells(row.text).take(numbers).all(fields::is_numeric);
        most(later, |row| is_long(dialect, row) && has_numbers(row))
    };
    let has_header = |dialect: &Dialect| {
        rows.iter().take(PREAMBLE_ROWS).any(|row| is_header(dialect, row))
            && (rows.len() == 1 || most(later, |row| is_long(dialect, row)))
    };
    let all = || usual.into_iter().chain(signs);
    // `a::b c::d` are two names, but `a::b::New York` has no other delimiter.
    let found = all()
        .find(has_header)
        .or_else(|| all().find(opens_with_numbers))
        .or_else(|| all().find(|dialect| divides(dialect, rows)));
    // In `New York -> Rome`, the spaces divide nothing.
    let is_between_phrases = |arrow: &Dialect| {
        let place = |row: &Line| lines::words(row.text).position(|word| word == arrow.delimiter());
        arrow.delimiter().ends_with(b">")
            && later.iter().all(|row| place(row).is_some())
            && rows.iter().any(|row| place(row) > Some(1))
    };
    let found = found.map(|found| {
        signs.filter(|arrow| found.is_spaced() && is_between_phrases(arrow)).unwrap_or(found)
    });
    let in_first = |dialect: &Dialect| {
        rows.first().is_some_and(|row| row.text.contains(&dialect.delimiter()[0]))
    };
    found.or_else(|| usual.into_iter().find(in_first)).unwrap_or(Dialect::SPACE)
}

/// Whether the rows are tuples, or statements like `a -> b;`.
fn are_framed(rows: &[Line]) -> bool {
    let is_tuple = |row: &[u8]| {
        let (row, inside) = (row.trim_ascii(), dialect::unframed(row));
        // In `(a) (b)`, the first bracket closes before the row ends.
        let first_bracket = inside.iter().find(|byte| b"([)]".contains(byte));
        let is_closed = matches!(row, [.., b')' | b']'] | [.., b')' | b']', b',' | b';']);
        matches!(row, [b'(' | b'[', ..]) && is_closed && !matches!(first_bracket, Some(b')' | b']'))
    };
    let is_statement = |row: &[u8]| {
        let has = |arrow: &[u8]| memchr::memmem::find(row, arrow).is_some();
        let is_ended =
            row.trim_ascii().strip_suffix(b";").is_some_and(|rest| !rest.contains(&b';'));
        (has(b"->") || has(b"--")) && is_ended
    };
    most(rows, |row| is_tuple(row.text)) || most(rows, |row| is_statement(row.text))
}

/// The first run of several signs in a row, such as `::` or `->`.
fn first_signs(row: &[u8]) -> Option<Dialect> {
    let is_sign = |byte: &u8| b"-<>=:|~^*+&".contains(byte);
    let mut runs = row.chunk_by(|a, b| is_sign(a) == is_sign(b));
    Dialect::of(runs.find(|run| is_sign(&run[0]) && run.len() > 1)?)
}

fn divides(dialect: &Dialect, rows: &[Line]) -> bool {
    // NetworkX's `a b {'x': 1, 'y': 2}` and the weight in `a b 0,5` hold commas that divide nothing.
    let has_spaced_ids = |line: &Line| {
        let mut words = lines::words(line.text);
        words.by_ref().take(2).all(|word| !word.contains(&b','))
            && words.next().is_some_and(|third| third.starts_with(b"{") || third.starts_with(b"0,"))
    };
    // In `ann "Smith, Bob"`, the comma would leave a quote open.
    let is_whole = |cell: &&[u8]| {
        memchr::memchr_iter(b'"', cell).count().is_multiple_of(2) || fields::is_quoted(cell)
    };
    most(rows, |row| dialect.split(row.text).take(2).filter(is_whole).count() == 2)
        && (dialect.delimiter() != b"," || !rows.iter().any(has_spaced_ids))
}
