use std::collections::{BTreeMap, BTreeSet};

use purlin::{
    ErrorKind, Fire, GenerateOptions, Graph, Model, ScaleMethod, ScaleOptions, Scaled, Stitch,
};
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::graphs::{build, random_graph};
use crate::naive::Naive;
use crate::reading::read;
use crate::shapes::{Case, at_every_shape};
use crate::writing::to_naive;

/// The scaled graph as it reads back, and each of its ids' original.
pub fn scale(
    case: &Case,
    graph: &Graph,
    factor: f64,
    options: &ScaleOptions,
    extension: &str,
) -> (Naive, BTreeMap<u64, u64>) {
    let (scaled, map, _) = scale_and_report(case, graph, factor, options, extension);
    (scaled, map)
}

pub fn read_map(case: &Case) -> BTreeMap<u64, u64> {
    let map = std::fs::read_to_string(case.path("map")).unwrap();
    let ids: Vec<u64> = map.split_whitespace().map(|id| id.parse().unwrap()).collect();
    ids.chunks(2).map(|pair| (pair[0], pair[1])).collect()
}

pub fn scale_and_report(
    case: &Case,
    graph: &Graph,
    factor: f64,
    options: &ScaleOptions,
    extension: &str,
) -> (Naive, BTreeMap<u64, u64>, Scaled) {
    let (path, mut options) = (case.path("scaled").with_extension(extension), options.clone());
    options.map = Some(case.path("map"));
    let made = purlin::scale(graph, factor, &options, &path).unwrap();
    let first = std::fs::read(&path).unwrap();
    purlin::scale(graph, factor, &options, &path).unwrap();
    assert!(first == std::fs::read(&path).unwrap(), "the same seed gives the same file");

    let scaled = read(case, &path).unwrap();
    assert_eq!(made.vertices, (factor * graph.vertex_count() as f64).round() as u64);
    assert_eq!((scaled.vertex_count(), scaled.edge_count()), (made.vertices, made.edges));
    let (scaled, map) = (to_naive(case, &scaled), read_map(case));
    assert!(map.keys().eq(scaled.out.keys()));
    (scaled, map, made)
}

pub fn foreign_edges(original: &Naive, scaled: &Naive, map: &BTreeMap<u64, u64>) -> usize {
    scaled.edges().iter().filter(|[u, v]| !original.out[&map[u]].contains(&map[v])).count()
}

pub fn clustering(naive: &Naive) -> f64 {
    let mut supports = naive.supports().into_iter();
    let of = |row: &BTreeSet<u64>| {
        supports.by_ref().take(row.len()).sum::<u64>() as f64
            / (row.len() * row.len().saturating_sub(1)).max(1) as f64
    };
    naive.out.values().map(of).sum::<f64>() / naive.out.len().max(1) as f64
}

pub fn degree_distance(a: &Naive, b: &Naive) -> f64 {
    let at_most = |naive: &Naive, degree| {
        naive.out.values().filter(|row| row.len() <= degree).count() as f64 / naive.out.len() as f64
    };
    let degrees: BTreeSet<_> = a.out.values().chain(b.out.values()).map(BTreeSet::len).collect();
    degrees
        .into_iter()
        .map(|degree| (at_most(a, degree) - at_most(b, degree)).abs())
        .fold(0.0, f64::max)
}

#[test]
fn down_is_a_subgraph_with_the_original_ids() {
    at_every_shape(8, |case| {
        let ((graph, naive), factor) =
            (random_graph(case), *[0.001, 0.3, 0.9, 1.0].choose(&mut case.random).unwrap());
        let (scaled, map) = scale(case, &graph, factor, &ScaleOptions::default(), "el");
        assert!(map.iter().all(|(new, original)| new == original));
        assert_eq!(foreign_edges(&naive.undirected(), &scaled, &map), 0);
        assert!(factor < 1.0 || scaled == naive.undirected());
    });
}

#[test]
fn up_is_a_lift_that_keeps_each_degree() {
    at_every_shape(8, |case| {
        let ((graph, naive), factor) =
            (random_graph(case), *[1.5, 2.0, 3.25].choose(&mut case.random).unwrap());
        let extension = ["el", "e", "gra", "sg", "purlin"].choose(&mut case.random).unwrap();
        let (naive, (scaled, map)) =
            (naive.undirected(), scale(case, &graph, factor, &ScaleOptions::default(), extension));
        assert_eq!(foreign_edges(&naive, &scaled, &map), 0);
        for (vertex, row) in scaled.out.iter().take(factor as usize * naive.out.len()) {
            assert_eq!(row.len(), naive.out[&map[vertex]].len());
        }
        assert!(factor != 2.0 || clustering(&scaled) >= 0.9 * clustering(&naive));
    });
}

