//! Checks a breadth-first tree against the edges as they were drawn.

use bytemuck::{Pod, Zeroable};

use super::known_edges::{KnownEdges, Ties};
use crate::error::{Result, ensure};
use crate::graph::vertex::{Count, Vertex};
use crate::kernels::bfs::traversal::Tree;

/// What a tree says of one vertex. A depth of 0 is "unreached", and the root's is 1.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    depth: Count,
    parent: Vertex,
}

/// Collective. Checks the specification's five rules, and counts the edges in the component.
///
/// If each reached vertex but the root has a drawn edge to a parent one level up, the parents
/// form a tree without cycles (rules 1, 2 and 5). If no drawn edge skips a level or leaves the
/// tree, that is a breadth-first tree of the whole component (rules 3 and 4).
pub fn check(drawn: &KnownEdges, root: Vertex, tree: &Tree) -> Result<usize> {
    let KnownEdges { graph, halo, vertices, .. } = drawn;
    let entry = |local| Entry {
        depth: tree.depth(local).wrapping_add(1) as Count,
        parent: tree.parent(local),
    };
    let entries = halo.spread(graph.context(), entry)?;
    let check_edge = |_, [u, v]: [usize; 2], ties: &Ties| {
        let depths = [u, v].map(|end| entries[end].depth);
        ensure!(
            depths[0].abs_diff(depths[1]) <= 1 && (depths[0] == 0) == (depths[1] == 0),
            Internal,
            "validation failed for root {root}: the edge {:?} skips a level or leaves the tree",
            [u, v].map(|end| vertices[end].number())
        );
        let (child, parent) = if depths[0] > depths[1] { (u, v) } else { (v, u) };
        if (depths[0] != depths[1]) & (entries[child].parent == vertices[parent]) {
            ties.confirm(child);
        }
        Ok(depths[0] > 0)
    };
    let own_root = graph.ranges().local(root).map(|local| local.index());
    drawn.check_tree(root, check_edge, |local, is_tied| match entry(local) {
        Entry { depth, parent } if own_root == Some(local) => (depth, parent) == (1, root),
        Entry { depth: 0, parent } => parent == Vertex::NONE,
        _ => is_tied,
    })
}

#[test]
fn validation_accepts_a_right_tree_and_no_other() {
    let edges = [[0, 1], [0, 2], [1, 3], [2, 3], [3, 3], [1, 0], [4, 5], [1, 2]];
    let edges = Vec::from(edges.map(|ends| ends.map(Vertex::new)));
    let context = crate::context::Context::alone(1).unwrap();
    let graph = crate::graph::Graph::from_draw(&context, edges.clone(), None, 3).unwrap();
    let drawn = KnownEdges::new(&graph, edges).unwrap();
    // Each change is a vertex, and one more than its depth and its parent.
    let check = |changes: &[(usize, u32, usize)]| {
        let mut entries = [(0, 0); 8];
        for &(vertex, depth, parent) in
            [(0, 1, 1), (1, 2, 1), (2, 2, 1), (3, 3, 2)].iter().chain(changes)
        {
            entries[vertex] = (depth, parent);
        }
        let mut tree = Tree::Parents(vec![0; 8]);
        for (vertex, (depth, parent)) in entries.into_iter().enumerate().filter(|at| at.1.0 > 0) {
            tree.shared().set(vertex, depth - 1, Vertex::new(parent - 1));
        }
        check(&drawn, Vertex::new(0), &tree).ok()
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
