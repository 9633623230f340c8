//! The exchange layer as a caller's own kernel sees it.
//!
//! The numbering here is a promise to callers, and the [`Halo`]'s is free to change.

use std::rc::Rc;

use bytemuck::Pod;

use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::graph::arrays::Deferred;
use crate::graph::halo::Halo;
use crate::util::number::{Number, Reduce, combine_into};
use crate::util::random::fingerprint;
use crate::util::{memory, offsets_of, split_at_offsets};

/// A rank's rows in local numbering, and the exchanges that a kernel of your own needs.
///
/// A *ghost* is a vertex of another rank that is in the row of an own vertex. The *local numbers*
/// count the own vertices from 0 and then the ghosts, each in ascending order of id. A kernel keeps
/// a value for each local number, [`exchange`](Self::exchange)s them to read its neighbours', and
/// [`reduce`](Self::reduce)s them after adding to its neighbours'.
///
/// ```
/// use purlin::{Context, Ghosts, Graph, Reduce};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [1, 3], [2, 3]], true)?;
/// let (ghosts, own) = (Ghosts::new(&graph)?, graph.local_vertex_count());
/// let mut in_degrees = vec![0u64; own + ghosts.count()];
/// for head in ghosts.neighbours()? {
///     in_degrees[head as usize] += 1;
/// }
/// ghosts.reduce(&mut in_degrees, Reduce::Sum)?;
/// assert_eq!(in_degrees[..own], [0, 1, 2]);
/// # Ok::<(), purlin::Error>(())
/// ```
pub struct Ghosts {
    graph: Graph,
    halo: Rc<Halo>,
}

impl Ghosts {
    /// Collective. The ghosts of the out-arcs. For the in-arcs, pass [`Graph::transposed`], and for
    /// both [`Graph::undirected`]: a rank owns the same vertices in all three.
    pub fn new(graph: &Graph) -> Result<Self> {
        graph.context().together(|| Ok(Self { graph: graph.clone(), halo: graph.halo()? }))
    }

    /// The number of ghosts on this rank.
    pub fn count(&self) -> usize {
        self.halo.known() - self.halo.own().len()
    }

    /// Collective. The id for each local number.
    pub fn ids(&self) -> Result<Vec<u64>> {
        self.graph.context().together(|| {
            let mut ids = memory::concat([self.graph.local_ids()?, memory::zeroed(self.count())?])?;
            self.exchange(&mut ids).map(|()| ids)
        })
    }

    /// Collective. Where each own vertex's row starts, and then where the last one ends.
    pub fn offsets(&self) -> Result<Vec<u64>> {
        self.graph.context().together(|| self.graph.deferred_offsets().collect())
    }

    /// Collective. [`Graph::local_neighbours`], as local numbers.
    pub fn neighbours(&self) -> Result<Vec<u64>> {
        self.graph.context().together(|| self.deferred_neighbours().collect())
    }

    /// Collective. Overwrites each ghost's value by its owner's.
    ///
    /// # Errors
    /// [`Argument`](crate::ErrorKind::Argument) unless there is a value for each local number.
    pub fn exchange<T: Pod + Send + Sync>(&self, values: &mut [T]) -> Result<()> {
        self.graph.context().together(|| self.exchange_runs(values, 1))
    }

    /// Collective. Combines into each own vertex's value those of its ghosts on other ranks, in the
    /// order of the ranks. The ghosts' values stay as they are.
    ///
    /// # Errors
    /// [`Argument`](crate::ErrorKind::Argument) unless there is a value for each local number.
    pub fn reduce<T: Number>(&self, values: &mut [T], how: Reduce) -> Result<()> {
        self.graph.context().together(|| self.reduce_runs(values, 1, how))
    }

    pub(crate) fn graph(&self) -> &Graph {
        &self.graph
    }

    pub(crate) fn deferred_neighbours(&self) -> Deferred<'_, u64> {
        let (halo, own, heads) = (&*self.halo, self.halo.own(), &self.graph.rows().items);
        Deferred::new(self.graph.context().team(), heads.len(), move |arc| {
            (match halo.index(heads[arc]) {
                known if known < own.start => own.len() + known,
                known if known < own.end => known - own.start,
                known => known,
            }) as u64
        })
    }

    /// Collective. Each local number has a run of `width` values.
    pub(crate) fn exchange_runs<T: Pod + Send + Sync>(
        &self,
        values: &mut [T],
        width: usize,
    ) -> Result<()> {
        let (context, mirrored) = (self.graph.context(), self.halo.mirrored());
        context.comm().require_same("the size of a value", (width * size_of::<T>()) as u64)?;
        let (own, ghosts) = self.split(values, width)?;
        let first = self.halo.own().start;
        let run = |at: usize| &own[(mirrored.items[at] as usize - first) * width..][..width];
        let packed = match width {
            1 => context.team().tabulate(mirrored.items.len(), |at| run(at)[0])?,
            _ => {
                let mut packed = memory::with_capacity(mirrored.items.len() * width)?;
                (0..mirrored.items.len()).for_each(|at| packed.extend_from_slice(run(at)));
                packed
            }
        };
        let cuts = mirrored.offsets.windows(2);
        let outgoing = Vec::from_iter(cuts.map(|cut| &packed[cut[0] * width..cut[1] * width]));
        context.comm().exchange_into(&outgoing, ghosts)
    }

    /// Collective. Each local number has a run of `width` values.
    pub(crate) fn reduce_runs<T: Number>(
        &self,
        values: &mut [T],
        width: usize,
        how: Reduce,
    ) -> Result<()> {
        let (comm, mirrored) = (self.graph.context().comm(), self.halo.mirrored());
        let kind = fingerprint(&(std::any::type_name::<T>(), width, how));
        comm.require_same("the kind of reduction", kind)?;
        let (own, ghosts) = self.split(values, width)?;
        let mut arrived = memory::zeroed::<T>(mirrored.items.len() * width)?;
        let cuts = Vec::from_iter(mirrored.offsets.iter().map(|cut| cut * width));
        comm.exchange_into(&ghosts, split_at_offsets(&mut arrived, &cuts))?;
        let first = self.halo.own().start;
        for (&known, others) in mirrored.items.iter().zip(arrived.chunks_exact(width)) {
            combine_into(&mut own[(known as usize - first) * width..][..width], others, how);
        }
        Ok(())
    }

    /// Refuses any other `count` of values than one for each local number.
    pub(crate) fn check_count(&self, count: usize) -> Result<()> {
        let (rank, own, ghosts) =
            (self.graph.context().rank(), self.halo.own().len(), self.count());
        ensure!(
            count == own + ghosts,
            Argument,
            "rank {rank} passed {count} values, but has {own} vertices and {ghosts} ghosts"
        );
        Ok(())
    }

    /// The values of the own vertices, and those of each rank's ghosts.
    fn split<'a, T>(
        &self,
        values: &'a mut [T],
        width: usize,
    ) -> Result<(&'a mut [T], Vec<&'a mut [T]>)> {
        self.check_count(values.len() / width)?;
        let (context, halo) = (self.graph.context(), &self.halo);
        let (own, ghosts) = values.split_at_mut(halo.own().len() * width);
        let lengths = (0..context.ranks()).map(|rank| halo.ghosts_of(rank).len() * width);
        Ok((own, split_at_offsets(ghosts, &offsets_of(lengths))))
    }
}
