//! Reads a column of a row group in batches, as ids or as text.

use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType, FixedLenByteArray};
use parquet::errors::{ParquetError, Result as ParquetResult};

use super::file::{Content, ParquetFile, Storage, guarded};
use super::fixed;
use crate::error::Result;
use crate::io::errors::malformed;
use crate::io::formats::pairs::whole;
use crate::io::text::fields;
use crate::io::text::weight::{Signs, WeightRule};
use crate::util::rows::Rows;

enum Values {
    Narrow(Vec<i32>),
    Wide(Vec<i64>),
    Single(Vec<f32>),
    Double(Vec<f64>),
    Text(Vec<ByteArray>),
    /// Units of a decimal, and its scale.
    Decimal(Vec<i128>, u32),
}

enum Reader<'a> {
    Pages(Box<ColumnReader>),
    Counter { next: i64, step: i64 },
    Key(Option<&'a str>),
}

pub struct Column<'a> {
    file: &'a ParquetFile,
    reader: Reader<'a>,
    content: Content,
    /// For each row of the batch, how far down its path it is defined.
    levels: Vec<i16>,
    /// Those of the batch that are not null.
    values: Values,
}

/// Reads `rows` rows after `skipped` ones, and gives their values and the number of rows read.
fn next<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    [skipped, rows]: [usize; 2],
    levels: &mut Vec<i16>,
    wrap: fn(Vec<T::T>) -> Values,
) -> ParquetResult<(Values, usize)> {
    let mut values = Vec::with_capacity(rows);
    reader.skip_records(skipped)?;
    let (rows, ..) = reader.read_records(rows, Some(levels), None, &mut values)?;
    Ok((wrap(values), rows))
}

/// Likewise, for a column of any type that holds this `content`.
fn decode(
    reader: &mut ColumnReader,
    content: Content,
    run: [usize; 2],
    levels: &mut Vec<i16>,
) -> ParquetResult<(Values, usize)> {
    let unwrapped =
        |values: Vec<FixedLenByteArray>| Values::Text(values.into_iter().map(Into::into).collect());
    let (values, rows) = match reader {
        ColumnReader::Int32ColumnReader(reader) => next(reader, run, levels, Values::Narrow)?,
        ColumnReader::Int64ColumnReader(reader) => next(reader, run, levels, Values::Wide)?,
        ColumnReader::FloatColumnReader(reader) => next(reader, run, levels, Values::Single)?,
        ColumnReader::DoubleColumnReader(reader) => next(reader, run, levels, Values::Double)?,
        ColumnReader::ByteArrayColumnReader(reader) => next(reader, run, levels, Values::Text)?,
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            next(reader, run, levels, unwrapped)?
        }
        _ => (Values::Text(Vec::new()), run[1]),
    };
    let values = match (content, values) {
        (Content::Decimal(scale), Values::Narrow(all)) => {
            Values::Decimal(all.into_iter().map(Into::into).collect(), scale)
        }
        (Content::Decimal(scale), Values::Wide(all)) => {
            Values::Decimal(all.into_iter().map(Into::into).collect(), scale)
        }
        (Content::Decimal(scale), Values::Text(all)) => {
            let units = all.iter().map(|bytes| fixed::integer(bytes.data())).collect::<Option<_>>();
            let too_long = || ParquetError::General("a decimal has over 38 digits".into());
            Values::Decimal(units.ok_or_else(too_long)?, scale)
        }
        (Content::Uuid | Content::Bytes, Values::Text(all)) => {
            let spell = |bytes: ByteArray| {
                fixed::hexadecimal(bytes.data(), content == Content::Uuid).into_bytes().into()
            };
            Values::Text(all.into_iter().map(spell).collect())
        }
        (_, values) => values,
    };
    Ok((values, rows))
}

impl Values {
    fn count(&self) -> usize {
        match self {
            Self::Narrow(values) => values.len(),
            Self::Wide(values) => values.len(),
            Self::Single(values) => values.len(),
            Self::Double(values) => values.len(),
            Self::Text(values) => values.len(),
            Self::Decimal(values, _) => values.len(),
        }
    }
}

