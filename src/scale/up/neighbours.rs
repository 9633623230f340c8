//! The neighbours of a vertex of a lift, worked out from the base's row.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::hubs::{Hub, Hubs, TO_HUB, moving_ends};
use super::wiring::Arcs;
use crate::graph::halo::Halo;
use crate::graph::vertex::Vertex;

/// A vertex of the lift: that which stands for one of the base in a slab.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Lifted {
    pub original: Vertex,
    pub slab: u32,
}

/// All that threads need of a lift.
#[derive(Clone, Copy)]
pub struct Neighbours<'a> {
    pub arcs: Arcs<'a>,
    pub halo: &'a Halo,
    pub hubs: Option<&'a Hubs>,
}

impl Neighbours<'_> {
    #[inline]
    fn hub(self, local: usize) -> Hub {
        self.hubs.map_or(Hub::zeroed(), |hubs| hubs.known[self.halo.own().start + local])
    }

    /// Whether a vertex has just one edge for each of its original's.
    #[inline]
    pub fn is_plain(self, local: usize, slab: usize) -> bool {
        slab < self.arcs.whole && self.hub(local).is_plain_in(slab, self.arcs.whole)
    }

    /// Calls `emit(original, slab)` for each neighbour of an own vertex's copy in `slab`, along a `span`
    /// of its arcs. They come in the order of the arcs, for one copy after the other if it is a leader.
    #[inline]
    pub fn for_each(
        self,
        local: usize,
        slab: usize,
        span: Range<usize>,
        mut emit: impl FnMut(Vertex, usize),
    ) {
        let wires = || self.arcs.wires(local, span.clone());
        let Some(Hubs { known, roles }) = self.hubs else {
            return wires()
                .for_each(|wire| wire.target(slab).into_iter().for_each(|to| emit(wire.to, to)));
        };
        let (hub, whole) = (self.hub(local), self.arcs.whole);
        let copy = hub.swapped(slab);
        for from in [copy].into_iter().chain(hub.members(whole).take_while(|_| copy == 0)) {
            let is_taken = hub.takes(from, whole);
            for (wire, &role) in wires().zip(&roles[span.clone()]) {
                let Some(target) = wire.target(from) else { continue };
                let head = if role & TO_HUB == 0 {
                    Hub::zeroed()
                } else {
                    known[self.halo.index(wire.to)]
                };
                let [tail_moves, head_moves] =
                    moving_ends(role, [is_taken, head.takes(target, whole)].map(u64::from));
                if (tail_moves == 1) == (from != copy) {
                    emit(wire.to, head.swapped(if head_moves == 1 { 0 } else { target }));
                }
            }
        }
    }

    /// The `at`-th neighbours in that order, for two positions.
    pub fn pick(self, local: usize, slab: usize, at: [usize; 2]) -> [Lifted; 2] {
        let (span, mut picked) = (self.arcs.rows.span(local), [Lifted::zeroed(); 2]);
        let lifted = |original, slab: usize| Lifted { original, slab: slab as u32 };
        if self.is_plain(local, slab) {
            for (end, arc) in picked.iter_mut().zip(at.map(|at| span.start + at)) {
                self.for_each(local, slab, arc..arc + 1, |to, slab| *end = lifted(to, slab));
            }
            return picked;
        }
        let mut position = 0;
        self.for_each(local, slab, span, |to, slab| {
            if let Some(end) = at.iter().position(|&at| at == position) {
                picked[end] = lifted(to, slab);
            }
            position += 1;
        });
        picked
    }

    pub fn degree(self, local: usize, slab: usize) -> usize {
        let (span, mut degree) = (self.arcs.rows.span(local), 0);
        if self.is_plain(local, slab) {
            return span.len();
        }
        self.for_each(local, slab, span, |_, _| degree += 1);
        degree
    }

    pub fn are_joined(self, local: usize, slab: usize, other: Lifted) -> bool {
        let Some(arc) = self.arcs.rows.position(local, &{ other.original }) else { return false };
        let mut are_joined = false;
        self.for_each(local, slab, arc..arc + 1, |_, slab| {
            are_joined |= slab == other.slab as usize
        });
        are_joined
    }
}
