//! The steps from a sample to a description.

use super::column_names::{self, Chosen};
use super::description::Description;
use super::doubt::Doubt;
use super::header::{self, Preamble, Search};
use super::profile::{Kind, Profile};
use super::remarks::{self, NAMES_MARK, Remarks};
use super::sample::{Head, Sample};
use super::shape::Grid;
use super::{delimiter, ends, weight_column};
use crate::error::{Error, Result};
use crate::io::format::Format;
use crate::io::options::ReadOptions;
use crate::io::source::Input;
use crate::io::text::dialect::Dialect;
use crate::io::text::fields;
use crate::io::text::lines::{self, Line};

/// Every rank has the same sample, and so comes to the same description or refusal.
pub fn describe(input: &Input, options: &ReadOptions) -> Result<Description> {
    let is_marked = input.head.starts_with(NAMES_MARK.as_bytes());
    let columns = options.columns.as_deref().or(is_marked.then_some("1,2"));
    let chosen = columns.map(Chosen::parse).transpose()?;
    let chosen = chosen.as_ref();
    let has_header = options.header.or(is_marked.then_some(false));
    let has_names = options.names.or(is_marked.then_some(true));

    let is_header = |dialect: &Dialect, row: &Line| {
        has_header != Some(false)
            && header::names_the_ends(&header::names_in(dialect, row.text), chosen)
    };
    let mut dialect = match &options.delimiter {
        Some(text) => delimiter::parse(text)?,
        None => delimiter::detect(&Head::of_any_dialect(input).rows(), 2, is_header),
    };
    dialect.is_framed &= !is_marked;
    dialect.has_tags = options.header == Some(false)
        && opens_with_tag(&Head::of(input, &[dialect]).sample(dialect));

    let head = Head::of(input, &[dialect]);
    let sample = head.sample(dialect);
    let is_vast = |line: Line| line.has_content() && line.text.len() > 1 << 20;
    if !input.complete
        && sample.rows.len() < 4
        && chosen.is_none()
        && lines::head_lines(&input.head, true).any(is_vast)
    {
        let cause = "its rows are too long to be edges; if the edges run along them, transpose it";
        return Err(input.error(cause));
    }
    let preamble = Search { sample: &sample, chosen, has_header, has_names }.run();
    let mut table =
        Reading { input, options, sample: &sample, chosen, has_names }.describe(&preamble)?;
    if !table.has_names && skips_damaged_edge(&sample, &preamble, table.columns) {
        // The parser names the fault.
        (table.start, table.header_row) = (sample.rows[0].start(), Vec::new());
    }
    // A stray quote is just a letter where the rest of a long row would not pass for an edge.
    table.has_long_rows = match dialect.is_spaced() {
        true => input.head.contains(&b'"') && !head.has_stray_quote,
        false => table.has_names || !head.has_stray_quote,
    };
    Ok(table)
}

/// Whether a row like `x3 2` or `7` has been taken for a header or a title.
fn skips_damaged_edge(sample: &Sample, preamble: &Preamble, columns: [usize; 2]) -> bool {
    let titles = &sample.rows[..preamble.rows - usize::from(preamble.header.is_some())];
    let is_id = |&at: &usize| {
        preamble.names.get(at).is_some_and(|name| fields::is_numeric(name.as_bytes()))
    };
    preamble.is_guessed && columns.iter().any(is_id)
        || titles.iter().any(|row| !header::is_text(&sample.dialect, row, true))
}

