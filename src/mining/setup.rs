//! What every mining call begins with: the checks, the placing of the graph, and the scheduler.

use super::footprint::Footprint;
use super::lending::{Lending, Recovery, RequestQueue};
use super::options::MiningOptions;
use super::pattern::Pattern;
use super::placed::{Needs, Placed};
use super::query::{Host, Query};
use super::scheduler::{Fingerprints, Scheduler};
use super::{hubs, reader};
use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::layout::Placement;
use crate::util::random::fingerprint;

fn check(graph: &Graph, needs: Needs) -> Result<()> {
    ensure!(
        !needs.arcs || graph.is_directed(),
        Argument,
        "the query has arcs, but the graph is undirected; --directed reads each pair as an arc"
    );
    ensure!(
        !needs.labels || graph.has_labels(),
        Argument,
        "the query needs vertex labels, and the graph has none; give them with --labels"
    );
    ensure!(
        !needs.edge_labels || graph.has_edge_labels(),
        Argument,
        "the query needs edge labels, and the graph has none; --edge-labels names a table's column of them"
    );
    if !needs.arcs {
        graph.note_dropped_directions();
    }
    Ok(())
}

/// Collective. Places the graph and runs `rounds`. Checkpoints know a query by its `words`, so
/// those may never change.
pub fn mine<T>(
    graph: &Graph,
    needs: Needs,
    words: &str,
    options: &MiningOptions,
    rounds: impl FnOnce(&mut Scheduler, Host) -> Result<T>,
) -> Result<T> {
    let (mut rounds, mut found) = (Some(rounds), None);
    run(graph, needs, words, options, &mut |scheduler, host| {
        rounds.take().expect("they run once")(scheduler, host).map(|value| found = Some(value))
    })?;
    Ok(found.expect("they have succeeded"))
}

type Rounds<'a> = &'a mut dyn FnMut(&mut Scheduler, Host) -> Result<()>;

/// Not generic, so that it is compiled once.
fn run(
    graph: &Graph,
    needs: Needs,
    words: &str,
    options: &MiningOptions,
    rounds: Rounds,
) -> Result<()> {
    let (context, comm) = (graph.context(), graph.context().comm());
    context.together(|| {
        let query = crc32fast::hash(words.as_bytes()).into();
        comm.require_same("the query", query)?;
        comm.require_same("fault tolerance", options.fault_tolerant.into())?;
        let placement = fingerprint(&(options.placement, options.cache));
        comm.require_same("the placement or the cache", placement)?;
        check(graph, needs)?;
        let footprint = Footprint::of(&graph.underlying_without_note()?, needs.kinds())?;
        let placed = Placed::new(graph, needs, options, &footprint)?;
        let is_shard = placed.allotment.is_partitioned;
        let placement = if is_shard { Placement::Partitioned } else { Placement::Replicated };
        context.record_placement(placement);
        let outcome = context.together(|| schedule(graph, &placed, needs, query, options, rounds));
        outcome.map_err(|error| footprint.explain(error, is_shard))
    })
}

/// Collective. Runs the `rounds`, during which every rank lends its rows to those that lack them.
fn schedule(
    graph: &Graph,
    placed: &Placed,
    needs: Needs,
    query: u64,
    options: &MiningOptions,
    rounds: Rounds,
) -> Result<()> {
    let (context, comm, team) = (graph.context(), graph.context().comm(), graph.context().team());
    let (replica, kinds) = (placed.replica(), placed.kinds(needs));
    let lend = |wanted: &_, out: &mut _| reader::lend(replica, kinds, wanted, out);
    let spare = placed.spare.as_ref();
    let recover = spare
        .map(|spare| move |wanted: &_, out: &mut _| reader::recover(replica, spare, wanted, out));
    let timeout = options.worker_timeout;
    let queue = RequestQueue::new(recover.as_ref().map(|copy| Recovery { timeout, copy }));
    let lacks_rows = replica.partition.as_ref().is_some_and(|partition| !partition.is_complete);
    let channel = lacks_rows.then(|| comm.side_channel()).transpose()?;
    let lending = channel.as_ref().map(|channel| Lending::new(channel, &queue, &lend));
    let host = Host {
        team,
        replica,
        kinds,
        requests: lacks_rows.then_some(&queue),
        cache_bytes: placed.allotment.caches / context.threads(),
        bit_row_bytes: placed.allotment.bit_rows.min(hubs::MOST_BYTES),
        forced: context.forced_search(),
    };
    let fingerprints = || {
        let of_kinds = kinds.map_or(0, |kinds| kinds.fingerprint(replica, context.rank()));
        let terms = [replica.fingerprint(team, context.rank()), of_kinds];
        let [of_rows, of_kinds] = comm.sums(terms.map(|term| term as usize))?;
        Ok(Fingerprints { graph: (of_rows ^ of_kinds) as u64, query })
    };
    // The scheduler has threads of its own, which need the cores.
    let _for_the_rounds = team.keep_awake(false);
    Scheduler::run(context, options, lending, fingerprints, |scheduler| rounds(scheduler, host))
}

/// Collective. Like [`mine`], for one pattern.
pub fn mine_for<T>(
    graph: &Graph,
    pattern: &Pattern,
    verb: &str,
    options: &MiningOptions,
    rounds: impl FnOnce(&mut Scheduler, &Query) -> Result<T>,
) -> Result<T> {
    let (context, names) = (graph.context(), &pattern.edge_labels);
    // The benchmarks' files give every edge one label, which says nothing.
    let edge_labels = match graph.edge_labels() {
        Some(known) if known.are_uniform && known.names == *names => {
            !pattern.has_uniform_edge_labels()
        }
        Some(_) => !names.is_empty(),
        None => pattern.needs_edge_labels,
    };
    let (labels, arcs) = (pattern.is_labelled(), pattern.has_arcs());
    let needs = Needs { labels, edge_labels, arcs, pattern: Some(pattern) };
    mine(graph, needs, &pattern.words(verb), options, |scheduler, host| {
        let of_vertices = graph.labels().map_or(&pattern.labels, |labels| &labels.names);
        let of_edges = graph.edge_labels().map_or(names, |labels| &labels.names);
        let things = [("vertex", &pattern.labels, of_vertices), ("edge", names, of_edges)];
        for (thing, wanted, known) in things {
            for label in wanted.iter().filter(|label| known.binary_search(label).is_err()) {
                context.add_note(format!("no {thing} has the pattern's label '{label}'"));
            }
        }
        if !edge_labels && names.len() > 1 {
            context.add_note("the pattern's edge labels are ignored: the graph has none");
        }
        rounds(scheduler, &Query::new(host, pattern))
    })
}
