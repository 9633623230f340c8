//! Many more threads than cores, on graphs large enough that all of them get work.

use std::collections::BTreeSet;

use purlin::{
    BetweennessOptions, BfsOptions, Column, Context, GenerateOptions, Graph, Model,
    PageRankOptions, ScaleOptions, SsspOptions, Table,
};
use rand::Rng;
use rand::seq::SliceRandom;

use crate::graphs::{build, mesh_edges};
use crate::naive::Naive;
use crate::reading::{assert_same, read};
use crate::shapes::{Case, at_every_shape, on_many_threads};

/// Every exact result on this rank. One thread's are checked against naive answers elsewhere.
fn results(context: &Context, model: Model, scale: u32, degree: u32) -> Vec<Vec<u64>> {
    let mut options = GenerateOptions::default();
    options.degree = degree;
    let graph = Graph::generate(context, model, scale, &options).unwrap();
    options.max_weight = Some(255);
    let weighted = Graph::generate(context, model, scale, &options).unwrap();
    let column = |table: purlin::Result<Table>, name| table.unwrap().column(name).unwrap();
    let bits = |table: purlin::Result<Table>, name| {
        Vec::from_iter(table.unwrap().real_column(name).unwrap().into_iter().map(f64::to_bits))
    };
    let (mut all, mut search) = (Vec::new(), BfsOptions::default());
    for source in purlin::random_sources(&graph, 4, 1).unwrap() {
        (search.source, search.parents) = (Some(source), !search.parents);
        let name = if search.parents { Column::Parent } else { Column::Depth };
        all.push(column(purlin::bfs(&graph, &search).unwrap().table(), name));
    }
    all.push(column(purlin::components(&graph).unwrap().table(), Column::Component));
    all.push(vec![purlin::count_triangles(&graph).unwrap()]);
    all.push(bits(purlin::lcc(&graph).unwrap().table(), Column::Coefficient));
    all.push(column(
        purlin::decompose_truss(&graph, &Default::default()).unwrap().table(),
        Column::Trussness,
    ));
    all.push(column(purlin::partition(&graph, 4, 1).unwrap().table(), Column::Part));
    all.push(column(purlin::cores(&graph).unwrap().table(), Column::Core));
    all.push(column(purlin::cdlp(&graph, 3).unwrap().table(), Column::Label));
    let (mut paths, mut central) = (SsspOptions::default(), BetweennessOptions::default());
    (paths.source, paths.parents, central.sources) =
        (search.source, true, Some(Vec::from_iter(search.source)));
    all.push(column(purlin::sssp(&weighted, &paths).unwrap().table(), Column::Parent));
    all.push(bits(purlin::betweenness(&graph, &central).unwrap().table(), Column::Score));
    let best = purlin::pagerank(&graph, &PageRankOptions::default()).unwrap().top(5).unwrap();
    all.push(best.iter().map(|&(_, score)| (score * 1e8) as u64).collect());
    // Scaling a small skewed graph takes thousands of steps, which are slow in such a crowd.
    for factor in [0.5, 1.5].into_iter().filter(|_| matches!(model, Model::Geometric)) {
        let (scaled, originals) = graph.scaled(factor, &ScaleOptions::default()).unwrap();
        all.push(originals.column(Column::Original).unwrap());
        all.push(column(purlin::cores(&scaled).unwrap().table(), Column::Core));
    }
    all
}

#[test]
fn sixteen_and_sixty_four_threads_give_the_results_of_one() {
    on_many_threads(|case| {
        let single = Context::from_launcher(1).unwrap();
        let scale = if single.ranks() == 1 { 16 } else { 14 };
        for (model, degree) in [(Model::Kronecker, 7), (Model::Geometric, 3)] {
            let [expected, found] =
                [&single, case.context].map(|context| results(context, model, scale, degree));
            let wrong = found.iter().zip(&expected).position(|(found, expected)| found != expected);
            assert_eq!(wrong, None, "{model:?}");
        }
    });
}

