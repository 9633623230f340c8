//! The steps from a sample to a description.

use super::column_names::{self, Chosen};
use super::description::Description;
use super::doubt::Doubt;
use super::header::{self, Preamble, Search};
use super::profile::{Cells, Kind, Profile, most};
use super::remarks::{NAMES_MARK, Remarks};
use super::sample::{Head, Sample};
use super::shape::Grid;
use super::{delimiter, ends, weight_column};
use crate::error::Result;
use crate::io::format::Format;
use crate::io::options::ReadOptions;
use crate::io::source::Input;
use crate::io::text::dialect::{Comments, Dialect};
use crate::io::text::fields;
use crate::io::text::lines::{self, Line};
use crate::io::text::way::Way;

/// Every rank has the same sample, and so comes to the same description or refusal.
pub fn describe(input: &Input, options: &ReadOptions) -> Result<Description> {
    let is_marked = input.head.starts_with(NAMES_MARK.as_bytes());
    let mut options = options.clone();
    if is_marked {
        options.columns.get_or_insert("1,2".into());
        (options.header, options.names) =
            (options.header.or(Some(false)), options.names.or(Some(true)));
    }
    let chosen = Chosen::of(&options)?;
    let (options, chosen) = (&options, chosen.as_ref());
    let is_header = |dialect: &Dialect, row: &Line| {
        options.header != Some(false)
            && header::names_the_ends(&header::names_in(dialect, row.text), chosen)
    };
    let mut dialect = match &options.delimiter {
        Some(text) => delimiter::parse(text)?,
        None => delimiter::detect(&Head::of_any_dialect(input).rows(), 2, is_header),
    };
    dialect = if is_marked { dialect.as_written() } else { dialect };
    let head = Head::of(input, &[dialect]);
    if options.header == Some(false) && opens_with_tag(&head.sample(dialect)) || options.literal {
        dialect.comments = Comments::Loose;
    }
    let mut sample = head.sample(dialect);
    let is_vast = |line: Line| line.has_content() && line.text.len() > 1 << 20;
    let has_few_rows = !input.complete && sample.rows.len() < 4;
    if has_few_rows && chosen.is_none() && lines::head_lines(&input.head, true).any(is_vast) {
        let cause = "its rows are too long to be edges; if the edges run along them, transpose it";
        return Err(input.error(cause));
    }
    let preamble = Search { sample: &sample, chosen, options }.run();
    if let Some(header) = preamble.header.filter(|_| preamble.rows == sample.rows.len()) {
        // All the rows may open like comments.
        head.extend(&mut sample, &header);
    }
    let mut table = Reading { input, options, sample: &sample, chosen }.describe(&preamble)?;
    if !table.has_names && skips_damaged_edge(&sample, &preamble, table.columns) {
        // The parser names the fault.
        (table.start, table.header_row) = (sample.rows[0].start(), Vec::new());
    }
    // A stray quote is just a letter where the rest of a long row would not pass for an edge.
    table.has_long_rows = match dialect.is_spaced() {
        true => input.head.contains(&b'"') && !head.has_stray_quote,
        false => table.has_names || !head.has_stray_quote,
    };
    table.refuses_missing = !options.literal && !is_marked;
    if options.literal {
        table.dialect.comments = Comments::None;
    }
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
    // A file of nothing but comments has rows only if several divide alike.
    let mut tight =
        sample.comments.iter().copied().filter(|line| lines::is_tight_comment(line.text));
    let cells = sample.cells.first().map(Vec::len).or(tight.clone().nth(1).as_ref().map(width))?;
    tight.find(|line| cells > 1 && width(line) == cells)
}

/// A sample, with all that the caller has said about it.
struct Reading<'a> {
    input: &'a Input<'a>,
    options: &'a ReadOptions,
    sample: &'a Sample<'a>,
    chosen: Option<&'a Chosen>,
}

