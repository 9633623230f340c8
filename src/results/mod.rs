//! The full result of a kernel: rows that are spread over the ranks.

mod select;
mod write;

use std::rc::Rc;

use crate::context::Context;
use crate::error::{Result, ensure, error};
use crate::graph::ids::Vertices;
use crate::graph::vertex::Vertex;
use crate::graph::{Graph, NONE};

/// The depth and the parent of a vertex that a search did not reach.
pub const UNREACHED: u64 = i64::MAX as u64;

macro_rules! columns {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// A column of a [`Table`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Column { $($(#[$doc])* $name,)* }

        impl Column {
            /// In the order of their numbers in C, which count from 1.
            pub(crate) const ALL: &[Self] = &[$(Self::$name,)*];
        }
    };
}

// A new column goes at the end. `make header` gives C its constant.
columns! {
    /// The id of the vertex that the row is about; for an edge, of its first end.
    Vertex,
    /// The id of an edge's other end.
    Neighbour,
    /// The number of edges from the source, or [`UNREACHED`].
    Depth,
    /// The id of the parent in the search tree, or [`UNREACHED`]. The source is its own parent.
    Parent,
    /// The smallest id in the vertex's component.
    Component,
    /// The number of triangles on the vertex.
    Triangles,
    /// The number of triangles on the edge, among the edges that are left.
    Support,
    /// The largest K for which the edge lies in the K-truss.
    Trussness,
    /// The smallest id in a group of the truss.
    Group,
    /// The number of groups in which the vertex has neighbours.
    GroupsTouched,
    /// The PageRank or betweenness score, which [`Table::real_column`] gives.
    Score,
    /// The number of the vertex's part, from 0.
    Part,
    /// The largest K for which the vertex lies in the K-core.
    Core,
    /// The real length of a shortest path from the source, or infinity.
    Distance,
    /// The id that labels the vertex's community.
    Label,
    /// The real local clustering coefficient.
    Coefficient,
    /// The caller's own number or real number.
    Value,
    /// The id, in the graph that was scaled, of the vertex that this one is a copy of.
    Original,
}

/// A column's values on this rank.
pub(crate) enum Values {
    /// Vertices, or [`Vertex::NONE`] for [`UNREACHED`].
    Vertices(Vec<Vertex>),
    /// Numbers, or [`NONE`] for [`UNREACHED`].
    Small(Vec<u32>),
    Large(Vec<u64>),
    Real(Vec<f64>),
}

/// Rows in ascending order of [`Column::Vertex`], each rank holding one run of them. Only those
/// from [`lookup`](Self::lookup) and [`top`](Self::top) lie otherwise.
pub struct Table {
    vertices: Rc<Vertices>,
    keys: Vec<Vertex>,
    columns: Vec<(Column, Values)>,
    lines: Lines,
    order: Order,
}

/// How the rows lie on the ranks.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    Ascending,
    /// In any order, and maybe with repeats.
    Asked,
    /// Likewise, and some may be blank.
    Filled,
    /// Every rank has the same ones.
    Copied,
}

/// What a line of a table's file holds.
#[derive(Clone, Copy, PartialEq)]
enum Lines {
    Row,
    RowWithoutVertex,
    Group,
}

impl Table {
    /// A row for each of `keys`, which ascend within and across the ranks.
    pub(crate) fn new(graph: &Graph, keys: Vec<Vertex>, columns: Vec<(Column, Values)>) -> Self {
        let vertices = Rc::clone(graph.vertices());
        Self { vertices, keys, columns, lines: Lines::Row, order: Order::Ascending }
    }

    /// Collective. The result of a kernel of your own, with one of the `values` for each of this
    /// rank's vertices as its [`Column::Value`].
    ///
    /// # Errors
    /// [`Argument`](crate::ErrorKind::Argument) for any other number of values.
    pub fn from_values(graph: &Graph, values: &[u64]) -> Result<Self> {
        Self::of_callers(graph, values, Values::Large)
    }

    /// Collective. Like [`from_values`](Self::from_values), for real numbers.
    pub fn from_real_values(graph: &Graph, values: &[f64]) -> Result<Self> {
        Self::of_callers(graph, values, Values::Real)
    }

    fn of_callers<T: Copy + Send + Sync>(
        graph: &Graph,
        values: &[T],
        column: fn(Vec<T>) -> Values,
    ) -> Result<Self> {
        let (context, count, own) = (graph.context(), values.len(), graph.local_vertex_count());
        context.together(|| {
            let (rank, values) = (context.rank(), column(context.team().copy(values)?));
            ensure!(
                count == own,
                Argument,
                "rank {rank} passed {count} values, but has {own} vertices"
            );
            let is_real = matches!(values, Values::Real(_));
            context.comm().require_same("the type of the values", is_real.into())?;
            Self::per_vertex(graph, vec![(Column::Value, values)])
        })
    }

