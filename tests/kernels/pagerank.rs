use std::collections::{BTreeMap, BTreeSet};

use purlin::{Column, PageRankOptions};
use rand::Rng;
use rand::seq::IteratorRandom;

use crate::graphs::{build, lattice_edges, random_edges, random_graph};
use crate::naive::Naive;
use crate::shapes::{Case, at_every_shape, on_ranges_and};
use crate::weighted_graphs::{KINDS, Weighted};

/// The scores after each number of steps, in the order of the ids.
fn steps(naive: &Naive, damping: f64) -> impl Iterator<Item = Vec<f64>> {
    let position: BTreeMap<_, _> = naive.out.keys().zip(0..).collect();
    let rows: Vec<Vec<usize>> =
        naive.out.values().map(|row| row.iter().map(|v| position[v]).collect()).collect();
    let n = rows.len() as f64;
    std::iter::successors(Some(vec![1.0 / n; rows.len()]), move |old| {
        let dangling: f64 =
            rows.iter().zip(old).filter(|(row, _)| row.is_empty()).map(|(_, score)| score).sum();
        let mut new = vec![(1.0 - damping) / n + damping / n * dangling; rows.len()];
        for (row, score) in rows.iter().zip(old) {
            row.iter().for_each(|&to| new[to] += damping * score / row.len() as f64);
        }
        Some(new)
    })
}

fn scores(case: &Case, ranking: &purlin::PageRank) -> Vec<f64> {
    case.rows::<f64>(&ranking.table().unwrap()).iter().map(|row| row[1]).collect()
}

fn assert_close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    found
        .iter()
        .zip(expected)
        .for_each(|(a, b)| assert!((a - b).abs() < 1e-5 * b, "{a} is not {b}"));
}

#[test]
fn fixed_steps_follow_the_definition() {
    on_ranges_and("grid", 8, |case| {
        let ((graph, naive), mut options) = (random_graph(case), PageRankOptions::default());
        let count = case.random.random_range(0..25);
        (options.damping, options.iterations) =
            ([0.0, 0.5, 0.85, 0.999][case.random.random_range(0..4)], Some(count));
        let ranking = purlin::pagerank(&graph, &options).unwrap();
        let found = scores(case, &ranking);
        assert_close(&found, &steps(&naive, options.damping).nth(count as usize).unwrap());
        assert_eq!(ranking.iterations(), count);

        let mut best: Vec<_> = naive.out.keys().copied().zip(found).collect();
        best.sort_by(|a, b| b.1.total_cmp(&a.1));
        assert_eq!(ranking.top(3).unwrap(), best[..best.len().min(3)]);
    });
}

#[test]
fn weights_and_personal_jumps_follow_the_definition() {
    on_ranges_and("grid", 7, |case| {
        case.seed += 1;
        let (edges, kind, directed) =
            (random_edges(case), case.random.random_range(0..KINDS), case.random.random());
        let Weighted { mut graph, naive, mut weights } =
            Weighted::random(case, &edges, kind, directed);
        if case.random.random_bool(0.25) {
            graph = build(case, &edges, directed);
            weights.values_mut().for_each(|weight| *weight = 1.0);
        }
        let (mut options, mut targets) =
            (PageRankOptions::default(), Vec::from_iter(naive.out.keys().copied()));
        if !graph.has_weights() || case.random.random() {
            targets = targets.into_iter().choose_multiple(&mut case.random, 3);
            options.personalize = Some(targets.clone());
        }
        let mut shares = vec![1.0; targets.len()];
        if options.personalize.is_some() && case.random.random() {
            // An id that comes again gets the sum.
            targets.push(targets[0]);
            shares = targets.iter().map(|_| case.random.random_range(0.1..9.0)).collect();
            (options.personalize, options.personalize_weights) =
                (Some(targets.clone()), Some(shares.clone()));
        }
        options.iterations = Some(6);
        let on_targets = |total: f64| {
            let mut scores = BTreeMap::from_iter(naive.out.keys().map(|&v| (v, 0.0)));
            let sum: f64 = shares.iter().sum();
            targets
                .iter()
                .zip(&shares)
                .for_each(|(v, share)| *scores.get_mut(v).unwrap() += total * share / sum);
            scores
        };
        let strength =
            |(&u, row): (&u64, &BTreeSet<u64>)| (u, row.iter().map(|&v| weights[&[u, v]]).sum());
        let (strengths, mut old) =
            (BTreeMap::<_, f64>::from_iter(naive.out.iter().map(strength)), on_targets(1.0));
        for _ in 0..6 {
            let dangling: f64 =
                old.iter().filter(|(u, _)| strengths[u] == 0.0).map(|(_, score)| score).sum();
            let mut new = on_targets(0.15 + 0.85 * dangling);
            for ([u, v], weight) in weights.iter().filter(|(_, weight)| **weight > 0.0) {
                *new.get_mut(v).unwrap() += 0.85 * old[u] * (weight / strengths[u]);
            }
            old = new;
        }
        let found = scores(case, &purlin::pagerank(&graph, &options).unwrap());
        assert_eq!(found.len(), old.len());
        found
            .iter()
            .zip(old.values())
            .for_each(|(a, b)| assert!((a - b).abs() < 1e-9 * b + 1e-300, "{a} is not {b}"));
    });
}

