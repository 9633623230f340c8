//! Counts triangles on the rows as they are stored. Where rows are short, as in a mesh or a road
//! map, ordering the vertices by degree would cost more than all of the count.
//!
//! For each edge v < u between two own vertices, the rows of both are intersected. That finds every
//! triangle with two vertices on one rank. The few that span three ranks take a message each.

use std::ops::Range;

use crate::error::Result;
use crate::exchange::router::Outbox;
use crate::graph::vertex::Vertex;
use crate::graph::{Graph, lower_arcs};
use crate::simd::{Simd, prefetch};
use crate::util::random::sample_positions;
use crate::util::rows::Rows;

/// Building and using the degree order costs about this many steps of an intersection for each edge.
const STEPS_AN_EDGE: usize = 12;

/// Whether this method is the cheaper one for a graph.
struct Suits(bool);

/// Collective. The number of triangles, unless the degree order would be faster.
pub fn count(graph: &Graph) -> Result<Option<usize>> {
    let Some(items) = Vertex::as_words(&graph.rows().items) else { return Ok(None) };
    if !graph.index(|| suits(graph))?.0 {
        return Ok(None);
    }
    let (context, rows, own) = (graph.context(), graph.rows(), graph.ranges().own());
    let is_last_rank = own.end == graph.ranges().vertices();
    let (simd, mut count) = (Simd::best(), across_three_ranks(graph)?);
    let (tasks, stages) = (rows.tasks(context.team()), (items.len() >> 24) + 1);
    for (stage, tasks) in tasks.chunks(tasks.len().div_ceil(stages)).enumerate() {
        context.report("counting triangles", stage, stages)?;
        let counts = context.team().map(tasks.iter().cloned(), |task| {
            let (mut count, arcs) = (0, rows.offsets[task.start]..rows.offsets[task.end]);
            simd.widen(
                #[inline(always)]
                || {
                    let ends_here = is_last_rank
                        || (items[arcs].iter().fold(0, |most, &head| head.max(most)) as usize)
                            < own.end;
                    // An arc that opens its row has no smaller vertex before it.
                    let heads = lower_arcs::Heads::Own { skipped: ends_here.into() };
                    lower_arcs::in_runs(simd, rows, own.start, task, heads, |u, at| {
                        count += simd.widen(
                            #[inline(always)]
                            || count_run(simd, rows, items, own.clone(), ends_here, [u, at]),
                        );
                    });
                },
            );
            count
        });
        count += counts.into_iter().sum::<usize>();
    }
    context.comm().sum(count).map(Some)
}

/// The triangles on a run of [`lower_arcs`], given as tails and places. It `ends_here` if no tail has
/// a neighbour on a later rank.
#[inline(always)]
fn count_run(
    simd: Simd,
    rows: &Rows<Vertex>,
    items: &[u32],
    own: Range<usize>,
    ends_here: bool,
    [tails, places]: [&[u32]; 2],
) -> usize {
    const AHEAD: usize = 12;
    let (offsets, mut heads) = (&rows.offsets[..], [0; lower_arcs::RUN + AHEAD]);
    for ((head, &u), &place) in heads.iter_mut().zip(tails).zip(places) {
        *head = items[offsets[u as usize] + place as usize] - own.start as u32;
        prefetch(offsets, *head as usize);
    }
    let mut count = 0;
    for ((&u, &place), heads) in tails.iter().zip(places).zip(heads.windows(AHEAD + 1)) {
        let (v, later) = (heads[0] as usize, offsets[heads[AHEAD] as usize]);
        prefetch(items, later);
        prefetch(items, later + 15);
        let (of_u, of_v) = (&items[offsets[u as usize]..], &items[offsets[v]..offsets[v + 1]]);
        count += simd.count_common(&of_u[..place as usize], of_v);
        if !ends_here {
            let of_u = &of_u[..rows.degree(u as usize)];
            let reaches_on = |row: &[u32]| row[row.len() - 1] as usize >= own.end;
            if reaches_on(of_u) & reaches_on(of_v) {
                let [u_cut, v_cut] =
                    [of_u, of_v].map(|row| row.partition_point(|&w| (w as usize) < own.end));
                count += simd.count_common(&of_u[u_cut..], &of_v[v_cut..]);
            }
        }
    }
    count
}

/// Collective. Estimates the steps from a sample of the arcs. It is large enough that a row which
/// it is likely to miss adds few.
fn suits(graph: &Graph) -> Result<Suits> {
    let (context, rows, own) = (graph.context(), graph.rows(), graph.ranges().own());
    let (ranges, arcs) = (graph.ranges(), rows.items.len());
    let samples = arcs.isqrt() / 2 + arcs.min(64);
    let steps_of = |arc: usize| {
        let (tail, head) = (rows.row_of(arc), rows.items[arc]);
        let Some(local) = ranges.local(head).filter(|v| v.index() < tail) else { return 0 };
        let (of_u, of_v) = (rows.row(tail), rows.row(local.index()));
        let on_later_ranks =
            |row: &[Vertex]| row.len() - row.partition_point(|w| w.number() < own.end);
        let passed = arc - rows.offsets[tail]
            + of_v.partition_point(|&w| w < head)
            + on_later_ranks(of_u)
            + on_later_ranks(of_v);
        1 + passed / 8
    };
    let drawn = Vec::from_iter(sample_positions(samples, arcs));
    let steps_in = |run: &[usize]| run.iter().map(|&arc| steps_of(arc)).sum::<usize>();
    let sampled = context.team().map(drawn.chunks(32), steps_in);
    let steps = sampled.into_iter().sum::<usize>() as f64 * arcs as f64 / samples.max(1) as f64;
    let messages = spanning_rows(graph).map(|[earlier, later]| earlier.len() * later.len());
    let messages = messages.fold(0, usize::saturating_add).min(graph.arc_count());
    let [steps, messages] = context.comm().sums([steps as usize, messages])?;
    let edges = graph.edge_count() as usize;
    Ok(Suits(steps <= STEPS_AN_EDGE * edges && messages <= edges / 2))
}

/// For each own vertex with neighbours on both earlier and later ranks: those two runs of its row.
fn spanning_rows(graph: &Graph) -> impl Iterator<Item = [&[Vertex]; 2]> {
    let Range { start, end } = graph.ranges().own();
    let is_between = start > 0 && end < graph.ranges().vertices();
    let spans = move |row: &&[Vertex]| matches!(row, [first, .., last] if first.number() < start && last.number() >= end);
    let rows = graph.rows().iter().take(if is_between { usize::MAX } else { 0 });
    rows.filter(spans).map(move |row| {
        let cut = |bound: usize| row.partition_point(|vertex| vertex.number() < bound);
        [&row[..cut(start)], &row[cut(end)..]]
    })
}

/// Collective. The owner of the middle vertex asks that of the largest whether the triangle closes.
fn across_three_ranks(graph: &Graph) -> Result<usize> {
    let mut outbox = Outbox::new(graph.ranges());
    for [earlier, later] in spanning_rows(graph) {
        later.iter().try_for_each(|&u| earlier.iter().try_for_each(|&w| outbox.send(u, w)))?;
    }
    let asked = outbox.deliver(graph.context())?.into_iter();
    let is_edge = |u: usize, w: Vertex| graph.rows().row(u).binary_search(&w).is_ok();
    Ok(asked.filter(|wedge| is_edge(wedge.to.index(), wedge.message)).count())
}
