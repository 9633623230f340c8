//! Directions, labels and weights go with the vertices and edges of a scaled graph.

use std::collections::{BTreeMap, BTreeSet};

use purlin::{Graph, Merge, ScaleMethod, ScaleOptions};
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::edge_labels::tags;
use crate::graphs::build;
use crate::naive::Naive;
use crate::scaling::{read_map, social_graph};
use crate::shapes::{Case, at_every_shape};
use crate::tables::options;
use crate::weighted_graphs::{Weighted, draw_weight};
use crate::writing::to_naive;

const LABELS: [&str; 2] = ["x", "y"];

/// None, one or both.
fn labels_of([u, v]: [u64; 2], directed: bool) -> impl Iterator<Item = &'static str> {
    let bits = if directed { u + 2 * v } else { u + v };
    (0..2).filter(move |at| bits >> at & 1 == 1).map(|at| LABELS[at])
}

fn laden(case: &mut Case, directed: bool) -> Weighted {
    let mut end = || 5 + 3 * (case.random.random::<f64>().powi(2) * 150.0) as u64;
    let mut edges = Vec::from_iter((0..400).map(|_| [end(), end()]).chain([[1, 1]]));
    edges.extend_from_within(..100);
    edges[..100].iter_mut().for_each(|edge| edge.reverse());
    let kind = *[0, 2, 4].choose(&mut case.random).unwrap();
    let weights = Vec::from_iter(edges.iter().map(|_| draw_weight(case, kind)));
    let mut made = Weighted::new(case, &edges, &weights, directed, Merge::Min);
    let marks = Vec::from_iter(made.graph.local_ids().unwrap().iter().map(|&id| [id, id % 7]));
    let arcs = made.naive.arcs().into_iter().filter(|_| case.context.rank() == 0);
    let labelled = Vec::from_iter(
        arcs.flat_map(|arc| labels_of(arc, directed).map(move |label| (arc, label))),
    );
    let marked = made.graph.with_labels(&marks).unwrap().with_vertex_weights(&marks).unwrap();
    made.graph = marked.with_edge_labels(&labelled).unwrap();
    made
}

fn bytes_as(case: &Case, graph: &Graph, name: &str) -> Option<Vec<u8>> {
    graph.write(case.path(name)).ok().map(|()| std::fs::read(case.path(name)).unwrap())
}

#[test]
fn each_vertex_and_edge_is_like_its_original_in_every_format() {
    at_every_shape(8, |case| {
        #[rustfmt::skip]
    let requests = [
        (ScaleMethod::Preserve, 0.5, None), (ScaleMethod::Preserve, 2.0, None), (ScaleMethod::Preserve, 2.5, Some(3.5)),
        (ScaleMethod::Grow, 5.5, None), (ScaleMethod::Grow, 3.0, Some(4.0)), (ScaleMethod::Grow, 3.0, Some(2.0)),
        (ScaleMethod::Dff, 0.4, None), (ScaleMethod::Dff, 1.5, None),
    ];
        let ((method, factor, edge_factor), directed) =
            (requests[case.seed as usize], case.random.random());
        let (whole, mut asked) = (laden(case, directed), ScaleOptions::default());
        (asked.method, asked.edge_factor, asked.keep_directions) = (method, edge_factor, directed);
        asked.map = Some(case.path("map"));
        let mut reading = options("");
        reading.weighted = true;
        let made = purlin::scale(&whole.graph, factor, &asked, case.path("s.purlin")).unwrap();
        let scaled = Graph::read(case.context, case.path("s.purlin"), &reading).unwrap();
        assert_eq!((scaled.is_directed(), scaled.edge_count()), (directed, made.edges));
        let (map, naive, plain) =
            (read_map(case), shape_of(case, &scaled), whole.naive.undirected());
        let marks = Vec::from_iter(scaled.local_ids().unwrap().iter().map(|id| map[id] % 7));
        assert_eq!(
            (scaled.local_labels().unwrap(), scaled.local_vertex_weights().unwrap()),
            (marks.clone(), marks)
        );

        let text = String::from_utf8(bytes_as(case, &scaled, "s.wel").unwrap()).unwrap();
        let known = BTreeSet::from_iter(whole.weights.values().map(|weight| weight.to_bits()));
        let (found, mut old) = (tags(case, &scaled, &LABELS), 0);
        for words in
            text.lines().map(|line| Vec::from_iter(line.split(' '))).filter(|w| w[0] != w[1])
        {
            let (arc, weight) =
                ([0, 1].map(|at| words[at].parse().unwrap()), words[2].parse::<f64>().unwrap());
            let [u, v] = arc.map(|id: u64| map[&id]);
            if !plain.out[&u].contains(&v) {
                assert!(
                    known.contains(&weight.to_bits())
                        && (edge_factor.is_some() || method == ScaleMethod::Dff)
                );
                continue;
            }
            assert_eq!(weight, whole.weights[&[u, v]]);
            let is_thinned = method == ScaleMethod::Dff || factor < 1.0 || edge_factor == Some(2.0);
            assert!(
                is_thinned
                    || naive.out[&arc[1]].contains(&arc[0]) == whole.naive.out[&v].contains(&u)
            );
            let labels = LABELS
                .into_iter()
                .filter(|label| found.contains(&format!("{} {} {label}", arc[0], arc[1])));
            assert!(labels.eq(labels_of([u, v], directed)));
            old += 1;
        }
        assert!(2 * old > made.edges);

        // A format that refuses the graph, for its directions or its fractions, refuses both.
        asked.map = None;
        let in_memory = whole.graph.scaled(factor, &asked).unwrap().0;
        assert!(
            bytes_as(case, &in_memory, "memory.purlin") == bytes_as(case, &scaled, "again.purlin")
        );
        for extension in ["el", "csv", "e", "mtx", "sg", "wsg", "graph", "gra"]
            .choose_multiple(&mut case.random, 3)
        {
            let path = case.path("streamed").with_extension(extension);
            let streamed = purlin::scale(&whole.graph, factor, &asked, &path).ok();
            let expected = bytes_as(case, &scaled, &format!("whole.{extension}"));
            assert!(streamed.map(|_| std::fs::read(&path).unwrap()) == expected, "{extension}");
        }
    });
}

