use purlin::DisjointSets;
use rand::Rng;

use crate::graphs::random_graph;
use crate::naive::Naive;
use crate::shapes::{at_every_shape, on_ranges_and};

#[test]
fn labels_are_the_smallest_ids() {
    on_ranges_and("grid", 16, |case| {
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

#[test]
fn hooking_joins_scattered_paths_and_stars() {
    on_ranges_and("grid", 4, |case| {
        purlin::internals::set_batch_limit(case.context, 16);
        let mut ids = Vec::from_iter(0..1500);
        rand::seq::SliceRandom::shuffle(&mut ids[..], &mut case.random);
        let edges = Vec::from_iter((1..1500).map(|at| match case.seed {
            0 => [ids[at - 1], ids[at]],
            1 => [ids[at], 1499],
            2 => [ids[at / 7 * 7], ids[at]],
            _ => [ids[at], case.random.random_range(0..1500)],
        }));
        let labels = Naive::new(&edges, false).components();
        let expected = Vec::from_iter(labels.iter().map(|(&vertex, &label)| [vertex, label]));
        let found = purlin::components(&crate::graphs::build(case, &edges, false)).unwrap();
        assert_eq!(case.rows::<u64>(&found.table().unwrap()), expected);
        let size = |root: &u64| labels.values().filter(|label| *label == root).count() as u64;
        let roots = labels.iter().filter(|(vertex, label)| vertex == label);
        assert_eq!(found.count(), roots.clone().count() as u64);
        assert_eq!(Some(found.largest()), roots.map(|root| size(root.0)).max());
    });
}

/// Most vertices hang under an earlier one, as a crawl's pages do, and the others join them late.
#[test]
fn a_crawl_s_tree_is_continued_from_rank_to_rank() {
    at_every_shape(6, |case| {
        let (len, strays) = (3000, [0.0, 0.05, 0.6][case.seed as usize % 3]);
        let mut edges = Vec::new();
        for page in 1..len {
            if page > len / 3 && case.random.random_bool(strays) {
                edges.push([page, case.random.random_range(page..len)]);
            } else {
                edges.push([page, case.random.random_range(case.seed / 3..page.max(2))]);
            }
        }
        edges.push([0, len - 1]);
        let labels = Naive::new(&edges, false).components();
        let expected = Vec::from_iter(labels.iter().map(|(&vertex, &label)| [vertex, label]));
        let found = purlin::components(&crate::graphs::build(case, &edges, false)).unwrap();
        assert_eq!(case.rows::<u64>(&found.table().unwrap()), expected);
    });
}
