//! Which arcs of the base are rewired in a lift, and to which copies they then lead.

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
    pub const ALL_LOOSE: Self = Self { loose: 0, tight: u8::MAX };
}

/// An arc's flags. Above these two is its *rarity*: the leading zeros of its edge's random word.
const LOOSE: u8 = 1;
pub const SAMPLED: u8 = 2;
pub const RARITY_SHIFT: u8 = 2;

/// What is known of the arcs of the base.
#[derive(Clone, Copy)]
pub struct Arcs<'a> {
    pub rows: &'a Rows<Vertex>,
    pub first: usize,
    pub flags: &'a [u8],
    pub seed: u64,
}

/// An arc of the base, as the lift has it.
pub struct Wire {
    pub to: Vertex,
    /// How many copies have the arc.
    pub copies: usize,
    /// It leads from copy i to copy i + this, modulo `copies`.
    pub shift: usize,
}

impl Arcs<'_> {
    /// The arcs of an own vertex, among `whole` copies and the sample.
    #[inline]
    pub fn wires(self, local: usize, whole: usize, wiring: Wiring) -> impl Iterator<Item = Wire> {
        let (from, span) = (Vertex::new(self.first + local), self.rows.span(local));
        self.rows.row(local).iter().zip(&self.flags[span]).map(move |(&to, &flags)| {
            let copies = whole + usize::from(flags & SAMPLED != 0);
            if flags >> RARITY_SHIFT < [wiring.tight, wiring.loose][usize::from(flags & LOOSE)] {
                return Wire { to, copies, shift: 0 };
            }
            let shift = (edge_word(self.seed, from, to) as u32 % copies as u32) as usize;
            Wire { to, copies, shift: if from < to || shift == 0 { shift } else { copies - shift } }
        })
    }
}
