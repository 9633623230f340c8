use std::path::Path;

use purlin::{ErrorKind, Graph, ReadOptions, Truss, TrussOptions};
use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::graphs::random_edges;
use crate::naive::Naive;
use crate::samples::gzip;
use crate::shapes::{Case, at_every_shape};

pub fn read(case: &Case, path: &Path) -> purlin::Result<Graph> {
    Graph::read(case.context, path, &ReadOptions::default())
}

/// Checks the vertices, and the edges with their directions dropped.
pub fn assert_same(case: &Case, graph: &Graph, naive: &Naive) {
    let vertices = case.rows::<u64>(&purlin::components(graph).unwrap().table().unwrap());
    assert!(vertices.iter().map(|row| &row[0]).eq(naive.out.keys()));
    let owned = Truss::new(graph, &TrussOptions::default()).unwrap().edges().unwrap();
    let mut edges: Vec<_> =
        case.rows::<u64>(&owned).iter().map(|e| [e[0].min(e[1]), e[0].max(e[1])]).collect();
    edges.sort_unstable();
    assert_eq!(edges, naive.undirected().edges());
}

/// A random graph on the ids from `first` on, with an isolated vertex at either end.
fn numbered_graph(case: &mut Case, first: u64) -> Naive {
    let edges = random_edges(case);
    let ids: Vec<_> = Naive::new(&edges, false).out.into_keys().collect();
    let number = |id: u64| first + 1 + ids.binary_search(&id).unwrap() as u64;
    let ends = [[first; 2], [first + 1 + ids.len() as u64; 2]];
    Naive::new(&edges.iter().map(|edge| edge.map(number)).chain(ends).collect::<Vec<_>>(), false)
}

#[test]
fn edge_lists_in_any_dialect() {
    at_every_shape(16, |case| {
        let edges = random_edges(case);
        let random = &mut case.random;
        let end = *["\n", "\r\n", "\r"].choose(random).unwrap();
        let (header, row): (&str, fn(u64, u64) -> String) = *[
            ("", (|u, v| format!("{u} {v}")) as fn(_, _) -> _),
            ("# a comment", |u, v| format!("{u}\t{v}\t0.5")),
            ("% a comment", |u, v| format!("  {u}   {v} {{'weight': 1}}")),
            ("\u{FEFF}node_1,node_2", |u, v| format!("{u},{v}")),
            ("weight;target;source", |u, v| format!("0,5;{v}.0;{u}.0")),
            ("\"\",\"a\",\"b\"", |u, v| format!("\"9\",\"{u}\",\"{v}\"")),
        ]
        .choose(random)
        .unwrap();
        let mut lines = vec![if edges.is_empty() { "#" } else { header }.to_owned()];
        for &[u, v] in &edges {
            lines.push(row(u, v));
            lines.extend(
                random.random_bool(0.05).then(|| ["", "# 1 2"].choose(random).unwrap().to_string()),
            );
        }
        let text = lines.join(end) + if random.random() { end } else { "" };
        let bytes = if random.random() { gzip(text.as_bytes()) } else { text.into_bytes() };
        let graph = read(case, &case.file("graph.csv", bytes)).unwrap();
        let (naive, info) = (Naive::new(&edges, false), graph.info().unwrap());
        assert_same(case, &graph, &naive);
        let loops = edges.iter().filter(|[u, v]| u == v).count() as u64;
        assert_eq!(
            (info.self_loops_dropped, info.duplicates_dropped),
            (loops, edges.len() as u64 - loops - graph.edge_count())
        );
        assert_eq!(info.isolated, naive.out.values().filter(|row| row.is_empty()).count() as u64);
        assert_eq!(
            info.max_degree,
            naive.out.values().map(|row| row.len() as u64).max().unwrap_or(0)
        );
    });
}

#[test]
fn metis_with_any_weights() {
    at_every_shape(8, |case| {
        let naive = numbered_graph(case, 1);
        let (format, leading, weight) =
            *[("", "", ""), ("1", "", " 2.5"), ("011 2", "7 7", " 1"), ("110", "1 1", "")]
                .choose(&mut case.random)
                .unwrap();
        let mut text = format!("% first\n{} {} {format}\n", naive.out.len(), naive.edges().len());
        for row in naive.out.values() {
            text += leading;
            text.extend(row.iter().map(|v| format!(" {v}{weight}")));
            text += ["\n", "\r\n", "\n% 1\n"].choose(&mut case.random).unwrap();
        }
        let name = if naive.edges().len() > 100 { "graph.txt" } else { "graph.graph" };
        assert_same(case, &read(case, &case.file(name, text)).unwrap(), &naive);
    });
}

#[test]
fn gra_with_right_wrong_or_no_offsets() {
    at_every_shape(8, |case| {
        let naive = numbered_graph(case, 0);
        let (mut words, mut offsets) =
            (vec![naive.out.len() as u32, naive.edges().len() as u32], vec![]);
        for (&vertex, row) in &naive.out {
            offsets.push(4 * words.len() as u32);
            let mut row: Vec<_> = row.iter().map(|&v| v as u32).collect();
            row.shuffle(&mut case.random);
            words.extend([vertex as u32, row.len() as u32].into_iter().chain(row));
        }
        let bytes =
            |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
        assert_same(case, &read(case, &case.file("lone", bytes(&words))).unwrap(), &naive);
        let cut = read(case, &case.file("lone", bytes(&words[..words.len() - 1])));
        assert!(cut.err().unwrap().to_string().contains("truncated"));

        let path = case.file("graph.gra", bytes(&words));
        case.file("graph.dat", bytes(&offsets));
        assert_same(case, &read(case, &path).unwrap(), &naive);
        let vertex = case.random.random_range(0..offsets.len());
        offsets[vertex] =
            [0, offsets[vertex] + 1, offsets[vertex] + 4, u32::MAX][case.random.random_range(0..4)];
        case.file("graph.dat", bytes(&offsets));
        let message = read(case, &path).err().unwrap().to_string();
        assert!(
            message.contains("disagrees") && message.contains(&format!("vertex {vertex} at")),
            "{message}"
        );
    });
}

#[test]
fn the_first_bad_line_is_the_one_reported() {
    at_every_shape(4, |case| {
        let count = [10, 300, 90_000, 400_000][case.seed as usize];
        let mut lines = vec!["123 456"; count];
        let bad = [0; 3].map(|_| case.random.random_range(1..count));
        bad.iter().for_each(|&at| lines[at] = "7 8.5");
        let text = lines.join(["\n", "\r\n", "\r"].choose(&mut case.random).unwrap());
        let compressed = case.random.random();
        let path =
            case.file("bad.el", if compressed { gzip(text.as_bytes()) } else { text.into_bytes() });
        let (error, line) = (read(case, &path).err().unwrap(), bad.iter().min().unwrap() + 1);
        let expected = format!(
            "{}: line {line}: the vertex id '8.5' is not a whole number; if the ids are names, pass --ids names",
            path.display()
        );
        assert_eq!((error.kind(), error.to_string()), (ErrorKind::Input, expected));
    });
}