/// Teams of 2 to 9, whose members are often drawn from recent teams, and some loose ties.
pub fn social_graph(case: &mut Case, teams: usize) -> (Graph, Naive) {
    let (mut members, mut edges) = (vec![0u64], Vec::new());
    for _ in 0..teams {
        let (old, random) = (members.len(), &mut case.random);
        for _ in 0..random.random_range(2..10) {
            let veteran = members[old - 1 - (random.random::<f64>().powi(3) * old as f64) as usize];
            members.push(if random.random_bool(0.6) { veteran } else { members.len() as u64 });
        }
        edges.extend(
            members[old..].iter().flat_map(|&u| members[old..].iter().map(move |&v| [u, v])),
        );
        edges.push([members[old], *members.choose(random).unwrap()]);
    }
    (build(case, &edges, false), Naive::new(&edges, false))
}

#[test]
fn a_social_graph_keeps_its_properties() {
    at_every_shape(1, |case| {
        let (graph, naive) = social_graph(case, 1500);
        for (factor, within) in [(0.4, [0.03, 0.05, 0.1]), (2.5, [0.02, 0.02, 0.05])] {
            let (scaled, _) = scale(case, &graph, factor, &ScaleOptions::default(), "el");
            let edges = scaled.edges().len() as f64 / naive.edges().len() as f64 / factor;
            let errors = [
                edges - 1.0,
                degree_distance(&naive, &scaled),
                clustering(&scaled) / clustering(&naive) - 1.0,
            ];
            assert!(
                errors.iter().zip(within).all(|(error, within)| error.abs() <= within),
                "{errors:?}"
            );
            assert!(
                scaled
                    .groups()
                    .iter()
                    .any(|group| group.len() as f64 > 0.95 * scaled.out.len() as f64)
            );
        }
    });
}

pub fn generated(case: &Case, model: Model, scale: u32, degree: u32) -> Graph {
    let mut options = GenerateOptions::default();
    options.degree = degree;
    Graph::generate(case.context, model, scale, &options).unwrap()
}

#[test]
fn a_random_graph_gives_a_dense_region() {
    at_every_shape(1, |case| {
        let (graph, path) = (generated(case, Model::Uniform, 9, 16), case.path("scaled.sg"));
        let made = purlin::scale(&graph, 0.4, &ScaleOptions::default(), path).unwrap();
        // Random vertices would keep 0.16 of the edges, and a region that is smoothed in vain 0.2.
        assert!(made.edges as f64 > 0.23 * graph.edge_count() as f64, "{made:?}");
    });
}

#[test]
fn a_sparse_graph_without_triangles_keeps_its_degrees() {
    at_every_shape(1, |case| {
        // Peers that know a few others, the older the likelier, and leaves that know one or two peers.
        let mut edges = Vec::new();
        for vertex in 0..2000 {
            let known = if vertex < 900 { 3 } else { 1 + vertex % 2 };
            edges.extend(
                (0..known)
                    .map(|_| [vertex, (case.random.random::<f64>().powf(1.5) * 900.0) as u64]),
            );
        }
        let (graph, naive) = (build(case, &edges, false), Naive::new(&edges, false));
        let scaled = scale(case, &graph, 0.7, &ScaleOptions::default(), "el").0;
        assert!(degree_distance(&naive, &scaled) < 0.04, "{}", degree_distance(&naive, &scaled));
        assert!(scaled.edges().len() as f64 > 0.97 * 0.7 * naive.edges().len() as f64);
        assert_eq!(scaled.groups().len(), 1);
    });
}

#[test]
fn a_lift_keeps_its_copies_near_each_other() {
    at_every_shape(1, |case| {
        let (graph, path) = (generated(case, Model::Uniform, 7, 4), case.path("scaled.sg"));
        let before = purlin::properties(&graph).unwrap().mean_distance;
        // The second has more copies than its search has bits.
        for (factor, stretch) in [(2.0, 1.35), (70.5, 2.2)] {
            purlin::scale(&graph, factor, &ScaleOptions::default(), &path).unwrap();
            let after = purlin::properties(&read(case, &path).unwrap()).unwrap();
            assert_eq!(after.components, 1);
            assert!(after.mean_distance < stretch * before, "{before} became {after:?}");
        }
    });
}

#[test]
fn the_edge_factor_sets_the_edges_apart() {
    at_every_shape(4, |case| {
        let graph = generated(case, Model::Clustered, 9, 16);
        let (factor, edge_factor) =
            [(0.5, 0.2), (0.5, 1.0), (2.0, 1.0), (2.0, 5.0)][case.seed as usize];
        let mut options = ScaleOptions::default();
        options.edge_factor = Some(edge_factor);
        let edges = scale(case, &graph, factor, &options, "el").0.edges().len();
        assert!((edges as f64 - edge_factor * graph.edge_count() as f64).abs() <= 1.0);
    });
}

