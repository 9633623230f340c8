//! Many more threads than cores, on graphs large enough that all of them get work.

use std::collections::BTreeSet;

use purlin::{
    BetweennessOptions, BfsOptions, Column, Context, GenerateOptions, Graph, Model,
    PageRankOptions, SsspOptions, Table,
};
use rand::Rng;
use rand::seq::SliceRandom;

use crate::graphs::{build, mesh_edges};
use crate::naive::Naive;
use crate::shapes::{Case, at_every_shape};

/// Every exact result. One thread's are checked against naive answers elsewhere.
fn results(threads: usize, model: Model, scale: u32, degree: u32) -> Vec<Vec<u64>> {
    let (context, mut options) = (Context::alone(threads).unwrap(), GenerateOptions::default());
    options.degree = degree;
    let graph = Graph::generate(&context, model, scale, &options).unwrap();
    options.max_weight = Some(255);
    let weighted = Graph::generate(&context, model, scale, &options).unwrap();
    let column = |table: purlin::Result<Table>, name| table.unwrap().column(name).unwrap();
    let (mut all, mut search) = (Vec::new(), BfsOptions::default());
    for source in purlin::random_sources(&graph, 4, 1).unwrap() {
        (search.source, search.parents) = (Some(source), !search.parents);
        let name = if search.parents { Column::Parent } else { Column::Depth };
        all.push(column(purlin::bfs(&graph, &search).unwrap().table(), name));
    }
    all.push(column(purlin::components(&graph).unwrap().table(), Column::Component));
    all.push(vec![purlin::count_triangles(&graph).unwrap()]);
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
    let scores = purlin::betweenness(&graph, &central).unwrap().table().unwrap();
    all.push(scores.real_column(Column::Score).unwrap().into_iter().map(f64::to_bits).collect());
    let best = purlin::pagerank(&graph, &PageRankOptions::default()).unwrap().top(5).unwrap();
    all.push(best.iter().map(|&(_, score)| (score * 1e8) as u64).collect());
    all
}

#[test]
fn sixteen_and_sixty_four_threads_give_the_results_of_one() {
    for (model, scale, degree) in [(Model::Kronecker, 16, 7), (Model::Geometric, 16, 3)] {
        let expected = results(1, model, scale, degree);
        for threads in [16, 64] {
            let found = results(threads, model, scale, degree);
            let wrong = found.iter().zip(&expected).position(|(found, expected)| found != expected);
            assert_eq!(wrong, None, "{model:?} on {threads} threads");
        }
    }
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
