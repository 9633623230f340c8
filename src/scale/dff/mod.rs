//! The distributed forest fire (DFF), as published: workers burn their partitions in rounds, and a
//! head collects the burned edges until a sample has its vertices.
//!
//! Rank 0 is the head and the others are workers. A lone rank runs one worker on a second thread.
//!
//! "DFF: Distributed Forest Fire Sampling", the report and code at
//! github.com/OkkeVanEck/distributed_systems_lab.

mod head;
mod link;
mod placement;
mod stitch;
mod worker;

use std::path::Path;
use std::time::Instant;

use super::{Destination, ScaleMethod, ScaleOptions, Scaled, note_unwritten, vertex_goal};
use crate::context::Context;
use crate::error::{Error, Result, ensure};
use crate::graph::Graph;
use link::{Channels, Ranks};
use worker::Worker;

/// Whether fire spreads from one worker to another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fire {
    /// After each round, burn requests go to the workers that own the vertices.
    #[default]
    Wild,
    /// A vertex across the border can burn, but the fire goes no further from it.
    Halted,
}

/// Which samples stitching joins. A single sample is joined to itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stitch {
    /// Each to the next, and the last to the first.
    #[default]
    Ring,
    /// Any two.
    Random,
    /// None.
    None,
}

/// Where a fire's time went. Each figure is that of the slowest rank.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct DffSeconds {
    /// Moving the graph to the workers.
    pub loading: f64,
    /// The workers' spread steps.
    pub spreading: f64,
    /// Their exchanges of burn requests.
    pub burn_requests: f64,
    /// Their sending of heartbeats.
    pub heartbeats: f64,
    /// Their waiting for the head's answers.
    pub waiting: f64,
    /// The head's stitching.
    pub stitching: f64,
}

/// Runs `work`, and adds its time to `seconds`.
fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *seconds += start.elapsed().as_secs_f64();
    result
}

/// The head's loop, for rank 0, while every other rank calls [`dff_worker`] with the same options.
/// It writes the graph. On a lone rank it runs the worker too.
///
/// ```
/// use purlin::{Context, Graph, ScaleOptions};
///
/// let context = Context::from_launcher(1)?;
/// let graph = Graph::from_edges(&context, &[[1, 2], [2, 3], [1, 3], [3, 4]], false)?;
/// let path = std::env::temp_dir().join(format!("burned-{}.el", std::process::id()));
/// let written = match context.rank() {
///     0 => purlin::dff_head(&graph, 0.5, &ScaleOptions::default(), &path)?,
///     _ => purlin::dff_worker(&graph, &ScaleOptions::default())?,
/// };
/// assert_eq!(written.vertices, 2);
/// # std::fs::remove_file(path).unwrap();
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Argument`](crate::ErrorKind::Argument) on another rank than 0, and as for [`scale`](crate::scale()).
pub fn dff_head(
    graph: &Graph,
    factor: f64,
    options: &ScaleOptions,
    path: impl AsRef<Path>,
) -> Result<Scaled> {
    note_unwritten(graph);
    lead(graph, factor, options, Destination::File(path.as_ref()))
}

pub(super) fn lead(
    graph: &Graph,
    factor: f64,
    options: &ScaleOptions,
    mut to: Destination,
) -> Result<Scaled> {
    let context = graph.context();
    context.together(|| {
        ensure!(context.rank() == 0, Argument, "only rank 0 is the head");
        let vertices = vertex_goal(graph, factor, options, &to)?;
        let (placed, mut seconds) = load(graph, options)?;
        let plan = head::Plan::new(vertices, factor, options, placed.names.as_ref());
        let made = if context.ranks() > 1 {
            plan.run(
                context,
                &Ranks::new(&placed.graph, options.fire),
                &mut to,
                &mut seconds.stitching,
            )?
        } else {
            let (mut worker, (head_end, worker_end)) =
                (Worker::new(&placed, options)?, Channels::pair());
            let (made, worked) = std::thread::scope(|scope| {
                let working = scope.spawn(move || worker.run(&worker_end));
                // The head's end closes with this call, which stops the worker whatever has happened.
                let made = plan.run(context, &{ head_end }, &mut to, &mut seconds.stitching);
                (made, working.join().unwrap_or_else(|panic| Err(Error::from_panic(&*panic))))
            });
            seconds =
                DffSeconds { loading: seconds.loading, stitching: seconds.stitching, ..worked? };
            made?
        };
        conclude(context, made, seconds)
    })
}

/// A worker's loop, for every rank but 0, which calls [`dff_head`]. It returns what the head does.
/// The example there shows both.
///
/// # Errors
/// [`Argument`](crate::ErrorKind::Argument) on rank 0, and whatever the head fails with.
pub fn dff_worker(graph: &Graph, options: &ScaleOptions) -> Result<Scaled> {
    note_unwritten(graph);
    serve(graph, options)
}

pub(super) fn serve(graph: &Graph, options: &ScaleOptions) -> Result<Scaled> {
    let context = graph.context();
    context.together(|| {
        ensure!(context.rank() > 0, Argument, "rank 0 is the head, not a worker");
        let (placed, DffSeconds { loading, .. }) = load(graph, options)?;
        let seconds =
            Worker::new(&placed, options)?.run(&Ranks::new(&placed.graph, options.fire))?;
        conclude(context, [0; 2], DffSeconds { loading, ..seconds })
    })
}

/// Collective.
fn load(graph: &Graph, options: &ScaleOptions) -> Result<(placement::Placed, DffSeconds)> {
    options.require_same(graph)?;
    options.note_unread(graph, ScaleMethod::Dff);
    let mut seconds = DffSeconds::default();
    let placed = timed(&mut seconds.loading, || {
        placement::on_workers(&graph.underlying()?, options.partition.as_deref())
    })?;
    Ok((placed, seconds))
}

/// Collective. Shares the head's counts of vertices and edges, and everyone's times.
fn conclude(context: &Context, made: [usize; 2], own: DffSeconds) -> Result<Scaled> {
    let [vertices, edges] = context.comm().sums(made)?.map(|count| count as u64);
    let own =
        [own.loading, own.spreading, own.burn_requests, own.heartbeats, own.waiting, own.stitching];
    let longer = |a: [f64; 6], b: [f64; 6]| std::array::from_fn(|phase| a[phase].max(b[phase]));
    let [loading, spreading, burn_requests, heartbeats, waiting, stitching] =
        context.comm().combine(own, longer)?;
    let dff_seconds =
        Some(DffSeconds { loading, spreading, burn_requests, heartbeats, waiting, stitching });
    Ok(Scaled { vertices, edges, dff_seconds }.note_if_empty(context))
}