#[test]
fn dff_burns_original_edges_and_stitches_new_ones() {
    at_every_shape(8, |case| {
        let ((graph, naive), factor) =
            (random_graph(case), *[0.4, 0.5, 0.7, 2.0].choose(&mut case.random).unwrap());
        let mut options = ScaleOptions::default();
        (options.method, options.stitch) = (ScaleMethod::Dff, Stitch::None);
        options.fire = *[Fire::Wild, Fire::Halted].choose(&mut case.random).unwrap();
        options.round_steps = case.random.random_range(20..300);
        let extension = *["el", "purlin"].choose(&mut case.random).unwrap();
        let (bare, map) = scale(case, &graph, factor, &options, extension);
        assert_eq!(foreign_edges(&naive.undirected(), &bare, &map), 0);
        assert!(factor > 0.5 || map.iter().all(|(new, original)| new == original));
        if bare.out.len() < 100 {
            return;
        }
        options.stitch = *[Stitch::Ring, Stitch::Random].choose(&mut case.random).unwrap();
        let mut stitches = scale(case, &graph, factor, &options, extension).0.edges();
        stitches.retain(|[u, v]| !bare.out[u].contains(v));
        assert_eq!(stitches.len(), (0.1 * bare.out.len() as f64).round() as usize);
        if factor == 2.0 {
            let sample =
                |id: u64| (1..8).filter(|next| next * bare.out.len() as u64 / 8 <= id).count();
            let gaps: BTreeSet<_> = stitches.iter().map(|&[u, v]| sample(v) - sample(u)).collect();
            assert!(!gaps.contains(&0));
            assert_eq!(gaps.is_subset(&[1, 7].into()), options.stitch == Stitch::Ring);
        }
    });
}

#[test]
fn no_sample_of_a_fire_exceeds_the_sample_size() {
    at_every_shape(1, |case| {
        let (graph, mut options) = (generated(case, Model::Uniform, 9, 8), ScaleOptions::default());
        (options.method, options.stitch) = (ScaleMethod::Dff, Stitch::None);
        let largest = [None, Some(0.1)].map(|share| {
            options.sample_size = share;
            scale(case, &graph, 0.5, &options, "el").0.groups().iter().map(Vec::len).max().unwrap()
        });
        assert!(largest[0] > 128 && largest[1] <= 52, "{largest:?}");
    });
}

#[test]
fn a_halted_fire_stops_at_the_border() {
    at_every_shape(1, |case| {
        // A ring whose vertices alternate between two parts: every edge crosses the border.
        let graph = build(case, &(0..600).map(|v| [v, (v + 1) % 600]).collect::<Vec<_>>(), false);
        let mut options = ScaleOptions::default();
        (options.method, options.stitch, options.round_steps) = (ScaleMethod::Dff, Stitch::None, 1);
        options.partition = Some(case.file("parts", "0\n1\n".repeat(300)));
        let [wild, halted] = [Fire::Wild, Fire::Halted].map(|fire| {
            options.fire = fire;
            scale(case, &graph, 0.2, &options, "el")
                .0
                .components()
                .into_values()
                .collect::<BTreeSet<_>>()
                .len()
        });
        assert_eq!(halted > 2 * wild, case.context.ranks() > 2, "{halted} and {wild} components");

        options.partition = Some(case.file("parts", "0\n1\n"));
        let error = purlin::scale(&graph, 0.2, &options, case.path("scaled.el")).unwrap_err();
        assert!(error.to_string().contains("2 part numbers, but the graph has 600"));
        options.partition = None;
        assert_eq!(
            purlin::scale(&graph, 2.0, &options, case.path("no/folder.el")).unwrap_err().kind(),
            ErrorKind::Io
        );
    });
}

#[test]
fn properties_follow_their_definitions() {
    at_every_shape(7, |case| {
        case.seed += 1;
        let [(graph, naive), (other, other_naive)] = [0; 2].map(|_| random_graph(case));
        let (naive, found) = (naive.undirected(), purlin::properties(&graph).unwrap());
        let (n, m) = (naive.out.len() as f64, naive.edges().len() as f64);
        let distance = found.degree_distance(&purlin::properties(&other).unwrap());
        let ends = naive.arcs().into_iter().map(|arc| arc.map(|end| naive.out[&end].len() as f64));
        let mean = ends.clone().map(|end| end[0]).sum::<f64>() / (2.0 * m).max(1.0);
        let moment =
            |side: usize| ends.clone().map(|end| (end[0] - mean) * (end[side] - mean)).sum::<f64>();
        assert_eq!(found.max_degree as usize, naive.out.values().map(BTreeSet::len).max().unwrap());
        assert_eq!(found.max_core, purlin::cores(&graph).unwrap().max_core());
        for (found, expected) in [
            (found.assortativity, moment(1) / moment(0).max(1e-9)),
            (found.mean_degree, 2.0 * m / n),
            (found.density, 2.0 * m / (n * (n - 1.0)).max(1.0)),
            (found.clustering, clustering(&naive)),
            (distance, degree_distance(&naive, &other_naive.undirected())),
        ] {
            assert!((found - expected).abs() < 1e-8, "{found} is not {expected}");
        }
        // With 30 vertices, every one of them is a source.
        if case.seed == 2 {
            let total: u64 =
                naive.out.keys().flat_map(|&source| naive.depths(source).into_values()).sum();
            assert!((found.mean_distance - total as f64 / (n * (n - 1.0))).abs() < 1e-9);
        }
    });
}
