//! Chooses the columns of a Parquet table, as those of a text are chosen.

use std::path::{Path, PathBuf};

use super::column::Column;
use super::file::{Content, ParquetFile, Storage};
use super::pandas;
use crate::error::Result;
use crate::io::errors::malformed;
use crate::io::formats::direction::WayColumn;
use crate::io::formats::key_cells;
use crate::io::formats::sides::Sides;
use crate::io::options::ReadOptions;
use crate::io::source::{Input, folder};
use crate::io::table::column_names::{self, Chosen};
use crate::io::table::doubt::Doubt;
use crate::io::table::profile::{Cells, Kind, Profile, WIDEST};
use crate::io::table::remarks::Remarks;
use crate::io::table::{ends, weight_column};
use crate::io::text::fields;
use crate::io::text::weight::WeightRule;
use crate::util::rows::Rows;

const SAMPLE_ROWS: usize = 200;

/// What all parts follow.
pub struct Plan {
    /// The file, or the folder of the parts.
    given: PathBuf,
    pub names: Vec<String>,
    pub ends: [usize; 2],
    /// The column of the weights, and those to take, if they are read.
    pub weights: Option<(usize, WeightRule)>,
    pub edge_labels: Option<usize>,
    pub ways: Option<WayColumn>,
    pub has_names: bool,
    /// Whether the table has weights, read or not.
    pub has_weights: bool,
}

/// Collective. Each of the first columns' first values as text, as rank 0 reads them.
fn sample(
    input: &Input,
    file: &ParquetFile,
    is_needed: impl Fn(usize) -> bool,
) -> Result<Rows<u8>> {
    let mut cells = Rows::default();
    let first_filled = file.groups.iter().position(|&rows| rows > 0);
    if let Some(group) = first_filled.filter(|_| input.context.rank() == 0) {
        let rows = file.groups[group].min(SAMPLE_ROWS);
        for (at, content) in file.contents.iter().enumerate().take(WIDEST) {
            let texts = match content {
                Content::Time => Rows::collect(["0000-00-00"])?,
                Content::Boolean => Rows::collect(["true"])?,
                // It passes for names, so that no other column takes its place as an end.
                Content::Other => Rows::collect(["?"])?,
                _ if !is_needed(at) => Rows::default(),
                _ => {
                    let mut column = Column::open(file, group, at)?;
                    column.advance(0, rows).and_then(|_| column.texts())?
                }
            };
            // Nulls are left out, and the values come round again in their place.
            let empty = std::iter::repeat(&[][..]);
            texts.iter().cycle().chain(empty).take(rows).try_for_each(|cell| cells.push(cell))?;
        }
    }
    input.context.comm().all_gather_rows(cells)
}

/// The ends that the names of the columns settle. The keys of folders count only if the file's own do not.
fn named_ends(file: &ParquetFile) -> Option<[usize; 2]> {
    let named =
        column_names::ends(&file.names[..file.own_width()]).or(column_names::ends(&file.names));
    named.filter(|ends| ends.iter().all(|&end| file.contents[end] != Content::Time))
}

/// The columns that could be the ends, in the order in which the table's maker saw them.
fn candidates(file: &ParquetFile) -> Vec<usize> {
    // One level that has no name only numbers the rows.
    let is_row_number = |at: &usize| file.index.len() == 1 && pandas::is_unnamed(&file.names[*at]);
    let others = (0..file.own_width()).filter(|at| !file.index.contains(at));
    match file.index[..] {
        [source, target] => vec![source, target],
        _ => file.index.iter().copied().filter(|at| !is_row_number(at)).chain(others).collect(),
    }
}

