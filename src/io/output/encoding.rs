//! Turns what writers spell, lines of words, into what the file's name asks for: CSV, TSV or
//! Parquet, and gzip or zstd. Each piece is encoded by itself, so threads and ranks work side by side.

use std::path::Path;

use super::field::{Field, Kind};
use super::name::{self, Packing};
#[cfg(feature = "parquet")]
use super::parquet;
use crate::error::Result;
use crate::io::text::dialect::Dialect;
use crate::io::text::{fields, lines};
use crate::util::push_quoted;
use crate::util::rows::Rows;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Words,
    Delimited(u8),
    #[cfg(feature = "parquet")]
    Parquet,
}

#[derive(Clone)]
pub struct Encoding {
    form: Form,
    packing: Option<Packing>,
    fields: Vec<Field>,
    /// Whether the rows are arcs, if they make a graph.
    pub is_directed: Option<bool>,
}

/// A piece of a file.
#[derive(Clone, Default)]
pub struct Piece {
    pub bytes: Vec<u8>,
    /// What the end of the file must say about it.
    pub entry: Vec<u8>,
}

/// The pieces that a Parquet footer must list. A row holds a piece's position in the file, and then
/// its entry for the footer.
#[derive(Default)]
pub struct PieceIndex(pub Rows<u8>);

impl PieceIndex {
    /// Adds `pieces` that lie end to end from `start` on, and gives their end.
    pub fn add(&mut self, mut start: usize, pieces: &[Piece]) -> Result<usize> {
        for piece in pieces {
            if !piece.entry.is_empty() {
                self.0.push(&[&start.to_be_bytes(), &piece.entry[..]].concat())?;
            }
            start += piece.bytes.len();
        }
        Ok(start)
    }

    /// The position and the entry of each piece, in the order of the file.
    fn entries(&self) -> Vec<(usize, &[u8])> {
        let entries = self.0.iter().filter_map(|row| row.split_first_chunk());
        let mut entries =
            Vec::from_iter(entries.map(|(start, entry)| (usize::from_be_bytes(*start), entry)));
        entries.sort_unstable();
        entries
    }
}

impl Encoding {
    /// Without `fields`, the text is no table, and is only packed.
    pub fn of(path: &Path, fields: &[Field]) -> Result<Self> {
        name::require_features(path)?;
        let packing = Packing::of(path);
        let form = match &*name::extension(path) {
            _ if fields.is_empty() => Form::Words,
            "csv" => Form::Delimited(b','),
            "tsv" => Form::Delimited(b'\t'),
            #[cfg(feature = "parquet")]
            "parquet" if packing.is_none() => Form::Parquet,
            _ => Form::Words,
        };
        Ok(Self { form, packing, fields: fields.into(), is_directed: None })
    }

    /// Whether every line must have a word for each field.
    pub fn is_table(&self) -> bool {
        self.form != Form::Words
    }

    /// Whether the file holds the text as it is.
    pub fn is_verbatim(&self) -> bool {
        !self.is_table() && self.packing.is_none()
    }

    /// Whether [`NULL`](super::field::NULL) may stand for a missing value, as it may in Parquet.
    pub fn has_nulls(&self) -> bool {
        !matches!(self.form, Form::Words | Form::Delimited(_))
    }

    pub fn is_compressed(&self) -> bool {
        self.packing.is_some() || !matches!(self.form, Form::Words | Form::Delimited(_))
    }

    /// About how much text makes a piece. Parquet's readers want large row groups.
    pub fn piece_bytes(&self) -> usize {
        match (self.form, self.packing) {
            #[cfg(feature = "parquet")]
            (Form::Parquet, _) => 1 << 22,
            (_, Some(_)) => 1 << 20,
            _ => 1 << 18,
        }
    }

    /// The start of the file.
    pub fn opening(&self) -> Result<Vec<u8>> {
        let names: Vec<_> = self.fields.iter().map(|field| field.name.as_bytes()).collect();
        match self.form {
            Form::Words => self.pack(Vec::new()),
            Form::Delimited(delimiter) => {
                self.pack([names.join(&delimiter), b"\n".into()].concat())
            }
            #[cfg(feature = "parquet")]
            Form::Parquet => Ok(parquet::MAGIC.into()),
        }
    }

    pub fn encode(&self, mut text: Vec<u8>) -> Result<Piece> {
        let has_text = self.fields.iter().any(|field| field.kind == Kind::Text);
        match self.form {
            Form::Words => {}
            #[cfg(feature = "parquet")]
            Form::Parquet => {
                return parquet::row_group(&self.fields, &text)
                    .map(|[bytes, entry]| Piece { bytes, entry });
            }
            Form::Delimited(delimiter) if !has_text => {
                text.iter_mut()
                    .for_each(|byte| *byte = if *byte == b' ' { delimiter } else { *byte });
            }
            Form::Delimited(delimiter) => text = self.delimited(&text, delimiter),
        }
        Ok(Piece { bytes: self.pack(text)?, entry: Vec::new() })
    }

    /// The end of the file, given the index of all its pieces.
    pub fn closing(&self, index: &PieceIndex) -> Result<Vec<u8>> {
        match self.form {
            #[cfg(feature = "parquet")]
            Form::Parquet => parquet::footer(&self.fields, self.is_directed, &index.entries()),
            _ => Ok(Vec::new()),
        }
    }

    fn delimited(&self, text: &[u8], delimiter: u8) -> Vec<u8> {
        let mut out = Vec::with_capacity(text.len());
        for (_, line) in lines::chunk_lines(text) {
            for (word, field) in Dialect::WRITTEN.split(line).zip(&self.fields) {
                match field.kind {
                    Kind::Text => self.push_cell(&mut out, &fields::unquote(word)),
                    _ => out.extend_from_slice(word),
                }
                out.push(delimiter);
            }
            out.pop();
            out.push(b'\n');
        }
        out
    }

    /// Appends text so that neither a spreadsheet nor a reader takes it for anything else.
    fn push_cell(&self, out: &mut Vec<u8>, text: &[u8]) {
        let is_plain =
            |byte: &u8| byte.is_ascii_alphanumeric() || b"_.-:@".contains(byte) || !byte.is_ascii();
        let is_like_header = self.fields.iter().any(|field| field.name.as_bytes() == text);
        let has_signs = !text.iter().all(is_plain) || text.starts_with(lines::BYTE_ORDER_MARK);
        if fields::is_like_formula(text) {
            push_quoted(out, &[b"'", text].concat());
        } else if is_like_header || fields::is_missing_mark(text) || has_signs {
            push_quoted(out, text);
        } else {
            out.extend_from_slice(text);
        }
    }

    fn pack(&self, text: Vec<u8>) -> Result<Vec<u8>> {
        match self.packing {
            #[cfg(feature = "codecs")]
            Some(packing) => super::packing::pack(packing, &text),
            _ => Ok(text),
        }
    }
}
