//! Merges the ranks' unions in a binomial tree: log p steps up, and as many down.
//!
//! Going up, a rank sends one link for each element that its subtree has moved under another.
//! Going down, it sends a child only the links that the child could not know.

use super::forest::Forest;
use crate::context::Context;
use crate::error::Result;
use crate::graph::vertex::Vertex;
use crate::graph::vertex_set::VertexSet;
use crate::util::memory::{self, TryGrow};

/// Two elements of one set.
pub type Link = [Vertex; 2];

/// Which elements a rank wants to hear about.
#[derive(Clone, Copy, PartialEq)]
pub enum Interest {
    /// Those in its own links.
    Own,
    All,
}

/// Collective. `[element, root]`, ascending, for each element of interest that is no longer a root.
pub fn merge(context: &Context, links: Vec<Link>, interest: Interest) -> Result<Vec<Link>> {
    let take_in = |mut stars: Vec<Link>, more: &[Link]| {
        stars.try_append(more)?;
        if more.is_empty() { Ok(stars) } else { to_stars(context, stars) }
    };
    let reply = |stars: &[Link], theirs: &[Link]| news_for(stars, theirs, interest);
    context.comm().up_and_down(to_stars(context, links)?, take_in, reply)
}

/// The links of `stars` that a child which sent `theirs` lacks.
fn news_for(stars: &[Link], theirs: &[Link], interest: Interest) -> Result<Vec<Link>> {
    let position =
        |links: &[Link], element: Vertex| links.binary_search_by_key(&element, |link| link[0]);
    if interest == Interest::All {
        let is_news = |link: &Link| position(theirs, link[0]).is_err();
        return memory::collect_uncounted(stars.iter().copied().filter(is_news));
    }
    let mut roots = memory::collect(theirs.iter().map(|&[_, root]| root))?;
    roots.sort_unstable();
    roots.dedup();
    let link_of = |root| Some(stars[position(stars, root).ok()?]);
    memory::collect_uncounted(roots.into_iter().filter_map(link_of))
}

/// The same sets as `[element, root]`, ascending, with the roots themselves left out.
pub fn to_stars(context: &Context, links: Vec<Link>) -> Result<Vec<Link>> {
    let team = context.team();
    let ends = links.as_flattened();
    let bound = ends.iter().max().map_or(0, |largest| largest.number() + 1);
    let set = VertexSet::new(team, bound, 0..0, &[ends])?;
    let elements = set.members(team)?;
    let mut parents = memory::collect(0..elements.len() as u32)?;
    let forest = Forest::new(&mut parents);
    let position = |element: Vertex| set.index(element) as u32;
    team.for_each(links.chunks(1 << 12), |links| {
        links.iter().for_each(|&[a, b]| forest.union(position(a), position(b)));
    });
    team.filter_map(elements.len(), |at| {
        let root = forest.find(at as u32) as usize;
        (root != at).then(|| [elements[at], elements[root]])
    })
}