/// Whether a list of names opens with a row like `#tag,ann`, which is no header.
fn opens_with_tag(sample: &Sample) -> bool {
    let is_header =
        |row: &Line| column_names::ends(&header::names_in(&sample.dialect, row.text)).is_some();
    (sample.rows.is_empty() || holds_names(&sample.cells, [0, 1]))
        && row_like_comment(sample).is_some_and(|row| !is_header(&row))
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
        let mut chosen_weight = None;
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
            (description.columns, chosen_weight) =
                self.columns(&grid).map_err(|doubt| refuse(grid.header, doubt))?;
            description.has_names = self.has_names.unwrap_or_else(|| {
                let has_weight = self.options.weighted && grid.header.len() == 3;
                let ends = &grid.header[..grid.header.len() - usize::from(has_weight)];
                column_names::promises_names(ends) || holds_names(&data, description.columns)
            });
            description.begin_at(first);
            // What looks like a comment below the header may be a row.
            description.start = preamble.header.map_or(description.start, |header| header.after());
            (description.is_first_row_on_top, description.may_be_headed) =
                (preamble.rows == 0, preamble.is_in_doubt);
        }
        if data.is_empty() && preamble.header.is_some() {
            let mut later =
                self.input.head_lines().skip_while(|line| line.number <= start.lines_before);
            description.has_names = later.any(|line| lines::is_tight_comment(line.text));
            description.width = description.header.len();
        }
        if (description.has_names || rows.is_empty()) && description.header.is_empty() {
            self.check_comments(&data)?;
        }
        if let Some(word) = self.options.edge_labels.as_ref().filter(|_| !data.is_empty()) {
            let width = data.iter().map(Vec::len).fold(description.header.len(), usize::max);
            let column =
                column_names::locate_labels(word, &description.header, width, description.columns);
            description.edge_labels = Some(column.map_err(|cause| self.input.error(cause))?);
        }
        description.remarks = Remarks::on(
            &self.sample.comments,
            &description.header,
            &data,
            (description.columns, description.edge_labels),
            dialect.delimiter(),
        );
        description.weights = weight_column::choose(
            self.input,
            self.options,
            (&description.header, description.columns),
            chosen_weight,
            &mut description.remarks,
        );
        Ok(description)
    }

    fn check_layout(&self, grid: &Grid) -> Result<(), Doubt> {
        let is_said = self.chosen.is_some()
            || self.options.format == Some(Format::EdgeList)
            || column_names::ends(grid.header).is_some();
        // Three rows of three may as well be a matrix.
        let is_plain = self.is_plainly_triples(grid) && !(grid.is_whole && grid.rows.len() == 3);
        if is_said || is_plain { Ok(()) } else { grid.refuse_other_layouts() }
    }

    /// Whether the rows are just two ends, and what is known to be a weight or a label.
    fn is_plainly_triples(&self, grid: &Grid) -> bool {
        let is_weighted = self.options.weighted || self.input.extension() == "wel";
        let is_known = |third: &[u8]| {
            is_weighted && fields::is_measure(third)
                || self.options.edge_labels.as_deref() == Some("3")
        };
        grid.header.is_empty()
            && grid.rows.iter().all(|row| row.len() <= 3)
            && matches!(grid.rows[0][..], [from, to, third] if is_known(third) && Kind::of(from) == Kind::of(to))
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
        let counts_up = index
            .numbers
            .as_ref()
            .is_some_and(|numbers| numbers.iter().copied().eq(1..=data.len() as u64));
        let is_numbered =
            counts_up && data.len() > 2 && second.kind == third.kind && !index.leads_on_to(&second);
        let numbers_words = counts_up && [second.kind, third.kind] == [Kind::Word; 2];
        let is_sure = numbers_words || is_likely && is_numbered && data.len() > 4;
        if header::omits_index(&self.sample.dialect, &header, width) || is_sure {
            return Ok(true);
        } else if !is_likely && !is_numbered || self.chosen.and_then(Chosen::numbers).is_some() {
            return Ok(false);
        }
        Err(Doubt {
            cause: "the header lacks a cell, so the first column could be row names".into(),
            remedy: "choose the ends by number, with --columns 2,3 or --columns 1,2".into(),
        })
    }

    /// The ends, and the weight if the caller has chosen it.
    fn columns(&self, grid: &Grid) -> Result<([usize; 2], Option<usize>), Doubt> {
        let Some(chosen) = self.chosen else { return Ok((self.ends(grid)?, None)) };
        let remedy = "give --columns such names or numbers, or see --header and --delimiter".into();
        let doubt = |cause: Error| Doubt { cause: cause.to_string(), remedy };
        chosen.locate(grid.header, grid.rows[0].len()).map_err(doubt)
    }

    fn ends(&self, grid: &Grid) -> Result<[usize; 2], Doubt> {
        let width = grid.rows[0].len();
        if self.is_plainly_triples(grid) {
            return Ok([0, 1]);
        }
        let is_time =
            |&column: &usize| width > 2 && Profile::of(grid.rows, column).kind == Kind::Time;
        if let Some(ends) = column_names::ends(grid.header).filter(|ends| !ends.iter().any(is_time))
        {
            return Ok(ends);
        }
        let columns = Profile::all(grid.rows, width);
        let first = usize::from(header::has_unnamed_index(grid.header) && width > 2);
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
        let comment = row_like_comment(self.sample).filter(|_| self.options.header != Some(false));
        let Some(comment) = comment else { return Ok(()) };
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
fn holds_names(rows: &[Vec<&[u8]>], columns: [usize; 2]) -> bool {
    let has_word = |row: &&Vec<&[u8]>| {
        columns.iter().filter_map(|&at| row.get(at)).any(|cell| !fields::is_measure(cell))
    };
    2 * rows.iter().filter(has_word).count() > rows.len()
}
