//! Weights on their way in and out.

use std::collections::BTreeMap;

use purlin::{ErrorKind, GenerateOptions, Graph, Merge, Model, ReadOptions};
use rand::Rng;

use crate::graphs::random_edges;
use crate::shapes::{Case, at_every_shape};
use crate::weighted_graphs::{KINDS, Weighted, weights_of};

/// Reads a file with its weights. `words` are options as the command line has them.
fn read(case: &Case, name: &str, bytes: impl AsRef<[u8]>, words: &str) -> purlin::Result<Graph> {
    let mut options = ReadOptions::default();
    options.weighted = true;
    let value = |option: &str| {
        words.split_once(option).and_then(|(_, rest)| rest.split_whitespace().next())
    };
    options.format = value("--format").map(|name| name.parse().unwrap());
    options.columns = value("--columns").map(Into::into);
    options.merge = value("--merge").map(|how| if how == "sum" { Merge::Sum } else { Merge::Max });
    options.directed = words.contains("--undirected").then_some(false);
    options.refuse_negative = words.contains("--refuse-negative");
    Graph::read(case.context, case.file(name, bytes), &options)
}

fn listed(case: &Case, graph: &Graph) -> String {
    graph.write(case.path("listed.wel")).unwrap();
    std::fs::read_to_string(case.path("listed.wel")).unwrap()
}

#[test]
fn every_format_that_has_weights_gives_them_back() {
    const NAMES: [&str; 9] =
        ["el", "wel.gz", "csv", "parquet", "e", "purlin", "mtx", "wsg", "graph"];
    at_every_shape(KINDS, |case| {
        let kind = case.seed;
        case.seed = [2, 3, 4, 6][case.random.random_range(0..4)];
        let (edges, directed) = (random_edges(case), case.random.random());
        let Weighted { graph, naive, weights } = Weighted::random(case, &edges, kind, directed);
        assert_eq!(weights_of(case, &graph), weights);
        let ids = Vec::from_iter(naive.out.keys().copied());
        let fits = |least: f64, most: u32| {
            weights
                .values()
                .all(|weight| weight.fract() == 0.0 && (least..=most.into()).contains(weight))
        };
        for name in NAMES.into_iter().filter(|&name| name != "graph" || !directed) {
            let (path, mut options) = (case.path(&format!("g.{name}")), ReadOptions::default());
            if name == "wsg" && !fits(0.0, i32::MAX as u32)
                || name == "graph" && !fits(1.0, u32::MAX)
            {
                assert!(graph.write(&path).unwrap_err().to_string().contains("only whole weights"));
                continue;
            }
            graph.write(&path).unwrap();
            (options.weighted, options.directed) = (true, directed.then_some(true));
            let id = |end: u64| match name {
                "wsg" => ids[end as usize],
                "mtx" | "graph" => ids[end as usize - 1],
                _ => end,
            };
            let copy = weights_of(case, &Graph::read(case.context, &path, &options).unwrap());
            assert_eq!(
                BTreeMap::from_iter(copy.into_iter().map(|(arc, weight)| (arc.map(id), weight))),
                weights,
                "{name}"
            );
            if ["purlin", "wsg"].contains(&name) {
                let bare = Graph::read(case.context, &path, &ReadOptions::default()).unwrap();
                assert!(!bare.has_weights() && bare.edge_count() == graph.edge_count());
            }
        }
    });
}

