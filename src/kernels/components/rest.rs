//! Finishes the labels once most of the giant component is known. The union-find then takes only the
//! edges of the other vertices.

use super::labels;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::kernels::bfs::traversal::Visited;
use crate::parallel::group::Source;
use crate::util::bits;
use crate::util::rows::Rows;

/// The edges of the vertices outside a connected set.
struct Rest<'a> {
    rows: &'a Rows<Vertex>,
    first: usize,
    inside: Visited,
    /// Whether it is certain that a neighbour which `inside` does not cover is outside the set.
    knows_neighbours: bool,
    /// A vertex in the set that all ranks with a part of it agree on.
    anchor: Vertex,
    /// The vertex that stands for the set here: an own one if there is any, or else the anchor.
    delegate: Vertex,
}

/// Collective. The label of each own vertex, given a connected set that holds `anchor`. `parents` is
/// room for an entry for each.
pub fn label(
    graph: &Graph,
    inside: Visited,
    anchor: Vertex,
    mut parents: Vec<u32>,
) -> Result<Vec<Vertex>> {
    let (context, rows, own) = (graph.context(), graph.rows(), graph.ranges().own());
    let (set, first_bit) = (&inside.words[..], own.start - inside.known.start);
    let first_inside = (0..own.len()).find(|&local| bits::get(set, first_bit + local));
    let delegate = first_inside.map_or(anchor, |local| Vertex::new(own.start + local));
    let root = delegate.offset_from(own.start) as u32;
    parents.clear();
    context.team().extend(&mut parents, own.len(), |local| {
        std::hint::select_unpredictable(bits::get(set, first_bit + local), root, local as u32)
    })?;
    let knows_neighbours = inside.known.len() == graph.ranges().vertices();
    let rest = Rest { rows, first: own.start, inside, knows_neighbours, anchor, delegate };
    context.report("joining", 0, 0)?;
    labels::label(context, graph.ranges(), parents, &rest)
}

impl Source<Vertex> for Rest<'_> {
    fn size(&self) -> usize {
        self.rows.count() + self.rows.items.len()
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, Vertex)) {
        if part == 0 && self.delegate != self.anchor {
            emit(self.delegate.offset_from(self.first), self.anchor);
        }
        let (share, Visited { words, known }) = (self.rows.share(part, parts), &self.inside);
        let (words, first_bit) = (&words[..], self.first - known.start);
        for bit in bits::zeros_in(words, first_bit + share.start..first_bit + share.end) {
            let (local, row) = (bit - first_bit, self.rows.row(bit - first_bit));
            if !self.knows_neighbours {
                // Any neighbour may be in the set, and would then emit nothing for this edge.
                row.iter().for_each(|&other| emit(local, other));
                continue;
            }
            for &other in row {
                let at = other.offset_from(known.start);
                if words.get(at / 64).is_some_and(|word| word >> (at % 64) & 1 != 0) {
                    emit(local, self.delegate);
                } else if other.number() < self.first + local {
                    emit(local, other);
                }
            }
        }
    }
}
