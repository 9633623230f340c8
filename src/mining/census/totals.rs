//! The sums from which the counts follow.

use std::num::Wrapping;
use std::ops::{Index, IndexMut};

/// What the passes add up. d is a degree, t the triangles on an edge or a vertex, and s(v) the
/// number of paths of two edges from v.
#[derive(Clone, Copy)]
pub enum Sum {
    /// Over vertices: C(d, 2), C(d, 3) and C(d, 4).
    Wedges,
    Claws,
    Stars,
    /// Over vertices: (d - 1) s, which has each walk of three edges twice.
    Walks,
    /// Over vertices: C(d - 1, 2) s.
    Forks,
    /// Over vertices: the pairs of such paths with different first edges.
    LongWalks,
    /// Over edges: t, C(t, 2) and C(t, 3).
    Supports,
    Diamonds,
    OpenRound,
    /// Over edges: t (d + d' - 4), t (d - 2)(d' - 2) and C(t, 2)(d + d' - 6).
    Paws,
    Bulls,
    Darts,
    Squares,
    /// Over 4-cycles: the degrees of their vertices, and the t of their edges.
    Banners,
    Houses,
    /// Closed walks of five edges from their top vertex, and those of them that repeat a vertex.
    Pentagons,
    FalsePentagons,
    /// Over vertices: t s, t C(d - 2, 2) and C(t, 2).
    Lollipops,
    Crickets,
    Bowties,
    /// Over diamonds: twice the d - 2 of both tips.
    Kites,
    /// Within neighbourhoods: `Walks`, `Supports` times the centre's d - 3, `Paws`, `Diamonds`
    /// and `Squares`.
    Fans,
    TailedCliques,
    HattedCliques,
    NearCliques,
    Wheels,
    /// Over pairs of vertices with w common neighbours: C(w, 3), and w - 2 for each edge among them.
    Bicliques,
    BracedBicliques,
    Cliques4,
    Cliques5,
}

const SUMS: usize = Sum::Cliques5 as usize + 1;

/// The formulas subtract, but no result reaches 2^128 in a graph that fits in memory.
pub type Number = Wrapping<u128>;

#[derive(Default)]
pub struct Totals(pub [Number; SUMS]);

impl Index<Sum> for Totals {
    type Output = Number;

    fn index(&self, sum: Sum) -> &Number {
        &self.0[sum as usize]
    }
}

impl IndexMut<Sum> for Totals {
    fn index_mut(&mut self, sum: Sum) -> &mut Number {
        &mut self.0[sum as usize]
    }
}

/// C(n, 2) and C(n, 3), for a degree.
#[inline]
pub fn pairs(n: usize) -> u128 {
    (n * n.saturating_sub(1) / 2) as u128
}

#[inline]
pub fn triples(n: usize) -> u128 {
    match n {
        ..0x20_0000 => (n * n.saturating_sub(1) * n.saturating_sub(2) / 6) as u128,
        _ => pairs(n) * (n as u128 - 2) / 3,
    }
}
