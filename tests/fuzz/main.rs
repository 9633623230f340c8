//! A fuzz target for each parser. Each mutates valid files, and keeps those that give a new outcome.
//!
//! No input may cause a panic, and one thread must read it as three do in tiny chunks. By default
//! each target makes a few hundred seeded tries; `make fuzz` runs them for `PURLIN_FUZZ_SECONDS`.

mod mutate;
#[allow(dead_code, reason = "the fuzzer needs only the bytes")]
#[path = "../support/samples.rs"]
mod samples;

use std::collections::HashSet;
use std::path::Path;
use std::time::{Duration, Instant, SystemTime};

use purlin::{
    Context, ErrorKind, Graph, MiningOptions, Pattern, ReadOptions, Result, ScaleMethod,
    ScaleOptions,
};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

const TRIES: usize = 300;

type Mend = fn(&mut [u8]) -> Option<()>;

/// `parse` reads the file at the path and describes what it found.
fn fuzz(
    file: &str,
    mut corpus: Vec<Vec<u8>>,
    mend: Option<Mend>,
    parse: impl Fn(&Context, &Path) -> Result<String>,
) {
    let seconds = std::env::var("PURLIN_FUZZ_SECONDS").ok().map(|seconds| seconds.parse().unwrap());
    let seed = seconds.map_or(0, |_| SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs());
    let (mut random, start) = (StdRng::seed_from_u64(seed), Instant::now());
    let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
    let (path, contexts) =
        (folder.path().join(file), [1, 3].map(|threads| Context::alone(threads).unwrap()));
    #[cfg(feature = "internals")]
    purlin::internals::set_chunk_bytes(&contexts[1], 9);
    let (mut outcomes, mut tries, seeds) = (HashSet::new(), 0, corpus.len());
    while seconds.map_or(tries < TRIES, |seconds| start.elapsed() < Duration::from_secs(seconds)) {
        let mut bytes = corpus[..if random.random() { seeds } else { corpus.len() }]
            .choose(&mut random)
            .unwrap()
            .clone();
        mutate::mutate(&mut bytes, &corpus, &mut random);
        mend.filter(|_| random.random_bool(0.9)).and_then(|mend| mend(&mut bytes));
        let [alone, shared] = contexts.each_ref().map(|context| {
            std::fs::write(&path, &bytes).unwrap();
            parse(context, &path)
        });
        let is_sound = |kind| ![ErrorKind::Internal, ErrorKind::Memory].contains(&kind);
        assert!(
            alone == shared && alone.as_ref().err().is_none_or(|error| is_sound(error.kind())),
            "seed {seed}: b\"{}\" gives {alone:?} and {shared:?}",
            bytes.escape_ascii()
        );
        // Quoted input and numbers would make every message new.
        let outcome =
            alone.map_or_else(|error| error.to_string(), |found| "x".repeat(found.len() / 4));
        let words = outcome.split('\'').next().into_iter().chain(outcome.rsplit('\'').next());
        if outcomes
            .insert(words.collect::<String>().replace(|letter: char| letter.is_ascii_digit(), ""))
        {
            corpus.push(bytes);
        }
        tries += 1;
    }
    println!("{file}: {tries} inputs, {} outcomes", outcomes.len());
    assert!(outcomes.len() > 3, "the mutations reach too little");
}

fn seeds(files: &[&str]) -> Vec<Vec<u8>> {
    let chosen = samples::all()
        .into_iter()
        .filter(|sample| files.iter().any(|file| sample.file.contains(file)));
    chosen.map(|sample| sample.bytes).collect()
}

/// The edges, unless a header has declared very many vertices.
fn describe(graph: &Graph, beside: &Path) -> Result<String> {
    if graph.vertex_count() > 1000 {
        return Ok(graph.vertex_count().to_string());
    }
    graph.write(beside.with_file_name("as.el"))?;
    Ok(std::fs::read_to_string(beside.with_file_name("as.el")).unwrap())
}

fn read(context: &Context, path: &Path) -> Result<String> {
    describe(&Graph::read(context, path, &ReadOptions::default())?, path)
}

fn triangle(context: &Context) -> Result<Graph> {
    Graph::from_edges(context, &[[1, 2], [2, 3], [1, 3]], false)
}

macro_rules! readers {
    ($($target:ident: $file:literal from $seeds:expr;)*) => {$(
        #[test]
        fn $target() {
            fuzz($file, seeds(&$seeds), None, read);
        }
    )*};
}

