//! Checks a tree of shortest paths against the edges as they were drawn.

use super::known_edges::{KnownEdges, Ties};
use crate::error::{Result, ensure};
use crate::exchange::ghosts::fetch;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::util::memory;

/// Collective. Checks the specification's five rules on the `distances` and the `parents` of the
/// own vertices, and counts the edges in the component.
///
/// No drawn edge may be a shortcut, or leave the tree (rules 3 and 4). Each reached vertex but the
/// root needs a drawn edge to its parent that accounts for its distance (rules 2 and 5).
pub fn check(
    (drawn, weights): (&KnownEdges, &[f64]),
    root: Vertex,
    distances: &[f64],
    parents: &[Vertex],
) -> Result<usize> {
    let KnownEdges { graph, halo, vertices, .. } = drawn;
    let known = halo.spread(graph.context(), |local| distances[local])?;
    let parent_of = halo.spread(graph.context(), |local| parents[local])?;
    let check_edge = |at: usize, [u, v]: [usize; 2], ties: &Ties| {
        for (from, to) in [(u, v), (v, u)] {
            ensure!(
                known[from] + weights[at] >= known[to],
                Internal,
                "validation failed for root {root}: the edge from {} to {} is a shortcut or leaves the tree",
                vertices[from],
                vertices[to]
            );
            if known[from] + weights[at] == known[to] && parent_of[to] == vertices[from] {
                ties.confirm(to);
            }
        }
        Ok(known[u].is_finite())
    };
    let tops = tops(graph, parents)?;
    let own_root = graph.ranges().local(root).map(|local| local.index());
    drawn.check_tree(root, check_edge, |local, is_tied| match (distances[local], parents[local]) {
        entry if own_root == Some(local) => entry == (0.0, root),
        (f64::INFINITY, parent) => parent == Vertex::NONE,
        _ => is_tied && tops[local] == root,
    })
}

/// Collective. Where following the parents ends, by pointer jumping. Edges without weight could
/// close a cycle (rule 1), whose vertices never come to the root.
fn tops(graph: &Graph, parents: &[Vertex]) -> Result<Vec<Vertex>> {
    let (context, ranges) = (graph.context(), graph.ranges());
    let own = ranges.own_vertices().zip(parents);
    let mut tops =
        memory::collect(own.map(|(vertex, parent)| parent.existing().unwrap_or(vertex)))?;
    for _ in 0..=ranges.vertices().ilog2() {
        let next = fetch(context, ranges, &tops, &tops)?;
        if !context.comm().any(std::mem::replace(&mut tops, next) != tops)? {
            break;
        }
    }
    Ok(tops)
}

#[test]
fn validation_accepts_a_right_tree_and_no_other() {
    let edges = [[0, 1], [0, 2], [1, 3], [2, 3], [3, 4], [4, 4], [5, 6], [1, 0]];
    let (edges, weights) = (
        Vec::from(edges.map(|ends| ends.map(Vertex::new))),
        vec![0.25, 0.5, 0.5, 0.25, 0.0, 0.0, 0.5, 0.75],
    );
    let context = crate::context::Context::alone(1).unwrap();
    let graph = Graph::from_draw(&context, edges.clone(), Some(weights.clone()), 3).unwrap();
    let drawn = KnownEdges::new(&graph, edges).unwrap();
    // Each change is a vertex, its distance and its parent.
    let check = |changes: &[(usize, f64, usize)]| {
        let (mut distances, mut parents) = ([f64::INFINITY; 8], [Vertex::NONE; 8]);
        let right = [(0, 0.0, 0), (1, 0.25, 0), (2, 0.5, 0), (3, 0.75, 1), (4, 0.75, 3)];
        for &(vertex, distance, parent) in right.iter().chain(changes) {
            let parent = if distance.is_finite() { Vertex::new(parent) } else { Vertex::NONE };
            (distances[vertex], parents[vertex]) = (distance, parent);
        }
        check((&drawn, &weights), Vertex::new(0), &distances, &parents).ok()
    };
    assert_eq!(check(&[]), Some(7));
    assert_eq!(check(&[(3, 0.75, 2)]), Some(7), "the other valid parent");
    assert_eq!(check(&[(4, f64::INFINITY, 0)]), None, "a vertex is left out");
    assert_eq!(check(&[(4, 0.75, 1)]), None, "a tree edge is not in the graph");
    assert_eq!(check(&[(1, 0.75, 0), (3, 0.75, 2)]), None, "a path is not the shortest");
    assert_eq!(check(&[(3, 0.5, 1), (4, 0.5, 3)]), None, "a distance is too short");
    assert_eq!(check(&[(3, 0.75, 4)]), None, "parents form a cycle");
    assert_eq!(check(&[(4, 0.75, 4)]), None, "a vertex is its own parent");
    assert_eq!(check(&[(5, 1.0, 0), (6, 1.5, 5)]), None, "another component is joined on");
}
