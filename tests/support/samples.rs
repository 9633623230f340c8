//! One small graph in every format and spelling.

use std::io::Write;

pub struct Sample {
    pub file: &'static str,
    pub bytes: Vec<u8>,
    /// The graph as `convert` writes it to an edge list.
    pub edges: &'static str,
    pub directed: bool,
}

const NUMBERS: &str = "1 2\n1 3\n2 3\n3 4\n5 5\n";
const SPARSE: &str = "7 123456789\n7 18446744073709551615\n123456789 18446744073709551615\n";
const ARCS: &str = "0 1\n0 2\n2 1\n3 3\n";
const NAMES: &str = "# ids: names\n\"#tag\" Zoë\n007 \"New York, NY\"\n\"New York, NY\" Zoë\n\"New York, NY\" \"the \"\"Hub\"\"\"\n";
const WORDS: &str = "# ids: names\nann bob\nann cy\nbob cy\n";
const NAMES_CSV: &str = "source,target,weight\r\n007,\"New York, NY\",1\r\n# a comment\r\nZoë,\"New York, NY\",2\r\n\"the \"\"Hub\"\"\",\"New York, NY\",3\r\n\"#tag\",Zoë,4";

fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn utf_16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

/// One raw block in a frame with the window of `zstd --long=28`.
fn long_zstd(bytes: &[u8]) -> Vec<u8> {
    let block = ((bytes.len() as u32) << 3 | 1).to_le_bytes();
    [&[0x28, 0xB5, 0x2F, 0xFD, 0, (28 - 10) << 3], &block[..3], bytes].concat()
}

/// [`NUMBERS`], packed by xz.
const XZ: &[u8] =
    b"\xFD\x37\x7A\x58\x5A\x00\x00\x04\xE6\xD6\xB4\x46\x02\x00\x21\x01\x0C\x00\x00\x00\
    \x8F\x98\x41\x9C\x01\x00\x13\x31\x20\x32\x0A\x31\x20\x33\x0A\x32\x20\x33\x0A\x33\
    \x20\x34\x0A\x35\x20\x35\x0A\x00\x5C\xA3\x94\xF5\x00\xAC\x99\x2C\x00\x01\x2C\x14\
    \xF8\x0A\x6D\x03\x1F\xB6\xF3\x7D\x01\x00\x00\x00\x00\x04\x59\x5A";

