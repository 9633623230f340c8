//! The portable forms, which also define what the vector forms must return.

use super::marks::{Positions, has_bit};

/// An entry of an edge that is alive is below this.
pub const DEAD: u32 = 1 << 31;

/// The rows of an edge's two ends, for [`list_losses`].
///
/// A row's entry for a neighbour is below [`DEAD`] if that edge is alive, and `dying` if it is
/// being deleted now.
pub struct BrokenEdge<'a> {
    /// The two ends, as keys.
    pub ends: [u32; 2],
    /// The first end's neighbours, ascending.
    pub keys: &'a [u32],
    /// The first end's entries, then the second's, whose neighbours have been marked.
    pub entries: [&'a [u32]; 2],
    /// The entry of a dying edge.
    pub dying: u32,
}

pub fn tally_common(
    keys: &[u32],
    tallies: &mut [u32],
    marked: &Positions,
    positions: &mut Vec<u32>,
) {
    for (&key, tally) in keys.iter().zip(tallies) {
        let found = marked.get(key);
        *tally += u32::from(found.is_some());
        push_if(positions, found.unwrap_or(0) as u32, found.is_some());
    }
}

pub fn list_losses(
    edge: &BrokenEdge,
    marked: &Positions,
    losses: &mut [Vec<u32>; 2],
) -> [usize; 2] {
    let mut above = [0; 2];
    for (&key, &entry) in edge.keys.iter().zip(edge.entries[0]) {
        let Some(position) = marked.get(key) else { continue };
        let entries = [entry, edge.entries[1][position]];
        for end in 0..2 {
            let (own, other, is_above) = (entries[end], entries[1 - end], key > edge.ends[end]);
            let loses = (own < DEAD) & ((other < DEAD) | (other == edge.dying) & is_above);
            push_if(&mut losses[end], own, loses);
            above[end] += usize::from(loses & is_above);
        }
    }
    above
}

pub fn select_members(keys: &[u32], set: &[u32], inside: bool, out: &mut Vec<u32>) {
    keys.iter().for_each(|&key| push_if(out, key, has_bit(set, key) == inside));
}

pub fn count_members(keys: &[u32], set: &[u32]) -> usize {
    keys.iter().filter(|&&key| has_bit(set, key)).count()
}

/// Pushing and taking back spares a branch that no processor can predict.
#[inline]
fn push_if(list: &mut Vec<u32>, value: u32, keep: bool) {
    list.push(value);
    list.truncate(list.len() - usize::from(!keep));
}
