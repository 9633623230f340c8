use purlin::DisjointSets;
use rand::Rng;

use crate::graphs::random_graph;
use crate::naive::Naive;
use crate::shapes::at_every_shape;

#[test]
fn labels_are_the_smallest_ids() {
    at_every_shape(16, |case| {
        let (graph, naive) = random_graph(case);
        let (found, naive) = (purlin::components(&graph).unwrap(), naive.undirected());
        let labels = naive.components();
        let expected: Vec<_> = labels.iter().map(|(&vertex, &label)| [vertex, label]).collect();
        assert_eq!(case.rows::<u64>(&found.table().unwrap()), expected);
        assert_eq!(
            found.count(),
            labels.iter().filter(|(vertex, label)| vertex == label).count() as u64
        );
        let largest = naive.groups().iter().map(Vec::len).max().unwrap_or(labels.len().min(1));
        assert_eq!(found.largest(), largest as u64);
    });
}

#[test]
fn merged_sets_hold_every_ranks_unions() {
    at_every_shape(4, |case| {
        let len = [1, 20, 300, 15_000][case.seed as usize];
        let mut sets = DisjointSets::new(case.context, len).unwrap();
        let mut all: Vec<_> = (0..len).map(|element| [element; 2]).collect();
        for _ in 0..3 {
            let pairs: Vec<_> =
                (0..len / 3).map(|_| [0; 2].map(|_| case.random.random_range(0..len))).collect();
            let own = pairs.iter().skip(case.context.rank()).step_by(case.context.ranks());
            sets.union(&own.copied().collect::<Vec<_>>()).unwrap();
            sets.merge().unwrap();
            all.extend(pairs);
            for (element, root) in Naive::new(&all, false).components() {
                assert_eq!(sets.find(element).unwrap(), root);
            }
        }
        let sent = || case.context.usage().unwrap().bytes_sent[case.context.rank()];
        let before = sent();
        sets.merge().unwrap();
        assert!(sent() - before < 2000, "a merge with no news sends only its headers");
    });
}
