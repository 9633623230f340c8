//! Edge labels from each of their sources, and in the graphs that are made from a labelled one.

use std::collections::BTreeSet;

use parquet::data_type::{ByteArray, ByteArrayType};
use parquet::file::writer::SerializedFileWriter;
use purlin::{ErrorKind, Graph, MiningOptions, Pattern, ReadOptions};

use crate::formats::as_edge_list;
use crate::queries::{count, labelled_graph, parse};
use crate::shapes::{Case, at_every_shape};
use crate::tables::{options, take_notes};

/// Each arc with each of its `labels`, as `from to label`.
pub fn tags(case: &Case, graph: &Graph, labels: &[&str]) -> BTreeSet<String> {
    let of_label = |label: &&str| {
        let sign = if graph.is_directed() { '>' } else { '-' };
        let (pattern, path) = (parse(&format!("0{sign}1:\"{label}\"")).maps(), case.path("tags"));
        purlin::write_matches(graph, &pattern, &path, None, &MiningOptions::default()).unwrap();
        let text = std::fs::read_to_string(path).unwrap();
        Vec::from_iter(text.lines().map(|line| format!("{line} {label}")))
    };
    labels.iter().flat_map(of_label).collect()
}

#[test]
fn every_source_and_every_derived_graph_keeps_the_labels() {
    at_every_shape(2, |case| {
        let (directed, flag) = [(true, "--directed"), (false, "")][case.seed as usize];
        let (graph, host) = labelled_graph(case, 9, false, directed);
        let expected = |change: &dyn Fn([u64; 2]) -> Vec<[u64; 2]>| -> BTreeSet<_> {
            let lines = |&(arc, label): &([u64; 2], u64)| {
                change(arc).into_iter().map(move |[u, v]| format!("{u} {v} {label}"))
            };
            host.edge_labels.iter().flat_map(lines).collect()
        };
        let (all, tags) =
            (expected(&|arc| vec![arc]), |graph: &Graph| tags(case, graph, &["0", "1"]));
        assert_eq!(tags(&graph), all);

        let bare = host.arcs.iter().map(|[u, v]| format!("{u} {v} "));
        let rows = Vec::from_iter(all.iter().cloned().chain(bare));
        let vertices: String =
            host.labels.iter().map(|(id, label)| format!("v {id} {label}\n")).collect();
        let tve = case.file("g.lg", format!("{vertices}e {}\n", rows.join("\ne ")));
        let csv = case
            .file("g.csv", format!("source,target,kind\n{}\n", rows.join("\n").replace(' ', ",")));
        graph.write(case.path("g.purlin")).unwrap();
        for (path, line) in [(tve, ""), (csv, "--edge-labels KIND"), (case.path("g.purlin"), "")] {
            let read =
                Graph::read(case.context, &path, &options(&format!("{flag} {line}"))).unwrap();
            assert_eq!(tags(&read), all, "{}", path.display());
        }

        assert_eq!(tags(&graph.transposed().unwrap()), expected(&|[u, v]| vec![[v, u]]));
        assert_eq!(tags(&graph.undirected().unwrap()), expected(&|[u, v]| vec![[u, v], [v, u]]));
        for part in [graph.truss_subgraph(3).unwrap(), graph.core_subgraph(3).unwrap()] {
            let arcs = as_edge_list(case, &part);
            let is_kept = |[u, v]: &[u64; 2]| {
                arcs.contains(&format!("{u} {v}"))
                    || !directed && arcs.contains(&format!("{v} {u}"))
            };
            let kept = expected(&|arc| Vec::from_iter(Some(arc).filter(is_kept)));
            assert_eq!(part.has_edge_labels(), !kept.is_empty());
            assert!(kept.is_empty() || tags(&part) == kept);
        }
    });
}

