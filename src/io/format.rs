//! The formats: their names, and which one an output's name asks for.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::output::name::{self, Packing};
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
    /// A vertex and then its neighbours on each line.
    Adjlist,
    /// A dense adjacency matrix.
    Matrix,
    /// Lines `v id label` and `e u v`, as gSpan and the subgraph-matching benchmarks have them.
    Tve,
    /// A Parquet table.
    Parquet,
    /// A NumPy array, m x 2 or 2 x m.
    Npy,
    /// Little-endian pairs of 32-bit ids, with no header.
    Pairs32,
    /// Likewise of 64-bit ids.
    Pairs64,
    /// The GAP benchmark suite's serialized graph with weights.
    Wsg,
}

/// The extensions that can be written.
const WRITTEN: [&str; 13] = [
    "el", "wel", "txt", "csv", "tsv", "parquet", "graph", "gra", "mtx", "e", "sg", "wsg", "purlin",
];

/// Each format with its name and its extension.
const FORMATS: [(Format, &str, &str); 19] = [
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
    (Format::Adjlist, "adjlist", "adjlist"),
    (Format::Matrix, "matrix", "matrix"),
    (Format::Tve, "tve", "lg"),
    (Format::Parquet, "parquet", "parquet"),
    (Format::Npy, "npy", "npy"),
    (Format::Pairs32, "pairs32", "pairs32"),
    (Format::Pairs64, "pairs64", "pairs64"),
    (Format::Wsg, "wsg", "wsg"),
];

impl Format {
    /// The format that the extension of `path` asks for: `.el`, `.wel`, `.txt`, `.csv`, `.tsv`,
    /// `.parquet`, `.graph`, `.gra`, `.mtx`, `.e`, `.sg`, `.wsg` or `.purlin`. That of a text may be
    /// followed by `.gz` or `.zst`. Standard output gets an edge list.
    ///
    /// # Errors
    /// [`Argument`](crate::ErrorKind::Argument) for another extension, and
    /// [`Limit`](crate::ErrorKind::Limit) if it needs a Cargo feature that the build lacks.
    pub fn for_output(path: &Path) -> Result<Self> {
        name::require_features(path)?;
        let (extension, is_packed) = (name::extension(path), Packing::of(path).is_some());
        let is_text = |format: &Self| {
            !matches!(format, Self::Parquet | Self::Gra | Self::Sg | Self::Wsg | Self::Purlin)
        };
        let found = if extension == "txt" { Some(Self::EdgeList) } else { extension.parse().ok() };
        let found = found
            .filter(|format| WRITTEN.contains(&&*extension) && (!is_packed || is_text(format)));
        found.or((path == Path::new("/dev/stdout")).then_some(Self::EdgeList)).ok_or_else(|| {
            let (name, known) = (path.display(), WRITTEN.join(", ."));
            error!(
                Argument,
                "{name}: the extension must be one of .{known}; text may add .gz or .zst"
            )
        })
    }

    /// Whether a file of this name must have weights, as `X.wel` and `X.wsg` must.
    pub fn needs_weights(path: &Path) -> bool {
        ["wel", "wsg"].contains(&&*name::extension(path))
    }

    /// All the files that writing to `path` in this format makes.
    pub fn files_written(self, path: &Path) -> Vec<PathBuf> {
        let siblings = match self {
            Self::Gra => vec![path.with_extension("dat")],
            Self::Graphalytics => {
                vec![name::sibling(path, "v"), name::unpacked(path).with_extension("properties")]
            }
            _ => Vec::new(),
        };
        siblings.into_iter().chain([path.into()]).collect()
    }

    /// Whether several files of this format can make up one graph.
    pub(super) fn has_parts(self) -> bool {
        use Format::{Adjlist, EdgeList, Npy, Pairs32, Pairs64, Parquet};
        matches!(self, EdgeList | Adjlist | Parquet | Npy | Pairs32 | Pairs64)
    }

    /// Whether a file of this format can have sources and targets that are different things.
    pub(super) fn may_be_bipartite(self) -> bool {
        self.has_parts() && self != Self::Adjlist
            || matches!(self, Self::MatrixMarket | Self::Konect)
    }

    pub(super) fn name(self) -> &'static str {
        FORMATS[self as usize].1
    }
}

impl FromStr for Format {
    type Err = Error;

    /// Takes a format's name or its extension.
    fn from_str(name: &str) -> Result<Self> {
        let name = if ["csv", "tsv", "wel"].contains(&name) { "el" } else { name };
        let found = FORMATS.iter().find(|entry| [entry.1, entry.2].contains(&name));
        found.map(|entry| entry.0).ok_or_else(|| {
            let known = FORMATS.map(|entry| entry.1).join(", ");
            error!(Argument, "unknown format '{name}': the formats are {known}")
        })
    }
}
