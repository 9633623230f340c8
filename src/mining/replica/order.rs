//! The order of the vertices: by label, then by descending degree, then as in the graph.

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::parallel::group::Indexed;
use crate::parallel::team::Team;
use crate::simd::Simd;
use crate::util::memory;
use crate::util::rows::Rows;

/// What a vertex is sorted by, and its position before that.
pub type Key = [u32; 3];

#[inline]
pub fn key(label: u32, degree: usize, position: usize) -> Key {
    [label, !(degree as u32), position as u32]
}

#[inline]
pub fn degree_in(key: &Key) -> u32 {
    !key[1]
}

/// Collective. The keys of all the graph's vertices, and its labels if they are to matter.
pub fn keys_of(graph: &Graph, labelled: bool) -> Result<(Vec<Key>, Vec<String>)> {
    let (comm, team, own) = (graph.context().comm(), graph.context().team(), graph.rows());
    let (labels, first) = (graph.labels().filter(|_| labelled), graph.ranges().own().start);
    let key_of = |local: usize| {
        key(labels.map_or(0, |labels| labels.own[local]), own.degree(local), first + local)
    };
    let keys = comm.all_gather_items(team.tabulate(own.count(), key_of)?)?;
    Ok((keys, labels.map_or(Vec::new(), |labels| labels.names.clone())))
}

pub struct Order {
    /// Where each vertex was before.
    pub positions: Vec<Vertex>,
    /// The labels, and where the vertices of each start. Without labels, all vertices have the first.
    pub labels: Vec<String>,
    pub label_starts: Vec<u32>,
}

impl Order {
    /// Of [`sorted`] keys.
    pub fn new(team: &Team, keys: Vec<Key>, labels: Vec<String>) -> Result<Self> {
        let positions = team.tabulate(keys.len(), |v| Vertex::new(keys[v][2] as usize))?;
        let start_of = |label: usize| keys.partition_point(|key| key[0] < label as u32) as u32;
        let label_starts = (0..=labels.len().max(1)).map(start_of).collect();
        Ok(Self { positions, labels, label_starts })
    }
}

/// Sorts keys that come in order of position.
pub fn sorted(team: &Team, keys: Vec<Key>) -> Result<Vec<Key>> {
    let most = keys.iter().map(degree_in).max().unwrap_or(0);
    let keys = grouped(team, keys, most, |key| most - degree_in(key))?;
    match keys.iter().map(|key| key[0]).max() {
        Some(last @ 1..) => grouped(team, keys, last, |key| key[0]),
        _ => Ok(keys),
    }
}

/// Sorts by a `class` from 0 to `last`, and keeps the order within each.
fn grouped(
    team: &Team,
    keys: Vec<Key>,
    last: u32,
    class: impl Fn(&Key) -> u32 + Sync,
) -> Result<Vec<Key>> {
    let source = Indexed(keys.len(), |at: usize| (class(&keys[at]) as usize, keys[at]));
    Ok(Rows::group(team, last as usize + 1, &source)?.items)
}

/// Fills `row` with the new `numbers` of the vertices of an `old` one, ascending.
#[inline]
pub fn renumber(row: &mut [u32], old: &[Vertex], numbers: &[u32]) {
    row.iter_mut().zip(old).for_each(|(new, old)| *new = numbers[old.number()]);
    Simd::best().sort_distinct(row);
}

/// The new number of the vertex at each position.
pub fn inverse(positions: &[Vertex]) -> Result<Vec<u32>> {
    let mut numbers = memory::zeroed::<u32>(positions.len())?;
    (0..).zip(positions).for_each(|(v, &position)| numbers[position.number()] = v);
    Ok(numbers)
}
