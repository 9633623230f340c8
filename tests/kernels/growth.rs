//! Scaling up as networks grow, and what every method reports of its result.

use std::collections::BTreeMap;

use purlin::{ErrorKind, Graph, Model, ScaleMethod, ScaleOptions};
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::graphs::{build, random_graph};
use crate::naive::Naive;
use crate::scaling::{
    clustering, degree_distance, foreign_edges, generated, scale, scale_and_report, social_graph,
};
use crate::shapes::{Case, at_every_shape};
use crate::tables::take_notes;

fn growing(edge_factor: Option<f64>) -> ScaleOptions {
    let mut options = ScaleOptions::default();
    (options.method, options.edge_factor) = (ScaleMethod::Grow, edge_factor);
    options
}

fn hub_degree(naive: &Naive) -> f64 {
    let mut degrees = Vec::from_iter(naive.out.values().map(|row| row.len()));
    degrees.sort_unstable();
    degrees.iter().rev().take(10).sum::<usize>() as f64 / degrees.len().clamp(1, 10) as f64
}

fn largest_share(naive: &Naive) -> f64 {
    let mut sizes = BTreeMap::<u64, usize>::new();
    naive.components().into_values().for_each(|label| *sizes.entry(label).or_default() += 1);
    sizes.into_values().max().unwrap_or(0) as f64 / naive.out.len().max(1) as f64
}

fn mean_distance(naive: &Naive) -> f64 {
    let sources = naive.out.keys().step_by(naive.out.len() / 12);
    let depths = Vec::from_iter(sources.flat_map(|&source| naive.depths(source).into_values()));
    depths.iter().sum::<u64>() as f64 / depths.len() as f64
}

fn assert_near(found: f64, expected: f64, within: f64) {
    assert!((found - expected).abs() <= within, "{found} is not within {within} of {expected}");
}

#[test]
fn merging_hubs_loses_no_vertex_and_no_edge() {
    at_every_shape(8, |case| {
        let (graph, naive) = random_graph(case);
        let factors =
            if naive.out.len() > 500 { &[1.5, 3.0][..] } else { &[1.0, 1.5, 3.25, 9.0, 66.0] };
        let (factor, mut options) = (*factors.choose(&mut case.random).unwrap(), growing(None));
        options.hub_exponent = *[0.0, 0.6, 1.0].choose(&mut case.random).unwrap();
        let extension = ["el", "purlin", "gra", "sg"][..if factor > 1.0 { 4 } else { 2 }]
            .choose(&mut case.random)
            .unwrap();
        let (naive, (grown, map)) =
            (naive.undirected(), scale(case, &graph, factor, &options, extension));
        assert_eq!(foreign_edges(&naive, &grown, &map), 0);
        if factor.fract() == 0.0 {
            let mut copies = BTreeMap::<_, u64>::new();
            grown
                .arcs()
                .iter()
                .for_each(|arc| *copies.entry(arc.map(|id| map[&id])).or_default() += 1);
            assert!(
                copies.into_iter().eq(naive.arcs().into_iter().map(|arc| (arc, factor as u64)))
            );
            assert!(
                grown.out.iter().all(|(id, row)| row.is_empty() == naive.out[&map[id]].is_empty())
            );
        }
    });
}

#[test]
fn hubs_grow_while_clustering_and_distances_stay() {
    at_every_shape(3, |case| {
        let (graph, naive) = social_graph(case, 600);
        let (factor, edge_factor, exponent) =
            [(4.0, 4.0, 0.6), (2.5, 3.0, 0.9), (6.0, 5.0, 0.4)][case.seed as usize];
        let mut options = growing(Some(edge_factor));
        options.hub_exponent = exponent;
        let grown = scale(case, &graph, factor, &options, "el").0;
        assert_near(grown.edges().len() as f64 / naive.edges().len() as f64, edge_factor, 0.01);
        assert_near(
            hub_degree(&grown) / hub_degree(&naive) / f64::powf(edge_factor, exponent),
            1.0,
            0.15,
        );
        assert_near(clustering(&grown) / clustering(&naive), 1.0, 0.25);
        assert!(edge_factor < factor || mean_distance(&grown) < 1.3 * mean_distance(&naive));
        assert_near(largest_share(&grown), largest_share(&naive), 0.01);

        let later = Graph::read(case.context, case.path("scaled.el"), &Default::default()).unwrap();
        let fitted = purlin::growth(&graph, &later).unwrap();
        assert_near(fitted.densification, f64::ln(edge_factor) / f64::ln(factor), 0.01);
        assert_near(fitted.hub_exponent, exponent, 0.15);
        assert_eq!(purlin::growth(&later, &graph).unwrap_err().kind(), ErrorKind::Argument);
    });
}

