//! An in-place parallel sort.

use super::team::Team;

/// Sorts `items`: halves them around medians until each thread has a piece, then sorts the pieces.
pub fn sort<T: Ord + Send>(team: &Team, items: &mut [T]) {
    if items.is_sorted() {
        return;
    }
    let mut pieces = vec![items];
    while pieces.len() < team.threads() && pieces[0].len() > 1 << 14 {
        let halves = team.map(pieces, |piece| {
            let middle = piece.len() / 2;
            piece.select_nth_unstable(middle);
            <[_; 2]>::from(piece.split_at_mut(middle))
        });
        pieces = halves.into_iter().flatten().collect();
    }
    team.for_each(pieces, <[T]>::sort_unstable);
}
