//! Folders of parts, archives and Parquet files.

use std::path::PathBuf;

use parquet::basic::Compression;
use parquet::data_type::{ByteArray, ByteArrayType, Int32Type, Int64Type};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use purlin::{ErrorKind, Graph};
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::formats::as_edge_list;
use crate::graphs::random_edges;
use crate::naive::Naive;
use crate::reading::{assert_same, read};
use crate::samples::{gzip, npy, tar, zip};
use crate::shapes::{Case, at_every_shape, at_ranks};
use crate::tables::{options, take_notes};

pub fn folder(case: &Case, files: &[(String, Vec<u8>)]) -> PathBuf {
    case.barrier();
    if case.context.rank() == 0 {
        _ = std::fs::remove_dir_all(case.path("parts"));
        std::fs::create_dir(case.path("parts")).unwrap();
        for (name, _) in files {
            std::fs::create_dir_all(case.path("parts").join(name).parent().unwrap()).unwrap();
        }
    }
    files.iter().for_each(|(name, bytes)| _ = case.file(&format!("parts/{name}"), bytes));
    case.barrier();
    case.path("parts")
}

/// A table with the columns `note`, `weight`, `dst` and `src`, and a row group for each run of edges.
fn parquet(
    groups: &[&[[u64; 2]]],
    compression: Compression,
    is_signed: bool,
    null_at: Option<usize>,
) -> Vec<u8> {
    let schema = format!(
        "message m {{ required binary note (UTF8); required int32 weight; optional int64 dst (INTEGER(64,{is_signed})); required int64 src (INTEGER(64,{is_signed})); }}"
    );
    let schema = parquet::schema::parser::parse_message_type(&schema).unwrap();
    let properties = WriterProperties::builder()
        .set_compression(compression)
        .set_write_batch_size(50)
        .set_data_page_row_count_limit(50);
    let mut file =
        SerializedFileWriter::new(Vec::new(), schema.into(), properties.build().into()).unwrap();
    for edges in groups {
        let mut group = file.next_row_group().unwrap();
        let levels: Vec<i16> = (0..edges.len()).map(|row| (Some(row) != null_at).into()).collect();
        let ends = |end: usize| edges.iter().map(|edge| edge[end] as i64).collect::<Vec<_>>();
        for at in 0..4 {
            let mut column = group.next_column().unwrap().unwrap();
            match at {
                0 => column.typed::<ByteArrayType>().write_batch(
                    &vec![ByteArray::from("x"); edges.len()],
                    None,
                    None,
                ),
                1 => column.typed::<Int32Type>().write_batch(&vec![2; edges.len()], None, None),
                2 => column.typed::<Int64Type>().write_batch(&ends(1), Some(&levels), None),
                _ => column.typed::<Int64Type>().write_batch(&ends(0), None, None),
            }
            .unwrap();
            column.close().unwrap();
        }
        group.close().unwrap();
    }
    file.into_inner().unwrap()
}

#[test]
fn a_folder_of_parts_is_one_graph() {
    at_every_shape(8, |case| {
        let edges = random_edges(case);
        let mut cuts: Vec<_> = (0..*[1, 3, 20].choose(&mut case.random).unwrap())
            .map(|_| case.random.random_range(0..=edges.len()))
            .chain([0, edges.len()])
            .collect();
        cuts.sort_unstable();
        let part = |(at, run): (usize, &[usize])| {
            let edges = &edges[run[0]..run[1]];
            let rows: String = edges.iter().map(|[u, v]| format!("\"a\n1,2\",{u},{v}\n")).collect();
            let (extension, bytes) = match case.seed % 4 {
                0 => ("csv", format!("text,from,to\n{rows}").into_bytes()),
                1 => ("csv.gz", gzip(format!("text,from,to\n{rows}").as_bytes())),
                2 => ("parquet", parquet(&[edges], Compression::SNAPPY, false, None)),
                _ => (
                    "npy",
                    npy("<u8", false, &format!("{}, 2", edges.len()), bytemuck::cast_slice(edges)),
                ),
            };
            (format!("{}part-{at:05}-a9f3.{extension}", ["", "day=1/"][at % 2]), bytes)
        };
        let mut files: Vec<_> = cuts.windows(2).enumerate().map(part).collect();
        files.extend([("_SUCCESS".into(), vec![]), (".part-0.crc".into(), b"crc\0".into())]);
        // Ranks need not have the same number of threads.
        let uneven =
            purlin::Context::from_launcher(1 + case.context.rank() % 2 * case.context.threads())
                .unwrap();
        let path = folder(case, &files);
        let (graph, other) =
            (read(case, &path).unwrap(), Graph::read(&uneven, &path, &options("")).unwrap());
        assert_eq!(
            other.info().unwrap().duplicates_dropped,
            graph.info().unwrap().duplicates_dropped
        );
        assert_eq!(other.edge_count(), graph.edge_count());
        assert_same(case, &graph, &Naive::new(&edges, false));
        assert!(take_notes(case).iter().all(|note| !note.contains("header")));
        let overwrite = graph.write(case.path("parts").join(&files[1].0));
        assert_eq!(overwrite.unwrap_err().kind(), ErrorKind::Argument);
    });
}

