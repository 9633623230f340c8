//! Connected components: each vertex's label is the smallest id in its component.
//!
//! A short search from the largest hub finds most of the giant component while reading few of its
//! edges. A concurrent union-find joins the rest, and the ranks merge their sets in a tree.
//!
//! Dhulipala, Hong and Shun, "ConnectIt: A Framework for Static and Incremental Parallel Graph
//! Connectivity Algorithms", VLDB 2020.

mod forest;
pub(crate) mod labels;
mod merge;
mod sets;

pub use sets::DisjointSets;

use crate::bfs;
use crate::error::Result;
use crate::graph::Graph;
use crate::table::{Column, Table, Values};
use crate::util::rows::{Rows, Source};
use crate::util::{bits, memory};

/// A small world is crossed in this many levels; on a mesh the search stops early and costs little.
const SEARCH_LEVELS: u32 = 12;

/// The result of [`components`].
pub struct Components {
    graph: Graph,
    labels: Vec<u32>,
    count: usize,
    largest: usize,
}

/// Collective. The connected components, with any directions dropped.
pub fn components(graph: &Graph) -> Result<Components> {
    let context = graph.context();
    context.together(|| {
        let graph = graph.undirected()?;
        let Some(hub) = graph.index(|| LargestHub::find(&graph))?.0 else {
            return Ok(Components { graph, labels: Vec::new(), count: 0, largest: 0 });
        };
        let giant = bfs::within_reach(&graph, hub, SEARCH_LEVELS)?;
        context.report("joining", 0, 0)?;
        let rest = Rest::new(&graph, &giant, hub);
        let parents =
            context.team().tabulate(rest.rows.count(), |local| rest.first_parent(local))?;
        let found = labels::label(context, graph.layout(), parents, &rest)?;
        let count = context.comm().sum(found.roots)?;
        let largest = 1 + context.comm().max(found.most_followers)? as usize;
        Ok(Components { graph, labels: found.labels, count, largest })
    })
}

impl Components {
    /// The number of components. An isolated vertex is one.
    pub fn count(&self) -> u64 {
        self.count as u64
    }

    /// The number of vertices in the largest.
    pub fn largest(&self) -> u64 {
        self.largest as u64
    }

    /// Collective. A row for each vertex, with [`Column::Component`].
    pub fn table(&self) -> Result<Table> {
        self.graph.context().together(|| {
            let labels = Values::Vertices(memory::collect(self.labels.iter().copied())?);
            Table::per_vertex(&self.graph, vec![(Column::Component, labels)])
        })
    }
}

/// A vertex of the highest degree, if the graph has a vertex.
struct LargestHub(Option<u32>);

impl LargestHub {
    fn find(graph: &Graph) -> Result<Self> {
        let (rows, own) = (graph.rows(), graph.layout().own());
        let entry = |local| [rows.degree(local) + 1, own.start + local];
        let [degree, hub] =
            graph.context().comm().max((0..own.len()).map(entry).max().unwrap_or([0; 2]))?;
        Ok(Self((degree > 0).then_some(hub as u32)))
    }
}

/// The edges that the search has not accounted for.
struct Rest<'a> {
    rows: &'a Rows,
    first: usize,
    giant: &'a [u64],
    hub: u32,
    /// The vertex that stands for the search's set here: the first own one in it, or else the hub.
    delegate: u32,
}

impl<'a> Rest<'a> {
    fn new(graph: &'a Graph, giant: &'a [u64], hub: u32) -> Self {
        let own = graph.layout().own();
        let delegate =
            own.clone().find(|&vertex| bits::get(giant, vertex)).map_or(hub, |v| v as u32);
        Self { rows: graph.rows(), first: own.start, giant, hub, delegate }
    }

    #[inline]
    fn first_parent(&self, local: usize) -> u32 {
        let found = bits::get(self.giant, self.first + local);
        std::hint::select_unpredictable(
            found,
            self.delegate.wrapping_sub(self.first as u32),
            local as u32,
        )
    }
}

impl Source<u32> for Rest<'_> {
    fn size(&self) -> usize {
        self.rows.count() + self.rows.items.len()
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, u32)) {
        if part == 0 && self.delegate != self.hub {
            emit(self.delegate as usize - self.first, self.hub);
        }
        let share = self.rows.share(part, parts);
        for vertex in bits::zeros_in(self.giant, self.first + share.start..self.first + share.end) {
            for &other in self.rows.row(vertex - self.first) {
                if bits::get(self.giant, other as usize) {
                    emit(vertex - self.first, self.delegate);
                } else if (other as usize) < vertex {
                    emit(vertex - self.first, other);
                }
            }
        }
    }
}
