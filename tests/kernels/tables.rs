//! Tables whose edges are not just the first two cells of each line.

use purlin::{Decimal, Graph, ReadOptions};
use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::formats::as_edge_list;
use crate::graphs::random_edges;
use crate::naive::Naive;
use crate::reading::{assert_same, read};
use crate::samples::gzip;
use crate::shapes::{Case, at_every_shape, at_ranks, on_two_ranks};

/// Reading options, as the command line spells them.
pub fn options(line: &str) -> ReadOptions {
    let (mut options, mut words) = (ReadOptions::default(), line.split_whitespace());
    while let Some(flag) = words.next() {
        let mut value = || words.next().unwrap().to_owned();
        match flag {
            "--format" => options.format = Some(value().parse().unwrap()),
            "--columns" => options.columns = Some(value()),
            "--delimiter" => options.delimiter = Some(value()),
            "--edge-labels" => options.edge_labels = Some(value()),
            "--ids" => options.names = Some(value() == "names"),
            "--directed" | "--undirected" => options.directed = Some(flag == "--directed"),
            "--decimal" if value() == "point" => options.decimal = Some(Decimal::Point),
            "--decimal" => options.decimal = Some(Decimal::Comma),
            "--bipartite" => options.bipartite = true,
            "--literal" => options.literal = true,
            "--weighted" => options.weighted = true,
            "--lengths" => options.lengths = true,
            _ => options.header = Some(flag == "--header"),
        }
    }
    options
}

pub fn take_notes(case: &Case) -> Vec<String> {
    std::iter::from_fn(|| case.context.next_note()).collect()
}

/// The graph on one line, or the error.
pub fn outcome(case: &Case, bytes: impl AsRef<[u8]>, line: &str) -> Result<String, String> {
    let graph = Graph::read(case.context, case.file("table", bytes), &options(line));
    let edges = as_edge_list(case, &graph.map_err(|error| error.to_string())?);
    Ok(edges.trim_start_matches("# ids: names").trim().replace('\n', ", "))
}

#[test]
fn a_doubt_is_refused_with_an_option_that_settles_it() {
    on_two_ranks(|case| {
        const TRIANGLE: &str = "1 2, 1 3, 2 3";
        #[rustfmt::skip]
    let cases = [
        ("id,user_id,friend_id\n7,1,2\n8,1,3\n9,2,3\n", "reads as 1 (id): '7', 2 (user_id): '1'", "--columns 2,3", TRIANGLE),
        ("0 1 2\n1 1 3\n2 2 3\n3 3 1\n4 3 2\n", "columns 2 and 3", "--columns 2,3", TRIANGLE),
        ("#Interaction ID\tGene A\tGene B\tName A\tName B\n7\t1\t2\ta\tb\n8\t1\t3\ta\tc\n9\t2\t3\tb\tc\n", "(Gene A)", "--columns 2,3", TRIANGLE),
        ("1246262420 1 2\n1246262420 1 3\n1246262440 2 3\n", "columns 2 and 3", "--columns 2,3", TRIANGLE),
        ("0.5 1 2\n0.25 1 3\n2 2 3\n", "column 1 does not look like vertices", "--columns 2,3", TRIANGLE),
        ("1 knows 2\n1 knows 3\n2 knows 3\n", "columns 1 and 3", "--columns 1,3", TRIANGLE),
        ("from to\n4 1 2\n8 1 3\n6 2 3\n", "row names", "--columns 2,3", TRIANGLE),
        ("0 1 1\n1 0 1\n1 1 0\n", "adjacency matrix", "--format matrix", "0 1, 0 2, 1 2"),
        (",1,2,3\n1,0,5,5\n2,0,0,5\n3,0,0,0\n", "adjacency matrix", "--format matrix", TRIANGLE),
        ("a b c\na 0 1 0\nb 1 0 0\nc 0 0 0\n", "adjacency matrix", "--format matrix", "a b, c c"),
        ("1,2,3\n0,1,1\n1,0,1\n1,1,0\n", "adjacency matrix", "--format matrix", TRIANGLE),
        ("1 2 3\n2 3\n3\n", "adjacency lists", "--format adjlist", TRIANGLE),
        ("a,b,c\nb,c\nc,a\n", "adjacency lists", "--format adjlist", "a b, a c, b c"),
        ("#rust,ann\n#go,ann\nbob,ann\n", "comment or a row", "--literal", "\"#go\" ann, \"#rust\" ann, ann bob"),
        ("#rust,#go\n#go,#zig\n", "comment or a row", "--literal", "\"#go\" \"#rust\", \"#go\" \"#zig\""),
        ("4 3\n0 1\n1 0\n1 2\n2 1\n2 3\n3 2\n", "the sizes of the graph", "--header", "0 1, 1 2, 2 3"),
        ("boss,worker\nann,bob\nboss,worker\nbob,cy\n", "header or an edge", "--header", "ann bob, bob cy"),
        ("edge_id,a,b\n1,5,6\n", "columns 2 and 3", "--columns 2,3", "5 6"),
        ("[[1, 2],\n [2, 3]]\n", "JSON", "--format edgelist", "1 2, 2 3"),
        ("-1,2\n2,3\n", "is negative", "--ids names", "-1 2, 2 3"),
        ("1.1 1.2\n1.2 2.1\n", "not a whole number", "--ids names", "1.1 1.2, 1.2 2.1"),
        ("% asym dynamic\n1 2 +1 5\n1 2 -1 6\n", "dynamic", "--format edgelist", "1 2"),
        ("\x01\0\0\0\x02\0\0\0", "unknown binary format", "--format pairs32", "1 2"),
        ("\x01\0\0\0\0\0\0\0\0\0\0\0\x01\0\0\0", "unknown binary format", "--format pairs64", "1 4294967296"),
    ];
        for (text, cause, option, edges) in cases {
            let refusal = outcome(case, text, "").expect_err(text);
            assert!(refusal.contains(cause) && refusal.contains(option), "{refusal}");
            assert_eq!(outcome(case, text, option).as_deref(), Ok(edges), "{text}");
        }
    });
}

