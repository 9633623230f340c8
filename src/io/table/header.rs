//! Finds where a table's data begins, and what names its columns.
//!
//! Above numbers, a header shows by its letters. Above words it takes other signs, and may stay in doubt.

use super::column_names::{self, Chosen};
use super::delimiter::PREAMBLE_ROWS;
use super::profile::Kind;
use super::sample::Sample;
use crate::io::options::ReadOptions;
use crate::io::text::dialect::Dialect;
use crate::io::text::fields;
use crate::io::text::lines::{self, Line};

/// What precedes the data.
#[derive(Default)]
pub struct Preamble<'a> {
    /// The rows of the sample that are titles or a header.
    pub rows: usize,
    pub header: Option<Line<'a>>,
    /// From the header, or from a comment that stands for one.
    pub names: Vec<String>,
    /// Whether only the words of the header, against the values below, speak for it.
    pub is_guessed: bool,
    /// Whether the first row of data may be a header.
    pub is_in_doubt: bool,
}

pub fn names_in(dialect: &Dialect, row: &[u8]) -> Vec<String> {
    dialect.cells(row).map(|cell| String::from_utf8_lossy(&fields::utf8(cell)).into()).collect()
}

/// Whether these are the names of the chosen columns, or else well-known ones.
pub fn names_the_ends(names: &[String], chosen: Option<&Chosen>) -> bool {
    match chosen.filter(|chosen| chosen.numbers().is_none()) {
        Some(chosen) => chosen.locate(names, usize::MAX).is_ok(),
        None => column_names::ends(names).is_some(),
    }
}

/// Whether the header leaves the name of an index empty, as pandas does.
pub fn has_unnamed_index(names: &[String]) -> bool {
    names.len() > 2 && (names[0].is_empty() || names[0].starts_with("Unnamed: "))
}

/// Whether a quoted header lacks the name of an index, as R writes it.
pub fn omits_index(dialect: &Dialect, header: &Line, width: usize) -> bool {
    header.text.starts_with(b"\"") && dialect.split(header.text).count() + 1 == width && width > 2
}

/// Whether a row is a title or a header, rather than a damaged edge like `x3 2`.
pub fn is_text(dialect: &Dialect, line: &Line, set_apart: bool) -> bool {
    let mut cells = dialect.cells(line.text);
    let (first, second) = (cells.next().unwrap_or_default(), cells.next().unwrap_or_default());
    let has_letter = !first.starts_with(b"#")
        && first.iter().any(|&byte| byte.is_ascii_alphabetic() || byte >= 0x80);
    let opens_with_id = lines::words(first).next().is_some_and(fields::is_numeric);
    has_letter
        && (set_apart || !fields::is_numeric(second) && !opens_with_id)
        && !fields::is_numeric(first)
}

/// The number of rows with one cell at the top, unless all are such.
pub fn count_titles(sample: &Sample) -> usize {
    // pandas heads a column of values, or its index, with an empty cell.
    let is_title = |line: &&Line| {
        sample.dialect.filled_cells(line.text) < 2
            && !line.text.starts_with(sample.dialect.delimiter())
    };
    sample.rows.iter().position(|row| !is_title(&row)).unwrap_or(0)
}

pub struct Search<'a, 'b> {
    pub sample: &'b Sample<'a>,
    pub chosen: Option<&'b Chosen>,
    pub options: &'b ReadOptions,
}