#[test]
fn many_threads_read_and_write_dense_ids_hashed_ids_and_names() {
    on_many_threads(|case| {
        let hashed = |id: u64| id.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (id % 5 * 12);
        let edges = skewed_edges(case);
        for edges in [edges.clone(), edges.iter().map(|ends| ends.map(hashed)).collect()] {
            let naive = Naive::new(&edges, false);
            assert_same(case, &build(case, &edges, false), &naive);
            let text = String::from_iter(edges.iter().map(|[u, v]| format!("{u} {v}\n")));
            let graph = read(case, &case.file("edges.el", text)).unwrap();
            assert_same(case, &graph, &naive);
            graph.write(case.path("edges.parquet")).unwrap();
            assert_same(case, &read(case, &case.path("edges.parquet")).unwrap(), &naive);
        }
        let text = String::from_iter(edges.iter().map(|[u, v]| format!("v{u:05} v{v:05}\n")));
        let graph = read(case, &case.file("names.el", text)).unwrap();
        let rows = case.rows::<String>(&purlin::components(&graph).unwrap().table().unwrap());
        let components = Naive::new(&edges, false).components().into_iter();
        assert!(rows.into_iter().eq(components.map(|(v, c)| [v, c].map(|id| format!("v{id:05}")))));
    });
}

/// Hubs make wide levels, whose repeated claims are dropped.
fn skewed_edges(case: &mut Case) -> Vec<[u64; 2]> {
    let mut ids = Vec::from_iter(0..20_000);
    ids.shuffle(&mut case.random);
    let mut end = |skew| ids[(case.random.random::<f64>().powi(skew) * 20_000.0) as usize];
    (0..60_000).map(|_| [end(8), end(1)]).collect()
}

#[test]
fn wide_levels_give_the_smallest_parents_and_large_meshes_their_components() {
    at_every_shape(1, |case| {
        for edges in [skewed_edges(case), mesh_edges(case, 200).into_iter().step_by(2).collect()] {
            let (graph, naive) = (build(case, &edges, false), Naive::new(&edges, false));
            let (depths, mut options) = (naive.depths(edges[0][0]), BfsOptions::default());
            (options.source, options.parents) = (Some(edges[0][0]), true);
            let parent = |(vertex, row): (&u64, &BTreeSet<u64>)| match depths.get(vertex) {
                None => purlin::UNREACHED,
                Some(depth) => *row.iter().find(|other| depths[other] < *depth).unwrap_or(vertex),
            };
            let rows = case.rows::<u64>(&purlin::bfs(&graph, &options).unwrap().table().unwrap());
            assert!(rows.iter().map(|row| row[2]).eq(naive.out.iter().map(parent)));
            let rows = case.rows::<u64>(&purlin::components(&graph).unwrap().table().unwrap());
            assert!(rows.iter().map(|row| row[1]).eq(naive.components().into_values()));
        }
    });
}

/// Arrays of several megabytes are freed by all threads, which must leave the memory around them alone.
#[test]
fn many_threads_build_and_rank_a_large_mesh_as_one_does() {
    let [alone, crowded] = [1, 16].map(|threads| {
        let (context, mut options) = (Context::alone(threads).unwrap(), GenerateOptions::default());
        options.degree = 3;
        let graph = Graph::generate(&context, Model::Geometric, 20, &options).unwrap();
        let mut steps = PageRankOptions::default();
        steps.iterations = Some(2);
        let scores = purlin::pagerank(&graph, &steps).unwrap().table().unwrap();
        let cores = purlin::cores(&graph).unwrap().table().unwrap();
        (scores.real_column(Column::Score).unwrap(), cores.column(Column::Core).unwrap())
    });
    assert!(alone.1 == crowded.1);
    assert!(alone.0.iter().zip(&crowded.0).all(|(a, b)| (a - b).abs() <= 1e-4 * a));
}