impl Plan {
    /// Collective. The plan for all parts that are like this `file`, and what their ends are.
    pub fn of(input: &Input, file: &ParquetFile, options: &ReadOptions) -> Result<(Self, Sides)> {
        let (names, width) = (&file.names, file.names.len());
        let refusal = |Doubt { cause, remedy }| {
            input.error(format!("{cause}; the columns are {}; {remedy}", names.join(", ")))
        };
        let chosen = Chosen::of(options)?;
        let chosen =
            chosen.map(|chosen| chosen.locate(names, width)).transpose().map_err(refusal)?;
        let named = named_ends(file);
        let settled = chosen.map(|(ends, _)| ends).or(named);
        // Decoding a column's first page takes time, so only those that can matter are sampled.
        let is_needed = |at: usize| {
            let is_remarkable =
                column_names::is_weight(&names[at]) || names[at].eq_ignore_ascii_case("type");
            let is_text = file.contents[at] == Content::Text;
            settled.is_none_or(|ends| match ends.contains(&at) {
                true => is_text && settled != named,
                false => is_remarkable || options.weighted && !is_text,
            })
        };
        let cells = sample(input, file, is_needed)?;
        let count = cells.count() / width.clamp(1, WIDEST);
        let row =
            |row| (0..width.min(WIDEST)).map(|column| cells.row(column * count + row)).collect();
        let rows: Vec<Vec<_>> = (0..count).map(row).collect();
        let ends = match (settled, &candidates(file)[..]) {
            (Some(ends), _) => ends,
            (_, [] | [_]) => {
                let cause = "the table has fewer than two columns of its own";
                return Err(refusal(Doubt::new(cause, "choose the ends with --columns")));
            }
            (_, &[source, target, ..]) if rows.is_empty() => [source, target],
            (_, places) => {
                ends::choose(&renamed(file, ""), &rows, places, options).map_err(refusal)?
            }
        };
        let has_names =
            options.names.unwrap_or(ends.iter().any(|&end| holds_names(input, file, end)));
        key_cells::refuse_overlooked(input, options, (names, ends), has_names)?;
        let locate = |word: &String| column_names::locate_labels(word, names, width, ends);
        let edge_labels = options.edge_labels.as_ref().map(locate).transpose().map_err(refusal)?;
        let weights = match (options.weight_rule(), chosen) {
            (None, _) => None,
            (Some(rule), Some((_, Some(column)))) => Some((column, rule)),
            (Some(rule), _) => {
                Some((weights(file, &rows, (ends, edge_labels)).map_err(refusal)?, rule))
            }
        };
        let remarks = Remarks::on(names, &rows, (ends, edge_labels));
        let has_numbers = !ends.iter().any(|&end| Profile::of(&rows, end).kind == Kind::Word);
        let plan = Self {
            given: input.given.clone(),
            names: names.clone(),
            ends,
            weights,
            edge_labels,
            ways: WayColumn::of(remarks.ways, options, false),
            has_names,
            has_weights: remarks.has_weights || options.weighted,
        };
        Ok((plan, Sides::of_table(names, ends, has_numbers, options)))
    }

    /// Opens a part, which must have the planned columns.
    pub fn open(&self, path: &Path) -> Result<ParquetFile> {
        let file = ParquetFile::open(&self.given, path)?;
        let worded = || {
            self.ends.into_iter().chain(self.edge_labels).chain(self.ways.map(|ways| ways.column))
        };
        for column in worded().chain(self.weights.map(|(column, _)| column)) {
            let (wanted, is_worded) = (&self.names[column], worded().any(|other| other == column));
            if file.names.get(column) != Some(wanted) {
                let cause =
                    format!("column {} is not '{wanted}', as it is in other parts", column + 1);
                return Err(malformed(path, cause));
            }
            let fault = match file.contents[column] {
                Content::Time | Content::Boolean | Content::Other if is_worded => {
                    "neither integers nor text; cast it, or choose others with --columns"
                }
                Content::Time | Content::Boolean | Content::Other => {
                    "no numbers that can be read; cast it to a double"
                }
                _ => continue,
            };
            return Err(malformed(path, format!("the column '{wanted}' holds {fault}")));
        }
        Ok(file)
    }
}

/// Whether a column holds text. A key in the folders' names has no type, so it counts as text unless
/// all its values are numbers.
fn holds_names(input: &Input, file: &ParquetFile, column: usize) -> bool {
    if !matches!(file.storage[column], Storage::Key(_)) {
        return matches!(file.contents[column], Content::Text | Content::Uuid | Content::Bytes);
    }
    let paths = input.parts.iter().map(|part| &part.path).chain([&input.path]);
    let keys = paths.flat_map(|path| folder::keys(&input.given, path));
    let mut values = keys.filter(|key| key.name == file.names[column]).filter_map(|key| key.value);
    values.any(|value| !fields::is_numeric(value.as_bytes()))
}

/// The column of the weights. It is never pandas' unnamed index, and is a key in the folders' names
/// only if that has a name like `weight`.
fn weights(
    file: &ParquetFile,
    rows: &Cells,
    taken: ([usize; 2], Option<usize>),
) -> Result<usize, Doubt> {
    let mut names = renamed(file, "index");
    let keys = names[file.own_width()..].iter_mut();
    keys.filter(|key| !column_names::is_weight(key)).for_each(|key| *key = "key".into());
    let column = weight_column::choose(&names, rows, taken)?;
    let doubt = Doubt::new("the table has no column of weights", "sssp and --weighted need one");
    if column < file.names.len() { Ok(column) } else { Err(doubt) }
}

/// The names of the columns, with this `name` for each level of the index that had none.
fn renamed(file: &ParquetFile, name: &str) -> Vec<String> {
    file.names.iter().map(|own| if pandas::is_unnamed(own) { name } else { own }.into()).collect()
}
