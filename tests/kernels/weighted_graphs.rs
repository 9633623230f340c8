//! Random graphs with weights of many kinds, and their naive twins.

use std::collections::BTreeMap;

use purlin::{Graph, Merge};
use rand::Rng;

use crate::naive::Naive;
use crate::shapes::Case;

pub struct Weighted {
    pub graph: Graph,
    pub naive: Naive,
    /// That of each arc. An undirected edge is two.
    pub weights: BTreeMap<[u64; 2], f64>,
}

pub const KINDS: u64 = 7;

/// Each kind has its own storage, or makes a search take another course.
pub fn draw_weight(case: &mut Case, kind: u64) -> f64 {
    let random = &mut case.random;
    match kind % KINDS {
        0 => random.random_range(1..=255).into(),
        1 => random.random_range(0..3).into(),
        2 => random.random_range(0..100_000).into(),
        // Two of these overflow 32 bits.
        3 => random.random_range(1 << 31..=u32::MAX).into(),
        4 => random.random(),
        5 => 10f64.powi(random.random_range(-300..300)),
        _ => 0.5,
    }
}

impl Weighted {
    /// The `edges` are dealt out so that the last of several ranks passes none.
    pub fn new(
        case: &Case,
        edges: &[[u64; 2]],
        given: &[f64],
        directed: bool,
        merge: Merge,
    ) -> Self {
        let (rank, givers) = (case.context.rank(), (case.context.ranks() - 1).max(1));
        let own = edges.iter().zip(given).enumerate().filter(|(at, _)| at % givers == rank);
        let (own, own_weights): (Vec<[u64; 2]>, Vec<f64>) =
            own.map(|(_, (&ends, &weight))| (ends, weight)).unzip();
        let graph =
            Graph::from_weighted_edges(case.context, &own, &own_weights, directed, Some(merge));
        let mut repeats = BTreeMap::<_, Vec<f64>>::new();
        for (&[u, v], &weight) in edges.iter().zip(given).filter(|([u, v], _)| u != v) {
            repeats.entry([u, v]).or_default().push(weight);
            if !directed {
                repeats.entry([v, u]).or_default().push(weight);
            }
        }
        let settle = |(arc, mut all): ([u64; 2], Vec<f64>)| {
            all.sort_by(f64::total_cmp);
            match merge {
                Merge::Min => (arc, all[0]),
                Merge::Max => (arc, all[all.len() - 1]),
                _ => (arc, all.iter().sum()),
            }
        };
        Self {
            graph: graph.unwrap(),
            naive: Naive::new(edges, directed),
            weights: repeats.into_iter().map(settle).collect(),
        }
    }

    pub fn random(case: &mut Case, edges: &[[u64; 2]], kind: u64, directed: bool) -> Self {
        let given = Vec::from_iter(edges.iter().map(|_| draw_weight(case, kind)));
        let merge = [Merge::Min, Merge::Max, Merge::Sum][case.random.random_range(0..3)];
        Self::new(case, edges, &given, directed, merge)
    }
}

/// The weight of each arc, by way of an edge list.
pub fn weights_of(case: &Case, graph: &Graph) -> BTreeMap<[u64; 2], f64> {
    graph.write(case.path("listed.wel")).unwrap();
    let (text, mut weights) =
        (std::fs::read_to_string(case.path("listed.wel")).unwrap(), BTreeMap::new());
    for words in text
        .lines()
        .map(|line| Vec::from_iter(line.split(' ')))
        .filter(|words| words[0] != words[1])
    {
        let ([u, v], weight) =
            ([0, 1].map(|at| words[at].parse().unwrap()), words[2].parse().unwrap());
        weights.insert([u, v], weight);
        weights.extend((!graph.is_directed()).then_some(([v, u], weight)));
    }
    weights
}
