//! What the graph writers write: a graph in memory, or one that is made and written slab by slab.

use std::borrow::Cow;
use std::cell::Cell;
use std::ops::{Range, RangeInclusive};
use std::path::Path;
use std::rc::Rc;

use super::model::Model;
use crate::context::Context;
use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::graph::edge_labels::Tag;
use crate::graph::ids::Directory;
use crate::graph::vertex::Vertex;
use crate::graph::weights::{Stored, Weights};
use crate::util::even_share;
use crate::util::rows::Rows;

/// Takes this rank's part of a slab: the number of its first vertex, and its sorted rows.
pub type Visit<'a> = &'a mut dyn FnMut(usize, &Rows<Vertex>) -> Result<()>;
type VisitBesideEdges<'a> =
    &'a mut dyn FnMut(usize, &Rows<Vertex>, Option<&Rows<Vertex>>) -> Result<()>;

/// What a pass over the slabs reads of their rows.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Lengths,
    Neighbours,
}

/// An undirected graph with ids from 0 that is never whole in memory. A *slab* is a run of its
/// vertices, spread over the ranks in order.
pub trait Slabs {
    fn context(&self) -> &Context;
    fn vertex_count(&self) -> usize;
    /// The number of arcs, if that is known without making the slabs.
    fn arc_count(&self) -> Option<usize>;
    /// Collective. Makes each slab in turn, the same way every time.
    fn for_each(&self, detail: Detail, visit: Visit) -> Result<()>;
}

pub enum Subject<'a> {
    Whole(Graph),
    Streamed {
        slabs: &'a dyn Slabs,
        /// Nothing, if the graph is undirected and bare.
        model: Option<Model>,
        /// Once their number is known.
        arcs: Cell<Option<usize>>,
    },
}

impl<'a> Subject<'a> {
    pub fn streamed(slabs: &'a dyn Slabs, model: Option<Model>) -> Self {
        let is_directed = model.as_ref().is_some_and(|model| model.graph.is_directed());
        Self::Streamed { slabs, model, arcs: slabs.arc_count().filter(|_| !is_directed).into() }
    }

    pub fn context(&self) -> &Context {
        match self {
            Self::Whole(graph) => graph.context(),
            Self::Streamed { slabs, .. } => slabs.context(),
        }
    }

    pub fn whole(&self) -> Option<&Graph> {
        if let Self::Whole(graph) = self { Some(graph) } else { None }
    }

    fn model(&self) -> Option<&Model> {
        if let Self::Streamed { model, .. } = self { model.as_ref() } else { None }
    }

    /// The graph that shows which kinds of labels and weights there are: this one, or its model.
    pub fn carrier(&self) -> Option<&Graph> {
        self.whole().or(self.model().map(|model| &model.graph))
    }

    pub fn is_directed(&self) -> bool {
        self.carrier().is_some_and(Graph::is_directed)
    }

    /// Collective. The same, with the graph or its model replaced by what `turn` makes of it.
    pub fn turned(&self, turn: fn(&Graph) -> Result<Graph>) -> Result<Self> {
        let turn_model = |model: &Model| Ok(Model { graph: turn(&model.graph)?, ..model.clone() });
        Ok(match self {
            Self::Whole(graph) => Self::Whole(turn(graph)?),
            Self::Streamed { slabs, model, .. } => {
                Self::streamed(*slabs, model.as_ref().map(turn_model).transpose()?)
            }
        })
    }

    /// The carrier's, for their form and their extremes.
    pub fn weights(&self) -> Option<&Weights> {
        self.carrier().and_then(Graph::weights)
    }

    /// Any weights of a slab's arcs.
    pub fn slab_weights(&self, first: usize, rows: &Rows<Vertex>) -> Result<Option<Rc<Weights>>> {
        match self.model() {
            Some(model) => Ok(model.weights(first, rows)?.map(Rc::new)),
            None => Ok(self.whole().and_then(Graph::shared_weights)),
        }
    }

