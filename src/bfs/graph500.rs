//! The Graph500 search benchmark: build a Kronecker graph, search it from 64 roots, and validate
//! each parent tree against the edge list as it was generated.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use bytemuck::{Pod, Zeroable};

use super::{BfsOptions, Tree, bfs, random_sources};
use crate::context::Context;
use crate::error::{Result, ensure};
use crate::generate::{GenerateOptions, Model, draw};
use crate::graph::Graph;
use crate::graph::halo::Halo;
use crate::graph::vertex::{Count, Vertex};
use crate::util::memory;

const ROOTS: usize = 64;

/// The measurements of [`graph500`]. Each time is that of the slowest rank.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Graph500 {
    /// The seconds spent drawing the edges.
    pub generation_seconds: f64,
    /// The seconds spent building the graph and its search indexes.
    pub construction_seconds: f64,
    /// For each root: the seconds of its search.
    pub search_seconds: Vec<f64>,
    /// For each root: the drawn edges in its component, with their loops and repeats.
    pub traversed_edges: Vec<u64>,
    /// For each root: the seconds of its validation.
    pub validation_seconds: Vec<f64>,
}

/// Collective. Runs the benchmark. A tree that fails validation is an error.
pub fn graph500(context: &Context, scale: u32, options: &GenerateOptions) -> Result<Graph500> {
    context.together(|| {
        let (edges, generation_seconds) =
            timed(context, || draw(context, Model::Kronecker, scale, options))?;
        let copy = memory::collect(edges.iter().copied())?;
        let (graph, construction_seconds) = timed(context, || {
            let graph = Graph::from_draw(context, copy, scale)?;
            super::prepare(&graph).map(|()| graph)
        })?;
        let mut roots = random_sources(&graph, ROOTS, options.seed)?;
        // A tiny graph has fewer roots, and the list then starts over.
        roots.truncate(
            roots.iter().skip(1).position(|&root| root == roots[0]).map_or(ROOTS, |at| at + 1),
        );
        let validator = Validator::new(&graph, edges)?;
        let (search_seconds, traversed_edges, validation_seconds) = Default::default();
        let mut run = Graph500 {
            generation_seconds,
            construction_seconds,
            search_seconds,
            traversed_edges,
            validation_seconds,
        };
        for root in roots {
            let options = BfsOptions { source: Some(root), parents: true, ..BfsOptions::default() };
            let (search, seconds) = timed(context, || bfs(&graph, &options))?;
            run.search_seconds.push(seconds);
            let (traversed, seconds) =
                timed(context, || validator.check(Vertex::new(root as usize), &search.tree))?;
            run.traversed_edges.push(traversed as u64);
            run.validation_seconds.push(seconds);
        }
        Ok(run)
    })
}

/// Collective. The result of `work`, and the time that the slowest rank took.
fn timed<T>(context: &Context, work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    context.comm().barrier()?;
    let start = Instant::now();
    let result = work()?;
    Ok((result, context.comm().max(start.elapsed().as_nanos() as u64)? as f64 / 1e9))
}

struct Validator<'a> {
    graph: &'a Graph,
    halo: Halo,
    /// This rank's drawn edges, between known vertices.
    edges: Vec<[u32; 2]>,
    vertices: Vec<Vertex>,
}

/// What a tree says of one vertex. A depth of 0 is "unreached", and the root's is 1.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    depth: Count,
    parent: Vertex,
}

impl<'a> Validator<'a> {
    fn new(graph: &'a Graph, edges: Vec<[Vertex; 2]>) -> Result<Self> {
        let halo = Halo::new(graph.context(), graph.ranges(), &[edges.as_flattened()])?;
        let known = |ends: [Vertex; 2]| ends.map(|end| halo.index(end) as u32);
        let edges = graph.context().team().convert(edges, known)?;
        Ok(Self { graph, vertices: halo.vertices()?, halo, edges })
    }

    /// Collective. Checks the specification's five rules, and counts the edges in the component.
    ///
    /// If each reached vertex but the root has a drawn edge to a parent one level up, the parents
    /// form a tree without cycles (rules 1, 2 and 5). If no drawn edge skips a level or leaves the
    /// tree, that is a breadth-first tree of the whole component (rules 3 and 4).
    fn check(&self, root: Vertex, tree: &Tree) -> Result<usize> {
        let context = self.graph.context();
        let entry = |local| Entry {
            depth: tree.depth(local).wrapping_add(1) as Count,
            parent: tree.parent(local),
        };
        let entries = self.halo.spread(context, entry)?;
        let mut tree_edges = memory::zeroed(entries.len())?;
        let (found, vertices) = (memory::atomic_u64(&mut tree_edges), &self.vertices);
        let traversed = context.team().try_map(self.edges.chunks(1 << 14), |edges| {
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
        self.halo.push_sums(context, &mut tree_edges)?;
        for (vertex, at) in self.graph.ranges().own_vertices().zip(self.halo.own()) {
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
    let graph = Graph::from_draw(&Context::alone(1).unwrap(), edges.clone(), 3).unwrap();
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
