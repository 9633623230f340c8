use std::collections::BTreeMap;

use purlin::{BfsOptions, Column, Context, GenerateOptions, Graph, Model, Strategy, UNREACHED};
use rand::Rng;
use rand::seq::IteratorRandom;

use crate::graphs::{build, lattice_edges, random_edges, random_graph};
use crate::naive::Naive;
use crate::shapes::{at_every_shape, on_ranges_and};

#[test]
fn every_strategy_finds_the_depths_and_valid_parents() {
    on_ranges_and("grid", 8, |case| {
        let (graph, naive) = random_graph(case);
        let source = naive.out.keys().copied().choose(&mut case.random);
        let depths = source.map(|source| naive.depths(source)).unwrap_or_default();
        let depth_of = |vertex: &u64| depths.get(vertex).copied().unwrap_or(UNREACHED);
        // Later searches build indexes that the first goes without.
        for strategy in [Strategy::Auto, Strategy::TopDown, Strategy::BottomUp]
            .repeat(2)
            .into_iter()
            .chain([Strategy::Auto; 2])
        {
            let mut options = BfsOptions::default();
            (options.source, options.strategy, options.parents) =
                (source, strategy, case.random.random());
            let search = purlin::bfs(&graph, &options).unwrap();
            assert_eq!(search.reached(), depths.len() as u64);
            assert_eq!(search.max_depth(), depths.values().copied().max().unwrap_or(0));
            let rows = case.rows::<u64>(&search.table().unwrap());
            assert!(
                rows.iter()
                    .map(|row| (row[0], row[1]))
                    .eq(naive.out.keys().map(|v| (*v, depth_of(v))))
            );
            for row in rows.iter().filter(|_| options.parents) {
                match row[1] {
                    0 => assert_eq!(row[2], row[0]),
                    UNREACHED => assert_eq!(row[2], UNREACHED),
                    depth => assert!(
                        depths[&row[2]] + 1 == depth && naive.out[&row[2]].contains(&row[0])
                    ),
                }
            }
        }
    });
}

#[test]
fn parents_and_random_sources_are_those_of_one_thread() {
    on_ranges_and("grid", 8, |case| {
        let (edges, directed) = (random_edges(case), case.random.random());
        if Naive::new(&edges, directed).arcs().is_empty() {
            return;
        }
        let graph = build(case, &edges, directed);
        let alone = Context::alone(1).unwrap();
        purlin::internals::force_layout(&alone, "ranges").unwrap();
        let serial = Graph::from_edges(&alone, &edges, directed).unwrap();
        let sources = purlin::random_sources(&graph, 3, case.seed).unwrap();
        assert_eq!(sources, purlin::random_sources(&serial, 3, case.seed).unwrap());
        let mut options = BfsOptions::default();
        (options.source, options.parents) = (Some(sources[0]), true);
        for strategy in [Strategy::Auto, Strategy::TopDown, Strategy::BottomUp, Strategy::BottomUp]
        {
            options.strategy = strategy;
            let table = |graph| purlin::bfs(graph, &options).unwrap().table().unwrap();
            let parents: Vec<u64> = case.rows(&table(&graph)).iter().map(|row| row[2]).collect();
            assert_eq!(parents, table(&serial).column(Column::Parent).unwrap());
        }
    });
}