#[test]
fn a_refusal_names_its_cause() {
    on_two_ranks(|case| {
        #[rustfmt::skip]
    let cases = [
        ("0,0,1,2,2\n1,2,2,3,4\n", "", "transpose"),
        ("0 1 0 2 1 2\n", "", "transpose"),
        ("(0, 0) (1, 0) {}\n(0, 0) (0, 1) {}\n", "", "put quotes"),
        ("New York Los Angeles {}\nNew York San Diego {}\n", "", "put quotes"),
        ("Rome New York\nNew York Oslo\nNew York Rome\n", "", "put quotes"),
        ("1/2\n2/3\n", "", "--delimiter"),
        ("p edge 5 4\ne 1 2\ne 2 3\n", "", "promises 4 edges, but 2 follow"),
        ("from,to,text\na,b,\"x\ny\"\nb,c,\"cut\noff", "", "line 4: a cell opens with a quote"),
        ("from,to,text\na,b,\"stray\nb,c,\"stray\n", "", "line 2: a cell opens with a quote"),
        ("from,to,text\n1,2,\"x\r\n\ny\"\n2,?,z\n", "", "line 5: the vertex id '?'"),
        ("from,to\n\"a\nb\",c\n", "", "line 2: the name 'a\\nb' holds a line break"),
        ("from,to\na,b\nto,from\nc,d\n", "", "line 3: 'to,from' is the header with its columns in another order"),
        ("id,from,to\n1,5,6\nTotal,5,6\n", "", "line 3: 'Total,5,6' is a row of totals"),
        ("from,to,weight\n,2,1\n1,3,1\n", "", "line 2: expected two vertex ids"),
        ("from,to\n1,2\n#a,3\n2,4\n", "", "line 3: the vertex id '#a'"),
        ("#note this\nann bob\nbob cy\n", "", "line 1: '#note this' could be a comment or a row"),
        ("DL n=2\nformat = edgelist1\ndata:\n1 2\n", "", "UCINET"),
        ("2 1\n2\n1\n", "--format metis --bipartite", "one set of vertices"),
        ("a,b\n1,2\n", "--columns a,c", "no column is named 'c'"),
        ("a,b\n1,2\n", "--columns 1,3", "there is no column 3"),
        ("a,b\n1,2\n", "--columns A,1", "the same column"),
        ("1,2\n", "--columns 0,1", "by number from 1"),
        ("1,2\n", "--delimiter 123456789", "1 to 8 bytes"),
        ("t 3 2\nv 0 1\nv 1 1\nv 2 1\ne 0 1\n", "", "promises 2 edges, but 1 follow"),
        ("v 0 1\ne 0 1\n", "", "vertex 1 has no label"),
        ("t # 0\nv 0 1\nt # 1\nv 0 1\n", "", "line 3: a second graph"),
        ("0 1 0\n1 0 1\n", "--format matrix", "2 rows and 3 columns"),
        ("id,1,2\n1,0,1\n2,1,0\n3,1,1\n", "--format matrix", "neither the same vertices nor named apart"),
        ("0 1 0\n1 0 1\n0 nan 0\n", "--format matrix", "line 3: the entry 'nan'"),
        ("\x01\0\0\0\x02\0\0", "--format pairs32", "truncated"),
        ("nkbg004\0\0\0\0\0\0\0\0\0", "", "NetworKit"),
    ];
        for (text, line, cause) in cases {
            let refusal = outcome(case, text, line).expect_err(text);
            assert!(refusal.contains(cause), "{refusal}");
        }
        let refusal =
            outcome(case, "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 x\n", "");
        assert!(refusal.unwrap_err().ends_with("'x' is not a number"), "--ids would not help");
    });
}

