use purlin::{ErrorKind, FsmLimit, Graph, MiningOptions, ReadOptions};

use crate::reading::read;
use crate::samples::{self, gzip};
use crate::shapes::{Case, at_every_shape};

pub fn as_edge_list(case: &Case, graph: &Graph) -> String {
    graph.write(case.path("as.el")).unwrap();
    std::fs::read_to_string(case.path("as.el")).unwrap()
}

#[test]
fn every_format_is_detected_and_survives_the_native_form() {
    at_every_shape(1, |case| {
        for sample in samples::all().into_iter().filter(|_| case.context.threads() == 2) {
            let graph = read(case, &case.file(sample.file, &sample.bytes));
            let graph = graph.unwrap_or_else(|error| panic!("{error}"));
            graph.write(case.path("kept.purlin")).unwrap();
            for graph in [graph, read(case, &case.path("kept.purlin")).unwrap()] {
                let found = (as_edge_list(case, &graph), graph.is_directed());
                assert_eq!(found, (sample.edges.into(), sample.directed), "{}", sample.file);
            }
        }
    });
}

/// Where the lines that the ranks share begin.
fn header_bytes(sample: &samples::Sample) -> usize {
    let lines = if ["dimacs.col", "metis.graph"].contains(&sample.file) { 2 } else { 1 };
    sample.bytes.split_inclusive(|&byte| byte == b'\n').take(lines).map(<[u8]>::len).sum()
}

/// Spaces before or after the data move the cut between two ranks across it, byte by byte.
/// The size of a chunk does the same for threads.
#[test]
fn a_cut_at_any_byte_changes_nothing() {
    at_every_shape(1, |case| {
        let (ranks, threads) = (case.context.ranks(), case.context.threads());
        let cut = ["plain.el", "names.csv", "breaks.csv", "dimacs.col", "metis.graph", "rows.adj"];
        for sample in samples::all() {
            let is_text = str::from_utf8(&sample.bytes).is_ok_and(|text| !text.contains('\0'));
            let wanted = match (ranks, threads) {
                (1, _) => true,
                (2, 1) => is_text && cut.contains(&sample.file),
                _ => false,
            };
            for at in (1..=sample.bytes.len().min(200)).filter(|_| wanted) {
                let mut bytes = sample.bytes.clone();
                if ranks == 1 {
                    purlin::internals::set_chunk_bytes(case.context, at);
                } else {
                    // The cut falls in the middle of what follows the header.
                    let (start, end) = (header_bytes(&sample), bytes.len());
                    let (before, after) = (at.saturating_sub(start), end - at.max(start));
                    let place = if before < after { start } else { end };
                    bytes.splice(place..place, vec![b' '; before.abs_diff(after)]);
                }
                let graph = read(case, &case.file(sample.file, bytes)).unwrap();
                assert_eq!(as_edge_list(case, &graph), sample.edges, "{} at {at}", sample.file);
            }
        }
    });
}

