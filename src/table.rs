//! The full result of a kernel: rows that are spread over the ranks.

use std::io::Write;
use std::path::Path;
use std::rc::Rc;

use bytemuck::Pod;

use crate::error::{Result, error};
use crate::graph::ids::{Directory, Vertices};
use crate::graph::vertex::Vertex;
use crate::graph::{Graph, NONE};
use crate::io::output::field::{Field, Kind};
use crate::io::output::{Output, name};
use crate::util::rows::Rows;
use crate::util::{memory, push_number, push_real};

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
}

impl Column {
    /// Its name in a header, such as `groups_touched`.
    fn heading(self) -> String {
        let spell = |letter: char| {
            [letter.is_uppercase().then_some('_'), Some(letter.to_ascii_lowercase())]
        };
        format!("{self:?}").chars().flat_map(spell).flatten().skip(1).collect()
    }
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

/// Rows in ascending order of [`Column::Vertex`], each rank holding one run of them.
pub struct Table {
    vertices: Rc<Vertices>,
    keys: Vec<Vertex>,
    columns: Vec<(Column, Values)>,
    lines: Lines,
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
        Self { vertices: Rc::clone(graph.vertices()), keys, columns, lines: Lines::Row }
    }

    /// A row for each of this rank's vertices.
    pub(crate) fn per_vertex(graph: &Graph, columns: Vec<(Column, Values)>) -> Result<Self> {
        let keys = memory::collect(graph.ranges().own_vertices())?;
        Ok(Self::new(graph, keys, columns))
    }

