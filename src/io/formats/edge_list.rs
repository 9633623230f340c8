//! Edge lists, CSV and TSV: two ids a row, in the columns that the table's description gives.

use super::collected::{Collected, Oddities};
use super::direction::{self, WayColumn};
use super::key_cells::{self, KeyCells};
use super::label_cells::{self, Labelled};
use super::sides::Sides;
use super::{Content, Parsed, name_rows, number_rows, weight_cells};
use crate::error::Result;
use crate::io::options::ReadOptions;
use crate::io::source::{Fault, Input};
use crate::io::table::{self, Description};
use crate::io::text::way::Way;
use crate::io::text::{fields, lines};
use crate::util::memory::TryGrow;

/// What a thread has read.
type Edges = (Collected, Labelled);

pub fn read(mut input: Input, options: &ReadOptions) -> Result<Parsed> {
    let (keys, table) = match KeyCells::describe(&mut input, options)? {
        Some((keys, table)) => (Some(keys), table),
        None => (None, table::describe(&input, options)?),
    };
    let Description { header, columns: ends, dialect, remarks, .. } = &table;
    key_cells::refuse_overlooked(&input, options, (header, *ends), table.has_names)?;
    let sides = Sides::of_table(header, *ends, table.has_numbers, options);
    let ways = WayColumn::of(remarks.ways, options, !sides.are_apart());
    let declared =
        match ways.map(WayColumn::declared).or(Way::drawn(dialect.delimiter()).map(Into::into)) {
            Some(declared) => declared,
            None => direction::of_comments(&input, options)?,
        };
    let reversed = Description { columns: [ends[1], ends[0]], ..table.clone() };
    let add_both_ways = |own: &mut Edges, chunk: &[u8]| {
        let two_way = ways.map_or(Ok(Vec::new()), |ways| ways.two_way_rows(chunk, &table));
        let two_way = Fault::earlier(add_rows(own, chunk, &table), two_way)?;
        add_rows(own, &two_way, &reversed)
    };
    let states = input.scan_parts(table.layout(), |own: &mut Edges, part, chunk| match &keys {
        Some(keys) => keys.parse(part, chunk, |chunk| add_both_ways(own, chunk)),
        None => add_both_ways(own, chunk),
    })?;
    let (states, labelled): (Vec<_>, _) = states.into_iter().unzip();
    check_all_rows(&input, &table, &states, options)?;
    let (blocks, wanted) = ((states, labelled), table.edge_labels.is_some());
    let (numbered, edge_labels) =
        label_cells::number(&input, table.has_names, blocks, Vec::new(), wanted)?;
    let others = [table.weights.map(|(column, _)| column), table.edge_labels];
    let table = Some(super::table_info(Some(dialect.delimiter()), header, *ends, others));
    let has_weights = remarks.has_weights || options.weighted;
    let parsed = Parsed::new(Content::Pairs(numbered), declared).weighted(has_weights);
    Ok(Parsed { table, edge_labels, sides, ..parsed })
}

/// Collective. Refuses or notes what only the whole table can show.
fn check_all_rows(
    input: &Input,
    table: &Description,
    states: &[Collected],
    options: &ReadOptions,
) -> Result<()> {
    let own = states.iter().map(|own| own.ids.count() + own.names.count()).sum();
    let rows = input.context.comm().sum(own)?;
    match table.has_names {
        true => refuse_lone_first_row(input, table, states)?,
        false if options.header.is_none() => refuse_size_line(input, table, states, rows)?,
        false => {}
    }
    let signs = states.iter().map(|own| own.oddities.signs);
    weight_cells::refuse_ambiguous(input, options.weight_rule(), table.dialect.delimiter(), signs)?;
    // SNAP's files say `# Nodes: n Edges: m`.
    let promise = |line: lines::Line| {
        let mut words = lines::words(line.text).skip_while(|word| *word != b"Edges:");
        fields::parse_id(words.nth(1)?).ok()
    };
    let promised = input.head_lines().take_while(|line| !line.has_content()).find_map(promise);
    if let Some(promised) = promised.filter(|&promised| promised > rows as u64) {
        input.note(format!(
            "a comment promises {promised} edges, but {rows} follow: the file may be truncated"
        ));
    }
    Ok(())
}

