//! The K-truss, in which every edge lies in at least K - 2 triangles, and each edge's trussness.
//!
//! Supports are counted once. Then, in rounds, the edges under the threshold are deleted: the ranks
//! that hold them find the triangles that they break, and the survivors' supports fall. A round that
//! deletes most of what is left counts afresh instead. A decomposition raises the threshold until no
//! edge is left. On a mesh it keeps no supports: see [`short_rows`].
//!
//! Cohen, "Trusses: Cohesive Subgraphs for Social Network Analysis", 2008. Kabir and Madduri,
//! "Parallel k-Truss Decomposition on Multicore Systems", HPEC 2017.

mod decomposition;
mod deletion;
mod edge_table;
mod groups;
mod incidence;
mod influencers;
mod options;
mod peeler;
mod placement;
pub(crate) mod prefilter;
mod short_rows;
mod supports;
pub mod viral;

pub use decomposition::{Decomposition, decompose_truss};
pub use groups::Groups;
pub use influencers::Influencers;
pub use options::{SupportUpdate, TrussOptions};

use crate::error::{Result, ensure};
use crate::graph::vertex::Vertex;
use crate::graph::{Graph, build};
use crate::results::{Column, Table};
use crate::util::memory::TryGrow;
use crate::util::rows::Rows;
use edge_table::{EdgeRow, edge_table};
use peeler::Peeler;
use supports::GONE;

/// A graph's edges, peeled down to a K-truss in one call or step by step.
///
/// K may rise from call to call, and never fall. If a step fails midway (it is cancelled, say),
/// later calls are refused.
///
/// ```
/// use purlin::{Column, Context, Graph, Truss, TrussOptions};
///
/// let two_triangles = [[1, 2], [2, 3], [1, 3], [3, 5], [5, 7], [7, 8], [8, 9], [7, 9]];
/// let graph = Graph::from_edges(&Context::alone(1)?, &two_triangles, false)?;
/// let mut truss = Truss::new(&graph, &TrussOptions::default())?;
/// truss.peel(3)?;
/// assert_eq!(truss.edge_count(), 6);
/// assert_eq!(truss.groups()?.table()?.column(Column::Group)?, [1, 1, 1, 7, 7, 7]);
/// # Ok::<(), purlin::Error>(())
/// ```
pub struct Truss {
    peeler: Peeler,
    /// The highest K so far.
    k: u64,
    interrupted: bool,
}

impl Truss {
    /// Collective. All the edges of `graph`, with any directions dropped, each on its owner.
    ///
    /// # Errors
    /// [`Limit`](crate::ErrorKind::Limit) if a rank would own more than 2^31 - 1 edges.
    pub fn new(graph: &Graph, options: &TrussOptions) -> Result<Self> {
        let peeler = graph.context().together(|| Peeler::new(graph, options.update))?;
        Ok(Self { peeler, k: 2, interrupted: false })
    }

    /// Collective. Deletes all edges outside the `k`-truss.
    ///
    /// # Errors
    /// [`Argument`](crate::ErrorKind::Argument) if `k` is below 2 or below an earlier one, or if an earlier step
    /// failed midway. The single steps below fail likewise.
    pub fn peel(&mut self, k: u64) -> Result<()> {
        self.step(k, |peeler, threshold| {
            if threshold == 0 {
                return Ok(());
            }
            if !peeler.counted {
                peeler.prefilter(threshold + 1)?;
            }
            peeler.peel(threshold)
        })
    }

    /// Collective. Deletes the vertices with fewer than `k - 1` neighbours, until there are none.
    ///
    /// It is refused once the supports have been counted: rounds then do the same and more.
    pub fn prefilter(&mut self, k: u64) -> Result<()> {
        let counted = self.peeler.counted;
        self.check(|| {
            ensure!(!counted, Argument, "the prefilter must come before the supports are counted");
            Ok(())
        })?;
        self.step(k, |peeler, threshold| peeler.prefilter(threshold + 1))
    }