#[test]
fn tables_give_labels_from_any_column_or_say_why_not() {
    at_every_shape(1, |case| {
        let read = |text: &str, line: &str| {
            Graph::read(
                case.context,
                case.file("table", text),
                &options(&format!("--directed {line}")),
            )
        };
        #[rustfmt::skip]
        let cases = [
            ("ann likes bob\nbob knows cy\nann knows bob\ncy likes ann\n", "--edge-labels 2", "ann bob knows|ann bob likes|bob cy knows|cy ann likes"),
            ("1 2 7\n2 3 7.0\n3 3 7\n3 4\n", "--edge-labels 3", "1 2 7|2 3 7"),
            ("how,from,to\r\n\"a, b\",1,2\r\n,2,3\r\n", "--edge-labels how", "1 2 a, b"),
        ];
        for (text, line, expected) in cases {
            let found = tags(case, &read(text, line).unwrap(), &["7", "a, b", "knows", "likes"]);
            assert_eq!(Vec::from_iter(found).join("|"), expected);
        }
        for (line, cause) in [
            ("kind", "no column is named 'kind'"),
            ("4", "there is no column 4"),
            ("0", "there is no column 0"),
            ("to", "an end of the edges"),
        ] {
            let error =
                read("from,to,how\n1,2,x\n", &format!("--edge-labels {line}")).err().unwrap();
            assert!(error.to_string().contains(cause), "{error}");
        }

        let error = read("1 2 x\x10\n2 3$ y\n3 4 z\n", "--edge-labels 3").err().unwrap();
        assert!(error.to_string().contains("line 1: the edge label"), "{error}");

        let weighted =
            Graph::from_weighted_edges(case.context, &[[1, 2], [2, 3]], &[7.0, 8.0], true, None)
                .unwrap();
        weighted.write(case.path("g.parquet")).unwrap();
        let mut both = options("--directed --edge-labels weight");
        both.weighted = true;
        let graph = Graph::read(case.context, case.path("g.parquet"), &both).unwrap();
        assert!(graph.has_weights() && tags(case, &graph, &["7"]) == ["1 2 7".into()].into());
        take_notes(case);
        graph.write(case.path("g.wel")).unwrap();
        assert_eq!(take_notes(case), ["the edge labels are not written: only .purlin keeps them"]);
        for (ends, label, cause) in [
            ([2, 1], "x", "is not in the graph"),
            ([1, 9], "x", "9 is not a vertex"),
            ([1, 2], " ", "empty"),
        ] {
            let error = graph.with_edge_labels(&[(ends, label)]).err().unwrap();
            assert!(
                error.kind() == ErrorKind::Input && error.to_string().contains(cause),
                "{error}"
            );
        }
    });
}

