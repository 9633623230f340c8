//! What the graph writers write: a graph in memory, or one that is made and written slab by slab.

use std::cell::Cell;
use std::ops::{Range, RangeInclusive};
use std::path::Path;

use super::field::Kind;
use crate::context::Context;
use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::graph::ids::Directory;
use crate::graph::vertex::Vertex;
use crate::graph::weights::{Stored, Weights};
use crate::io::text::{dialect, fields};
use crate::util::even_share;
use crate::util::rows::Rows;

/// Takes this rank's part of a slab: the number of its first vertex, and its sorted rows.
pub type Visit<'a> = &'a mut dyn FnMut(usize, &Rows<Vertex>) -> Result<()>;

/// An undirected graph with ids from 0 that is never whole in memory. A *slab* is a run of its
/// vertices, spread over the ranks in order.
pub trait Slabs {
    fn context(&self) -> &Context;
    fn vertex_count(&self) -> usize;
    /// The number of arcs, if that is known without making the slabs.
    fn arc_count(&self) -> Option<usize>;
    /// Collective. Makes each slab in turn, the same way every time.
    fn for_each(&self, visit: Visit) -> Result<()>;
}

pub enum Subject<'a> {
    Whole(Graph),
    /// With the number of arcs, once it is known.
    Streamed(&'a dyn Slabs, Cell<Option<usize>>),
}

impl<'a> Subject<'a> {
    pub fn streamed(slabs: &'a dyn Slabs) -> Self {
        Self::Streamed(slabs, Cell::new(slabs.arc_count()))
    }

    pub fn context(&self) -> &Context {
        match self {
            Self::Whole(graph) => graph.context(),
            Self::Streamed(slabs, _) => slabs.context(),
        }
    }

    pub fn whole(&self) -> Option<&Graph> {
        if let Self::Whole(graph) = self { Some(graph) } else { None }
    }

    pub fn is_directed(&self) -> bool {
        self.whole().is_some_and(Graph::is_directed)
    }

    /// Only a whole graph has any, so they run alongside the one slab's neighbours.
    pub fn weights(&self) -> Option<&Weights> {
        self.whole().and_then(Graph::weights)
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

    /// Collective. That of a column of its vertices.
    pub fn id_kind(&self) -> Result<Kind> {
        self.whole().map_or(Ok(Kind::Whole), |graph| Kind::of_ids(graph.vertices()))
    }

    /// Collective. Whether a reader could take any of its names for a number.
    pub fn has_names_like_numbers(&self) -> Result<bool> {
        let names = self.whole().and_then(|graph| graph.vertices().names());
        let is_like_number = |name: &[u8]| fields::is_measure(dialect::bare(name.trim_ascii()));
        self.context().comm().any(names.is_some_and(|names| names.iter().any(is_like_number)))
    }

    pub fn vertex_count(&self) -> u64 {
        match self {
            Self::Whole(graph) => graph.vertex_count(),
            Self::Streamed(slabs, _) => slabs.vertex_count() as u64,
        }
    }

    /// Collective.
    pub fn arc_count(&self) -> Result<u64> {
        Ok(match self {
            Self::Whole(graph) => graph.arc_count(),
            Self::Streamed(_, arcs) => {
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
        let evenly = || {
            even_share(self.vertex_count() as usize, self.context().ranks(), self.context().rank())
        };
        self.whole().map_or_else(evenly, |graph| graph.ranges().own())
    }

    /// Collective. The ids of every vertex that this rank's rows name.
    pub fn directory(&self) -> Result<Directory> {
        let named = |graph: &Graph| graph.vertices().directory(&[&graph.rows().items]);
        self.whole().map_or(Ok(Directory::Consecutive { first: 0 }), named)
    }

    /// Collective.
    pub fn for_each(&self, visit: Visit) -> Result<()> {
        match self {
            Self::Whole(graph) => visit(graph.ranges().own().start, graph.rows()),
            Self::Streamed(slabs, arcs) => {
                let mut own = 0;
                slabs.for_each(&mut |first, rows| {
                    own += rows.items.len();
                    visit(first, rows)
                })?;
                arcs.set(Some(slabs.context().comm().sum(own)?));
                Ok(())
            }
        }
    }

    /// Collective. Like [`for_each`](Self::for_each), with the number of arcs before the rows first.
    pub fn for_each_placed(
        &self,
        mut visit: impl FnMut(usize, usize, &Rows<Vertex>) -> Result<()>,
    ) -> Result<()> {
        let mut earlier = 0;
        self.for_each(&mut |first, rows| {
            let (before, all) = self.context().comm().prefix_sum(rows.items.len())?;
            earlier += all;
            visit(earlier - all + before, first, rows)
        })
    }
}
