//! Each parser, with valid files to start from.

use std::path::Path;

use purlin::{
    Context, Graph, MiningOptions, Pattern, ReadOptions, Result, ScaleMethod, ScaleOptions,
};

use crate::{checksums, samples};

/// Reads the file at the path, and describes what it found.
type Parse = fn(&Context, &Path) -> Result<String>;
type Mend = fn(&mut [u8]) -> Option<()>;

pub struct Parser {
    pub name: &'static str,
    pub file: &'static str,
    pub seeds: Vec<Vec<u8>>,
    pub mend: Option<Mend>,
    pub parse: Parse,
}

pub fn all() -> Vec<Parser> {
    let parser = |name, file, seeds, parse: Parse| Parser { name, file, seeds, mend: None, parse };
    let texts = |texts: &[&str]| texts.iter().map(|&text| text.into()).collect();
    let native = vec![
        include_bytes!("../../tests/data/version-1.purlin").into(),
        include_bytes!("../../tests/data/version-2.purlin").into(),
        include_bytes!("../../tests/data/version-3.purlin").into(),
        include_bytes!("../../tests/data/version-4.purlin").into(),
    ];
    let checkpoint = vec![include_bytes!("../../tests/data/version-1.checkpoint").into()];
    let labels = texts(&[
        "1 a b\n2 7\n3 a\n",
        "Title,\nid,label\r\n1,\"a b\"\r\n2.0,7\r\n3,é\r\n",
        ",v,l\n0,1,a\n1,2,b\n2,3,c\n",
        "part\r\n\"0\"\r\n1.0\r\n# note\r\n0",
    ]);
    let patterns = texts(&[
        "0-1,1-2,2-3,0~2,0=a,1=\"b,c\",0~4,3~4",
        "0>1:x,1>0,1-2:\"y z\",2>3,3~>2,0~3",
        "t 3 2\nv 0 a 1\nv 1 7 2\nv 2 a 1\ne 0 1 0\ne 1 2\n",
        "5-clique",
        "14-star",
        "1 2\n2 3\n1 3 1\n",
        "1 7 2 -1\n2 -1 3 8\n1 7 3 8 1\n",
    ]);
    let graphalytics = "graph.g.directed = true\ngraph.g.meta.vertices = 3\ngraph.g.meta.edges = 2\n|1\n2\n30\n|1 2 0.5\n30 1\n";
    vec![
        parser("tables", "table.txt", seeds(&[".el", ".csv", ".tsv", ".txt"]), read),
        parser("adjlist", "lists.adjlist", seeds(&["lists", ".sif"]), read),
        parser(
            "matrix",
            "dense",
            texts(&["0 1 0\n1 0 2.5\n0 2.5 0\n", ",a,b\na,0,1\nb,0,0\n", "x;y\nu;1;\nv;1;1\n"]),
            |context, path| read_as("matrix", context, path),
        ),
        parser("tve", "graph.lg", seeds(&[".lg"]), |context, path| read_as("tve", context, path)),
        parser("counted", "counted", seeds(&["out.", ".col", ".gr", ".mtx", ".adj"]), read),
        parser("metis", "metis.graph", seeds(&["metis.graph"]), read),
        parser("binary", "binary", seeds(&["rows.graph", ".sg", ".gra", ".npy"]), read_binary),
        parser("parquet", "graph.parquet", parquet_seeds(), read),
        parser(
            "packed",
            "packed",
            seeds(&[".gz", ".bz2", ".zst", ".xz", ".zip", ".tar", "utf16", "endian"]),
            read,
        ),
        Parser {
            mend: Some(checksums::mend_native),
            ..parser("native", "graph.purlin", native, read)
        },
        Parser {
            mend: Some(checksums::mend_native),
            ..parser("weights", "weighted", weighted_seeds(), read_weighted)
        },
        parser(
            "edge-labels",
            "labelled",
            [
                texts(&["1 2 x\n2 3 7\n2 3 y\n3 4\n", "from,to,how\na,b,\"x,y\"\nb,c,\n"]),
                weighted_seeds(),
            ]
            .concat(),
            read_edge_labels,
        ),
        parser("graphalytics", "graphalytics", texts(&[graphalytics]), read_graphalytics),
        parser("labels", "labels", labels, read_labels_and_parts),
        parser(
            "vertices",
            "vertices",
            texts(&["1\n# note\n3\n", "x;id\r\n\"a;b\";2\r\n", "name\n\"a b\"\nc"]),
            read_vertices,
        ),
        parser("patterns", "pattern", patterns, read_pattern),
        Parser {
            mend: Some(checksums::mend_checkpoint),
            ..parser("checkpoints", "checkpoint", checkpoint, resume)
        },
    ]
}