#[test]
fn options_choose_the_columns_and_the_delimiter() {
    on_two_ranks(|case| {
        #[rustfmt::skip]
    let cases = [
        ("Notes\nWho;N;Whom\n1;9;2\n3;9;1\n", "--columns whom,WHO --directed", "1 3, 2 1"),
        ("#id\tA b\tC\n1\tx\ty\n", "--columns c,2 --directed", "y x"),
        ("a b@@c\nc@@d\n", "--delimiter @@", "\"a b\" c, c d"),
        ("a,1\tb\n", "--delimiter tab", "\"a,1\" b"),
        ("New York -> Rome\nRome -> Oslo\n", "--directed", "\"New York\" Rome, Rome Oslo"),
        ("#from,to\na,b\n", "--no-header", "a b"),
        ("#my list\n1 2\n", "--no-header", "1 2"),
        ("#a b\n# c d\nb e\n", "--no-header", "\"#a\" b, b e"),
        ("1 2 \"a\n3 4 b\"\n2 5 c\n", "", "1 2, 2 5"),
        ("from to\n1 a b\n2 b c\n", "", "a b, b c"),
        ("a b a\na c c\nb c b\n", "", "a b, a c, b c"),
        ("a,b,w,t,z\n1,2,3,4,5\n2,3,4,5,6\n", "", "1 2, 2 3"),
        ("1 <- 2\n1 <- 3\n", "--directed", "2 1, 3 1"),
        ("1,2,\"stray\n2,3,\"stray\n", "", "1 2, 2 3"),
        ("source,from,to\nweb,1,2\n", "", "1 2"),
        (",x,y\nu,1,\nv,1,1\nw,0,0\n", "--format matrix", "u x, v x, v y, w w"),
    ];
        for (text, line, edges) in cases {
            assert_eq!(outcome(case, text, line).as_deref(), Ok(edges), "{text}");
        }
        let graph = read(case, &case.file("table", "id;to;from\n9;1;2\n")).unwrap();
        let table = graph.table_info().unwrap();
        assert_eq!((table.delimiter.as_deref(), table.columns), (Some(";"), [3, 2]));
        assert_eq!(table.header, ["id", "to", "from"]);
    });
}