    /// Collective. Counts the triangles on each edge that is left, unless that has been done.
    pub fn count_supports(&mut self) -> Result<()> {
        self.step(self.k, |peeler, _| if peeler.counted { Ok(()) } else { peeler.count() })
    }

    /// Collective. One round: deletes the edges that lie in fewer than `k - 2` triangles now, and
    /// returns their number. When that is 0, the `k`-truss is left.
    pub fn round(&mut self, k: u64) -> Result<u64> {
        self.step(k, |peeler, threshold| {
            peeler.raise(threshold)?;
            Ok(peeler.round()? as u64)
        })
    }

    /// The number of edges left on all ranks.
    pub fn edge_count(&self) -> u64 {
        self.peeler.left as u64
    }

    /// Collective. A row for each edge that is left, on the rank that owns it.
    ///
    /// [`Column::Vertex`] is its end of lower degree in the whole graph, ties by id, and
    /// [`Column::Neighbour`] the other. Once the supports are counted, there is [`Column::Support`].
    pub fn edges(&self) -> Result<Table> {
        self.check(|| {
            let (Peeler { graph, counted, .. }, mut edges) =
                (&self.peeler, self.living(|edge| edge)?);
            crate::parallel::sort::sort(graph.context().team(), &mut edges)?;
            edge_table(graph, edges, counted.then_some(Column::Support))
        })
    }

    /// Collective. The connected components of the edges that are left.
    pub fn groups(&self) -> Result<Groups> {
        let groups = self.check(|| Groups::of(&self.peeler))?;
        if groups.count() == 0 {
            let note = format!("the {}-truss is empty, so there are no groups", self.k);
            self.peeler.graph.context().add_note(note);
        }
        Ok(groups)
    }

    /// Collective. The rows of the edges that are left.
    pub(crate) fn into_rows(self) -> Result<Rows<Vertex>> {
        let (pairs, graph) = (self.living(|edge| edge.ends)?, self.peeler.graph.clone());
        drop(self);
        build::undirected_rows(graph.context(), graph.ranges(), vec![pairs])
    }

    /// Collective. What `make` makes of each owned edge that is left.
    fn living<T: Copy + Send + Sync>(&self, make: impl Fn(EdgeRow) -> T + Sync) -> Result<Vec<T>> {
        let (oriented, words) = (&self.peeler.oriented, &*self.peeler.owned_words()?);
        let (out, order_map) = (&oriented.out, oriented.order_map());
        let team = self.peeler.graph.context().team();
        team.pack(out.tasks(team), |task, edges| {
            let left = out.entries(task).filter(|&(_, index)| words[index] < GONE);
            edges.try_extend_uncounted(left.map(|(order, index)| {
                let ends = [order as u32, out.items[index]].map(|end| order_map.vertex(end));
                make(EdgeRow { ends, value: words[index] })
            }))
        })
    }

    /// Collective. Runs `work`, which changes nothing, if the state is sound.
    fn check<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.peeler.graph.context().together(|| {
            ensure!(!self.interrupted, Argument, "an earlier step on this truss failed midway");
            work()
        })
    }

    /// Collective. Runs `work` with the support that the `k`-truss asks for.
    fn step<T>(&mut self, k: u64, work: impl FnOnce(&mut Peeler, u32) -> Result<T>) -> Result<T> {
        let context = self.peeler.graph.context().clone();
        self.check(|| {
            ensure!(k >= 2, Argument, "k is {k}, but must be at least 2");
            ensure!(k >= self.k, Argument, "k is {k}, but the truss is already at {}", self.k);
            context.comm().require_same("k", k)
        })?;
        self.k = k;
        // No edge has a support near this bound, and it keeps the flag bit clear.
        let threshold = (k - 2).min(u64::from(GONE / 2)) as u32;
        let outcome = context.together(|| work(&mut self.peeler, threshold));
        self.interrupted = outcome.is_err();
        outcome
    }
}
