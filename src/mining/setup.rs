//! What every mining call begins with: the checks, the copy of the graph, and the scheduler.

use std::rc::Rc;

use super::excerpt;
use super::kinds::Kinds;
use super::pattern::Pattern;
use super::query::{Host, Query};
use super::replica::Replica;
use super::scheduler::{Fingerprints, MiningOptions, Scheduler};
use crate::error::{Result, ensure};
use crate::graph::Graph;

/// What a query looks at besides the edges.
#[derive(Clone, Copy, Default)]
pub struct Needs<'a> {
    pub labels: bool,
    pub edge_labels: bool,
    pub arcs: bool,
    /// The only pattern that it looks for, if there is just one.
    pub pattern: Option<&'a Pattern>,
}

/// Those of the replica with labels, or of the one without.
struct KindsOf<const LABELLED: bool>(Rc<Kinds>);

/// Collective. The graph keeps them.
fn kinds_of<const LABELLED: bool>(graph: &Graph, replica: &Replica) -> Result<Rc<Kinds>> {
    let make = || Kinds::new(graph, replica).map(|kinds| KindsOf::<LABELLED>(kinds.into()));
    Ok(graph.index(make)?.0.clone())
}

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

/// Collective. Kinds and checkpoints know the vertices of a whole replica.
fn replica_for(graph: &Graph, needs: Needs, options: &MiningOptions) -> Result<Rc<Replica>> {
    if let Needs { labels: true, edge_labels: false, arcs: false, pattern: Some(pattern) } = needs
        && !graph.context().comm().any(options.checkpoint.is_some())?
        && let Some(excerpt) = excerpt::of(graph, pattern)?
    {
        return Ok(excerpt.into());
    }
    Replica::of(graph, needs.labels)
}

/// Collective. Replicates the graph and runs `rounds`. Checkpoints know a query by its `words`, so
/// those may never change.
pub fn mine<T>(
    graph: &Graph,
    needs: Needs,
    words: &str,
    options: &MiningOptions,
    rounds: impl FnOnce(&mut Scheduler, Host) -> Result<T>,
) -> Result<T> {
    let (context, team) = (graph.context(), graph.context().team());
    context.together(|| {
        let query = crc32fast::hash(words.as_bytes()).into();
        context.comm().require_same("the query", query)?;
        check(graph, needs)?;
        let replica = &*replica_for(graph, needs, options)?;
        let kinds_of = if needs.labels { kinds_of::<true> } else { kinds_of::<false> };
        let kinds =
            (needs.arcs || needs.edge_labels).then(|| kinds_of(graph, replica)).transpose()?;
        let host = Host { team, replica, kinds: kinds.as_deref(), forced: context.forced_search() };
        let fingerprints = || {
            let of_kinds = host.kinds.map_or(0, |kinds| kinds.fingerprint(replica));
            Fingerprints { graph: replica.fingerprint(team) ^ of_kinds, query }
        };
        // The scheduler has threads of its own, which need the cores.
        team.keeping_awake(false, || {
            Scheduler::run(context, options, fingerprints, |scheduler| rounds(scheduler, host))
        })
    })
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
        for (thing, wanted, known) in
            [("vertex", &pattern.labels, of_vertices), ("edge", names, of_edges)]
        {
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
