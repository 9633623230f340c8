//! Subgraphs and scaled graphs, which keep what their vertices and edges carry.

use std::collections::{BTreeMap, BTreeSet};

use purlin::{ArrayOptions, Column, Context, ErrorKind, Graph, ScaleMethod, ScaleOptions};
use rand::Rng;

use crate::graphs::random_edges;
use crate::naive::Naive;
use crate::own_kernels::{assert_holds, own_arcs};
use crate::reading::read;
use crate::shapes::{Case, at_every_shape};
use crate::weighted_graphs::Weighted;
use crate::writing::to_naive;

fn mark(id: u64) -> u64 {
    id % 19
}

/// A graph with weights on its edges, and each vertex's mark as its label and its weight.
fn laden(case: &mut Case, directed: bool) -> Weighted {
    let (edges, kind) = (random_edges(case), case.random.random());
    let mut made = Weighted::random(case, &edges, kind, directed);
    let marks = Vec::from_iter(made.graph.local_ids().unwrap().iter().map(|&id| [id, mark(id)]));
    made.graph = made.graph.with_labels(&marks).unwrap().with_vertex_weights(&marks).unwrap();
    made
}

fn assert_marked(graph: &Graph, originals: &[u64]) {
    let marks = Vec::from_iter(originals.iter().map(|&id| mark(id)));
    assert_eq!(graph.local_labels().unwrap(), marks);
    assert_eq!(graph.local_vertex_weights().unwrap(), marks);
}

/// Checks that `part` has the `kept` vertices of the `whole`, and its arcs along the `edges`.
fn assert_is_part(part: Graph, whole: &Weighted, kept: BTreeSet<u64>, edges: &Naive) {
    let stays = |u: u64, v: &u64| kept.contains(v) && edges.out[&u].contains(v);
    let row = |u: u64| whole.naive.out[&u].iter().copied().filter(|v| stays(u, v)).collect();
    let own = assert_holds(&part, &Naive { out: kept.iter().map(|&u| (u, row(u))).collect() });
    let weights = Vec::from_iter(own_arcs(&part).iter().map(|arc| whole.weights[arc]));
    assert_eq!(part.local_weights().unwrap(), weights);
    assert_eq!(part.is_directed(), whole.graph.is_directed());
    assert_marked(&part, &own);
    let arcs: usize = kept.iter().map(|&u| BTreeSet::len(&row(u))).sum();
    assert_eq!(part.edge_count() as usize, if part.is_directed() { arcs } else { arcs / 2 });
}

#[test]
fn each_subgraph_is_what_its_definition_says() {
    at_every_shape(8, |case| {
        let (directed, k) = (case.random.random(), case.random.random_range(2..6));
        let whole = laden(case, directed);
        let (graph, plain) = (&whole.graph, whole.naive.undirected());
        let with_edges = |left: &Naive| left.arcs().iter().map(|arc| arc[0]).collect();

        let listed =
            BTreeSet::from_iter(plain.out.keys().copied().filter(|_| case.random.random_bool(0.6)));
        let (rank, ranks) = (case.context.rank(), case.context.ranks());
        let own = Vec::from_iter(listed.iter().copied().rev().skip(rank).step_by(ranks));
        assert_is_part(
            graph.induced_subgraph(&own.repeat(2)).unwrap(),
            &whole,
            listed.clone(),
            &plain,
        );
        let file = case.file("kept", String::from_iter(listed.iter().map(|id| format!("{id}\n"))));
        assert_is_part(graph.read_subgraph(file).unwrap(), &whole, listed, &plain);
        let unknown = Vec::from_iter(
            (0..).filter(|id| !plain.out.contains_key(id)).take(usize::from(rank == 0)),
        );
        assert_eq!(graph.induced_subgraph(&unknown).err().unwrap().kind(), ErrorKind::Input);

        let mut members = BTreeMap::<u64, BTreeSet<u64>>::new();
        plain
            .components()
            .into_iter()
            .for_each(|(v, first)| _ = members.entry(first).or_default().insert(v));
        let largest = members.into_values().rev().max_by_key(BTreeSet::len).unwrap_or_default();
        assert_is_part(graph.largest_component().unwrap(), &whole, largest, &plain);

        let mut core = plain.clone();
        while core.delete(|left, edge| edge.iter().any(|end| left.out[end].len() < k)) > 0 {}
        assert_is_part(graph.core_subgraph(k as u64).unwrap(), &whole, with_edges(&core), &plain);
        assert_is_part(
            graph.core_subgraph(0).unwrap(),
            &whole,
            plain.out.keys().copied().collect(),
            &plain,
        );

        let truss = plain.truss(k as u64);
        assert_is_part(graph.truss_subgraph(k as u64).unwrap(), &whole, with_edges(&truss), &truss);
    });
}

