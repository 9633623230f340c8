//! Finds the edges that lie in no triangle, at far less cost than counting supports.
//!
//! One witness settles an edge, and a neighbour with a short row often is one for many at once.

use crate::error::Result;
use crate::graph::Graph;
use crate::simd::Positions;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::{gallop, offsets_of};

/// Collective. For each arc of an undirected graph, whether it lies in no triangle.
pub fn arcs(graph: &Graph) -> Result<Vec<bool>> {
    let (context, layout, rows) = (graph.context(), graph.layout(), graph.rows());
    let (team, own, halo) = (context.team(), layout.own(), &*graph.halo()?);
    let mut loose = team.tabulate(rows.items.len(), |_| true)?;
    let mut marks = team.per_thread(|| Positions::new(halo.known()))?;
    team.try_for_each_with(&mut marks, rows.tasks_with(&mut loose), |marked, (task, loose)| {
        let (start, mut known) = (rows.offsets[task.start], Vec::new());
        for local in task {
            let (row, loose) = (rows.row(local), &mut loose[rows.offsets[local] - start..]);
            known.clear();
            known.try_extend(row.iter().map(|&v| halo.index(v) as u32))?;
            marked.mark(&known);
            for (at, other) in row.iter().map(|&v| (v as usize).wrapping_sub(own.start)).enumerate()
            {
                if loose[at] && other < own.len() && rows.degree(other) <= 2 * row.len() {
                    for common in
                        rows.row(other).iter().filter_map(|&v| marked.get(halo.index(v) as u32))
                    {
                        (loose[at], loose[common]) = (false, false);
                    }
                }
            }
        }
        Ok(())
    })?;
    // What is left is tested against the other end's row, borrowing from one rank at a time.
    for step in 0..context.ranks() {
        let lender = (context.rank() + step) % context.ranks();
        let theirs = layout.range(lender);
        let is_open =
            |arc: usize, loose: bool| loose && theirs.contains(&(rows.items[arc] as usize));
        let mut wanted = Vec::new();
        if step > 0 {
            wanted = team.filter_map(loose.len(), |arc| {
                is_open(arc, loose[arc]).then_some(rows.items[arc])
            })?;
            wanted.sort_unstable();
            wanted.dedup();
        }
        let borrowed = borrow(graph, lender, &wanted)?;
        let row_of = |v: u32| match step {
            0 => rows.row(v as usize - own.start),
            _ => borrowed.row(wanted.partition_point(|&other| other < v)),
        };
        team.for_each(rows.tasks_with(&mut loose), |(task, loose)| {
            for (loose, (local, arc)) in loose.iter_mut().zip(rows.entries(task)) {
                *loose &= !(is_open(arc, *loose) && meet(rows.row(local), row_of(rows.items[arc])));
            }
        });
    }
    Ok(loose)
}

/// Collective. The rows of the `wanted` vertices of `lender`.
fn borrow(graph: &Graph, lender: usize, wanted: &[u32]) -> Result<Rows> {
    let (comm, rows, first) = (graph.context().comm(), graph.rows(), graph.layout().own().start);
    let requests: Vec<_> =
        (0..comm.size()).map(|rank| if rank == lender { wanted } else { &[] }).collect();
    let asked = comm.exchange(&requests)?;
    let lent = asked.items.iter().map(|&vertex| rows.row(vertex as usize - first));
    let lengths = memory::collect(lent.clone().map(<[u32]>::len))?;
    let ends = offsets_of(lengths.iter().copied());
    let offsets = asked.offsets.iter().map(|&at| ends[at]).collect();
    let items = comm
        .exchange_rows(Rows { offsets, items: memory::collect(lent.flatten().copied())? })?
        .items;
    let lengths =
        comm.exchange_rows(Rows { offsets: asked.offsets.clone(), items: lengths })?.items;
    Ok(Rows { offsets: offsets_of(lengths), items })
}

/// Whether two ascending lists share an item.
fn meet(a: &[u32], b: &[u32]) -> bool {
    let (short, mut long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    short.iter().any(|item| {
        long = &long[gallop(long, |other| other < item)..];
        long.first() == Some(item)
    })
}
