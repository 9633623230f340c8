//! Checks a breadth-first tree against the edges as they were drawn.

use std::sync::atomic::Ordering::Relaxed;

use bytemuck::{Pod, Zeroable};

use super::known_edges::KnownEdges;
use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::graph::vertex::{Count, Vertex};
use crate::kernels::bfs::traversal::Tree;
use crate::util::memory;

pub struct Validator<'a> {
    graph: &'a Graph,
    drawn: KnownEdges,
}

/// What a tree says of one vertex. A depth of 0 is "unreached", and the root's is 1.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    depth: Count,
    parent: Vertex,
}

impl<'a> Validator<'a> {
    pub fn new(graph: &'a Graph, edges: Vec<[Vertex; 2]>) -> Result<Self> {
        Ok(Self { graph, drawn: KnownEdges::new(graph, edges)? })
    }

    /// Collective. Checks the specification's five rules, and counts the edges in the component.
    ///
    /// If each reached vertex but the root has a drawn edge to a parent one level up, the parents
    /// form a tree without cycles (rules 1, 2 and 5). If no drawn edge skips a level or leaves the
    /// tree, that is a breadth-first tree of the whole component (rules 3 and 4).
    pub fn check(&self, root: Vertex, tree: &Tree) -> Result<usize> {
        let (context, KnownEdges { halo, edges, vertices }) = (self.graph.context(), &self.drawn);
        let entry = |local| Entry {
            depth: tree.depth(local).wrapping_add(1) as Count,
            parent: tree.parent(local),
        };
        let entries = halo.spread(context, entry)?;
        let mut tree_edges = memory::zeroed(entries.len())?;
        let found = memory::atomic_u64(&mut tree_edges);
        let traversed = context.team().try_map(edges.chunks(1 << 14), |edges| {
            let mut traversed = 0;
            for ends in edges.iter().map(|edge| edge.map(|end| end as usize)) {
                let depths = ends.map(|end| entries[end].depth);
                ensure!(
                    depths[0].abs_diff(depths[1]) <= 1 && (depths[0] == 0) == (depths[1] == 0),
                    Internal,
                    "validation failed for root {root}: the edge {:?} skips a level or leaves the tree",
                    ends.map(|end| vertices[end].number())
                );
                let (child, parent) = if depths[0] > depths[1] { (ends[0], ends[1]) } else { (ends[1], ends[0]) };
                if (depths[0] != depths[1]) & (entries[child].parent == vertices[parent]) {
                    found[child].store(1, Relaxed);
                }
                traversed += usize::from(depths[0] > 0);
            }
            Ok(traversed)
        })?;
        halo.push_sums(context, &mut tree_edges)?;
        for (vertex, at) in self.graph.ranges().own_vertices().zip(halo.own()) {
            let sound = match entries[at] {
                Entry { depth, parent } if vertex == root => (depth, parent) == (1, root),
                Entry { depth: 0, parent } => parent == Vertex::NONE,
                _ => tree_edges[at] > 0,
            };
            ensure!(
                sound,
                Internal,
                "validation failed for root {root}: vertex {vertex} has a wrong parent"
            );
        }
        context.comm().sum(traversed.into_iter().sum())
    }
}

#[test]
fn validation_accepts_a_right_tree_and_no_other() {
    let edges = [[0, 1], [0, 2], [1, 3], [2, 3], [3, 3], [1, 0], [4, 5], [1, 2]];
    let edges = Vec::from(edges.map(|ends| ends.map(Vertex::new)));
    let context = crate::context::Context::alone(1).unwrap();
    let graph = Graph::from_draw(&context, edges.clone(), None, 3).unwrap();
    let validator = Validator::new(&graph, edges).unwrap();
    // Each change is a vertex, and one more than its depth and its parent.
    let check = |changes: &[(usize, u32, usize)]| {
        let mut entries = [(0, 0); 8];
        for &(vertex, depth, parent) in
            [(0, 1, 1), (1, 2, 1), (2, 2, 1), (3, 3, 2)].iter().chain(changes)
        {
            entries[vertex] = (depth, parent);
        }
        let mut tree = Tree::of_parents(graph.context().team(), 8).unwrap();
        for (vertex, (depth, parent)) in entries.into_iter().enumerate().filter(|at| at.1.0 > 0) {
            tree.shared().set(vertex, depth - 1, Vertex::new(parent - 1));
        }
        validator.check(Vertex::new(0), &tree).ok()
    };
    assert_eq!(check(&[]), Some(7));
    assert_eq!(check(&[(3, 3, 3)]), Some(7), "the other valid parent");
    assert_eq!(check(&[(3, 0, 0)]), None, "a vertex is left out");
    assert_eq!(check(&[(3, 2, 1)]), None, "a tree edge is not in the graph");
    assert_eq!(check(&[(2, 3, 2)]), None, "a path is not the shortest");
    assert_eq!(check(&[(1, 2, 3), (2, 2, 2)]), None, "parents form a cycle");
    assert_eq!(check(&[(4, 2, 1), (5, 3, 5)]), None, "another component is joined on");
    assert_eq!(check(&[(0, 1, 2)]), None, "the root has a parent");
}
