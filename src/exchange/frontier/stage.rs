//! A thread's latest offers, which stay in the first cache level until they are passed on.

use bytemuck::{Pod, Zeroable};

use super::mask::Mask;
use crate::graph::vertex::Vertex;

pub const ROOM: usize = 1 << 9;
/// The most arcs that are followed at a time. A stage always has room for their offers.
pub const RUN: usize = ROOM / 2;

/// A message for the head of an arc.
pub type Offer<M> = (Vertex, M);

#[derive(Zeroable)]
pub struct Stage<M> {
    pub(super) offers: [Offer<M>; ROOM],
    pub(super) len: usize,
}

impl<M: Pod> Stage<M> {
    #[inline(always)]
    pub fn offer(&mut self, head: Vertex, message: M) {
        self.offers[self.len % ROOM] = (head, message);
        self.len += 1;
    }

    /// Makes those `offers` whose heads are not in the `mask`, without a branch.
    #[inline(always)]
    pub fn sift(&mut self, mask: Mask, offers: impl Iterator<Item = Offer<M>>) {
        let mut len = self.len;
        for offer in offers {
            self.offers[len % ROOM] = offer;
            len += usize::from(!mask.has(offer.0));
        }
        self.len = len;
    }

    /// Likewise for one `message` to some `heads`.
    #[inline(always)]
    pub fn sift_row(&mut self, mask: Mask, heads: &[Vertex], message: M) {
        self.sift(mask, heads.iter().map(|&head| (head, message)));
    }

    /// Moves the offers to `others`, except those whose heads `stay`. Returns the moved ones.
    #[inline(always)]
    pub(super) fn set_aside<'a>(
        &mut self,
        others: &'a mut Self,
        stays: impl Fn(Vertex) -> bool,
    ) -> &'a [Offer<M>] {
        let mut kept = 0;
        for at in 0..self.len {
            let offer = self.offers[at % ROOM];
            (self.offers[kept % ROOM], others.offers[(at - kept) % ROOM]) = (offer, offer);
            kept += usize::from(stays(offer.0));
        }
        &others.offers[..std::mem::replace(&mut self.len, kept) - kept]
    }
}
