//! Parquet tables. Each rank decodes its own row groups, and only the columns that it needs.

mod column;
mod file;
mod fixed;
mod pages;
mod pandas;
mod plan;

use std::ops::Range;

use crossbeam_utils::CachePadded;

use super::collected::Collected;
use super::direction::WayColumn;
use super::label_cells::{self, Labelled};
use super::{Content, Declared, Parsed, weight_cells};
use crate::error::{Result, error};
use crate::io::options::ReadOptions;
use crate::io::source::{Fault, Input, folder};
use crate::io::text::fields;
use crate::io::text::weight::{Signs, WeightRule};
use crate::parallel::team::chunks;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::{even_share, offsets_of, push_quoted};
use column::Column;
use file::ParquetFile;
use plan::Plan;

/// The rows that are decoded at a time: they stay in the cache.
const BATCH: usize = 1 << 12;

/// Rows of one row group.
struct Run<'a> {
    file: &'a ParquetFile,
    group: usize,
    rows: Range<usize>,
}

pub fn read(input: Input, options: &ReadOptions) -> Result<Parsed> {
    input.sliced()?;
    let file = ParquetFile::open(&input.given, &input.path)?;
    let (plan, sides) = Plan::of(&input, &file, options)?;
    let declared = match (plan.ways, file.is_directed) {
        (Some(ways), _) => ways.declared(),
        (_, Some(true)) => Declared::Directed,
        (_, Some(false)) => Declared::Undirected,
        _ => Declared::Nothing,
    };
    drop(file);
    let states = collect_all(&input, &plan)?;
    let signs = states.0.iter().map(|own| own.oddities.signs);
    weight_cells::refuse_ambiguous(&input, options.weight_rule(), b"", signs)?;
    let wanted = plan.edge_labels.is_some();
    let (numbered, edge_labels) =
        label_cells::number(&input, plan.has_names, states, Vec::new(), wanted)?;
    let others = [plan.weights.map(|(column, _)| column), plan.edge_labels];
    let table = Some(super::table_info(None, &plan.names, plan.ends, others));
    let parsed = Parsed::new(Content::Pairs(numbered), declared).weighted(plan.has_weights);
    Ok(Parsed { table, edge_labels, sides, ..parsed })
}