#[test]
fn new_edges_keep_the_clustering_and_the_two_sides() {
    at_every_shape(1, |case| {
        let graph = generated(case, Model::Clustered, 10, 4);
        let before = purlin::properties(&graph).unwrap().clustering;
        let grown = scale(case, &graph, 3.0, &growing(Some(4.5)), "el").0;
        assert_near(clustering(&grown) / before, 1.0, 0.2);

        let ratings =
            [(); 1500].map(|()| [0, 1].map(|side| 2 * case.random.random_range(0..200) + side));
        let (grown, map) =
            scale(case, &build(case, &ratings, false), 2.0, &growing(Some(3.0)), "el");
        assert!(grown.edges().iter().all(|[u, v]| map[u] % 2 != map[v] % 2));
    });
}

#[test]
fn the_report_is_true_of_the_file() {
    at_every_shape(8, |case| {
        let ((graph, naive), mut options) = (random_graph(case), ScaleOptions::default());
        let methods = [ScaleMethod::Preserve, ScaleMethod::Grow, ScaleMethod::Dff];
        options.method = *methods.choose(&mut case.random).unwrap();
        let factors = &[0.4, 2.0, 2.5][usize::from(options.method == ScaleMethod::Grow)..];
        let (naive, factor) = (naive.undirected(), *factors.choose(&mut case.random).unwrap());
        let (scaled, _, made) = scale_and_report(case, &graph, factor, &options, "el");
        let (fidelity, mean) = (made.fidelity, |naive: &Naive| {
            naive.arcs().len() as f64 / naive.out.len().max(1) as f64
        });
        assert_near(fidelity.mean_degree.goal, mean(&naive), 1e-9);
        assert_near(fidelity.mean_degree.result, mean(&scaled), 1e-9);
        assert_near(fidelity.degree_ks, degree_distance(&naive, &scaled), 1e-9);
        assert_near(fidelity.clustering.goal, clustering(&naive), 0.015);
        // In a tiny graph, the fire's stitches close triangles by chance.
        assert_near(
            fidelity.clustering.result,
            clustering(&scaled),
            if naive.out.len() > 40 { 0.015 } else { 0.05 },
        );
        assert_near(fidelity.largest_component.goal, largest_share(&naive), 1e-9);
        // A lift follows only the largest component, whose copies may stay apart while another's join.
        if options.method == ScaleMethod::Dff || factor < 1.0 || largest_share(&naive) > 0.5 {
            assert_near(fidelity.largest_component.result, largest_share(&scaled), 1e-9);
        }
        assert_eq!(fidelity.hub_degree.is_some(), options.method == ScaleMethod::Grow);
        fidelity
            .hub_degree
            .iter()
            .for_each(|hubs| assert_near(hubs.result, hub_degree(&scaled), 1e-9));
    });
}

fn note_on(case: &Case, graph: &Graph, factor: f64, options: &ScaleOptions) -> String {
    take_notes(case);
    purlin::scale(graph, factor, options, case.path("noted.sg")).unwrap();
    take_notes(case).join("\n")
}

#[test]
fn a_result_that_is_far_from_its_goal_gets_a_note() {
    at_every_shape(1, |case| {
        let (uniform, usual) = (generated(case, Model::Uniform, 9, 16), ScaleOptions::default());
        assert!(
            note_on(case, &uniform, 0.4, &usual).contains("far from its goal: the mean degree")
        );
        assert_eq!(note_on(case, &uniform, 2.0, &usual), "");

        let tree = build(case, &Vec::from_iter((1..300).map(|v| [v, v / 3])), false);
        assert!(note_on(case, &tree, 3.0, &usual).contains("is a tree"));
        assert!(!note_on(case, &tree, 3.0, &growing(Some(4.0))).contains("component"));
        let cycle = build(case, &Vec::from_iter((0..50).map(|v| [v, (v + 1) % 50])), false);
        assert!(note_on(case, &cycle, 4.0, &growing(None)).contains("the hubs' degree is 2.000"));
    });
}

#[test]
fn a_graph_with_one_cycle_stays_connected() {
    at_every_shape(6, |case| {
        // The last two have more copies than a search has bits.
        let factor = [10.0, 2.0, 6.0, 3.5, 66.0, 70.5][case.seed as usize];
        let (length, mut options) = (case.random.random_range(20..40), ScaleOptions::default());
        let twigs = (length..length + length / 4 * (case.seed % 2)).map(|v| [v, v * 3 % length]);
        let edges = Vec::from_iter((0..length).map(|v| [v, (v + 1) % length]).chain(twigs));
        options.seed = case.random.random();
        let (scaled, _, made) =
            scale_and_report(case, &build(case, &edges, false), factor, &options, "el");
        assert_eq!((largest_share(&scaled), made.fidelity.largest_component.result), (1.0, 1.0));
    });
}