    /// The values of a slab's vertices, given those of the carrier's `own`.
    pub fn slab_values<'b>(
        &self,
        first: usize,
        rows: &Rows<Vertex>,
        own: &'b [u32],
    ) -> Result<Cow<'b, [u32]>> {
        let copied = |model: &Model| model.vertex_values(first, rows.count(), own).map(Cow::Owned);
        self.model().map_or(Ok(own.into()), copied)
    }

    /// The labels of a slab's arcs.
    pub fn slab_tags(&self, first: usize, rows: &Rows<Vertex>) -> Result<Cow<'_, [Tag]>> {
        let own = self.whole().and_then(Graph::edge_labels).map_or(&[][..], |own| &own.tags);
        self.model().map_or(Ok(own.into()), |model| model.tags(first, rows).map(Cow::Owned))
    }

    /// Refuses weights that are not whole numbers within the `bounds` of the format of `path`.
    pub fn require_whole_weights(&self, path: &Path, bounds: RangeInclusive<i64>) -> Result<()> {
        let Some(weights) = self.weights() else { return Ok(()) };
        let (least, most) = bounds.into_inner();
        let has_fractions = matches!(&weights.stored, Stored::Real(all) if all.iter().any(|weight| weight.fract() != 0.0));
        ensure!(
            !has_fractions && weights.least >= least as f64 && weights.most <= most as f64,
            Argument,
            "{}: this format holds only whole weights from {least} to {most}",
            path.display()
        );
        Ok(())
    }

    pub fn has_names(&self) -> bool {
        self.whole().is_some_and(Graph::has_names)
    }

    pub fn vertex_count(&self) -> u64 {
        match self {
            Self::Whole(graph) => graph.vertex_count(),
            Self::Streamed { slabs, .. } => slabs.vertex_count() as u64,
        }
    }

    /// Collective.
    pub fn arc_count(&self) -> Result<u64> {
        Ok(match self {
            Self::Whole(graph) => graph.arc_count(),
            Self::Streamed { arcs, .. } => {
                if arcs.get().is_none() {
                    self.for_each(&mut |_, _| Ok(()))?;
                }
                arcs.get().expect("a pass counts them")
            }
        } as u64)
    }

    /// Collective.
    pub fn edge_count(&self) -> Result<u64> {
        Ok(self.arc_count()? / if self.is_directed() { 1 } else { 2 })
    }

    /// A run of the vertices whose ids this rank knows. The runs are in rank order.
    pub fn own_vertices(&self) -> Range<usize> {
        let context = self.context();
        let evenly = || even_share(self.vertex_count() as usize, context.ranks(), context.rank());
        self.whole().map_or_else(evenly, |graph| graph.ranges().own())
    }

    /// Collective. The ids of every vertex that this rank's rows name.
    pub fn directory(&self) -> Result<Directory> {
        let named = |graph: &Graph| graph.vertices().directory(&[&graph.rows().items]);
        self.whole().map_or(Ok(Directory::Consecutive { first: 0 }), named)
    }

    /// Collective.
    pub fn for_each(&self, visit: Visit) -> Result<()> {
        self.for_each_beside_edges(Detail::Neighbours, &mut |first, rows, _| visit(first, rows))
    }

    /// Collective. Likewise, and last come a streamed slab's rows without directions.
    pub fn for_each_beside_edges(&self, detail: Detail, visit: VisitBesideEdges) -> Result<()> {
        let (slabs, arcs) = match self {
            Self::Whole(graph) => return visit(graph.ranges().own().start, graph.rows(), None),
            Self::Streamed { slabs, arcs, .. } => (slabs, arcs),
        };
        let (mut own, directions) = (0, self.model().filter(|_| self.is_directed()));
        let detail = if directions.is_some() { Detail::Neighbours } else { detail };
        slabs.for_each(detail, &mut |first, edges| {
            let directed = directions.map(|model| model.directed(first, edges)).transpose()?;
            let rows = directed.as_ref().unwrap_or(edges);
            own += rows.items.len();
            visit(first, rows, Some(edges))
        })?;
        arcs.set(Some(slabs.context().comm().sum(own)?));
        Ok(())
    }

    /// Collective. Like [`for_each`](Self::for_each), with the number of arcs before the rows first.
    pub fn for_each_placed(
        &self,
        detail: Detail,
        mut visit: impl FnMut(usize, usize, &Rows<Vertex>) -> Result<()>,
    ) -> Result<()> {
        let mut earlier = 0;
        self.for_each_beside_edges(detail, &mut |first, rows, _| {
            let (before, all) = self.context().comm().prefix_sum(rows.items.len())?;
            earlier += all;
            visit(earlier - all + before, first, rows)
        })
    }
}
