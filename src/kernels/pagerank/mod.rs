//! PageRank. Scores start at 1/n, and one step with damping d is
//!
//! ```text
//! new(v) = (1 - d)/n + d * Σ old(u)/outdeg(u) over u → v + d/n * Σ old(w) over w without out-edges
//! ```
//!
//! With weights, an arc gets its share of its tail's total in place of 1/outdeg, and a vertex whose
//! total is 0 has no out-edges. When personalized, the listed vertices take the place of all n,
//! each with its share in place of 1/n.
//!
//! Each vertex pulls from its in-neighbours, in cache-sized tiles. On many ranks, each sums one block of
//! the grid. When an undirected graph converges slowly toward a tolerance,
//! Chebyshev acceleration takes over, which is safe because its eigenvalues are real.
//!
//! Page, Brin, Motwani and Winograd, "The PageRank Citation Ranking", 1999. Zhang and others,
//! "Making Caches Work for Graph Analytics", IEEE Big Data 2017. Golub and Varga, "Chebyshev
//! Semi-Iterative Methods", Numerische Mathematik 3, 1961.

mod chances;
mod padded;
mod real;
mod runs;
mod targets;
mod tiles;
mod walk;

use crate::error::{Result, ensure};
use crate::exchange::choice;
use crate::graph::Graph;
use crate::results::{self, Column, Table};
use real::Real;
use targets::Target;
use walk::{Plan, Walk};

/// The steps after which a run toward a tolerance ends. A damping of 0.999 needs up to 16,800 for the default one.
const MOST_STEPS: u64 = 20_000;

/// The options of [`pagerank`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PageRankOptions {
    /// At least 0 and below 1. The default is 0.85.
    pub damping: f64,
    /// Stop when a step changes the scores by less than this in all. The default is 1e-7. A run that
    /// has not come so far after 20,000 steps ends there, with a note.
    pub tolerance: f64,
    /// Take exactly this many steps instead. Scores are then within 1e-4 relative.
    pub iterations: Option<u64>,
    /// The ids on which the walk starts, and to which it jumps. By default, all.
    pub personalize: Option<Vec<u64>>,
    /// One number from 0 up for each of those ids, which gets that share of their sum. By default the
    /// shares are even.
    pub personalize_weights: Option<Vec<f64>>,
}

impl Default for PageRankOptions {
    fn default() -> Self {
        Self {
            damping: 0.85,
            tolerance: 1e-7,
            iterations: None,
            personalize: None,
            personalize_weights: None,
        }
    }
}

/// The result of [`pagerank`].
pub struct PageRank {
    graph: Graph,
    scores: Vec<f64>,
    iterations: u64,
    converged: bool,
}

/// Collective. Follows out-edges, by their weights if they have any.
///
/// ```
/// use purlin::{Context, Graph, PageRankOptions};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 9], [2, 9], [3, 9], [9, 1]], true)?;
/// let ranking = purlin::pagerank(&graph, &PageRankOptions::default())?;
/// let (best, score) = ranking.top(1)?[0];
/// assert!(ranking.converged() && best == 9 && (score - 0.4797).abs() < 1e-4);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Argument`](crate::ErrorKind::Argument) if the damping or the tolerance is out of range, or the list to
/// personalize is empty, or its weights do not fit it. [`Input`](crate::ErrorKind::Input) for an unknown id in it, or a negative weight.
pub fn pagerank(graph: &Graph, options: &PageRankOptions) -> Result<PageRank> {
    let (context, &PageRankOptions { damping, tolerance, iterations, .. }) =
        (graph.context(), options);
    context.together(|| {
        let is_in_range = (0.0..1.0).contains(&damping);
        ensure!(is_in_range, Argument, "the damping is {damping}, not at least 0 and below 1");
        ensure!(tolerance > 0.0, Argument, "the tolerance is {tolerance}, not above 0");
        for value in [damping.to_bits(), tolerance.to_bits(), iterations.unwrap_or(u64::MAX)] {
            context.comm().require_same("a PageRank option", value)?;
        }
        let (ids, weights) = (&options.personalize, &options.personalize_weights);
        let targets = targets::own(graph, ids.as_deref(), weights.as_deref())?;
        let targets = targets.as_deref();
        let is_plain = graph.nonnegative_weights("pagerank")?.is_none() && targets.is_none();
        if graph.vertex_weights().is_some() {
            context.add_note("the vertex weights are ignored: only partition uses them");
        }
        graph.note_if_looped();
        // Rounding to 32 bits adds about this much to the scores' error, however long the run.
        let rounding = 2e-7 / (1.0 - damping);
        // Weights and jumps to a few vertices can make scores too small for them.
        if is_plain && 10.0 * rounding < if iterations.is_some() { 1e-4 } else { tolerance } {
            iterate::<f32>(graph, options, targets)
        } else {
            iterate::<f64>(graph, options, targets)
        }
    })
}

