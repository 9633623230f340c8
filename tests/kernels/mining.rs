use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use purlin::{Context, ErrorKind, FsmLabels, FsmLimit, Graph, MiningOptions, Pattern};
use rand::Rng;

use crate::graphs::build;
use crate::large_patterns::edges_where;
use crate::naive_mining::{Query, supports};
use crate::queries::{check_query, count, dealt, labelled_graph, parse, placements, random_query};
use crate::shapes::{Case, at_every_shape};

#[test]
fn random_patterns_match_as_brute_force_says() {
    at_every_shape(2, |case| {
        let (vertices, most, hub) = [(8, 7, false), (9, 4, true)][case.seed as usize];
        let directed = case.random.random();
        let graph = labelled_graph(case, vertices, hub, directed);
        for _ in 0..if case.context.ranks() == 1 { 40 } else { 2 } {
            let query = random_query(case, most, directed);
            check_query(case, &graph, query, &[&|| ()]);
        }
    });
}

#[test]
fn motifs_are_those_of_all_sets_of_vertices() {
    assert_eq!(
        [2, 3, 4, 5, 6, 7].map(|size| Pattern::motifs(size).unwrap().len()),
        [1, 2, 6, 21, 112, 853]
    );
    at_every_shape(1, |case| {
        let ((graph, host), [options, shard]) =
            (labelled_graph(case, 9, false, true), placements(case));
        let largest = if case.context.ranks() == 1 { 6 } else { 5 };
        for (size, induced) in (2..=largest).flat_map(|size| [(size, false), (size, true)]) {
            let mut motifs = purlin::count_motifs(&graph, size, induced, &options).unwrap();
            assert_eq!(purlin::count_motifs(&graph, size, induced, &shard).as_ref(), Ok(&motifs));
            if let Some(shapes) = [0, 0, 0, 13, 199].get(size).filter(|&&shapes| shapes > 0) {
                let directed =
                    purlin::count_directed_motifs(&graph, size, induced, &options).unwrap();
                if size == 3 || induced {
                    assert_eq!(
                        purlin::count_directed_motifs(&graph, size, induced, &shard).as_ref(),
                        Ok(&directed)
                    );
                }
                let keys = BTreeSet::from_iter(
                    directed.iter().map(|row| Query::parse(&row.0.to_string()).key()),
                );
                assert_eq!([directed.len(), keys.len()], [*shapes; 2]);
                motifs.extend(directed);
            }
            for (pattern, found) in motifs {
                let query = Query::parse(&pattern.to_string());
                let query = if induced { query.induced() } else { query };
                let expected = query.maps(&host).len() / query.automorphisms().len();
                assert_eq!(found, expected as u128, "{pattern}, induced: {induced}");
            }
        }
    });
}

#[test]
fn triangles_with_arcs_are_counted_as_brute_force_says() {
    at_every_shape(1, |case| {
        let (graph, host) = labelled_graph(case, 14, false, true);
        for terms in ["0>1,1>2,2>0", "0>1,1>2,0>2", "0>1,0-2,1-2", "1>0,0>1,0-2,1-2", "2>0,2>1,0-1"]
        {
            for (pattern, query) in [
                (parse(terms), Query::parse(terms)),
                (parse(terms).induced(), Query::parse(terms).induced()),
            ] {
                assert_eq!(
                    count(&graph, &pattern.maps()),
                    query.maps(&host).len() as u128,
                    "{pattern}"
                );
            }
        }
    });
}

#[test]
fn twins_and_colours_spare_a_count_its_cliffs() {
    let context = Context::alone(2).unwrap();
    let pairs = (0..60).flat_map(|v| (0..v).map(move |u| [u, v]));
    let edges = Vec::from_iter(pairs.filter(|[u, v]| u % 20 != v % 20));
    let graph = Graph::from_edges(&context, &edges, false).unwrap();
    let counts = ["21-clique", "20-clique"].map(|clique| count(&graph, &parse(clique)));
    assert_eq!(counts, [0, 3u128.pow(20)]);

    // Six vertices of K(2, n) are connected if they hold one hub or both.
    let (n, options) = (5000u128, MiningOptions::default());
    let edges = Vec::from_iter((2..2 + n as u64).flat_map(|leaf| [[0, leaf], [1, leaf]]));
    let graph = Graph::from_edges(&context, &edges, false).unwrap();
    let mut motifs = purlin::count_motifs(&graph, 6, true, &options).unwrap();
    motifs.retain(|row| row.1 > 0);
    let choose = |k: u128| (0..k).fold(1, |ways, at| ways * (n - at) / (at + 1));
    let both = parse("0-2,0-3,0-4,0-5,1-2,1-3,1-4,1-5").canonical();
    assert_eq!(motifs, [(parse("6-star").canonical(), 2 * choose(5)), (both, choose(4))]);
}

