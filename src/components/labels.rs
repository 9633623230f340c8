//! Labels each vertex with the smallest vertex that a set of edges connects it to.
//!
//! A rank first joins its own vertices. Edges between ranks then shrink to links between those
//! local sets, and only these are joined across the ranks.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::forest::Forest;
use super::hooking::{self, Hooks};
use super::merge::Link;
use crate::context::Context;
use crate::error::Result;
use crate::exchange::router::{Delivery, Outbox};
use crate::graph::ranges::Ranges;
use crate::graph::vertex::{Count, Vertex, shared_counts};
use crate::util::memory;
use crate::util::random::{mix, pair_word};
use crate::util::rows::Source;
use crate::util::team::chunks;

/// The components, as they stand on one rank.
pub struct Labels {
    /// The smallest vertex in the component of each own vertex.
    pub labels: Vec<Vertex>,
    /// For an own vertex that is such a label: how many others, on all ranks, carry it.
    pub followers: Vec<Count>,
    /// The number of own vertices that are labels.
    pub roots: usize,
    /// The most followers that one of them has.
    pub most_followers: Count,
}

/// Collective. `parents` is a forest on the own vertices, counted from 0, to start from.
/// `edges` emits an own vertex, counted from 0, and any vertex.
pub fn label(
    context: &Context,
    ranges: &Ranges,
    mut parents: Vec<u32>,
    edges: &impl Source<Vertex>,
) -> Result<Labels> {
    let (team, own) = (context.team(), ranges.own());
    let forest = Forest::new(&mut parents);
    let parts = (edges.size() >> 14).clamp(1, 16 * team.threads());
    team.for_each(0..parts, |part| {
        edges.walk(part, parts, |local, other| {
            let other = other.offset_from(own.start);
            if other < own.len() {
                forest.union(local as u32, other as u32);
            }
        });
    });
    let mut result = flatten_and_count(context, forest, own.len())?;
    result.labels = if context.ranks() == 1 {
        Vertex::from_words(parents)?
    } else {
        let links = links_between_ranks(context, ranges, &parents, edges, parts)?;
        let hooks = hooking::join(context, ranges, links)?;
        move_counts(context, ranges, &mut result, &hooks)?;
        team.convert(parents, |root| hooks.parents[root as usize])?
    };
    Ok(result)
}

/// Points each own vertex at its root, and counts the local sets. The labels are left empty.
fn flatten_and_count(context: &Context, forest: Forest, len: usize) -> Result<Labels> {
    let mut followers = memory::zeroed(len)?;
    let (tasks, counts) = (chunks(0..len, 1 << 14), shared_counts(&mut followers));
    let tallies = context.team().map(tasks, |task: Range<usize>| {
        // Counting in runs spares the giant component an atomic step for each member.
        let (mut roots, mut most, mut current, mut run) = (0, 0, 0, 0);
        let mut flush = |root: u32, run: Count| {
            if run > 0 {
                most = most.max(counts[root as usize].fetch_add(run, Relaxed) + run);
            }
        };
        for local in task {
            let root = forest.flatten(local as u32);
            let follows = root as usize != local;
            if follows & (root != current) {
                flush(std::mem::replace(&mut current, root), std::mem::take(&mut run));
            }
            run += Count::from(follows);
            roots += usize::from(!follows);
        }
        flush(current, run);
        (roots, most)
    });
    let roots = tallies.iter().map(|tally| tally.0).sum();
    let most_followers = tallies.iter().map(|tally| tally.1).max().unwrap_or(0);
    Ok(Labels { labels: Vec::new(), followers, roots, most_followers })
}

/// Drops most repeats of a link, in constant memory.
struct Recent(Vec<Link>);

impl Recent {
    fn new(expected: usize) -> Self {
        Self(vec![[Vertex::NONE; 2]; expected.clamp(1, 1 << 16).next_power_of_two()])
    }

    #[inline]
    fn is_new(&mut self, link: Link) -> bool {
        let at = mix(pair_word(link[1], link[0])) as usize & (self.0.len() - 1);
        std::mem::replace(&mut self.0[at], link) != link
    }
}

/// Collective. Pairs of local roots, on two ranks, that an edge joins.
fn links_between_ranks(
    context: &Context,
    ranges: &Ranges,
    roots: &[u32],
    edges: &impl Source<Vertex>,
    parts: usize,
) -> Result<Vec<Link>> {
    let own = ranges.own();
    let root_of = |local: usize| Vertex::new(own.start + roots[local] as usize);
    let mut states =
        context.team().per_thread(|| Ok((Recent::new(edges.size()), Outbox::new(ranges))))?;
    context.team().try_for_each_with(&mut states, 0..parts, |state, part| {
        let ((recent, outbox), mut outcome) = (&mut **state, Ok(()));
        edges.walk(part, parts, |local, other| {
            let is_foreign = !own.contains(&other.number());
            if is_foreign && recent.is_new([other, root_of(local)]) && outcome.is_ok() {
                outcome = outbox.send(other, root_of(local));
            }
        });
        outcome
    })?;
    let mut arrived = Vec::new();
    Outbox::deliver_all(context, states.iter_mut().map(|state| &mut state.1), &mut arrived)?;
    drop(states);
    let mut recent = Recent::new(arrived.len());
    let links = arrived.into_iter().map(|edge| [root_of(edge.to.index()), edge.message]);
    memory::collect(links.filter(|&link| recent.is_new(link)))
}

/// Collective. Moves the count of each local set to its new root.
fn move_counts(
    context: &Context,
    ranges: &Ranges,
    result: &mut Labels,
    hooks: &Hooks,
) -> Result<()> {
    let (Hooks { hooked, parents }, mut outbox) = (hooks, Outbox::new(ranges));
    // Adding up recent counts spares the owner of a giant component a message for each set.
    let mut recent = [(Vertex::NONE, 0); 256];
    for root in hooked.iter().map(|root| root.index()) {
        let entry = &mut recent[mix(parents[root].into()) as usize % 256];
        if entry.0 != parents[root] {
            let (earlier, size) = std::mem::replace(entry, (parents[root], 0));
            (size > 0).then(|| outbox.send(earlier, size)).transpose()?;
        }
        entry.1 += 1 + std::mem::take(&mut result.followers[root]);
    }
    recent
        .iter()
        .filter(|entry| entry.1 > 0)
        .try_for_each(|entry| outbox.send(entry.0, entry.1))?;
    result.roots -= hooked.len();
    for Delivery { to, message: size } in outbox.deliver(context)? {
        let followers = &mut result.followers[to.index()];
        *followers += size;
        result.most_followers = result.most_followers.max(*followers);
    }
    Ok(())
}
