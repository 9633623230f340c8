//! From pairs of vertices on any rank to sorted, repeat-free rows on their owners.

use std::hint::select_unpredictable;

use bytemuck::Pod;

use super::ranges::Ranges;
use super::vertex::Vertex;
use crate::context::Context;
use crate::error::Result;
use crate::parallel::group::Source;
use crate::parallel::rows::{keep_distinct, tasks_with};
use crate::util::memory::{self, TryGrow};
use crate::util::random::{mix, pair_word};
use crate::util::rows::Rows;
use crate::util::{even_share, share_of_lists, total_len};

/// Blocks of `[from, to]`.
pub type Pairs = Vec<Vec<[Vertex; 2]>>;

/// A pair of vertices, with whatever travels with it.
pub trait Link: Pod + Send + Sync {
    /// What the row of its tail keeps of it.
    type Head: Pod + Send + Sync;

    fn ends(self) -> [Vertex; 2];
    fn reversed(self) -> Self;
    fn head(self) -> Self::Head;
    fn from_tail(tail: Vertex, head: Self::Head) -> Self;
}

impl Link for [Vertex; 2] {
    type Head = Vertex;

    #[inline]
    fn ends(self) -> [Vertex; 2] {
        self
    }

    #[inline]
    fn reversed(self) -> Self {
        [self[1], self[0]]
    }

    #[inline]
    fn head(self) -> Vertex {
        self[1]
    }

    #[inline]
    fn from_tail(tail: Vertex, head: Vertex) -> Self {
        [tail, head]
    }
}

/// Collective. Row u lists each v with a pair `[u, v]`. Loops are dropped.
pub fn directed_rows(context: &Context, ranges: &Ranges, pairs: Pairs) -> Result<Rows<Vertex>> {
    rows(context, ranges, pairs, false, keep_distinct)
}

/// Collective. Row u lists each v with a pair `[u, v]` or `[v, u]`. Loops are dropped.
pub fn undirected_rows(context: &Context, ranges: &Ranges, pairs: Pairs) -> Result<Rows<Vertex>> {
    rows(context, ranges, pairs, true, keep_distinct)
}