/// The samples whose names open or end with one of these.
fn seeds(affixes: &[&str]) -> Vec<Vec<u8>> {
    let is_chosen =
        |file: &str| affixes.iter().any(|affix| file.starts_with(affix) || file.ends_with(affix));
    samples::all()
        .into_iter()
        .filter(|sample| is_chosen(sample.file))
        .map(|sample| sample.bytes)
        .collect()
}

fn parquet_seeds() -> Vec<Vec<u8>> {
    let (context, folder) = (Context::alone(1).unwrap(), tempfile::tempdir().unwrap());
    let (text, table) = (folder.path().join("g.el"), folder.path().join("g.parquet"));
    let convert = |edges: &str| {
        std::fs::write(&text, edges).unwrap();
        Graph::read(&context, &text, &ReadOptions::default()).unwrap().write(&table).unwrap();
        std::fs::read(&table).unwrap()
    };
    ["1 2\n2 3\n", "a b\nb c\n"].map(convert).into()
}

fn weighted_seeds() -> Vec<Vec<u8>> {
    let (context, folder) = (Context::alone(1).unwrap(), tempfile::tempdir().unwrap());
    let graph = Graph::from_weighted_edges(&context, &[[1, 2], [2, 3]], &[300.0, 7.0], false, None)
        .unwrap();
    let written = ["g.wsg", "g.parquet", "g.purlin", "g.mtx"].map(|name| {
        graph.write(folder.path().join(name)).unwrap();
        std::fs::read(folder.path().join(name)).unwrap()
    });
    let texts = [
        "1 2 0.25\n2 3 7\n3 1 1e3\n2 1 0\n",
        "from;to;Weight\na;b;0,25\nb;c;7\n",
        "1 2 {'weight': 2.5}\n2 3 {'weight': 1}\n",
        "3 2 11\n5 2 300\n0 1 300 3 7\n2 2 7\n",
        "p sp 3 2\na 1 2 4\na 2 3 7\n",
        "% bip posweighted\n1 1 0.25\n2 1 7\n",
        "WeightedAdjacencyGraph\n2\n1\n0\n1\n1\n0.5\n",
    ];
    written.into_iter().chain(texts.map(Into::into)).collect()
}

/// The edges, unless a header has declared very many vertices. They must survive a CSV file.
fn describe(graph: &Graph, beside: &Path) -> Result<String> {
    if graph.vertex_count() > 1000 {
        return Ok(graph.vertex_count().to_string());
    }
    let listed = |graph: &Graph| {
        graph
            .write(beside.with_file_name("as.el"))
            .map(|()| std::fs::read_to_string(beside.with_file_name("as.el")).unwrap())
    };
    let (edges, mut options) = (listed(graph)?, ReadOptions::default());
    (options.directed, options.weighted) = (Some(graph.is_directed()), graph.has_weights());
    graph.write(beside.with_file_name("as.csv"))?;
    if graph.vertex_count() > 0 {
        let copy = Graph::read(graph.context(), beside.with_file_name("as.csv"), &options);
        assert_eq!(copy.and_then(|copy| listed(&copy)).as_ref(), Ok(&edges));
    }
    Ok(edges)
}

fn read(context: &Context, path: &Path) -> Result<String> {
    describe(&Graph::read(context, path, &ReadOptions::default())?, path)
}

/// Whatever weights are read, the kernels must take them or refuse them.
fn read_weighted(context: &Context, path: &Path) -> Result<String> {
    let mut options = ReadOptions::default();
    (options.weighted, options.merge) = (true, Some(purlin::Merge::Sum));
    let graph = Graph::read(context, path, &options)?;
    let edges = describe(&graph, path)?;
    if graph.vertex_count() <= 1000 {
        purlin::sssp(&graph, &Default::default())?;
        purlin::partition(&graph, 2, 1)?;
    }
    Ok(edges)
}

