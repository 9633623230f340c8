use std::path::Path;

use purlin::{Context, ErrorKind, GenerateOptions, Graph, Model, ReadOptions};
use rand::Rng;

use crate::graphs::random_graph;
use crate::naive::Naive;
use crate::reading::read;
use crate::shapes::{Case, at_every_shape};

/// The graph, by way of an edge list that is parsed here.
pub fn to_naive(case: &Case, graph: &Graph) -> Naive {
    graph.write(case.path("copy.el")).unwrap();
    let text = std::fs::read_to_string(case.path("copy.el")).unwrap();
    let ids: Vec<u64> = text.split_whitespace().map(|id| id.parse().unwrap()).collect();
    Naive::new(ids.as_chunks().0, graph.is_directed())
}

fn renumbered(naive: &Naive, first: u64) -> Naive {
    let ids: Vec<_> = naive.out.keys().collect();
    let number = |id: &u64| first + ids.binary_search(&id).unwrap() as u64;
    Naive {
        out: naive
            .out
            .iter()
            .map(|(u, row)| (number(u), row.iter().map(number).collect()))
            .collect(),
    }
}

#[test]
fn every_format_reads_back_equal() {
    at_every_shape(8, |case| {
        let (graph, naive) = random_graph(case);
        for (extension, first) in [
            ("el", None),
            ("e", None),
            ("e.gz", None),
            ("mtx.zst", Some(1)),
            ("purlin", None),
            ("graph", Some(1)),
            ("mtx", Some(1)),
            ("gra", Some(0)),
            ("sg", Some(0)),
        ] {
            let path = case.path("written").with_extension(extension);
            if graph.is_directed() && ["graph", "gra"].contains(&extension) {
                assert_eq!(graph.write(&path).unwrap_err().kind(), ErrorKind::Argument);
                continue;
            }
            graph.write(&path).unwrap();
            let mut options = ReadOptions::default();
            options.directed = (extension == "el").then_some(graph.is_directed());
            let copy = Graph::read(case.context, &path, &options).unwrap();
            assert_eq!(copy.is_directed(), graph.is_directed(), "{extension}");
            let expected = first.map_or(naive.clone(), |first| renumbered(&naive, first));
            assert!(to_naive(case, &copy) == expected, "{extension}");
        }
    });
}

/// Alone, ids so close are numbered through a bitmap. With this few edges a rank, they are sorted.
#[test]
fn the_bytes_of_a_native_file_do_not_depend_on_the_ranks() {
    at_every_shape(1, |case| {
        for edges in [[[5, 6], [6, 7], [7, 8]], [[5, 6], [6, 7], [7, 9]]] {
            let alone = case.path(&format!("alone-{}.purlin", case.context.rank()));
            let serial = Graph::from_edges(&purlin::Context::alone(1).unwrap(), &edges, false);
            serial.unwrap().write(&alone).unwrap();
            crate::graphs::build(case, &edges, false).write(case.path("spread.purlin")).unwrap();
            let spread = std::fs::read(case.path("spread.purlin")).unwrap();
            assert_eq!(spread, std::fs::read(alone).unwrap());
        }
    });
}

/// This file was written by the first release. It must never be regenerated.
const VERSION_1: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/version-1.purlin");

#[test]
fn a_version_1_file_still_opens() {
    at_every_shape(1, |case| {
        let graph = read(case, Path::new(VERSION_1)).unwrap();
        let arcs = [[1, 2], [2, 3], [3, 1], [3, 40], [500, 500], [u64::MAX, 1]];
        assert!(graph.is_directed());
        assert_eq!(to_naive(case, &graph), Naive::new(&arcs, true));
    });
}

