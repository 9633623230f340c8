//! The Graph500 benchmark: build a Kronecker graph, search it from 64 roots, and validate each parent
//! tree against the edge list as it was generated. There is a run for each of its two kernels.

mod bfs_validation;
mod known_edges;
mod sssp_validation;

use std::time::Instant;

use crate::context::Context;
use crate::error::Result;
use crate::generate::{self, GenerateOptions, Model};
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::kernels::bfs::{self, BfsOptions, random_sources};
use crate::kernels::sssp::{SsspOptions, sssp};
use crate::util::memory;
use known_edges::KnownEdges;

const ROOTS: usize = 64;

/// The measurements of [`graph500`] or [`graph500_sssp`]. Each time is that of the slowest rank.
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

/// Collective. Runs the breadth-first benchmark.
///
/// ```
/// use purlin::{Context, GenerateOptions};
///
/// let run = purlin::graph500(&Context::alone(1)?, 8, &GenerateOptions::default())?;
/// assert_eq!(run.search_seconds.len(), 64);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// As for [`Graph::generate`], and [`Internal`](crate::ErrorKind::Internal) if a tree fails validation.
pub fn graph500(context: &Context, scale: u32, options: &GenerateOptions) -> Result<Graph500> {
    Ok(Graph500Edges::draw(context, scale, options)?.bfs()?.0)
}

/// Collective. Runs the shortest-path benchmark, on the same edges and roots. Each drawn edge has a
/// 32-bit float from 0 up to 1 as its weight.
///
/// ```
/// use purlin::{Context, GenerateOptions};
///
/// let run = purlin::graph500_sssp(&Context::alone(1)?, 8, &GenerateOptions::default())?;
/// assert_eq!(run.search_seconds.len(), 64);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// As for [`Graph::generate`], and [`Internal`](crate::ErrorKind::Internal) if a tree fails validation.
pub fn graph500_sssp(context: &Context, scale: u32, options: &GenerateOptions) -> Result<Graph500> {
    Graph500Edges::draw(context, scale, options)?.sssp()
}

/// The benchmark's edges, drawn once for a run of both kernels.
///
/// ```
/// use purlin::{Context, GenerateOptions, Graph500Edges};
///
/// let edges = Graph500Edges::draw(&Context::alone(1)?, 8, &GenerateOptions::default())?;
/// let (searches, edges) = edges.bfs()?;
/// assert_eq!(edges.sssp()?.traversed_edges, searches.traversed_edges);
/// # Ok::<(), purlin::Error>(())
/// ```
pub struct Graph500Edges {
    context: Context,
    scale: u32,
    seed: u64,
    edges: Vec<[Vertex; 2]>,
    /// The time that it took to draw the edges.
    seconds: f64,
}

impl Graph500Edges {
    /// Collective. It fails as [`Graph::generate`] does.
    pub fn draw(context: &Context, scale: u32, options: &GenerateOptions) -> Result<Self> {
        let draw = || generate::draw(context, Model::Kronecker, scale, options);
        let (edges, seconds) = context.together(|| timed(context, draw))?;
        Ok(Self { context: context.clone(), scale, seed: options.seed, edges, seconds })
    }

    /// Collective. Does what [`graph500`] does, and gives the edges back.
    pub fn bfs(self) -> Result<(Graph500, Self)> {
        let Self { context, scale, seed, edges, seconds } = self;
        context.together(|| {
            let copy = memory::collect(edges.iter().copied())?;
            let (graph, construction) = timed(&context, || {
                let graph = Graph::from_draw(&context, copy, None, scale)?;
                bfs::prepare(&graph).map(|()| graph)
            })?;
            let drawn = KnownEdges::new(&graph, edges)?;
            let search = |root| {
                let options =
                    BfsOptions { source: Some(root), parents: true, ..Default::default() };
                bfs::bfs(&graph, &options)
            };
            let measured = run(&graph, seed, [seconds, construction], search, |root, found| {
                bfs_validation::check(&drawn, root, &found.tree)
            })?;
            let edges = drawn.into_drawn()?;
            Ok((measured, Self { context: context.clone(), scale, seed, edges, seconds }))
        })
    }

    /// Collective. Does what [`graph500_sssp`] does.
    pub fn sssp(self) -> Result<Graph500> {
        let Self { context, scale, seed, edges, seconds } = self;
        context.together(|| {
            let (weights, weighing) =
                timed(&context, || generate::draw_fractions(&context, edges.len(), seed))?;
            let edges_copy = memory::collect(edges.iter().copied())?;
            let weights_copy = memory::collect(weights.iter().copied())?;
            let (graph, construction) = timed(&context, || {
                let graph = Graph::from_draw(&context, edges_copy, Some(weights_copy), scale)?;
                graph.halo().map(|_| graph.clone())
            })?;
            let drawn = KnownEdges::new(&graph, edges)?;
            let search = |root| sssp(&graph, &SsspOptions { source: Some(root), parents: true });
            run(&graph, seed, [seconds + weighing, construction], search, |root, found| {
                let parents = found.parents.as_deref().unwrap_or_default();
                sssp_validation::check((&drawn, &weights), root, &found.distances()?, parents)
            })
        })
    }
}

/// Collective. `check` validates what a `search` has found, and counts the edges that it traversed.
fn run<T>(
    graph: &Graph,
    seed: u64,
    [generation_seconds, construction_seconds]: [f64; 2],
    search: impl Fn(u64) -> Result<T>,
    check: impl Fn(Vertex, &T) -> Result<usize>,
) -> Result<Graph500> {
    let (context, mut roots) = (graph.context(), random_sources(graph, ROOTS, seed)?);
    // A tiny graph has fewer roots, and the list then starts over.
    let first_again = roots.iter().skip(1).position(|&root| root == roots[0]);
    roots.truncate(first_again.map_or(ROOTS, |at| at + 1));
    let mut run = Graph500 {
        generation_seconds,
        construction_seconds,
        search_seconds: Vec::new(),
        traversed_edges: Vec::new(),
        validation_seconds: Vec::new(),
    };
    for root in roots {
        let (found, seconds) = timed(context, || search(root))?;
        run.search_seconds.push(seconds);
        let (traversed, seconds) = timed(context, || check(Vertex::new(root as usize), &found))?;
        run.traversed_edges.push(traversed as u64);
        run.validation_seconds.push(seconds);
    }
    Ok(run)
}

/// Collective. The result of `work`, and the time that the slowest rank took.
fn timed<T>(context: &Context, work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    context.comm().barrier()?;
    let start = Instant::now();
    let result = work()?;
    Ok((result, context.comm().max(start.elapsed().as_nanos() as u64)? as f64 / 1e9))
}
