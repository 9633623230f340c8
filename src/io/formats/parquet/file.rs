//! An open Parquet file, which threads read side by side.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::os::unix::fs::FileExt;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Once};

use bytes::Bytes;
use parquet::basic::{ConvertedType, LogicalType, Type};
use parquet::column::reader::{ColumnReader, get_column_reader};
use parquet::errors::ParquetError;
use parquet::file::reader::{ChunkReader, FileReader, Length, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use super::pages::CheckedPages;
use super::pandas::{self, Level};
use crate::error::{Error, Result, error};
use crate::io::errors::malformed;
use crate::io::output::parquet::DIRECTED_KEY;
use crate::io::source::folder::{self, Key};
use crate::io::source::stream::check_expansion;

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    Signed,
    Unsigned,
    Float,
    Text,
    Uuid,
    /// Strings of one length, such as hashes.
    Bytes,
    Time,
    Boolean,
    /// Integers in units of 10 to the power of minus this.
    Decimal(u32),
    /// Nothing that could be a vertex or a weight.
    Other,
}

impl Content {
    fn of(column: &ColumnDescriptor) -> Self {
        use ConvertedType as C;
        match (column.physical_type(), column.converted_type(), column.logical_type_ref()) {
            _ if column.max_rep_level() > 0 => Self::Other,
            (Type::INT96, ..)
            | (_, C::DATE | C::TIME_MILLIS | C::TIME_MICROS, _)
            | (_, C::TIMESTAMP_MILLIS | C::TIMESTAMP_MICROS, _)
            | (.., Some(LogicalType::Time(_) | LogicalType::Timestamp(_))) => Self::Time,
            (Type::INT32 | Type::INT64, C::DECIMAL, _) if column.type_scale() == 0 => Self::Signed,
            (_, C::DECIMAL, _) if (0..=38).contains(&column.type_scale()) => {
                Self::Decimal(column.type_scale() as u32)
            }
            (_, C::DECIMAL, _) => Self::Other,
            (.., Some(LogicalType::Uuid)) => Self::Uuid,
            (Type::FIXED_LEN_BYTE_ARRAY, C::NONE, None) => Self::Bytes,
            (Type::BOOLEAN, ..) => Self::Boolean,
            (Type::INT32 | Type::INT64, C::UINT_8 | C::UINT_16 | C::UINT_32 | C::UINT_64, _) => {
                Self::Unsigned
            }
            (Type::INT32 | Type::INT64, ..) => Self::Signed,
            (Type::FLOAT | Type::DOUBLE, ..) => Self::Float,
            (Type::BYTE_ARRAY, C::NONE | C::UTF8 | C::ENUM, _) => Self::Text,
            _ => Self::Other,
        }
    }
}

/// Where the cells of a column come from.
pub enum Storage {
    Pages,
    /// An index of pandas that counts from `start` in even steps.
    Counter {
        start: i64,
        step: i64,
    },
    /// The name of a folder gives all of them, unless they are null.
    Key(Option<String>),
}

/// The stored columns come first, then any counter, then the keys.
pub struct ParquetFile {
    pub path: PathBuf,
    reader: SerializedFileReader<At>,
    pub names: Vec<String>,
    pub contents: Vec<Content>,
    pub storage: Vec<Storage>,
    /// The columns of a pandas index.
    pub index: Vec<usize>,
    /// Whether its graph is directed, if Purlin has written it.
    pub is_directed: Option<bool>,
    /// The rows of each row group.
    pub groups: Vec<usize>,
}