#[test]
fn any_damage_to_a_native_file_is_refused() {
    at_every_shape(1, |case| {
        let whole = std::fs::read(VERSION_1).unwrap();
        let step = if case.context.ranks() == 1 { 1 } else { 7 };
        for at in (0..whole.len()).step_by(step) {
            let mut flipped = whole.clone();
            flipped[at] ^= 1 << case.random.random_range(0..8);
            let message =
                read(case, &case.file("flipped.purlin", flipped)).err().unwrap().to_string();
            assert!(at < 48 || message.contains("checksum"), "{message}");
            assert!(!(9..12).contains(&at) || message.contains("newer Purlin"), "{message}");
            let message =
                read(case, &case.file("cut.purlin", &whole[..at])).err().unwrap().to_string();
            assert!(message.contains("truncated"), "{message}");
        }
    });
}

#[test]
fn generated_graphs_do_not_depend_on_the_shape() {
    at_every_shape(5, |case| {
        let model =
            [Model::Kronecker, Model::Uniform, Model::Grid, Model::Clustered, Model::Geometric]
                [case.seed as usize];
        let (scale, mut options) = (case.random.random_range(0..12), GenerateOptions::default());
        options.seed = case.random.random();
        let graph = Graph::generate(case.context, model, scale, &options).unwrap();
        assert_eq!(graph.vertex_count(), 1 << scale);
        let (shared, private) =
            (case.path("all.purlin"), case.path(&format!("{}.purlin", case.context.rank())));
        graph.write(&shared).unwrap();
        Graph::generate(&Context::alone(1).unwrap(), model, scale, &options)
            .unwrap()
            .write(&private)
            .unwrap();
        assert!(std::fs::read(shared).unwrap() == std::fs::read(private).unwrap());
    });
}

#[test]
fn each_model_has_its_shape() {
    let (context, folder) = (Context::alone(2).unwrap(), tempfile::tempdir().unwrap());
    let case = Case::alone(&context, folder.path());
    let generate = |model, scale| {
        to_naive(
            &case,
            &Graph::generate(&context, model, scale, &GenerateOptions::default()).unwrap(),
        )
    };
    let degrees = |naive: &Naive| naive.out.values().map(|row| row.len()).collect::<Vec<_>>();

    let grid = [[0, 1], [0, 4], [1, 2], [1, 5], [2, 3], [2, 6], [3, 7], [4, 5], [5, 6], [6, 7]];
    assert_eq!(generate(Model::Grid, 3).edges(), grid);
    assert!(degrees(&generate(Model::Uniform, 13)).iter().all(|degree| (8..64).contains(degree)));

    // Of the pairs of a point's neighbours in the plane, 1 - 3√3 / 4π = 0.587 are neighbours too.
    let geometric = generate(Model::Geometric, 12);
    let (edges, lengths) = (geometric.edges(), degrees(&geometric));
    assert!((14.5..16.0).contains(&(edges.len() as f64 / 4096.0)), "{}", edges.len());
    let closed: u64 = edges.iter().map(|&edge| geometric.support(edge)).sum();
    let pairs: usize = lengths.iter().map(|degree| degree * degree.saturating_sub(1) / 2).sum();
    assert!((closed as f64 / pairs as f64 - 0.587).abs() < 0.03);

    let clustered = generate(Model::Clustered, 13).edges();
    let inside = clustered.iter().filter(|[u, v]| u / 1024 == v / 1024).count();
    assert!((inside as f64 / clustered.len() as f64 - 0.75).abs() < 0.01);

    // A vertex with k ones in its unscrambled id is each end of an edge with chance .76^(13-k) .24^k.
    let (mut expected, mut choices) = (0.0, 1.0);
    for k in 0..=13 {
        expected += choices * (-2.0 * 16.0 * 8192.0 * 0.76f64.powi(13 - k) * 0.24f64.powi(k)).exp();
        choices *= f64::from(13 - k) / f64::from(k + 1);
    }
    let kronecker = degrees(&generate(Model::Kronecker, 13));
    let isolated = kronecker.iter().filter(|&&degree| degree == 0).count();
    assert!((isolated as f64 / expected - 1.0).abs() < 0.05, "{isolated} isolated, not {expected}");
    assert!(kronecker.iter().max() > Some(&kronecker[0]), "ids are scrambled");
}
