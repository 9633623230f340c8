//! The order of the vertices: by label, then by descending degree, then as in the graph.

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::parallel::team::Team;
use crate::util::memory;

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
        Ok(Self {
            positions,
            label_starts: (0..=labels.len().max(1)).map(start_of).collect(),
            labels,
        })
    }
}

/// Sorts keys that come in order of position.
pub fn sorted(keys: Vec<Key>) -> Result<Vec<Key>> {
    let most = keys.iter().map(degree_in).max().unwrap_or(0);
    let keys = counting_sort(keys, most, |key| most - degree_in(key))?;
    match keys.iter().map(|key| key[0]).max() {
        Some(last @ 1..) => counting_sort(keys, last, |key| key[0]),
        _ => Ok(keys),
    }
}

/// Sorts by a `class` from 0 to `last`, and keeps the order within each.
fn counting_sort(keys: Vec<Key>, last: u32, class: impl Fn(&Key) -> u32) -> Result<Vec<Key>> {
    let mut next = memory::zeroed::<usize>(last as usize + 1)?;
    keys.iter().for_each(|key| next[class(key) as usize] += 1);
    next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    let mut sorted = memory::zeroed(keys.len())?;
    for key in keys {
        let place = &mut next[class(&key) as usize];
        sorted[*place] = key;
        *place += 1;
    }
    Ok(sorted)
}

/// The new number of the vertex at each position.
pub fn inverse(positions: &[Vertex]) -> Result<Vec<u32>> {
    let mut numbers = memory::zeroed::<u32>(positions.len())?;
    (0..).zip(positions).for_each(|(v, &position)| numbers[position.number()] = v);
    Ok(numbers)
}