/// Collective. Row u has the head of each link from u, and if they `are_edges`, of each reversed one.
/// Loops are dropped. `settle` sorts a row by its heads, merges any repeats, and returns its length.
///
/// An edge between two own vertices is settled once and only then mirrored, which halves both the
/// sorting and the peak memory.
pub fn rows<L: Link>(
    context: &Context,
    ranges: &Ranges,
    links: Vec<Vec<L>>,
    are_edges: bool,
    settle: impl Fn(&mut [L::Head]) -> usize + Sync,
) -> Result<Rows<L::Head>> {
    let (team, own) = (context.team(), ranges.own());
    let links = deliver(context, ranges, links, are_edges)?;
    let source = OwnLinks { links: &links, first: own.start, are_edges };
    let mut half = Rows::group(team, own.len(), &source)?;
    team.for_each(links, drop);
    half.shorten(team, |_, row| settle(row))?;
    if !are_edges {
        return Ok(half);
    }
    let source = Mirrored::<L> { half: &half, first: own.start };
    let mut rows = Rows::group_with_room(team, own.len(), &source, &half.offsets)?;
    let Rows { offsets, items } = &mut rows;
    team.for_each(tasks_with(team, offsets, items), |(task, items)| {
        let (ends, first, settled) = (&offsets[1..], offsets[task.start], &half.items[..]);
        let half_ends = &half.offsets[1..];
        half.for_each_in(task, move |local, at| {
            items[ends[local] - first - (half_ends[local] - at)] = settled[at]
        });
    });
    if own.start > 0 {
        // Mirrored heads lie ahead of the smaller ones that lower ranks own.
        let is_lower =
            |&head: &L::Head| L::from_tail(Vertex::NONE, head).ends()[1].number() < own.start;
        rows.update(team, |local, row| {
            let mirrored = row.len() - half.degree(local);
            row[..mirrored + half.row(local).partition_point(is_lower)].rotate_left(mirrored);
        });
    }
    half.free(team);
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

/// Collective. Whether each arc has a reverse of the same `weight`. The two cancel in a sum of hashes.
pub fn is_symmetric(
    context: &Context,
    ranges: &Ranges,
    rows: &Rows<Vertex>,
    weight: impl Fn(usize) -> f64 + Sync,
) -> Result<bool> {
    let (team, first) = (context.team(), ranges.own().start);
    let sum_of = |local: usize| {
        let arcs = rows.row(local).iter().zip(rows.span(local));
        let marks = arcs.map(|(&to, at)| arc_mark([Vertex::new(first + local), to], weight(at)));
        marks.fold(0, u64::wrapping_add)
    };
    let sums = team.map(rows.tasks(team), |task| task.map(sum_of).fold(0, u64::wrapping_add));
    Ok(context.comm().sum(sums.into_iter().fold(0, u64::wrapping_add) as usize)? == 0)
}

/// A hash that is the negative of the reverse arc's.
#[inline]
pub fn arc_mark([from, to]: [Vertex; 2], weight: f64) -> u64 {
    let mark = mix(pair_word(from.min(to), from.max(to)) ^ mix(weight.to_bits()));
    mark.wrapping_mul(from.cmp(&to) as i64 as u64)
}

/// Collective. The smallest arc whose reverse is missing.
pub fn first_one_way_arc(
    context: &Context,
    ranges: &Ranges,
    rows: &Rows<Vertex>,
) -> Result<Option<[Vertex; 2]>> {
    // A symmetric graph needs no transposing.
    if is_symmetric(context, ranges, rows, |_| 0.0)? {
        return Ok(None);
    }
    let first = ranges.own().start;
    let reversed = directed_rows(context, ranges, pairs_of(context, ranges, rows, |u, v| [v, u])?)?;
    let one_way = |local: usize| {
        let to =
            rows.row(local).iter().find(|to| reversed.row(local).binary_search(to).is_err())?;
        Some([Vertex::new(first + local), *to])
    };
    let one_way =
        context.team().position(rows.count(), |local| one_way(local).is_some()).and_then(one_way);
    context.comm().min(one_way.unwrap_or([Vertex::NONE; 2])).map(Some)
}

/// Collective. Sends each link to the owner of its tail. An edge that joins two ranks goes to both.
/// It works in batches and frees what it has sent, so no link is held twice for long.
fn deliver<L: Link>(
    context: &Context,
    ranges: &Ranges,
    mut links: Vec<Vec<L>>,
    are_edges: bool,
) -> Result<Vec<Vec<L>>> {
    const LINKS_A_THREAD: usize = 1 << 17;
    let (comm, team) = (context.comm(), context.team());
    if comm.size() == 1 {
        return Ok(links);
    }
    let (batch, mut left) = (context.batch(LINKS_A_THREAD) * team.threads(), total_len(&links));
    let (mut outboxes, mut arrived) = (vec![comm.outboxes(); team.threads()], Vec::new());
    while comm.any(left > 0)? {
        let sent = left.min(batch);
        left -= sent;
        team.try_for_each(outboxes.iter_mut().enumerate(), |(part, outbox)| {
            let share = even_share(sent, team.threads(), part);
            for &link in share_of_lists(&links, left + share.start..left + share.end).flatten() {
                let owners = link.ends().map(|end| ranges.owner(end));
                outbox[owners[0]].try_push(link)?;
                if are_edges {
                    // Pushing and taking back spares a branch that no processor can predict.
                    let outbox = &mut outbox[owners[1]];
                    outbox.try_push(link.reversed())?;
                    outbox.truncate(outbox.len() - usize::from(owners[0] == owners[1]));
                }
            }
            Ok(())
        })?;
        links.iter_mut().fold(left, |kept, block| {
            block.truncate(kept);
            block.shrink_to_fit();
            kept - block.len()
        });
        comm.exchange_parts(team, outboxes.iter_mut().collect(), &mut arrived)?;
    }
    Ok(vec![arrived])
}

/// Links from own vertices. An edge between two own vertices goes to the row of the smaller.
struct OwnLinks<'a, L> {
    links: &'a [Vec<L>],
    first: usize,
    are_edges: bool,
}

impl<L: Link> Source<L::Head> for OwnLinks<'_, L> {
    fn size(&self) -> usize {
        total_len(self.links)
    }

    #[inline]
    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, L::Head)) {
        let &Self { links, first, are_edges } = self;
        for run in share_of_lists(links, even_share(self.size(), parts, part)) {
            for &link in run {
                // A vertex of another rank has a larger offset than any own one.
                let [from, to] = link.ends().map(|end| end.offset_from(first));
                let link = select_unpredictable(are_edges & (to < from), link.reversed(), link);
                if from != to {
                    emit(link.ends()[0].offset_from(first), link.head());
                }
            }
        }
    }
}

/// The reverse of each arc of `half` that ends on this rank.
struct Mirrored<'a, L: Link> {
    half: &'a Rows<L::Head>,
    first: usize,
}

impl<L: Link> Source<L::Head> for Mirrored<'_, L> {
    fn size(&self) -> usize {
        self.half.items.len()
    }

    #[inline]
    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, L::Head)) {
        let (&Self { half, first }, count, heads) = (self, self.half.count(), &self.half.items[..]);
        half.for_each_in(half.share(part, parts), move |local, at| {
            let link = L::from_tail(Vertex::new(first + local), heads[at]).reversed();
            if link.ends()[0].offset_from(first) < count {
                emit(link.ends()[0].offset_from(first), link.head());
            }
        });
    }
}

/// Counts the pairs whose ends are one vertex.
pub fn count_loops(context: &Context, pairs: &Pairs) -> usize {
    let runs = pairs.iter().flat_map(|block| block.chunks(1 << 16));
    let loops_in = |run: &[[Vertex; 2]]| run.iter().filter(|[from, to]| from == to).count();
    context.team().map(Vec::from_iter(runs), loops_in).into_iter().sum()
}
