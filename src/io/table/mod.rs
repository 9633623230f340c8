//! Describes a table from a sample: its delimiter, its header, the columns of its ends, and their
//! kind of id. A sample that leaves doubt is refused, with the option that settles it. The parsers
//! then only follow the description.

pub mod column_names;
pub mod delimiter;
pub mod ends;
pub mod header;
pub mod profile;
pub mod remarks;
pub mod sample;
mod shape;

use super::source::Input;
use super::source::parts::Layout;
use super::text::dialect::Dialect;
use super::text::fields;
use super::text::lines::{self, Line, Start};
use super::{Format, ReadOptions};
use crate::error::{Error, Result};
use crate::graph::TableInfo;
use column_names::Chosen;
use header::{Preamble, Search};
use profile::{Kind, Profile};
use remarks::Remarks;
use sample::{Head, Sample};
use shape::Grid;

/// Titles and a header take at most this many rows.
pub const PREAMBLE_ROWS: usize = 8;
/// The comment with which a written list of names opens. It has no header.
pub const NAMES_MARK: &str = "# ids: names";

#[derive(Clone)]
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
    pub has_names: bool,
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

/// Why a sample does not look like edges, and what the user can do.
pub struct Doubt {
    pub cause: String,
    pub remedy: String,
}

impl Doubt {
    /// The message, with the first `row` as it was understood.
    pub fn explained(&self, header: &[String], row: &[&[u8]]) -> String {
        const SHOWN: usize = 6;
        let cell = |(at, cell): (usize, &&[u8])| {
            let name = header.get(at).filter(|name| !name.is_empty());
            let name = name.map_or(String::new(), |name| format!(" ({})", name.escape_debug()));
            format!("{}{name}: {}", at + 1, fields::quote(cell))
        };
        let mut cells: Vec<_> = row.iter().enumerate().take(SHOWN).map(cell).collect();
        cells.extend((row.len() > SHOWN).then(|| format!("… {} cells in all", row.len())));
        format!("{}; the first row reads as {}; {}", self.cause, cells.join(", "), self.remedy)
    }
}

impl Description {
    /// Two numbers at the start of each line, divided by white space.
    pub fn plain(start: Start) -> Self {
        Self {
            dialect: Dialect::SPACE,
            start,
            header_row: Vec::new(),
            header: Vec::new(),
            columns: [0, 1],
            has_names: false,
            width: 2,
            has_more_words: false,
            opens_with_value: false,
            has_long_rows: false,
            first_row: Vec::new(),
            is_first_row_on_top: false,
            may_be_headed: false,
            remarks: Remarks::default(),
        }
    }

    pub fn of(input: &Input, options: &ReadOptions) -> Result<Self> {
        let is_marked = input.head.starts_with(NAMES_MARK.as_bytes());
        let chosen = options
            .columns
            .as_deref()
            .or(is_marked.then_some("1,2"))
            .map(Chosen::parse)
            .transpose()?;
        let has_header = options.header.or(is_marked.then_some(false));
        let has_names = options.names.or(is_marked.then_some(true));
        let mut dialect = match &options.delimiter {
            Some(text) => delimiter::parse(text)?,
            None => delimiter::detect(&Head::of_any_dialect(input).rows(), 2, |dialect, row| {
                has_header != Some(false)
                    && header::names_the_ends(&header::names_in(dialect, row.text), chosen.as_ref())
            }),
        };
        dialect.is_framed &= !is_marked;
        let (mut head, chosen) = (Head::of(input, &[dialect]), chosen.as_ref());
        if options.header == Some(false)
            && row_like_comment(&head.sample(dialect)).is_some_and(|row| has_word(&dialect, &row))
        {
            dialect.has_no_comments = true;
            head = Head::of(input, &[dialect]);
        }
        let sample = head.sample(dialect);
        let preamble = Search { sample: &sample, chosen, has_header, has_names }.run();
        let reading = Reading { input, options, sample: &sample, chosen, has_names };
        let mut description = reading.describe(&preamble)?;
        // Among numbers, a row like `x3 2` or `7` is no title, and the parser names its fault.
        let is_stray = |row: &Line| !header::is_text(&dialect, row, true);
        let titles = &sample.rows[..preamble.rows - usize::from(preamble.header.is_some())];
        let is_half_edge = preamble.is_guessed
            && description.columns.iter().any(|&at| {
                preamble.names.get(at).is_some_and(|name| fields::is_numeric(name.as_bytes()))
            });
        if !description.has_names && (is_half_edge || titles.iter().any(is_stray)) {
            (description.start, description.header_row) = (sample.rows[0].start(), Vec::new());
        }
        // Among numbers, the rest of a long row would not pass for an edge.
        description.has_long_rows =
            !dialect.is_spaced() && (description.has_names || !head.has_stray_quote);
        Ok(description)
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

    /// Whether a line is the header again, as in files that were joined.
    pub fn repeats_header(&self, line: &[u8]) -> bool {
        let line = line.strip_prefix(lines::BYTE_ORDER_MARK).unwrap_or(line);
        !self.header_row.is_empty() && line.trim_ascii_end() == self.header_row.trim_ascii_end()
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

    pub fn info(&self) -> TableInfo {
        TableInfo {
            delimiter: Some(String::from_utf8_lossy(self.dialect.delimiter()).into()),
            header: self.header.clone(),
            columns: self.columns.map(|column| column as u64 + 1),
        }
    }
}

/// The first opening comment that could be a row: `#tag,ann`.
fn row_like_comment<'a>(sample: &Sample<'a>) -> Option<Line<'a>> {
    let width = |line: &Line| sample.dialect.split(line.text).count();
    let fits = |line: &Line| match sample.cells.first() {
        Some(first) => width(line) == first.len(),
        None => {
            sample.comments.len() > 1
                && width(line) > 1
                && sample
                    .comments
                    .iter()
                    .all(|other| lines::is_tight_comment(other.text) && width(other) == width(line))
        }
    };
    sample.comments.iter().copied().find(|line| lines::is_tight_comment(line.text) && fits(line))
}