#[test]
fn a_tolerance_bounds_the_error() {
    on_ranges_and("grid", 8, |case| {
        let ((graph, naive), mut options) = (random_graph(case), PageRankOptions::default());
        options.tolerance = [1e-3, 1e-4, 1e-7, 1e-12][case.random.random_range(0..4)];
        let ranking = purlin::pagerank(&graph, &options).unwrap();
        let exact = steps(&naive, 0.85).nth(220).unwrap();
        let error: f64 = scores(case, &ranking).iter().zip(exact).map(|(a, b)| (a - b).abs()).sum();
        assert!(ranking.converged() && error < options.tolerance / 0.15, "{error}");
    });
}

#[test]
fn a_hub_across_several_tiles_keeps_its_precision() {
    at_every_shape(1, |case| {
        let leaves = 140_000;
        let graph = build(case, &(1..=leaves).map(|leaf| [0, leaf]).collect::<Vec<_>>(), false);
        let mut options = PageRankOptions::default();
        options.iterations = Some(10);
        let n = leaves as f64 + 1.0;
        let hub = (0..10).fold(1.0 / n, |hub, _| 0.15 / n + 0.85 * (1.0 - hub));
        let table = purlin::pagerank(&graph, &options).unwrap().table().unwrap();
        let score = |&vertex: &u64| if vertex == 0 { hub } else { (1.0 - hub) / leaves as f64 };
        let expected: Vec<_> = table.column(Column::Vertex).unwrap().iter().map(score).collect();
        assert_close(&table.real_column(Column::Score).unwrap(), &expected);
    });
}

#[test]
fn arcs_within_and_between_tiles_follow_the_definition() {
    at_every_shape(1, |case| {
        let (vertices, mut edges) = (140_000, Vec::new());
        for tail in 0..vertices {
            let reach = [4, 3000, vertices][case.random.random_range(0..3)];
            edges.push([tail, (tail + case.random.random_range(1..reach)) % vertices]);
        }
        let (directed, mut options) = (case.random.random(), PageRankOptions::default());
        options.iterations = Some(3);
        let ranking = purlin::pagerank(&build(case, &edges, directed), &options).unwrap();
        let expected = steps(&Naive::new(&edges, directed), options.damping).nth(3).unwrap();
        assert_close(&scores(case, &ranking), &expected);
    });
}

#[test]
fn rows_of_much_the_same_length_follow_the_definition() {
    on_ranges_and("grid", 1, |case| {
        for (steps_in_id, directed) in [(&[1, 110][..], false), (&[1, 7, 30, 99, 200], true)] {
            let (edges, mut options) =
                (lattice_edges(case, steps_in_id), PageRankOptions::default());
            options.iterations = Some(5);
            let ranking = purlin::pagerank(&build(case, &edges, directed), &options).unwrap();
            let expected = steps(&Naive::new(&edges, directed), 0.85).nth(5).unwrap();
            assert_close(&scores(case, &ranking), &expected);
        }
    });
}
