//! A vertex's neighbours in both directions, numbered so that they index an array of values.

use std::borrow::Cow;
use std::ops::Range;
use std::rc::Rc;

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::halo::Halo;
use crate::graph::vertex::{Local, Vertex};
use crate::simd::prefetch;
use crate::util::memory::TryGrow;
use crate::util::rows::Rows;

/// The vertices whose mirrors are fetched at once.
const RUN: usize = 256;

/// The *known* vertices are the own ones and all their neighbours.
pub struct Neighbours {
    pub graph: Graph,
    reversed: Graph,
    numbered: Rc<Numbered>,
}

/// What a graph keeps.
struct Numbered {
    halo: Rc<Halo>,
    /// The heads of the out-arcs, and then the tails of the in-arcs, unless the graph's own will do.
    lists: Vec<Option<Vec<u32>>>,
}

/// See [`Halo::mirrors`].
struct Mirrors(Rows<[u32; 2]>);

/// Row i has the positions of the i-th own vertex's neighbours among the known vertices.
#[derive(Clone, Copy)]
pub struct KnownRows<'a> {
    pub offsets: &'a [usize],
    pub items: &'a [u32],
}

impl<'a> KnownRows<'a> {
    #[inline(always)]
    pub fn span(self, local: usize) -> Range<usize> {
        self.offsets[local]..self.offsets[local + 1]
    }

    #[inline(always)]
    pub fn row(self, local: usize) -> &'a [u32] {
        &self.items[self.span(local)]
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct News<T> {
    /// That of the ghost among those of its owner.
    place: u32,
    value: T,
}

impl Neighbours {
    /// Collective. They are numbered on first use.
    pub fn of(graph: &Graph) -> Result<Self> {
        let (context, reversed) = (graph.context(), graph.reversed()?);
        let numbered = graph.index(|| {
            let both = [&graph.rows().items[..], &reversed.rows().items];
            let (lists, halo) = match graph.is_directed() {
                true => (&both[..], Rc::new(Halo::new(context, graph.ranges(), &both)?)),
                false => (&both[..1], graph.halo()?),
            };
            let number = |list: &&[Vertex]| match halo.indexes_in_parallel(context.team(), list)? {
                Cow::Owned(indexes) => Ok(Some(indexes)),
                Cow::Borrowed(_) => Ok(None),
            };
            Ok(Numbered { lists: lists.iter().map(number).collect::<Result<_>>()?, halo })
        })?;
        Ok(Self { graph: graph.clone(), reversed, numbered })
    }

    pub fn halo(&self) -> &Halo {
        &self.numbered.halo
    }

    pub fn outgoing(&self) -> KnownRows<'_> {
        known_rows(&self.graph, self.numbered.lists.first())
    }

    pub fn incoming(&self) -> KnownRows<'_> {
        known_rows(&self.reversed, self.numbered.lists.last())
    }

    /// Collective. Sends the `values` of the `changed` own vertices to the ranks that know them, and
    /// calls `receive` with the position and the value of each ghost that has changed.
    pub fn publish<T: Pod>(
        &self,
        changed: &[Local],
        values: &[T],
        mut receive: impl FnMut(usize, T) -> Result<()>,
    ) -> Result<()> {
        let (context, halo) = (self.graph.context(), self.halo());
        if context.ranks() == 1 {
            return Ok(());
        }
        let Mirrors(mirrors) = &*self.graph.index(|| halo.mirrors(context.team()).map(Mirrors))?;
        let mut outboxes = context.comm().outboxes();
        for (changed, values) in changed.chunks(RUN).zip(values.chunks(RUN)) {
            changed.iter().for_each(|&local| prefetch(&mirrors.offsets, local.index()));
            changed
                .iter()
                .for_each(|&local| prefetch(&mirrors.items, mirrors.offsets[local.index()]));
            for (&local, &value) in changed.iter().zip(values) {
                for &[rank, place] in mirrors.row(local.index()) {
                    outboxes[rank as usize].try_push(News { place, value })?;
                }
            }
        }
        let arrived = context.comm().exchange::<News<T>>(&outboxes)?;
        arrived.iter().enumerate().try_for_each(|(owner, news)| {
            news.iter().try_for_each(|&News { place, value }| {
                receive(halo.first_of(owner) + place as usize, value)
            })
        })
    }
}

fn known_rows<'a>(graph: &'a Graph, numbered: Option<&'a Option<Vec<u32>>>) -> KnownRows<'a> {
    let rows = graph.rows();
    let items = numbered.and_then(Option::as_deref).or(Vertex::as_words(&rows.items));
    KnownRows { offsets: &rows.offsets, items: items.expect("wide vertices are always copied") }
}
