//! What the two ends of each edge have in common, at far less cost than counting its triangles.
//!
//! The end with the higher degree marks its neighbours, and those of the lower end are tested
//! against the marks: until the first hit to tell whether there is a triangle, or a fixed number of
//! them to estimate how many.
//!
//! Chiba and Nishizeki, "Arboricity and Subgraph Listing Algorithms", SIAM J. Comput. 14, 1985.

use bytemuck::Pod;

use super::loan::{Loan, staggered_windows};
use super::support;
use crate::error::Result;
use crate::exchange::choice;
use crate::graph::oriented::Oriented;
use crate::graph::vertex::{Local, Vertex};
use crate::graph::{Graph, reverse_arcs};
use crate::simd::{BitMarks, Simd, has_bit, prefetch};
use crate::util::memory::{self, TryGrow};
use crate::util::random::Random;
use crate::util::rows::Rows;

/// The neighbours that stand for a vertex in an estimate.
const PROBES: usize = 32;
/// Marks take a bit for every vertex, so threads use them only up to this many for each own arc.
const BITS_AN_ARC: usize = 64;

/// Collective. For each arc of an undirected graph, 1 if it lies in no triangle, and else 0.
pub fn loose_arcs(graph: &Graph) -> Result<Vec<u8>> {
    let simd = Simd::best();
    let mut loose = match choice::triangles_use_cells(graph)? {
        true => without_support(graph)?,
        false => judge_edges(graph, graph.rows(), usize::MAX, |neighbours, row, _| {
            row.chunks(32).all(|run| neighbours.count_among(simd, run) == 0).into()
        })?,
    };
    reverse_arcs::symmetrize(graph, &mut loose, u8::max)?;
    Ok(loose)
}

/// Collective. 1 for the arc from the lower end of each edge whose support is 0. Counting supports
/// is more work than stopping at the first triangle, but on cells it sends far less.
fn without_support(graph: &Graph) -> Result<Vec<u8>> {
    let (rows, oriented) = (graph.rows(), Oriented::of(graph)?);
    let (supports, out) = (support::of_owned_edges(graph, &oriented)?, &oriented.out);
    let (order_map, own_orders) = (oriented.order_map(), &oriented.orders[oriented.halo.own()]);
    let mut loose = memory::zeroed(rows.items.len())?;
    rows.update_alongside(graph.context().team(), &mut loose, |local, loose| {
        let lower = own_orders[local] as usize;
        for (loose, &head) in loose.iter_mut().zip(rows.row(local)) {
            let found = out.position(lower, &order_map.order(head));
            *loose = found.is_some_and(|edge| supports[edge] == 0).into();
        }
    });
    Ok(loose)
}

/// Collective. For each edge, the share of its lower end's other neighbours that close a triangle,
/// times `whole`. It is exact up to a degree of [`PROBES`]. One arc has it, and the reverse has 0.
pub fn closed_shares(graph: &Graph, whole: u16, seed: u64) -> Result<Vec<u16>> {
    let (team, rows, first) = (graph.context().team(), graph.rows(), graph.ranges().own().start);
    let mut probes = Rows::with_lengths(team, rows.count(), |v| rows.degree(v).min(PROBES))?;
    probes.update(team, |local, probes| {
        let (row, count) = (rows.row(local), probes.len());
        let phase = Random::new(seed, (first + local) as u64).below(row.len() as u64) as usize;
        for (at, probe) in probes.iter_mut().enumerate() {
            *probe = row[(at * row.len() + phase) / count];
        }
    });
    let simd = Simd::best();
    judge_edges(graph, &probes, PROBES, |neighbours, probes, degree| {
        let share = neighbours.count_among(simd, probes) as f32 * degree as f32
            / (probes.len() as f32 * (degree - 1).max(1) as f32);
        (share.min(1.0) * f32::from(whole)) as u16
    })
}

/// Those of an edge's higher end.
#[derive(Clone, Copy)]
enum Neighbours<'a> {
    Marked(&'a [u32]),
    Sorted(&'a [Vertex]),
}

impl Neighbours<'_> {
    #[inline]
    fn count_among(self, simd: Simd, vertices: &[Vertex]) -> usize {
        match (self, Vertex::as_words(vertices)) {
            (Self::Marked(marks), Some(keys)) => simd.count_members(keys, marks),
            (Self::Marked(marks), None) => vertices.iter().filter(|&&v| has_bit(marks, v)).count(),
            (Self::Sorted(row), _) => {
                vertices.iter().filter(|vertex| row.binary_search(vertex).is_ok()).count()
            }
        }
    }
}

