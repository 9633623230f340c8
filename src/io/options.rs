//! What a caller may say about a file.

use std::path::PathBuf;

use super::format::Format;
use super::text::weight::{Decimal, WeightRule};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Merge;
use crate::util::random::fingerprint;

/// Overrides for what the reader detects. The default detects everything.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The file's format.
    pub format: Option<Format>,
    /// Whether edges have a direction. By default a file is taken at its word, and a plain edge
    /// list is undirected. With `true`, a file that declares itself undirected gives both arcs of each edge.
    pub directed: Option<bool>,
    /// Whether the first row of an edge list or a matrix names its columns.
    pub header: Option<bool>,
    /// Whether ids are names, or numbers. By default a table's first rows decide.
    pub names: Option<bool>,
    /// The offsets of a `.gra` file. By default `X.dat` is used if it lies beside `X.gra`.
    pub offsets: Option<PathBuf>,
    /// A table's source, target and maybe weight columns, as in `user,friend` or `2,3,5`: by name,
    /// in any letter case, or by number from 1.
    pub columns: Option<String>,
    /// What divides a table's cells: up to 8 bytes. A space stands for any white space, and `tab`
    /// or `\t` for a tab.
    pub delimiter: Option<String>,
    /// Whether to keep the weights: a table's third column, its column named `weight`, or the
    /// format's own. One that is missing or is no finite number is an error.
    pub weighted: bool,
    /// How to settle the weights of a repeated edge. By default, they must be equal.
    pub merge: Option<Merge>,
    /// Whether a negative weight is an error too. Unlike a kernel, the reader can name its line.
    pub refuse_negative: bool,
    /// A table's column of edge labels, by name or by number from 1. An empty cell gives none.
    /// `tve` and `.purlin` files bring their own.
    pub edge_labels: Option<String>,
    /// Whether sources and targets are different things, even where their ids are equal. Each vertex
    /// is then named by its side and its own id, as in `movieId:1`.
    pub bipartite: bool,
    /// Whether to take a table's cells for just what they say: `NA` is a name and no missing value,
    /// and no line below the header or the first row is a comment.
    pub literal: bool,
    /// The decimal sign of the weights. By default either is taken, unless that leaves doubt.
    pub decimal: Option<Decimal>,
    /// Whether the weights are the lengths of a search for shortest paths. They are then kept, must not
    /// be negative, and without `merge` a repeated edge takes its least. Two opposite rows must have the
    /// same least, unless the file or `directed` says whether they are one edge.
    pub lengths: bool,
    /// Whether to drop any directions, as [`Graph::undirected`](crate::Graph::undirected) would after
    /// reading, but at less cost.
    pub drops_directions: bool,
}

impl ReadOptions {
    /// Collective.
    pub(super) fn require_same(&self, context: &Context) -> Result<()> {
        let Self { format, directed, header, names, offsets, columns, delimiter, .. } = self;
        let format = format.map(|format| format as u8);
        let choices = (format, directed, header, names, offsets.is_some(), columns, delimiter);
        let weighting =
            (self.weighted, self.merge, self.refuse_negative, self.decimal, self.lengths);
        let cells = (&self.edge_labels, self.bipartite, self.literal, self.drops_directions);
        context.comm().require_same("a read option", fingerprint(&(choices, weighting, cells)))
    }

    /// The same options, with all that `lengths` stands for.
    pub(super) fn spelled_out(&self) -> Self {
        let (weighted, refuse_negative) =
            (self.weighted || self.lengths, self.refuse_negative || self.lengths);
        Self { weighted, refuse_negative, ..self.clone() }
    }

    /// The weights to take, if any are.
    pub(super) fn weight_rule(&self) -> Option<WeightRule> {
        self.weighted
            .then_some(WeightRule { allows_negative: !self.refuse_negative, decimal: self.decimal })
    }

    pub(super) fn note_unread(&self, context: &Context, format: Format) {
        use Format::{Adjlist, EdgeList, Gra, Matrix, Parquet};
        if self.merge.is_some() && !self.weighted {
            context.add_note("--merge is ignored: no weights are read without --weighted");
        }
        if self.decimal.is_some() && !self.weighted {
            context.add_note("--decimal is ignored: no weights are read without --weighted");
        }
        let header = if self.header == Some(false) { "--no-header" } else { "--header" };
        for (is_given, option, readers) in [
            (self.header.is_some(), header, &[EdgeList, Matrix][..]),
            (self.names.is_some(), "--ids", &[EdgeList, Adjlist, Matrix, Parquet]),
            (self.columns.is_some(), "--columns", &[EdgeList, Parquet]),
            (self.edge_labels.is_some(), "--edge-labels", &[EdgeList, Parquet]),
            (self.delimiter.is_some(), "--delimiter", &[EdgeList, Adjlist, Matrix]),
            (self.literal, "--literal", &[EdgeList, Adjlist]),
            (self.offsets.is_some(), "the file of offsets", &[Gra]),
        ] {
            if is_given && !readers.contains(&format) {
                let readers: Vec<_> = readers.iter().map(|reader| reader.name()).collect();
                let (readers, format) = (readers.join(", "), format.name());
                context.add_note(format!("{option} is ignored: it is for {readers}, not {format}"));
            }
        }
    }
}
