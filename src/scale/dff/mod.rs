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
mod survey;
mod worker;

use std::path::Path;

use super::degrees::Stretch;
use super::dff_seconds::{DffSeconds, timed};
use super::draft::Draft;
use super::fidelity::Ideal;
use super::map::{append_originals, create_map};
use super::options::ScaleOptions;
use super::request::{Destination, Request, Scaled};
use crate::error::{Error, Result};
use crate::io::output::Output;
use crate::io::output::field::Kind;
use crate::io::output::subject::Subject;
use head::Made;
use link::Ranks;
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
    let ranks = Ranks { placed: &placed.graph, fire: options.fire };
    let (made, own) = match (context.rank(), context.ranks()) {
        (0, 1) => burn_alone(request, &placed, &mut to).map(|(made, own)| (Some(made), own))?,
        (0, _) => {
            let made =
                head::run(request, placed.names.as_ref(), &|next| ranks.round(next), &mut to)?;
            ranks.shut_down()?;
            (Some(made), DffSeconds::default())
        }
        _ => (None, Worker::new(&placed, options)?.run(&ranks)?),
    };
    let comm = context.comm();
    let (edges, stitching) =
        made.as_ref().map_or((0, 0.0), |made| (made.edges, made.stitching_seconds));
    let edges = comm.sum(edges)? as u64;
    let figures = Vec::from_iter(made.map(|made| ideal.figures_of(&made.profile)));
    let figures = comm.broadcast(0, figures)?[0];
    let own = [loading, own.spreading, own.burn_requests, own.heartbeats, own.waiting, stitching];
    let longer = |a: [f64; 6], b: [f64; 6]| std::array::from_fn(|phase| a[phase].max(b[phase]));
    let [loading, spreading, burn_requests, heartbeats, waiting, stitching] =
        comm.combine(own, longer)?;
    let dff_seconds =
        Some(DffSeconds { loading, spreading, burn_requests, heartbeats, waiting, stitching });
    Ok(Scaled { dff_seconds, ..request.conclude(edges, ideal, figures) })
}

/// Runs the head on this thread, and a worker on another. Gives what each reports.
fn burn_alone(
    request: &Request,
    placed: &Placed,
    to: &mut Destination,
) -> Result<(Made, DffSeconds)> {
    let mut worker = Worker::new(placed, request.options)?;
    let (head_end, worker_end) = link::between_threads();
    let (made, worked) = std::thread::scope(|scope| {
        let working = scope.spawn(move || worker.run(&worker_end));
        // The head's end closes with this call, which stops the worker whatever has happened.
        let made = head::run(request, placed.names.as_ref(), &{ head_end }, to);
        (made, working.join().unwrap_or_else(|panic| Err(Error::from_panic(&*panic))))
    });
    let seconds = worked?;
    Ok((made?, seconds))
}

/// Collective. The head knows only ids, so a graph that carries more is made in memory, and all ranks write it.
fn burn_laden(request: &Request, path: &Path) -> Result<Scaled> {
    let (source, options) = (&request.source, request.options);
    let keeps_ids = head::sample_count(request) == 1;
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
