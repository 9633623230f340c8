use std::collections::BTreeMap;

use purlin::{BetweennessOptions, Graph};
use rand::Rng;
use rand::seq::IteratorRandom;

use crate::graphs::{build, random_graph};
use crate::naive::Naive;
use crate::shapes::{Case, at_every_shape};

/// The depth of each vertex that is reached, and the number of shortest paths to it.
fn paths_from(naive: &Naive, source: u64) -> BTreeMap<u64, (u64, f64)> {
    let depths = naive.depths(source);
    let mut paths =
        BTreeMap::from_iter(depths.iter().map(|(&v, &depth)| (v, (depth, f64::from(v == source)))));
    let mut order = Vec::from_iter(depths.keys().copied());
    order.sort_by_key(|v| depths[v]);
    for (u, v) in order.iter().flat_map(|u| naive.out[u].iter().map(move |v| (u, v))) {
        if depths[v] == depths[u] + 1 {
            paths.get_mut(v).unwrap().1 += paths[u].1;
        }
    }
    paths
}

fn scores(case: &Case, graph: &Graph, sources: Option<Vec<u64>>) -> Vec<f64> {
    let mut options = BetweennessOptions::default();
    options.sources = sources;
    let table = purlin::betweenness(graph, &options).unwrap().table().unwrap();
    case.rows::<f64>(&table).iter().map(|row| row[1]).collect()
}

fn assert_close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    found
        .iter()
        .zip(expected)
        .for_each(|(a, b)| assert!((a - b).abs() <= 1e-9 * b, "{a} is not {b}"));
}

#[test]
fn a_score_is_the_sum_of_the_shares_of_paths_through_the_vertex() {
    at_every_shape(6, |case| {
        // The naive answer searches from every vertex, which the largest shape would make slow.
        case.seed = [0, 1, 2, 3, 4, 7][case.seed as usize];
        let (graph, naive) = random_graph(case);
        let from = BTreeMap::from_iter(naive.out.keys().map(|&v| (v, paths_from(&naive, v))));
        let (count, is_whole) = (case.random.random_range(0..6), naive.out.len() <= 30);
        let sources = naive
            .out
            .keys()
            .copied()
            .choose_multiple(&mut case.random, if is_whole { 30 } else { count });
        let score = |v: &u64| {
            let mut sum = 0.0;
            for (s, &(before, arriving)) in
                sources.iter().filter_map(|s| Some((s, from[s].get(v)?)))
            {
                for (t, &(after, leaving)) in &from[v] {
                    let (depth, all) = from[s][t];
                    sum +=
                        f64::from(s != v && t != v && before + after == depth) * arriving * leaving
                            / all;
                }
            }
            sum / if graph.is_directed() { 1.0 } else { 2.0 }
        };
        let expected = Vec::from_iter(naive.out.keys().map(score));
        assert_close(&scores(case, &graph, (!is_whole).then_some(sources)), &expected);
    });
}

/// From its start, a chain of diamonds has 2^i paths to its i-th joint. A path of equal length leads
/// away from the start too, so the levels of the longer chain have counts too far apart for any one scale.
#[test]
fn more_paths_than_a_float_can_count_give_exact_scores() {
    at_every_shape(2, |case| {
        let diamonds = [1500, 2200][case.seed as usize];
        let diamond =
            |at: u64| [[0, 1], [0, 2], [1, 3], [2, 3]].map(|ends| ends.map(|end| 3 * at + end));
        let (last, mut edges) = (3 * diamonds, Vec::from_iter((0..diamonds).flat_map(diamond)));
        edges.extend(
            (1..=2 * diamonds).map(|at| [if at == 1 { 0 } else { last + at - 1 }, last + at]),
        );
        let beyond = |v: u64| match v % 3 {
            _ if v == 0 => 0.0,
            _ if v > last => (last + 2 * diamonds - v) as f64,
            0 => (last - v) as f64,
            _ => (last + 1 - v.next_multiple_of(3)) as f64 / 2.0,
        };
        let expected = Vec::from_iter((0..=last + 2 * diamonds).map(beyond));
        // The other sources lead nowhere, and let threads take one each.
        let sources = vec![0, last, last + 2 * diamonds];
        assert_close(&scores(case, &build(case, &edges, true), Some(sources)), &expected);
    });
}