fn shape_of(case: &Case, graph: &Graph) -> Naive {
    graph.write(case.path("shape.el")).unwrap();
    let mut reading = options("--columns 1,2");
    reading.directed = Some(graph.is_directed());
    to_naive(case, &Graph::read(case.context, case.path("shape.el"), &reading).unwrap())
}

/// The share of the arcs that are mutual, and of the vertices that no arc leaves.
fn shares(naive: &Naive) -> [f64; 2] {
    let (arcs, sinks) = (naive.arcs(), naive.out.values().filter(|row| row.is_empty()).count());
    let mutual = arcs.iter().filter(|[u, v]| naive.out[v].contains(u)).count();
    [mutual as f64 / arcs.len() as f64, sinks as f64 / naive.out.len() as f64]
}

#[test]
fn a_directed_graph_keeps_its_degrees_and_its_mutual_arcs() {
    at_every_shape(3, |case| {
        // No arc leaves a third of the vertices.
        let mut arcs = social_graph(case, 600).1.arcs();
        arcs.retain(|[u, _]| u % 3 != 0 && case.random.random_bool(0.7));
        let (graph, naive, mut asked) =
            (build(case, &arcs, true), Naive::new(&arcs, true), ScaleOptions::default());
        let (factor, edge_factor) =
            [(3.0, None), (0.5, None), (2.0, Some(3.0))][case.seed as usize];
        (asked.keep_directions, asked.edge_factor, asked.map) =
            (true, edge_factor, Some(case.path("map")));
        purlin::scale(&graph, factor, &asked, case.path("s.el")).unwrap();
        let scaled = Graph::read(case.context, case.path("s.el"), &options("--directed")).unwrap();
        let (scaled, map) = (to_naive(case, &scaled), read_map(case));
        let (before, after) = (shares(&naive), shares(&scaled));
        assert!((before[0] - after[0]).abs() < 0.04, "{before:?} {after:?}");
        // A new edge between two such vertices must leave one of them.
        let least = if edge_factor.is_some() { 0.4 } else { 0.7 };
        assert!((least..1.3).contains(&(after[1] / before[1])), "{before:?} {after:?}");
        let degrees = |naive: &Naive| {
            let mut degrees =
                BTreeMap::from_iter(naive.out.iter().map(|(&id, row)| (id, [row.len(), 0])));
            naive.arcs().iter().for_each(|arc| degrees.get_mut(&arc[1]).unwrap()[1] += 1);
            degrees
        };
        let original = degrees(&naive);
        assert!(
            case.seed > 0 || degrees(&scaled).iter().all(|(id, own)| *own == original[&map[id]])
        );
    });
}
