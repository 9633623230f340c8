//! Fills the sorted row of a lift's vertex, which is given as an own vertex of the base and a slab.
//! `id(original, slab)` is the number of a vertex in the lift.

use super::hubs::{ANCHORS_HEAD, TO_HUB};
use super::neighbours::Neighbours;
use super::wiring::Wire;
use crate::error::Result;
use crate::graph::vertex::Vertex;
use crate::parallel::team::Team;

/// If hubs grow, the slab in which an unshifted arc from `slab` finds each known vertex.
pub fn landings(team: &Team, lift: Neighbours, slab: usize) -> Result<Vec<u32>> {
    let known = lift.hubs.map_or(&[][..], |hubs| &hubs.known);
    team.tabulate(known.len(), |at| known[at].landing(slab, lift.arcs.whole, true) as u32)
}

/// For any vertex.
pub fn fill(
    row: &mut [Vertex],
    lift: Neighbours,
    (local, slab): (usize, usize),
    id: impl Fn(Vertex, usize) -> Vertex,
) {
    let mut slots = row.iter_mut();
    lift.for_each(local, slab, lift.arcs.rows.span(local), |to, target| {
        *slots.next().expect("the row has the vertex's degree") = id(to, target);
    });
    row.sort_unstable();
}

/// Faster, for a [plain](Neighbours::is_plain) vertex.
#[inline]
pub fn fill_plain(
    row: &mut [Vertex],
    lift: Neighbours,
    (local, slab): (usize, usize),
    landings: &[u32],
    id: impl Fn(Vertex, usize) -> Vertex + Copy,
) {
    let span = lift.arcs.rows.span(local);
    let wires = lift.arcs.wires(local, span.clone());
    let target = |wire: Wire| wire.target(slab).unwrap_or(slab);
    let Some(hubs) = lift.hubs else {
        return place(row, slab, wires.map(|wire| (wire.to, target(wire))), id);
    };
    let heads = wires.zip(&hubs.roles[span]).map(|(wire, &role)| {
        let head = lift.halo.index(wire.to);
        let landing = match (wire.shift, role & ANCHORS_HEAD) {
            (0, 0) => landings[head] as usize,
            _ if role & TO_HUB == 0 => target(wire),
            (_, anchors) => hubs.known[head].landing(target(wire), lift.arcs.whole, anchors == 0),
        };
        (wire.to, landing)
    });
    place(row, slab, heads, id);
}

/// The `heads` come with their slabs, in ascending order of their originals.
#[inline(always)]
fn place(
    row: &mut [Vertex],
    slab: usize,
    heads: impl Iterator<Item = (Vertex, usize)>,
    id: impl Fn(Vertex, usize) -> Vertex,
) {
    // Those in this slab fill the row from the front, in order, and others from the back.
    let (mut front, mut back) = (0, row.len());
    for (to, target) in heads {
        back -= usize::from(target != slab);
        row[if target == slab { front } else { back }] = id(to, target);
        front += usize::from(target == slab);
    }
    row[back..].sort_unstable();
    let first = id(Vertex::new(0), slab);
    let earlier = row[back..].partition_point(|&other| other < first);
    row[..back + earlier].rotate_right(earlier);
}
