//! Brings a table's rows to where the caller wants them.

use std::rc::Rc;

use bytemuck::Pod;

use super::{Column, Lines, Order, Table, UNREACHED, Values, best};
use crate::error::{Result, ensure, error};
use crate::exchange::router::deliver_runs;
use crate::graph::NONE;
use crate::graph::vertex::Vertex;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::{bisect, offsets_of};

/// Stands for a row without values among those that arrive.
const BLANK: usize = usize::MAX;

/// Where some of a rank's rows go.
struct Route {
    /// The rows to send, or else all in their order.
    picked: Option<Vec<usize>>,
    /// Cuts those into a run for each rank. Without it, all ranks get all.
    cuts: Option<Vec<usize>>,
    /// The rows that arrive, as they are to follow each other, or else as they come.
    arranged: Option<Vec<usize>>,
}

impl Table {
    /// Collective. The rows of the vertices with these `ids`, in their order, on the rank that asks.
    /// Each rank may ask for its own. A vertex that has no row in this table gives none.
    ///
    /// ```
    /// use purlin::{Column, Context, Graph};
    ///
    /// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [1, 3], [3, 4]], false)?;
    /// let cores = purlin::cores(&graph)?.table()?;
    /// assert_eq!(cores.lookup(&[4, 1])?.column(Column::Core)?, [1, 2]);
    /// assert_eq!(cores.top(Column::Core, 2)?.column(Column::Vertex)?, [1, 2]);
    /// assert_eq!(cores.gather(0)?.local_rows(), 4);
    /// # Ok::<(), purlin::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Input`](crate::ErrorKind::Input) for an id that the graph lacks, and
    /// [`Argument`](crate::ErrorKind::Argument) on a table from `lookup` or [`top`](Self::top).
    pub fn lookup(&self, ids: &[u64]) -> Result<Self> {
        self.rows_of(ids, Order::Asked)
    }

    /// Collective. Like [`lookup`](Self::lookup), but a vertex that has no row in this table, as one
    /// outside a truss, gives one whose other columns hold [`UNREACHED`](crate::UNREACHED).
    pub fn lookup_each(&self, ids: &[u64]) -> Result<Self> {
        self.rows_of(ids, Order::Filled)
    }

    /// Collective.
    fn rows_of(&self, ids: &[u64], order: Order) -> Result<Self> {
        let (context, comm) = (&self.vertices.context, self.vertices.context.comm());
        context.together(|| {
            self.require_ascending()?;
            let wanted = self.vertices.resolve_ids(ids)?;
            // The rows of one vertex may lie on several ranks.
            let ends = self.keys.first().zip(self.keys.last()).map(|(&first, &last)| [first, last]);
            let ends = comm.all_gather(ends.unwrap_or([Vertex::NONE; 2]))?.into_iter().enumerate();
            let holders = Vec::from_iter(ends.filter(|(_, ends)| ends[0] != Vertex::NONE));
            let holders_of = |vertex: Vertex| {
                let later = &holders[bisect(holders.len(), |at| holders[at].1[1] < vertex)..];
                later.iter().take_while(move |(_, ends)| ends[0] <= vertex).map(|holder| holder.0)
            };
            let mut questions = comm.outboxes();
            for &vertex in &wanted {
                holders_of(vertex).try_for_each(|holder| questions[holder].try_push(vertex))?;
            }
            let Rows { offsets, items: asked } = comm.exchange::<Vertex>(&questions)?;
            let keys = &self.keys;
            let spans = context.team().tabulate(asked.len(), |at| {
                let start = keys.partition_point(|&key| key < asked[at]);
                [start, start + crate::util::gallop(&keys[start..], |&key| key == asked[at])]
            })?;
            let counts = memory::collect(spans.iter().map(|[start, end]| end - start))?;
            let cuts =
                offsets_of(offsets.windows(2).map(|run| counts[run[0]..run[1]].iter().sum()));
            let counts = comm.exchange_rows(Rows { offsets, items: counts })?;
            let (mut next_count, mut arranged) = (counts.offsets.clone(), Vec::new());
            let mut next_row = offsets_of(counts.iter().map(|counts| counts.iter().sum()));
            let mut blanks = Vec::new();
            for vertex in wanted {
                let first = arranged.len();
                for holder in holders_of(vertex) {
                    let count = counts.items[next_count[holder]];
                    arranged.try_extend(next_row[holder]..next_row[holder] + count)?;
                    next_count[holder] += 1;
                    next_row[holder] += count;
                }
                if order == Order::Filled && arranged.len() == first {
                    arranged.try_push(BLANK)?;
                    blanks.try_push((first, vertex))?;
                }
            }
            let picked =
                memory::collect_uncounted(spans.into_iter().flat_map(|[start, end]| start..end))?;
            let route = Route { picked: Some(picked), cuts: Some(cuts), arranged: Some(arranged) };
            let mut found = self.moved(&route, order)?;
            blanks.into_iter().for_each(|(row, vertex)| found.keys[row] = vertex);
            Ok(found)
        })
    }

