//! Carries a value from each arc of an undirected graph to its reverse, in linear time.
//!
//! Arcs lie in the order of (tail, head). So the values that reach a rank from the tails' owners
//! are in the order that a counting sort by head would give to its own arcs, and no id need travel.

use bytemuck::Pod;

use super::Graph;
use super::halo::Halo;
use super::vertex::Vertex;
use crate::error::Result;
use crate::parallel::rows::{Source, reserve};
use crate::simd::prefetch;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::{offsets_of, split_at_offsets};

/// Arcs go through each step in blocks of this many, so that their cache misses overlap.
const BLOCK: usize = 256;

/// The own arcs, bound for the rows of their heads.
struct Heads<'a>(&'a Rows<Vertex>, &'a Halo);

impl Source<()> for Heads<'_> {
    fn size(&self) -> usize {
        self.0.items.len()
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, ())) {
        let Self(rows, halo) = self;
        let tails = rows.share(part, parts);
        let heads = &rows.items[rows.offsets[tails.start]..rows.offsets[tails.end]];
        heads.iter().for_each(|&head| emit(halo.index(head), ()));
    }
}

/// Collective. Gives both arcs of each edge the `join` of their `values`.
pub fn symmetrize<T: Pod + Send + Sync>(
    graph: &Graph,
    values: &mut [T],
    join: impl Fn(T, T) -> T + Sync,
) -> Result<()> {
    let (team, rows, halo) = (graph.context().team(), graph.rows(), &*graph.halo()?);
    let arrived = graph.context().comm().exchange_rows(by_head_owner(graph, values)?)?.items;
    let (_, cursors) = reserve(team, halo.known(), &Heads(rows, halo))?;
    let parts = cursors.len();
    let cuts: Vec<_> =
        (0..=parts).map(|part| rows.offsets[rows.share(part, parts).start]).collect();
    let tasks = cursors.into_iter().zip(split_at_offsets(values, &cuts)).enumerate();
    team.for_each(tasks, |(part, (mut cursor, values))| {
        let heads = rows.items[cuts[part]..cuts[part + 1]].chunks(BLOCK);
        for (heads, values) in heads.zip(values.chunks_mut(BLOCK)) {
            let mut places = [0; BLOCK];
            for (place, &head) in places.iter_mut().zip(heads) {
                *place = halo.index(head);
                prefetch(&cursor, *place);
            }
            for place in &mut places[..heads.len()] {
                cursor[*place] += 1;
                *place = cursor[*place] - 1;
                prefetch(&arrived, *place);
            }
            values.iter_mut().zip(places).for_each(|(own, at)| *own = join(*own, arrived[at]));
        }
    });
    Ok(())
}

/// Row r: the values of the arcs into rank r, in their order.
fn by_head_owner<T: Pod>(graph: &Graph, values: &[T]) -> Result<Rows<T>> {
    let (ranges, rows) = (graph.ranges(), graph.rows());
    let mut outboxes = graph.context().comm().outboxes();
    for local in 0..rows.count() {
        let mut values = &values[rows.span(local)];
        for (owner, heads) in ranges.runs(rows.row(local)) {
            outboxes[owner]
                .try_append(values.split_off(..heads.len()).expect("one for each arc"))?;
        }
    }
    let offsets = offsets_of(outboxes.iter().map(Vec::len));
    Ok(Rows { offsets, items: memory::concat(outboxes)? })
}
