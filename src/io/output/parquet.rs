//! Parquet in pieces. Each is made as a file of one row group; the pages of all are then laid end to
//! end, and their footers merged into one.

use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, Encoding, LogicalType, Repetition, Type as Physical};
use parquet::column::writer::{ColumnWriter, get_column_writer};
use parquet::data_type::ByteArray;
use parquet::errors::Result as ParquetResult;
use parquet::file::metadata::{
    FileMetaData, KeyValue, ParquetMetaData, ParquetMetaDataReader, ParquetMetaDataWriter,
};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::{SchemaDescriptor, Type};

use super::checksums::ChecksummedPages;
use super::field::{Field, Kind, NULL};
use crate::error::{Error, Result, error};
use crate::io::text::dialect::Dialect;
use crate::io::text::{fields, lines};

pub const MAGIC: &[u8] = b"PAR1";
/// The entry of a file's metadata that is `true` if its graph is directed, and `false` if not.
pub const DIRECTED_KEY: &str = "purlin.directed";

fn failure(cause: parquet::errors::ParquetError) -> Error {
    error!(Internal, "the Parquet file could not be made: {cause}")
}

fn schema(fields: &[Field]) -> ParquetResult<Arc<Type>> {
    let column = |field: &Field| {
        let (physical, logical) = match field.kind {
            Kind::Whole => (Physical::INT64, None),
            Kind::Unsigned => (Physical::INT64, Some(LogicalType::integer(64, false))),
            Kind::Real => (Physical::DOUBLE, None),
            Kind::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
        };
        let column = Type::primitive_type_builder(&field.name, physical).with_logical_type(logical);
        let repetition =
            if field.may_be_null { Repetition::OPTIONAL } else { Repetition::REQUIRED };
        column.with_repetition(repetition).build().map(Arc::new)
    };
    let columns = fields.iter().map(column).collect::<ParquetResult<_>>()?;
    Type::group_type_builder("schema").with_fields(columns).build().map(Arc::new)
}

/// The pages that hold these lines of words, and the metadata of their row group.
pub fn row_group(fields: &[Field], text: &[u8]) -> Result<[Vec<u8>; 2]> {
    let mut columns = vec![Vec::new(); fields.len()];
    for (_, line) in lines::chunk_lines(text) {
        for (column, word) in columns.iter_mut().zip(Dialect::WRITTEN.split(line)) {
            column.push(word);
        }
    }
    let mut file = whole_file(fields, &columns).map_err(failure)?;
    // The file ends with its metadata, their length, and the magic.
    let tail = file.split_off(file.len() - 8);
    let metadata = file
        .split_off(file.len() - u32::from_le_bytes([tail[0], tail[1], tail[2], tail[3]]) as usize);
    Ok([file[MAGIC.len()..].into(), metadata])
}

fn whole_file(fields: &[Field], columns: &[Vec<&[u8]>]) -> ParquetResult<Vec<u8>> {
    let mut properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_statistics_enabled(EnabledStatistics::None)
        .set_offset_index_disabled(true);
    // Differences between ids take little room, and decode faster than Snappy would.
    for field in fields.iter().filter(|field| field.kind != Kind::Text) {
        let encoding =
            if field.kind == Kind::Whole { Encoding::DELTA_BINARY_PACKED } else { Encoding::PLAIN };
        let column = || field.name.as_str().into();
        properties = properties
            .set_column_dictionary_enabled(column(), false)
            .set_column_encoding(column(), encoding);
    }
    let properties = Arc::new(properties.build());
    let mut file = SerializedFileWriter::new(Vec::new(), schema(fields)?, Arc::clone(&properties))?;
    let descriptors = file.schema_descr().columns().to_vec();
    let mut group = file.next_row_group()?;
    for ((field, words), descriptor) in fields.iter().zip(columns).zip(descriptors) {
        let mut pages = Vec::new();
        let sink = Box::new(ChecksummedPages(&mut pages));
        let mut column = get_column_writer(descriptor, Arc::clone(&properties), sink);
        write_words(&mut column, field, words)?;
        let written = column.close()?;
        group.append_column(&Bytes::from(pages), written)?;
    }
    group.close()?;
    file.into_inner()
}

fn write_words(column: &mut ColumnWriter, field: &Field, words: &[&[u8]]) -> ParquetResult<usize> {
    let levels = words.iter().map(|&word| i16::from(word != NULL));
    let levels = field.may_be_null.then(|| Vec::from_iter(levels));
    let (levels, words) = (levels.as_deref(), words.iter().filter(|&&word| word != NULL));
    let whole = |word: &&[u8]| fields::parse_id(word).expect("the writers spell numbers") as i64;
    let real =
        |word: &&[u8]| String::from_utf8_lossy(word).parse().expect("the writers spell numbers");
    let text = |word: &&[u8]| ByteArray::from(fields::unquote(word).into_owned());
    match column {
        ColumnWriter::Int64ColumnWriter(column) => {
            column.write_batch(&Vec::from_iter(words.map(whole)), levels, None)
        }
        ColumnWriter::DoubleColumnWriter(column) => {
            column.write_batch(&Vec::from_iter(words.map(real)), levels, None)
        }
        ColumnWriter::ByteArrayColumnWriter(column) => {
            column.write_batch(&Vec::from_iter(words.map(text)), levels, None)
        }
        _ => unreachable!("the schema has no other types"),
    }
}

/// The footer for row groups with this metadata, whose pages have moved to these positions.
pub fn footer(
    fields: &[Field],
    is_directed: Option<bool>,
    groups: &[(usize, &[u8])],
) -> Result<Vec<u8>> {
    let merge = || {
        let mut moved = Vec::new();
        for &(start, metadata) in groups {
            let group = ParquetMetaDataReader::decode_metadata(metadata)?.row_group(0).clone();
            let shift = |offset: i64| offset + (start - MAGIC.len()) as i64;
            let columns = group.columns().iter().map(|column| {
                let pages = column.clone().into_builder();
                let pages = pages.set_data_page_offset(shift(column.data_page_offset()));
                pages.set_dictionary_page_offset(column.dictionary_page_offset().map(shift)).build()
            });
            let columns = columns.collect::<ParquetResult<_>>()?;
            let group =
                group.into_builder().set_column_metadata(columns).set_file_offset(start as i64);
            moved.push(group.set_ordinal(moved.len() as i32).build()?);
        }
        let rows = moved.iter().map(|group| group.num_rows()).sum();
        let maker = concat!("purlin version ", env!("CARGO_PKG_VERSION"));
        let entry = |is_directed: bool| KeyValue::new(DIRECTED_KEY.into(), is_directed.to_string());
        let entries = is_directed.map(|is_directed| vec![entry(is_directed)]);
        let schema = SchemaDescriptor::new(schema(fields)?).into();
        let file = FileMetaData::new(1, rows, Some(maker.into()), entries, schema, None);
        let mut footer = Vec::new();
        ParquetMetaDataWriter::new(&mut footer, &ParquetMetaData::new(file, moved)).finish()?;
        Ok(footer)
    };
    merge().map_err(failure)
}
