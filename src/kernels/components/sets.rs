//! Disjoint sets of the caller's own elements.

use super::forest::Forest;
use super::merge::{Interest, merge};
use crate::context::Context;
use crate::error::{Result, ensure, error};
use crate::graph::MAX_VERTICES;
use crate::graph::vertex::Vertex;
use crate::util::{bits, memory};

/// Disjoint sets of the elements `0..len`, of which every rank has a copy.
///
/// Each rank joins what it likes. After [`merge`](Self::merge), all see the unions of all.
///
/// ```
/// use purlin::{Context, DisjointSets};
///
/// let mut sets = DisjointSets::new(&Context::alone(1)?, 10)?;
/// sets.union(&[[7, 4], [4, 9]])?;
/// sets.merge()?;
/// assert_eq!((sets.find(9)?, sets.find(5)?), (4, 5));
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Limit`](crate::ErrorKind::Limit) for more than [`MAX_VERTICES`] elements, and
/// [`Argument`](crate::ErrorKind::Argument) for an element that is not among them.
pub struct DisjointSets {
    context: Context,
    parents: Vec<u32>,
    /// The elements that every rank already knows not to be roots.
    settled: Vec<u64>,
}

impl DisjointSets {
    /// Collective. `len` sets of one element each.
    pub fn new(context: &Context, len: u64) -> Result<Self> {
        context.together(|| {
            context.comm().require_same("the number of elements", len)?;
            ensure!(len <= MAX_VERTICES, Limit, "{len} elements: at most {MAX_VERTICES}");
            let parents = context.team().tabulate(len as usize, |element| element as u32)?;
            Ok(Self { context: context.clone(), parents, settled: bits::cleared(len as usize)? })
        })
    }

    /// Joins the sets of each pair, on all of this rank's threads. On an error it joins none.
    pub fn union(&mut self, pairs: &[[u64; 2]]) -> Result<()> {
        self.check(pairs.as_flattened().iter().max().copied())?;
        let forest = Forest::new(&mut self.parents);
        self.context.team().for_each(pairs.chunks(1 << 12), |pairs| {
            pairs.iter().for_each(|&[a, b]| forest.union(a as u32, b as u32));
        });
        Ok(())
    }

    /// The smallest element of the set, as far as this rank knows.
    pub fn find(&mut self, element: u64) -> Result<u64> {
        self.check(Some(element))?;
        Ok(Forest::new(&mut self.parents).find(element as u32).into())
    }

    /// Collective. Shares the unions made since the last merge, in a tree of log p steps.
    pub fn merge(&mut self) -> Result<()> {
        let Self { context, parents, settled } = self;
        let stars = context.together(|| {
            let moved = |at: usize| parents[at] as usize != at && !bits::get(settled, at);
            let link = |at| moved(at).then(|| [at, parents[at] as usize].map(Vertex::new));
            merge(context, context.team().filter_map(parents.len(), link)?, Interest::All)
        })?;
        let forest = Forest::new(parents);
        let settled = memory::atomic_u64(settled);
        context.team().for_each(stars.chunks(1 << 12), |stars| {
            for [element, root] in stars.iter().map(|link| link.map(Vertex::number)) {
                forest.union(element as u32, root as u32);
                bits::claim(settled, element);
            }
        });
        Ok(())
    }

    fn check(&self, element: Option<u64>) -> Result<()> {
        let len = self.parents.len() as u64;
        match element.filter(|&element| element >= len) {
            Some(outside) => Err(error!(Argument, "the element {outside} is not below {len}")),
            None => Ok(()),
        }
    }
}
