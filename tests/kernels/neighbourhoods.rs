//! Label propagation and clustering coefficients, which look at the neighbours in both directions.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use rand::Rng;

use crate::graphs::{build, random_graph};
use crate::shapes::{at_every_shape, on_ranges_and};

#[test]
fn each_step_gives_a_vertex_the_commonest_label_around_it() {
    at_every_shape(8, |case| {
        let ((graph, naive), steps) = (random_graph(case), case.random.random_range(0..12));
        let mut labels = BTreeMap::from_iter(naive.out.keys().map(|&v| (v, v)));
        for _ in 0..steps {
            let mut votes = BTreeMap::<u64, BTreeMap<u64, u64>>::new();
            for (voter, vertex) in naive.arcs().into_iter().flat_map(|[u, v]| [(u, v), (v, u)]) {
                *votes.entry(vertex).or_default().entry(labels[&voter]).or_default() += 1;
            }
            let winner = |votes: BTreeMap<u64, u64>| {
                votes.into_iter().min_by_key(|&(label, count)| (Reverse(count), label))
            };
            labels.extend(
                votes.into_iter().map(|(vertex, votes)| (vertex, winner(votes).unwrap().0)),
            );
        }
        let found = purlin::cdlp(&graph, steps).unwrap();
        assert_eq!(
            case.rows::<u64>(&found.table().unwrap()),
            Vec::from_iter(labels.iter().map(|(&v, &label)| [v, label]))
        );
        assert_eq!(found.count(), BTreeSet::from_iter(labels.values()).len() as u64);
    });
}

#[test]
fn labels_that_swap_forever_end_as_the_number_of_steps_says() {
    at_every_shape(1, |case| {
        let pair = build(case, &[[1, 2]], false);
        let after = |steps| case.rows::<u64>(&purlin::cdlp(&pair, steps).unwrap().table().unwrap());
        assert_eq!([after(u64::MAX - 1), after(u64::MAX)], [[[1, 1], [2, 2]], [[1, 2], [2, 1]]]);
    });
}

#[test]
fn a_coefficient_is_the_share_of_the_arcs_that_could_join_the_neighbours() {
    on_ranges_and("cells", 8, |case| {
        let (graph, naive) = random_graph(case);
        let coefficient = |around: &BTreeSet<u64>| {
            let arcs: usize =
                around.iter().map(|u| naive.out[u].intersection(around).count()).sum();
            if around.len() < 2 {
                0.0
            } else {
                arcs as f64 / (around.len() * (around.len() - 1)) as f64
            }
        };
        let (found, expected) = (
            purlin::lcc(&graph).unwrap(),
            Vec::from_iter(naive.undirected().out.values().map(coefficient)),
        );
        assert_eq!(
            Vec::from_iter(case.rows::<f64>(&found.table().unwrap()).iter().map(|row| row[1])),
            expected
        );
        assert!(
            (found.mean() - expected.iter().sum::<f64>() / expected.len().max(1) as f64).abs()
                < 1e-12
        );
    });
}