fn add_rows((own, labelled): &mut Edges, chunk: &[u8], table: &Description) -> Result<(), Fault> {
    let add = if table.has_names { add_names } else { add_ids };
    Fault::earlier(add(own, chunk, table), labelled.push_rows(chunk, table))
}

fn add_names(own: &mut Collected, chunk: &[u8], table: &Description) -> Result<(), Fault> {
    for (at, line) in lines::chunk_lines(chunk) {
        let row = name_rows::two_cells(line, table, &mut own.oddities);
        if let Some([from, to]) = row.map_err(|cause| Fault::At(at, cause))? {
            let weight = weight_cells::of_row(chunk, at, table, &mut own.oddities);
            own.names.weights.try_extend(weight.map_err(|cause| Fault::At(at, cause))?)?;
            own.names.push(&from, &to)?;
        }
    }
    Ok(())
}

fn add_ids(own: &mut Collected, chunk: &[u8], table: &Description) -> Result<(), Fault> {
    let Collected { ids, oddities, .. } = own;
    number_rows::for_each_pair(chunk, table, Some(oddities), |_, ends, weight| {
        Ok(ids.push_weighted(ends, weight)?)
    })
}

/// Collective. A first row of words that may be a header is an edge if another row has one of them.
fn refuse_lone_first_row(input: &Input, table: &Description, states: &[Collected]) -> Result<()> {
    if !table.may_be_headed {
        return Ok(());
    }
    let names = name_rows::two_cells(&table.first_row, table, &mut Oddities::default());
    let [from, to] = names.ok().flatten().unwrap_or_default();
    if input.context.comm().any(states.iter().any(|own| own.names.has_other_use([&from, &to])))? {
        return Ok(());
    }
    let cause = format!(
        "{} could be a header or an edge, since its names occur nowhere else; say which with --header or --no-header",
        fields::quote(&table.first_row)
    );
    Err(input.error_at(table.start.lines_before + 1, cause))
}

/// Collective. A first row of `n m` or `rows columns m` would add an edge and a vertex of its own.
fn refuse_size_line(
    input: &Input,
    table: &Description,
    states: &[Collected],
    rows: usize,
) -> Result<()> {
    let (comm, later) = (input.context.comm(), rows.saturating_sub(1) as u64);
    let cells = table.dialect.cells(&table.first_row).take(4);
    let sizes: Vec<_> = cells.map_while(|cell| fields::parse_id(cell).ok()).collect();
    // The edges may be listed in both directions.
    let fits = |m: u64| {
        table.is_first_row_on_top
            && table.columns == [0, 1]
            && (m == later || m.checked_mul(2) == Some(later))
    };
    let (bound, own) = match sizes[..] {
        [n, m] if fits(m) => (n, [n, m]),
        [n, columns, m] if fits(m) && m == later && n != columns => (n.max(columns), [n, columns]),
        _ => return Ok(()),
    };
    let (mut beyond, mut uses) = (0, [0; 2]);
    for block in states {
        block.ids.for_each_id(|id| {
            beyond += usize::from(id > bound && id != own[1]);
            (0..2).for_each(|at| uses[at] += usize::from(id == own[at]));
        });
    }
    let [beyond, first, second] = comm.sums([beyond, uses[0], uses[1]])?;
    let stands_out = first == 1 || second == 1 || sizes.len() == 3;
    if later > 3 && beyond == 0 && (own[1] <= bound || second == 1) && stands_out {
        let cause = "the first row could be an edge, or the sizes of the graph that follows; say which with --no-header or --header";
        return Err(input.error_at(table.start.lines_before + 1, cause));
    }
    Ok(())
}
