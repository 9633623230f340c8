//! From pairs of vertices on any rank to sorted, repeat-free rows on their owners.

use bytemuck::Pod;

use super::ranges::Ranges;
use super::vertex::Vertex;
use crate::context::Context;
use crate::error::Result;
use crate::parallel::rows::Source;
use crate::util::even_share;
use crate::util::memory::{self, TryGrow};
use crate::util::random::{mix, pair_word};
use crate::util::rows::Rows;

/// Blocks of `[from, to]`.
pub type Pairs = Vec<Vec<[Vertex; 2]>>;

/// A pair of vertices, with whatever travels with it.
pub trait Link: Pod + Send + Sync {
    fn ends(self) -> [Vertex; 2];
    fn reversed(self) -> Self;
}

impl Link for [Vertex; 2] {
    #[inline]
    fn ends(self) -> [Vertex; 2] {
        self
    }

    #[inline]
    fn reversed(self) -> Self {
        [self[1], self[0]]
    }
}

/// Collective. Row u lists each v with a pair `[u, v]`. Loops are dropped.
pub fn directed_rows(context: &Context, ranges: &Ranges, pairs: Pairs) -> Result<Rows<Vertex>> {
    distinct_rows::<false>(context, ranges, pairs)
}

/// Collective. Row u lists each v with a pair `[u, v]` or `[v, u]`. Loops are dropped.
///
/// An edge between two own vertices is sorted and cleared of repeats once, and only then mirrored,
/// which halves both the sorting and the peak memory.
pub fn undirected_rows(context: &Context, ranges: &Ranges, pairs: Pairs) -> Result<Rows<Vertex>> {
    let half = distinct_rows::<true>(context, ranges, pairs)?;
    let first = ranges.own().start;
    let mut rows = Rows::group(context.team(), half.count(), &Mirror { half: &half, first })?;
    if first > 0 {
        // Mirrored neighbours arrived ahead of the smaller ones that lower ranks own.
        rows.update(context.team(), |local, row| {
            let mirrored = row.len() - half.degree(local);
            let on_lower_ranks = half.row(local).partition_point(|&v| v.number() < first);
            row[..mirrored + on_lower_ranks].rotate_left(mirrored);
        });
    }
    Ok(rows)
}

/// Collective. `rows` with the reverse of every arc added.
pub fn symmetrized(
    context: &Context,
    ranges: &Ranges,
    rows: &Rows<Vertex>,
) -> Result<Rows<Vertex>> {
    undirected_rows(context, ranges, pairs_of(context, ranges, rows, |u, v| [u, v])?)
}

/// The arcs of `rows` as pairs, each passed through `shape`.
pub fn pairs_of(
    context: &Context,
    ranges: &Ranges,
    rows: &Rows<Vertex>,
    shape: impl Fn(Vertex, Vertex) -> [Vertex; 2] + Sync,
) -> Result<Pairs> {
    links_of(context, ranges, rows, |[from, to], _| shape(from, to))
}

/// What `make` makes of the ends and the position of each arc of `rows`.
pub fn links_of<L: Link>(
    context: &Context,
    ranges: &Ranges,
    rows: &Rows<Vertex>,
    make: impl Fn([Vertex; 2], usize) -> L + Sync,
) -> Result<Vec<Vec<L>>> {
    let (first, parts) = (ranges.own().start, context.threads());
    context.team().try_map(0..parts, |part| {
        let share = rows.share(part, parts);
        let mut links = memory::with_capacity(rows.offsets[share.end] - rows.offsets[share.start])?;
        for local in share {
            let arcs = rows.row(local).iter().zip(rows.span(local));
            links.extend(arcs.map(|(&to, at)| make([Vertex::new(first + local), to], at)));
        }
        Ok(links)
    })
}

/// Collective. The smallest arc whose reverse is missing.
pub fn first_one_way_arc(
    context: &Context,
    ranges: &Ranges,
    rows: &Rows<Vertex>,
) -> Result<Option<[Vertex; 2]>> {
    // An arc and its reverse cancel in this sum, so a symmetric graph needs no transposing.
    let first = ranges.own().start;
    let fingerprints = context.team().map(rows.tasks(), |task| {
        let arcs = task.flat_map(|local| rows.row(local).iter().map(move |&v| (first + local, v)));
        arcs.fold(0u64, |sum, (from, to)| {
            let from = Vertex::new(from);
            let mark = mix(pair_word(from.min(to), from.max(to)));
            sum.wrapping_add(if from < to { mark } else { mark.wrapping_neg() })
        })
    });
    let fingerprint = fingerprints.into_iter().fold(0, u64::wrapping_add);
    if context.comm().sum(fingerprint as usize)? == 0 {
        return Ok(None);
    }
    let reversed = directed_rows(context, ranges, pairs_of(context, ranges, rows, |u, v| [v, u])?)?;
    let one_way = (0..rows.count()).find_map(|local| {
        let to =
            rows.row(local).iter().find(|to| reversed.row(local).binary_search(to).is_err())?;
        Some([Vertex::new(first + local), *to])
    });
    context.comm().min(one_way.unwrap_or([Vertex::NONE; 2])).map(Some)
}