    /// Collective. The `count` rows with the largest values in `column`, largest first, on every
    /// rank. Ties keep their order. Unreached vertices and NaNs are left out.
    ///
    /// # Errors
    /// [`Argument`](crate::ErrorKind::Argument) if the table lacks the column.
    pub fn top(&self, column: Column, count: usize) -> Result<Self> {
        let (context, comm) = (&self.vertices.context, self.vertices.context.comm());
        context.together(|| {
            comm.require_same("the column", column as u64)?;
            let values = self.values(column);
            let is_present = values.is_some() || column == Column::Vertex;
            ensure!(is_present, Argument, "the result has no {column:?} column");
            let (rows, (first, _)) = (self.distinct_rows(), comm.prefix_sum(self.distinct_rows())?);
            let keys = &self.keys;
            let entry = |row: usize| {
                let key = values.map_or(Some(keys[row].into()), |own| own.rank(column, row));
                key.map(|key| ((first + row) as u64, key))
            };
            let best = best(context, count, rows, entry)?;
            let mut coming = memory::collect(best.iter().map(|entry| entry.0 as usize))?;
            coming.sort_unstable();
            let own = coming.iter().map(|row| row.wrapping_sub(first)).filter(|&row| row < rows);
            let place = |entry: &(u64, u64)| coming.partition_point(|&row| row < entry.0 as usize);
            let arranged = Some(memory::collect(best.iter().map(place))?);
            let route =
                Route { picked: Some(memory::collect_uncounted(own)?), cuts: None, arranged };
            self.moved(&route, Order::Copied)
        })
    }

    /// Collective. A copy in which rank `root` has all the rows, and the others none.
    ///
    /// # Errors
    /// [`Argument`](crate::ErrorKind::Argument) if there is no such rank, and
    /// [`Memory`](crate::ErrorKind::Memory) if it cannot hold them.
    pub fn gather(&self, root: usize) -> Result<Self> {
        let (context, rows) = (&self.vertices.context, self.distinct_rows());
        context.together(|| {
            let last = context.ranks() - 1;
            ensure!(root <= last, Argument, "the root is {root}, but the last rank is {last}");
            context.comm().require_same("the root", root as u64)?;
            let cuts = offsets_of((0..=last).map(|rank| if rank == root { rows } else { 0 }));
            let order = if self.order == Order::Copied { Order::Asked } else { self.order };
            self.moved(&Route { picked: None, cuts: Some(cuts), arranged: None }, order)
        })
    }

    /// Collective. A copy in which each row is on the rank that passed its vertex to
    /// [`Graph::from_csr`](crate::Graph::from_csr).
    pub fn to_callers_layout(&self) -> Result<Self> {
        self.vertices.context.together(|| {
            self.require_ascending()?;
            let missing = || error!(Argument, "only a graph from CSR arrays has a caller's layout");
            let cuts = self.vertices.callers_ranges.as_ref().ok_or_else(missing)?.split(&self.keys);
            self.moved(&Route { picked: None, cuts: Some(cuts), arranged: None }, Order::Ascending)
        })
    }

    fn require_ascending(&self) -> Result<()> {
        ensure!(
            self.order == Order::Ascending,
            Argument,
            "the rows of a lookup or a top list are not in order of id; use the whole result"
        );
        Ok(())
    }

    /// Collective.
    fn moved(&self, route: &Route, order: Order) -> Result<Self> {
        let mut columns = Vec::new();
        for (name, values) in &self.columns {
            let values = match values {
                Values::Vertices(values) => {
                    Values::Vertices(self.send(values, route, Vertex::NONE)?)
                }
                Values::Small(values) => Values::Small(self.send(values, route, NONE)?),
                Values::Large(values) => Values::Large(self.send(values, route, UNREACHED)?),
                Values::Real(values) => Values::Real(self.send(values, route, f64::NAN)?),
            };
            columns.push((*name, values));
        }
        // The shorter forms of a file rely on having all the rows, in order.
        let lines = if order == Order::Ascending { self.lines } else { Lines::Row };
        let (vertices, keys) =
            (Rc::clone(&self.vertices), self.send(&self.keys, route, Vertex::NONE)?);
        Ok(Self { vertices, keys, columns, lines, order })
    }

    /// Collective.
    fn send<T: Pod>(&self, values: &[T], route: &Route, blank: T) -> Result<Vec<T>> {
        let context = &self.vertices.context;
        let pick = |values: &[T], rows: &[usize]| {
            memory::collect(rows.iter().map(|&row| if row == BLANK { blank } else { values[row] }))
        };
        let picked = route.picked.as_ref().map(|rows| pick(values, rows)).transpose()?;
        let arrived = match &route.cuts {
            Some(cuts) => deliver_runs(context, picked.as_deref().unwrap_or(values), cuts)?.items,
            None => context.comm().all_gather_items(picked.expect("only picked rows go to all"))?,
        };
        match &route.arranged {
            Some(rows) => pick(&arrived, rows),
            None => Ok(arrived),
        }
    }
}

impl Values {
    /// A word that sorts as the value in `row` does, unless the row has no value.
    fn rank(&self, column: Column, row: usize) -> Option<u64> {
        match self {
            Self::Vertices(values) => values[row].existing().map(u64::from),
            Self::Small(values) => (values[row] != NONE).then_some(values[row].into()),
            Self::Large(values) => Some(values[row]),
            Self::Real(values) => {
                let (value, bits) = (values[row], (values[row] + 0.0).to_bits());
                let is_missing =
                    value.is_nan() || column == Column::Distance && value.is_infinite();
                (!is_missing).then_some(if value < 0.0 { !bits } else { bits | 1 << 63 })
            }
        }
    }
}
