//! Random graphs of many shapes, with dense or sparse ids, loops and repeats.

use purlin::Graph;
use rand::Rng;
use rand::seq::SliceRandom;

use crate::naive::Naive;
use crate::shapes::Case;

/// The seed picks the shape; some are large enough for the threads to share the work.
pub fn random_edges(case: &mut Case) -> Vec<[u64; 2]> {
    let random = &mut case.random;
    let mut edges = Vec::new();
    let mut scatter = |vertices: u64, count: u64, skew: i32| {
        let mut end = || (random.random::<f64>().powi(skew) * vertices as f64) as u64;
        edges.extend((0..count).map(|_| [end(), end()]));
    };
    match case.seed % 8 {
        0 => scatter(0, 0, 1),
        1 => scatter(3, 4, 1),
        2 => scatter(30, 250, 1),
        3 => scatter(400, 300, 1),
        4 => scatter(300, 1500, 3),
        5 => scatter(6000, 14000, 2),
        // Overlapping cliques, which fall at different thresholds and many edges at once.
        6 => (0..40).for_each(|_| {
            let cast: Vec<u64> =
                (0..random.random_range(2..22)).map(|_| random.random_range(0..260)).collect();
            edges.extend(cast.iter().flat_map(|&u| cast.iter().map(move |&v| [u, v])));
        }),
        // A band with gaps, which is deep and falls apart.
        _ => edges.extend(
            (0..700).map(|at| [at / 3, at / 3 + 1 + at % 3]).filter(|_| random.random_bool(0.75)),
        ),
    }
    let mut ids: Vec<u64> = match random.random_range(0..4) {
        0 => (0..6000).collect(),
        1 => (0..6000).map(|at| 7 + 3 * at).collect(),
        2 => (0..6000).map(|at| u64::MAX - at).collect(),
        _ => (0..6000).map(|_| random.random::<u64>() >> random.random_range(0..40)).collect(),
    };
    if random.random() {
        ids.shuffle(random);
    }
    edges.shuffle(random);
    edges.into_iter().map(|edge| edge.map(|end| ids[end as usize])).collect()
}

/// A square mesh whose vertices reach 1 or 2 steps, with gaps. Some ids are swapped, so that a few
/// triangles span three ranks.
pub fn mesh_edges(case: &mut Case, side: u64) -> Vec<[u64; 2]> {
    let (random, mut ids) = (&mut case.random, Vec::from_iter(0..side * side + 3 * side));
    for _ in 0..side {
        ids.swap(
            random.random_range(0..side * side) as usize,
            random.random_range(0..side * side) as usize,
        );
    }
    let steps = [1, side, side + 1, side - 1, 2, 2 * side, side + 2];
    let (steps, kept) = (
        &steps[..[3, 4, 7, 7][case.seed as usize % 4]],
        [0.98, 0.8, 0.8, 0.3][case.seed as usize % 4],
    );
    let pairs = (0..side * side).flat_map(|at| steps.iter().map(move |step| [at, at + step]));
    pairs
        .filter(|_| random.random_bool(kept))
        .map(|ends| ends.map(|end| ids[end as usize]))
        .collect()
}

/// Nearly all vertices have their neighbours at the same distances in id. The others lack an edge,
/// have an extra one, or lie at either end.
pub fn lattice_edges(case: &mut Case, steps: &[u64]) -> Vec<[u64; 2]> {
    const VERTICES: u64 = 12_000;
    let pairs = (0..VERTICES).flat_map(|at| steps.iter().map(move |step| [at, at + step]));
    let mut edges = Vec::from_iter(pairs.filter(|_| case.random.random_bool(0.998)));
    edges.extend((0..8).map(|_| [0; 2].map(|_| case.random.random_range(0..VERTICES))));
    edges
}

/// The graph of `edges`, which are dealt out so that the last of several ranks passes none.
pub fn build(case: &Case, edges: &[[u64; 2]], directed: bool) -> Graph {
    let (rank, givers) = (case.context.rank(), (case.context.ranks() - 1).max(1));
    let own = edges.iter().enumerate().filter(|(at, _)| at % givers == rank).map(|(_, &edge)| edge);
    Graph::from_edges(case.context, &own.collect::<Vec<_>>(), directed).unwrap()
}

/// A random graph, directed or not, and its naive twin.
pub fn random_graph(case: &mut Case) -> (Graph, Naive) {
    let (edges, directed) = (random_edges(case), case.random.random());
    (build(case, &edges, directed), Naive::new(&edges, directed))
}