/// Collective. Each arc from an edge's higher end gets `judge(that end's neighbours, the lower end's
/// row of probes, its degree)`. The other arcs get 0. A vertex has a probe for each neighbour, up to
/// `most_probes`.
fn judge_edges<T: Pod + Send>(
    graph: &Graph,
    probes: &Rows<Vertex>,
    most_probes: usize,
    judge: impl Fn(Neighbours, &[Vertex], u32) -> T + Sync,
) -> Result<Vec<T>> {
    const AHEAD: usize = 8;
    let (context, ranges, rows) = (graph.context(), graph.ranges(), graph.rows());
    let (team, halo) = (context.team(), &*graph.halo()?);
    let degrees = halo.spread(context, |local| rows.degree(local) as u32)?;
    let mut verdicts = memory::zeroed(rows.items.len())?;
    let uses_marks = ranges.vertices() * team.threads() <= BITS_AN_ARC * rows.items.len();
    let new_marks =
        || uses_marks.then(|| BitMarks::<&[Vertex]>::new(ranges.vertices())).transpose();
    let mut marks = team.per_thread(new_marks)?;
    let known = if context.ranks() > 1 { halo.vertices(team)? } else { Vec::new() };
    for theirs in staggered_windows(context, ranges) {
        context.report("looking for triangles", 0, 0)?;
        let [first_known, end] =
            [theirs.start, theirs.end].map(|bound| halo.index(Vertex::new(bound)));
        let is_own = theirs == ranges.own();
        let wanted = if is_own { &[] } else { &known[first_known..end] };
        let length_of = |vertex: Vertex| most_probes.min(degrees[halo.index(vertex)] as usize);
        let row_of = |local: Local| probes.row(local.index());
        let (_, borrowed) =
            Loan::borrow(context, ranges, wanted, length_of, row_of, |probe| probe)?;
        let lent = if is_own { probes } else { &borrowed };
        let tasks = rows.tasks_with(team, &mut verdicts);
        team.try_for_each_with(&mut marks, tasks, |marks, (task, verdicts)| {
            // The task's edges are listed first, so that the lower ends' rows can be prefetched.
            let (start, mut edges, mut lower) = (rows.offsets[task.start], Vec::new(), Vec::new());
            for local in task {
                let row = rows.row(local);
                let [from, to] = [theirs.start, theirs.end]
                    .map(|bound| row.partition_point(|other| other.number() < bound));
                let order = |known: usize| u64::from(degrees[known]) << 32 | known as u64;
                let higher = order(halo.own().start + local);
                // Loading the degrees apart from the stores that depend on them overlaps the misses.
                let heads = &row[from..to];
                lower.clear();
                lower.try_extend(heads.iter().map(|&v| order(halo.index(v)) < higher))?;
                edges.make_room(heads.len())?;
                for ((at, &head), &lower) in (from as u32..).zip(heads).zip(&lower) {
                    edges.push([local as u32, at, halo.index(head) as u32]);
                    edges.truncate(edges.len() - usize::from(!lower));
                }
            }
            let lent_as = |at: usize| edges[at.min(edges.len() - 1)][2] as usize - first_known;
            for (next, &[local, at, known]) in edges.iter().enumerate() {
                prefetch(&lent.offsets, lent_as(next + 2 * AHEAD));
                let later = lent.offsets[lent_as(next + AHEAD)];
                prefetch(&lent.items, later);
                prefetch(&lent.items, later + 16);
                prefetch(&lent.items, later + 31);
                let row = rows.row(local as usize);
                let neighbours = match &mut **marks {
                    Some(marks) => Neighbours::Marked(marks.mark(row)),
                    None => Neighbours::Sorted(row),
                };
                verdicts[rows.offsets[local as usize] - start + at as usize] =
                    judge(neighbours, lent.row(lent_as(next)), degrees[known as usize]);
            }
            Ok(())
        })?;
    }
    Ok(verdicts)
}