/// A label that all vertices have sends a pattern to the engine, past the formulas and the pivots.
#[test]
fn the_fast_paths_agree_with_the_engine_on_a_graph_with_hubs() {
    let (context, folder) = (Context::alone(2).unwrap(), tempfile::tempdir().unwrap());
    let mut case = Case::alone(&context, folder.path());
    let mut end = |vertices: f64, skew| (case.random.random::<f64>().powi(skew) * vertices) as u64;
    let mut edges: Vec<_> = (0..1200).map(|_| [end(400.0, 3), end(400.0, 2)]).collect();
    let label = |edges: &[[u64; 2]]| {
        let same: Vec<_> = edges.as_flattened().iter().map(|&id| [id, 0]).collect();
        Graph::from_edges(&context, edges, false).unwrap().with_labels(&same).unwrap()
    };
    let check = |graph: &Graph, pattern: Pattern| {
        let labels: String = (0..pattern.width()).map(|v| format!(",{v}=0")).collect();
        assert_eq!(
            count(graph, &pattern),
            count(graph, &parse(&format!("{pattern}{labels}"))),
            "{pattern}"
        );
    };
    let graph = label(&edges);
    (3..=5).flat_map(|size| Pattern::motifs(size).unwrap()).for_each(|motif| check(&graph, motif));
    // Dense enough for bit matrices of several words.
    edges = (0..9000).map(|_| [end(150.0, 1), end(150.0, 1)]).collect();
    ["4-clique", "5-clique", "7-clique"]
        .into_iter()
        .for_each(|clique| check(&label(&edges), parse(clique)));
    edges = (0..300).map(|_| [end(40.0, 2), end(40.0, 1)]).collect();
    ["6-star", "8-star"].into_iter().for_each(|star| check(&label(&edges), parse(star).induced()));
}

#[test]
fn cliques_and_stars_may_have_any_size_and_counts_never_wrap() {
    at_every_shape(1, |case| {
        let options = MiningOptions::default();
        let clique =
            |size: u64| (0..size).flat_map(|v| (0..v).map(move |u| [u, v])).collect::<Vec<_>>();
        let star = |leaves: u64| (1..=leaves).map(|leaf| [0, leaf]).collect::<Vec<_>>();
        let listed =
            |graph: &Graph, pattern| purlin::for_each_match(graph, &pattern, |_| true).unwrap();
        // Without the edge 0-1, a clique holds one of its ends or neither.
        let graph = build(case, &clique(16)[1..], false);
        assert_eq!(
            (count(&graph, &parse("14-clique")), listed(&graph, parse("14-clique"))),
            (29, 29)
        );
        assert!(purlin::find_match(&graph, &parse("16-clique"), &options).unwrap().is_none());
        let graph = build(case, &[star(16), vec![[1, 2]]].concat(), false);
        assert_eq!(
            (count(&graph, &parse("15-star")), listed(&graph, parse("15-star"))),
            (120, 120)
        );
        let induced = parse("15-star").induced();
        assert_eq!((count(&graph, &induced), listed(&graph, induced)), (29, 29));
        if case.context.threads() > 1 {
            return;
        }
        let graph = build(case, &clique(135), false);
        assert_eq!(count(&graph, &parse("133-clique")), 135 * 134 / 2);
        let graph = [graph, build(case, &star(110_000), false)];
        assert_eq!(count(&graph[1], &parse("5-star")), 6_100_083_922_212_472_500);
        assert_eq!(
            count(&graph[1], &parse("6-star").induced()),
            6_100_083_922_212_472_500 * 109_996 / 5
        );
        let mut batches = 0;
        let stop =
            |_: &[u64]| std::mem::replace(&mut batches, 1) == 1 && unreachable!("it has stopped");
        assert!(purlin::for_each_match(&graph[1], &parse("5-star"), stop).unwrap() > 0);
        for (graph, pattern) in graph.iter().zip(["67-clique", "12-star"]) {
            assert_eq!(
                purlin::count_matches(graph, &parse(pattern), &options).unwrap_err().kind(),
                ErrorKind::Limit
            );
        }
    });
}

