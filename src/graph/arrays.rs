//! Copies of a rank's part of a graph, in forms that do not depend on how it is stored.

use bytemuck::Zeroable;

use super::Graph;
use crate::error::{Result, error};
use crate::parallel::team::Team;
use crate::util::memory;

/// Values that are worked out as they are copied, so that they can go straight to the caller's array.
pub struct Deferred<'a, T> {
    pub len: usize,
    fill: Fill<'a, T>,
}

type Fill<'a, T> = Box<dyn FnOnce(&mut [T]) + 'a>;

impl<'a, T: Send + Zeroable> Deferred<'a, T> {
    pub fn new(team: &'a Team, len: usize, value: impl Fn(usize) -> T + Sync + 'a) -> Self {
        let fill = move |values: &mut [T]| team.update(values, |at, slot| *slot = value(at));
        Self { len, fill: Box::new(fill) }
    }

    /// Overwrites the first `len` of `values`.
    pub fn fill(self, values: &mut [T]) {
        (self.fill)(&mut values[..self.len]);
    }

    pub fn collect(self) -> Result<Vec<T>> {
        let mut values = memory::zeroed(self.len)?;
        self.fill(&mut values);
        Ok(values)
    }
}

impl<'a, T: Copy + 'a> From<Vec<T>> for Deferred<'a, T> {
    fn from(known: Vec<T>) -> Self {
        Self { len: known.len(), fill: Box::new(move |values| values.copy_from_slice(&known)) }
    }
}

/// A rank's part of a graph as ParMETIS takes it, and as [`Graph::from_csr`] does.
///
/// A vertex is numbered by its place among all ids in ascending order, from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Csr {
    /// Rank r owns the vertices `vtxdist[r]..vtxdist[r + 1]`, which may be none.
    pub vtxdist: Vec<u64>,
    /// Where each own vertex's row starts in `adjncy`, and then where the last one ends.
    pub xadj: Vec<u64>,
    /// The ascending out-neighbours of each own vertex.
    pub adjncy: Vec<u64>,
}

/// Reading a rank's part. A rank *owns* a run of the vertices in ascending order of id, with their
/// *rows* of out-neighbours. An undirected edge is in the rows of both its ends.
///
/// ```
/// use purlin::{Context, Graph};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[10, 30], [30, 20]], false)?;
/// assert_eq!(graph.local_ids()?, [10, 20, 30]);
/// assert_eq!(graph.local_degrees()?, [1, 1, 2]);
/// assert_eq!(graph.local_neighbours()?, [30, 30, 10, 20]);
/// assert_eq!(graph.to_csr()?.adjncy, [2, 2, 0, 1]);
/// # Ok::<(), purlin::Error>(())
/// ```
impl Graph {
    /// The number of vertices that this rank owns.
    pub fn local_vertex_count(&self) -> usize {
        self.rows().count()
    }

    /// The total length of their rows.
    pub fn local_arc_count(&self) -> usize {
        self.rows().items.len()
    }

    /// Collective. The ascending ids of this rank's vertices.
    pub fn local_ids(&self) -> Result<Vec<u64>> {
        let (ids, first) = (&self.vertices().ids, self.ranges().own().start);
        self.for_each_own(|local| ids.of(first, local))
    }

    /// Collective. The length of each one's row.
    pub fn local_degrees(&self) -> Result<Vec<u64>> {
        let rows = self.rows();
        self.for_each_own(|local| rows.degree(local) as u64)
    }

    /// Collective. The rows end to end, each as ascending ids.
    pub fn local_neighbours(&self) -> Result<Vec<u64>> {
        self.context().together(|| self.deferred_neighbours()?.collect())
    }

    /// Collective. The weights that run alongside the rows.
    ///
    /// # Errors
    /// [`Argument`](crate::ErrorKind::Argument) if the graph has none.
    pub fn local_weights(&self) -> Result<Vec<f64>> {
        self.context().together(|| self.deferred_weights()?.collect())
    }

    /// Collective. The weight of each of this rank's vertices.
    ///
    /// # Errors
    /// [`Argument`](crate::ErrorKind::Argument) if the graph has none.
    pub fn local_vertex_weights(&self) -> Result<Vec<u64>> {
        self.context().together(|| {
            let missing = || error!(Argument, "the graph has no vertex weights");
            let weights = self.vertex_weights().ok_or_else(missing)?;
            self.for_each_own(|local| weights[local].into())
        })
    }

    /// Collective. The label of each of this rank's vertices: the number itself if all labels are
    /// numbers, and otherwise its place in [`label_names`](Self::label_names).
    ///
    /// # Errors
    /// [`Argument`](crate::ErrorKind::Argument) if the graph has none.
    pub fn local_labels(&self) -> Result<Vec<u64>> {
        self.context().together(|| {
            let labels =
                self.labels().ok_or_else(|| error!(Argument, "the graph has no labels"))?;
            let numbers =
                labels.numbers().unwrap_or_else(|| (0..labels.names.len() as u64).collect());
            self.for_each_own(|local| numbers[labels.own[local] as usize])
        })
    }

    /// The distinct labels of all ranks in byte order, unless all are numbers or there are none.
    pub fn label_names(&self) -> Option<&[String]> {
        self.labels().filter(|labels| labels.numbers().is_none()).map(|labels| &labels.names[..])
    }

    /// Collective. This rank's rows, with the vertices numbered from 0.
    pub fn to_csr(&self) -> Result<Csr> {
        self.context().together(|| {
            let [vtxdist, xadj, adjncy] = self.deferred_csr().map(Deferred::collect);
            Ok(Csr { vtxdist: vtxdist?, xadj: xadj?, adjncy: adjncy? })
        })
    }

    /// Collective.
    pub(crate) fn deferred_neighbours(&self) -> Result<Deferred<'_, u64>> {
        let heads = &self.rows().items;
        let directory = self.vertices().directory(&[heads])?;
        Ok(Deferred::new(self.context().team(), heads.len(), move |arc| directory.id(heads[arc])))
    }

    pub(crate) fn deferred_weights(&self) -> Result<Deferred<'_, f64>> {
        let weights = self.weights().ok_or_else(|| error!(Argument, "the graph has no weights"))?;
        Ok(Deferred::new(self.context().team(), self.local_arc_count(), |arc| weights.get(arc)))
    }

    pub(crate) fn deferred_offsets(&self) -> Deferred<'_, u64> {
        let offsets = &self.rows().offsets;
        Deferred::new(self.context().team(), offsets.len(), |at| offsets[at] as u64)
    }

    pub(crate) fn deferred_csr(&self) -> [Deferred<'_, u64>; 3] {
        let (ranges, heads) = (self.ranges(), &self.rows().items);
        let ends = (0..ranges.ranks()).map(|rank| ranges.range(rank).end as u64);
        let adjncy = Deferred::new(self.context().team(), heads.len(), |arc| heads[arc].into());
        [Vec::from_iter([0].into_iter().chain(ends)).into(), self.deferred_offsets(), adjncy]
    }

    /// Collective.
    fn for_each_own(&self, value: impl Fn(usize) -> u64 + Sync) -> Result<Vec<u64>> {
        self.context().together(|| self.context().team().tabulate(self.local_vertex_count(), value))
    }
}