#[test]
fn damage_and_doubt_give_the_same_message_everywhere() {
    at_every_shape(1, |case| {
        let whole = gzip("1 2\n".repeat(1000).as_bytes());
        let mut flipped = whole.clone();
        flipped[whole.len() - 6] ^= 1;
        let long_name = format!("a,b\nb,{}\n", "x".repeat(5000));
        let cut_gzip = format!("byte {}: the compressed data is truncated", whole.len() - 9);
        #[rustfmt::skip]
    let cases: &[(&str, &[u8], &str)] = &[
        ("stray.el", b"1 2\n2 3\n3 x\n4 5\n", "line 3: the vertex id 'x' is not a number; if the ids are names, pass --ids names"),
        ("first.el", b"x3 2\n2 3\n3 4\n", "line 1: the vertex id 'x3' is not a number"),
        ("doubt.csv", b"boss,worker\nann,bob\nbob,cy\n", "line 1: 'boss,worker' could be a header or an edge"),
        ("sizes.el", b"4 5\n0 1\n1 2\n2 3\n3 0\n0 2\n", "line 1: the first row could be an edge, or the sizes"),
        ("spaces.el", b"Rome Paris\nNew York Rome\n", "line 2: 'New York Rome' does not divide like the first row"),
        ("tags.csv", b"ann,bob\n#tag,ann\n", "line 2: '#tag,ann' could be a comment or a row"),
        ("quote.csv", b"ann,bob\nann,cy\nbob,\"cy\n", "line 3: a cell opens with a quote"),
        ("quote.el", b"ann bob\nann cy\nbob \"cy\n", "line 3: the name '\\\"cy' lacks its closing quote"),
        ("long.csv", long_name.as_bytes(), "is longer than the limit of 4096 bytes"),
        ("lists.txt", b"7 8 9 10 11\n8 9\n9\n", "line 1: the rows look like adjacency lists"),
        ("graph.xml", b"<?xml version='1.0'?>\n<graphml a='b'>\n", "line 1: this looks like XML"),
        ("graph.net", b"*Vertices 2\n1 a\n2 b\n", "line 1: this looks like Pajek"),
        ("graph.xz", b"\xFD7zXZ\0\0\x04", "the compressed data is truncated"),
        ("marked.el", b"# ids: names\n1 2\n3\n", "line 3: expected two cells"),
        ("noise", b"ab cd\0ef\n", "byte 5: this is not text"),
        ("cut.gz", &whole[..whole.len() - 9], &cut_gzip),
        ("flipped.gz", &flipped, "the compressed data is damaged"),
        ("odd.txt", b"\xFF\xFE1\0 \x002\0\n", "the UTF-16 text is truncated"),
        ("out.short", b"% sym x\n% 3 3 3\n1 2\n2 3\n", "line 2: the size line promises 3 edges, but 2 follow"),
        ("out.range", b"% bip x\n% 1 3 2\n3 3\n", "line 3: the vertex id 3 is not from 1 to 2"),
        ("out.vast", b"% sym x\n% 1 4000000000 4000000000\n1 2\n", "line 2: 4000000000 vertices are too many"),
        ("short.gr", b"p sp 3 2\na 1 2 1\n", "line 1: the size line promises 2 arcs, but 1 follow"),
        ("range.gr", b"p sp 3 1\na 0 2 1\n", "line 2: the vertex id 0 is not from 1 to 3"),
        ("headless.gr", b"a 1 2 1\na 2 3 1\n", "line 1: expected the size line 'p problem n m'"),
        ("vast.gr", b"p sp 4000000000 4000000000\na 1 2 1\n", "promises 4000000000 arcs, but 1 follow"),
        ("vast.adj", b"AdjacencyGraph\n4000000000\n1\n0\n", "4000000000 vertices and 1 arcs, but 1 follow"),
        ("falls.adj", b"AdjacencyGraph\n3\n2\n0\n2\n1\n1\n0\n", "the start of vertex 2: the offsets do not ascend"),
        ("range.adj", b"AdjacencyGraph\n2\n2\n0\n1\n1\n9\n", "arc 1: the vertex id 9 is not below"),
        ("vast.csr", b"\xEF\xBE\xAD\xDE\xFF\xFF\xFF\x7F\0\0\0\0", "byte 12: the file is truncated"),
        ("range.csr", b"\xEF\xBE\xAD\xDE\x01\0\0\0\x01\0\0\0\0\0\0\0\x07\0\0\0", "byte 16: the vertex id 7"),
    ];
        for (file, bytes, expected) in cases.iter().filter(|_| case.context.threads() == 2) {
            let error =
                read(case, &case.file(file, bytes)).err().unwrap_or_else(|| panic!("{file}"));
            let message = error.to_string();
            assert!(
                error.kind() == ErrorKind::Input
                    && message.contains(file)
                    && message.contains(expected),
                "{message}"
            );
        }
        // Found by fuzzing: no row at all, where the first is said to be an edge.
        assert_eq!(read(case, &case.file("empty.el", "# ids: names")).unwrap().vertex_count(), 0);
        let settled = |text: &str, header, names| {
            let mut options = ReadOptions::default();
            (options.header, options.names) = (header, names);
            Graph::read(case.context, case.file("settled.csv", text), &options)
                .unwrap()
                .vertex_count()
        };
        assert_eq!(
            [true, false].map(|header| settled(
                "boss,worker\nann,bob\nbob,cy\n",
                Some(header),
                None
            )),
            [3, 5]
        );
        assert_eq!([true, false].map(|names| settled("7,007\n7,8\n", None, Some(names))), [3, 2]);
    });
}

