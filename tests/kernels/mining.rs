use std::collections::{BTreeMap, BTreeSet};

use purlin::{Context, ErrorKind, FsmLimit, Graph, MiningOptions, Pattern};
use rand::Rng;
use rand::seq::SliceRandom;

use crate::graphs::build;
use crate::naive::Naive;
use crate::naive_mining::{Labels, Query, supports};
use crate::shapes::{Case, at_every_shape};

fn count(graph: &Graph, pattern: &Pattern) -> u128 {
    purlin::count_matches(graph, pattern, &MiningOptions::default()).unwrap()
}

fn parse(text: &str) -> Pattern {
    text.parse().unwrap()
}

/// A small graph with shuffled, sparse ids and up to three labels. If `hub`, one vertex has many
/// leaves as well, so that it gets a bit row.
fn labelled_graph(case: &mut Case, vertices: usize, hub: bool) -> (Graph, Naive, Labels) {
    let random = &mut case.random;
    let ids: Vec<u64> = (0..vertices + 32).map(|_| random.random::<u64>() >> 20).collect();
    let density = random.random_range(0.2..0.75);
    let pairs = (0..vertices).flat_map(|v| (0..=v).map(move |u| [u, v]));
    let mut edges: Vec<_> = pairs.filter(|[u, v]| u == v || random.random_bool(density)).collect();
    edges.extend((vertices..vertices + 32).filter(|_| hub).map(|leaf| [0, leaf]));
    let edges: Vec<_> = edges.into_iter().map(|edge| edge.map(|end| ids[end])).collect();
    let (naive, kinds) = (Naive::new(&edges, false), random.random_range(1..=3));
    let labels: Labels = naive.out.keys().map(|&id| (id, random.random_range(0..kinds))).collect();
    let given: Vec<_> = labels.iter().map(|(&id, &label)| [id, label]).collect();
    let own: Vec<_> =
        given.into_iter().skip(case.context.rank()).step_by(case.context.ranks()).collect();
    (build(case, &edges, case.seed == 0).with_labels(&own).unwrap(), naive, labels)
}

fn random_query(case: &mut Case, most: usize) -> Query {
    let random = &mut case.random;
    let real = random.random_range(2..=most);
    let [edge, anti, label] = [[0.0, 0.3, 0.9], [0.0, 0.0, 0.3], [0.0, 0.0, 0.5]]
        .map(|odds| odds[random.random_range(0..3)]);
    let mut query = Query { real, ..Query::default() };
    for v in 1..real {
        let parent = random.random_range(0..v).min(random.random_range(0..v));
        for u in 0..v {
            if u == parent || random.random_bool(edge) {
                query.edges.insert([u, v]);
            } else if random.random_bool(anti) {
                query.anti.insert([u, v]);
            }
        }
    }
    let size = real + [0, 0, 0, 1, 2][random.random_range(0..5)].min(7 - real.min(7));
    for v in real..size {
        let first = random.random_range(0..real);
        query
            .anti
            .extend((0..real).filter(|&u| u == first || random.random_bool(0.6)).map(|u| [u, v]));
    }
    query.labels =
        (0..size).map(|_| random.random_bool(label).then(|| random.random_range(0..2))).collect();
    query
}