impl<'a> Search<'a, '_> {
    pub fn run(&self) -> Preamble<'a> {
        if self.options.header == Some(false) || self.sample.rows.is_empty() {
            return Preamble::default();
        }
        let commented = self.in_comment();
        let is_by_name = self.chosen.is_some_and(|chosen| chosen.numbers().is_none());
        let is_tight = |comment: &Line| lines::is_tight_comment(comment.text);
        let is_settled = is_by_name
            || self.options.header.is_some() && self.sample.comments.last().is_some_and(is_tight);
        if let Some(names) = commented.clone().filter(|_| is_settled && self.named().is_none()) {
            return Preamble { names, ..Preamble::default() };
        }
        let of_numbers =
            || self.above_numbers().filter(|_| !is_by_name && self.options.names != Some(true));
        // Words like `from` and `to` may also follow the numbers of an edge.
        let of_edges = of_numbers().filter(|preamble| preamble.rows == 0);
        let found = of_edges
            .or_else(|| self.named())
            .or_else(of_numbers)
            .unwrap_or_else(|| self.above_words());
        match commented {
            Some(names) if found.rows == 0 => Preamble { names, ..Preamble::default() },
            _ => found,
        }
    }

    fn names(&self, row: usize) -> Vec<String> {
        names_in(&self.sample.dialect, self.sample.rows[row].text)
    }

    fn headed_by(&self, row: usize) -> Preamble<'a> {
        let header = Some(self.sample.rows[row]);
        Preamble { rows: row + 1, header, names: self.names(row), ..Preamble::default() }
    }

    fn is_set_apart(&self, row: usize) -> bool {
        self.sample.rows[row].number > self.sample.rows[row - 1].after().lines_before + 1
    }

    /// The likely id columns if `row` is the header, and whether only a header could look like it.
    fn columns_below(&self, row: usize) -> ([usize; 2], bool) {
        let (names, width) = (self.names(row), self.sample.cells.get(row + 1).map_or(0, Vec::len));
        let omitted = omits_index(&self.sample.dialect, &self.sample.rows[row], width);
        let named = column_names::ends(&names).map(|ends| ends.map(|at| at + usize::from(omitted)));
        let indexed = omitted || has_unnamed_index(&names);
        let columns = named.unwrap_or([0, 1].map(|at| at + usize::from(indexed)));
        (self.chosen.and_then(Chosen::numbers).unwrap_or(columns), named.is_some() || indexed)
    }

    fn leading_columns(&self) -> [usize; 2] {
        self.chosen.and_then(Chosen::numbers).unwrap_or([0, 1])
    }

    /// The rows above the first with numbers for ids, if it is safe to skip them.
    fn above_numbers(&self) -> Option<Preamble<'a>> {
        let Sample { rows, cells, dialect, .. } = self.sample;
        let fit = |at: usize| {
            let (columns, is_certain) = at
                .checked_sub(1)
                .map_or((self.leading_columns(), false), |row| self.columns_below(row));
            let has_ids = |row: &&Vec<&[u8]>| {
                columns.iter().all(|&at| row.get(at).is_some_and(|cell| fields::is_numeric(cell)))
            };
            let is_header = at > 0 && (is_certain || self.options.header == Some(true));
            let titles = &rows[..at - usize::from(is_header)];
            let is_skippable = |(row, line): (usize, &Line)| {
                is_text(dialect, line, self.is_set_apart(row + 1) || row + 1 < at)
            };
            // Two rows of words that are as wide as the data are more likely edges between names.
            let wide =
                titles.iter().filter(|line| dialect.filled_cells(line.text) == cells[at].len());
            let is_data = has_ids(&&cells[at])
                && (at == 0 || 2 * cells[at..].iter().filter(has_ids).count() >= cells.len() - at);
            if !is_data || !titles.iter().enumerate().all(is_skippable) || wide.count() > 1 {
                return None;
            }
            let heads = at > 0 && (2..=cells[at].len()).contains(&cells[at - 1].len());
            Some(if is_header || heads {
                self.headed_by(at - 1)
            } else {
                Preamble { rows: at, ..Preamble::default() }
            })
        };
        (usize::from(self.options.header == Some(true))..rows.len().min(PREAMBLE_ROWS + 1))
            .find_map(fit)
    }

    /// A row that names the ends, with only titles above it.
    fn named(&self) -> Option<Preamble<'a>> {
        let Sample { rows, dialect, .. } = self.sample;
        let row = (0..rows.len().min(PREAMBLE_ROWS))
            .find(|&row| names_the_ends(&self.names(row), self.chosen))?;
        let is_narrower =
            |line: &Line| dialect.filled_cells(line.text) < dialect.filled_cells(rows[row].text);
        let is_on_top = rows[..row].iter().all(is_narrower) || self.is_set_apart(row);
        (is_on_top && !self.is_edge_of_letters(row)).then(|| self.headed_by(row))
    }

    /// In a graph of single letters, `u v` is an edge and no header.
    fn is_edge_of_letters(&self, row: usize) -> bool {
        let (cells, is_said) =
            (&self.sample.cells, self.chosen.is_some() || self.options.header.is_some());
        let recurs = |name| {
            cells[row + 1..].iter().any(|later| later.contains(name) && *later != cells[row])
        };
        !is_said && cells[row].iter().any(|name| matches!(*name, b"u" | b"v") && recurs(name))
    }

    fn above_words(&self) -> Preamble<'a> {
        let titles = count_titles(self.sample);
        let is_certain = self.columns_below(titles).1 && !self.is_edge_of_letters(titles);
        let cells = &self.sample.cells;
        let said = self.options.header.or(is_certain.then_some(true));
        match said.or_else(|| self.heads(&cells[titles], &cells[titles + 1..])) {
            Some(true) => Preamble {
                is_guessed: self.options.header.is_none() && !is_certain,
                ..self.headed_by(titles)
            },
            verdict => {
                Preamble { rows: titles, is_in_doubt: verdict.is_none(), ..Preamble::default() }
            }
        }
    }

    /// The names in the comment just above the data, as SNAP, BioGRID and NumPy write a header.
    fn in_comment(&self) -> Option<Vec<String>> {
        let (comment, Sample { cells, dialect, .. }) = (self.sample.comments.last()?, self.sample);
        let signs = comment.text.iter().take_while(|byte| b"#%/ ".contains(byte)).count();
        let own: Vec<_> = dialect.cells(&comment.text[signs..]).collect();
        let names = names_in(dialect, &comment.text[signs..]);
        let is_no_prose =
            lines::is_tight_comment(comment.text) || !dialect.is_spaced() && own.len() > 2;
        let heads = || {
            is_no_prose
                && !own.iter().any(|cell| fields::is_measure(cell))
                && (self.options.header == Some(true) || self.heads(&own, cells) == Some(true))
        };
        (own.len() == cells[0].len() && (names_the_ends(&names, self.chosen) || heads()))
            .then_some(names)
    }

    /// Whether `first` heads the `others`, if the start of the file can tell.
    fn heads(&self, first: &[&[u8]], others: &[Vec<&[u8]>]) -> Option<bool> {
        // Files that were joined repeat their header.
        let others: Vec<_> = others.iter().filter(|row| *row != first).collect();
        let columns = self.leading_columns();
        let (Some(&a), Some(&b), Some(second)) =
            (first.get(columns[0]), first.get(columns[1]), others.first())
        else {
            return Some(false);
        };
        let ends = others.iter().flat_map(|row| columns.iter().filter_map(|&at| row.get(at)));
        let recurs = ends.clone().any(|name| [a, b].contains(name));
        let is_value = |row: &[&[u8]], column: usize| {
            row.get(column).is_some_and(|cell| Kind::of(cell).is_value())
        };
        let mut measures =
            (0..first.len()).filter(|&column| others.iter().all(|row| is_value(row, column)));
        // The header of a matrix names its rows too.
        if measures.clone().filter(|&column| !is_value(first, column)).count() > 1 {
            return Some(true);
        } else if recurs || first.get(2).is_some_and(|cell| cell.starts_with(b"{")) {
            return Some(false);
        } else if measures.clone().next().is_some() {
            return Some(measures.any(|column| !is_value(first, column)));
        }
        let names = [a, b, second.get(columns[0]).unwrap_or(&a)].map(String::from_utf8_lossy);
        let look = |name: &[u8]| {
            let has_digit = name.iter().any(u8::is_ascii_digit);
            (name.len() > 1, name.first().map(u8::is_ascii_uppercase), has_digit)
        };
        let blends_in =
            [a, b].iter().all(|name| ends.clone().any(|other| look(other) == look(name)));
        // Tables have headers far more often than lists, small samples or graphs of letters do.
        let is_informal = self.sample.dialect.is_spaced() || others.len() < 2 || a.len() < 2;
        match a.len() > 1 && column_names::have_one_stem(&names[0], &names[2]) {
            true => Some(false),
            false if column_names::look_like_columns(&names[0], &names[1]) => Some(true),
            false => (blends_in && is_informal).then_some(false),
        }
    }
}