/// The file is from the first release with names, and is never to be made again.
#[test]
fn version_2_of_the_native_form_opens_whole() {
    at_every_shape(1, |case| {
        let bytes = include_bytes!("../data/version-2.purlin");
        let graph = read(case, &case.file("released", bytes)).unwrap();
        assert_eq!(as_edge_list(case, &graph), "# ids: names\nann bob\nann \"c é\"\nbob \"c é\"\n");
        let pattern = "0-1,0=red,1=7".parse().unwrap();
        assert_eq!(purlin::count_matches(&graph, &pattern, &MiningOptions::default()), Ok(2));
        for byte in (0..bytes.len()).filter(|_| case.context.ranks() == 1) {
            let mut flipped = bytes.to_vec();
            flipped[byte] ^= 4;
            assert!(read(case, &case.file("flipped.purlin", flipped)).is_err(), "byte {byte}");
        }
    });
}

#[test]
fn labels_may_be_written_in_any_dialect_and_are_kept() {
    at_every_shape(1, |case| {
        let supports = |graph: &Graph| {
            let found =
                purlin::frequent_patterns(graph, FsmLimit::Edges(1), 1, &MiningOptions::default());
            found
                .unwrap()
                .iter()
                .map(|(pattern, support)| format!("{pattern}: {support}"))
                .collect::<Vec<_>>()
        };
        let numbered = read(case, &case.file("numbers.el", "1 2\n2 30\n")).unwrap();
        let named = read(case, &case.file("names.el", "a b\nb \"c d\"\n")).unwrap();
        for (graph, text) in [
            (&numbered, "30 é\n# a comment\n2 7\n99 x\n1 é"),
            (&numbered, "\u{FEFF}Kinds,\r\nid,label\r\n\"1\",é\r\n2.0,7.0\r\n30,\"é\"\r\n"),
            (&numbered, "weight;label;node\n1;é;1\n1;7;2\n1;é;30\n"),
            (&numbered, ",v,kind\n0,1,é\n1,2,7\n2,30,é\n"),
            (&numbered, "é\n7\né\n"),
            (&numbered, "kind\r\né,\r\n7.0,\r\n\"é\","),
            (&numbered, "1 é 0.5\n2 7 1\n30 é 2\n"),
            (&named, "é\n7\né\n"),
            (&named, "name\tkind\nc d\té\nb\t7\na\té\n"),
        ] {
            let labelled = graph.read_labels(case.file("labels", text)).unwrap();
            labelled.write(case.path("kept.purlin")).unwrap();
            for graph in [labelled, read(case, &case.path("kept.purlin")).unwrap()] {
                assert_eq!(supports(&graph), ["0-1,0=7,1=é: 1"], "{text}");
            }
        }
        for (graph, text, expected) in [
            (&numbered, "1 a\n30 a\n", "vertex 2 has no label"),
            (&numbered, "", "vertex 1 has no label"),
            (&numbered, "1 a\n2 a\n30 a\n30 b\n", "vertex 30 has two different labels"),
            (&numbered, "1 a\n2 a\n30\n", "line 3: expected two cells"),
            (&numbered, "a\nb\n", "it has 2 labels, but the graph has 3 vertices"),
            (&named, "a 1\nb 1\n", "vertex 'c d' has no label"),
        ] {
            let message = graph.read_labels(case.file("labels", text)).err().unwrap().to_string();
            assert!(message.contains(&format!("labels: {expected}")), "{message}");
        }
        for text in ["1 Deep Sea\n2 Deep Sky\n30 Deep Sea\n", "Deep Sea\nDeep Sky\nDeep Sea\n"] {
            let labelled = numbered.read_labels(case.file("labels", text)).unwrap();
            assert_eq!(supports(&labelled), [r#"0-1,0="Deep Sea",1="Deep Sky": 1"#]);
        }
        let carried = read(case, &case.file("g", "v 5 7\nv 9 é\ne 5 9\n")).unwrap();
        assert_eq!(supports(&carried), ["0-1,0=7,1=é: 1"]);
        assert_eq!((named.find_name("c d"), named.find_name("c")), (Ok(Some(2)), Ok(None)));
        assert_eq!(named.names(&[2, 0]).unwrap(), ["c d", "a"]);
    });
}