#[test]
fn a_scaled_graph_is_the_one_that_would_be_written() {
    at_every_shape(8, |case| {
        let (whole, mut options) = (laden(case, false), ScaleOptions::default());
        let factor = [0.001, 0.4, 1.0, 2.5][case.random.random_range(0..4)];
        options.method = [ScaleMethod::Preserve, ScaleMethod::Dff][case.random.random_range(0..2)];
        options.map = Some(case.path("map"));
        purlin::scale(&whole.graph, factor, &options, case.path("scaled.el")).unwrap();
        let written = to_naive(case, &read(case, &case.path("scaled.el")).unwrap());
        let map = std::fs::read_to_string(options.map.take().unwrap()).unwrap();
        let map = Vec::from_iter(map.split_whitespace().map(|id| id.parse::<u64>().unwrap()));
        let map = BTreeMap::from_iter(map.chunks(2).map(|pair| (pair[0], pair[1])));

        let (scaled, table) = whole.graph.scaled(factor, &options).unwrap();
        let originals = Vec::from_iter(assert_holds(&scaled, &written).iter().map(|id| map[id]));
        assert_eq!(table.column(Column::Original).unwrap(), originals);
        assert_marked(&scaled, &originals);
        let known = BTreeSet::from_iter(whole.weights.values().map(|weight| weight.to_bits()));
        for (arc, weight) in own_arcs(&scaled).iter().zip(scaled.local_weights().unwrap()) {
            match whole.weights.get(&arc.map(|id| map[&id])) {
                Some(&original) => assert_eq!(weight, original),
                None => assert!(known.is_empty() || known.contains(&weight.to_bits())),
            }
        }
        // This is refused if an edge has two weights.
        let (csr, weights) = (scaled.to_csr().unwrap(), scaled.local_weights().unwrap());
        Graph::from_weighted_csr(
            case.context,
            &csr.vtxdist,
            &csr.xadj,
            &csr.adjncy,
            &weights,
            false,
            None,
        )
        .unwrap();
    });
}

#[test]
fn names_stay_and_a_file_does_not_depend_on_the_ranks() {
    at_every_shape(1, |case| {
        let text = "ann bob\nbob cy\nann cy\ncy \"dee, jr\"\neve fay\n";
        let named = read(case, &case.file("named.el", text)).unwrap();
        let named = named.read_labels(case.file("labels", "x\nx\ny\nz\nz\nz\n")).unwrap();
        let core = named.core_subgraph(2).unwrap();
        assert_eq!(core.names(&[0, 1, 2]).unwrap(), ["ann", "bob", "cy"]);
        assert_eq!(core.label_names().unwrap(), ["x", "y"]);
        let picked = named.read_subgraph(case.file("kept", "\"dee, jr\"\nfay\ncy\n")).unwrap();
        assert_eq!((picked.names(&[1]).unwrap(), picked.edge_count()), (vec!["dee, jr".into()], 1));

        // Large ids that follow each other need no list, however they were found.
        let path = Vec::from_iter((1 << 40..(1 << 40) + 9).map(|id| [id, id + 1]));
        let own = Vec::from_iter(
            path.iter().copied().skip(case.context.rank()).step_by(case.context.ranks()),
        );
        let spread = Graph::from_edges(case.context, &[own, vec![[5, 6]]].concat(), false).unwrap();
        spread.largest_component().unwrap().write(case.path("all.purlin")).unwrap();
        let direct = case.path(&format!("direct-{}.purlin", case.context.rank()));
        Graph::from_edges(&Context::alone(1).unwrap(), &path, false)
            .unwrap()
            .write(&direct)
            .unwrap();
        assert_eq!(std::fs::read(case.path("all.purlin")).unwrap(), std::fs::read(direct).unwrap());
    });
}

#[test]
fn a_list_of_vertices_is_read_as_people_write_it() {
    let (context, folder) = (Context::alone(2).unwrap(), tempfile::tempdir().unwrap());
    let (case, options) = (Case::alone(&context, folder.path()), ArrayOptions::default());
    let numbered = Graph::from_edges(&context, &[[1, 20], [20, 300]], false).unwrap();
    let ids = |text: &str| numbered.read_subgraph(case.file("list", text))?.local_ids();
    for text in [
        "1\n300\n",
        "\u{feff}# chosen\r\n300\r\n\r\n 1 \r\n1",
        "\"1\"\n300.0\n",
        "Vertex\n1\n300\n",
        "chosen\n1\n300\n",
        "score,node\n0.5,1\n\"2,5\",300\n",
        "id;note\n1;a\n;\n300;b\n",
        ",id\n0,1\n1,300\n",
        ";id\n0;1\n1;300\n",
        "note|vertex\na, b|1\nc|300\n",
        "sep=;\nChosen ones;\nx;node\n5;1\n5;300\n",
    ] {
        assert_eq!(ids(text), Ok(vec![1, 300]), "{text:?}");
    }
    assert_eq!(ids(""), Ok(vec![]));
    for (text, words) in [
        ("1\n20 300\n", "line 2: expected one vertex"),
        ("1\nx\n", "line 2: the vertex id"),
        ("1\n9\n7\n", "7 is not a vertex"),
        ("a,id\nx,1\ny\n", "no vertex in column 2"),
    ] {
        let error = ids(text).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(words), "{error}");
    }

    let named =
        Graph::from_name_list(&context, &["#a", "id", "x y"], &[[0, 1]], None, &options).unwrap();
    let ids =
        |text: &str| named.read_subgraph(case.file("list", text)).map(|part| part.vertex_count());
    assert_eq!([ids("id\nx y\n"), ids("name\nx y\n"), ids("\"#a\"\n")], [Ok(2), Ok(1), Ok(1)]);
    assert!(ids("x y\n#a\n").unwrap_err().to_string().contains("quote the name"));
    assert!(ids("x y\nz\n").unwrap_err().to_string().contains("no vertex is named 'z'"));
}