/// The labels must survive the native form.
fn read_edge_labels(context: &Context, path: &Path) -> Result<String> {
    let (mut options, kept) = (ReadOptions::default(), path.with_extension("purlin"));
    options.edge_labels = Some("3".into());
    let graph = Graph::read(context, path, &options)?;
    if graph.vertex_count() > 1000 {
        return Ok(graph.vertex_count().to_string());
    }
    graph.write(&kept)?;
    let copy = Graph::read(context, &kept, &ReadOptions::default()).unwrap();
    assert_eq!(copy.has_edge_labels(), graph.has_edge_labels());
    Ok(std::fs::read(kept).unwrap().escape_ascii().to_string())
}

fn read_as(format: &str, context: &Context, path: &Path) -> Result<String> {
    let mut options = ReadOptions::default();
    options.format = Some(format.parse()?);
    describe(&Graph::read(context, path, &options)?, path)
}

/// Bare pairs are never detected, so they are what is left.
fn read_binary(context: &Context, path: &Path) -> Result<String> {
    read(context, path).or_else(|refusal| read_as("pairs32", context, path).and(Err(refusal)))
}

fn read_graphalytics(context: &Context, path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).unwrap();
    let mut parts = bytes.split(|&byte| byte == b'|');
    for name in ["g.properties", "g.v", "g.e"] {
        std::fs::write(path.with_file_name(name), parts.next().unwrap_or_default()).unwrap();
    }
    read(context, &path.with_file_name("g.e"))
}

fn read_labels_and_parts(context: &Context, path: &Path) -> Result<String> {
    let (triangle, kept) = (
        Graph::from_edges(context, &[[1, 2], [2, 3], [1, 3]], false)?,
        path.with_extension("purlin"),
    );
    triangle.read_labels(path)?.write(&kept)?;
    assert!(Graph::read(context, &kept, &ReadOptions::default()).unwrap().has_labels());
    let mut options = ScaleOptions::default();
    (options.method, options.partition) = (ScaleMethod::Dff, Some(path.into()));
    let scaled = purlin::scale(&triangle, 0.5, &options, path.with_extension("el"))?;
    Ok(format!("{} {}", scaled.vertices, std::fs::read(kept).unwrap().escape_ascii()))
}

fn read_vertices(context: &Context, path: &Path) -> Result<String> {
    let numbered = Graph::from_edges(context, &[[1, 2], [2, 3]], false)?;
    let named =
        Graph::from_name_list(context, &["a b", "c"], &[[0, 1]], None, &Default::default())?;
    describe(&numbered.read_subgraph(path).or_else(|_| named.read_subgraph(path))?, path)
}

fn read_pattern(context: &Context, path: &Path) -> Result<String> {
    let text = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
    let terms = text.parse();
    let has_e_lines = terms.is_err() && text.split_whitespace().any(|word| word == "e");
    let pattern: Pattern = terms.or_else(|_| Pattern::read(context, path))?;
    let copy: Pattern = pattern.to_string().parse().unwrap();
    assert_eq!(copy.to_string(), pattern.to_string());
    // The labels on `e` lines bind only a graph that has edge labels, which terms cannot say.
    if !(has_e_lines && pattern.to_string().contains(':')) {
        assert_eq!(copy, pattern);
    }
    assert_eq!(copy.canonical().canonical(), copy.canonical());
    Ok(pattern.canonical().to_string())
}

fn resume(context: &Context, path: &Path) -> Result<String> {
    let mut options = MiningOptions::default();
    options.checkpoint = Some(path.into());
    // A forged record may give any count, or never finish; it must only not break the reader.
    context.set_progress(|progress| progress.total == 0);
    let clique: Vec<_> = (0..8).flat_map(|v| (0..v).map(move |u| [u, v])).collect();
    let graph = Graph::from_edges(context, &clique, false)?;
    purlin::count_matches(&graph, &"house".parse()?, &options).map(|count| count.to_string())
}
