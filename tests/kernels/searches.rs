//! Each way to search, forced on patterns for which another would be chosen.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;

use purlin::internals::{ForcedSearch, force_search};
use purlin::{Context, Graph, MiningOptions};
use rand::Rng;

use crate::graphs::build;
use crate::large_patterns::edges_where;
use crate::naive_mining::Tie;
use crate::queries::{
    check_query, check_query_on, count, dealt, labelled_graph, parse, random_query,
};
use crate::shapes::{Case, at_every_shape};
use crate::tables::take_notes;

const SEARCHES: [ForcedSearch; 4] = [
    ForcedSearch::Loops,
    ForcedSearch::FoldedLoops,
    ForcedSearch::Candidates,
    ForcedSearch::SplitCandidates,
];

#[test]
fn every_search_matches_as_brute_force_says() {
    at_every_shape(2, |case| {
        let (vertices, most, hub) = [(9, 7, false), (8, 4, true)][case.seed as usize];
        let (context, is_alone) = (case.context, case.context.ranks() == 1);
        let setups = SEARCHES.map(|search| move || force_search(context, Some(search)));
        let setups = setups.each_ref().map(|setup| setup as &dyn Fn());
        let mut matched = 0;
        for directed in [true, false].into_iter().take(1 + usize::from(is_alone)) {
            let graph = labelled_graph(case, vertices, hub, directed);
            for _ in 0..if is_alone { 40 } else { 1 } {
                let query = random_query(case, most, directed);
                matched += usize::from(check_query(case, &graph, query, &setups) > 0);
            }
        }
        assert!(matched > 15 || !is_alone);
    });
}

/// Giving a graph its labels again drops its indexes, so each call is a first one.
#[test]
fn a_first_call_on_an_excerpt_matches_as_brute_force_says() {
    at_every_shape(1, |case| {
        let (context, is_alone) = (case.context, case.context.ranks() == 1);
        let excerpts = Rc::new(Cell::new(0));
        let seen = excerpts.clone();
        context.set_progress(move |progress| {
            seen.set(seen.get() + usize::from(progress.phase == "excerpting"));
            true
        });
        let setups = SEARCHES.map(|search| move || force_search(context, Some(search)));
        let setups = setups.each_ref().map(|setup| setup as &dyn Fn());
        let directed = case.random.random();
        let (graph, mut host) = labelled_graph(case, 12, false, directed);
        (0..).zip(host.labels.values_mut()).for_each(|(at, label)| *label = at % 4);
        let labels =
            dealt(case, &Vec::from_iter(host.labels.iter().map(|(&id, &label)| [id, label])));
        let (fresh, mut matched) = (|| graph.with_labels(&labels).unwrap(), 0);
        for _ in 0..if is_alone { 60 } else { 2 } {
            let mut query = random_query(case, 5, false);
            let plain =
                |(ends, tie)| (ends, if tie == Tie::NoEdge { tie } else { Tie::Edge(None) });
            query.ties = query.ties.into_iter().map(plain).collect();
            // The graph lacks the last label.
            query.labels.fill_with(|| {
                Some([0, 0, 0, 1, 1, 1, 2, 2, 3, 4][case.random.random_range(0..10)])
            });
            matched += usize::from(check_query_on(case, &fresh, &host, query, &setups) > 0);
        }
        assert!(!is_alone || matched > 10 && excerpts.get() > 20 * 45, "{matched}, {excerpts:?}");

        let (graph, before) = (fresh(), excerpts.get());
        let counts = [0; 3].map(|_| count(&graph, &parse("0-1,0=0,1=1")));
        assert_eq!((counts, excerpts.get() - before), ([counts[0]; 3], 1));
    });
}

#[test]
fn a_checkpoint_of_other_tasks_starts_afresh_with_a_note() {
    at_every_shape(1, |case| {
        let clique = edges_where(8, |_, _| true);
        let (graph, mut options) = (build(case, &clique, false), MiningOptions::default());
        options.checkpoint = Some(case.path("saved"));
        let cycles = |search, goes_on: bool| {
            force_search(case.context, Some(search));
            case.context.set_progress(move |progress| goes_on || progress.total == 0);
            purlin::count_matches(&graph, &parse("6-cycle"), &options).ok()
        };
        assert_eq!(cycles(ForcedSearch::SplitCandidates, false), None);
        assert_eq!(cycles(ForcedSearch::Loops, true), Some(28 * 60));
        assert_eq!(
            take_notes(case),
            ["counting matches starts afresh: the checkpoint has that work cut into other tasks"]
        );
    });
}

/// Too large for brute force: domains of many words, and trials that do not reach the end.
#[test]
fn the_searches_agree_on_a_larger_graph() {
    let (context, folder) = (Context::alone(2).unwrap(), tempfile::tempdir().unwrap());
    let mut case = Case::alone(&context, folder.path());
    let mut end = |skew| (case.random.random::<f64>().powi(skew) * 700.0) as u64;
    let edges: Vec<_> = (0..2600).map(|_| [end(2), end(2)]).collect();
    let labels = Vec::from_iter(edges.as_flattened().iter().map(|&id| [id, id % 2]));
    let tags = Vec::from_iter(edges.iter().map(|&[u, v]| ([u, v], (u + v) / 2 % 2)));
    let graph = Graph::from_edges(&context, &edges, true).unwrap();
    let graph = graph.with_labels(&labels).unwrap().with_edge_labels(&tags).unwrap();
    let mut counts = BTreeSet::new();
    for _ in 0..40 {
        let mut query = random_query(&mut case, 6, true);
        // An anti-vertex has every match looked at.
        query.ties.retain(|tie| tie.0[1] < query.real || query.real < 5);
        query.labels.truncate(if query.real < 5 { usize::MAX } else { query.real });
        let pattern = parse(&query.terms(&[0, 1, 2, 3, 4, 5, 6]));
        let found = SEARCHES.map(|search| {
            force_search(&context, Some(search));
            let listed =
                purlin::list_matches(&graph, &pattern, None, Some(5000), &MiningOptions::default());
            (count(&graph, &pattern), listed.unwrap().count)
        });
        assert_eq!(found, [(found[0].0, found[0].0.min(5000) as u64); 4], "{pattern}");
        counts.insert(found[0].0);
    }
    assert!(counts.len() > 25 && counts.last() > Some(&1_000_000), "{counts:?}");
}
