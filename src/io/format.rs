//! The formats: their names, and how a file's is chosen.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::input::Input;
use super::{csr, dimacs, foreign, gra, graphalytics, konect, matrix_market, metis, native, sg};
use crate::error::{Error, Result, error};

/// A graph file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Two ids a line: SNAP, CSV, TSV and the like.
    EdgeList,
    /// METIS adjacency lines.
    Metis,
    /// Binary adjacency records, with optional offsets in a `.dat` file.
    Gra,
    /// A Matrix Market coordinate matrix.
    MatrixMarket,
    /// LDBC Graphalytics: `X.v`, `X.e` and `X.properties`.
    Graphalytics,
    /// The GAP benchmark suite's serialized graph.
    Sg,
    /// The native binary form.
    Purlin,
    /// An edge list that opens with KONECT's `% sym`, `% asym` or `% bip`.
    Konect,
    /// DIMACS: a `p` line, then `a` or `e` lines.
    Dimacs,
    /// Compressed sparse rows of 32-bit words, after `0xDEADBEEF`.
    CsrBinary,
    /// Compressed sparse rows after the line `AdjacencyGraph`.
    CsrText,
}

/// The formats that can be written, which come first.
const WRITTEN: usize = 7;

/// Each format with its name and its extension.
const FORMATS: [(Format, &str, &str); 11] = [
    (Format::EdgeList, "edgelist", "el"),
    (Format::Metis, "metis", "graph"),
    (Format::Gra, "gra", "gra"),
    (Format::MatrixMarket, "mtx", "mtx"),
    (Format::Graphalytics, "graphalytics", "e"),
    (Format::Sg, "sg", "sg"),
    (Format::Purlin, "purlin", "purlin"),
    (Format::Konect, "konect", "konect"),
    (Format::Dimacs, "dimacs", "gr"),
    (Format::CsrBinary, "csr-binary", "csr"),
    (Format::CsrText, "csr-text", "adj"),
];

impl Format {
    /// The format that the extension of `path` asks for: `.el`, `.graph`, `.gra`, `.mtx`, `.e`,
    /// `.sg` or `.purlin`. Standard output gets an edge list.
    pub fn for_output(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default();
        let found = FORMATS[..WRITTEN]
            .iter()
            .find(|entry| extension.eq_ignore_ascii_case(entry.2))
            .map(|entry| entry.0);
        found.or((path == Path::new("/dev/stdout")).then_some(Self::EdgeList)).ok_or_else(|| {
            let known = FORMATS.map(|entry| entry.2)[..WRITTEN].join(", .");
            error!(Argument, "{}: the extension must be one of .{known}", path.display())
        })
    }

    /// All the files that writing to `path` in this format makes.
    pub fn files_written(self, path: &Path) -> Vec<PathBuf> {
        let siblings: &[&str] = match self {
            Self::Gra => &["dat"],
            Self::Graphalytics => &["v", "properties"],
            _ => &[],
        };
        siblings
            .iter()
            .map(|extension| path.with_extension(extension))
            .chain([path.into()])
            .collect()
    }

    pub(super) fn name(self) -> &'static str {
        FORMATS[self as usize].1
    }

    /// Collective. The content decides; the extension only settles what the content leaves open.
    pub(super) fn detect(input: &Input, has_names: bool) -> Result<Self> {
        type Test = fn(&Input) -> bool;
        let tests: [(Test, Self); 8] = [
            (matrix_market::resembles, Self::MatrixMarket),
            (csr::resembles_binary, Self::CsrBinary),
            (csr::resembles_text, Self::CsrText),
            (konect::resembles, Self::Konect),
            (native::resembles, Self::Purlin),
            (sg::resembles, Self::Sg),
            (gra::resembles, Self::Gra),
            (dimacs::resembles, Self::Dimacs),
        ];
        foreign::refuse_archives(input)?;
        Ok(match tests.into_iter().find(|(resembles, _)| resembles(input)) {
            Some((_, format)) => format,
            None if has_names => Self::EdgeList,
            None if graphalytics::resembles(input)? => Self::Graphalytics,
            None if metis::resembles(input) => Self::Metis,
            None => foreign::refuse_others(input).map(|()| Self::EdgeList)?,
        })
    }
}

impl FromStr for Format {
    type Err = Error;

    /// Takes a format's name or its extension.
    fn from_str(name: &str) -> Result<Self> {
        let name = if ["csv", "tsv"].contains(&name) { "el" } else { name };
        FORMATS
            .iter()
            .find(|entry| [entry.1, entry.2].contains(&name))
            .map(|entry| entry.0)
            .ok_or_else(|| {
                let known = FORMATS.map(|entry| entry.1).join(", ");
                error!(Argument, "unknown format '{name}': the formats are {known}")
            })
    }
}
