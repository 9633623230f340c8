//! Patterns of 13 to 64 vertices.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Duration;

use purlin::{Context, ErrorKind, Graph, MiningOptions, Pattern};
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use crate::graphs::build;
use crate::naive::Naive;
use crate::naive_mining::{Host, Query};
use crate::queries::{count, dealt, parse};
use crate::shapes::at_every_shape;

pub fn edges_where(vertices: u64, joins: impl Fn(u64, u64) -> bool) -> Vec<[u64; 2]> {
    (0..vertices).flat_map(|v| (0..v).map(move |u| [u, v])).filter(|&[u, v]| joins(u, v)).collect()
}

fn terms(edges: &[[u64; 2]]) -> String {
    Vec::from_iter(edges.iter().map(|[u, v]| format!("{u}-{v}"))).join(",")
}

fn factorial(n: u128) -> u128 {
    (1..=n).product()
}

/// Two graphs on 16 vertices that no count of neighbours tells apart.
fn rook_or_shrikhande(is_rook: bool, u: u64, v: u64) -> bool {
    let [across, up] = [(u + 16 - v) % 4, (u / 4 + 4 - v / 4) % 4];
    match is_rook {
        true => across == 0 || up == 0,
        false => [[0, 1], [0, 3], [1, 0], [3, 0], [1, 1], [3, 3]].contains(&[across, up]),
    }
}

/// Some of them side by side, and a vertex joined to all.
fn cone(rooks: &[bool]) -> Vec<[u64; 2]> {
    let apex = 16 * rooks.len() as u64;
    let joins =
        |u, v| u / 16 == v / 16 && rook_or_shrikhande(rooks[u as usize / 16], u % 16, v % 16);
    edges_where(apex + 1, |u, v| v == apex || joins(u, v))
}

#[test]
fn very_symmetric_patterns_have_their_known_groups_and_one_canonical_form() {
    let is_square = |n: u64| (1..61).any(|root| root * root % 61 == n);
    let cases = [
        (edges_where(64, |u, v| v - u == 1 || v - u == 63), Some(128)),
        (edges_where(64, |u, v| (u ^ v).is_power_of_two()), Some(64 * 720)),
        (edges_where(61, |u, v| is_square(v - u)), Some(61 * 30)),
        (edges_where(64, |u, v| u % 8 == v % 8 || u / 8 == v / 8), Some(2 * factorial(8).pow(2))),
        (edges_where(63, |u, v| u == (v - 1) / 2), Some(1 << 31)),
        (edges_where(40, |u, v| u % 2 != v % 2), Some(2 * factorial(20).pow(2))),
        (edges_where(64, |u, v| u % 2 != v % 2), None),
        (edges_where(50, |u, v| u / 2 != v / 2), Some(factorial(25) << 25)),
        (edges_where(63, |u, v| u == 0 && v < 32 || u > 0 && v == u + 31), Some(factorial(31))),
        (edges_where(60, |u, v| u % 2 != v % 2 && u / 2 != v / 2), Some(2 * factorial(30))),
        (cone(&[true, false, true]), Some(2 * 1152 * 1152 * 192)),
        (cone(&[false, true, false]), Some(2 * 1152 * 192 * 192)),
    ];
    let (mut random, mut forms) = (StdRng::seed_from_u64(1), BTreeSet::new());
    for (edges, order) in &cases {
        let (pattern, mut names) =
            (parse(&terms(edges)), Vec::from_iter(0..=edges[edges.len() - 1][1]));
        names.shuffle(&mut random);
        let shuffled = parse(&terms(&Vec::from_iter(
            edges.iter().map(|edge| edge.map(|v| names[v as usize])),
        )));
        assert_eq!(
            [&pattern, &shuffled, &pattern.induced()].map(Pattern::automorphisms),
            [*order; 3],
            "{pattern}"
        );
        assert_eq!(pattern.canonical(), shuffled.canonical());
        forms.insert(pattern.canonical().to_string());
    }
    assert_eq!(forms.len(), cases.len());
}