#[test]
fn frequent_patterns_have_the_supports_of_all_subgraphs() {
    at_every_shape(2, |case| {
        let ((graph, host), induced) =
            (labelled_graph(case, 8, false, case.seed == 0), case.seed == 1);
        let choices = [
            (FsmLabels::Vertices, [true, false], 4),
            (FsmLabels::None, [false, false], 4),
            (FsmLabels::Edges, [false, true], 3),
            (FsmLabels::Both, [true, true], 3),
        ];
        let turn = case.context.ranks() + case.context.threads();
        for (at, (labels, labelled, size)) in choices.into_iter().enumerate() {
            if case.context.ranks() > 1 && at != turn % choices.len() {
                continue;
            }
            let limit =
                if induced { FsmLimit::InducedVertices(size) } else { FsmLimit::Edges(size) };
            let support = case.random.random_range(1..=3);
            let [found, in_shards] = placements(case).map(|options| {
                purlin::frequent_patterns_by(&graph, labels, limit, support, &options).unwrap()
            });
            assert_eq!(in_shards, found);
            let keyed = found
                .iter()
                .map(|(pattern, support)| (Query::parse(&pattern.to_string()).key(), *support));
            let mut expected = supports(&host, labelled, size, induced);
            expected.retain(|_, images| *images >= support);
            assert_eq!(
                (found.len(), keyed.collect::<BTreeMap<_, _>>()),
                (expected.len(), expected)
            );
        }
    });
}

/// The file is from the first release with checkpoints, and is never to be made again.
#[test]
fn a_cancelled_count_resumes_and_so_does_one_from_the_first_release() {
    at_every_shape(1, |case| {
        let clique = edges_where(8, |_, _| true);
        let (graph, mut options) = (build(case, &clique, false), MiningOptions::default());
        options.checkpoint = Some(case.path("saved"));
        let houses = || purlin::count_matches(&graph, &parse("house"), &options);
        case.context.set_progress(|progress| progress.phase != "counting motifs");
        assert_eq!(houses().unwrap_err().kind(), ErrorKind::Cancelled);
        assert!(case.path("saved").exists());
        // The first round is not run again.
        case.context.set_progress(|progress| {
            progress.phase != "counting triangles" || progress.done == progress.total
        });
        case.barrier();
        assert_eq!(houses(), Ok(56 * 60));
        case.context.set_progress(|_| true);
        let mut released = include_bytes!("../data/version-1.checkpoint").to_vec();
        case.file("saved", &released);
        assert_eq!(houses(), Ok(56 * 60));
        for (byte, expected) in [(40, "the checkpoint is damaged"), (9, "needs a newer Purlin")] {
            released[byte] ^= 1;
            case.file("saved", &released);
            assert!(houses().unwrap_err().to_string().contains(expected));
        }
        case.file("saved", "");
    });
}