fn distinct_rows<const EDGES: bool>(
    context: &Context,
    ranges: &Ranges,
    pairs: Pairs,
) -> Result<Rows<Vertex>> {
    let own = ranges.own();
    let pairs = deliver::<_, EDGES>(context, ranges, pairs)?;
    let source = Delivered::<EDGES> { pairs: &pairs, first: own.start };
    let mut rows = Rows::group(context.team(), own.len(), &source)?;
    drop(pairs);
    rows.sort_distinct(context.team(), |_| Vertex::NONE)?;
    Ok(rows)
}

/// Collective. Sends `[u, v]` to the owner of u; an edge that joins two ranks goes to both.
/// It works in batches and frees what it has sent, so no pair is held twice for long.
pub fn deliver<L: Link, const EDGES: bool>(
    context: &Context,
    ranges: &Ranges,
    mut pairs: Vec<Vec<L>>,
) -> Result<Vec<Vec<L>>> {
    const BATCH: usize = 1 << 17;
    let (comm, batch) = (context.comm(), context.batch(BATCH));
    if comm.size() == 1 {
        return Ok(pairs);
    }
    let mut arrived = Vec::new();
    let mut outboxes: Vec<Vec<Vec<L>>> = pairs.iter().map(|_| comm.outboxes()).collect();
    while comm.any(pairs.iter().any(|block| !block.is_empty()))? {
        context.team().try_for_each(pairs.iter_mut().zip(&mut outboxes), |(block, outbox)| {
            for link in block.drain(block.len().saturating_sub(batch)..) {
                let [from, to] = link.ends();
                let owners = (ranges.owner(from), ranges.owner(to));
                outbox[owners.0].try_push(link)?;
                if EDGES {
                    // Pushing and taking back spares a branch that no processor can predict.
                    let outbox = &mut outbox[owners.1];
                    outbox.try_push(link.reversed())?;
                    outbox.truncate(outbox.len() - usize::from(owners.0 == owners.1));
                }
            }
            block.shrink_to_fit();
            Ok(())
        })?;
        comm.exchange_parts(outboxes.iter_mut(), &mut arrived)?;
    }
    Ok(vec![arrived])
}

/// Pairs that start at an own vertex. With `EDGES`, two own ends are put in ascending order.
struct Delivered<'a, const EDGES: bool> {
    pairs: &'a Pairs,
    first: usize,
}

impl<const EDGES: bool> Source<Vertex> for Delivered<'_, EDGES> {
    fn size(&self) -> usize {
        self.pairs.iter().map(Vec::len).sum()
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, Vertex)) {
        for block in self.pairs {
            for &[from, to] in &block[even_share(block.len(), parts, part)] {
                // A vertex of another rank has a larger offset than any own one.
                let [from, to] = [from, to].map(|end| end.offset_from(self.first));
                let (row, other) = if EDGES { (from.min(to), from.max(to)) } else { (from, to) };
                if from != to {
                    emit(row, Vertex::new(other.wrapping_add(self.first)));
                }
            }
        }
    }
}

/// The arcs of `half`, and the reverse of each that ends on this rank.
struct Mirror<'a> {
    half: &'a Rows<Vertex>,
    first: usize,
}

impl Source<Vertex> for Mirror<'_> {
    fn size(&self) -> usize {
        2 * self.half.items.len()
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, Vertex)) {
        for local in self.half.share(part, parts) {
            for &to in self.half.row(local) {
                emit(local, to);
                let other = to.offset_from(self.first);
                if other < self.half.count() {
                    emit(other, Vertex::new(self.first + local));
                }
            }
        }
    }
}

/// Counts the pairs whose ends are one vertex.
pub fn count_loops(context: &Context, pairs: &Pairs) -> usize {
    let loops_in = |block: &Vec<[Vertex; 2]>| block.iter().filter(|[from, to]| from == to).count();
    context.team().map(pairs, loops_in).into_iter().sum()
}
