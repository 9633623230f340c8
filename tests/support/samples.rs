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
        ("utf16.zst", zstd(&utf_16(&format!("\u{FEFF}{NAMES_CSV}"), u16::to_be_bytes)), NAMES, false),
    ];
    samples.into_iter().map(|(file, bytes, edges, directed)| Sample { file, bytes, edges, directed }).collect()
}