/// Release 1.1 wrote the files by its loops. A fresh start would now search among candidates, or fold twins.
#[test]
fn a_released_checkpoint_keeps_its_work_where_the_method_has_changed() {
    at_every_shape(1, |case| {
        let labels = Vec::from_iter((0..12).map(|v| [v, v % 2]));
        let clique = build(case, &edges_where(12, |_, _| true), false);
        let clique = clique.with_labels(&dealt(case, &labels)).unwrap();
        let bipartite = build(case, &edges_where(403, |u, v| u < 3 && v >= 3), false);
        let cycle =
            parse("0-1,1-2,2-3,3-4,4-5,5-6,6-7,7-8,0-8,0=0,1=1,2=0,3=1,4=0,5=1,6=0,7=1,8=0");
        let mut options = MiningOptions::default();
        let (least_done, is_first) = (Rc::new(Cell::new(0)), case.context.rank() == 0);
        let seen = least_done.clone();
        case.context.set_progress(move |progress| {
            seen.set(if progress.total > 0 { seen.get().min(progress.done) } else { seen.get() });
            true
        });
        let mut resume = |saved: &[u8], call: &dyn Fn(&MiningOptions) -> purlin::Result<u128>| {
            options.checkpoint = Some(case.file("saved", saved));
            least_done.set(u64::MAX);
            (call(&options).unwrap(), is_first.then(|| least_done.get()))
        };
        let count = resume(include_bytes!("../data/version-1-selective.checkpoint"), &|options| {
            purlin::count_matches(&clique, &cycle, options)
        });
        assert_eq!(count, (720 * 360 / 2, is_first.then_some(39)));
        let lines = resume(include_bytes!("../data/version-1-listed.checkpoint"), &|options| {
            purlin::write_matches(&clique, &cycle, "/dev/null", None, options).map(u128::from)
        });
        assert_eq!(lines, (720 * 360 / 2, is_first.then_some(5)));
        let hexagons = resume(include_bytes!("../data/version-1-twins.checkpoint"), &|options| {
            purlin::count_matches(&bipartite, &parse("6-cycle"), options)
        });
        assert_eq!(hexagons, (400 * 399 * 398, is_first.then_some(205)));
        assert_eq!(case.context.next_note(), None);
    });
}

#[test]
fn a_bad_pattern_is_refused_by_its_term() {
    for (text, expected) in [
        ("0-1,2-3", "the term '2-3': the pattern is not connected"),
        ("0-1,1-3", "the term '1-3': the pattern is not connected: vertex 2"),
        ("0-1,1~2,2~3", "anti-vertex 2 is tied to another"),
        ("0-1,1-x", "the term '1-x': 'x' is not a vertex number"),
        ("0-1,1-64", "the term '1-64': the pattern is too large: the limit is 64 vertices"),
        ("65-cycle", "the term '65-cycle': the pattern is too large"),
        ("0-1,0~>1", "the term '0~>1': it needs the arc 1>0"),
        ("0>1,1>0,0~>1", "and not 0>1"),
        ("0>1:", "the term '0>1:': the label is empty"),
        ("0>1,1~0", "the pair is both"),
        ("0-1,0~1", "the term '0~1': the pair is both"),
        ("0-1,1-1", "the term '1-1': it joins a vertex to itself"),
        ("0-1,0=1,0=2", "the term '0=2': the vertex already has another label"),
        ("2-cycle", "at least 3"),
        ("square", "the term 'square': expected u-v"),
        ("", "expected u-v"),
    ] {
        let error = text.parse::<Pattern>().unwrap_err();
        assert!(
            error.kind() == ErrorKind::Argument && error.to_string().contains(expected),
            "{error}"
        );
    }
    assert_eq!(parse(r#"1=2.0, 0-1, 0="a,""b""#).to_string(), r#"0-1,0="a,""b",1=2"#);
    assert_eq!(parse(r#"0-1, 1>0, 0-1:2.0, 1>0:2, 2-1:"a,b""#).to_string(), r#"1>0:2,1-2:"a,b""#);
}

#[test]
fn motifs_are_the_same_if_wedges_are_counted_a_window_at_a_time() {
    let (context, mut options) = (Context::alone(2).unwrap(), purlin::GenerateOptions::default());
    options.degree = 6;
    let counts = |window: usize| {
        purlin::internals::set_batch_limit(&context, window);
        let graph = Graph::generate(&context, purlin::Model::Kronecker, 8, &options).unwrap();
        let of_size = |size| purlin::count_motifs(&graph, size, false, &MiningOptions::default());
        Vec::from_iter([4, 5].into_iter().flat_map(|size| of_size(size).unwrap()).map(|row| row.1))
    };
    let whole = counts(usize::MAX);
    assert!(whole.iter().all(|&count| count > 0));
    for window in [1, 5, 100] {
        assert_eq!(counts(window), whole, "{window} ends at a time");
    }
}
