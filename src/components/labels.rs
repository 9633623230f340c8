//! Labels each vertex with the smallest vertex that a set of edges connects it to.
//!
//! A rank first joins its own vertices. Edges between ranks then shrink to links between those
//! local sets, and only these go through the tree merge.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::forest::Forest;
use super::merge::{Interest, Link, merge};
use crate::context::Context;
use crate::error::Result;
use crate::graph::NONE;
use crate::graph::ranges::Ranges;
use crate::util::memory::{self, TryGrow};
use crate::util::random::mix;
use crate::util::rows::Source;
use crate::util::team::chunks;

/// The components, as they stand on one rank.
pub struct Labels {
    /// The smallest vertex in the component of each own vertex.
    pub labels: Vec<u32>,
    /// For an own vertex that is such a label: how many others, on all ranks, carry it.
    pub followers: Vec<u32>,
    /// The number of own vertices that are labels.
    pub roots: usize,
    /// The most followers that one of them has.
    pub most_followers: u32,
}

/// Collective. `parents` is a forest on the own vertices, counted from 0, to start from.
/// `edges` emits an own vertex, counted from 0, and any vertex.
pub fn label(
    context: &Context,
    ranges: &Ranges,
    mut parents: Vec<u32>,
    edges: &impl Source<u32>,
) -> Result<Labels> {
    let (team, own) = (context.team(), ranges.own());
    let forest = Forest::new(&mut parents);
    let parts = (edges.size() >> 14).clamp(1, 16 * team.threads());
    team.for_each(0..parts, |part| {
        edges.walk(part, parts, |local, other| {
            let other = (other as usize).wrapping_sub(own.start);
            if other < own.len() {
                forest.union(local as u32, other as u32);
            }
        });
    });
    let mut result = flatten_and_count(context, parents)?;
    if context.ranks() > 1 {
        let links = links_between_ranks(context, ranges, &result.labels, edges, parts)?;
        relabel(context, ranges, &mut result, &merge(context, links, Interest::Own)?)?;
    }
    Ok(result)
}

/// The components of the own vertices alone, counted from 0.
fn flatten_and_count(context: &Context, mut labels: Vec<u32>) -> Result<Labels> {
    let mut followers = memory::zeroed(labels.len())?;
    let tasks = chunks(0..labels.len(), 1 << 14);
    let (forest, counts) = (Forest::new(&mut labels), memory::atomic_u32(&mut followers));
    let tallies = context.team().map(tasks, |task: Range<usize>| {
        // Counting in runs spares the giant component an atomic step for each member.
        let (mut roots, mut most, mut current, mut run) = (0, 0, 0, 0);
        let mut flush = |root: u32, run: u32| {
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
            run += u32::from(follows);
            roots += usize::from(!follows);
        }
        flush(current, run);
        (roots, most)
    });
    let roots = tallies.iter().map(|tally| tally.0).sum();
    let most_followers = tallies.iter().map(|tally| tally.1).max().unwrap_or(0);
    Ok(Labels { labels, followers, roots, most_followers })
}

/// Drops most repeats of a link, in constant memory.
struct Recent(Vec<Link>);

impl Recent {
    fn new(expected: usize) -> Self {
        Self(vec![[NONE; 2]; expected.clamp(1, 1 << 16).next_power_of_two()])
    }

    #[inline]
    fn is_new(&mut self, link: Link) -> bool {
        let at = mix(bytemuck::cast(link)) as usize & (self.0.len() - 1);
        std::mem::replace(&mut self.0[at], link) != link
    }
}

/// Collective. Pairs of local roots, on two ranks, that an edge joins. Both ranks get each pair.
fn links_between_ranks(
    context: &Context,
    ranges: &Ranges,
    roots: &[u32],
    edges: &impl Source<u32>,
    parts: usize,
) -> Result<Vec<Link>> {
    let (comm, own) = (context.comm(), ranges.own());
    let root_of = |local: usize| own.start as u32 + roots[local];
    let mut states =
        context.team().per_thread(|| Ok((Recent::new(edges.size()), comm.outboxes())))?;
    context.team().try_for_each_with(&mut states, 0..parts, |state, part| {
        let ((recent, outboxes), mut outcome) = (&mut **state, Ok(()));
        edges.walk(part, parts, |local, other| {
            let link = [other, root_of(local)];
            if !own.contains(&(other as usize)) && recent.is_new(link) && outcome.is_ok() {
                outcome = outboxes[ranges.owner(other)].try_push(link);
            }
        });
        outcome
    })?;
    let mut links: Vec<Link> = Vec::new();
    comm.exchange_parts(states.iter_mut().map(|state| &mut state.1), &mut links)?;
    drop(states);

    let mut recent = Recent::new(links.len());
    links.retain_mut(|link| {
        link[0] = root_of(link[0] as usize - own.start);
        recent.is_new(*link)
    });
    // The merge tells a rank only about the elements in its own links.
    let mut outboxes = comm.outboxes();
    links.iter().try_for_each(|&link| outboxes[ranges.owner(link[1])].try_push(link))?;
    links.try_append(&comm.exchange(&outboxes)?.items)?;
    Ok(links)
}

/// Collective. Applies the merge's `[root, new root]`, and moves each set's count to its new root.
fn relabel(context: &Context, ranges: &Ranges, result: &mut Labels, moved: &[Link]) -> Result<()> {
    let (comm, own) = (context.comm(), ranges.own());
    let mut renamed = context.team().tabulate(own.len(), |local| (own.start + local) as u32)?;
    let mut outboxes = comm.outboxes();
    for &[root, new_root] in moved.iter().filter(|link| own.contains(&(link[0] as usize))) {
        let local = root as usize - own.start;
        renamed[local] = new_root;
        result.roots -= 1;
        let size = 1 + std::mem::take(&mut result.followers[local]);
        outboxes[ranges.owner(new_root)].try_push([new_root, size])?;
    }
    context.team().update(&mut result.labels, |_, label| *label = renamed[*label as usize]);
    for [root, size] in comm.exchange::<Link>(&outboxes)?.items {
        let followers = &mut result.followers[root as usize - own.start];
        *followers += size;
        result.most_followers = result.most_followers.max(*followers);
    }
    Ok(())
}