#[test]
fn parquet_with_any_row_groups() {
    at_every_shape(4, |case| {
        let edges = random_edges(case);
        // A row group is cut between workers only if it is long.
        let copies = if case.seed == 0 { 20_000 / (edges.len() + 1) + 1 } else { 1 };
        let edges = edges.repeat(copies);
        let groups: Vec<_> = edges
            .chunks(
                *[if copies > 1 { 9000 } else { 7 }, 500, usize::MAX]
                    .choose(&mut case.random)
                    .unwrap(),
            )
            .collect();
        let codecs = [
            Compression::UNCOMPRESSED,
            Compression::LZ4_RAW,
            Compression::ZSTD(Default::default()),
            Compression::GZIP(Default::default()),
        ];
        let path = case.file("edges", parquet(&groups, codecs[case.seed as usize], false, None));
        let graph = read(case, &path).unwrap();
        assert_same(case, &graph, &Naive::new(&edges, false));
        let info = graph.info().unwrap();
        assert_eq!(
            graph.edge_count() + info.self_loops_dropped + info.duplicates_dropped,
            edges.len() as u64
        );
        assert_eq!(graph.table_info().unwrap().columns, [4, 3]);
    });
}

#[test]
fn what_is_not_one_sound_graph_is_refused() {
    at_every_shape(1, |case| {
        let edges: Vec<_> = (0..200).map(|step| [step, step + 1]).collect();
        let table =
            |edges: &[[u64; 2]], null_at| parquet(&[edges], Compression::SNAPPY, true, null_at);
        let (whole, packed) = (table(&edges, None), tar(&[("g.el", &[b'\n'; 2000])]));
        let mut flipped = zip(&[("g.el", b"1 2\n")]);
        flipped[34] ^= 2;
        let two = [("nodes.csv", &b"1 2\n"[..]), ("edges.csv", b"1 2\n")];
        #[rustfmt::skip]
    let files = [
        (table(&edges, Some(150)), "row 151: an end of the edge is null"),
        (table(&[[1, 2], [3, u64::MAX]], None), "row 2: the vertex id '-1' is negative; if the ids are names, pass --ids names"),
        (whole[..whole.len() - 9].into(), "truncated or damaged"),
        (npy("<i1", false, "2, 2", &[1, 2, 3, 255]), "edge 2: a vertex id is negative"),
        (npy("<i1", false, "3, 2", &[1, 2, 3, 4]), "truncated"),
        (npy("<i1", false, "1, 3", &[1, 2, 3]), "not m x 2 or 2 x m"),
        (zip(&two), "either could be the graph"),
        (tar(&two), "either could be the graph"),
        (zip(&[("cora/cora_edges.csv", b"1 2\n"), ("cora/labels.csv", b"1 2\n")]), "either could be the graph"),
        (tar(&[("rel.csv", b"1 2\n"), ("nodes.csv", b"1 2\n")]), "either could be the graph"),
        ([gzip(b"1 2\n"), vec![0; 9], b"and more than a header".into()].concat(), "damaged"),
        (tar(&[("README", b"1 2\n")]), "holds no graph"),
        (zip(&[("[Content_Types].xml", b"<a>")]), "spreadsheet"),
        (flipped, "its checksum is wrong"),
        (packed[..1500].into(), "truncated"),
    ];
        let parts = |files: &[(&str, &str)]| {
            files.iter().map(|&(name, text)| (name.into(), text.into())).collect::<Vec<_>>()
        };
        let folders = [
            (parts(&[]), "holds no part files"),
            (parts(&[("nodes.csv", "1,2\n"), ("edges.csv", "1,2\n")]), "not named like parts"),
            (
                parts(&[("p0.csv", "from,to\n1,2\n"), ("p1.csv", "to,from\n1,2\n")]),
                "p1.csv: it does not open with 'from,to'",
            ),
            (
                parts(&[("p0", "1 2\n"), ("p1", "1 2\n3 x\n"), ("p2", "y\n")]),
                "p1: line 2: the vertex id 'x'",
            ),
            (parts(&[("p0.gr", "p sp 2 0\n"), ("p1.gr", "p sp 2 0\n")]), "has no parts"),
        ];
        let refusal = |path: PathBuf| {
            read(case, &path).err().map_or("none".into(), |error| error.to_string())
        };
        for (bytes, cause) in &files {
            let message = refusal(case.file("graph", bytes));
            assert!(message.contains(cause), "{cause}: {message}");
        }
        for (files, cause) in &folders {
            let message = refusal(folder(case, files));
            assert!(message.contains(cause), "{cause}: {message}");
        }
        let named =
            Graph::read(case.context, case.file("graph", &files[1].0), &options("--ids names"));
        assert_eq!(as_edge_list(case, &named.unwrap()), "# ids: names\n-1 3\n1 2\n");
    });
}

#[test]
fn a_small_file_may_not_unpack_without_bound() {
    at_ranks(1, &["auto"], 1, |case| {
        let frame =
            zstd::encode_all(&[b"#", &vec![b' '; 1 << 20][..], b"\n"].concat()[..], 1).unwrap();
        let error = read(case, &case.file("vast.zst", frame.repeat(600))).err().unwrap();
        assert!(
            error.kind() == ErrorKind::Limit && error.to_string().contains("256 MiB"),
            "{error}"
        );
    });
}

/// Found by fuzzing.
#[test]
fn a_parquet_dictionary_may_not_claim_billions_of_values() {
    at_ranks(2, &["auto"], 1, |case| {
        let graph = read(case, &case.file("names.el", "a b\nb c\n")).unwrap();
        graph.write(case.path("names.parquet")).unwrap();
        let mut bytes = std::fs::read(case.path("names.parquet")).unwrap();
        let count = bytes.windows(3).position(|field| field == b"<\x15\x04").unwrap() + 2;
        bytes.splice(count..=count, *b"\xFE\xFF\xFF\xFF\x0F");
        let error = read(case, &case.file("vast.parquet", bytes)).err().unwrap();
        assert!(error.to_string().contains("more values than bytes"), "{error}");
    });
}
