//! Where each rank stands in the grid.

use std::ops::Range;

use crate::util::{even_share, share_holding};

/// Rows of consecutive ranks. The first `columns` ranks of each row hold a block. If the ranks do
/// not divide evenly, some rows have one more, which holds none but still owns its vertices.
#[derive(Clone, Copy)]
pub struct Shape {
    ranks: usize,
    rows: usize,
    pub columns: usize,
}

impl Shape {
    /// The shape in which a block has the fewest vertices along its two sides.
    pub fn new(ranks: usize) -> Self {
        let sides = |rows: usize| 1.0 / rows as f64 + 1.0 / (ranks / rows) as f64;
        let rows = (1..=ranks.isqrt()).min_by(|&a, &b| sides(a).total_cmp(&sides(b))).unwrap_or(1);
        Self { ranks, rows, columns: ranks / rows }
    }

    fn row(self, number: usize) -> Range<usize> {
        even_share(self.ranks, self.rows, number)
    }

    /// The ranks in the row of `rank`.
    pub fn row_around(self, rank: usize) -> Range<usize> {
        self.row(share_holding(self.ranks, self.rows, rank))
    }

    /// The ranks in the column of `rank`.
    pub fn column_around(self, rank: usize) -> impl Iterator<Item = usize> + Clone {
        let column = self.column_of(rank);
        (0..self.ranks).filter(move |&other| self.column_of(other) == column)
    }

    /// The ranks without a block are dealt out among the columns.
    fn column_of(self, rank: usize) -> usize {
        let row = share_holding(self.ranks, self.rows, rank);
        if self.holds_block(rank) { rank - self.row(row).start } else { row % self.columns }
    }

    /// The column of each rank.
    pub fn columns_by_rank(self) -> Vec<usize> {
        (0..self.ranks).map(|rank| self.column_of(rank)).collect()
    }

    pub fn holds_block(self, rank: usize) -> bool {
        rank - self.row_around(rank).start < self.columns
    }
}

#[test]
fn every_pair_of_ranks_has_one_block() {
    for ranks in 1..=70 {
        let shape = Shape::new(ranks);
        assert!(shape.rows + shape.columns <= 3 * ranks.isqrt() + 1, "{ranks} ranks");
        for (tail, head) in (0..ranks).flat_map(|tail| (0..ranks).map(move |head| (tail, head))) {
            let holds =
                |&rank: &usize| shape.holds_block(rank) && shape.row_around(tail).contains(&rank);
            assert_eq!(shape.column_around(head).filter(holds).count(), 1);
        }
    }
}
