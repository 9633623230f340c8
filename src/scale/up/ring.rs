//! Makes certain that a component's lift is connected, however few cycles the component has.
//!
//! One edge of one cycle leads to the next copy, and the cycle's other edges are pinned. Its copies
//! then form a single ring through all copies, to which every other vertex has a path.

use super::wiring::{LOOSE, ONWARD, PINNED, SAMPLED, rarity, set_rarity};
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::kernels::bfs::{self, BfsOptions};
use crate::util::memory::TryGrow;

/// A graph with fewer edges keeps its triangles, even if its copies then stay apart.
const SPARES_A_TRIANGLE: u64 = 128;

/// Collective. Changes the `flags` of the base's arcs, in the component of `source`. Says whether that
/// has a cycle.
pub fn close_ring(base: &Graph, flags: &mut [u8], source: Vertex) -> Result<bool> {
    let (comm, ranges, rows) = (base.context().comm(), base.ranges(), base.rows());
    // An edge in no triangle costs no clustering, and one in the sample takes the ring through that too.
    let merit = |arc: usize| {
        let has = |flag: u8| u64::from(flags[arc] & flag != 0);
        if rarity(flags[arc]) == PINNED { 1 } else { 2 + 2 * has(LOOSE) + has(SAMPLED) }
    };
    let Some(cycle) = find_cycle(base, source, merit)? else { return Ok(false) };
    let own_arc = |tail: Vertex, head: Vertex| rows.position(ranges.local(tail)?.index(), &head);
    let own = (0..).zip(&cycle).filter_map(|(at, &[a, b])| Some([merit(own_arc(a, b)?), at]));
    let [best, chosen] = comm.max(own.max().unwrap_or([0; 2]))?;
    if best >= if base.edge_count() < SPARES_A_TRIANGLE { 4 } else { 2 } {
        for (at, &[a, b]) in (0..).zip(&cycle) {
            for arc in [own_arc(a, b), own_arc(b, a)].into_iter().flatten() {
                set_rarity(&mut flags[arc], if at == chosen { ONWARD } else { PINNED });
            }
        }
    }
    Ok(true)
}

/// Collective. The edges of the cycle that the edge with the most `merit` closes in a search tree.
fn find_cycle(
    base: &Graph,
    source: Vertex,
    merit: impl Fn(usize) -> u64,
) -> Result<Option<Vec<[Vertex; 2]>>> {
    let (context, ranges, rows, halo) = (base.context(), base.ranges(), base.rows(), base.halo()?);
    let source = Some(base.vertices().id_of(source)?);
    let tree = bfs::bfs(base, &BfsOptions { source, parents: true, ..BfsOptions::default() })?.tree;
    let parents = halo.spread(context, |local| tree.parent(local))?;
    let closing = rows.entries(0..rows.count()).filter_map(|(local, arc)| {
        let (tail, head) = (Vertex::new(ranges.own().start + local), rows.items[arc]);
        let parent = parents[halo.own().start + local].existing()?;
        (parent != head && parents[halo.index(head)] != tail)
            .then(|| [merit(arc), tail.into(), head.into()])
    });
    let [best, a, b] = context.comm().max(closing.max().unwrap_or([0; 3]))?;
    if best == 0 {
        return Ok(None);
    }
    let mut ends = [a, b].map(|end| Vertex::new(end as usize));
    let mut cycle = vec![ends];
    while ends[0] != ends[1] {
        // The deeper end climbs.
        let own = (0..2).filter_map(|side| {
            let local = ranges.local(ends[side])?.index();
            Some([tree.depth(local) as usize, side, tree.parent(local).existing()?.number()])
        });
        let [_, side, parent] = context.comm().max(own.max().unwrap_or([0; 3]))?;
        cycle.try_push([ends[side], Vertex::new(parent)])?;
        ends[side] = Vertex::new(parent);
    }
    Ok(Some(cycle))
}