impl ParquetFile {
    /// Opens the file at `path`, which may be a part of the `given` folder.
    pub fn open(given: &Path, path: &Path) -> Result<Self> {
        let failed = |cause| Error::from_io(path, &cause);
        let file = File::open(path).map_err(failed)?;
        let size = file.metadata().map_err(failed)?.len();
        let reader =
            guarded(path, || SerializedFileReader::new(At { file: file.into(), size, offset: 0 }))?;
        let (metadata, name) = (reader.metadata(), path.display());
        let columns = metadata.file_metadata().schema_descr().columns();
        let groups: Vec<_> =
            metadata.row_groups().iter().map(|group| group.num_rows() as usize).collect();
        let rows = groups.iter().fold(0u64, |sum, &rows| sum.saturating_add(rows as u64));
        if rows != metadata.file_metadata().num_rows() as u64 {
            let cause = "the Parquet file is damaged: its counts of rows disagree";
            return Err(malformed(path, cause));
        }
        // As text, an edge takes at least 4 bytes.
        check_expansion(size, rows.saturating_mul(4))
            .map_err(|cause| error!(Limit, "{name}: {cause}"))?;
        let said = |key: &str| {
            let mut entries = metadata.file_metadata().key_value_metadata().into_iter().flatten();
            entries.find(|entry| entry.key == key)?.value.as_deref()
        };
        let index = said("pandas").map_or(Vec::new(), pandas::index);
        let mut file = Self {
            path: path.into(),
            names: columns.iter().map(|column| column.path().string()).collect(),
            contents: columns.iter().map(|column| Content::of(column)).collect(),
            storage: columns.iter().map(|_| Storage::Pages).collect(),
            index: Vec::new(),
            is_directed: said(DIRECTED_KEY).and_then(|value| value.parse().ok()),
            groups,
            reader,
        };
        for level in index {
            let column = match level {
                Level::Stored(name) => file.names.iter().position(|own| *own == name),
                Level::Counter { name, start, step } => {
                    file.add(name, Content::Signed, Storage::Counter { start, step })
                }
            };
            file.index.extend(column);
        }
        for Key { name, value } in folder::keys(given, path) {
            file.add(name, Content::Text, Storage::Key(value));
        }
        Ok(file)
    }

    /// Adds a column that is not stored, and gives its place, unless one of that name is.
    fn add(&mut self, name: String, content: Content, storage: Storage) -> Option<usize> {
        (!self.names.contains(&name)).then(|| {
            self.names.push(name);
            self.contents.push(content);
            self.storage.push(storage);
            self.names.len() - 1
        })
    }

    /// The number of columns that are not keys.
    pub fn own_width(&self) -> usize {
        self.storage.iter().filter(|storage| !matches!(storage, Storage::Key(_))).count()
    }

    /// The number of rows before a row group.
    pub fn rows_before(&self, group: usize) -> usize {
        self.groups[..group].iter().sum()
    }

    pub fn column(&self, group: usize, column: usize) -> Result<ColumnReader> {
        guarded(&self.path, || {
            let pages =
                CheckedPages(self.reader.get_row_group(group)?.get_column_page_reader(column)?);
            let schema = self.reader.metadata().file_metadata().schema_descr();
            Ok(get_column_reader(schema.column(column), Box::new(pages)))
        })
    }
}

/// Calls into the `parquet` crate, which panics on some damaged files. That is neither a bug of
/// Purlin's nor anything to print.
pub fn guarded<T>(path: &Path, call: impl FnOnce() -> parquet::errors::Result<T>) -> Result<T> {
    thread_local!(static IS_GUARDED: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                earlier(panic)
            }
        }));
    });
    IS_GUARDED.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(call));
    IS_GUARDED.set(false);
    let cause = match outcome {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(cause)) if cause.to_string().contains("Disabled feature") => {
            "its compression is not read; Snappy, zstd, gzip and LZ4 are".into()
        }
        Ok(Err(cause)) => format!("the Parquet file is truncated or damaged: {cause}"),
        Err(_) => "the Parquet file is damaged".into(),
    };
    Err(malformed(path, cause))
}

/// A position in a file. The crate's own reader of files shares one between all threads.
struct At {
    file: Arc<File>,
    size: u64,
    offset: u64,
}

impl Read for At {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        self.file.read_at(room, self.offset).inspect(|&len| self.offset += len as u64)
    }
}

impl Length for At {
    fn len(&self) -> u64 {
        self.size
    }
}

impl ChunkReader for At {
    type T = BufReader<Self>;

    fn get_read(&self, offset: u64) -> parquet::errors::Result<Self::T> {
        let at = Self { file: Arc::clone(&self.file), offset, ..*self };
        Ok(BufReader::with_capacity(1 << 10, at))
    }

    fn get_bytes(&self, offset: u64, len: usize) -> parquet::errors::Result<Bytes> {
        if offset.saturating_add(len as u64) > self.size {
            return Err(ParquetError::EOF("a page lies past the end".into()));
        }
        let mut bytes = vec![0; len];
        self.file.read_exact_at(&mut bytes, offset)?;
        Ok(bytes.into())
    }
}