fn iterate<T: Real>(
    graph: &Graph,
    options: &PageRankOptions,
    targets: Option<&[Target]>,
) -> Result<PageRank> {
    let &PageRankOptions { damping, tolerance, iterations: fixed, .. } = options;
    let uses_grid = choice::sum_uses_grid(graph)?;
    let plan = graph.index(|| Plan::new(graph, uses_grid))?;
    let mut walk = Walk::<T>::new(graph, &plan, damping, targets)?;
    // A plain step shrinks the change by the damping or more. Past twice this, rounding is in the way.
    let enough = ((tolerance.clamp(1e-17, 1.0) / 2.0).ln() / damping.ln()) as u64 + 2;
    let limit = fixed.unwrap_or(enough.saturating_mul(2).min(MOST_STEPS));
    // Acceleration overshoots, which would turn the tiny scores of a personalized run negative.
    let may_accelerate = fixed.is_none() && !graph.is_directed() && targets.is_none();
    let mut accelerator = Accelerator::new(damping, may_accelerate);
    let (mut iterations, mut converged) = (0, false);
    while iterations < limit && !(converged && fixed.is_none()) {
        graph.context().report("ranking", iterations as usize, fixed.unwrap_or(0) as usize)?;
        let is_measured = fixed.is_none() || iterations + 1 == limit;
        let change = walk.step(is_measured.then_some(accelerator.weight))?;
        converged = change < tolerance && accelerator.weight == 1.0;
        accelerator.observe(change, change < tolerance);
        iterations += 1;
    }
    if !converged && fixed.is_none() {
        let remedy = if limit == MOST_STEPS {
            "lower --damping, or take more with --iterations"
        } else {
            "raise --tolerance"
        };
        graph.context().add_note(format!(
            "the scores have not converged, and the run ends after {limit} steps; {remedy}"
        ));
    }
    Ok(PageRank { graph: graph.clone(), scores: walk.into_scores()?, iterations, converged })
}

/// Chooses each step's weight, by Chebyshev's recurrence once plain steps prove slower than it.
struct Accelerator {
    damping: f64,
    allowed: bool,
    last_change: f64,
    weight: f64,
}

impl Accelerator {
    fn new(damping: f64, allowed: bool) -> Self {
        Self { damping, allowed, last_change: f64::INFINITY, weight: 1.0 }
    }

    /// A run ends on plain steps, so that its last change is one that a user could check.
    fn observe(&mut self, change: f64, nearly_done: bool) {
        let squared = self.damping * self.damping;
        let accelerated_rate = self.damping / (1.0 + (1.0 - squared).sqrt());
        let slow = change > accelerated_rate * std::mem::replace(&mut self.last_change, change);
        self.allowed &= !nearly_done;
        self.weight = match (self.allowed, self.weight > 1.0) {
            (true, true) => 4.0 / (4.0 - squared * self.weight),
            (true, false) if slow => 2.0 / (2.0 - squared),
            _ => 1.0,
        };
    }
}

impl PageRank {
    /// The number of steps taken.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// Whether the last step changed the scores by less than the tolerance.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// Collective. The ids and scores of the `count` best vertices, best first, ties by id.
    pub fn top(&self, count: usize) -> Result<Vec<(u64, f64)>> {
        results::best_scores(&self.graph, &self.scores, count)
    }

    /// Collective. A row for each vertex, with [`Column::Score`].
    pub fn table(&self) -> Result<Table> {
        Table::of_reals(&self.graph, Column::Score, &self.scores)
    }
}
