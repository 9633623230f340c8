//! The primitives that move data, apart from any kernel. Those within a rank have unit tests.

use std::collections::BTreeMap;

use purlin::internals;
use rand::Rng;

use crate::graphs::build;
use crate::naive::Naive;
use crate::shapes::{Case, at_every_shape, on_many_threads};

fn agree_with_naive_answers(case: &mut Case) {
    let (vertices, count) = [(9000, 40_000), (9000, 7000), (3, 2)][case.seed as usize];
    let mut end = |skew| (case.random.random::<f64>().powi(skew) * vertices as f64) as u64;
    let mut edges = Vec::from_iter((0..count).map(|_| [end(1), end(6)]));
    // Loops add every id, so that each is its vertex's number.
    edges.extend((0..vertices).map(|id| [id, id]));
    let graph = build(case, &edges, false);

    let mut ends = vec![0; vertices as usize];
    edges.iter().for_each(|edge| ends[edge[1] as usize] += case.context.ranks() as u32);
    assert_eq!(internals::count_ends(&graph, &edges).unwrap(), ends);

    let from_root = (2..vertices).step_by(1000).map(|source| [vertices, source]);
    let rooted = Naive::new(&Vec::from_iter(edges.iter().copied().chain(from_root)), false);
    let depths = rooted.depths(vertices);
    let hops = (0..vertices).map(|id| depths.get(&id).map_or(u32::MAX, |&depth| depth as u32 - 1));
    assert!(hops.eq(internals::hops_from(&graph, |vertex| vertex % 1000 == 2).unwrap()));

    // The labels are the even numbers, so those of the contracted graph are their halves.
    let (mut sizes, mut weights) = (BTreeMap::new(), BTreeMap::new());
    (0..vertices).for_each(|id| *sizes.entry(id % 500 / 2).or_insert(0) += 1);
    for ends in Naive::new(&edges, false).arcs() {
        *weights.entry(ends.map(|id| id as u32 % 500 / 2)).or_insert(0) += 1;
    }
    let arcs = weights.into_iter().filter(|([u, v], _)| u != v).map(|([u, v], sum)| [u, v, sum]);
    let expected = (sizes.into_values().collect(), arcs.collect());
    assert_eq!(internals::contract(&graph, |vertex| vertex % 500 / 2 * 2).unwrap(), expected);
}

#[test]
fn the_channel_the_edge_map_and_contraction_agree_with_naive_answers() {
    at_every_shape(3, agree_with_naive_answers);
    on_many_threads(agree_with_naive_answers);
}
