use std::collections::BTreeMap;

use purlin::Merge;
use rand::Rng;
use rand::seq::SliceRandom;

use crate::graphs::{build, random_edges, random_graph};
use crate::shapes::at_every_shape;
use crate::weighted_graphs::{KINDS, Weighted};

#[test]
fn parts_are_balanced_and_the_cut_is_as_reported() {
    at_every_shape(7, |case| {
        case.seed += 1;
        let (graph, naive) = random_graph(case);
        let count = case.random.random_range(1..=naive.out.len().min(9));
        let found = purlin::partition(&graph, count as u32, case.seed).unwrap();
        let parts = case.rows::<usize>(&found.table().unwrap()).concat();
        assert_eq!(parts.len(), naive.out.len());
        let part_of: BTreeMap<_, _> = naive.out.keys().zip(&parts).collect();
        let cut =
            naive.undirected().edges().iter().filter(|[u, v]| part_of[u] != part_of[v]).count();
        assert_eq!(found.cut_edges(), cut as u64);

        let mut sizes = vec![0.0f64; count];
        parts.iter().for_each(|&part| sizes[part] += 1.0);
        assert!(!sizes.contains(&0.0));
        let (mean, largest) =
            (parts.len() as f64 / count as f64, sizes.into_iter().fold(0.0, f64::max));
        assert!(largest <= mean.ceil().max(1.03 * mean));
        assert_eq!(found.imbalance(), largest / mean - 1.0);
    });
}

#[test]
fn planted_communities_are_found() {
    at_every_shape(1, |case| {
        let mut ids: Vec<u64> = (0..4000).collect();
        ids.shuffle(&mut case.random);
        let mut edges: Vec<_> = (0..32_000)
            .map(|at| [at / 8, at / 8000 * 1000 + case.random.random_range(0..1000)])
            .collect();
        edges.extend((0..400).map(|at| [10 * at, (10 * at + 1000) % 4000]));
        let graph = build(
            case,
            &edges.iter().map(|edge| edge.map(|end| ids[end])).collect::<Vec<_>>(),
            false,
        );
        assert_eq!(purlin::partition(&graph, 4, 1).unwrap().cut_edges(), 400);
    });
}

#[test]
fn a_dense_core_stays_whole_and_sheds_only_leaves() {
    at_every_shape(1, |case| {
        let mut in_core = || case.random.random_range(0..1000);
        let mut edges = Vec::from_iter((0..10_000).map(|_| [in_core(), in_core()]));
        edges.extend((1000..4000).map(|leaf| [leaf, in_core()]));
        let graph = build(case, &edges, false);
        let cuts = (1..4).map(|seed| purlin::partition(&graph, 2, seed).unwrap().cut_edges());
        // The core's part holds at most 2060 vertices, and each of the others costs an edge.
        assert_eq!(cuts.min(), Some(4000 - 2060));
    });
}

#[test]
fn no_part_is_left_empty() {
    at_every_shape(1, |case| {
        let path: Vec<_> = (1..130).map(|vertex| [vertex - 1, vertex]).collect();
        let graph = build(case, &path, false);
        for count in [64, 100, 130] {
            let found = purlin::partition(&graph, count, 1).unwrap();
            let parts = case.rows::<u32>(&found.table().unwrap()).concat();
            assert!((0..count).all(|part| parts.contains(&part)), "{count} parts");
            let cut = parts.windows(2).filter(|ends| ends[0] != ends[1]).count();
            assert_eq!(found.cut_edges(), cut as u64);
        }
    });
}

#[test]
fn vertex_weights_are_balanced_and_the_cuts_weight_is_as_reported() {
    at_every_shape(5, |case| {
        case.seed += 3;
        let (edges, kind) = (random_edges(case), case.random.random_range(0..KINDS));
        let Weighted { graph, naive, weights } = Weighted::random(case, &edges, kind, false);
        let most = [3, 100, u64::from(u32::MAX) - 1][case.random.random_range(0..3)];
        let loads =
            Vec::from_iter(naive.out.keys().map(|&v| [v, case.random.random_range(0..=most)]));
        let (graph, count) =
            (graph.with_vertex_weights(&loads).unwrap(), case.random.random_range(2..5));
        let found = purlin::partition(&graph, count as u32, 1).unwrap();
        let parts = case.rows::<usize>(&found.table().unwrap()).concat();
        let part_of: BTreeMap<_, _> = naive.out.keys().zip(&parts).collect();
        let cut: f64 = weights
            .iter()
            .filter(|([u, v], _)| u < v && part_of[u] != part_of[v])
            .map(|arc| arc.1)
            .sum();
        assert!((found.cut_weight() - cut).abs() <= 1e-12 * cut);
        let mut sizes = vec![0; count];
        parts.iter().zip(&loads).for_each(|(&part, load)| sizes[part] += load[1]);
        let mean = sizes.iter().sum::<u64>() as f64 / count as f64;
        assert_eq!(found.imbalance(), sizes.into_iter().max().unwrap() as f64 / mean - 1.0);
        assert!(found.imbalance() < 0.0301, "{}", found.imbalance());
    });
}

#[test]
fn a_light_seam_is_cut_though_it_has_more_edges() {
    at_every_shape(3, |case| {
        // A ladder, whose rails are heavy. Without weights, two edges would part it.
        let rails = (0..398).map(|at| [at, at + 2]);
        let edges = Vec::from_iter(rails.chain((0..200).map(|at| [2 * at, 2 * at + 1])));
        let unit = [1.0, 1e-200, 1e200][case.seed as usize];
        let weights =
            Vec::from_iter((0..edges.len()).map(|at| unit * if at < 398 { 1000.0 } else { 1.0 }));
        let ladder = Weighted::new(case, &edges, &weights, false, Merge::Min).graph;
        assert_eq!(purlin::partition(&ladder, 2, 1).unwrap().cut_edges(), 200);
    });
}

#[test]
fn a_few_very_heavy_edges_do_not_hide_the_light_seam() {
    at_every_shape(3, |case| {
        // A grid, whose rows hang together by light edges.
        let (side, heavy) = [(12, 1e6), (12, 1e15), (60, 1e15)][case.seed as usize];
        let down = (0..side * (side - 1)).map(|at| ([at, at + side], 1.0));
        let across = (0..side * side).filter(|at| at % side < side - 1);
        let across = across.map(|at| ([at, at + 1], if at % 13 % 6 == 1 { heavy } else { 100.0 }));
        let (edges, weights): (Vec<_>, Vec<_>) = down.chain(across).unzip();
        let grid = Weighted::new(case, &edges, &weights, false, Merge::Min).graph;
        let cut = purlin::partition(&grid, 2, 1).unwrap().cut_weight();
        assert!(cut <= 2.0 * side as f64, "{cut}");
    });
}