#[test]
fn large_patterns_have_the_matches_that_formulas_give() {
    at_every_shape(1, |case| {
        let options = MiningOptions::default();
        let ring = build(case, &edges_where(64, |u, v| v - u == 1 || v - u == 63), false);
        let counts =
            ["64-cycle", "64-path", "40-path", "63-cycle"].map(|name| count(&ring, &parse(name)));
        assert_eq!(counts, [1, 64, 64, 0]);
        assert_eq!(count(&ring, &parse("64-path").induced()), 0);

        let cube = edges_where(64, |u, v| (u ^ v).is_power_of_two());
        let (graph, pattern) = (build(case, &cube, false), parse(&terms(&cube)));
        assert_eq!(
            [&pattern, &pattern.maps()].map(|pattern| count(&graph, pattern)),
            [1, 64 * 720]
        );
        purlin::write_matches(&graph, &pattern.maps(), case.path("maps"), Some(700), &options)
            .unwrap();
        let text = std::fs::read_to_string(case.path("maps")).unwrap();
        let maps = BTreeSet::from_iter(
            text.lines()
                .map(|line| Vec::from_iter(line.split(' ').map(|id| id.parse::<u64>().unwrap()))),
        );
        let keeps = |map: &Vec<u64>| {
            cube.iter().all(|&[u, v]| (map[u as usize] ^ map[v as usize]).is_power_of_two())
        };
        assert!(maps.len() == 700 && maps.iter().all(keeps));

        // Leaves with any label compete with the others for the 30 leaves of each label.
        let star = build(case, &edges_where(61, |u, _| u == 0), false);
        let labels = Vec::from_iter((0..61).map(|v| [v, if v == 0 { 2 } else { v % 2 }]));
        let star = star.with_labels(&dealt(case, &labels)).unwrap();
        let labelled = |leaves: u64, kept: u64| {
            let labels: String = (1..=kept).map(|leaf| format!(",{leaf}=1")).collect();
            parse(&(terms(&edges_where(leaves + 1, |u, _| u == 0)) + &labels))
        };
        let choose = |n: u128, k: u128| (0..k).fold(1, |ways, at| ways * (n - at) / (at + 1));
        assert_eq!(count(&star, &labelled(55, 15)), choose(30, 15) * choose(45, 40));
        assert_eq!(count(&star, &labelled(40, 31)), 0);
        let too_many = purlin::count_matches(&star, &labelled(55, 15).maps(), &options);
        assert_eq!(too_many.unwrap_err().kind(), ErrorKind::Limit);
        let first =
            purlin::list_matches(&star, &labelled(55, 15).maps(), None, Some(9), &options).unwrap();
        assert_eq!((first.count, BTreeSet::from_iter(first.first).len()), (9, 5));
    });
}

/// Brute force can follow a large pattern where the graph is sparse.
#[test]
fn parts_of_a_labelled_mesh_match_as_brute_force_says() {
    at_every_shape(1, |case| {
        let mut edges = edges_where(64, |u, v| v - u == 8 || v - u == 1 && v % 8 > 0);
        edges.retain(|_| case.random.random_bool(0.9));
        let naive = Naive::new(&edges, false);
        let labels =
            Vec::from_iter(naive.out.keys().map(|&id| [id, case.random.random_range(0..2)]));
        let graph = build(case, &edges, false).with_labels(&dealt(case, &labels)).unwrap();
        let host = Host {
            arcs: naive.arcs().into_iter().collect(),
            graph: naive,
            labels: labels.iter().map(|&[id, label]| (id, label)).collect(),
            edge_labels: BTreeSet::new(),
        };
        for size in [13, 20, 30] {
            let (mut chosen, mut text) = (vec![edges[edges.len() / 2][0]], Vec::new());
            while chosen.len() < size {
                let at = case.random.random_range(0..chosen.len());
                let Some(&next) =
                    host.graph.out[&chosen[at]].iter().find(|id| !chosen.contains(id))
                else {
                    continue;
                };
                let is_tied = |&v: &usize| {
                    v == at || host.graph.out[&next].contains(&chosen[v]) && case.random.random()
                };
                text.extend(
                    (0..chosen.len()).filter(is_tied).map(|v| format!("{v}-{}", chosen.len())),
                );
                chosen.push(next);
            }
            text.extend(
                chosen.iter().enumerate().map(|(v, id)| format!("{v}={}", host.labels[id])),
            );
            let expected = Query::parse(&text.join(",")).maps(&host).len();
            assert!(expected > 0);
            assert_eq!(count(&graph, &parse(&text.join(",")).maps()), expected as u128);
        }
    });
}

/// Paths of 13 vertices from a given one, in a clique of 13.
#[test]
fn one_hard_root_is_cut_into_tasks_and_every_stage_can_be_stopped() {
    let context = Context::alone(2).unwrap();
    let labels = Vec::from_iter((0..13).map(|v| [v, u64::from(v == 0)]));
    let graph = Graph::from_edges(&context, &edges_where(13, |_, _| true), false)
        .unwrap()
        .with_labels(&labels)
        .unwrap();
    let pattern = parse(&format!("{},0=1", parse("13-path")));
    let mut options = MiningOptions::default();
    let stopped_in = |phase: &'static str, options: &MiningOptions| {
        let last = Rc::new(Cell::new(("", 0)));
        let seen = last.clone();
        context.set_progress(move |progress| {
            seen.set((progress.phase, progress.total));
            progress.phase != phase
        });
        let error = purlin::count_matches(&graph, &pattern, options).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cancelled);
        (last.get(), error.to_string())
    };
    for phase in ["filtering", "indexing", "trying orders"] {
        assert_eq!(stopped_in(phase, &options).0, (phase, 0));
    }
    let ((_, tasks), _) = stopped_in("counting matches", &options);
    assert!(tasks > 200, "{tasks} tasks");

    options.time_limit = Some(Duration::from_nanos(1));
    let ((phase, _), error) = stopped_in("", &options);
    assert!(phase == "filtering" && error.contains("time limit"), "{phase}: {error}");
    let error = purlin::count_matches(&graph, &parse("6-cycle"), &options).unwrap_err();
    assert!(error.kind() == ErrorKind::Cancelled && error.to_string().contains("time limit"));
}
