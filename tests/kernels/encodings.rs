//! An output is what its name says. It is decoded here, without Purlin's readers.

use std::io::Read;
use std::path::Path;

use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use purlin::{Graph, MiningOptions, PageRankOptions, PatternFile};

use crate::formats::as_edge_list;
use crate::graphs::random_graph;
use crate::reading::read;
use crate::shapes::{Case, at_every_shape};
use crate::writing::to_naive;

const TABLES: [&str; 5] = ["csv", "TSV", "csv.gz", "tsv.zst", "parquet"];

fn text(path: &Path) -> String {
    let (bytes, mut text) = (std::fs::read(path).unwrap(), String::new());
    match path.extension().unwrap().to_str().unwrap() {
        "gz" => flate2::read::MultiGzDecoder::new(&bytes[..]).read_to_string(&mut text),
        "zst" => zstd::Decoder::new(&bytes[..]).unwrap().read_to_string(&mut text),
        _ => (&bytes[..]).read_to_string(&mut text),
    }
    .unwrap();
    text
}

/// The header and the rows of a table that needs no quotes, with spaces between the cells.
fn lines(path: &Path) -> Vec<String> {
    let name = path.file_name().unwrap().to_str().unwrap();
    if !name.ends_with("parquet") {
        let (text, delimiter) = (text(path), if name.contains("csv") { ',' } else { '\t' });
        assert!(!text.contains(' '));
        return text.replace(delimiter, " ").lines().map(Into::into).collect();
    }
    let file = SerializedFileReader::new(std::fs::File::open(path).unwrap()).unwrap();
    let columns = file.metadata().file_metadata().schema_descr().columns();
    let header: Vec<_> = columns.iter().map(|column| column.name()).collect();
    let word = |(_, field): (&String, &Field)| match field {
        Field::Double(value) => format!("{value:e}"),
        field => field.to_string(),
    };
    let rows = file
        .get_row_iter(None)
        .unwrap()
        .map(|row| Vec::from_iter(row.unwrap().get_column_iter().map(word)).join(" "));
    [header.join(" ")].into_iter().chain(rows).collect()
}

fn assert_as_plain(case: &Case, header: &str, write: impl Fn(&Path)) {
    write(&case.path("plain.txt"));
    let plain = text(&case.path("plain.txt"));
    let path = case.path(&format!("table.{}", TABLES[case.seed as usize]));
    write(&path);
    assert!(lines(&path).iter().eq([header].into_iter().chain(plain.lines())), "{header}");
    let packed = case.path(["plain.txt.gz", "plain.txt.zst"][case.seed as usize % 2]);
    write(&packed);
    assert!(text(&packed) == plain);
}

#[test]
fn tables_hold_what_plain_text_does() {
    at_every_shape(TABLES.len() as u64, |case| {
        let (graph, naive) = random_graph(case);
        let scores =
            purlin::pagerank(&graph, &PageRankOptions::default()).unwrap().table().unwrap();
        assert_as_plain(case, "vertex score", |path| scores.write(path).unwrap());
        assert_as_plain(case, "source target", |path| graph.write(path).unwrap());
        let options = crate::tables::options(if graph.is_directed() { "--directed" } else { "" });
        let copy = Graph::read(
            case.context,
            case.path(&format!("table.{}", TABLES[case.seed as usize])),
            &options,
        );
        assert!(to_naive(case, &copy.unwrap()) == naive);
    });
}

#[test]
fn mining_writes_tables_too() {
    at_every_shape(TABLES.len() as u64, |case| {
        let graph = read(case, &case.file("g.el", "1 2\n2 3\n1 3\n3 4\n")).unwrap();
        let (path, mut options) =
            (case.path(&format!("found.{}", TABLES[case.seed as usize])), MiningOptions::default());
        options.checkpoint = (case.context.threads() == 2)
            .then(|| case.path(&format!("{}-{}.state", case.context.ranks(), case.seed)));
        purlin::write_matches(&graph, &"triangle".parse().unwrap(), &path, None, &options).unwrap();
        case.barrier();
        let found = lines(&path);
        let mut triangle: Vec<_> = found[1].split(' ').collect();
        triangle.sort_unstable();
        assert_eq!((found.len(), &*found[0], triangle), (2, "v0 v1 v2", vec!["1", "2", "3"]));

        let motifs = [("0-1,1-2".parse().unwrap(), u128::MAX)];
        PatternFile::create(&graph, case.path("motifs.csv")).unwrap().write(&motifs).unwrap();
        assert_eq!(
            text(&case.path("motifs.csv")),
            format!("pattern,number\n\"{}\",{}\n", motifs[0].0, u128::MAX)
        );
    });
}

#[test]
fn names_stay_text_and_read_back_unchanged() {
    at_every_shape(1, |case| {
        let awkward = "# ids: names\n=1+1 '=2\n@x -3\nsource target\n\",\" \";\"\n\"#a\" \"say \"\"hi\"\"\"\n\" é \" \"\tb\"\n";
        for edges in [awkward, "# ids: names\n007 7\n7 1.0\n"] {
            let graph = read(case, &case.file("names.el", edges)).unwrap();
            for name in ["g.csv", "g.tsv.gz", "g.parquet", "g.txt.zst"] {
                graph.write(case.path(name)).unwrap();
                let copy = read(case, &case.path(name)).unwrap();
                assert_eq!(as_edge_list(case, &copy), as_edge_list(case, &graph), "{name}");
            }
            assert_eq!(
                text(&case.path("g.csv")).contains("\"''=2\",\"'=1+1\"\n"),
                edges == awkward
            );
        }
    });
}