/// Collective. Each thread's edges.
fn collect_all(input: &Input, plan: &Plan) -> Result<(Vec<Collected>, Vec<Labelled>)> {
    const OPEN_FILES: usize = 128;
    let (context, threads) = (input.context, input.context.threads());
    // With few parts, the ranks share the row groups of each. With many, each opens only its own.
    let is_shared = input.parts.len() < 4 * context.ranks();
    let workers = context.comm().max(threads)? * if is_shared { context.ranks() } else { 1 };
    let paths: Vec<_> = match &input.parts[..] {
        [] => vec![&input.path],
        parts if is_shared => parts.iter().map(|part| &part.path).collect(),
        parts => {
            let own = folder::own_run(context, parts.iter().map(|part| part.size));
            parts[own].iter().map(|part| &part.path).collect()
        }
    };
    // The crate allocates each page anew.
    memory::keep_freed_buffers();
    let mut states =
        context.team().per_thread(|| Ok((Collected::default(), Labelled::default())))?;
    for paths in paths.chunks(OPEN_FILES) {
        let files = paths.iter().map(|path| plan.open(path)).collect::<Result<Vec<_>>>()?;
        let all = tasks(&files, workers);
        let sizes: Vec<usize> =
            all.iter().map(|task| task.iter().map(|run| run.rows.len()).sum()).collect();
        let own =
            if is_shared { folder::own_run(context, sizes.iter().copied()) } else { 0..all.len() };
        // Growing step by step would cost page faults. A damaged count may be too large to reserve.
        let rows = sizes[own.clone()].iter().sum::<usize>().div_ceil(threads);
        for state in states.iter_mut().filter(|_| !plan.has_names) {
            _ = state.0.ids.narrow.make_room(rows + rows / 4);
        }
        for batch in chunks(own.clone(), 8 * threads) {
            context.report("reading", batch.start - own.start, own.len())?;
            context.team().try_map_with(&mut states, &all[batch], |state, task| {
                task.iter().try_for_each(|run| collect(plan, run, state))
            })?;
        }
    }
    Ok(states.into_iter().map(CachePadded::into_inner).unzip())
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

fn collect(
    plan: &Plan,
    run: &Run,
    (collected, labelled): &mut (Collected, Labelled),
) -> Result<()> {
    let Run { file, group, rows } = run;
    let open = |column| Column::open(file, *group, column);
    let mut columns = [open(plan.ends[0])?, open(plan.ends[1])?];
    let mut weight_column = plan.weights.map(|(column, _)| open(column)).transpose()?;
    let mut labels = plan.edge_labels.map(open).transpose()?;
    let mut way_column = plan.ways.map(|ways| open(ways.column)).transpose()?;
    let mut weights = Vec::new();
    for start in rows.clone().step_by(BATCH) {
        let skipped = if start == rows.start { start } else { 0 };
        let len = BATCH.min(rows.end - start);
        let filled = columns[0].advance(skipped, len)?.min(columns[1].advance(skipped, len)?);
        let (batch, signs) = ([skipped, len], &mut collected.oddities.signs);
        let weighed =
            weight_column.as_mut().zip(plan.weights).map_or(Ok(()), |(column, (_, rule))| {
                read_weights(column, rule, batch, &mut weights, signs)
            });
        let ways = way_column.as_mut().zip(plan.ways);
        let checked = ways.map_or(Ok(()), |(column, ways)| check_ways(column, ways, batch));
        let weighed = Fault::earlier(weighed, checked);
        let added = weighed.and_then(|()| match plan.has_names {
            true => add_names(&columns, filled, &weights, collected),
            false => add_ids(&columns, filled, &weights, collected),
        });
        let added = added.and_then(|()| match &mut labels {
            Some(labels) if filled == len => {
                labels.advance(skipped, len)?;
                add_labels(plan, &columns, labels, len, labelled)
            }
            _ => Ok(()),
        });
        let (row, cause) = match added {
            Ok(()) if filled == len => continue,
            Ok(()) => (filled, "an end of the edge is null".into()),
            Err(Fault::At(row, cause)) => (row, cause),
            Err(Fault::Other(error)) => return Err(error),
        };
        let row = file.rows_before(*group) + start + row + 1;
        return Err(error!(Input, "{}: row {row}: {cause}", file.path.display()));
    }
    Ok(())
}

/// Replaces `weights` by those of a batch.
fn read_weights(
    column: &mut Column,
    rule: WeightRule,
    [skipped, rows]: [usize; 2],
    weights: &mut Vec<f64>,
    signs: &mut Signs,
) -> Result<(), Fault> {
    let filled = column.advance(skipped, rows)?;
    weights.clear();
    for row in 0..rows {
        let weight = if row < filled { column.weight(row, rule, signs) } else { rule.parse(None) };
        weights.push(weight.map_err(|cause| Fault::At(row, cause))?);
    }
    Ok(())
}

/// Refuses a row of a batch that has another direction than the table's first ones.
fn check_ways(
    column: &mut Column,
    ways: WayColumn,
    [skipped, rows]: [usize; 2],
) -> Result<(), Fault> {
    column.advance(skipped, rows)?;
    let mut room = Rows::default();
    let cells = column.names(&mut room)?;
    let mut cells = column.filled_rows(rows, cells.len()).zip(cells);
    cells.try_for_each(|(row, cell)| {
        ways.is_two_way(cell).map(drop).map_err(|cause| Fault::At(row, cause))
    })
}

/// Adds the `labels` of a batch of so many `rows`, whose ends have been checked.
fn add_labels(
    plan: &Plan,
    ends: &[Column; 2],
    labels: &Column,
    rows: usize,
    labelled: &mut Labelled,
) -> Result<(), Fault> {
    let texts = labels.texts()?;
    let (mut rooms, mut cell) = ((Vec::new(), Vec::new()), Vec::new());
    let ids = [ends[0].ids(&mut rooms.0), ends[1].ids(&mut rooms.1)];
    let names = plan.has_names.then(|| Ok([ends[0].texts()?, ends[1].texts()?]));
    let names = names.transpose().map_err(Fault::Other)?;
    for (row, text) in labels.filled_rows(rows, texts.count()).zip(texts.iter()) {
        cell.clear();
        push_quoted(&mut cell, text);
        match &names {
            Some(names) => {
                labelled.push_names(row, names.each_ref().map(|end| end.row(row)), &cell)
            }
            None => labelled.push_ids(row, ids.map(|end| end[row]), &cell),
        }?;
    }
    Ok(())
}

/// Adds the first `rows` of a batch, with any `weights`.
fn add_ids(
    columns: &[Column; 2],
    rows: usize,
    weights: &[f64],
    collected: &mut Collected,
) -> Result<(), Fault> {
    let mut rooms = (Vec::new(), Vec::new());
    let ids = [columns[0].ids(&mut rooms.0), columns[1].ids(&mut rooms.1)];
    let shorter = usize::from(ids[1].len() < ids[0].len());
    if let row = ids[shorter].len()
        && row < rows
    {
        let cause = collected.oddities.id(columns[shorter].texts()?.row(row), true).err();
        let cause = cause.unwrap_or("the vertex id is a float too large to be exact".into());
        return Err(Fault::At(row, cause));
    }
    let pairs = ids[0].iter().zip(ids[1]);
    if pairs.clone().fold(0, |all, (from, to)| all | from | to) >> 32 == 0 {
        collected.ids.weights[0].try_append(weights)?;
        let narrow = pairs.map(|(&from, &to)| [from as u32, to as u32]);
        return Ok(collected.ids.narrow.try_extend(narrow)?);
    }
    let push =
        |(row, (&from, &to))| collected.ids.push_weighted([from, to], weights.get(row).copied());
    Ok(pairs.enumerate().try_for_each(push)?)
}

/// Likewise. Only a name that is new needs to be checked.
fn add_names(
    columns: &[Column; 2],
    rows: usize,
    weights: &[f64],
    collected: &mut Collected,
) -> Result<(), Fault> {
    const AHEAD: usize = 64;
    collected.names.weights.try_append(weights)?;
    let mut rooms = (Rows::default(), Rows::default());
    let (sources, targets) = (columns[0].names(&mut rooms.0)?, columns[1].names(&mut rooms.1)?);
    for (row, (from, to)) in sources.iter().zip(&targets).take(rows).enumerate() {
        if row % AHEAD == 0 {
            let ahead = row..rows.min(row + AHEAD);
            collected.names.prefetch(&sources[ahead.clone()]);
            collected.names.prefetch(&targets[ahead]);
        }
        let known = collected.names.names().count();
        collected.names.push(from, to)?;
        let all = collected.names.names();
        for name in (known..all.count()).map(|at| all.row(at)) {
            fields::check_name(name).map_err(|cause| Fault::At(row, cause))?;
            str::from_utf8(name).map_err(|_| {
                Fault::At(row, format!("the name {} is not UTF-8", fields::quote(name)))
            })?;
        }
    }
    Ok(())
}
