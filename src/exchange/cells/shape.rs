//! Which ranks hold an edge: its home, and the cells that have a copy.

use crate::graph::vertex::Vertex;
use crate::util::order::inserted;
use crate::util::random::{mix, scaled_below};

/// The axes on which an edge's lower and higher end lie, for each of its three places in a triangle.
pub const ROLES: [[usize; 2]; 3] = [[0, 1], [0, 2], [1, 2]];

/// The lengths of the three axes of a box of cells. Any further ranks hold no cell.
#[derive(Clone, Copy)]
pub struct Shape([usize; 3]);

impl Shape {
    /// The shape in which a cell holds the fewest edges.
    pub fn new(ranks: usize) -> Self {
        let with_first =
            |i: usize| (i..=(ranks / i).isqrt()).map(move |j| Self([i, j, ranks / i / j]));
        let shapes = (1..=ranks.isqrt()).flat_map(with_first);
        shapes.min_by(|a, b| a.share().total_cmp(&b.share())).expect("there is a rank")
    }

    fn cells(self) -> usize {
        self.0.iter().product()
    }

    /// The copies that are made of each edge.
    pub fn copies(self) -> usize {
        self.0.iter().sum()
    }

    /// The copies in one cell, as a share of all edges.
    pub fn share(self) -> f64 {
        self.copies() as f64 / self.cells() as f64
    }

    fn rank_at(self, [i, j, k]: [usize; 3]) -> usize {
        (i * self.0[1] + j) * self.0[2] + k
    }

    fn position_of(self, rank: usize) -> [usize; 3] {
        [rank / self.0[2] / self.0[1], rank / self.0[2] % self.0[1], rank % self.0[2]]
    }
}

/// The colours of an edge's lower and higher end. All edges with the same go to the same cells.
pub type Colours = [u32; 2];

/// A vertex's *colour* is a hash, which gives it a position on each axis.
pub struct Palette {
    shape: Shape,
    colour_of_hash: Vec<u32>,
    positions: Vec<[usize; 3]>,
}

impl Palette {
    /// The positions on all axes rise together, so there are few colours, and so few partners.
    pub fn new(shape: Shape) -> Self {
        let position = |hash: usize| shape.0.map(|length| hash * length / shape.cells());
        let mut positions = Vec::from_iter((0..shape.cells()).map(position));
        positions.dedup();
        let colour = |hash| positions.partition_point(|other| *other < position(hash)) as u32;
        Self { shape, colour_of_hash: (0..shape.cells()).map(colour).collect(), positions }
    }

    #[inline]
    pub fn colours(&self, edge: [Vertex; 2]) -> Colours {
        edge.map(|end| self.colour_of_hash[hash_below(end.into(), self.colour_of_hash.len())])
    }

    /// The rank that keeps an edge's value. It depends on the lower end and on the colour of the
    /// higher, so rows stay long enough to pack well.
    #[inline]
    pub fn home(&self, edge: [Vertex; 2]) -> usize {
        self.home_at(self.colours(edge), hash_below(!u64::from(edge[0]), self.shape.0[2]))
    }

    fn home_at(&self, colours: Colours, k: usize) -> usize {
        let [lower, higher] = colours.map(|colour| &self.positions[colour as usize]);
        self.shape.rank_at([lower[0], higher[1], k])
    }

    /// The [`ROLES`] in which `rank` holds the edges of these colours.
    pub fn roles(&self, rank: usize, colours: Colours) -> impl Iterator<Item = [usize; 2]> + use<> {
        let (cell, ends) =
            (self.shape.position_of(rank), colours.map(|c| self.positions[c as usize]));
        let is_cell = rank < self.shape.cells();
        let lies_here = move |&[x, y]: &[usize; 2]| [ends[0][x], ends[1][y]] == [cell[x], cell[y]];
        ROLES.into_iter().filter(move |role| is_cell && lies_here(role))
    }

    /// The ranks that hold the edges of these colours, ascending: three lines through the box.
    pub fn holders(&self, colours: Colours) -> Vec<usize> {
        let ends = colours.map(|colour| self.positions[colour as usize]);
        let line = |[x, y]: [usize; 2]| {
            (0..self.shape.0[3 - x - y]).map(move |along| {
                let mut cell = [along; 3];
                (cell[x], cell[y]) = (ends[0][x], ends[1][y]);
                self.shape.rank_at(cell)
            })
        };
        distinct(ROLES.into_iter().flat_map(line))
    }

    /// The ranks that hold copies of the edges at home on `rank`, and the homes of its own copies.
    pub fn partners(&self, rank: usize) -> [Vec<usize>; 2] {
        let count = self.positions.len() as u32;
        let all = (0..count).flat_map(|lower| (0..count).map(move |higher| [lower, higher]));
        let homes = |colours| (0..self.shape.0[2]).map(move |k| self.home_at(colours, k));
        let at_home = all.clone().filter(|&colours| homes(colours).any(|home| home == rank));
        let copied = all.filter(|&colours| self.roles(rank, colours).next().is_some());
        let holders = distinct(at_home.flat_map(|colours| self.holders(colours)));
        [holders, distinct(copied.flat_map(homes))]
    }
}

#[inline]
fn hash_below(value: u64, bound: usize) -> usize {
    scaled_below(mix(value), bound as u64) as usize
}

fn distinct(ranks: impl Iterator<Item = usize>) -> Vec<usize> {
    Vec::from_iter(inserted::<std::collections::BTreeSet<_>, _>(ranks))
}

#[test]
fn each_triangle_lies_in_one_cell_and_partners_agree() {
    for ranks in [1, 2, 7, 8, 12, 23, 27, 31, 64, 100] {
        let palette = Palette::new(Shape::new(ranks));
        let partners = Vec::from_iter((0..ranks).map(|rank| palette.partners(rank)));
        for (home, cell) in (0..ranks).flat_map(|home| (0..ranks).map(move |cell| (home, cell))) {
            assert_eq!(partners[home][0].contains(&cell), partners[cell][1].contains(&home));
        }
        for triangle in (0..200).map(|at| [at, 3 * at + 1, 7 * at + 2].map(Vertex::new)) {
            let holds = |rank: usize, role: [usize; 2]| {
                let edge = role.map(|axis| triangle[axis]);
                let is_held = palette.roles(rank, palette.colours(edge)).any(|held| held == role);
                assert!(!is_held || partners[palette.home(edge)][0].contains(&rank));
                is_held
            };
            let cells = (0..ranks).filter(|&rank| ROLES.into_iter().all(|role| holds(rank, role)));
            assert_eq!(cells.count(), 1);
        }
    }
}