impl<'a> Column<'a> {
    pub fn open(file: &'a ParquetFile, group: usize, column: usize) -> Result<Self> {
        let reader = match &file.storage[column] {
            Storage::Pages => Reader::Pages(file.column(group, column)?.into()),
            &Storage::Counter { start, step } => Reader::Counter {
                next: start.wrapping_add(step.wrapping_mul(file.rows_before(group) as i64)),
                step,
            },
            Storage::Key(value) => Reader::Key(value.as_deref()),
        };
        let (content, values) = (file.contents[column], Values::Text(Vec::new()));
        Ok(Self { file, reader, content, levels: Vec::new(), values })
    }

    fn is_unsigned(&self) -> bool {
        self.content == Content::Unsigned
    }

    /// Reads a batch of `rows` after `skipped` ones, and gives the number before the first null.
    pub fn advance(&mut self, skipped: usize, rows: usize) -> Result<usize> {
        let levels = &mut self.levels;
        levels.clear();
        let (batch, read) = match &mut self.reader {
            Reader::Pages(reader) => {
                guarded(&self.file.path, || decode(reader, self.content, [skipped, rows], levels))?
            }
            Reader::Counter { next, step } => {
                let value = |row: usize| next.wrapping_add(step.wrapping_mul(row as i64));
                let values = (skipped..skipped + rows).map(value).collect();
                *next = value(skipped + rows);
                (Values::Wide(values), rows)
            }
            Reader::Key(value) => {
                (Values::Text(value.map_or(Vec::new(), |value| vec![value.into(); rows])), rows)
            }
        };
        let values = batch.count();
        self.values = batch;
        if read != rows {
            let cause = "the Parquet file is damaged: a column ends early";
            return Err(malformed(&self.file.path, cause));
        }
        if values == rows {
            return Ok(rows);
        }
        let defined = levels.iter().max();
        Ok(levels.iter().take_while(|&level| Some(level) == defined).count().min(values))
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
            Values::Narrow(values) if self.is_unsigned() => {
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
            Values::Decimal(values, scale) => {
                let unit = 10i128.pow(*scale);
                let whole = |&units: &i128| match unit {
                    1 => u64::try_from(units).ok(),
                    _ => u64::try_from(units / unit).ok().filter(|_| units % unit == 0),
                };
                room.extend(values.iter().map_while(whole));
                return room;
            }
        }
        self.before_negative(room)
    }

    fn before_negative<'b>(&self, ids: &'b [u64]) -> &'b [u64] {
        let is_negative = |id: u64| !self.is_unsigned() && id >> 63 == 1;
        match is_negative(ids.iter().fold(0, |all, id| all | id)) {
            true => &ids[..ids.iter().take_while(|&&id| !is_negative(id)).count()],
            false => ids,
        }
    }

    /// The weight in a `row` of the batch that comes before any null.
    pub fn weight(&self, row: usize, rule: WeightRule, signs: &mut Signs) -> Result<f64, String> {
        rule.check(match &self.values {
            Values::Narrow(values) if self.is_unsigned() => (values[row] as u32).into(),
            Values::Wide(values) if self.is_unsigned() => values[row] as u64 as f64,
            Values::Narrow(values) => values[row].into(),
            Values::Wide(values) => values[row] as f64,
            Values::Single(values) => values[row].into(),
            Values::Double(values) => values[row],
            Values::Text(values) => {
                let text = values[row].data().trim_ascii();
                signs.see(text);
                return rule.parse(Some(text));
            }
            // The quotient is rounded only once while both numbers are exact.
            Values::Decimal(values, scale @ ..=22) if values[row].unsigned_abs() >> 53 == 0 => {
                values[row] as i64 as f64 / 10f64.powi(*scale as i32)
            }
            Values::Decimal(values, scale) => {
                return WeightRule { decimal: None, ..rule }
                    .parse(Some(fixed::decimal(values[row], *scale).as_bytes()));
            }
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
            Values::Narrow(values) if self.is_unsigned() => {
                spelled(values, |&value| (value as u32).to_string())
            }
            Values::Wide(values) if self.is_unsigned() => {
                spelled(values, |&value| (value as u64).to_string())
            }
            Values::Narrow(values) => spelled(values, i32::to_string),
            Values::Wide(values) => spelled(values, i64::to_string),
            Values::Single(values) => spelled(values, f32::to_string),
            Values::Double(values) => spelled(values, f64::to_string),
            Values::Text(values) => Rows::collect(values.iter().map(ByteArray::data)),
            Values::Decimal(values, scale) => {
                spelled(values, |&units| fixed::decimal(units, *scale))
            }
        }
    }
}
