//! The input's own ids. Inside, a vertex is its position among all ids in ascending order.

use super::halo::Halo;
use super::layout::Layout;
use crate::context::Context;
use crate::error::Result;
use crate::util::memory;
use crate::util::rows::Rows;

/// The ids of a run of vertices.
#[derive(Debug)]
pub enum Ids {
    /// Vertex v has the id `first + v`, on any rank.
    Consecutive { first: u64 },
    /// One ascending id for each vertex of the run.
    Listed(Vec<u64>),
}

/// A graph's vertices without its edges: what results need in order to name them.
pub struct Vertices {
    pub context: Context,
    pub layout: Layout,
    /// The ids of this rank's vertices.
    pub ids: Ids,
    /// The distribution in which the caller passed the graph, if it came as CSR arrays.
    pub callers_layout: Option<Layout>,
}

impl Ids {
    /// Collective. Moves ids that are held as in `from` to their owners in `to`.
    pub fn relocate(self, context: &Context, from: &Layout, to: &Layout) -> Result<Self> {
        let offsets = to.split_range(from.own());
        Ok(match self {
            Self::Consecutive { .. } => self,
            Self::Listed(items) => {
                Self::Listed(context.comm().exchange_rows(Rows { offsets, items })?.items)
            }
        })
    }
}

impl Vertices {
    /// The id of this rank's `local`-th vertex.
    pub fn own_id(&self, local: usize) -> u64 {
        match &self.ids {
            Ids::Consecutive { first } => first + (self.layout.own().start + local) as u64,
            Ids::Listed(ids) => ids[local],
        }
    }

    /// Collective. The id of `vertex`, which all ranks ask for.
    pub fn id_of(&self, vertex: u32) -> Result<u64> {
        Ok(self.directory(&[&[vertex]])?.id(vertex))
    }

    /// Collective. The vertex with this id, which all ranks ask for.
    pub fn find(&self, id: u64) -> Result<Option<u32>> {
        let own = self.layout.own();
        let found = match &self.ids {
            Ids::Consecutive { first } => {
                id.checked_sub(*first).map(|vertex| vertex as usize).filter(|v| own.contains(v))
            }
            Ids::Listed(ids) => ids.binary_search(&id).ok().map(|local| own.start + local),
        };
        let after = self.context.comm().max(found.map_or(0, |vertex| vertex + 1))?;
        Ok(after.checked_sub(1).map(|vertex| vertex as u32))
    }

    /// Collective. Fetches the ids of the `wanted` vertices. [`NONE`](super::NONE) is skipped.
    pub fn directory(&self, wanted: &[&[u32]]) -> Result<Directory> {
        Ok(match &self.ids {
            Ids::Consecutive { first } => Directory::Consecutive { first: *first },
            Ids::Listed(own) => {
                let halo = Halo::new(&self.context, &self.layout, wanted)?;
                let mut ids = memory::zeroed(halo.known())?;
                ids[halo.own()].copy_from_slice(own);
                halo.pull(&self.context, &mut ids)?;
                Directory::Listed(halo, ids)
            }
        })
    }
}

/// The ids of this rank's vertices, and of some others.
pub enum Directory {
    Consecutive { first: u64 },
    Listed(Halo, Vec<u64>),
}

impl Directory {
    /// The id of `vertex`.
    #[inline]
    pub fn id(&self, vertex: u32) -> u64 {
        match self {
            Self::Consecutive { first } => first + u64::from(vertex),
            Self::Listed(halo, ids) => ids[halo.index(vertex)],
        }
    }

    /// Appends the id of `vertex` as text.
    #[inline]
    pub fn spell(&self, vertex: u32, text: &mut Vec<u8>) {
        crate::util::push_number(text, self.id(vertex));
    }
}
