//! Parquet tables. Each rank decodes its own row groups, and only the two columns of the ends.

mod column;
mod file;

use std::ops::Range;

use crossbeam_utils::CachePadded;

use super::collected::{self, Collected};
use super::{Content, Declared, Parsed};
use crate::error::{Result, error};
use crate::graph::TableInfo;
use crate::io::ReadOptions;
use crate::io::source::{Fault, Input, folder};
use crate::io::table::column_names::{self, Chosen};
use crate::io::table::profile::{Profile, WIDEST};
use crate::io::table::remarks::Remarks;
use crate::io::table::{Doubt, ends};
use crate::io::text::fields;
use crate::util::memory::TryGrow;
use crate::util::rows::Rows;
use crate::util::{even_share, offsets_of};
use column::Column;
use file::ParquetFile;

const SAMPLE_ROWS: usize = 200;
/// The rows that are decoded at a time: they stay in the cache.
const BATCH: usize = 1 << 12;

pub fn resembles(input: &Input) -> bool {
    // A page or the footer follows, which no text does.
    matches!(input.head[..], [b'P', b'A', b'R', b'1', 0x15, ..]) || input.extension() == "parquet"
}

/// What all parts follow.
struct Plan {
    names: Vec<String>,
    ends: [usize; 2],
    has_names: bool,
}

/// Rows of one row group.
struct Run<'a> {
    file: &'a ParquetFile,
    group: usize,
    rows: Range<usize>,
}

pub fn read(input: Input, options: &ReadOptions) -> Result<Parsed> {
    input.sliced()?;
    let (context, typical) = (input.context, ParquetFile::open(&input.path)?);
    let (plan, remarks) = describe(&input, &typical, options)?;
    let mut states: Vec<_> =
        (0..context.threads()).map(|_| CachePadded::new(Collected::default())).collect();
    // With few parts, the ranks share the row groups of each. With many, each opens only its own.
    let is_shared = input.parts.len() < 4 * context.ranks();
    let own = if is_shared {
        0..input.parts.len()
    } else {
        folder::own_run(context, input.parts.iter().map(|part| part.size))
    };
    let paths: Vec<_> = input.parts[own]
        .iter()
        .map(|part| &part.path)
        .chain(input.parts.is_empty().then_some(&input.path))
        .collect();
    for paths in paths.chunks(4 * context.threads()) {
        let files = paths.iter().map(|path| plan.open(path)).collect::<Result<Vec<_>>>()?;
        let mut tasks =
            tasks(&files, context.threads() * if is_shared { context.ranks() } else { 1 });
        if is_shared {
            tasks = tasks
                .drain(folder::own_run(context, tasks.iter().map(|task| rows_in(task))))
                .collect();
        }
        // Growing step by step would cost page faults. A damaged count may be too large to reserve.
        let rows =
            tasks.iter().map(|task| rows_in(task)).sum::<usize>().div_ceil(context.threads());
        for state in states.iter_mut().filter(|_| !plan.has_names) {
            _ = state.ids.narrow.make_room(rows + rows / 4);
        }
        let batch = 8 * context.threads();
        for (at, some) in tasks.chunks(batch).enumerate() {
            context.report("reading", at * batch, tasks.len())?;
            let mut outcomes = vec![Ok(()); some.len()];
            context.team().try_for_each_with(
                &mut states,
                some.iter().zip(&mut outcomes),
                |state, (task, outcome)| {
                    *outcome = task.iter().try_for_each(|run| plan.collect(run, state));
                    Ok(())
                },
            )?;
            outcomes.into_iter().collect::<Result<()>>()?;
        }
    }
    let states = states.into_iter().map(CachePadded::into_inner).collect();
    let numbered = collected::number(&input, plan.has_names, states, Vec::new())?;
    remarks.note(&input, options);
    let table = TableInfo {
        delimiter: None,
        header: plan.names,
        columns: plan.ends.map(|end| end as u64 + 1),
    };
    Ok(Parsed {
        table: Some(table),
        ..Parsed::new(Content::Pairs(numbered), Declared::Nothing).weighted(remarks.has_weights)
    })
}

/// A task for each row group. If they are too few to keep the `workers` evenly busy, an even share
/// of the rows for each worker.
fn tasks(files: &[ParquetFile], workers: usize) -> Vec<Vec<Run<'_>>> {
    let groups = files.iter().flat_map(|file| {
        file.groups.iter().enumerate().map(move |(group, &rows)| Run { file, group, rows: 0..rows })
    });
    if groups.clone().count() >= 8 * workers {
        return groups.map(|group| vec![group]).collect();
    }
    let starts = offsets_of(groups.clone().map(|group| group.rows.end));
    let task = |worker: usize| {
        let share = even_share(starts[starts.len() - 1], workers, worker);
        let runs = groups.clone().zip(&starts).map(|(group, &start)| {
            let cut =
                |row: usize| row.saturating_sub(start).next_multiple_of(BATCH).min(group.rows.end);
            Run { rows: cut(share.start)..cut(share.end), ..group }
        });
        runs.filter(|run| !run.rows.is_empty()).collect()
    };
    (0..workers).map(task).collect()
}