/// Checks the count, the list and the witness of a query that is written with shuffled numbers.
fn check_query(case: &mut Case, (graph, naive, labels): &(Graph, Naive, Labels), query: Query) {
    let mut names: Vec<_> = (0..query.labels.len()).collect();
    names.shuffle(&mut case.random);
    let (terms, induced) = (query.terms(&names), case.random.random_bool(0.25));
    let (pattern, query) =
        if induced { (parse(&terms).induced(), query.induced()) } else { (parse(&terms), query) };
    let symmetries = query.automorphisms();
    let least = |map: &[u64]| {
        symmetries.iter().map(|to| to.iter().map(|&v| map[v]).collect::<Vec<_>>()).min().unwrap()
    };
    let expected: BTreeSet<_> = query.maps(naive, labels).iter().map(|map| least(map)).collect();
    let column = |v: usize| names[..query.real].iter().filter(|&&name| name < names[v]).count();
    let as_map = |row: &[u64]| least(&(0..query.real).map(|v| row[column(v)]).collect::<Vec<_>>());

    assert_eq!(pattern.automorphisms(), Some(symmetries.len() as u128), "{pattern}");
    let in_order = parse(&query.terms(&(0..names.len()).collect::<Vec<_>>()));
    assert_eq!(pattern.canonical(), in_order.canonical());
    assert_eq!(count(graph, &pattern), expected.len() as u128, "{pattern}");
    let options = MiningOptions::default();
    let witness = purlin::find_match(graph, &pattern, &options).unwrap();
    assert!(
        witness.map_or(expected.is_empty(), |found| expected.contains(&as_map(&found.ids))),
        "{pattern}"
    );
    let limit = case.random.random_bool(0.3).then(|| case.random.random_range(0..20));
    let lines =
        purlin::write_matches(graph, &pattern, case.path("matches"), limit, &options).unwrap();
    let text = std::fs::read_to_string(case.path("matches")).unwrap();
    let row =
        |line: &str| as_map(&line.split(' ').map(|id| id.parse().unwrap()).collect::<Vec<_>>());
    let listed: BTreeSet<_> = text.lines().map(row).collect();
    let wanted = expected.len().min(limit.unwrap_or(u64::MAX) as usize);
    assert_eq!([lines as usize, text.lines().count(), listed.len()], [wanted; 3], "{pattern}");
    assert!(listed.is_subset(&expected), "{pattern}");
    let mut is_sound = true;
    let visit = |ids: &[u64]| {
        is_sound &= ids.chunks(query.real).all(|row| expected.contains(&as_map(row)));
        true
    };
    assert_eq!(purlin::for_each_match(graph, &pattern, visit).unwrap(), expected.len() as u64);
    assert!(is_sound, "{pattern}");
}

#[test]
fn random_patterns_match_as_brute_force_says() {
    at_every_shape(2, |case| {
        let (vertices, most, hub) = [(8, 7, false), (9, 4, true)][case.seed as usize];
        let graph = labelled_graph(case, vertices, hub);
        for _ in 0..if case.context.ranks() == 1 { 60 } else { 3 } {
            let query = random_query(case, most);
            check_query(case, &graph, query);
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
        let (graph, naive, labels) = labelled_graph(case, 9, false);
        let largest = if case.context.ranks() == 1 { 6 } else { 5 };
        for (size, induced) in (2..=largest).flat_map(|size| [(size, false), (size, true)]) {
            for (pattern, found) in
                purlin::count_motifs(&graph, size, induced, &MiningOptions::default()).unwrap()
            {
                let query = Query::parse(&pattern.to_string());
                let query = if induced { query.induced() } else { query };
                let expected = query.maps(&naive, &labels).len() / query.automorphisms().len();
                assert_eq!(found, expected as u128, "{pattern}, induced: {induced}");
            }
        }
    });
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
        let (graph, naive, labels) = labelled_graph(case, 8, false);
        let (induced, support) = (case.seed == 1, case.random.random_range(1..=3));
        let limit = if induced { FsmLimit::InducedVertices(4) } else { FsmLimit::Edges(4) };
        let found =
            purlin::frequent_patterns(&graph, limit, support, &MiningOptions::default()).unwrap();
        let keyed = found.iter().map(|(pattern, support)| {
            (format!("{:?}", Query::parse(&pattern.to_string()).key()), *support)
        });
        let mut expected = supports(&naive, &labels, 4, induced);
        expected.retain(|_, images| *images >= support);
        assert_eq!((found.len(), keyed.collect::<BTreeMap<_, _>>()), (expected.len(), expected));
    });
}

/// The file is from the first release with checkpoints, and is never to be made again.
#[test]
fn a_cancelled_count_resumes_and_so_does_one_from_the_first_release() {
    at_every_shape(1, |case| {
        let clique: Vec<_> = (0..8).flat_map(|v| (0..v).map(move |u| [u, v])).collect();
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

#[test]
fn a_bad_pattern_is_refused_by_its_term() {
    for (text, expected) in [
        ("0-1,2-3", "the term '2-3': the pattern is not connected"),
        ("0-1,1-3", "the term '1-3': the pattern is not connected: vertex 2"),
        ("0-1,1~2,2~3", "anti-vertex 2 is tied to another"),
        ("0-1,1-x", "the term '1-x': 'x' is not a vertex number"),
        ("0-1,1-12", "the term '1-12': the pattern is too large"),
        ("13-cycle", "the term '13-cycle': the pattern is too large"),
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
}

#[cfg(feature = "internals")]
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