impl Reading<'_> {
    fn describe(&self, preamble: &Preamble) -> Result<Description> {
        let Sample { dialect, rows, cells, .. } = self.sample;
        let mut table = Description {
            dialect: *dialect,
            header_row: preamble.header.map_or(Vec::new(), |header| header.text.to_vec()),
            header: preamble.names.clone(),
            ..Description::plain_weighted(self.input.first_line(), self.options.weight_rule())
        };
        let is_data = |&at: &usize| at == preamble.rows || !table.repeats_header(rows[at].text);
        let data: Vec<_> =
            (preamble.rows..rows.len()).filter(is_data).map(|at| cells[at].clone()).collect();
        if let Some(first) = rows.get(preamble.rows) {
            if let Err(doubt) = self.choose_columns(preamble, &data, &mut table) {
                let cause = doubt.explained(&table.header, &data[0]);
                return Err(self.input.error_at(first.number, cause));
            }
            table.begin_at(first);
            (table.is_first_row_on_top, table.may_be_headed) =
                (preamble.rows == 0, preamble.is_in_doubt);
        }
        match &preamble.header {
            Some(header) => table.head_with(header),
            None if table.header.is_empty() => self.check_comments(&table)?,
            None => {}
        }
        Ok(table)
    }

    /// Fills in what each column holds.
    fn choose_columns(
        &self,
        preamble: &Preamble,
        data: &Cells,
        table: &mut Description,
    ) -> Result<(), Doubt> {
        let is_whole = self.sample.is_whole && self.input.parts.is_empty();
        let grid = Grid { header: &preamble.names, rows: data, is_whole };
        self.check_layout(&grid)?;
        if self.is_index_omitted(preamble, data)? {
            table.header.insert(0, String::new());
        }
        let header = &table.header;
        let (ends, chosen_weight) = match self.chosen {
            Some(chosen) => chosen.locate(header, data[0].len())?,
            None => (self.ends(&Grid { header, ..grid })?, None),
        };
        (table.columns, table.has_numbers) = (ends, !holds_names(data, ends));
        let has_names = !table.has_numbers || column_names::promises_names(header, ends);
        table.has_names = self.options.names.unwrap_or(has_names);
        self.refuse_one_column(preamble, data, table)?;
        let width = data.iter().map(Vec::len).fold(header.len(), usize::max);
        let locate = |word: &String| column_names::locate_labels(word, header, width, ends);
        table.edge_labels = self.options.edge_labels.as_ref().map(locate).transpose()?;
        let taken = (ends, table.edge_labels);
        if let Some((column, _)) = &mut table.weights {
            *column =
                chosen_weight.map_or_else(|| weight_column::choose(header, data, taken), Ok)?;
        }
        table.remarks = Remarks::on(header, data, taken);
        Ok(())
    }

    /// A list of people, like `name` above `Ann Berg`, would pass for edges from first to last names.
    fn refuse_one_column(
        &self,
        top: &Preamble,
        data: &Cells,
        table: &Description,
    ) -> Result<(), Doubt> {
        let is_said = self.chosen.is_some() || self.options.delimiter.is_some();
        let is_open = !is_said && self.sample.dialect.is_spaced() && !table.has_numbers;
        let end = |side: usize| Profile::of(data, table.columns[side]);
        let is_sheet = || self.input.extension() == "csv" && end(0).shared(&end(1)) == 0;
        let has_heading = top.header.is_none() && top.rows == 1;
        if !is_open || !has_heading && !is_sheet() {
            return Ok(());
        }
        let remedy = "if spaces divide the ends of its edges, pass --delimiter ' '";
        Err(Doubt::new("this looks like a table of one column", remedy))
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
    fn is_index_omitted(&self, preamble: &Preamble, data: &Cells) -> Result<bool, Doubt> {
        let width = data[0].len();
        let lacks_one = preamble.names.len() + 1 == width && width > 2;
        let Some(header) = preamble.header.filter(|_| lacks_one) else { return Ok(false) };
        let [index, second, third] = [0, 1, 2].map(|column| Profile::of(data, column));
        let counts_from_1 = index.numbers.iter().flatten().copied().eq(1..=data.len() as u64);
        let are_ends = second.kind == third.kind && !index.leads_on_to(&second);
        let is_sure = counts_from_1 && are_ends && (data.len() > 4 || second.kind == Kind::Word);
        if header::omits_index(&self.sample.dialect, &header, width) || is_sure {
            return Ok(true);
        } else if !index.is_key() || !are_ends || self.chosen.and_then(Chosen::numbers).is_some() {
            return Ok(false);
        }
        let cause = "the header lacks a cell, so the first column could be row names";
        Err(Doubt::new(cause, "choose the ends by number, with --columns 2,3 or --columns 1,2"))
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
        let first = usize::from(header::has_unnamed_index(grid.header) && width > 2);
        let (dialect, places) = (&self.sample.dialect, Vec::from_iter(first..width));
        let ends = ends::choose(grid.header, grid.rows, &places, self.options);
        grid.refuse_split_names(dialect, *ends.as_ref().unwrap_or(&[first, first + 1]))?;
        let [a, b] = ends?;
        let sign = if b == a + 2 { grid.rows[0][a + 1] } else { dialect.delimiter() };
        Ok(if Way::drawn(sign) == Some(Way::Backward) { [b, a] } else { [a, b] })
    }

    /// Without a header, an opening `#tag,ann` may be an edge.
    fn check_comments(&self, table: &Description) -> Result<()> {
        let may_open_row =
            table.has_names || table.first_row.is_empty() || !table.columns.contains(&0);
        let comment = row_like_comment(self.sample)
            .filter(|_| may_open_row && self.options.header != Some(false));
        let Some(comment) = comment else { return Ok(()) };
        let remedy = "pass --literal if it is an edge, or put a space after the sign";
        let cause =
            format!("{} could be a comment or a row; {remedy}", fields::quote(comment.text));
        Err(self.input.error_at(comment.number, cause))
    }
}

/// Whether most rows have a word for an id. A few are strays among numbers.
fn holds_names(rows: &Cells, columns: [usize; 2]) -> bool {
    let is_word = |cell: &&[u8]| !fields::is_measure(cell);
    most(rows, |row| columns.iter().filter_map(|&at| row.get(at)).any(is_word))
}