    /// Collective. A row for each own vertex, with its entry of `values`.
    pub(crate) fn of_reals(graph: &Graph, column: Column, values: &[f64]) -> Result<Self> {
        graph.context().together(|| {
            Self::per_vertex(
                graph,
                vec![(column, Values::Real(memory::collect(values.iter().copied())?))],
            )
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
        let context = &self.vertices.context;
        context.together(|| {
            context.comm().require_same("the column", column as u64)?;
            let widen = |&value: &u32| if value == NONE { UNREACHED } else { value.into() };
            let ids = |vertices: &[Vertex]| {
                let directory = self.vertices.directory(&[vertices])?;
                let id = |vertex: &Vertex| vertex.existing().map_or(UNREACHED, |v| directory.id(v));
                memory::collect(vertices.iter().map(id))
            };
            match self.values(column) {
                Some(Values::Vertices(vertices)) => ids(vertices),
                Some(Values::Small(values)) => memory::collect(values.iter().map(widen)),
                Some(Values::Large(values)) => memory::collect(values.iter().copied()),
                None if column == Column::Vertex => ids(&self.keys),
                _ => Err(error!(Argument, "the result has no {column:?} column of integers")),
            }
        })
    }

    /// The values of a `column` of real numbers in this rank's rows.
    pub fn real_column(&self, column: Column) -> Result<Vec<f64>> {
        match self.values(column) {
            Some(Values::Real(values)) => memory::collect(values.iter().copied()),
            _ => Err(error!(Argument, "the result has no {column:?} column of real numbers")),
        }
    }

    fn values(&self, column: Column) -> Option<&Values> {
        self.columns.iter().find(|(name, _)| *name == column).map(|(_, values)| values)
    }

    /// Collective. A copy in which each row is on the rank that passed its vertex to
    /// [`Graph::from_csr`].
    pub fn to_callers_layout(&self) -> Result<Self> {
        let context = &self.vertices.context;
        context.together(|| {
            let missing = || error!(Argument, "only a graph from CSR arrays has a caller's layout");
            let offsets =
                self.vertices.callers_ranges.as_ref().ok_or_else(missing)?.split(&self.keys);
            let mover = Mover { vertices: &self.vertices, offsets };
            let mut columns = Vec::new();
            for (name, values) in &self.columns {
                let values = match values {
                    Values::Vertices(values) => Values::Vertices(mover.send(values)?),
                    Values::Small(values) => Values::Small(mover.send(values)?),
                    Values::Large(values) => Values::Large(mover.send(values)?),
                    Values::Real(values) => Values::Real(mover.send(values)?),
                };
                columns.push((*name, values));
            }
            let (vertices, keys) = (Rc::clone(&self.vertices), mover.send(&self.keys)?);
            Ok(Self { vertices, keys, columns, lines: self.lines })
        })
    }

    /// Collective. Writes a line for each row; for the groups of a truss, a line for each group.
    ///
    /// A name that ends in `.csv`, `.tsv` or `.parquet` gives a table with a header, which always
    /// has a row for each row. A text is compressed if `.gz` or `.zst` follows.
    ///
    /// The file is written beside `path` and renamed, so a failure leaves an earlier one whole.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let context = &self.vertices.context;
        context.together(|| {
            self.vertices.refuse_overwrite(path.as_ref())?;
            name::note_other_format(context, path.as_ref());
            let mut output = Output::for_rows(context, path.as_ref(), &self.fields()?)?;
            self.append_to(&mut output)?;
            output.finish()
        })
    }

    /// Collective.
    fn fields(&self) -> Result<Vec<Field>> {
        let ids = Kind::of_ids(&self.vertices)?;
        let field = |(column, values): &(Column, Values)| {
            let kind = match values {
                Values::Vertices(_) => ids,
                Values::Small(_) | Values::Large(_) => Kind::Whole,
                Values::Real(_) => Kind::Real,
            };
            Field::new(column.heading(), kind)
        };
        Ok([Field::new(Column::Vertex.heading(), ids)]
            .into_iter()
            .chain(self.columns.iter().map(field))
            .collect())
    }

    /// Collective.
    pub(crate) fn append_to(&self, output: &mut Output) -> Result<()> {
        let lines = if output.is_table() { Lines::Row } else { self.lines };
        if let (Lines::Group, [(_, Values::Vertices(groups))]) = (lines, &self.columns[..]) {
            return self.append_groups(groups, output);
        }
        let (keys, columns) = (&self.keys, &self.columns);
        let mut named = vec![&keys[..]];
        named.extend(columns.iter().filter_map(|(_, values)| match values {
            Values::Vertices(vertices) => Some(&vertices[..]),
            _ => None,
        }));
        let directory = self.vertices.directory(&named)?;
        output.append(keys.len(), |row, text| {
            if lines == Lines::Row {
                directory.spell(keys[row], text);
                text.push(b' ');
            }
            for (column, values) in columns {
                values.spell(*column, row, &directory, text);
                text.push(b' ');
            }
            text.pop();
            text.push(b'\n');
        })
    }

    /// Sorts the members by group across the ranks, so that no rank holds a whole giant group.
    fn append_groups(&self, groups: &[Vertex], output: &mut Output) -> Result<()> {
        let context = &self.vertices.context;
        let pairs = groups.iter().zip(&self.keys).map(|(&g, &v)| [g, v]);
        let pairs = context.comm().sort(context.team(), memory::collect(pairs)?)?;
        let members = memory::collect(pairs.iter().map(|&[_, member]| member))?;
        let directory = self.vertices.directory(&[&members])?;
        let (before, total) = context.comm().prefix_sum(pairs.len())?;
        output.append(pairs.len(), |row, text| {
            if before + row > 0 {
                // A group is named after its first member.
                text.push(if pairs[row][0] == members[row] { b'\n' } else { b' ' });
            }
            directory.spell(members[row], text);
            if before + row + 1 == total {
                text.push(b'\n');
            }
        })
    }
}

/// Collective. The ids and `scores` of the `count` best vertices, best first, ties by id.
pub(crate) fn top(graph: &Graph, scores: &[f64], count: usize) -> Result<Vec<(u64, f64)>> {
    let (context, vertices) = (graph.context(), graph.vertices());
    context.together(|| {
        context.comm().require_same("the number of vertices to list", count as u64)?;
        // The bits of positive floats are in the order of their values.
        let entry =
            |(local, score): (usize, &f64)| [!score.max(0.0).to_bits(), vertices.own_id(local)];
        let count = count.min(graph.ranges().vertices());
        let best = context.comm().smallest(count, scores.iter().enumerate().map(entry))?;
        Ok(best.into_iter().map(|[score, id]| (id, f64::from_bits(!score))).collect())
    })
}

impl Values {
    fn spell(&self, column: Column, row: usize, directory: &Directory, text: &mut Vec<u8>) {
        match self {
            Self::Vertices(values) if values[row] == Vertex::NONE => push_number(text, UNREACHED),
            Self::Small(values) if values[row] == NONE => push_number(text, UNREACHED),
            Self::Vertices(vertices) => directory.spell(vertices[row], text),
            Self::Small(values) => push_number(text, values[row].into()),
            Self::Large(values) => push_number(text, values[row]),
            Self::Real(values) if column == Column::Score => _ = write!(text, "{:e}", values[row]),
            Self::Real(values) if values[row].is_infinite() => text.extend_from_slice(b"infinity"),
            Self::Real(values) => push_real(text, values[row]),
        }
    }
}

/// Sends the same runs of every column to the ranks.
struct Mover<'a> {
    vertices: &'a Vertices,
    offsets: Vec<usize>,
}

impl Mover<'_> {
    fn send<T: Pod>(&self, values: &[T]) -> Result<Vec<T>> {
        let runs: Vec<_> = self.offsets.windows(2).map(|run| &values[run[0]..run[1]]).collect();
        self.vertices.context.comm().exchange(&runs).map(|rows: Rows<T>| rows.items)
    }
}
