use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use purlin::{ErrorKind, Graph, Merge, SsspOptions, UNREACHED};
use rand::Rng;

use crate::graphs::{build, mesh_edges, random_edges};
use crate::shapes::{Case, at_every_shape};
use crate::weighted_graphs::{KINDS, Weighted};

fn dijkstra(weighted: &Weighted, source: u64) -> BTreeMap<u64, f64> {
    let (mut settled, mut queue) = (BTreeMap::new(), BTreeSet::from([(0, source)]));
    while let Some((bits, u)) = queue.pop_first() {
        if let Entry::Vacant(entry) = settled.entry(u) {
            let distance = *entry.insert(f64::from_bits(bits));
            let through = |&v: &u64| ((distance + weighted.weights[&[u, v]]).to_bits(), v);
            queue.extend(weighted.naive.out[&u].iter().map(through));
        }
    }
    settled
}

/// The smallest closer vertex on a shortest path; or else the smallest in a search along the level arcs.
fn parents(weighted: &Weighted, distances: &BTreeMap<u64, f64>, source: u64) -> BTreeMap<u64, u64> {
    let is_tight = |&(&[u, v], weight): &(&[u64; 2], &f64)| {
        distances.get(&u).is_some_and(|from| from + weight == distances[&v])
    };
    let tight = Vec::from_iter(weighted.weights.iter().filter(is_tight).map(|(&arc, _)| arc));
    let mut parents = BTreeMap::from([(source, source)]);
    for &[u, v] in tight.iter().filter(|[u, v]| distances[u] < distances[v]) {
        parents.entry(v).or_insert(u);
    }
    while parents.len() < distances.len() {
        for [u, v] in Vec::from_iter(tight.iter().copied().filter(|[u, _]| parents.contains_key(u)))
        {
            parents.entry(v).or_insert(u);
        }
    }
    parents
}

fn check(case: &Case, weighted: &Weighted, source: u64) {
    let mut options = SsspOptions::default();
    (options.source, options.parents) = (Some(source), true);
    let (found, distances) =
        (purlin::sssp(&weighted.graph, &options).unwrap(), dijkstra(weighted, source));
    let parents = parents(weighted, &distances, source);
    let row = |v: &u64| {
        (*v, *distances.get(v).unwrap_or(&f64::INFINITY), *parents.get(v).unwrap_or(&UNREACHED))
    };
    let parse = |row: &Vec<String>| {
        (row[0].parse().unwrap(), row[1].parse().unwrap(), row[2].parse().unwrap())
    };
    let rows = Vec::from_iter(case.rows::<String>(&found.table().unwrap()).iter().map(parse));
    assert_eq!(rows, Vec::from_iter(weighted.naive.out.keys().map(row)));
    assert_eq!((found.source(), found.reached()), (Ok(Some(source)), distances.len() as u64));
    assert_eq!(found.max_distance(), distances.into_values().fold(0.0, f64::max));
}

#[test]
fn distances_are_dijkstras_and_parents_form_the_smallest_tree() {
    at_every_shape(7, |case| {
        case.seed += 1;
        let (edges, kind, directed) =
            (random_edges(case), case.random.random_range(0..KINDS), case.random.random());
        let weighted = Weighted::random(case, &edges, kind, directed);
        check(case, &weighted, edges[0][0]);
    });
}

#[test]
fn dense_graphs_put_off_heavy_arcs_and_meshes_take_many_steps() {
    at_every_shape(KINDS, |case| {
        let mut end = |skew| (case.random.random::<f64>().powi(skew) * 500.0) as u64;
        let mut edges = Vec::from_iter((0..8000).map(|_| [end(3), end(1)]));
        edges.extend(
            (500..800)
                .map(|leaf| [leaf, leaf - if leaf < 550 { 3 } else { 300 }])
                .chain([[900, 901]]),
        );
        let dense = Weighted::random(case, &edges, case.seed, false);
        check(case, &dense, [edges[0][1], 799][case.seed as usize % 2]);
        let edges = mesh_edges(case, 30);
        let mesh = Weighted::random(case, &edges, case.seed, false);
        check(case, &mesh, edges[0][0]);
    });
}

#[test]
fn what_has_no_distances_is_refused() {
    at_every_shape(1, |case| {
        let (path, mut options) = ([[1, 2], [2, 3], [3, 4]], SsspOptions::default());
        let weighted =
            |weights: [f64; 3]| Weighted::new(case, &path, &weights, true, Merge::Min).graph;
        let assert_refused = |graph: Graph, options: &SsspOptions, kind, words: &str| {
            let error = purlin::sssp(&graph, options).err().unwrap();
            assert!(error.kind() == kind && error.to_string().contains(words), "{error}");
        };
        assert_refused(build(case, &path, true), &options, ErrorKind::Argument, "no weights");
        assert_refused(
            weighted([1.0, 1.0, -0.5]),
            &options,
            ErrorKind::Input,
            "from 3 to 4 has a negative",
        );
        assert_refused(weighted([1e308; 3]), &options, ErrorKind::Limit, "64-bit float");
        options.source = Some(9);
        assert_refused(weighted([1.0; 3]), &options, ErrorKind::Input, "the source 9");
    });
}
