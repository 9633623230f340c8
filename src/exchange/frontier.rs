//! Follows the arcs that leave a set of vertices, the *frontier*, in batches of bounded size.

use bytemuck::Pod;

use super::router::{Delivery, Outbox};
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::{Local, Vertex};
use crate::parallel::team::PerThread;
use crate::util::memory::{self, TryGrow};

/// A rank follows about this many arcs between two exchanges.
pub const BATCH_ARCS: usize = 1 << 20;
const TASK_ARCS: usize = 1 << 13;

/// Splits off the first vertices that have `arcs` arcs between them, or all that there are.
pub fn take_arcs<'a, T>(
    vertices: &mut &'a [T],
    arcs: usize,
    degree: impl Fn(&T) -> usize,
) -> &'a [T] {
    let mut taken = 0;
    let is_last = |vertex: &T| {
        taken += degree(vertex) + 1;
        taken >= arcs
    };
    let count = vertices.iter().position(is_last).map_or(vertices.len(), |last| last + 1);
    vertices.split_off(..count).expect("it is within the vertices")
}

/// The tasks of the next batch.
fn take_batch<'a>(graph: &Graph, waiting: &mut &'a [Local]) -> Vec<&'a [Local]> {
    let (arcs, rows) = (graph.context().batch(BATCH_ARCS), graph.rows());
    let degree = |tail: &Local| rows.degree(tail.index());
    let tasks =
        (0..arcs.div_ceil(TASK_ARCS)).map(|_| take_arcs(waiting, arcs.min(TASK_ARCS), degree));
    tasks.take_while(|task| !task.is_empty()).collect()
}

/// What one thread has found, and has yet to send.
struct Share<'a, M> {
    found: Vec<Local>,
    outbox: Outbox<'a, M>,
}

fn shares<M: Pod>(graph: &Graph) -> Result<PerThread<Share<'_, M>>> {
    let empty = || Ok(Share { found: Vec::new(), outbox: Outbox::new(graph.ranges()) });
    graph.context().team().per_thread(empty)
}

/// Collective. Delivers what the threads have for other ranks, and visits what arrives.
fn visit_arrivals<M: Pod + Send + Sync>(
    graph: &Graph,
    shares: &mut PerThread<Share<M>>,
    visit: &(impl Fn(Local, M) -> bool + Sync),
) -> Result<()> {
    let (context, mut arrived) = (graph.context(), Vec::new());
    Outbox::deliver_all(context, shares.iter_mut().map(|share| &mut share.outbox), &mut arrived)?;
    context.team().try_for_each_with(shares, arrived.chunks(TASK_ARCS), |share, arrived| {
        let accepted = arrived.iter().filter(|delivery| visit(delivery.to, delivery.message));
        share.found.try_extend_uncounted(accepted.map(|delivery| delivery.to))
    })
}

/// Collective. Calls `expand(vertex, send)` for each frontier vertex, on all threads. For each
/// message that it sends, the receiver's owner calls `visit`, in no fixed order. Returns the own
/// vertices for which that gave `true`.
pub fn advance<M: Pod + Send + Sync>(
    graph: &Graph,
    mut frontier: &[Local],
    expand: impl Fn(Local, &mut dyn FnMut(Vertex, M) -> Result<()>) -> Result<()> + Sync,
    visit: impl Fn(Local, M) -> bool + Sync,
) -> Result<Vec<Local>> {
    let (context, ranges, mut shares) = (graph.context(), graph.ranges(), shares(graph)?);
    while context.comm().any(!frontier.is_empty())? {
        let tasks = take_batch(graph, &mut frontier);
        context.team().try_for_each_with(&mut shares, tasks, |share, task| {
            let mut send = |head, message| match ranges.local(head) {
                Some(head) if visit(head, message) => share.found.try_push(head),
                Some(_) => Ok(()),
                None => share.outbox.send(head, message),
            };
            task.iter().try_for_each(|&tail| expand(tail, &mut send))
        })?;
        visit_arrivals(graph, &mut shares, &visit)?;
    }
    memory::concat(shares.iter_mut().map(|share| std::mem::take(&mut share.found)))
}

/// Collective. Shows the head's owner each arc that leaves the frontier, with its tail. It runs on
/// the calling thread, in an order that depends on the rank count alone, and hands over short runs
/// so that `visit` can prefetch.
pub fn advance_in_order(
    graph: &Graph,
    mut frontier: &[Local],
    mut visit: impl FnMut(&[Delivery<Vertex>]) -> Result<()>,
) -> Result<()> {
    const RUN: usize = 256;
    let (context, ranges, rows) = (graph.context(), graph.ranges(), graph.rows());
    let (mut run, batch_arcs) = (Vec::with_capacity(RUN), context.batch(BATCH_ARCS));
    loop {
        let mut outbox = Outbox::new(ranges);
        for &tail in take_arcs(&mut frontier, batch_arcs, |tail| rows.degree(tail.index())) {
            let message = ranges.vertex(tail);
            for &head in rows.row(tail.index()) {
                match ranges.local(head) {
                    Some(to) => run.push(Delivery { to, message }),
                    None => outbox.send(head, message)?,
                }
                if run.len() == RUN {
                    visit(run.drain(..).as_slice())?;
                }
            }
        }
        visit(run.drain(..).as_slice())?;
        outbox.deliver(context)?.chunks(RUN).try_for_each(&mut visit)?;
        if !context.comm().any(!frontier.is_empty())? {
            return Ok(());
        }
    }
}