/// Whether a comment is more than an edge between numbers that has been set aside.
fn has_word(dialect: &Dialect, comment: &Line) -> bool {
    dialect.cells(&comment.text[1..]).take(2).any(|cell| !fields::is_measure(cell))
}

/// A sample, with all that the caller has said about it.
struct Reading<'a> {
    input: &'a Input<'a>,
    options: &'a ReadOptions,
    sample: &'a Sample<'a>,
    chosen: Option<&'a Chosen>,
    has_names: Option<bool>,
}

impl Reading<'_> {
    fn describe(&self, preamble: &Preamble) -> Result<Description> {
        let Sample { dialect, rows, cells, .. } = self.sample;
        let start = preamble.header.map_or(self.input.first_line(), |header| header.after());
        let mut description = Description {
            dialect: *dialect,
            header_row: preamble.header.map_or(Vec::new(), |header| header.text.to_vec()),
            header: preamble.names.clone(),
            ..Description::plain(start)
        };
        let is_data =
            |&at: &usize| at == preamble.rows || !description.repeats_header(rows[at].text);
        let data: Vec<_> =
            (preamble.rows..rows.len()).filter(is_data).map(|at| cells[at].clone()).collect();
        if let Some(first) = rows.get(preamble.rows) {
            let refuse = |header: &[String], doubt: Doubt| {
                self.input.error_at(first.number, doubt.explained(header, &data[0]))
            };
            let grid = Grid {
                header: &preamble.names,
                rows: &data,
                is_whole: self.sample.is_whole && self.input.parts.is_empty(),
            };
            self.check_layout(&grid).map_err(|doubt| refuse(&preamble.names, doubt))?;
            if self.is_index_omitted(preamble, &data).map_err(|doubt| refuse(&[], doubt))? {
                description.header.insert(0, String::new());
            }
            let grid = Grid { header: &description.header, ..grid };
            description.columns = self.ends(&grid).map_err(|doubt| refuse(grid.header, doubt))?;
            description.has_names = self.has_names.unwrap_or_else(|| {
                column_names::promises_names(grid.header) || holds_names(&data, description.columns)
            });
            description.begin_at(first);
            (description.is_first_row_on_top, description.may_be_headed) =
                (preamble.rows == 0, preamble.is_in_doubt);
        }
        if (description.has_names || rows.is_empty()) && description.header.is_empty() {
            self.check_comments(&data)?;
        }
        description.remarks = Remarks::on(
            &self.sample.comments,
            &description.header,
            &data,
            description.columns,
            dialect.delimiter(),
        );
        description.remarks.is_weight_chosen = self.chosen.is_some_and(Chosen::has_weight);
        Ok(description)
    }

    fn check_layout(&self, grid: &Grid) -> Result<(), Doubt> {
        let is_said = self.chosen.is_some()
            || self.options.format == Some(Format::EdgeList)
            || column_names::ends(grid.header).is_some();
        if is_said { Ok(()) } else { grid.refuse_other_layouts() }
    }

    /// Whether the rows open with their names, for which R's header has no cell. A header may as
    /// well lack the name of the last column.
    fn is_index_omitted(&self, preamble: &Preamble, data: &[Vec<&[u8]>]) -> Result<bool, Doubt> {
        let width = data[0].len();
        let Some(header) =
            preamble.header.filter(|_| preamble.names.len() + 1 == width && width > 2)
        else {
            return Ok(false);
        };
        let [index, second, third] = [0, 1, 2].map(|column| Profile::of(data, column));
        let is_likely = index.may_number([&second, &second, &third]);
        let is_numbered = index.is_counter()
            && index.cells[0] == b"1"
            && second.kind == third.kind
            && !index.leads_on_to(&second);
        let (is_sure, is_possible) = (
            is_likely && is_numbered && (data.len() > 4 || index.kind != second.kind),
            is_likely || is_numbered,
        );
        if header::omits_index(&self.sample.dialect, &header, width) || is_sure {
            return Ok(true);
        } else if !is_possible || self.chosen.and_then(Chosen::numbers).is_some() {
            return Ok(false);
        }
        Err(Doubt {
            cause: "the header has one cell fewer than the rows, so the first column could be row names".into(),
            remedy: "choose the ends by number, with --columns 2,3 or --columns 1,2".into(),
        })
    }

    fn ends(&self, grid: &Grid) -> Result<[usize; 2], Doubt> {
        let width = grid.rows[0].len();
        if let Some(chosen) = self.chosen {
            let remedy =
                "give --columns such names or numbers, or see --header and --delimiter".into();
            return chosen
                .locate(grid.header, width)
                .map_err(|cause: Error| Doubt { cause: cause.to_string(), remedy });
        }
        let is_time =
            |&column: &usize| width > 2 && Profile::of(grid.rows, column).kind == Kind::Time;
        if let Some(ends) = column_names::ends(grid.header).filter(|ends| !ends.iter().any(is_time))
        {
            return Ok(ends);
        }
        let (columns, first) = (
            Profile::all(grid.rows, width),
            usize::from(header::has_unnamed_index(grid.header) && width > 2),
        );
        let table = ends::Table {
            header: grid.header,
            columns: &columns,
            first,
            has_names: self.has_names == Some(true),
        };
        let chosen = ends::choose(&table);
        grid.refuse_split_names(
            &self.sample.dialect,
            chosen.as_ref().map_or([first, first + 1], |chosen| chosen.0),
        )?;
        let (ends, is_guess) = chosen?;
        if is_guess {
            self.input.note(ends::guess(ends));
        }
        let is_backward = columns.get(ends[0] + 1).is_some_and(|sign| {
            ends[1] == ends[0] + 2 && sign.distinct.iter().all(|sign| remarks::points_back(sign))
        });
        Ok(if is_backward || remarks::points_back(self.sample.dialect.delimiter()) {
            [ends[1], ends[0]]
        } else {
            ends
        })
    }

    /// Among names, an opening `#tag,ann` may be an edge.
    fn check_comments(&self, data: &[Vec<&[u8]>]) -> Result<()> {
        let Some(comment) = row_like_comment(self.sample) else { return Ok(()) };
        let cause = format!("{} could be a comment or a row", fields::quote(comment.text));
        let is_vertex = |cell: &[u8]| data.iter().any(|row| row.contains(&cell));
        if self.sample.dialect.is_spaced()
            && !self.sample.dialect.cells(comment.text).any(is_vertex)
        {
            self.input.note(format!(
                "line {}: {cause}, and is skipped; --no-header takes it for an edge",
                comment.number
            ));
            return Ok(());
        }
        Err(self.input.error_at(
            comment.number,
            format!("{cause}; pass --no-header if it is an edge, or put a space after the sign"),
        ))
    }
}

/// Whether most rows have a word for an id. A few are strays among numbers.
pub fn holds_names(rows: &[Vec<&[u8]>], columns: [usize; 2]) -> bool {
    let has_word = |row: &&Vec<&[u8]>| {
        columns.iter().filter_map(|&at| row.get(at)).any(|cell| !fields::is_measure(cell))
    };
    2 * rows.iter().filter(has_word).count() > rows.len()
}
