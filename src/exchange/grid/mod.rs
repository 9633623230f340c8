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

use crate::error::Result;
use crate::graph::Graph;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::{Rows, Source};
use crate::util::team::Team;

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
        let partners = |line: Vec<usize>| {
            let holders = line.iter().copied().filter(|&rank| shape.holds_block(rank)).collect();
            [holders, if shape.holds_block(me) { line } else { Vec::new() }]
        };
        let row = partners(shape.row_around(me).collect());
        let column = partners(shape.column_around(me).collect());

        let parts = rows_by_column(graph, shape)?;
        let arrived = context.comm().exchange_among::<u32>(&row[0], &parts, &row[1])?;
        drop(parts);
        let (tails, mut outgoing) = unpack(arrived.items)?;
        let tails = Side::new(context, ranges, row, &tails)?;
        let heads = Side::new(context, ranges, column, &outgoing.items)?;
        context.team().update(&mut outgoing.items, |_, head| *head = heads.member(*head));
        Ok(Self { tails, heads, outgoing })
    }

    /// Row h: the ascending tails of head h.
    pub fn incoming(&self, team: &Team) -> Result<Rows> {
        Rows::group(team, self.heads.count(), &Reversed(&self.outgoing))
    }
}

/// For each column, the own arcs into it: a tail, the number of its heads, and those heads.
fn rows_by_column(graph: &Graph, shape: Shape) -> Result<Vec<Vec<u32>>> {
    let (team, ranges, rows) = (graph.context().team(), graph.ranges(), graph.rows());
    let column_of = Vec::from_iter((0..ranges.ranks()).map(|rank| shape.column_of(rank)));
    let mut parts = team.try_map(0..team.threads(), |part| {
        let mut columns = vec![Vec::new(); shape.columns];
        // Where the last tail stands in each column.
        let mut headers = vec![0; shape.columns];
        for local in rows.share(part, team.threads()) {
            let tail = (ranges.own().start + local) as u32;
            for (owner, heads) in ranges.runs(rows.row(local)) {
                let (words, header) =
                    (&mut columns[column_of[owner]], &mut headers[column_of[owner]]);
                if words.get(*header) != Some(&tail) {
                    *header = words.len();
                    words.try_append(&[tail, 0])?;
                }
                words[*header + 1] += heads.len() as u32;
                words.try_append(heads)?;
            }
        }
        Ok(columns)
    })?;
    let join =
        |column: usize| memory::concat(parts.iter_mut().map(|p| std::mem::take(&mut p[column])));
    (0..shape.columns).map(join).collect()
}

/// Splits what [`rows_by_column`] packed into the tails and their rows, which stay in `words`.
fn unpack(mut words: Vec<u32>) -> Result<(Vec<u32>, Rows)> {
    let (mut tails, mut offsets, mut read, mut kept) = (Vec::new(), vec![0], 0, 0);
    while let [tail, count, ..] = words[read..] {
        let heads = read + 2..read + 2 + count as usize;
        words.copy_within(heads.clone(), kept);
        (read, kept) = (heads.end, kept + heads.len());
        tails.try_push(tail)?;
        offsets.try_push(kept)?;
    }
    words.truncate(kept);
    words.shrink_to_fit();
    Ok((tails, Rows { offsets, items: words }))
}

struct Reversed<'a>(&'a Rows);

impl Source<u32> for Reversed<'_> {
    fn size(&self) -> usize {
        self.0.items.len()
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, u32)) {
        for (tail, arc) in self.0.entries(self.0.share(part, parts)) {
            emit(self.0.items[arc] as usize, tail as u32);
        }
    }
}
