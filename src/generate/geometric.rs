//! Random geometric graphs: points in the plane, each joined to all within a fixed distance.
//!
//! The plane is a grid of square cells with equally many points each, numbered cell by cell. A
//! point is a function of the seed and its number, so a rank works out its neighbours' cells for
//! itself. Coordinates are whole numbers, which every processor compares alike.
//!
//! Penrose, "Random Geometric Graphs", 2003.

use crate::context::Context;
use crate::error::Result;
use crate::graph::vertex::Vertex;
use crate::parallel::team::chunks;
use crate::util::even_share;
use crate::util::memory::{self, TryGrow};
use crate::util::random::Random;

/// A cell has 2^this many points: enough that fixing their number hardly shows in the degrees.
const CELL_SCALE: u32 = 6;
const CELL_SIDE: i64 = 1 << 16;

struct Plane {
    seed: u64,
    points_a_cell: usize,
    width: usize,
    height: usize,
    squared_radius: i64,
}

/// This rank's share of the edges. Away from the border, there are `degree` for each vertex on average.
pub fn draw(context: &Context, scale: u32, degree: u64, seed: u64) -> Result<Vec<[Vertex; 2]>> {
    let plane = Plane::new(scale, degree, seed);
    let own = even_share(plane.width * plane.height, context.ranks(), context.rank());
    memory::concat(context.team().try_map(chunks(own, 64), |cells| {
        let mut edges = Vec::new();
        cells.into_iter().try_for_each(|cell| plane.join_onwards(cell, &mut edges)).map(|()| edges)
    })?)
}

impl Plane {
    fn new(scale: u32, degree: u64, seed: u64) -> Self {
        let (points_a_cell, cell_bits) =
            (1 << scale.min(CELL_SCALE), scale.saturating_sub(CELL_SCALE));
        let area = 2.0 * degree as f64 / points_a_cell as f64 * (CELL_SIDE * CELL_SIDE) as f64;
        let (width, height) = (1 << cell_bits.div_ceil(2), 1 << (cell_bits / 2));
        let squared_radius = (area / std::f64::consts::PI) as i64;
        Self { seed, points_a_cell, width, height, squared_radius }
    }

    fn points_in(&self, cell: usize) -> Vec<(Vertex, [i64; 2])> {
        let corner = [cell % self.width, cell / self.width].map(|at| at as i64 * CELL_SIDE);
        let point = |vertex: usize| {
            let mut random = Random::new(self.seed, vertex as u64);
            (Vertex::new(vertex), corner.map(|at| at + random.below(CELL_SIDE as u64) as i64))
        };
        (cell * self.points_a_cell..(cell + 1) * self.points_a_cell).map(point).collect()
    }

    /// Appends the edges from the points of `cell` to those with larger numbers.
    fn join_onwards(&self, cell: usize, edges: &mut Vec<[Vertex; 2]>) -> Result<()> {
        let reach = (self.squared_radius.isqrt() / CELL_SIDE) as usize + 1;
        let (column, row, own) = (cell % self.width, cell / self.width, self.points_in(cell));
        let columns = column.saturating_sub(reach)..self.width.min(column + reach + 1);
        let rows = row..self.height.min(row + reach + 1);
        let around =
            rows.flat_map(|row| columns.clone().map(move |column| row * self.width + column));
        for others in around.filter(|&other| other >= cell).map(|other| self.points_in(other)) {
            for &(u, [x, y]) in &own {
                let is_near =
                    |at: [i64; 2]| (at[0] - x).pow(2) + (at[1] - y).pow(2) < self.squared_radius;
                let near = others.iter().filter(|&&(v, at)| is_near(at) && u < v);
                edges.try_extend_uncounted(near.map(|&(v, _)| [u, v]))?;
            }
        }
        Ok(())
    }
}

#[test]
fn the_edges_are_all_pairs_within_the_radius() {
    for (scale, degree) in [(0, 3), (4, 2), (9, 0), (9, 3), (10, 150)] {
        let mut edges = draw(&Context::alone(2).unwrap(), scale, degree, 7).unwrap();
        let plane = Plane::new(scale, degree, 7);
        let points =
            Vec::from_iter((0..plane.width * plane.height).flat_map(|at| plane.points_in(at)));
        let pairs = points.iter().flat_map(|a| points.iter().map(move |b| (a, b)));
        let near = pairs.filter(|(a, b)| {
            a.0 < b.0 && (a.1[0] - b.1[0]).pow(2) + (a.1[1] - b.1[1]).pow(2) < plane.squared_radius
        });
        edges.sort_unstable();
        assert_eq!(edges, Vec::from_iter(near.map(|(a, b)| [a.0, b.0])));
        assert_eq!(points.len(), 1 << scale);
    }
}
