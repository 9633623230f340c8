//! Tells a file's format. The content decides; the extension only settles what it leaves open.

use super::format::Format;
use super::formats::{
    adjacency_list, csr, dimacs, foreign, gra, graphalytics, konect, matrix_market, metis, native,
    npy, sg, tve,
};
use super::options::ReadOptions;
use super::source::Input;
use crate::error::Result;

type Test = fn(&Input) -> bool;

/// The formats that declare themselves.
const TESTS: [(Test, Format); 12] = [
    (matrix_market::resembles, Format::MatrixMarket),
    (csr::resembles_binary, Format::CsrBinary),
    (csr::resembles_text, Format::CsrText),
    (konect::resembles, Format::Konect),
    (native::resembles, Format::Purlin),
    (resembles_parquet, Format::Parquet),
    (npy::resembles, Format::Npy),
    (sg::resembles::<true>, Format::Wsg),
    (sg::resembles::<false>, Format::Sg),
    (gra::resembles, Format::Gra),
    (tve::resembles, Format::Tve),
    (dimacs::resembles, Format::Dimacs),
];

/// It is here, since a build without the reader must tell such a file too.
fn resembles_parquet(input: &Input) -> bool {
    // A page or the footer follows, which no text does.
    matches!(input.head[..], [b'P', b'A', b'R', b'1', 0x15, ..]) || input.extension() == "parquet"
}

/// Collective.
pub fn format_of(input: &Input, options: &ReadOptions) -> Result<Format> {
    if let Some((_, format)) = TESTS.iter().find(|(resembles, _)| resembles(input)) {
        return Ok(*format);
    }
    foreign::refuse_binary(input)?;
    let is_table = options.columns.is_some() || options.delimiter.is_some();
    Ok(if options.columns.is_none() && adjacency_list::resembles(input) {
        Format::Adjlist
    } else if options.names == Some(true) || is_table {
        Format::EdgeList
    } else if graphalytics::resembles(input)? {
        Format::Graphalytics
    } else if input.parts.is_empty() && metis::resembles(input) {
        Format::Metis
    } else {
        foreign::refuse_text(input).map(|()| Format::EdgeList)?
    })
}