/// A path through `vertices`, in which every third edge has a null for its label, and the others x or y.
fn parquet_path(vertices: &[String]) -> Vec<u8> {
    let schema = "message m { required binary source (UTF8); required binary target (UTF8); \
                  optional binary how (UTF8); }";
    let schema = parquet::schema::parser::parse_message_type(schema).unwrap();
    let mut file =
        SerializedFileWriter::new(Vec::new(), schema.into(), Default::default()).unwrap();
    let (mut group, edges) = (file.next_row_group().unwrap(), 0..vertices.len() - 1);
    let levels = Vec::from_iter(edges.clone().map(|row| i16::from(row % 3 < 2)));
    let labels = Vec::from_iter(
        edges.clone().filter_map(|row| ["x", "y"].get(row % 3)).map(|&label| label.into()),
    );
    for (texts, levels) in
        [(&vertices[edges], None), (&vertices[1..], None), (&labels[..], Some(&levels[..]))]
    {
        let mut column = group.next_column().unwrap().unwrap();
        let cells = Vec::from_iter(texts.iter().map(|text| ByteArray::from(text.as_str())));
        column.typed::<ByteArrayType>().write_batch(&cells, levels, None).unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    file.into_inner().unwrap()
}

#[test]
fn a_null_in_parquet_is_no_label_between_ids_or_names() {
    at_every_shape(2, |case| {
        let prefix = ["", "v"][case.seed as usize];
        let vertices = Vec::from_iter((0..9000).map(|v| format!("{prefix}{v}")));
        let path = case.file("g.parquet", parquet_path(&vertices));
        let graph =
            Graph::read(case.context, path, &options("--directed --edge-labels how")).unwrap();
        let tag = |(row, ends): (usize, &[String])| {
            Some(format!("{} {}", ends.join(" "), ["x", "y"].get(row % 3)?))
        };
        let expected: BTreeSet<_> = vertices.windows(2).enumerate().filter_map(tag).collect();
        assert!(graph.edge_count() == 8999 && tags(case, &graph, &["x", "y"]) == expected);
    });
}

#[test]
fn a_query_file_has_its_edge_labels_compared_only_if_the_graph_has_some() {
    at_every_shape(1, |case| {
        let read = |text: &str| Pattern::read(case.context, case.file("query", text));
        let bare = Graph::from_edges(case.context, &[[1, 2], [2, 3], [2, 4]], false).unwrap();
        let bare = bare.with_labels(&[[1, 5], [2, 5], [3, 5], [4, 5]]).unwrap();
        let labelled = bare.with_edge_labels(&[([1, 2], "x"), ([2, 3], "y")]).unwrap();
        let wedge = read("t 3 2\nv 0 5 1\nv 1 5 2\nv 2 5 1\ne 0 1 x\ne 1 2 y\n").unwrap();
        assert_eq!([&bare, &labelled].map(|graph| count(graph, &wedge)), [3, 1]);
        assert_eq!(take_notes(case), ["the pattern's edge labels are ignored: the graph has none"]);
        assert_eq!(read("t # 0\nv 1 5\nv 2 5\ne 2 1\nt # -1\n"), Ok(parse("0-1,0=5,1=5")));
        // A label that every edge has still tells a pattern's edges apart.
        let uniform =
            bare.with_edge_labels(&[([1, 2], "x"), ([2, 3], "x"), ([2, 4], "x")]).unwrap();
        assert_eq!(
            ["0-1:x,1-2:x", "0-1:x,1-2"].map(|terms| count(&uniform, &parse(terms))),
            [3, 6]
        );
        assert_eq!(count(&labelled, &parse("0-1:z")), 0);
        assert_eq!(take_notes(case), ["no edge has the pattern's label 'z'"]);
        for (pattern, cause) in [("0-1:x", "needs edge labels"), ("0>1", "the graph is undirected")]
        {
            let error = purlin::count_matches(&bare, &parse(pattern), &MiningOptions::default())
                .unwrap_err();
            assert!(
                error.kind() == ErrorKind::Argument && error.to_string().contains(cause),
                "{error}"
            );
        }
        for (text, cause) in [
            (
                "t 3 3\nv 0 a\nv 1 a\nv 2 a\ne 0 1\ne 1 2\n",
                "line 1, 't 3 3': the sizes are not those",
            ),
            ("t 0 3\nv 0 a\nv 1 a\ne 0 1\n", "the sizes are not those"),
            ("v 0 a\ne 0 1\n", "line 2, 'e 0 1': both its ends need"),
            ("v 0 a\nv 1 a\nv 2 a\ne 0 1\n", "vertex 2 has no edge"),
            ("v 0 a\nv 64 a\n", "too large"),
            ("t # 0\nv 0 a\nv 1 a\ne 0 1\nt # 1\n", "a second pattern"),
            ("v 0\n", "expected 'v id label"),
        ] {
            let error = read(text).unwrap_err();
            assert!(
                error.kind() == ErrorKind::Argument && error.to_string().contains(cause),
                "{error}"
            );
        }
    });
}

/// The file is from the first release with edge labels, and is never to be made again.
#[test]
fn version_4_of_the_native_form_opens_whole_and_is_written_only_for_edge_labels() {
    at_every_shape(1, |case| {
        let bytes = include_bytes!("../data/version-4.purlin");
        let graph =
            Graph::read(case.context, case.file("released", bytes), &ReadOptions::default())
                .unwrap();
        assert_eq!(
            Vec::from_iter(tags(case, &graph, &["x", "y z"])),
            ["1 2 x", "1 2 y z", "2 30 x"]
        );
        assert_eq!((graph.edge_count(), count(&graph, &parse("0>1,0=a,1=b"))), (3, 1));
        graph.write(case.path("g.purlin")).unwrap();
        assert_eq!(std::fs::read(case.path("g.purlin")).unwrap(), bytes);
        graph.with_edge_labels(&[([0; 2], 0); 0]).unwrap().write(case.path("g.purlin")).unwrap();
        assert_eq!(std::fs::read(case.path("g.purlin")).unwrap()[8], 2);
    });
}