    /// A row for each of this rank's vertices.
    pub(crate) fn per_vertex(graph: &Graph, columns: Vec<(Column, Values)>) -> Result<Self> {
        let keys = graph.ranges().list_own(graph.context().team())?;
        Ok(Self::new(graph, keys, columns))
    }

    /// Collective. A row for each own vertex, with its entry of `values`.
    pub(crate) fn of_reals(graph: &Graph, column: Column, values: &[f64]) -> Result<Self> {
        graph.context().together(|| {
            let values = Values::Real(graph.context().team().copy(values)?);
            Self::per_vertex(graph, vec![(column, values)])
        })
    }

    /// A row for each of `members`, with its group.
    pub(crate) fn of_groups(graph: &Graph, members: Vec<Vertex>, groups: Vec<Vertex>) -> Self {
        let columns = vec![(Column::Group, Values::Vertices(groups))];
        Self { lines: Lines::Group, ..Self::new(graph, members, columns) }
    }

    /// A row for each own vertex, with its part.
    pub(crate) fn of_parts(graph: &Graph, parts: Vec<u32>) -> Result<Self> {
        let table = Self::per_vertex(graph, vec![(Column::Part, Values::Small(parts))])?;
        Ok(Self { lines: Lines::RowWithoutVertex, ..table })
    }

    /// The number of rows on this rank.
    pub fn local_rows(&self) -> usize {
        self.keys.len()
    }

    /// Collective. The values of `column` in this rank's rows.
    pub fn column(&self, column: Column) -> Result<Vec<u64>> {
        let (context, team) = (&self.vertices.context, self.vertices.context.team());
        context.together(|| {
            context.comm().require_same("the column", column as u64)?;
            let widen = |value: u32| if value == NONE { UNREACHED } else { value.into() };
            let ids = |vertices: &[Vertex]| {
                let directory = self.vertices.directory(&[vertices])?;
                let id = |vertex: Vertex| vertex.existing().map_or(UNREACHED, |v| directory.id(v));
                team.tabulate(vertices.len(), |row| id(vertices[row]))
            };
            match self.values(column) {
                Some(Values::Vertices(vertices)) => ids(vertices),
                Some(Values::Small(values)) => {
                    team.tabulate(values.len(), |row| widen(values[row]))
                }
                Some(Values::Large(values)) => team.copy(values),
                None if column == Column::Vertex => ids(&self.keys),
                _ => Err(error!(Argument, "the result has no {column:?} column of integers")),
            }
        })
    }

    /// The values of a `column` of real numbers in this rank's rows.
    pub fn real_column(&self, column: Column) -> Result<Vec<f64>> {
        match self.values(column) {
            Some(Values::Real(values)) => self.vertices.context.team().copy(values),
            _ => Err(error!(Argument, "the result has no {column:?} column of real numbers")),
        }
    }

    fn values(&self, column: Column) -> Option<&Values> {
        self.columns.iter().find(|(name, _)| *name == column).map(|(_, values)| values)
    }

    /// The number of this rank's rows that no lower rank has too.
    fn distinct_rows(&self) -> usize {
        let is_repeat = self.order == Order::Copied && self.vertices.context.rank() > 0;
        if is_repeat { 0 } else { self.keys.len() }
    }
}

/// Collective. The ids and `scores` of the `count` best vertices, best first, ties by id.
pub(crate) fn best_scores(graph: &Graph, scores: &[f64], count: usize) -> Result<Vec<(u64, f64)>> {
    let (ids, first) = (&graph.vertices().ids, graph.ranges().own().start);
    // The bits of positive floats are in the order of their values.
    let entry = |local: usize| Some((ids.of(first, local), scores[local].max(0.0).to_bits()));
    let best = best(graph.context(), count, scores.len(), entry)?;
    Ok(best.into_iter().map(|(id, bits)| (id, f64::from_bits(bits))).collect())
}

/// Collective. Of all ranks' pairs of a name and a key, the `count` with the largest keys. They go
/// by falling key, and then by rising name. `entry` has at most one for an index below `len`.
pub(crate) fn best(
    context: &Context,
    count: usize,
    len: usize,
    entry: impl Fn(usize) -> Option<(u64, u64)> + Sync,
) -> Result<Vec<(u64, u64)>> {
    context.together(|| {
        context.comm().require_same("the number of rows to list", count as u64)?;
        let ranked = |at: usize| entry(at).map(|(name, key)| [!key, name]);
        let best = context.comm().smallest(context.team(), count, len, ranked)?;
        Ok(best.into_iter().map(|[key, name]| (name, !key)).collect())
    })
}
