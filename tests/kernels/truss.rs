use std::collections::BTreeMap;

use purlin::{SupportUpdate, Truss, TrussOptions};
use rand::Rng;

use crate::graphs::{build, lattice_edges, mesh_edges, random_graph};
use crate::naive::Naive;
use crate::shapes::{Case, at_every_shape, on_ranges_and};

#[test]
fn triangles_in_all_and_on_each_vertex() {
    on_ranges_and("cells", 8, |case| {
        let (graph, naive) = random_graph(case);
        let naive = naive.undirected();
        let on = |u: u64| naive.out[&u].iter().map(|&v| naive.support([u, v])).sum::<u64>() / 2;
        let expected: Vec<_> = naive.out.keys().map(|&vertex| [vertex, on(vertex)]).collect();
        let total = expected.iter().map(|row| row[1]).sum::<u64>() / 3;
        let found = purlin::vertex_triangles(&graph).unwrap();
        assert_eq!(case.rows::<u64>(&found.table().unwrap()), expected);
        assert_eq!((found.total(), purlin::count_triangles(&graph).unwrap()), (total, total));
        assert_eq!(
            purlin::internals::triangles_in_degree_order(&graph.undirected().unwrap()).unwrap(),
            total
        );
    });
}

#[test]
fn locked_and_lock_free_decompositions_are_right() {
    on_ranges_and("cells", 8, |case| {
        let (graph, naive) = random_graph(case);
        let trussness = naive.undirected().trussness();
        let expected: Vec<_> = trussness.iter().map(|(&[u, v], &k)| [u, v, k]).collect();
        let mut counts = BTreeMap::new();
        trussness.values().for_each(|&k| *counts.entry(k).or_insert(0) += 1);
        for update in [SupportUpdate::LockFree, SupportUpdate::Locked] {
            let mut options = TrussOptions::default();
            options.update = update;
            let found = purlin::decompose_truss(&graph, &options).unwrap();
            assert_eq!(case.rows::<u64>(&found.table().unwrap()), expected);
            assert_eq!(found.edges_by_truss(), Vec::from_iter(counts.clone()));
            assert_eq!(found.max_truss(), counts.keys().copied().max().unwrap_or(0));
        }
    });
}

#[test]
fn meshes_have_the_same_triangles_and_trussness_as_any_graph() {
    at_every_shape(4, |case| {
        let edges = mesh_edges(case, 40);
        let (graph, naive) = (build(case, &edges, false), Naive::new(&edges, false));
        let supports = naive.edges().into_iter().map(|edge| naive.support(edge));
        assert_eq!(purlin::count_triangles(&graph).unwrap(), supports.sum::<u64>() / 3);
        let found = purlin::decompose_truss(&graph, &TrussOptions::default()).unwrap();
        let expected = Vec::from_iter(naive.trussness().iter().map(|(&[u, v], &k)| [u, v, k]));
        assert_eq!(case.rows::<u64>(&found.table().unwrap()), expected);
    });
}

#[test]
fn a_mesh_of_which_little_borders_another_rank_has_all_its_triangles() {
    at_every_shape(1, |case| {
        let edges = lattice_edges(case, &[1, 110, 111]);
        let (graph, naive) = (build(case, &edges, false), Naive::new(&edges, false));
        let supports = naive.edges().into_iter().map(|edge| naive.support(edge));
        assert_eq!(purlin::count_triangles(&graph).unwrap(), supports.sum::<u64>() / 3);
    });
}

#[test]
fn a_rising_k_gives_each_truss_and_its_groups() {
    on_ranges_and("cells", 8, |case| {
        let (graph, naive) = random_graph(case);
        let (mut naive, mut k) = (naive.undirected(), case.random.random_range(2..6));
        let mut truss = Truss::new(&graph, &TrussOptions::default()).unwrap();
        for _ in 0..4 {
            truss.peel(k).unwrap();
            naive = naive.truss(k);
            let (groups, expected) = (truss.groups().unwrap(), naive.groups());
            assert_eq!(
                (truss.edge_count(), groups.count()),
                (naive.edges().len() as u64, expected.len() as u64)
            );
            assert_eq!(case.rows::<u64>(&groups.table().unwrap()), expected);
            k += case.random.random_range(0..5);
        }
    });
}

/// Checks that `truss` holds the edges of `left`, each at its lower-degree end in `whole`.
fn assert_edges(case: &Case, truss: &Truss, whole: &Naive, left: &Naive, counted: bool) {
    let order = |vertex: &u64| (whole.out[vertex].len(), *vertex);
    let owned = left.arcs().into_iter().filter(|[u, v]| order(u) < order(v));
    let row =
        |edge: [u64; 2]| edge.into_iter().chain(counted.then(|| left.support(edge))).collect();
    assert_eq!(case.rows::<u64>(&truss.edges().unwrap()), owned.map(row).collect::<Vec<Vec<_>>>());
}

#[test]
fn each_building_block_does_its_one_step() {
    on_ranges_and("cells", 8, |case| {
        let (graph, naive) = random_graph(case);
        let (whole, k) =
            (naive.undirected(), case.random.random_range(3..[6, 14][usize::from(case.seed == 6)]));
        let (mut truss, mut left) =
            (Truss::new(&graph, &TrussOptions::default()).unwrap(), whole.clone());
        assert_edges(case, &truss, &whole, &left, false);

        truss.prefilter(k).unwrap();
        while left.delete(|left, edge| edge.iter().any(|end| left.out[end].len() as u64 + 1 < k))
            > 0
        {}
        assert_edges(case, &truss, &whole, &left, false);

        truss.count_supports().unwrap();
        loop {
            assert_edges(case, &truss, &whole, &left, true);
            let deleted = left.round(k);
            assert_eq!(truss.round(k).unwrap(), deleted);
            if deleted == 0 {
                break;
            }
        }
    });
}

#[test]
fn influencers_touch_enough_groups() {
    at_every_shape(8, |case| {
        let (graph, naive) = random_graph(case);
        let (k, least) = (case.random.random_range(3..5), case.random.random_range(1..3));
        let (whole, groups) = (naive.undirected(), naive.undirected().truss(k).groups());
        let (mut counts, mut pairs) = (Vec::new(), Vec::new());
        for (&vertex, row) in &whole.out {
            let touches = |group: &&Vec<u64>| row.iter().any(|v| group.binary_search(v).is_ok());
            let touched: Vec<_> =
                groups.iter().filter(touches).map(|group| [vertex, group[0]]).collect();
            if touched.len() as u64 >= least {
                counts.push([vertex, touched.len() as u64]);
                pairs.extend(touched);
            }
        }
        let mut truss = Truss::new(&graph, &TrussOptions::default()).unwrap();
        truss.peel(k).unwrap();
        let found = truss.groups().unwrap().influencers(least).unwrap();
        assert_eq!(found.count(), counts.len() as u64);
        assert_eq!(case.rows::<u64>(&found.table().unwrap()), counts);
        assert_eq!(case.rows::<u64>(&found.touched_groups().unwrap()), pairs);
    });
}
