//! Parquet's further types, pandas' indexes, the keys of folders, and what Purlin's own files hold.

use std::fs::File;

use parquet::column::writer::ColumnWriter;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::reader::SerializedFileReader;
use parquet::file::writer::SerializedFileWriter;
use purlin::BfsOptions;

use crate::containers::folder;
use crate::defaults::with_direction;
use crate::reading::read;
use crate::shapes::on_two_ranks;

type Columns<'a> = &'a [&'a [i64]];

/// A table with these `fields`, and a `pandas` entry for its `index`. Bytes hold the numbers big-endian.
fn table(fields: &str, columns: Columns, index: &str) -> Vec<u8> {
    let fields: String = fields.split(';').map(|field| format!("required {field};")).collect();
    let schema = parquet::schema::parser::parse_message_type(&format!("message m {{ {fields} }}"));
    let entry = KeyValue::new("pandas".into(), format!("{{\"index_columns\": [{index}]}}"));
    let properties = WriterProperties::builder().set_key_value_metadata(Some(vec![entry])).build();
    let mut file =
        SerializedFileWriter::new(Vec::new(), schema.unwrap().into(), properties.into()).unwrap();
    let mut group = file.next_row_group().unwrap();
    for &values in columns {
        let mut column = group.next_column().unwrap().unwrap();
        let bytes = |&value: &i64| i128::from(value).to_be_bytes().to_vec().into();
        match column.untyped() {
            ColumnWriter::Int64ColumnWriter(column) => column.write_batch(values, None, None),
            ColumnWriter::FixedLenByteArrayColumnWriter(column) => {
                column.write_batch(&Vec::from_iter(values.iter().map(bytes)), None, None)
            }
            _ => unreachable!("the tests use no other types"),
        }
        .unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    file.into_inner().unwrap()
}

#[test]
fn types_and_indexes_give_the_makers_graph() {
    on_two_ranks(|case| {
        const FIXED: &str = "fixed_len_byte_array(16)";
        const COUNTER: &str =
            r#"{"kind": "range", "name": "child", "start": 5, "stop": 9, "step": 2}"#;
        let uuid = |last: char| format!("00000000-0000-0000-0000-00000000000{last}");
        #[rustfmt::skip]
        let cases: [(_, Columns, _, _, _); 9] = [
            (format!("{FIXED} src (UUID); {FIXED} dst (UUID)"), &[&[1], &[10]], "", "", Ok(format!("{} {}", uuid('1'), uuid('a')))),
            (format!("{FIXED} src (DECIMAL(38,0)); int64 dst (DECIMAL(9,2)); {FIXED} cost (DECIMAL(38,2))"), &[&[7], &[800], &[-125]], "", "--weighted", Ok("7 8 -1.25".into())),
            (format!("int64 src; int64 dst; {FIXED} cost (DECIMAL(38,18))"), &[&[1], &[2], &[11 * 10i64.pow(17)]], "", "--weighted", Ok("1 2 1.1".into())),
            (format!("{FIXED} src (DECIMAL(38,2)); int64 dst"), &[&[150], &[2]], "", "", Err("'1.5' is not a whole number")),
            ("int64 n; int64 boss; int64 aide".into(), &[&[9], &[1], &[2]], r#""boss", "aide""#, "--weighted", Ok("1 2 9".into())),
            ("int64 n; int64 __index_level_0__; int64 __index_level_1__".into(), &[&[9], &[1], &[2]], r#""__index_level_0__", "__index_level_1__""#, "", Ok("1 2".into())),
            ("int64 a; int64 b; int64 n; int64 __index_level_0__".into(), &[&[1], &[2], &[9], &[5]], r#""__index_level_0__""#, "--weighted", Ok("1 2 9".into())),
            ("int64 parent".into(), &[&[1, 2]], COUNTER, "", Ok("1 5, 2 7".into())),
            ("fixed_len_byte_array(16) payer (DECIMAL(38,0)); int64 payee; int64 from_bank; int64 to_bank".into(), &[&[1], &[2], &[3], &[4]], "", "", Ok("1 2".into())),
        ];
        for (fields, columns, index, line, expected) in cases {
            let found =
                with_direction(case, &case.file("table", table(&fields, columns, index)), line);
            match expected {
                Ok(edges) => assert_eq!(found, Ok(format!("edges {edges}")), "{fields}"),
                Err(cause) => {
                    assert!(found.as_ref().is_err_and(|error| error.contains(cause)), "{found:?}")
                }
            }
        }
    });
}

#[test]
fn the_keys_of_folders_are_columns() {
    on_two_ranks(|case| {
        let part = |dst: &[i64]| table("int64 dst; int64 calls", &[dst, &vec![7; dst.len()]], "");
        let text = |rows: &str| rows.as_bytes().to_vec();
        #[rustfmt::skip]
        let cases = [
            (["src=1/p", "src=2/p"], [part(&[2, 3]), part(&[3])], "--weighted", Ok("arcs 1 2 7, 1 3 7, 2 3 7")),
            (["src=a%20b/p", "src=2/p"], [part(&[2]), part(&[3])], "", Ok("arcs 2 3, \"a b\" 2")),
            (["src=1/p.csv", "src=2/p.csv"], [text("dst,calls\r\n2,7\r\n"), text("dst,calls\r\n3,8")], "--weighted", Ok("arcs 1 2 7, 2 3 8")),
            (["src=a/p.csv", "src=b/p.csv"], [text("dst\nx y\n"), text("dst\nz\n")], "", Ok("arcs a \"x y\", b z")),
            (["user=1/p.csv", "user=2/p.csv"], [text("2,7\n"), text("3,8\n")], "--columns user,1", Ok("arcs 1 2, 2 3")),
            (["user=a/p.csv", "user=b/p.csv"], [text("pal\nx\n"), text("pal\ny\n")], "--columns user,1", Err("--header")),
            (["day=1/p.csv", "day=2/p.csv"], [text("2,7\n"), text("3,8\n")], "", Ok("arcs 2 7, 3 8")),
            (["user=1/p.csv", "user=2/p.csv"], [text("2,7\n"), text("3,8\n")], "", Err("--columns user,1")),
            (["src=1/p.csv", "src=2/p.csv"], [text("dst\n2\n3\n4\n"), text("dst\n3\nx\n")], "", Err("line 3: the vertex id 'x'")),
            (["src=1/p", "src=__HIVE_DEFAULT_PARTITION__/p"], [part(&[2]), part(&[3])], "", Err("is null")),
            (["n=1/p", "n=2/p"], [table("int64 u; int64 v", &[&[1], &[2]], ""), vec![]], "--weighted", Err("no column looks like weights")),
            (["p0.csv", "_temporary/0/p1.csv"], [text("1,2\n"), text("2,3\n")], "", Err("unfinished")),
            (["p0.csv", "_started_7"], [text("1,2\n"), text("")], "", Err("unfinished")),
            (["p0.csv", ".hoodie/hoodie.properties"], [text("1,2\n"), text("")], "", Err("a Hudi table")),
        ];
        for (names, parts, line, expected) in cases {
            let path =
                folder(case, &Vec::from_iter(names.map(String::from).into_iter().zip(parts)));
            match (with_direction(case, &path, &format!("--directed {line}")), expected) {
                (Err(error), Err(cause)) => assert!(error.contains(cause), "{error}"),
                (found, _) => {
                    assert_eq!(found.as_deref().map_err(String::as_str), expected, "{names:?}")
                }
            }
        }
    });
}

#[test]
fn a_written_file_has_nulls_and_checksums() {
    on_two_ranks(|case| {
        let graph = read(case, &case.file("apart.el", "ann bob\nbob cy\ndi ed\n")).unwrap();
        let mut options = BfsOptions::default();
        options.parents = true;
        purlin::bfs(&graph, &options)
            .unwrap()
            .table()
            .unwrap()
            .write(case.path("bfs.parquet"))
            .unwrap();
        let reader =
            SerializedFileReader::new(File::open(case.path("bfs.parquet")).unwrap()).unwrap();
        let rows = Vec::from_iter(reader.into_iter().map(|row| row.unwrap().to_string()));
        assert_eq!(rows[1], r#"{vertex: "bob", depth: 1, parent: "ann"}"#);
        assert_eq!(rows[4], r#"{vertex: "ed", depth: null, parent: null}"#);

        graph.write(case.path("graph.parquet")).unwrap();
        let mut bytes = std::fs::read(case.path("graph.parquet")).unwrap();
        let name = bytes.windows(3).position(|bytes| bytes == b"ann").unwrap();
        bytes[name] = b'i';
        let error = read(case, &case.file("flipped.parquet", bytes)).err().unwrap();
        assert!(error.to_string().contains("checksum"), "{error}");
    });
}
