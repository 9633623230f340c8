//! The 2D layout: the ranks form a grid, and each holds one block of the adjacency matrix.
//!
//! A block has the arcs whose tails are owned in its row and whose heads are owned in its column.
//! So what is known of a vertex goes along its owner's row, and what is found for it comes back
//! along its owner's column. With R rows and C columns, a rank has R + C partners, and keeps
//! nothing for the vertices outside its n/R tails and n/C heads.
//!
//! Buluç and Madduri, "Parallel Breadth-First Search on Distributed Memory Systems", SC 2011.

mod shape;
mod side;

use std::rc::Rc;

pub use shape::Shape;
pub use side::Side;

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::{Count, Vertex};
use crate::parallel::group::RowItems;
use crate::parallel::team::Team;
use crate::util::memory::{self, TryGrow};
use crate::util::offsets_of;
use crate::util::rows::Rows;

/// This rank's block.
pub struct Grid {
    pub tails: Side,
    pub heads: Side,
    /// Row t: the ascending heads of tail t, both numbered as members of their sides.
    pub outgoing: Rows,
}

impl Grid {
    /// Collective. The grid of a graph, built on first use.
    pub fn of(graph: &Graph) -> Result<Rc<Self>> {
        graph.index(|| Self::new(graph))
    }

    fn new(graph: &Graph) -> Result<Self> {
        let (context, ranges) = (graph.context(), graph.ranges());
        let (me, shape) = (context.rank(), Shape::new(context.ranks()));
        let row = partners(shape, me, shape.row_around(me));
        let column = partners(shape, me, shape.column_around(me));

        let (comm, (runs, heads)) = (context.comm(), rows_by_column(graph, shape)?);
        let runs = comm.exchange_among::<Run>(&row[0], &{ runs }, &row[1])?.items;
        let items = comm.exchange_among::<Vertex>(&row[0], &{ heads }, &row[1])?.items;
        let arcs = Rows { offsets: offsets_of(runs.iter().map(|run| run.arcs as usize)), items };
        let tails = memory::collect(runs.into_iter().map(|run| run.tail))?;
        let tails = Side::new(context, ranges, row, &tails)?;
        let heads = Side::new(context, ranges, column, &arcs.items)?;
        let outgoing = arcs.convert(context.team(), |head| heads.member(head))?;
        Ok(Self { tails, heads, outgoing })
    }

    /// Row h: the ascending tails of head h.
    pub fn incoming(&self, team: &Team) -> Result<Rows> {
        let reversed = |tail, arc: usize| Some((self.outgoing.items[arc] as usize, tail as u32));
        Rows::group(team, self.heads.count(), &RowItems(&self.outgoing, reversed))
    }

    /// Collective. The weights of a weighted `graph`, alongside [`incoming`](Self::incoming).
    pub fn incoming_weights(&self, graph: &Graph) -> Result<Vec<f64>> {
        let (context, rows, weights) =
            (graph.context(), graph.rows(), graph.weights().expect("it has weights"));
        let (me, shape) = (context.rank(), Shape::new(context.ranks()));
        let (column_of, mut outgoing) = (shape.columns_by_rank(), vec![Vec::new(); shape.columns]);
        for (arc, &head) in rows.items.iter().enumerate() {
            outgoing[column_of[graph.ranges().owner(head)]].try_push(weights.get(arc))?;
        }
        let [to, from] = partners(shape, me, shape.row_around(me));
        let arrived = context.comm().exchange_among::<f64>(&to, &{ outgoing }, &from)?.items;
        let weight = |_, arc: usize| Some((self.outgoing.items[arc] as usize, arrived[arc]));
        let source = RowItems(&self.outgoing, weight);
        Ok(Rows::group(context.team(), self.heads.count(), &source)?.items)
    }
}

/// The ranks of a row or a column that hold a block, and those whose vertices the own block has.
fn partners(shape: Shape, me: usize, line: impl Iterator<Item = usize> + Clone) -> [Vec<usize>; 2] {
    let holders = line.clone().filter(|&rank| shape.holds_block(rank)).collect();
    [holders, line.filter(|_| shape.holds_block(me)).collect()]
}

/// The arcs from one tail into one column.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Run {
    tail: Vertex,
    arcs: Count,
}

type ByColumn<T> = Vec<Vec<T>>;

/// The runs of the own arcs, and their heads.
fn rows_by_column(graph: &Graph, shape: Shape) -> Result<(ByColumn<Run>, ByColumn<Vertex>)> {
    let (team, ranges, rows) = (graph.context().team(), graph.ranges(), graph.rows());
    let column_of = shape.columns_by_rank();
    let parts = team.try_map(0..team.threads(), |part| {
        let (mut runs, mut heads) =
            (vec![Vec::<Run>::new(); shape.columns], vec![Vec::new(); shape.columns]);
        for local in rows.share(part, team.threads()) {
            let tail = Vertex::new(ranges.own().start + local);
            for (owner, more) in ranges.runs(rows.row(local)) {
                let (column, arcs) = (column_of[owner], more.len() as Count);
                match runs[column].last_mut().filter(|run| run.tail == tail) {
                    Some(run) => run.arcs += arcs,
                    None => runs[column].try_push(Run { tail, arcs })?,
                }
                heads[column].try_append(more)?;
            }
        }
        Ok((runs, heads))
    })?;
    let (runs, heads) = parts.into_iter().unzip();
    Ok((join_parts(runs, shape)?, join_parts(heads, shape)?))
}

fn join_parts<T: Copy>(mut parts: Vec<ByColumn<T>>, shape: Shape) -> Result<ByColumn<T>> {
    let join =
        |column: usize| memory::concat(parts.iter_mut().map(|p| std::mem::take(&mut p[column])));
    (0..shape.columns).map(join).collect()
}
