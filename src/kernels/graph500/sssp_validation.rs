//! Checks a tree of shortest paths against the edges as they were drawn.

use std::sync::atomic::Ordering::Relaxed;

use super::known_edges::KnownEdges;
use crate::error::{Result, ensure};
use crate::exchange::ghosts::fetch;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::util::memory;

pub struct Validator<'a> {
    graph: &'a Graph,
    drawn: KnownEdges,
    weights: Vec<f64>,
}

impl<'a> Validator<'a> {
    pub fn new(graph: &'a Graph, edges: Vec<[Vertex; 2]>, weights: Vec<f64>) -> Result<Self> {
        Ok(Self { graph, drawn: KnownEdges::new(graph, edges)?, weights })
    }

    /// Collective. Checks the specification's five rules on the `distances` and the `parents` of the
    /// own vertices, and counts the edges in the component.
    ///
    /// No drawn edge may be a shortcut, or leave the tree (rules 3 and 4). Each reached vertex but the
    /// root needs a drawn edge to its parent that accounts for its distance (rules 2 and 5).
    pub fn check(&self, root: Vertex, distances: &[f64], parents: &[Vertex]) -> Result<usize> {
        let (context, KnownEdges { halo, edges, vertices }) = (self.graph.context(), &self.drawn);
        let known = halo.spread(context, |local| distances[local])?;
        let parent_of = halo.spread(context, |local| parents[local])?;
        let mut tree_edges = memory::zeroed(known.len())?;
        let found = memory::atomic_u64(&mut tree_edges);
        let tasks = edges.chunks(1 << 14).zip(self.weights.chunks(1 << 14));
        let traversed = context.team().try_map(tasks, |(edges, weights)| {
            let mut traversed = 0;
            for ([u, v], weight) in edges.iter().map(|edge| edge.map(|end| end as usize)).zip(weights) {
                for (from, to) in [(u, v), (v, u)] {
                    ensure!(
                        known[from] + weight >= known[to],
                        Internal,
                        "validation failed for root {root}: the edge from {} to {} is a shortcut or leaves the tree",
                        vertices[from],
                        vertices[to]
                    );
                    if known[from] + weight == known[to] && parent_of[to] == vertices[from] {
                        found[to].store(1, Relaxed);
                    }
                }
                traversed += usize::from(known[u].is_finite());
            }
            Ok(traversed)
        })?;
        halo.push_sums(context, &mut tree_edges)?;
        let tops = self.tops(parents)?;
        for (local, vertex) in self.graph.ranges().own_vertices().enumerate() {
            let sound = match (distances[local], parents[local]) {
                entry if vertex == root => entry == (0.0, root),
                (f64::INFINITY, parent) => parent == Vertex::NONE,
                _ => tree_edges[halo.own().start + local] > 0 && tops[local] == root,
            };
            ensure!(
                sound,
                Internal,
                "validation failed for root {root}: vertex {vertex} has a wrong parent"
            );
        }
        context.comm().sum(traversed.into_iter().sum())
    }

    /// Collective. Where following the parents ends, by pointer jumping. Edges without weight could
    /// close a cycle (rule 1), whose vertices never come to the root.
    fn tops(&self, parents: &[Vertex]) -> Result<Vec<Vertex>> {
        let (context, ranges) = (self.graph.context(), self.graph.ranges());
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
    let validator = Validator::new(&graph, edges, weights).unwrap();
    // Each change is a vertex, its distance and its parent.
    let check = |changes: &[(usize, f64, usize)]| {
        let (mut distances, mut parents) = ([f64::INFINITY; 8], [Vertex::NONE; 8]);
        let right = [(0, 0.0, 0), (1, 0.25, 0), (2, 0.5, 0), (3, 0.75, 1), (4, 0.75, 3)];
        for &(vertex, distance, parent) in right.iter().chain(changes) {
            let parent = if distance.is_finite() { Vertex::new(parent) } else { Vertex::NONE };
            (distances[vertex], parents[vertex]) = (distance, parent);
        }
        validator.check(Vertex::new(0), &distances, &parents).ok()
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