#[test]
fn what_is_read_but_doubtful_gets_one_note() {
    on_two_ranks(|case| {
        let late_zero = "1 2\n".repeat(30_000) + "2 007\n" + &"1 2\n".repeat(9);
        #[rustfmt::skip]
    let cases: [(&[u8], _, _); 7] = [
        (late_zero.as_bytes(), "", "--ids names"),
        (b"a b\nb caf\xE9\n", "", "Latin-1"),
        (b"# Nodes: 9 Edges: 500\n1 2\n", "", "promises 500 edges, but 1 follow"),
        (b"from,to\n1,2\nfrom,to\n2,3\n", "", "repeat the header"),
        (b"1,2,3\n", "--columns 1,2,3", "without --weighted"),
        (b"v 1 a\nv 2 a\ne 1 2 x\n", "--edge-labels 3", "--edge-labels is ignored"),
        (b"v 1 a\nv 2 a\ne 1 2\n", "--columns 1,2", "--columns is ignored"),
    ];
        for (bytes, line, words) in cases {
            outcome(case, bytes, line).unwrap();
            let notes: Vec<_> =
                take_notes(case).into_iter().filter(|note| !note.contains("not written")).collect();
            assert!(notes.len() == 1 && notes[0].contains(words), "{words}: {notes:?}");
        }
    });
}

/// Each of the usual extra columns, after the edges of graphs of any shape.
#[test]
fn weights_and_times_raise_no_doubt() {
    at_ranks(1, &["auto"], 60, |case| {
        let mut edges = random_edges(case);
        match case.seed % 4 {
            0 => edges.sort_unstable(),
            1 => {
                edges = (1..300).map(|child| [child, case.random.random_range(0..child)]).collect()
            }
            2 => edges = (0..20 + case.seed).map(|step| [step, step + 1]).collect(),
            _ => {}
        }
        let (random, most) = (&mut case.random, [2, 6, 256, 1 << 20][case.seed as usize / 4 % 4]);
        let form = random.random_range(0..4);
        let row = |(at, [u, v]): (usize, &[u64; 2])| match form {
            0 => format!("{u} {v} {}\n", random.random_range(1..most)),
            1 => format!("{u}\t{v}\t{}\n", random.random::<f32>()),
            2 => format!("{u} {v} {}\n", 1_600_000_000 + at),
            _ => format!("{u},{v},{},{}\n", random.random_range(1..most), 1_600_000_000 + at),
        };
        let text: String = edges.iter().enumerate().map(row).collect();
        assert_same(
            case,
            &read(case, &case.file("weighted", text)).unwrap(),
            &Naive::new(&edges, false),
        );
        assert!(take_notes(case).iter().all(|note| !note.contains("--")));
    });
}

#[test]
fn quoted_line_breaks_survive_every_cut() {
    const PIECES: [&str; 9] = ["\n", "\r\n", "\r", ",", "\"\"", "7,8,9\n", "# ", " ", "word"];
    at_every_shape(8, |case| read_beside_text(case, &PIECES));
}

#[test]
fn quotes_after_backslashes_survive_every_cut() {
    at_every_shape(4, |case| {
        read_beside_text(case, &["\\\"", "\\\\", ", ", "7,8,9", "# ", "word"])
    });
}

/// Reads random edges beside a column of tags, and of quoted cells that are made of `pieces`.
fn read_beside_text(case: &mut Case, pieces: &[&str]) {
    purlin::internals::set_chunk_bytes(case.context, [3, 40, 1 << 17][case.seed as usize % 3]);
    let (mut edges, random) = (random_edges(case), &mut case.random);
    edges.truncate(300);
    let mut order = [0, 1, 2];
    order.shuffle(random);
    let line = |cells: [&str; 3]| order.map(|at| cells[at]).join(",") + "\n";
    let mut text = line(["from", "to", "text"]);
    for [u, v] in &edges {
        // One long cell may cover the shares of several ranks.
        let count = if random.random_ratio(1, edges.len() as u32) {
            20_000
        } else {
            random.random_range(0..6)
        };
        let cell: String = (0..count).map(|_| *pieces.choose(random).unwrap()).collect();
        let cell = if count == 1 { "#tag".into() } else { format!("\"{cell}\"") };
        text += &line([&u.to_string(), &v.to_string(), &cell]);
    }
    let bytes = if case.seed % 4 == 3 { gzip(text.as_bytes()) } else { text.into_bytes() };
    assert_same(
        case,
        &read(case, &case.file("letters.csv", bytes)).unwrap(),
        &Naive::new(&edges, false),
    );
}