#[test]
fn each_spelling_of_a_weight_is_read() {
    const PATH: &str = "1 2 0.25\n2 3 7\n";
    const NAMES: &str = "# ids: names\nann bob 0.25\nbob cy 7\n";
    at_every_shape(1, |case| {
        for (name, text, words, expected) in [
            ("g.txt", "1 2 2.5e-1 1700000000\r\n2 3 +7. 1700000001\r\n", "", PATH),
            ("g.csv", "from;to;Weight\n1;2;0,25\n2;3;7\n", "", PATH),
            ("g.csv", "weight,target,source\n\"0,25\",2,1\n7,3,2\n", "", PATH),
            ("g.csv", "source,target,time,cost\n1,2,5,0.25\n2,3,6,7\n", "", PATH),
            ("g.csv", "a,b,weight,toll\n1,2,5,0.25\n2,3,6,7\n", "--columns a,b,toll", PATH),
            (
                "g.txt",
                "1 2 {'colour': 'red', 'weight': 0.25}\n2 3 {'weight': np.float64(7.0)}\n",
                "",
                PATH,
            ),
            ("g.txt", "1 2 0.25\n2 1 0.25\n3 2 7\n1 2 0.25\n", "", PATH),
            ("g.txt", "1 2 0.125\n2 1 0.125\n2 3 3\n2 3 4\n", "--merge sum", PATH),
            ("g.txt", "1 2 -1\n2 1 0.25\n2 3 7\n3 3 9\n", "--merge max", PATH),
            ("g.txt", "1 2 -3\n2 3 -0\n", "", "1 2 -3.0\n2 3 0\n"),
            ("g.txt", "ann bob 0.25\nbob cy 7\n", "", NAMES),
            ("g.tsv", "source\ttarget\tweight\nann\tbob\t0.25\nbob\tcy\t7\n", "", NAMES),
            ("out.g", "% sym posweighted\n% 2 3 3\n1 2 0.25\n2 3 7\n", "", PATH),
            ("out.g", "% bip posweighted\n1 1 0.25\n2 1 7\n", "", "1 3 0.25\n2 3 7\n"),
            ("g.gr", "p sp 3 2\na 1 2 0.25\na 2 3 7\n", "", PATH),
            ("g.min", "p min 3 2\nn 1 5\na 1 2 0 9 0.25\na 2 3 0 9 7\n", "", PATH),
            (
                "g.mtx",
                "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 0.25\n3 2 7\n",
                "",
                PATH,
            ),
            ("g.graph", "3 2 101\n5 2 0.25\n5 1 0.25 3 7\n5 2 7\n", "--merge sum", PATH),
            (
                "g.adj",
                "WeightedAdjacencyGraph\n3\n3\n0\n2\n3\n2\n1\n2\n4\n0.25\n7\n",
                "",
                "0 1 0.25\n0 2 4\n1 2 7\n",
            ),
            (
                "dense",
                ",ann,bob,cy\nann,0,0.25,0\nbob,0.25,0,7\ncy,0,7,0\n",
                "--format matrix",
                NAMES,
            ),
            ("dense", "0 1\n2 0\n", "--format matrix", "0 1 1\n1 0 2\n"),
        ] {
            let graph =
                read(case, name, text, words).unwrap_or_else(|error| panic!("{text}: {error}"));
            assert_eq!(listed(case, &graph), expected, "{text}");
            assert_eq!(case.context.next_note(), None, "{text}");
        }
        let digits = read(case, "g.txt", "007 8 0.25\n8 x 7\nx y 1\n", "").unwrap();
        for name in ["copy.csv", "copy.parquet", "copy.el"] {
            digits.write(case.path(name)).unwrap();
            let copy = read(case, name, std::fs::read(case.path(name)).unwrap(), "").unwrap();
            assert_eq!(listed(case, &copy), listed(case, &digits), "{name}");
        }
    });
}

#[test]
fn a_bad_weight_is_refused_with_its_place() {
    at_every_shape(1, |case| {
        let long = |row: &str| "1 2 1\n".repeat(300) + row + &"\n2 3 1".repeat(300);
        for (name, text, words, message) in [
            ("g.wel", &*long("4 5"), "", "line 301: the weight is missing"),
            ("g.wel", &long("4 5 nan"), "", "line 301: the weight 'nan' is not a finite number"),
            (
                "g.wel",
                &long("4 5 1e999"),
                "",
                "line 301: the weight '1e999' is not a finite number",
            ),
            ("g.wel", &long("4 5 3kg"), "", "line 301: the weight '3kg' is not a number"),
            (
                "g.wel",
                &long("4 5 -1"),
                "--refuse-negative",
                "line 301: the weight '-1' is negative",
            ),
            ("g.wel", &long("2 1 3"), "", "the edge from 1 to 2 is given with different weights"),
            (
                "g.txt",
                "a b 1e308\nb a 1e308\n",
                "--merge sum",
                "the edge from 'a' to 'b' add up to more",
            ),
            ("g.txt", "1 2\n2 3\n", "", "line 1: the weight is missing"),
            ("g.txt", "1 2 {'weight': 1}\n2 3 {}\n", "", "line 2: the weight is missing"),
            ("g.csv", "source,target,weight\na,b,1\nb,c,\n", "", "line 3: the weight is missing"),
            (
                "g.csv",
                "source,target,weight\n1,2,1\n2,3,0,25\n",
                "",
                "line 3: '2,3,0,25' has more cells",
            ),
            ("g.gr", "p sp 2 1\na 1 2\n", "", "line 2: the weight is missing"),
            ("g.graph", "2 1 1\n2 x\n1 1\n", "", "line 2: the weight 'x' is not a number"),
            ("g.graph", "2 1 1\n2 4\n1 5\n", "", "different weights"),
            (
                "g.graph",
                "2 1 10\n1 2\n0.5 1\n",
                "",
                "line 3: the vertex weight '0.5' is not a whole number",
            ),
            ("g.graph", "2 1\n2\n1\n", "", "the file has no weights"),
            (
                "g.mtx",
                "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n",
                "",
                "the file has no weights",
            ),
            (
                "g.mtx",
                "%%MatrixMarket matrix coordinate complex general\n2 2 1\n1 2 1 1\n",
                "",
                "are no weights",
            ),
            (
                "g.adj",
                "WeightedAdjacencyGraph\n2\n1\n0\n1\n1\n-4\n",
                "--refuse-negative",
                "line 7: the weight '-4'",
            ),
            (
                "dense",
                "0 1\n-1 0\n",
                "--format matrix --refuse-negative",
                "line 2: the weight -1.0 is negative",
            ),
        ] {
            let error = read(case, name, text, words).err().unwrap_or_else(|| panic!("{message}"));
            assert!(
                error.kind() == ErrorKind::Input && error.to_string().contains(message),
                "{error}"
            );
        }
        let signed = read(case, "g.wel", "1 2 4\n2 3 -1\n", "").unwrap();
        for name in ["g.wsg", "g.parquet", "g.purlin"] {
            signed.write(case.path(name)).unwrap();
            let bytes = std::fs::read(case.path(name)).unwrap();
            let byte_of = |weight: &[u8]| {
                let at = bytes.windows(weight.len()).position(|window| window == weight);
                format!("byte {}", at.unwrap())
            };
            let place = match name {
                "g.wsg" => byte_of(&(-1_i32).to_le_bytes()),
                "g.purlin" => byte_of(&(-1.0_f64).to_le_bytes()),
                _ => "row 2".to_owned(),
            };
            let error = read(case, name, &bytes, "--refuse-negative").err().unwrap();
            assert!(
                error.to_string().contains(&format!("{place}: the weight -1.0 is negative")),
                "{error}"
            );
        }
    });
}

