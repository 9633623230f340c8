//! Joins the ranks' local sets, given the links between their roots.
//!
//! In a round, each root hooks onto the linked root with the smallest *key*, the trees are flattened
//! by pointer jumping, and the links move to the new roots. Every root merges within two rounds, and
//! a rank only ever handles its own roots' links. Keys are scrambled vertex numbers, since plain ones
//! would gather the roots on the first ranks. Once all the links that are left would fit beside one
//! rank's vertices, the tree merge finishes in log p steps.
//!
//! Shiloach and Vishkin, "An O(log n) Parallel Connectivity Algorithm", J. Algorithms 3, 1982.

use super::merge::{Interest, Link, merge, to_stars};
use crate::context::Context;
use crate::error::Result;
use crate::exchange::ghosts::fetch;
use crate::exchange::router::{Delivery, send_each};
use crate::graph::ranges::Ranges;
use crate::graph::vertex::{Local, Vertex};
use crate::parallel::sort::sort;
use crate::util::memory::{self, TryGrow};

/// A round is not worth its exchanges for fewer links.
const FEW_LINKS: usize = 1 << 12;

/// The own vertices that were roots and are no longer, and where each own vertex points.
struct Hooks {
    hooked: Vec<Local>,
    parents: Vec<Vertex>,
}

/// Collective. Each own root that the `links` connect to a smaller one, with the smallest.
pub fn join(
    context: &Context,
    ranges: &Ranges,
    mut links: Vec<Link>,
) -> Result<Vec<(Local, Vertex)>> {
    let few = context.batch(FEW_LINKS.max(2 * ranges.vertices() / context.ranks()));
    if context.comm().sum(links.len())? <= few {
        return merge_at_owners(context, ranges, links);
    }
    let mut hooks = Hooks { hooked: Vec::new(), parents: ranges.list_own(context.team())? };
    context.team().update(links.as_flattened_mut(), |_, end| *end = end.scrambled());
    links = to_stars(context, links)?;
    while context.comm().sum(links.len())? > few {
        context.report("joining", 0, 0)?;
        links = hooks.round(context, ranges, links)?;
    }
    context.team().update(links.as_flattened_mut(), |_, end| *end = end.unscrambled());
    for (root, new_root) in merge_at_owners(context, ranges, links)? {
        hooks.parents[root.index()] = new_root;
        hooks.hooked.try_push(root)?;
    }
    hooks.flatten(context, ranges, 0)?;
    hooks.reroot_at_smallest(context, ranges)?;
    let entries = hooks.parents.into_iter().enumerate().map(|(at, root)| (Local::new(at), root));
    memory::collect_uncounted(entries.filter(|&(own, root)| root != ranges.vertex(own)))
}

/// Collective. Like [`join`], by the tree merge. That tells a rank only about the ends of its own
/// links, so each link first goes to the owners of both.
fn merge_at_owners(
    context: &Context,
    ranges: &Ranges,
    links: Vec<Link>,
) -> Result<Vec<(Local, Vertex)>> {
    let both_ways = links.into_iter().flat_map(|[a, b]| [(a, b), (b, a)]);
    let own = send_each(context, ranges, both_ways)?.into_iter();
    let links = memory::collect(own.map(|link| [ranges.vertex(link.to), link.message]))?;
    let moved = merge(context, links, Interest::Own)?.into_iter();
    let if_own = |[root, new_root]: Link| Some((ranges.local(root)?, new_root));
    memory::collect_uncounted(moved.filter_map(if_own))
}

impl Hooks {
    /// Collective. Takes and returns stars of keys. Those name each larger end once, so the owner of
    /// a hub is not flooded.
    fn round(&mut self, context: &Context, ranges: &Ranges, stars: Vec<Link>) -> Result<Vec<Link>> {
        let link = |[larger, smaller]: Link| (larger.unscrambled(), smaller.unscrambled());
        let mut held = send_each(context, ranges, stars.into_iter().map(link))?;
        let earlier = self.hooked.len();
        for &Delivery { to, message: smaller } in &held {
            let parent = &mut self.parents[to.index()];
            if *parent == ranges.vertex(to) {
                self.hooked.try_push(to)?;
            }
            *parent = smaller.scrambled().min(parent.scrambled()).unscrambled();
        }
        held.retain(|&Delivery { to, message }| message != self.parents[to.index()]);
        self.flatten(context, ranges, earlier)?;
        let smaller_ends = memory::collect(held.iter().map(|link| link.message))?;
        let roots = fetch(context, ranges, &self.parents, &smaller_ends)?;
        let own_roots = held.iter().map(|link| self.parents[link.to.index()]);
        let moved = own_roots.zip(roots).map(|(own, root)| [own, root].map(Vertex::scrambled));
        to_stars(context, memory::collect_uncounted(moved.filter(|[a, b]| a != b))?)
    }

    /// Collective. Points the hooked vertices from the `first` on at their roots.
    fn flatten(&mut self, context: &Context, ranges: &Ranges, first: usize) -> Result<()> {
        let mut open = memory::collect(self.hooked[first..].iter().copied())?;
        while context.comm().any(!open.is_empty())? {
            let parents = memory::collect(open.iter().map(|own| self.parents[own.index()]))?;
            let mut grandparents = fetch(context, ranges, &self.parents, &parents)?.into_iter();
            open.retain(|own| {
                let grandparent = grandparents.next().expect("one for each");
                std::mem::replace(&mut self.parents[own.index()], grandparent) != grandparent
            });
        }
        Ok(())
    }

    /// Collective. Makes the smallest vertex of each flat tree its root.
    fn reroot_at_smallest(&mut self, context: &Context, ranges: &Ranges) -> Result<()> {
        let member = |&own: &Local| (self.parents[own.index()], ranges.vertex(own));
        let mut members = memory::collect(self.hooked.iter().map(member))?;
        sort(context.team(), &mut members)?;
        let firsts = members.chunk_by(|a, b| a.0 == b.0).map(|tree| tree[0]);
        for Delivery { to: root, message: member } in send_each(context, ranges, firsts)? {
            let smallest = &mut self.parents[root.index()];
            *smallest = member.min(*smallest);
        }
        let roots = memory::collect(members.iter().map(|member| member.0))?;
        let smallest = fetch(context, ranges, &self.parents, &roots)?;
        for (&(_, member), smallest) in members.iter().zip(smallest) {
            self.parents[ranges.local(member).expect("it is an own one").index()] = smallest;
        }
        Ok(())
    }
}
