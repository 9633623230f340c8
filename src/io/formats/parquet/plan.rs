//! Chooses the columns of a Parquet table, as those of a text are chosen.

use std::path::Path;

use super::column::Column;
use super::file::{Content, ParquetFile};
use crate::error::{Result, error};
use crate::io::options::ReadOptions;
use crate::io::source::Input;
use crate::io::table::column_names::{self, Chosen};
use crate::io::table::profile::{Profile, WIDEST};
use crate::io::table::remarks::Remarks;
use crate::io::table::{ends, weight_column};
use crate::io::text::weight::WeightRule;
use crate::util::rows::Rows;

const SAMPLE_ROWS: usize = 200;

/// What all parts follow.
pub struct Plan {
    pub names: Vec<String>,
    pub ends: [usize; 2],
    /// The column of the weights, and those to take, if they are read.
    pub weights: Option<(usize, WeightRule)>,
    pub edge_labels: Option<usize>,
    pub has_names: bool,
}

/// Collective. Each of the first columns' first values as text, as rank 0 reads them. Where the
/// names settle the ends, the other columns are not read.
fn sample(
    input: &Input,
    file: &ParquetFile,
    is_needed: impl Fn(usize) -> bool,
) -> Result<Rows<u8>> {
    let mut cells = Rows::default();
    if let Some(group) =
        file.groups.iter().position(|&rows| rows > 0).filter(|_| input.context.rank() == 0)
    {
        let rows = file.groups[group].min(SAMPLE_ROWS);
        for (at, content) in file.contents.iter().enumerate().take(WIDEST) {
            let texts = match content {
                Content::Time => Rows::collect(vec!["0000-00-00"; rows])?,
                Content::Other => Rows::default(),
                Content::Decimal(_) => Rows::collect(vec!["0.5"; rows])?,
                _ if !is_needed(at) => Rows::default(),
                _ => {
                    let mut column = Column::open(file, group, at)?;
                    column.advance(0, rows).and_then(|_| column.texts())?
                }
            };
            texts
                .iter()
                .chain(std::iter::repeat(&[][..]))
                .take(rows)
                .try_for_each(|cell| cells.push(cell))?;
        }
    }
    input.context.comm().all_gather_rows(cells)
}

/// Collective.
pub fn describe(
    input: &Input,
    file: &ParquetFile,
    options: &ReadOptions,
) -> Result<(Plan, Remarks)> {
    let (names, width) = (&file.names, file.names.len());
    if width < 2 {
        return Err(input.error("the table has fewer than two columns"));
    }
    let chosen = options.columns.as_deref().map(Chosen::parse).transpose()?;
    let listing = || format!("; the columns are {}", names.join(", "));
    let located = chosen.as_ref().map(|chosen| chosen.locate(names, width)).transpose();
    let located = located.map_err(|cause| input.error(format!("{cause}{}", listing())))?;
    let (located, chosen_weight) = (located.map(|both| both.0), located.and_then(|both| both.1));
    let settled = located
        .or_else(|| {
            column_names::ends(names)
                .filter(|ends| ends.iter().all(|&end| file.contents[end] != Content::Time))
        })
        .or((width == 2).then_some([0, 1]));
    let is_remarkable =
        |at: usize| column_names::is_weight(&names[at]) || names[at].eq_ignore_ascii_case("type");
    let cells = sample(input, file, |at| settled.is_none() || is_remarkable(at))?;
    let (columns, count) = (width.min(WIDEST), cells.count() / width.min(WIDEST));
    let rows: Vec<Vec<_>> = (0..count)
        .map(|row| (0..columns).map(|column| cells.row(column * count + row)).collect())
        .collect();
    let ends = match settled.or(rows.is_empty().then_some([0, 1])) {
        Some(ends) => ends,
        None => {
            let table = ends::Table {
                header: names,
                columns: &Profile::all(&rows, width),
                first: 0,
                has_names: options.names == Some(true),
            };
            let (ends, is_guess) = ends::choose(&table)
                .map_err(|doubt| input.error(doubt.explained(names, &rows[0])))?;
            if is_guess {
                input.note(ends::guess(ends));
            }
            ends
        }
    };
    let locate = |word: &String| column_names::locate_labels(word, names, width, ends);
    let edge_labels = options.edge_labels.as_ref().map(locate).transpose();
    let edge_labels = edge_labels.map_err(|cause| input.error(format!("{cause}{}", listing())))?;
    let mut remarks = Remarks::on(&[], names, &rows, (ends, edge_labels), b"");
    let weights = weight_column::choose(input, options, (names, ends), chosen_weight, &mut remarks);
    if weights.is_some_and(|(column, _)| column >= width) {
        return Err(input.error(format!("the table has no column of weights{}", listing())));
    }
    let has_names =
        options.names.unwrap_or(ends.iter().any(|&end| file.contents[end] == Content::Text));
    Ok((Plan { names: names.clone(), ends, weights, edge_labels, has_names }, remarks))
}

impl Plan {
    pub fn open(&self, path: &Path) -> Result<ParquetFile> {
        let (file, name) = (ParquetFile::open(path)?, path.display());
        let worded = || self.ends.into_iter().chain(self.edge_labels);
        for column in worded().chain(self.weights.map(|(column, _)| column)) {
            let (wanted, is_worded) = (&self.names[column], worded().any(|other| other == column));
            if file.names.get(column) != Some(wanted) {
                return Err(error!(
                    Input,
                    "{name}: column {} is not '{wanted}', as it is in other parts",
                    column + 1
                ));
            }
            let fault = match file.contents[column] {
                Content::Time | Content::Other | Content::Decimal(_) if is_worded => {
                    "neither integers nor text"
                }
                Content::Time | Content::Other => {
                    "no numbers that can be read; cast it to a double"
                }
                _ => continue,
            };
            return Err(error!(Input, "{name}: the column '{wanted}' holds {fault}"));
        }
        Ok(file)
    }
}
