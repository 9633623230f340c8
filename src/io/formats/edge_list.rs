//! Edge lists, CSV and TSV: two ids a row, in the columns that the table's description gives.

use std::path::Path;

use super::collected::{Collected, Oddities};
use super::label_cells::{self, Labelled};
use super::{Content, Declared, Parsed, name_rows, number_rows, weight_cells};
use crate::error::Result;
use crate::graph::ids::Directory;
use crate::graph::vertex::Vertex;
use crate::graph::weights::Weights;
use crate::io::options::ReadOptions;
use crate::io::output::Output;
use crate::io::output::field::{Field, Kind};
use crate::io::output::subject::{Detail, Subject};
use crate::io::source::{Fault, Input};
use crate::io::table::remarks::NAMES_MARK;
use crate::io::table::{self, Description};
use crate::io::text::{fields, lines};
use crate::util::memory::TryGrow;
use crate::util::push_real;
use crate::util::rows::Rows;

pub fn read(mut input: Input, options: &ReadOptions) -> Result<Parsed> {
    let table = table::describe(&input, options)?;
    let states = input.scan_parts(
        table.layout(),
        |(own, labelled): &mut (Collected, Labelled), chunk| {
            let read = if table.has_names {
                add_names(own, chunk, &table)
            } else {
                add_ids(own, chunk, &table)
            };
            labelled.push_rows(chunk, &table, read)
        },
    )?;
    let (states, labelled): (Vec<_>, _) = states.into_iter().unzip();
    let rows = input
        .context
        .comm()
        .sum(states.iter().map(|own| own.ids.count() + own.names.count()).sum())?;
    match table.has_names {
        true => refuse_lone_first_row(&input, &table, &states)?,
        false if options.header.is_none() => refuse_size_line(&input, &table, &states, rows)?,
        false => {}
    }
    table.remarks.note(&input, options);
    if let Some(promised) = table.remarks.promised_edges.filter(|&promised| promised > rows as u64)
    {
        input.note(format!(
            "a comment promises {promised} edges, but {rows} follow: the file may be truncated"
        ));
    }
    let declared = if table.remarks.comments_say_directed {
        Declared::DirectedInComments
    } else {
        Declared::Nothing
    };
    let (blocks, wanted) = ((states, labelled), table.edge_labels.is_some());
    let (numbered, edge_labels) =
        label_cells::number(&input, table.has_names, blocks, Vec::new(), wanted)?;
    let content = Content::Pairs(numbered);
    Ok(Parsed {
        edge_labels,
        table: Some(table.info()),
        ..Parsed::new(content, declared).weighted(table.remarks.has_weights || options.weighted)
    })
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

/// An isolated vertex is written as a loop, which keeps it when the file is read back.
pub fn write<'a>(graph: &'a Subject, path: &Path) -> Result<Vec<Output<'a>>> {
    let (ends, is_marked) = (graph.id_kind()?, graph.has_names_like_numbers()?);
    // Names like `007` would read back as numbers from a plain header.
    let names = if is_marked { ["source_name", "target_name"] } else { ["source", "target"] };
    let mut fields = Vec::from(names.map(|name| Field::new(name, ends)));
    fields.extend(graph.weights().map(|_| Field::new("weight", Kind::Real)));
    let mut output = Output::for_rows(graph.context(), path, &fields)?;
    if graph.has_names() && !output.is_table() {
        output.append_once(format!("{NAMES_MARK}\n").as_bytes())?;
    }
    append(graph, &graph.directory()?, true, &mut output)?;
    Ok(vec![output])
}

/// Collective. Appends each arc, or each edge once with its smaller id first.
pub fn append(
    graph: &Subject,
    directory: &Directory,
    with_isolated: bool,
    output: &mut Output,
) -> Result<()> {
    // Names are quoted if the reader could take a part of them for a delimiter or a comment.
    const SPECIAL: &[u8] = b" \t,;|#%/(";
    let directed = graph.is_directed();
    let reversed =
        graph.whole().filter(|_| with_isolated).map(|whole| whole.reversed()).transpose()?;
    let incoming = reversed.as_ref().map(|reversed| reversed.rows());
    let spell = |slab: &Slab, local: usize, text: &mut Vec<u8>| {
        let &Slab { first, rows, incoming, weights } = slab;
        let (from, row) = (Vertex::new(first + local), rows.row(local));
        let row = match row {
            [] if with_isolated && incoming.is_none_or(|rows| rows.degree(local) == 0) => &[from],
            _ if directed => row,
            _ => &row[row.partition_point(|&to| to < from)..],
        };
        let start = text.len();
        directory.spell_quoting(from, SPECIAL, text);
        text.push(b' ');
        let opening = start..text.len();
        for (&to, from_end) in row.iter().zip((1..=row.len()).rev()) {
            directory.spell_quoting(to, SPECIAL, text);
            if let Some(weights) = weights {
                text.push(b' ');
                let weight = || weights.get(rows.span(local).end - from_end);
                push_real(text, if to == from { 0.0 } else { weight() });
            }
            text.push(b'\n');
            text.extend_from_within(opening.clone());
        }
        text.truncate(text.len() - opening.len());
    };
    graph.for_each_beside_edges(Detail::Neighbours, &mut |first, rows, edges| {
        let weights = graph.slab_weights(first, rows)?;
        let slab = Slab { first, rows, incoming: incoming.or(edges), weights: weights.as_deref() };
        output.append(rows.count(), |local, text| spell(&slab, local, text))
    })
}

struct Slab<'a> {
    first: usize,
    rows: &'a Rows<Vertex>,
    /// Rows that hold at least the in-neighbours.
    incoming: Option<&'a Rows<Vertex>>,
    weights: Option<&'a Weights>,
}
