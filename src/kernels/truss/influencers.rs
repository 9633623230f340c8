//! Influencers: the vertices with neighbours, in the whole graph, in several groups of a truss.

use super::groups::Groups;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::results::{Column, Table, Values, best};
use crate::util::memory::{self, TryGrow};
use crate::util::offsets_of;
use crate::util::rows::Rows;

/// The result of [`Groups::influencers`].
pub struct Influencers {
    graph: Graph,
    /// This rank's influencers, ascending.
    pub(super) vertices: Vec<Vertex>,
    /// Row i: the ascending groups that the i-th touches.
    pub(super) touched: Rows<Vertex>,
    count: usize,
}

impl Groups {
    /// Collective. The vertices with neighbours in at least `min_groups` groups. A vertex's own
    /// group counts, and it need not be in any.
    ///
    /// ```
    /// use purlin::{Context, Graph, Truss, TrussOptions};
    ///
    /// let two_triangles = [[1, 2], [2, 3], [1, 3], [3, 5], [5, 7], [7, 8], [8, 9], [7, 9]];
    /// let graph = Graph::from_edges(&Context::alone(1)?, &two_triangles, false)?;
    /// let mut truss = Truss::new(&graph, &TrussOptions::default())?;
    /// truss.peel(3)?;
    /// assert_eq!(truss.groups()?.influencers(2)?.top(10)?, [(5, 2)]);
    /// # Ok::<(), purlin::Error>(())
    /// ```
    ///
    /// # Errors
    /// Only those that [any call](crate#errors) can give.
    pub fn influencers(&self, min_groups: u64) -> Result<Influencers> {
        let (graph, context) = (&self.graph, self.graph.context());
        context.together(|| {
            context.comm().require_same("the number of groups", min_groups)?;
            let (rows, first, halo) = (graph.rows(), graph.ranges().own().start, &*graph.halo()?);
            let labels = &self.labels;
            let group_of = halo.spread(context, |local| labels[local])?;
            let parts = context.team().try_map(rows.tasks(context.team()), |task| {
                let (mut found, mut all_groups, mut groups) = (Vec::new(), Vec::new(), Vec::new());
                for local in task.filter(|&local| rows.degree(local) as u64 >= min_groups) {
                    groups.clear();
                    for group in rows.row(local).iter().map(|&v| group_of[halo.index(v)]) {
                        if group != Vertex::NONE && groups.last() != Some(&group) {
                            groups.try_push(group)?;
                        }
                    }
                    groups.sort_unstable();
                    groups.dedup();
                    if groups.len() as u64 >= min_groups {
                        found.try_push((Vertex::new(first + local), groups.len()))?;
                        all_groups.try_append(&groups)?;
                    }
                }
                Ok((found, all_groups))
            })?;
            let found = || parts.iter().flat_map(|part| &part.0);
            let vertices = memory::collect_uncounted(found().map(|entry| entry.0))?;
            let offsets = offsets_of(found().map(|entry| entry.1));
            let touched =
                Rows { offsets, items: memory::concat(parts.into_iter().map(|part| part.1))? };
            let count = context.comm().sum(vertices.len())?;
            if count == 0 && self.count() > 0 {
                context.add_note(format!(
                    "the result is empty: no vertex has neighbours in {min_groups} of the truss's \
                     {} groups (--min-groups)",
                    self.count()
                ));
            }
            Ok(Influencers { graph: graph.clone(), vertices, touched, count })
        })
    }
}

impl Influencers {
    /// The number of influencers on all ranks.
    pub fn count(&self) -> u64 {
        self.count as u64
    }

    /// Collective. The ids of the `count` that touch the most groups, with those numbers. Ties go
    /// by id.
    pub fn top(&self, count: usize) -> Result<Vec<(u64, u64)>> {
        let (ids, first) = (&self.graph.vertices().ids, self.graph.ranges().own().start);
        let (vertices, touched) = (&self.vertices, &self.touched);
        best(self.graph.context(), count, vertices.len(), |at| {
            Some((ids.of(first, vertices[at].offset_from(first)), touched.degree(at) as u64))
        })
    }

    /// Collective. A row for each influencer, with [`Column::GroupsTouched`].
    pub fn table(&self) -> Result<Table> {
        self.graph.context().together(|| {
            let counts = (0..self.vertices.len()).map(|at| self.touched.degree(at) as u32);
            let columns = vec![(Column::GroupsTouched, Values::Small(memory::collect(counts)?))];
            Ok(Table::new(&self.graph, memory::collect(self.vertices.iter().copied())?, columns))
        })
    }

    /// Collective. A row for each influencer and each group it touches, with [`Column::Group`].
    pub fn touched_groups(&self) -> Result<Table> {
        self.graph.context().together(|| {
            let repeated = |(at, &vertex)| std::iter::repeat_n(vertex, self.touched.degree(at));
            let keys =
                memory::collect_uncounted(self.vertices.iter().enumerate().flat_map(repeated))?;
            let groups = Values::Vertices(memory::collect(self.touched.items.iter().copied())?);
            Ok(Table::new(&self.graph, keys, vec![(Column::Group, groups)]))
        })
    }
}
