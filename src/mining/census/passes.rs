//! The passes over the graph, each of which adds up some of the sums.

use crate::mining::reader::{Part, Reach};

/// The passes, as bits.
pub type Passes = u16;

pub const DEGREES: Passes = 1;
pub const EDGES: Passes = 1 << 1;
pub const SQUARES: Passes = 1 << 2;
pub const BANNERS: Passes = 1 << 3;
pub const HOUSES: Passes = 1 << 4;
pub const PENTAGONS: Passes = 1 << 5;
pub const AROUND: Passes = 1 << 6;
pub const EDGES_AROUND: Passes = 1 << 7;
pub const SQUARES_AROUND: Passes = 1 << 8;
pub const PAIRS: Passes = 1 << 9;
pub const BRACES: Passes = 1 << 10;
pub const CLIQUES_4: Passes = 1 << 11;
pub const CLIQUES_5: Passes = 1 << 12;
pub const HOUSES_BY_EDGE: Passes = 1 << 13;

/// The passes that a census runs, and what they need beside the graph.
pub struct Agenda {
    pub passes: Passes,
    /// The triangles on each arc, if houses are wanted.
    pub supports: Vec<u32>,
}

impl Agenda {
    /// Whether it has any of these `passes`.
    pub fn runs(&self, passes: Passes) -> bool {
        self.passes & passes != 0
    }

    /// The rows that its passes read around a root.
    pub fn reach(&self) -> Reach {
        let read = |passes: Passes, part: Part| self.runs(passes).then_some(part);
        let all = read(AROUND, Part::Higher).max(read(PAIRS | HOUSES_BY_EDGE, Part::Whole));
        let lower = all.max(read(EDGES | SQUARES | BANNERS | HOUSES | PENTAGONS, Part::Whole));
        Reach { higher: all, lower, least: 1, ..Reach::ROOT }
    }
}
