//! Which arcs of the base are rewired in a lift, and to which copies they then lead.

use std::ops::Range;

use crate::graph::vertex::Vertex;
use crate::util::random::edge_word;
use crate::util::rows::Rows;

/// One in 2^this of the edges are rewired: of those in no triangle, and of the others.
#[derive(Clone, Copy)]
pub struct Wiring {
    pub loose: u8,
    pub tight: u8,
}

impl Wiring {
    /// Every edge in no triangle, and no other.
    pub const ALL_LOOSE: Self = Self { loose: 0, tight: ALWAYS - 1 };
}

/// An arc's flags. Above these two is its *rarity*, and it is rewired if that exceeds the wiring's.
pub const LOOSE: u8 = 1;
pub const SAMPLED: u8 = 2;
const RARITY_SHIFT: u8 = 2;

/// The rarities that are not drawn: of an edge that is never rewired, of one that always is, and of
/// one that leads to the next copy.
pub const PINNED: u8 = 0;
pub const ALWAYS: u8 = 62;
pub const ONWARD: u8 = 63;

pub fn drawn_rarity(seed: u64, a: Vertex, b: Vertex) -> u8 {
    1 + ((edge_word(seed, a, b) >> 32) as u32).leading_zeros() as u8
}

#[inline]
pub fn rarity(flags: u8) -> u8 {
    flags >> RARITY_SHIFT
}

#[inline]
pub fn set_rarity(flags: &mut u8, rarity: u8) {
    *flags = *flags & (LOOSE | SAMPLED) | rarity << RARITY_SHIFT;
}

/// The arcs of the base, as a `wiring` leads them among `whole` copies and the sample.
#[derive(Clone, Copy)]
pub struct Arcs<'a> {
    pub rows: &'a Rows<Vertex>,
    pub first: usize,
    pub flags: &'a [u8],
    pub seed: u64,
    pub whole: usize,
    pub wiring: Wiring,
}

/// An arc of the base, as the lift has it.
#[derive(Clone, Copy)]
pub struct Wire {
    pub to: Vertex,
    /// How many copies have the arc.
    pub copies: usize,
    /// It leads from copy i to copy i + this, modulo `copies`.
    pub shift: usize,
}

impl Wire {
    /// The copy that it leads to, if it leaves `copy` at all.
    #[inline]
    pub fn target(self, copy: usize) -> Option<usize> {
        let sum = copy + self.shift;
        (copy < self.copies).then(|| sum - if sum < self.copies { 0 } else { self.copies })
    }
}

impl Arcs<'_> {
    /// A `span` of the arcs of an own vertex.
    #[inline]
    pub fn wires(self, local: usize, span: Range<usize>) -> impl Iterator<Item = Wire> {
        let Self { whole, wiring, .. } = self;
        let from = Vertex::new(self.first + local);
        self.rows.items[span.clone()].iter().zip(&self.flags[span]).map(move |(&to, &flags)| {
            let copies = whole + usize::from(flags & SAMPLED != 0);
            if rarity(flags) <= [wiring.tight, wiring.loose][usize::from(flags & LOOSE)] {
                return Wire { to, copies, shift: 0 };
            }
            let word =
                if rarity(flags) == ONWARD { 1 } else { edge_word(self.seed, from, to) as u32 };
            let shift = (word % copies as u32) as usize;
            Wire { to, copies, shift: if from < to || shift == 0 { shift } else { copies - shift } }
        })
    }
}