readers! {
    numbers: "numbers.txt" from ["plain", "sheet"];
    names: "names.csv" from ["names", "latin1", "written", "networkx", "pandas", "r.txt", "headed", "measured", "bare"];
    konect: "konect" from ["out."];
    dimacs: "dimacs" from ["dimacs.col", "dimacs.gr"];
    metis: "metis.graph" from ["metis.graph"];
    matrix_market: "matrix.mtx" from ["mtx"];
    text_rows: "text-rows" from ["adj"];
    binary_rows: "binary-rows" from ["rows.graph"];
    sg: "gap.sg" from ["sg"];
    gra: "records.gra" from ["gra"];
    streams: "stream" from ["gz", "bz2", "zst", "utf16", "endian"];
}

#[test]
fn native() {
    let corpus = [
        &include_bytes!("../data/version-1.purlin")[..],
        include_bytes!("../data/version-2.purlin"),
    ];
    fuzz("graph.purlin", corpus.map(<[u8]>::to_vec).into(), Some(mutate::mend_native), read);
}

#[test]
fn graphalytics() {
    let whole = "graph.g.directed = true\ngraph.g.meta.vertices = 3\ngraph.g.meta.edges = 2\n|1\n2\n30\n|1 2 0.5\n30 1\n";
    fuzz("graphalytics", vec![whole.into()], None, |context, path| {
        let bytes = std::fs::read(path).unwrap();
        let mut parts = bytes.split(|&byte| byte == b'|');
        for name in ["g.properties", "g.v", "g.e"] {
            std::fs::write(path.with_file_name(name), parts.next().unwrap_or_default()).unwrap();
        }
        read(context, &path.with_file_name("g.e"))
    });
}

#[test]
fn labels() {
    let corpus = [
        "1 a\n2 7\n3 a\n",
        "Title,\nid,label\r\n1,\"a b\"\r\n2.0,7\r\n3,é\r\n",
        ",v,l\n0,1,a\n1,2,b\n2,3,c\n",
    ];
    fuzz("labels", corpus.map(Vec::from).into(), None, |context, path| {
        let kept = path.with_extension("purlin");
        triangle(context)?.read_labels(path)?.write(&kept)?;
        let labelled = Graph::read(context, &kept, &ReadOptions::default()).unwrap().has_labels();
        Ok(format!("{labelled} {}", std::fs::read(kept).unwrap().escape_ascii()))
    });
}

#[test]
fn partitions() {
    let corpus =
        ["0\n1\n0\n", "part\r\n\"0\"\r\n1.0\r\n# note\r\n0", "vertex,part\n1,0\n2,1\n3,0\n"];
    fuzz("parts", corpus.map(Vec::from).into(), None, |context, path| {
        let mut options = ScaleOptions::default();
        (options.method, options.partition) = (ScaleMethod::Dff, Some(path.into()));
        Ok(purlin::scale(&triangle(context)?, 0.5, &options, path.with_extension("el"))?
            .vertices
            .to_string())
    });
}

#[test]
fn patterns() {
    let corpus = [
        "0-1,1-2,2-3,0~2,0=a,1=\"b,c\",0~4,3~4",
        "5-clique",
        "14-star",
        "1 2\n2 3\n1 3 1\n",
        "1 7 2 -1\n2 -1 3 8\n1 7 3 8 1\n",
    ];
    fuzz("pattern", corpus.map(Vec::from).into(), None, |context, path| {
        let terms = String::from_utf8_lossy(&std::fs::read(path).unwrap()).parse();
        let pattern: Pattern = terms.or_else(|_| Pattern::read(context, path))?;
        assert_eq!(pattern.to_string().parse().as_ref(), Ok(&pattern));
        Ok(pattern.canonical().to_string())
    });
}

#[test]
fn checkpoints() {
    let corpus = vec![include_bytes!("../data/version-1.checkpoint").to_vec()];
    fuzz("checkpoint", corpus, Some(mutate::mend_checkpoint), |context, path| {
        let mut options = MiningOptions::default();
        options.checkpoint = Some(path.into());
        // A forged record may give any count, or never finish; it must only not break the reader.
        context.set_progress(|progress| progress.total == 0);
        let clique: Vec<_> = (0..8).flat_map(|v| (0..v).map(move |u| [u, v])).collect();
        let graph = Graph::from_edges(context, &clique, false)?;
        let refusal = purlin::count_matches(&graph, &"house".parse()?, &options);
        refusal.map(|count| count.to_string())
    });
}