fn rows_in(task: &[Run]) -> usize {
    task.iter().map(|run| run.rows.len()).sum()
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
                file::Content::Time => Rows::collect(vec!["0000-00-00"; rows])?,
                file::Content::Other => Rows::default(),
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
fn describe(input: &Input, file: &ParquetFile, options: &ReadOptions) -> Result<(Plan, Remarks)> {
    let (names, width) = (&file.names, file.names.len());
    if width < 2 {
        return Err(input.error("the table has fewer than two columns"));
    }
    let chosen = options.columns.as_deref().map(Chosen::parse).transpose()?;
    let listing = || format!("; the columns are {}", names.join(", "));
    let located = chosen.as_ref().map(|chosen| chosen.locate(names, width)).transpose();
    let located = located.map_err(|cause| input.error(format!("{cause}{}", listing())))?;
    let settled = located
        .or_else(|| {
            column_names::ends(names)
                .filter(|ends| ends.iter().all(|&end| file.contents[end] != file::Content::Time))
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
                .map_err(|doubt: Doubt| input.error(doubt.explained(names, &rows[0])))?;
            if is_guess {
                input.note(ends::guess(ends));
            }
            ends
        }
    };
    let mut remarks = Remarks::on(&[], names, &rows, ends, b"");
    remarks.is_weight_chosen = chosen.is_some_and(|chosen| chosen.has_weight());
    let has_names =
        options.names.unwrap_or(ends.iter().any(|&end| file.contents[end] == file::Content::Text));
    Ok((Plan { names: names.clone(), ends, has_names }, remarks))
}

impl Plan {
    fn open(&self, path: &std::path::Path) -> Result<ParquetFile> {
        let (file, name) = (ParquetFile::open(path)?, path.display());
        for end in self.ends {
            let wanted = &self.names[end];
            if file.names.get(end) != Some(wanted) {
                return Err(error!(
                    Input,
                    "{name}: column {} is not '{wanted}', as it is in other parts",
                    end + 1
                ));
            } else if [file::Content::Time, file::Content::Other].contains(&file.contents[end]) {
                return Err(error!(
                    Input,
                    "{name}: the column '{wanted}' holds neither integers nor text"
                ));
            }
        }
        Ok(file)
    }

    fn collect(&self, run: &Run, collected: &mut Collected) -> Result<()> {
        let Run { file, group, rows } = run;
        let mut columns =
            [Column::open(file, *group, self.ends[0])?, Column::open(file, *group, self.ends[1])?];
        for start in rows.clone().step_by(BATCH) {
            let (skipped, len) =
                (if start == rows.start { start } else { 0 }, BATCH.min(rows.end - start));
            let filled = columns[0].advance(skipped, len)?.min(columns[1].advance(skipped, len)?);
            let added = if self.has_names {
                add_names(&columns, filled, collected)
            } else {
                add_ids(&columns, filled, collected)
            };
            let (row, cause) = match added {
                Ok(()) if filled == len => continue,
                Ok(()) => (filled, "an end of the edge is null".into()),
                Err(Fault::At(row, cause)) => (row, cause),
                Err(Fault::Other(error)) => return Err(error),
            };
            let row = file.groups[..*group].iter().sum::<usize>() + start + row + 1;
            return Err(error!(Input, "{}: row {row}: {cause}", file.path.display()));
        }
        Ok(())
    }
}

/// Adds the first `rows` of a batch.
fn add_ids(columns: &[Column; 2], rows: usize, collected: &mut Collected) -> Result<(), Fault> {
    let mut rooms = (Vec::new(), Vec::new());
    let ids = [columns[0].ids(&mut rooms.0), columns[1].ids(&mut rooms.1)];
    let shorter = usize::from(ids[1].len() < ids[0].len());
    if let row = ids[shorter].len()
        && row < rows
    {
        let cause = collected.oddities.id(columns[shorter].texts()?.row(row), true).err();
        return Err(Fault::At(
            row,
            cause.unwrap_or("the vertex id is a float too large to be exact".into()),
        ));
    }
    let mut pairs = ids[0].iter().zip(ids[1]);
    if pairs.clone().fold(0, |all, (from, to)| all | from | to) >> 32 == 0 {
        return Ok(collected
            .ids
            .narrow
            .try_extend(pairs.map(|(&from, &to)| [from as u32, to as u32]))?);
    }
    Ok(pairs.try_for_each(|(&from, &to)| collected.ids.push(from, to))?)
}

/// Likewise. Only a name that is new needs to be checked.
fn add_names(columns: &[Column; 2], rows: usize, collected: &mut Collected) -> Result<(), Fault> {
    const AHEAD: usize = 64;
    let mut rooms = (Rows::default(), Rows::default());
    let (sources, targets) = (columns[0].names(&mut rooms.0)?, columns[1].names(&mut rooms.1)?);
    for (row, (from, to)) in sources.iter().zip(&targets).take(rows).enumerate() {
        if row % AHEAD == 0 {
            [&sources, &targets]
                .iter()
                .for_each(|names| collected.names.prefetch(&names[row..rows.min(row + AHEAD)]));
        }
        let known = collected.names.names().count();
        collected.names.push(from, to)?;
        for name in
            (known..collected.names.names().count()).map(|at| collected.names.names().row(at))
        {
            fields::check_name(name).map_err(|cause| Fault::At(row, cause))?;
            str::from_utf8(name).map_err(|_| {
                Fault::At(row, format!("the name {} is not UTF-8", fields::quote(name)))
            })?;
        }
    }
    Ok(())
}