#[test]
fn the_callers_rows_may_list_an_edge_at_one_end_or_both() {
    at_every_shape(1, |case| {
        let (ranks, is_first) = (case.context.ranks(), case.context.rank() == 0);
        let vtxdist = Vec::from_iter((0..=ranks).map(|rank| 3 * u64::from(rank > 0)));
        let build = |weights: [f64; 3], merge| {
            let (xadj, adjncy, weights) = if is_first {
                (&[0, 1, 3, 3][..], &[1, 2, 0][..], &weights[..])
            } else {
                (&[0][..], &[][..], &[][..])
            };
            Graph::from_weighted_csr(case.context, &vtxdist, xadj, adjncy, weights, false, merge)
        };
        assert_eq!(
            listed(case, &build([4.0, 7.0, 4.0], Some(Merge::Sum)).unwrap()),
            "0 1 4\n1 2 7\n"
        );
        assert_eq!(
            listed(case, &build([4.0, 7.0, 5.0], Some(Merge::Max)).unwrap()),
            "0 1 5\n1 2 7\n"
        );
        for (weights, words) in
            [([4.0, 7.0, 5.0], "different weights"), ([4.0, f64::NAN, 4.0], "weight 1 on rank 0")]
        {
            assert!(build(weights, None).err().unwrap().to_string().contains(words));
        }
        let short = Graph::from_weighted_edges(case.context, &[[1, 2]], &[], false, None);
        assert_eq!(short.err().unwrap().kind(), ErrorKind::Argument);
    });
}

#[test]
fn dropping_directions_merges_opposite_arcs() {
    at_every_shape(1, |case| {
        let text = "p sp 3 3\na 1 2 4\na 2 1 5\na 2 3 7\n";
        let merged = read(case, "g.gr", text, "--merge sum").unwrap().undirected().unwrap();
        assert_eq!(listed(case, &merged), "1 2 9\n2 3 7\n");
        let unsettled = read(case, "g.gr", text, "").unwrap();
        assert!(unsettled.undirected().err().unwrap().to_string().contains("--merge"));
        assert_eq!(purlin::components(&unsettled).unwrap().count(), 1);
    });
}

#[test]
fn generated_weights_are_even_and_the_same_at_any_rank_count() {
    at_every_shape(1, |case| {
        let mut options = GenerateOptions::default();
        options.max_weight = Some(4);
        let weights = weights_of(
            case,
            &Graph::generate(case.context, Model::Kronecker, 9, &options).unwrap(),
        );
        let share = |weight: f64| {
            weights.values().filter(|&&other| other == weight).count() as f64 / weights.len() as f64
        };
        assert!([1.0, 2.0, 3.0, 4.0].map(share).iter().all(|share| (share - 0.25).abs() < 0.03));
        let (alone, folder) = (purlin::Context::alone(1).unwrap(), tempfile::tempdir().unwrap());
        let graph = Graph::generate(&alone, Model::Kronecker, 9, &options).unwrap();
        assert_eq!(weights_of(&Case::alone(&alone, folder.path()), &graph), weights);
    });
}

/// The file is from the first release with weights, and is never to be made again.
#[test]
fn version_3_of_the_native_form_opens_whole_and_is_written_only_for_weights() {
    at_every_shape(1, |case| {
        let bytes = include_bytes!("../data/version-3.purlin");
        let graph = read(case, "released", bytes, "").unwrap();
        graph.write(case.path("g.graph")).unwrap();
        assert_eq!(
            std::fs::read_to_string(case.path("g.graph")).unwrap(),
            "3 2 011\n5 2 300\n0 1 300 3 7\n2 2 7\n"
        );
        let bare =
            Graph::read(case.context, case.path("released"), &ReadOptions::default()).unwrap();
        for (graph, version) in [(graph, 3), (bare, 1)] {
            graph.write(case.path("g.purlin")).unwrap();
            assert_eq!(std::fs::read(case.path("g.purlin")).unwrap()[8], version);
        }
        for byte in (0..bytes.len()).filter(|_| case.context.ranks() == 1) {
            let mut flipped = bytes.to_vec();
            flipped[byte] ^= 4;
            assert!(read(case, "flipped.purlin", flipped, "").is_err(), "byte {byte}");
        }
    });
}
