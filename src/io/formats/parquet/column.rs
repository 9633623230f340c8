//! Reads a column of a row group in batches, as ids or as text.

use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};

use super::file::{Content, ParquetFile, guarded};
use crate::error::{Result, error};
use crate::io::formats::pairs::whole;
use crate::io::text::fields;
use crate::io::text::weight::WeightRule;
use crate::util::rows::Rows;

enum Values {
    Narrow(Vec<i32>),
    Wide(Vec<i64>),
    Single(Vec<f32>),
    Double(Vec<f64>),
    Text(Vec<ByteArray>),
    Unread,
}

pub struct Column<'a> {
    file: &'a ParquetFile,
    reader: ColumnReader,
    is_unsigned: bool,
    /// What its integers are to be divided by.
    unit: f64,
    /// For each row of the batch, how far down its path it is defined.
    levels: Vec<i16>,
    /// Those of the batch that are not null.
    values: Values,
}

/// Reads `rows` rows after `skipped` ones, and gives the numbers of rows and of values read.
fn next<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    [skipped, rows]: [usize; 2],
    levels: &mut Vec<i16>,
    values: &mut Vec<T::T>,
) -> parquet::errors::Result<[usize; 2]> {
    values.clear();
    reader.skip_records(skipped)?;
    reader.read_records(rows, Some(levels), None, values).map(|(rows, ..)| [rows, values.len()])
}

impl<'a> Column<'a> {
    pub fn open(file: &'a ParquetFile, group: usize, column: usize) -> Result<Self> {
        let reader = file.column(group, column)?;
        let values = match reader {
            ColumnReader::Int32ColumnReader(_) => Values::Narrow(Vec::new()),
            ColumnReader::Int64ColumnReader(_) => Values::Wide(Vec::new()),
            ColumnReader::FloatColumnReader(_) => Values::Single(Vec::new()),
            ColumnReader::DoubleColumnReader(_) => Values::Double(Vec::new()),
            ColumnReader::ByteArrayColumnReader(_) => Values::Text(Vec::new()),
            _ => Values::Unread,
        };
        Ok(Self {
            file,
            reader,
            is_unsigned: file.contents[column] == Content::Unsigned,
            unit: if let Content::Decimal(scale) = file.contents[column] {
                10f64.powi(scale)
            } else {
                1.0
            },
            levels: Vec::new(),
            values,
        })
    }

    /// Reads a batch of `rows` after `skipped` ones, and gives the number before the first null.
    pub fn advance(&mut self, skipped: usize, rows: usize) -> Result<usize> {
        let (run, levels) = ([skipped, rows], &mut self.levels);
        levels.clear();
        let [read, values] =
            guarded(&self.file.path, || match (&mut self.reader, &mut self.values) {
                (ColumnReader::Int32ColumnReader(reader), Values::Narrow(values)) => {
                    next(reader, run, levels, values)
                }
                (ColumnReader::Int64ColumnReader(reader), Values::Wide(values)) => {
                    next(reader, run, levels, values)
                }
                (ColumnReader::FloatColumnReader(reader), Values::Single(values)) => {
                    next(reader, run, levels, values)
                }
                (ColumnReader::DoubleColumnReader(reader), Values::Double(values)) => {
                    next(reader, run, levels, values)
                }
                (ColumnReader::ByteArrayColumnReader(reader), Values::Text(values)) => {
                    next(reader, run, levels, values)
                }
                _ => Ok([rows, 0]),
            })?;
        if read != rows {
            return Err(error!(
                Input,
                "{}: the Parquet file is damaged: a column ends early",
                self.file.path.display()
            ));
        }
        let defined = || levels.iter().max().filter(|_| values > 0);
        Ok(if values == rows {
            rows
        } else {
            defined()
                .map_or(0, |most| levels.iter().take_while(|level| *level == most).count())
                .min(values)
        })
    }

    /// The rows of a batch of so many `rows` that are not null, which have its `values`.
    pub fn filled_rows(&self, rows: usize, values: usize) -> impl Iterator<Item = usize> {
        let defined = self.levels.iter().max();
        (0..rows).filter(move |&row| values == rows || self.levels.get(row) == defined).take(values)
    }

    /// The batch's values, up to the first that is no id. They may be put in `room`.
    pub fn ids<'b>(&'b self, room: &'b mut Vec<u64>) -> &'b [u64] {
        room.clear();
        match &self.values {
            Values::Wide(values) => return self.before_negative(bytemuck::cast_slice(values)),
            Values::Narrow(values) if self.is_unsigned => {
                room.extend(values.iter().map(|&value| u64::from(value as u32)))
            }
            Values::Narrow(values) => room.extend(values.iter().map(|&value| value as u64)),
            Values::Single(values) => room.extend(
                values.iter().map_while(|&value| whole(value.into(), f32::MANTISSA_DIGITS)),
            ),
            Values::Double(values) => {
                room.extend(values.iter().map_while(|&value| whole(value, f64::MANTISSA_DIGITS)))
            }
            Values::Text(values) => {
                room.extend(values.iter().map_while(|value| fields::parse_id(value.data()).ok()));
                return room;
            }
            Values::Unread => {}
        }
        self.before_negative(room)
    }

    fn before_negative<'b>(&self, ids: &'b [u64]) -> &'b [u64] {
        let is_negative = |id: u64| !self.is_unsigned && id >> 63 == 1;
        match is_negative(ids.iter().fold(0, |all, id| all | id)) {
            true => &ids[..ids.iter().take_while(|&&id| !is_negative(id)).count()],
            false => ids,
        }
    }

    /// The weight in a `row` of the batch that comes before any null.
    pub fn weight(&self, row: usize, rule: WeightRule) -> Result<f64, String> {
        rule.check(match &self.values {
            Values::Narrow(values) if self.is_unsigned => (values[row] as u32).into(),
            Values::Wide(values) if self.is_unsigned => values[row] as u64 as f64,
            Values::Narrow(values) => f64::from(values[row]) / self.unit,
            Values::Wide(values) => values[row] as f64 / self.unit,
            Values::Single(values) => values[row].into(),
            Values::Double(values) => values[row],
            Values::Text(values) => return rule.parse(Some(values[row].data().trim_ascii())),
            Values::Unread => return rule.parse(None),
        })
    }

    /// The batch's values as names. They may be put in `room`.
    pub fn names<'b>(&'b self, room: &'b mut Rows<u8>) -> Result<Vec<&'b [u8]>> {
        if let Values::Text(values) = &self.values {
            return Ok(values.iter().map(ByteArray::data).collect());
        }
        *room = self.texts()?;
        Ok(room.iter().collect())
    }

    /// The batch's values as text.
    pub fn texts(&self) -> Result<Rows<u8>> {
        fn spelled<T>(values: &[T], spell: impl Fn(&T) -> String) -> Result<Rows<u8>> {
            Rows::collect(values.iter().map(spell))
        }
        match &self.values {
            Values::Narrow(values) if self.is_unsigned => {
                spelled(values, |&value| (value as u32).to_string())
            }
            Values::Wide(values) if self.is_unsigned => {
                spelled(values, |&value| (value as u64).to_string())
            }
            Values::Narrow(values) => spelled(values, i32::to_string),
            Values::Wide(values) => spelled(values, i64::to_string),
            Values::Single(values) => spelled(values, f32::to_string),
            Values::Double(values) => spelled(values, f64::to_string),
            Values::Text(values) => Rows::collect(values.iter().map(ByteArray::data)),
            Values::Unread => Ok(Rows::default()),
        }
    }
}