pub fn tar(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, bytes) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        archive.append_data(&mut header, name, *bytes).unwrap();
    }
    archive.into_inner().unwrap()
}

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn npy(kind: &str, is_by_column: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if is_by_column { "True" } else { "False" };
    let header = format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

#[rustfmt::skip]
pub fn all() -> Vec<Sample> {
    let dimacs = "c a comment\np edge 5 4\ne 1 2\nn 1 9\ne 1 3\r\nc\ne 2 3\ne 4 3";
    let metis = "% a comment\n5 4 1\n2 9 3 9\r\n1 9 3 9\n% another\n1 9 2 9 4 9\n3 9\n\n";
    let sg = [&[1][..], &words(&[3, 0, 4, 0, 0, 0, 2, 0, 2, 0, 3, 0, 3, 0, 1, 2, 1]), &words(&[0, 0, 0, 0, 2, 0, 3, 0, 3, 0, 0, 2, 0])].concat();
    let samples: Vec<(_, Vec<u8>, _, _)> = vec![
        ("plain.el", "# 9 9\r\n7\t123456789\r\n% 8 8\n\n18446744073709551615 7\r123456789  18446744073709551615".into(), SPARSE, false),
        ("sheet.csv", "\u{FEFF}Friends;;\n;;\nweight;Target;Source\n0,5;2.0;1\n\"a;b\";3;1\n;3;2\n1;4;3\n1;5;5\n".into(), NUMBERS, false),
        ("names.csv", NAMES_CSV.into(), NAMES, false),
        ("latin1.csv", NAMES_CSV.chars().map(|letter| letter as u8).collect(), NAMES, false),
        ("utf16.csv", utf_16(&format!("\u{FEFF}{NAMES_CSV}"), u16::to_le_bytes), NAMES, false),
        ("written.el", NAMES.into(), NAMES, false),
        ("networkx.txt", "ann bob {'a': 1, 'b': 2}\nann cy {}\nbob cy {'a': 3, 'b': 4}\n".into(), WORDS, false),
        ("pandas.csv", ",a,b\n0,ann,bob\n1,ann,cy\n2,bob,cy\n".into(), WORDS, false),
        ("r.txt", "\"V1\" \"V2\"\n\"1\" \"ann\" \"bob\"\n\"2\" \"ann\" \"cy\"\n\"3\" \"bob\" \"cy\"\n".into(), WORDS, false),
        ("headed.tsv", "My friends\n\ngene1\tgene2\nann\tbob\nann\tcy\nbob\tcy\n".into(), WORDS, false),
        ("measured.csv", "boss,worker,years\nann,bob,1\nann,cy,2\nbob,cy,3\n".into(), WORDS, false),
        ("commas.el", "ann \"b, c\"\n".into(), "# ids: names\nann \"b, c\"\n", false),
        ("bare.csv", "ann,bob\nann,cy\nbob,cy\n".into(), WORDS, false),
        ("breaks.csv", "text,source,target\r\n\"a\n9,9,9\n\",1,2\r\n\"\"\"\r\n,\"\"\n\",1,3\n5\" disk,2,3\n# \"\n\"\n\n\n# x\n\",3,4\n\"\",5,5".into(), NUMBERS, false),
        ("letters.tsv", "from\tto\tbody\nann\tbob\t\"Dear all,\ndee\teve\tbye\"\nann\tcy\t\"\n\"\nfrom\tto\tbody\nbob\tcy\t\n".into(), WORDS, false),
        ("unnamed.csv", ",0,1\n0,1,2\n1,1,3\n2,2,3\n3,3,4\n4,5,5\n".into(), NUMBERS, false),
        ("rows.tsv", "from\tto\n1\t1\t2\n2\t1\t3\n3\t2\t3\n4\t3\t4\n5\t5\t5\n".into(), NUMBERS, false),
        ("neo4j.csv", ":TYPE,a:END_ID(P),since:int,:START_ID(P)\nX,bob,1,ann\nX,cy,2,ann\nX,cy,3,bob\n".into(), WORDS, false),
        ("dated.csv", "created|Person1Id|Person2Id\n2020-01-01|ann|bob\n2020-01-02|ann|cy\n2020-01-03|bob|cy\n".into(), WORDS, false),
        ("comment.txt", "# weight target source\n7 2 1\n7 3 1\n7 3 2\n7 4 3\n7 5 5\n".into(), NUMBERS, false),
        ("arrows.txt", "ann -> bob;\nann -> cy;\nbob -> cy;\n".into(), WORDS, true),
        ("colons.txt", "1::2::5\n1::3::4\n2::3::1\n3::4::1\n5::5::2\n".into(), NUMBERS, false),
        ("tuples.txt", "('ann', 'bob', {'a': 1}),\n('ann', 'cy', {}),\n('bob', 'cy', {})\n".into(), WORDS, false),
        ("triples.txt", "ann binds bob\nann binds cy\nbob blocks cy\n".into(), WORDS, false),
        ("network.sif", "ann\tpp\tbob\tcy\nbob\tp d\tcy\ncy\n".into(), WORDS, false),
        ("lists-colon", "1: 2 3\n2: [1, 3]\n3:4\n5:\n \n".into(), NUMBERS, false),
        ("lists-comma", "1\t2,3\n2\t3,1\n3\t4\n5\n".into(), NUMBERS, false),
        ("lists.adjlist", "# x\nann bob cy\nbob \"cy\"\ncy\n".into(), WORDS, false),
        ("gspan.lg", "t # 0\nv 1 a\nv 2 7\nv 3 a\nv 4 a\nv 5 a\ne 1 2 0\ne 1 3 0\ne 3 2 0\ne 3 4 0\nt # -1\n".into(), NUMBERS, false),
        ("rows.npy", npy("<u4", false, "5, 2", &words(&[1, 2, 1, 3, 2, 3, 3, 4, 5, 5])), NUMBERS, false),
        ("columns.npy", npy("|i1", false, "2, 5", &[1, 1, 2, 3, 5, 2, 3, 3, 4, 5]), NUMBERS, false),
        ("fortran.npy", npy(">f8", true, "5, 2", &[1., 1., 2., 3., 5., 2., 3., 3., 4., 5.].map(f64::to_be_bytes).concat()), NUMBERS, false),
        ("numbers.xz", XZ.into(), NUMBERS, false),
        ("repository.zip", zip(&[("readme.html", b"<html>"), ("g.graph", metis.as_bytes()), ("g.node_labels", b"1")]), NUMBERS, false),
        ("konect.tar", tar(&[("g/README.g", b"Read me"), (&format!("{}/out.g", "g".repeat(120)), NUMBERS.as_bytes()), (&format!("{}/meta.g", "g".repeat(120)), b"a: b")]), NUMBERS, false),
        ("suite.tar.gz", gzip(&tar(&[("g/g_b.mtx", b"7 8\n"), ("g/g.mtx", NUMBERS.as_bytes())])), NUMBERS, false),
        ("lesser.tar.gz", gzip(&tar(&[("g/g_edges.csv.gz", &gzip(NUMBERS.as_bytes()))])), NUMBERS, false),
        ("out.sym", "% sym unweighted\n% 4 5 5\n1 2\n1 3 1 99\n2 3\n3 4\n".into(), NUMBERS, false),
        ("out.asym", "% asym positive\n2 1\n1 2\n".into(), "1 2\n2 1\n", true),
        ("out.bip", "% bip unweighted\n1 1\n2 1\n2 2\n".into(), "1 3\n2 3\n2 4\n", false),
        ("out.sized", "% bip unweighted\n% 2 3 1\n1 1\n2 1\n".into(), "1 4\n2 4\n3 3\n", false),
        ("dimacs.col", dimacs.into(), NUMBERS, false),
        ("dimacs.gr", "p sp 3 2\na 2 1 7\na 2 3 7\n".into(), "2 1\n2 3\n", true),
        ("metis.graph", metis.into(), NUMBERS, false),
        ("matrix.mtx", "%%MatrixMarket matrix coordinate real symmetric\n%\n5 5 4\n2 1 .5\n3 1 1e3\n3 2 1\n4 3 1".into(), NUMBERS, false),
        ("rows.adj", "AdjacencyGraph\n4\n3\n0\n2 2\r\n3\n1\n2\n1".into(), ARCS, true),
        ("weighted.adj", "WeightedAdjacencyGraph\n4\n3\n0\n2\n2\n3\n1\n2\n1\n-1\n0.5\n7\n".into(), ARCS, true),
        ("rows.graph", words(&[0xDEAD_BEEF, 4, 3, 0, 2, 2, 3, 1, 2, 1]), ARCS, true),
        ("gap.sg", sg, ARCS, true),
        ("records.gra", words(&[3, 1, 0, 1, 1, 1, 1, 0, 2, 0]), "0 1\n2 2\n", false),
        ("big-endian.txt", utf_16(NUMBERS, u16::to_be_bytes), NUMBERS, false),
        ("dimacs.gz", [gzip(&dimacs.as_bytes()[..20]), gzip(&dimacs.as_bytes()[20..])].concat(), NUMBERS, false),
        ("metis.graph.bz2", [bzip2(&metis.as_bytes()[..20]), bzip2(&metis.as_bytes()[20..])].concat(), NUMBERS, false),
        ("padded.gz", [gzip(NUMBERS.as_bytes()), vec![0; 500]].concat(), NUMBERS, false),
        ("long.zst", long_zstd(NUMBERS.as_bytes()), NUMBERS, false),
        ("utf16.zst", zstd(&utf_16(&format!("\u{FEFF}{NAMES_CSV}"), u16::to_be_bytes)), NAMES, false),
    ];
    samples.into_iter().map(|(file, bytes, edges, directed)| Sample { file, bytes, edges, directed }).collect()
}