#[test]
fn results_return_to_the_callers_layout() {
    at_every_shape(4, |case| {
        let (rank, ranks, vertices) = (case.context.rank(), case.context.ranks(), 40);
        let mut vtxdist: Vec<u64> =
            (1..ranks).map(|_| case.random.random_range(0..=vertices)).collect();
        vtxdist.extend([0, vertices]);
        vtxdist.sort_unstable();
        let edges: Vec<[u64; 2]> =
            (0..2 * vertices).map(|at| [at / 2, case.random.random_range(0..vertices)]).collect();
        let own = vtxdist[rank]..vtxdist[rank + 1];
        let adjncy: Vec<_> =
            edges.iter().filter(|edge| own.contains(&edge[0])).map(|edge| edge[1]).collect();
        let xadj: Vec<_> = (0..=adjncy.len() as u64).step_by(2).collect();
        let directed = case.seed % 2 == 0;
        let graph = Graph::from_csr(case.context, &vtxdist, &xadj, &adjncy, directed).unwrap();
        let search = purlin::bfs(&graph, &BfsOptions::default()).unwrap();
        let table = search.table().unwrap().to_callers_layout().unwrap();
        let depths = Naive::new(&edges, directed).depths(0);
        let expected: Vec<_> =
            own.clone().map(|v| depths.get(&v).copied().unwrap_or(UNREACHED)).collect();
        assert_eq!(table.column(Column::Depth).unwrap(), expected);
        assert_eq!(table.column(Column::Vertex).unwrap(), own.collect::<Vec<_>>());
    });
}

#[test]
fn depths_in_a_large_mesh_are_manhattan_distances() {
    at_every_shape(1, |case| {
        let graph =
            Graph::generate(case.context, Model::Grid, 17, &GenerateOptions::default()).unwrap();
        let (source, mut options) = (case.random.random_range(0..1 << 17), BfsOptions::default());
        options.source = Some(source);
        let table = purlin::bfs(&graph, &options).unwrap().table().unwrap();
        let distance = |vertex: &u64| {
            (vertex % 512).abs_diff(source % 512) + (vertex / 512).abs_diff(source / 512)
        };
        let expected: Vec<_> = table.column(Column::Vertex).unwrap().iter().map(distance).collect();
        assert!(table.column(Column::Depth).unwrap() == expected);
    });
}

#[test]
fn a_lattice_with_flaws_gives_the_depths_and_the_smallest_parents() {
    at_every_shape(2, |case| {
        let (edges, directed) = (lattice_edges(case, &[1, 17, 290]), case.seed % 2 == 0);
        let (graph, naive) = (build(case, &edges, directed), Naive::new(&edges, directed));
        let (source, mut options) = (case.random.random_range(0..6000), BfsOptions::default());
        let (depths, mut parents) = (naive.depths(source), BTreeMap::from([(source, source)]));
        for (tail, depth) in &depths {
            for head in naive.out[tail].iter().filter(|head| depths[head] == depth + 1) {
                parents.entry(*head).or_insert(*tail);
            }
        }
        for wants_parents in [false, true] {
            (options.source, options.parents) = (Some(source), wants_parents);
            let rows = case.rows::<u64>(&purlin::bfs(&graph, &options).unwrap().table().unwrap());
            assert_eq!(rows.len(), naive.out.len());
            for row in rows {
                let expected = [&depths, &parents].map(|of| *of.get(&row[0]).unwrap_or(&UNREACHED));
                assert_eq!(row[1..], expected[..1 + usize::from(wants_parents)]);
            }
        }
    });
}

#[test]
fn a_crawl_gives_the_parents_of_one_thread_on_every_search() {
    at_every_shape(1, |case| {
        // Ids in a run share a site's first page, and the later half has random links only.
        let mut edges = Vec::from_iter((1..3000).map(|page| [page / 20, page]));
        edges.extend(
            (0..4000).map(|_| [200..6000, 3000..6000].map(|ids| case.random.random_range(ids))),
        );
        let (graph, naive) = (build(case, &edges, false), Naive::new(&edges, false));
        let serial = Graph::from_edges(&Context::alone(1).unwrap(), &edges, false).unwrap();
        let (depths, mut options) = (naive.depths(7), BfsOptions::default());
        (options.source, options.parents, options.strategy) = (Some(7), true, Strategy::BottomUp);
        for _ in 0..3 {
            let table = |graph| purlin::bfs(graph, &options).unwrap().table().unwrap();
            let rows = case.rows::<u64>(&table(&graph));
            assert!(rows.iter().all(|row| row[1] == *depths.get(&row[0]).unwrap_or(&UNREACHED)));
            assert!(
                rows.iter().map(|row| row[2]).eq(table(&serial).column(Column::Parent).unwrap())
            );
        }
    });
}
