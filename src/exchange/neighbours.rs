//! A vertex's neighbours in both directions, numbered so that they index an array of values.

use std::borrow::Cow;
use std::ops::Range;
use std::rc::Rc;

use bytemuck::{Pod, Zeroable};

use super::router::{Owner, Parcels};
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::halo::Halo;
use crate::graph::vertex::{Local, Vertex};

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
    vertex: Vertex,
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
    pub fn publish<T: Pod + Send + Sync>(
        &self,
        changed: &[u32],
        values: &[T],
        mut receive: impl FnMut(usize, T) -> Result<()>,
    ) -> Result<()> {
        let (context, ranges) = (self.graph.context(), self.graph.ranges());
        if context.ranks() == 1 {
            return Ok(());
        }
        let (me, both) = (context.rank(), [self.graph.rows(), self.reversed.rows()]);
        let directions = &both[..self.numbered.lists.len()];
        let mut states = context
            .team()
            .per_thread(|| Ok((Parcels::new(ranges), vec![Vertex::NONE; ranges.ranks()])))?;
        let tasks = changed.chunks(1 << 10).zip(values.chunks(1 << 10));
        context.team().try_for_each_with(&mut states, tasks, |state, (changed, values)| {
            let (parcels, last_told) = &mut **state;
            for (&local, &value) in changed.iter().zip(values) {
                let vertex = ranges.vertex(Local::new(local as usize));
                for (owner, run) in
                    directions.iter().flat_map(|rows| ranges.runs(rows.row(local as usize)))
                {
                    if owner != me && std::mem::replace(&mut last_told[owner], vertex) != vertex {
                        parcels.append(Owner::of(ranges, run[0]), &[News { vertex, value }])?;
                    }
                }
            }
            Ok(())
        })?;
        let mut arrived = Vec::new();
        Parcels::deliver_all(context, states.iter_mut().map(|state| &mut state.0), &mut arrived)?;
        arrived
            .into_iter()
            .try_for_each(|News { vertex, value }| receive(self.halo().index(vertex), value))
    }
}

fn known_rows<'a>(graph: &'a Graph, numbered: Option<&'a Option<Vec<u32>>>) -> KnownRows<'a> {
    let rows = graph.rows();
    let items = numbered.and_then(Option::as_deref).or(Vertex::as_words(&rows.items));
    KnownRows { offsets: &rows.offsets, items: items.expect("wide vertices are always copied") }
}
