//! Partitioned mining on graphs that are too large for brute force, and the choice of a placement.

use std::cell::Cell;
use std::rc::Rc;

use purlin::{
    Context, ErrorKind, FsmLabels, FsmLimit, GenerateOptions, Graph, MiningOptions, Model,
    Placement, ReadOptions,
};
use rand::Rng;

use crate::graphs::build;
use crate::large_patterns::edges_where;
use crate::queries::{dealt, parse, partitioned};
use crate::shapes::{Case, at_every_shape};

/// Directed, with hubs, and with labels on vertices and edges.
fn skewed(case: &mut Case) -> Graph {
    let mut end = |skew| (case.random.random::<f64>().powi(skew) * 300.0) as u64;
    let edges = Vec::from_iter((0..900).map(|_| [end(3), end(2)]).filter(|[u, v]| u != v));
    let labels = Vec::from_iter(edges.as_flattened().iter().map(|&id| [id, id % 3]));
    let tags = Vec::from_iter(edges.iter().map(|&[u, v]| ([u, v], (u + v) / 2 % 2)));
    let graph = build(case, &edges, true).with_labels(&dealt(case, &labels)).unwrap();
    graph.with_edge_labels(&dealt(case, &tags)).unwrap()
}

/// The rows take 7 KB, and a cached one 40 bytes more. So most are fetched, and many again and again.
#[test]
fn a_shard_with_a_small_cache_gives_the_replicas_answers() {
    at_every_shape(1, |case| {
        let (graph, context) = (skewed(case), case.context);
        let answers = |options: &MiningOptions| {
            let count = |terms| purlin::count_matches(&graph, &parse(terms), options).unwrap();
            let counts = [
                "6-clique",
                "0-1,0-2,0-3,0-4,0-5,1~2,1~3,1~4,1~5,2~3,2~4,2~5,3~4,3~5,4~5",
                "0-1,1-2,0-2,3-4,4-5,3-5,0-3,1-4,2-5,0~4",
                "0>1,1>2:1,2-3:0,0>3,1=0",
                "0-1,1-2,2-3,3-4,4-5,5-6,6-7,7-8,0-8,0-3,3-6,0-6,0~9,1~9,0=0,1=1,2=2,3=0,4=1,5=2,6=1,7=0,8=2",
            ]
            .map(count);
            let motifs = purlin::count_motifs(&graph, 5, true, options).unwrap();
            let triads = purlin::count_directed_motifs(&graph, 3, true, options).unwrap();
            let frequent = purlin::frequent_patterns_by(
                &graph,
                FsmLabels::Both,
                FsmLimit::Edges(3),
                25,
                options,
            );
            let per_vertex =
                purlin::count_per_vertex(&graph, &parse("diamond"), None, options).unwrap();
            (counts, motifs, triads, frequent.unwrap(), per_vertex, context.last_placement())
        };
        let (mut whole, shard) =
            (answers(&MiningOptions::default()), answers(&partitioned(12_000)));
        assert_eq!(whole.5.replace(Placement::Partitioned), Some(Placement::Replicated));
        assert!(whole.0[1..4].iter().all(|&count| count > 0) && whole.3.len() > 5, "{whole:?}");
        assert_eq!(shard, whole);
    });
}

#[test]
fn a_smaller_cache_fetches_more() {
    at_every_shape(1, |case| {
        let (graph, context) = (skewed(case).undirected().unwrap(), case.context);
        let sent = || context.usage().unwrap().bytes_sent.iter().sum::<u64>();
        let traffic = [2000, 1 << 20].map(|cache| {
            let cycles =
                || purlin::count_matches(&graph, &parse("5-cycle"), &partitioned(cache)).unwrap();
            let (first, before) = (cycles(), sent());
            assert_eq!(cycles(), first);
            sent() - before
        });
        // Without eviction, no thread would fetch a row twice.
        let others = (context.ranks() - 1) * context.threads();
        let once_each = 8 * (graph.edge_count() + graph.vertex_count()) * others as u64;
        assert!(context.ranks() == 1 || traffic[0] > traffic[1] + once_each, "{traffic:?}");
    });
}

/// The plan is chosen by probes, which must not depend on what a rank holds.
#[test]
fn a_checkpoint_suits_any_cache_and_those_of_the_first_release_suit_a_shard() {
    at_every_shape(1, |case| {
        let (least_done, stops) = (Rc::new(Cell::new(u64::MAX)), Rc::new(Cell::new(false)));
        let (seen, stop) = (least_done.clone(), stops.clone());
        case.context.set_progress(move |progress| {
            seen.set(if progress.total > 0 { seen.get().min(progress.done) } else { seen.get() });
            !stop.get() || progress.total == 0
        });
        let run = |graph: &Graph, terms: &str, cache: u64| {
            let mut options = partitioned(cache);
            options.checkpoint = Some(case.path("saved"));
            least_done.set(u64::MAX);
            purlin::count_matches(graph, &parse(terms), &options).map_err(|error| error.kind())
        };
        case.file("saved", include_bytes!("../data/version-1.checkpoint"));
        assert_eq!(
            run(&build(case, &edges_where(8, |_, _| true), false), "house", 600),
            Ok(56 * 60)
        );
        if case.context.ranks() + case.context.threads() != 4 {
            return;
        }
        let bipartite = build(case, &edges_where(403, |u, v| u < 3 && v >= 3), false);
        case.file("saved", "");
        stops.set(true);
        for cache in [1 << 20, 20_000] {
            assert_eq!(run(&bipartite, "6-cycle", cache), Err(ErrorKind::Cancelled));
        }
        stops.set(false);
        case.file("saved", include_bytes!("../data/version-1-twins.checkpoint"));
        assert_eq!(run(&bipartite, "6-cycle", 60_000), Ok(400 * 399 * 398));
        assert!(case.context.rank() > 0 || least_done.get() == 205, "{least_done:?}");
        assert_eq!(case.context.next_note(), None);
    });
}

#[test]
fn only_the_file_that_was_read_can_stand_in_for_a_lost_rank() {
    at_every_shape(1, |case| {
        let (edges, mut options) = (edges_where(6, |_, _| true), partitioned(1));
        options.fault_tolerant = true;
        let count = |graph: &Graph| purlin::count_matches(graph, &parse("4-clique"), &options);
        let read = |graph: Graph| {
            graph.write(case.path("g.purlin")).unwrap();
            Graph::read(case.context, case.path("g.purlin"), &ReadOptions::default()).unwrap()
        };
        let (directed, stale) = (read(build(case, &edges, true)), read(build(case, &edges, false)));
        let stored = read(build(case, &edges, false));
        assert_eq!(count(&stored), Ok(15));
        for (graph, cause) in [
            (build(case, &edges, false), "cannot recover"),
            (directed, "cannot recover"),
            (stale, "has changed since it was read"),
        ] {
            match case.context.ranks() {
                1 => assert_eq!(count(&graph), Ok(15)),
                _ => assert!(count(&graph).unwrap_err().to_string().contains(cause)),
            }
        }
    });
}

#[test]
fn too_little_memory_is_an_error_that_says_what_would_fit() {
    let (context, mut options) = (Context::alone(1).unwrap(), MiningOptions::default());
    let graph = Graph::generate(&context, Model::Uniform, 8, &GenerateOptions::default()).unwrap();
    options.memory = Some(1 << 20);
    for pattern in ["triangle", "4-cycle"] {
        let error = purlin::count_matches(&graph, &parse(pattern), &options).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Memory);
        assert!(
            error.to_string().contains("--memory leaves it 0 MB")
                && error.to_string().contains("would fit")
        );
    }
}
