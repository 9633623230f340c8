//! The distributed forest fire (DFF), as published: workers burn their partitions in rounds, and a
//! head collects the burned edges until a sample has its vertices.
//!
//! Rank 0 is the head and the others are workers. A lone rank runs one worker on a second thread.
//!
//! "DFF: Distributed Forest Fire Sampling", the report and code at
//! github.com/OkkeVanEck/distributed_systems_lab.

mod head;
mod link;
mod migration;
mod placement;
mod stitch;
mod survey;
mod worker;

use std::path::Path;

use super::degrees::Stretch;
use super::dff_seconds::{DffSeconds, timed};
use super::draft::Draft;
use super::fidelity::{Ideal, Profile};
use super::map::{append_originals, create_map};
use super::options::ScaleOptions;
use super::request::{Destination, Request, Scaled};
use crate::error::{Error, Result};
use crate::io::output::Output;
use crate::io::output::field::Kind;
use crate::io::output::subject::Subject;
use link::{Channels, Ranks};
use placement::Placed;
use worker::Worker;

/// Collective.
pub(super) fn burn(request: &Request, mut to: Destination) -> Result<Scaled> {
    let (source, options) = (&request.source, request.options);
    if let (Destination::File(path), false) = (&to, source.is_bare()) {
        return burn_laden(request, path);
    }
    let (context, graph) = (source.context(), source.underlying_without_note()?);
    let (ideal, mut loading) = (Ideal::new(&graph, Stretch::even(1.0), options.seed)?, 0.0);
    let placed =
        timed(&mut loading, || placement::on_workers(&graph, options.partition.as_deref()))?;
    let (made, own) = match context.rank() {
        0 => lead(request, &placed, &mut to).map(|(made, own)| (Some(made), own))?,
        _ => (None, Worker::new(&placed, options)?.run(&Ranks::new(&placed.graph, options.fire))?),
    };
    let comm = context.comm();
    let edges = comm.sum(made.as_ref().map_or(0, |made| made.0))? as u64;
    let figures = comm.broadcast(0, Vec::from_iter(made.map(|made| ideal.figures_of(&made.1))))?[0];
    let own =
        [loading, own.spreading, own.burn_requests, own.heartbeats, own.waiting, own.stitching];
    let longer = |a: [f64; 6], b: [f64; 6]| std::array::from_fn(|phase| a[phase].max(b[phase]));
    let [loading, spreading, burn_requests, heartbeats, waiting, stitching] =
        comm.combine(own, longer)?;
    let dff_seconds =
        Some(DffSeconds { loading, spreading, burn_requests, heartbeats, waiting, stitching });
    Ok(Scaled { dff_seconds, ..request.conclude(edges, ideal, figures) })
}

/// The head's part. Gives the number of edges, and what they are like.
fn lead(
    request: &Request,
    placed: &Placed,
    to: &mut Destination,
) -> Result<((usize, Profile), DffSeconds)> {
    let (context, options, mut stitching) = (request.source.context(), request.options, 0.0);
    let plan = head::Plan::new(request.vertices, request.factor, options, placed.names.as_ref());
    if context.ranks() > 1 {
        let made =
            plan.run(context, &Ranks::new(&placed.graph, options.fire), to, &mut stitching)?;
        return Ok((made, DffSeconds { stitching, ..DffSeconds::default() }));
    }
    let (mut worker, (head_end, worker_end)) = (Worker::new(placed, options)?, Channels::pair());
    let (made, worked) = std::thread::scope(|scope| {
        let working = scope.spawn(move || worker.run(&worker_end));
        // The head's end closes with this call, which stops the worker whatever has happened.
        let made = plan.run(context, &{ head_end }, to, &mut stitching);
        (made, working.join().unwrap_or_else(|panic| Err(Error::from_panic(&*panic))))
    });
    let seconds = DffSeconds { stitching, ..worked? };
    Ok((made?, seconds))
}

/// Collective. The head knows only ids, so a graph that carries more is made in memory, and all ranks write it.
fn burn_laden(request: &Request, path: &Path) -> Result<Scaled> {
    let (source, options) = (&request.source, request.options);
    let keeps_ids = head::sample_count(request.vertices, request.factor, options) == 1;
    let mut map =
        create_map(source.context(), options, Kind::of_ids(source.vertices())?, keeps_ids)?;
    let (unmapped, mut draft) =
        (ScaleOptions { map: None, ..options.clone() }, Draft::new(source.clone()));
    let in_memory = Request { source: source.clone(), options: &unmapped, ..*request };
    let burned = burn(&in_memory, Destination::Memory(&mut draft))?;
    let (graph, ids) = draft.finish(options.seed)?;
    request.check_directions(&graph)?;
    if let Some(map) = &mut map {
        append_originals(map, &graph, source, &source.vertices().resolve_ids(&ids)?)?;
    }
    let (edges, subject) = (graph.edge_count(), Subject::Whole(graph));
    Output::finish_all(subject.stage(path)?.into_iter().chain(map).collect())?;
    Ok(Scaled { edges, ..burned })
}
